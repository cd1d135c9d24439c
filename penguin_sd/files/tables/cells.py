"""One cell read as its column's kind, in the light of how the rest of the table is written."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from penguin_sd.files.tables.columns import CellKind, ExpectedColumn
from penguin_sd.files.tables.dates import date_order, first_year_of_season, read_date
from penguin_sd.files.tables.numbers import MARKS, Ambiguous, decimal_mark, read_number
from penguin_sd.files.tables.sheet import BadCell, Cell, Unreadable, as_text, has_no_value, is_blank, shown


class CellReader:
    def __init__(
        self, columns: Sequence[ExpectedColumn], cells: dict[str, list[Cell]], separator: str
    ) -> None:
        self._columns, self._cells, self._separator = columns, cells, separator
        self._decimal_marks: dict[str, str] = {}
        self._date_orders = {
            column.name: date_order(cells[column.name]) for column in columns if column.kind is CellKind.DATE
        }
        self.notices: list[str] = []

    def read(self, cell: Cell, column: ExpectedColumn) -> Any:
        """The value, None for no value, or `BadCell`."""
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
        number = self._season(cell) if column.kind is CellKind.SEASON else None
        if number is None:
            number = self._number(cell, column)
        if fault := column.fault(number):
            raise BadCell(f"is {shown(cell)}, but {fault}.")
        return int(number) if column.is_whole else number

    def _season(self, cell: Cell) -> float | None:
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
            if doubt.mark == "." and self._separator == "," and column.kind is not CellKind.AMOUNT:
                return doubt.numbers["."]
            if doubt.mark not in self._decimal_marks:
                self._settle(cell, doubt)
            if mark := self._decimal_marks[doubt.mark]:
                return doubt.numbers[mark]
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
            self.notices.append(
                f"{shown(cell)} is read as {doubt.numbers[mark]:.15g}, and others like it in the same way, "
                f"because a {MARKS[doubt.mark]} {role} elsewhere in the table."
            )
