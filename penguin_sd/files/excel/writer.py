"""The one writer of Excel workbooks. Numbers are numbers, and users' text stays text."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from textwrap import wrap
from typing import TYPE_CHECKING, Any

from penguin_sd.model.caveats import MODEL_SOURCE, SAME_NUMBERS, cautions, caveats
from penguin_sd.model.scenario import Scenario
from penguin_sd.report import GENERAL, TEXT, WHOLE, YEAR, Column, Detailed, Formatted
from penguin_sd.version import __version__
from penguin_sd.words import UNPRINTABLE, printable

if TYPE_CHECKING:
    from openpyxl.cell import Cell
    from openpyxl.worksheet.worksheet import Worksheet


CHART_ROWS = 20

_INK, _FAINT_INK, _RULE, _BAND, _EDITABLE = "1F3A4D", "595959", "D9D9D9", "DCE6EC", "FFF9E5"
_MOST_LETTERS_IN_A_CELL = 32_767
_LINE_POINTS, _MOST_ROW_POINTS = 15, 409
_CHART_NUMBERS = "Chart numbers"
_MARGIN_INCHES = 0.5
_MOST_LEADING_PAGES = 5


def safe_text(text: str) -> str:
    """Text that a workbook can hold: control characters become spaces."""
    return UNPRINTABLE.sub(" ", text)[:_MOST_LETTERS_IN_A_CELL]


def fitted(shown_as: str, value: Any) -> str:
    """A colony without a ceiling can outgrow any column, where Excel would show only ####."""
    is_huge = shown_as == WHOLE and isinstance(value, int | float) and abs(value) >= 1e10
    return "0.00E+00" if is_huge else shown_as


@dataclass(frozen=True)
class WrittenTable:
    """Where a table was written. Rows and columns count from 0, and the header is not a row."""

    worksheet: Worksheet
    header_row: int
    rows: int

    def band(self, row: int, columns: int) -> None:
        """Make a row the heading of those under it."""
        from openpyxl.styles import Font, PatternFill

        for column in range(columns):
            self.cell(row, column).fill = PatternFill("solid", fgColor=_BAND)
            self.cell(row, column).font = Font(name="Calibri", size=11, bold=True)

    def cell(self, row: int, column: int) -> Any:
        return self.worksheet.cell(self.header_row + 1 + row, column + 1)


