"""One future, month by month, with its events under the time axis."""

from typing import Any

import numpy as np
import streamlit as st

from penguin_sd.model.events import EVENT_NAMES
from penguin_sd.model.parameters import SECTIONS
from penguin_sd.model.replay import COLUMNS, Replay
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.parameters.many_futures import CHART_HEIGHT
from penguin_sd.ui.state.results import results_for
from penguin_sd.ui.text import show_table
from penguin_sd.ui.widgets.charts import (
    DASHES,
    MARKERS,
    NEUTRAL,
    PALETTE,
    Trace,
    figure_of,
    line,
    scenario_colour,
    show,
    time_layout,
)
from penguin_sd.words import MONTHS, whole

IN_JANUARY = "Adults in January"
VIEWS: dict[str, tuple[str, ...]] = {
    IN_JANUARY: ("adults",),
    "Every life stage": ("adults", "age1", "first_year", "chicks", "eggs"),
    "Adults by age": ("age5", "age4", "age3", "age2"),
    "Oiled and never-oiled birds": ("never_oiled_birds", "oiled_birds"),
    "Food": ("zone1_food_index", "adult_food_index", "immature_food_index", "breeding_food_index"),
    "Predators": ("shark_abundance", "land_predator_abundance", "seal_abundance", "gull_abundance"),
    **{f"{column.label}, by month": (name,) for name, column in COLUMNS.items()},
}

_LANE_PIXELS = 17
_MOST_EVENTS_LISTED = 200


def future_sentence(replay: Replay) -> str:
    scenario, adults = replay.scenario, replay.columns["adults"]
    opening = (
        f"In **one possible future** (number {replay.run + 1:,}) the colony goes from {whole(adults[0])} adults in "
        f"{scenario.start_year} to {whole(adults[-1])} in {scenario.end_year}. It is not a forecast"
    )
    results = results_for(scenario)
    if results.runs == 1 or not scenario["run.random"]:
        return f"{opening}."
    spread = results.spread()
    return (
        f"{opening}: 9 in 10 futures end between {whole(spread['p05'][-1])} and {whole(spread['p95'][-1])}."
    )


def _series(replay: Replay, view: str) -> list[Trace]:
    scenario, names = replay.scenario, VIEWS[view]
    traces = []
    for place, name in enumerate(names):
        months = np.arange(0, len(replay.columns[name]), 12 if view == IN_JANUARY else 1)
        is_count = not COLUMNS[name].unit.startswith(("index", "share", "size"))
        label = COLUMNS[name].label
        trace = line(
            f"{label}, one future" if len(names) == 1 else label,
            np.round(scenario.start_year + months / 12, 3),
            np.round(replay.columns[name][months], 3),
            scenario_colour(scenario) if len(names) == 1 else PALETTE[place],
            (*DASHES, "dash")[place],
        )
        trace["line"]["width"] = 2.5 if view == IN_JANUARY else 1.5
        trace["text"] = [f"{MONTHS[month % 12]} {scenario.start_year + month // 12}" for month in months]
        trace["hovertemplate"] = f"{label}, %{{text}}: %{{y:,.{0 if is_count else 2}f}}<extra></extra>"
        traces.append(trace)
    return traces


def _event_lanes(replay: Replay) -> list[Trace]:
    """A row of marks for each kind of event. A mark's tooltip tells what the event took."""
    lanes = []
    for pressure, marker in zip(EVENT_NAMES, MARKERS, strict=False):
        if events := [event for event in replay.events if event.pressure == pressure]:
            is_large = pressure == "catastrophic_oil"
            lanes.append(
                {
                    "type": "scatter",
                    "name": SECTIONS[pressure].label,
                    "x": [round(event.year + (event.month - 1) / 12, 3) for event in events],
                    "y": [SECTIONS[pressure].label] * len(events),
                    "yaxis": "y2",
                    "mode": "markers",
                    "marker": {
                        "symbol": marker,
                        "size": 12 if is_large else 4 if pressure == "chronic_oil" else 8,
                        "color": PALETTE[4] if is_large else NEUTRAL,
                    },
                    "text": [f"{event.year}: {event.sentence}".replace(". ", ".<br>") for event in events],
                    "hovertemplate": "%{text}<extra></extra>",
                    "showlegend": False,
                }
            )
    return lanes


def future_chart(replay: Replay, view: str) -> None:
    lanes = _event_lanes(replay)
    unit = "birds or eggs" if view == "Every life stage" else COLUMNS[VIEWS[view][0]].unit
    layout: dict[str, Any] = time_layout(unit.capitalize(), CHART_HEIGHT) | {"hovermode": "closest"}
    if lanes:
        share = _LANE_PIXELS * len(lanes) / (CHART_HEIGHT - 60)
        layout["yaxis"]["domain"] = [share + 0.04, 1]
        layout["xaxis"]["anchor"] = "y2"
        layout["yaxis2"] = {
            "domain": [0, share],
            "type": "category",
            "range": [len(lanes) - 0.5, -0.5],
            "dtick": 1,
            "fixedrange": True,
        }
    show(
        figure_of([*_series(replay, view), *lanes], layout), "future_chart", f"{view}, in one possible future"
    )
    index_note = "An index runs from −1 (least) through 0 (average) to 1 (most). " * (unit == "index")
    st.caption(
        index_note
        + ("Point at a mark to read what that event took." if lanes else "This future has no events.")
    )


def event_list(replay: Replay) -> None:
    """The chart's marks as text, for a keyboard or a phone."""
    small_too = st.checkbox("Include small oil spills", key="small_spills_too")
    events = [event for event in replay.events if small_too or event.pressure != "chronic_oil"]
    rows = [{"Year": str(event.year), "What happened": event.sentence} for event in events]
    if rows:
        show_table(rows[:_MOST_EVENTS_LISTED], "The events of this future")
    if len(rows) > _MOST_EVENTS_LISTED or not rows:
        st.caption(f"The first {_MOST_EVENTS_LISTED} of {len(rows):,}." if rows else "None.")


def chosen_future(scenario: Scenario, number: int) -> Replay:
    """People count futures from 1."""
    return Replay(scenario, number - 1)
