"""Running a region beside paired runs that do nothing: shared process noise, movement and the results."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict
from functools import cached_property, partial, reduce
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from penguin_sd.analysis.batches import BLOCK, Batches
from penguin_sd.analysis.calibration.counts import CountKind
from penguin_sd.analysis.forecast.colony import COUNTED, as_counted
from penguin_sd.analysis.goals import MEASURES, check_measure
from penguin_sd.analysis.trials import Gain, gain_shares
from penguin_sd.errors import InputError
from penguin_sd.model.declaration import Numbers, Schedule
from penguin_sd.model.engine import CORES, run_kernel, share_out
from penguin_sd.model.kernel.state import LANES, Ties
from penguin_sd.model.parameters import ACTIONS, CAN_BE_LOST
from penguin_sd.model.simulation import spread
from penguin_sd.region.region import (
    ALREADY_COUNTED,
    DEGREES,
    EVERYWHERE,
    MOVING_REACH,
    MOVING_SHARE,
    NEARBY,
    SECTIONS,
    SHARED_REACH,
    Region,
    distances_km,
    identity,
)

# --- Each colony's own luck, and the part of its unexplained change that it shares with others.
#
# Neither depends on which other colonies the region has. The shared part is read from one field of luck that covers
# the Earth: a draw that is the same everywhere, and a wave of random height, length and direction. At any one place
# the wave's height is a standard normal number, and at two places d apart it correlates exp(−d / reach). So every
# colony keeps the band that it was fitted with, and no set of places can ask for correlations that are impossible.

_SEEDS = 10**15
_DRAWS = 7
_MOST_BLOCKS_AT_ONCE = 32
"""The draws for more would crowd the processor's cache."""

Luck = NDArray[np.float32]
"""Single precision is ample for luck, and several times quicker."""


def local_seed(seed: int, name: str) -> int:
    """The seed of a colony's local luck, which is a valid "run.seed"."""
    return int.from_bytes(hashlib.sha256(f"{seed} {identity(name)}".encode()).digest()[:8]) % _SEEDS


def own_weights(region: Region, names: Sequence[str]) -> Numbers:
    """What each colony's own draws are multiplied by, so that with the shared part their variance is 1."""
    shared = region[EVERYWHERE] + region[NEARBY] * np.array([name in region.places for name in names])
    return np.asarray(np.sqrt(np.maximum(1 - shared, 0)))


def shared_luck(region: Region, names: Sequence[str], first_run: int, runs: int, threads: int = 1) -> Luck:
    """Colony × (the trend, then each January) × run. `first_run` is the first of a block."""
    luck = np.zeros((len(names), len(region.years) + 1, runs), np.float32)
    if region["run.random"] and (region[EVERYWHERE] or region[NEARBY]):
        points = [place.point_km.tolist() if (place := region.places.get(name)) else None for name in names]
        size = LANES * min(math.ceil(runs / LANES / threads), _MOST_BLOCKS_AT_ONCE)

        def draw(column: int) -> None:
            _draw_shared_luck(luck[..., column : column + size], region, points, first_run + column)

        share_out(draw, range(0, runs, size), threads)
    return luck


