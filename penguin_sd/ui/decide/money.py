"""The visitor's own yearly costs, and the birds that their money buys."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from penguin_sd.analysis.actions.costs import (
    AMOUNTS,
    CURRENCY_LENGTHS,
    Costs,
    money_sentence,
    price_in_words,
)
from penguin_sd.analysis.actions.ranking import Ranking, worth_of
from penguin_sd.analysis.timing import FULL
from penguin_sd.model.parameters import ACTIONS, ARTIFICIAL_NESTS, HAND_REARING, PARAMETERS
from penguin_sd.model.results import noun
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.state.costs import costs_for, keep_costs
from penguin_sd.ui.state.editing import action
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets.binding import showing
from penguin_sd.words import estimate

_AMOUNTS = {ARTIFICIAL_NESTS: ", for every pair", HAND_REARING: f", {FULL[HAND_REARING]:g} chicks"}


def money_view(scenario: Scenario, ranking: Ranking) -> None:
    costs, counted = costs_for(scenario), noun(ranking.measure)
    worths = [worth_of(scenario, each, ranking.measure) for each in ACTIONS]

    def keep(change: Callable[[Costs], Costs]) -> None:
        with action():
            keep_costs(scenario, change(costs_for(scenario)))

    def keep_cost(lever: str, cost: float | None) -> None:
        keep(lambda held: held.with_cost(lever, cost))

    invitation = (
        f"Enter what each action would cost in a year at {scenario['colony.name']}. We supply no costs."
    )
    st.markdown(plain(money_sentence(costs, worths, ranking) or invitation))
    st.text_input(
        "Currency",
        max_chars=int(CURRENCY_LENGTHS.high),
        placeholder="Such as R, € or dollars",
        width=220,
        **showing("currency", costs.currency, lambda typed: keep(lambda held: replace(held, currency=typed))),
    )
    for worth, column in zip(worths, st.columns(len(worths)), strict=True):
        lever = worth.action
        column.number_input(
            f"{PARAMETERS[lever].label}{_AMOUNTS.get(lever, '')}",
            float(AMOUNTS.low),
            float(AMOUNTS.high),
            None,
            1000.0,
            "%.12g",
            placeholder="Cost a year",
            **showing(f"cost:{lever}", costs.yearly.get(lever), partial(keep_cost, lever)),
        )
        price = plain(price_in_words(costs, worth, ranking)).replace(" ", "\u00a0")
        birds = f"About {estimate(abs(worth.birds))} {'more' if worth.birds >= 0 else 'fewer'} {counted}"
        column.markdown(f"{birds}, at **{price}** each." if price else f"{birds}.")
    st.caption(
        "The costs are yearly. Each action is taken alone and in full, and paid for in every year from "
        f"{ranking.first_year} to {ranking.year - 1}, with no discounting. The birds are those of the middle "
        f"future in {ranking.year}, and are as unsure as the gains above. A closure moves catch: we found no "
        "figure for how much of it is lost."
    )
