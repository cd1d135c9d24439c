"""The pages, their groups, addresses and style sheets. An address is its file's name, and must never change."""

import os
from functools import cache
from pathlib import Path

import streamlit as st

from penguin_sd.datasets import SHIPPED
from penguin_sd.ui.streamlit_internals import Page, with_selectors

HOME = "decide"
GROUPS = {
    "Manage": {
        "decide": "Decide",
        "colonies": "Colonies",
        "game": "Game",
        "compare": "Compare",
        "workshop": "Workshop",
    },
    "Explore": {"parameters": "Parameters", "drivers": "Drivers", "your_data": "Your data"},
    "Evidence": {"how_it_works": "How it works", "checks": "Checks", "fishery_models": "Fishery models"},
}

_SHARED_SHEETS = ("style.css", "live/style.css")
_OWN_SHEETS = {
    "decide": ("decide/style.css",),
    "colonies": ("colonies/style.css",),
    "game": ("game/style.css",),
    "workshop": ("game/style.css", "workshop/style.css"),
}


@cache
def page_style(name: str) -> str:
    """All the style that a page has. Other pages' rules are left out, since a browser tries each at every drag."""
    paths = (Path(__file__).parent / sheet for sheet in (*_SHARED_SHEETS, *_OWN_SHEETS.get(name, ())))
    # On one line, since Streamlit searches every line of it at each run.
    return " ".join(with_selectors("".join(path.read_text(encoding="utf-8") for path in paths)).split())


@cache
def page_file(name: str) -> Path:
    """A page's path relative to main.py: Streamlit refuses a full path on a Windows network drive."""
    return Path(os.path.relpath(SHIPPED / "pages" / f"{name}.py", Path(__file__).resolve().parent))


def chosen_page() -> Page:
    """Draw the menu, and return the page that the visitor asked for."""
    menu = {
        group: [
            st.Page(
                page_file(name), title=title, url_path="home" if name == HOME else name, default=name == HOME
            )
            for name, title in titles.items()
        ]
        for group, titles in GROUPS.items()
    }
    # Streamlit gives the home page only the bare address.
    menu["Manage"].append(st.Page(lambda: None, title="Home", url_path=HOME, visibility="hidden"))
    page = st.navigation(menu, expanded=True)
    if page.url_path == HOME:
        st.switch_page(page_file(HOME), query_params=st.query_params.to_dict())
    return page


def link_to(name: str, label: str) -> None:
    """A link to another page, which keeps the visitor's session."""
    st.page_link(page_file(name), label=f":primary[{label} →]")


def go_to(name: str) -> None:
    st.switch_page(page_file(name))
