"""The order in which things happen (section 5.1)."""

from penguin_sd.jit import step
from penguin_sd.model.kernel import breeding, cohorts, food, further, nests, pressures, survival
from penguin_sd.model.kernel.food import Sea
from penguin_sd.model.kernel.nests import NestEffects
from penguin_sd.model.kernel.state import DECEMBER, LANES, LAST_RELAYING_MONTH, Colony, Year


@step
def begin_year(colony: Colony, year: Year, sea: Sea, seed: int, time: int) -> None:
    """Draw the year's values with that year's parameters, so that a decision acts at once."""
    if year.food.enabled:
        food.judge_breeding_food(colony, year, sea)
    food.choose_food_year(colony, year, sea, seed, time)
    breeding.draw_breeding_proportion(colony, year, time)
    breeding.draw_maturity(colony, year, time)
    breeding.draw_relaying(colony, year, time)
    survival.draw_survival(colony, year, time)
    if year.food.enabled:
        food.feed_birds_at_sea(colony, year, sea)
    if year.sharks.enabled:
        pressures.meet_sharks(colony, year, time)
    if year.land_predators.enabled:
        pressures.meet_land_predators(colony, year, time)
    if year.seals.enabled:
        further.meet_seals(colony, year, time)
    if year.gulls.enabled:
        further.meet_gulls(colony, year, time)
    survival.spread_survival_over_months(colony)


@step
def live_month(colony: Colony, year: Year, sea: Sea, effects: NestEffects, time: int) -> None:
    """Every flow reads the stocks of the month's start, so each stage moves on before the one that feeds it."""
    month = time % 12
    if year.catastrophic_oil.enabled:
        pressures.meet_large_spills(colony, year, time)
    if year.run.random:
        if year.chronic_oil.enabled:
            pressures.meet_chronic_oil(colony, year, time)
        if year.floods.enabled:
            pressures.meet_floods(colony, year, time)
        pressures.meet_weather(colony, year, time)
        if year.adult_disease.enabled:
            further.meet_adult_disease(colony, year, time)
    if year.food.enabled:
        food.look_up(colony.zone1_food_index, colony.zone1_t, sea.zone1_points_t, year.food.zone1_lookup)
        food.fish_zone1(colony, year, sea, time, year.run.random != 0)

    breeding.count_nests(colony, year, time)
    nests.count_parents(colony)
    nests.weigh_nest_survival(colony, year, effects, month)
    if year.run.random and year.chick_disease.enabled:
        further.meet_chick_disease(colony, year, time)
    breeding.lay_eggs(colony, year, month)
    if month <= LAST_RELAYING_MONTH:
        breeding.decide_to_relay(colony, year)
    nests.fledge_chicks(colony)
    nests.hatch_eggs(colony)

    cohorts.survive_first_year(colony, month)
    cohorts.oil_adults(colony, year)
    if month == DECEMBER:
        cohorts.age_cohorts(colony, year)
        if year.emigration.enabled:
            further.emigrate(colony, year)
        for lane in range(LANES):
            colony.adults_last_december[lane] = colony.adults[lane]
