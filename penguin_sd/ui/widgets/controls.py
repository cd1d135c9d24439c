"""A control for any parameter, made from its declaration and tied to its value."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from penguin_sd.errors import InputError
from penguin_sd.files.scenario_toml import without_commas
from penguin_sd.model.declaration import (
    CALENDAR,
    CALENDAR_YEAR,
    SHARE,
    TIMES,
    Kind,
    Parameter,
    Schedule,
    Spill,
)
from penguin_sd.ui.state.session import action
from penguin_sd.ui.streamlit_internals import Input, this_input
from penguin_sd.ui.text import plain
from penguin_sd.words import MONTHS

# --- Telling a visitor's input from a widget's out-of-date value.
#
# When one control sets another, as a lever's switch sets its slider, the browser takes a moment to hear of it. An
# input in that moment carries the slider's old value, which Streamlit takes for a change by the visitor. So our script
# says which widgets the visitor moved. Among quick answers the browser may also miss one, so afterwards it sends its
# values to be checked (streamlit.js).


@dataclass
class _Shown:
    value: Any
    """As the widget was last drawn."""
    sent_for: Input | None = None
    """The input in whose answer we last set the widget."""

    def send(self, key: str) -> None:
        st.session_state[key], self.sent_for = self.value, this_input()


def _shown(key: str) -> _Shown:
    shown: dict[str, _Shown] = st.session_state.setdefault("widgets_shown", {})
    return shown.setdefault(key, _Shown(None))


def show_value(key: str, value: Any) -> None:
    """Make the widget with this key, which is about to be drawn, show the value."""
    shown, given = _shown(key), this_input()
    shown.value = value
    # Streamlit sends a value only in the run that sets it. That run may ask for another and never reach the browser,
    # or reach it before the widget's code has loaded. The widget would then take its default, and report that.
    is_repeated = given is not None and (shown.sent_for is given or key not in given.drawn)
    # After a lost connection the browser has widgets that this session has not, and their values may be out of date.
    if key not in st.session_state and (given is None or key not in given.drawn):
        st.session_state[key] = value
    elif is_repeated or key not in st.session_state or st.session_state[key] != value:
        shown.send(key)


def is_visitors_change(key: str) -> bool:
    """In a widget's callback: did the visitor set this value? If not, the widget is put right."""
    if (given := this_input()) is None or key in given.moved:
        return True
    _shown(key).send(key)
    if given.is_check:  # A check draws nothing of its own accord.
        st.rerun()
    return False


# --- Tying a widget to a value that the caller holds.

OnChange = Callable[[Any], None]
ValueAt = Callable[[Sequence[float]], Any]
"""From the places of a slider's thumbs to its value."""


@dataclass(frozen=True)
class Followed:
    """An `OnChange` whose slider is also followed while it moves. `Live.edit` makes one."""

    save: OnChange
    follow: Callable[[str, ValueAt], None]

    def __call__(self, value: Any) -> None:
        self.save(value)


def converted(on_change: OnChange, convert: Callable[[Any], Any]) -> OnChange:
    """`on_change` for a widget that shows the value in another form, such as a share as a percentage."""

    def save(shown: Any) -> None:
        on_change(convert(shown))

    if not isinstance(on_change, Followed):
        return save
    return Followed(save, lambda key, value_at: on_change.follow(key, lambda at: convert(value_at(at))))


def showing(key: str, value: Any, on_change: OnChange, options: Sequence[Any] = ()) -> dict[str, Any]:
    """The arguments that make any widget show this value, and pass the user's next one to `on_change`.

    A `select_slider` that is followed needs its `options` too.
    """

    def pass_on() -> None:
        if is_visitors_change(key):
            on_change(st.session_state[key])

    show_value(key, value)
    if isinstance(on_change, Followed):
        on_change.follow(key, partial(_value_at, value, options))
    return {"key": key, "on_change": pass_on}


def _value_at(like: Any, options: Sequence[Any], at: Sequence[float]) -> Any:
    """What a slider that now shows `like` would pass on, if it were released with its thumbs at these places."""
    thumbs = like if isinstance(like, tuple) else (like,)
    is_slider = bool(options) or all(
        type(thumb) is not bool and isinstance(thumb, int | float) for thumb in thumbs
    )
    if not is_slider or len(at) != len(thumbs) or (options and not all(0 <= n < len(options) for n in at)):
        raise InputError("This control has no such value.")
    values = tuple(options[int(place)] if options else type(thumbs[0])(place) for place in sorted(at))
    return values if isinstance(like, tuple) else values[0]


