"""The look of every chart: one palette, bands of futures, named rows, and labels that stay text."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st
from numpy.typing import ArrayLike

from penguin_sd.model.scenario import Scenario
from penguin_sd.palette import NEUTRAL as NEUTRAL
from penguin_sd.palette import PALETTE as PALETTE
from penguin_sd.report import HEIGHT, MARKERS, WHOLE, Chart, Curve, Format, Points, in_words, numbers
from penguin_sd.ui.state.keeping import colour_numbers
from penguin_sd.ui.text import one_line
from penguin_sd.words import MOST_LETTERS_SHOWN

GAIN, LOSS = PALETTE[0], PALETTE[4]
DOING_NOTHING = Scenario().doing_nothing().name

_LEGEND_PIXELS = 36
_MARKS_ON_A_LINE = 6
_CONFIG = {"displayModeBar": False, "displaylogo": False}

Trace = dict[str, Any]


def label(user_text: str, most_letters: int = MOST_LETTERS_SHOWN) -> str:
    """A user's text for a legend, title or tooltip, where Plotly would read tags, templates and formulas."""
    escaped = html.escape(one_line(user_text, most_letters), quote=False)
    return escaped.replace("%{", "%&#123;").replace("$", "&#36;")


def scenario_colour(scenario: Scenario) -> str:
    """The colour that a scenario has on all of this visitor's pages."""
    return NEUTRAL if scenario.name == DOING_NOTHING else scenario_colours([scenario])[0]


def scenario_colours(scenarios: Sequence[Scenario]) -> list[str]:
    """Those of several scenarios, for one reading of the workspace."""
    return [PALETTE[number] for number in colour_numbers(scenarios, len(PALETTE))]


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


def chart_figure(chart: Chart) -> go.Figure:
    curves = [*chart.level_as_curve(), *chart.curves]
    traces = [trace for curve in curves for trace in curve_traces(curve, chart.format, chart.middle_half)]
    # No line may lie under another's band.
    traces.sort(key=lambda trace: "fill" not in trace)
    traces += [_dots(points, chart.format) for points in chart.points]
    layout = time_layout(label(chart.title, 2 * MOST_LETTERS_SHOWN), chart.height)
    layout["margin"]["t"] = _LEGEND_PIXELS if chart.legend else layout["margin"]["t"]
    layout["yaxis"]["tickformat"] = _tick_format(chart.format)
    if not chart.from_zero:
        layout["yaxis"]["rangemode"] = "normal"
    if chart.top:
        # A line along the top would lose half of its width.
        layout["yaxis"]["range"] = [0, 1.02 * chart.top]
    elif chart.runs_over(chart.ceiling):
        layout["yaxis"]["range"] = [0, chart.ceiling]
    if chart.marks:
        layout["shapes"] = _upright_lines(chart.marks)
    return figure_of(traces, layout | {"showlegend": chart.legend})


def curve_traces(curve: Curve, shown_as: Format = WHOLE, middle_half: bool = False) -> list[Trace]:
    """The shade of each band, and last the line."""
    years = numbers(curve.years)

    def rounded(values: ArrayLike) -> list[float]:
        return numbers(np.asarray(values, float).round(2 if shown_as == WHOLE else 8))

    shades = [
        {
            "type": "scatter",
            "x": years + years[::-1],
            "y": rounded(high) + rounded(low)[::-1],
            "mode": "none",
            "fill": "toself",
            "fillcolor": translucent(curve.colour, 0.18),
            "hoverinfo": "skip",
            "showlegend": False,
        }
        for low, high in curve.bands(middle_half)
    ]
    limits = [rounded(curve.spread[limit]) for limit in ("median", "p05", "p95") if limit in curve.spread]
    middle = line(curve.label, years, limits[0], curve.colour, curve.dash_on_a_page)
    middle |= _tooltip(shown_as, *limits)
    if curve.marker or len(years) == 1:
        middle["mode"] = "lines+markers"
        middle["marker"] = {"symbol": curve.marker or MARKERS[0], "size": 8, "maxdisplayed": _MARKS_ON_A_LINE}
    return [*shades, middle]


def _dots(points: Points, shown_as: Format) -> Trace:
    years, values = ([point[side] for point in points.counted()] for side in (0, 1))
    tooltip = _tooltip(shown_as, values)
    if points.words:
        tooltip = {"text": list(map(label, points.words)), "hovertemplate": "%{text}"}
    return dots(points.name, years, values, points.colour or PALETTE[4]) | tooltip


def _tooltip(shown_as: Format, values: list[float], *limits: list[float]) -> Trace:
    """Each value, and then its low and high limit if it has them."""
    if shown_as == WHOLE:
        # The browser words these, which is quicker for the long series of a workshop.
        template = "%{y:,.0f} (%{customdata[0]:,.0f} to %{customdata[1]:,.0f})"
        return {"customdata": list(zip(*limits, strict=True)), "hovertemplate": template} if limits else {}
    words = ("{} ({} to {})" if limits else "{}").format
    texts = [words(*(in_words(each, shown_as) for each in row)) for row in zip(values, *limits, strict=True)]
    return {"text": list(map(label, texts)), "hovertemplate": "%{text}"}


