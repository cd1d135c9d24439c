"""Running a region, and its twin that does nothing."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from penguin_sd.analysis.batches import BLOCK, Batches
from penguin_sd.analysis.calibration.counts import MOULTING_SHARE_SEEN, CountKind
from penguin_sd.analysis.goals import MEASURES
from penguin_sd.model.engine import run_colonies
from penguin_sd.model.kernel.ties import Ties
from penguin_sd.model.pool import CORES, share_out
from penguin_sd.model.values import Numbers
from penguin_sd.region.luck import local_seed, own_weights, shared_luck
from penguin_sd.region.movement import moving_shares, reached_from
from penguin_sd.region.region import Region
from penguin_sd.region.results import MOVERS, RegionResults
from penguin_sd.region.settings import ALREADY_COUNTED

_YOUNG = "birds"
"""Its first row, which is the one that is kept, is the birds aged one."""
_KEPT = (*MEASURES, _YOUNG, *MOVERS)
# Each part lays out every colony afresh, which is worth a few blocks.
_FEWEST_BLOCKS_A_PART = 12
_RUN_YEARS_A_PART = 100_000


def simulate_region(region: Region, *, executor: Executor | None = None) -> RegionResults:
    """Run a region's colonies together, and the twin of each future in which nothing is done.

    Args:
        region: The colonies, with the actions to take at each.
        executor: Where to run, such as a Dask client's `get_executor()`. By default this machine's threads. It
            never changes a result.

    Returns:
        The futures. `summary()` is what `penguin-sd region --json` prints. `total(measure)` and
        `colony(name, measure)` give years × futures of "pairs" or "adults", `gain(name, measure)` what the actions
        add as a share of doing nothing, and `nothing` the twin's results.

    Example:
        >>> from penguin_sd import load_region, simulate_region
        >>> closed = load_region().with_values({"management.island_closure": 1, "run.runs": 200})
        >>> results = simulate_region(closed)
        >>> results.total("pairs").shape
        (21, 200)
        >>> results.gain().share > 0
        True
    """
    if not isinstance(region, Region):
        raise TypeError("simulate_region needs a Region, such as load_region().")
    return run_region(region, Batches(executor=executor) if executor else None)


def run_region(region: Region, batches: Batches | None = None, only: str | None = None) -> RegionResults:
    """`simulate_region` on a job's batches, or else on the threads that all simulations share.

    With `only`, no other measure is held in memory, and nor are the movers.
    """
    nothing = region.doing_nothing()
    # Where the trends already hold the movement, doing nothing moves no bird on top of them.
    twin = RegionResults(
        nothing, _run(nothing, region.names, None, (only, _YOUNG) if only else _KEPT, batches)
    )
    return with_plan(twin, region, batches)


def with_plan(nothing: RegionResults, plan: Region, batches: Batches | None = None) -> RegionResults:
    """The results of a plan whose twin has been run. Colonies that no action's birds reach are not run again."""
    if not plan.acting:
        return RegionResults(plan, nothing.yearly)
    if plan[ALREADY_COUNTED]:
        reached = reached_from(moving_shares(plan), [plan.names.index(name) for name in plan.acting])
        names, usual = tuple(plan.names[index] for index in reached), nothing
    else:
        names, usual = plan.names, None
    kept = (*MEASURES, *MOVERS) if nothing.measures == MEASURES else nothing.measures
    return RegionResults(plan, nothing.yearly | _run(plan, names, usual, kept, batches), nothing)


def counts_ahead(region: Region, kind: CountKind, batches: Batches | None = None) -> dict[str, Numbers]:
    """For each colony, year × run: what a count would find with no action, in each year but the closing one."""
    kept = ("pairs",) if kind is CountKind.PAIRS else ("adults_last_december", "count_factor")
    yearly = _run(region.doing_nothing(), region.names, None, kept, batches)
    if kind is CountKind.PAIRS:
        return {name: own["pairs"][:-1] for name, own in yearly.items()}
    # Moulting adults are counted at the year's end, before the birds age.
    return {name: MOULTING_SHARE_SEEN * np.multiply(*own.values())[1:] for name, own in yearly.items()}


class _Part(NamedTuple):
    """Some of the runs of some of the colonies."""

    region: Region
    names: tuple[str, ...]
    kept: tuple[str, ...]
    moves: Numbers
    usual_young: Numbers
    first_run: int
    runs: int


def _run(
    region: Region,
    names: tuple[str, ...],
    usual: RegionResults | None,
    kept: tuple[str, ...],
    batches: Batches | None,
) -> dict[str, dict[str, Numbers]]:
    """Each of these colonies' kept quantities, as January × run."""
    # In the order of their names, so that the order in which they were given changes no rounding.
    every_name, names, runs = tuple(sorted(region.names)), tuple(sorted(names)), region["run.runs"]
    among = [every_name.index(name) for name in names] if usual or not region[ALREADY_COUNTED] else []
    if not among or not (moves := moving_shares(region, every_name)[np.ix_(among, among)]).any():
        moves, kept = np.empty((0, 0)), tuple(each for each in kept if each not in MOVERS)
    run_years_a_block = BLOCK * len(names) * region["run.years"]
    most_run_years = batches.run_years_a_task if batches else _RUN_YEARS_A_PART
    blocks, workers = -(-runs // BLOCK), batches.workers if batches else CORES
    most_blocks = max(most_run_years // run_years_a_block, _FEWEST_BLOCKS_A_PART)
    # Equal parts, and as many for each worker.
    size = BLOCK * math.ceil(blocks / (workers * math.ceil(blocks / (workers * most_blocks))))

    def part(first: int) -> _Part:
        if usual:
            young = np.array([usual.yearly[name][_YOUNG][:, first : first + size] for name in names])
        else:
            young = np.empty((len(names), len(region.years), 0))
        return _Part(region, names, kept, moves, young, first, min(size, runs - first))

    def simulate_here(first: int) -> None:
        yearly[..., first : first + size] = _simulate_part(part(first))

    yearly, firsts = np.empty((len(names), len(kept), len(region.years), runs)), range(0, runs, size)
    if batches:
        parts = batches.map(_simulate_part, [*map(part, firsts)], run_years_a_block * size // BLOCK)
        np.concatenate(parts, axis=-1, out=yearly)
    else:
        share_out(simulate_here, firsts, CORES)
    yearly.flags.writeable = False
    return {name: dict(zip(kept, own, strict=True)) for name, own in zip(names, yearly, strict=True)}


def _simulate_part(part: _Part) -> Numbers:
    """Colony × kept quantity × January × run."""
    region, names, kept, moves, usual_young, first_run, runs = part
    seeds = np.array([local_seed(region["run.seed"], name) for name in names], np.int64)
    ties = Ties(
        seeds, own_weights(region, names), shared_luck(region, names, first_run, runs), moves, usual_young
    )
    scenarios = [region.colony(name) for name in names]
    recording = run_colonies(scenarios, ties, kept, first_run=first_run, runs=runs, threads=1)
    return recording.yearly.reshape(len(names), len(kept), -1, runs)
