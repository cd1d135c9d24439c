"""Changing the scenario in hand: wholly or not at all, with a line in the history, and undoably."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Literal

import streamlit as st

from penguin_sd.errors import InputError
from penguin_sd.files.scenario_toml import ready_scenario
from penguin_sd.model.declaration import SHARE
from penguin_sd.model.parameters import PARAMETERS, full_label
from penguin_sd.model.parameters.settings import MOST_RUN_YEARS_IN_APP
from penguin_sd.model.scenario import Scenario
from penguin_sd.store import Edit
from penguin_sd.ui.state.session import OPENING_SCENARIO, current_scenario, set_current_scenario, workspace
from penguin_sd.ui.state.starting_colonies import marked_as_edited
from penguin_sd.ui.text import plain, show_notices, show_problems

Redraw = Literal["app", "fragment"] | list[str]
"""The whole page, the fragment that holds the widget (the fastest), or the fragments with these keys."""

UNDID = "Undid: "

_MESSAGE, _MESSAGE_IN_VIEW = "message", "message_in_view"
_KEY = re.compile(r"\b[a-z_]+\.[a-z0-9_]+\b")


@contextmanager
def action(done: str | None = None, redraw: Redraw = "app") -> Iterator[list[str]]:
    """Do something for the visitor, then draw the page again with `done`, or with why it was refused.

    Only a widget's callback may `redraw` less than the whole page.
    Notices added to the yielded list are shown as a warning.
    """
    notices: list[str] = []
    try:
        yield notices
    except InputError as error:
        st.session_state[_MESSAGE] = error
        st.rerun()
    st.session_state[_MESSAGE] = notices or done
    if st.session_state.get(_MESSAGE_IN_VIEW):
        st.rerun()
    if redraw != "fragment":
        st.rerun(redraw)


def show_message() -> None:
    """What the last `action` had to say."""
    message = st.session_state.pop(_MESSAGE, None)
    st.session_state[_MESSAGE_IN_VIEW] = isinstance(message, InputError | list)
    if isinstance(message, InputError):
        show_problems(message)
        # The top of the page may be out of sight.
        st.toast(f"Nothing was changed. {plain(message.problems[0], 200)}", duration="long")
    elif isinstance(message, list):
        show_notices(message)
    elif message:
        st.toast(plain(message, 200))


def edited(before: Scenario, change: Callable[[Scenario], Scenario]) -> Scenario:
    """The scenario that an edit would leave in hand. Raises `InputError`, in the visitor's words, to refuse it."""
    try:
        after = change(before)
        after.check_size(MOST_RUN_YEARS_IN_APP)
    except InputError as error:
        raise InputError(*map(_without_keys, error.problems)) from None
    return before if after.fingerprint == before.fingerprint else marked_as_edited(after)


def edit(change: Callable[[Scenario], Scenario], redraw: Redraw = "app") -> None:
    """Change some values of the current scenario."""
    with action(redraw=redraw):
        before = current_scenario()
        after = edited(before, change)
        set_current_scenario(after, _what_changed(before, after))


def set_values(values: Mapping[str, Any], redraw: Redraw = "app") -> None:
    edit(lambda scenario: scenario.with_values(values), redraw)


def open_scenario(scenario: Scenario, reason: str) -> None:
    """Put another scenario in hand."""
    with action():
        set_current_scenario(scenario, reason)


def _what_changed(before: Scenario, after: Scenario) -> str:
    return "; ".join(f"{each.label}: {each.before} → {each.after}" for each in after.differences(before))


def _without_keys(problem: str) -> str:
    """The model's refusal with each key as the label that the visitor sees."""
    keys = [key for key in _KEY.findall(problem) if key in PARAMETERS]
    worded = _KEY.sub(lambda found: f"“{full_label(found[0])}”" if found[0] in keys else found[0], problem)
    if any(PARAMETERS[key].unit == SHARE for key in keys) and "%" not in problem:
        worded += " Here 1 means 100%."
    return worded


def edits_in_force(history: Sequence[Edit]) -> list[Edit]:
    """Those not undone, newest first. An undo is itself a line of the history, so nothing is ever lost."""
    in_force: list[Edit] = []
    for entry in reversed(history):
        if not entry.reason.startswith(UNDID):
            in_force.append(entry)
        elif in_force:
            in_force.pop()
    return in_force[::-1]


def undo() -> None:
    in_force = edits_in_force(workspace().history())
    with action(f"{UNDID}{in_force[0].reason}" if in_force else "There is nothing to undo."):
        if in_force:
            earlier = in_force[1].scenario if len(in_force) > 1 else ready_scenario(OPENING_SCENARIO)
            set_current_scenario(earlier, f"{UNDID}{in_force[0].reason}")


def undo_button() -> None:
    if st.button("Undo", key="undo", help="Take back your last change."):
        undo()
