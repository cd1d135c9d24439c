"""A game's choices as a player reads them, and the style of its views."""

from pathlib import Path

import streamlit as st

from penguin_sd.game.missions.options import ADULT_OUTBREAK, CHICK_OUTBREAK, SPILL
from penguin_sd.game.missions.play import MissionGame
from penguin_sd.game.saved import AnyGame
from penguin_sd.model.parameters import PARAMETERS, full_label
from penguin_sd.words import listed

EMERGENCY_NAMES = {
    SPILL: "oil spill",
    ADULT_OUTBREAK: "outbreak among the adults",
    CHICK_OUTBREAK: "outbreak among the chicks",
}
_STYLE = Path(__file__).with_name("style.css").read_text(encoding="utf-8")


def apply_game_style() -> None:
    st.html(f"<style>{_STYLE}</style>")


def choices_in_words(game: AnyGame, index: int) -> str:
    """Those of one year, counted from 0, to follow "You chose"."""
    if isinstance(game, MissionGame):
        made = [f"to {option.label.lower()}" for option in game.bought[index]]
    else:
        resting = game.setup.resting(game.years_played[index])
        made = [
            f"{full_label(control).lower()} {PARAMETERS[control].show(value)}"
            for control, value in game.decisions[index].items()
            if value != resting[control]
        ]
    return listed(made) or "to do nothing"
