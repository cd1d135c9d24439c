"""Which room a browser is looking at. The address holds the join code, and never a key."""

from typing import NoReturn

import streamlit as st

from penguin_sd.game.rooms import tidy_code
from penguin_sd.store import open_store
from penguin_sd.store.rate_limit import Visitor
from penguin_sd.store.rooms import Rooms, Seat
from penguin_sd.ui.server.identity import visitor_workspace

ROOM_PARAMETER = "room"

_AT_ENTRANCE, _LAST_SEAT = "workshop-at-entrance", "workshop-last-seat"


def rooms() -> Rooms:
    return open_store().rooms


def visitor() -> Visitor:
    address = st.context.ip_address
    return Visitor(visitor_workspace().id, address if isinstance(address, str) else None)


def code_in_address() -> str:
    return tidy_code(st.query_params.get(ROOM_PARAMETER, ""))


def current_seat() -> Seat | None:
    """This browser's seat in the room that the address names, or else in the room that it entered last."""
    code, was_in = code_in_address(), st.session_state.pop(_LAST_SEAT, None)
    if not code and st.session_state.get(_AT_ENTRANCE):
        return None
    seat = rooms().seat(visitor_workspace().id, code or was_in)
    if seat:
        st.session_state[_LAST_SEAT] = seat.room.code
    elif was_in and code in ("", was_in):
        st.warning("The facilitator has removed your team, or deleted its room.")
        st.session_state[_AT_ENTRANCE] = True
    return seat


def enter(code: str) -> NoReturn:
    st.session_state[_AT_ENTRANCE] = False
    st.query_params[ROOM_PARAMETER] = code
    st.rerun()


def step_out() -> NoReturn:
    """Go back to the entrance, keeping the seat."""
    st.session_state[_AT_ENTRANCE] = True
    st.session_state.pop(_LAST_SEAT, None)
    st.query_params.pop(ROOM_PARAMETER, None)
    st.rerun()


def other_rooms_button() -> None:
    if st.button("Join or open another room", key="workshop-other"):
        step_out()
