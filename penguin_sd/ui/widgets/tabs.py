"""A page's tabs, all in view on a phone."""

from collections.abc import Sequence

import streamlit as st
from streamlit.elements.lib.mutable_tab_container import TabContainer

# Left to itself, Streamlit hides the tabs that do not fit behind a scroll that few visitors find.
_WRAPPED = '<style>[data-testid="stTabs"] [role="tablist"] { flex-wrap: wrap; row-gap: 0; }</style>'


def page_tabs(labels: Sequence[str], key: str | None = None) -> Sequence[TabContainer]:
    """Draw tabs. With a `key`, each says whether it is `open`, so that the others need not be drawn."""
    st.html(_WRAPPED)
    return st.tabs(labels, key=key, on_change="rerun" if key else "ignore")


def tabs_under_sliders(labels: Sequence[str], key: str) -> str:
    """Draw a row of choices, and return the chosen one. The browser would redraw `st.tabs` at every slider's move."""
    st.session_state.setdefault(key, labels[0])
    return str(
        st.segmented_control("More", labels, key=key, required=True, wrap=True, label_visibility="collapsed")
    )
