"""The facilitator's desk: the projected part, and the part that is kept off the projector."""

import html
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from penguin_sd.game.one_sea.play import SeaSetup
from penguin_sd.game.one_sea.sea import Sea
from penguin_sd.game.rooms import ROUND_MINUTES, SUBJECTS, Room, Stage, Team, all_have_reached, grouped
from penguin_sd.game.rules import EVENTS, Dealt
from penguin_sd.reports.game import in_goals_terms, room_chart, team_curve, team_look
from penguin_sd.reports.one_sea import sea_news
from penguin_sd.store.rooms import Desk
from penguin_sd.ui.game.one_sea import sea_board
from penguin_sd.ui.live import Html, Part, Stack, Text, countdown, redraw_when, ticker
from penguin_sd.ui.text import plain, problems_shown
from penguin_sd.ui.workshop.entrance import invitation, other_rooms_button, rooms, rules_in_words, step_out
from penguin_sd.ui.workshop.results import predictions_view, results_view
from penguin_sd.words import counted

# --- The facilitator's page. It is made to be projected: it gives away no secret, and no team's future.


def desk_view(key: str) -> None:
    desk = rooms().desk(key)
    room, teams = desk.view()
    with st.container(horizontal=True, vertical_alignment="center", key="desk-title"):
        st.title(plain(room.name), anchor=False, width="stretch")
        if room.round_ends_at:
            with st.container(key="desk-clock", width=220):
                countdown("round", room.round_ends_at)
    if room.has_ended:
        results_view(room, teams)
    else:
        _under_way(desk, room, teams)
    _backstage(desk, room, teams)
    other_rooms_button()


def _under_way(desk: Desk, room: Room, teams: Sequence[Team]) -> None:
    controls = st.container(horizontal=True, gap="xsmall")
    with problems_shown(), controls:
        _pacing(desk, room)
        _questioning(desk, room, teams)
        with st.popover("End the game"):
            st.markdown(
                "This shows everyone the leaderboard and the luck, and cannot be undone. "
                f"In the years that are left, a team that has not finished {room.setup.absence.rule}."
            )
            _button("End it now", "end", desk.end, type="primary")
    # A team that joins late has the question's year ahead of it, so the answer is hidden again.
    if room.question and room.question.stage is Stage.REVEALED and _may_reveal(room, teams):
        predictions_view(room, room.question, teams)
    else:
        main, side = st.columns([8, 3], gap="medium")
        with side:
            invitation(room)
        with main:
            ticker("desk", lambda: _room_so_far(*desk.view()))
    redraw_when("room", lambda: _drawn_from(*desk.view()), differs_from=_drawn_from(room, teams))


def _may_reveal(room: Room, teams: Sequence[Team]) -> bool:
    return room.question is not None and all_have_reached(room.question.year, teams)


def _drawn_from(room: Room, teams: Sequence[Team]) -> object:
    """The teams' progress is painted in place. Only these draw the page again."""
    return room, _may_reveal(room, teams)


# --- The facilitator's controls for the room: timed rounds, holds and questions.

_USUAL_MINUTES = 2.0


def _button(label: str, key: str, act: Callable[..., None], *arguments: object, **look: Any) -> None:
    """A press calls `act` and draws the page again. It is no callback, since a restarted server drops the first."""
    if st.button(label, key=f"desk-{key}", **look):
        act(*arguments)
        st.rerun()


def _pacing(desk: Desk, room: Room) -> None:
    if room.round_ends_at:
        _button("Add a minute", "minute", desk.add_a_minute)
        _button(
            "Stop the clock", "stop", desk.stop_the_clock, help="Teams finish the round in their own time."
        )
    if isinstance(room.setup, SeaSetup):
        _shared_turn(desk, room, room.setup.sea)
        return
    _round(desk, room)
    # A popover stays open until its key changes.
    with st.popover("Hold", key=f"desk-holding-{room.held_at}"):
        years = range(room.setup.start_year, room.setup.end_year)
        year = st.selectbox("Hold everyone in January", years, key=f"desk-year-{room.code}")
        st.caption(
            "Teams play up to it in their own time, and wait. A team that is past it waits where it is."
        )
        _button("Hold there", "hold", desk.hold, year, type="primary")
    if room.held_at is not None:
        _button("Play on", "release", desk.hold, None, help="With no hold or clock.")


