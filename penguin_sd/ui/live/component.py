"""Putting the script, and a place for it to paint, on a page."""

import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from penguin_sd.errors import InputError
from penguin_sd.ui.live.tab import this_tab
from penguin_sd.ui.server.input_queue import CHECKER

STATIC = Path(__file__).parent / "static"
ADDRESS = "_live"
VERSION = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(STATIC.glob("*.js")))).hexdigest()[:12]
"""Part of each script's address, so that a browser can keep them for good."""

# Streamlit sends a component's script with every element, so this one only fetches the rest.
_LOADER = f"""const {{ mount }} = await import(new URL("{ADDRESS}/{VERSION}/main.js", location.href));
export default mount;"""


@cache
def _component() -> Any:
    return st.components.v2.component("penguin_sd_live", js=_LOADER, isolate_styles=False)


def mount(key: str, **data: Any) -> None:
    """`mount` in main.js gets the data. It may ask for the whole page to be drawn again."""
    callbacks = {"on_news_change": lambda: st.rerun()} if "watch" in data else {}
    _component()(key=f"live-{key}", data=data | {"key": key}, **callbacks)


@st.fragment
def load_script() -> None:
    """Every page needs this once. It is a fragment, so that a check of the browser's values runs nothing else."""
    ticket = ""
    with suppress(InputError):  # The page itself says what is wrong with the store.
        ticket = this_tab().ticket
    _component()(key=CHECKER, data={"ticket": ticket}, on_check_change=lambda: None)
