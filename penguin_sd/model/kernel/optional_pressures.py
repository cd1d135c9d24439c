"""Disease, emigration and the shelter of artificial nests, in the forms of the thesis's section 4.9."""

import math

from penguin_sd.jit import formula, step
from penguin_sd.model.kernel.draws import UNLIMITED, Lanes, draw_events
from penguin_sd.model.kernel.maths import exp, log_logistic
from penguin_sd.model.kernel.processes import Process
from penguin_sd.model.kernel.state import CHICK_MONTHS, COHORTS, LANES, NEVER_OILED, Colony, Year


@step
def _follow_outbreaks(
    colony: Colony, months_left: Lanes, process: Process, time: int, months_between: float, duration: float
) -> None:
    """A new outbreak during an old one starts the clock again."""
    draw_events(colony, colony.drawn, process, time, months_between, UNLIMITED)
    for lane in range(LANES):
        months_left[lane] = duration if colony.drawn[lane] > 0 else max(months_left[lane] - 1, 0.0)


@step
def meet_adult_disease(colony: Colony, year: Year, time: int) -> None:
    """While an outbreak lasts, the yearly rate of survival is multiplied."""
    disease, months_left = year.adult_disease, colony.adult_outbreak_months
    _follow_outbreaks(
        colony, months_left, Process.ADULT_DISEASE, time, disease.months_between, disease.duration_months
    )
    when_ill = math.log(disease.adult_multiplier)
    for lane in range(LANES):
        yearly = log_logistic(colony.adult_logit[lane]) + (when_ill if months_left[lane] > 0 else 0.0)
        colony.adult_monthly_survival[lane] = exp(yearly * (1 / 12))


@formula
def chicks_spared_by_disease(year: Year) -> float:
    """The share of chicks that one month of an outbreak leaves."""
    return float(year.chick_disease.chick_multiplier ** (1 / CHICK_MONTHS))


@step
def meet_chick_disease(colony: Colony, year: Year, time: int) -> None:
    """While an outbreak lasts, the three-month rate of fledging is multiplied."""
    disease, months_left = year.chick_disease, colony.chick_outbreak_months
    _follow_outbreaks(
        colony, months_left, Process.CHICK_DISEASE, time, disease.months_between, disease.duration_months
    )
    when_ill = chicks_spared_by_disease(year)
    for lane in range(LANES):
        for cohort in range(COHORTS):
            colony.chick_monthly_survival[cohort, lane] *= when_ill if months_left[lane] > 0 else 1.0


@step
def emigrate(colony: Colony, year: Year) -> None:
    """A share of the birds that have just turned one leave. Immigrants stay."""
    staying, immigrants = 1 - year.emigration.leaving_share, year.colony.immigrants_per_year
    for lane in range(LANES):
        colony.birds[NEVER_OILED, 0, lane] = colony.turning_one[lane] * staying + immigrants
    colony.emigrants[0] = colony.turning_one[0] * year.emigration.leaving_share


@formula
def unsheltered(year: Year) -> float:
    """The share of broods that floods and heat can reach."""
    return float(1 - year.artificial_nests.sheltered_share) if year.artificial_nests.enabled else 1.0
