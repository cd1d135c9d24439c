"""After the game: how it went, and how much of that was skill."""

import streamlit as st

from penguin_sd.game.debrief import debrief_of
from penguin_sd.game.rules import Game
from penguin_sd.game.story import story_of
from penguin_sd.ui import charts
from penguin_sd.ui.game import news
from penguin_sd.ui.game.figures import debrief_figure
from penguin_sd.ui.text import show_caveats


def debrief_view(game: Game, *, key: str, reveal_seed: bool = False) -> None:
    """Of the years played, which need not be all. The seed is shown only when asked for."""
    if not game.played:
        st.info("No year was played, so there is nothing to look back on.")
        return
    debrief = debrief_of(game)
    charts.show(debrief_figure(game, debrief, None), f"{key}-debrief")
    news.year_log(game, story_of(game).reports, key)
    show_caveats(game.scheduled())
