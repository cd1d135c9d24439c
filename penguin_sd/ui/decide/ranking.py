"""All eight combinations of the levers, ranked."""

import streamlit as st

from penguin_sd.analysis.levers import pulled_levers, ranked_combinations
from penguin_sd.model.caveats import PREDATOR_CONTROL_NOTE
from penguin_sd.model.results import OUTPUTS
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.outlook import counted, lone_future_note
from penguin_sd.ui.session import results_for
from penguin_sd.words import chance, signed, whole

_ORDERS = {"gain": "Birds gained", "risk": "Risk of decline", "catch": "Catch given up"}


def ranking_view(scenario: Scenario, measure: str) -> None:
    headline = st.empty()
    order = st.radio("Rank by", _ORDERS, format_func=_ORDERS.__getitem__, horizontal=True, key="rank_by")
    ranked = ranked_combinations(scenario, measure, order, results_for)
    best = max(
        (each for each in ranked if len(pulled_levers(each.scenario)) == 1), key=lambda each: each.gain.mean
    )
    if round(best.gain.mean) > 0:
        headline.markdown(
            f"The strongest single lever is **{best.scenario.name.lower()}**: about {whole(best.gain.mean)} more "
            f"{counted(measure)} in {scenario.end_year}."
        )
    else:
        headline.markdown(f"No single lever adds {counted(measure)} in this scenario.")
    gained = f"{OUTPUTS[measure].label} gained"
    lines = [f"| Levers | {gained} | In 9 of 10 futures | Risk of decline | Catch given up (tonnes a year) |"]
    lines.append("|---|--:|--:|--:|--:|")
    lines += [
        f"| {rank}. {each.scenario.name} | **{signed(each.gain.mean)}** "
        f"| {signed(each.gain.p05)} to {signed(each.gain.p95)} | {chance(each.chance_of_decline)} "
        f"| {whole(each.yearly_catch_given_up_t)} |"
        for rank, each in enumerate(ranked, 1)
    ]
    # As Markdown the table is one element, which costs the browser far less while a slider moves.
    st.container(key="ranking").markdown("\n".join(lines), width="stretch")
    st.caption(
        "Each lever is at full strength in every year, and is set against doing nothing with the same luck. "
        f"{PREDATOR_CONTROL_NOTE} {lone_future_note(results_for(scenario))}"
    )