def _shared_turn(desk: Desk, room: Room, sea: Sea) -> None:
    """All teams play one turn at a time, which is settled as soon as the last has chosen."""
    if sea.year == room.setup.end_year:
        return
    if _is_paused(room, sea):
        _button(
            "Open the vote" if sea.is_voting else "Start the game", "release", desk.hold, None, type="primary"
        )
        return
    # The keys hold the turn, so that a second click cannot settle the next one too.
    turn = room.turns_settled
    give = partial(desk.time_the_turn, turn)
    if not room.round_ends_at:
        _button(f"Give them {_USUAL_MINUTES:g} minutes", f"{turn}-once-clock", give, _USUAL_MINUTES)
    missing = f"A team that has not chosen {room.setup.absence.rule}."
    _button("End the round", f"{turn}-once-settle", give, 0, help=missing)


def _is_paused(room: Room, sea: Sea) -> bool:
    return room.held_at is not None and room.held_at <= sea.year


def _round(desk: Desk, room: Room) -> None:
    years, minutes = st.session_state.get(last := f"desk-last-round-{room.code}", (1, _USUAL_MINUTES))
    label = "Next round" if room.round_ends_at else "Timed round"
    with st.popover(label, type="primary", key=f"desk-timing-{room.held_at}-{room.round_ends_at}"):
        with st.container(horizontal=True):
            years = st.number_input("Years to play", 1, room.setup.years, years, key="desk-round-years")
            least, most = ROUND_MINUTES.low, float(ROUND_MINUTES.high)
            minutes = st.number_input("Minutes", least, most, minutes, 0.5, "%g", key="desk-minutes")
        st.caption(
            "The years count from the furthest team. When time is up, a team that is still behind "
            f"{room.setup.absence.rule}. Then everyone waits for you."
        )
        if st.button("Start the clock", key="desk-round", type="primary"):
            desk.start_round(years, minutes)
            st.session_state[last] = years, minutes
            st.rerun()


def _questioning(desk: Desk, room: Room, teams: Sequence[Team]) -> None:
    setup, question = room.setup, room.question
    if question and question.stage is Stage.REVEALED:
        _button("Back to the colonies", "put-away", desk.put_away)
    elif question:
        when = f"Once every team has reached January {question.year}."
        _button("Reveal the answer", "reveal", desk.reveal, disabled=not _may_reveal(room, teams), help=when)
        _button("Withdraw the question", "put-away", desk.put_away)
    else:
        with st.popover("Ask for a prediction"):
            years = range(setup.start_year + 1, setup.end_year + 1)
            year = st.selectbox("About January", years, len(years) - 1, key=f"desk-question-year-{room.code}")
            worded = {
                one: words.format(birds=setup.birds, year="of that year") for one, words in SUBJECTS.items()
            }
            subject = st.radio("Question", worded, format_func=worded.__getitem__, key="desk-subject")
            if not isinstance(setup, SeaSetup):
                st.caption("Hold the room first, so that every team answers knowing the same years.")
            _button("Ask every team", "ask", desk.ask, subject, year, type="primary")


# --- How far a room's teams have got: the part of the desk that keeps itself up to date.

_MOST_TEAMS_WITH_COUNTS = 15
_CHART_HEIGHT = 240


