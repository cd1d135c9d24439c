"""Searching the yearly schedules of the levers that a budget of effort points allows, for the `plan` command."""

import math
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from penguin_sd.analysis.batches import Batches, finals, run_years
from penguin_sd.analysis.costs import pareto_front
from penguin_sd.analysis.goals import Effort, Goal
from penguin_sd.model.declaration import Numbers
from penguin_sd.model.evidence import is_fitted
from penguin_sd.model.scenario import Scenario, only_turning_points

# --- Every plan that a budget allows: for each period and lever, one rung on a ladder of strengths.

FINEST_STEP = 0.05
MOST_PERIODS = 30
"""A longer run is planned in periods of several years."""

Rungs = NDArray[np.int64]
"""A plan: period × lever. Rung 0 leaves the lever off."""
Strengths = Mapping[str, Mapping[int, float]]
"""Each lever's strength in each year of the run."""


def with_strengths(untouched: Scenario, strengths: Strengths) -> Scenario:
    return untouched.with_values({lever: only_turning_points(each, 0) for lever, each in strengths.items()})


@dataclass(frozen=True)
class Space:
    untouched: Scenario
    effort: Effort
    step: float = FINEST_STEP
    """Between the rungs of a ladder."""
    idle_years: int = 0
    """The run's first years, which lie before the plan begins."""

    @cached_property
    def ladders(self) -> dict[str, list[float]]:
        """For each lever, the strengths that a year's budget can pay for."""
        strengths = sorted({min(round(count * self.step, 9), 1.0) for count in range(int(1 / self.step) + 2)})
        return {
            lever: [strength for strength in strengths if self.effort.allows(cost * strength)]
            for lever, cost in self.effort.costs.items()
        }

    @cached_property
    def prices(self) -> list[Numbers]:
        """For each lever, what each rung costs for a year."""
        return [cost * np.array(self.ladders[lever]) for lever, cost in self.effort.costs.items()]

    @cached_property
    def period_years(self) -> NDArray[np.int64]:
        years = self.untouched["run.years"] - self.idle_years
        return np.bincount(np.arange(years) // math.ceil(years / MOST_PERIODS))

    def nothing(self) -> Rungs:
        return np.zeros((len(self.period_years), len(self.ladders)), np.int64)

    def price(self, rungs: NDArray[np.int64]) -> Any:
        """What a year costs: for one period's rungs, or for each period of a plan."""
        return sum(prices[rungs[..., column]] for column, prices in enumerate(self.prices))

    def cost(self, rungs: Rungs) -> float:
        """Rounded, so that plans of equal cost compare as equal."""
        return round(float(self.price(rungs) @ self.period_years), 6)

    def strengths(self, rungs: Rungs) -> Strengths:
        by_year = np.repeat(rungs, self.period_years, axis=0).T.tolist()
        start, idle = self.untouched.start_year, [0] * self.idle_years
        return {
            lever: {year: ladder[rung] for year, rung in enumerate(idle + climbed, start)}
            for (lever, ladder), climbed in zip(self.ladders.items(), by_year, strict=True)
        }


# --- The plans that buy the most for their effort, if the gains of single choices simply added up.
#
# They nearly do, on a logarithmic scale. So this is a knapsack, solved by merging Pareto fronts.

_MOST_POINTS = 300
_MOST_ALTERNATIVES = 30

Gains = Sequence[Numbers]
"""For each lever, period × rung: the rise in the logarithm of the mean final colony."""


class Front(NamedTuple):
    """Choices in order of cost, each gaining more than the one before."""

    costs: Numbers
    gains: Numbers
    rungs: NDArray[np.int64]
    """A row for each choice."""

    def joined(self, other: "Front", most_cost: float = np.inf) -> "Front":
        costs = np.add.outer(self.costs, other.costs).ravel().round(9)
        gains = np.add.outer(self.gains, other.gains).ravel()
        order = pareto_front(costs, gains, most_cost + 1e-9)
        order = order[_thinned(costs[order], gains[order])]
        mine, others = np.divmod(order, len(other.costs))
        return Front(costs[order], gains[order], np.hstack([self.rungs[mine], other.rungs[others]]))


_EMPTY = Front(np.zeros(1), np.zeros(1), np.zeros((1, 0), np.int64))


def _spaced(count: int, most: int) -> NDArray[np.int64]:
    """Evenly spaced positions that include the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


def _thinned(costs: Numbers, gains: Numbers) -> NDArray[np.int64]:
    """The ends of a front, and from each stretch between them the point that stands out most above its chord."""
    if len(costs) <= _MOST_POINTS:
        return np.arange(len(costs))
    edges = _spaced(len(costs), _MOST_POINTS)
    stretch = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    above_chord = (gains - np.interp(costs, costs[edges], gains[edges]))[:-1]
    return np.unique(np.r_[0, np.lexsort((-above_chord, stretch))[edges[:-1]], len(costs) - 1])


def _menu(space: Space, gains: Gains, period: int, fixed: Mapping[int, int]) -> Front:
    """What is worth doing in one period."""
    menu = _EMPTY
    for column, prices in enumerate(space.prices):
        rungs = np.array([fixed[column]]) if column in fixed else np.arange(len(prices))
        choices = Front(prices[rungs], gains[column][period, rungs], rungs[:, None])
        menu = menu.joined(choices, space.effort.budget)
    return menu._replace(costs=menu.costs * space.period_years[period])


def frontier(space: Space, gains: Gains, fixed: Mapping[int, int] | None = None) -> list[Rungs]:
    """From the cheapest plan to the strongest. `fixed` holds some levers, by column, at one rung."""
    menus = (_menu(space, gains, period, fixed or {}) for period in range(len(space.period_years)))
    return list(reduce(Front.joined, menus, _EMPTY).rungs.reshape(-1, *space.nothing().shape))


def _alternatives(space: Space, gains: Gains, period: int) -> list[NDArray[np.int64]]:
    """Every affordable choice where there are few: one that is poor on average may save the futures that decide."""
    counts = [len(prices) for prices in space.prices]
    if math.prod(counts) <= _MOST_ALTERNATIVES:
        return [choice for choice in np.argwhere(np.ones(counts)) if space.effort.allows(space.price(choice))]
    menu = _menu(space, gains, period, {})
    return list(menu.rungs[_spaced(len(menu.costs), _MOST_ALTERNATIVES)])


def _neighbours(space: Space, gains: Gains, plan: Rungs, count: int, no_dearer: bool) -> list[Rungs]:
    """The most promising plans that differ from this one in one period or two."""
    # Each is a period, its new rungs, and the cost and gain that they add.
    # The first changes nothing, so its pairs are the changes to one period.
    changes = [(-1, plan[0], 0.0, 0.0)]
    for period, (held, years) in enumerate(zip(plan, space.period_years, strict=True)):
        for choice in _alternatives(space, gains, period):
            if (choice != held).any():
                swaps = zip(gains, choice, held, strict=True)
                gained = sum(gain[period, new] - gain[period, old] for gain, new, old in swaps)
                changes.append((period, choice, (space.price(choice) - space.price(held)) * years, gained))
    periods, choices, extra_costs, extra_gains = map(np.array, zip(*changes, strict=True))
    possible = np.less.outer(periods, periods)
    if no_dearer:
        possible &= np.add.outer(extra_costs, extra_costs) < 1e-6
    pairs = np.argwhere(possible)
    found = []
    for pair in pairs[np.argsort(-extra_gains[pairs].sum(axis=1), kind="stable")[:count]]:
        found.append(plan.copy())
        found[-1][periods[pair[pair > 0]]] = choices[pair[pair > 0]]
    return found


# --- Searching the plans: measure each single choice, solve the knapsack, then check and improve by simulation.

FIRST_SEARCH_RUN = 10**9
"""The search lives futures that no scenario reaches, so the scenario's own stay fresh for scoring."""
_NO_BIRDS = 1e-30
"""Added to a count, it keeps a lost colony's logarithm finite."""
_FEWEST_NEIGHBOURS, _MOST_NEIGHBOURS = 40, 400
_RUN_YEARS_A_MOVE = 200_000
_MOST_MOVES = 6


class Outcome(NamedTuple):
    mean: float
    """The `average_count`."""
    assured: float
    """The count that the needed share of the futures reach."""


def average_count(scenario: Scenario, counts: Numbers) -> float:
    """What a plan is to raise. By the geometric mean, a gain of 1% counts the same in every future."""
    return float(np.exp(np.log(counts + _NO_BIRDS).mean()) if is_fitted(scenario) else counts.mean())


def _outcome(space: Space, measure: str, futures_needed: int, rungs: Rungs) -> Outcome:
    colony = finals(with_strengths(space.untouched, space.strengths(rungs)), measure, FIRST_SEARCH_RUN)
    return Outcome(average_count(space.untouched, colony), float(np.sort(colony)[-futures_needed]))


def share_needed(chance: float, runs: int) -> float:
    """Two standard errors to spare, or the cheapest plan would fall short in every second fresh sample."""
    return min(chance + 2 * math.sqrt(chance * (1 - chance) / runs), 1.0)


class Search:
    """Every plan meets the same futures, so a difference between two plans is never luck alone."""

    def __init__(self, space: Space, goal: Goal, chance: float, batches: Batches) -> None:
        """Find the `strongest` plan, which has the largest mean final colony, and the `gains` around it."""
        self.space, self._goal = space, goal
        runs = space.untouched["run.runs"]
        self._work = partial(_outcome, space, goal.measure, math.ceil(share_needed(chance, runs) * runs))
        self.tried: dict[bytes, Outcome] = {}
        plans = [space.nothing()]
        # Gains shift a little once the colony is helped, so they are measured again around the first answer.
        for stage in (batches.stage(0, 0.4), batches.stage(0.4, 0.8)):
            self.gains = self._measure(plans[-1], stage)
            plans.append(frontier(space, self.gains)[-1])
        self.strongest = self._climb(plans, lambda outcome: outcome.mean, batches.stage(0.8, 1))

    def outcomes(self, plans: Sequence[Rungs], batches: Batches) -> list[Outcome]:
        new = {plan.tobytes(): plan for plan in plans if plan.tobytes() not in self.tried}
        outcomes = batches.map(self._work, list(new.values()), run_years(self.space.untouched))
        self.tried.update(zip(new, outcomes, strict=True))
        return [self.tried[plan.tobytes()] for plan in plans]

    def cheapest(self, batches: Batches) -> Rungs | None:
        """The plan of least effort that meets the goal with the chance, if any does."""
        settling, above, safest = batches.stage(0, 0), self._goal.above, self.strongest

        def meets(plan: Rungs) -> bool:
            return self.outcomes([plan], settling)[0].assured > above

        if meets(self.space.nothing()):
            return self.space.nothing()
        if not meets(safest):
            safest = self._climb([safest], lambda outcome: outcome.assured, settling)
        if not meets(safest):
            return None
        plans = [*frontier(self.space, self.gains), safest]
        start = plans[bisect_left(plans, True, hi=len(plans) - 1, key=meets)]
        return self._climb([start], lambda outcome: outcome.assured > above, batches, no_dearer=True)

    def _measure(self, around: Rungs, batches: Batches) -> Gains:
        """Each lever in each period off, half way and at its most, with all else held."""
        gains = []
        for column, ladder in enumerate(self.space.ladders.values()):
            rungs = sorted({0, len(ladder) // 2, len(ladder) - 1})
            probes = np.tile(around, (len(around), len(rungs), 1, 1))
            for period in range(len(around)):
                probes[period, :, period, column] = rungs
            stage = batches.stage(column / around.shape[1], (column + 1) / around.shape[1])
            means = [outcome.mean for outcome in self.outcomes(list(np.concatenate(probes)), stage)]
            logs = np.log(np.reshape(means, (-1, len(rungs))) + _NO_BIRDS)
            rows = np.array([np.interp(ladder, np.take(ladder, rungs), row) for row in logs])
            gains.append(rows - rows[:, :1])
        return gains

    def _climb(
        self,
        starts: list[Rungs],
        worth: Callable[[Outcome], float],
        batches: Batches,
        no_dearer: bool = False,
    ) -> Rungs:
        """Move to the best neighbour until none is better. At equal worth the cheaper wins, then the safer."""

        def best_of(plans: Sequence[Rungs], stage: Batches) -> Rungs:
            ranks = [
                (worth(outcome), -self.space.cost(plan), outcome.assured)
                for plan, outcome in zip(plans, self.outcomes(plans, stage), strict=True)
            ]
            return plans[ranks.index(max(ranks))]

        affordable = _RUN_YEARS_A_MOVE // run_years(self.space.untouched)
        count = min(max(affordable, _FEWEST_NEIGHBOURS), _MOST_NEIGHBOURS)
        plan = best_of(starts, batches.stage(0, 0))
        for move in range(_MOST_MOVES):
            nearby = _neighbours(self.space, self.gains, plan, count, no_dearer)
            better = best_of([plan, *nearby], batches.stage(move / _MOST_MOVES, (move + 1) / _MOST_MOVES))
            if better is plan:
                break
            plan = better
        return plan
