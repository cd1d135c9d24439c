"""The texts and charts that the page's script can paint, and their form as plain data."""

from __future__ import annotations

import html
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, Protocol

import numpy as np
from markdown_it import MarkdownIt
from numpy.typing import ArrayLike

from penguin_sd.ui.text import one_line
from penguin_sd.ui.widgets.charts import HEIGHT, NEUTRAL, Band

Drawing = dict[str, Any]
"""A part as the script takes it."""

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).disable(["image", "link", "autolink"])
_MOST_NAME_LETTERS = 48
_WIDER_THAN_A_SCREEN = 10_000
# JSON has no infinity, and a boundless colony reaches it.
_LARGEST = 1e300


class Part(Protocol):
    def drawing(self) -> Drawing: ...


@dataclass(frozen=True)
class Html:
    """Markup of our own. Pass any text of a user's through `html.escape`."""

    markup: str

    def drawing(self) -> Drawing:
        return {"kind": "html", "html": self.markup}


@dataclass(frozen=True)
class Text:
    """Plain Markdown, without links or Streamlit's additions. Pass any text of a user's through `plain`.

    A screen reader is told each new "headline". An empty text takes no room.
    """

    markdown: str
    style: Literal["body", "headline", "caption", "caution"] = "body"

    def drawing(self) -> Drawing:
        markup = f'<div class="live-{self.style}">{_rendered(self.markdown)}</div>'
        return Html(markup if self.markdown else "").drawing()


@lru_cache(maxsize=256)
def _rendered(markdown: str) -> str:
    return str(_MARKDOWN.render(markdown)).strip()


@dataclass(frozen=True)
class Figure:
    """A large figure between a label and a note, all in plain text."""

    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Figures:
    """A row of figures."""

    figures: Sequence[Figure]

    def drawing(self) -> Drawing:
        cells = "".join(
            f"<div>{html.escape(each.label)} <strong>{html.escape(each.value)}</strong> "
            f"<small>{html.escape(each.note)}</small></div>"
            for each in self.figures
        )
        return Html(f'<div class="figures">{cells}</div>').drawing()


@dataclass(frozen=True)
class Points:
    """Observed counts."""

    name: str
    years: ArrayLike
    values: ArrayLike
    colour: str = "currentColor"


@dataclass(frozen=True)
class Lane:
    """A row of dots under a chart. Each event is a year and what its tooltip says."""

    name: str
    events: Sequence[tuple[float, str]]
    colour: str = NEUTRAL
    radius: int = 4


@dataclass(frozen=True)
class Chart:
    """Bands of futures by year, on an axis that includes zero and holds still while a slider moves.

    Attributes:
        title: What the axis counts. It stands above the chart.
        bands: Later ones lie on top. A band is darker between the "p25" and "p75" of its spread, if
            `middle_half` is set.
        points: Observed counts.
        marks: A year and a word for each upright line, such as `(2000.4, "Spill")`.
        lanes: Rows of events.
        unit: What follows each number. For "%", give 12.5 and not 0.125.
        reach: Values that the axis must include. Give the most that the sliders can bring about, so that a
            drag does not leave the chart.
        ceiling: The shades may run off the top above this, so that a very wide one does not flatten the lines.
        height: In pixels, with the title and legend. `phone_height` is for a narrow screen.
        legend: Whether to name the bands and points above the chart.
        alt: What a screen reader says before each band's last values. By default the title.
    """

    title: str
    bands: Sequence[Band]
    points: Sequence[Points] = ()
    marks: Sequence[tuple[float, str]] = ()
    lanes: Sequence[Lane] = ()
    middle_half: bool = False
    unit: str = ""
    reach: Sequence[float] = ()
    ceiling: float | None = None
    height: int = HEIGHT
    phone_height: int = 200
    legend: bool = True
    alt: str = ""

    def drawing(self) -> Drawing:
        return {
            "kind": "chart",
            "title": self.title,
            "alt": self.alt or self.title,
            "unit": self.unit,
            "reach": _numbers(self.reach),
            "ceiling": _numbers([_LARGEST if self.ceiling is None else self.ceiling])[0],
            "heights": [self.height, min(self.height, self.phone_height)],
            "legend": self.legend,
            "bands": [self._band(band) for band in self.bands],
            "points": [_points(points) for points in self.points],
            "lanes": [vars(lane) for lane in self.lanes],
            "marks": [{"year": float(year), "word": word, "colour": NEUTRAL} for year, word in self.marks],
        }

    def _band(self, band: Band) -> Drawing:
        edges = [("p05", "p95")] * band.shaded + [("p25", "p75")] * (band.shaded and self.middle_half)
        return {
            "name": one_line(band.name, _MOST_NAME_LETTERS),
            "colour": band.colour,
            "dash": band.dash,
            "years": _numbers(band.years),
            "values": _numbers(band.spread["median"]),
            "shades": [[_numbers(band.spread[edge]) for edge in pair] for pair in edges],
        }


def _points(points: Points) -> Drawing:
    years, values = np.asarray(points.years, float), np.asarray(points.values, float)
    counted = np.isfinite(values)
    return {
        "name": one_line(points.name, _MOST_NAME_LETTERS),
        "colour": points.colour,
        "years": _numbers(years[counted]),
        "values": _numbers(values[counted]),
    }


def _numbers(values: ArrayLike) -> list[float]:
    numbers = np.asarray(values, float)
    if not np.abs(numbers).max(initial=0) < _LARGEST:
        numbers = np.nan_to_num(numbers).clip(-_LARGEST, _LARGEST)
    rounded: list[float] = numbers.round(3).tolist()
    return rounded


@dataclass(frozen=True)
class Grid:
    """Parts side by side, in as many columns of at least `least_width` pixels as fit."""

    parts: Sequence[Part]
    least_width: int = 160

    def drawing(self) -> Drawing:
        return {"kind": "grid", "width": self.least_width, "parts": [part.drawing() for part in self.parts]}


@dataclass(frozen=True)
class Stack:
    """Parts one under another."""

    parts: Sequence[Part]

    def drawing(self) -> Drawing:
        return Grid(self.parts, _WIDER_THAN_A_SCREEN).drawing()
