"""Telling a visitor's input from a widget's out-of-date value.

When one control sets another, as a lever's switch sets its slider, the browser takes a moment to hear of it.
An input in that moment carries the slider's old value, which Streamlit takes for a change by the visitor.
And among quick answers the browser may miss one, so afterwards it sends its values to be checked (checks.js).
"""

import time
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from penguin_sd.ui.server.input_queue import Input, this_input

_SHOWN = "shown_values"
_MOST_REMEMBERED = 50
_MOST_SECONDS_TO_ARRIVE = 5
_LEAST_SECONDS_TO_REACT = 0.05


@dataclass
class _Shown:
    value: Any
    """As the widget was last drawn."""
    sent: list[tuple[float, Any]] = field(default_factory=list)
    """Each value that we have set the widget to, and when we last did. The latest is last."""
    sent_for: Input | None = None
    """The input in whose answer we last set it."""

    def send(self, key: str, value: Any) -> None:
        st.session_state[key] = value
        self.sent_for = this_input()
        others = [each for each in self.sent[-_MOST_REMEMBERED:] if each[1] != value]
        self.sent = [*others, (time.monotonic(), value)]

    def in_doubt(self, given: Input) -> list[Any]:
        """The values of ours that the browser may have missed, or had late, when it sent this input."""
        since = given.arrived - _MOST_SECONDS_TO_ARRIVE
        return [value for when, value in self.sent if when > since or given.is_check]


def _all_shown() -> dict[str, _Shown]:
    shown: dict[str, _Shown] = st.session_state.setdefault(_SHOWN, {})
    return shown


def show_value(key: str, value: Any) -> None:
    """Make the widget with this key, which is about to be drawn, show the value."""
    shown = _all_shown().setdefault(key, _Shown(value))
    # Streamlit sends a value only in the run that sets it. That run may ask for another and never reach the browser,
    # or reach it before the widget's code has loaded. The widget would then take its default, and report that.
    given = this_input()
    is_repeated = given is not None and (shown.sent_for is given or key not in given.drawn)
    if key not in st.session_state:
        st.session_state[key] = value
    elif is_repeated or st.session_state[key] != value:
        shown.send(key, value)
    shown.value = value


def is_visitors_change(key: str) -> bool:
    """In a widget's callback: did the visitor set this value? If not, the widget is put right."""
    shown, given = _all_shown()[key], this_input()
    if given is None or not (in_doubt := shown.in_doubt(given)):
        return True
    is_unmoved = key in given.unmoved
    is_too_soon = given.arrived - shown.sent[-1][0] < _LEAST_SECONDS_TO_REACT
    # Each message is one action. If something else was done, this widget is only lagging.
    is_explained = given.is_press or any(
        _was_moved(each, given, is_unmoved) for each in given.changed - {key}
    )
    if (is_unmoved and is_too_soon) or (is_explained and (is_unmoved or st.session_state[key] in in_doubt)):
        shown.send(key, shown.value)
        if given.is_check:  # A check draws nothing of its own accord.
            st.rerun()
        return False
    return True


def _was_moved(key: str, given: Input, if_in_doubt: bool) -> bool:
    """Whether the visitor changed this widget, and it did not just take a value of ours."""
    shown = _all_shown().get(key)
    if shown is None:
        return True
    reported = st.session_state.get(key)
    return bool(reported != shown.value) and (if_in_doubt or reported not in shown.in_doubt(given))
