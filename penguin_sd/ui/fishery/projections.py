"""The views of the two models that project a colony: the penguin–sardine model and the two-island model."""

from collections.abc import Callable, Hashable
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from penguin_sd.fishery.futures import LEFT_BY_FISHING
from penguin_sd.fishery.islands import DEFAULT_BIOMASS, fit_two_islands, project_two_islands, starting_pairs
from penguin_sd.fishery.sardine.fit import SardineFit, fit_sardine_model, sample_sardine_posterior
from penguin_sd.fishery.sardine.layout import parse_periods
from penguin_sd.fishery.sardine.parameters import CURVES, SardineSettings
from penguin_sd.fishery.sardine.projection import project_sardine_model
from penguin_sd.fishery.tables import Findings
from penguin_sd.palette import PALETTE
from penguin_sd.reports.fishery import CHART_HEIGHT, COUNTED_COLOUR, charts_of
from penguin_sd.ui.fishery import parts
from penguin_sd.ui.fishery.parts import digest_of, files_in, own_table, with_own_data
from penguin_sd.ui.jobs import long_job
from penguin_sd.ui.report import show_chart
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets.charts import dots, figure_of, line, show, time_layout

# --- The controls and charts that both models share.

Arguments = dict[str, Any]
"""What the visitor chose, by the names of a model's arguments. Its workbook lists them."""

_FUTURES_HELP = (
    "Futures have a row for each future and year, with the biomass index under fishing and, if you have it, "
    "without. They replace the fish chosen above."
)


def _kept_as(name: str) -> dict[str, Any]:
    """The arguments of a control that keeps its value while another view is open."""
    return {"key": f"fishery_{name}", "persist_state": "session"}


def _share(label: str, lowest: int, default: float, meaning: str, name: str) -> float:
    return (
        st.slider(label, lowest, 100, round(100 * default), format="%d%%", help=meaning, **_kept_as(name))
        / 100
    )


def _biomass(key: str) -> float:
    meaning = "The biomass in every year, with fishing."
    return _share("Fish, against the most ever seen", 0, DEFAULT_BIOMASS, meaning, f"{key}_biomass")


def _horizon(key: str, has_futures: bool) -> Arguments:
    meaning = "The biomass with fishing, as a share of what it would be with none."
    years = st.slider("Years ahead", 5, 50, 20, disabled=has_futures, **_kept_as(f"{key}_years"))
    left = _share("Fish left by fishing", 30, LEFT_BY_FISHING, meaning, f"{key}_left")
    return {"left_by_fishing": left} if has_futures else {"years": years, "left_by_fishing": left}


def _fit_is_chosen(key: str) -> bool:
    views = ["The years ahead", "The fit to the counts"]
    chosen: str = st.radio(
        "Show", views, horizontal=True, label_visibility="collapsed", **_kept_as(f"{key}_show")
    )
    return chosen == views[1]


def _show_charts(found: Findings, key: str, across: int, caption: str) -> None:
    charts = charts_of(found)
    for position, chart in enumerate(charts):
        if position % across == 0:
            columns = st.columns(min(len(charts), across))
        with columns[position % across]:
            if chart.heading:
                st.markdown(plain(chart.heading, 60))
            show_chart(chart, f"fishery_{key}_{position}")
    st.caption(caption)


def _show_projection(
    key: str,
    project: Callable[..., Findings],
    controls: Callable[[bool], Arguments],
    chosen: Arguments,
    preface: str = "",
) -> None:
    """The answer, over its charts and their `controls`, which are told whether the visitor brought futures.

    `chosen` is what else shaped the answer. The `preface` warns of an answer that has none of their futures.
    """
    futures = own_table(f"futures:{key}")
    sentence = st.container()
    charts, side = st.columns([3, 1])
    with side:
        arguments = controls(futures is not None)
    result = project(futures, **arguments)
    with sentence:
        parts.answer(result.summary, preface if futures is None else "")
    with charts:
        caption = (
            "Each line is the middle of at least 1,000 possible futures. Its band holds 8 in 10 of them."
        )
        _show_charts(result, key, 2, caption)
    parts.details(result, f"{key}_projection", arguments | files_in(f"futures:{key}") | chosen)


# --- The penguin–sardine model: its projections, its fit and its posterior.


@with_own_data(
    ["sardine", "tags", "futures:sardine"],
    "With your counts or sightings, the model is fitted to them and projected from that fit. Moulters are "
    "birds of both sexes, and sardine is November's, in tonnes. Sightings have a row for each bird and year "
    f"seen, the first being its banding; a column of 0 or 1 for each year works too. {_FUTURES_HELP}",
)
def sardine_view() -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        wants_fit = _fit_is_chosen("sardine")
        with st.popover("Change the model"):
            settings, periods = _model_choices()
    files, fit = files_in("sardine", "tags"), None
    chosen = asdict(settings) | {"immigration": periods} | files
    inputs = settings, periods, digest_of("sardine", "tags")
    if wants_fit or files:
        counts, tags, immigration = own_table("sardine"), own_table("tags"), parse_periods(periods or None)
        work = partial(fit_sardine_model, counts, tags=tags, settings=settings, immigration=immigration)
        if (fit := long_job("fishery_sardine_fit", inputs, lambda _: work())) is None:
            return
    if fit and wants_fit:
        _show_sardine_fit(fit, chosen, inputs)
    else:
        project = partial(project_sardine_model, fit=fit, settings=settings)
        _show_projection("sardine", project, _sardine_controls, chosen)