def _tick_format(shown_as: Format) -> str:
    return ".3~%" if shown_as.is_share else ",~r"


def line(name: str, times: ArrayLike, values: ArrayLike, colour: str, dash: str = "solid") -> Trace:
    return {
        "type": "scatter",
        "name": label(name),
        "x": np.asarray(times).tolist(),
        "y": np.asarray(values).tolist(),
        "mode": "lines",
        "line": {"color": colour, "dash": dash, "width": 2.5},
        "hovertemplate": "%{y:,.0f}",
    }


def dots(name: str, times: ArrayLike, values: ArrayLike, colour: str, symbol: str = "circle") -> Trace:
    look = {"mode": "markers", "marker": {"color": colour, "size": 8, "symbol": symbol}, "cliponaxis": False}
    return line(name, times, values, colour) | look


def time_layout(y_title: str, height: int = HEIGHT) -> dict[str, Any]:
    """Calendar years across, and a count from zero upwards. It never zooms, so a finger scrolls the page."""
    return {
        "height": height,
        # Margins that already hold the labels spare Plotly a second drawing.
        "margin": {"l": 70, "r": 12, "t": 8, "b": 32},
        "xaxis": {"tickformat": "d", "hoverformat": "d", "fixedrange": True},
        "yaxis": {"title": {"text": y_title}, "rangemode": "tozero", "tickformat": ",~r", "fixedrange": True},
        "hovermode": "x unified",
        "hoverlabel": {"namelength": -1},
        "dragmode": False,
        "showlegend": True,
        # A legend's toggles are lost whenever the data change, so widgets choose what is shown.
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yanchor": "bottom",
            "itemclick": False,
            "itemdoubleclick": False,
        },
    }


def figure_of(traces: Sequence[Trace], layout: dict[str, Any]) -> go.Figure:
    """A figure from plain data. A chart of a few years is kept from showing a year twice."""
    times = [time for trace in traces for time in trace.get("x", ())]
    if times and layout.get("xaxis", {}).get("tickformat") == "d" and max(times) - min(times) < 10:
        layout = layout | {"xaxis": layout["xaxis"] | {"dtick": 1}}
    # Plotly's own check of every property would slow every turn of a workshop. The page tests make it.
    return go.Figure({"data": list(traces), "layout": layout}, _validate=False)


def _upright_lines(marks: Sequence[tuple[float, str]]) -> list[dict[str, Any]]:
    return [
        {
            "type": "line",
            "x0": date,
            "x1": date,
            "y0": 0,
            "y1": 1,
            "yref": "paper",
            "line": {"color": NEUTRAL, "width": 1, "dash": "dot"},
            "label": {"text": label(word), "textposition": "start", "xanchor": "left", "yanchor": "bottom"},
        }
        for date, word in marks
    ]


def show(figure: go.Figure, key: str, alt: str | None = None) -> None:
    """Draw a figure in the page's light or dark theme. `alt` is what a screen reader says."""
    st.plotly_chart(figure, key=key, config=_CONFIG, alt=alt)


# --- Charts with a named row for each thing. Rows run down the page, so that long names fit a phone.

_LETTERS_A_LINE = 28


def hatching(shape: str = "/") -> dict[str, Any]:
    """A bar's pattern, which tells it from its neighbour without colour."""
    return {"shape": shape, "fillmode": "overlay", "solidity": 0.2, "size": 6}


def rows_figure(
    traces: Sequence[Trace], names: Sequence[str], axis: dict[str, Any], row_height: int, **more: Any
) -> go.Figure:
    """A chart with a row for each name. The traces' y values are row numbers."""
    layout: dict[str, Any] = time_layout("", 90 + row_height * len(names)) | {
        "xaxis": {"tickformat": ",~r", "fixedrange": True, "showgrid": True} | axis,
        "yaxis": {
            "tickvals": list(range(len(names))),
            "ticktext": ["<br>".join(textwrap.wrap(name, _LETTERS_A_LINE)) for name in names],
            "range": [len(names) - 0.5, -0.5],
            "fixedrange": True,
            "showgrid": False,
            "zeroline": False,
        },
        "hovermode": "closest",
        "barmode": "overlay",
    }
    return go.Figure({"data": list(traces), "layout": layout | more})


def bars(name: str, lengths: Sequence[float], colour: str, **more: Any) -> Trace:
    rows = list(range(len(lengths)))
    return {"type": "bar", "orientation": "h", "name": name, "x": list(lengths), "y": rows} | {
        "marker": {"color": colour},
        "hoverinfo": "skip",
        **more,
    }
