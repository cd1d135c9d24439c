"""A mission as its file gives it, and what a player can buy in it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from penguin_sd.errors import InputError, suggest
from penguin_sd.game.rules import PENGUINS, GainGoal, switched_off
from penguin_sd.model import parameters
from penguin_sd.model.declaration import Kind, Range
from penguin_sd.model.parameters import HAND_REARING, PARAMETERS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.validation import check_format_version, is_number, is_text, quoted
from penguin_sd.words import percent

# --- What a player can buy in a mission. Each option sets one parameter of the model, for one year.

SHELTER = "artificial_nests.sheltered_share"
SPILL, ADULT_OUTBREAK, CHICK_OUTBREAK = EMERGENCIES = ("spill", "adult_outbreak", "chick_outbreak")
PRESSURES = {SPILL: "catastrophic_oil", ADULT_OUTBREAK: "adult_disease", CHICK_OUTBREAK: "chick_disease"}
"""The model's pressure behind each kind of emergency."""
EMERGENCY_NAMES = {
    SPILL: "oil spill",
    ADULT_OUTBREAK: "outbreak among the adults",
    CHICK_OUTBREAK: "outbreak among the chicks",
}
CLOSE, SEAL_GUARD = "closure", "seal_guard"


@dataclass(frozen=True)
class Option:
    """An action for a year, or a response to an emergency. A mission's file gives its cost."""

    key: str
    label: str
    answers: str
    """The briefing's sign that an action answers, or the kind of emergency that a response does."""
    parameter: str
    value: float
    effect: str
    """What it does, with its own `{value}`, the `{usual}` one that it replaces, and the `{cut}` between them."""
    is_steady: bool = False
    """It pays about the same whatever its sign says, so that sign is never a warning."""
    cost: int = 0

    def explained(self, usual: float) -> str:
        show = PARAMETERS[self.parameter].show
        cut = percent(1 - self.value / usual if usual else 0)
        return self.effect.format(value=show(self.value), usual=show(usual), cut=cut)


def _by_key(*options: Option) -> dict[str, Option]:
    return {option.key: option for option in options}


def _offered(keys: tuple[str, ...]) -> list[Option]:
    """Those of the model's actions that are declared with an option for missions."""
    return [
        Option(parameter=key, value=parameters.ACTIONS[key].full, **offer._asdict())
        for key in keys
        if (offer := parameters.ACTIONS[key].mission_option)
    ]


# fmt: off
ACTIONS = _by_key(
    *_offered(parameters.LEVERS),
    Option(SEAL_GUARD, "Drive off the seals", "seals", "seals.adult_multiplier", 0.95,
           "Saves grown birds at sea. Useless when seals are few."),
    Option("shelter", "Shelter the nests", "weather", SHELTER, 1,
           "Keeps floods and heat off. Useless in a calm year."),
    *_offered(parameters.FURTHER_ACTIONS),
)

RESPONSES = _by_key(
    Option("rear_orphans", "Hand-rear orphaned chicks", SPILL, HAND_REARING, 150,
           "Takes in up to {value} that would have died."),
    Option("clean_more", "Open a second cleaning station", SPILL, "rehabilitation.released_share", 0.98,
           "{value} of oiled birds live, in place of {usual}. Few of them breed again."),
    Option("evacuate", "Ship clean birds to safety", SPILL, "catastrophic_oil.adults_oiled", 0.12,
           "{cut} fewer are oiled. Birds that stay clean go on breeding."),
    Option("treat_sick", "Treat the sick birds", ADULT_OUTBREAK, "adult_disease.duration_months", 2,
           "The outbreak lasts {value}, in place of {usual}."),
    Option("quarantine", "Treat and quarantine", ADULT_OUTBREAK, "adult_disease.duration_months", 1,
           "The outbreak lasts {value}, in place of {usual}."),
    Option("rear_sick_chicks", "Hand-rear sick chicks", CHICK_OUTBREAK, HAND_REARING, 80,
           "Takes in up to {value} that would have died."),
    Option("dose_nests", "Dose every nest", CHICK_OUTBREAK, "chick_disease.duration_months", 1,
           "The outbreak lasts {value}, in place of {usual}."),
)
# fmt: on


# --- A mission as its file gives it: a story, a world, a goal, and the rules of the fund and of goodwill.

