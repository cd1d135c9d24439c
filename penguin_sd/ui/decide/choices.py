"""Choosing the colony, or a guided scenario."""

from dataclasses import dataclass
from functools import cache

import streamlit as st

from penguin_sd.analysis.timing import (
    first_year_of_action,
    follows_order,
    pulled_levers,
    with_action,
    with_levers_of,
    with_order,
)
from penguin_sd.analysis.trials import final_gain
from penguin_sd.datasets import COLONIES
from penguin_sd.files.scenario_toml import ready_scenario
from penguin_sd.model.declaration import Spill
from penguin_sd.model.evidence import borrowed_note, is_fitted, is_south_african
from penguin_sd.model.parameters import CLOSURE, CLOSURE_BASIS, PREDATOR_CONTROL
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import noun
from penguin_sd.store.notes import OWN_START
from penguin_sd.ui.state.session import (
    EDITED,
    OPENING_SCENARIO,
    STARTS,
    THESIS,
    action,
    current_scenario,
    is_kept_fit,
    marked_as_edited,
    results_for,
    set_current_scenario,
    start_of,
    workspace,
)
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets.controls import showing
from penguin_sd.words import share_in_words

# --- Guided scenarios: a question, the scenario that answers it, and what to notice. Every figure is live.


@dataclass(frozen=True)
class Guide:
    question: str
    scenario: Scenario
    answer: str
    """With places for the figures of `in_words`."""
    lesson: str
    """What to notice."""
    beside: Scenario
    """A third line for the chart, beside the scenario and doing nothing."""
    start: str = OPENING_SCENARIO

    def in_words(self, measure: str) -> str:
        """The answer, with its figures."""

        def gain(scenario: Scenario, reference: Scenario) -> str:
            return share_in_words(final_gain(results_for(scenario), results_for(reference), measure).share)

        return self.answer.format(
            counted=noun(measure),
            gain=gain(self.scenario, self.scenario.doing_nothing()),
            gap=gain(self.scenario, self.beside),
            gain_beside=gain(self.beside, self.beside.doing_nothing()),
        )


def guides() -> dict[str, Guide]:
    return _guides(first_year_of_action(ready_scenario(OPENING_SCENARIO)))


