"""What a reader asks of a table, what a user may answer, and where in a sheet the wanted columns are."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache
from itertools import islice
from statistics import fmean

from penguin_sd.errors import InputError
from penguin_sd.files.tables.cells import (
    Cell,
    Sheet,
    at,
    date_readings,
    has_no_value,
    holds_words,
    is_figure,
    label,
    readings,
    split_unit,
    year_written,
)

# --- What a reader asks of a table.

_FIRST_YEAR, _LAST_YEAR = 1800, 3000


class CellKind(Enum):
    NUMBER = auto()
    AMOUNT = auto()
    """Tonnes: never negative, and so often in the thousands that 1.234 is always in doubt."""
    BIRDS = auto()
    """An amount that is whole as a rule, so 1,420 is 1420."""
    WHOLE = auto()
    YEAR = auto()
    SEASON = auto()
    """A year, or a season such as 1988/89, which is read as its first year."""
    DATE = auto()
    TEXT = auto()
    """Leading zeros are kept, and so are NA and dashes."""
    ANY = auto()
    """The `Cell` as it is, for a column of mixed types."""


@dataclass(frozen=True)
class ExpectedColumn:
    name: str
    kind: CellKind = CellKind.NUMBER
    aliases: tuple[str, ...] = ()
    """Other headings for it. Case, spaces and punctuation never matter."""
    required: bool = True
    may_be_empty: bool = False
    low: float = -math.inf
    high: float = math.inf
    heading: str = ""
    """The heading that the user gave for it, in place of its name and aliases."""
    role: str = ""
    """What the user calls it when they give that heading, if not its name."""
    takes_dates: bool = False
    """A date in a `SEASON` column stands for its year."""

    @property
    def asked_as(self) -> str:
        return self.role or self.name

    @property
    def is_amount(self) -> bool:
        return self.kind in (CellKind.AMOUNT, CellKind.BIRDS)

    @property
    def is_whole(self) -> bool:
        return self.kind in (CellKind.WHOLE, CellKind.YEAR, CellKind.SEASON)

    def fault(self, number: float) -> str:
        """What the number must be and is not; empty if it will do."""
        if self.kind in (CellKind.YEAR, CellKind.SEASON):
            first, last = max(self.low, _FIRST_YEAR), min(self.high, _LAST_YEAR)
            is_year = first <= number <= last and number.is_integer()
            return "" if is_year else f"must be a year from {first} to {last}"
        if number < 0 and (self.low == 0 or self.is_amount):
            return "cannot be negative"
        if number < self.low:
            return f"must be at least {self.low:,.15g}"
        if number > self.high:
            return f"must be at most {self.high:,.15g}"
        return "must be a whole number" if self.is_whole and not number.is_integer() else ""


# --- What a user says about a table that the reader cannot settle alone, and how the reader asks.

REPEATS: dict[str, Callable[[Sequence[float]], float]] = {"max": max, "mean": fmean, "sum": sum}


@dataclass(frozen=True)
class Answers:
    columns: tuple[tuple[str, str], ...] = ()
    """Each role, such as year, with the heading of its column. An empty heading says that it has none."""
    where: tuple[tuple[str, str], ...] = ()
    """Headings and values. A row is kept if, under each heading, it has one of that heading's values."""
    repeats: str | None = None
    """A key of `REPEATS`: what to make of several counts of one colony in one year."""
    encoding: str | None = None
    """A key of `CODE_PAGES`, for a text file that is not in UTF-8 or UTF-16."""
    kind: str | None = None
    """What was counted, where a table of counts does not say: "pairs", "moult" or "individuals"."""
    individuals_per_pair: float | None = None
    """How many individuals make a pair, if not the usual number."""

    def heading(self, role: str) -> str | None:
        return dict(self.columns).get(role)

    def with_column(self, role: str, heading: str) -> Answers:
        return replace(self, columns=tuple((dict(self.columns) | {role: heading}).items()))

    def with_filter(self, heading: str, value: str) -> Answers:
        return replace(self, where=(*self.where, (heading, value)))

    def applied_to(self, columns: Sequence[ExpectedColumn]) -> list[ExpectedColumn]:
        """The columns, of which those with an answer are found by that heading alone.

        Of several that share a role, only the last is left to take its answer.
        """
        last, applied = {column.asked_as: column for column in columns}, []
        for column in columns:
            heading = self.heading(column.asked_as)
            if heading is None or (not heading and column.required):
                applied.append(column)
            elif heading and last[column.asked_as] is column:
                applied.append(replace(column, heading=heading, required=True))
        return applied


NO_ANSWERS = Answers()


class Unsure(InputError):
    """The table may be sound, but the user must say how to read it. `leads` are answers worth trying."""

    def __init__(self, *problems: str, leads: Sequence[Answers] = ()) -> None:
        super().__init__(*problems)
        self.leads = tuple(dict.fromkeys(leads))


# --- Headings, and what they may name. The patterns are for a `plain_heading`.

