"""Small pieces that many pages show: tabs, sortable tables, downloads and the choice of measure."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from penguin_sd.analysis.goals import MEASURES
from penguin_sd.analysis.trials import usual_measure
from penguin_sd.model.simulation import OUTPUTS
from penguin_sd.ui.state.session import action, current_scenario, workspace
from penguin_sd.ui.streamlit_internals import PageTab
from penguin_sd.ui.widgets.controls import showing

# --- A page's tabs, all in view on a phone.


def page_tabs(labels: Sequence[str], key: str | None = None) -> Sequence[PageTab]:
    """Draw tabs. With a `key`, each says whether it is `open`, so that the others need not be drawn."""
    return st.tabs(labels, key=key, on_change="rerun" if key else "ignore")


def tabs_under_sliders(labels: Sequence[str], key: str) -> str:
    """Draw a row of choices, and return the chosen one. The browser would redraw `st.tabs` at every slider's move."""
    st.session_state.setdefault(key, labels[0])
    return str(
        st.segmented_control("More", labels, key=key, required=True, wrap=True, label_visibility="collapsed")
    )


# --- A sortable table whose own Download as CSV, and whose copied cells, never hold a formula.

# Where a semicolon separates cells, a spreadsheet starts a new one after it.
_FORMULA = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[\s\"]*[-=+@])")
_NUMBER = re.compile(r"[-+]?[\d.,]*(e[-+]?\d+)?%?")
_JOINER = "\u2060"


def never_a_formula(cell: Any) -> Any:
    """Text that a spreadsheet would calculate gets an invisible mark in front, which our readers drop."""
    return _FORMULA.sub(_JOINER, cell) if isinstance(cell, str) and not _NUMBER.fullmatch(cell) else cell


def data_table(table: pd.DataFrame | Mapping[str, Any], alt: str, **options: Any) -> Any:
    """Use this for every `st.dataframe`, whose `options` it takes. `alt` names it for a screen reader."""
    safe = pd.DataFrame(table).rename(columns=never_a_formula, index=never_a_formula)
    for place, kind in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            safe.isetitem(place, safe.iloc[:, place].map(never_a_formula).array)
    return st.dataframe(safe, **{"hide_index": True, "alt": alt, **options})


# --- A file to download.

_FILE_TYPES = {
    "csv": "text/csv",
    "html": "text/html",
    "json": "application/json",
    "mdl": "text/plain",
    "toml": "application/toml",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def download(label: str, make: Callable[[], str | bytes], file_name: str, key: str = "", **look: Any) -> None:
    """Draw a button that makes the file only when it is pressed, and does not redraw the page."""
    file_type = _FILE_TYPES[file_name.rpartition(".")[2]]
    st.download_button(label, make, file_name, file_type, key or None, on_click="ignore", **look)


# --- The choice between counting adults and breeding pairs.


def chosen_measure() -> str:
    """Adults or pairs, as the visitor last chose on any page; until then, what the colony was counted in."""
    remembered = workspace().recall("measure")
    return str(remembered) if remembered in MEASURES else usual_measure(current_scenario())


def measure_control() -> None:
    def remember(measure: str) -> None:
        with action():
            workspace().remember("measure", measure)

    st.segmented_control(
        "Count",
        MEASURES,
        format_func=lambda measure: OUTPUTS[measure].label,
        required=True,
        label_visibility="collapsed",
        **showing("measure", chosen_measure(), remember),
    )
