"""The Drivers page: what the pressures cost, and which unknowns matter."""

from collections.abc import Sequence
from contextlib import suppress

import plotly.graph_objects as go
import streamlit as st

from penguin_sd.analysis.batches import LIKELIEST_TREND_NOTE
from penguin_sd.analysis.drivers import USUAL, USUAL_NOTE, Drivers, find_drivers
from penguin_sd.analysis.sensitivity.indices import OUTCOMES, SobolIndices, VarianceShares, sobol_indices
from penguin_sd.analysis.sensitivity.levels import LEVELS_NOTE, FiveLevels, five_levels
from penguin_sd.analysis.sensitivity.samples import RANGES_NOTE, Unknown, unknowns_of, why_fixed
from penguin_sd.errors import InputError
from penguin_sd.files.scenario_toml import ready_scenario
from penguin_sd.model.declaration import SHARE
from penguin_sd.model.evidence import is_fitted, site_of
from penguin_sd.model.parameters import CLOSURE_BASIS, PARAMETERS, full_label
from penguin_sd.model.scenario import Scenario
from penguin_sd.reports.analyses import (
    crash_sentence,
    drivers_method,
    drivers_table,
    levels_table,
    morris_table,
    ranges_table,
    risk_table,
    sobol_table,
)
from penguin_sd.sardine import CRASH_NOTE, CRASH_SCENARIO
from penguin_sd.ui.jobs import analysis_job
from penguin_sd.ui.navigation import link_to
from penguin_sd.ui.report import show_rows
from penguin_sd.ui.state.session import noted_mapping, open_scenario, workspace
from penguin_sd.ui.text import plain, problems_shown, show_caveats
from penguin_sd.ui.widgets import charts
from penguin_sd.ui.widgets.charts import NEUTRAL, PALETTE, bars, hatching, rows_figure, translucent
from penguin_sd.ui.widgets.scenario_files import show_cautions
from penguin_sd.words import estimate, listed, signed_estimate

# --- The waterfall, the tornado, and the bars of the unknowns.

_OFF_THE_SCALE = 3
"""A tornado's top bar is cut short if it is this many times as wide as the next."""


def _figures_beside(ends: Sequence[float], texts: Sequence[str], side: str = "right") -> charts.Trace:
    """A text at the end of each row's bar."""
    return {
        "type": "scatter",
        "mode": "text",
        "x": list(ends),
        "y": list(range(len(ends))),
        "text": [f"\u2002{text}\u2002" for text in texts],
        "textposition": f"middle {side}",
        "cliponaxis": False,
        "showlegend": False,
        "hoverinfo": "skip",
    }


def waterfall(found: Drivers) -> go.Figure:
    scenario = found.scenario
    names = [f"Colony in {scenario.start_year}", USUAL]
    names += [*(driver.label for driver in found.causes), f"Colony in {scenario.end_year}"]
    steps = [found.usual, *(driver.adults for driver in found.causes)]
    levels = [found.start + sum(steps[:count]) for count in range(len(steps) + 1)]
    trace = {
        "type": "waterfall",
        "orientation": "h",
        "y": list(range(len(names))),
        "x": [found.start, *steps, 0],
        "measure": ["absolute", *["relative"] * len(steps), "total"],
        "increasing": {"marker": {"color": charts.GAIN}},
        "decreasing": {"marker": {"color": charts.LOSS}},
        "totals": {"marker": {"color": NEUTRAL}},
        "connector": {"line": {"color": NEUTRAL, "width": 1}},
        "hoverinfo": "skip",
    }
    texts = [estimate(found.start), *map(signed_estimate, steps), estimate(found.final)]
    figures = _figures_beside([found.start, *map(max, levels, levels[1:]), found.final], texts)
    axis = {"title": {"text": "Adults, on average"}, "range": [min(0, *levels), 1.2 * max(1, *levels)]}
    return rows_figure([trace, figures], names, axis, 28, showlegend=False)


