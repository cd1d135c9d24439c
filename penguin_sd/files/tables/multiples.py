"""Which of a table's figures are in thousands or another multiple, and which only may be."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from penguin_sd.files.tables.columns import CellKind, ExpectedColumn
from penguin_sd.files.tables.sheet import Cell, at, label, shown, some
from penguin_sd.files.tables.table import Table
from penguin_sd.files.tables.units import MAY_NAME_A_UNIT, split_unit

STANDS_FOR_NONE = 0.1
"""Some published tables write this for no birds, so that a count has a logarithm."""


class Multiples:
    """A multiple holds where it plainly belongs: in a column's heading, just under it, or in a row's name."""

    def __init__(self, table: Table, columns: Sequence[ExpectedColumn], notes: dict[int, list[Cell]]) -> None:
        self._table, self._notes = table, notes
        self._amounts = [column for column in columns if column.is_amount]
        self._names = [table.positions[column.name] for column in columns if column.kind is CellKind.TEXT]
        first_row = table.rows[0].number if table.rows else 0
        tops = [
            table.sheet.rows[table.header_row],
            *(cells for number, cells in notes.items() if number < first_row),
        ]
        self._used: dict[str, int] = {}
        self._by_column = {
            column.name: factor
            for column in self._amounts
            if (factor := self._factor([at(cells, table.positions[column.name]) for cells in tops])) > 1
        }
        self._names_headings: list[Cell] = [table.headings[index] for index in self._names]

    def _factor(self, cells: list[Cell]) -> int:
        for text in map(label, cells):
            if (factor := split_unit(text)[1]) > 1:
                self._used[text] = factor
                return factor
        return 1

    def of_row(self, cells: list[Cell]) -> dict[str, int]:
        """What to multiply each of this row's amounts by, where that is not 1."""
        if not self._amounts:
            return {}
        factor = self._factor([*(at(cells, index) for index in self._names), *self._names_headings])
        return (
            self._by_column
            if factor == 1
            else {each.name: factor for each in self._amounts} | self._by_column
        )

    def report(self) -> None:
        """Say what was multiplied, and what looks as if it should have been."""
        table, place = self._table, self._table.sheet.place
        for factor in dict.fromkeys(self._used.values()):
            labels = some([f'"{text}"' for text, each in self._used.items() if each == factor])
            table.notices.append(f"{place}: the figures of {labels} are multiplied by {factor:,}.")
        birds = [
            each.name
            for each in self._amounts
            if each.kind is CellKind.BIRDS and each.name not in self._by_column
        ]
        if odd := [
            heading
            for name in birds
            if MAY_NAME_A_UNIT.search(heading := table.headings[table.positions[name]])
        ]:
            table.notices.append(
                f"Warning: {place}: {some([shown(each) for each in odd])} may name a unit, but the figures are "
                "read as whole birds, as they stand."
            )
        fractions = [
            (row, column)
            for row in table.rows
            for column in self._amounts
            if row[column.name] not in (None, STANDS_FOR_NONE) and not row[column.name].is_integer()
        ]
        remedy = 'If they are in thousands, add "(thousands)" to the heading of each such column.'
        if self._amounts and not self._used and (hint := next(self._hints(), None)):
            said = (
                f"{table.sheet.where(hint[0])} says {shown(hint[1])}, but no heading over the figures does."
            )
            if fractions:
                table.problems.append(f"{said} {remedy} If they are not, take those words out.")
            else:
                table.notices.append(f"Warning: {said} They are read as they stand. {remedy}")
        elif in_birds := [(row, column.name) for row, column in fractions if column.kind is CellKind.BIRDS]:
            row, name = in_birds[0]
            table.notices.append(
                f"Warning: {place} has counts that are fractions, such as {row[name]:.15g} in row {row.number}, "
                f"though birds are whole. They are read as they stand. {remedy}"
            )

    def _hints(self) -> Iterator[tuple[int, str]]:
        """A title, a note or an unused column that speaks of a multiple, with its row."""
        table = self._table
        rows = dict(takewhile(lambda row: row[0] < table.header_row, table.sheet.rows.items())) | self._notes
        for number in (table.header_row, *(row.number for row in table.rows[:100])):
            rows[number] = [at(table.sheet.rows[number], index) for index in table.unused]
        for number, cells in rows.items():
            yield from ((number, text) for text in map(label, cells) if split_unit(text)[1] > 1)
