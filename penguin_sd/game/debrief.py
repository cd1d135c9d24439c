"""Skill apart from luck: a game's decisions, and doing nothing, in its own future and in many others."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np

from penguin_sd.analysis.goals import Goal
from penguin_sd.analysis.shapley import every_arrival
from penguin_sd.errors import InputError
from penguin_sd.game.rules import Game
from penguin_sd.model.results import spread
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate
from penguin_sd.model.values import Numbers
from penguin_sd.progress import Progress, quiet

OTHER_FUTURES = 1000


@dataclass(frozen=True, eq=False)
class Outcome:
    """One way of playing, counted in the goal's measure."""

    with_your_luck: Numbers
    """In each January."""
    elsewhere: Numbers
    """The final count in each other future."""
    band: Mapping[str, Numbers]
    """The other futures' quantiles in each January."""
    goal_chance: float
    """The share of the other futures that meet the goal."""
    catch_given_up_t: float
    """In all, with the game's luck."""

    @property
    def final(self) -> float:
        return float(self.with_your_luck[-1])

    @property
    def typical(self) -> float:
        """The median of the other futures."""
        return float(self.band["median"][-1])

    @property
    def average(self) -> float:
        return float(self.elsewhere.mean())


@dataclass(frozen=True)
class Earning:
    """A control's share of the gain over doing nothing. The shares of all controls add up to that gain."""

    control: str
    effort: float
    with_your_luck: float
    on_average: float


@dataclass(frozen=True, eq=False)
class Debrief:
    """`nothing.average + skill + luck` is `yours.final`."""

    goal: Goal
    yours: Outcome
    nothing: Outcome

    @property
    def goal_met(self) -> bool:
        return self.yours.final > self.goal.above

    @property
    def gain(self) -> float:
        """Over doing nothing with the same luck."""
        return self.yours.final - self.nothing.final

    @property
    def skill(self) -> float:
        """What the decisions gain on average in the other futures."""
        return self.yours.average - self.nothing.average

    @property
    def luck(self) -> float:
        """How far the game ended from where the same decisions end on average."""
        return self.yours.final - self.yours.average

    @property
    def luckier_than(self) -> float:
        """The share of the other futures in which the same decisions end lower. A tie counts as half."""
        others, final = self.yours.elsewhere, self.yours.final
        return float(((others < final).mean() + (others <= final).mean()) / 2)


@lru_cache(maxsize=256)
def outcome_of(scheduled: Scenario, goal: Goal) -> Outcome:
    """The first future of the scenario's seed is the game's luck; the next ones are the other futures."""
    results = simulate(
        scheduled.with_values({"run.runs": 1 + OTHER_FUTURES}), keep=(goal.measure, "catch_given_up_t")
    )
    counts = results.array(goal.measure)
    return Outcome(
        counts[:, 0].copy(),
        counts[-1, 1:].copy(),
        spread(counts[:, 1:]),
        float(goal.met(results)[1:].mean()),
        float(results.array("catch_given_up_t")[:, 0].sum()),
    )


@lru_cache(maxsize=128)
def debrief_of(game: Game) -> Debrief:
    """Of the years played, which need not be all: a room can end early."""
    if not game.played:
        raise InputError("No year has been played yet, so there is nothing to look back on.")
    goal = game.setup.goal
    return Debrief(goal, outcome_of(game.scheduled(), goal), outcome_of(game.scheduled(()), goal))


def earnings_of(game: Game, progress: Progress = quiet) -> tuple[Earning, ...]:
    """Shapley values: what each control adds, averaged over every order in which they could be taken up."""
    used, measure, debrief = game.controls_used, game.setup.goal.measure, debrief_of(game)
    worth = {
        frozenset(controls): np.array([outcome.final, outcome.average])
        for controls, outcome in (((), debrief.nothing), (used, debrief.yours))
    }
    for size in range(1, len(used)):
        for controls in combinations(used, size):
            progress(len(worth) / 2 ** len(used), "Trying each combination of your controls")
            finals = simulate(game.scheduled(controls, 1 + OTHER_FUTURES), keep=measure).array(measure)[-1]
            worth[frozenset(controls)] = np.array([finals[0], finals[1:].mean()])

    added = {control: np.zeros(2) for control in used}
    for control, earlier, weight in every_arrival(used):
        added[control] += weight * (worth[frozenset([*earlier, control])] - worth[frozenset(earlier)])

    def earning(control: str) -> Earning:
        effort = sum(
            game.setup.spent({control: choices[control]}, year)
            for year, choices in zip(game.years_played, game.decisions, strict=True)
        )
        return Earning(control, effort, *added[control].tolist())

    return tuple(map(earning, used))
