"""The views of free play: its set-up, a turn, and the debrief."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import streamlit as st

from penguin_sd.analysis.goals import DEFAULT_BUDGET, MEASURES, POINTS, Effort, Goal, points
from penguin_sd.files.scenario_toml import ready_names, ready_scenario
from penguin_sd.game import free_play
from penguin_sd.game.free_play import MOST_YEARS, OTHER_FUTURES, FreeGame, FreeSetup, earnings_of, prospects
from penguin_sd.game.rules import GAINS, Choices, GainGoal, signed_percent, switched_off
from penguin_sd.game.story import story_of
from penguin_sd.model import evidence, parameters
from penguin_sd.model.caveats import EFFORT_NOTE
from penguin_sd.model.declaration import Range
from penguin_sd.model.food import STAND_IN_NOTE
from penguin_sd.model.parameters import ACTIONS, CLOSURE, LEVERS, PARAMETERS, SECTIONS, full_label
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import OUTPUTS
from penguin_sd.reports.game import colony_chart, earnings_table, free_play_chart, side_by_side, skill_table
from penguin_sd.ui.game import parts
from penguin_sd.ui.game.parts import NextTurn, once_key
from penguin_sd.ui.jobs import long_job
from penguin_sd.ui.report import show_rows
from penguin_sd.ui.state.session import STARTS, current_scenario, workspace
from penguin_sd.ui.streamlit_internals import Container
from penguin_sd.ui.text import one_line, plain, problems_shown
from penguin_sd.ui.widgets.controls import CAUTION_MARK, as_shown, as_stored, explanation, number_format
from penguin_sd.words import chance, counted, listed, signed, two_figures, whole

# --- The form that sets up a game: scenario, controls, costs, budget and goal.

_AGAINST_NOTHING = "A gain over doing nothing"
_FURTHER_COST_HELP = (
    "Points a year for moving it across its whole slider. "
    "At the cost first shown, a point buys about as many birds as it does on the levers."
)


def setup_form(*, key: str) -> FreeSetup | None:
    """The set-up on show, with fresh secret luck, or None while it has a problem."""
    with problems_shown():
        colony, means = st.columns(2, gap="medium")
        with colony:
            scenario = _scenario(key)
            budget_place, goal_place = st.container(), st.container()
        with means:
            effort = _effort(scenario, key, budget_place)
            needed = (PARAMETERS[one].section for one in effort.costs if switched_off(scenario, one))
            if names := [SECTIONS[section].label.lower() for section in dict.fromkeys(needed)]:
                st.info(f"The game switches on {listed(names)}, which this scenario leaves out.")
        scenario = free_play.ready_for(scenario, effort.costs)
        with goal_place:
            return FreeSetup(scenario, _goal(scenario, effort, key), effort)
    return None


def _scenarios() -> dict[str, Scenario]:
    """The player pulls the levers, so scenarios that differ by their levers alone are offered once."""
    current = current_scenario()
    offered = {f"{one_line(current.name, 60)} (current)": current}
    seen = {current.without(ACTIONS).fingerprint}
    kept = [entry.scenario for entry in workspace().kept_scenarios()]
    ready = [*STARTS, *(name for name in ready_names() if name.startswith("thesis"))]
    for scenario in (*kept, *map(ready_scenario, ready)):
        if (colony := scenario.without(ACTIONS).fingerprint) not in seen:
            seen.add(colony)
            name = one_line(scenario.name, 60)
            offered[f"{name} ({len(offered)})" if name in offered else name] = scenario
    return offered


def _scenario(key: str) -> Scenario:
    offered = _scenarios()
    with st.container(horizontal=True):
        name = st.selectbox(
            "Colony to manage",
            list(offered),
            key=f"{key}-scenario",
            help="Any actions in the scenario are left out, since you choose them.",
        )
        scenario = offered[name]
        usual_years = min(scenario["run.years"], MOST_YEARS)
        years = st.number_input(
            "Years to play", 1, MOST_YEARS, usual_years, key=f"{key}-years-{usual_years}", width=120
        )
    runs = min(scenario["run.runs"], parameters.MOST_RUN_YEARS_IN_APP // years)
    return scenario.with_values({"run.years": years, "run.runs": runs})


def _effort(scenario: Scenario, key: str, budget_place: Container) -> Effort:
    levers = evidence.levers_at(scenario)
    controls = st.multiselect(
        "Controls",
        (*levers, *free_play.FURTHER_CONTROLS),
        levers,
        format_func=full_label,
        key=f"{key}-controls" if levers == LEVERS else f"{key}-fewer-controls",
        max_selections=free_play.MOST_CONTROLS,
        select_all=False,
        wrap=True,
        help="Any number that can change from year to year can be a control. Type to search.",
    )
    in_points: dict[str, Any] = {
        "min_value": 0.0,
        "max_value": float(POINTS.high),
        "step": 1.0,
        "format": "%g",
    }
    budget = budget_place.number_input(
        "Effort points a year", value=DEFAULT_BUDGET, key=f"{key}-budget", **in_points
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        costs = {
            control: st.number_input(
                f"Cost of {full_label(control).lower()}",
                value=float(free_play.fair_cost(scenario, control)),
                key=f"{key}-cost-{control}",
                help=None if control in LEVERS else _FURTHER_COST_HELP,
                **in_points,
            )
            for control in controls
        }
    st.caption(f"A cost is for a year at full strength. {EFFORT_NOTE} {evidence.not_applying_note(scenario)}")
    if costs and budget >= sum(costs.values()):
        st.warning(f"{points(budget)} a year buys everything, so the budget forces no choice.")
    return Effort(budget, costs)


def _goal(scenario: Scenario, effort: Effort, key: str) -> Goal | GainGoal:
    # A fitted colony's futures are so wide that luck would settle a fixed goal.
    fitted = evidence.is_fitted(scenario)
    kind = st.radio(
        "Kind of goal",
        ("A fixed count", _AGAINST_NOTHING),
        int(fitted),
        key=f"{key}-kind-{fitted}",
        horizontal=True,
        help="A gain is counted against doing nothing with the same luck, so luck has little say in it.",
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        number, unit = st.container(), st.container()
    measure = unit.selectbox(
        "Counted in", MEASURES, format_func=lambda one: OUTPUTS[one].label, key=f"{key}-measure"
    )
    odds = prospects(scenario, effort, measure)
    # Only another colony brings another suggestion: a goal that was typed outlasts a change of costs.
    usual_odds = prospects(scenario, Effort(), measure)
    goal: Goal | GainGoal
    if kind == _AGAINST_NOTHING:
        suggested, most = round(100 * usual_odds.fair_gain.share), int(100 * GAINS.high)
        gain = number.number_input("Goal: gain (%)", 1, most, suggested, key=f"{key}-gain-{suggested}")
        goal = GainGoal(gain / 100, measure)
    else:
        suggested, most = int(usual_odds.fair_goal.above), int(PARAMETERS["colony.initial_adults"].valid.high)
        above = number.number_input("Goal: end above", 0, most, suggested, 100, key=f"{key}-goal-{suggested}")
        goal = Goal(above, measure)
    idle, steady = map(chance, odds.chances(goal))
    st.caption(
        f"Doing nothing meets this goal in **{idle}** futures. "
        f"Spending the budget well on the levers, in the same way every year, meets it in **{steady}**."
    )
    return goal


# --- A turn: where the colony stands, the sliders, the budget, and the buttons that play.

LONG_TURN = 5


def _turn(game: FreeGame, turn: NextTurn) -> str:
    with st.container(key="game-turn", gap="xsmall"):
        standing = st.container(gap=None)
        colony, controls = st.columns([3, 2], gap="small")
    # The controls come first, so that a click is stored before any time goes on a chart that it outdates.
    if not game.is_over:
        with controls, st.container(gap="xsmall"), problems_shown():
            _controls(game, turn)
    decisions, years = st.session_state.get(f"{turn.key}-last-turn", (None, 1))
    last_turn = story_of(game)[-years if decisions == game.decisions else -1 :]
    with standing:
        _standing(game, len(last_turn))
    with colony, st.container(gap="xsmall"):
        st.html(parts.colony_picture(game))
        if last_turn:
            st.html(parts.headline(last_turn))
        else:
            st.markdown(
                "**Set the sliders, then play the year.** You cannot afford everything, and a closure moves the "
                "fishery's catch. Chicks take two years to become adults, so help is slow to show."
            )
    if game.played:
        parts.show_game_chart(colony_chart(game), game, f"{turn.key}-colony")
    scenario = game.setup.scenario
    return (
        f"Each year you have {points(game.setup.effort.budget)} of effort; what you do not use is lost. "
        f"{EFFORT_NOTE} {plain(evidence.borrowed_note(scenario))} {STAND_IN_NOTE * (scenario.food_table is None)}"
    )


def _gain_in_words(game: FreeGame) -> str:
    return "the colony saved" if game.final and not game.nothing[-1] else signed_percent(game.gain)


def _standing(game: FreeGame, years_back: int) -> None:
    setup, left = game.setup, game.years_open()
    change = signed(round(game.final) - round(game.counts[-1 - years_back]))
    since = f" :small[({change} since {game.year - years_back})]" * bool(years_back)
    st.subheader(f"January {game.year}: {counted(game.final, setup.birds)}{since}", anchor=False)
    facts = [f"**Goal:** {setup.aim}", f"{counted(left, 'years')} to go" if left else "All years played"]
    if isinstance(setup.goal, GainGoal):
        facts.append(f"So far: {_gain_in_words(game)}")
    if CLOSURE in setup.controls and evidence.knows_catch(setup.scenario):
        facts.append(f"Catch moved: {counted(two_figures(game.fishery_cost), 'tonnes')}")
    st.markdown(f"{'. '.join(facts)}.")


def _controls(game: FreeGame, turn: NextTurn) -> None:
    # After going back, the sliders show what was undone, ready to be changed.
    undone = st.session_state.get(f"{turn.key}-taken-back", ())
    start = undone[-1] if undone and undone[:-1] == game.decisions else game.standing_choices
    choices = {one: _slider(game, one, start[one], turn.key_of(one)) for one in game.setup.controls}
    is_affordable, long_turn = _budget(game, choices), min(LONG_TURN, game.years_open(turn.held_at))
    with st.container(horizontal=True, key="game-play"):
        years = int(turn.button(f"Play {game.year}", is_allowed=is_affordable))
        if long_turn > 1 and turn.button(f"Play {long_turn} years", "years", is_affordable):
            years = long_turn
    turn.hold_notice()
    if years:
        after = game.play(choices, years)
        st.session_state[f"{turn.key}-last-turn"] = after.decisions, years
        turn.store(after)


def _slider(game: FreeGame, control: str, start: float, key: str) -> float:
    """It is never set through the session, which would undo a choice made just before a server's restart."""
    declared, reach = PARAMETERS[control], _within_means(game, control, start)
    resting, cost = game.setup.resting(game.year)[control], game.setup.effort.costs[control]
    if not cost:
        price = "free"
    elif control in LEVERS:
        price = f"{points(cost)} at 100%"
    else:
        per_point = float(f"{(declared.slider.high - declared.slider.low) / cost:.2g}")
        price = f"1 point for each {declared.show(per_point)} away from {declared.show(resting)}"
    stops = {as_shown(declared, number): number for number in (reach.low, reach.high, resting, start)}
    step = as_shown(declared, declared.slider.step)
    shown = st.slider(
        f"**{full_label(control)}** · {price}",
        as_shown(declared, reach.low),
        as_shown(declared, reach.high),
        as_shown(declared, start),
        step,
        format=number_format(declared, as_shown(declared, resting), step),
        key=key,
        help=explanation(declared),
    )
    # Percentages are rounded, and a control left alone must come back exactly as it went in.
    value = stops.get(shown, as_stored(declared, shown))
    if value != resting and (caution := declared.caution(value)):
        st.caption(f":orange[**{CAUTION_MARK} {caution}**]")
    return value


