"""Searching the plans: measure each single choice, solve the knapsack, then check and improve by simulation."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from penguin_sd.analysis.batches import Batches, finals, run_years
from penguin_sd.analysis.goals import Goal
from penguin_sd.analysis.plans.frontier import Gains, frontier, neighbours
from penguin_sd.analysis.plans.space import NO_BIRDS, Rungs, Space, average_count

FIRST_SEARCH_RUN = 10**9
"""The search lives futures that no scenario reaches, so the scenario's own stay fresh for scoring."""
_FEWEST_NEIGHBOURS, _MOST_NEIGHBOURS = 40, 400
_RUN_YEARS_A_MOVE = 200_000
_MOST_MOVES = 6


class Trial(NamedTuple):
    mean: float
    """The `average_count`."""
    assured: float
    """The count that the needed share of the futures reach."""


def _trial(space: Space, measure: str, futures_needed: int, rungs: Rungs) -> Trial:
    colony = finals(space.scenario(rungs), measure, FIRST_SEARCH_RUN)
    return Trial(average_count(space.untouched, colony), float(np.sort(colony)[-futures_needed]))


def share_needed(chance: float, runs: int) -> float:
    """Two standard errors to spare, or the cheapest plan would fall short in every second fresh sample."""
    return min(chance + 2 * math.sqrt(chance * (1 - chance) / runs), 1.0)


class Search:
    """Every plan meets the same futures, so a difference between two plans is never luck alone."""

    def __init__(self, space: Space, goal: Goal, chance: float, batches: Batches) -> None:
        self.space, self._goal = space, goal
        runs = space.untouched["run.runs"]
        self._work = partial(_trial, space, goal.measure, math.ceil(share_needed(chance, runs) * runs))
        self.tried: dict[bytes, Trial] = {}
        self.gains: Gains = []
        """As measured around the strongest plan."""
        self.strongest = self._find_strongest(batches)

    def trials(self, plans: Sequence[Rungs], batches: Batches) -> list[Trial]:
        new = {plan.tobytes(): plan for plan in plans if plan.tobytes() not in self.tried}
        outcomes = batches.map(self._work, list(new.values()), run_years(self.space.untouched))
        self.tried.update(zip(new, outcomes, strict=True))
        return [self.tried[plan.tobytes()] for plan in plans]

    def _find_strongest(self, batches: Batches) -> Rungs:
        """The plan with the largest mean final colony."""
        plans = [self.space.nothing()]
        # Gains shift a little once the colony is helped, so they are measured again around the first answer.
        for stage in (batches.stage(0, 0.4), batches.stage(0.4, 0.8)):
            self.gains = self._measure(plans[-1], stage)
            plans.append(frontier(self.space, self.gains)[-1])
        return self._climb(plans, lambda trial: trial.mean, batches.stage(0.8, 1))

    def cheapest(self, batches: Batches) -> Rungs | None:
        """The plan of least effort that meets the goal with the chance, if any does."""
        settling = batches.stage(0, 0)

        def meets(plan: Rungs) -> bool:
            return self.trials([plan], settling)[0].assured > self._goal.above

        if meets(self.space.nothing()):
            return self.space.nothing()
        safest = self.strongest
        if not meets(safest):
            safest = self._climb([safest], lambda trial: trial.assured, settling)
            if not meets(safest):
                return None
        ladder = [*frontier(self.space, self.gains), safest]
        start = ladder[bisect_left(ladder, True, hi=len(ladder) - 1, key=meets)]
        return self._climb([start], lambda trial: trial.assured > self._goal.above, batches, no_dearer=True)

    def _measure(self, around: Rungs, batches: Batches) -> Gains:
        """Each control in each period at rest, half way and at its most, with all else held."""
        probed = [sorted({0, len(ladder) // 2, len(ladder) - 1}) for ladder in self.space.ladders]
        probes = []
        for column, rungs in enumerate(probed):
            for period in range(len(around)):
                for rung in rungs:
                    probes.append(around.copy())
                    probes[-1][period, column] = rung
        logs = iter(np.log([trial.mean + NO_BIRDS for trial in self.trials(probes, batches)]))
        gains = []
        for ladder, rungs in zip(map(np.abs, self.space.ladders), probed, strict=True):
            rows = np.array([np.interp(ladder, ladder[rungs], [next(logs) for _ in rungs]) for _ in around])
            gains.append(rows - rows[:, :1])
        return gains

    def _climb(
        self,
        starts: Sequence[Rungs],
        worth: Callable[[Trial], float],
        batches: Batches,
        no_dearer: bool = False,
    ) -> Rungs:
        """Move to the best neighbour until none is better. At equal worth the cheaper wins, then the safer."""

        def best_of(plans: Sequence[Rungs], stage: Batches) -> Rungs:
            ranks = [
                (worth(trial), -self.space.cost(plan), trial.assured)
                for plan, trial in zip(plans, self.trials(plans, stage), strict=True)
            ]
            return plans[ranks.index(max(ranks))]

        count = min(
            max(_RUN_YEARS_A_MOVE // run_years(self.space.untouched), _FEWEST_NEIGHBOURS), _MOST_NEIGHBOURS
        )
        plan = best_of(starts, batches.stage(0, 0))
        for move in range(_MOST_MOVES):
            nearby = neighbours(self.space, self.gains, plan, count, no_dearer)
            better = best_of([plan, *nearby], batches.stage(move / _MOST_MOVES, (move + 1) / _MOST_MOVES))
            if better is plan:
                break
            plan = better
        return plan