# --- A parameter's numbers as a control shows them: shares as percentages, with their units.


def as_shown(declared: Parameter, number: float) -> float:
    """A share as a percentage; any other number as it is."""
    if declared.kind is Kind.WHOLE:
        return int(number)
    return float(f"{number * 100:.12g}") if declared.unit == SHARE else float(number)


def as_stored(declared: Parameter, shown: float) -> float:
    if declared.kind is Kind.WHOLE:
        return shown
    return float(f"{shown / 100 if declared.unit == SHARE else shown:.12g}")


def shown_unit(declared: Parameter) -> str:
    return {SHARE: "%", CALENDAR_YEAR: ""}.get(declared.unit, declared.unit)


def number_format(declared: Parameter, *shown: float) -> str:
    decimals = max(len(f"{number:.4f}".rstrip("0").partition(".")[2]) for number in shown)
    if declared.unit == SHARE:
        return f"%.{decimals}f%%"
    if declared.unit == TIMES:
        return f"×%.{decimals}f"
    unit = shown_unit(declared)
    return f"%,.{decimals}f {unit}" if unit else f"%.{decimals}f"


# --- Editable tables: lookups, monthly shares, values by year and dated spills.

Row = dict[str, Any]
# These cells hold text, since a table's own number cell drops a comma, so that 7,5 would become 75.
_FIGURES = ("size", "value")


def table_control(declared: Parameter, value: Any, *, key: str, on_change: OnChange) -> None:
    if declared.kind is Kind.SPILLS:
        rows = [{"year": spill.year, "month": MONTHS[spill.month - 1], "size": spill.size} for spill in value]
        columns = {
            "year": _year_column("Year"),
            "month": st.column_config.SelectboxColumn("Month", options=MONTHS, required=True, default="June"),
            "size": st.column_config.TextColumn("Size", required=True, default="1"),
        }
        _editor(rows, columns, key, lambda edited: on_change(_spills(edited)))
    elif isinstance(value, Schedule):
        rows = [{"year": year, "value": as_shown(declared, number)} for year, number in value.steps]
        columns = {
            "year": _year_column("Year" if declared.is_record else "From year"),
            "value": _value_column(declared),
        }

        def by_year(edited: list[Row]) -> None:
            # A year typed twice keeps its later row.
            on_change({row["year"]: _exact_value(declared, row["value"], value.values()) for row in edited})

        _editor(rows, columns, key, by_year)
    else:
        rows = [
            {"entry": entry, "value": as_shown(declared, number)}
            for entry, number in zip(declared.entries, value, strict=True)
        ]
        heading = "Month" if declared.entries == MONTHS else "Amount of fish"
        columns = {
            "entry": st.column_config.TextColumn(heading, disabled=True),
            "value": _value_column(declared),
        }

        def entries(edited: list[Row]) -> None:
            on_change([_exact_value(declared, row["value"], value) for row in edited])

        _editor(rows, columns, key, entries, num_rows="fixed")


def _exact_value(declared: Parameter, shown: float, held: Any) -> float:
    """An untouched cell keeps its exact value, such as 1/12."""
    return next(
        (number for number in held if as_shown(declared, number) == shown), as_stored(declared, shown)
    )


def _spills(rows: list[Row]) -> list[Spill]:
    return [Spill(row["year"], MONTHS.index(row["month"]) + 1, row["size"]) for row in rows]


def _year_column(label: str) -> Any:
    return st.column_config.NumberColumn(
        label, min_value=CALENDAR.low, max_value=CALENDAR.high, step=1, format="%d", required=True
    )


def _value_column(declared: Parameter) -> Any:
    unit = shown_unit(declared)
    return st.column_config.TextColumn(f"Value ({unit})" if unit else "Value", required=True)


