"""Each cell read as its column's kind, in the light of how the rest of the table is written."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from penguin_sd.files.tables.cells import (
    MARKS,
    MAY_NAME_A_UNIT,
    Ambiguous,
    BadCell,
    Cell,
    Unreadable,
    as_text,
    at,
    date_readings,
    first_year_of_season,
    has_no_value,
    is_blank,
    label,
    only_way,
    read_date,
    read_number,
    readings,
    shown,
    some,
    split_unit,
    year_of_date,
)
from penguin_sd.files.tables.columns import CellKind, ExpectedColumn
from penguin_sd.files.tables.table import Table

_STANDS_FOR_NONE = 0.1
"""Some published tables write this for no birds, so that a count has a logarithm."""
_DAY_NUMBER = re.compile(r"[1-7]\d{4}([.,]\d+)?")
"""How a spreadsheet holds a date from 1927 to 2119, such as 43650."""
_SCIENTIFIC = re.compile(r"(\d)(?:[.,](\d+))?[eE](\+?)(\d\d)")
_DIGITS_SHOWN, _DIGITS_KEPT = 11, 15
"""A spreadsheet shows a number with more digits as 1.23457E+11, and keeps no more than 15 of any."""


def read_values(table: Table, columns: Sequence[ExpectedColumn], notes: dict[int, list[Cell]]) -> None:
    """Fill in the values of the table's rows. `notes` are the rows among them that are no records."""
    reader = _CellReader(table, columns)
    columns = list(filter(reader.is_sound, sorted(columns, key=lambda each: table.positions[each.name])))
    amounts = [column for column in columns if column.is_amount]
    by_column, by_row = _multiples(table, columns, notes) if amounts else ({}, {})
    for row in table.rows:
        for column in columns:
            factor = by_column.get(column.name) or by_row.get(row.number, 1) if column.is_amount else 1
            try:
                row.values[column.name] = reader.read(row.cell(column.name), column, factor)
            except BadCell as bad:
                table.refuse(row, column.name, str(bad))
    hint = _multiple_elsewhere(table, notes) if amounts and not (by_column or by_row) else ""
    _check_fractions(table, amounts, hint)


