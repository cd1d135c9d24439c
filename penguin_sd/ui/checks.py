"""The Checks page: the thesis's figures redrawn, every check, and the backtest."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial

import plotly.graph_objects as go
import streamlit as st

from penguin_sd.analysis.batches import Batches
from penguin_sd.analysis.calibration.counts import PAIRS_IN_2011, PAIRS_IN_2023, Counts, one_for_each_colony
from penguin_sd.analysis.forecast.backtest import BANDS, METHODS, Backtest, backtest, usual_origins
from penguin_sd.datasets import dataset_path
from penguin_sd.files.counts_table import load_counts
from penguin_sd.files.scenario_toml import ready_scenario
from penguin_sd.model.caveats import HOPEFUL_NOTE
from penguin_sd.model.food import STAND_IN_NOTE, stand_in_food
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import spread
from penguin_sd.palette import NEUTRAL, PALETTE
from penguin_sd.progress import Progress
from penguin_sd.report import DASHES, MARKERS, Chart, Curve, Points, stress
from penguin_sd.reports.checks import checks_report, published_tally, thesis_verdict, what_checks_tell_apart
from penguin_sd.reports.counts import backtest_answer, colonies_table, methods_table
from penguin_sd.reports.scenario import axis_title, counts_of, curve_of
from penguin_sd.reproduce import thesis
from penguin_sd.reproduce.sardine import check_sardine, without_sardine
from penguin_sd.reproduce.verdicts import Check, Verdict
from penguin_sd.sardine import CRASH_SCENARIO
from penguin_sd.ui.fitting import ceiling_note, chosen_ceiling, recalled_fit
from penguin_sd.ui.jobs import long_job
from penguin_sd.ui.navigation import link_to
from penguin_sd.ui.report import show, show_chart, show_rows
from penguin_sd.ui.state.keeping import kept_counts
from penguin_sd.ui.state.session import results_for
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets import charts
from penguin_sd.ui.widgets.charts import chart_figure, figure_of, line, time_layout

# --- The thesis's figures, redrawn from live runs.

_MODEL, _OTHER = PALETTE[0], PALETTE[2]
_BAND = "The line is the middle future, and the band holds 9 in 10."
_REDRAWN = "Redrawn from runs made just now, on stand-in fish data."


def _band(name: str, scenario: Scenario, output: str = "adults", colour: str = _MODEL) -> Curve:
    return curve_of(results_for(scenario), output, colour, name)


def _first_run(scenario: Scenario, colour: str = _MODEL, dash: str = "") -> Curve:
    results = results_for(scenario)
    return Curve.line("One run", results.years(), results.array()[:, 0], colour, dash)


def _counted(name: str, counts: Mapping[int, float]) -> list[Points]:
    return [Points(name, list(counts), list(counts.values()))]


def _over_moult_counts(last_year: int, *curves: Curve) -> Chart:
    counts = {year: adults for year, adults in thesis.moulting_adults().items() if year <= last_year}
    return Chart(axis_title("adults"), curves, _counted("Counted at moult", counts))


def _ten_years() -> Scenario:
    return thesis.prototype(ready_scenario).with_values({"run.runs": thesis.THESIS_RUNS})


def history() -> Chart:
    return _over_moult_counts(2009, _band("Model, no immigration", ready_scenario("thesis_history")))


def _stable() -> Chart:
    original = _band("Original rates", ready_scenario("thesis_prototype"), colour=NEUTRAL)
    return _over_moult_counts(2008, original, _band("Revised rates", ready_scenario("thesis_stable")))


def _ideal() -> Chart:
    ideal = ready_scenario("thesis_ideal")
    return Chart(axis_title("adults"), [_band("All runs", ideal), _first_run(ideal, _OTHER, "dot")])


def _immigration() -> Chart:
    boom = ready_scenario("thesis_immigration")
    years, adults = range(boom.start_year, boom.end_year + 1), spread(thesis.immigration_sweep(boom))
    return _over_moult_counts(2009, Curve("First-year survival from 51% to 99%", years, adults, _MODEL))


def _fish_and_pairs() -> go.Figure:
    surveys = stand_in_food().whole_years
    years = [survey.year for survey in surveys]
    november = [((it.november_sardine_t or 0) + (it.november_anchovy_t or 0)) / 1000 for it in surveys]
    may = [survey.may_t / 1000 for survey in surveys]
    curves = [
        Curve.line("November fish (stand-in)", years, november, _MODEL),
        Curve.line("May recruits, before scaling (stand-in)", years, may, _OTHER, "dash"),
    ]
    pairs = {year: count for year, count in thesis.breeding_pairs().items() if year in years}
    figure = chart_figure(Chart("Thousand tonnes", curves, _counted("Pairs counted (right axis)", pairs)))
    right = time_layout("Breeding pairs")["yaxis"] | {"overlaying": "y", "side": "right", "showgrid": False}
    return figure.update_traces(yaxis="y2", selector=-1).update_layout(yaxis2=right | {"tickmode": "auto"})


def _closures() -> go.Figure:
    years, curves, printed = thesis.FIRST_CLOSED_YEARS, [], []
    for which, (theirs, ours) in thesis.closure_gains(ready_scenario).items():
        colour, dash = (_MODEL, "solid") if which == "largest" else (_OTHER, "dash")
        curves.append(Curve.line(f"Ours, {which} gain", years, ours, colour, dash))
        printed.append(Points(f"Thesis, {which} gain", years, theirs, colour))
    figure = chart_figure(Chart("Adults gained", curves, printed))
    return figure.update_traces(marker_symbol="diamond", selector={"name": printed[0].name})


@dataclass(frozen=True)
class ThesisFigure:
    draw: Callable[[], Chart | go.Figure]
    """A `Chart` has no second axis and only round dots, so two are finished by hand."""
    caption: str
    is_simulated: bool = True


FIGURES = {
    "Figure 4.2: one run of the prototype": ThesisFigure(
        lambda: _over_moult_counts(1998, _first_run(_ten_years())),
        "One possible future, not a forecast. With the rates measured in the field, it declines.",
    ),
    "Figure 4.3: 200 runs of the prototype": ThesisFigure(
        lambda: _over_moult_counts(1998, _band("Original rates", _ten_years())),
        f"The runs decline together. {_BAND}",
    ),
    "Figure 4.4: the prototype with immigration": ThesisFigure(
        lambda: _over_moult_counts(
            2038, _band("350 immigrants a year", thesis.with_immigrants(ready_scenario))
        ),
        f"Immigrants worth a tenth of the colony each year hold it steady. {_BAND}",
    ),
    "Figure 6.1: original and revised rates": ThesisFigure(
        _stable, f"With no pressures, the original rates decline and the revised ones hold. {_BAND}"
    ),
    "Figure 6.2: 500 ideal years": ThesisFigure(
        _ideal,
        f"Twice the fish, no fishing and no oil. The colony rises and falls about its carrying capacity. {_BAND}",
    ),
    "Figure 6.3: the moult counts": ThesisFigure(
        lambda: _over_moult_counts(2011),
        "Adults counted moulting on Robben Island (Robinson 2012), at each season's January.",
        is_simulated=False,
    ),
    "Figure 6.4: 1988 to 2008 without immigration": ThesisFigure(
        history, f"The fish and the spills as they happened. The model misses the boom. {_BAND}"
    ),
    "Figure 6.5: 1988 to 2008 with immigration": ThesisFigure(
        _immigration,
        "High first-year survival stands in for immigration, and predators are few until 2003. Our band holds "
        f"the peak, but reaches well above it, where the thesis's top edge only meets it. {_BAND}",
    ),
    "Figure 7.2: fish and breeding pairs": ThesisFigure(
        _fish_and_pairs,
        "The thesis plots its own two survey strata, which are not public. These are our stand-ins.",
        is_simulated=False,
    ),
    "Table 6.1: three-year closures": ThesisFigure(
        _closures,
        "The gain from a closure of three years, by its first year. Ours is the average of 200 runs.",
    ),
}


# --- List every check, of the thesis or of the fishery papers, and say what the checks can show.

_THESIS, _FISHERY = "The thesis", "The fishery papers"
_MARKS = {
    Verdict.REPRODUCED: "✓",
    Verdict.APPROXIMATE: "≈",
    Verdict.DISAGREES: "≠",
    Verdict.CANNOT: "–",
    Verdict.MISSED: "✗",
}


def every_check(thesis_checks: list[Check]) -> None:
    study = st.radio("Checks against", (_THESIS, _FISHERY), horizontal=True, key="checks_study")
    if study == _THESIS:
        _show_checks(what_checks_tell_apart(thesis_checks), thesis_checks, "thesis")
    elif checks := long_job("fishery_checks", (), _check_fishery):
        _show_checks(stress(published_tally(checks)), checks, "fishery")


def _check_fishery(progress: Progress) -> list[Check]:
    # The fishery models are slow to import, and most visitors never ask for them.
    from penguin_sd.reproduce.fishery import check_fishery

    return check_fishery(progress)


def _show_checks(opening: str, checks: list[Check], study: str) -> None:
    show(opening)
    st.caption(
        "The tolerances were set after seeing a first implementation's results. No parameter was tuned to meet "
        f"them. The same list comes from the command `penguin-sd reproduce {study}`."
    )
    show(*checks_report(checks, _MARKS))


# --- The backtest on the Checks page: have forecasts from earlier years held?

_MOST_COLONIES_UNASKED = 30


@cache
def _robben() -> Counts:
    return load_counts(dataset_path("robben_nest_counts")).choose("Robben Island")


def forecasts_view() -> None:
    """The backtest of the visitor's counts, or of Robben Island's while theirs allow none."""
    kept = kept_counts()
    own = tuple(map(_as_named, one_for_each_colony(kept.series))) if kept else ()
    if kept and usual_origins(own):
        colonies = own
        source = f"These are your counts, from {plain(kept.file_name, 80)}. {plain(ceiling_note())}"
    else:
        colonies, source = (_robben(),), "These are Robben Island's nest counts to 2011 (Robinson 2012)."
        if kept:
            st.info("Your counts are too few to test a forecast on, so this shows Robben Island's.")
    base = Scenario(changes=chosen_ceiling() if colonies is own else {})
    tested = long_job(
        "backtest",
        (colonies, base),
        lambda progress: backtest(colonies, batches=Batches(progress), base=base),
        button=f"Test all {len(colonies):,} colonies" if len(colonies) > _MOST_COLONIES_UNASKED else None,
    )
    if tested is None:
        return
    st.markdown(f"{plain(backtest_answer(tested))} {source}")
    chart, details = st.columns(2, gap="medium")
    with chart:
        alt = "The share of counts that each band held, by its promise."
        charts.show(coverage_figure(tested), "checks_coverage", alt)
        st.caption(
            "An honest forecast follows the grey line. Below it, the bands are too narrow; above it, too wide."
        )
    with details:
        show_rows(methods_table(tested))
        st.caption("\n\n".join(plain(note, 600) for note in tested.notes))
        link_to("your_data", "Bring other counts" if kept else "Test it on your own counts")
    if (by_colony := colonies_table(tested)).rows:
        with st.expander(by_colony.title):
            show_rows(by_colony)


def _as_named(counts: Counts) -> Counts:
    """A file may not name its colony, but the visitor may have done so for the fit."""
    asked = recalled_fit(counts)
    return replace(counts, colony=asked.colony) if asked else counts


def coverage_figure(tested: Backtest) -> go.Figure:
    """For each method, the share of the later counts that each band held, against the share that it promised."""
    traces = [line("As promised", [0, 100], [0, 100], NEUTRAL) | {"hoverinfo": "skip", "showlegend": False}]
    for place, (method, label) in enumerate(METHODS.items()):
        coverage = tested.score(method).coverage
        held = [100 * coverage[band] for band in BANDS]
        look = {"mode": "lines+markers", "marker": {"symbol": MARKERS[place], "size": 7}}
        trace = line(label, BANDS, held, PALETTE[place], DASHES[place])
        traces.append(trace | look | {"hovertemplate": "%{y:.0f}%"})
    layout = time_layout("Counts that the band held", 340)
    axis = {"range": [0, 100], "ticksuffix": "%", "tickformat": ".0f", "fixedrange": True}
    layout["xaxis"] = axis | {"title": {"text": "What the band promised"}}
    layout["yaxis"] |= axis | {"range": [-3, 103]}
    layout["margin"] |= {"b": 50, "r": 24}
    return figure_of(traces, layout)


# --- What the Checks page says.


def show_verdict() -> list[Check] | None:
    """Run the checks, once for all visitors, and say how they went."""
    if checks := long_job("thesis_checks", (), partial(thesis.check_thesis, ready_scenario)):
        st.container(key="answer").markdown(plain(thesis_verdict(checks)))
        st.caption("Some effects are too small for these checks to confirm. “Every check” says which.")
    return checks


def against_the_counts() -> None:
    boom, decline = st.columns(2, gap="medium")
    with boom:
        st.markdown("**Without immigration, the model misses the boom of the 1990s.**")
        alt = "The model stays near 3,000 adults while the counts rise to 17,000."
        show_chart(replace(history(), alt=alt), "checks_history")
        st.caption(
            "Young birds from other colonies are thought to have swelled Robben Island. Counts: Robinson (2012)."
        )
    with decline:
        st.markdown("**Its defaults are more hopeful than the counts since 2011.**")
        model = _band("Model, the thesis's rates", thesis.since_2011(), "pairs")
        counts = _counted("Counted", {2011: PAIRS_IN_2011, 2023: PAIRS_IN_2023})
        alt = "The count of 2023 lies at the bottom of the model's band."
        show_chart(Chart("Breeding pairs", [model], counts, alt=alt), "checks_since_2011")
        st.caption(f"{HOPEFUL_NOTE} Counts: Robinson (2012) and Sherley et al. (2024).")
    st.caption(f"Each line is the middle future, and its band holds 9 in 10. {STAND_IN_NOTE}")
    _sardine_crash()


def _sardine_crash() -> None:
    """Robben Island's counts, and any of the visitor's colonies that were counted in those years."""
    crash, kept = ready_scenario(CRASH_SCENARIO), kept_counts()
    st.markdown("**It misses the crash after 2004 too, until adult survival follows the sardine.**")
    without = _band("The thesis's food alone", without_sardine(crash), colour=NEUTRAL)
    curves = [without, _band("With sardine", crash)]
    alt = "The counts and the model with sardine fall by over four fifths. Without sardine it hardly falls."
    show_chart(Chart(axis_title("adults"), curves, counts_of(crash, "adults"), alt=alt), "checks_crash")
    show(*checks_report(check_sardine(crash, map(_as_named, kept.series) if kept else ()), _MARKS))


def redrawn_figures() -> None:
    title = st.selectbox("Figure of the thesis", list(FIGURES), key="checks_figure", filter_mode=None)
    figure = FIGURES[title]
    drawn = figure.draw()
    charts.show(chart_figure(drawn) if isinstance(drawn, Chart) else drawn, "checks_redrawn", title)
    st.caption(f"{figure.caption} {_REDRAWN}" if figure.is_simulated else figure.caption)
