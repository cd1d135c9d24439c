"""A report as a workbook's sheets, and a memo's first page as its summary."""

from collections.abc import Sequence
from dataclasses import replace

from penguin_sd.files.excel.writer import CHART_ROWS, Book, Sheet
from penguin_sd.report import SOURCE_NOTE, Bars, Chart, Memo, Notes, Tab, Table
from penguin_sd.words import MOST_LETTERS_SHOWN, printable, shortened

_CHARTS_ON_A_PAGE = 2
_LETTERS_ACROSS = 112


def write_tabs(book: Book, tabs: Sequence[Tab], memo: Memo | None = None) -> None:
    """Add a sheet for each tab, after a summary of one page if there is a memo."""
    summary = book.sheet("Summary") if memo else None
    for tab in tabs:
        _write_tab(book, tab)
    if summary and memo:
        _write_summary(book, summary, memo)


def _write_tab(book: Book, tab: Tab) -> None:
    from penguin_sd.files.excel.charts import excel_chart

    first = tab.blocks[0] if tab.blocks else None
    headed = first if isinstance(first, Table) and not tab.heading else None
    heading, notes = (headed.title, [headed.note]) if headed else (tab.heading, tab.notes)
    sheet, charts = book.sheet(tab.name, heading, *filter(None, notes)), 0
    for block in tab.blocks:
        match block:
            case Chart() | Bars():
                if charts and charts % _CHARTS_ON_A_PAGE == 0:
                    sheet.new_page()
                charts += 1
                sheet.add_chart(excel_chart(block, book.chart_numbers))
            case Table(title, note):
                if block is not headed and title:
                    sheet.heading(title)
                    sheet.text(*filter(None, [note]), faint=True)
                # Under a long text, a pinned header would pin the text too, and fill the window.
                table = sheet.table(block.columns, block.rows, freeze=not isinstance(first, str))
                if tab.is_data:
                    sheet.add_filter(table)
            case Notes(title, items) if items:
                sheet.gap()
                sheet.heading(title)
                sheet.text(*items)
            case str() if block:
                sheet.text(block)
    if charts and not tab.is_data:
        has_table = any(isinstance(block, Table) for block in tab.blocks)
        sheet.upright(pages=int(charts <= _CHARTS_ON_A_PAGE and has_table))


def _write_summary(book: Book, sheet: Sheet, memo: Memo) -> None:
    sheet.upright(pages=1)
    sheet.worksheet.freeze_panes = "A2"
    sheet.heading(memo.heading.question, size=15)
    facts = (f"{label}: {printable(text)}" for label, text in memo.facts.items())
    sheet.text("   ·   ".join(facts), faint=True)
    sheet.gap()
    headline, *rest = map(printable, memo.answer)
    sheet.heading(headline)
    sheet.text(*(f"•  {point}" for point in rest))
    _add_summary_chart(book, sheet, memo)
    sheet.heading(memo.actions.title)
    columns = [
        replace(column, width=share * _LETTERS_ACROSS)
        for column, share in zip(memo.actions.columns, memo.column_shares, strict=True)
    ]
    sheet.text(memo.actions.note, faint=True)
    sheet.table(columns, memo.actions.rows, freeze=False)
    for title, text in memo.closing.items():
        sheet.heading(title)
        sheet.text(printable(text))
    sheet.gap()
    reading = "The sheets with dark tabs are for reading, and the others hold the data."
    sheet.text(f"{SOURCE_NOTE} {reading}", faint=True)


def _add_summary_chart(book: Book, sheet: Sheet, memo: Memo) -> None:
    from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor

    from penguin_sd.files.excel.charts import excel_chart

    curves = [replace(curve, name=shortened(curve.name, MOST_LETTERS_SHOWN)) for curve in memo.chart.curves]
    heading = memo.chart.heading or memo.chart.title
    chart = replace(memo.chart, title="In the middle future", heading=heading, curves=curves)
    drawn = excel_chart(chart, book.sheet("Summary numbers", "The numbers of the summary's chart"))
    drawn.legend.position = "r"
    top = sheet.add_chart(drawn) - 1
    # Tied to its cells, a chart is as wide as the page whatever the reader's fonts make of the columns.
    corner = AnchorMarker(col=len(memo.actions.columns), row=top + CHART_ROWS - 1)
    drawn.anchor = TwoCellAnchor(_from=AnchorMarker(row=top), to=corner)
