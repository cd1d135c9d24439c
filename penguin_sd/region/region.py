"""A region: its colonies, their places and what ties them together, and the form in which it is stored."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from types import MappingProxyType
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np

from penguin_sd.analysis.timing import takes_action
from penguin_sd.errors import InputError, suggest
from penguin_sd.model.declaration import Basis, Numbers, Range, Slider, number, section, share, switch
from penguin_sd.model.parameters import ACTIONS, MOST_RUN_YEARS, PARAMETERS
from penguin_sd.model.parameters import SECTIONS as COLONY_SECTIONS
from penguin_sd.model.scenario import DESCRIPTION_LENGTHS, NAME_LENGTHS, Scenario
from penguin_sd.model.validation import check_format_version, check_number, is_text, quoted, validated
from penguin_sd.words import first_few, listed

# --- Where colonies are, and how far apart.

EARTH_RADIUS_KM = 6371.0
DEGREES = {"latitude": Range(-90, 90), "longitude": Range(-180, 180)}


class Place(NamedTuple):
    """In degrees. South and west are negative."""

    latitude: float
    longitude: float

    @property
    def point_km(self) -> Numbers:
        """The place in space, from the Earth's centre."""
        north, east = np.radians(self)
        direction = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        return np.asarray(EARTH_RADIUS_KM * np.array(direction))


def distances_km(places: Sequence[Place | None]) -> Numbers:
    """Colony × colony, in a straight line. A colony with no place is endlessly far from every other."""
    points = np.array([place.point_km if place else np.full(3, np.nan) for place in places])
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    distances[np.isnan(distances)] = np.inf
    np.fill_diagonal(distances, 0)
    return np.asarray(distances)


# --- The settings that belong to a region, and to none of its colonies.

# fmt: off
_REACH: dict[str, Any] = {"valid": Range(1, 20_000), "slider": Slider(10, 1000, 10), "basis": Basis.ASSUMED,
                          "set_at_start": True}
_SHARED: dict[str, Any] = {"basis": Basis.FITTED, "set_at_start": True,
                           "source": "A census sets it; the default is our assumption"}

SECTIONS = {
    each.key: each
    for each in (
        section(
            "movement", "Movement", "Each December some of the birds that turn one settle at another colony.",
            share("share", "Young birds that settle elsewhere", 0.14, basis=Basis.ASSUMED, set_at_start=True,
                  observed=Range(0, 0.92), source="Our assumption, from Whittington et al. (2005)",
                  help="Of banded chicks later seen breeding, 14% bred away from home. Other studies found up to "
                       "45% in the Western Cape (Sherley et al. 2014) and 92% at Dyer (Ludynia et al. 2014)."),
            number("reach_km", "How far young birds go", 100, "km", **_REACH,
                   help="A colony this much further away gets about a third as many."),
            switch("already_counted", "The colonies' trends already hold their movement",
                   help="Counts do, so only the birds that an action adds are moved. When off, all are."),
        ),
        section(
            "shared_change", "Shared change", "Colonies have some of their good and bad spells together.",
            share("everywhere", "Unexplained change that all colonies share", 0.2, **_SHARED),
            share("nearby", "Unexplained change that only neighbours share", 0.2, **_SHARED),
            number("reach_km", "How far neighbours share it", 100, "km", **_REACH,
                   help="Colonies this far apart share about a third of it."),
        ),
    )
}
# fmt: on
SETTINGS = {setting.key: setting for each in SECTIONS.values() for setting in each.parameters}
MOVING_SHARE, MOVING_REACH, ALREADY_COUNTED, EVERYWHERE, NEARBY, SHARED_REACH = SETTINGS


# --- A region: its colonies, their places, and what ties them.

