"""Handing a scenario's runs to the kernel, on as many threads as help."""

import gc
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext

import numpy as np
from numpy.typing import NDArray

from penguin_sd.model.inputs import food_supplies, year_tables
from penguin_sd.model.kernel.runs import Recording, simulate_runs
from penguin_sd.model.kernel.state import COLONY, LANES, TRACED_ROWS, first_row
from penguin_sd.model.kernel.ties import Ties
from penguin_sd.model.pool import CORES, share_out
from penguin_sd.model.scenario import Scenario

# Waking a thread costs about as much as this many run-years.
_FEWEST_RUN_YEARS_A_TASK = 2_000
# Short tasks let Ctrl+C through, and even out the threads.
_MOST_RUN_YEARS_A_TASK = 100_000
_CACHE_LINE = 64
_USUAL_COLLECTING = gc.get_threshold()

_per_thread = threading.local()


def _blocks(count: int) -> tuple[NDArray[np.void], NDArray[np.float64]]:
    """This thread's colonies, as records and as rows, aligned so that no vector straddles two cache lines."""
    if not hasattr(_per_thread, "views") or len(_per_thread.views[0]) < count:
        size = count * COLONY.itemsize
        memory = np.zeros(size + _CACHE_LINE, np.uint8)
        aligned = memory[-memory.ctypes.data % _CACHE_LINE :][:size]
        _per_thread.views = aligned.view(COLONY), aligned.view(np.float64).reshape(count, -1, LANES)
    views: tuple[NDArray[np.void], NDArray[np.float64]] = _per_thread.views
    return views


def untied(local_seeds: Sequence[int], years: int) -> Ties:
    """The ties of colonies that share no unexplained change and exchange no birds."""
    count = len(local_seeds)
    no_runs = np.empty((count, years + 2, 0))
    return Ties(np.array(local_seeds, np.int64), np.ones(count), no_runs, np.empty((0, 0)), no_runs)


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
    alone = untied([scenario["run.seed"]], scenario["run.years"])
    return run_colonies(
        [scenario], alone, kept, first_run=first_run, runs=runs, threads=threads, monthly=monthly
    )


def run_colonies(
    scenarios: Sequence[Scenario],
    ties: Ties,
    kept: Sequence[str],
    *,
    first_run: int,
    runs: int,
    threads: int | None = None,
    monthly: bool = False,
) -> Recording:
    """`run_kernel` for colonies with the same years. The first one's seed gives their regional luck."""
    years, supplies, seed = year_tables(scenarios), food_supplies(scenarios), scenarios[0]["run.seed"]
    count, januaries = years.shape
    recording = Recording(
        first_run,
        np.array([first_row(name) for name in kept], np.int64),
        np.empty((count * len(kept), januaries, runs)),
        np.empty(count * runs),
        np.empty(count * runs, np.bool_),
        np.empty((12 * januaries - 11 if monthly else 0, TRACED_ROWS)),
    )
    threads = threads or CORES
    run_years = runs * years.size / threads
    run_years = min(max(run_years, _FEWEST_RUN_YEARS_A_TASK), _MOST_RUN_YEARS_A_TASK)
    task_runs = LANES * int(np.ceil(run_years / years.size / LANES))

    def simulate_task(column: int) -> None:
        last_column = min(column + task_runs, runs)
        simulate_runs(*_blocks(count), years, supplies, ties, recording, seed, column, last_column)

    with nullcontext() if is_ready() else _collecting_seldom():
        share_out(simulate_task, range(0, runs, task_runs), threads)
    return recording


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """The compiler makes millions of objects that live on, and would spend a second searching them for garbage."""
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*_USUAL_COLLECTING)


def is_ready() -> bool:
    """Whether the kernel has been compiled or loaded in this process."""
    return bool(simulate_runs.signatures)  # type: ignore[attr-defined]


def warm_up() -> None:
    """Compile or load the kernel, so that the first real simulation is instant."""
    run_kernel(Scenario(), (), first_run=0, runs=1)