class Sheet:
    """Written from the top down: each text, table or chart goes under the one before."""

    def __init__(self, worksheet: Worksheet) -> None:
        self.worksheet = worksheet
        self._next_row = 1
        self._widths: dict[int, float] = {}
        self._paragraphs: list[tuple[int, str, float]] = []
        self._wrapped: dict[int, list[tuple[int, str]]] = {}
        worksheet.sheet_view.showGridLines = False
        worksheet.page_setup.orientation = "landscape"
        worksheet.page_setup.paperSize = worksheet.PAPERSIZE_A4
        worksheet.page_setup.fitToHeight = 0
        worksheet.sheet_properties.pageSetUpPr.fitToPage = True  # type: ignore[union-attr]

    def put(self, row: int, column: int, value: Any) -> Cell:
        """One cell, counted from 1. What is not a finite number is left empty, or said in words."""
        cell: Any = self.worksheet.cell(row, column)
        value = value.item() if hasattr(value, "item") else value
        if isinstance(value, float) and not math.isfinite(value):
            value = None if math.isnan(value) else "too large"
        if isinstance(value, str):
            # Excel reads _x0041_ as the letter A.
            cell.value = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", safe_text(value)) or None
            if value:
                cell.data_type = "s"
        else:
            cell.value = value
        return cell  # type: ignore[no-any-return]

    def heading(self, text: str, size: float = 12) -> None:
        self._paragraph(text, size, bold=True, color=_INK)

    def text(self, *paragraphs: str, faint: bool = False) -> None:
        for paragraph in paragraphs:
            self._paragraph(paragraph, 11, color=_FAINT_INK if faint else "000000")

    def gap(self) -> None:
        self._next_row += 1

    def _paragraph(self, text: str, size: float, **font: Any) -> None:
        from openpyxl.styles import Alignment, Font

        cell = self.put(self._next_row, 1, text)
        cell.font = Font(name="Calibri", size=size, **font)
        cell.alignment = Alignment(wrap_text=True, vertical="top")
        self._paragraphs.append((self._next_row, text, size))
        self._next_row += 1

    def table(
        self, columns: Sequence[Column], rows: Iterable[Sequence[Any]], *, freeze: bool = True
    ) -> WrittenTable:
        """The first table of a sheet keeps its header and first column in view, unless told not to."""
        from openpyxl.styles import Alignment, Font, PatternFill

        header_row, rows = self._next_row, list(rows)
        for number, column in enumerate(columns, 1):
            values = [row[number - 1] for row in rows]
            plain = list(map(_content, values))
            self._widths[number] = max(self._widths.get(number, 0), column.width or _fitting(column, plain))
            of_text = {type(value) for value in plain if value is not None} == {str}
            side = "left" if of_text and column.format in (GENERAL, TEXT) else "right"
            cell = self.put(header_row, number, column.header)
            cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
            cell.fill = PatternFill("solid", fgColor=_INK)
            cell.alignment = Alignment(side, "center", wrap_text=True, indent=1)
            self._wrapped.setdefault(header_row, []).append((number, column.header))
            styles: dict[tuple[str, bool], Any] = {}
            for row, (given, value) in enumerate(zip(values, plain, strict=True), header_row + 1):
                body: Any = self.put(row, number, value)
                shown_as = given.format if isinstance(given, Formatted) else column.format
                look = fitted(shown_as, value), isinstance(value, str)
                # Styling each cell afresh would take most of the time of a long table.
                if look not in styles:
                    _style(body, *look, side, column.editable)
                    styles[look] = body._style
                body._style = copy(styles[look])
                if isinstance(value, str):
                    self._wrapped.setdefault(row, []).append((number, value))
        if freeze and self.worksheet.freeze_panes is None:
            self.worksheet.freeze_panes = f"B{header_row + 1}"
            self.worksheet.print_title_rows = f"{header_row}:{header_row}"
        self._next_row += len(rows) + 2
        return WrittenTable(self.worksheet, header_row, len(rows))

    def add_filter(self, table: WrittenTable) -> None:
        from openpyxl.utils import get_column_letter

        last = f"{get_column_letter(max(self._widths))}{table.header_row + table.rows}"
        self.worksheet.auto_filter.ref = f"A{table.header_row}:{last}"

    def add_chart(self, chart: Any) -> int:
        """Leave rows free for an `excel_chart`, and return the first of them."""
        top = self._next_row
        self._next_row += CHART_ROWS
        self.worksheet.add_chart(chart, f"A{top}")
        for row in range(top, self._next_row):
            self.worksheet.row_dimensions[row].height = _LINE_POINTS
        return top

    def upright(self, pages: int = 0) -> None:
        """Print in portrait; on so many pages, if given."""
        self.worksheet.page_setup.orientation = "portrait"
        self.worksheet.page_setup.fitToHeight = pages

    def new_page(self) -> None:
        from openpyxl.worksheet.pagebreak import Break

        self.worksheet.row_breaks.append(Break(id=self._next_row - 1))

    def finish(self) -> None:
        """Size the columns and rows. Excel does not fit the height of merged cells by itself."""
        from openpyxl.utils import get_column_letter

        spanned, width = 0, 0.0
        while width < 110:
            spanned += 1
            width += self._widths.setdefault(spanned, 14)
        for number, letters in self._widths.items():
            self.worksheet.column_dimensions[get_column_letter(number)].width = letters
        for row, text, size in self._paragraphs:
            if spanned > 1:
                self.worksheet.merge_cells(start_row=row, end_row=row, start_column=1, end_column=spanned)
            self._set_height(row, _lines(text, width * 11 / size), size)
        for row, texts in self._wrapped.items():
            self._set_height(row, max(_lines(text, self._widths[number] - 2) for number, text in texts))

    def _set_height(self, row: int, lines: int, size: float = 11) -> None:
        points = lines * _LINE_POINTS * size / 11 + 3
        self.worksheet.row_dimensions[row].height = min(points, _MOST_ROW_POINTS)


