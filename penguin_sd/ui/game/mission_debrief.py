"""After a mission: the score, the decisions that mattered most, and the warden's play beside the player's."""

from collections.abc import Callable

import streamlit as st

from penguin_sd.analysis.effort import points
from penguin_sd.game.gain import signed_percent
from penguin_sd.game.missions.briefing import WARNING
from penguin_sd.game.missions.debrief import Decision, MissionDebrief, Score, mission_debrief
from penguin_sd.game.missions.mission import RULES_NOTE
from penguin_sd.game.missions.options import Option
from penguin_sd.game.missions.play import MissionGame
from penguin_sd.game.missions.warden import WARDENS_RULE
from penguin_sd.ui.game.figures import mission_figure
from penguin_sd.ui.game.picture import colony_picture
from penguin_sd.ui.game.wording import EMERGENCY_NAMES
from penguin_sd.ui.widgets import charts
from penguin_sd.words import counted, estimate, whole

_STARS = ("Met the goal", "Met it with the fishery on side", "Matched the warden")


def mission_debrief_view(game: MissionGame, key: str, actions: Callable[[], None] | None) -> str:
    """Draw the debrief. Gives the small print, for the foot of the page."""
    debrief = mission_debrief(game)
    _verdict(debrief)
    colony, lessons = st.columns(2, gap="medium")
    with colony, st.container(gap="xsmall"):
        st.html(colony_picture(game))
        if actions:
            actions()
    with lessons, st.container(gap="xsmall"):
        st.markdown("#### The decisions that mattered most", anchors=False)
        named = [f"1. {_in_words(decision)}" for decision in debrief.mattered_most]
        st.markdown("\n".join(named) or "No decision of yours or of the warden's changed the count.")
        st.markdown(_lesson(debrief))
    st.markdown("#### You beside the warden", anchors=False)
    st.markdown(f"The warden had your luck and your briefings, and follows one simple rule. *{WARDENS_RULE}*")
    chart, grid = st.columns(2, gap="medium")
    with chart:
        charts.show(
            mission_figure(debrief),
            f"{key}-debrief",
            alt="Your gain over doing nothing in each January, beside the warden's and the goal",
        )
        _table(debrief)
    grid.html(_grid(debrief))
    return f"Penguins are birds aged one and over. {RULES_NOTE}"


def _verdict(debrief: MissionDebrief) -> None:
    yours, rival = debrief.yours, debrief.warden
    game = yours.game
    verdict = ("Goal met" if yours.goal_met else "Goal missed") if game.is_over else "Stopped early"
    alive = f"{counted(yours.saved, 'penguins')} {'is' if yours.saved == 1 else 'are'} alive thanks to you"
    link = ", but" if game.is_over and not yours.goal_met else ":"
    st.subheader(
        f"{verdict}{link} {alive}" if yours.saved > 0 else f"{verdict}: no penguin saved", anchor=False
    )
    stars = "".join(
        f'<span class="{"won" * won}">{"★" if won else "☆"} {words}</span>'
        for words, won in zip(_STARS, debrief.stars, strict=True)
    )
    st.html(f'<div class="game-stars" role="img" aria-label="{sum(debrief.stars)} stars of 3">{stars}</div>')
    st.markdown(
        f"January {game.year} has {whole(yours.penguins[-1])} penguins, where doing nothing with the same luck "
        f"leaves {whole(yours.nothing[-1])}. That is **{signed_percent(yours.gain)}**, against a goal of "
        f"+{100 * game.setup.goal.share:g}%. The warden, a simple rule, got {signed_percent(rival.gain)}. "
        f"You moved {estimate(yours.catch_moved_t)} tonnes of catch, and the fishery's goodwill "
        f"{'held' if yours.kept_the_fishery else f'fell to {game.lowest_goodwill}'}."
    )


def _in_words(decision: Decision) -> str:
    seen, option = decision.step.situation, decision.option
    if seen.emergency:
        occasion = f"In the {EMERGENCY_NAMES[seen.emergency.kind]}"
    else:
        occasion = f"The briefing said “{seen.briefing.words(option.answers).lower()}”, and"
    opening, deed = f"**{seen.year}.** {occasion}", option.label.lower()
    birds = counted(decision.penguins, "penguins")
    if decision.was_taken:
        return f"{opening} you chose to {deed}. For {points(option.cost)}, that :green[**added {birds}**]."
    if decision.was_open:
        failing = "did not"
    else:
        failing = "could not afford to" if option in seen.offers else "lacked the goodwill to"
    return f"{opening} you {failing} {deed}. The warden did so. It :orange[**would have added {birds}**]."


def _lesson(debrief: MissionDebrief) -> str:
    said = []
    (warned, from_warned), (other, from_other) = map(debrief.return_on_points, (True, False))
    if warned and other:
        said.append(
            f"A point spent on a warning added **{from_warned / warned:.1f}** penguins, and a point spent without "
            f"one **{from_other / other:.1f}**."
        )
    elif other:
        said.append("You never acted on a warning, which is when an action tends to pay best.")
    game = debrief.yours.game
    if game.is_over and game.situation.fund >= max(action.cost for action in game.situation.rules.actions):
        said.append(f"You ended with {points(game.situation.fund)} unspent, which saved no birds.")
    return " ".join(said)


def _table(debrief: MissionDebrief) -> None:
    def column(score: Score) -> list[str]:
        spent = sum(score.game.effort_spent)
        return [
            whole(score.saved),
            whole(spent),
            estimate(score.catch_moved_t),
            whole(score.game.lowest_goodwill),
        ]

    rows = ["Penguins added", "Points spent", "Catch moved (tonnes)", "Lowest goodwill"]
    columns = {"Result": rows, "You": column(debrief.yours), "The warden": column(debrief.warden)}
    st.table(columns, border="horizontal", hide_index=True)


def _grid(debrief: MissionDebrief) -> str:
    """HTML: who bought what in each year, over the briefing's warnings."""
    game, rival = debrief.yours.game, debrief.warden.game
    rules = game.situation.rules

    def cell(option: Option, index: int) -> str:
        asked = [step.situation for step in game.steps if step.situation.year == game.years_played[index]]
        if option in rules.actions:
            is_marked = asked[0].urgency(option) == WARNING
        else:
            is_marked = any(seen.emergency and seen.emergency.kind == option.answers for seen in asked)
        marks = '<b title="You">●</b>' * (option in game.bought[index])
        marks += '<i title="The warden">◆</i>' * (option in rival.bought[index])
        return f'<td class="{"warned" * is_marked}">{marks}</td>'

    used = {option for bought in (*game.bought, *rival.bought) for option in bought}
    rows = "".join(
        f"<tr><th>{option.label}</th>{''.join(cell(option, index) for index in range(game.played))}</tr>"
        for option in (*rules.actions, *(response for response in rules.responses if response in used))
    )
    years = "".join(f"<th>’{year % 100:02}</th>" for year in game.years_played)
    return (
        f'<div class="game-grid"><table><tr><th></th>{years}</tr>{rows}</table>'
        "<small><b>●</b> You &ensp;<i>◆</i> The warden &ensp;Shaded: a warning or an emergency</small></div>"
    )
