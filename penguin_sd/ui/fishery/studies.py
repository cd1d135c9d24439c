"""The overview of the three models, and the views of the catch regressions and the moult counts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from penguin_sd.analysis.rival_models import PRESSURE, REGRESSIONS, SARDINE, WHY_THEY_DIFFER, side_by_side
from penguin_sd.fishery.catches import DIFFERENCES, RESPONSES, SPECIES, YEAR_EFFECTS, regress_on_catches
from penguin_sd.fishery.moult import FEWEST_COUNTS, estimate_moult_totals, season_sentence
from penguin_sd.fishery.tables import ENDS, points
from penguin_sd.palette import NEUTRAL, PALETTE
from penguin_sd.report import MARKERS
from penguin_sd.reports.fishery import CHART_HEIGHT, COUNTED_COLOUR, table_of
from penguin_sd.ui.fishery import parts
from penguin_sd.ui.fishery.parts import digest_of, files_in, own_table, with_own_data
from penguin_sd.ui.jobs import long_job
from penguin_sd.ui.state.session import current_scenario
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets.charts import Trace, dots, figure_of, line, show, time_layout, translucent

# --- Forest plots: estimates with their intervals, a row for each.

_ROW_PIXELS = 46
_TRACK = 0.32
"""The height of a mark's strip in a forest plot, in rows."""


def _marks(rows: pd.DataFrame, colour: str, symbol: str = "circle", column: str = "gain") -> Trace:
    """The estimates and intervals in the columns that start with `column`. The index is each one's place."""
    gain, lower, upper = (rows[column + end] for end in ENDS)
    bars = {"array": list(100 * (upper - gain)), "arrayminus": list(100 * (gain - lower))}
    return dots("", 100 * gain, rows.index, colour, symbol) | {
        "error_x": bars | {"color": colour, "width": 4},
        "text": list(map(_interval_words, gain, lower, upper)),
        "hovertemplate": "%{text}<extra></extra>",
    }


def _interval_words(gain: float, lower: float, upper: float) -> str:
    return f"{points(gain)} ({points(lower)} to {points(upper)})"


def _forest_plot(marks: Sequence[Trace], captions: dict[float, str], reach: Any, title: str) -> go.Figure:
    """The axis spans the gains in `reach`. Captions stand over their rows, so that a phone has the whole width."""
    places = [place for series in marks for place in series["y"]]
    top, bottom = min(captions) - 0.3, max(places) + 0.4
    lowest, highest = min(100 * reach.min(), 0), max(100 * reach.max(), 0)
    padding = 0.04 * (highest - lowest)
    across = {"title": {"text": title}, "range": [lowest - padding, highest + padding], "tickformat": "~r"}
    at_the_left = {"x": 0, "xref": "paper", "xanchor": "left", "showarrow": False, "font": {"size": 13}}
    layout = time_layout("", round((bottom - top) * _ROW_PIXELS) + 60) | {
        "xaxis": across | {"zeroline": False, "fixedrange": True},
        "yaxis": {"range": [bottom, top], "visible": False, "fixedrange": True},
        "annotations": [{"text": text, "y": place, **at_the_left} for place, text in captions.items()],
        "shapes": [shape for place in places for shape in _track(place)],
        "hovermode": "closest",
        "showlegend": False,
    }
    return figure_of(marks, layout)


def _track(place: float) -> list[dict[str, Any]]:
    """A strip that ties a mark to its caption, with its own piece of the zero line, which so crosses no words."""
    extent = {"y0": place - _TRACK / 2, "y1": place + _TRACK / 2, "layer": "below"}
    strip = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "fillcolor": translucent(NEUTRAL, 0.12)}
    zero = {"type": "line", "x0": 0, "x1": 0, "line": {"color": NEUTRAL, "width": 2}}
    return [extent | strip | {"line": {"width": 0}}, extent | zero]


# --- The three models' answers side by side.

_HEADINGS = {
    PRESSURE: "island closed",
    REGRESSIONS: "no catch near the island",
    SARDINE: "whole fishery stopped",
}


def side_by_side_view() -> None:
    scenario = current_scenario()
    inputs = scenario.fingerprint, scenario.name
    if (result := long_job("fishery_side_by_side", inputs, lambda _: side_by_side(scenario))) is None:
        return
    parts.answer(result.summary, result.title)
    show(_side_by_side_figure(result.gains), "fishery_side_by_side", alt=result.summary)
    st.caption(
        "Right of the zero line, less fishing helps. A gain of 1 point turns a 5% yearly loss into a 4% loss."
    )
    views = result.views.to_dict("records")
    for column, view in zip(st.columns(len(views), border=True), views, strict=True):
        column.markdown(
            f"#### {view['model']}\n**Less fishing means:** {view['less_fishing']}\n\n"
            f"**It rests on:** {view['rests_on']}\n\n**Its interval shows:** {view['interval']}\n\n"
            f"**Its study concluded:** {view['conclusion']}"
        )
    st.subheader("Why they differ", anchor=False)
    st.markdown("\n".join(f"- {reason}" for reason in WHY_THEY_DIFFER))
    parts.details(result, "side_by_side", {}, shown=["views", "gains", *WHY_THEY_DIFFER])


