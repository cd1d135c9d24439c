"""A team's page: its own game and nothing else until the room ends, then the results."""

from functools import partial

import streamlit as st

from penguin_sd.game.leaderboard import leaderboard
from penguin_sd.game.rooms import Room, Team
from penguin_sd.store.rooms import Seat
from penguin_sd.ui.game import debrief_view, play_view
from penguin_sd.ui.live import redraw_when
from penguin_sd.ui.server.identity import visitor_workspace
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets.tabs import page_tabs
from penguin_sd.ui.workshop.place import other_rooms_button, rooms
from penguin_sd.ui.workshop.results import results_view


def team_view(room: Room, team: Team) -> None:
    if room.has_ended:
        _after_the_end(room, team)
    else:
        _playing(room, team)
    other_rooms_button()


def _playing(room: Room, team: Team) -> None:
    workspace = visitor_workspace().id
    st.caption(f"Team **{plain(team.name)}** · room {room.code} · rejoin code **{team.rejoin_code}**")
    if team.game.is_over:
        st.success("You have played every year. The results appear here when the facilitator ends the game.")
    play_view(
        team.game, partial(rooms().play, workspace, room.code), key=f"team-{team.id}", held_at=room.held_at
    )
    st.caption(
        "Every team meets the same luck, and there is no going back. "
        "Note your rejoin code: it brings you back to this team from any browser."
    )
    # The facilitator, or a team-mate's browser, may change something.
    redraw_when("room", partial(rooms().seat, workspace, room.code), differs_from=Seat(room, team, None))


def _after_the_end(room: Room, team: Team) -> None:
    board = leaderboard(*rooms().results(visitor_workspace().id, room.code))
    own = next(standing for standing in board.standings if standing.team.id == team.id)
    st.caption(
        f"Team **{plain(team.name)}** · room {room.code} · place **{own.place} of {len(board.standings)}**"
    )
    everyone, ours = page_tabs(["The room", "Your team"], key="workshop-results")
    if ours.open:
        with ours:
            if not team.game.is_over:
                st.info(
                    f"The game ended while you were in {team.game.year}. Your last choices ran on from there."
                )
            debrief_view(own.game, key=f"team-{team.id}", reveal_seed=True)
    else:
        with everyone:
            results_view(board, team)
