"""Editable tables: lookups, monthly shares, values by year and dated spills."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from penguin_sd.model.declaration import CALENDAR, SPILL_SIZES, Kind, Parameter
from penguin_sd.model.values import Schedule, Spill
from penguin_sd.ui.widgets.binding import OnChange
from penguin_sd.ui.widgets.units import as_shown, as_stored, shown_unit
from penguin_sd.words import MONTHS

Row = dict[str, Any]


def table_control(declared: Parameter, value: Any, *, key: str, on_change: OnChange, disabled: bool) -> None:
    if declared.kind is Kind.SPILLS:
        rows = [{"year": spill.year, "month": MONTHS[spill.month - 1], "size": spill.size} for spill in value]
        columns = {
            "year": _year_column("Year"),
            "month": st.column_config.SelectboxColumn("Month", options=MONTHS, required=True, default="June"),
            "size": st.column_config.NumberColumn(
                "Size", min_value=SPILL_SIZES.low, max_value=SPILL_SIZES.high, required=True, default=1.0
            ),
        }
        _editor(rows, columns, key, disabled, lambda edited: on_change(_spills(edited)))
    elif isinstance(value, Schedule):
        rows = [{"year": year, "value": as_shown(declared, number)} for year, number in value.steps]
        columns = {
            "year": _year_column("Year" if declared.is_record else "From year"),
            "value": _value_column(declared),
        }

        def by_year(edited: list[Row]) -> None:
            # A year typed twice keeps its later row.
            on_change({row["year"]: _stored(declared, row["value"], value.values()) for row in edited})

        _editor(rows, columns, key, disabled, by_year)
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
            on_change([_stored(declared, row["value"], value) for row in edited])

        _editor(rows, columns, key, disabled, entries, num_rows="fixed")


def _stored(declared: Parameter, shown: float, held: Any) -> float:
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
    return st.column_config.NumberColumn(f"Value ({unit})" if unit else "Value", required=True)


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


def _editor(
    rows: list[Row],
    columns: dict[str, Any],
    key: str,
    disabled: bool,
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
            on_change(edited)

    types = {"year": "int64", "month": "str", "entry": "str", "size": "float64", "value": "float64"}
    table = pd.DataFrame(rows, columns=list(columns)).astype({column: types[column] for column in columns})
    st.data_editor(
        table,
        column_config=columns,
        hide_index=True,
        num_rows=num_rows,
        height="content" if len(rows) <= len(MONTHS) else "auto",
        row_height=28,
        disabled=disabled,
        key=editor_key,
        on_change=hand_on,
    )