MOST_COLONIES = 500
COLONY_NAME = "colony.name"
MOVES_TO = "moves_to"
RUN_KEYS = tuple(parameter.key for parameter in COLONY_SECTIONS["run"].parameters)
"""What all the colonies of a region must agree on."""
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Region:
    """Up to 500 colonies that are simulated together. It is immutable and always valid.

    Args:
        colonies: A `Scenario` for each. Each needs its own "colony.name", and all need the same "run." values.
        places: The latitude and longitude of each colony that has a place, by its name. One with none exchanges
            no birds by distance, and has no neighbours.
        settings: What differs from the defaults of "movement.share", "shared_change.nearby" and the like.
        moves: For a colony whose young should not go by distance, the share that settles at each other colony.
        name: What reports call the region.
        description: A note for readers.

    Raises:
        InputError: With every mistake, such as colonies with different years or shares that add up to over 1.

    Example:
        >>> from penguin_sd import Region, load_scenario
        >>> west = Region([load_scenario("dassen"), load_scenario("robben")], moves={"robben": {"dassen": 0.2}})
        >>> west.names
        ('Dassen Island', 'Robben Island')
        >>> west.with_values({"robben:management.island_closure": 1}).colony("robben")["management.island_closure"]
        1.0
    """

    colonies: Sequence[Scenario]
    places: Mapping[str, Any] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    moves: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    name: str = "Region"
    description: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "colonies", tuple(self.colonies))
        self._check_colonies()
        problems: list[str] = []
        for heading, tidy in (("places", self._place), ("settings", _setting), ("moves", self._moves_from)):
            found: dict[str, Any] = {}
            for key, value in getattr(self, heading).items():
                try:
                    found.update([tidy(str(key), value)])
                except InputError as error:
                    problems += error.problems
            given = {key: found[key] for key in sorted(found) if found[key] is not None}
            object.__setattr__(self, heading, MappingProxyType(given))
        if (shared := self[EVERYWHERE] + self[NEARBY]) > 1 + _ROUNDING:
            problems.append(f"{EVERYWHERE} and {NEARBY} add up to {shared:g}, but must add up to 1 at most.")
        for heading, lengths in (("name", NAME_LENGTHS), ("description", DESCRIPTION_LENGTHS)):
            if not is_text(text := getattr(self, heading), lengths):
                problems.append(
                    f"{heading} is {quoted(text)}, but must be text of {lengths.low} to {lengths.high} characters."
                )
        if problems:
            raise InputError(*problems)
        self.check_size(MOST_RUN_YEARS)

    def _check_colonies(self) -> None:
        if not all(isinstance(colony, Scenario) for colony in self.colonies):
            raise TypeError("A region's colonies must be Scenarios, such as load_scenario('robben').")
        check_colony_count(len(self.colonies))
        last_named = {identity(name): name for name in self.names}
        problems = [
            f"Two colonies are named {last_named[each]}. Give each its own name."
            for each, count in Counter(map(identity, self.names)).items()
            if count > 1
        ]
        first = self.colonies[0]
        for key in RUN_KEYS:
            # A ranking makes a region for each trial, and `changes` is much the quickest to read.
            value = first.changes.get(key)
            if odd := next((colony for colony in self.colonies if colony.changes.get(key) != value), None):
                problems.append(
                    f"{key} is {quoted(first[key])} at {first[COLONY_NAME]} and {quoted(odd[key])} at "
                    f"{odd[COLONY_NAME]}, but a region's colonies must all have the same years, futures and luck."
                )
        if problems:
            raise InputError(*problems)

    def _place(self, colony: str, given: Any) -> tuple[str, Place | None]:
        name = self.name_of(colony)
        if given is None:
            return name, None
        if not isinstance(given, tuple | list) or len(given) != len(DEGREES) or None in given:
            raise InputError(f"The place of {name} needs both a latitude and a longitude.")
        for (axis, valid), degrees in zip(DEGREES.items(), given, strict=True):
            check_number(f"The {axis} of {name}", degrees, valid)
        return name, Place(*map(float, given))

    def _moves_from(self, colony: str, given: Any) -> tuple[str, Mapping[str, float]]:
        home = self.name_of(colony)
        if not isinstance(given, Mapping):
            raise InputError(
                f"{MOVES_TO} at {home} is {quoted(given)}, but must give colonies and shares, as in {{ dyer = 0.1 }}."
            )
        shares = {self.name_of(str(away)): share for away, share in given.items()}
        if home in shares:
            raise InputError(f"{MOVES_TO} at {home} names {home} itself. Those that do not move stay there.")
        for away, part in shares.items():
            check_number(f"The share that moves from {home} to {away}", part, Range(0, 1))
        if (total := sum(shares.values())) > 1 + _ROUNDING:
            raise InputError(
                f"The shares that move from {home} add up to {total:g}, but must add up to 1 at most."
            )
        return home, MappingProxyType({away: float(shares[away]) for away in sorted(shares)})

    def __hash__(self) -> int:
        return hash((self.name, self.fingerprint))

    def __reduce__(self) -> tuple[Any, ...]:
        return Region, (self.colonies, *self._ties, self.name, self.description)

    @property
    def _ties(self) -> list[dict[str, Any]]:
        """The places, the settings and the moves, as plain dictionaries."""
        moves = {home: dict(shares) for home, shares in self.moves.items()}
        return [dict(self.places), dict(self.settings), moves]

    def __repr__(self) -> str:
        return f"<Region {self.name!r}: {listed(self.names)}>"

    def __getitem__(self, key: str) -> Any:
        """One of the region's settings, or one of the "run." values that its colonies share."""
        if key in RUN_KEYS:
            return self.colonies[0][key]
        return self.settings.get(key, _declared(key).default)

    @cached_property
    def fingerprint(self) -> str:
        """Equal for regions with the same values, whatever their names."""
        values = [colony.fingerprint for colony in self.colonies], self._ties
        return hashlib.sha256(repr(values).encode()).hexdigest()

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The colonies' names, in their order."""
        return tuple(colony[COLONY_NAME] for colony in self.colonies)

    @property
    def years(self) -> range:
        """The years in whose Januaries the colonies are counted."""
        return range(self.colonies[0].start_year, self.colonies[0].end_year + 1)

    def name_of(self, asked: str) -> str:
        """The whole name of the colony that is meant by "St Croix Island", "st_croix" or "croix"."""
        return asked if asked in self.by_name else name_among(asked, self.names)

    @cached_property
    def by_name(self) -> Mapping[str, Scenario]:
        """Each colony's scenario, under its whole name."""
        return MappingProxyType(dict(zip(self.names, self.colonies, strict=True)))

    def colony(self, name: str) -> Scenario:
        """One colony's scenario, by its name or by a part of it that no other has."""
        return self.by_name[self.name_of(name)]

    def with_colony(self, name: str, scenario: Scenario) -> "Region":
        """The region with this scenario in that colony's place."""
        name = self.name_of(name)
        colonies = {**self.by_name, name: scenario.with_values({COLONY_NAME: name})}
        return replace(self, colonies=list(colonies.values()))

    def with_values(self, values: Mapping[str, Any]) -> "Region":
        """A copy with these values.

        Args:
            values: By key. A setting such as "movement.share" is the region's. A parameter such as "run.years"
                changes at every colony, and "robben:survival.adult" at that one alone, which prevails. A colony
                also takes "latitude", "longitude" and "moves_to".
        """
        everywhere: dict[str, Any] = {}
        own: dict[str, dict[str, Any]] = {name: {} for name in self.names}
        settings = dict(self.settings)
        for written, value in values.items():
            colony, _, key = (part.strip() for part in written.rpartition(":"))
            _check_key(key, colony)
            changes = own[self.name_of(colony)] if colony else settings if key in SETTINGS else everywhere
            changes[key] = value
        places, moves, colonies = dict(self.places), dict(self.moves), []
        for (name, changes), scenario in zip(own.items(), self.colonies, strict=True):
            if changes.keys() & DEGREES:
                before = places.get(name, (None, None))
                places[name] = [changes.pop(axis, held) for axis, held in zip(DEGREES, before, strict=True)]
            if MOVES_TO in changes:
                moves[name] = changes.pop(MOVES_TO)
            colonies.append(scenario.with_values(everywhere | changes) if everywhere or changes else scenario)
        return replace(self, colonies=colonies, places=places, settings=settings, moves=moves)

    @cached_property
    def acting(self) -> tuple[str, ...]:
        """The names of the colonies at which an action is taken."""
        return tuple(each[COLONY_NAME] for each in self.colonies if takes_action(each))

    def doing_nothing(self) -> "Region":
        """The same colonies and luck, with no action taken anywhere."""
        return self._doing_nothing if self.acting else self

    @cached_property
    def _doing_nothing(self) -> "Region":
        return replace(self, colonies=[colony.without(ACTIONS) for colony in self.colonies])

    def renamed(self, name: str) -> "Region":
        return replace(self, name=name)

    @property
    def run_years(self) -> int:
        return int(len(self.colonies) * self["run.runs"] * self["run.years"])

    def check_size(self, most_run_years: int) -> None:
        if self.run_years > most_run_years:
            count, runs, years = len(self.colonies), self["run.runs"], self["run.years"]
            raise InputError(
                f"{count} colonies with {runs:,} runs of {years} years each make {self.run_years:,} run-years, "
                f"but the limit is {most_run_years:,}. Set run.runs to {most_run_years // (count * years):,} at most."
            )


