"""A team's page: its own game and nothing else until the room ends, then the results."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape

import streamlit as st

from penguin_sd.game.rooms import PREDICTED_BIRDS, Question, Room, Stage, Team
from penguin_sd.game.rules import Turn
from penguin_sd.ui.game.parts import NextTurn
from penguin_sd.ui.game.play import play_view
from penguin_sd.ui.live import countdown, redraw_when
from penguin_sd.ui.server.guards import visitor_workspace
from penguin_sd.ui.text import plain, problems_shown
from penguin_sd.ui.workshop.entrance import other_rooms_button, rooms
from penguin_sd.ui.workshop.results import results_view
from penguin_sd.words import counted, whole, year_spans


def team_view(room: Room, team: Team) -> None:
    if room.has_ended:
        results_view(*rooms().results(visitor_workspace().id, room.code), team)
    else:
        _playing(room, team)
    other_rooms_button()


def _playing(room: Room, team: Team) -> None:
    workspace = visitor_workspace().id
    # One container, so that the turn keeps its place on the page as notices come and go.
    with st.container(gap="xxsmall"):
        who = f"Team **{plain(team.name)}** · room {room.code} · rejoin code **{team.rejoin_code}**"
        has_clock = _clock(room, team)
        has_notice = _notices(team)
        has_question = _question(room, team)
        # A phone has room for one line above the turn, so the team's name gives way to any other.
        is_named = not (has_clock or has_notice or has_question)
        if is_named:
            st.caption(who)

    def is_outdated() -> bool:
        seat = rooms().seat(workspace, room.code)
        return not (seat and seat.team) or _drawn_from(seat.room, seat.team) != _drawn_from(room, team)

    def play(played: int, turns: Sequence[Turn]) -> bool:
        nonlocal team
        if not rooms().play(workspace, room.code, played, turns):
            return False
        # A move that waits for the other teams is shown in place, so it is no news to this page.
        team = replace(team, game=team.game.after(turns))
        if is_outdated():
            st.rerun()
        return True

    play_view(NextTurn(team.game, play, f"team-{team.id}", room.held_at))
    st.caption(
        f"{f'{who}. ' * (not is_named)}Colony: {plain(room.colony, 60)}. Every team meets the same luck, and there is "
        "no going back. Note your rejoin code: it brings you back to this team from any browser."
    )
    redraw_when("room", is_outdated, differs_from=False)


def _drawn_from(room: Room, team: Team) -> object:
    """What the facilitator, the clock or other players can change. A redraw for a dealt event would betray it."""
    in_the_room = room.held_at, room.round_ends_at, room.has_ended, room.question
    return in_the_room, len(team.game.turns), team.game.pending, team.predictions


def _clock(room: Room, team: Team) -> bool:
    """Whether a round's clock is running for this team."""
    if room.round_ends_at is None or not (years := team.game.years_open(room.held_at)):
        return False
    due = year_spans(range(team.game.year, team.game.year + years))
    warning = team.game.absence_at(len(team.game.turns)).warning
    with st.container(key="team-clock"):
        countdown("round", room.round_ends_at, f"{{}} to play {due}, or {warning}")
    return True


def _notices(team: Team) -> bool:
    """Whether there was any to show."""
    game = team.game
    first = last = len(game.turns) - 1
    if last in team.missed:
        notice = game.absence_at(last).notice
        while first - 1 in team.missed and game.absence_at(first - 1).notice == notice:
            first -= 1
        years = year_spans(range(game.year_of_turn(first), game.year_of_turn(last) + 1))
        _note(f"Time ran out, so {notice} in {years}.")
    if game.is_over:
        st.success("You have played every year. The results appear here when the facilitator ends the game.")
    return last in team.missed or game.is_over


def _question(room: Room, team: Team) -> bool:
    """One slim line, if any: the question while it waits for this team, and then the team's own answer."""
    if (question := room.question) is None:
        return False
    game, made = team.game, team.prediction_for(question)
    if made and question.stage is Stage.REVEALED:
        answer = whole(question.answer_in(game))
        _note(f"January {question.year}: you predicted {whole(made.birds)}, and it was {answer}.")
    elif made and made.made_in == game.year:
        _note(f"You predict {counted(made.birds, room.setup.birds)} in January {question.year}.")
    elif made is None and question.is_open_to(game):
        # The form opens over the turn. Above it, it would push Play off a phone's screen.
        label = f"**Make your prediction for {question.year}**"
        with st.container(key="team-question"), st.popover(label, type="primary", width="stretch"):
            _prediction_form(room, team, question)
    else:
        return False
    return True


def _prediction_form(room: Room, team: Team, question: Question) -> None:
    with st.form(f"team-question-{question.id}", border=False), problems_shown():
        st.markdown(f"**{question.in_words(room.setup)}** You have {whole(team.game.final)} now.")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            predicted = st.number_input(
                "Your prediction",
                0,
                int(PREDICTED_BIRDS.high),
                None,
                key=f"team-prediction-{question.id}",
                placeholder="Your one prediction",
                label_visibility="collapsed",
            )
            pressed = st.form_submit_button("Predict", key="team-predict", type="primary")
        if pressed and predicted is None:
            st.error(f"Type a number of {room.setup.birds} first.")
        elif pressed and predicted is not None:
            rooms().predict(visitor_workspace().id, room.code, question.id, predicted)
            st.rerun()


def _note(words: str) -> None:
    """One slim line above a team's turn, which an alert would push off a phone's screen."""
    st.html(f'<p class="team-note" role="status">{escape(words)}</p>')