def tornado(found: FiveLevels) -> go.Figure:
    """A bar for each experiment, from its own middle level, which differs when pressures are tested alone."""
    changes = [[mean - experiment.means[2] for mean in experiment.means] for experiment in found.experiments]
    widths = [max(map(abs, row)) for row in changes]
    in_view = widths[1:] if len(widths) > 1 and widths[0] > _OFF_THE_SCALE * max(widths[1:]) > 0 else widths
    edge = 1.15 * max(in_view) or 1.0
    traces = []
    for position, name, colour, width, pattern in (
        (0, "Large decrease", translucent(PALETTE[1], 0.55), 0.75, "/"),
        (1, "Small decrease", PALETTE[1], 0.35, "/"),
        (4, "Large increase", translucent(PALETTE[0], 0.55), 0.75, ""),
        (3, "Small increase", PALETTE[0], 0.25, ""),
    ):
        lengths = [min(max(row[position], -edge), edge) for row in changes]
        trace = bars(name, lengths, colour, width=width, hoverinfo="text")
        trace["marker"]["pattern"] = hatching(pattern)
        traces.append(trace | {"hovertext": [f"{name}: {signed_estimate(row[position])}" for row in changes]})
    for end, side, arrow in ((min, "left", "◂ {}"), (max, "right", "{} ▸")):
        ends = [end(row) for row in changes]
        texts = [(arrow if abs(it) > edge else "{}").format(signed_estimate(it)) for it in ends]
        traces.append(_figures_beside([min(max(it, -edge), edge) for it in ends], texts, side))
    axis = {"title": {"text": "Change in final adults"}, "range": [-1.9 * edge, 1.9 * edge]}
    return rows_figure(traces, [experiment.label for experiment in found.experiments], axis, 34)


def shares_figure(shares: VarianceShares) -> go.Figure:
    def trace(name: str, colour: str, estimates: list[tuple[float, float]]) -> charts.Trace:
        values, margins = zip(*estimates, strict=True)
        whiskers = {"array": list(margins), "color": NEUTRAL, "thickness": 1.5, "width": 3}
        return bars(name, values, colour, error_x=whiskers)

    own = trace("On its own", PALETTE[0], [(it.first_order, it.first_order_margin) for it in shares.indices])
    totals = [(it.total, it.total_margin) for it in shares.indices]
    together = trace("With its interactions", translucent(PALETTE[1], 0.7), totals)
    together["marker"]["pattern"] = hatching()
    axis = {"title": {"text": "Share of the uncertainty"}, "tickformat": ".0%"}
    return rows_figure([own, together], [index.label for index in shares.indices], axis, 38, barmode="group")


# --- The visitor's own ranges for the unknowns, kept in the workspace.

_TOPIC = "ranges"


def _own_ranges(scenario: Scenario) -> dict[str, tuple[float, float]]:
    """A range that was set under another scenario may not suit this one. It is kept, and left out here."""
    usable: dict[str, tuple[float, float]] = {}
    for key, ends in noted_mapping(_TOPIC).items():
        if isinstance(ends, list) and len(ends) == 2:
            with suppress(InputError):
                unknowns_of(scenario, tried := usable | {key: (ends[0], ends[1])})
                usable = tried
    return usable


def ranges_view(scenario: Scenario) -> None:
    unknowns = {unknown.key: unknown for unknown in unknowns_of(scenario, _own_ranges(scenario))}
    st.markdown(f"These {len(unknowns)} values are treated as unknown. {RANGES_NOTE}")
    keys = [key for key in PARAMETERS if not why_fixed(scenario, key)]
    key = st.selectbox(
        "Change a range, or add one", keys, None, full_label, "range_key", placeholder="Choose a parameter"
    )
    if key is not None:
        _range_form(scenario, unknowns.get(key) or Unknown(key, scenario[key], scenario[key], ""))
    if noted_mapping(_TOPIC) and st.button("Go back to the usual ranges", key="ranges_reset"):
        workspace().remember(_TOPIC, None)
        st.rerun()
    show_rows(ranges_table(scenario, list(unknowns.values())))


