"""A report's charts as Excel's own, which follow their cells and can be pasted into a slide.

Each chart also carries a copy of its cells' values. Protected View and mail previews draw from that copy, and would
show an empty frame without it.
"""

import math
from collections.abc import Sequence
from typing import Any

from openpyxl.chart import BarChart, Reference, ScatterChart, Series
from openpyxl.chart.data_source import AxDataSource, NumData, NumVal, StrData, StrRef, StrVal
from openpyxl.chart.marker import Marker
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties

from penguin_sd.files.excel.writer import Sheet, fitted, safe_text
from penguin_sd.palette import PALETTE
from penguin_sd.report import YEAR, Bars, Chart, Column, Curve, numbers

_WIDTH_CM, _HEIGHT_CM = 21, 9.5
_POINT = 12_700
# The widths of lines, in points.
_MEDIAN, _EDGE, _DOTS_ONLY = 2.25, 1, 0
_COUNTED = "#1B2730"
_DASHES = {"solid": "solid", "dash": "dash", "longdash": "lgDash", "dashdot": "dashDot", "dot": "sysDot"}
# One for each colour, so that lines differ in black and white too.
_USUAL_DASHES = ("solid", "dash", "sysDot", "dashDot", "sysDash", "lgDash", "lgDashDotDot", "sysDashDot")


def excel_chart(chart: Chart | Bars, numbers_sheet: Sheet) -> Any:
    """The chart, ready to be added to any sheet. The cells that it follows are written on `numbers_sheet`."""
    numbers_sheet.heading(chart.heading or chart.title)
    drawn = _bar_chart(chart, numbers_sheet) if isinstance(chart, Bars) else _line_chart(chart, numbers_sheet)
    _dress(drawn, chart)
    return drawn


def _bar_chart(bars: Bars, numbers_sheet: Sheet) -> Any:
    drawn: Any = BarChart(gapWidth=60)
    rows = [
        (each.name, *bar) for each in bars.series for bar in zip(bars.categories, each.values, strict=True)
    ]
    last = numbers_sheet.table(
        [Column("Series"), Column("Bar"), Column("Number", bars.format)], rows
    ).header_row
    labels = [StrVal(place, v=safe_text(name)) for place, name in enumerate(bars.categories)]
    for name, _, colour in bars.series:
        first, last = last + 1, last + len(labels)
        across, up = (Reference(numbers_sheet.worksheet, column, first, column, last) for column in (2, 3))
        series: Any = Series(up, title=safe_text(name))
        series.cat = AxDataSource(strRef=StrRef(str(across), strCache=StrData(len(labels), labels)))
        series.val.numRef.numCache, series.invertIfNegative = _copy_of(up), False
        series.graphicalProperties = GraphicalProperties(solidFill=colour.removeprefix("#"))
        drawn.series.append(series)
    drawn.x_axis.axPos = "b"
    _set_values(drawn.y_axis, bars, [value for _, _, value in rows])
    return drawn


def _line_chart(chart: Chart, numbers_sheet: Sheet) -> Any:
    drawn: Any = ScatterChart(scatterStyle="lineMarker")
    lines = _lines(chart)
    rows = [
        (curve.label, year, value)
        for curve, _ in lines
        for year, value in zip(numbers(curve.years), numbers(curve.spread["median"]), strict=True)
    ]
    columns = [Column("Line"), Column("Year", YEAR), Column("Number", chart.format)]
    last = numbers_sheet.table(columns, rows).header_row
    for index, (curve, width) in enumerate(lines):
        first, last = last + 1, last + len(numbers(curve.years))
        across, up = (Reference(numbers_sheet.worksheet, column, first, column, last) for column in (2, 3))
        series: Any = Series(up, across, title=safe_text(curve.label))
        series.xVal.numRef.numCache, series.yVal.numRef.numCache = _copy_of(across), _copy_of(up)
        colour = (curve.colour or PALETTE[index % len(PALETTE)]).removeprefix("#")
        has_dots = width == _DOTS_ONLY or len(up) == 1
        series.marker = Marker("circle" if has_dots else "none", 6, GraphicalProperties(solidFill=colour))
        dash: Any = _DASHES.get(curve.dash) or _USUAL_DASHES[index % len(_USUAL_DASHES)]
        stroke = LineProperties(solidFill=colour, w=round(width * _POINT), prstDash=dash)
        series.graphicalProperties.line = stroke if width else LineProperties(noFill=True)
        series.smooth = False
        drawn.series.append(series)
    _set_years(drawn.x_axis, [year for _, year, _ in rows])
    _set_values(drawn.y_axis, chart, [value for _, _, value in rows])
    return drawn


