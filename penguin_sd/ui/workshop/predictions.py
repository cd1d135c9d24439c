"""Predictions: the facilitator's question, a team's answer, and the reveal."""

from collections.abc import Iterable, Sequence
from functools import partial

import streamlit as st

from penguin_sd.game.gain import birds_in
from penguin_sd.game.leaderboard import checked_predictions
from penguin_sd.game.predictions import PREDICTED_BIRDS, SUBJECTS, Question, Stage, verdict
from penguin_sd.game.rooms import Room, Team, all_have_reached
from penguin_sd.game.saved import AnyGame
from penguin_sd.game.story import story_of
from penguin_sd.store.room_desk import Desk
from penguin_sd.ui.server.identity import visitor_workspace
from penguin_sd.ui.text import plain, problems_shown
from penguin_sd.ui.widgets import charts
from penguin_sd.ui.workshop.figures import predictions_figure
from penguin_sd.ui.workshop.place import rooms
from penguin_sd.ui.workshop.wording import team_note
from penguin_sd.words import counted, whole


def question_controls(desk: Desk, room: Room, teams: Sequence[Team]) -> None:
    question = room.question
    if question is None:
        _ask(desk, room)
        return
    is_revealed = question.stage is Stage.REVEALED
    if not is_revealed and st.button(
        "Reveal the answer",
        key="desk-reveal",
        disabled=not all_have_reached(question.year, teams),
        help=f"Once every team has reached January {question.year}.",
    ):
        desk.reveal()
        st.rerun()
    if st.button("Back to the colonies" if is_revealed else "Withdraw the question", key="desk-put-away"):
        desk.put_away()
        st.rerun()


def _ask(desk: Desk, room: Room) -> None:
    setup = room.setup
    with st.popover("Ask for a prediction"):
        years = range(setup.start_year + 1, setup.end_year + 1)
        year = st.selectbox("About January", years, len(years) - 1, key=f"desk-question-year-{room.code}")
        wording = partial(str.format, birds=birds_in(setup.goal.measure), year="of that year")
        subject = st.radio(
            "Question", SUBJECTS, format_func=lambda one: wording(SUBJECTS[one]), key="desk-subject"
        )
        st.caption("Hold the room first, so that every team answers knowing the same years.")
        if st.button("Ask every team", key="desk-ask", type="primary"):
            desk.ask(subject, year)
            st.rerun()


def predictions_view(room: Room, question: Question, games: Iterable[tuple[Team, AnyGame]]) -> None:
    """Every team's prediction beside what happened. Each game must have reached the question's year."""
    measure, checked = room.setup.goal.measure, checked_predictions(question, games)
    st.subheader(question.in_words(measure), anchor=False)
    st.markdown(f"##### {plain(verdict(checked, measure))}", anchors=False)
    if checked:
        charts.show(
            predictions_figure(checked, measure),
            f"workshop-predictions-{question.id}",
            alt="Each team's prediction beside what happened",
        )


def team_question(room: Room, team: Team) -> None:
    """The question while it waits for this team, and then its own answer. It never stands in a turn's way."""
    if (question := room.question) is None:
        return
    game, made, measure = team.game, team.prediction_for(question), room.setup.goal.measure
    birds = birds_in(measure)
    if made and question.stage is Stage.REVEALED:
        answer = whole(question.answer_in(game))
        team_note(f"January {question.year}: you predicted {whole(made.birds)}, and it was {answer}.")
    elif made and made.made_in == game.year:
        team_note(f"You predict {counted(made.birds, birds)} in January {question.year}.")
    elif made is None and question.is_open_to(game):
        with st.form(f"team-question-{question.id}"):
            st.markdown(
                f"**{question.in_words(measure)}** You have {whole(story_of(game).counts(measure)[-1])} now."
            )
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
                st.error(f"Type a number of {birds} first.")
            elif pressed and predicted is not None:
                with problems_shown():
                    rooms().predict(visitor_workspace().id, room.code, question.id, predicted)
                    st.rerun()
