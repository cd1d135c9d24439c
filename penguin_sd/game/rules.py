"""What every kind of game shares: a goal, secret luck, dealt events, and the interface `Setup` and `Game`.

A game is its set-up and the turns played, which are plain data. All else is computed from these two. Rooms, pages,
the store and workbooks use this interface alone; `kinds.py` lists the kinds.
"""

import math
import secrets
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache, wraps
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self, TypeVar

from penguin_sd.analysis.goals import Goal, check_measure
from penguin_sd.errors import InputError
from penguin_sd.model.declaration import CALENDAR, Range, Schedule, Spill
from penguin_sd.model.engine import run_kernel
from penguin_sd.model.evidence import knows_catch
from penguin_sd.model.parameters import CLOSURE, PARAMETERS, SECTIONS
from penguin_sd.model.scenario import Scenario, only_turning_points
from penguin_sd.model.simulation import CATCH_MOVED, noun
from penguin_sd.model.validation import check_format_version, check_number, is_number, quoted
from penguin_sd.report import GAIN, Column, Format
from penguin_sd.words import counted, listed, percent, signed, two_figures

Answer = TypeVar("Answer")


def computed_once(work: Callable[..., Answer]) -> Callable[..., Answer]:
    """A cache for what all of a room's pages ask at the same moment: one computes it while the others wait."""
    cached, computing = lru_cache(maxsize=32)(work), threading.Lock()

    @wraps(work)
    def in_turn(*arguments: Any) -> Answer:
        with computing:
            return cached(*arguments)

    return in_turn


# --- A goal set against doing nothing with the same luck, and the counts in which a game is scored.

PENGUINS = "penguins"
"""Birds aged one and over. Missions count these, so that help for chicks shows the next January."""
GAINS = Range(0, 10)


@dataclass(frozen=True)
class GainGoal:
    """End with this share more birds than doing nothing leaves, with the same luck."""

    share: float
    measure: str = "adults"

    def __post_init__(self) -> None:
        check_number("The goal's gain", self.share, GAINS)
        if self.measure != PENGUINS:
            check_measure(self.measure)

    def __str__(self) -> str:
        return f"End with {100 * self.share:g}% more {birds_in(self.measure)} than doing nothing"

    @property
    def in_short(self) -> str:
        return f"+{100 * self.share:g}%"


def is_met(goal: Goal | GainGoal, final: Any, nothing: Any) -> Any:
    """Whether a final count meets the goal, given what doing nothing leaves. Both may be arrays of paired runs."""
    if isinstance(goal, Goal):
        return final > goal.above
    return (final >= nothing * (1 + goal.share)) & (final > 0)


def birds_in(measure: str) -> str:
    """What a measure counts, inside a sentence."""
    return PENGUINS if measure == PENGUINS else noun(measure)


def gain_over(count: float, nothing: float) -> float:
    """The gain as a share of what doing nothing leaves; 0 where that is no bird at all."""
    return count / nothing - 1 if nothing > 0 else 0.0


def signed_percent(gain: float) -> str:
    """Such as "+7.9%". It is rounded down, so that a goal that was missed never reads as met."""
    shown = math.floor(round(gain * 1000, 6)) / 1000
    return "+" * (shown > 0) + percent(shown, 1)


SIGNED, SIGNED_PERCENT = Format("+#,##0;-#,##0;0", signed), Format(GAIN, signed_percent)
"""The formats of a gain or a loss: in birds, and as a share."""


def yearly(scenario: Scenario, runs: int = 1) -> dict[str, Any]:
    """January × run, for each measure of a goal, and for the catch moved in the year before."""
    kept = ("adults", "birds", "pairs", CATCH_MOVED)
    adults, one_year_olds, pairs, moved = run_kernel(scenario, kept, first_run=0, runs=runs, threads=1).yearly
    # Only the first row of `birds` is kept. None of those birds has been oiled by January.
    return {"adults": adults, PENGUINS: adults + one_year_olds, "pairs": pairs, CATCH_MOVED: moved}


@lru_cache(maxsize=512)
def first_future(scenario: Scenario) -> dict[str, tuple[float, ...]]:
    """`yearly` for the one run that is a game's luck."""
    return {name: tuple(values[:, 0].tolist()) for name, values in yearly(scenario).items()}


# --- Events that a facilitator deals to every team alike. Each is a change to the world in one year.

MOST_DEALT = 40
EVENTS = {
    "spill": "A large oil spill in June, the size of the Treasure's",
    "poor_fish": "A poor year for fish, with 40% of what there would have been",
}
POOR_SHARE = 0.4


