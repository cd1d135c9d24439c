"""What the pressures cost, and which unknowns matter."""

import streamlit as st

from penguin_sd.analysis.central import CENTRAL_NOTE
from penguin_sd.analysis.drivers import AVERAGE_NOTE, find_drivers
from penguin_sd.analysis.sensitivity import tables
from penguin_sd.analysis.sensitivity.levels import LEVELS_NOTE, five_levels
from penguin_sd.analysis.sensitivity.samples import OUTCOMES
from penguin_sd.analysis.sensitivity.sobol import Apportionment, apportion
from penguin_sd.model.evidence import is_fitted
from penguin_sd.model.parameters import CLOSURE_BASIS, PARAMETERS
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.drivers import figures
from penguin_sd.ui.drivers.ranges import chosen_unknowns
from penguin_sd.ui.jobs.analysis import analysis_job
from penguin_sd.ui.text import show_table
from penguin_sd.ui.widgets import charts
from penguin_sd.words import listed

FISHING_NOTE = (
    "**Fishing's bar is the thesis's food pathway.** Decide values a closure on other evidence here, so the two "
    "differ, and a closure does not shrink this bar."
)

_EFFECTS_DRAWN = 12
_PRECISIONS = {None: "Usual", 1024: "Finer, and four times as slow"}


def _central_note(scenario: Scenario) -> str:
    return CENTRAL_NOTE if is_fitted(scenario) else ""


def pressures_view(scenario: Scenario) -> None:
    found = analysis_job("drivers", find_drivers, scenario)
    if found is None:
        return
    st.container(key="answer").markdown(found.sentence)
    chart, notes = st.columns([3, 2], gap="medium")
    with chart:
        charts.show(figures.waterfall(found), "waterfall", alt=f"A waterfall chart. {found.sentence}")
    with notes:
        st.info(f"**Swings are not the whole toll.** {AVERAGE_NOTE}")
        if scenario[CLOSURE_BASIS] != "food":
            st.caption(FISHING_NOTE)
        st.caption(found.method)
    show_table(tables.driver_rows(found), "What each pressure costs, in adults")
    st.caption(
        "The parts add up to the final colony, but for rounding. Removing one pressure alone gains a different "
        "number, because pressures overlap. Removing food removes fishing too. An interval shows only how exactly "
        "these futures give the average, and not the doubt about the pressure."
    )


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
        charts.show(figures.tornado(found), "tornado", alt=f"A tornado chart. {found.sentence}")
    experiments = {experiment.group.label: experiment for experiment in found.experiments}
    st.subheader("Risk at each level", anchor=False)
    experiment = experiments[st.selectbox("Values changed", list(experiments), key="levels_group", width=420)]
    show_table(tables.risk_rows(experiment), "The share of futures that end below each threshold")
    labels = [PARAMETERS[key].label.lower() for key in experiment.group.parameters]
    runs = found.scenario["run.runs"]
    basis = f"Risks are shares of {runs:,} futures." if runs > 1 else "One future cannot give a risk."
    st.caption(f"The {'value is' if len(labels) == 1 else 'values are'} {listed(labels)}. {basis}")
    with st.expander("The chart's numbers: average final adults"):
        show_table(tables.tornado_rows(found), "The average final colony at each level")


def unknowns_view(scenario: Scenario) -> None:
    unknowns = chosen_unknowns(scenario)
    result = st.container()
    samples = st.radio(
        "Precision", list(_PRECISIONS), format_func=_PRECISIONS.__getitem__, horizontal=True, key="precision"
    )
    with result:
        introduction = st.empty()
        found = analysis_job(
            "unknowns", apportion, scenario, unknowns, samples, button="Find the values that matter"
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


def _shares_view(found: Apportionment) -> None:
    answer = st.container(key="answer")
    chart, notes = st.columns([3, 2], gap="medium")
    outcome = notes.radio(
        "Uncertainty in", list(OUTCOMES), format_func=lambda key: OUTCOMES[key].capitalize(), key="outcome"
    )
    shares, screening = found.shares[outcome], found.screening
    answer.markdown(shares.sentence)
    notes.markdown(shares.luck_sentence)
    if not shares.indices:
        return
    notes.caption(
        f"These are Sobol indices from {found.samples:,} samples; the whiskers are 95% intervals. “On its own” is "
        "what knowing that value exactly would remove. A gain is the lever's at full strength, over doing nothing. "
        f"{_central_note(found.screening.sampler.scenario)}"
    )
    with chart:
        charts.show(figures.shares_figure(shares), "shares", alt=f"A bar chart. {shares.sentence}")
    with st.expander("The chart's numbers"):
        show_table(tables.sobol_rows(shares), "Sobol indices with their 95% intervals")
    with st.expander(f"All {len(screening.sampler.unknowns)} unknowns, screened by Morris's method"):
        st.markdown(screening.sentence(outcome))
        effects = screening.effects[outcome]
        charts.show(figures.effects_figure(effects[:_EFFECTS_DRAWN]), "effects", alt="The largest effects")
        show_table(tables.morris_rows(effects), "Morris effects with their 95% intervals")
