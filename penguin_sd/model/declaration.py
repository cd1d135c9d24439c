"""How a parameter or an output is declared, and the shapes that a parameter's value can take."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from penguin_sd.words import MONTHS, listed

# --- The shapes that a parameter's value can take, beyond a plain number.


@dataclass(frozen=True, eq=False)
class Schedule(Mapping[int, float]):
    """A number that changes by calendar year. Each value holds until the next."""

    steps: tuple[tuple[int, float], ...]

    def __getitem__(self, year: int) -> float:
        return dict(self.steps)[year]

    def __iter__(self) -> Iterator[int]:
        return (year for year, _ in self.steps)

    def __len__(self) -> int:
        return len(self.steps)

    def __hash__(self) -> int:
        return hash(self.steps)

    def value_in(self, year: int, before_first: float) -> float:
        return next((value for start, value in reversed(self.steps) if start <= year), before_first)


@dataclass(frozen=True, order=True)
class Spill:
    """A large oil spill on a known date. Its size multiplies the shares of birds oiled."""

    year: int
    month: int
    size: float = 1.0


Value = bool | int | float | str | tuple[float, ...] | tuple[Spill, ...] | Schedule


Numbers = NDArray[np.float64]


# --- What is said about a parameter, once: its validation, slider, workbook row and reference all come from here.


class Kind(StrEnum):
    NUMBER = "number"
    WHOLE = "whole number"
    SWITCH = "switch"
    CHOICE = "choice"
    TEXT = "text"
    TABLE = "table"
    SPILLS = "spills"


class Basis(StrEnum):
    MEASURED = "measured"
    EXPERT = "expert opinion"
    FITTED = "fitted to counts"
    ASSUMED = "our assumption"
    SETTING = "your choice"


class Footing(StrEnum):
    """What an action's worth rests on, at one colony."""

    MEASURED = "measured here"
    BORROWED = "borrowed from another colony"
    JUDGED = "expert judgement"
    ASSUMED = "our assumption"
    OWN = "set by hand"
    NONE = "does not apply"

    @property
    def in_short(self) -> str:
        return "borrowed" if self is Footing.BORROWED else self.value


SHARE = "share"
"""The unit of a number from 0 to 1 that people read as a percentage."""

TIMES = "×"
CALENDAR_YEAR = "calendar year"


@dataclass(frozen=True)
class Output:
    """What a yearly output, or a replay's monthly column, is called and counted in."""

    label: str
    unit: str
    is_total: bool = False
    """A total over a calendar year, and not a count in January. It has no value for the closing year."""


def percentage(share: float) -> str:
    """With all the digits that were typed, so that a refusal never rounds a value into its range."""
    return f"{share * 100:,.12g}%"


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    excludes_low: bool = False
    excludes_high: bool = False

    def __contains__(self, number: float) -> bool:
        above = number > self.low if self.excludes_low else number >= self.low
        below = number < self.high if self.excludes_high else number <= self.high
        return above and below

    def __str__(self) -> str:
        low, high = (f"{end:,.15g}" if abs(end) >= 1e4 else f"{end:g}" for end in (self.low, self.high))
        return self._between(low, high)

    @property
    def in_percentages(self) -> str:
        """A range of shares, in words."""
        return self._between(percentage(self.low), percentage(self.high))

    def _between(self, low: str, high: str) -> str:
        if not self.excludes_low:
            return f"from {low} to {high}"
        return f"above {low} and {'below' if self.excludes_high else 'up to'} {high}"


@dataclass(frozen=True)
class Slider:
    low: float
    high: float
    step: float
    logarithmic: bool = False


CALENDAR = Range(1800, 3000)
SPILL_SIZES = Range(0, 10)
MOST_SPILLS = 1000


