"""The part of the desk that is kept off the projector: dealing events, looking ahead, keys and removals."""

from collections.abc import Sequence

import streamlit as st

from penguin_sd.game.dealt import EVENTS, Dealt
from penguin_sd.game.missions.options import SPILL
from penguin_sd.game.missions.play import MissionSetup
from penguin_sd.game.rooms import Room, Team, grouped
from penguin_sd.store.room_desk import Desk
from penguin_sd.ui.live import redraw_when, ticker
from penguin_sd.ui.text import plain, problems_shown
from penguin_sd.ui.workshop.place import step_out
from penguin_sd.ui.workshop.progress import room_so_far


def backstage(desk: Desk, room: Room, teams: Sequence[Team]) -> None:
    """Draw the facilitator's private panel. Nothing in it is sent to the browser while it is closed."""
    contents = "Key and rejoin codes" if room.has_ended else "Deal an event, key and rejoin codes"
    private = st.expander(f"{contents} (keep off the projector)", key="desk-private", on_change="rerun")
    if not private.open:
        return
    with private:
        if not room.has_ended:
            with problems_shown():
                _dealing(desk, room, teams)
            if st.toggle("Show years that some teams have not played", key="desk-ahead"):
                ticker("ahead", lambda: room_so_far(*desk.view(), ahead=True))
        with problems_shown():
            _keys_and_removals(desk, room, teams)
        redraw_when("teams", lambda: _drawn_from(*desk.view()), _drawn_from(room, teams))


def _drawn_from(room: Room, teams: Sequence[Team]) -> object:
    return [team.id for team in teams], [room.years_to_deal(event, teams) for event in EVENTS]


def _dealing(desk: Desk, room: Room, teams: Sequence[Team]) -> None:
    setup = room.setup
    event = st.radio("Deal to every team alike", EVENTS, format_func=EVENTS.__getitem__, key="desk-event")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        # Every year stays on offer, so that a team's move cannot change the choice under the facilitator's hand.
        year = st.selectbox(
            "In the year", range(setup.start_year, setup.end_year), None, key="desk-event-year", width=170
        )
        pressed = st.button("Deal it", key="desk-deal", disabled=year is None)
    years = room.years_to_deal(event, teams)
    note = f"It can be dealt from {years[0]} on." if years else "No year is left for it."
    if isinstance(setup, MissionSetup) and event == SPILL and not setup.mission.rules.responses_to(SPILL):
        note += " This mission has no response to a spill, so it strikes without stopping the year."
    st.caption(f"{note} No team is told before it gets there, and doing nothing meets it too.")
    for dealt in room.dealt:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{dealt.year}:** {EVENTS[dealt.event]}", width="content")
            may_go = dealt.year in room.years_to_deal(dealt.event, teams)
            if may_go and st.button("Take it back", key=f"desk-back-{dealt.year}-{dealt.event}"):
                desk.take_back(dealt)
                st.rerun()
    if pressed and year is not None:
        desk.deal(Dealt(year, event))
        st.rerun()


def _keys_and_removals(desk: Desk, room: Room, teams: Sequence[Team]) -> None:
    st.markdown("Whoever has this key can run the room. This browser remembers it; note it for any other.")
    st.code(grouped(desk.key), language=None, width="content", wrap_lines=True)
    if teams:
        st.markdown(
            "| Team | Rejoin code |\n|---|---|\n"
            + "\n".join(f"| {plain(team.name)} | {team.rejoin_code} |" for team in teams)
        )
    with st.container(horizontal=True):
        if not room.has_ended:
            label = "Close the room to new teams" if room.admits_teams else "Let new teams join again"
            if st.button(label, key=f"desk-admit-{room.admits_teams}"):
                desk.admit_teams(not room.admits_teams)
                st.rerun()
            with st.popover("Remove a team", disabled=not teams):
                names = {team.id: team.name for team in teams}
                team_id = st.selectbox("Team", names, None, names.__getitem__, key="desk-leaver")
                if (
                    st.button("Remove it and its game", key="desk-remove", disabled=team_id is None)
                    and team_id
                ):
                    desk.remove_team(team_id)
                    st.rerun()
        with st.popover("Delete the room"):
            st.markdown("Every team's game goes with it, for good.")
            if st.button("Delete it now", key="desk-delete"):
                desk.delete()
                step_out()