FORMAT_VERSION = 1
MOST_YEARS = 20
FULL_GOODWILL = 100
RULES_NOTE = (
    "The story, the fund, the costs, the briefings, goodwill and what a response achieves are illustrative: "
    "we made them up for the game. The birds come from the model."
)

_POINTS, _GOODWILL, _GOALS = Range(0, 1000), Range(0, FULL_GOODWILL), Range(0, 1)
_KEYS = ("format_version", "title", "story", "goal", "fund", "goodwill", "actions", "world")
_OPTIONAL_KEYS = ("responses", "tips")


@dataclass(frozen=True)
class Fund:
    """In points. What is not spent carries over."""

    start: int
    yearly: int
    """Added in each later January."""


@dataclass(frozen=True)
class Goodwill:
    """The fishery's, from 0 to 100."""

    start: int
    closure_when_plentiful: int
    closure_when_average: int
    closure_when_scarce: int
    """What a closure costs, by the briefing's outlook for fish."""
    recovery: int
    """Regained in a year without a closure."""
    line: int
    """Below it the fishery refuses a closure, and withholds its `levy` from the fund."""
    levy: int

    @property
    def closure_costs(self) -> tuple[int, int, int]:
        return self.closure_when_plentiful, self.closure_when_average, self.closure_when_scarce


@dataclass(frozen=True)
class Rules:
    """The part of a mission that a player may know in full."""

    fund: Fund
    goodwill: Goodwill
    actions: tuple[Option, ...]
    responses: tuple[Option, ...]

    @property
    def options(self) -> tuple[Option, ...]:
        return *self.actions, *self.responses

    @property
    def has_seal_guard(self) -> bool:
        return any(action.key == SEAL_GUARD for action in self.actions)

    def responses_to(self, emergency: str) -> tuple[Option, ...]:
        """The cheapest first."""
        fitting = (response for response in self.responses if response.answers == emergency)
        return tuple(sorted(fitting, key=lambda response: response.cost))


@dataclass(frozen=True)
class Mission:
    """Make one with `from_dict`, which checks it."""

    title: str
    story: str
    goal: GainGoal
    rules: Rules
    world: Scenario
    """The colony when nothing is done. It can hold what is to come, so it is not for a player's eyes."""
    tips: tuple[tuple[int, str], ...] = ()
    """Advice to show in some years."""

    def to_dict(self) -> dict[str, Any]:
        """Plain data for TOML or JSON, in the form of a mission's file."""

        def priced(options: tuple[Option, ...]) -> dict[str, Any]:
            return {option.key: {"cost": option.cost, "value": option.value} for option in options}

        return {
            "format_version": FORMAT_VERSION,
            "title": self.title,
            "story": self.story,
            "goal": self.goal.share,
            "fund": asdict(self.rules.fund),
            "goodwill": asdict(self.rules.goodwill),
            "actions": priced(self.rules.actions),
            "responses": priced(self.rules.responses),
            "tips": {str(year): tip for year, tip in self.tips},
            "world": self.world.to_dict(),
        }

    @classmethod
    def from_dict(cls, stored: object) -> "Mission":
        """A mission, or an `InputError` that names the key at fault."""
        if isinstance(stored, Mapping) and "format_version" in stored:
            version = _whole_number(stored["format_version"], "format_version", Range(1, 1000))
            check_format_version(version, FORMAT_VERSION)
        given = _table(stored, "", _KEYS, _OPTIONAL_KEYS)
        title = _text(given["title"], "title", 60)
        rules = Rules(
            Fund(**_whole_numbers(given["fund"], "fund", Fund, _POINTS)),
            Goodwill(**_whole_numbers(given["goodwill"], "goodwill", Goodwill, _GOODWILL)),
            _options(given["actions"], "actions", ACTIONS),
            _options(given.get("responses", {}), "responses", RESPONSES),
        )
        if not rules.actions:
            raise InputError(f"actions is empty, but needs one at least of {', '.join(ACTIONS)}.")
        if rules.goodwill.levy > rules.fund.yearly:
            raise InputError(
                f"goodwill.levy is {rules.goodwill.levy}, but must not be above fund.yearly, {rules.fund.yearly}."
            )
        if not is_number(given["goal"], _GOALS):
            raise InputError(
                f"goal is {quoted(given['goal'])}, but must be a number from 0 to 1. For a gain of 8%, write 0.08."
            )
        world = _world(given["world"], title, rules)
        story, tips = _text(given["story"], "story", 400), _tips(given.get("tips", {}), world)
        return cls(title, story, GainGoal(float(given["goal"]), PENGUINS), rules, world, tips)


