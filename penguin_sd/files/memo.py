"""A memo as one HTML file, with no script and nothing to fetch. Its first page prints on A4 and on Letter."""

import math
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from unicodedata import east_asian_width

from numpy.typing import ArrayLike

from penguin_sd.palette import NEUTRAL
from penguin_sd.report import GENERAL, SOURCE_NOTE, Chart, Curve, Detailed, Memo, Notes, Table, numbers, ticks
from penguin_sd.words import printable, whole

_ONLY_THIS_FILE = "default-src 'none'; style-src 'unsafe-inline'"
_MOST_ROWS_KEPT_TOGETHER = 16
_LONGEST_WHOLE_WORD = 15


def memo_html(memo: Memo) -> str:
    style = files(__package__).joinpath("memo.css").read_text(encoding="utf-8")
    size, has_chart = layout(memo)
    appendix = chart_html(memo.chart) * (not has_chart) + "".join(map(_appendix_part, memo.appendix))
    return "\n".join([
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_ONLY_THIS_FILE}">',
        f"<title>{as_html(memo.heading.question)}</title><style>{style}</style></head><body><main>",
        f'<article class="page" style="--type: {size}pt">',
        *_first_page(memo, has_chart),
        "</article>",
        f'<article class="appendix"><h1>Appendix</h1>{appendix}</article>' if appendix else "",
        "</main></body></html>\n",
    ])  # fmt: skip


def as_html(text: object) -> str:
    """Text that a web page shows as it is."""
    return escape(printable(text))


def _first_page(memo: Memo, has_chart: bool) -> list[str]:
    facts = "".join(f"<span><b>{label}</b> {as_html(text)}</span>" for label, text in memo.facts.items())
    headline, *rest = memo.answer
    widths = [f'style="width: {share:.0%}"' for share in memo.column_shares]
    more = f" The appendix has {'the chart, ' * (not has_chart)}the tables and the other caveats."
    return [
        f'<header><p class="kicker">Memo</p><h1 style="font-size: {question_scale(memo)}em">'
        f"{as_html(memo.heading.question)}</h1>",
        f'<p class="facts">{facts}</p></header>',
        f'<div class="answer"><strong>{as_html(headline)}</strong>{_list(rest)}</div>',
        chart_html(memo.chart) * has_chart,
        f"<section><h2>{as_html(memo.actions.title)}</h2>{_table(memo.actions, widths)}",
        f'<p class="note">{as_html(memo.actions.note)}</p></section>',
        *(
            f'<section class="closing"><h2>{title}</h2> <p>{as_html(text)}</p></section>'
            for title, text in memo.closing.items()
        ),
        f'<footer class="note">{SOURCE_NOTE}{more * bool(memo.appendix)}</footer>',
    ]


def _appendix_part(part: Table | Notes) -> str:
    if isinstance(part, Notes):
        size, content = len(part.items), _list(part.items)
    else:
        looks = [f'class="{"words" if each.format == GENERAL else "number"}"' for each in part.shown_columns]
        size, content = len(part.rows), f'<p class="note">{as_html(part.note)}</p>{_table(part, looks)}'
    kind = "short" if size <= _MOST_ROWS_KEPT_TOGETHER else "long"
    return f'<section class="{kind}"><h2>{as_html(part.title)}</h2>{content}</section>' if size else ""


