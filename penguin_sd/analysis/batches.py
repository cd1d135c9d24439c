"""Many simulations through a standard executor: this machine's threads, or an existing Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeVar

from penguin_sd.analysis.comparison.paired import count_in
from penguin_sd.errors import InputError
from penguin_sd.model.kernel.state import LANES
from penguin_sd.model.pool import CORES
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate
from penguin_sd.model.values import Numbers
from penguin_sd.progress import Progress, quiet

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


def run_years(scenario: Scenario) -> int:
    return int(max(scenario["run.runs"], BLOCK) * scenario["run.years"])


def with_futures(scenario: Scenario, wanted: int, most_run_years: int) -> Scenario:
    """As many of the futures wanted as fit in the work allowed. Without chance events all futures are alike."""
    fitting = max(most_run_years // scenario["run.years"], 2 * BLOCK)
    return scenario.with_values({"run.runs": min(wanted, fitting) if scenario["run.random"] else 1})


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
