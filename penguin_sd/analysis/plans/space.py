"""Every plan that a budget allows: for each period and control, one rung on a ladder of strengths."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from penguin_sd.analysis.batches import finals
from penguin_sd.analysis.effort import Effort
from penguin_sd.errors import InputError
from penguin_sd.model.declaration import Kind
from penguin_sd.model.parameters import LEVERS, PARAMETERS
from penguin_sd.model.scenario import Scenario, only_turning_points
from penguin_sd.model.values import Numbers

MOST_PERIODS = 30
"""A longer run is planned in periods of several years."""
MOST_RUNGS = 20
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
        """Each control by year. The last choice stands in the closing January, as it does in a game."""
        by_year = rungs[[*self.period_of_year, -1]].T.tolist()
        return {
            control: _moved(
                self.untouched, control, [0.0] * self.idle_years + [ladder[rung] for rung in climbed]
            )
            for control, ladder, climbed in zip(self.controls, self.ladders, by_year, strict=True)
        }

    def scenario(self, rungs: Rungs) -> Scenario:
        return _with_schedules(self.untouched, self.values(rungs))


def is_judged_by_share(scenario: Scenario) -> bool:
    """A fitted colony's futures differ a thousandfold, so a few huge ones would decide any mean of birds."""
    return bool(scenario["unexplained.enabled"])


def average_count(scenario: Scenario, counts: Numbers) -> float:
    """What a plan is to raise. By the geometric mean, a gain of 1% counts the same in every future."""
    if is_judged_by_share(scenario):
        return float(np.exp(np.log(counts + NO_BIRDS).mean()))
    return float(counts.mean())


def plan_space(
    untouched: Scenario, effort: Effort, measure: str, step: float | None = None, idle_years: int = 0
) -> Space:
    """`step` is the levers' finest strength; by default their sliders' own."""
    ladders = []
    for control in effort.costs:
        if control in LEVERS:
            ladders.append(_lever_ladder(effort, control, step or PARAMETERS[control].slider.step))
        else:
            ladders.append(_helpful_ladder(untouched, effort, control, measure))
    return Space(untouched, effort, tuple(ladders), idle_years)


def _lever_ladder(effort: Effort, lever: str, step: float) -> tuple[float, ...]:
    strengths = sorted({min(round(count * step, 9), 1.0) for count in range(int(1 / step) + 2)})
    return tuple(strength for strength in strengths if effort.allows(effort.price(lever, strength)))


def _helpful_ladder(untouched: Scenario, effort: Effort, control: str, measure: str) -> tuple[float, ...]:
    """Any parameter can be a game's control, so try both ways to see which one helps."""
    slider, januaries = PARAMETERS[control].slider, untouched["run.years"] + 1
    best, ladder = average_count(untouched, finals(untouched, measure)), (0.0,)
    rests = [untouched.value_in(control, untouched.start_year + year) for year in range(januaries)]
    for way, room in ((1, slider.high - min(rests)), (-1, max(rests) - slider.low)):
        if price := effort.price(control, 1):
            room = min(room, effort.budget / price)
        steps = np.unique(np.linspace(0, max(int(room / slider.step + 1e-9), 0), MOST_RUNGS + 1).round())
        moves = (way * steps * slider.step).tolist()
        while len(moves) > 1:
            try:
                furthest = {control: _moved(untouched, control, [moves[-1]] * januaries)}
                colony = average_count(untouched, finals(_with_schedules(untouched, furthest), measure))
            except InputError:  # One bound of the clutch size has crossed the other.
                moves.pop()
                continue
            if colony > best:
                best, ladder = colony, tuple(moves)
            break
    return ladder


def _moved(untouched: Scenario, control: str, moves: list[float]) -> dict[int, float]:
    if control in LEVERS:
        return dict(enumerate(moves, untouched.start_year))
    declared, values = PARAMETERS[control], {}
    for year, move in enumerate(moves, untouched.start_year):
        rest = untouched.value_in(control, year)
        low, high = min(declared.slider.low, rest), max(declared.slider.high, rest)
        moved = round(rest + move) if declared.kind is Kind.WHOLE else round(rest + move, 12)
        values[year] = min(max(moved, low), high) if move else rest
    return values


def _with_schedules(untouched: Scenario, values: dict[str, dict[int, float]]) -> Scenario:
    return untouched.with_values(
        {key: only_turning_points(by_year, PARAMETERS[key].default) for key, by_year in values.items()}
    )