def _lines(chart: Chart) -> list[tuple[Curve, float]]:
    """Each with its width. Excel draws no shaded band, so that of a lone shaded curve shows as its two edges."""
    lines: list[tuple[Curve, float]] = [(curve, _MEDIAN) for curve in chart.curves]
    if len(shaded := [curve for curve in chart.curves if curve.bands(chart.middle_half)]) == 1:
        (curve,) = shaded
        low, high = curve.bands(chart.middle_half)[-1]

        def edge(name: str, values: Any, dash: str = "dot") -> tuple[Curve, float]:
            return Curve.line(name, curve.years, values, curve.colour, dash), _EDGE

        if chart.middle_half:
            lines += [edge("Middle half of futures, from", low), edge("Middle half of futures, to", high)]
        else:
            lines = [edge("High", high, "dash"), *lines, edge("Low", low)]
    for points in chart.points:
        if counted := points.counted():
            years, counts = zip(*counted, strict=True)
            lines.append((Curve.line(points.name, years, counts, points.colour or _COUNTED), _DOTS_ONLY))
    return lines


def _copy_of(cells: Any) -> NumData:
    """A cell that holds no number has no point, so that the line has a gap there."""
    rows = range(cells.min_row, cells.max_row + 1)
    values = [cells.worksheet.cell(row, cells.min_col).value for row in rows]
    points = [NumVal(place, v=value) for place, value in enumerate(values) if isinstance(value, int | float)]
    return NumData("General", len(values), points)


def _set_years(axis: Any, years: Sequence[float]) -> None:
    first, last = min(years), max(max(years), min(years) + 1)
    axis.scaling.min, axis.scaling.max = first, last
    axis.majorUnit = next((step for step in (1, 2, 5, 10, 25, 50) if last - first <= 12 * step), 200)
    axis.number_format, axis.majorGridlines, axis.axPos = "0", None, "b"


def _set_values(axis: Any, chart: Chart | Bars, given: Sequence[float | None]) -> None:
    values = [value for value in given if value is not None and math.isfinite(value)]
    least, largest = min(values, default=0), max(map(abs, values), default=0)
    if isinstance(chart, Bars) or chart.from_zero:
        axis.scaling.min = 0 if least >= 0 else None
    else:
        # A ratio is read against 1.
        axis.scaling.min = math.floor(100 * min(least, 1)) / 100
    axis.scaling.max = chart.top
    percentage = "0%" if (chart.top or largest) >= 0.1 else "0.0%"
    axis.number_format = percentage if chart.format.is_share else str(fitted(chart.format, largest))
    axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E3E3E3"))


def _dress(drawn: Any, chart: Chart | Bars) -> None:
    drawn.width, drawn.height = _WIDTH_CM, _HEIGHT_CM
    drawn.roundedCorners = drawn.varyColors = False
    drawn.title, drawn.y_axis.title = safe_text(chart.heading or chart.title), chart.title
    for heading, hundredths in ((drawn.title, 1200), (drawn.y_axis.title, 1000)):
        heading.overlay = False
        for paragraph in heading.tx.rich.p:
            paragraph.r[0].rPr = CharacterProperties(sz=hundredths, b=heading is drawn.title)
    drawn.legend.position, drawn.legend.overlay = "b", False
    # Excel hides an axis unless it is told not to.
    drawn.x_axis.delete = drawn.y_axis.delete = False
    # The labels stay at the foot where a gain is below zero.
    drawn.x_axis.tickLblPos = "low"
