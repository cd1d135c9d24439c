"""How often each lever comes out best when the experts' values vary."""

import plotly.graph_objects as go
import streamlit as st

from penguin_sd.analysis.comparison.paired import paired_difference
from penguin_sd.analysis.sensitivity.best_lever import UncertainLevers, uncertain_levers
from penguin_sd.analysis.sensitivity.ranges import RANGES_NOTE
from penguin_sd.analysis.sensitivity.tables import lever_rows
from penguin_sd.model.caveats import PREDATOR_CONTROL_NOTE
from penguin_sd.model.parameters import LEVERS, PARAMETERS
from penguin_sd.model.results import OUTPUTS, noun
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.advice.chance import warn_if_chance_is_off
from penguin_sd.ui.drivers.ranges import chosen_unknowns
from penguin_sd.ui.jobs.analysis import analysis_job
from penguin_sd.ui.navigation import link_to
from penguin_sd.ui.state.results import results_for
from penguin_sd.ui.text import show_table
from penguin_sd.ui.widgets import charts
from penguin_sd.ui.widgets.row_charts import bars, rows_figure
from penguin_sd.words import listed, signed

_HEIGHT = 270


def uncertain_levers_view(scenario: Scenario, measure: str) -> None:
    warn_if_chance_is_off(scenario)
    untouched = scenario.doing_nothing()
    nothing = results_for(untouched)
    fixed = {
        lever: paired_difference(results_for(untouched.with_values({lever: 1})), nothing, measure).mean
        for lever in LEVERS
    }
    if not st.toggle("Allow for uncertain parameters", value=True, key="allow_for_uncertainty"):
        gains = listed([f"{PARAMETERS[lever].label.lower()} {signed(gain)}" for lever, gain in fixed.items()])
        st.markdown(f"If every value is exactly right, the average gains in {noun(measure)} are: {gains}.")
        return
    found = analysis_job("uncertain_levers", uncertain_levers, untouched, chosen_unknowns(scenario), measure)
    if found is None:
        return
    st.markdown(f"**{found.sentence}**")
    left, right = st.columns(2, gap="medium")
    with left:
        st.caption("What each lever gains")
        charts.show(
            _gains_figure(found, fixed), "uncertain_gains", alt=f"Each lever's gain. {found.sentence}"
        )
    with right:
        st.caption("The colony if nothing is done. Each band holds 9 in 10 futures.")
        bands = (
            charts.Band("Uncertain values", nothing.years(measure), found.colony, charts.PALETTE[1]),
            charts.Band.of(nothing, measure, "The scenario's values", colour=charts.NEUTRAL),
        )
        figure = charts.band_chart(*bands, output=measure, height=_HEIGHT)
        charts.show(
            figure, "uncertain_colony", alt="The colony with uncertain values, and with the scenario's"
        )
    show_table(lever_rows(found), "How often each lever is best")
    st.caption(f"{found.method} {RANGES_NOTE} {PREDATOR_CONTROL_NOTE}")
    link_to("drivers", "See or change the ranges, under Drivers")


def _gains_figure(found: UncertainLevers, fixed: dict[str, float]) -> go.Figure:
    def marks(name: str, gains: list[float], marker: dict[str, object]) -> charts.Trace:
        rows = list(range(len(gains)))
        return {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": gains,
            "y": rows,
            "marker": marker,
        } | {"hovertemplate": "%{x:+,.0f}"}

    lows, middles, highs = ([lever.gain[name] for lever in found.levers] for name in ("p05", "median", "p95"))
    widths = [high - low for low, high in zip(lows, highs, strict=True)]
    traces = [
        bars("9 in 10 cases", widths, charts.translucent(charts.PALETTE[1], 0.4), base=lows, width=0.45),
        marks("Middle case", middles, {"color": charts.PALETTE[1], "size": 13}),
        marks(
            "The scenario's values",
            [fixed[lever.key] for lever in found.levers],
            {"color": charts.NEUTRAL, "size": 11, "symbol": "diamond"},
        ),
    ]
    axis = {"title": {"text": f"{OUTPUTS[found.measure].label} gained"}, "rangemode": "tozero"}
    return rows_figure(traces, [lever.label for lever in found.levers], axis, 0, height=_HEIGHT)