class _CellReader:
    def __init__(self, table: Table, columns: Sequence[ExpectedColumn]) -> None:
        self._table, self._separator = table, table.sheet.separator
        self._cells = {column.name: [row.cell(column.name) for row in table.rows] for column in columns}
        not_numbers = (CellKind.TEXT, CellKind.DATE, CellKind.ANY)
        self._figures = [self._cells[each.name] for each in columns if each.kind not in not_numbers]
        self._decimal_marks: dict[str, str] = {}
        self._whole_columns: dict[tuple[str, str], bool] = {}
        # Dates such as 25/12/2001 show the order of day and month.
        self._date_orders = {
            column.name: only_way(map(date_readings, self._cells[column.name]))
            for column in columns
            if column.kind is CellKind.DATE
        }

    def is_sound(self, column: ExpectedColumn) -> bool:
        """False, with a problem, if a spreadsheet has spoilt the whole column."""
        cells, place = self._cells[column.name], None
        if column.kind is CellKind.DATE or column.takes_dates:
            place = next((at for at, cell in enumerate(cells) if _DAY_NUMBER.fullmatch(label(cell))), None)
            # Spreadsheets count from 1900 or from 1904, and a text file does not say which.
            why = "which is a spreadsheet's day number. Format the column as dates, and save the file again."
        elif column.kind is CellKind.TEXT:
            place = _first_rounded([as_text(cell) for cell in cells])
            why = (
                "a long number that a spreadsheet has rounded, so that different ones now look the same. "
                "Go back to the original, and import this column as text."
            )
        if place is not None:
            self._table.fail(f"{self._table.rows[place].where(column.name)} is {shown(cells[place])}, {why}")
        return place is None

    def read(self, cell: Cell, column: ExpectedColumn, factor: int) -> Any:
        """The value, None for no value, or `BadCell`. An amount is multiplied by `factor`."""
        if column.kind is CellKind.ANY:
            return cell
        if isinstance(cell, Unreadable):
            raise BadCell(cell.reason)
        if is_blank(cell) if column.kind is CellKind.TEXT else has_no_value(cell):
            if column.may_be_empty:
                return None
            raise BadCell(f"is {'empty' if is_blank(cell) else shown(cell)}, but needs a value.")
        if column.kind is CellKind.TEXT:
            text = as_text(cell)
            return text[2:-1] if text.startswith('="') and text.endswith('"') else text
        if column.kind is CellKind.DATE:
            return read_date(cell, self._date_orders[column.name])
        number = self._season(cell, column) if column.kind is CellKind.SEASON else None
        if factor != 1:
            # Thousands of birds need not be whole.
            as_written = replace(column, kind=CellKind.NUMBER, low=0, high=column.high / factor)
            number = round(self._number(cell, as_written) * factor, 6)
        elif number is None:
            number = self._number(cell, column)
        if fault := column.fault(number):
            raise BadCell(f"is {shown(cell)}{f' times {factor:,}' * (factor != 1)}, but {fault}.")
        if column.kind is CellKind.BIRDS and isinstance(cell, str) and "%" in cell:
            raise BadCell(f"is {shown(cell)}, but must be a number of birds.")
        return int(number) if column.is_whole else number

    def _season(self, cell: Cell, column: ExpectedColumn) -> float | None:
        if column.takes_dates and (year := year_of_date(cell)):
            return float(year)
        if column.takes_dates and re.search(r"\w[-/. ]\w+[-/. ]\d", as_text(cell)[:100]):
            return float(read_date(cell).year)
        if isinstance(cell, date):
            raise BadCell(
                f"is the date {cell}, but must be a year or a season. A spreadsheet turns 2001/02 into a date: "
                "type 2001/2002 instead."
            )
        first_year = first_year_of_season(cell)
        return None if first_year is None else float(first_year)

    def _number(self, cell: Cell, column: ExpectedColumn) -> float:
        try:
            return read_number(cell, lambda number: not column.fault(number))
        except Ambiguous as doubt:
            # Programs that separate cells by commas write decimal points.
            if doubt.mark == "." and self._separator == "," and not column.is_amount:
                return doubt.numbers["."]
            if doubt.mark not in self._decimal_marks:
                self._settle_decimal_mark(cell, doubt)
            if mark := self._decimal_marks[doubt.mark]:
                return doubt.numbers[mark]
            if column.kind is not CellKind.BIRDS:
                raise
            if (key := (column.name, doubt.mark)) not in self._whole_columns:
                is_whole = self._is_whole(*key)
                if is_whole and True not in self._whole_columns.values():
                    self._note_reading(cell, max(doubt.numbers.values()), "birds are whole")
                self._whole_columns[key] = is_whole
            if self._whole_columns[key]:
                return max(doubt.numbers.values())
            raise

    def _settle_decimal_mark(self, cell: Cell, doubt: Ambiguous) -> None:
        """Other cells may show beyond doubt what this mark is for."""
        texts = (each for cells in self._figures for each in cells if isinstance(each, str))
        mark = only_way(readings(each) for each in texts if doubt.mark in each)
        self._decimal_marks[doubt.mark] = mark
        if mark:
            role = "marks decimals" if mark == doubt.mark else "separates thousands"
            reason = f"a {MARKS[doubt.mark]} {role} elsewhere in the table"
            self._note_reading(cell, doubt.numbers[mark], reason)

    def _is_whole(self, name: str, mark: str) -> bool:
        """Birds are whole, so 1,420 is 1420, unless the column could as well be means to three decimals."""
        found = [readings(as_text(each)) for each in self._cells[name]]
        sure = [max(each.values()) for each in found if len(set(each.values())) == 1]
        doubted = [max(each.values()) for each in found if len(set(each.values())) > 1]
        if any(list(each) == [mark] and each[mark] >= 1 for each in found):
            return False  # Some cell has this mark for decimals, though another has it for thousands.
        if self._separator == mark == ",":
            return True
        if sure and max(sure) >= 1:
            # Beside 950, "1.420" is 1420. Beside 12, "12.333" is not 12333.
            return bool(min(doubted) / max(sure) < 1000**0.5)
        is_padded = not any(number % 1000 for number in doubted)
        return not is_padded and (self._separator != "," or min(doubted) < 10_000)

    def _note_reading(self, cell: Cell, number: float, reason: str) -> None:
        self._table.note(
            f"{shown(cell)} is read as {number:.15g}, and others like it in the same way, because {reason}."
        )


