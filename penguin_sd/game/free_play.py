"""Free play: a slider for each control, a budget for each year, and a debrief that tells skill from luck."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import combinations, permutations
from types import MappingProxyType
from typing import Any, NamedTuple, Self

import numpy as np

from penguin_sd.analysis.drivers import every_arrival
from penguin_sd.analysis.goals import (
    DEFAULT_BUDGET,
    DEFAULT_COSTS,
    POINTS,
    Effort,
    Goal,
    check_measure,
    points,
)
from penguin_sd.errors import InputError
from penguin_sd.game import rules
from penguin_sd.game.missions.mission import SHELTER
from penguin_sd.game.rules import Absence, Cells, Choices, Dealt, GainGoal, Game, Setup, Turn, is_met
from penguin_sd.model.caveats import EFFORT_NOTE
from penguin_sd.model.declaration import Kind, Numbers, Range
from penguin_sd.model.parameters import ACTIONS, LEVERS, PARAMETERS, SECTIONS, full_label
from penguin_sd.model.scenario import Scenario, only_turning_points
from penguin_sd.model.simulation import simulate, spread
from penguin_sd.model.validation import is_number, quoted
from penguin_sd.progress import Progress, quiet
from penguin_sd.report import CHANCE, Column, Format
from penguin_sd.words import chance, listed, two_figures

MOST_YEARS = 100
MOST_CONTROLS = 8
"""The debrief runs every combination of the controls, so each one more doubles its work."""
FURTHER_CONTROLS = tuple(key for key, one in PARAMETERS.items() if one.acts_by_year and key not in LEVERS)
OTHER_FUTURES = 1000
_CLUTCH_BOUNDS = {"breeding.two_egg_share_min", "breeding.two_egg_share_max"}


@dataclass(frozen=True)
class FreeSetup(Setup):
    """What is settled before play. The controls are the keys of `effort.costs`.

    The scenario's own actions are removed, since the player chooses them. The luck is the first future of `seed`,
    which is drawn in secret unless given; the scenario's own seed plays no part in it.
    """

    scenario: Scenario
    goal: Goal | GainGoal
    effort: Effort = field(default_factory=Effort)
    seed: int = field(default_factory=rules.secret_seed, repr=False)

    absence = Absence("keeps its last choices", "your choices run on", "your last choices ran on")
    illustrative_note = EFFORT_NOTE
    score_heading = "Skill"
    score_note = f"Skill is what the same decisions add to the median of {OTHER_FUTURES:,} other futures."
    other_futures = OTHER_FUTURES

    def __post_init__(self) -> None:
        problems = [
            f"{full_label(control)} would do nothing as a control, since "
            f"{SECTIONS[PARAMETERS[control].section].label} is switched off in this scenario."
            for control in self.controls
            if rules.switched_off(self.scenario, control)
        ]
        if not 1 <= len(self.controls) <= MOST_CONTROLS:
            problems.append(f"The game has {len(self.controls)} controls, but needs 1 to {MOST_CONTROLS}.")
        if _CLUTCH_BOUNDS.issubset(self.controls):
            problems.append(
                "The lowest and highest share of two-egg nests could cross: make only one a control."
            )
        if self.years > MOST_YEARS:
            problems.append(f"The game lasts {self.years} years, but the limit is {MOST_YEARS}.")
        if problems:
            raise InputError(*problems)
        check_measure(self.goal.measure)
        object.__setattr__(self, "scenario", self.scenario.without(ACTIONS))
        object.__setattr__(self, "seed", rules.check_seed(self.seed))

    @property
    def controls(self) -> tuple[str, ...]:
        return tuple(self.effort.costs)

    @property
    def title(self) -> str:
        return self.scenario.name

    @property
    def terms(self) -> dict[str, str]:
        costs = [f"{full_label(control).lower()} ({cost:g})" for control, cost in self.effort.costs.items()]
        budget = f"{points(self.effort.budget)} a year (illustrative), for {listed(costs)}"
        return super().terms | {"Budget": budget}

    @property
    def means(self) -> list[tuple[str, Any]]:
        costs = self.effort.costs.items()
        return [
            ("Budget (points a year)", self.effort.budget),
            *((f"Cost of {full_label(key).lower()} (points a year)", cost) for key, cost in costs),
        ]

    def game(self, turns: Iterable[Turn] = ()) -> "FreeGame":
        return FreeGame(self, tuple(turns))

    def with_new_luck(self) -> Self:
        return replace(self, seed=rules.secret_seed())

    def with_dealt(self, events: Sequence[Dealt]) -> Self:
        return replace(self, scenario=rules.with_dealt(self.scenario, events))

    def resting(self, year: int) -> dict[str, float]:
        """The choices of a player who does nothing. They are free."""
        return {control: self.scenario.value_in(control, year) for control in self.controls}

    def reach(self, control: str, year: int) -> Range:
        """The values open to a player: the parameter's slider, widened to hold the scenario's own."""
        slider, resting = PARAMETERS[control].slider, self.scenario.value_in(control, year)
        return Range(min(slider.low, resting), max(slider.high, resting))

    def spent(self, choices: Choices, year: int) -> float:
        return self.effort.spent(choices, self.scenario, year)

    def checked(self, choices: Choices, year: int) -> Choices:
        """A year's choices in their stored form. A control that is not named rests."""
        if not isinstance(choices, Mapping):
            raise InputError(
                f"The choices of {year} are {quoted(choices)}, but must give each control a value."
            )
        whole_set = self.resting(year)
        for control, value in choices.items():
            if control not in whole_set:
                raise InputError(f"{quoted(control)} is not among the controls, {', '.join(whole_set)}.")
            declared, reach = PARAMETERS[control], self.reach(control, year)
            whole = declared.kind is Kind.WHOLE
            if not is_number(value, reach, whole):
                raise InputError(
                    f"{full_label(control)} is {quoted(value)} in {year}, but must be a {declared.kind} {reach}."
                )
            whole_set[control] = int(value) if whole else float(value) + 0.0
        if not self.effort.allows(spent := self.spent(whole_set, year)):
            raise InputError(
                f"These choices cost {points(spent)} in {year}, but the budget is {points(self.effort.budget)}."
            )
        return MappingProxyType(whole_set)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": 1 if isinstance(self.goal, Goal) else rules.MISSIONS_VERSION,
            "scenario": self.scenario.to_dict(),
            "goal": asdict(self.goal),
            "budget": self.effort.budget,
            # A list keeps the controls' order through any JSON writer.
            "costs": [[control, cost] for control, cost in self.effort.costs.items()],
            "seed": self.seed,
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "FreeSetup":
        with rules.reading_stored(stored):
            given, measure = stored["goal"], stored["goal"]["measure"]
            goal = GainGoal(given["share"], measure) if "share" in given else Goal(given["above"], measure)
            effort = Effort(stored["budget"], dict(stored["costs"]))
            return cls(Scenario.from_dict(stored["scenario"]), goal, effort, stored["seed"])


