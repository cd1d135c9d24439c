"""The brief's charts, as SVG that needs no script and prints sharply."""

from collections.abc import Sequence
from html import escape

from penguin_sd.analysis.comparison.compare import Comparison
from penguin_sd.files.reports.axes import axis_title, ticks
from penguin_sd.files.reports.report_table import printable
from penguin_sd.words import signed, whole

DASHES = ("none", "9 4", "2 3", "9 3 2 3", "5 3", "16 4", "12 3 2 3 2 3", "5 2 1 2")

_WIDTH, _HEIGHT = 720, 290
_LEFT, _RIGHT, _TOP, _BOTTOM = 74, 690, 26, 264
_LABEL_HEIGHT = 14
# More bands than this hide one another.
_MOST_BANDS = 3


def _text(across: float, down: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{across:.1f}" y="{down:.1f}" text-anchor="{anchor}">{escape(printable(words))}</text>'


def _svg(parts: Sequence[str], height: float, description: str) -> str:
    return (
        f'<svg viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="{escape(description)}">'
        f"{''.join(parts)}</svg>"
    )


def _stroke(index: int, colours: Sequence[str]) -> str:
    colour = escape(colours[index % len(colours)])
    return f'fill="none" stroke="{colour}" stroke-width="2.5" stroke-dasharray="{DASHES[index]}"'


def _tick_label(number: float) -> str:
    return whole(number) if number < 1e8 else f"{number:.2g}"


def futures_figure(comparison: Comparison, colours: Sequence[str]) -> str:
    """Each scenario's middle future, in its band, numbered as in the legend."""
    indices = range(len(comparison.scenarios))
    banded = indices if len(indices) <= _MOST_BANDS else indices[:1]
    first = min(scenario.start_year for scenario in comparison.scenarios)
    last = max(scenario.end_year for scenario in comparison.scenarios)
    levels = ticks(
        max(comparison.spread(index)["p95" if index in banded else "median"].max() for index in indices)
    )

    def across(year: float) -> float:
        return _LEFT + (year - first) / (last - first) * (_RIGHT - _LEFT)

    def down(adults: float) -> float:
        return _BOTTOM - adults / levels[-1] * (_BOTTOM - _TOP)

    def points(index: int, column: str) -> list[str]:
        yearly = zip(comparison.years(index), comparison.spread(index)[column], strict=True)
        return [f"{across(year):.1f},{down(adults):.1f}" for year, adults in yearly]

    parts = [_text(0, 12, axis_title("adults"), "start")]
    for level in levels:
        parts.append(f'<path class="grid" d="M{_LEFT} {down(level):.1f}H{_RIGHT}"/>')
        parts.append(_text(_LEFT - 8, down(level) + 4, _tick_label(level), "end"))
    step = max(int(ticks(last - first)[1]), 1)
    parts += [
        _text(across(year), _BOTTOM + 18, str(year)) for year in range(first, last + 1) if year % step == 0
    ]
    for index in banded:
        outline = " ".join(points(index, "p95") + points(index, "p05")[::-1])
        parts.append(
            f'<polygon points="{outline}" fill="{escape(colours[index % len(colours)])}" opacity=".13"/>'
        )
    parts += [
        f'<polyline points="{" ".join(points(index, "median"))}" {_stroke(index, colours)}/>'
        for index in indices
    ]
    last_label: dict[int, float] = {}
    for index in sorted(indices, key=lambda index: comparison.spread(index)["median"][-1]):
        end, height = comparison.scenarios[index].end_year, down(comparison.spread(index)["median"][-1])
        last_label[end] = min(height, last_label.get(end, _HEIGHT) - _LABEL_HEIGHT)
        parts.append(_text(across(end) + 6, last_label[end] + 4, str(index + 1), "start"))

    legend = "".join(
        f'<li><svg viewBox="0 0 36 8" aria-hidden="true"><path d="M0 4H36" {_stroke(index, colours)}/></svg>'
        f"{index + 1}. {escape(printable(name))}</li>"
        for index, name in enumerate(comparison.short_names)
    )
    caption = "Each line is the middle of a scenario's possible futures. " + (
        "Its band holds 9 in 10 of them."
        if banded == indices
        else "The band holds 9 in 10 of the first one's."
    )
    return (
        f'<figure><ul class="legend">{legend}</ul>{_svg(parts, _HEIGHT, "Adults each January, by scenario")}'
        f"<figcaption>{caption}</figcaption></figure>"
    )


def gains_figure(comparison: Comparison, colours: Sequence[str]) -> str:
    """Each scenario's average gain in adults as a dot, on a bar that holds 9 in 10 futures."""
    gains = [comparison.gain(index) for index in range(1, len(comparison.scenarios))]
    ends = [0, *(end for gain in gains for end in (gain.p05, gain.mean, gain.p95))]
    low, width, row_height = min(ends), (max(ends) - min(ends)) or 1, 30
    left, right, height = 310, _RIGHT - 30, row_height * len(gains) + 22

    def across(adults: float) -> float:
        return left + (adults - low) / width * (right - left)

    parts = [
        f'<path class="zero" d="M{across(0):.1f} 0V{height - 18}"/>',
        _text(across(0), height - 4, "no gain"),
    ]
    for index, (name, gain) in enumerate(zip(comparison.short_names[1:], gains, strict=True), 1):
        middle, colour = row_height * index - 8, escape(colours[index % len(colours)])
        parts += [
            _text(0, middle + 4, f"{index + 1}. {name}", "start"),
            f'<path d="M{across(gain.p05):.1f} {middle}H{across(gain.p95):.1f}" stroke="{colour}" '
            'stroke-width="7" opacity=".55"/>',
            f'<circle cx="{across(gain.mean):.1f}" cy="{middle}" r="4.5" fill="currentColor"/>',
            _text(across(gain.mean), middle - 8, signed(gain.mean)),
        ]
    return (
        f"<figure>{_svg(parts, height, 'Adults gained, by scenario')}<figcaption>The dot is the average gain "
        "in adults. The bar holds 9 in 10 futures.</figcaption></figure>"
    )