@dataclass(frozen=True, order=True)
class Dealt:
    year: int
    event: str
    """One of `EVENTS`."""

    def __post_init__(self) -> None:
        if not isinstance(self.event, str) or self.event not in EVENTS:
            raise InputError(f"The event is {quoted(self.event)}, but must be one of {', '.join(EVENTS)}.")
        if not is_number(self.year, CALENDAR, whole=True):
            raise InputError(f"The event's year is {quoted(self.year)}, but must be a year {CALENDAR}.")
        object.__setattr__(self, "year", int(self.year))


def with_dealt(world: Scenario, events: Sequence[Dealt]) -> Scenario:
    """The world with these events in it. The years before each of them stay as they were."""
    if len(events) > MOST_DEALT:
        raise InputError(f"A game can be dealt {MOST_DEALT} events at most.")
    for dealt in events:
        if not world.start_year <= dealt.year < world.end_year:
            raise InputError(
                f"An event is dealt in {dealt.year}, but play covers {world.start_year} to {world.end_year - 1}."
            )
        world = (_spill if dealt.event == "spill" else _poor_fish)(world, dealt.year)
    return world


def _spill(world: Scenario, year: int) -> Scenario:
    if not world["catastrophic_oil.enabled"]:
        switched_on = {"enabled": True, "random": False, "spills": ()}
        world = world.with_values({f"catastrophic_oil.{name}": value for name, value in switched_on.items()})
    spills = (*world["catastrophic_oil.spills"], Spill(year, month=6))
    return world.with_values({"catastrophic_oil.spills": spills})


def _poor_fish(world: Scenario, poor_year: int) -> Scenario:
    for key in ("food.zone1_scale", "food.zone2_scale"):
        scales = {year: world.value_in(key, year) for year in range(world.start_year, world.end_year + 1)}
        scales[poor_year] *= POOR_SHARE
        world = world.with_values({key: only_turning_points(scales, PARAMETERS[key].default)})
    return world


def switched_off(scenario: Scenario, control: str) -> bool:
    """Whether the control belongs to a part of the model that this scenario leaves out."""
    switch = SECTIONS[PARAMETERS[control].section].switch
    return switch is not None and not scenario[switch.key]


# --- The interface.

MISSIONS_VERSION = 2
FORMAT_VERSION = 3
"""Version 2 added missions and goals set against doing nothing. Version 3 added One sea, and a seal guard that does no
harm. A game is written in the lowest version that can hold it."""
_SEEDS = PARAMETERS["run.seed"].valid

Turn = Mapping[str, Any]
"""What a player decided at one time, as it is stored. Each kind of game has its own form."""
Choices = Mapping[str, float]
"""Each control's value in one year, by its parameter's key."""
Settled = Sequence[Sequence[tuple[str, Turn]]]
"""Where teams share one world: each turn that all have played, as every team's name and part in it."""
Cells = dict[Column, Any]
"""A row of a table whose columns differ between the kinds of game."""


def secret_seed() -> int:
    return secrets.randbelow(int(_SEEDS.high) + 1)


def check_seed(seed: Any) -> int:
    if not is_number(seed, _SEEDS, whole=True):
        raise InputError(f"The game's seed is {quoted(seed)}, but must be a whole number {_SEEDS}.")
    return int(seed)


@contextmanager
def reading_stored(stored: object) -> Iterator[None]:
    """Check the version of a saved set-up, and turn any fault in its form into an `InputError`."""
    if not isinstance(stored, Mapping):
        raise InputError(f"A saved game is a table of named entries, but this is {quoted(stored)}.")
    check_format_version(stored.get("format_version"), FORMAT_VERSION, "The game's ")
    try:
        yield
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        cause = f"it has no entry {error}" if isinstance(error, KeyError) else "an entry has the wrong form"
        raise InputError(f"The saved game's set-up is damaged: {cause}.") from None


class Absence(NamedTuple):
    """What is played for a team whose time runs out, in words for each place that tells of it."""

    rule: str
    """Follows "A team that runs out of time"."""
    warning: str
    """Follows "Play in time, or"."""
    notice: str
    """Follows "Time ran out, so"."""


class CostUnit(NamedTuple):
    """How the cost of closures to the fishery is counted."""

    what: str
    name: str
    symbol: str


TONNES_MOVED, MONTHS_CLOSED = CostUnit("catch moved", "tonnes", "t"), CostUnit("closure", "months", "mo")


