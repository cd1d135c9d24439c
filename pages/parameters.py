"""What if this value were different?"""

from functools import partial
from typing import Any

import streamlit as st

from penguin_sd.model.evidence import can_show
from penguin_sd.model.simulation import OUTPUTS
from penguin_sd.reports.scenario import VIEWS
from penguin_sd.ui.decide.choices import start_control
from penguin_sd.ui.live import Live, answer_beside_controls
from penguin_sd.ui.parameters import (
    ANSWER,
    CHANGES,
    COLONY,
    MANY,
    ONE,
    event_list,
    future_view,
    futures_view,
    parameter_panel,
)
from penguin_sd.ui.state.session import current_scenario, undo_button
from penguin_sd.ui.text import problems_shown, show_caveats, show_warnings
from penguin_sd.ui.widgets.display import chosen_measure
from penguin_sd.ui.widgets.scenario_files import (
    changes_and_history,
    file_menu,
    list_changes,
    reset_menu,
    show_cautions,
)

with st.container(horizontal=True, vertical_alignment="center"):
    st.title("Parameters", anchor=False, width="stretch")
    undo_button()
    reset_menu()
    file_menu()
st.fragment(lambda: start_control(current_scenario()), key=COLONY)()
pinned, controls, details = answer_beside_controls()

with details, st.container(horizontal=True, vertical_alignment="center"):
    hidden: dict[str, Any] = {"label_visibility": "collapsed", "persist_state": "session"}
    mode = st.segmented_control("View", [MANY, ONE], default=MANY, required=True, key="futures", **hidden)
    if mode == MANY:
        view = st.selectbox(
            "Show",
            [output for output in OUTPUTS if can_show(current_scenario(), output)],
            list(OUTPUTS).index(chosen_measure()),
            format_func=lambda output: OUTPUTS[output].label,
            key="output",
            **hidden,
        )
        live = Live("parameters", partial(futures_view, view))
    else:
        views = [view for view, columns in VIEWS.items() if can_show(current_scenario(), columns[0])]
        view = st.selectbox("Show", views, key="view", **hidden)
        number = st.number_input(
            "Future number", 1, 1_000_000, key="future", width=130, required=True, **hidden
        )
        live = Live("parameters", partial(future_view, view, number))


@st.fragment(key=ANSWER)
@problems_shown()
def answer() -> None:
    scenario = current_scenario()
    with pinned:
        live.show("headline", "chart")
    live.show("note")
    if mode == ONE and (events := st.expander("This future's events", key="events", on_change="rerun")).open:
        with events:
            event_list(scenario, number)
    show_cautions(scenario)
    show_warnings(scenario)
    with st.expander("How far to trust this"):
        show_caveats(scenario)


@st.fragment(key=CHANGES)
@problems_shown()
def changes() -> None:
    scenario = current_scenario()
    list_changes(scenario)
    if (more := st.expander("History, and resetting one change", key="history", on_change="rerun")).open:
        with more:
            changes_and_history(scenario)


with details:
    answer()
with controls:
    query = st.text_input(
        "Search the parameters", placeholder="Search the parameters", key="search", type="search", **hidden
    )
    with st.container(height=560, border=False, gap="xsmall", key="panel"):
        parameter_panel(query, live)
changes()