def edited_rows(rows: list[Row], edits: dict[str, Any]) -> list[Row]:
    """The rows after a data editor's edits. An emptied cell keeps its value; a half-filled new row waits."""
    changed = {
        int(index): {column: cell for column, cell in cells.items() if cell is not None}
        for index, cells in edits["edited_rows"].items()
    }
    kept = [
        row | changed.get(index, {}) for index, row in enumerate(rows) if index not in edits["deleted_rows"]
    ]
    return [*kept, *edits["added_rows"]]


def with_numbers(row: Row) -> Row:
    """The row with its typed figures read as numbers, or `InputError`."""
    numbers = {}
    for column in set(_FIGURES).intersection(row):
        try:
            numbers[column] = float(without_commas(str(row[column]).strip("% ").replace("−", "-")))
        except InputError:
            raise
        except ValueError:
            raise InputError(f"“{row[column]}” is not a number.") from None
    return row | numbers


def _editor(
    rows: list[Row],
    columns: dict[str, Any],
    key: str,
    on_change: Callable[[list[Row]], None],
    num_rows: Any = "dynamic",
) -> None:
    # An editor holds its edits for ever, so each one that is handed on is followed by a fresh editor.
    editions = f"{key}:editions"
    editor_key = f"{key}:{st.session_state.get(editions, 0)}"

    def hand_on() -> None:
        edited = edited_rows(rows, st.session_state[editor_key])
        if all(row.get(column) is not None for row in edited for column in columns):
            st.session_state[editions] = st.session_state.get(editions, 0) + 1
            try:
                edited = [with_numbers(row) for row in edited]
            except InputError:
                with action():
                    raise
            on_change(edited)

    as_text = [row | {name: f"{row[name]:.12g}" for name in _FIGURES if name in row} for row in rows]
    table = pd.DataFrame(as_text, columns=list(columns)).astype(
        {column: "int64" if column == "year" else "str" for column in columns}
    )
    st.data_editor(
        table,
        column_config=columns,
        hide_index=True,
        num_rows=num_rows,
        height="content" if len(rows) <= len(MONTHS) else "auto",
        row_height=28,
        key=editor_key,
        on_change=hand_on,
    )


# --- A control for any parameter, made from its declaration.
#
# The value that the caller holds is the truth, and a widget only shows it. So a value beyond or between a slider's
# stops is never changed by being shown, and a refused edit springs back.

CAUTION_MARK = "⚠"
_ROUND_NUMBERS = (1, 1.5, 2, 3, 5, 7)


def parameter_control(
    declared: Parameter, value: Any, *, key: str, on_change: OnChange, label: str = "", tooltip: bool = True
) -> None:
    """Draw a control that shows `value` and passes each edit to `on_change`, which must validate it."""
    label, help = label or declared.label, explanation(declared) if tooltip else None
    if isinstance(value, Schedule) or declared.kind in (Kind.TABLE, Kind.SPILLS):
        st.markdown(label, help=help)
        table_control(declared, value, key=key, on_change=on_change)
    elif declared.kind is Kind.SWITCH:
        st.toggle(label, **showing(key, value, on_change), help=help)
    elif declared.kind is Kind.CHOICE:
        st.radio(
            label, declared.entries, format_func=declared.show, **showing(key, value, on_change), help=help
        )
    elif declared.kind is Kind.TEXT:
        st.text_input(label, max_chars=int(declared.valid.high), **showing(key, value, on_change), help=help)
    else:
        _slider(declared, value, label, key, on_change, help)


def basis_and_source(declared: Parameter) -> str:
    return " · ".join(filter(None, (declared.basis.capitalize(), declared.source)))


def caution_mark(caution: str) -> str:
    return f":orange[**{CAUTION_MARK} {caution}**]" if caution else ""


def explanation(declared: Parameter) -> str:
    """A control's tooltip."""
    facts = [declared.help, f"{basis_and_source(declared)}."]
    if declared.kind not in (Kind.TABLE, Kind.SPILLS):
        facts.append(f"Baseline: {plain(declared.show(declared.default))}.")
    return "  \n".join(filter(None, [*facts, *declared.known_ranges]))


def _slider(
    declared: Parameter, value: float, label: str, key: str, on_change: OnChange, help: str | None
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
            help=help,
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
        help=help,
    )


def _logarithmic_stops(low: float, high: float) -> Sequence[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    stops = (round(digit * 10**power) for power in powers for digit in _ROUND_NUMBERS)
    return [stop for stop in stops if low <= stop <= high]