class Setup(ABC):
    """What is settled before play. It holds the luck, so it is not for players' eyes while a room is open."""

    absence: ClassVar[Absence]
    illustrative_note: ClassVar[str]
    """Says which of the rules are made up."""
    score_heading: ClassVar[str]
    score_note: ClassVar[str]
    """These two name and explain the first of `Game.scores`, which a page's leaderboard shows."""
    other_futures: ClassVar[int] = 0
    """In how many of the seed's later futures the decisions are played again."""
    teams: ClassVar[Range] = Range(1, 40)
    """How many a room can play with."""
    pauses: ClassVar[tuple[int, ...]] = ()
    """The years in whose January a room waits for its facilitator."""

    # A kind gives each of these as a field or as a property. A property here would become the field's default.
    if TYPE_CHECKING:

        @property
        def scenario(self) -> Scenario:
            """The colony's world when the player does nothing."""

        @property
        def goal(self) -> Goal | GainGoal: ...

        @property
        def seed(self) -> int:
            """The game's luck is the first future of this seed."""

    @property
    @abstractmethod
    def title(self) -> str: ...

    @property
    def introduction(self) -> str:
        """What a room is told before its first year."""
        return ""

    @property
    @abstractmethod
    def controls(self) -> tuple[str, ...]:
        """The parameters that a player's choices set."""

    @property
    def start_year(self) -> int:
        return self.scenario.start_year

    @property
    def end_year(self) -> int:
        """The year in whose January the final colony is counted."""
        return self.scenario.end_year

    @property
    def years(self) -> int:
        return self.end_year - self.start_year

    @property
    def birds(self) -> str:
        """What the goal counts, inside a sentence."""
        return birds_in(self.goal.measure)

    @property
    def aim(self) -> str:
        """The goal and its year, inside a sentence."""
        return f"{str(self.goal).lower()} in {self.end_year}"

    @property
    def cost_unit(self) -> CostUnit:
        """Where the colony's catch is not known, the time closed stands for it."""
        return TONNES_MOVED if knows_catch(self.scenario) else MONTHS_CLOSED

    @property
    def terms(self) -> dict[str, str]:
        """The rules in brief, under their headings. They tell nothing of the future."""
        return {"Colony": self.scenario["colony.name"], "Goal": self.aim}

    @property
    @abstractmethod
    def means(self) -> list[tuple[str, Any]]:
        """What a player can spend, and on what: each rule's name and value."""

    @abstractmethod
    def game(self, turns: Iterable[Turn] = ()) -> "Game":
        """The game whose `turns` these are, or an `InputError` if they break the rules."""

    def rival(self) -> "Game | None":
        """The whole game of the warden, a simple rule that plays with the same luck, if this kind has one."""
        return None

    @abstractmethod
    def with_new_luck(self) -> Self: ...

    @abstractmethod
    def with_dealt(self, events: Sequence[Dealt]) -> Self: ...

    def with_settled(self, settled: Settled) -> Self:
        """As the room's shared turns have left it. Only games that can be `pending` have any."""
        return self

    @property
    def has_fish(self) -> bool:
        """Whether a poor year for fish would do anything."""
        return bool(self.scenario["food.enabled"])

    def dealing_note(self, event: str) -> str:
        """What a facilitator should know before dealing one of `EVENTS`, if anything."""
        return ""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON, with its format's version."""


