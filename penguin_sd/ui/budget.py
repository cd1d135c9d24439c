"""The visitor's costs and budget, and the best set of actions that they buy: at one colony or at several."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from functools import partial

import streamlit as st

from penguin_sd.analysis.batches import THREADS, Batches
from penguin_sd.analysis.costs import AMOUNTS, CURRENCY_LENGTHS, Costs, Offers, yearly_costs
from penguin_sd.analysis.ranking import ColonyRuns
from penguin_sd.analysis.timing import actions_taken, first_year_of_action, is_under_order
from penguin_sd.analysis.trials import PairedRuns
from penguin_sd.model.evidence import applies, how_many, on_the_ground
from penguin_sd.model.parameters import ACTIONS, CLOSURE
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.validation import is_number
from penguin_sd.report import paragraph
from penguin_sd.reports.budget import BudgetReport
from penguin_sd.ui.jobs import long_job
from penguin_sd.ui.report import show, show_rows
from penguin_sd.ui.state.keeping import costs_for, keep_costs
from penguin_sd.ui.state.session import action, set_values, workspace
from penguin_sd.ui.text import one_line, plain
from penguin_sd.ui.widgets.controls import showing
from penguin_sd.words import listed, quoted

Colonies = Mapping[str, Scenario]
"""By name."""

_FIELD_WIDTH = 170
"""Five fit a laptop, and two a phone."""


def colony_budget(scenario: Scenario, measure: str) -> None:
    """The budget for the scenario in hand."""

    def take(plan: Colonies) -> None:
        (colony,) = plan.values()
        set_values({each: colony[each] for each in ACTIONS})

    colonies, runs_of = {scenario["colony.name"]: scenario}, partial(ColonyRuns.of, scenario, measure)
    budget_view("colony_budget", colonies, measure, runs_of(THREADS), runs_of, take)


def budget_view(
    note: str,
    colonies: Colonies,
    measure: str,
    inputs: Hashable,
    runs_of: Callable[[Batches], PairedRuns],
    take: Callable[[Colonies], None],
) -> None:
    """Draw the fields, and the answer under them.

    Args:
        note: The workspace's note that holds the budget.
        colonies: With the actions of the plan in hand.
        measure: "pairs" or "adults".
        inputs: All that the runs depend on.
        runs_of: The colonies doing nothing, for a job's batches.
        take: Puts a plan in hand.
    """
    costs = {name: costs_for(colony) for name, colony in colonies.items()}
    currencies = list(dict.fromkeys(own.currency for own in costs.values() if own.yearly))
    budget = float(noted) if is_number(noted := workspace().recall(note), AMOUNTS) else None
    st.markdown(
        "Enter your budget, and a year's cost for each action that you could take. We supply no costs."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _amount("Budget a year", "budget", budget, partial(_remember, note))
        _currency_field(colonies, currencies or [next(iter(costs.values())).currency])
        chosen = _colony_control(colonies)
        keep_order = any(map(is_under_order, colonies.values()))
        if keep_order:
            label = "Keep the closure that the court ordered, outside the budget"
            keep_order = st.checkbox(label, True, key="keep_order", persist_state="session")
    _cost_fields(chosen, keep_order)
    if len(currencies) > 1:
        named = listed(list(map(quoted, currencies)))
        st.warning(plain(f"Your costs are in {named}. Convert them, and type the one currency."))
    elif priced := tuple(yearly_costs(costs)):
        offers = long_job(
            note,
            (inputs, first_year_of_action(chosen), priced, keep_order),
            lambda progress: Offers.of(runs_of(Batches(progress)), priced, keep_order),
        )
        if offers and offers.options:
            _answer(BudgetReport(runs_of(THREADS), offers, costs, budget, measure), colonies, take)


def _answer(report: BudgetReport, in_hand: Colonies, take: Callable[[Colonies], None]) -> None:
    show(report.answer)
    is_in_hand = all(actions_taken(in_hand[name]) == actions_taken(it) for name, it in report.plan.items())
    if report.steps and st.button("Make this the plan", "take_best_set", type="primary", disabled=is_in_hand):
        take(report.plan)
    show_rows(table := report.table)
    st.caption(plain(table.note))


# --- The fields.


def _amount(label: str, key: str, value: float | None, keep: Callable[[float | None], None]) -> None:
    bounds = float(AMOUNTS.low), float(AMOUNTS.high)
    st.number_input(label, *bounds, None, 1000.0, "%.12g", width=_FIELD_WIDTH, **showing(key, value, keep))


def _remember(note: str, amount: float | None) -> None:
    with action():
        workspace().remember(note, amount)


def _change_costs(colonies: Iterable[Scenario], change: Callable[[Costs], Costs]) -> None:
    with action():
        for colony in colonies:
            keep_costs(colony, change(costs_for(colony)))


def _currency_field(colonies: Colonies, currencies: list[str]) -> None:
    def keep(typed: str) -> None:
        _change_costs(colonies.values(), lambda held: replace(held, currency=typed))

    st.text_input(
        "Currency",
        max_chars=int(CURRENCY_LENGTHS.high),
        placeholder="Such as R, € or dollars",
        width=_FIELD_WIDTH,
        **showing("currency", currencies[0] if len(currencies) == 1 else "", keep),
    )


def _colony_control(colonies: Colonies) -> Scenario:
    """The colony whose costs are on show."""
    if len(colonies) == 1:
        return next(iter(colonies.values()))
    name = st.selectbox("Costs at", list(colonies), format_func=one_line, key="costs_at", width=_FIELD_WIDTH)
    own = costs_for(colonies[name])

    def filled_in(held: Costs) -> Costs:
        return Costs(held.currency if held.yearly else own.currency, {**own.yearly, **held.yearly})

    if st.button("Copy to the others", "copy_costs", "It fills only empty fields.", disabled=not own.yearly):
        _change_costs(colonies.values(), filled_in)
    return colonies[name]


def _cost_fields(colony: Scenario, keep_order: bool) -> None:
    def keep(key: str, cost: float | None) -> None:
        _change_costs([colony], lambda held: held.with_cost(key, cost))

    costs = costs_for(colony)
    with st.container(horizontal=True):
        for key, declared in ACTIONS.items():
            with st.container(width=_FIELD_WIDTH, gap="xxsmall"):
                if not applies(colony, key):
                    st.caption(f"{declared.label} does not apply here.")
                    continue
                _amount(declared.label, f"cost:{key}", costs.yearly.get(key), partial(keep, key))
                if keep_order and key == CLOSURE and is_under_order(colony):
                    what = "In force, and not charged."
                elif amount := how_many(colony, key):
                    what = f"{amount.capitalize()}."
                else:
                    what = on_the_ground(colony, key)
                st.caption(plain(paragraph(what, declared.published_cost)))
