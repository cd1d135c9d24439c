"""The plans that buy the most for their effort, if the gains of single choices simply added up.

They nearly do, on a logarithmic scale. So this is a knapsack, solved by merging Pareto fronts.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from penguin_sd.analysis.plans.space import Rungs, Space
from penguin_sd.model.values import Numbers

_MOST_POINTS = 300
_MOST_ALTERNATIVES = 30
_NO_GAIN = 1e-12

Gains = Sequence[Numbers]
"""For each control, period × rung: the rise in the logarithm of the mean final colony."""


@dataclass(frozen=True)
class Front:
    """Choices in order of cost, each gaining more than the one before."""

    costs: Numbers
    gains: Numbers
    rungs: NDArray[np.int64]
    """A row for each choice."""

    def joined(self, other: "Front", most_cost: float = np.inf) -> "Front":
        costs = np.add.outer(self.costs, other.costs).ravel().round(9)
        gains = np.add.outer(self.gains, other.gains).ravel()
        order = np.lexsort((-gains, costs))
        order = order[costs[order] <= most_cost + 1e-9]
        best_so_far = np.maximum.accumulate(gains[order])
        order = order[np.r_[True, best_so_far[1:] > best_so_far[:-1] + _NO_GAIN]]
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
        menu = menu.joined(
            Front(prices[rungs], gains[column][period, rungs], rungs[:, None]), space.effort.budget
        )
    return Front(menu.costs * space.period_years[period], menu.gains, menu.rungs)


def frontier(space: Space, gains: Gains, fixed: Mapping[int, int] | None = None) -> list[Rungs]:
    """From the cheapest plan to the strongest. `fixed` holds some controls, by column, at one rung."""
    menus = (_menu(space, gains, period, fixed or {}) for period in range(len(space.period_years)))
    return list(reduce(Front.joined, menus, _EMPTY).rungs.reshape(-1, *space.nothing().shape))


def _alternatives(space: Space, gains: Gains, period: int) -> list[NDArray[np.int64]]:
    """Every affordable choice where there are few: one that is poor on average may save the futures that decide."""
    counts = [len(ladder) for ladder in space.ladders]
    if math.prod(counts) <= _MOST_ALTERNATIVES:
        return [choice for choice in np.argwhere(np.ones(counts)) if space.effort.allows(space.price(choice))]
    menu = _menu(space, gains, period, {})
    return list(menu.rungs[_spaced(len(menu.costs), _MOST_ALTERNATIVES)])


def neighbours(space: Space, gains: Gains, plan: Rungs, count: int, no_dearer: bool = False) -> list[Rungs]:
    """The most promising plans that differ from this one in one period or two."""
    periods, choices, extra_costs, extra_gains = [-1], [plan[0]], [0.0], [0.0]
    for period, (held, cost) in enumerate(zip(plan, space.period_costs(plan), strict=True)):
        for choice in _alternatives(space, gains, period):
            if (choice != held).any():
                periods.append(period)
                choices.append(choice)
                extra_costs.append(space.price(choice) * space.period_years[period] - cost)
                swaps = zip(gains, choice, held, strict=True)
                extra_gains.append(sum(gain[period, new] - gain[period, old] for gain, new, old in swaps))
    # Entry 0 changes nothing, so its pairs are the changes to one period.
    possible = np.less.outer(periods, periods)
    if no_dearer:
        possible &= np.add.outer(extra_costs, extra_costs) < 1e-6
    pairs = np.argwhere(possible)
    found = []
    for pair in pairs[np.argsort(-np.array(extra_gains)[pairs].sum(axis=1), kind="stable")[:count]]:
        changed = plan.copy()
        for entry in pair[pair > 0]:
            changed[periods[entry]] = choices[entry]
        found.append(changed)
    return found
