"""Native Excel charts, which follow their cells and can be pasted into a slide.

Each chart also carries a copy of its cells' values. Protected View and mail previews draw from that copy, and
would show an empty frame without it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from penguin_sd.files.excel.writer import WHOLE, fitted, safe_text
from penguin_sd.palette import PALETTE

if TYPE_CHECKING:
    from openpyxl.chart import Reference

DASHES = ("solid", "dash", "sysDot", "dashDot", "sysDash", "lgDash", "lgDashDotDot", "sysDashDot")
"""One for each colour, so that lines differ in black and white too."""

_WIDTH_CM, _HEIGHT_CM = 21, 9.5
_POINT = 12_700


@dataclass(frozen=True)
class Line:
    name: str
    years: Reference
    values: Reference
    colour: str = ""
    """As "#1380C4". By default the palette's next."""
    dash: str = ""
    points: float = 2.25


def line_chart(title: str, axis_title: str, lines: Sequence[Line], shown_as: str = WHOLE) -> Any:
    """Calendar years across. Each line has its own years."""
    from openpyxl.chart import ScatterChart, Series
    from openpyxl.chart.marker import Marker

    chart: Any = ScatterChart(scatterStyle="lineMarker")
    for index, line in enumerate(lines):
        series: Any = Series(line.values, line.years, title=safe_text(line.name))
        series.xVal.numRef.numCache = _cached_numbers(line.years)
        series.yVal.numRef.numCache = _cached_numbers(line.values)
        colour = (line.colour or PALETTE[index % len(PALETTE)]).removeprefix("#")
        series.smooth = False
        series.marker = Marker("circle" if len(line.values) == 1 else "none")
        series.marker.graphicalProperties = _filled(colour)
        stroke = series.graphicalProperties.line
        stroke.solidFill, stroke.width = colour, round(line.points * _POINT)
        stroke.dashStyle = line.dash or DASHES[index % len(DASHES)]
        chart.series.append(series)
    years = [year for line in lines for year in _values(line.years)]
    first, last = min(years), max(max(years), min(years) + 1)
    chart.x_axis.scaling.min, chart.x_axis.scaling.max = first, last
    chart.x_axis.majorUnit = next((step for step in (1, 2, 5, 10, 25, 50) if last - first <= 12 * step), 200)
    chart.x_axis.number_format = "0"
    chart.x_axis.majorGridlines = None
    chart.x_axis.axPos = "b"
    _dress(chart, title, axis_title, fitted(shown_as, _largest(line.values for line in lines)))
    chart.y_axis.scaling.min = 0
    return chart


def bar_chart(
    title: str,
    axis_title: str,
    categories: Reference,
    bars: Sequence[tuple[str, Reference]],
    shown_as: str = WHOLE,
    colours: Sequence[str] = PALETTE,
) -> Any:
    """Upright bars, grouped by category, with one bar in each group for each (name, cells)."""
    from openpyxl.chart import BarChart, Series
    from openpyxl.chart.data_source import AxDataSource, StrRef

    chart: Any = BarChart(gapWidth=60)
    for index, (name, values) in enumerate(bars):
        series: Any = Series(values, title=safe_text(name))
        series.val.numRef.numCache = _cached_numbers(values)
        series.cat = AxDataSource(strRef=StrRef(str(categories), strCache=_cached_labels(categories)))
        series.graphicalProperties = _filled(colours[index % len(colours)].removeprefix("#"))
        series.invertIfNegative = False
        chart.series.append(series)
    chart.x_axis.tickLblPos = "low"
    chart.x_axis.axPos = "b"
    _dress(chart, title, axis_title, fitted(shown_as, _largest(cells for _, cells in bars)))
    # Bars that do not start from zero exaggerate their differences.
    if all((value or 0) >= 0 for _, cells in bars for value in _values(cells)):
        chart.y_axis.scaling.min = 0
    if len(bars) == 1:
        chart.legend = None
    return chart


def _values(cells: Any) -> list[Any]:
    rows = cells.worksheet.iter_rows(cells.min_row, cells.max_row, cells.min_col, cells.max_col, True)
    return [value for row in rows for value in row]


def _cached_numbers(cells: Reference) -> Any:
    """A cell that holds no number has no point, so that the line has a gap there."""
    from openpyxl.chart.data_source import NumData, NumVal

    values = _values(cells)
    points = [NumVal(place, v=value) for place, value in enumerate(values) if isinstance(value, int | float)]
    return NumData("General", len(values), points)


def _cached_labels(cells: Reference) -> Any:
    from openpyxl.chart.data_source import StrData, StrVal

    labels = _values(cells)
    points = [StrVal(place, str(label)) for place, label in enumerate(labels) if label is not None]
    return StrData(len(labels), points)


def _largest(ranges: Iterable[Reference]) -> float:
    values = (value for cells in ranges for value in _values(cells))
    return max((abs(value) for value in values if isinstance(value, int | float)), default=0)


def _filled(colour: str) -> Any:
    from openpyxl.chart.shapes import GraphicalProperties

    return GraphicalProperties(solidFill=colour)


def _dress(chart: Any, title: str, axis_title: str, shown_as: str) -> None:
    from openpyxl.chart.shapes import GraphicalProperties
    from openpyxl.drawing.line import LineProperties
    from openpyxl.drawing.text import CharacterProperties

    chart.width, chart.height = _WIDTH_CM, _HEIGHT_CM
    chart.roundedCorners = chart.varyColors = False
    chart.title, chart.y_axis.title = safe_text(title), axis_title
    for heading, hundredths in ((chart.title, 1200), (chart.y_axis.title, 1000)):
        heading.overlay = False
        for paragraph in heading.tx.rich.p:
            paragraph.r[0].rPr = CharacterProperties(sz=hundredths, b=heading is chart.title)
    chart.legend.position, chart.legend.overlay = "b", False
    # Excel hides an axis unless it is told not to.
    chart.x_axis.delete = chart.y_axis.delete = False
    chart.y_axis.number_format = shown_as
    chart.y_axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E3E3E3"))