def check_colony_count(count: int) -> None:
    if not 1 <= count <= MOST_COLONIES:
        raise InputError(f"There are {count:,} colonies, but a region has 1 to {MOST_COLONIES}.")


@lru_cache(maxsize=4 * MOST_COLONIES)
def identity(name: str) -> str:
    """A name without its case and punctuation. A colony's local luck is drawn from it."""
    return " ".join(re.findall(r"[^\W_]+", normalize("NFKC", name).casefold())) or name


def name_among(asked: str, names: Iterable[str]) -> str:
    """The name that is `asked` for, whole or by some of its words."""
    names = list(names)
    if asked in names:
        return asked
    wanted = identity(asked)
    tests: tuple[Callable[[str], bool], ...] = (
        lambda name: name == wanted,
        lambda name: name.removesuffix(" island") == wanted.removesuffix(" island"),
        lambda name: f" {wanted} " in f" {name} ",
    )
    for fits in tests:
        if len(alike := [name for name in names if fits(identity(name))]) == 1:
            return alike[0]
    if alike:
        raise InputError(f"{asked} could be {listed(alike, 'or')}. Give the whole name.")
    nearest = suggest(asked.removesuffix(" Island"), [name.removesuffix(" Island") for name in names])
    raise InputError(f"There is no colony {quoted(asked)}.{nearest} The colonies are {first_few(names, 30)}.")


