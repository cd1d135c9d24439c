"""Fish near the island and in the wider sea (section 5.6.5)."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from penguin_sd.jit import step
from penguin_sd.model.kernel.draws import ALL_RUNS, Lanes, draw_luck, fill, invert_normal, run_key, uniform
from penguin_sd.model.kernel.maths import clip
from penguin_sd.model.kernel.processes import Process
from penguin_sd.model.kernel.state import LANES, ClosureBasis, Colony, Year
from penguin_sd.model.kernel.survival import effect

LOOKUP_POINTS = 5
EACH_RUN_DRAWS, ALL_RUNS_DRAW_ALIKE = -1, -2
LEAD_IN_YEARS = 2
_QUANTILE_OF_THREE_SD = 0.5 * math.erfc(-3 / math.sqrt(2))

FOOD_YEAR = np.dtype(
    [
        ("november_sardine_t", np.float64),
        ("november_anchovy_t", np.float64),
        ("zone1_t", np.float64),
        ("zone1_lowest_quantile", np.float64),
        ("catch_t", np.float64, (12,)),
    ]
)


class FoodSupply(NamedTuple):
    """The food table as the kernel reads it."""

    years: NDArray[np.void]
    """Rows of `FOOD_YEAR`. The first `whole_years` of them can be drawn."""
    whole_years: int
    plan: NDArray[np.int64]
    """For each year from two before the start: its row, or how to draw one."""
    zone1_sd_t: float
    zone1_points_t: NDArray[np.float64]
    zone2_points_kj: NDArray[np.float64]


@step
def supply_of(supplies: Any, colony: int) -> FoodSupply:
    """One colony's supply, from a `FoodSupply` whose every field has a first axis of colonies."""
    return FoodSupply(
        supplies.years[colony],
        supplies.whole_years[colony],
        supplies.plan[colony],
        supplies.zone1_sd_t[colony],
        supplies.zone1_points_t[colony],
        supplies.zone2_points_kj[colony],
    )


@step
def look_up(index: Lanes, amount: Lanes, points: Lanes, values: Lanes) -> None:
    """Tables 5.3 and 5.4, as a sum of ramps, which holds the end values."""
    fill(index, values[0])
    for point in range(LOOKUP_POINTS - 1):
        start, rise = points[point], values[point + 1] - values[point]
        per_tonne = 1 / (points[point + 1] - start)
        for lane in range(LANES):
            index[lane] += rise * clip((amount[lane] - start) * per_tonne, 0.0, 1.0)


@step
def choose_food_year(colony: Colony, year: Year, supply: FoodSupply, seed: int, time: int) -> None:
    """Take a whole year from the table, so that its biomass and its catch stay together."""
    planned = supply.plan[time // 12 + LEAD_IN_YEARS]
    if planned == ALL_RUNS_DRAW_ALIKE:
        planned = int(uniform(run_key(seed, ALL_RUNS), Process.FOOD_YEAR, time) * supply.whole_years)
    draw_luck(colony, Process.FOOD_YEAR, time)
    food = year.food
    for lane in range(LANES):
        row = int(colony.luck[lane] * supply.whole_years) if planned == EACH_RUN_DRAWS else planned
        survey = supply.years[row]
        colony.food_row[lane] = row
        colony.zone2_kj_two_years_ago[lane] = colony.zone2_kj_last_year[lane]
        colony.zone2_kj_last_year[lane] = colony.zone2_kj[lane]
        colony.zone2_kj[lane] = food.zone2_scale * (
            survey.november_sardine_t * food.sardine_kj + survey.november_anchovy_t * food.anchovy_kj
        )
        colony.zone1_mean_t[lane] = survey.zone1_t
        colony.zone1_lowest_quantile[lane] = survey.zone1_lowest_quantile
        for month in range(12):
            colony.usual_catch_t[month, lane] = survey.catch_t[month]


@step
def judge_breeding_food(colony: Colony, year: Year, supply: FoodSupply) -> None:
    """Table B.20. Call it before the new year's fish: Vensim draws breeding in the December before."""
    for lane in range(LANES):
        colony.drawn[lane] = (colony.zone2_kj_last_year[lane] + colony.zone2_kj_two_years_ago[lane]) / 2
    look_up(colony.breeding_food_index, colony.drawn, supply.zone2_points_kj, year.food.breeding_lookup)


@step
def feed_birds_at_sea(colony: Colony, year: Year, supply: FoodSupply) -> None:
    """Tables B.20 and B.21: first-year birds feel this year's fish, adults this year's and last year's."""
    food = year.food
    for lane in range(LANES):
        colony.drawn[lane] = (colony.zone2_kj[lane] + colony.zone2_kj_last_year[lane]) / 2
    look_up(colony.adult_food_index, colony.drawn, supply.zone2_points_kj, food.adult_lookup)
    look_up(colony.immature_food_index, colony.zone2_kj, supply.zone2_points_kj, food.immature_lookup)
    on_adults = effect(year.survival.adult, food.adult_multiplier)
    on_immatures = effect(year.survival.immature, food.immature_multiplier)
    for lane in range(LANES):
        colony.adult_logit[lane] -= on_adults * colony.adult_food_index[lane]
        colony.immature_logit[lane] -= on_immatures * colony.immature_food_index[lane]


@step
def fish_zone1(colony: Colony, year: Year, time: int, sd: float) -> None:
    """Tables B.18 and B.19: this month's fish, less the catch, feed next month's nests."""
    month = time % 12
    closed = year.management.island_closure if year.evidence.closure_basis == ClosureBasis.FOOD.value else 0.0
    scale, catch_scale = year.food.zone1_scale, year.food.catch_scale
    for lane in range(LANES):
        lowest, luck = colony.zone1_lowest_quantile[lane], uniform(colony.key[lane], Process.ZONE1, time)
        colony.quantile[lane] = lowest + luck * (_QUANTILE_OF_THREE_SD - lowest)
    invert_normal(colony)
    for lane in range(LANES):
        colony.zone1_drawn_t[lane] = scale * max(colony.zone1_mean_t[lane] + sd * colony.deviation[lane], 0.0)
        usual_catch = colony.usual_catch_t[month, lane] * catch_scale
        colony.catch_t[lane] = min(usual_catch * (1 - closed), colony.zone1_drawn_t[lane])
        colony.zone1_t[lane] = colony.zone1_drawn_t[lane] - colony.catch_t[lane]


@step
def tally_catch_moved(colony: Colony, year: Year) -> None:
    """Add up the recorded catch that a closure moves out of the zone in this year."""
    forbidden = year.management.island_closure * year.food.catch_scale
    fill(colony.catch_given_up_t, 0.0)
    for month in range(12):
        for lane in range(LANES):
            colony.catch_given_up_t[lane] += forbidden * colony.usual_catch_t[month, lane]
