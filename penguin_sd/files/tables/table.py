"""A table of typed columns, with every problem and its place."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from penguin_sd.errors import InputError
from penguin_sd.files.tables.answers import Answers, Unsure
from penguin_sd.files.tables.sheet import Cell, Sheet, as_text, at, shortened

MOST_PROBLEMS_LISTED = 100


@dataclass(frozen=True, slots=True)
class Row:
    table: Table = field(repr=False, compare=False)
    number: int
    values: dict[str, Any]
    """A cell with a problem is left out; one with no value is None."""

    def __getitem__(self, name: str) -> Any:
        """The value; None if the cell is empty or has a problem, or the table lacks the column."""
        return self.values.get(name)

    def cell(self, name: str) -> Cell:
        """What the file holds there."""
        return at(self.table.sheet.rows[self.number], self.table.positions[name])

    def where(self, name: str | None = None) -> str:
        """Such as "food.xlsx, sheet Food, row 7, column C (catch_t)"."""
        index = self.table.positions.get(name or "")
        return self.table.sheet.where(self.number, index, "" if index is None else self.table.headings[index])


@dataclass
class Table:
    sheet: Sheet
    header_row: int = 0
    headings: list[str] = field(default_factory=list)
    """The header row as it was written."""
    positions: dict[str, int] = field(default_factory=dict)
    """The columns that were found, by name, from left to right."""
    other_names: list[str] = field(default_factory=list)
    """The columns that were read as `others`, named by their headings."""
    rows: list[Row] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    """What was left out or settled on the way. Show these to the user."""
    problems: list[str] = field(default_factory=list)
    places: dict[str, tuple[int, str]] = field(default_factory=dict)
    """For a problem in one row: that row's number, and the name of the column if it is in one."""
    unused: dict[int, str] = field(default_factory=dict)
    """The headings of the columns that were neither read nor filtered on, by place."""
    questions: dict[str, list[Answers]] = field(default_factory=dict)
    """The problems that an answer could settle, with the answers worth trying."""

    def __contains__(self, name: str) -> bool:
        return name in self.positions

    def column(self, name: str) -> list[Any]:
        return [row[name] for row in self.rows]

    def ask(self, problem: str, leads: Sequence[Answers] = ()) -> None:
        """Add a problem that the user can settle without changing the file."""
        self.problems.append(problem)
        self.questions[problem] = list(leads)

    def refuse(self, row: Row, name: str, fault: str) -> None:
        """Add a problem with one cell. `fault` is worded to follow its place."""
        self.problems.append(problem := f"{row.where(name)} {fault}")
        self.places[problem] = row.number, name

    def require_rows(self) -> None:
        if not self.rows and not self.problems:
            self.problems.append(f"{self.sheet.place} has no rows under its header.")

    def check_unique(self, names: Sequence[str]) -> None:
        """Add a problem for each row that repeats an earlier one in all these columns."""
        first_rows: dict[tuple[Any, ...], int] = {}
        for row in self.rows:
            values = [row[name] for name in names]
            key = tuple(value.casefold() if isinstance(value, str) else value for value in values)
            if None not in values and (first := first_rows.setdefault(key, row.number)) != row.number:
                repeated = ", ".join(shortened(as_text(row.cell(name))) for name in names)
                self.problems.append(
                    f"{row.where(names[0])} has {repeated} twice: it is in row {first} too. Keep one of them."
                )

    def raise_problems(self) -> None:
        if self.problems:
            unlisted = len(self.problems) - MOST_PROBLEMS_LISTED
            more = [f"{self.sheet.place} has {unlisted:,} more problems."] if unlisted > 0 else []
            told = (*self.problems[:MOST_PROBLEMS_LISTED], *more)
            if asked := [self.questions[each] for each in self.problems if each in self.questions]:
                raise Unsure(*told, leads=next(filter(None, asked), ()))
            raise InputError(*told)