def _draw_shared_luck(luck: Luck, region: Region, points: list[Any], first_run: int) -> None:
    """Fill in some runs' luck at these points in space. A colony with no place has None."""
    runs = luck.shape[-1]
    # A stream for each block, with the years outermost, so that more runs or years leave the others as they were.
    blocks = range(first_run // LANES, -(-(first_run + runs) // LANES))
    streams = (np.random.Generator(np.random.PCG64([region["run.seed"], block])) for block in blocks)
    shape = (luck.shape[1], _DRAWS, LANES)
    draws = np.concatenate([each.standard_normal(shape, np.float32) for each in streams], axis=-1)
    everywhere, crest, slope, length, *direction = draws[..., :runs].swapaxes(0, 1)
    everywhere = math.sqrt(region[EVERYWHERE]) * everywhere
    height, phase = np.sqrt(region[NEARBY] * (crest**2 + slope**2)), np.arctan2(slope, crest)
    # Wave numbers with a Cauchy distribution give the exponential correlation.
    per_km = np.array(direction) / (region[SHARED_REACH] * np.maximum(abs(length), 1e-4))
    for own, point in zip(luck, points, strict=True):
        if point:
            x, y, z = point
            own[:] = everywhere + height * np.cos(phase + (x * per_km[0] + y * per_km[1] + z * per_km[2]))
        else:
            own[:] = everywhere


# --- Where young birds settle.

_LEAST_WEIGHT = 0.01
"""A colony that would get under a hundredth of what the nearest gets is out of reach."""


def moving_shares(region: Region, names: tuple[str, ...] | None = None) -> Numbers:
    """From × to: the share of the birds that turn one which settle there. The colonies are in the order of `names`."""
    names = names or region.names
    shares = np.zeros((len(names), len(names)))
    if len(placed := [index for index, name in enumerate(names) if name in region.places]) > 1:
        distances = distances_km([region.places[names[index]] for index in placed])
        np.fill_diagonal(distances, np.inf)
        # Measured from the nearest, so that the weights of far colonies do not all round to zero.
        weights = np.exp((distances.min(axis=1, keepdims=True) - distances) / region[MOVING_REACH])
        weights[weights < _LEAST_WEIGHT] = 0
        shares[np.ix_(placed, placed)] = region[MOVING_SHARE] * weights / weights.sum(axis=1, keepdims=True)
    for home, name in enumerate(names):
        if name in region.moves:
            shares[home] = [region.moves[name].get(away, 0) for away in names]
    return shares


def reached_from(region: Region, starts: Collection[str], shares: Numbers) -> tuple[str, ...]:
    """These colonies, and all that their birds or the birds' offspring can come to by the `moving_shares`."""
    reached = np.array([name in starts for name in region.names])
    while (further := reached | (shares[reached] > 0).any(axis=0)).sum() > reached.sum():
        reached = further
    return tuple(compress(region.names, reached))


# --- A region's futures, read each January.

MOVERS = ("young_left", "young_arrived")
_BAND = ("p05", "p25", "median", "p75", "p95")


class RegionResults:
    """What `simulate_region` returns. Wherever a colony's name is asked for, None is all of them together."""

    def __init__(
        self, region: Region, yearly: dict[str, dict[str, Numbers]], nothing: RegionResults | None = None
    ) -> None:
        self.region, self._held, self._nothing = region, yearly, nothing
        self._totals: dict[str, Numbers] = {}
        self._spreads: dict[tuple[str | None, str], dict[str, Numbers]] = {}

    def __repr__(self) -> str:
        region = self.region
        return f"<Results of {region.name!r}: {len(region.names)} colonies, {region['run.runs']:,} runs>"

    @property
    def nothing(self) -> RegionResults:
        """The same futures with no action taken."""
        return self._nothing or self

    @property
    def measures(self) -> tuple[str, ...]:
        """Those that are held."""
        return tuple(measure for measure in MEASURES if measure in next(iter(self._held.values())))

    def colony(self, name: str | None, measure: str = "pairs") -> Numbers:
        """Year × future."""
        check_measure(measure)
        if measure not in self.measures:
            raise InputError(
                f"So large a study holds only its own measure. For {measure}, use simulate_region."
            )
        return self.total(measure) if name is None else self._held[self.region.name_of(name)][measure]

    def total(self, measure: str = "pairs") -> Numbers:
        """Year × future, of all the colonies together."""
        if measure not in self._totals:
            first, *others = (self.colony(name, measure) for name in sorted(self.region.names))
            self._totals[measure] = sum(others, first)
        return self._totals[measure]

    def movers(self, name: str) -> tuple[Numbers, Numbers]:
        """Year × future: the young that left a colony in the December before, and those that arrived.

        Where the trends already hold the movement, these are the movers beyond those of doing nothing.
        """
        own, none = self.yearly[self.region.name_of(name)], np.zeros_like(self.colony(name))
        return own.get(MOVERS[0], none), own.get(MOVERS[1], none)

    @cached_property
    def yearly(self) -> dict[str, dict[str, Numbers]]:
        """Each colony's quantities, as year × future. Few callers want the movers, so these are simulated anew."""
        if not self._nothing and self.region[ALREADY_COUNTED]:
            return self._held
        names = _reached(self.region) if self._nothing else self.region.names
        movers = _run(self.region, names, self._nothing, MOVERS, None)
        return {name: movers.get(name, {}) | own for name, own in self._held.items()}

    def as_paired_runs_of(self, plan: Region) -> RegionResults:
        """These runs of doing nothing, for a plan that differs only in its actions or in what they alone read."""
        return RegionResults(plan.doing_nothing(), self._held)

    def spread(self, name: str | None = None, measure: str = "pairs") -> dict[str, Numbers]:
        """Each year's min, p05, p25, median, p75, p95, max and mean."""
        if (name, measure) not in self._spreads:
            self._spreads[name, measure] = spread(self.colony(name, measure))
        return self._spreads[name, measure]

    def sum_of_middles(self, measure: str = "pairs") -> Numbers:
        """Each year's sum of the colonies' medians. With wide futures it lies well under the total's median."""
        return np.asarray(sum(self.spread(name, measure)["median"] for name in self.region.names))

    def gains(self, name: str | None = None, measure: str = "pairs") -> Numbers:
        """Each future's gain over its paired run in the last January, as a share of that run's count."""
        return gain_shares(self.colony(name, measure)[-1], self.nothing.colony(name, measure)[-1])

    def gain(self, name: str | None = None, measure: str = "pairs") -> Gain:
        """The middle future's gain as its `share`, with the `low` and `high` that hold 9 in 10."""
        return Gain.of(self.gains(name, measure))

    def birds_gained(self, share: float, name: str | None = None, measure: str = "pairs") -> float:
        """A gain as birds or pairs in the last January of the middle future."""
        return share * float(self.nothing.spread(name, measure)["median"][-1])

    def trend(self, name: str | None = None, measure: str = "pairs") -> float:
        """The middle future's change in a year while it has birds, as a share: −0.03 is a loss of 3% a year."""
        middle = self.spread(name, measure)["median"]
        years = max(len(np.trim_zeros(middle, "b")) - 1, 1)
        return float((middle[years] / middle[0]) ** (1 / years) - 1) if middle[0] > 0 else 0.0

    def _lost(self, name: str) -> NDArray[np.bool_]:
        """Year × future. A study that holds only adults counts fewer than two as no pair."""
        return self.colony(name) == 0 if "pairs" in self.measures else self.colony(name, "adults") < 2

    def p_lost(self, name: str | None = None) -> dict[int, float]:
        """For each year, the share of futures in which a colony is lost; with None, in which all of them are.

        It is empty unless "colony_loss.enabled" is on, as it is in every fit.
        """
        return self._share_lost(self.region.names if name is None else [name], np.logical_and)

    def p_any_lost(self) -> dict[int, float]:
        """For each year, the share of futures in which at least one colony is lost."""
        return self._share_lost(self.region.names, np.logical_or)

    def _share_lost(self, names: Sequence[str], join: np.ufunc) -> dict[int, float]:
        if not all(self.region.colony(name)[CAN_BE_LOST] for name in names):
            return {}
        lost = reduce(join, map(self._lost, names))
        return dict(zip(self.region.years, lost.mean(axis=1).tolist(), strict=True))

    def summary(self, measure: str = "pairs") -> dict[str, Any]:
        """The `colonies` and their `total`, as plain data."""
        region = self.region
        total = self._outcome(None, measure) | {"sum_of_medians": float(self.sum_of_middles(measure)[-1])}
        return {
            "region": region.name,
            "measure": measure,
            "runs": region["run.runs"],
            "seed": region["run.seed"],
            "start_year": region.years[0],
            "end_year": region.years[-1],
            **{key: {each.name: region[each.key] for each in SECTIONS[key].parameters} for key in SECTIONS},
            "colonies": [self.of_colony(name, measure) for name in region.names],
            "total": total | {"p_any_lost": _by_year(self.p_any_lost())},
        }

    def of_colony(self, name: str, measure: str) -> dict[str, Any]:
        """One of the summary's colonies."""
        taken = {key: value for key, value in self.region.colony(name).changes.items() if key in ACTIONS}
        return {
            "name": name,
            **dict(zip(DEGREES, self.region.places.get(name, (None, None)), strict=True)),
            "actions": {
                key: _by_year(value) if isinstance(value, Schedule) else value for key, value in taken.items()
            },
            **self._outcome(name, measure),
        }

    def _outcome(self, name: str | None, measure: str) -> dict[str, Any]:
        def band(results: RegionResults, index: int) -> dict[str, float]:
            return {edge: float(results.spread(name, measure)[edge][index]) for edge in _BAND}

        return {
            "start": band(self, 0),
            "final": band(self, -1),
            "doing_nothing": band(self.nothing, -1),
            "gain": asdict(self.gain(name, measure)),
            "yearly_change": self.trend(name, measure),
            "by_year": [{"year": year, **band(self, index)} for index, year in enumerate(self.region.years)],
            "p_lost": _by_year(self.p_lost(name)),
        }


def _by_year(values: Mapping[int, float]) -> dict[str, float] | None:
    return {str(year): value for year, value in values.items()} or None


# --- Running a region, and its paired runs that do nothing.

_YOUNG = "birds"
"""Its first row, which is the one that is kept, is the birds aged one."""
_LUCK = "shared_luck"
"""It is kept beside the yearly quantities, so that every plan meets it without drawing it again."""
# Each part lays out every colony afresh, which is worth a few blocks.
_FEWEST_BLOCKS_A_PART = 12
_Part = tuple[int, int, Numbers, Luck | None]
"""Some runs: the first, how many, and their paired runs' young birds and shared luck, where those are needed."""


def simulate_region(region: Region, *, executor: Executor | None = None) -> RegionResults:
    """Run a region's colonies together, and beside each future a paired run in which nothing is done.

    Args:
        region: The colonies, with the actions to take at each.
        executor: Where to run, such as a Dask client's `get_executor()`. By default this machine's threads. It
            never changes a result.

    Returns:
        The futures. `summary()` is what `penguin-sd region --json` prints. `total(measure)` and
        `colony(name, measure)` give years × futures of "pairs" or "adults", `gain(name, measure)` what the actions
        add as a share of doing nothing, and `nothing` the paired runs' results.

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

    With `only`, no other measure is held in memory.
    """
    nothing = region.doing_nothing()
    # Where the trends already hold the movement, doing nothing moves no bird on top of them.
    yearly = _run(nothing, region.names, None, (*([only] if only else MEASURES), _YOUNG), batches)
    return with_plan(RegionResults(nothing, yearly), region, batches)


def with_plan(nothing: RegionResults, plan: Region, batches: Batches | None = None) -> RegionResults:
    """The results of a plan whose paired runs are done."""
    if not plan.acting:
        return RegionResults(plan, nothing._held)
    changed = _run(plan, _reached(plan), nothing, nothing.measures, batches)
    return RegionResults(plan, nothing._held | changed, nothing)


def _reached(plan: Region) -> tuple[str, ...]:
    """The colonies to run again for a plan. Those that no action's birds reach are as in the paired runs."""
    if not plan[ALREADY_COUNTED] or len(plan.acting) == len(plan.names):
        return plan.names
    return reached_from(plan, plan.acting, moving_shares(plan))


def counts_ahead(region: Region, kind: CountKind, batches: Batches | None = None) -> dict[str, Numbers]:
    """For each colony, year × run: what a count would find with no action, in each year but the closing one."""
    yearly = _run(region.doing_nothing(), region.names, None, COUNTED[kind], batches)
    return {name: as_counted(kind, [own[key] for key in COUNTED[kind]]) for name, own in yearly.items()}


def _run(
    region: Region,
    names: tuple[str, ...],
    paired: RegionResults | None,
    kept: tuple[str, ...],
    batches: Batches | None,
) -> dict[str, dict[str, Any]]:
    """Each of these colonies' kept quantities, as January × run, and its shared luck."""
    # In the order of their names, so that the order in which they were given changes no rounding.
    every_name, names, runs = tuple(sorted(region.names)), tuple(sorted(names)), region["run.runs"]
    places = {name: index for index, name in enumerate(every_name)}
    among = [places[name] for name in names] if paired or not region[ALREADY_COUNTED] else []
    if not among or not (moves := moving_shares(region, every_name)[np.ix_(among, among)]).any():
        moves = np.empty((0, 0))

    simulate = partial(_simulate_part, region, names, kept, moves)

    def part(first: int, size: int) -> _Part:
        young, luck = np.empty((len(names), len(region.years), 0)), None
        if paired:
            colonies, these_runs = [paired._held[name] for name in names], np.s_[:, first : first + size]
            luck = np.array([each[_LUCK][these_runs] for each in colonies], np.float32)
            if region[ALREADY_COUNTED] and moves.size:
                young = np.array([each[_YOUNG][these_runs] for each in colonies])
        return first, min(size, runs - first), young, luck

    if batches:
        run_years_a_run = len(names) * region["run.years"]
        size = _runs_a_part(runs, run_years_a_run, batches)
        parts = [part(first, size) for first in range(0, runs, size)]
        outcomes = batches.map(simulate, parts, run_years_a_run * size)
        yearly, luck = (np.concatenate(each, axis=-1) for each in zip(*outcomes, strict=True))
    else:
        yearly, luck = simulate(part(0, runs), CORES)
    yearly.flags.writeable = luck.flags.writeable = False
    return {
        name: dict(zip(kept, yearly[index], strict=True))
        | {_LUCK: paired._held[name][_LUCK] if paired else luck[index]}
        for index, name in enumerate(names)
    }


def _runs_a_part(runs: int, run_years_a_run: int, batches: Batches) -> int:
    """Whole blocks, in equal parts, and as many parts for each worker."""
    blocks, workers = math.ceil(runs / BLOCK), batches.workers
    most_blocks = max(batches.run_years_a_task // (BLOCK * run_years_a_run), _FEWEST_BLOCKS_A_PART)
    return BLOCK * math.ceil(blocks / (workers * math.ceil(blocks / (workers * most_blocks))))


def _simulate_part(
    region: Region, names: Sequence[str], kept: Sequence[str], moves: Numbers, part: _Part, threads: int = 1
) -> tuple[Numbers, Luck]:
    """Colony × kept quantity × January × run, and the shared luck if it had to be drawn."""
    first_run, runs, usual_young, given = part
    luck = shared_luck(region, names, first_run, runs, threads) if given is None else given
    seeds = np.array([local_seed(region["run.seed"], name) for name in names], np.int64)
    ties = Ties(seeds, own_weights(region, names), luck, moves, usual_young)
    scenarios = [region.colony(name) for name in names]
    recording = run_kernel(scenarios, kept, ties=ties, first_run=first_run, runs=runs, threads=threads)
    return recording.yearly.reshape(len(names), len(kept), -1, runs), luck if given is None else luck[..., :0]