def _room_so_far(room: Room, teams: Sequence[Team], ahead: bool = False) -> Stack:
    """The room's chart up to the slowest team's year. With `ahead` it goes further, and is not for a projector.

    It never says that a team is in an emergency, which the teams behind have yet to meet.
    """
    setup, played = room.setup, [team.game.played for team in teams]
    if isinstance(setup, SeaSetup):
        return _sea_so_far(room, setup.sea, teams)
    parts: list[Part] = [
        Text(_progress_sentence(room, teams), "headline"),
        Text(_answers_so_far(room, teams)),
        Text("" if min(played, default=0) else plain(setup.introduction)),
        Text(rules_in_words(setup), "caption"),
    ]
    if shown := (max if ahead else min)(played, default=0):
        curves = [
            team_curve(team.name, number, setup.start_year, in_goals_terms(team.game)[: shown + 1])
            for number, team in enumerate(teams)
        ]
        chart = room_chart(room, curves, setup.start_year + shown)
        title = chart.title + " (dotted: the goal)" * (not chart.legend)
        parts.append(replace(chart, title=title, height=_CHART_HEIGHT, phone_height=_CHART_HEIGHT))
    return Stack([*parts, Html(_progress_bars(teams, shown))])


def _sea_so_far(room: Room, sea: Sea, teams: Sequence[Team]) -> Stack:
    chosen = f"{sum(team.game.pending is not None for team in teams)} of {len(teams)}"
    if sea.year == room.setup.end_year:
        status = "**Ten years are played.** End the game to see who took what."
    elif sea.is_voting:
        votes = "Talk it over." if _is_paused(room, sea) else f"{chosen} have voted."
        status = f"**The council of {sea.year}:** what is the most that any fleet may fish for? {votes}"
    elif _is_paused(room, sea) and not sea.seasons:
        status = _progress_sentence(replace(room, held_at=None), teams)
    else:
        status = f"**{sea.year}, year {len(sea.seasons) + 1} of {room.setup.years}:** {chosen} have chosen their catch."
    news = plain(sea_news(sea) if sea.seasons else room.setup.introduction)
    above = Text(status, "headline"), Text(news), Text(_answers_so_far(room, teams))
    return Stack(
        [*above, *sea_board(sea, teams), Text("The stock, prices and fund are illustrative.", "caption")]
    )


def _progress_sentence(room: Room, teams: Sequence[Team]) -> str:
    is_held = room.held_at is not None and room.held_at < room.setup.end_year
    hold = f" Play is held at January {room.held_at}." * is_held
    if not teams:
        return f"No team has joined yet.{hold}"
    slowest, fastest = min(team.game.year for team in teams), max(team.game.year for team in teams)
    who = f"{counted(len(teams), 'teams')} {'has' if len(teams) == 1 else 'have'}"
    if slowest == room.setup.end_year:
        return f"{who} finished. End the game to see the leaderboard."
    if room.round_ends_at and room.held_at:
        there = sum(team.game.year >= room.held_at for team in teams)
        return (
            f"Play up to January {room.held_at}: {there} of {len(teams)} there so far. "
            f"A team that runs out of time {room.setup.absence.rule}."
        )
    if fastest == room.setup.start_year:
        return f"{who} joined, and no year has been played yet.{hold}"
    furthest = "" if slowest == fastest else f"; the furthest is in {fastest}"
    late = sum(slowest - 1 in team.years_out_of_time for team in teams)
    return f"{who} reached {slowest}{furthest}.{f' Time ran out for {late}.' * bool(late)}{hold}"


def _answers_so_far(room: Room, teams: Sequence[Team]) -> str:
    if room.question is None:
        return ""
    answered = sum(team.prediction_for(room.question) is not None for team in teams)
    return f"**{room.question.in_words(room.setup)}** Predictions so far: {answered} of {len(teams)}."


def _progress_bars(teams: Sequence[Team], years_shown: int) -> str:
    """HTML: each team's year and, if there is room, its colony after the years that may be shown."""
    items, is_crowded = [], len(teams) > _MOST_TEAMS_WITH_COUNTS
    for number, team in enumerate(teams):
        game, name, index = team.game, html.escape(team.name), min(years_shown, team.game.played)
        colony = f"<small>{counted(game.counts[index], game.setup.birds)} in {game.januaries[index]}</small>"
        bar = f"width: {game.played / game.setup.years:.0%}; background: {team_look(number)[0]}"
        items.append(
            f'<div role="listitem"><p><bdi title="{name}">{name}</bdi> {"Finished" if game.is_over else game.year}</p>'
            f'<div class="track"><div style="{bar}"></div></div>{colony * (not is_crowded)}</div>'
        )
    return f'<div class="team-progress{" many" * is_crowded}" role="list">{"".join(items)}</div>' * bool(
        teams
    )


