"""Handing a scenario's runs to the kernel, on as many threads as help."""

import threading
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from penguin_sd.model.inputs import food_supply, year_table
from penguin_sd.model.kernel.runs import Recording, simulate_runs
from penguin_sd.model.kernel.state import COLONY, LANES, TRACED_ROWS, first_row
from penguin_sd.model.pool import CORES, share_out
from penguin_sd.model.scenario import Scenario

# Waking a thread costs about as much as this many run-years.
_FEWEST_RUN_YEARS_A_TASK = 2_000
# Short tasks let Ctrl+C through, and even out the threads.
_MOST_RUN_YEARS_A_TASK = 100_000
_CACHE_LINE = 64

_per_thread = threading.local()


def _block() -> tuple[NDArray[np.void], NDArray[np.float64]]:
    """This thread's colony, as a record and as rows, aligned so that no vector straddles two cache lines."""
    if not hasattr(_per_thread, "views"):
        memory = np.zeros(COLONY.itemsize + _CACHE_LINE, np.uint8)
        aligned = memory[-memory.ctypes.data % _CACHE_LINE :][: COLONY.itemsize]
        _per_thread.views = aligned.view(COLONY), aligned.view(np.float64).reshape(-1, LANES)
    views: tuple[NDArray[np.void], NDArray[np.float64]] = _per_thread.views
    return views


def run_kernel(
    scenario: Scenario,
    kept: Sequence[str],
    *,
    first_run: int,
    runs: int,
    threads: int | None = None,
    monthly: bool = False,
) -> Recording:
    """Simulate the runs, and keep these quantities of each January; with `monthly`, all of the first run too."""
    years, supply, seed = year_table(scenario), food_supply(scenario), scenario["run.seed"]
    recording = Recording(
        first_run,
        np.array([first_row(name) for name in kept], np.int64),
        np.empty((len(kept), len(years), runs)),
        np.empty(runs),
        np.empty(runs, np.bool_),
        np.empty((12 * scenario["run.years"] + 1 if monthly else 0, TRACED_ROWS)),
    )
    threads = threads or CORES
    run_years = runs * len(years) / threads
    run_years = min(max(run_years, _FEWEST_RUN_YEARS_A_TASK), _MOST_RUN_YEARS_A_TASK)
    task_runs = LANES * int(np.ceil(run_years / len(years) / LANES))

    def simulate_task(column: int) -> None:
        simulate_runs(*_block(), years, supply, recording, seed, column, min(column + task_runs, runs))

    share_out(simulate_task, range(0, runs, task_runs), threads)
    return recording


def is_ready() -> bool:
    """Whether the kernel has been compiled or loaded in this process."""
    return bool(simulate_runs.signatures)  # type: ignore[attr-defined]


def warm_up() -> None:
    """Compile or load the kernel, so that the first real simulation is instant."""
    run_kernel(Scenario(), (), first_run=0, runs=1)
