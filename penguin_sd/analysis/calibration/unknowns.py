"""The values that a fit may move, and the bounds it must keep them in."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from penguin_sd.analysis.calibration.counts import MOULTING_SHARE_SEEN, CountKind, Counts
from penguin_sd.analysis.calibration.starting_size import adults_for_pairs
from penguin_sd.errors import InputError
from penguin_sd.model.declaration import Kind
from penguin_sd.model.parameters import PARAMETERS, SECTIONS, full_label, parameter
from penguin_sd.model.scenario import Scenario, only_turning_points

INITIAL_ADULTS, SURVIVAL, IMMIGRANTS = "colony.initial_adults", "survival.adult", "colony.immigrants_per_year"
FITTABLE = tuple(key for key, declared in PARAMETERS.items() if declared.kind is Kind.NUMBER)
MOST_UNKNOWNS = 12

# The 2012 paper's immigration peaks at about 1,600 birds a year.
_PLAUSIBLE = {SURVIVAL: (0.5, 0.95), IMMIGRANTS: (0.0, 2000.0)}
_MOST_IMMIGRANTS_AN_ADULT = 0.08
"""That peak as a share of Robben Island's most adults, which sets the bound for a larger colony."""
_AT_A_BOUND = 0.005
_START_LEEWAY = 5
"""The colony may start this many times smaller or larger than its first count suggests."""
_WRITTEN = re.compile(r"(?P<key>[^@=]+)(?:@(?P<years>\d{4}(?:,\d{4})*))?(?:=(?P<low>[^:]+):(?P<high>[^:]+))?")


def label_of(key: str) -> str:
    """The three that are fitted most need no section's name before theirs."""
    return PARAMETERS[key].label if key in (INITIAL_ADULTS, SURVIVAL, IMMIGRANTS) else full_label(key)


def plausible_bounds(key: str) -> tuple[float, float]:
    """All that has been observed or tested; failing that, the slider's span."""
    if key in _PLAUSIBLE:
        return _PLAUSIBLE[key]
    declared = PARAMETERS[key]
    known = [(span.low, span.high) for span in (declared.observed, declared.tested) if span]
    ends = [end for span in known or [(declared.slider.low, declared.slider.high)] for end in span]
    return float(min(*ends, declared.default)), float(max(*ends, declared.default))


@dataclass(frozen=True)
class Choice:
    """A parameter that the user wants estimated."""

    key: str
    changes_in: tuple[int, ...] = ()
    """The years in which a new period, with a value of its own, begins."""
    bounds: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        declared = parameter(self.key)
        object.__setattr__(self, "changes_in", tuple(sorted(set(self.changes_in))))
        if self.key not in FITTABLE:
            raise InputError(f"{self.key} is a {declared.kind}, but only a plain number can be estimated.")
        if self.changes_in and not declared.acts_by_year:
            raise InputError(f"{label_of(self.key)} is set at the start, so it cannot have periods.")
        if self.bounds:
            low, high = self.bounds
            if not (low in declared.valid and high in declared.valid and low < high):
                raise InputError(
                    f"The bounds of {label_of(self.key)} are {low:g} and {high:g}, but the first must be "
                    f"below the second, and each {declared.valid}."
                )

    @classmethod
    def parse(cls, written: str) -> "Choice":
        """KEY, KEY@YEAR,YEAR, and either with =LOW:HIGH after it."""
        parts = _WRITTEN.fullmatch("".join(written.split()))
        try:
            bounds = (float(parts["low"]), float(parts["high"])) if parts and parts["low"] else None
        except ValueError:
            parts = None
        if not parts:
            raise InputError(
                f"{written!r} cannot be read. Write a key, then any years in which it changes, then any bounds: "
                "survival.adult, survival.adult@2004,2010 or survival.adult@2004=0.6:0.9."
            )
        return cls(parts["key"], tuple(map(int, re.findall(r"\d+", parts["years"] or ""))), bounds)


