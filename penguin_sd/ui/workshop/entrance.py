"""Getting into a room: its address, its invitation, and joining, opening or taking over one."""

from functools import lru_cache
from typing import NoReturn
from urllib.parse import urljoin, urlsplit

import streamlit as st

from penguin_sd.files.mission_toml import ready_missions
from penguin_sd.game.missions.play import MissionSetup
from penguin_sd.game.one_sea.play import ONE_SEA, SeaSetup
from penguin_sd.game.rooms import MOST_NAME_LETTERS, Room, tidy_code
from penguin_sd.game.rules import Setup
from penguin_sd.store import open_store
from penguin_sd.store.rooms import Rooms, Seat, Visitor
from penguin_sd.ui.game.free_play import setup_form
from penguin_sd.ui.game.missions import uploaded_mission
from penguin_sd.ui.game.parts import open_tab
from penguin_sd.ui.server.access import access_code, room_pass
from penguin_sd.ui.server.guards import visitor_workspace
from penguin_sd.ui.state.keeping import THIS_COMPUTER, own_addresses
from penguin_sd.ui.text import plain, problems_shown


def rules_in_words(setup: Setup) -> str:
    """Markdown that tells nothing of the future."""
    return " ".join(f"**{name}:** {plain(words)}." for name, words in setup.terms.items())


# --- Which room a browser is looking at. The address holds the join code, and never a key.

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


# --- How teams find a room: its address, join code and QR code.

_CODE_STYLE = "font-size: 2.75rem; letter-spacing: .08em; text-align: center; margin: 0; padding: 0"


@lru_cache(maxsize=16)
def qr_code(link: str) -> str:
    """As SVG, dark on white in either theme, since many cameras cannot read the reverse."""
    import segno

    return segno.make_qr(link, error="m").svg_data_uri(scale=8, light="white")


def invitation(room: Room) -> None:
    addresses = [urljoin(address, "workshop") for address in own_addresses()]
    address = addresses[0]
    with st.container(border=True, horizontal_alignment="center", gap="xsmall"):
        heading = st.container(gap=None)
        picture = st.empty()
        if len(addresses) > 1:
            address = st.selectbox("If phones cannot connect, try another address", addresses)
        heading.markdown(
            f"Open **{plain(address.removeprefix('http://'))}**  \nand enter this code, or scan",
            text_alignment="center",
        )
        heading.html(f'<h2 style="{_CODE_STYLE}">{room.code}</h2>')
        picture.image(
            qr_code(f"{address}?{ROOM_PARAMETER}={room.code}{room_pass(room.code)}"),
            width=220,
            alt="QR code to join the room",
        )
        if access_code():
            st.caption(
                "Scanning lets a team straight in. One that types the address also needs the access code."
            )
        if urlsplit(address).hostname in THIS_COMPUTER:
            st.caption(
                "Only this computer can open that address. For phones and other laptops, "
                "connect it to their network and start the app with `penguin-sd app --workshop`."
            )


# --- Before a browser is in a room: join one, open one, or take one over with its key.

_FORM_WIDTH = 460
_OWN_MISSION, _FREE_PLAY = "Your own mission", "Free play"
_KINDS = (ONE_SEA, "A mission", _OWN_MISSION, _FREE_PLAY)


def entrance_view() -> None:
    st.title("Workshop", anchor=False)
    st.markdown("Each team manages a colony. All meet the same luck, so only their decisions set them apart.")
    open_tab({"Join a room": _join, "Open a room": _open, "Use a key": _take_over}, "workshop-entrance")
    if own := rooms().rooms_of(visitor().workspace):
        st.subheader("Your rooms", anchor=False)
    for room in own:
        label = f"{plain(room.name)} · {room.code} · {'ended' if room.has_ended else 'open'}"
        if st.button(label, key=f"workshop-enter-{room.code}"):
            enter(room.code)


def _join() -> None:
    with st.form("workshop-join", border=False, width=_FORM_WIDTH):
        code = st.text_input("Join code", code_in_address(), key="workshop-code", autocomplete="off")
        name = st.text_input(
            "Team name", max_chars=MOST_NAME_LETTERS, key="workshop-team", autocomplete="off"
        )
        rejoin_code = st.text_input(
            "Rejoin code (only to return to your team)",
            key="workshop-rejoin",
            autocomplete="off",
            help="It is at the top of your team's page, and the facilitator can look it up.",
        )
        if st.form_submit_button("Join", key="workshop-join-button", type="primary", width="stretch"):
            with problems_shown():
                enter(rooms().join(visitor(), code, name, rejoin_code))


def _setup() -> Setup | None:
    """What the room is to play, or None while that has a problem."""
    kind = st.segmented_control(
        "The room plays", _KINDS, default=_KINDS[0], required=True, key="workshop-kind"
    )
    if kind == ONE_SEA:
        return SeaSetup()
    if kind == _FREE_PLAY:
        return setup_form(key="workshop-setup")
    if kind == _OWN_MISSION:
        return uploaded_mission(key="workshop-mission-file")
    ready = {one.title: one for one in ready_missions().values()}
    return MissionSetup(ready[st.radio("Mission", ready, key="workshop-mission", horizontal=True)])


def _open() -> None:
    if (setup := _setup()) and setup.introduction:
        st.container(border=True).markdown(f"{plain(setup.introduction)}  \n:small[{rules_in_words(setup)}]")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Room name", "Penguin workshop", MOST_NAME_LETTERS, "workshop-name", width=320)
        pressed = st.button("Open the room", key="workshop-open", type="primary", disabled=setup is None)
    st.caption(
        f"Up to {(setup or Setup).teams.high} teams can join. The room's luck is drawn in secret: "
        "nobody sees it before the end, not even you. You can rehearse alone on Game."
    )
    if pressed and setup:
        with problems_shown():
            room, _ = rooms().open(visitor().workspace, name, setup).view()
            enter(room.code)


def _take_over() -> None:
    with st.form("workshop-take-over", border=False, width=_FORM_WIDTH):
        key = st.text_input("Room key", type="password", key="workshop-key", autocomplete="off")
        st.caption(
            "A key lets this browser run a room that was opened in another. If it is lost, "
            "the person at the server can list it with `penguin-sd rooms`."
        )
        if st.form_submit_button("Run the room", key="workshop-key-button", type="primary", width="stretch"):
            with problems_shown():
                enter(rooms().take_over(visitor(), key))