def _list(items: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{as_html(item)}</li>' for item in items)}</ul>"


def _table(table: Table, looks: Sequence[str]) -> str:
    """Each of the `looks` is a column's attributes."""
    head = "".join(
        f'<th scope="col" {look}>{_cell(name)}</th>' for name, look in zip(table.header, looks, strict=True)
    )
    body = "".join(
        f'<tr><th scope="row">{_cell(name)}</th>'
        + "".join(f"<td {look}>{_cell(cell)}</td>" for cell, look in zip(cells, looks[1:], strict=True))
        + "</tr>"
        for name, *cells in table.in_words()
    )
    return f'<div class="scroll" tabindex="0"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'


def _cell(text: str) -> str:
    """A table's words stay whole, unless one is so long that it would push the table off the page."""
    if isinstance(text, Detailed):
        return f"{as_html(text.text)} <small>{as_html(text.detail)}</small>"
    is_long = max(map(len, text.split()), default=0) > _LONGEST_WHOLE_WORD
    return f'<span class="long-word">{as_html(text)}</span>' if is_long else as_html(text)


# --- The chart, as SVG that prints sharply and stretches to the room that the words leave.

_DASHES = ("none", "9 3", "2 2", "9 3 2 3", "14 3", "12 3 2 3 2 3", "5 2 1 2", "3 5")
_HEADROOM = 1.6
"""How far a threshold may stretch the axis beyond all else."""
_LETTERS = "ABCDEFGH"
"""The marks of the curves. Numbers would be confused with those in scenarios' names."""
_LABEL_PERCENT, _LETTERS_IN_A_ROW = 7, 3


def _levels(chart: Chart) -> list[float]:
    values = [count for points in chart.points for _, count in points.counted()]
    for curve in chart.curves:
        highs = [high for _, high in curve.bands(chart.middle_half)]
        values += [max(numbers(line)) for line in (curve.spread["median"], *highs)]
    if chart.level and chart.level.value <= _HEADROOM * max(values):
        values.append(chart.level.value)
    return ticks(max(values))


def chart_html(chart: Chart) -> str:
    """A figure with its title, legend and caption. Places in it are percentages, so its text never stretches."""
    counts = [point for points in chart.points for point in points.counted()]
    years = [year for curve in chart.curves for year in numbers(curve.years)] + [year for year, _ in counts]
    first, last, levels = int(min(years)), int(max(years)), _levels(chart)

    def across(year: float) -> float:
        return 100 * (year - first) / max(last - first, 1)

    def down(number: float) -> float:
        return 100 - 100 * number / levels[-1]

    def points(curve: Curve, values: ArrayLike) -> list[str]:
        places = zip(numbers(curve.years), numbers(values), strict=True)
        return [f"{across(year):.2f},{down(value):.2f}" for year, value in places]

    shapes = [f'<path class="grid" d="M0 {down(level):.2f}H100"/>' for level in levels]
    shapes += [
        f'<polygon points="{" ".join(points(curve, high) + points(curve, low)[::-1])}" '
        f'fill="{escape(curve.colour)}" opacity=".15"/>'
        for curve in chart.curves
        for low, high in reversed(curve.bands(chart.middle_half))
    ]
    marks = [_text(0, down(level), _tick(level), "level") for level in levels]
    step = max(int(ticks(last - first)[1]), 1)
    labelled = [year for year in range(first, last + 1) if not year % step]
    marks += [_text(across(year), 100, str(year), "year") for year in labelled]
    if chart.level and chart.level.value <= levels[-1]:
        shapes.append(f'<path class="limit" d="M0 {down(chart.level.value):.2f}H100"/>')
        marks.append(_text(0, down(chart.level.value), chart.level.words, "threshold"))
    strokes = _strokes(chart.curves)
    shapes += [
        f'<polyline points="{" ".join(points(curve, curve.spread["median"]))}" {stroke}/>'
        for curve, stroke in zip(chart.curves, strokes, strict=True)
    ]
    marks += [f'<circle cx="{across(year):.2f}%" cy="{down(count):.2f}%" r="3"/>' for year, count in counts]
    if len(chart.curves) > 1:
        ends = [(numbers(each.years)[-1], numbers(each.spread["median"])[-1]) for each in chart.curves]
        marks += _end_labels((across(year), down(value)) for year, value in ends)
    heading = as_html(chart.heading or chart.title)
    return (
        f"<figure><h2>{heading}</h2>"
        f'<div class="plot"><svg role="img" aria-label="{heading}">'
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

    def pattern(curve: Curve) -> str:
        if curve.colour != NEUTRAL:
            return next(dashes)
        return "1 3" if curve.dash == "dot" else "5 4"

    return [
        f'fill="none" stroke="{escape(curve.colour)}" stroke-width="2.2" stroke-dasharray="{pattern(curve)}"'
        for curve in curves
    ]


def _end_labels(ends: Iterable[tuple[float, float]]) -> list[str]:
    """Each line's letter at its end, highest line first. Letters that would overlap stand side by side."""
    rows: list[tuple[float, float, list[str]]] = []
    for (across, down), letter in sorted(zip(ends, _LETTERS, strict=False)):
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
        for letter, curve, stroke in zip(_LETTERS, chart.curves, strokes, strict=False)
    ]
    dot = '<circle cx="14" cy="4" r="3"/>'
    return "".join(entries + [entry(dot, as_html(each.name)) for each in chart.points if each.counted()])


# --- The size of type at which the first page fits both A4 and Letter.

_SIZES = (10.5, 10, 9.5, 9)
_LEAST_SIZE = _SIZES[-1]
# In points: A4's width and Letter's height within the margins, and the room that the plot should keep.
_WIDTH, _HEIGHT, _PLOT = 527, 723, 66
_LINE = 1.25
_SHORT_QUESTION = 70
_OTHER_EM, _CHART_EM = 9.5, 4.5
"""The padding and the gaps of memo.css, and the lines that are the same in every memo and in every chart."""
_LETTER_EM = 0.455
"""In Arial and the fonts that share its widths, with what is lost at the ends of lines."""


def layout(memo: Memo) -> tuple[float, bool]:
    """The type's size in points, and whether the chart has room. Its plot takes up what this estimate leaves over."""
    choices = ((size, has_chart) for has_chart in (True, False) for size in _SIZES)
    return next((each for each in choices if _height(memo, *each) <= _HEIGHT), (_LEAST_SIZE, False))


def question_scale(memo: Memo) -> float:
    """The question's type over the body's: a long one is set smaller."""
    return 1.4 if len(memo.heading.question) <= _SHORT_QUESTION else 1.2


def _height(memo: Memo, size: float, has_chart: bool) -> float:
    def block(text: str, scale: float = 1, share: float = 1) -> float:
        letters = sum(
            2.2 if east_asian_width(each) in "WF" else 1.4 if each.isupper() else 1 for each in text
        )
        points = max(scale * size, _LEAST_SIZE)
        return math.ceil(letters * _LETTER_EM * points / (_WIDTH * share)) * points * _LINE

    def cell(content: object, share: float) -> float:
        text, detail = (content.text, content.detail) if isinstance(content, Detailed) else (str(content), "")
        return block(text, 0.9, share * 0.92) + block(detail, 0.85, share * 0.95) + 0.4 * size

    headline, *rest = memo.answer
    legend = "".join(f"{curve.name} {curve.note}{' ' * 18}" for curve in memo.chart.curves)
    # Larger type must not come at the cost of a cramped plot.
    chart = (
        _PLOT * size / _LEAST_SIZE
        + _CHART_EM * size
        + block(legend, 0.85, 0.85)
        + block(memo.chart.caption, 0.85)
    )
    rows = [memo.actions.header, *memo.actions.rows]
    return (
        _OTHER_EM * size
        + block(memo.heading.question, question_scale(memo), 0.85)
        + block(f"{memo.heading.author}{memo.subject}{' ' * 45}", 0.9)
        + block(headline, 1.12, 0.9)
        + sum(block(point, share=0.93) for point in rest)
        + chart * has_chart
        + block(memo.actions.title, share=0.9)
        + sum(max(map(cell, row, memo.column_shares)) for row in rows)
        + block(memo.actions.note, 0.85)
        + sum(block(f"{title} {text}") + 0.6 * size for title, text in memo.closing.items())
    )
