"""Laying a scenario out for the kernel, and handing it the runs on as many threads as help."""

import gc
import math
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from functools import cache, lru_cache
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from penguin_sd.model.declaration import Kind, Numbers, Parameter, Schedule, Section
from penguin_sd.model.food import FoodTable, FoodYear
from penguin_sd.model.kernel.calendar import simulate_runs
from penguin_sd.model.kernel.draws import predator_stream
from penguin_sd.model.kernel.pressures import (
    ALL_RUNS_DRAW_ALIKE,
    EACH_RUN_DRAWS,
    FOOD_YEAR,
    LEAD_IN_YEARS,
    FoodSupply,
)
from penguin_sd.model.kernel.state import (
    COLONY,
    LANES,
    MOST_PREDATORS,
    TRACED_ROWS,
    Recording,
    Ties,
    first_row,
)
from penguin_sd.model.parameters import PARAMETERS, PREDATOR_BASIS, SECTIONS
from penguin_sd.model.parameters.predators import PREDATORS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.sites import SITE
from penguin_sd.sardine import published_surveys, survival_at

# --- The one thread pool that all simulations share.

Task = TypeVar("Task")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(CORES, thread_name_prefix="penguin-runs")


if hasattr(os, "register_at_fork"):
    # A forked child inherits the pool but not its threads.
    os.register_at_fork(after_in_child=_pool.cache_clear)


def share_out(work: Callable[[Task], None], tasks: Sequence[Task], threads: int) -> None:
    """Do every task, with the help of whichever pool threads are free.

    The caller works too, and never waits for a helper to start. So one visitor's long job cannot
    hold up another's short one.
    """
    waiting: SimpleQueue[Task] = SimpleQueue()
    for task in tasks:
        waiting.put(task)

    def take_tasks(action: Callable[[Task], object] = work) -> None:
        try:
            while True:
                action(waiting.get_nowait())
        except Empty:
            return

    helpers = [_pool().submit(take_tasks) for _ in range(min(threads, len(tasks)) - 1)]
    try:
        take_tasks()
    finally:
        take_tasks(lambda abandoned: None)  # After Ctrl+C, leave the helpers nothing more to do.
        for helper in helpers:
            if not helper.cancel():
                helper.result()


# --- A scenario laid out for the kernel: one table of years by parameters, and the food supply.


_NUMERIC = {
    key: declared
    for key, declared in PARAMETERS.items()
    if declared.kind is not Kind.TEXT and not declared.is_record and key != SITE
}
_SLOTS = {predator.key: slot for slot, predator in enumerate(PREDATORS)}
if len(_SLOTS) > MOST_PREDATORS:
    raise ValueError(f"The kernel has room for {MOST_PREDATORS} predators. Raise MOST_PREDATORS in state.py.")
# What a predator does not declare has no effect.
_PREDATOR = {
    **dict.fromkeys(("enabled", "stream", "mean_abundance", "abundance_sd", "control_shift"), 0.0),
    **{f"{stage}_multiplier": 1.0 for stage in ("adult", "immature", "chick", "egg")},
}


def _fields(section: Section) -> list[tuple[str, type, tuple[int, ...]]]:
    """A field for each of its parameters that the kernel reads. Dated spills become a size for each month."""
    return [
        (each.name, np.float64, {Kind.TABLE: (len(each.entries),), Kind.SPILLS: (12,)}.get(each.kind, ()))
        for each in section.parameters
        if each.key in _NUMERIC
    ]


YEAR = np.dtype(
    [
        *((key, _fields(section)) for key, section in SECTIONS.items() if key not in _SLOTS),
        ("survival_at_sardine", np.float64),
        # Spare slots stay disabled, so that declaring a predator changes no type and needs no compiling.
        ("predators", [(name, np.float64) for name in _PREDATOR], (MOST_PREDATORS,)),
    ]
)


def column_of(table: NDArray[Any], key: str) -> Numbers:
    """A parameter's column of a year table, as a view."""
    section, _, name = key.partition(".")
    fields = table["predators"][:, _SLOTS[section]] if section in _SLOTS else table[section]
    column: Numbers = fields[name]
    return column


def _as_number(declared: Parameter, value: Any) -> Any:
    """A choice becomes its place among the choices."""
    return declared.entries.index(value) if declared.kind is Kind.CHOICE else value


def _default_year() -> NDArray[np.void]:
    year = np.zeros(1, YEAR)
    year["predators"] = tuple(_PREDATOR.values())
    year["predators"]["stream"][0, : len(_SLOTS)] = [predator_stream(key) for key in _SLOTS]
    for declared in _NUMERIC.values():
        if declared.kind is not Kind.SPILLS:
            column_of(year, declared.key)[:] = _as_number(declared, declared.default)
    return year


