"""The study of a region: where each action buys most, how a census's total was forecast before, and its summary."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from penguin_sd.analysis.batches import THREADS, Batches, check_work
from penguin_sd.analysis.calibration.counts import Counts, is_lost, skipped_seasons, without_skipped_seasons
from penguin_sd.analysis.forecast import backtest
from penguin_sd.analysis.forecast.colony import YEARS_AHEAD
from penguin_sd.analysis.goals import check_measure
from penguin_sd.analysis.ranking import ColonyRuns
from penguin_sd.analysis.trials import Gain, Option, PairedRuns, Step, Trial, acting_colonies
from penguin_sd.errors import InputError
from penguin_sd.model.declaration import Numbers, Range
from penguin_sd.model.evidence import CLOSURE_BASES, draws_its_worth
from penguin_sd.model.parameters import ACTIONS, CEILING_LIMITS, CLOSURE, CLOSURE_BASIS, MOST_RUN_YEARS_IN_APP
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.validation import is_number, quoted
from penguin_sd.region.census import GENERATION_YEARS, Census, Declines, declines, fit_colonies
from penguin_sd.region.region import ALREADY_COUNTED, DEGREES, EVERYWHERE, MOST_COLONIES, NEARBY, Region
from penguin_sd.region.simulation import (
    RegionResults,
    counts_ahead,
    moving_shares,
    reached_from,
    run_region,
    with_plan,
)
from penguin_sd.words import counted, percent

# --- Trying actions at the colonies, to find where each buys most for the whole.


def steps_of(region: Region) -> list[Step]:
    """The actions that a region takes."""
    return [
        Step(name, key) for name in region.acting for key in ACTIONS if key in region.colony(name).changes
    ]


def with_steps(region: Region, steps: Iterable[Step]) -> Region:
    """The region with these actions too, each in full from the coming year."""
    return with_colonies(region, acting_colonies(region.by_name, steps))


def with_colonies(region: Region, colonies: Mapping[str, Scenario]) -> Region:
    """The region with these scenarios in place of their namesakes."""
    return replace(region, colonies=list(map(colonies.get, region.names, region.colonies)))


@dataclass(frozen=True)
class RegionRuns(PairedRuns):
    nothing: RegionResults
    measure: str = "pairs"
    batches: Batches = THREADS

    @property
    def colonies(self) -> Mapping[str, Scenario]:
        return self.nothing.region.by_name

    def try_steps(self, plans: Sequence[Sequence[Step]]) -> list[Trial]:
        return self.try_plans([acting_colonies(self.colonies, steps) for steps in plans])

    def try_plans(self, plans: Sequence[Mapping[str, Scenario]]) -> list[Trial]:
        region = self.nothing.region
        check_trials(region, plans, self.batches)
        # A cluster's worker runs the paired runs again, which is quicker than sending them.
        work = partial(_try_plan, region if self.batches.executor else self.nothing, self.measure)
        tried = self.batches.stage(0, 1, "Trying each action").map(work, plans, region.run_years)
        unhelped = self.nothing.total(self.measure)[-1]
        # Varying the opinions behind the thesis's levers, as for one colony, would take six times as long.
        by_luck_alone = not all(map(draws_its_worth, region.colonies))
        return [Trial(total, unhelped, None, by_luck_alone, at_home) for total, at_home in tried]


def _try_plan(
    nothing: RegionResults | Region, measure: str, plan: Mapping[str, Scenario]
) -> tuple[Numbers, Gain]:
    """Each run's last total, and the gain at the plan's first colony."""
    paired = nothing if isinstance(nothing, RegionResults) else run_region(nothing)
    results = with_plan(paired, with_colonies(paired.region, plan))
    last = np.sum([results.colony(name, measure)[-1] for name in sorted(paired.region.names)], axis=0)
    return last, results.gain(next(iter(plan)), measure)


def check_trials(region: Region, acting: Sequence[Collection[str]], batches: Batches = THREADS) -> None:
    """`acting` has each trial's colonies. Only they, and those that their birds reach, are run again."""
    colonies = len(acting) * len(region.names)
    if region[ALREADY_COUNTED] and not batches.executor:
        shares, trials = moving_shares(region), Counter(map(tuple, acting))
        colonies = sum(count * len(reached_from(region, names, shares)) for names, count in trials.items())
    check_work(colonies * region["run.runs"] * region["run.years"], "Use fewer futures or colonies.")


