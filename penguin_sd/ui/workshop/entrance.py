"""Before a browser is in a room: join one, open one, or take one over with its key."""

import streamlit as st

from penguin_sd.files.mission_toml import ready_missions
from penguin_sd.game.missions.play import MissionSetup
from penguin_sd.game.rooms import MOST_NAME_LETTERS, MOST_TEAMS
from penguin_sd.game.saved import AnySetup
from penguin_sd.ui.game import setup_form
from penguin_sd.ui.game.missions import uploaded_mission
from penguin_sd.ui.text import plain, problems_shown
from penguin_sd.ui.widgets.tabs import page_tabs
from penguin_sd.ui.workshop.place import code_in_address, enter, rooms, visitor
from penguin_sd.words import counted

_FORM_WIDTH = 460
_OWN_MISSION, _FREE_PLAY = "Your own mission", "Free play"
_KINDS = ("A mission", _OWN_MISSION, _FREE_PLAY)


def entrance_view() -> None:
    st.title("Workshop", anchor=False)
    st.markdown(
        "Teams manage the same colony and meet the same luck, so only their decisions set them apart."
    )
    joining, opening, returning = page_tabs(
        ["Join a room", "Open a room", "Use a key"], key="workshop-entrance"
    )
    if opening.open:
        with opening:
            _open()
    elif returning.open:
        with returning:
            _take_over()
    else:
        with joining:
            _join()
    _own_rooms()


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


def _setup() -> AnySetup | None:
    """What the room is to play, or None while that has a problem."""
    kind = st.segmented_control(
        "The room plays", _KINDS, default=_KINDS[0], required=True, key="workshop-kind"
    )
    if kind == _FREE_PLAY:
        return setup_form(key="workshop-setup", offers_gain=True)
    if kind == _OWN_MISSION:
        mission = uploaded_mission(key="workshop-mission-file")
    else:
        ready = {one.title: one for one in ready_missions().values()}
        mission = ready[st.radio("Mission", ready, key="workshop-mission", horizontal=True)]
    if mission is None:
        return None
    st.container(border=True).markdown(
        f"**{plain(mission.title)}.** {plain(mission.story)}  \n:small[{plain(mission.world['colony.name'], 60)}, "
        f"{counted(mission.world['run.years'], 'years')}. Goal: {str(mission.goal).lower()}.]"
    )
    return MissionSetup(mission)


def _open() -> None:
    setup = _setup()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Room name", "Penguin workshop", MOST_NAME_LETTERS, "workshop-name", width=320)
        pressed = st.button("Open the room", key="workshop-open", type="primary", disabled=setup is None)
    st.caption(
        f"Up to {MOST_TEAMS} teams can join. The room's luck is drawn in secret: "
        "nobody sees it before the end, not even you."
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


def _own_rooms() -> None:
    if not (own := rooms().rooms_of(visitor().workspace)):
        return
    st.subheader("Your rooms", anchor=False)
    for room in own:
        label = f"{plain(room.name)} · {room.code} · {'ended' if room.has_ended else 'open'}"
        if st.button(label, key=f"workshop-enter-{room.code}"):
            enter(room.code)
