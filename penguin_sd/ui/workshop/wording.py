"""A room's rules as its pages state them, and their style."""

from html import escape
from pathlib import Path

import streamlit as st

from penguin_sd.analysis.effort import points
from penguin_sd.game.missions.play import MissionSetup
from penguin_sd.game.rooms import Room
from penguin_sd.model.parameters import full_label
from penguin_sd.ui.text import plain
from penguin_sd.words import listed

_STYLE = Path(__file__).with_name("style.css").read_text(encoding="utf-8")


def apply_room_style() -> None:
    st.html(f"<style>{_STYLE}</style>")


def team_note(words: str) -> None:
    """One slim line above a team's turn, which an alert would push off a phone's screen."""
    st.html(f'<p class="team-note" role="status">{escape(words)}</p>')


def rules_in_words(room: Room) -> str:
    """Markdown that tells nothing of the future."""
    setup = room.setup
    aim = f"**Colony:** {plain(room.colony, 60)}. **Goal:** {str(setup.goal).lower()} in {setup.end_year}."
    if isinstance(setup, MissionSetup):
        return f"**Mission:** {plain(setup.mission.title)}. {aim} The fund and goodwill are illustrative."
    costs = [f"{full_label(control).lower()} ({cost:g})" for control, cost in setup.effort.costs.items()]
    return f"{aim} **Budget:** {points(setup.effort.budget)} a year (illustrative), for {listed(costs)}."
