"""Tables with a column for each year."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from penguin_sd.files.tables.columns import (
    MOST_ROWS_ABOVE_HEADER,
    CellKind,
    ExpectedColumn,
    Header,
    header_in,
    plain_heading,
)
from penguin_sd.files.tables.dates import year_written
from penguin_sd.files.tables.doubts import mostly
from penguin_sd.files.tables.notes import is_figure
from penguin_sd.files.tables.sheet import Sheet

_YEAR_IN_HEADING = re.compile(r"(\D*)(\d{4})(?:\.0|\s?[-–/_.]\s?(\d{4}|\d\d))?(\D*)")
_JUST_A_YEAR = re.compile(r"[xyf]?|yr|year|season|jaar")


@dataclass(frozen=True)
class YearsAcross:
    header: Header
    years: dict[int, tuple[int, str]]
    """By column: its year, and what else its heading says, such as "pairs" in pairs_2010."""


def years_across(sheet: Sheet, columns: Sequence[ExpectedColumn]) -> YearsAcross | None:
    """The header and its years, if it has two or more that are written alike, as yr2001 and yr2002 are."""
    widest_above = 0
    for number, cells in islice(sheet.rows.items(), MOST_ROWS_ABOVE_HEADER):
        header = header_in(number, cells, columns)
        years = {index: year for index, heading in enumerate(header.headings) if (year := _year_in(heading))}
        wordings = [plain_heading(rest) for _, rest in years.values()]
        filled = sum(map(bool, header.headings))
        if len(set(wordings)) < len(wordings) and filled > widest_above and not _is_record(header, years):
            has_year_column = any(
                mostly(sheet, header, header.positions[column.name][0], year_written)
                for column in columns
                if column.kind is CellKind.SEASON and column.name in header.positions
            )
            return None if has_year_column else YearsAcross(header, years)
        if sum(map(is_figure, cells[:100])) > 1:
            return None
        widest_above = max(widest_above, filled)
    return None


def _is_record(header: Header, years: dict[int, tuple[int, str]]) -> bool:
    """A row such as 2010,1900,1850 in a table with no header, or a title that names two years."""
    others = [heading for index, heading in enumerate(header.headings) if index not in years]
    ordered = sorted({year for year, _ in years.values()})
    is_sparse = not header.positions and ordered[-1] - ordered[0] > 25 * (len(ordered) - 1)
    return len(ordered) < 2 or is_sparse or any(map(is_figure, others))


def _year_in(heading: str) -> tuple[int, str] | None:
    parts = _YEAR_IN_HEADING.fullmatch(heading)
    if not parts or not (year := year_written(parts[2])) or len(parts[1] + parts[4]) > 40:
        return None
    if parts[3] and not str(year + 1).endswith(parts[3]):
        return None
    rest = f"{parts[1]} {parts[4]}".strip(" _-.")
    return year, "" if _JUST_A_YEAR.fullmatch(plain_heading(rest)) else rest
