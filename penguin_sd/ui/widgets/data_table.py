"""A sortable table whose own Download as CSV, and whose copied cells, never hold a formula."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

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
