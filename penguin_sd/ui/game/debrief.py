"""After the game: how it went, and how much of that was skill."""

from collections.abc import Callable

import streamlit as st

from penguin_sd.analysis.goals import EFFORT_NOTE
from penguin_sd.game.debrief import OTHER_FUTURES, Debrief, debrief_of
from penguin_sd.game.rules import Game, points
from penguin_sd.game.story import story_of
from penguin_sd.model.parameters import full_label
from penguin_sd.ui import charts
from penguin_sd.ui.game import news
from penguin_sd.ui.game.best import beside_the_best_plan
from penguin_sd.ui.game.figures import debrief_figure
from penguin_sd.ui.game.wording import counted, noun
from penguin_sd.ui.text import show_caveats
from penguin_sd.words import chance, signed, whole


def debrief_view(
    game: Game, *, key: str, reveal_seed: bool = False, actions: Callable[[], None] | None = None
) -> None:
    """Of the years played, which need not be all. The seed is shown only when asked for.

    `actions` draws the caller's own buttons, under the chart.
    """
    if not game.played:
        st.info("No year was played, so there is nothing to look back on.")
        return
    debrief = debrief_of(game)
    _verdict(game, debrief)
    chart = st.container(gap=None)
    if actions:
        actions()
    luck, levers = st.columns(2, gap="large")
    with luck:
        _skill_or_luck(game, debrief)
    with levers:
        _earnings(debrief)
    with st.container():
        best = beside_the_best_plan(game, debrief, key)
    with chart:
        charts.show(
            debrief_figure(game, debrief, best),
            f"{key}-debrief",
            alt="Your colony in each January, beside doing nothing and the best plan with the same luck",
        )
        st.caption(
            f"Every line had your luck. The band holds 9 in 10 of {OTHER_FUTURES:,} other futures, "
            "each played with your decisions."
        )
    news.year_log(game, story_of(game).reports, key)
    show_caveats(game.scheduled())
    st.caption(
        EFFORT_NOTE + (f" This game's luck is the first future of seed {game.setup.seed}." * reveal_seed)
    )


def _verdict(game: Game, debrief: Debrief) -> None:
    goal, final, birds = debrief.goal, debrief.yours.final, noun(debrief.goal.measure)
    if game.is_over:
        verdict = "Goal met" if debrief.goal_met else "Goal missed"
    else:
        verdict = f"Stopped early, {'above' if debrief.goal_met else 'short of'} the goal"
    st.subheader(f"{verdict}: {counted(final, birds)} in January {game.year}", anchor=False)
    aim = f"The goal was to {str(goal).lower()} in {game.setup.end_year}."
    if not game.controls_used:
        st.markdown(f"{aim} You did nothing, so this is where luck alone took the colony.")
        return
    gain = round(final) - round(debrief.nothing.final)
    price = f"{points(sum(game.effort_spent))} of effort"
    if debrief.yours.catch_given_up_t:
        price += f" and {whole(debrief.yours.catch_given_up_t)} tonnes of catch given up"
    st.markdown(
        f"{aim} Doing nothing with the same luck ends at {whole(debrief.nothing.final)}, so **your decisions "
        f"{'earned' if gain >= 0 else 'lost'} {counted(abs(gain), birds)}**, for {price}."
    )


def _skill_or_luck(game: Game, debrief: Debrief) -> None:
    yours, nothing, birds = debrief.yours, debrief.nothing, noun(debrief.goal.measure)
    st.markdown("#### Skill or luck?", anchors=False)
    if not game.setup.scenario["run.random"]:
        st.markdown("Chance events are switched off in this scenario, so luck played no part.")
        return
    share = debrief.luckier_than
    luck = (
        "You were lucky"
        if share > 2 / 3
        else "You were unlucky"
        if share < 1 / 3
        else "Your luck was ordinary"
    )
    place = f"lower in {chance(share)}" if share >= 0.5 else f"higher in {chance(1 - share)}"
    st.markdown(
        f"**{luck}.** We played your decisions in {OTHER_FUTURES:,} other futures, and they ended {place}. "
        f"They end above the goal in **{chance(yours.goal_chance)}**; doing nothing does in "
        f"{chance(nothing.goal_chance)}."
    )
    # Differences of rounded counts, so that the column adds up as it is printed.
    idle, usual, final = round(nothing.average), round(yours.average), round(yours.final)
    rows = {
        "Doing nothing, on average": whole(idle),
        "Skill: what your decisions add on average": signed(usual - idle),
        "Luck: your future against the average": signed(final - usual),
        "**Your colony**": f"**{whole(final)}**",
    }
    st.table(
        {"Where your result came from": list(rows), birds.capitalize(): list(rows.values())},
        border="horizontal",
        hide_index=True,
    )


def _earnings(debrief: Debrief) -> None:
    st.markdown("#### What each lever earned", anchors=False)
    if not debrief.earnings:
        st.markdown("You pulled no lever.")
        return
    ranked = sorted(debrief.earnings, key=lambda earning: -earning.on_average)
    birds, top = noun(debrief.goal.measure), ranked[0]
    if round(top.on_average) > 0:
        most = " the most" if len(ranked) > 1 else ""
        st.markdown(
            f"**{full_label(top.control)}** earned{most}: {counted(top.on_average, birds)} on average."
        )
    else:
        st.markdown(f"None of your choices added {birds} on average.")
    st.table(
        {
            "Lever": [full_label(earning.control) for earning in ranked],
            "With your luck": [signed(earning.with_your_luck) for earning in ranked],
            "On average": [signed(earning.on_average) for earning in ranked],
            "Effort": [points(earning.effort) for earning in ranked],
        },
        border="horizontal",
        hide_index=True,
    )
    st.caption(f"In {birds} at the end. What levers earn by working together is shared out among them.")
