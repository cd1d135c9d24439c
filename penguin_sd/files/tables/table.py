"""A sheet's cells read as typed columns, with every problem and its place."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, takewhile
from typing import Any

from penguin_sd.errors import InputError, suggest
from penguin_sd.files.tables.cells import CellReader
from penguin_sd.files.tables.columns import CellKind, ExpectedColumn, Header, find_header, plain_heading
from penguin_sd.files.tables.notes import is_figure, is_note
from penguin_sd.files.tables.sheet import (
    BadCell,
    Cell,
    Sheet,
    as_text,
    column_letters,
    has_no_value,
    is_blank,
    shortened,
    shown,
)
from penguin_sd.words import listed

MOST_PROBLEMS_LISTED = 100
_SPLIT_NUMBER_HINT = "If a number has a comma or a space in it, take that out or put the number in quotes."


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
        return _at(self.table.sheet.rows[self.number], self.table.positions[name])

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

    def __contains__(self, name: str) -> bool:
        return name in self.positions

    def column(self, name: str) -> list[Any]:
        return [row[name] for row in self.rows]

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
            raise InputError(*self.problems[:MOST_PROBLEMS_LISTED], *more)


def table_in(
    sheet: Sheet,
    columns: Sequence[ExpectedColumn],
    *,
    others: ExpectedColumn | None = None,
    unique: Sequence[str] = (),
    leave_out: Sequence[str] = (),
    where: Sequence[tuple[str, str]] = (),
) -> Table:
    """The table in one sheet, with its problems listed and not raised. It may have no rows.

    The first of `columns` that is found says what a row is about, such as its year. With `others`, every
    further column that has a heading is read like that one; without, they are left out with a notice, as
    those headed as in `leave_out` always are.
    """
    table, header = Table(sheet), find_header(sheet, columns)
    if header is None:
        table.problems.append(f"{sheet.place} is empty.")
    elif not header.positions:
        wanted = [column.name for column in columns if column.required] or [columns[0].name]
        table.problems.append(
            f"{sheet.place} has no header row that names {listed(wanted)}. "
            f"Row {header.row} holds: {shortened(', '.join(filter(None, header.headings)))}"
        )
    else:
        sheet.check_size(len(sheet.rows), sum(map(bool, header.headings)))
        _note_figures_above(table, header)
        found = _place_columns(table, header, columns, others, leave_out)
        _read_rows(table, found, _filtered(table, _records(table, found[0]), where))
        if unique:
            table.check_unique(unique)
    return table


def _note_figures_above(table: Table, header: Header) -> None:
    """A title is passed over in silence, but not what may be another table."""
    above = takewhile(lambda row: row[0] < header.row, table.sheet.rows.items())
    if numbers := [str(number) for number, cells in above if sum(map(is_figure, cells)) > 1]:
        table.notices.append(
            f"{table.sheet.place}: the header is in row {header.row}, so the figures in row {_some(numbers)} "
            "are left out."
        )


def _at(cells: list[Cell], index: int) -> Cell:
    return cells[index] if index < len(cells) else None


def _place_columns(
    table: Table,
    header: Header,
    columns: Sequence[ExpectedColumn],
    others: ExpectedColumn | None,
    leave_out: Sequence[str],
) -> list[ExpectedColumn]:
    sheet, places = table.sheet, dict(header.positions)
    table.header_row, table.headings = header.row, header.headings
    taken = {index for indices in places.values() for index in indices}
    spare = {
        index: heading for index, heading in enumerate(header.headings) if heading and index not in taken
    }
    table.problems += [
        f"{sheet.where(header.row)} has no column {name}.{suggest(name, spare.values())}".replace(
            "Did you mean", "Is it the one headed"
        )
        for name in header.missing
    ]
    found = [column for column in columns if column.name in places]
    unused = [heading for heading in spare.values() if not others or heading in leave_out]
    if others:
        first_spellings: dict[str, str] = {}
        for index, heading in spare.items():
            if heading not in leave_out:
                name = first_spellings.setdefault(heading.casefold(), heading)
                places.setdefault(name, []).append(index)
        table.other_names = list(first_spellings.values())
        found += [replace(others, name=name) for name in table.other_names]
    if unused:
        table.notices.append(f"{sheet.place}: these columns are not used: {_some(unused)}.")
    for name, (first, *repeats) in sorted(places.items(), key=lambda place: place[1]):
        table.positions[name] = first
        table.problems += [
            f"{sheet.where(header.row, index, header.headings[index])} has the same heading as column "
            f"{column_letters(first)}. Keep one of them."
            for index in repeats
        ]
    return found


def _some(items: list[str]) -> str:
    more = [f"{len(items) - 5:,} more"] if len(items) > 6 else []
    return listed([*map(shortened, items[:5] if more else items), *more])


def _records(table: Table, key: ExpectedColumn) -> dict[int, list[Cell]]:
    """The rows under the header, without notes, totals and repeats of the header."""
    records, notes = {}, []
    last_record, key_index = table.header_row, table.positions[key.name]
    key_heading = plain_heading(table.headings[key_index])
    for number, cells in table.sheet.rows.items():
        if number <= table.header_row or all(map(has_no_value, cells)):
            continue
        key_cell = _at(cells, key_index)
        if isinstance(key_cell, str) and plain_heading(key_cell[:500]) == key_heading:
            headings = [plain_heading(as_text(cell)) for cell in cells if not is_blank(cell)]
            if headings == [plain_heading(heading) for heading in table.headings if heading]:
                continue
            if len(headings) > 1 and key.kind not in (CellKind.TEXT, CellKind.ANY):
                table.problems.append(
                    f"{table.sheet.where(number)} starts a second table. Give each a sheet or a file of its own."
                )
                break
        if is_note(cells, key_cell, key.kind in (CellKind.TEXT, CellKind.ANY), number > last_record + 1):
            notes.append(f"row {number} ({shown(next(cell for cell in cells if not is_blank(cell)))})")
        else:
            records[number], last_record = cells, number
    if notes:
        more = f" and {len(notes) - 5:,} more" if len(notes) > 5 else ""
        table.notices.append(
            f"{table.sheet.place}: left out as notes or totals: {', '.join(notes[:5])}{more}."
        )
    return records


def _filtered(
    table: Table, records: dict[int, list[Cell]], where: Sequence[tuple[str, str]]
) -> dict[int, list[Cell]]:
    plain = [plain_heading(each) for each in table.headings]
    for heading in dict(where):
        if plain_heading(heading) not in plain:
            raise InputError(f"{table.sheet.place} has no column {heading}.")
        index = plain.index(plain_heading(heading))
        wanted = {value.casefold() for each, value in where if each == heading}
        records = {
            row: cells for row, cells in records.items() if as_text(_at(cells, index)).casefold() in wanted
        }
    return records


def _read_rows(table: Table, columns: list[ExpectedColumn], records: dict[int, list[Cell]]) -> None:
    by_column = {
        column.name: [_at(cells, table.positions[column.name]) for cells in records.values()]
        for column in columns
    }
    reader = CellReader(columns, by_column, table.sheet.separator)
    usual_width = Counter(map(len, records.values())).most_common(1)[0][0] if records else 0
    from_the_left = sorted(columns, key=lambda column: table.positions[column.name])
    short_rows = []
    for number, cells in records.items():
        row = Row(table, number, {})
        table.rows.append(row)
        _check_width(table, number, cells, usual_width)
        if table.sheet.separator and len(cells) <= max(table.positions.values()):
            short_rows.append(str(number))
        for column in from_the_left:
            try:
                row.values[column.name] = reader.read(_at(cells, table.positions[column.name]), column)
            except BadCell as fault:
                table.problems.append(f"{row.where(column.name)} {fault}")
    if short_rows:
        table.notices.append(
            f"{table.sheet.place}: fewer cells than the header in row {_some(short_rows)}. "
            "The last columns are read as empty there."
        )
    table.notices += [f"{table.sheet.place}: {notice}" for notice in reader.notices]


def _check_width(table: Table, number: int, cells: list[Cell], usual_width: int) -> None:
    """A number that a separator has split in two pushes every later cell into the wrong column."""
    sheet, last_named = table.sheet, max(index for index, heading in enumerate(table.headings) if heading)
    first_named = next(index for index, heading in enumerate(table.headings) if heading)
    may_split = sheet.separator in (",", " ")
    if may_split and len(cells) > max(len(table.headings), usual_width):
        for index, (left, right) in enumerate(pairwise(map(as_text, cells))):
            if re.fullmatch(r"-?\d{1,3}", left) and re.fullmatch(r"\d{3}(\.\d+)?", right):
                table.problems.append(
                    f"{sheet.where(number, index, as_text(_at([*table.headings], index)))} may be the number "
                    f"{left}{sheet.separator}{right} split in two, as the row has more cells than the header. "
                    f"{_SPLIT_NUMBER_HINT}"
                )
                return
    # Left of the first heading stand the row numbers that R and pandas write.
    for index, cell in enumerate(cells[first_named:], first_named):
        if (index > last_named or not table.headings[index]) and not is_blank(cell):
            if is_figure(cell) and (may_split or table.other_names):
                hint = _SPLIT_NUMBER_HINT if may_split else "Give the column a heading, or clear it."
                table.problems.append(
                    f"{sheet.where(number, index)} is {shown(cell)}, but has no heading. {hint}"
                )
                return
            notice = f"{sheet.place}: column {column_letters(index)} has no heading, and is not used."
            if notice not in table.notices[-20:]:
                table.notices.append(notice)
