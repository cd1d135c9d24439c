"""A memo's first page as a workbook's summary, which prints on one page."""

from typing import Any

from penguin_sd.files.excel.charts import Line, line_chart
from penguin_sd.files.excel.writer import WHOLE, YEAR, Book, Sheet, SheetColumn
from penguin_sd.files.reports.memo.content import Chart, Detailed, Memo
from penguin_sd.files.reports.report_table import printable

_LETTERS_ACROSS = 112
_MARGIN_INCHES = 0.5
_COUNTED = "#1B2730"


def fill_summary(book: Book, sheet: Sheet, memo: Memo) -> None:
    """Write the memo on an empty sheet. The numbers of its chart go on a new last sheet."""
    sheet.upright(pages=1)
    margins = sheet.worksheet.page_margins
    margins.left = margins.right = margins.top = margins.bottom = _MARGIN_INCHES
    sheet.worksheet.freeze_panes = "A2"
    sheet.heading(memo.heading.question, size=15)
    sheet.text(
        "   ·   ".join(f"{label}: {printable(text)}" for label, text in memo.facts.items()), faint=True
    )
    sheet.gap()
    headline, *rest = map(printable, memo.answer)
    sheet.heading(headline)
    sheet.text(" ".join(rest))
    sheet.add_chart(_chart(book, memo.chart))
    sheet.heading(memo.actions.title)
    columns = [
        SheetColumn(header, width=share * _LETTERS_ACROSS)
        for header, share in zip(memo.actions.header, memo.column_shares, strict=True)
    ]
    sheet.text(memo.actions.note, faint=True)
    sheet.table(columns, [list(map(_cell, row)) for row in memo.actions.rows], freeze=False)
    for title, text in memo.closing.items():
        sheet.heading(title)
        sheet.text(printable(text))


def _cell(content: object) -> str:
    parts = (content.text, content.detail) if isinstance(content, Detailed) else (content,)
    return "\n".join(filter(None, map(printable, parts)))


def _chart(book: Book, chart: Chart) -> Any:
    """Excel draws no shaded band, so the narrowest band of a lone banded curve shows as its two edges."""
    banded = [curve for curve in chart.curves if curve.bands]
    series: list[tuple[str, Any, Any, dict[str, Any]]] = [
        (f"{curve.name} {curve.note}".strip(), curve.years, curve.middle, {"colour": curve.colour})
        for curve in chart.curves
    ]
    if len(banded) == 1:
        thin = {"colour": banded[0].colour, "dash": "sysDot", "points": 1}
        edges = zip(("1 in 4 futures is below", "1 in 4 futures is above"), banded[0].bands[0], strict=True)
        series += [(name, banded[0].years, edge, thin) for name, edge in edges]
    if chart.counts:
        look = {"colour": _COUNTED, "dash": "solid", "points": 0.75}
        series.append(("Counted", list(chart.counts), list(chart.counts.values()), look))
    data = book.sheet("Summary numbers", "The numbers of the summary's chart", chart.title)
    rows = [(name, *point) for name, years, values, _ in series for point in zip(years, values, strict=True)]
    table = data.table([SheetColumn("Line"), SheetColumn("Year", YEAR), SheetColumn("Number", WHOLE)], rows)
    lines, first = [], 0
    for name, years, _, look in series:
        own = range(first, first := first + len(years))
        lines.append(Line(name, table.cells(1, own), table.cells(2, own), **look))
    return line_chart(f"{chart.title}: the middle future", "Number", lines)