def _side_by_side_figure(gains: pd.DataFrame) -> go.Figure:
    marks, captions, place = [], {}, 0.0
    for order, (model, heading) in enumerate(_HEADINGS.items()):
        rows = gains[gains["model"] == model]
        captions[place] = f"<b>{model}: {heading}</b>"
        places = []
        for row in rows.to_dict("records"):
            words = _interval_words(row["gain"], row["gain_lower"], row["gain_upper"])
            captions[place + 0.45] = words if len(rows) == 1 else f"{row['case']}: {words}"
            places.append(place + 0.82)
            place += 0.85
        place += 0.6
        marks.append(_marks(rows.set_axis(places), PALETTE[order], MARKERS[order]))
    reach = gains[["gain_lower", "gain_upper"]].to_numpy()
    return _forest_plot(marks, captions, reach, "Change in yearly growth (percentage points)")


# --- The regressions on catches near the islands, and the growth gained by closing.

_TABLES = ("responses", "catches", "surveys", "demography")


@with_own_data(
    _TABLES,
    "Any table that you leave out is the paper's. A response is one of "
    f"{', '.join(f'`{response}`' for response in RESPONSES)}. Catches and surveys are in tonnes.",
)
def catches_view() -> None:
    tables = [own_table(kind) for kind in _TABLES]
    result = long_job("fishery_catches", digest_of(*_TABLES), lambda _: regress_on_catches(*tables))
    if result is None:
        return
    parts.answer(result.summary)
    if len(result.growth_gained):
        _show_gains(result.growth_gained)
        st.subheader("Why the two differ", anchor=False)
        st.markdown("\n".join(f"- {reason}" for reason in result.notes if reason in DIFFERENCES))
    parts.details(result, "catches", files_in(*_TABLES), shown=DIFFERENCES)


def _show_gains(gained: pd.DataFrame) -> None:
    """A forest plot for each measure at the chosen island, with our gains beside the paper's."""
    island = st.radio(
        "Island",
        gained["island"].unique(),
        format_func=lambda name: plain(name, 40),
        horizontal=True,
        label_visibility="collapsed",
        key="fishery_catch_island",
    )
    gained, theirs, words = gained[gained["island"] == island], "published_gain", "as published"
    if theirs not in gained:
        theirs, words = "authors_gain", "by the paper's arithmetic"
    st.caption(
        f"Change in yearly growth from closing, with 95% intervals: :blue[●] recomputed, :orange[◇] {words}. "
        "Right of the zero line, closing helps. Each row names the catch, and what explains good and bad years."
    )
    # An interval beyond a doubling of the colony each year would squeeze all the others out of sight.
    reach = gained[[name + end for name in ("gain", theirs) for end in ENDS]].to_numpy().clip(-1, 1)
    measures = gained.groupby("response", sort=False)
    for column, (response, rows) in zip(st.columns(len(measures)), measures, strict=True):
        places = 1.2 * np.arange(len(rows))
        captions = rows["species"].map(SPECIES) + " · " + rows["year_effect"].map(YEAR_EFFECTS)
        marks = [
            _marks(rows.set_axis(places + 0.38), PALETTE[0]),
            _marks(rows.set_axis(places + 0.38 + _TRACK), PALETTE[1], "diamond-open", theirs),
        ]
        figure = _forest_plot(
            marks, dict(zip(places, captions, strict=True)), reach, "Percentage points a year"
        )
        measure = RESPONSES[str(response)].lower()
        with column:
            st.markdown(f"**Through {measure}**")
            alt = f"Growth gained by closing, through {measure}. The table Growth gained has the numbers."
            show(figure, f"fishery_forest_{response}", alt=alt)


# --- From dated moult counts to a season's total.


@with_own_data(
    ["moult"],
    "Bring a row for each day on which moulting birds were counted. A season runs from 1 July to 30 June, "
    f"and needs at least {FEWEST_COUNTS} counts that span its peak.",
)
def moult_view() -> None:
    counts = own_table("moult")
    result = long_job(
        "fishery_moult", digest_of("moult"), lambda progress: estimate_moult_totals(counts, progress=progress)
    )
    if result is None:
        return
    sentence = st.container()
    chart, controls = st.columns([3, 1])
    names = sorted(result.seasons["season"].unique(), reverse=True)
    season = controls.selectbox("Season", names, key="fishery_moult_season")
    rows = result.seasons[result.seasons["season"] == season].set_index("age_class", drop=False)
    age_class = controls.radio("Birds", list(rows.index), format_func=str.capitalize, key="fishery_moult_age")
    controls.caption(
        "Every penguin moults ashore once a year, for about 13 days. So the area under the counts gives the "
        "size of the colony."
    )
    words = season_sentence(rows.loc[age_class].to_dict())
    with sentence:
        parts.answer(words, "An example, with simulated counts." if counts is None else "")
    days = result.days[(result.days["season"] == season) & (result.days["age_class"] == age_class)]
    with chart:
        show(_moult_figure(days, age_class), "fishery_moult", alt=words)
    parts.sortable(table_of("seasons", result.seasons))
    parts.details(result, "moult", files_in("moult"), shown=["seasons", "days"])


def _moult_figure(days: pd.DataFrame, age_class: str) -> go.Figure:
    dates = days["date"].dt.strftime("%Y-%m-%d")
    traces = [
        line("Fitted curve", dates, days["curve"], PALETTE[0]),
        line("Linear interpolation", dates, days["interpolated"], NEUTRAL, "dash"),
        dots("Counted", dates, days["counted"], COUNTED_COLOUR),
    ]
    layout = time_layout(f"{age_class.capitalize()} in moult", CHART_HEIGHT)
    layout["xaxis"] = {"type": "date", "tickformat": "%b", "hoverformat": "%e %B %Y", "fixedrange": True}
    return figure_of([trace for trace in traces if np.isfinite(trace["y"]).any()], layout)
