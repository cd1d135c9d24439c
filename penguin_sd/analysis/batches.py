"""Many simulations through a standard executor: this machine's threads, or an existing Dask cluster."""

import logging
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeVar

import numpy as np

from penguin_sd.analysis.paired import count_in
from penguin_sd.errors import InputError
from penguin_sd.model.declaration import Numbers, Schedule
from penguin_sd.model.engine import CORES
from penguin_sd.model.evidence import is_fitted
from penguin_sd.model.kernel.state import LANES
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate, spread
from penguin_sd.model.validation import quoted
from penguin_sd.progress import Progress, quiet
from penguin_sd.version import __version__

Case = TypeVar("Case")
Outcome = TypeVar("Outcome")

MOST_RUN_YEARS_A_JOB = 2_000_000_000
# About 20 ms of work: a cancelled job stops at once, and another visitor's job gets its turn.
_RUN_YEARS_A_THREAD_TASK = 40_000
_SECONDS_BETWEEN_REPORTS = 0.25

BLOCK = LANES
"""The futures that one set of values meets. They fill one block of the engine, so fewer cost as much."""


def finals(scenario: Scenario, measure: str = "adults", first_run: int = 0) -> Numbers:
    """Each future's last count. On one thread, since the batch's other cases have the other cores."""
    keep = () if measure == "adults" else (measure,)
    return count_in(simulate(scenario, keep=keep, threads=1, first_run=first_run), measure, scenario.end_year)


def quantiles(counts: Numbers) -> dict[str, float]:
    """With the mean, as plain numbers for JSON."""
    return {name: float(value) for name, value in spread(counts).items()}


def run_years(scenario: Scenario) -> int:
    return int(max(scenario["run.runs"], BLOCK) * scenario["run.years"])


