"""What the plan in hand buys: in a sentence, a chart and three figures."""

import streamlit as st

from penguin_sd.analysis.levers import pulled_levers, yearly_catch_given_up
from penguin_sd.analysis.paired import paired_difference
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.changes import show_cautions
from penguin_sd.ui.charts import PALETTE, Band, band_chart, band_note, scenario_colour, show
from penguin_sd.ui.decide.guides import guide_of
from penguin_sd.ui.outlook import against, counted, course, final_range, gain_range, lone_future_note
from penguin_sd.ui.session import results_for
from penguin_sd.words import chance, whole

CHART_HEIGHT = 320


def answer_sentence(scenario: Scenario, measure: str) -> str:
    results = results_for(scenario)
    if not pulled_levers(scenario):
        return (
            f"With no action, the colony {course(results, measure)}. {final_range(results, measure)} "
            "Switch on a lever to see what it buys."
        )
    gain = paired_difference(results, results_for(scenario.doing_nothing()), measure)
    return (
        f"Your plan gives {against(gain, 'doing nothing')}. {gain_range(gain, results)} "
        f"The colony {course(results, measure)}."
    )


def plan_bands(scenario: Scenario, measure: str) -> list[Band]:
    bands = [Band.of(results_for(scenario.doing_nothing()), measure)]
    guide = guide_of(scenario)
    if pulled_levers(scenario):
        bands.append(Band.of(results_for(scenario), measure, scenario.name if guide else "Your plan"))
    if guide and guide.beside:
        colour = next(colour for colour in PALETTE[::-1][3:] if colour != scenario_colour(scenario))
        bands.append(Band.of(results_for(guide.beside), measure, colour=colour, dash="dot", shaded=False))
    return bands


def plan_chart(scenario: Scenario, measure: str) -> None:
    figure = band_chart(*plan_bands(scenario, measure), output=measure, height=CHART_HEIGHT)
    show(figure, "plan_chart", f"The colony's {counted(measure)} each year, with your plan and doing nothing")
    st.caption(band_note(scenario["run.runs"], scenario["run.random"]))


def plan_figures(scenario: Scenario) -> None:
    results, nothing = results_for(scenario), results_for(scenario.doing_nothing())
    has_plan = bool(pulled_levers(scenario))

    def risk(share: float) -> str:
        return ("yes" if share else "no") if lone_future_note(results) else chance(share)

    with st.container(horizontal=True, key="figures"):
        for percent, label, meaning in (
            (100, "Risk of decline", "fewer"),
            (50, "Risk of halving", "under half the"),
        ):
            st.metric(
                label,
                risk(results.p_below[percent]),
                f"doing nothing: {risk(nothing.p_below[percent])}" if has_plan else None,
                delta_color="off",
                delta_arrow="off",
                help=f"The chance of ending with {meaning} adults {'than at' if percent == 100 else 'of'} the start.",
            )
        st.metric(
            "Catch given up",
            f"{whole(yearly_catch_given_up(results))} t a year",
            help="Tonnes of sardine and anchovy not caught near the island, averaged over every year of the run.",
        )
    show_cautions(scenario)