def _model_choices() -> tuple[SardineSettings, str]:
    """The settings of both a projection and a fit, and a fit's periods of immigration as they were typed."""
    curve = st.selectbox(
        "How deaths depend on sardine",
        list(CURVES),
        format_func=lambda form: form.replace("-", " ").capitalize(),
        **_kept_as("curve"),
    )
    equal_spread = st.checkbox(
        "Equal spread of deaths",
        help="Chance deaths vary equally at every biomass, as the papers' text describes. "
        "Their printed formula, the default, makes rare disasters likelier when fish are plentiful.",
        **_kept_as("equal_spread"),
    )
    periods = st.text_input(
        "Periods of immigration, in a fit",
        placeholder="As in the papers",
        help="Such as 1989-1990, 1995. Type none for no immigration.",
        max_chars=400,
        **_kept_as("immigration"),
    )
    st.caption("The command `penguin-sd fishery` has finer settings.")
    return SardineSettings(curve, equal_spread), periods.strip()


def _sardine_controls(has_futures: bool) -> Arguments:
    ways = past, _ = "As in two past periods", "The same every year"
    way = st.radio("Sardine", ways, disabled=has_futures, **_kept_as("sardine_fish"))
    biomass = None if has_futures or way == past else _biomass("sardine")
    return {"biomass": biomass, **_horizon("sardine", has_futures)}


def _show_sardine_fit(fit: SardineFit, chosen: Arguments, inputs: Hashable) -> None:
    parts.answer(fit.summary)
    caption = "The lines are the single best fit. Work out the intervals, below, to see how sure it is."
    _show_charts(fit, "fit", 2, caption)
    show(_mortality_figure(fit), "fishery_fit_curve", alt="Adult deaths against sardine")
    parts.details(fit, "sardine_fit", chosen)
    st.subheader("How sure is the fit?", anchor=False)
    posterior = long_job(
        "fishery_posterior",
        inputs,
        lambda progress: sample_sardine_posterior(fit, progress=progress),
        button="Work out the intervals",
    )
    if posterior is None:
        st.caption(
            "This tries millions of versions of the model (MCMC), and takes from half a minute to a few minutes."
        )
        return
    st.markdown(plain(posterior.summary))
    _show_charts(posterior, "posterior", 1, "The bands are 95% posterior intervals.")
    parts.details(posterior, "sardine_posterior", chosen, shown=fit.notes)


def _mortality_figure(fit: SardineFit) -> go.Figure:
    """Each year's fitted mortality against its sardine, and the curve, both as the share of adults that die."""
    years = fit.years
    index = np.linspace(0, max(years["biomass_index"].max(), 1), 101)
    curve = line("Curve", index, 1 - np.exp(-fit.curve.mortality(index)), PALETTE[0])
    yearly = dots(
        "A year, as fitted", years["biomass_index"], 1 - np.exp(-years["mortality"]), COUNTED_COLOUR
    )
    yearly |= {"text": years["year"].tolist(), "hovertemplate": "%{text}: %{y:.0%}"}
    layout: dict[str, Any] = time_layout("Adults that die in a year", CHART_HEIGHT) | {"hovermode": "closest"}
    layout["yaxis"]["tickformat"] = ".0%"
    layout["xaxis"] = layout["yaxis"] | {"title": {"text": "West-coast sardine, against its 2003 peak"}}
    return figure_of([curve | {"hovertemplate": "%{y:.0%}"}, yearly], layout)


# --- The two-island model: its projections and its fit.


@with_own_data(
    ["islands", "futures:islands"],
    "With your counts, the model is fitted to each island and projected from that fit. Every year needs a "
    "biomass index, where 1 is the most ever seen. An island other than Robben or Dassen needs a capacity, "
    f"in breeding females. {_FUTURES_HELP}",
)
def islands_view() -> None:
    wants_fit, files, fit = _fit_is_chosen("islands"), files_in("islands"), None
    if wants_fit or files:
        work = partial(fit_two_islands, own_table("islands"))
        fit = long_job("fishery_islands_fit", digest_of("islands"), lambda progress: work(progress=progress))
        if fit is None:
            return
    if fit and wants_fit:
        parts.answer(fit.summary, "" if files else "An example, with stand-in fish.")
        caption = (
            "The lines are the single best fit. Each year has its own luck, so a close fit proves little."
        )
        _show_charts(fit, "islands_fit", 3, caption)
        parts.details(fit, "islands_fit", files)
    else:
        project = partial(project_two_islands, fit=fit)
        _show_projection("islands", project, _islands_controls, files, "An illustration, not a forecast.")


def _islands_controls(has_futures: bool) -> Arguments:
    chosen = {"biomass": None if has_futures else _biomass("islands"), **_horizon("islands", has_futures)}
    if files_in("islands"):
        return chosen
    with st.expander("Pairs at the start"):
        pairs = {
            island: st.number_input(island, 1, 1_000_000, round(usual), 100, **_kept_as(f"pairs_{island}"))
            for island, usual in starting_pairs().items()
        }
    return chosen | {"pairs": pairs}
