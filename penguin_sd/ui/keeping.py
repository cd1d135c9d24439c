"""Sharing a scenario by link, and downloading and restoring a workspace."""

from urllib.parse import urljoin

import streamlit as st

from penguin_sd.model.scenario import Scenario
from penguin_sd.store.links import pack_scenario, unpack_scenario

LINK_PARAMETER = "scenario"


def share_link(scenario: Scenario) -> str:
    """An address that opens a copy of the scenario. Raises `InputError` if it is too large for one."""
    return urljoin(
        st.context.url or "http://localhost:8501/", f"./?{LINK_PARAMETER}={pack_scenario(scenario)}"
    )


def scenario_from_link() -> Scenario | None:
    """The scenario in the address, once: it is taken out, so that a refresh does not undo later edits."""
    packed = st.query_params.pop(LINK_PARAMETER, None)
    return None if packed is None else unpack_scenario(packed)


def workspace_panel() -> None:
    """Download and restore."""
    st.caption("Your scenarios, edits and games are saved as you work.")
