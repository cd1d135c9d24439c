"""Eggs and chicks (sections 5.4.3 and 5.4.4)."""

from typing import NamedTuple

from penguin_sd.jit import formula, step
from penguin_sd.model.kernel.actions import helped_fledging
from penguin_sd.model.kernel.maths import TINY, exp, log, log_logistic, logistic
from penguin_sd.model.kernel.optional_pressures import unsheltered
from penguin_sd.model.kernel.pressures import missed_by_oil
from penguin_sd.model.kernel.state import (
    CHICK_MONTHS,
    COHORTS,
    LANES,
    NEVER_OILED,
    OILED,
    ClosureBasis,
    Colony,
    PredatorBasis,
    Year,
)
from penguin_sd.model.kernel.survival import effect

OLDEST = CHICK_MONTHS - 1


class NestEffects(NamedTuple):
    """What the monthly pressures do at their worst. They change only with the year's parameters."""

    cold_on_eggs: float
    heat_on_eggs: float
    famine_on_eggs: float
    cold_on_chicks: float
    heat_on_chicks: float
    famine_on_chicks: float
    oiled_parents_monthly: float
    chicks_are_helped: bool


@step
def nest_effects(year: Year) -> NestEffects:
    egg, chick, actions, evidence = year.survival.egg, year.survival.chick, year.management, year.evidence
    return NestEffects(
        effect(egg, year.cold.egg_multiplier),
        effect(egg, year.heat.egg_multiplier),
        effect(egg, year.food.egg_multiplier),
        effect(chick, year.cold.chick_multiplier),
        effect(chick, year.heat.chick_multiplier),
        effect(chick, year.food.chick_multiplier),
        year.rehabilitation.chick_multiplier ** (1 / CHICK_MONTHS),
        (actions.island_closure > 0 and evidence.closure_basis == ClosureBasis.EXPERIMENT.value)
        or (actions.predator_control > 0 and evidence.predator_basis == PredatorBasis.CATS.value)
        or actions.artificial_nests > 0,
    )


@step
def count_parents(colony: Colony) -> None:
    """Table B.11: the share of adults with eggs, and with new chicks, whose nests oil would reach."""
    for lane in range(LANES):
        nests = broods = 0.0
        for cohort in range(COHORTS):
            nests += colony.nests[cohort, lane]
            broods += colony.one_chick_broods[cohort, 0, lane] + colony.two_chick_broods[cohort, 0, lane]
        adults = colony.adults[lane]
        per_adult = 1 / max(adults, TINY)
        colony.tending_eggs[lane] = min(min(2 * nests, adults) * per_adult, 1.0)
        colony.tending_chicks[lane] = min(min(2 * broods, adults) * per_adult, 1.0)


@formula
def spell_forces(colony: Colony, year: Year, month: int, lane: int) -> tuple[float, float]:
    """The force of the month's cold and of its heat. Each is 1 for one spell in its worst season."""
    cold_weight = year.cold.monthly_weights[month]
    heat_weight = year.heat.monthly_weights[month] * unsheltered(year)
    return colony.cold_spells[lane] * cold_weight, colony.heat_spells[lane] * heat_weight


@formula
def effect_on_nests(effects: NestEffects, cold: float, heat: float, famine: float) -> tuple[float, float]:
    """What these forces add to the log-odds of hatching, and of fledging."""
    return (
        cold * effects.cold_on_eggs + heat * effects.heat_on_eggs + famine * effects.famine_on_eggs,
        cold * effects.cold_on_chicks + heat * effects.heat_on_chicks + famine * effects.famine_on_chicks,
    )


@step
def weigh_nest_survival(colony: Colony, year: Year, effects: NestEffects, month: int) -> None:
    """Work out the shares of eggs and of chicks that live through this month (Tables B.1 and B.2)."""
    for lane in range(LANES):
        cold, heat = spell_forces(colony, year, month, lane)
        on_eggs, on_chicks = effect_on_nests(effects, cold, heat, -colony.zone1_food_index[lane])
        colony.egg_survival[lane] = logistic(colony.egg_logit[lane] + on_eggs)
        colony.drawn[lane] = colony.chick_logit[lane] + on_chicks
    if effects.chicks_are_helped:
        for lane in range(LANES):
            colony.drawn[lane] = log(helped_fledging(colony, lane, colony.drawn[lane])) * (1 / CHICK_MONTHS)
    else:
        for lane in range(LANES):
            colony.drawn[lane] = log_logistic(colony.drawn[lane]) * (1 / CHICK_MONTHS)
    for lane in range(LANES):
        spill, chronic = colony.adults_in_spill[lane], colony.adults_in_chronic_oil[lane]
        eggs_unoiled = missed_by_oil(spill, chronic, colony.tending_eggs[lane])
        chicks_unoiled = missed_by_oil(spill, chronic, colony.tending_chicks[lane])
        colony.eggs_spared[lane] = eggs_unoiled * (1 - colony.eggs_flooded[lane])
        survival = exp(colony.drawn[lane]) * chicks_unoiled * (1 - colony.chicks_flooded[lane])
        colony.chick_monthly_survival[NEVER_OILED, lane] = survival
        colony.chick_monthly_survival[OILED, lane] = survival * effects.oiled_parents_monthly


@step
def fledge_chicks(colony: Colony) -> None:
    """Equations 5.10 to 5.12: the oldest leave the nest, and the others grow a month older."""
    for lane in range(LANES):
        fledged = 0.0
        for cohort in range(COHORTS):
            survival = colony.chick_monthly_survival[cohort, lane]
            fledged += colony.chicks[cohort, OLDEST, lane] * survival
            for younger in (1, 0):
                older = younger + 1
                colony.chicks[cohort, older, lane] = colony.chicks[cohort, younger, lane] * survival
                colony.chick_alive[cohort, older, lane] = colony.chick_alive[cohort, younger, lane] * survival
                colony.one_chick_broods[cohort, older, lane] = colony.one_chick_broods[cohort, younger, lane]
                colony.two_chick_broods[cohort, older, lane] = colony.two_chick_broods[cohort, younger, lane]
        colony.fledged[lane] = fledged
        colony.chicks_fledged[lane] += fledged


@step
def hatch_eggs(colony: Colony) -> None:
    """Equations 5.13, 5.22 and 5.23: every egg dies or hatches, and this month's laying takes its place."""
    for lane in range(LANES):
        survival, two_eggs = colony.egg_survival[lane], colony.clutch_size[lane] - 1
        for cohort in range(COHORTS):
            nests = colony.nests[cohort, lane]
            colony.hatched[cohort, lane] = colony.eggs[cohort, lane] * survival * colony.eggs_spared[lane]
            colony.chicks[cohort, 0, lane] = colony.hatched[cohort, lane]
            colony.one_chick_broods[cohort, 0, lane] = (
                nests * survival * (1 - two_eggs + 2 * two_eggs * (1 - survival))
            )
            colony.two_chick_broods[cohort, 0, lane] = nests * two_eggs * survival * survival
            colony.eggs[cohort, lane] = colony.laid[cohort, lane]


@step
def tally_hatched(colony: Colony) -> None:
    """Add the month's hatchlings to the year's. Only hand-rearing needs that total."""
    for lane in range(LANES):
        colony.chicks_hatched[lane] += colony.hatched[NEVER_OILED, lane] + colony.hatched[OILED, lane]