@dataclass(frozen=True)
class FreeGame(Game):
    """A turn is one year's choices."""

    setup: FreeSetup
    decisions: tuple[Choices, ...] = ()

    def __post_init__(self) -> None:
        if len(self.decisions) > self.setup.years:
            raise InputError(
                f"The game lasts {self.setup.years} years, so it cannot have {self.played} played."
            )
        checked = tuple(map(self.setup.checked, self.decisions, self.years_played))
        object.__setattr__(self, "decisions", checked)

    def __hash__(self) -> int:
        return hash((self.setup, tuple(tuple(choices.values()) for choices in self.decisions)))

    @property
    def played(self) -> int:
        return len(self.decisions)

    @property
    def turns(self) -> tuple[Turn, ...]:
        return self.decisions

    def carried(self, choices: Choices, chosen_in: int, year: int) -> dict[str, float]:
        """One year's choices in another. A control left at rest follows the scenario as that changes."""
        resting = self.setup.resting(chosen_in)
        return self.setup.resting(year) | {
            control: value for control, value in choices.items() if value != resting[control]
        }

    @property
    def standing_choices(self) -> dict[str, float]:
        """What the controls show at the start of a turn: last year's choices."""
        return self.carried(self.decisions[-1] if self.decisions else {}, self.year - 1, self.year)

    def play(self, choices: Choices, years: int = 1) -> "FreeGame":
        """The same choices for this many years, or until the end if that comes first."""
        if self.is_over:
            raise InputError(f"The game ended in January {self.year}: there is no year left to play.")
        first = self.setup.checked(choices, self.year)
        after = self.after(self.carried(first, self.year, self.year + ahead) for ahead in range(years))
        # A choice that the model refuses, such as clutch bounds that cross, must fail before it is stored.
        after.scheduled()
        return after

    def after(self, turns: Iterable[Turn], held_at: int | None = None) -> "FreeGame":
        # All at once, since each new game checks every year again.
        return FreeGame(self.setup, (*self.decisions, *tuple(turns)[: self.years_open(held_at)]))

    def left_alone(self, until: int | None = None) -> "FreeGame":
        setup, decisions = self.setup, list(self.decisions)
        for year in range(self.year, setup.end_year if until is None else until):
            choices = self.carried(self.standing_choices, self.year, year)
            # A control's cost can rise as the scenario's own value moves away from it.
            affordable = setup.effort.allows(setup.spent(choices, year))
            reachable = all(value in setup.reach(control, year) for control, value in choices.items())
            decisions.append(choices if affordable and reachable else setup.resting(year))
        return FreeGame(setup, tuple(decisions))

    def scores(self) -> Cells:
        return {
            Column(f"Skill: gain in the median of {OTHER_FUTURES:,} other futures", rules.SIGNED): self.skill,
            Column("Chance of the goal in other futures", Format(CHANCE, chance)): self.goal_chance,
        }

    def choices_made(self, index: int) -> list[str]:
        resting = self.setup.resting(self.years_played[index])
        return [
            f"{full_label(control).lower()} {PARAMETERS[control].show(value)}"
            for control, value in self.decisions[index].items()
            if value != resting[control]
        ]

    @cached_property
    def effort_spent(self) -> tuple[float, ...]:
        return tuple(map(self.setup.spent, self.decisions, self.years_played))

    @property
    def controls_used(self) -> tuple[str, ...]:
        resting = [self.setup.resting(year) for year in self.years_played]
        return tuple(
            control
            for control in self.setup.controls
            if any(made[control] != free[control] for made, free in zip(self.decisions, resting, strict=True))
        )

    def scheduled(self, controls: Iterable[str] | None = None, runs: int = 1) -> Scenario:
        run = {"run.years": max(self.played, 1), "run.runs": runs, "run.seed": self.setup.seed}
        used = self.controls_used if controls is None else controls
        return self.setup.scenario.with_values(run | {control: self._schedule(control) for control in used})

    def _schedule(self, control: str) -> dict[int, float]:
        # The last choice stands in the closing January, whose count of pairs can depend on it.
        by_year = zip(self.januaries, (*self.decisions, self.standing_choices), strict=True)
        return only_turning_points(
            {year: made[control] for year, made in by_year}, PARAMETERS[control].default
        )

    # Skill apart from luck: the same decisions in the futures of the seed that follow the game's own.

    @cached_property
    def other_finals(self) -> Numbers:
        return _finals(self.scheduled(runs=1 + OTHER_FUTURES), self.setup.goal.measure)[1:]

    @cached_property
    def idle(self) -> "FreeGame":
        """The game of doing nothing for as many years."""
        return _idle(self.setup, self.played)

    @property
    def typical(self) -> int:
        """The median of the other futures. A fitted colony's mean would mislead."""
        return round(float(np.median(self.other_finals)))

    @property
    def skill(self) -> int:
        return self.typical - self.idle.typical

    @property
    def goal_chance(self) -> float:
        """The share of the other futures that meet the goal."""
        return float(is_met(self.setup.goal, self.other_finals, self.idle.other_finals).mean())

    @property
    def luckier_than(self) -> float:
        """The share of the other futures in which the same decisions end lower. A tie counts as half."""
        return float(((self.other_finals < self.final).mean() + (self.other_finals <= self.final).mean()) / 2)


