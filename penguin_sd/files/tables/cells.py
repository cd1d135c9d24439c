"""One cell read as its column's kind, in the light of how the rest of the table is written."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from penguin_sd.files.tables.columns import CellKind, ExpectedColumn
from penguin_sd.files.tables.dates import (
    date_order,
    first_year_of_season,
    is_day_number,
    read_date,
    year_of_date,
)
from penguin_sd.files.tables.numbers import MARKS, Ambiguous, decimal_mark, read_number, readings
from penguin_sd.files.tables.sheet import BadCell, Cell, Unreadable, as_text, has_no_value, is_blank, shown

_SCIENTIFIC = re.compile(r"(\d)(?:[.,](\d+))?[eE](\+?)(\d\d)")
_DIGITS_SHOWN, _DIGITS_KEPT = 11, 15
"""A spreadsheet shows a number with more digits as 1.23457E+11, and keeps no more than 15 of any."""


class CellReader:
    def __init__(
        self, columns: Sequence[ExpectedColumn], cells: dict[str, list[Cell]], separator: str
    ) -> None:
        self._columns, self._cells, self._separator = columns, cells, separator
        self._decimal_marks: dict[str, str] = {}
        self._whole_columns: dict[tuple[str, str], bool] = {}
        self._date_orders = {
            column.name: date_order(cells[column.name]) for column in columns if column.kind is CellKind.DATE
        }
        self.notices: list[str] = []

    def read(self, cell: Cell, column: ExpectedColumn, factor: int = 1) -> Any:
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

    def fault_of_column(self, column: ExpectedColumn) -> tuple[int, str] | None:
        """What a spreadsheet has done to a whole column, with the place of a cell that shows it."""
        cells = self._cells[column.name]
        if column.kind is CellKind.DATE or column.takes_dates:
            place = next((place for place, cell in enumerate(cells) if is_day_number(cell)), None)
            # Spreadsheets count from 1900 or from 1904, and a text file does not say which.
            advice = (
                "which is a spreadsheet's day number. Format the column as dates, and save the file again."
            )
        elif column.kind is CellKind.TEXT:
            place = _first_rounded([as_text(cell) for cell in cells])
            advice = (
                "a long number that a spreadsheet has rounded, so that different ones now look the same. "
                "Go back to the original, and import this column as text."
            )
        else:
            return None
        return None if place is None else (place, f"is {shown(cells[place])}, {advice}")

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
                self._settle(cell, doubt)
            if mark := self._decimal_marks[doubt.mark]:
                return doubt.numbers[mark]
            if column.kind is CellKind.BIRDS and self._is_whole(cell, column, doubt):
                return max(doubt.numbers.values())
            raise

    def _settle(self, cell: Cell, doubt: Ambiguous) -> None:
        not_numbers = (CellKind.TEXT, CellKind.DATE, CellKind.ANY)
        figures = (
            figure
            for column in self._columns
            if column.kind not in not_numbers
            for figure in self._cells[column.name]
        )
        mark = self._decimal_marks[doubt.mark] = decimal_mark(figures, doubt.mark)
        if mark:
            role = "marks decimals" if mark == doubt.mark else "separates thousands"
            self._tell(cell, doubt.numbers[mark], f"a {MARKS[doubt.mark]} {role} elsewhere in the table")

    def _is_whole(self, cell: Cell, column: ExpectedColumn, doubt: Ambiguous) -> bool:
        """Birds are whole, so 1,420 is 1420, unless the column could as well be means to three decimals."""
        key = column.name, doubt.mark
        if key not in self._whole_columns:
            found = [readings(as_text(each)) for each in self._cells[column.name]]
            sure = [max(each.values()) for each in found if len(set(each.values())) == 1]
            doubted = [max(each.values()) for each in found if len(set(each.values())) > 1]
            if any(list(each) == [doubt.mark] and each[doubt.mark] >= 1 for each in found):
                is_whole = False  # Some cell has this mark for decimals, though another has it for thousands.
            elif self._separator == "," and doubt.mark == ",":
                is_whole = True
            elif sure and max(sure) >= 1:
                # Beside 950, "1.420" is 1420. Beside 12, "12.333" is not 12333.
                is_whole = min(doubted) / max(sure) < 1000**0.5
            else:
                is_padded = not any(number % 1000 for number in doubted)
                is_whole = not is_padded and (self._separator != "," or min(doubted) < 10_000)
            if is_whole and True not in self._whole_columns.values():
                self._tell(cell, max(doubt.numbers.values()), "birds are whole")
            self._whole_columns[key] = is_whole
        return self._whole_columns[key]

    def _tell(self, cell: Cell, number: float, reason: str) -> None:
        self.notices.append(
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