def _range_form(scenario: Scenario, unknown: Unknown) -> None:
    declared = PARAMETERS[unknown.key]
    scale, unit = (100, "%") if declared.unit == SHARE else (1, declared.unit)
    with st.form("range", border=False):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            low, high = (
                st.number_input(
                    f"{end} ({unit})" if unit else end,
                    value=float(f"{number * scale:.12g}"),
                    step=float(declared.slider.step * scale),
                    format="%g",
                    key=f"range_{end}_{unknown.key}_{number}",
                )
                for end, number in (("Lowest", unknown.low), ("Highest", unknown.high))
            )
            saved = st.form_submit_button("Use this range", key="range_save")
        st.caption("Give the same number twice to hold the value there.")
    if saved:
        with problems_shown():
            if declared.unit == SHARE and not all(end / scale in declared.valid for end in (low, high)):
                raise InputError(f"Both ends of the range must be {declared.valid.in_percentages}.")
            edit = {unknown.key: (float(f"{low / scale:.12g}"), float(f"{high / scale:.12g}"))}
            unknowns_of(scenario, _own_ranges(scenario) | edit)
            workspace().remember(_TOPIC, noted_mapping(_TOPIC) | edit)
            st.rerun()


# --- What the pressures cost, and which unknowns matter.

FISHING_NOTE = (
    "**Fishing's bar is the thesis's food pathway.** Decide values a closure on other evidence here, so the two "
    "differ, and a closure does not shrink this bar."
)

UNSURVEYED_NOTE = "Our sardine surveys end in 2010, so its later toll is part of the unexplained change."

_CHART_WIDTH = 820
_PRECISIONS = {None: "Usual", 1024: "Finer, and four times as slow"}


def _central_note(scenario: Scenario) -> str:
    return LIKELIEST_TREND_NOTE if is_fitted(scenario) else ""


def pressures_view(scenario: Scenario) -> None:
    """A West Coast colony opens on its crash, and any other scenario on its own years."""
    crash, site = ready_scenario(CRASH_SCENARIO), site_of(scenario)
    opens_on_crash = bool(site and site.is_west_coast)
    spans = {
        True: f"The crash, {crash.start_year}–{crash.end_year}",
        False: f"Yours, {scenario.start_year}–{scenario.end_year}",
    }
    shows_crash = st.segmented_control(
        "Years",
        [opens_on_crash, not opens_on_crash],
        default=opens_on_crash,
        required=True,
        format_func=spans.__getitem__,
        key=f"drivers_years:{opens_on_crash}",
        label_visibility="collapsed",
    )
    found = analysis_job("drivers", find_drivers, crash if shows_crash else scenario)
    if found is None:
        return
    answer = crash_sentence(found) if shows_crash else found.sentence
    st.container(key="answer").markdown(plain(answer))
    with st.container(width=_CHART_WIDTH):
        charts.show(waterfall(found), "waterfall", alt=f"A waterfall chart. {answer}")
    if shows_crash:
        st.caption("Of 19 colonies in the census, this effect of sardine fits only Dassen Island.")
    elif is_fitted(scenario) and not scenario["sardine.enabled"]:
        st.caption(UNSURVEYED_NOTE)
    with st.expander("The numbers, and how far they hold"):
        if shows_crash:
            _about_the_crash(crash, is_in_hand=scenario == crash)
        show_rows(table := drivers_table(found))
        fishing = FISHING_NOTE if found.scenario[CLOSURE_BASIS] != "food" else ""
        st.caption("\n\n".join(filter(None, (table.note, USUAL_NOTE, drivers_method(found), fishing))))
        show_caveats(crash if shows_crash else scenario)
    if not shows_crash:
        show_cautions(scenario)


