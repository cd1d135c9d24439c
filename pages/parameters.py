"""What if this value were different?"""

from typing import Any

import streamlit as st

from penguin_sd.model.results import OUTPUTS
from penguin_sd.ui.parameters.many_futures import futures_chart, futures_sentence
from penguin_sd.ui.parameters.one_future import (
    VIEWS,
    chosen_future,
    event_list,
    future_chart,
    future_sentence,
)
from penguin_sd.ui.parameters.panel import ANSWER, CHANGES, parameter_panel
from penguin_sd.ui.state.editing import undo_button
from penguin_sd.ui.state.session import current_scenario
from penguin_sd.ui.text import problems_shown, show_caveats, show_warnings
from penguin_sd.ui.widgets.change_list import changes_and_history, list_changes, show_cautions
from penguin_sd.ui.widgets.measure import chosen_measure
from penguin_sd.ui.widgets.scenario_files import file_menu, reset_menu

MANY, ONE = "Many futures", "One future"

with st.container(horizontal=True, vertical_alignment="center"):
    st.title("Parameters", anchor=False, width="stretch")
    undo_button()
    reset_menu()
    file_menu()
sentence = st.container(key="answer")
chart, controls = st.columns([3, 2], gap="medium")

with chart, st.container(horizontal=True, vertical_alignment="center"):
    hidden: dict[str, Any] = {"label_visibility": "collapsed", "persist_state": "session"}
    mode = st.segmented_control("View", [MANY, ONE], default=MANY, required=True, key="futures", **hidden)
    if mode == MANY:
        view = st.selectbox(
            "Show",
            OUTPUTS,
            list(OUTPUTS).index(chosen_measure()),
            format_func=lambda output: OUTPUTS[output].label,
            key="output",
            **hidden,
        )
    else:
        view = st.selectbox("Show", VIEWS, key="view", **hidden)
        number = st.number_input(
            "Future number", 1, 1_000_000, key="future", width=130, required=True, **hidden
        )


@st.fragment(key=ANSWER)
@problems_shown()
def answer() -> None:
    scenario = current_scenario()
    if mode == MANY:
        sentence.markdown(futures_sentence(scenario, view))
        futures_chart(scenario, view)
    else:
        replay = chosen_future(scenario, number)
        sentence.markdown(future_sentence(replay))
        future_chart(replay, view)
        if (events := st.expander("This future's events", key="events", on_change="rerun")).open:
            with events:
                event_list(replay)
    show_cautions(scenario)
    show_warnings(scenario)
    show_caveats(scenario)


@st.fragment(key=CHANGES)
@problems_shown()
def changes() -> None:
    scenario = current_scenario()
    st.markdown("**Changes from the baseline**, the thesis's 1988 colony")
    list_changes(scenario)
    if (more := st.expander("History, and resetting one change", key="history", on_change="rerun")).open:
        with more:
            changes_and_history(scenario)


with chart:
    answer()
with controls:
    query = st.text_input(
        "Search the parameters", placeholder="Search the parameters", key="search", type="search", **hidden
    )
    with st.container(height=500, border=False, gap="xsmall", key="panel"):
        parameter_panel(query)
changes()
