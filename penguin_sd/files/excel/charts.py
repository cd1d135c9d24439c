"""A report's charts as Excel's own, which follow their cells and can be pasted into a slide.

Each chart also carries a copy of its cells' values. Protected View and mail previews draw from that copy, and would
show an empty frame without it.
"""

import math
from collections.abc import Iterator, Sequence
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
    return _bars(chart, numbers_sheet) if isinstance(chart, Bars) else _curves(chart, numbers_sheet)


def _curves(chart: Chart, sheet: Sheet) -> Any:
    drawn: Any = ScatterChart(scatterStyle="lineMarker")
    lines = _lines(chart)
    listed = [(curve.label, numbers(curve.years), numbers(curve.spread["median"])) for curve, _ in lines]
    cells = _write(sheet, listed, Column("Year", YEAR), chart.format)
    for index, ((curve, width), (across, up)) in enumerate(zip(lines, cells, strict=True)):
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
    years = [year for _, own_years, _ in listed for year in own_years]
    first, last = min(years), max(max(years), min(years) + 1)
    drawn.x_axis.scaling.min, drawn.x_axis.scaling.max = first, last
    drawn.x_axis.majorUnit = next((step for step in (1, 2, 5, 10, 25, 50) if last - first <= 12 * step), 200)
    drawn.x_axis.number_format, drawn.x_axis.majorGridlines = "0", None
    values = _finite([value for _, _, own_values in listed for value in own_values])
    _dress(drawn, chart, values)
    if not chart.from_zero:
        # A ratio is read against 1.
        drawn.y_axis.scaling.min = math.floor(100 * min([1, *values])) / 100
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


def _bars(bars: Bars, sheet: Sheet) -> Any:
    drawn: Any = BarChart(gapWidth=60)
    listed = [(each.name, list(bars.categories), list(each.values)) for each in bars.series]
    labels = [StrVal(place, safe_text(label)) for place, label in enumerate(bars.categories)]
    cells = _write(sheet, listed, Column("Of"), bars.format)
    for index, (each, (across, up)) in enumerate(zip(bars.series, cells, strict=True)):
        series: Any = Series(up, title=safe_text(each.name))
        series.val.numRef.numCache = _copy_of(up)
        series.cat = AxDataSource(strRef=StrRef(str(across), strCache=StrData(len(labels), labels)))
        colour = each.colour or PALETTE[index % len(PALETTE)]
        series.graphicalProperties = GraphicalProperties(solidFill=colour.removeprefix("#"))
        series.invertIfNegative = False
        drawn.series.append(series)
    drawn.x_axis.tickLblPos = "low"
    _dress(drawn, bars, _finite([value for each in bars.series for value in each.values]))
    if len(bars.series) == 1:
        drawn.legend = None
    return drawn


def _write(
    sheet: Sheet, series: Sequence[tuple[str, list[Any], list[Any]]], across: Column, shown_as: str
) -> Iterator[tuple[Reference, Reference]]:
    """List each series's name, places and values, and give the cells of its places and of its values."""
    rows = [(name, *point) for name, places, values in series for point in zip(places, values, strict=True)]
    last = sheet.table([Column("Line"), across, Column("Number", shown_as)], rows).header_row
    for _, places, _ in series:
        first, last = last + 1, last + len(places)
        yield Reference(sheet.worksheet, 2, first, 2, last), Reference(sheet.worksheet, 3, first, 3, last)


def _copy_of(cells: Any) -> NumData:
    """A cell that holds no number has no point, so that the line has a gap there."""
    values = [
        cells.worksheet.cell(row, cells.min_col).value for row in range(cells.min_row, cells.max_row + 1)
    ]
    points = [NumVal(place, v=value) for place, value in enumerate(values) if isinstance(value, int | float)]
    return NumData("General", len(values), points)


def _finite(values: Sequence[float | None]) -> list[float]:
    return [value for value in values if value is not None and math.isfinite(value)]


def _dress(drawn: Any, chart: Chart | Bars, values: Sequence[float]) -> None:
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
    drawn.x_axis.axPos = "b"
    largest = max(map(abs, values), default=0)
    percentage = "0%" if (chart.top or largest) >= 0.1 else "0.0%"
    drawn.y_axis.number_format = percentage if chart.format.is_share else str(fitted(chart.format, largest))
    drawn.y_axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E3E3E3"))
    # An axis that does not start from zero exaggerates differences.
    drawn.y_axis.scaling.min = 0 if min(values, default=0) >= 0 else None
    drawn.y_axis.scaling.max = chart.top
