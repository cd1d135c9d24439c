"""Sharing a scenario by link, and downloading and restoring a workspace."""

from datetime import date
from urllib.parse import urljoin, urlsplit

import streamlit as st

from penguin_sd.model.scenario import Scenario
from penguin_sd.store.backup import Restored, restore, workspace_file
from penguin_sd.store.links import pack_scenario, unpack_scenario
from penguin_sd.ui.server.identity import has_cookie, visitor_workspace
from penguin_sd.ui.widgets.text import problems_shown
from penguin_sd.words import listed

LINK_PARAMETER = "scenario"
THIS_COMPUTER = ("localhost", "127.0.0.1", "::1")

_RESTORED, _UPLOADS = "workspace-restored", "workspace-uploads"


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


def workspace_panel() -> None:
    """Download and restore."""
    workspace = visitor_workspace()
    if has_cookie():
        st.caption("Your scenarios, edits and games are saved as you work, for this browser.")
    else:
        st.warning("This browser keeps no cookie, so your work is lost at a refresh unless you download it.")
    st.download_button(
        "Download my workspace",
        lambda: workspace_file(workspace),
        f"penguin-workspace-{date.today()}.json",
        "application/json",
        key="workspace-download",
        on_click="ignore",
        width="stretch",
    )
    uploads = st.session_state.get(_UPLOADS, 0)
    upload = st.file_uploader(
        "Restore a workspace",
        "json",
        key=f"workspace-upload-{uploads}",
        help="Adds the file's scenarios, edits and games to yours. Nothing of yours is replaced.",
    )
    if upload is not None:
        with problems_shown():
            st.session_state[_RESTORED] = restore(workspace, upload.getvalue(), upload.name)
            # A new key empties the uploader, which would otherwise restore the file at every click.
            st.session_state[_UPLOADS] = uploads + 1
            st.rerun()
    if restored := st.session_state.pop(_RESTORED, None):
        st.success(_in_words(restored))


def _in_words(restored: Restored) -> str:
    counts = {"scenario": restored.scenarios, "game": restored.games, "edit": restored.edits}
    added = [f"{count} {thing}{'s' * (count != 1)}" for thing, count in counts.items() if count]
    return f"Restored {listed(added)}." if added else "Everything in that file is in your workspace already."