_NAMES_A_YEAR = re.compile(
    r"(calendar|cal|model|breeding|moult|count|survey|census|field|austral)?(years?|yr|jaar)"
    r"|.*(season|seisoen).*"
)
_NAMES_A_PLACE = re.compile(
    r"(breeding|sub)?(site|colony|island|location|locality|plot|station|place)(id|name|code|no|nr|number)?"
    r"|(unit|area|sector|zone|section|transect|quadrat)(id|name|code|no|nr|number)"
)
_NAMES_WHAT_IS_COUNTED = re.compile(
    r"(species|spp?|taxon|taxa)(id|name|code)?|(common|scientific|latin|english|vernacular)name"
    r"|(count|counting)?units?(ofcount|ofmeasure(ment)?)?|(life)?stage|ageclass|sex"
)
_NAMES_A_COUNT = re.compile(r"count|pair|nest|bird|number|total|abundance|population|estimate|adult")


@lru_cache(maxsize=4096)
def plain_heading(text: str) -> str:
    """Letters and digits alone, without case or accents: what two spellings of a name have in common."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", text).casefold() if letter.isalnum())


def plain_name(text: str) -> str:
    """As `plain_heading`, for a colony or a series: Plot 1.1 is not Plot 11."""
    return " ".join(map(plain_heading, re.split(r"(?<=\d)[\W_]+(?=\d)", text))) or text


def names_a_place(heading: str) -> bool:
    return bool(_NAMES_A_PLACE.fullmatch(plain_heading(heading)))


def names_what_is_counted(heading: str) -> bool:
    return bool(_NAMES_WHAT_IS_COUNTED.fullmatch(plain_heading(heading)))


def names_a_year(heading: str) -> bool:
    return bool(_NAMES_A_YEAR.fullmatch(plain_heading(heading)))


@lru_cache(maxsize=64)
def _spellings(columns: tuple[ExpectedColumn, ...]) -> dict[str, tuple[int, str]]:
    """Each spelling with its rank and column: a column's own name comes first, then its aliases in order."""
    unanswered = [column for column in columns if not column.heading]
    aliases = {
        plain_heading(alias): (rank, column.name)
        for column in unanswered
        for rank, alias in reversed(list(enumerate(column.aliases, 1)))
    }
    return aliases | {plain_heading(column.name): (0, column.name) for column in unanswered}


# --- A sheet's header.

MOST_ROWS_ABOVE_HEADER = 100
MOST_LEADS = 3
_MOST_CELLS_SEARCHED = 20_000
_CELLS_SAMPLED, _ROWS_SAMPLED = 15, 200
_YEAR_IN_HEADING = re.compile(r"(\D*)(\d{4})(?:\.0|\s?[-–/_.]\s?(\d{4}|\d\d))?(\D*)")
_JUST_A_YEAR = re.compile(r"[xyf]?|yr|year|season|jaar")


