"""A lone player's games: starting one, going back, saving it as a scenario, and finding earlier ones."""

from itertools import count

import streamlit as st

from penguin_sd.errors import InputError
from penguin_sd.game.rules import Choices, Game, GameSetup
from penguin_sd.game.story import story_of
from penguin_sd.model.results import noun
from penguin_sd.store import Workspace
from penguin_sd.store.games import StoredGame
from penguin_sd.ui.game.debrief import debrief_view
from penguin_sd.ui.game.play import play_view
from penguin_sd.ui.game.setup import setup_form
from penguin_sd.ui.game.turn import once_key, steady_buttons
from penguin_sd.ui.navigation import link_to
from penguin_sd.ui.text import plain, problems_shown
from penguin_sd.words import counted

_REOPENED = "reopened_game"
_SETTING_UP = "game-setting-up"
_TAKEN_BACK = "game-taken-back"


def game_from(stored: StoredGame) -> Game:
    return Game(GameSetup.from_dict(stored.setup), stored.turns)


def game_in_hand(own: Workspace) -> StoredGame | None:
    """The game started last, unless an earlier one was reopened since. None while one is being set up."""
    latest = own.games.current()
    if latest is None or st.session_state.get(_SETTING_UP):
        return None
    match own.recall(_REOPENED):
        case [reopened, latest.id]:
            return next((stored for stored in own.games.all() if stored.id == reopened), latest)
    return latest


def new_game_view(own: Workspace) -> None:
    opening = st.container()
    with st.container(border=True):
        setup = setup_form(key="game-setup")
    with opening:
        st.title("Game", anchor=False)
        st.subheader("Can you keep the colony going, a year at a time?", anchor=False)
        if setup:
            adults = counted(setup.scenario["colony.initial_adults"], "adults")
            st.markdown(
                f"You take over {plain(setup.scenario['colony.name'], 60)} in January {setup.start_year}, "
                f"with {adults}. Your goal: **{str(setup.goal).lower()} in {setup.end_year}**. "
                "Start now, or change the rules below first."
            )
        with st.container(horizontal=True):
            if st.button("Start the game", key="game-start", type="primary", disabled=not setup) and setup:
                _start(own, setup)
            if st.session_state.get(_SETTING_UP) and st.button("Back to my game", key="game-resume"):
                del st.session_state[_SETTING_UP]
                st.rerun()
    _earlier_games(own)


def _start(own: Workspace, setup: GameSetup) -> None:
    with problems_shown():
        own.games.start(setup.to_dict())
        st.session_state.pop(_SETTING_UP, None)
        st.rerun()


def solo_view(own: Workspace, stored: StoredGame) -> None:
    key, game = f"game-{stored.id}", None
    with problems_shown():
        game = game_from(stored)
    if game is None:
        _new_game_button()
    elif game.is_over:
        steady_buttons()
        debrief_view(game, key=key, reveal_seed=True, actions=lambda: _actions(own, stored, game, key))
    else:
        play_view(
            game,
            lambda played, turns: own.games.play(stored.id, played, turns),
            key=key,
            draft=_taken_back(stored),
            actions=lambda: _actions(own, stored, game, key),
        )


def _taken_back(stored: StoredGame) -> Choices | None:
    """After going back, the sliders show what was undone, ready to be changed."""
    game_id, turns = st.session_state.get(_TAKEN_BACK, (None, ()))
    return turns[-1] if game_id == stored.id and turns[:-1] == stored.turns else None


def _actions(own: Workspace, stored: StoredGame, game: Game, key: str) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        back = st.button("Go back a year", key=once_key(key, "back", game), disabled=not game.played)
        restart = st.button(
            "Restart",
            key=once_key(key, "restart", game),
            disabled=not game.played,
            help="With the same luck. This attempt is kept among your earlier games.",
        )
        _new_game_button()
        saving = st.popover(
            "Save as a scenario", key=f"{key}-saving", on_change="rerun", disabled=not game.played
        )
    if saving.open:
        with saving:
            _save(own, game, key)
    if back:
        with problems_shown():
            if own.games.go_back(stored.id, game.played):
                st.session_state[_TAKEN_BACK] = (stored.id, stored.turns)
            st.rerun()
    if restart:
        _start(own, game.setup)


def _new_game_button() -> None:
    if st.button("New game", key="game-new"):
        st.session_state[_SETTING_UP] = True
        st.rerun()


def _save(own: Workspace, game: Game, key: str) -> None:
    taken = {kept.scenario.name for kept in own.kept_scenarios()}
    free_name = next(name for number in count(1) if (name := f"My game {number}") not in taken)
    with st.form(f"{key}-save", border=False):
        name = st.text_input("Name", free_name, max_chars=200, key=f"{key}-name")
        st.caption("Keeps your decisions in the years played, to set beside other scenarios and export.")
        asked = st.form_submit_button("Save", type="primary", key=f"{key}-keep")
    if asked:
        with problems_shown():
            own.keep(game.as_scenario(name.strip()))
            st.success(f"Saved as {plain(name, 60)}.")
            link_to("compare", "Compare it")


def _earlier_games(own: Workspace) -> None:
    if own.games.current() is None:
        return
    listing = st.expander("Your earlier games", key="game-earlier", on_change="rerun")
    if not listing.open:
        return
    games = own.games.all()
    with listing:
        for stored in games:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(_summary(stored), width="stretch")
                if st.button("Open", key=f"game-{stored.id}-open"):
                    own.remember(_REOPENED, [stored.id, games[0].id])
                    st.session_state.pop(_SETTING_UP, None)
                    st.rerun()
                if st.button("Delete", key=f"game-{stored.id}-once-delete"):
                    own.games.delete(stored.id)
                    st.rerun()
    steady_buttons()


def _summary(stored: StoredGame) -> str:
    started = f"Started {stored.started_at.astimezone():%d %B %Y, %H:%M}"
    try:
        game = game_from(stored)
    except InputError as error:
        return f"{started}. {plain(str(error))}"
    measure = game.setup.goal.measure
    colony = counted(story_of(game).counts(measure)[-1], noun(measure))
    years = f"{game.played} of {counted(game.setup.years, 'years')}"
    return f"**{plain(game.setup.scenario.name, 60)}:** {colony} after {years}. {started}."
