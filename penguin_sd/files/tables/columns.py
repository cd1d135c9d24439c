"""What a reader asks of a table, and where in a sheet its header is."""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import islice

from penguin_sd.files.tables.sheet import Sheet, as_text, is_blank

MOST_ROWS_ABOVE_HEADER = 100
_YEARS = (1800, 3000)


class CellKind(Enum):
    NUMBER = auto()
    AMOUNT = auto()
    """Birds or tonnes: never negative, and so often in the thousands that 1.234 is always in doubt."""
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

    @property
    def spellings(self) -> tuple[str, ...]:
        return (self.heading,) if self.heading else (self.name, *self.aliases)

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
        if number < 0 and (low == 0 or self.kind is CellKind.AMOUNT):
            return "cannot be negative"
        if number < low:
            return f"must be at least {low:,.15g}"
        if number > high:
            return f"must be at most {high:,.15g}"
        return "must be a whole number" if self.is_whole and not number.is_integer() else ""


def plain_heading(text: str) -> str:
    """Letters and digits alone, without case or accents: what two spellings of a name have in common."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", text).casefold() if letter.isalnum())


@dataclass(frozen=True)
class Header:
    row: int
    headings: list[str]
    positions: dict[str, list[int]]
    """Every place at which each column that was asked for stands."""
    missing: list[str]

    @property
    def merit(self) -> tuple[bool, int, bool]:
        return not self.missing, len(self.positions), sum(map(bool, self.headings)) > 1


def find_header(sheet: Sheet, columns: Sequence[ExpectedColumn]) -> Header | None:
    """The first of the rows that name the most columns. What is above it is a title."""
    names = {plain_heading(alias): column.name for column in columns for alias in column.spellings}
    for column in sorted(columns, key=lambda column: bool(column.heading)):
        names[plain_heading(column.spellings[0])] = column.name
    candidates = []
    for number, cells in islice(sheet.rows.items(), MOST_ROWS_ABOVE_HEADER):
        headings = ["" if is_blank(cell) else " ".join(as_text(cell)[:500].split()) for cell in cells]
        positions: dict[str, list[int]] = {}
        for index, heading in enumerate(headings):
            if heading and (name := names.get(plain_heading(heading))):
                positions.setdefault(name, []).append(index)
        for column in columns:
            # A column's own name outranks its aliases, and an earlier alias a later one.
            for spelling in map(plain_heading, column.spellings if column.name in positions else ()):
                if exact := [at for at in positions[column.name] if plain_heading(headings[at]) == spelling]:
                    positions[column.name] = exact
                    break
        missing = [column.name for column in columns if column.required and column.name not in positions]
        candidates.append(Header(number, headings, positions, missing))
    return max(candidates, key=lambda header: header.merit, default=None)