class Header:
    """One row of a sheet, taken as the header of these columns.

    Attributes:
        places: Every place at which each of the columns stands, by name. Places count from 0.
        years: If the years run across, by place: the year, and what else the heading says, as in pairs_2010.
        series: If there is a column for each colony: their headings, by name.
    """

    def __init__(self, sheet: Sheet, row: int, columns: Sequence[ExpectedColumn]) -> None:
        self.sheet, self.row, self.columns = sheet, row, list(columns)
        self.headings = [label(cell) for cell in sheet.rows.get(row, ())]
        self.years: dict[int, tuple[int, str]] = {}
        self.series: dict[str, str] = {}
        self.places = {
            each.name: places for each in columns if each.heading and (places := self.places_of(each.heading))
        }
        known, spelt = _spellings(tuple(columns)), dict[tuple[int, str], list[int]]()
        for index, heading in self.spare().items():
            if found := known.get(plain_heading(heading)) or known.get(plain_heading(split_unit(heading)[0])):
                spelt.setdefault(found, []).append(index)
        for (_, name), places in sorted(spelt.items()):
            self.places.setdefault(name, places)

    def add(self, column: ExpectedColumn, index: int) -> None:
        """Take this place as a further column's."""
        if column.name not in self.places:
            self.columns.append(column)
        self.places.setdefault(column.name, []).append(index)

    def heading(self, name: str) -> str:
        """A column's heading as it was written; empty if there is no such column."""
        return self.headings[self.places[name][0]] if name in self.places else ""

    @property
    def missing(self) -> list[ExpectedColumn]:
        return [each for each in self.columns if each.required and each.name not in self.places]

    @property
    def merit(self) -> tuple[bool, int, int]:
        """A key that sorts the likeliest header last. A row that names no known column is judged by its names."""
        has_several = sum(map(bool, self.headings)) > 1
        if self.places or self.years:
            return not self.missing, len(self.places) + len(self.years), has_several
        return False, 0, sum(heading[:1].isalpha() for heading in self.headings) + has_several

    def spare(self, answers: Answers = NO_ANSWERS) -> dict[int, str]:
        """The headings of the columns that are neither asked for nor filtered on, by place."""
        taken = self.filtered(answers).union(*self.places.values())
        return {index: each for index, each in enumerate(self.headings) if each and index not in taken}

    def filtered(self, answers: Answers) -> set[int]:
        """The places of the columns that rows are filtered on."""
        return {index for heading, _ in answers.where for index in self.places_of(heading)}

    def places_of(self, heading: str) -> list[int]:
        """Where a heading that a user typed stands: just so, or else in any case and punctuation."""
        headings = dict(enumerate(self.headings))
        exact = [index for index, each in headings.items() if each == heading]
        return exact or [index for index, each in headings.items() if plain_name(each) == plain_name(heading)]

    def rows_below(self) -> dict[int, list[Cell]]:
        return {number: cells for number, cells in self.sheet.rows.items() if number > self.row}

    def rows_above(self) -> dict[int, list[Cell]]:
        return {number: self.sheet.rows[number] for number in range(self.row) if number in self.sheet.rows}

    def sample(self, index: int) -> list[Cell]:
        """The first cells with a value in this column."""
        below = (at(cells, index) for number, cells in self.sheet.rows.items() if number > self.row)
        filled = (cell for cell in islice(below, _ROWS_SAMPLED) if not has_no_value(cell))
        return list(islice(filled, _CELLS_SAMPLED))

    def mostly(self, index: int, holds: Callable[[Cell], object]) -> bool:
        """Whether most of the first cells with a value in this column are of a kind."""
        filled = self.sample(index)
        return 2 * sum(bool(holds(cell)) for cell in filled) > len(filled)

    def leads(self, column: ExpectedColumn, answers: Answers) -> list[Answers]:
        """Answers that take this column from one of the few spare ones whose cells suit it best."""
        is_text = column.kind is CellKind.TEXT

        def suits(cell: Cell) -> object:
            if column.kind in (CellKind.YEAR, CellKind.SEASON, CellKind.DATE):
                return date_readings(cell) or (column.is_whole and year_written(cell))
            return holds_words(cell) if is_text else readings(label(cell))

        fitting = [
            heading
            for index, heading in islice(self.spare().items(), 100)
            if self.mostly(index, suits) and (is_text or not names_a_place(heading))
        ]
        likely = _NAMES_A_PLACE if is_text else _NAMES_A_COUNT
        best = [each for each in fitting if likely.search(plain_heading(each))] or fitting
        return [answers.with_column(column.asked_as, heading) for heading in best[:MOST_LEADS]]


def find_header(sheet: Sheet, columns: Sequence[ExpectedColumn]) -> Header:
    """The first of the rows that name the most columns. What is above it is a title."""
    best, cells_seen = Header(sheet, next(iter(sheet.rows), 0), columns), 0
    for number, cells in islice(sheet.rows.items(), MOST_ROWS_ABOVE_HEADER):
        best = max(best, Header(sheet, number, columns), key=lambda header: header.merit)
        if (cells_seen := cells_seen + len(cells)) > _MOST_CELLS_SEARCHED and best.places:
            break
    return best


def years_across(sheet: Sheet, columns: Sequence[ExpectedColumn]) -> Header | None:
    """The header with its `years`, if it has two or more that are written alike, as yr2001 and yr2002 are."""
    widest_above = 0
    for number, cells in islice(sheet.rows.items(), MOST_ROWS_ABOVE_HEADER):
        header = Header(sheet, number, columns)
        header.years = {index: year for index, each in enumerate(header.headings) if (year := _year_in(each))}
        wordings = [plain_heading(rest) for _, rest in header.years.values()]
        filled = sum(map(bool, header.headings))
        if len(set(wordings)) < len(wordings) and filled > widest_above and not _is_record(header):
            has_year_column = any(
                header.mostly(header.places[column.name][0], year_written)
                for column in columns
                if column.kind is CellKind.SEASON and column.name in header.places
            )
            return None if has_year_column else header
        if sum(map(is_figure, cells[:100])) > 1:
            return None
        widest_above = max(widest_above, filled)
    return None


def _is_record(header: Header) -> bool:
    """A row such as 2010,1900,1850 in a table with no header, or a title that names two years."""
    others = [heading for index, heading in enumerate(header.headings) if index not in header.years]
    ordered = sorted({year for year, _ in header.years.values()})
    is_sparse = not header.places and ordered[-1] - ordered[0] > 25 * (len(ordered) - 1)
    # Beside a heading such as "site", another figure is a mistyped year.
    names_its_rows = any(each.kind is CellKind.TEXT and each.name in header.places for each in header.columns)
    return len(ordered) < 2 or is_sparse or (any(map(is_figure, others)) and not names_its_rows)


def _year_in(heading: str) -> tuple[int, str] | None:
    parts = _YEAR_IN_HEADING.fullmatch(heading)
    if not parts or not (year := year_written(parts[2])) or len(parts[1] + parts[4]) > 40:
        return None
    if parts[3] and not str(year + 1).endswith(parts[3]):
        return None
    rest = f"{parts[1]} {parts[4]}".strip(" _-.")
    return year, "" if _JUST_A_YEAR.fullmatch(plain_heading(rest)) else rest