def _declared(key: str) -> Any:
    if key not in SETTINGS:
        raise InputError(
            f"{quoted(key)} is not a setting of a region.{suggest(key, SETTINGS)} They are {listed(list(SETTINGS))}."
        )
    return SETTINGS[key]


def _setting(key: str, given: Any) -> tuple[str, Any]:
    value = validated(declared := _declared(key), given)
    return key, None if value == declared.default else value


def _check_key(key: str, colony: str) -> None:
    of_a_colony = (*DEGREES, MOVES_TO)
    known = [*PARAMETERS, *SETTINGS, *of_a_colony]
    if key not in known:
        raise InputError(f"{quoted(key)} is neither a parameter nor a region's setting.{suggest(key, known)}")
    if key == COLONY_NAME:
        raise InputError(
            f"{key} cannot be set, since a region knows its colonies by name. Change it in the file."
        )
    if colony and key in SETTINGS:
        raise InputError(f"{key} holds for the whole region, so write it without “{colony}:”.")
    if not colony and key in of_a_colony:
        raise InputError(f"{key} belongs to one colony, so write it as COLONY:{key}.")


# --- A region as plain data for TOML or JSON: the versioned form in which it is stored.

FORMAT_VERSION = 1
COLONIES = "colonies"
_HEADINGS = ("format_version", "name", "description", "run", *SECTIONS, COLONIES)

FindScenario = Callable[[str], Scenario]
"""Gives the scenario that a colony names as its start."""


