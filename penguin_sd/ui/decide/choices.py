"""Choosing the colony, or a guided scenario."""

import streamlit as st

from penguin_sd.analysis.levers import with_levers_of
from penguin_sd.files.scenario_toml import COLONIES, ready_scenario
from penguin_sd.model.evidence import borrowed_note, is_fitted, place
from penguin_sd.model.parameters import CLOSURE_BASIS
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.decide.guides import guide_of, guides
from penguin_sd.ui.state.editing import action
from penguin_sd.ui.state.session import current_scenario, set_current_scenario, workspace
from penguin_sd.ui.state.starting_colonies import (
    EDITED,
    STARTS,
    THESIS,
    is_kept_fit,
    marked_as_edited,
    start_of,
)
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets.binding import showing

OWN = "own"

_OWN_START = "own_start"
_LABELS = {start: label.removesuffix(" Island") for start, label in STARTS.items()} | {THESIS: "Thesis"}


def _start_in_hand(scenario: Scenario) -> str | None:
    """A guide's scenario counts as the colony that it was made from."""
    guide = guide_of(scenario)
    return guide.start if guide else start_of(scenario)


def whereabouts(scenario: Scenario) -> str:
    """What the page is about, for a newcomer. A colony of the visitor's own may be of another species."""
    name = plain(scenario["colony.name"], 60)
    is_ours = any(place(scenario) == place(ready_scenario(start)) for start in STARTS)
    subject = (
        f"**African penguins** at {name}, South Africa"
        if is_ours
        else f"A model of **African penguins**, at {name}"
    )
    if start_of(scenario) == THESIS:
        return f"{subject}, from the thesis's 1988 start"
    return f"{subject}, with Robben's pressures" if borrowed_note(scenario) else subject


def start_control(scenario: Scenario) -> None:
    """Draw the choice of colony. The plan moves to the new one, and the visitor's own stays on offer."""
    start = _start_in_hand(scenario)
    has_own = start is None or workspace().recall(_OWN_START) is not None
    labels = _LABELS | ({OWN: "Your own"} if has_own else {})
    if start and start not in STARTS:  # Release 1.0 offered it. It is listed only while it is in hand.
        labels[start] = "Older start"
    st.segmented_control(
        "Colony",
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
        if is_fitted(plan) and is_fitted(colony):
            # Otherwise a change of basis would pass for a difference between the colonies.
            moved = moved.with_values({CLOSURE_BASIS: plan[CLOSURE_BASIS]})
        is_same = moved.fingerprint == colony.fingerprint
        set_current_scenario(colony if is_same else marked_as_edited(moved), f"Started from “{colony.name}”")


def _set_own_start_aside(scenario: Scenario) -> None:
    if _start_in_hand(scenario) is None:
        workspace().remember(_OWN_START, scenario.to_dict())


def start_note(scenario: Scenario) -> str:
    """Where the colony's numbers come from."""
    borrowed = plain(borrowed_note(scenario))
    alike = " So an action on the same basis buys much the same share at every colony." if borrowed else ""
    return f"{_origin(scenario)} {borrowed}{alike}"


def _origin(scenario: Scenario) -> str:
    start = start_of(scenario)
    if start is None:
        if is_kept_fit(scenario):
            return f"Fitted to your counts, up to {scenario.start_year}."
        name = plain(scenario.name.removesuffix(EDITED), 80)
        return f"“{name}”, with values of its own. They are listed below, under “Your changes”."
    description = ready_scenario(start).description.removesuffix(", and no action.").removesuffix(".")
    older = " This is an older start: choose Robben above for the colony as fitted to its counts."
    ordered = " “Doing nothing” leaves out the closures ordered in 2025." * (start in COLONIES)
    return f"{description}.{ordered if start in STARTS else older}"


def guide_menu() -> None:
    questions = {guide.question: guide for guide in guides().values()}
    if question := st.menu_button("Guided scenarios", questions, key="guides"):
        with action():
            _set_own_start_aside(current_scenario())
            set_current_scenario(questions[question].scenario, f"Opened the guide “{question}”")