def _first_rounded(names: list[str]) -> int | None:
    """The place of a tag number that lost its last digits: 9.00001E+14, or later 900001000000000."""
    long_ones = {}
    for place, name in enumerate(names):
        if parts := _SCIENTIFIC.fullmatch(name):
            digits, power = 1 + len(parts[2] or ""), int(parts[4])
            # R writes 100000 as 1e+05 and loses nothing, and 1E12 may be a ring's own letters.
            if (parts[2] or (parts[3] and power >= _DIGITS_SHOWN)) and digits <= power:
                return place
        elif len(whole := name.removesuffix(".0")) > _DIGITS_SHOWN and whole.isdecimal():
            long_ones[place] = whole
    cut_at_six = [place for place, name in long_ones.items() if len(name.rstrip("0")) <= 6]
    if 2 * len(cut_at_six) > len(long_ones):
        return cut_at_six[0]
    longer = {name: place for place, name in long_ones.items() if len(name) > _DIGITS_KEPT}
    if len(longer) > 2 and all(len(name.rstrip("0")) <= _DIGITS_KEPT for name in longer):
        return min(longer.values())
    return None


# --- Which of a table's figures are in thousands or another multiple, and which only may be.


def _multiples(
    table: Table, columns: Sequence[ExpectedColumn], notes: dict[int, list[Cell]]
) -> tuple[dict[str, int], dict[int, int]]:
    """What to multiply the amounts by: in some columns, by name, and in some rows, by number.

    A multiple holds where it plainly belongs: in a column's heading, just under it, or in a row's name.
    """
    used: dict[str, int] = {}

    def factor_in(cells: list[Cell]) -> int | None:
        for text in map(label, cells):
            if (factor := split_unit(text)[1]) > 1:
                return used.setdefault(text, factor)
        return None

    header, first_row = table.header, table.rows[0].number if table.rows else 0
    tops = [table.sheet.rows[header.row], *(cells for number, cells in notes.items() if number < first_row)]
    by_column = {
        each.name: factor
        for each in columns
        if each.is_amount and (factor := factor_in([at(cells, table.positions[each.name]) for cells in tops]))
    }
    names = [column.name for column in columns if column.kind is CellKind.TEXT]
    by_row = {
        row.number: factor
        for row in table.rows
        if (factor := factor_in([*map(row.cell, names), *map(header.heading, names)]))
    }
    for factor in dict.fromkeys(used.values()):
        labels = some([f'"{text}"' for text, each in used.items() if each == factor])
        table.note(f"the figures of {labels} are multiplied by {factor:,}.")
    birds = (each.name for each in columns if each.kind is CellKind.BIRDS and each.name not in by_column)
    if odd := [shown(heading) for heading in map(header.heading, birds) if MAY_NAME_A_UNIT.search(heading)]:
        table.warn(f"{some(odd)} may name a unit, but the figures are read as whole birds, as they stand.")
    return by_column, by_row


def _multiple_elsewhere(table: Table, notes: dict[int, list[Cell]]) -> str:
    """A sentence on the first title, note or unused column that speaks of a multiple; empty if none does."""
    sheet, rows = table.sheet, table.header.rows_above() | notes
    for number in (table.header.row, *(row.number for row in table.rows[:100])):
        rows[number] = [at(sheet.rows[number], index) for index in table.unused]
    for number, cells in rows.items():
        for text in map(label, cells):
            if split_unit(text)[1] > 1:
                return f"{sheet.where(number)} says {shown(text)}, but no heading over the figures does."
    return ""


def _check_fractions(table: Table, amounts: Sequence[ExpectedColumn], hint: str) -> None:
    """Say what looks as if it should have been multiplied. Fractions and a `hint` together are a problem."""
    fractions = [
        (row, column)
        for row in table.rows
        for column in amounts
        if row[column.name] not in (None, _STANDS_FOR_NONE) and not row[column.name].is_integer()
    ]
    remedy = 'If they are in thousands, add "(thousands)" to the heading of each such column.'
    if hint and fractions:
        table.fail(f"{hint} {remedy} If they are not, take those words out.")
    elif hint:
        table.notices.append(f"Warning: {hint} They are read as they stand. {remedy}")
    elif in_birds := [(row, column.name) for row, column in fractions if column.kind is CellKind.BIRDS]:
        row, name = in_birds[0]
        table.warn(
            f"it has counts that are fractions, such as {row[name]:.15g} in row {row.number}, though birds are "
            f"whole. They are read as they stand. {remedy}"
        )