@lru_cache(maxsize=32)
def _idle(setup: FreeSetup, years: int) -> FreeGame:
    return FreeGame(setup).play({}, years)


@lru_cache(maxsize=2)
def _futures(scenario: Scenario, measure: str) -> Numbers:
    """January × run. It is kept only long enough for a debrief to take both its band and its final counts."""
    return simulate(scenario, keep=measure).array(measure)


@lru_cache(maxsize=256)
def _finals(scenario: Scenario, measure: str) -> Numbers:
    return np.array(_futures(scenario, measure)[-1])


@lru_cache(maxsize=128)
def band_of(game: FreeGame) -> Mapping[str, Numbers]:
    """The other futures' quantiles in each January."""
    return spread(_futures(game.scheduled(runs=1 + OTHER_FUTURES), game.setup.goal.measure)[:, 1:])


class Earning(NamedTuple):
    """A control's share of the gain over doing nothing. The shares of all controls add up to that gain."""

    control: str
    with_your_luck: float
    typically: float
    effort: float


def earnings_of(game: FreeGame, progress: Progress = quiet) -> list[Earning]:
    """What each control adds, averaged over every order of taking them up (Shapley values). The most first."""
    used = game.controls_used
    worth: dict[frozenset[str], Numbers] = {}
    for controls in (controls for size in range(len(used) + 1) for controls in combinations(used, size)):
        progress(len(worth) / 2 ** len(used), "Trying each combination of your controls")
        finals = _finals(game.scheduled(controls, 1 + OTHER_FUTURES), game.setup.goal.measure)
        worth[frozenset(controls)] = np.array([finals[0], np.median(finals[1:])])
    added = {control: np.zeros(2) for control in used}
    for control, earlier, weight in every_arrival(used):
        added[control] += weight * (worth[frozenset([*earlier, control])] - worth[frozenset(earlier)])

    def effort(control: str) -> float:
        years = zip(game.years_played, game.decisions, strict=True)
        return sum(game.setup.spent({control: choices[control]}, year) for year, choices in years)

    earnings = (Earning(control, lucky, usual, effort(control)) for control, (lucky, usual) in added.items())
    return sorted(earnings, key=lambda earning: -earning.typically)


