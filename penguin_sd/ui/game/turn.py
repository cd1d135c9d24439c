"""The controls of a turn of free play: sliders, the budget, and the buttons that play."""

import streamlit as st

from penguin_sd.analysis.effort import points
from penguin_sd.game.rules import Choices, Game
from penguin_sd.model.caveats import EFFORT_NOTE
from penguin_sd.model.declaration import Range
from penguin_sd.model.evidence import borrowed_note
from penguin_sd.model.food import STAND_IN_NOTE
from penguin_sd.model.parameters import LEVERS, PARAMETERS, full_label
from penguin_sd.ui.game.buttons import OnPlay, offer, once_key, store_turn
from penguin_sd.ui.text import plain, problems_shown
from penguin_sd.ui.widgets.controls import CAUTION_MARK, explanation
from penguin_sd.ui.widgets.units import as_shown, as_stored, number_format

LONG_TURN = 5


def years_in_last_turn(key: str, game: Game) -> int:
    decisions, years = st.session_state.get(f"{key}-last-turn", (None, 1))
    return int(years) if decisions == game.decisions else 1


def turn_controls(game: Game, on_play: OnPlay, key: str, held_at: int | None, draft: Choices | None) -> None:
    setup, starts_at = game.setup, draft or game.standing_choices
    choices = {control: _slider(game, control, starts_at[control], key) for control in setup.controls}
    affordable = _budget(game, choices)
    years_open = game.years_open(held_at)
    long_turn = min(LONG_TURN, years_open)
    buttons = {once_key(key, "year", game): (f"Play {game.year}", 1)}
    if long_turn > 1:
        buttons[once_key(key, "years", game)] = (f"Play {long_turn} years", long_turn)
    offer(key, buttons)
    with st.container(horizontal=True):
        pressed = [
            years
            for button, (label, years) in buttons.items()
            if st.button(
                label,
                key=button,
                type="primary" if years == 1 else "secondary",
                width="stretch",
                disabled=not (affordable and years_open),
            )
        ]
    if not years_open:
        st.info(f"The facilitator is holding play at January {game.year}. You can plan your move.")
    elif pressed and affordable:
        with problems_shown():
            after = game.play(choices, pressed[0])
            st.session_state[f"{key}-last-turn"] = (after.decisions, pressed[0])
            store_turn(key, game, after, on_play)


def _slider(game: Game, control: str, start: float, key: str) -> float:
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
        key=f"{key}-{game.played}-{control}",
        help=explanation(declared),
    )
    # Percentages are rounded, and a control left alone must come back exactly as it went in.
    value = stops.get(shown, as_stored(declared, shown))
    if value != resting and (caution := declared.caution(value)):
        st.caption(f":orange[**{CAUTION_MARK} {caution}**]")
    return value


def _within_means(game: Game, control: str, start: float) -> Range:
    """A dear control's slider spans only what the budget could buy, or a thumb could not set it."""
    setup, slider = game.setup, PARAMETERS[control].slider
    reach, cost = setup.reach(control, game.year), setup.effort.costs[control]
    if control in LEVERS or cost <= setup.effort.budget:
        return reach
    steps = max(int(setup.effort.budget / cost * (slider.high - slider.low) / slider.step + 1e-9), 1)
    resting, room = setup.resting(game.year)[control], steps * slider.step
    return Range(min(max(resting - room, reach.low), start), max(min(resting + room, reach.high), start))


def _budget(game: Game, choices: Choices) -> bool:
    effort, spent = game.setup.effort, game.setup.spent(choices, game.year)
    affordable = effort.allows(spent)
    if affordable:
        words = f"Effort used: **{round(spent, 2):g} of {points(effort.budget)}** (illustrative)"
    else:
        excess = points(max(spent - effort.budget, 0.01))
        words = f":red[**{CAUTION_MARK} {excess} over budget.** Ease off a control.]"
    st.progress(min(spent / effort.budget, 1.0) if effort.budget else float(not affordable), words)
    return affordable


def rules_note(game: Game) -> str:
    scenario = game.setup.scenario
    return (
        f"Each year you have {points(game.setup.effort.budget)} of effort; what you do not use is lost. "
        f"{EFFORT_NOTE} {plain(borrowed_note(scenario))} {STAND_IN_NOTE * (scenario.food_table is None)}"
    )