def rank_actions(
    region: Region | Scenario, measure: str = "pairs", *, executor: Executor | None = None
) -> list[dict[str, Any]]:
    """Try each action alone, in full from the coming year, at one colony or at each colony of a region.

    Args:
        region: A region, or one colony's scenario. Any actions that it already takes are left out.
        measure: "pairs" or "adults". `run` uses adults for a colony with no counts of pairs, such as `baseline`.
        executor: Where to run, such as a Dask client's `get_executor()`. By default this machine's threads.

    Returns:
        The `ranking` that `penguin-sd run --json` and `region --rank --json` print, the largest gain first. Each
        entry has the `colony`, the `action`, the total's `gain` and the `gain_at_home` (a `share`, with its `low`
        and `high`), the `birds` gained, the `chance_best` among all the entries, and the `basis`. For a scenario,
        the gain is the ratio of size that `compare` gives for the same action, less 1.

    Example:
        >>> from penguin_sd import load_region, load_scenario, rank_actions
        >>> ranking = rank_actions(load_region().with_values({"run.runs": 96}))
        >>> len(ranking), ranking[0]["gain"]["share"] > ranking[-1]["gain"]["share"]
        (30, True)
        >>> rank_actions(load_scenario("robben"))[-1]["action"]
        'management.predator_control'
    """
    check_measure(measure)
    batches = Batches(executor=executor)
    if isinstance(region, Scenario):
        options = ColonyRuns.of(region, measure, batches).options()
    elif isinstance(region, Region):
        options = Study(region.doing_nothing(), measure=measure, batches=batches).options
    else:
        raise TypeError("rank_actions needs a Scenario or a Region, such as load_region().")
    return [option.summary() for option in options]


# --- Forecasts of a census's total, made from earlier years' counts and scored on the later ones.

METHODS = {"model": "Penguin SD", "unshared": "The same, with no change shared", "no_change": "No change"}
YEARS_BACK = range(25, 4, -2)
"""The census is fitted again this long before its last count."""
FEWEST_COLONIES = 4
"""A year has a total if this many colonies were counted in it, or half of a small census."""
_YEARS_OF_STEPS = 25


@dataclass(frozen=True)
class TotalBacktest:
    origins: tuple[int, ...]
    scores: dict[str, backtest.Score]
    """For each of the `METHODS`; empty if the counts are too few."""
    under_middle: int
    """How many of the totals fell under the middle of our forecast. About half should."""

    @property
    def sentence(self) -> str:
        if not self.scores:
            return "There are too few counts to test a forecast of the total."
        ours, rival = self.scores["model"], self.scores["no_change"]
        first, *later = self.origins
        years = f"each of {len(self.origins)} years, {first} to {later[-1]}" if later else first
        return (
            f"Made from the counts up to {years}, our “9 in 10” band held "
            f"{percent(ours.coverage[90])} of {counted(ours.counts, 'later totals')}, and the forecast did "
            f"{'better' if ours.score < rival.score else 'no better'} than “no change”. "
            f"{self.under_middle} of the totals fell under our middle figure, where half should. "
            "The totals overlap, so this is a weak test."
        )

    def summary(self) -> dict[str, Any]:
        found = {
            "origins": list(self.origins),
            "years_ahead": YEARS_AHEAD,
            "totals": self.scores["model"].counts if self.scores else 0,
            "under_middle": self.under_middle,
        }
        return found | {
            name: {"score": each.score, "coverage_90": each.coverage[90]}
            for name, each in self.scores.items()
        }


