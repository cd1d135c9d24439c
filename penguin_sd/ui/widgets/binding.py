"""Tying a widget to a value that the caller holds."""

from collections.abc import Callable
from typing import Any

import streamlit as st

OnChange = Callable[[Any], None]


def showing(key: str, value: Any, on_change: OnChange) -> dict[str, Any]:
    """The arguments that make any widget show this value, and pass the user's next one to `on_change`."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: on_change(st.session_state[key])}
