"""The page's charts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from penguin_sd.fishery.findings import points
from penguin_sd.fishery.futures import FISHING
from penguin_sd.palette import NEUTRAL, PALETTE
from penguin_sd.ui.widgets.charts import Band, Trace, figure_of, label, line, time_layout, translucent

HEIGHT = 340
GAIN_AXIS = "Change in yearly growth (percentage points)"
BAND_NOTE = "Each line is the middle of at least 1,000 possible futures. Its band holds 8 in 10 of them."

_ROW_PIXELS = 46
TRACK = 0.32
"""The height of a mark's strip in a forest plot, in rows."""


@dataclass(frozen=True)
class Marks:
    """One series of a forest plot: estimates and intervals, in the columns that start with `column`."""

    name: str
    rows: pd.DataFrame
    """Indexed by the place of each row, counted down from the top."""
    colour: str
    symbol: str = "circle"
    column: str = "gain"

    def trace(self) -> Trace:
        gain, lower, upper = (self.rows[self.column + end] for end in ("", "_lower", "_upper"))
        return {
            "type": "scatter",
            "mode": "markers",
            "name": self.name,
            "x": (100 * gain).tolist(),
            "y": self.rows.index.tolist(),
            "marker": {"color": self.colour, "symbol": self.symbol, "size": 9},
            "error_x": {
                "array": (100 * (upper - gain)).tolist(),
                "arrayminus": (100 * (gain - lower)).tolist(),
                "color": self.colour,
                "width": 4,
            },
            "text": list(map(interval_words, gain, lower, upper)),
            "hovertemplate": "%{text}",
        }


def interval_words(gain: float, lower: float, upper: float) -> str:
    return f"{points(gain)} ({points(lower)} to {points(upper)})"


def forest(
    marks: Sequence[Marks], captions: dict[float, str], reach: tuple[float, float], axis: str = GAIN_AXIS
) -> go.Figure:
    """A forest plot. Captions stand over their rows, so that a phone has the whole width for the plot."""
    top, bottom = min(captions) - 0.3, max(max(series.rows.index) for series in marks) + 0.4
    lowest, highest = min(100 * reach[0], 0), max(100 * reach[1], 0)
    padding = 0.04 * (highest - lowest)
    layout = time_layout("", round((bottom - top) * _ROW_PIXELS) + 60) | {
        "xaxis": {
            "title": {"text": axis},
            "range": [lowest - padding, highest + padding],
            "tickformat": "~r",
            "zeroline": False,
            "fixedrange": True,
        },
        "yaxis": {"range": [bottom, top], "visible": False, "fixedrange": True},
        "annotations": [
            {
                "text": text,
                "y": place,
                "x": 0,
                "xref": "paper",
                "xanchor": "left",
                "showarrow": False,
                "font": {"size": 13},
            }
            for place, text in captions.items()
        ],
        "shapes": [shape for series in marks for place in series.rows.index for shape in _track(place)],
        "hovermode": "closest",
        "showlegend": False,
    }
    return go.Figure({"data": [series.trace() for series in marks], "layout": layout})


def _track(place: float) -> list[dict[str, Any]]:
    """A strip that ties a mark to its caption, with its own piece of the zero line, which so crosses no words."""
    extent = {"y0": place - TRACK / 2, "y1": place + TRACK / 2, "layer": "below"}
    strip = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "fillcolor": translucent(NEUTRAL, 0.12)}
    zero = {"type": "line", "x0": 0, "x1": 0, "line": {"color": NEUTRAL, "width": 2}}
    return [extent | strip | {"line": {"width": 0}}, extent | zero]


def dots(name: str, across: pd.Series, values: pd.Series, hover: str = ",.0f") -> Trace:
    marker = {"color": PALETTE[4], "size": 7}
    return line(name, across, values, NEUTRAL) | {
        "mode": "markers",
        "marker": marker,
        "hovertemplate": f"%{{y:{hover}}}",
    }


