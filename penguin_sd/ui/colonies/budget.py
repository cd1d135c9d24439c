"""The visitor's costs at each colony, and the best set of actions that their budget buys."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd
import streamlit as st

from penguin_sd.analysis.actions.costs import AMOUNTS, CURRENCY_LENGTHS, Costs
from penguin_sd.analysis.batches import Batches
from penguin_sd.analysis.timing import FULL
from penguin_sd.model.evidence import Footing, action_basis
from penguin_sd.model.parameters import (
    ACTIONS,
    ARTIFICIAL_NESTS,
    CLOSURE,
    HAND_REARING,
    OILING_CONTROL,
    PARAMETERS,
    PREDATOR_CONTROL,
)
from penguin_sd.model.validation import is_number
from penguin_sd.region import sentences
from penguin_sd.region.options import Step, best_set, sets_worth, with_steps, yearly_costs
from penguin_sd.region.region import Region
from penguin_sd.ui.colonies.plan import open_plan, results_of
from penguin_sd.ui.colonies.ranking import BASES, job_inputs
from penguin_sd.ui.jobs.long_job import long_job
from penguin_sd.ui.state.costs import costs_for, keep_costs
from penguin_sd.ui.state.editing import action
from penguin_sd.ui.state.session import workspace
from penguin_sd.ui.text import one_line, plain, show_table
from penguin_sd.ui.widgets.binding import showing
from penguin_sd.ui.widgets.data_table import never_a_formula
from penguin_sd.words import listed

_BUDGET, _TABLE = "yearly_budget", "colony_costs"
_SHORT_LABELS = {
    CLOSURE: "Closure",
    OILING_CONTROL: "Oiling",
    PREDATOR_CONTROL: "Predators",
    ARTIFICIAL_NESTS: "Nests",
}


def costs_at(plan: Region) -> dict[str, Costs]:
    """The costs that Decide has for each colony, by its name."""
    return {name: costs_for(colony) for name, colony in zip(plan.names, plan.colonies, strict=True)}


def budget_view(plan: Region, measure: str) -> None:
    costs, noted = costs_at(plan), workspace().recall(_BUDGET)
    budget = float(noted) if is_number(noted, AMOUNTS) else None
    currencies = list(dict.fromkeys(own.currency for own in costs.values() if own.yearly))
    money = Costs(currencies[0] if currencies else costs[plan.names[0]].currency)
    inputs, answer = st.columns([4, 3], gap="medium")
    with inputs:
        st.markdown("Enter a year's cost for each action that you could take. We supply no costs.")
        _cost_table(plan, costs)
        _budget_and_currency(plan, budget, money.currency if len(currencies) < 2 else "")
    with answer:
        if len(currencies) > 1:
            named = listed([f"“{currency}”" for currency in currencies])
            st.warning(plain(f"Your costs are in {named}. Convert them, and type the one currency."))
        elif not currencies or budget is None:
            st.info("With some costs and a budget, the best set of actions appears here.")
        else:
            _proposal(plan, measure, yearly_costs(costs), budget, money)


def _cost_table(plan: Region, costs: Mapping[str, Costs]) -> None:
    # The editor knows its edits by row, so other colonies need another editor.
    key = f"{_TABLE}:{hash(plan.names)}"

    def keep() -> None:
        with action():
            for row, edits in st.session_state[key]["edited_rows"].items():
                colony = plan.colonies[int(row)]
                for each, cost in edits.items():
                    keep_costs(colony, costs_for(colony).with_cost(each, cost))

    table = pd.DataFrame([own.yearly for own in costs.values()], columns=list(ACTIONS), dtype=float)
    table.insert(0, "Colony", [never_a_formula(one_line(name)) for name in costs])
    columns = {
        each: st.column_config.NumberColumn(
            _SHORT_LABELS.get(each, PARAMETERS[each].label),
            help=f"{PARAMETERS[each].label}, "
            + (f"{FULL[each]:g} chicks" if each == HAND_REARING else "in full"),
            min_value=AMOUNTS.low,
            max_value=AMOUNTS.high,
            format="localized",
        )
        for each in ACTIONS
    }
    columns["Colony"] = st.column_config.TextColumn(pinned=True)
    st.data_editor(
        table,
        key=key,
        on_change=keep,
        hide_index=True,
        disabled=["Colony"],
        column_config=columns,
        placeholder="",
    )


def _budget_and_currency(plan: Region, budget: float | None, currency: str) -> None:
    def keep_budget(amount: float | None) -> None:
        with action():
            workspace().remember(_BUDGET, amount)

    def keep_currency(typed: str) -> None:
        with action():
            for colony in plan.colonies:
                keep_costs(colony, replace(costs_for(colony), currency=typed))

    with st.container(horizontal=True):
        bounds = float(AMOUNTS.low), float(AMOUNTS.high)
        st.number_input(
            "Budget a year", *bounds, None, 1000.0, "%.12g", **showing(_BUDGET, budget, keep_budget)
        )
        st.text_input(
            "Currency",
            max_chars=int(CURRENCY_LENGTHS.high),
            placeholder="Such as R, € or dollars",
            **showing("colonies_currency", currency, keep_currency),
        )


def _proposal(plan: Region, measure: str, prices: Mapping[Step, float], budget: float, money: Costs) -> None:
    nothing, *_ = inputs = job_inputs(plan, measure)
    worth = long_job(
        "colonies_budget",
        (inputs, tuple(prices)),
        lambda progress: sets_worth(results_of(nothing), prices, measure, Batches(progress)),
    )
    if worth is None:
        return
    if not (steps := best_set(worth, prices, budget)):
        st.info(plain(f"{money.money(budget)} a year buys none of these actions that adds birds."))
        return
    proposed = with_steps(plan.doing_nothing(), steps)
    gain = sentences.plan_gain(results_of(proposed), measure, "The best set")
    st.markdown(
        f"**{plain(gain)}** {plain(f'It costs {money.money(sum(prices[step] for step in steps))} a year.')}"
    )
    bases = {step: action_basis(plan.colony(step.colony), step.action).footing for step in steps}
    rows = [
        {
            "Action": plain(step.label, 60),
            "A year": plain(money.money(prices[step])),
            "Basis": BASES[bases[step]],
        }
        for step in steps
    ]
    show_table(rows, "The best set of actions")
    if st.button("Make this the plan", type="primary", key="take_proposal", disabled=proposed == plan):
        open_plan(lambda: proposed, "The best set is now the plan.")
    assumed = " Some of these gains are our assumption." * (Footing.ASSUMED in bases.values())
    st.caption(
        f"It has the largest share gained, on average over the futures. Others may come close.{assumed}"
    )