class Game(ABC):
    """Immutable, hashable, and always within the rules."""

    if TYPE_CHECKING:

        @property
        def setup(self) -> Setup: ...

        @property
        def turns(self) -> tuple[Turn, ...]: ...

        @property
        def decisions(self) -> tuple[Choices, ...]:
            """The value of each of the set-up's `controls` in each year played."""

        @property
        def effort_spent(self) -> tuple[float, ...]:
            """The points spent in each year played."""

    @property
    @abstractmethod
    def played(self) -> int:
        """The number of whole years played."""

    @property
    def struck_by(self) -> str | None:
        """The pressure whose emergency has stopped the year, and waits for the player's response."""
        return None

    @property
    def pending(self) -> Turn | None:
        """Where teams share one world: the turn that waits for those of the other teams."""
        return None

    def absence_at(self, number: int) -> Absence:
        """The words for a team that misses this turn, which is the next one or one that was played for it."""
        return self.setup.absence

    def year_of_turn(self, number: int) -> int:
        """Turns are counted from 0."""
        return self.setup.start_year + number

    def may_move(self, held_at: int | None = None) -> bool:
        """Whether a turn may be played now. An emergency may be answered even during a hold."""
        return self.struck_by is not None or self.years_open(held_at) > 0

    def after(self, turns: Iterable[Turn], held_at: int | None = None) -> "Game":
        """With as many of these turns played as the hold allows."""
        game = self
        for turn in turns:
            if game.may_move(held_at):
                game = self.setup.game((*game.turns, turn))
        return game

    @abstractmethod
    def left_alone(self, until: int | None = None) -> "Game":
        """Played by the set-up's rule of `absence` up to a year's January, by default the last."""

    @abstractmethod
    def scheduled(self, controls: Iterable[str] | None = None, runs: int = 1) -> Scenario:
        """The years played, as a scenario whose first future is this game.

        `controls` names the ones whose decisions count; the others rest. Before the first turn the scenario
        has one year, since none can have fewer.
        """

    @abstractmethod
    def scores(self) -> Cells:
        """What this kind adds to a finished game's row of the leaderboard."""

    def choice_cells(self, index: int) -> Cells:
        """One year's choices, counted from 0, where `decisions` would not show them as the player made them."""
        return {}

    @abstractmethod
    def choices_made(self, index: int) -> list[str]:
        """Those of one year, counted from 0, each in words that follow "You chose"."""

    def choices_in_words(self, index: int) -> str:
        return listed(self.choices_made(index)) or "to do nothing"

    @property
    def year(self) -> int:
        """The year to be played next. The colony was last counted in its January."""
        return self.setup.start_year + self.played

    @property
    def years_played(self) -> range:
        return range(self.setup.start_year, self.year)

    @property
    def januaries(self) -> range:
        """Those in which the colony has been counted."""
        return range(self.setup.start_year, self.year + 1)

    @property
    def is_over(self) -> bool:
        return self.played == self.setup.years

    def years_open(self, held_at: int | None = None) -> int:
        """How many years may be played now. A hold at a year stops play in that year's January."""
        stop = self.setup.end_year if held_at is None else min(held_at, self.setup.end_year)
        return max(stop - self.year, 0)

    def as_scenario(self, name: str) -> Scenario:
        """The years played, to keep and compare. It holds no later year, and not the game's seed.

        With the seed of the scenario that the game began from, it meets the same futures as that one does.
        """
        if not self.played:
            raise InputError("No year has been played yet, so there are no decisions to save.")
        began_from, scheduled = self.setup.scenario, self.as_played
        values: dict[str, Any] = {
            key: {year: held for year, held in value.steps if year <= self.year}
            for key, value in scheduled.changes.items()
            if isinstance(value, Schedule)
        }
        values["catastrophic_oil.spills"] = [
            spill for spill in began_from["catastrophic_oil.spills"] if spill.year < self.year
        ]
        values |= {key: began_from[key] for key in ("run.runs", "run.seed")}
        description = f"The decisions of a game played from {self.setup.start_year} to January {self.year}."
        return scheduled.with_values(values).renamed(name, description)

    # How the game has gone, with its own luck. Nothing here reads a year that has not been played.

    @cached_property
    def as_played(self) -> Scenario:
        return self.scheduled()

    def each_january(self, name: str) -> tuple[float, ...]:
        """One of the quantities of `yearly`."""
        return first_future(self.as_played)[name][: self.played + 1]

    @cached_property
    def counts(self) -> tuple[float, ...]:
        """In the goal's measure, in each January."""
        return self.each_january(self.setup.goal.measure)

    @cached_property
    def nothing(self) -> tuple[float, ...]:
        """The `counts` of doing nothing."""
        return first_future(self.scheduled(()))[self.setup.goal.measure][: self.played + 1]

    @property
    def final(self) -> float:
        return self.counts[-1]

    @property
    def saved(self) -> int:
        """The birds gained over doing nothing, between the whole numbers that are shown."""
        return round(self.final) - round(self.nothing[-1])

    @property
    def gain(self) -> float:
        return gain_over(self.final, self.nothing[-1])

    @property
    def goal_met(self) -> bool:
        return bool(is_met(self.setup.goal, self.final, self.nothing[-1]))

    @property
    def lost_the_fishery(self) -> bool:
        """Whether the fishery's goodwill ever fell below its line."""
        return False

    @cached_property
    def fishery_cost(self) -> float:
        """In the set-up's `cost_unit`."""
        if self.setup.cost_unit is TONNES_MOVED:
            return sum(self.each_january(CATCH_MOVED)[1:])
        return 12 * float(sum(self.as_played.value_in(CLOSURE, year) for year in self.years_played))

    @property
    def cost_in_words(self) -> str:
        """Such as "12,000 tonnes of catch moved", or "60 months of closure"."""
        unit = self.setup.cost_unit
        if not round(self.fishery_cost):
            return f"no {unit.what}"
        return f"{counted(two_figures(self.fishery_cost), unit.name)} of {unit.what}"

    @property
    def merit(self) -> tuple[int, int]:
        """Larger is better. It uses the figures as shown, so that no place rests on a fraction of a bird."""
        return round(self.final), -round(self.fishery_cost)