_DEFAULT_NUMBERS = _default_year().view(np.float64)


def year_table(scenario: Scenario) -> NDArray[Any]:
    """A row for each year and one for the closing January, read as `table["survival"]["adult"]`."""
    start, count = scenario.start_year, scenario["run.years"] + 1
    table = np.tile(_DEFAULT_NUMBERS, count).view(YEAR)
    for key, value in scenario.changes.items():
        if (declared := _NUMERIC.get(key)) is None:
            continue
        column = column_of(table, key)
        if isinstance(value, Schedule):
            for year, number in value.steps:
                column[max(year - start, 0) :] = number
        elif declared.kind is Kind.SPILLS:
            for spill in value:
                if 0 <= spill.year - start < count:
                    column[spill.year - start, spill.month - 1] += spill.size
        else:
            column[:] = _as_number(declared, value)
    if scenario[PREDATOR_BASIS] != "thesis":
        table["predators"]["control_shift"] = 0
    if scenario["sardine.enabled"]:
        names = ("plenty_mortality", "famine_mortality", "midpoint", "width")
        curve = [column_of(table, f"sardine.{name}") for name in names]
        table["survival_at_sardine"] = survival_at(sardine_tonnes(scenario), curve)
    return table


def sardine_tonnes(scenario: Scenario) -> Numbers:
    """November's sardine in each row of the `year_table`: the published survey, or else the scenario's own."""
    published = published_surveys() if scenario["sardine.published"] else {}
    return np.array(
        [
            published.get(year, scenario.value_in("sardine.biomass_t", year))
            * scenario.value_in("sardine.scale", year)
            for year in range(scenario.start_year, scenario.end_year + 1)
        ]
    )


def food_supply(scenario: Scenario) -> FoodSupply:
    """The lookups' points use the first year's energy values, so that no later change reaches back in time."""
    food, start = scenario.food, scenario.start_year
    energy = tuple(scenario.value_in(key, start) for key in ("food.sardine_kj", "food.anchovy_kj"))
    supply, rows = _surveyed_supply(food, *energy, scenario["food.catch_monthly_shares"])
    if not scenario["run.random"]:
        unsurveyed = len(supply.years) - 1
    else:
        unsurveyed = ALL_RUNS_DRAW_ALIKE if scenario["food.sampling"] == "one_sample" else EACH_RUN_DRAWS
    plan = np.full(LEAD_IN_YEARS + scenario["run.years"] + 1, unsurveyed, np.int64)
    if scenario["food.sampling"] == "historical":
        last_surveyed = min(food.whole_years[-1].year, scenario.end_year)
        for index, year in enumerate(range(start - LEAD_IN_YEARS, last_surveyed + 1)):
            plan[index] = rows.get(year, unsurveyed)
    return supply._replace(plan=plan)


def food_supplies(scenarios: Sequence[Scenario]) -> Any:
    """A `FoodSupply` whose every field has a first axis of colonies. Shorter food tables are padded."""
    tables, *fields = zip(*map(food_supply, scenarios), strict=True)
    years = np.zeros((len(tables), max(map(len, tables))), FOOD_YEAR)
    for padded, table in zip(years, tables, strict=True):
        # As plain numbers, since numpy copies records slowly.
        padded[: len(table)].view(np.float64)[:] = table.view(np.float64)
    return FoodSupply._make([years, *map(np.array, fields)])


def surveys_by_row(food: FoodTable) -> list[FoodYear]:
    """The food table in the kernel's order: whole years first. A last row, of medians, follows these."""
    return [*food.whole_years, *(row for row in food.years if row.missing())]


