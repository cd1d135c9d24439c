"""The facilitator's page. It is made to be projected: it gives away no secret, and no team's future."""

import html
from collections.abc import Sequence
from functools import partial

import streamlit as st

from penguin_sd.game.leaderboard import leaderboard
from penguin_sd.game.rooms import Room, Team, grouped, years_all_have_played
from penguin_sd.game.rules import Game
from penguin_sd.game.story import story_of
from penguin_sd.model.results import noun
from penguin_sd.store.rooms import Desk, Seat
from penguin_sd.ui.live import Html, Part, Stack, Text, redraw_when, ticker
from penguin_sd.ui.text import plain, problems_shown
from penguin_sd.ui.widgets import charts
from penguin_sd.ui.workshop.figures import live_chart
from penguin_sd.ui.workshop.invitation import invitation
from penguin_sd.ui.workshop.place import (
    other_rooms_button,
    rooms,
    step_out,
    visitor,
)
from penguin_sd.ui.workshop.results import results_view, rules_in_words
from penguin_sd.words import counted

_PROGRESS_STYLE = f"""<style>
.team-progress {{display: grid; grid-template-columns: repeat(auto-fill, minmax(10rem, 1fr)); gap: .6rem 1.25rem}}
.team-progress p {{display: flex; justify-content: space-between; gap: .5rem; margin: 0; white-space: nowrap}}
.team-progress bdi {{font-weight: 600; overflow: hidden; text-overflow: ellipsis}}
.team-progress .track {{height: .4rem; background: {charts.translucent(charts.NEUTRAL, 0.3)}}}
.team-progress .track div {{height: 100%; background: {charts.PALETTE[0]}}}
</style>"""


def desk_view(key: str) -> None:
    desk = rooms().desk(key)
    room, teams = desk.view()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.title(plain(room.name), anchor=False, width="stretch")
        if not room.has_ended:
            with (
                st.container(horizontal=True, vertical_alignment="bottom", width="content"),
                problems_shown(),
            ):
                _controls(desk, room)
    if room.has_ended:
        results_view(leaderboard(room, teams))
    else:
        main, side = st.columns([7, 3], gap="medium")
        with side:
            invitation(room)
        with main:
            _live(desk, room)
    private = st.expander(
        "Key, rejoin codes and removals (keep off the projector)", key="desk-private", on_change="rerun"
    )
    if private.open:
        with private, problems_shown():
            _private(desk, room, teams)
            redraw_when("teams", lambda: [team.id for team in desk.view()[1]], [team.id for team in teams])
    other_rooms_button()


def progress_sentence(room: Room, teams: Sequence[Team]) -> str:
    hold = f" Play is held at January {room.held_at}." if room.held_at is not None else ""
    if not teams:
        return f"No team has joined yet.{hold}"
    slowest, fastest = min(team.game.year for team in teams), max(team.game.year for team in teams)
    who = f"{counted(len(teams), 'teams')} {'has' if len(teams) == 1 else 'have'}"
    if slowest == room.setup.end_year:
        return f"{who} finished. End the game to see the leaderboard."
    if fastest == room.setup.start_year:
        return f"{who} joined, and no year has been played yet.{hold}"
    furthest = "" if slowest == fastest else f"; the furthest is in {fastest}"
    return f"{who} reached {slowest}{furthest}.{hold}"


def _live(desk: Desk, room: Room) -> None:
    """The teams' progress, which keeps itself up to date. Only a change to the room draws the page again."""
    shown = st.container()
    ahead = st.toggle(
        "Show years that some teams have not played",
        key="desk-ahead",
        help="Leave it off on a projector: a team that is behind would see its luck coming.",
    )
    with shown:
        ticker("desk", lambda: _room_so_far(*desk.view(), ahead))
    seat = partial(rooms().seat, visitor().workspace, room.code)
    redraw_when("room", seat, differs_from=Seat(room, None, desk.key))


def _room_so_far(room: Room, teams: Sequence[Team], ahead: bool) -> Stack:
    parts: list[Part] = [
        Text(progress_sentence(room, teams), "headline"),
        Text(rules_in_words(room.setup), "caption"),
    ]
    if teams:
        years = room.setup.years if ahead else years_all_have_played(teams)
        colonies = [(team.name, _counts(team.game)[: years + 1]) for team in teams]
        items = "".join(_progress(team, counts) for team, (_, counts) in zip(teams, colonies, strict=True))
        parts += [
            live_chart(room.setup, colonies),
            Html(f'{_PROGRESS_STYLE}<div class="team-progress" role="list">{items}</div>'),
        ]
    return Stack(parts)


def _counts(game: Game) -> tuple[float, ...]:
    return story_of(game).counts(game.setup.goal.measure)


def _progress(team: Team, counts: Sequence[float]) -> str:
    game, name = team.game, html.escape(team.name)
    colony = counted(counts[-1], noun(game.setup.goal.measure))
    return (
        f'<div role="listitem"><p><bdi title="{name}">{name}</bdi> {"Finished" if game.is_over else game.year}</p>'
        f'<div class="track"><div style="width: {game.played / game.setup.years:.0%}"></div></div>'
        f"<small>{colony} in {game.setup.start_year + len(counts) - 1}</small></div>"
    )


def _controls(desk: Desk, room: Room) -> None:
    years = range(room.setup.start_year, room.setup.end_year)
    year = st.selectbox(
        "Hold everyone at",
        years,
        key=f"desk-year-{room.code}",
        width=150,
        help="Teams play up to this year's January, and wait. A team that is past it waits where it is.",
    )
    if st.button("Hold", key="desk-hold"):
        desk.hold(year)
        st.rerun()
    if st.button("Play on", key="desk-release", disabled=room.held_at is None):
        desk.hold(None)
        st.rerun()
    with st.popover("End the game"):
        st.markdown(
            "This shows everyone the leaderboard and the luck, and cannot be undone. "
            "A team that has not finished keeps its last choices for the remaining years."
        )
        if st.button("End it now", key="desk-end", type="primary"):
            desk.end()
            st.rerun()


def _private(desk: Desk, room: Room, teams: Sequence[Team]) -> None:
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