def _within_means(game: FreeGame, control: str, start: float) -> Range:
    """A dear control's slider spans only what the budget could buy, or a thumb could not set it."""
    setup, slider = game.setup, PARAMETERS[control].slider
    reach, cost = setup.reach(control, game.year), setup.effort.costs[control]
    if control in LEVERS or cost <= setup.effort.budget:
        return reach
    steps = max(int(setup.effort.budget / cost * (slider.high - slider.low) / slider.step + 1e-9), 1)
    resting, room = setup.resting(game.year)[control], steps * slider.step
    return Range(min(max(resting - room, reach.low), start), max(min(resting + room, reach.high), start))


def _budget(game: FreeGame, choices: Choices) -> bool:
    effort, spent = game.setup.effort, game.setup.spent(choices, game.year)
    affordable = effort.allows(spent)
    if affordable:
        words = f"Effort used: **{round(spent, 2):g} of {points(effort.budget)}** (illustrative)"
    else:
        excess = points(max(spent - effort.budget, 0.01))
        words = f":red[**{CAUTION_MARK} {excess} over budget.** Ease off a control.]"
    st.progress(min(spent / effort.budget, 1.0) if effort.budget else float(not affordable), words)
    return affordable


# --- After a game: how it went, and how much of that was skill.

_MOST_YEARS_AT_ONCE = 400
"""Years played × combinations of controls. More work than this goes to the background."""


