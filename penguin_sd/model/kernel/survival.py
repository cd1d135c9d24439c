"""Survival on the logit scale, where pressures add up (Tables B.1 to B.4)."""

import math

from penguin_sd.jit import formula, step
from penguin_sd.model.kernel.draws import Lanes, Process, draw_normal, fill, yearly_sd
from penguin_sd.model.kernel.maths import TINY, clip, exp, log, log_logistic
from penguin_sd.model.kernel.state import LANES, SUBCLASSES, Colony, Year


@formula
def logit(share: float) -> float:
    return math.log(share) - math.log1p(-share)


@step
def effect(survival: float, multiplier: float) -> float:
    """logit(survival × multiplier) − logit(survival): the pressure at its worst (Tables B.13 to B.21)."""
    return math.log(multiplier) + math.log((1 - survival) / (1 - survival * multiplier))


@step
def _press(logits: Lanes, survival: float, multiplier: float, force: Lanes) -> None:
    """Lower a stage's survival by a pressure whose force is 1 at its worst."""
    at_worst = effect(survival, multiplier)
    for lane in range(LANES):
        logits[lane] += at_worst * force[lane]


@step
def press_birds_at_sea(
    colony: Colony, year: Year, abundance: Lanes, on_adults: float, on_immatures: float
) -> None:
    _press(colony.adult_logit, year.survival.adult, on_adults, abundance)
    _press(colony.immature_logit, year.survival.immature, on_immatures, abundance)


@step
def press_nests(colony: Colony, year: Year, abundance: Lanes, on_chicks: float, on_eggs: float) -> None:
    _press(colony.chick_logit, year.survival.chick, on_chicks, abundance)
    _press(colony.egg_logit, year.survival.egg, on_eggs, abundance)


@step
def draw_abundance(
    colony: Colony, year: Year, abundance: Lanes, process: Process, time: int, mean: float, sd: float
) -> None:
    """A predator's numbers this year, from −1 to 1 (section 5.6.1)."""
    draw_normal(colony, abundance, process, time, mean, yearly_sd(sd, year.run.random, time), -1.0, 1.0)


@step
def _draw_logit(colony: Colony, logits: Lanes, process: Process, time: int, mean: float, sd: float) -> None:
    if sd == 0:
        fill(logits, logit(mean))
        return
    draw_normal(
        colony, colony.drawn, process, time, mean, sd, max(mean - 3 * sd, 0.0), min(mean + 3 * sd, 1.0)
    )
    for lane in range(LANES):
        drawn = colony.drawn[lane]
        logits[lane] = log(clip(drawn / max(1 - drawn, TINY), TINY, 1 / TINY))


@step
def draw_survival(colony: Colony, year: Year, time: int) -> None:
    """Each stage's survival before any pressure."""
    survival, varies = year.survival, yearly_sd(1.0, year.run.random, time)
    _draw_logit(
        colony, colony.adult_logit, Process.ADULT_SURVIVAL, time, survival.adult, varies * survival.adult_sd
    )
    _draw_logit(
        colony,
        colony.immature_logit,
        Process.IMMATURE_SURVIVAL,
        time,
        survival.immature,
        varies * survival.immature_sd,
    )
    _draw_logit(
        colony, colony.chick_logit, Process.CHICK_SURVIVAL, time, survival.chick, varies * survival.chick_sd
    )
    _draw_logit(colony, colony.egg_logit, Process.EGG_SURVIVAL, time, survival.egg, varies * survival.egg_sd)


@step
def spread_survival_over_months(colony: Colony) -> None:
    """Equations 5.1 and 5.9. Nothing that acts on birds at sea changes within a year, but oil."""
    for lane in range(LANES):
        colony.adult_monthly_survival[lane] = exp(log_logistic(colony.adult_logit[lane]) * (1 / 12))
        colony.drawn[lane] = log_logistic(colony.immature_logit[lane])
    for subclass in range(SUBCLASSES):
        per_month = 1 / (subclass + 1)
        for lane in range(LANES):
            colony.first_year_monthly_survival[subclass, lane] = exp(colony.drawn[lane] * per_month)
