"""Choosing where to start, or a guided scenario."""

import streamlit as st

from penguin_sd.analysis.levers import with_levers_of
from penguin_sd.files.scenario_toml import ready_scenario
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.decide.guides import guide_of, guides
from penguin_sd.ui.state.editing import action
from penguin_sd.ui.state.session import current_scenario, set_current_scenario, workspace
from penguin_sd.ui.state.starting_colonies import EDITED, STARTS, marked_as_edited, start_of
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets.binding import showing

OWN = "own"

_OWN_START = "own_start"


def start_control(scenario: Scenario) -> None:
    """The plan comes along to the new start. A colony of the visitor's own stays on offer after they leave it."""
    start = start_of(scenario)
    has_own = start is None or workspace().recall(_OWN_START) is not None
    labels = STARTS | ({OWN: "Your own"} if has_own else {})
    st.segmented_control(
        "Start from",
        labels,
        format_func=labels.__getitem__,
        required=True,
        label_visibility="collapsed",
        wrap=True,
        **showing("start", start or OWN, _start_from),
    )


def _start_from(start: str) -> None:
    with action():
        plan = current_scenario()
        _set_own_start_aside(plan)
        colony = Scenario.from_dict(workspace().recall(_OWN_START)) if start == OWN else ready_scenario(start)
        moved = with_levers_of(colony, plan)
        is_same = moved.fingerprint == colony.fingerprint
        set_current_scenario(colony if is_same else marked_as_edited(moved), f"Started from “{colony.name}”")


def _set_own_start_aside(scenario: Scenario) -> None:
    if start_of(scenario) is None and guide_of(scenario) is None:
        workspace().remember(_OWN_START, scenario.to_dict())


def start_note(scenario: Scenario) -> str:
    if start := start_of(scenario):
        description = ready_scenario(start).description
        return description.removesuffix(", and no action.").removesuffix(".") + "."
    name = plain(scenario.name.removesuffix(EDITED), 80)
    return f"“{name}”, with values of its own. They are listed below, under “Your changes”."


def guide_menu() -> None:
    questions = {guide.question: guide for guide in guides().values()}
    if question := st.menu_button("Guided scenarios", questions, key="guides", type="primary"):
        with action():
            _set_own_start_aside(current_scenario())
            set_current_scenario(questions[question].scenario, f"Opened the guide “{question}”")
