"""Birds that have left the nest (sections 5.3, 5.4.1 and 5.4.2)."""

from penguin_sd.jit import step
from penguin_sd.model.kernel.draws import fill
from penguin_sd.model.kernel.pressures import missed_by_oil
from penguin_sd.model.kernel.state import (
    AGES,
    COHORTS,
    DECEMBER,
    LANES,
    NEVER_OILED,
    OILED,
    SUBCLASSES,
    Colony,
    Year,
)


@step
def found_colony(colony: Colony, year: Year) -> None:
    """Start with the age structure of a steady colony, none of it oiled (Table B.4)."""
    survival, adults = year.survival.adult, year.colony.initial_adults
    aged_two = adults * (1 - survival)
    # Survival near zero would make the one-year-olds, who are inferred backwards, overflow.
    fill(colony.birds[NEVER_OILED, 0], aged_two / max(survival, 1e-30))
    fill(colony.birds[NEVER_OILED, 1], aged_two)
    fill(colony.birds[NEVER_OILED, 2], aged_two * survival)
    fill(colony.birds[NEVER_OILED, 3], aged_two * survival**2)
    fill(colony.birds[NEVER_OILED, 4], adults * survival**3)
    for cohort in range(COHORTS):
        fill(colony.chick_alive[cohort, 0], 1.0)


@step
def survive_first_year(colony: Colony, month: int) -> None:
    """Thin the first-year birds, whom oil kills, and add the month's fledglings (equation 5.9)."""
    months_left = DECEMBER - month
    # Subclasses with fewer months than this have yet to fledge.
    for subclass in range(months_left, SUBCLASSES):
        for lane in range(LANES):
            unoiled = missed_by_oil(
                colony.first_year_in_spill[lane], colony.first_year_in_chronic_oil[lane], 1.0
            )
            colony.first_year[subclass, lane] *= colony.first_year_monthly_survival[subclass, lane] * unoiled
    if 1 <= months_left <= SUBCLASSES:
        for lane in range(LANES):
            colony.first_year[months_left - 1, lane] = colony.fledged[lane]


@step
def oil_adults(colony: Colony, year: Year) -> None:
    """Equation 5.1 and Table B.5: survivors meet oil. Most are cleaned, but none twice."""
    released_share = year.rehabilitation.released_share
    for lane in range(LANES):
        survival = colony.adult_monthly_survival[lane]
        unoiled = missed_by_oil(colony.adults_in_spill[lane], colony.adults_in_chronic_oil[lane], 1.0)
        untouched, released = survival * unoiled, survival * (1 - unoiled) * released_share
        rehabilitated = 0.0
        for age in range(AGES):
            never_oiled = colony.birds[NEVER_OILED, age, lane]
            colony.birds[NEVER_OILED, age, lane] = never_oiled * untouched
            colony.birds[OILED, age, lane] = (
                colony.birds[OILED, age, lane] * untouched + never_oiled * released
            )
            rehabilitated += never_oiled * released
        colony.rehabilitated[lane] = rehabilitated


@step
def age_cohorts(colony: Colony, year: Year) -> None:
    """Move every bird up an age class, and add the immigrants (equations 5.2 to 5.8)."""
    immigrants = year.colony.immigrants_per_year
    for lane in range(LANES):
        turning_one = 0.0
        for subclass in range(SUBCLASSES):
            turning_one += colony.first_year[subclass, lane]
            colony.first_year[subclass, lane] = 0.0
        for cohort in range(COHORTS):
            colony.birds[cohort, 4, lane] += colony.birds[cohort, 3, lane]
            for age in (3, 2, 1):
                colony.birds[cohort, age, lane] = colony.birds[cohort, age - 1, lane]
        colony.birds[NEVER_OILED, 0, lane] = turning_one + immigrants
        colony.birds[OILED, 0, lane] = 0.0
        colony.turning_one[lane] = turning_one
        colony.adults_last_december[lane] = colony.adults[lane]
    colony.immigrants[0] = immigrants


@step
def multiply_birds(colony: Colony) -> float:
    """Multiply every bird aged one and over by `drawn`, and return how many the watched run gains by it."""
    before = 0.0
    for cohort in range(COHORTS):
        for age in range(AGES):
            before += colony.birds[cohort, age, 0]
    for lane in range(LANES):
        for cohort in range(COHORTS):
            for age in range(AGES):
                colony.birds[cohort, age, lane] *= colony.drawn[lane]
    return float(before * (colony.drawn[0] - 1))


@step
def count_oiled_birds(colony: Colony) -> None:
    for lane in range(LANES):
        oiled = 0.0
        for age in range(AGES):
            oiled += colony.birds[OILED, age, lane]
        colony.oiled_birds[lane] = oiled