# --- Help with setting up a game that is neither hopeless nor won by doing nothing.

_USUAL_COST = 5.0
_TRIAL_MOVE = 0.05
_WINNING_SHARE = 0.6


@dataclass(frozen=True, eq=False)
class Prospects:
    """Final counts in many futures of the scenario's own seed, which tell nothing of a game's luck."""

    measure: str
    doing_nothing: Numbers
    steady_play: Numbers
    """With the budget spent on the levers in the same way each year, in the order that does best."""
    steady_choices: tuple[tuple[str, float], ...]

    @property
    def fair_goal(self) -> Goal:
        """A round number that steady play passes in about 6 futures in 10."""
        count = float(np.quantile(self.steady_play, 1 - _WINNING_SHARE))
        return Goal(min(two_figures(count), PARAMETERS["colony.initial_adults"].valid.high), self.measure)

    @property
    def fair_gain(self) -> GainGoal:
        """A whole percentage that steady play gains in about 6 futures in 10."""
        gain = float(np.quantile(_ratios(self.steady_play, self.doing_nothing), 1 - _WINNING_SHARE)) - 1
        return GainGoal(min(max(round(gain, 2), 0.01), rules.GAINS.high), self.measure)

    def chances(self, goal: Goal | GainGoal) -> tuple[float, float]:
        """Of meeting the goal by doing nothing, and by steady play."""
        idle, steady = self.doing_nothing, self.steady_play
        return float(is_met(goal, idle, idle).mean()), float(is_met(goal, steady, idle).mean())


def _ratios(finals: Numbers, idle: Numbers) -> Numbers:
    ratios: Numbers = np.divide(finals, idle, out=np.ones_like(finals), where=idle > 0)
    return ratios


@lru_cache(maxsize=64)
def prospects(scenario: Scenario, effort: Effort, measure: str = "adults") -> Prospects:
    untouched = scenario.without(ACTIONS).with_values({"run.runs": OTHER_FUTURES})
    orders = permutations(lever for lever in LEVERS if lever in effort.costs)
    mixes = sorted({_spend_in_order(order, effort) for order in orders})
    idle = _finals(untouched, measure)
    finals = {mix: _finals(untouched.with_values(dict(mix)), measure) for mix in mixes}
    best = max(mixes, key=lambda mix: float(np.median(_ratios(finals[mix], idle))))
    return Prospects(measure, idle, finals[best], best)


def steady_game(game: FreeGame) -> FreeGame:
    """Steady play over the same years, with the same luck. Its mix is chosen without knowing that luck."""
    setup = game.setup
    choices = prospects(setup.scenario, setup.effort, setup.goal.measure).steady_choices
    return FreeGame(setup).play(dict(choices), game.played)


@lru_cache(maxsize=256)
def fair_cost(scenario: Scenario, control: str) -> float:
    """Illustrative points for a control's whole slider, at which a point buys about what it does on the levers.

    Sliders differ hugely in power, so at one price for all a further control would make the levers pointless.
    """
    if control in DEFAULT_COSTS:
        return DEFAULT_COSTS[control]
    untouched = ready_for(scenario.without(ACTIONS), [control]).with_values({"run.runs": OTHER_FUTURES})
    odds, slider = prospects(untouched, Effort()), PARAMETERS[control].slider
    idle, resting = float(np.median(odds.doing_nothing)), untouched.value_in(control, untouched.start_year)
    per_point = (float(np.median(odds.steady_play)) - idle) / DEFAULT_BUDGET
    span, gains = slider.high - slider.low, [0.0]
    move = max(round(_TRIAL_MOVE * span / slider.step), 1) * slider.step

    def median_at(value: float) -> float:
        return float(np.median(_finals(untouched.with_values({control: value}), "adults")))

    for value in (resting - move, resting + move):
        # One bound of the clutch size may not cross the other.
        with suppress(InputError):
            if slider.low <= value <= slider.high:
                gains.append(median_at(value) - median_at(resting))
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
        if rules.switched_off(scenario, control) and (switch := SECTIONS[PARAMETERS[control].section].switch):
            scenario = scenario.with_values({switch.key: True} | ({SHELTER: 0} if control == SHELTER else {}))
    return scenario
