"""Cells as a file holds them, before any has a meaning."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date

from penguin_sd.errors import InputError
from penguin_sd.words import listed, printable_only

MOST_CELLS = 2_000_000
MOST_COLUMNS = 16_384
"""As in Excel."""

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad\u202a\u202c\u202d"))
_NO_VALUE = re.compile(
    r"|[-‐‑‒–—―−]+|#?n[./]? ?a\.?|<na>|nan|null|missing|unknown|n\.?d\.?|no (count|data)|not counted|\?|\.+",
    re.I,
)


@dataclass(frozen=True)
class Unreadable:
    """A cell such as a formula with no saved value. It is a problem only if it is needed."""

    reason: str


Cell = str | float | bool | date | Unreadable | None


class BadCell(ValueError):
    """Why a cell cannot be read, worded to follow its place: 'is "x", which is not a number.'"""


@dataclass(frozen=True)
class Sheet:
    file_name: str
    name: str
    """Empty for a text file."""
    rows: dict[int, list[Cell]]
    """The rows that hold anything, by the number that a spreadsheet shows."""
    separator: str = ""
    """What stood between a text file's cells."""
    is_partial: bool = False
    """These are only its first rows."""

    @property
    def place(self) -> str:
        return f"{self.file_name}, sheet {self.name}" if self.name else self.file_name

    def check_size(self, rows: int, columns: int) -> None:
        if columns > MOST_COLUMNS:
            raise InputError(f"{self.place} has {columns:,} columns, but the limit is {MOST_COLUMNS:,}.")
        if rows * columns > MOST_CELLS:
            raise InputError(f"{self.place} has more than {MOST_CELLS:,} cells, which is the limit.")

    def check_rows(self, most_rows: int) -> None:
        """For a reader that can use far fewer rows than a sheet may have, before it spends time on them."""
        if len(self.rows) > most_rows:
            rows = f"{'at least ' * self.is_partial}{len(self.rows):,} rows"
            raise InputError(f"{self.place} has {rows}, but the limit is {most_rows:,}.")

    def where(self, row: int, column: int | None = None, heading: str = "") -> str:
        """A place as a user would look for it. Columns count from 0."""
        if column is None:
            return f"{self.place}, row {row}"
        named = f" ({shortened(heading)})" if heading else ""
        return f"{self.place}, row {row}, column {column_letters(column)}{named}"


def at(cells: list[Cell], index: int) -> Cell:
    """A row's cell. A row may end early."""
    return cells[index] if index < len(cells) else None


def column_letters(index: int) -> str:
    earlier = column_letters(index // 26 - 1) if index >= 26 else ""
    return earlier + chr(ord("A") + index % 26)


def tidy(text: str) -> str:
    """Without the spaces round it, or the invisible marks that copying from a web page leaves."""
    return (
        text.strip() if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()
    )


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not tidy(cell))


def has_no_value(cell: Cell) -> bool:
    """Blank, or one of the ways in which people write that nothing was measured."""
    return cell is None or (isinstance(cell, str) and bool(_NO_VALUE.fullmatch(tidy(cell))))


def as_text(cell: Cell) -> str:
    if cell is None or isinstance(cell, Unreadable):
        return ""
    return f"{cell:.15g}" if isinstance(cell, float) else tidy(str(cell))


def label(cell: Cell) -> str:
    """A cell as one line of text."""
    return " ".join(as_text(cell)[:500].split())


def some(items: list[str], most: int = 6) -> str:
    """The first few of a list, for a message."""
    more = [f"{len(items) - most + 1:,} more"] if len(items) > most else []
    return listed([*map(shortened, items[: most - 1] if more else items), *more])


def shortened(text: str) -> str:
    one_line = printable_only(text[:61])
    return one_line if len(one_line) <= 60 else f"{one_line[:57]}…"


def shown(cell: Cell) -> str:
    """A cell for a message."""
    return f'"{shortened(as_text(cell))}"' if isinstance(cell, str) else as_text(cell)