def _debrief(game: FreeGame, key: str, actions: Callable[[], None]) -> str:
    steady = free_play.steady_game(game)
    _verdict(game)
    parts.show_game_chart(free_play_chart(game, steady), game, f"{key}-debrief")
    actions()
    luck, levers = st.columns(2, gap="medium")
    with luck:
        _skill_or_luck(game)
    with levers:
        _earnings(game)
    st.markdown("#### Your play beside steady play", anchors=False)
    st.markdown(
        f"Steady play chooses {steady.choices_in_words(0)} every year. Of the ways to spend your budget on the "
        "levers in one order of priority, it typically ends highest. It knew nothing of your luck."
    )
    players = {"You": game, "Steady play": steady, "Doing nothing": game.idle}
    show_rows(side_by_side("Your play beside steady play", players))
    return EFFORT_NOTE


def _verdict(game: FreeGame) -> None:
    birds, verdict = game.setup.birds, "Goal met" if game.goal_met else "Goal missed"
    st.subheader(f"{verdict}: {counted(game.final, birds)} in January {game.year}", anchor=False)
    price = f"{points(sum(game.effort_spent))} of effort"
    price += f" and about {game.cost_in_words}" * bool(round(game.fishery_cost))
    result = (
        f"Doing nothing with the same luck ends at {whole(game.nothing[-1])}, so **your decisions "
        f"{'earned' if game.saved >= 0 else 'lost'} {counted(abs(game.saved), birds)}** "
        f"({_gain_in_words(game)}), for {price}."
    )
    idle = "You did nothing, so this is where luck alone took the colony."
    st.markdown(f"The goal was to {game.setup.aim}. {result if game.controls_used else idle}")


