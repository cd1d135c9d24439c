"""Links that open a copy of a scenario, and the app's own address."""

from urllib.parse import urljoin, urlsplit

import streamlit as st

from penguin_sd.model.scenario import Scenario
from penguin_sd.store.links import pack_scenario, unpack_scenario

LINK_PARAMETER = "scenario"
THIS_COMPUTER = ("localhost", "127.0.0.1", "::1")


def own_addresses() -> list[str]:
    """The app's home page as others can reach it, the likeliest first. A workshop's host sees it as localhost."""
    seen = st.context.url
    home = urlsplit(urljoin(seen if isinstance(seen, str) else "http://localhost:8501/", "./"))
    if home.hostname in THIS_COMPUTER and st.get_option("server.address") in ("0.0.0.0", "::"):
        from penguin_sd.ui.server.network import local_addresses

        port = f":{home.port}" if home.port else ""
        if found := [home._replace(netloc=address + port).geturl() for address in local_addresses()]:
            return found
    return [home.geturl()]


def share_link(scenario: Scenario) -> str:
    """An address that opens a copy of the scenario. Raises `InputError` if it is too large for one."""
    return f"{own_addresses()[0]}?{LINK_PARAMETER}={pack_scenario(scenario)}"


def scenario_from_link() -> Scenario | None:
    """The scenario in the address, once: it is taken out, so that a refresh does not undo later edits."""
    packed = st.query_params.pop(LINK_PARAMETER, None)
    return None if packed is None else unpack_scenario(packed)
