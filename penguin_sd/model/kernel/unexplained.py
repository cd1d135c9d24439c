"""Unexplained change: the deaths and net movement that no pressure names (docs/model.md).

Each December the birds at sea are multiplied by exp(trend + swing). A run keeps its trend, and its swing fades.
The ceiling on growth bounds their sum.
"""

import math

from penguin_sd.jit import step
from penguin_sd.model.kernel.birds import multiply_birds
from penguin_sd.model.kernel.draws import AT_START, Lanes, Process, draw_standard_normal
from penguin_sd.model.kernel.maths import clip, exp, log
from penguin_sd.model.kernel.state import LANES, LARGEST_CHANGE, MOST_ADULTS_THAT_GROW, Colony, Year


@step
def _share_with_region(colony: Colony, luck: Lanes) -> None:
    """Mix in the luck that the colony shares with others. The weights leave its standard deviation at 1."""
    for lane in range(LANES):
        luck[lane] = colony.own_weight[lane] * luck[lane] + colony.shared_luck[lane]


@step
def draw_start(colony: Colony, year: Year) -> None:
    """Draw what the counts leave in doubt: this run's size, its trend, and how widely it swings."""
    draw_standard_normal(colony, year, colony.size_luck, Process.STARTING_SIZE, AT_START)
    draw_standard_normal(colony, year, colony.trend_luck, Process.TREND, AT_START)
    _share_with_region(colony, colony.trend_luck)
    draw_standard_normal(colony, year, colony.swing_size_luck, Process.SWING_SIZE, AT_START)
    for lane in range(LANES):
        colony.drawn[lane] = exp(year.unexplained.size_sd * colony.size_luck[lane])
    multiply_birds(colony)


@step
def draw_swing(colony: Colony, year: Year, time: int) -> None:
    """Draw this year's swing, and how far this year's count of pairs falls from the true number."""
    change = year.unexplained
    draw_standard_normal(colony, year, colony.swing_luck, Process.SWING, time)
    _share_with_region(colony, colony.swing_luck)
    if time == 0:
        # The last counts can be read as a higher trend or as a passing swing, so these doubts are linked.
        on_size, on_trend = change.first_swing_with_size, change.first_swing_with_trend
        on_itself = math.sqrt(max(1 - on_size**2 - on_trend**2, 0.0))
        for lane in range(LANES):
            linked = on_size * colony.size_luck[lane] + on_trend * colony.trend_luck[lane]
            luck = linked + on_itself * colony.swing_luck[lane]
            colony.swing[lane] = change.first_swing + change.first_swing_sd * luck
        return
    draw_standard_normal(colony, year, colony.count_luck, Process.COUNT_SCATTER, time)
    kept, fresh = change.persistence, change.swing_sd * math.sqrt(1 - change.persistence**2)
    for lane in range(LANES):
        width = fresh * exp(change.swing_sd_doubt * colony.swing_size_luck[lane])
        colony.swing[lane] = kept * colony.swing[lane] + width * colony.swing_luck[lane]
        colony.count_factor[lane] = exp(change.count_sd * colony.count_luck[lane])


@step
def note_starting_pairs(colony: Colony) -> None:
    for lane in range(LANES):
        colony.pairs_left_alone[lane] = colony.pairs[lane]


@step
def _cut_swing_to_ceiling(colony: Colony, year: Year) -> None:
    """Cut the swing to what the birds can breed and what can arrive. Only the part that is left carries over.

    The colony's size is taken from `pairs_left_alone`, which no action moves. So a run and its paired run are cut
    alike, and the gain between them is as it would be with no ceiling.
    """
    ceiling, trend, trend_sd = year.ceiling, year.unexplained.trend, year.unexplained.trend_sd
    arrivals = max(ceiling.arrivals, ceiling.arrivals_counted)
    for lane in range(LANES):
        most = log(1 + ceiling.growth + arrivals / max(colony.pairs_left_alone[lane], 1.0))
        lasting = ceiling.named_growth + trend + trend_sd * colony.trend_luck[lane]
        colony.swing[lane] = min(colony.swing[lane], most - lasting)


@step
def change_colony(colony: Colony, year: Year) -> None:
    """Multiply the birds at sea by the year's change, at December's end."""
    if year.ceiling.enabled:
        _cut_swing_to_ceiling(colony, year)
    named = exp(year.ceiling.named_growth)
    trend, trend_sd = year.unexplained.trend, year.unexplained.trend_sd
    for lane in range(LANES):
        most = LARGEST_CHANGE if colony.adults[lane] < MOST_ADULTS_THAT_GROW else 0.0
        change = trend + trend_sd * colony.trend_luck[lane] + colony.swing[lane]
        colony.drawn[lane] = exp(clip(change, -LARGEST_CHANGE, most))
        left_alone = colony.pairs_left_alone[lane] * named * colony.drawn[lane]
        colony.pairs_left_alone[lane] = min(left_alone, MOST_ADULTS_THAT_GROW)
    colony.unexplained_change[0] = multiply_birds(colony)
