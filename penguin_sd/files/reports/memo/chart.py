"""The memo's chart, as SVG that prints sharply and stretches to the room that the words leave."""

from collections.abc import Iterable, Sequence
from html import escape

from penguin_sd.files.reports.axes import ticks
from penguin_sd.files.reports.memo.content import LETTERS, Chart, Curve
from penguin_sd.files.reports.report_table import as_html
from penguin_sd.palette import NEUTRAL
from penguin_sd.words import whole

_DASHES = ("none", "9 3", "2 2", "9 3 2 3", "14 3", "12 3 2 3 2 3", "5 2 1 2", "3 5")
_HEADROOM = 1.6
"""How far the outer band may stretch the axis beyond all else."""
_LABEL_PERCENT, _LETTERS_IN_A_ROW = 7, 3


def _levels(chart: Chart) -> list[float]:
    """The axis. A very wide outer band runs off its top, or it would flatten the lines."""
    inner = [curve.bands[0][1] if curve.bands else () for curve in chart.curves]
    needed = [*chart.counts.values(), *(max(each, default=0) for each in inner)]
    top = max(*needed, *(max(curve.middle) for curve in chart.curves))
    wanted = [chart.level or 0, *(max(high) for curve in chart.curves for _, high in curve.bands)]
    return ticks(max(top, *(each for each in wanted if each <= _HEADROOM * top), 0))


def chart_html(chart: Chart) -> str:
    """A figure with its title, legend and caption. Places in it are percentages, so its text never stretches."""
    years = [*chart.counts, *(year for curve in chart.curves for year in curve.years)]
    first, last, levels = min(years), max(years), _levels(chart)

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
        marks.append(_text(0, down(chart.level), f"Threshold: {whole(chart.level)}", "threshold"))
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
    is_cut = any(max(high) > levels[-1] for curve in chart.curves for _, high in curve.bands)
    return (
        f"<figure><h2>{as_html(chart.title)}</h2>"
        f'<div class="plot"><svg role="img" aria-label="{as_html(chart.title)}">'
        f'<svg viewBox="0 0 100 100" preserveAspectRatio="none">{"".join(shapes)}</svg>{"".join(marks)}</svg></div>'
        f'<ul class="legend">{_legend(chart, strokes)}</ul>'
        f"<figcaption>{as_html(chart.caption)}{' The outer band runs off the top.' * is_cut}</figcaption></figure>"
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
    """Each line's letter at its end, highest line first. Letters that would overlap stand side by side."""
    rows: list[tuple[float, float, list[str]]] = []
    for (across, down), letter in sorted(zip(ends, LETTERS, strict=False)):
        above = rows[-1][1] if rows and rows[-1][0] == across else -100
        if down - above < _LABEL_PERCENT / 2 and len(rows[-1][2]) < _LETTERS_IN_A_ROW:
            rows[-1][2].append(letter)
        else:
            rows.append((across, max(down, above + _LABEL_PERCENT), [letter]))
    return [_text(across, down, " ".join(letters), "end") for across, down, letters in rows]


def _legend(chart: Chart, strokes: Sequence[str]) -> str:
    def entry(sample: str, words: str) -> str:
        return f'<li><svg viewBox="0 0 28 8" aria-hidden="true">{sample}</svg><span>{words}</span></li>'

    entries = [
        entry(
            f'<path d="M0 4H28" {stroke}/>',
            f"{f'{letter}. ' * (len(strokes) > 1)}{as_html(curve.name)} <b>{as_html(curve.note)}</b>",
        )
        for letter, curve, stroke in zip(LETTERS, chart.curves, strokes, strict=False)
    ]
    return "".join(entries) + (entry('<circle cx="14" cy="4" r="3"/>', "Counted") if chart.counts else "")