def projection(years: pd.DataFrame, counted: str, highest: float | None = None) -> go.Figure:
    """One case, with and without fishing."""
    traces = []
    for fishing, colour, dash in zip(FISHING, (PALETTE[1], PALETTE[0]), ("solid", "longdash"), strict=True):
        rows = years[years["fishing"] == fishing]
        spread = {"p05": rows["p10"], "median": rows["median"], "p95": rows["p90"]}
        traces += Band(fishing, rows["year"], spread, colour, dash).traces()
    traces.sort(key=lambda trace: "fill" not in trace)
    layout = time_layout(counted, HEIGHT)
    if highest:
        layout["yaxis"]["range"] = [0, 1.03 * highest]
    return figure_of(traces, layout)


def fitted(years: pd.DataFrame, quantity: str, title: str, is_share: bool = False) -> go.Figure:
    """The counts, the model's account of them, and for moulters the colony without immigrants."""
    hover = ".0%" if is_share else ",.0f"
    traces = [
        line("Model", years["year"], years[f"fitted_{quantity}"], PALETTE[0])
        | {"hovertemplate": f"%{{y:{hover}}}"}
    ]
    if quantity == "moulters" and (years["fitted_moulters"] - years["without_immigration"] > 1).any():
        traces.append(
            line("Without immigrants", years["year"], years["without_immigration"], NEUTRAL, "dash")
        )
    traces.append(dots("Counted", years["year"], years[f"observed_{quantity}"], hover))
    return figure_of(traces, _layout(title, hover))


def posterior(years: pd.DataFrame, title: str) -> go.Figure:
    traces = []
    for name, column, colour, dash in [
        ("Model", "moulters", PALETTE[0], "solid"),
        ("Without immigrants", "without_immigration", NEUTRAL, "dash"),
    ]:
        spread = {"p05": years[f"{column}_lower"], "median": years[column], "p95": years[f"{column}_upper"]}
        traces += Band(name, years["year"], spread, colour, dash).traces()
    traces.append(dots("Counted", years["year"], years["observed_moulters"]))
    return figure_of(traces, time_layout(title, HEIGHT))


def mortality(years: pd.DataFrame, index: pd.Series, curve: pd.Series) -> go.Figure:
    """Each year's fitted mortality against its sardine, and the curve, both as the share of adults that die."""
    yearly = dots("A year, as fitted", years["biomass_index"], years["died"], ".0%")
    yearly |= {"text": years["year"].tolist(), "hovertemplate": "%{text}: %{y:.0%}"}
    layout = _layout("Adults that die in a year", ".0%") | {"hovermode": "closest"}
    layout["xaxis"] = {
        "title": {"text": "West-coast sardine, against its 2003 peak"},
        "tickformat": ".0%",
        "fixedrange": True,
    }
    return figure_of(
        [line("Curve", index, curve, PALETTE[0]) | {"hovertemplate": "%{y:.0%}"}, yearly], layout
    )


def moult(days: pd.DataFrame, age_class: str) -> go.Figure:
    dates = days["date"].dt.strftime("%Y-%m-%d")
    traces = [
        line(name, dates, days[column], colour, dash)
        for name, column, colour, dash in [
            ("Fitted curve", "curve", PALETTE[0], "solid"),
            ("Linear interpolation", "interpolated", NEUTRAL, "dash"),
        ]
        if days[column].notna().any()
    ]
    layout = time_layout(f"{label(age_class).capitalize()} in moult", HEIGHT)
    layout["xaxis"] = {"type": "date", "tickformat": "%b", "hoverformat": "%e %B %Y", "fixedrange": True}
    return figure_of([*traces, dots("Counted", dates, days["counted"])], layout)


def _layout(title: str, shown_as: str) -> dict[str, Any]:
    layout = time_layout(title, HEIGHT)
    layout["yaxis"]["tickformat"] = shown_as
    return layout
