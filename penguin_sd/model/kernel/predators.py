"""Predators (section 5.6.1). All share one form, and differ only in their row of the year's table."""

from penguin_sd.jit import step
from penguin_sd.model.kernel.draws import Lanes, draw_normal, yearly_sd
from penguin_sd.model.kernel.maths import clip
from penguin_sd.model.kernel.state import LANES, Colony, Year
from penguin_sd.model.kernel.survival import effect


@step
def _press(logits: Lanes, survival: float, multiplier: float, abundance: Lanes) -> None:
    """Lower a stage's survival by a predator whose abundance is 1 at its worst."""
    if multiplier < 1:
        at_worst = effect(survival, multiplier)
        for lane in range(LANES):
            logits[lane] += at_worst * abundance[lane]


@step
def meet_predator(colony: Colony, year: Year, slot: int, time: int) -> None:
    """Draw this year's abundance, from −1 to 1, and lower survival by it (Tables B.15 and B.16)."""
    predator, abundance, survival = year.predators[slot], colony.predator_abundance[slot], year.survival
    sd = yearly_sd(predator.abundance_sd, year.run.random, time)
    draw_normal(colony, abundance, int(predator.stream), time, predator.mean_abundance, sd, -1.0, 1.0)
    control = year.management.predator_control * predator.control_shift
    for lane in range(LANES):
        abundance[lane] = clip(abundance[lane] + control, -1.0, 1.0)
    _press(colony.adult_logit, survival.adult, predator.adult_multiplier, abundance)
    _press(colony.immature_logit, survival.immature, predator.immature_multiplier, abundance)
    _press(colony.chick_logit, survival.chick, predator.chick_multiplier, abundance)
    _press(colony.egg_logit, survival.egg, predator.egg_multiplier, abundance)