class Book:
    def __init__(self, title: str) -> None:
        from openpyxl import Workbook

        self.workbook = Workbook()
        self.workbook.remove(self.workbook.worksheets[0])
        self.workbook.properties.title = safe_text(title)[:250]
        self.workbook.properties.creator = f"Penguin SD {__version__}"
        self._sheets: list[Sheet] = []

    def sheet(self, tab: str, heading: str = "", *notes: str) -> Sheet:
        """A new last sheet. Keep users' text to the heading: a tab holds only 31 plain letters."""
        tab = re.sub(r"[\[\]:*?/\\'\n\t]", " ", safe_text(tab))[:28].strip() or "Sheet"
        sheet = Sheet(self.workbook.create_sheet(tab))
        if heading:
            sheet.heading(heading, size=15)
            sheet.text(*notes, faint=True)
        self._sheets.append(sheet)
        return sheet

    @cached_property
    def chart_numbers(self) -> Sheet:
        """The sheet whose cells the charts follow. It is added with the first chart, and saved last."""
        sheet = self.sheet(_CHART_NUMBERS, "The numbers of the charts")
        # Printing the whole workbook would otherwise give a dozen pages of them.
        sheet.worksheet.print_area = "A1:C1"
        return sheet

    def about(
        self, scenarios: Sequence[Scenario], *facts: tuple[str, Any], names: Sequence[str] = ()
    ) -> Sheet:
        """The sheet of version, seeds, data sources and caveats, with any further facts."""
        food_sources = dict.fromkeys(scenario.food.source for scenario in scenarios)
        rows: list[tuple[str, Any]] = [
            ("Made with", f"Penguin SD {__version__}"),
            ("Made on", Formatted(date.today(), "yyyy-mm-dd")),
            *facts,
            *(("Caveat", caveat) for caveat in caveats(*scenarios)),
            ("Source of the model", MODEL_SOURCE),
            *(("Source of the fish data", source) for source in food_sources),
            ("Repeating it", SAME_NUMBERS),
        ]
        for index, scenario in enumerate(scenarios):
            rows += [("Scenario", names[index] if names else scenario.name)]
            rows += [("Description", scenario.description)] if scenario.description else []
            rows += [
                ("Random seed", Formatted(scenario["run.seed"], YEAR)),
                ("Futures", Formatted(scenario["run.runs"], WHOLE)),
                ("Years", f"January {scenario.start_year} to January {scenario.end_year}"),
                *(("Warning", warning) for warning in cautions(scenario)),
            ]
        sheet = self.sheet("About", "About this workbook")
        sheet.upright()
        table = sheet.table([Column("Item", width=24), Column("Detail", width=86)], rows)
        for row, (item, _) in enumerate([("", ""), *rows], -1):
            table.cell(row, 1).alignment = copy(table.cell(row, 0).alignment)
            if item == "Scenario":
                table.band(row, 2)
        return sheet

    def lead_with(self, tabs: Sequence[str]) -> None:
        """Put those of these sheets that the book has first, with dark tabs, and print them on five pages at most."""
        leading = [self.workbook[tab] for tab in tabs if tab in self.workbook]
        for place, worksheet in enumerate(leading):
            self.workbook.move_sheet(worksheet, place - self.workbook.index(worksheet))
            worksheet.sheet_properties.tabColor = _INK
            margins = worksheet.page_margins
            margins.left = margins.right = margins.top = margins.bottom = _MARGIN_INCHES
            # The last is of any length, so it takes the pages that are left.
            worksheet.page_setup.fitToHeight = _MOST_LEADING_PAGES - place if worksheet is leading[-1] else 1

    def to_bytes(self) -> bytes:
        for sheet in self._sheets:
            sheet.finish()
        if _CHART_NUMBERS in self.workbook:
            self.workbook.move_sheet(_CHART_NUMBERS, len(self._sheets))
        content = io.BytesIO()
        self.workbook.save(content)
        return content.getvalue()


def _content(value: Any) -> Any:
    if isinstance(value, Detailed):
        return "\n".join(filter(None, map(printable, (value.text, value.detail))))
    return value.value if isinstance(value, Formatted) else value


def _style(cell: Any, shown_as: str, is_text: bool, side: Any, editable: bool) -> None:
    from openpyxl.styles import Alignment, Border, PatternFill, Side

    cell.number_format = str(shown_as)
    cell.alignment = Alignment(side, "center", wrap_text=is_text, indent=int(side == "left"))
    cell.border = Border(bottom=Side("thin", _RULE))
    # Without the prefix, editing text such as =1+1 would turn it into a formula.
    cell.quotePrefix = is_text and not editable
    if editable:
        cell.fill = PatternFill("solid", fgColor=_EDITABLE)


def _fitting(column: Column, values: Sequence[Any]) -> float:
    longest_word = max(map(len, column.header.split()), default=0)
    longest_text = max((len(value) for value in values if isinstance(value, str)), default=0)
    return min(max(10, longest_word + 2, len(column.header) / 2, longest_text), 40) + 4


def _lines(text: str, width: float) -> int:
    if len(text) <= width and "\n" not in text:
        return 1
    return sum(len(wrap(line, max(int(width), 1))) or 1 for line in text.split("\n"))
