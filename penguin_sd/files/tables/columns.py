"""What a reader asks of a table, and where in a sheet its header is."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from itertools import islice

from penguin_sd.files.tables.sheet import Cell, Sheet, label
from penguin_sd.files.tables.units import split_unit

MOST_ROWS_ABOVE_HEADER = 100
_MOST_CELLS_SEARCHED = 20_000
_YEARS = (1800, 3000)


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
    def is_amount(self) -> bool:
        return self.kind in (CellKind.AMOUNT, CellKind.BIRDS)

    @property
    def is_whole(self) -> bool:
        return self.kind in (CellKind.WHOLE, CellKind.YEAR, CellKind.SEASON)

    def fault(self, number: float) -> str:
        """What the number must be and is not; empty if it will do."""
        low, high = self.low, self.high
        if self.kind in (CellKind.YEAR, CellKind.SEASON):
            low, high = max(low, _YEARS[0]), min(high, _YEARS[1])
            return (
                ""
                if low <= number <= high and number.is_integer()
                else f"must be a year from {low} to {high}"
            )
        if number < 0 and (low == 0 or self.is_amount):
            return "cannot be negative"
        if number < low:
            return f"must be at least {low:,.15g}"
        if number > high:
            return f"must be at most {high:,.15g}"
        return "must be a whole number" if self.is_whole and not number.is_integer() else ""


@lru_cache(maxsize=4096)
def plain_heading(text: str) -> str:
    """Letters and digits alone, without case or accents: what two spellings of a name have in common."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", text).casefold() if letter.isalnum())


def plain_name(text: str) -> str:
    """As `plain_heading`, for a colony or a series: Plot 1.1 is not Plot 11."""
    return " ".join(map(plain_heading, re.split(r"(?<=\d)[\W_]+(?=\d)", text))) or text


@dataclass(frozen=True)
class Header:
    row: int
    headings: list[str]
    positions: dict[str, list[int]]
    """Every place at which each column that was asked for stands."""
    missing: list[str]

    @property
    def merit(self) -> tuple[bool, int, int]:
        """A row that names no column that we know is judged by how many names it has."""
        names = sum(heading[:1].isalpha() for heading in self.headings)
        filled = sum(map(bool, self.headings))
        if not self.positions:
            return False, 0, names + (filled > 1)
        return not self.missing, len(self.positions), filled > 1

    @property
    def spare(self) -> dict[int, str]:
        """The headings of the columns that were not asked for, by place."""
        taken = {index for indices in self.positions.values() for index in indices}
        return {
            index: heading for index, heading in enumerate(self.headings) if heading and index not in taken
        }

    def places_of(self, heading: str) -> list[int]:
        """Where a heading that a user typed stands: just so, or else in any case and punctuation."""
        return [index for index, each in enumerate(self.headings) if each == heading] or [
            index
            for index, each in enumerate(self.headings)
            if each and plain_name(each) == plain_name(heading)
        ]


def find_header(sheet: Sheet, columns: Sequence[ExpectedColumn]) -> Header | None:
    """The first of the rows that name the most columns. What is above it is a title."""
    names, best, cells_seen = _names(columns), None, 0
    for number, cells in islice(sheet.rows.items(), MOST_ROWS_ABOVE_HEADER):
        header = header_in(number, cells, columns, names)
        best = header if best is None or header.merit > best.merit else best
        if (cells_seen := cells_seen + len(cells)) > _MOST_CELLS_SEARCHED and best.positions:
            break
    return best


def _names(columns: Sequence[ExpectedColumn]) -> dict[str, tuple[ExpectedColumn, int]]:
    """Each spelling with its column and rank: a column's own name comes first, then its aliases in order."""
    unanswered = [column for column in columns if not column.heading]
    aliases = {
        plain_heading(alias): (column, rank)
        for column in unanswered
        for rank, alias in reversed(list(enumerate(column.aliases, 1)))
    }
    return aliases | {plain_heading(column.name): (column, 0) for column in unanswered}


def header_in(
    number: int,
    cells: list[Cell],
    columns: Sequence[ExpectedColumn],
    names: dict[str, tuple[ExpectedColumn, int]] | None = None,
) -> Header:
    """One row, taken as the header."""
    header = Header(number, [label(cell) for cell in cells], {}, [])
    for column in columns:
        if column.heading and (places := header.places_of(column.heading)):
            header.positions[column.name] = places
    names, ranks = _names(columns) if names is None else names, dict[str, int]()
    for index, heading in header.spare.items():
        if found := names.get(plain_heading(heading)) or names.get(plain_heading(split_unit(heading)[0])):
            name, rank = found[0].name, found[1]
            if rank < ranks.setdefault(name, rank):
                ranks[name], header.positions[name] = rank, []
            if rank == ranks[name]:
                header.positions.setdefault(name, []).append(index)
    header.missing.extend(
        each.name for each in columns if each.required and each.name not in header.positions
    )
    return header
