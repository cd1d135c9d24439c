"""The facilitator's page. It is made to be projected: it gives away no secret, and no team's future."""

from collections.abc import Sequence

import streamlit as st

from penguin_sd.game.leaderboard import leaderboard
from penguin_sd.game.predictions import Stage
from penguin_sd.game.rooms import Room, Team, all_have_reached
from penguin_sd.store.room_desk import Desk
from penguin_sd.ui.live import countdown, redraw_when, ticker
from penguin_sd.ui.text import plain, problems_shown
from penguin_sd.ui.workshop.backstage import backstage
from penguin_sd.ui.workshop.invitation import invitation
from penguin_sd.ui.workshop.pacing import pacing_controls
from penguin_sd.ui.workshop.place import other_rooms_button, rooms
from penguin_sd.ui.workshop.predictions import predictions_view, question_controls
from penguin_sd.ui.workshop.progress import room_so_far
from penguin_sd.ui.workshop.results import results_view
from penguin_sd.ui.workshop.wording import apply_room_style


def desk_view(key: str) -> None:
    desk = rooms().desk(key)
    room, teams = desk.view()
    apply_room_style()
    with st.container(horizontal=True, vertical_alignment="center", key="desk-title"):
        st.title(plain(room.name), anchor=False, width="stretch")
        if room.round_ends_at:
            with st.container(key="desk-clock", width=220):
                countdown("round", room.round_ends_at)
    if room.has_ended:
        results_view(leaderboard(room, teams))
    else:
        _under_way(desk, room, teams)
    backstage(desk, room, teams)
    other_rooms_button()


def _under_way(desk: Desk, room: Room, teams: Sequence[Team]) -> None:
    controls = st.container(horizontal=True, gap="xsmall")
    with problems_shown(), controls:
        pacing_controls(desk, room)
        question_controls(desk, room, teams)
        _end_button(desk, room)
    # A team that joins late has the question's year ahead of it, so the answer is hidden again.
    if room.question and room.question.stage is Stage.REVEALED and _may_reveal(room, teams):
        predictions_view(room, room.question, [(team, team.game) for team in teams])
    else:
        main, side = st.columns([8, 3], gap="medium")
        with side:
            invitation(room)
        with main:
            ticker("desk", lambda: room_so_far(*desk.view()))
    redraw_when("room", lambda: _drawn_from(*desk.view()), differs_from=_drawn_from(room, teams))


def _may_reveal(room: Room, teams: Sequence[Team]) -> bool:
    return room.question is not None and all_have_reached(room.question.year, teams)


def _drawn_from(room: Room, teams: Sequence[Team]) -> object:
    """The teams' progress is painted in place. Only these draw the page again."""
    return room, _may_reveal(room, teams)


def _end_button(desk: Desk, room: Room) -> None:
    with st.popover("End the game"):
        st.markdown(
            "This shows everyone the leaderboard and the luck, and cannot be undone. "
            f"In the years that are left, a team that has not finished {room.absent_play}."
        )
        if st.button("End it now", key="desk-end", type="primary"):
            desk.end()
            st.rerun()
