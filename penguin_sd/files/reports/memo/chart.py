"""The memo's chart, as SVG that prints sharply and stretches to the room that the words leave."""

from collections.abc import Iterable, Sequence
from html import escape

from penguin_sd.files.reports.axes import ticks
from penguin_sd.files.reports.memo.content import Chart, Curve
from penguin_sd.files.reports.report_table import as_html
from penguin_sd.palette import NEUTRAL
from penguin_sd.words import whole

_DASHES = ("none", "9 3", "2 2", "9 3 2 3", "14 3", "12 3 2 3 2 3", "5 2 1 2", "3 5")
_HEADROOM = 1.6
"""How far the outer band may stretch the axis beyond all else."""
_LABEL_PERCENT = 8


def levels_of(chart: Chart) -> list[float]:
    """The axis. A very wide outer band runs off its top, or it would flatten the lines."""
    inner = [curve.bands[0][1] if curve.bands else () for curve in chart.curves]
    needed = [*chart.counts.values(), *(max(each, default=0) for each in inner)]
    top = max(*needed, *(max(curve.middle) for curve in chart.curves))
    wanted = [chart.level or 0, *(max(high) for curve in chart.curves for _, high in curve.bands)]
    return ticks(max(top, *(each for each in wanted if each <= _HEADROOM * top), 0))


def chart_html(chart: Chart) -> str:
    """A figure with its title, legend and caption. Places in it are percentages, so its text never stretches."""
    years = [*chart.counts, *(year for curve in chart.curves for year in curve.years)]
    first, last, levels = min(years), max(years), levels_of(chart)

    def across(year: float) -> float:
        return 100 * (year - first) / max(last - first, 1)

    def down(number: float) -> float:
        return 100 - 100 * min(number / levels[-1], 2)

    def points(curve: Curve, numbers: Sequence[float]) -> list[str]:
        return [f"{across(x):.2f},{down(y):.2f}" for x, y in zip(curve.years, numbers, strict=True)]

    shapes = [f'<path class="grid" d="M0 {down(level):.2f}H100"/>' for level in levels]
    shapes += [
        f'<polygon points="{" ".join(points(curve, high) + points(curve, low)[::-1])}" '
        f'fill="{escape(curve.colour)}" opacity=".15"/>'
        for curve in chart.curves
        for low, high in curve.bands
    ]
    marks = [_text(0, down(level), _tick(level), "level") for level in levels]
    step = max(int(ticks(last - first)[1]), 1)
    marks += [
        _text(across(year), 100, str(year), "year") for year in range(first, last + 1) if not year % step
    ]
    if chart.level and chart.level <= levels[-1]:
        shapes.append(f'<path class="limit" d="M0 {down(chart.level):.2f}H100"/>')
        marks.append(_text(0, down(chart.level), f"Your threshold: {whole(chart.level)}", "threshold"))
    strokes = _strokes(chart.curves)
    shapes += [
        f'<polyline points="{" ".join(points(curve, curve.middle))}" {stroke}/>'
        for curve, stroke in zip(chart.curves, strokes, strict=True)
    ]
    marks += [
        f'<circle cx="{across(year):.2f}%" cy="{down(count):.2f}%" r="3"/>'
        for year, count in chart.counts.items()
    ]
    if len(chart.curves) > 1:
        marks += _end_labels((across(each.years[-1]), down(each.middle[-1])) for each in chart.curves)
    return (
        f"<figure><h2>{as_html(chart.title)}</h2>"
        f'<div class="plot"><svg role="img" aria-label="{as_html(chart.title)}">'
        f'<svg viewBox="0 0 100 100" preserveAspectRatio="none">{"".join(shapes)}</svg>{"".join(marks)}</svg></div>'
        f'<ul class="legend">{_legend(chart, strokes)}</ul>'
        f"<figcaption>{as_html(chart.caption)}</figcaption></figure>"
    )


def _text(across: float, down: float, words: str, kind: str) -> str:
    return f'<text class="{kind}" x="{across:.2f}%" y="{down:.2f}%">{as_html(words)}</text>'


def _tick(number: float) -> str:
    return whole(number) if number < 1e7 else f"{number:.2g}"


def _strokes(curves: Sequence[Curve]) -> list[str]:
    """Lines differ in black and white too. Doing nothing is dashed, as in the app."""
    dashes = iter(_DASHES * len(curves))
    return [
        f'fill="none" stroke="{escape(curve.colour)}" stroke-width="2.2" '
        f'stroke-dasharray="{"5 4" if curve.colour == NEUTRAL else next(dashes)}"'
        for curve in curves
    ]


def _end_labels(ends: Iterable[tuple[float, float]]) -> list[str]:
    """Each line's number at its end. Numbers that would overlap share a label, highest line first."""
    groups: list[tuple[float, float, list[str]]] = []
    for number, (across, down) in sorted(enumerate(ends, 1), key=lambda end: end[1]):
        if groups and groups[-1][0] == across and down - groups[-1][1] < _LABEL_PERCENT:
            groups[-1][2].append(str(number))
        else:
            groups.append((across, down, [str(number)]))
    labels, free_from = [], {}
    for across, down, numbers in groups:
        rows = [" ".join(numbers[start : start + 3]) for start in range(0, len(numbers), 3)]
        for row in rows:
            place = max(down, free_from.get(across, 0.0))
            free_from[across] = place + _LABEL_PERCENT
            labels.append(_text(across, place, row, "end"))
    return labels


def _legend(chart: Chart, strokes: Sequence[str]) -> str:
    def entry(sample: str, words: str) -> str:
        return f'<li><svg viewBox="0 0 28 8" aria-hidden="true">{sample}</svg><span>{words}</span></li>'

    entries = [
        entry(
            f'<path d="M0 4H28" {stroke}/>',
            f"{f'{number}. ' * (len(strokes) > 1)}{as_html(curve.name)} <b>{as_html(curve.note)}</b>",
        )
        for number, (curve, stroke) in enumerate(zip(chart.curves, strokes, strict=True), 1)
    ]
    return "".join(entries) + (entry('<circle cx="14" cy="4" r="3"/>', "Counted") if chart.counts else "")