def _about_the_crash(crash: Scenario, is_in_hand: bool) -> None:
    st.markdown(
        f"{CRASH_NOTE} The model takes the sardine as it was surveyed, and does not say why it was scarce. "
        "Fishing's bar is only what the catch near the island cost eggs and chicks."
    )
    if is_in_hand:
        link_to("parameters", "Change its values on Parameters")
    elif st.button("Make the crash my current scenario", key="use_crash", help="Undo brings back your own."):
        open_scenario(crash, f"Loaded {crash.name}")


def levels_view(scenario: Scenario) -> None:
    answer = st.container(key="answer")
    chart, notes = st.columns([3, 2], gap="medium")
    alone = notes.toggle(
        "Test each pressure alone, as the thesis did",
        key="levels_alone",
        help="The other pressures, and the effects of colony size, are then switched off.",
    )
    notes.caption(f"{LEVELS_NOTE} An arrow marks a bar that runs off the chart. {_central_note(scenario)}")
    with answer:
        found = analysis_job("levels", five_levels, scenario, alone)
        if found is None:
            return
        st.markdown(found.sentence)
    with chart:
        charts.show(tornado(found), "tornado", alt=f"A tornado chart. {found.sentence}")
    experiments = {experiment.label: experiment for experiment in found.experiments}
    st.subheader("Risk at each level", anchor=False)
    experiment = experiments[st.selectbox("Values changed", list(experiments), key="levels_group", width=420)]
    show_rows(risk_table(experiment))
    labels = [PARAMETERS[key].label.lower() for key in experiment.levels[0].values]
    runs = found.scenario["run.runs"]
    basis = f"Risks are shares of {runs:,} futures." if runs > 1 else "One future cannot give a risk."
    st.caption(f"The {'value is' if len(labels) == 1 else 'values are'} {listed(labels)}. {basis}")
    with st.expander("The chart's numbers: average final adults"):
        show_rows(levels_table(found))


def unknowns_view(scenario: Scenario) -> None:
    unknowns = unknowns_of(scenario, _own_ranges(scenario))
    result = st.container()
    samples = st.radio(
        "Precision", list(_PRECISIONS), format_func=_PRECISIONS.__getitem__, horizontal=True, key="precision"
    )
    with result:
        introduction = st.empty()
        found = analysis_job(
            "unknowns", sobol_indices, scenario, unknowns, samples, button="Find the values that matter"
        )
        if found is None:
            introduction.container(key="answer").markdown(
                f"Experts could be wrong about many things at once. This varies {len(unknowns)} values together, "
                "over the ranges in the next tab, to find which one most affects the final colony and what each "
                "lever gains. It usually takes under half a minute. Decide says what is worth measuring "
                "to choose between the actions."
            )
        else:
            _shares_view(found)


def _shares_view(found: SobolIndices) -> None:
    answer = st.container(key="answer")
    chart, notes = st.columns([3, 2], gap="medium")
    subjects = {key: OUTCOMES[key].capitalize() for key in found.shares}
    outcome = notes.radio("Uncertainty in", list(subjects), format_func=subjects.__getitem__, key="outcome")
    shares, screening = found.shares[outcome], found.screening
    answer.markdown(shares.sentence)
    notes.markdown(shares.luck_sentence(screening.sampler.scenario))
    if not shares.indices:
        return
    notes.caption(
        f"These are Sobol indices from {found.samples:,} samples; the whiskers are 95% intervals. “On its own” is "
        "what knowing that value exactly would remove. A gain is the lever's at full strength, over doing nothing. "
        f"{_central_note(screening.sampler.scenario)}"
    )
    with chart:
        charts.show(shares_figure(shares), "shares", alt=f"A bar chart. {shares.sentence}")
    with st.expander("The chart's numbers"):
        show_rows(sobol_table(shares))
    with st.expander(f"All {len(screening.sampler.unknowns)} unknowns, screened by Morris's method"):
        st.markdown(screening.sentence(outcome))
        show_rows(morris_table(screening.effects[outcome]))
