"""Showing a game of any kind, to a team or a lone player; and the Game page, with a lone player's games."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from penguin_sd.errors import InputError
from penguin_sd.files.mission_toml import ready_missions
from penguin_sd.game.free_play import FreeGame
from penguin_sd.game.missions.mission import RULES_NOTE
from penguin_sd.game.missions.play import MissionGame, MissionSetup
from penguin_sd.game.missions.worth import personal_bests
from penguin_sd.game.one_sea.play import SeaGame, SeaSetup
from penguin_sd.game.rules import Game, Setup, signed_percent
from penguin_sd.store import Workspace
from penguin_sd.store.workspace import StoredGame
from penguin_sd.ui.game.free_play import FREE_PLAY_VIEWS, setup_form
from penguin_sd.ui.game.missions import MISSION_VIEWS, missions_played, uploaded_mission
from penguin_sd.ui.game.one_sea import SEA_VIEWS
from penguin_sd.ui.game.parts import SETTING_UP, NextTurn, Views, new_game_button, start_game, year_log
from penguin_sd.ui.text import plain, problems_shown, show_caveats
from penguin_sd.words import counted, two_figures

_VIEWS: dict[type[Game], Views] = {FreeGame: FREE_PLAY_VIEWS, MissionGame: MISSION_VIEWS, SeaGame: SEA_VIEWS}


def play_view(turn: NextTurn, actions: Callable[[], None] = lambda: None) -> None:
    """Show a game and take its next turn. Neither the seed nor an unplayed year reaches the browser.

    `actions` draws the caller's own buttons, under the news. A game that is over is shown without controls, as for a
    team that waits for its room to end.
    """
    turn.note_a_late_click()
    views = _VIEWS[type(turn.game)]
    notes = views.turn(turn.game, turn)
    actions()
    if turn.game.played and views.tells_the_story:
        year_log(turn.game, turn.key)
    st.caption(notes)


def debrief_view(game: Game, key: str, actions: Callable[[], None] = lambda: None) -> None:
    """Look back on a game that is over. `actions` draws the caller's own buttons, under the chart."""
    views = _VIEWS[type(game)]
    note = views.debrief(game, key, actions)
    if views.tells_the_story:
        year_log(game, key)
    with st.expander("Before you rely on this"):
        show_caveats(game.as_played)
    st.caption(note)


# --- A lone player's games: starting one, playing it, and finding earlier ones.

_REOPENED = "reopened_game"
_CARDS_IN_A_ROW = 2


def game_in_hand(own: Workspace) -> StoredGame | None:
    """The game started last, unless an earlier one was reopened since. None while one is being set up."""
    latest = own.games.current()
    if latest is None or st.session_state.get(SETTING_UP):
        return None
    match own.recall(_REOPENED):
        case [reopened, latest.id]:
            return next((stored for stored in own.games.all() if stored.id == reopened), latest)
    return latest


def new_game_view(own: Workspace) -> None:
    st.title("Game", anchor=False)
    st.markdown(
        "**Can you save more penguins than doing nothing would?** Read each year's briefing, spend or save, "
        "and keep the fishery on side. A mission takes five to ten minutes, with new luck each time."
    )
    if st.session_state.get(SETTING_UP) and st.button("Back to my game", key="game-resume"):
        del st.session_state[SETTING_UP]
        st.rerun()
    _mission_cards()
    _card(SeaSetup(is_solo=True), "made for a workshop · here against four scripted teams", "sea")
    free_play = st.expander("Free play: any colony, with sliders", key="game-free-play", on_change="rerun")
    if free_play.open:
        with free_play:
            _free_play_form()
    with st.expander("Make your own mission"):
        setup = uploaded_mission(key="game-own-mission")
        if setup and st.button(f"Play {plain(setup.title)}", key="game-own-once-start", type="primary"):
            start_game(setup)
    _earlier_games(own)
    st.caption(RULES_NOTE)


def _mission_cards() -> None:
    """The ready missions, and any others that were played."""
    played, ready = missions_played(), ready_missions().values()
    bests, missions = (
        personal_bests(played),
        dict.fromkeys([*ready, *(game.setup.mission for game in played)]),
    )
    suggested = next((mission for mission in missions if mission not in bests), None)
    for number, mission in enumerate(missions):
        if number % _CARDS_IN_A_ROW == 0:
            columns = st.columns(_CARDS_IN_A_ROW)
        facts = f"goal {mission.goal.in_short}" + " · from your earlier games" * (mission not in ready)
        if best := bests.get(mission):
            facts += f" · **your best {signed_percent(best.gain)}**{' ✓' * best.goal_met}"
        with columns[number % _CARDS_IN_A_ROW]:
            _card(MissionSetup(mission), facts, f"mission-{number}", mission is suggested)


def _card(setup: Setup, facts: str, key: str, is_suggested: bool = False) -> None:
    with st.container(border=True, height="stretch", gap="xsmall"):
        st.markdown(f"#### {plain(setup.title)}", anchors=False)
        st.markdown(plain(setup.introduction))
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button(
                "Play", f"game-{key}-once-start", type="primary" if is_suggested else "secondary", width=90
            ):
                start_game(setup)
            st.markdown(f":small[{counted(setup.years, 'years')} · {facts}]")


def _free_play_form() -> None:
    if setup := setup_form(key="game-setup"):
        adults = counted(two_figures(setup.scenario["colony.initial_adults"]), "adults")
        st.markdown(
            f"You take over {plain(setup.scenario['colony.name'], 60)} in January {setup.start_year}, "
            f"with about {adults}. Your goal: **{setup.aim}**."
        )
    if st.button("Start the game", key="game-once-start", type="primary", disabled=not setup) and setup:
        start_game(setup)


def solo_view(own: Workspace, stored: StoredGame) -> None:
    key, game = f"game-{stored.id}", None
    with problems_shown():
        game = stored.opened()
    if game is None:
        new_game_button()
        return
    buttons = partial(_VIEWS[type(game)].solo_buttons, game, key, stored.id)
    if game.is_over:
        debrief_view(game, key, buttons)
    else:
        play_view(NextTurn(game, partial(own.games.play, stored.id), key), buttons)


def _earlier_games(own: Workspace) -> None:
    if own.games.current() is None:
        return
    listing = st.expander("Your earlier games", key="game-earlier", on_change="rerun")
    games = own.games.all() if listing.open else []
    for stored in games:
        with listing, st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(_summary(stored), width="stretch")
            if st.button("Open", key=f"game-{stored.id}-once-open"):
                own.remember(_REOPENED, [stored.id, games[0].id])
                st.session_state.pop(SETTING_UP, None)
                st.rerun()
            if st.button("Delete", key=f"game-{stored.id}-once-delete"):
                own.games.delete(stored.id)
                st.rerun()


def _summary(stored: StoredGame) -> str:
    started = f"Started {stored.started_at.astimezone():%d %B %Y, %H:%M}"
    try:
        game = stored.opened()
    except InputError as error:
        return f"{started}. {plain(str(error))}"
    years = f"{game.played} of {counted(game.setup.years, 'years')}"
    return f"**{plain(game.setup.title, 60)}:** {counted(game.final, game.setup.birds)} after {years}. {started}."
