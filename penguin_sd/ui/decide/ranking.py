"""All eight combinations of the levers, ranked."""

import streamlit as st

from penguin_sd.analysis.levers import Combination, pulled_levers, ranked_combinations
from penguin_sd.model.caveats import PREDATOR_CONTROL_NOTE
from penguin_sd.model.parameters import LEVERS
from penguin_sd.model.results import OUTPUTS, noun
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.state.results import results_for
from penguin_sd.ui.widgets.sentences import lone_future_note
from penguin_sd.words import chance, counted, signed, whole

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
            f"The strongest single lever is **{best.scenario.name.lower()}**: about "
            f"{counted(best.gain.mean, f'more {noun(measure)}')} in {scenario.end_year}."
        )
    else:
        headline.markdown(f"No single lever adds {noun(measure)} in this scenario.")
    lone_future = lone_future_note(results_for(scenario))
    rows = [_row(rank, each, measure, bool(lone_future)) for rank, each in enumerate(ranked, 1)]
    rule = ["---"] + ["--:"] * (len(rows[0]) - 1)
    lines = [f"| {' | '.join(cells)} |" for cells in (rows[0], rule, *(row.values() for row in rows))]
    # As Markdown the table is one element, which costs the browser far less while a slider moves.
    st.container(key="ranking").markdown("\n".join(lines), width="stretch")
    st.caption(
        "Each lever is at full strength in every year, and is set against doing nothing with the same luck. "
        f"{PREDATOR_CONTROL_NOTE} {lone_future} {' '.join(scenario.idle_levers(LEVERS))}"
    )


def _row(rank: int, ranked: Combination, measure: str, lone_future: bool) -> dict[str, str]:
    """One future has no range and no chances."""
    gain = ranked.gain
    spread = {
        "In 9 of 10 futures": f"{signed(gain.p05)} to {signed(gain.p95)}",
        "Risk of decline": chance(ranked.chance_of_decline),
    }
    return {
        "Levers": f"{rank}. {ranked.scenario.name}",
        f"{OUTPUTS[measure].label} gained": f"**{signed(gain.mean)}**",
        **({"Declines": "yes" if ranked.chance_of_decline else "no"} if lone_future else spread),
        "Catch given up (tonnes a year)": whole(ranked.yearly_catch_given_up_t),
    }
