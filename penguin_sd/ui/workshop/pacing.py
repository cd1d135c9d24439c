"""The facilitator's controls for the room's pace: timed rounds and holds."""

import streamlit as st

from penguin_sd.game.rooms import ROUND_MINUTES, Room
from penguin_sd.store.room_desk import Desk

_USUAL_MINUTES = 2.0


def pacing_controls(desk: Desk, room: Room) -> None:
    if room.round_ends_at:
        if st.button("Add a minute", key="desk-minute"):
            desk.add_a_minute()
            st.rerun()
        if st.button("Stop the clock", key="desk-stop", help="Teams finish the round in their own time."):
            desk.stop_the_clock()
            st.rerun()
    _round(desk, room)
    # A popover stays open until its key changes.
    with st.popover("Hold", key=f"desk-holding-{room.held_at}"):
        year = st.selectbox(
            "Hold everyone in January",
            range(room.setup.start_year, room.setup.end_year),
            key=f"desk-year-{room.code}",
        )
        st.caption(
            "Teams play up to it in their own time, and wait. A team that is past it waits where it is."
        )
        if st.button("Hold there", key="desk-hold", type="primary"):
            desk.hold(year)
            st.rerun()
    if room.held_at is not None and st.button("Play on", key="desk-release", help="With no hold or clock."):
        desk.hold(None)
        st.rerun()


def _round(desk: Desk, room: Room) -> None:
    years, minutes = st.session_state.get(last := f"desk-last-round-{room.code}", (1, _USUAL_MINUTES))
    label = "Next round" if room.round_ends_at else "Timed round"
    with st.popover(label, type="primary", key=f"desk-timing-{room.held_at}-{room.round_ends_at}"):
        with st.container(horizontal=True):
            years = st.number_input("Years to play", 1, room.setup.years, years, key="desk-round-years")
            minutes = st.number_input(
                "Minutes",
                ROUND_MINUTES.low,
                float(ROUND_MINUTES.high),
                minutes,
                0.5,
                "%g",
                key="desk-minutes",
            )
        st.caption(
            "The years count from the furthest team. When time is up, a team that is still behind "
            f"{room.absent_play}. Then everyone waits for you."
        )
        if st.button("Start the clock", key="desk-round", type="primary"):
            desk.start_round(years, minutes)
            st.session_state[last] = years, minutes
            st.rerun()