def region_to_dict(region: Region) -> dict[str, Any]:
    """Every colony is written whole, so a later refit of a ready colony leaves a stored plan as it was."""
    stored: dict[str, Any] = {"format_version": FORMAT_VERSION, "name": region.name}
    stored["description"] = region.description
    for key, setting in SETTINGS.items():
        stored.setdefault(setting.section, {})[setting.name] = region[key]
    colonies = []
    for name, scenario in region.by_name.items():
        own: dict[str, Any] = scenario.to_dict() | {"name": name}
        del own["format_version"]
        stored["run"] = own.pop("run", {})
        own.get("colony", {}).pop("name", None)
        own = {heading: content for heading, content in own.items() if content}
        own |= dict(zip(DEGREES, region.places.get(name, ()), strict=False))
        if name in region.moves:
            own[MOVES_TO] = dict(region.moves[name])
        colonies.append(own)
    return stored | {COLONIES: colonies}


def region_from_dict(stored: Any, find: FindScenario, default_name: str = "Region") -> Region:
    """The region, or an `InputError` with the mistakes of every colony."""
    if not isinstance(stored, Mapping):
        raise InputError(f"The region is {quoted(stored)}, but must be a table with its colonies.")
    check_format_version(stored.get("format_version", FORMAT_VERSION), FORMAT_VERSION)
    entries = stored.get(COLONIES)
    if not isinstance(entries, list) or not all(isinstance(entry, Mapping) for entry in entries):
        raise InputError(f"A region needs a table headed [[{COLONIES}]] for each of its colonies.")
    check_colony_count(len(entries))
    for heading, content in stored.items():
        if heading not in _HEADINGS:
            raise InputError(
                f"{quoted(heading)} is not part of a region.{suggest(heading, _HEADINGS)} "
                f"Its parts are {listed(_HEADINGS)}."
            )
        if heading in ("run", *SECTIONS) and not isinstance(content, Mapping):
            raise InputError(f"{heading} is {quoted(content)}, but must be a section headed [{heading}].")
    run = {f"run.{name}": value for name, value in stored.get("run", {}).items()}
    Scenario(changes=run)  # A mistake here is told once, and not for every colony.
    colonies, places, moves, problems = [], {}, {}, list[str]()
    for position, entry in enumerate(entries, 1):
        try:
            colonies.append(_colony(entry, run, find))
        except InputError as error:
            called = entry.get("name", entry.get("scenario"))
            which = f"Colony {position}" + (f" ({quoted(called)})" if called else "")
            problems += (f"{which}: {problem}" for problem in error.problems)
            continue
        name = colonies[-1][COLONY_NAME]
        if entry.keys() & DEGREES:
            places[name] = [entry.get(axis) for axis in DEGREES]
        if MOVES_TO in entry:
            moves[name] = entry[MOVES_TO]
    if problems:
        raise InputError(*problems)
    settings = {f"{key}.{name}": value for key in SECTIONS for name, value in stored.get(key, {}).items()}
    return Region(
        colonies, places, settings, moves, stored.get("name", default_name), stored.get("description", "")
    )


def _colony(entry: Mapping[str, Any], run: Mapping[str, Any], find: FindScenario) -> Scenario:
    """An entry is a scenario file's content, laid over the scenario that it names, if any."""
    of_the_region = ("scenario", MOVES_TO, *DEGREES)
    if not isinstance(source := entry.get("scenario", ""), str):
        raise InputError(f'scenario is {quoted(source)}, but must be a name in quotes, such as "robben".')
    if not source and "name" not in entry:
        raise InputError('It needs a name, or a scenario to start from, as in scenario = "robben".')
    whole = (find(source) if source else Scenario()).with_values(run).to_dict()
    for heading, content in entry.items():
        if heading in of_the_region:
            continue
        if heading not in whole and not isinstance(content, Mapping):
            raise InputError(
                f"{quoted(heading)} is not part of a colony.{suggest(heading, ['name', *of_the_region])} "
                f"A parameter goes under its section, such as [{COLONIES}.management]."
            )
        is_a_section = heading != "food_table" and isinstance(whole.get(heading), Mapping)
        whole[heading] = whole[heading] | content if is_a_section and isinstance(content, dict) else content
    scenario = Scenario.from_dict(whole)
    name = entry.get("name", scenario[COLONY_NAME])
    return scenario.with_values({COLONY_NAME: name}).renamed(name)
