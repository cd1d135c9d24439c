"""A table as its file holds it, to show to a user who must say how to read it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from penguin_sd.errors import InputError
from penguin_sd.files.tables.answers import Answers
from penguin_sd.files.tables.columns import ExpectedColumn, find_header
from penguin_sd.files.tables.finding import find_sheet
from penguin_sd.files.tables.sheet import Sheet, at, label
from penguin_sd.files.tables.years_across import years_across
from penguin_sd.files.text import is_unicode

_MOST_ROWS, _MOST_COLUMNS, _MOST_VALUES = 200, 60, 500


@dataclass(frozen=True)
class Preview:
    row_numbers: list[int]
    cells: dict[str, list[str]]
    """The first rows of each column, by heading."""
    values: dict[str, list[str]]
    """The different values in each column, to filter on."""
    found: dict[str, str]
    """The heading that the reader finds for each role without being told."""
    needs_code_page: bool


def preview(
    content: bytes, file_name: str, columns: Sequence[ExpectedColumn], tab: str, encoding: str | None = None
) -> Preview:
    """The table in which a reader would look for these columns. `tab` is its sheet in a workbook."""
    sheet, _ = find_sheet(content, file_name, columns, tab, Answers(encoding=encoding), _large_enough)
    across = years_across(sheet, columns)
    header = across.header if across else find_header(sheet, columns)
    if header is None:
        raise InputError(f"{sheet.place} is empty.")
    rows = {number: cells for number, cells in sheet.rows.items() if number > header.row}
    places = {
        heading: header.headings.index(heading) for heading in header.headings[:_MOST_COLUMNS] if heading
    }
    labels = {
        heading: [label(at(cells, index)) for cells in rows.values()] for heading, index in places.items()
    }
    return Preview(
        list(islice(rows, _MOST_ROWS)),
        {heading: column[:_MOST_ROWS] for heading, column in labels.items()},
        {heading: list(dict.fromkeys(column))[:_MOST_VALUES] for heading, column in labels.items()},
        {
            column.role or column.name: header.headings[header.positions[column.name][0]]
            for column in columns
            if column.name in header.positions
        },
        not sheet.name and not is_unicode(content),
    )


def _large_enough(sheet: Sheet) -> bool:
    return sum(map(len, sheet.rows.values())) > 100_000
