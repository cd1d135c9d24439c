"""Survival on the logit scale, where pressures add up (Tables B.1 to B.4)."""

import math

from penguin_sd.jit import formula, step
from penguin_sd.model.kernel.draws import Lanes, draw_normal, fill, yearly_sd
from penguin_sd.model.kernel.maths import TINY, clip, exp, log, log_logistic
from penguin_sd.model.kernel.processes import Process
from penguin_sd.model.kernel.state import LANES, SUBCLASSES, Colony, Year


@formula
def logit(share: float) -> float:
    return math.log(share) - math.log1p(-share)


@step
def effect(survival: float, multiplier: float) -> float:
    """logit(survival × multiplier) − logit(survival): the pressure at its worst (Tables B.13 to B.21)."""
    return math.log(multiplier) + math.log((1 - survival) / (1 - survival * multiplier))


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
