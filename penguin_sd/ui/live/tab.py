"""What one browser tab's page has declared, where its live socket can find it."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakValueDictionary

import streamlit as st

from penguin_sd.store import Workspace
from penguin_sd.ui.server.identity import visitor_workspace

Reply = dict[str, Any]

_TAB = "live_tab"


@dataclass(frozen=True)
class Watch:
    """Something to look at every few `seconds`. `news` gives what to tell the page, if anything."""

    news: Callable[[], Reply | None]
    seconds: float


@dataclass(eq=False)
class Tab:
    workspace: Workspace
    ticket: str = field(default_factory=lambda: secrets.token_urlsafe(16))
    previews: dict[str, Callable[[Sequence[float]], Reply]] = field(default_factory=dict)
    """For each slider, by its class in the page: from the places of its thumbs to what the page would show."""
    watches: dict[str, Watch] = field(default_factory=dict)


# Only the session holds a tab, so both go together.
_TABS: WeakValueDictionary[str, Tab] = WeakValueDictionary()


def this_tab() -> Tab:
    if _TAB not in st.session_state:
        tab = Tab(visitor_workspace())
        st.session_state[_TAB] = _TABS[tab.ticket] = tab
    found: Tab = st.session_state[_TAB]
    return found


def find_tab(ticket: str, workspace: Workspace) -> Tab | None:
    """The tab with this ticket, if it is this visitor's own."""
    tab = _TABS.get(ticket)
    return tab if tab and tab.workspace.id == workspace.id else None
