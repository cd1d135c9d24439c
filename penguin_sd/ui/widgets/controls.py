"""A control for any parameter, made from its declaration.

The value that the caller holds is the truth, and a widget only shows it. So a value beyond or between
a slider's stops is never changed by being shown, and a refused edit springs back.
"""

import math
from collections.abc import Sequence
from typing import Any

import streamlit as st

from penguin_sd.model.declaration import Kind, Parameter
from penguin_sd.model.values import Schedule
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets.binding import OnChange, converted, showing
from penguin_sd.ui.widgets.editors import table_control
from penguin_sd.ui.widgets.units import as_shown, as_stored, number_format

CAUTION_MARK = "⚠"
_ROUND_NUMBERS = (1, 1.5, 2, 3, 5, 7)


def parameter_control(
    declared: Parameter,
    value: Any,
    *,
    key: str,
    on_change: OnChange | None = None,
    label: str | None = None,
    disabled: bool = False,
    evidence: bool = True,
    tooltip: bool = True,
) -> Any:
    """Show a parameter's control, with its basis, source and any caution, and return the value in force.

    With `on_change`, the control always shows `value`, and each edit is passed to that callback.
    Without it, the control starts at `value`, and keeps the user's edits until `value` changes.
    An edit is not validated here: `Scenario.with_values` does that.
    """
    if on_change is None:
        value, on_change = _own_value(value, key)
    label = label or declared.label
    common: dict[str, Any] = {"help": explanation(declared) if tooltip else None, "disabled": disabled}
    if isinstance(value, Schedule) or declared.kind in (Kind.TABLE, Kind.SPILLS):
        st.markdown(label, help=common["help"])
        table_control(declared, value, key=key, on_change=on_change, disabled=disabled)
    elif declared.kind is Kind.SWITCH:
        st.toggle(label, **showing(key, value, on_change), **common)
    elif declared.kind is Kind.CHOICE:
        st.radio(
            label, declared.entries, format_func=declared.show, **showing(key, value, on_change), **common
        )
    elif declared.kind is Kind.TEXT:
        st.text_input(label, max_chars=int(declared.valid.high), **showing(key, value, on_change), **common)
    else:
        _slider(declared, value, label, key, on_change, common)
    if evidence:
        st.caption(evidence_line(declared, value))
    return value


def _own_value(start: Any, key: str) -> tuple[Any, OnChange]:
    slot = f"{key}:chosen"
    started_at, chosen = st.session_state.get(slot, (start, start))
    if started_at != start or slot not in st.session_state:
        chosen = start
        st.session_state[slot] = (start, start)

    def remember(edited: Any) -> None:
        st.session_state[slot] = (start, edited)

    return chosen, remember


def basis_and_source(declared: Parameter) -> str:
    return " · ".join(filter(None, (declared.basis.capitalize(), declared.source)))


def evidence_line(declared: Parameter, value: Any) -> str:
    return f"{basis_and_source(declared)}  \n{caution_mark(declared.caution(value))}".rstrip()


def caution_mark(caution: str) -> str:
    return f":orange[**{CAUTION_MARK} {caution}**]" if caution else ""


def explanation(declared: Parameter) -> str:
    """A control's tooltip."""
    facts = [declared.help, f"{basis_and_source(declared)}."]
    if declared.kind not in (Kind.TABLE, Kind.SPILLS):
        facts.append(f"Baseline: {plain(declared.show(declared.default))}.")
    for known, verb in ((declared.observed, "Observed"), (declared.tested, "Tested in the thesis")):
        if known:
            facts.append(f"{verb}: {declared.show(known.low)} to {declared.show(known.high)}.")
    return "  \n".join(filter(None, facts))


def _slider(
    declared: Parameter, value: float, label: str, key: str, on_change: OnChange, common: dict[str, Any]
) -> None:
    slider = declared.slider
    if slider.logarithmic:
        stops = sorted({*_logarithmic_stops(slider.low, slider.high), declared.default, value})
        # Two stops may round to the same words, and a widget tells its options apart by their words.
        words = {declared.show(stop): stop for stop in (*stops, value)}
        st.select_slider(
            label,
            list(words),
            **showing(key, declared.show(value), converted(on_change, words.__getitem__), list(words)),
            **common,
        )
        return
    # A value far beyond the slider gets a wider one, whose end does not sink with every move.
    scale = 10 ** math.ceil(math.log10(value / slider.high)) if value > slider.high > 0 else 1
    top = max(value, min(slider.high * scale, declared.valid.high))
    coarser = scale if top == slider.high * scale else 1
    low, high, step = (
        as_shown(declared, number) for number in (min(slider.low, value), top, slider.step * coarser)
    )

    def stored(shown: float) -> float:
        # While it is dragged, a thumb can pass a last value that lies between two stops.
        return as_stored(declared, min(shown, high))

    st.slider(
        label,
        low,
        high,
        step=step,
        format=number_format(declared, as_shown(declared, value), step),
        **showing(key, as_shown(declared, value), converted(on_change, stored)),
        **common,
    )


def _logarithmic_stops(low: float, high: float) -> Sequence[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    stops = (round(digit * 10**power) for power in powers for digit in _ROUND_NUMBERS)
    return [stop for stop in stops if low <= stop <= high]