@cache
def _guides(first: int) -> dict[str, Guide]:
    robben, dyer = ready_scenario(OPENING_SCENARIO), ready_scenario("dyer")
    closed = with_action(robben, CLOSURE)
    half = (robben.end_year - first) // 2
    spill = Spill(first + half // 2, 6)

    def named(name: str, scenario: Scenario) -> Scenario:
        return scenario.renamed(name, "")

    return {
        "dispute": Guide(
            "Why do scientists disagree on closure?",
            named("Experiment", closed),
            "The experiment gives about {gain} more {counted}, and the thesis's food pathway {gain_beside}.",
            "Choose either, or a third, under “The evidence”. We take no side.",
            named("Food pathway", closed.with_values({CLOSURE_BASIS: "food"})),
        ),
        "spill": Guide(
            "Can a spill hide a closure's benefit?",
            named("Closure and spill", closed.with_values({"catastrophic_oil.spills": [spill]})),
            "The closure adds about {gain}, yet the colony ends {gap} below one with neither.",
            f"After a Treasure-sized spill in {spill.year}, counts alone would suggest failure.",
            named("Neither", robben),
        ),
        "timing": Guide(
            "Does it pay to act early?",
            named("Early", robben.with_values({PREDATOR_CONTROL: {first: 1, first + half: 0}})),
            "Early predator control gives about {gain} more {counted}, and late control only {gain_beside}.",
            f"Each lasts {half} years. Chicks saved early have time to grow up and breed.",
            named("Late", robben.with_values({PREDATOR_CONTROL: {robben.end_year - half: 1}})),
        ),
        "seals": Guide(
            "Is the best lever the same everywhere?",
            named("Seal control", with_action(dyer, PREDATOR_CONTROL)),
            "At Dyer, seal control gives about {gain} more {counted}, and a closure {gain_beside}.",
            "Seals kill adults, which matter far more than chicks.",
            named("Closure", with_action(dyer, CLOSURE)),
            "dyer",
        ),
        "famine": Guide(
            "What if the fish halve?",
            named(
                "Closure, half fish", closed.with_values({"food.zone1_scale": 0.5, "food.zone2_scale": 0.5})
            ),
            "A closure adds about {gain}, but the colony ends {gap} below one with the usual fish.",
            "The whole sea matters more. The thesis never tested so few fish.",
            named("Usual fish", robben),
        ),
    }


def guide_of(scenario: Scenario) -> Guide | None:
    """The guide whose scenario this is; None after any edit, since its words may no longer hold."""
    return next((guide for guide in guides().values() if guide.scenario == scenario), None)


# --- Choosing the colony, or a guided scenario.

OWN = "own"

_LABELS = {start: label.removesuffix(" Island") for start, label in STARTS.items()} | {THESIS: "Thesis"}


def _start_in_hand(scenario: Scenario) -> str | None:
    """A guide's scenario counts as the colony that it was made from."""
    guide = guide_of(scenario)
    return guide.start if guide else start_of(scenario)


def whereabouts(scenario: Scenario) -> str:
    """What the page is about, for a newcomer. A colony of the visitor's own may be of another species."""
    name = plain(scenario["colony.name"], 60)
    subject = (
        f"**African penguins** at {name}, South Africa"
        if is_south_african(scenario)
        else f"A model of **African penguins**, at {name}"
    )
    if start_of(scenario) == THESIS:
        return f"{subject}, from the thesis's 1988 start"
    return f"{subject}, with Robben's pressures" if borrowed_note(scenario) else subject


def start_control(scenario: Scenario) -> None:
    """Draw the choice of colony. The plan moves to the new one, and the visitor's own stays on offer."""
    start = _start_in_hand(scenario)
    has_own = start is None or OWN_START.read(workspace()) is not None
    labels = _LABELS | ({OWN: "Your own"} if has_own else {})
    if start and start not in STARTS:  # Release 1.0 offered it. It is listed only while it is in hand.
        labels[start] = "Older start"
    st.segmented_control(
        "Colony",
        labels,
        format_func=labels.__getitem__,
        required=True,
        label_visibility="collapsed",
        wrap=True,
        **showing("start", start or OWN, _start_from),
    )


def _start_from(start: str) -> None:
    with action():
        plan = current_scenario()
        _set_own_start_aside(plan)
        colony = (OWN_START.read(workspace()) or plan) if start == OWN else ready_scenario(start)
        # The order is a fact of a colony, and no part of the visitor's plan.
        moved = with_levers_of(colony, plan.without([CLOSURE]) if follows_order(plan) else plan)
        if start in COLONIES and CLOSURE not in pulled_levers(moved):
            moved = with_order(moved)
        if is_fitted(plan) and is_fitted(colony):
            # Otherwise a change of basis would pass for a difference between the colonies.
            moved = moved.with_values({CLOSURE_BASIS: plan[CLOSURE_BASIS]})
        is_same = moved.fingerprint == colony.fingerprint
        set_current_scenario(colony if is_same else marked_as_edited(moved), f"Started from “{colony.name}”")


def _set_own_start_aside(scenario: Scenario) -> None:
    if _start_in_hand(scenario) is None:
        OWN_START.write(workspace(), scenario)


def start_note(scenario: Scenario) -> str:
    """Where the colony's numbers come from."""
    borrowed = plain(borrowed_note(scenario))
    alike = " So an action on the same basis buys much the same share at every colony." if borrowed else ""
    return f"{_origin(scenario)} {borrowed}{alike}"


def _origin(scenario: Scenario) -> str:
    start = start_of(scenario)
    if start is None:
        if is_kept_fit(scenario):
            return f"Fitted to your counts, up to {scenario.start_year}."
        name = plain(scenario.name.removesuffix(EDITED), 80)
        return f"“{name}”, with values of its own. They are listed below, under “Your changes”."
    if start == THESIS:
        # Its own description says that it takes no action, which a plan would make untrue.
        return "The thesis's colony of 1988 with all its pressures."
    older = " This is an older start: choose Robben above for the colony as fitted to its counts."
    ordered = " “No action” and “doing nothing” leave out the ordered closure too." * (start in COLONIES)
    return f"{ready_scenario(start).description}{ordered if start in STARTS else older}"


def guide_menu() -> None:
    questions = {guide.question: guide for guide in guides().values()}
    if question := st.menu_button("Guided scenarios", questions, key="guides"):
        with action():
            _set_own_start_aside(current_scenario())
            set_current_scenario(questions[question].scenario, f"Opened the guide “{question}”")
