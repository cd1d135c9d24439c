"""Downloading and restoring a workspace."""

from datetime import date

import streamlit as st

from penguin_sd.store.backup import Restored, restore, workspace_file
from penguin_sd.ui.server.identity import has_cookie, visitor_workspace
from penguin_sd.ui.text import problems_shown
from penguin_sd.words import listed

_RESTORED, _UPLOADS = "workspace-restored", "workspace-uploads"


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