def _luck_and_place(game: FreeGame) -> tuple[str, str]:
    # Fractions of a bird would rank colonies that have all died out.
    if (alike := float((game.other_finals.round() == round(game.final)).mean())) > 1 / 2:
        return "Luck made little difference", f"{chance(alike)} ended just as yours did"
    share = game.luckier_than
    luck = "You were lucky" if share >= 0.5 else "You were unlucky"
    place = f"{chance(share)} ended lower" if share >= 0.5 else f"{chance(1 - share)} ended higher"
    return "Your luck was ordinary" if 1 / 3 <= share <= 2 / 3 else luck, f"{place} than yours"


def _skill_or_luck(game: FreeGame) -> None:
    st.markdown("#### Skill or luck?", anchors=False)
    if not game.setup.scenario["run.random"]:
        st.markdown("Chance events are switched off in this scenario, so luck played no part.")
        return
    luck, place = _luck_and_place(game)
    st.markdown(
        f"**{luck}.** We played your decisions in {OTHER_FUTURES:,} other futures, and {place}. "
        f"Your decisions meet the goal in **{chance(game.goal_chance)}** futures; doing nothing does in "
        f"{chance(game.idle.goal_chance)}."
    )
    show_rows(skill_table(game))


_quick_earnings = lru_cache(maxsize=128)(earnings_of)


def _earnings(game: FreeGame) -> None:
    st.markdown("#### What each lever earned", anchors=False)
    if not game.controls_used:
        st.markdown("You pulled no lever.")
        return
    is_quick = 2 ** len(game.controls_used) * game.played <= _MOST_YEARS_AT_ONCE
    earnings = (
        _quick_earnings(game) if is_quick else long_job("game_earnings", game, partial(earnings_of, game))
    )
    if earnings is None:
        return
    birds, top = game.setup.birds, earnings[0]
    if round(top.typically) > 0:
        earned = f"earned{' the most:' * (len(earnings) > 1)} {counted(top.typically, birds)}"
        st.markdown(f"**{full_label(top.control)}** {earned} in a typical future.")
    else:
        st.markdown(f"None of your choices added {birds} in a typical future.")
    show_rows(table := earnings_table(earnings, birds))
    st.caption(table.note)


def _solo_buttons(game: FreeGame, key: str, game_id: int) -> None:
    with st.container(horizontal=True, gap="xsmall"), problems_shown():
        if st.button("Go back a year", key=once_key(key, "back", game), disabled=not game.played):
            if workspace().games.go_back(game_id, game.played):
                st.session_state[f"{key}-taken-back"] = game.decisions
            st.rerun()
        kept = "With the same luck. This attempt is kept among your earlier games."
        if st.button("Restart", key=once_key(key, "restart", game), disabled=not game.played, help=kept):
            parts.start_game(game.setup)
        parts.new_game_button()
        parts.saving_button(game, key)


FREE_PLAY_VIEWS = parts.Views(_turn, _debrief, _solo_buttons)
