"""A titled table that reads alike in the terminal, a workbook and the memo."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from penguin_sd.files.excel.writer import (
    PERCENT,
    WHOLE,
    Book,
    Sheet,
    SheetColumn,
    Table,
    number_format,
    safe_text,
    unit_of,
)
from penguin_sd.model.parameters import PARAMETERS, full_label
from penguin_sd.words import estimate, percent, percent_of_futures, signed_share, whole

SCENARIO_COLUMN = SheetColumn("Scenario")
CHANCE = '[>0.99]">99%";[<0.01]"<1%";0%'
"""A share of futures. A finite sample never shows that something is certain, or impossible."""
EXACT = "#,##0;-#,##0"
"""A number that the user gave. In words, one that is `WHOLE` is an estimate and has two figures."""
RATIO, GROWTH_RATIO = "0.000", "0.0000"
GAIN = "+0.0%;-0.0%;0%"
_IN_WORDS: dict[str, Callable[[Any], str]] = {
    WHOLE: estimate,
    EXACT: whole,
    PERCENT: lambda share: percent(share, 1),
    CHANCE: percent_of_futures,
    RATIO: lambda ratio: f"{ratio:.3f}" if ratio < 1000 else whole(ratio),
    GROWTH_RATIO: "{:.4f}".format,
    GAIN: signed_share,
}


@dataclass(frozen=True)
class ReportTable:
    title: str
    note: str
    columns: Sequence[SheetColumn]
    rows: Sequence[Sequence[Any]]

    def in_narrow_parts(self, most_scenarios: int) -> Iterator[list[tuple[str, ...]]]:
        """In words, with a column for each scenario, in parts that fit a terminal. Each has its header."""
        grid = [tuple(self.header), *map(tuple, self.in_words())]
        if self.header[0] == SCENARIO_COLUMN.header:
            grid = list(zip(*grid, strict=True))
        for first in range(1, len(grid[0]), most_scenarios):
            yield [(row[0], *row[first : first + most_scenarios]) for row in grid]

    @property
    def header(self) -> list[str]:
        return [column.header for column in self.columns]

    def in_words(self) -> list[list[str]]:
        return [
            [
                "–" if value is None else _IN_WORDS.get(column.format, printable)(value)
                for column, value in zip(self.columns, row, strict=True)
            ]
            for row in self.rows
        ]


def printable(text: object) -> str:
    """On one line, and with nothing that a terminal would obey."""
    return " ".join(safe_text(str(text)).split())


def as_html(text: object) -> str:
    """Text that a web page shows as it is."""
    return escape(printable(text))


def sheet_of(book: Book, tab: str, report: ReportTable) -> tuple[Sheet, Table]:
    """Write a report's table on a new sheet, under its title and note."""
    sheet = book.sheet(tab, report.title, *filter(None, [report.note]))
    return sheet, sheet.table(report.columns, report.rows)


def control_column(key: str) -> SheetColumn:
    """A column for the values of a parameter, headed by its label and unit."""
    unit = unit_of(PARAMETERS[key])
    return SheetColumn(full_label(key) + (f" ({unit})" if unit else ""), number_format(PARAMETERS[key]))
