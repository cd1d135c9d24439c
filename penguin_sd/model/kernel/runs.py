"""The kernel's one entry: simulate a range of runs, block by block, and record what was asked for."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penguin_sd.jit import entry, source_digest, step
from penguin_sd.model.kernel import breeding, cohorts, food, nests
from penguin_sd.model.kernel.calendar import begin_run, begin_year, simulate_month
from penguin_sd.model.kernel.draws import fill, run_key
from penguin_sd.model.kernel.food import FoodSupply
from penguin_sd.model.kernel.state import COLLAPSE_PAIRS, LANES, STOCK_ROWS, TRACED_ROWS, Colony

Rows = NDArray[np.float64]


class Recording(NamedTuple):
    """Where the results go. Column 0 belongs to run `first_run`."""

    first_run: int
    kept_rows: NDArray[np.int64]
    """The colony's rows to keep each January."""
    yearly: NDArray[np.float64]
    """Kept row × January × run."""
    final_adults: NDArray[np.float64]
    collapsed: NDArray[np.bool_]
    monthly: NDArray[np.float64]
    """Month × row, for the first run alone. It has no months when nobody asked for them."""


@step
def _record_month(recording: Recording, rows: Rows, time: int, first_row: int, last_row: int) -> None:
    if time < len(recording.monthly):
        for row in range(first_row, last_row):
            recording.monthly[time, row] = rows[row, 0]


@step
def _record_january(recording: Recording, rows: Rows, january: int, column: int, width: int) -> None:
    for slot in range(len(recording.kept_rows)):
        for lane in range(width):
            recording.yearly[slot, january, column + lane] = rows[recording.kept_rows[slot], lane]


@step
def _start_block(
    colony: Colony, rows: Rows, years: NDArray[np.void], supply: FoodSupply, seed: int, run: int
) -> None:
    for row in range(len(rows)):
        fill(rows[row], 0.0)
    for lane in range(LANES):
        colony.key[lane] = run_key(seed, run + lane)
    fill(colony.fewest_pairs, np.inf)
    begin_run(colony, years[0], supply, seed)


def _simulate_runs(
    block: NDArray[np.void],
    rows: Rows,
    years: NDArray[np.void],
    supply: FoodSupply,
    recording: Recording,
    seed: int,
    first_column: int,
    last_column: int,
) -> None:
    """`block` and `rows` are two views of one colony. `years` ends with a row for the closing January."""
    colony, closing_time = block[0], 12 * (len(years) - 1)
    for column in range(first_column, last_column, LANES):
        width = min(LANES, last_column - column)
        _start_block(colony, rows, years, supply, seed, recording.first_run + column)
        for january in range(len(years)):
            year = years[january]
            begin_year(colony, year, supply, seed, 12 * january)
            if january == 0 and year.food.enabled:
                # Table B.19: the first month starts from the survey itself, less the catch.
                food.fish_zone1(colony, year, 12 * january, 0.0)
            effects = nests.nest_effects(year)
            for time in range(12 * january, min(12 * january + 12, closing_time + 1)):
                breeding.count_adults_and_pairs(colony, year)
                if time == 12 * january:
                    cohorts.count_oiled_birds(colony)
                    _record_january(recording, rows, january, column, width)
                    fill(colony.chicks_fledged, 0.0)
                    fill(colony.chicks_hatched, 0.0)
                    food.tally_catch_moved(colony, year)
                _record_month(recording, rows, time, 0, STOCK_ROWS)
                if time < closing_time:
                    simulate_month(colony, year, supply, effects, time, len(recording.monthly) > 0)
                _record_month(recording, rows, time, STOCK_ROWS, TRACED_ROWS)
        for lane in range(width):
            recording.final_adults[column + lane] = colony.adults[lane]
            recording.collapsed[column + lane] = colony.fewest_pairs[lane] < COLLAPSE_PAIRS


simulate_runs = entry(_simulate_runs, source_digest(Path(__file__).parent), allocates=False)
