"""Every plan that a budget allows: for each period and control, one rung on a ladder of strengths."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from penguin_sd.analysis.effort import Effort
from penguin_sd.model.evidence import is_fitted
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.model.scenario import Scenario, only_turning_points
from penguin_sd.model.values import Numbers

MOST_PERIODS = 30
"""A longer run is planned in periods of several years."""
NO_BIRDS = 1e-30
"""Added to a count, it keeps a lost colony's logarithm finite."""

Rungs = NDArray[np.int64]
"""A plan: period × control. Rung 0 leaves the control at rest."""


@dataclass(frozen=True)
class Space:
    untouched: Scenario
    effort: Effort
    ladders: tuple[tuple[float, ...], ...]
    """For each control, how far each rung moves it from rest."""
    idle_years: int = 0
    """The run's first years, which lie before the plan begins."""

    @cached_property
    def controls(self) -> tuple[str, ...]:
        return tuple(self.effort.costs)

    @cached_property
    def period_of_year(self) -> NDArray[np.int64]:
        years = int(self.untouched["run.years"]) - self.idle_years
        return np.arange(years, dtype=np.int64) // -(-years // MOST_PERIODS)

    @cached_property
    def period_years(self) -> NDArray[np.int64]:
        return np.bincount(self.period_of_year)

    @cached_property
    def prices(self) -> list[Numbers]:
        """For each control, what each rung costs for a year."""
        return [
            np.array([self.effort.price(control, move) for move in ladder])
            for control, ladder in zip(self.controls, self.ladders, strict=True)
        ]

    def nothing(self) -> Rungs:
        return np.zeros((len(self.period_years), len(self.controls)), np.int64)

    def price(self, rungs: NDArray[np.int64]) -> Any:
        """What a year costs: for one period's rungs, or for each period of a plan."""
        return sum(prices[rungs[..., column]] for column, prices in enumerate(self.prices))

    def period_costs(self, rungs: Rungs) -> Numbers:
        return np.asarray(self.price(rungs) * self.period_years)

    def cost(self, rungs: Rungs) -> float:
        """Rounded, so that plans of equal cost compare as equal."""
        return round(float(self.period_costs(rungs).sum()), 6)

    def values(self, rungs: Rungs) -> dict[str, dict[int, float]]:
        """Each lever's strength by year. The last choice stands in the closing January too."""
        by_year = rungs[[*self.period_of_year, -1]].T.tolist()
        return {
            control: dict(
                enumerate(
                    [0.0] * self.idle_years + [ladder[rung] for rung in climbed], self.untouched.start_year
                )
            )
            for control, ladder, climbed in zip(self.controls, self.ladders, by_year, strict=True)
        }

    def scenario(self, rungs: Rungs) -> Scenario:
        schedules = {lever: only_turning_points(by_year, 0) for lever, by_year in self.values(rungs).items()}
        return self.untouched.with_values(schedules)


def average_count(scenario: Scenario, counts: Numbers) -> float:
    """What a plan is to raise. By the geometric mean, a gain of 1% counts the same in every future."""
    if is_fitted(scenario):
        return float(np.exp(np.log(counts + NO_BIRDS).mean()))
    return float(counts.mean())


def plan_space(untouched: Scenario, effort: Effort, step: float | None = None, idle_years: int = 0) -> Space:
    """`step` is the levers' finest strength; by default their sliders' own."""
    ladders = (_lever_ladder(effort, lever, step or PARAMETERS[lever].slider.step) for lever in effort.costs)
    return Space(untouched, effort, tuple(ladders), idle_years)


def _lever_ladder(effort: Effort, lever: str, step: float) -> tuple[float, ...]:
    strengths = sorted({min(round(count * step, 9), 1.0) for count in range(int(1 / step) + 2)})
    return tuple(strength for strength in strengths if effort.allows(effort.price(lever, strength)))
