"""Help with setting up a game that is neither hopeless nor won by doing nothing."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations

import numpy as np

from penguin_sd.analysis.effort import DEFAULT_BUDGET, DEFAULT_COSTS, POINTS, Effort
from penguin_sd.analysis.goals import Goal
from penguin_sd.errors import InputError
from penguin_sd.game.debrief import OTHER_FUTURES
from penguin_sd.game.rules import switched_off
from penguin_sd.model.parameters import ACTIONS, LEVERS, PARAMETERS, SECTIONS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate
from penguin_sd.model.values import Numbers
from penguin_sd.words import two_figures

FURTHER_CONTROLS = tuple(
    key for key, declared in PARAMETERS.items() if declared.acts_by_year and key not in LEVERS
)

_USUAL_COST = 5.0
_TRIAL_MOVE = 0.05
_WINNING_SHARE = 0.6
_NESTS = "artificial_nests.sheltered_share"


@dataclass(frozen=True, eq=False)
class Prospects:
    """Final counts in many futures of the scenario's own seed, which tell nothing of a game's luck."""

    measure: str
    doing_nothing: Numbers
    steady_play: Numbers
    """With the budget spent on the levers in the same way each year, in the order that does best."""

    @property
    def fair_goal(self) -> Goal:
        """A round number that steady play passes in about 6 futures in 10."""
        count = float(np.quantile(self.steady_play, 1 - _WINNING_SHARE))
        return Goal(min(two_figures(count), PARAMETERS["colony.initial_adults"].valid.high), self.measure)

    def chances(self, goal: Goal) -> tuple[float, float]:
        """Of meeting the goal by doing nothing, and by steady play."""
        return float((self.doing_nothing > goal.above).mean()), float((self.steady_play > goal.above).mean())


@lru_cache(maxsize=64)
def prospects(scenario: Scenario, effort: Effort, measure: str = "adults") -> Prospects:
    untouched = scenario.without(ACTIONS).with_values({"run.runs": OTHER_FUTURES})

    def finals(strengths: Iterable[tuple[str, float]]) -> Numbers:
        return np.array(simulate(untouched.with_values(dict(strengths)), keep=measure).array(measure)[-1])

    levers = [lever for lever in LEVERS if lever in effort.costs]
    mixes = sorted({_spend_in_order(order, effort) for order in permutations(levers)})
    return Prospects(measure, finals(()), max(map(finals, mixes), key=lambda counts: float(counts.mean())))


@lru_cache(maxsize=256)
def fair_cost(scenario: Scenario, control: str) -> float:
    """Illustrative points for a control's whole slider, at which a point buys about what it does on the levers.

    Sliders differ hugely in power, so at one price for all a further control would make the levers pointless.
    """
    if control in DEFAULT_COSTS:
        return DEFAULT_COSTS[control]
    untouched = ready_for(scenario.without(ACTIONS), [control]).with_values({"run.runs": OTHER_FUTURES})
    odds, slider = prospects(untouched, Effort()), PARAMETERS[control].slider
    idle, resting = float(odds.doing_nothing.mean()), untouched.value_in(control, untouched.start_year)
    per_point = (float(odds.steady_play.mean()) - idle) / DEFAULT_BUDGET
    span, gains = slider.high - slider.low, [0.0]
    move = max(round(_TRIAL_MOVE * span / slider.step), 1) * slider.step

    def mean_at(value: float) -> float:
        return float(simulate(untouched.with_values({control: value}), keep=()).final_adults.mean())

    for value in (resting - move, resting + move):
        # One bound of the clutch size may not cross the other.
        with suppress(InputError):
            if slider.low <= value <= slider.high:
                gains.append(mean_at(value) - mean_at(resting))
    if per_point <= 0 or max(gains) == 0:
        return _USUAL_COST
    return min(max(two_figures(max(gains) * span / move / per_point), 1.0), POINTS.high)


def _spend_in_order(levers: Iterable[str], effort: Effort) -> tuple[tuple[str, float], ...]:
    left, strengths = effort.budget, {}
    for lever in levers:
        cost, step = effort.costs[lever], PARAMETERS[lever].slider.step
        strengths[lever] = 1.0 if cost <= left else round(math.floor(left / cost / step + 1e-9) * step, 9)
        left = max(left - cost * strengths[lever], 0)
    return tuple(sorted(strengths.items()))


def ready_for(scenario: Scenario, controls: Iterable[str]) -> Scenario:
    """With each part of the model that a control needs switched on. Nests start unbuilt, to be bought."""
    for control in controls:
        if switched_off(scenario, control) and (switch := SECTIONS[PARAMETERS[control].section].switch):
            scenario = scenario.with_values({switch.key: True} | ({_NESTS: 0} if control == _NESTS else {}))
    return scenario
