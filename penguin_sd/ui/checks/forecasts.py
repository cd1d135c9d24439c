"""The backtest on the Checks page: have forecasts from earlier years held?"""

from dataclasses import replace
from functools import cache

import plotly.graph_objects as go
import streamlit as st

from penguin_sd.analysis.batches import Batches
from penguin_sd.analysis.calibration.counts import Counts, one_for_each_colony
from penguin_sd.analysis.forecast.backtest import BANDS, METHODS, Backtest, backtest, usual_origins
from penguin_sd.datasets import dataset_path
from penguin_sd.files.counts_table import load_counts
from penguin_sd.ui.fitting.stored import recalled_fit
from penguin_sd.ui.jobs.long_job import long_job
from penguin_sd.ui.navigation import link_to
from penguin_sd.ui.state.counts import kept_counts
from penguin_sd.ui.text import plain, show_table
from penguin_sd.ui.widgets.charts import DASHES, MARKERS, NEUTRAL, PALETTE, figure_of, line, show, time_layout

_MOST_COLONIES_UNASKED = 30


@cache
def _robben() -> Counts:
    return load_counts(dataset_path("robben_nest_counts")).choose("Robben Island")


def forecasts_view() -> None:
    """The backtest of the visitor's counts, or of Robben Island's while theirs allow none."""
    kept = kept_counts()
    own = tuple(map(_as_named, one_for_each_colony(kept.series))) if kept else ()
    if kept and usual_origins(own):
        colonies, source = own, f"These are your counts, from {plain(kept.file_name, 80)}."
    else:
        colonies, source = (_robben(),), "These are Robben Island's nest counts to 2011 (Robinson 2012)."
        if kept:
            st.info("Your counts are too few to test a forecast on, so this shows Robben Island's.")
    tested = long_job(
        "backtest",
        colonies,
        lambda progress: backtest(colonies, batches=Batches(progress)),
        button=f"Test all {len(colonies):,} colonies" if len(colonies) > _MOST_COLONIES_UNASKED else None,
    )
    if tested is None:
        return
    st.markdown(f"**{plain(tested.headline)}** {tested.against_rivals} {source}")
    chart, details = st.columns(2, gap="medium")
    with chart:
        show(
            coverage_figure(tested),
            "checks_coverage",
            "The share of counts that each band held, by its promise.",
        )
        st.caption(
            "An honest forecast follows the grey line. Below it, the bands are too narrow; above it, too wide."
        )
    with details:
        show_table(tested.method_rows(), "Each forecast's coverage and score")
        st.caption("\n\n".join(plain(note, 600) for note in tested.notes))
        link_to("your_data", "Bring other counts" if kept else "Test it on your own counts")
    if len(tested.colonies) > 1:
        with st.expander("By colony, with the rivals' scores"):
            rows = [row | {"Colony": plain(row["Colony"], 80)} for row in tested.colony_rows()]
            show_table(rows, "Each colony's coverage and scores")


def _as_named(counts: Counts) -> Counts:
    """A file may not name its colony, but the visitor may have done so for the fit."""
    asked = recalled_fit(counts)
    return replace(counts, colony=asked.colony) if asked else counts


def coverage_figure(tested: Backtest) -> go.Figure:
    """For each method, the share of the later counts that each band held, against the share that it promised."""
    traces = [line("As promised", [0, 100], [0, 100], NEUTRAL) | {"hoverinfo": "skip", "showlegend": False}]
    for place, (method, (label, _)) in enumerate(METHODS.items()):
        coverage = tested.score(method).coverage
        held = [100 * coverage[band] for band in BANDS]
        traces.append(
            line(label, BANDS, held, PALETTE[place], DASHES[place])
            | {
                "mode": "lines+markers",
                "marker": {"symbol": MARKERS[place], "size": 7},
                "hovertemplate": "%{y:.0f}%",
            }
        )
    layout = time_layout("Counts that the band held", 340)
    axis = {"range": [0, 100], "ticksuffix": "%", "tickformat": ".0f", "fixedrange": True}
    layout["xaxis"] = axis | {"title": {"text": "What the band promised"}}
    layout["yaxis"] |= axis | {"range": [-3, 103]}
    layout["margin"] |= {"b": 50, "r": 24}
    return figure_of(traces, layout)