def _table(
    given: object, place: str, needed: tuple[str, ...], optional: tuple[str, ...] = ()
) -> Mapping[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"{place or 'The mission'} is {quoted(given)}, but must be a table of keys.")
    prefix, known = f"{place}." * bool(place), (*needed, *optional)
    problems = [
        f"{prefix}{str(key)[:60]} is not a key of a mission.{suggest(str(key)[:60], known)} "
        f"The keys {f'of {place} ' * bool(place)}are {', '.join(known)}."
        for key in given
        if key not in known
    ]
    if problems := problems + [f"{prefix}{key} is missing." for key in needed if key not in given]:
        raise InputError(*problems)
    return given


def _text(given: object, key: str, most_letters: int) -> str:
    if not is_text(given, Range(1, most_letters)):
        raise InputError(f"{key} is {quoted(given)}, but must be text of 1 to {most_letters} characters.")
    return " ".join(str(given).split())


def _whole_number(given: Any, key: str, valid: Range) -> int:
    if not is_number(given, valid, whole=True):
        raise InputError(f"{key} is {quoted(given)}, but must be a whole number {valid}.")
    return int(given)


def _whole_numbers(given: object, place: str, form: type, valid: Range) -> dict[str, int]:
    table = _table(given, place, tuple(field.name for field in fields(form)))
    return {key: _whole_number(number, f"{place}.{key}", valid) for key, number in table.items()}


def _options(given: object, place: str, known: Mapping[str, Option]) -> tuple[Option, ...]:
    """In our own order, since JSON need not keep the file's."""
    table, options = _table(given, place, (), tuple(known)), []
    for option in (option for option in known.values() if option.key in table):
        key, declared = f"{place}.{option.key}", PARAMETERS[option.parameter]
        entry = _table(table[option.key], key, ("cost",), ("value",))
        value = entry.get("value", option.value)
        if not is_number(value, declared.valid, declared.kind is Kind.WHOLE):
            raise InputError(
                f"{key}.value is {quoted(value)}, but must be a {declared.kind} {declared.valid}, "
                f"since it sets {option.parameter}."
            )
        cost = _whole_number(entry["cost"], f"{key}.cost", _POINTS)
        options.append(replace(option, value=value, cost=cost))
    return tuple(options)


def _world(given: object, title: str, rules: Rules) -> Scenario:
    if not isinstance(given, Mapping):
        raise InputError(f"world is {quoted(given)}, but must be a table, with the sections of a scenario.")
    try:
        world = Scenario.from_dict(given, title)
    except InputError as error:
        raise InputError(*(f"Under world, {problem}" for problem in error.problems)) from None
    if world["run.years"] > MOST_YEARS:
        raise InputError(
            f"world.run.years is {world['run.years']}, but a mission lasts {MOST_YEARS} at most."
        )
    if taken := [key for key in parameters.ACTIONS if key in world.changes]:
        raise InputError(f"world.{taken[0]} is set, but actions are the player's. List them under actions.")
    if any(action.parameter == SHELTER for action in rules.actions) and not world["artificial_nests.enabled"]:
        world = world.with_values({"artificial_nests.enabled": True, SHELTER: 0})
    for action in rules.actions:
        for problem in world.idle_levers([action.parameter]):
            raise InputError(f"actions.{action.key}: {problem}")
        if switched_off(world, action.parameter):
            section = PARAMETERS[action.parameter].section
            raise InputError(f"actions.{action.key} does nothing unless world.{section}.enabled is true.")
    for option in rules.options:
        # Each must move its parameter the way that our own value moves it from the default.
        ours, usual = (ACTIONS | RESPONSES)[option.key], world.value_in(option.parameter, world.start_year)
        if (option.value - usual) * (ours.value - PARAMETERS[option.parameter].default) <= 0:
            raise InputError(
                f"{'actions' if option.key in ACTIONS else 'responses'}.{option.key}.value is {option.value:g}, "
                f"which does no good: {option.parameter} is {usual:g} without it."
            )
    return world


def _tips(given: object, world: Scenario) -> tuple[tuple[int, str], ...]:
    tips = _table(given, "tips", (), tuple(map(str, range(world.start_year, world.end_year))))
    return tuple(sorted((int(year), _text(tip, f"tips.{year}", 200)) for year, tip in tips.items()))