def with_futures(scenario: Scenario, wanted: int, most_run_years: int) -> Scenario:
    """As many of the futures wanted as fit in the work allowed. Without chance events all futures are alike."""
    fitting = max(most_run_years // scenario["run.years"], 2 * BLOCK)
    return scenario.with_values({"run.runs": min(wanted, fitting) if scenario["run.random"] else 1})


LIKELIEST_TREND_NOTE = (
    "Unexplained change is held at its likeliest trend here. Its full range is so wide that a few huge futures "
    "would decide every average."
)
_DOUBTS = ("trend_sd", "size_sd", "swing_sd", "first_swing_sd", "count_sd")
_TREND = "unexplained.trend"
_NEXT_TO_NONE = 1e-9


def on_likeliest_trend(scenario: Scenario) -> Scenario:
    """The scenario with no doubt about its unexplained change. The named pressures keep their luck.

    A ceiling on growth cuts good spells and no bad ones, so the trend is moved to end where the median run does.
    """
    if not is_fitted(scenario):
        return scenario
    sure = scenario.with_values({f"unexplained.{doubt}": 0 for doubt in _DOUBTS} | {"ceiling.enabled": False})
    if not scenario["ceiling.enabled"]:
        return sure
    probes = (each.doing_nothing().without(["run.runs", "colony_loss.enabled"]) for each in (scenario, sure))
    whole, uncut = (max(np.median(finals(each)), _NEXT_TO_NONE) for each in probes)
    return with_trend_moved(sure, whole / uncut)


def with_trend_moved(scenario: Scenario, factor: float) -> Scenario:
    """The scenario with the unexplained trend that multiplies its last count by this factor."""
    shift = np.log(factor) / scenario["run.years"]
    years = range(scenario.start_year, scenario.end_year)
    trend = {year: float(np.clip(scenario.value_in(_TREND, year) + shift, -1, 1)) for year in years}
    return scenario.with_values(
        {_TREND: trend if isinstance(scenario[_TREND], Schedule) else trend[years[0]]}
    )


@cache
def _threads(process_id: int) -> Executor:
    """One pool for all jobs, so that together they never use more threads than there are cores.

    A forked child has none of its parent's threads, so each process has its own.
    """
    return ThreadPoolExecutor(CORES, thread_name_prefix="penguin-batches")


def _work_through(work: Callable[[Case], Outcome], cases: Sequence[Case]) -> list[Outcome]:
    return [work(case) for case in cases]


@dataclass(frozen=True)
class Batches:
    """Where a job's simulations run, and who hears of its progress. Neither changes a result."""

    progress: Progress = quiet
    executor: Executor | None = None
    """By default, this machine's threads."""
    workers: int = CORES
    run_years_a_task: int = _RUN_YEARS_A_THREAD_TASK

    def stage(self, start: float, end: float, activity: str = "") -> "Batches":
        """For the part of the job that lies between these shares of it."""

        def report(share_done: float, inner_activity: str) -> None:
            self.progress(start + share_done * (end - start), inner_activity or activity)

        return replace(self, progress=report)

    def map(
        self, work: Callable[[Case], Outcome], cases: Sequence[Case], case_run_years: int
    ) -> list[Outcome]:
        """The outcome of each case, in order. One case takes about `case_run_years` to simulate.

        `work` must give the same answer wherever and however often it runs, and must pickle.
        """
        executor = self.executor or _threads(os.getpid())
        size = max(1, min(self.run_years_a_task // case_run_years, -(-len(cases) // self.workers)))
        outcomes: list[Outcome] = []
        handed_out: deque[Future[list[Outcome]]] = deque()

        def collect_oldest() -> None:
            while not wait([handed_out[0]], _SECONDS_BETWEEN_REPORTS).done and not handed_out[0].cancelled():
                self.progress(len(outcomes) / len(cases), "")
            outcomes.extend(handed_out.popleft().result())
            self.progress(len(outcomes) / len(cases), "")

        try:
            for first in range(0, len(cases), size):
                # Only a few tasks wait at a time, so that jobs take turns.
                if len(handed_out) >= 2 * self.workers:
                    collect_oldest()
                handed_out.append(executor.submit(_work_through, work, cases[first : first + size]))
            while handed_out:
                collect_oldest()
        finally:
            for task in handed_out:
                task.cancel()
        return outcomes


THREADS = Batches()


def check_work(needed: int, advice: str) -> None:
    if needed > MOST_RUN_YEARS_A_JOB:
        raise InputError(
            f"This analysis needs {needed:,} run-years, but the limit is {MOST_RUN_YEARS_A_JOB:,}. {advice}"
        )


# --- Borrowing an existing Dask cluster as a standard executor.

RUN_YEARS_A_TASK = 400_000
"""Enough that the scheduler's few milliseconds a task do not count."""
SECONDS_TO_CONNECT = 10


def _version() -> str:
    return __version__


@contextmanager
def open_batches(progress: Progress, address: str | None = None) -> Iterator[Batches]:
    """On threads, or on the Dask cluster whose scheduler has this address. A lost worker's tasks go to the others."""
    if address is None:
        yield Batches(progress)
        return
    try:
        import distributed
    except ImportError:
        raise InputError('A cluster needs Dask. Install it with: pip install "penguin-sd[cluster]"') from None
    dask: Any = distributed
    try:
        # A client that is given a malformed address hangs as it closes.
        dask.comm.get_address_host_port(address)
    except (ValueError, NotImplementedError):
        raise InputError(
            f"The scheduler's address is {quoted(address)}, but must be like tcp://HOST:8786."
        ) from None
    with ExitStack() as leaving:
        # Dask logs tracebacks for a lost connection, which is reported in words here.
        leaving.callback(logging.disable, logging.root.manager.disable)
        logging.disable(logging.ERROR)
        try:
            client = leaving.enter_context(
                dask.Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
            )
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"No Dask scheduler answers at {address} ({error}). Is it running?") from None
        threads = _working_threads(client, address)

        def report(share_done: float, activity: str) -> None:
            # A task that was being fetched when the scheduler died would never end.
            if client.status != "running":
                raise CancelledError
            progress(share_done, activity)

        try:
            # Not `pure`: equal tasks of two jobs would share a key, and cancelling one would cancel both.
            yield Batches(report, client.get_executor(pure=False), threads, RUN_YEARS_A_TASK)
        except (CancelledError, dask.KilledWorker, dask.comm.CommClosedError, dask.client.ClosedClientError):
            raise InputError(f"The cluster at {address} stopped before the job was done.") from None


def _working_threads(client: Any, address: str) -> int:
    try:
        client.wait_for_workers(1, timeout=SECONDS_TO_CONNECT)
    except TimeoutError:
        raise InputError(
            f"The cluster at {address} has no workers. Start one with: dask worker {address}"
        ) from None
    try:
        versions = set(client.run(_version).values())
    except (ImportError, AttributeError):
        versions = {"none"}
    if versions != {__version__}:
        raise InputError(
            f"Every worker at {address} needs Penguin SD {__version__}, as here, so that results agree; "
            f"they have {', '.join(sorted(versions))}."
        )
    return int(sum(client.nthreads().values()))
