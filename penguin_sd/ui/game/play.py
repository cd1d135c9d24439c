"""A game under way: where the colony stands, the turn's controls, and what the last turn brought."""

from collections.abc import Callable

import streamlit as st

from penguin_sd.game.rules import Choices, Game
from penguin_sd.game.story import Story, story_of
from penguin_sd.model.parameters import CLOSURE
from penguin_sd.model.results import noun
from penguin_sd.ui.game import news, turn
from penguin_sd.ui.game.figures import colony_figure
from penguin_sd.ui.widgets import charts
from penguin_sd.words import counted, signed


def play_view(
    game: Game,
    on_play: turn.OnPlay,
    *,
    key: str,
    held_at: int | None = None,
    draft: Choices | None = None,
    actions: Callable[[], None] | None = None,
) -> None:
    """Show a game and take its next turn. Neither the seed nor an unplayed year reaches the browser.

    `on_play(played, turns)` stores the turn, and returns False if the game has moved since; the page then
    runs again. It may raise `InputError`. `key` must differ between games. With `held_at`, play stops in
    that year's January. `draft` sets the sliders, which otherwise show last year's choices.
    `actions` draws the caller's own buttons, under the news.
    A game that is over is shown without controls, as for a team that waits for its room to end.
    """
    if turn.came_too_late(key, game):
        st.toast("That year had been played already, perhaps in another tab. This is the game as it stands.")
    story = story_of(game)
    last_turn = story.reports[-turn.years_in_last_turn(key, game) :]
    standing = st.container(gap="xxsmall")
    chart, controls = (st.container(), None) if game.is_over else st.columns([3, 2])
    # The controls come first, so that a click is stored before any time goes on a chart that it outdates.
    if controls:
        with controls, st.container(gap="xsmall"):
            turn.turn_controls(game, on_play, key, held_at, draft)
    with standing:
        _standing(game, story, len(last_turn))
    with chart, st.container(gap=None):
        charts.show(
            colony_figure(game), f"{key}-colony", alt="Your colony in each January so far, and the goal"
        )
        marked = any(event.is_blow for report in story.reports for event in report.events)
        st.caption(f"One possible future, not a forecast.{' ✕ is a year with a blow.' * marked}")
    with st.container(border=True):
        if not last_turn:
            st.markdown(
                "**How to play.** Set the sliders, then play the year and read here what happened. "
                "You cannot afford everything, and a closure costs the fishery its catch. "
                "Weather, oil, fish and predators are down to luck. Chicks take two years to become adults, "
                "so help is slow to show."
            )
        elif len(last_turn) == 1:
            news.year_in_full(last_turn[0])
        else:
            news.years_in_brief(game, last_turn)
    if actions:
        actions()
    if game.played > 1:
        news.year_log(game, story.reports, key)
    st.caption(turn.rules_note(game))
    turn.steady_buttons()


def _standing(game: Game, story: Story, years_back: int) -> None:
    goal, left = game.setup.goal, game.setup.years - game.played
    counts = story.counts(goal.measure)
    change = f" ({signed(round(counts[-1]) - round(counts[-1 - years_back]))})" if years_back else ""
    colony = counted(counts[-1], noun(goal.measure))
    st.subheader(f"January {game.year}: {colony}{change}", anchor=False)
    to_go = f"{counted(left, 'years')} to go" if left else "all years played"
    may_close = CLOSURE in game.setup.controls
    catch = f" Catch given up so far: {counted(story.catch_given_up_t, 'tonnes')}." * may_close
    st.markdown(f"**Goal:** {str(goal).lower()} in {game.setup.end_year}; {to_go}.{catch}")
