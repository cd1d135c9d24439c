"""The best plan beside the player's."""

from functools import partial

import streamlit as st

from penguin_sd.analysis.plans import best_plan
from penguin_sd.game.debrief import Debrief, Outcome, outcome_of
from penguin_sd.game.rules import Game
from penguin_sd.model.parameters import full_label
from penguin_sd.model.results import noun
from penguin_sd.ui.game.figures import decisions_figure
from penguin_sd.ui.jobs.long_job import long_job
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets import charts
from penguin_sd.words import chance, counted, percent, whole

_CHARTS_IN_A_ROW = 3
_AS_GOOD = 0.99


def beside_the_best_plan(game: Game, debrief: Debrief, key: str) -> Outcome | None:
    """How the best plan does with the game's luck; None until it is found.

    The search is not told the seed, so it has no hindsight, and all of a room's teams share one search.
    """
    setup = game.setup
    st.markdown("#### Your plan beside the best plan", anchors=False)
    question = (setup.scenario.with_values({"run.years": game.played}), setup.effort, setup.goal)
    plan = long_job("game_best_plan", question, partial(best_plan, *question))
    if plan is None:
        return None
    rival = Game(setup, plan.decisions)
    best = outcome_of(rival.scheduled(), setup.goal)
    st.markdown(f"{_gap(debrief, best)} **The best plan found:** {plain(plan.describe().lower())}.")
    _table(game, rival, debrief, best)
    _schedules(game, rival, key)
    st.caption(
        "The best plan had your budget and controls. It is the one found to end highest on average, "
        "is fixed in advance, and knew nothing of your luck. Its last years serve the final count alone, "
        "which is no way to run a real colony."
    )
    return best


def _gap(debrief: Debrief, best: Outcome) -> str:
    on_offer, birds = best.average - debrief.nothing.average, noun(debrief.goal.measure)
    if round(on_offer) <= 0:
        return f"No plan within the budget was found that adds {birds}."
    if debrief.skill >= _AS_GOOD * on_offer:
        return "**Your plan is as good as the best that the search found.**"
    if debrief.skill <= 0:
        return f"The best plan adds {counted(on_offer, birds)} on average; yours adds none."
    return (
        f"**You gained {percent(debrief.skill / on_offer)} of what the best plan gains,** "
        f"which is {counted(on_offer, birds)} on average."
    )


def _table(game: Game, rival: Game, debrief: Debrief, best: Outcome) -> None:
    birds = noun(debrief.goal.measure).capitalize()
    columns = {
        "Result": [
            f"{birds} with your luck",
            f"{birds} on average",
            "Futures above the goal",
            "Effort (points)",
            "Catch given up (tonnes)",
        ]
    }
    for name, outcome, effort in (
        ("You", debrief.yours, game.effort_spent),
        ("Best plan", best, rival.effort_spent),
        ("Doing nothing", debrief.nothing, ()),
    ):
        columns[name] = [
            whole(outcome.final),
            whole(outcome.average),
            chance(outcome.goal_chance),
            whole(sum(effort)),
            whole(outcome.catch_given_up_t),
        ]
    st.table(columns, border="horizontal", hide_index=True)


def _schedules(game: Game, rival: Game, key: str) -> None:
    controls = game.setup.controls
    for first in range(0, len(controls), _CHARTS_IN_A_ROW):
        row = controls[first : first + _CHARTS_IN_A_ROW]
        for column, control in zip(st.columns(_CHARTS_IN_A_ROW), row, strict=False):
            with column, st.container(gap=None):
                st.markdown(f"**{full_label(control)}**")
                charts.show(
                    decisions_figure(game, rival, control),
                    f"{key}-plans-{control}",
                    alt=f"{full_label(control)} in each year: your choice, and the best plan's",
                )