@dataclass(frozen=True)
class Parameter:
    key: str
    label: str
    default: Any
    kind: Kind = Kind.NUMBER
    unit: str = ""
    valid: Range = Range(0, 1)
    """For a table, the range of each entry. For text, its length."""
    slider: Slider = Slider(0, 1, 0.01)
    basis: Basis = Basis.SETTING
    source: str = ""
    thesis_name: str = ""
    help: str = ""
    observed: Range | None = None
    """What has been seen in the field."""
    beyond: str = ""
    """What to say of a value outside `observed`, for an amount that a manager chooses."""
    tested: Range | None = None
    """What the thesis tried."""
    set_at_start: bool = False
    is_local: bool = False
    """Whether it is a fact about one colony, so that no value is beyond the evidence."""
    is_record: bool = False
    """Whether it holds observations by year, which the model never reads."""
    entries: tuple[str, ...] = ()
    """A table's row names, or the words that a choice allows."""
    entry_labels: tuple[str, ...] = ()
    """A choice's words as a manager reads them."""

    @property
    def section(self) -> str:
        return self.key.partition(".")[0]

    @property
    def name(self) -> str:
        return self.key.partition(".")[2]

    @property
    def by_year(self) -> bool:
        """Whether it may be given by year."""
        return self.kind in (Kind.NUMBER, Kind.WHOLE) and not self.set_at_start

    @property
    def acts_by_year(self) -> bool:
        """Whether a change to it during a run changes the birds, so that it can be a control."""
        return self.by_year and not self.is_record

    @property
    def allowed(self) -> str:
        """The valid values, in words."""
        match self.kind:
            case Kind.SWITCH:
                return "true or false"
            case Kind.CHOICE:
                return listed(self.entries, "or")
            case Kind.TEXT:
                return f"text of {self.valid.low:g} to {self.valid.high:g} characters"
            case Kind.TABLE:
                return f"a list of {len(self.entries)} numbers, each {self.valid}"
            case Kind.SPILLS:
                return (
                    f"a list of up to {MOST_SPILLS} spills such as [{{ year = 2000, month = 6, size = 1 }}], "
                    f"with a year {CALENDAR}, a month from 1 to 12 and a size {SPILL_SIZES}"
                )
        return f"a {self.kind} {self.valid}"

    def show(self, value: Value) -> str:
        """A value in words and percentages."""
        if isinstance(value, Schedule):
            since = "in" if self.is_record else "from"
            return ", ".join(f"{self.show(number)} {since} {year}" for year, number in value.steps)
        if isinstance(value, tuple):
            return ", ".join(self._show_entry(entry) for entry in value) or "none"
        if isinstance(value, bool):
            return "on" if value else "off"
        if isinstance(value, str):
            return self.entry_labels[self.entries.index(value)] if self.kind is Kind.CHOICE else value
        if self.unit == SHARE:
            return f"{_digits(value * 100)}%"
        if self.unit == TIMES:
            return f"×{_digits(value)}"
        if self.unit == CALENDAR_YEAR or self.key == "run.seed":
            return str(value)
        return f"{_digits(value)} {self.unit.removesuffix('s') if value == 1 else self.unit}".strip()

    def _show_entry(self, entry: float | Spill) -> str:
        if isinstance(entry, Spill):
            return f"{MONTHS[entry.month - 1]} {entry.year} (size {entry.size:g})"
        return self.show(entry)

    @property
    def known_ranges(self) -> list[str]:
        """A sentence for what has been observed, and one for what was tested."""
        ranges = (("Observed", self.observed), ("Tested in the thesis", self.tested))
        return [f"{how}: {self._show_range(known)}." for how, known in ranges if known]

    def _show_range(self, known: Range) -> str:
        return f"{self.show(known.low)} to {self.show(known.high)}"

    def caution(self, value: Any) -> str:
        """Why a changed value goes beyond the evidence; empty when it does not."""
        needs_no_evidence = self.is_local or (self.basis in (Basis.SETTING, Basis.FITTED) and not self.beyond)
        if needs_no_evidence or self.kind not in (Kind.NUMBER, Kind.WHOLE):
            return ""
        given, default = set(value.values()) if isinstance(value, Schedule) else {value}, self.default
        for known, verb in ((self.observed, "observed"), (self.tested, "tested")):
            # Where the default itself lies outside the range, a step from it towards the range needs no warning.
            if known and (min(given) < min(known.low, default) or max(given) > max(known.high, default)):
                further = f", and further than the default of {self.show(default)}" * (default not in known)
                return self.beyond or f"Outside what has been {verb} ({self._show_range(known)}){further}."
        if given != {default} and not (self.observed or self.tested):
            return f"No range has been observed or tested; the default is {self.show(self.default)}."
        return ""


def _digits(number: float) -> str:
    """Four significant digits, but every digit before the point."""
    decimals = 3 - math.floor(math.log10(abs(number))) if number else 0
    if decimals > 10:
        return f"{number:.3g}"
    text = f"{number:,.{max(decimals, 0)}f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text).replace("-", "−")


@dataclass(frozen=True)
class Section:
    key: str
    label: str
    summary: str
    parameters: tuple[Parameter, ...]
    is_pressure: bool = False

    @property
    def switch(self) -> Parameter | None:
        return next((parameter for parameter in self.parameters if parameter.name == "enabled"), None)


def section(key: str, label: str, summary: str, *parameters: Parameter) -> Section:
    """A group of parameters, whose keys gain the group's as a prefix."""
    return Section(key, label, summary, tuple(replace(each, key=f"{key}.{each.key}") for each in parameters))


def pressure(key: str, label: str, summary: str, *parameters: Parameter, thesis_switch: str = "") -> Section:
    """A section that opens with its switch. It is on by default only if the thesis has a switch for it."""
    enabled = switch("enabled", label, bool(thesis_switch), thesis_name=thesis_switch)
    return replace(section(key, label, summary, enabled, *parameters), is_pressure=True)


def switch(key: str, label: str, default: bool = True, **facts: Any) -> Parameter:
    return Parameter(key, label, default, Kind.SWITCH, **facts)


def share(key: str, label: str, default: float, **facts: Any) -> Parameter:
    return Parameter(key, label, float(default), unit=SHARE, **facts)


def number(key: str, label: str, default: float, unit: str, **facts: Any) -> Parameter:
    return Parameter(key, label, float(default), unit=unit, **facts)


def whole_number(key: str, label: str, default: int, unit: str, **facts: Any) -> Parameter:
    return Parameter(key, label, default, Kind.WHOLE, unit, **facts)


def monthly(key: str, label: str, default: list[float], **facts: Any) -> Parameter:
    return Parameter(key, label, tuple(map(float, default)), Kind.TABLE, SHARE, entries=MONTHS, **facts)