# --- The part of the desk that is kept off the projector: dealing events, looking ahead, keys and removals.


def _backstage(desk: Desk, room: Room, teams: Sequence[Team]) -> None:
    """Draw the facilitator's private folds. Nothing in one is sent to the browser while it is closed."""
    is_open = False
    if not room.has_ended:
        can_be_ahead = not isinstance(room.setup, SeaSetup)
        dealing = st.expander(
            "Deal an event" + ", or look ahead" * can_be_ahead, key="desk-dealing", on_change="rerun"
        )
        if is_open := bool(dealing.open):
            with dealing:
                with problems_shown():
                    _dealing(desk, room, teams)
                if can_be_ahead and st.toggle("Show years that some teams have not played", key="desk-ahead"):
                    ticker("ahead", lambda: _room_so_far(*desk.view(), ahead=True))
    private = st.expander(
        "Key and rejoin codes (keep off the projector)", key="desk-private", on_change="rerun"
    )
    if private.open:
        with private, problems_shown():
            _keys_and_removals(desk, room, teams)
    if is_open or private.open:
        redraw_when("teams", lambda: _backstage_drawn_from(*desk.view()), _backstage_drawn_from(room, teams))


def _backstage_drawn_from(room: Room, teams: Sequence[Team]) -> object:
    return [team.id for team in teams], [room.years_to_deal(event, teams) for event in EVENTS]


def _dealing(desk: Desk, room: Room, teams: Sequence[Team]) -> None:
    setup = room.setup
    event = st.radio("Deal to every team alike", EVENTS, format_func=EVENTS.__getitem__, key="desk-event")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        # Every year stays on offer, so that a team's move cannot change the choice under the facilitator's hand.
        years = range(setup.start_year, setup.end_year)
        year = st.selectbox("In the year", years, None, key="desk-event-year", width=170)
        pressed = st.button("Deal it", key="desk-deal", disabled=year is None)
    years = room.years_to_deal(event, teams)
    note = f"It can be dealt from {years[0]} on." if years else "No year is left for it."
    st.caption(
        f"{note} {setup.dealing_note(event)} No team is told before it gets there, and doing nothing meets it too."
    )
    for dealt in room.dealt:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{dealt.year}:** {EVENTS[dealt.event]}", width="content")
            if dealt.year in room.years_to_deal(dealt.event, teams):
                _button("Take it back", f"back-{dealt.year}-{dealt.event}", desk.take_back, dealt)
    if pressed and year is not None:
        desk.deal(Dealt(year, event))
        st.rerun()


def _keys_and_removals(desk: Desk, room: Room, teams: Sequence[Team]) -> None:
    st.markdown("Whoever has this key can run the room. This browser remembers it; note it for any other.")
    st.code(grouped(desk.key), language=None, width="content", wrap_lines=True)
    if rows := "".join(f"\n| {plain(team.name)} | {team.rejoin_code} |" for team in teams):
        st.markdown(f"| Team | Rejoin code |\n|---|---|{rows}")
    with st.container(horizontal=True):
        if not room.has_ended:
            label = "Close the room to new teams" if room.admits_teams else "Let new teams join again"
            _button(label, f"admit-{room.admits_teams}", desk.admit_teams, not room.admits_teams)
            with st.popover("Remove a team", disabled=not teams):
                names = {team.id: team.name for team in teams}
                team_id = st.selectbox("Team", names, None, names.__getitem__, key="desk-leaver")
                _button(
                    "Remove it and its game", "remove", desk.remove_team, team_id, disabled=team_id is None
                )
        with st.popover("Delete the room"):
            st.markdown("Every team's game goes with it, for good.")
            if st.button("Delete it now", key="desk-delete"):
                desk.delete()
                step_out()
