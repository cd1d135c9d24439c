"""One future, month by month, with its events under the time axis."""

import numpy as np
import streamlit as st

from penguin_sd.model.events import EVENT_NAMES
from penguin_sd.model.parameters import SECTIONS
from penguin_sd.model.parameters.predators import PREDATORS
from penguin_sd.model.replay import COLUMNS, Replay
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.live import Chart, Lane, Part, Text
from penguin_sd.ui.parameters.many_futures import CHART_HEIGHT
from penguin_sd.ui.state.results import results_for
from penguin_sd.ui.text import show_table
from penguin_sd.ui.widgets.charts import DASHES, NEUTRAL, PALETTE, Band, scenario_colour
from penguin_sd.words import estimate, whole

IN_JANUARY = "Adults in January"
VIEWS: dict[str, tuple[str, ...]] = {
    IN_JANUARY: ("adults",),
    "Every life stage": ("adults", "age1", "first_year", "chicks", "eggs"),
    "Adults by age": ("age5", "age4", "age3", "age2"),
    "Oiled and never-oiled birds": ("never_oiled_birds", "oiled_birds"),
    "Food": ("zone1_food_index", "adult_food_index", "immature_food_index", "breeding_food_index"),
    "Predators": tuple(predator.abundance for predator in PREDATORS),
    **{f"{column.label}, by month": (name,) for name, column in COLUMNS.items()},
}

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
    return f"{opening}: 9 in 10 futures end between {estimate(spread['p05'][-1])} and {estimate(spread['p95'][-1])}."


def _series(replay: Replay, view: str) -> list[Band]:
    scenario, names = replay.scenario, VIEWS[view]
    months = np.arange(0, len(replay.columns[names[0]]), 12 if view == IN_JANUARY else 1)
    return [
        Band(
            COLUMNS[name].label + ", one future" * (len(names) == 1),
            scenario.start_year + months / 12,
            {"median": replay.columns[name][months]},
            scenario_colour(scenario) if len(names) == 1 else PALETTE[place % len(PALETTE)],
            (*DASHES, "dash")[place % (len(DASHES) + 1)],
            shaded=False,
        )
        for place, name in enumerate(names)
    ]


def _event_lanes(replay: Replay) -> list[Lane]:
    """A row of marks for each kind of event. A mark's tooltip tells what the event took."""
    lanes = []
    for pressure in EVENT_NAMES:
        if events := [event for event in replay.events if event.pressure == pressure]:
            is_large = pressure == "catastrophic_oil"
            lanes.append(
                Lane(
                    SECTIONS[pressure].label,
                    [(each.year + (each.month - 1) / 12, f"{each.year}: {each.sentence}") for each in events],
                    PALETTE[4] if is_large else NEUTRAL,
                    radius=6 if is_large else 2 if pressure == "chronic_oil" else 4,
                )
            )
    return lanes


def future_view(view: str, number: int, scenario: Scenario) -> dict[str, Part]:
    replay = chosen_future(scenario, number)
    lanes = _event_lanes(replay)
    unit = "birds or eggs" if view == "Every life stage" else COLUMNS[VIEWS[view][0]].unit
    index_note = "An index runs from −1 (least) through 0 (average) to 1 (most). " * (unit == "index")
    lane_note = "Point at a mark to read what that event took." if lanes else "This future has no events."
    return {
        "headline": Text(future_sentence(replay), "headline"),
        "chart": Chart(
            unit.capitalize(),
            _series(replay, view),
            lanes=lanes,
            height=CHART_HEIGHT,
            phone_height=270,
            alt=f"{view}, in one possible future",
        ),
        "note": Text(index_note + lane_note, "caption"),
    }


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
    """The future with this number, counted from 1 as people count."""
    return Replay(scenario, number - 1)