@dataclass(frozen=True)
class Unknown:
    """One parameter's value from `first_year` to the year before `next_year`. None leaves that end open."""

    key: str
    low: float
    high: float
    first_year: int | None = None
    next_year: int | None = None

    @property
    def _is_logarithmic(self) -> bool:
        return self.low > 0 and self.high / self.low > 10

    def value_at(self, position: float) -> float:
        """The search runs from 0 at the lower bound to 1 at the upper, so that all unknowns weigh alike."""
        if self._is_logarithmic:
            value = self.low * (self.high / self.low) ** position
        else:
            value = self.low + position * (self.high - self.low)
        return float(min(max(value, self.low), self.high))

    def position_of(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        if self._is_logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def is_at_bound(self, value: float) -> bool:
        return not _AT_A_BOUND < self.position_of(value) < 1 - _AT_A_BOUND

    def covers(self, year: int) -> bool:
        return (self.first_year or year) <= year < (self.next_year or year + 1)

    @property
    def period(self) -> str:
        if self.first_year and self.next_year:
            last = self.next_year - 1
            return f"{self.first_year} to {last}" if last > self.first_year else f"in {last}"
        if self.first_year:
            return f"from {self.first_year}"
        return f"until {self.next_year - 1}" if self.next_year else ""

    @property
    def label(self) -> str:
        return f"{label_of(self.key)}, {self.period}" if self.period else label_of(self.key)


def periods(changes_in: Sequence[int]) -> list[tuple[int | None, int | None]]:
    return list(pairwise([None, *changes_in, None]))


def adults_counted(kind: CountKind, count: float, scenario: Scenario) -> float:
    """The adults that a count stands for."""
    return adults_for_pairs(count, scenario) if kind is CountKind.PAIRS else count / MOULTING_SHARE_SEEN


def starting_size(counts: Counts, base: Scenario) -> Unknown:
    adults = adults_counted(counts.kind, float(counts.values[0]), base)
    if not adults:
        raise InputError("No birds breed in this scenario, so it cannot be fitted to counts of pairs.")
    most = PARAMETERS[INITIAL_ADULTS].valid.high
    low, high = (float(f"{min(end, most):.2g}") for end in (adults / _START_LEEWAY, adults * _START_LEEWAY))
    return Unknown(INITIAL_ADULTS, min(low, high / _START_LEEWAY), high)


def bounds_for(key: str, counts: Counts, base: Scenario) -> tuple[float, float]:
    """The plausible bounds for a colony of this size. It never has more immigrants in a year than adults."""
    low, high = plausible_bounds(key)
    if key == IMMIGRANTS:
        adults = adults_counted(counts.kind, float(counts.values.max()), base)
        high = float(f"{min(max(high, _MOST_IMMIGRANTS_AN_ADULT * adults), adults):.2g}")
    return low, high


def unknowns_for(choices: Sequence[Choice], counts: Counts, base: Scenario) -> tuple[Unknown, ...]:
    """The colony's size at the start is always one of them."""
    problems, unknowns = [], {INITIAL_ADULTS: [starting_size(counts, base)]}
    for place, choice in enumerate(choices):
        name, switch = label_of(choice.key), SECTIONS[PARAMETERS[choice.key].section].switch
        if any(earlier.key == choice.key for earlier in choices[:place]):
            problems.append(f"{name} is to be estimated twice. Name it once, with all its years.")
        if switch and not base[switch.key]:
            problems.append(f"{name} cannot be estimated while {switch.label} is switched off.")
        problems += [
            f"{name} cannot change in {year}: a new period must begin after the first count, in "
            f"{counts.first_year}, and no later than the last, in {counts.last_year}."
            for year in choice.changes_in
            if not counts.first_year < year <= counts.last_year
        ]
        if choice.key != INITIAL_ADULTS or choice.bounds:
            low, high = choice.bounds or bounds_for(choice.key, counts, base)
            unknowns[choice.key] = [
                Unknown(choice.key, low, high, *span) for span in periods(choice.changes_in)
            ]
    found = tuple(unknown for of_one_key in unknowns.values() for unknown in of_one_key)
    if len(found) > (most := min(MOST_UNKNOWNS, len(counts) - 2)):
        problems.append(
            f"That is {len(found)} values to estimate, with the adults at the start, but {len(counts)} counts "
            f"allow {most} at most. Choose fewer parameters or periods."
        )
    if problems:
        raise InputError(*problems)
    return found


def with_unknowns(base: Scenario, unknowns: Sequence[Unknown], values: Sequence[float]) -> Scenario:
    """In years that none of a parameter's unknowns covers, it keeps the base's value."""
    changes: dict[str, object] = {}
    for key in dict.fromkeys(unknown.key for unknown in unknowns):
        own = [
            (unknown, value) for unknown, value in zip(unknowns, values, strict=True) if unknown.key == key
        ]
        if not own[0][0].period:
            changes[key] = own[0][1]
            continue
        turns = {base.start_year, *(base[key] if not isinstance(base[key], float) else ())}
        turns |= {year for unknown, _ in own for year in (unknown.first_year, unknown.next_year) if year}
        by_year = {
            year: next((value for unknown, value in own if unknown.covers(year)), base.value_in(key, year))
            for year in turns
            if year >= base.start_year
        }
        changes[key] = only_turning_points(by_year, PARAMETERS[key].default)
    return base.with_values(changes)