@lru_cache(maxsize=64)
def _surveyed_supply(
    food: FoodTable, sardine_kj: float, anchovy_kj: float, monthly_shares: tuple[float, ...]
) -> tuple[FoodSupply, dict[int, int]]:
    surveys, shares = surveys_by_row(food), np.array(monthly_shares) / sum(monthly_shares)
    years = np.zeros(len(surveys) + 1, FOOD_YEAR)
    for row, survey in zip(years, surveys, strict=False):
        row["november_sardine_t"] = survey.november_sardine_t or 0
        row["november_anchovy_t"] = survey.november_anchovy_t or 0
        row["zone1_t"] = survey.may_t * food.local_share
        row["catch_t"] = (
            survey.catch_t if isinstance(survey.catch_t, tuple) else (survey.catch_t or 0) * shares
        )
    whole = years[: len(food.whole_years)]
    for series in ("november_sardine_t", "november_anchovy_t", "zone1_t", "catch_t"):
        years[series][-1] = np.median(whole[series], axis=0)

    zone1_median, zone1_sd = float(np.median(whole["zone1_t"])), float(np.std(whole["zone1_t"], ddof=1))
    for row in years:
        # Table B.18: the draw stays within three sd of the mean, and above zero.
        sds_below = row["zone1_t"] / zone1_sd if row["zone1_t"] < 3 * zone1_sd else 3
        row["zone1_lowest_quantile"] = 0.5 * math.erfc(sds_below / math.sqrt(2))
    energy = whole["november_sardine_t"] * sardine_kj + whole["november_anchovy_t"] * anchovy_kj

    median, sd = _apart(zone1_median, zone1_sd)
    zone1_points = np.array([0, median, median + sd, median + 2 * sd, median + 3 * sd])
    median, sd = _apart(float(np.median(energy)), float(np.std(energy, ddof=1)))
    # The thesis's second point, median − 2 sd, is negative for variable surveys.
    zone2_points = np.array([0, max(median - 2 * sd, 0.1 * median), median, median + 2 * sd, median + 3 * sd])
    supply = FoodSupply(years, len(whole), np.empty(0, np.int64), zone1_sd, zone1_points, zone2_points)
    return supply, {survey.year: row for row, survey in enumerate(surveys)}


def _apart(median: float, sd: float) -> tuple[float, float]:
    """Keep a lookup's points distinct for a table with no fish, or with the same every year."""
    median = max(median, 1e-6, 1e-9 * sd)
    return median, max(sd, 1e-6 * median)


# --- Handing a scenario's runs to the kernel, on as many threads as help.

# Waking a thread costs about as much as this many run-years.
_FEWEST_RUN_YEARS_A_TASK = 2_000
# Short tasks let Ctrl+C through, and even out the threads.
_MOST_RUN_YEARS_A_TASK = 100_000
_CACHE_LINE = 64
_USUAL_COLLECTING = gc.get_threshold()

_per_thread = threading.local()


def _blocks(count: int) -> tuple[NDArray[np.void], Numbers]:
    """This thread's colonies, as records and as rows, aligned so that no vector straddles two cache lines."""
    if not hasattr(_per_thread, "views") or len(_per_thread.views[0]) < count:
        size = count * COLONY.itemsize
        memory = np.zeros(size + _CACHE_LINE, np.uint8)
        aligned = memory[-memory.ctypes.data % _CACHE_LINE :][:size]
        _per_thread.views = aligned.view(COLONY), aligned.view(np.float64).reshape(count, -1, LANES)
    views: tuple[NDArray[np.void], Numbers] = _per_thread.views
    return views


def untied(local_seeds: Sequence[int], years: int) -> Ties:
    """The ties of colonies that share no unexplained change and exchange no birds."""
    count = len(local_seeds)
    no_luck, no_young = np.empty((count, years + 2, 0), np.float32), np.empty((count, years + 1, 0))
    return Ties(np.array(local_seeds, np.int64), np.ones(count), no_luck, np.empty((0, 0)), no_young)


def run_kernel(
    colonies: Scenario | Sequence[Scenario],
    kept: Sequence[str],
    *,
    first_run: int,
    runs: int,
    ties: Ties | None = None,
    threads: int | None = None,
    monthly: bool = False,
) -> Recording:
    """Simulate the runs, and keep these quantities of each January; with `monthly`, all of the first run too.

    Several colonies must have the same years. The first one's seed gives their regional luck.
    """
    scenarios = [colonies] if isinstance(colonies, Scenario) else colonies
    years = np.array([year_table(scenario).view(np.float64) for scenario in scenarios]).view(YEAR)
    supplies, seeds = food_supplies(scenarios), [scenario["run.seed"] for scenario in scenarios]
    count, januaries = years.shape
    ties = ties or untied(seeds, januaries - 1)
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
        simulate_runs(*_blocks(count), years, supplies, ties, recording, seeds[0], column, last_column)

    with nullcontext() if is_ready() else _not_collecting():
        share_out(simulate_task, range(0, runs, task_runs), threads)
    return recording


@contextmanager
def _not_collecting() -> Iterator[None]:
    """The compiler makes millions of objects that live on, and would spend a second searching them for garbage."""
    gc.set_threshold(0)
    try:
        yield
    finally:
        gc.set_threshold(*_USUAL_COLLECTING)


def is_ready() -> bool:
    """Whether the kernel has been compiled or loaded in this process."""
    return bool(simulate_runs.overloads)  # type: ignore[attr-defined]


def warm_up() -> None:
    """Compile or load the kernel, so that the first real simulation is instant."""
    run_kernel(Scenario(), (), first_run=0, runs=1)