def backtest_total(census: Census, batches: Batches = THREADS) -> TotalBacktest:
    """Fit the whole census again at each origin, its shared change included, and score the next ten years.

    No later count is filled in: a year's total is that of the colonies counted in it, and so is its forecast.
    """
    origins = backtest.usual_origins(census.totalled, years_back=YEARS_BACK)
    cases: list[tuple[int, float, Numbers]] = []
    for index, origin in enumerate(origins):
        stage = batches.stage(index / len(origins), (index + 1) / len(origins), f"Testing from {origin}")
        cases += _cases(census, origin, stage)
    if not cases:
        return TotalBacktest((), {}, 0)
    made_in, totals, quantiles = map(np.array, zip(*cases, strict=True))
    scores = {name: backtest.score_of(totals, quantiles[:, index]) for index, name in enumerate(METHODS)}
    under_middle = np.log(totals) < quantiles[:, 0, len(backtest.LEVELS) // 2]
    return TotalBacktest(tuple(np.unique(made_in).tolist()), scores, int(under_middle.sum()))


def _cases(census: Census, origin: int, batches: Batches) -> Iterator[tuple[int, float, Numbers]]:
    """For each later year: the origin, the total, and `METHODS` × the quantiles of its logarithm."""
    colonies = [counts for counts in census.counts if counts.colony not in census.left_out]
    known = [early for counts in colonies if (early := counts.between(None, origin))]
    living = [without_skipped_seasons(counts) for counts in known if not is_lost(counts)]
    years = sorted({year for counts in living for year, _ in counts.by_year})
    if len(years) < backtest.FEWEST_COUNTS or len(living) > MOST_COLONIES:
        return
    earlier = fit_colonies(known, places=census.region.places, batches=batches)
    last_counts = {counts.colony: counts.values[-1] for counts in earlier.totalled if not is_lost(counts)}
    today, usual = set(census.region.names), min(census.region.names)
    limits = {
        f"{name}:{key}": census.region.colony(name if name in today else usual)[key]
        for name in earlier.region.names
        for key in ("ceiling.enabled", *CEILING_LIMITS)
    }
    start = earlier.region.years[0]
    model = earlier.with_values(limits | {"run.years": origin + YEARS_AHEAD + 1 - start}).region
    unshared = model.with_values({EVERYWHERE: 0, NEARBY: 0})
    futures = [counts_ahead(region, census.kind, batches) for region in (model, unshared)]
    later = {each.colony: dict(each.by_year) for each in census.totalled if each.colony in last_counts}
    past = _past_totals(earlier, years[-_YEARS_OF_STEPS:])
    for year in range(origin + 1, origin + YEARS_AHEAD + 1):
        names = [name for name in later if year in later[name]]
        total = sum(later[name][year] for name in names)
        if total >= 1 and len(names) >= min(FEWEST_COLONIES, math.ceil(len(last_counts) / 2)):
            runs = np.array([sum(found[name][year - start] for name in names) for found in futures])
            # A random walk with the steps of the past total, from the last counts of these colonies.
            walk = backtest.random_walk(past, [year]) - np.log(past.values[-1])
            no_change = walk + np.log(sum(last_counts[name] for name in names))
            yield origin, total, np.vstack([backtest.log_quantiles(runs), no_change])


def _past_totals(census: Census, years: Sequence[int]) -> Counts:
    """Each year's sum of the counts, with a colony's gaps bridged by straight lines."""
    totals = sum(np.interp(years, counts.years, counts.values) for counts in census.totalled)
    return Counts("Total", census.kind, tuple(zip(years, np.maximum(totals, 1).tolist(), strict=True)))


# --- All that is reported of a region, each part worked out when it is first asked for.


GENERATIONS = Range(1, 33)
"""The Red List looks 100 years ahead at most."""


def check_generation(years: object) -> None:
    if not is_number(years, GENERATIONS, whole=True):
        raise InputError(f"A generation is {quoted(years)} years, but must be a whole number {GENERATIONS}.")


class Rival(NamedTuple):
    """The answer on one basis of closure."""

    gain: Gain
    """The plan's."""
    best: Option


@dataclass(frozen=True, eq=False)
class Study:
    """What `fit_census` returns. `summary()` is what `penguin-sd region --counts FILE --json` prints.

    Attributes:
        region: The colonies that are run on. Pass it to `simulate_region`, with any actions.
        census: The counts that they were fitted to, if any.
        generation_years: The length of a generation, for the decline.
        measure: "pairs" or "adults".
        batches: Where the work runs.
    """

    region: Region
    census: Census | None = None
    generation_years: int = GENERATION_YEARS
    measure: str = "pairs"
    batches: Batches = THREADS

    def __post_init__(self) -> None:
        check_generation(self.generation_years)
        check_measure(self.measure)

    def __repr__(self) -> str:
        return f"<Study of {self.region.name!r}>"

    @cached_property
    def results(self) -> RegionResults:
        """The futures of the region."""
        is_large = self.region.run_years > MOST_RUN_YEARS_IN_APP
        return run_region(self.region, self._cluster_batches, self.measure if is_large else None)

    @property
    def _cluster_batches(self) -> Batches | None:
        """None unless there is one: a single run is quickest on the threads that simulations share."""
        return self.batches if self.batches.executor else None

    @cached_property
    def options(self) -> list[Option]:
        """Every action at every colony, the one that buys most first."""
        # A ranking that is past the limit is refused before even doing nothing is run.
        check_trials(self.region, [[name] for name in self.region.names] * len(ACTIONS), self.batches)
        return RegionRuns(self.results.nothing, self.measure, self.batches).options()

    @cached_property
    def rivals(self) -> dict[str, Rival]:
        """The plan's gain and the best single action, with each basis of closure at every colony."""
        others, found = [each for each in self.options if each.action != CLOSURE], {}
        for basis in CLOSURE_BASES:
            plan = self.region.with_values({CLOSURE_BASIS: basis})
            # Doing nothing never reads the basis, so its futures serve.
            nothing = self.results.nothing.as_paired_runs_of(plan)
            closures = RegionRuns(nothing, self.measure, self.batches).options([CLOSURE])
            gain = with_plan(nothing, plan, self._cluster_batches).gain(None, self.measure)
            found[basis] = Rival(gain, max(closures + others, key=lambda option: option.gain.share))
        return found

    @cached_property
    def declines(self) -> Declines | None:
        """Over three generations, past and ahead. None without a census."""
        return declines(self.census, self.generation_years, self._cluster_batches) if self.census else None

    @cached_property
    def backtest(self) -> TotalBacktest | None:
        """Of the total. None without a census."""
        return backtest_total(self.census, self.batches) if self.census else None

    def summary(self) -> dict[str, Any]:
        """The `colonies` and their `total`; from a census, also the `decline` and the total's `backtest`."""
        found = self.results.summary(self.measure)
        if not (self.census and self.declines and self.backtest):
            return found
        # A colony that is not run on has the same keys as one that is, and no birds.
        name, zeros = self.region.names[0], {self.measure: np.zeros((len(self.region.years), 1))}
        empty = RegionResults(self.region.doing_nothing(), {name: zeros}).of_colony(name, self.measure)
        empty |= dict.fromkeys(DEGREES)
        known = dict.fromkeys(self.census.left_out, empty | {"p_lost": None})
        known |= {colony["name"]: colony for colony in found["colonies"]}
        return found | {
            "colonies": [
                known.get(counts.colony, empty)
                | {"name": counts.colony, "status": self.census.status(counts), "counts": len(counts)}
                | {"last_count": {"year": counts.last_year, "count": counts.by_year[-1][1]}}
                | {"skipped_seasons": skipped_seasons(counts)}
                for counts in self.census.counts
            ],
            "decline": self.declines.summary(),
            "backtest": self.backtest.summary(),
            "notes": [*self.census.doubts, *self.census.notes],
        }

    def with_values(self, values: dict[str, Any]) -> "Study":
        """The same with the region changed, as by `Region.with_values`. The colonies are not fitted again."""
        census = self.census and self.census.with_values(values)
        region = census.region if census else self.region.with_values(values)
        return replace(self, region=region, census=census)
