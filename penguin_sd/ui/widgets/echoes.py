"""Telling a visitor's input from a widget's out-of-date value.

When one control sets another, as a lever's switch sets its slider, the browser takes a moment to hear of it.
An input in that moment carries the slider's old value, which Streamlit takes for a change by the visitor.
"""

import time
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from penguin_sd.ui.server.input_queue import Input, this_input

_SHOWN = "shown_values"
_MOST_SECONDS_TO_ARRIVE = 5
_SECONDS_TO_CROSS = 1
_LEAST_SECONDS_TO_REACT = 0.05


@dataclass
class _Shown:
    value: Any
    """As the widget was last drawn."""
    sent: list[tuple[float, Any]] = field(default_factory=list)
    """When we set the widget, and to what, since the visitor last did."""

    def send(self, key: str, value: Any) -> None:
        st.session_state[key] = value
        self.sent.append((time.monotonic(), value))

    def on_their_way(self, given: Input | None) -> list[Any]:
        """The values that the browser may not have had yet when it sent this input."""
        since = (given.arrived if given else time.monotonic()) - _MOST_SECONDS_TO_ARRIVE
        self.sent = [(when, value) for when, value in self.sent if when > since]
        return [value for _, value in self.sent]


def _all_shown() -> dict[str, _Shown]:
    shown: dict[str, _Shown] = st.session_state.setdefault(_SHOWN, {})
    return shown


def show_value(key: str, value: Any) -> None:
    """Make the widget with this key, which is about to be drawn, show the value."""
    shown = _all_shown().setdefault(key, _Shown(value))
    if key not in st.session_state:
        st.session_state[key] = value
    elif st.session_state[key] != value:
        shown.send(key, value)
    shown.value = value


def is_visitors_change(key: str) -> bool:
    """In a widget's callback: did the visitor set this value? If not, the widget is put right."""
    shown, reported = _all_shown()[key], st.session_state[key]
    given = this_input()
    on_their_way = shown.on_their_way(given)
    if given is None or not on_their_way:
        return True
    is_unmoved = key not in given.changed
    # Each message is one action. If something else was done, this widget is only lagging.
    is_explained = given.is_press or any(
        _was_moved(other, given, is_unmoved) for other in given.changed - {key}
    )
    is_too_soon = given.arrived - shown.sent[0][0] < _LEAST_SECONDS_TO_REACT
    if (is_unmoved and is_too_soon) or (is_explained and (is_unmoved or reported in on_their_way)):
        shown.send(key, shown.value)
        return False
    may_have_crossed = given.arrived - shown.sent[-1][0] < _SECONDS_TO_CROSS
    shown.sent.clear()
    if may_have_crossed:  # Ours would then land on top of the visitor's.
        shown.send(key, reported)
    return True


def _was_moved(key: str, given: Input, if_in_doubt: bool) -> bool:
    """Whether the visitor changed this widget, and it did not just take a value of ours."""
    shown = _all_shown().get(key)
    if shown is None:
        return True
    reported = st.session_state.get(key)
    return bool(reported != shown.value) and (if_in_doubt or reported not in shown.on_their_way(given))
