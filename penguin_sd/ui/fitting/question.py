"""What the visitor asks of a fit: which counts, from which scenario, and what to estimate."""

from dataclasses import dataclass, replace
from functools import cache

import streamlit as st

from penguin_sd.analysis.calibration.counts import UNNAMED_COLONY, Counts
from penguin_sd.analysis.calibration.unknowns import (
    FITTABLE,
    INITIAL_ADULTS,
    SURVIVAL,
    Choice,
    bounds_for,
    label_of,
)
from penguin_sd.datasets import dataset_path
from penguin_sd.errors import InputError
from penguin_sd.files.counts_table import load_counts
from penguin_sd.files.scenario_toml import ready_scenario
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.navigation import link_to
from penguin_sd.ui.state.counts import CHOSEN_COUNTS, kept_counts, name_of
from penguin_sd.ui.state.session import current_scenario
from penguin_sd.ui.text import one_line
from penguin_sd.ui.widgets.units import as_shown, as_stored, shown_unit

_THESIS, _HISTORY, _CURRENT = (
    "The thesis's values",
    "Robben's recorded fish and spills",
    "My current scenario",
)
_AUTOMATIC, _BY_HAND = "Let the counts decide", "I choose"
_MOST_PARAMETERS = 6


@dataclass(frozen=True)
class Question:
    counts: Counts
    base: Scenario
    choices: tuple[Choice, ...] = ()


@cache
def _examples() -> dict[str, Counts]:
    series = (
        load_counts(dataset_path(name)).choose("Robben Island")
        for name in ("robben_moult_counts", "robben_nest_counts")
    )
    return {f"{name_of(counts)} (Robinson 2012)": counts for counts in series}


@cache
def opening_question() -> Question:
    """The one behind the ready scenario robben_fitted."""
    history = ready_scenario("thesis_history")
    moult_counts = next(iter(_examples().values()))
    return Question(
        moult_counts.between(None, history.end_year - 1), history.without(["run.runs", "sharks.enabled"])
    )


def asked_question() -> Question:
    kept, opening = kept_counts(), opening_question()
    offered = {name_of(counts): counts for counts in (kept.series if kept else ())} | _examples()
    name = st.selectbox(
        "Counts",
        offered,
        format_func=lambda name: one_line(name, 100),
        key=CHOSEN_COUNTS,
        persist_state="session",
    )
    counts = offered[name]
    is_opening = counts.between(None, opening.counts.last_year) == opening.counts
    # Other counts have other years, so their controls start afresh.
    key = f"fit:{name}:{counts.first_year}:{counts.last_year}"
    if counts.colony == UNNAMED_COLONY:
        typed = st.text_input("The colony's name", UNNAMED_COLONY, max_chars=80, key="fit_colony")
        counts = replace(counts, colony=typed.strip() or UNNAMED_COLONY)
    if counts.first_year < counts.last_year:
        span = (counts.first_year, (opening.counts if is_opening else counts).last_year)
        counts = counts.between(
            *st.slider("Years", counts.first_year, counts.last_year, span, key=f"{key}:years")
        )
    bases = {_HISTORY: opening.base} if is_opening else {}
    bases |= {_THESIS: Scenario(), _CURRENT: current_scenario().doing_nothing()}
    base = bases[
        st.selectbox(
            "All other values come from",
            bases,
            key=f"{key}:base",
            filter_mode=None,
            help="Your current scenario is used with no lever pulled, since the counts are of the past.",
        )
    ]
    way = st.radio(
        "What to estimate",
        (_AUTOMATIC, _BY_HAND),
        key="fit_way",
        horizontal=True,
        help="Left to decide, the fit estimates adult survival by period, and immigration where survival cannot "
        "explain a boom. The adults at the start are always estimated.",
    )
    choices = _chosen(counts, base, key) if way == _BY_HAND and counts.with_birds() else ()
    link_to("your_data", "Bring your own counts")
    return Question(counts, base, choices)


def _chosen(counts: Counts, base: Scenario, key: str) -> tuple[Choice, ...]:
    keys = st.multiselect(
        "Parameters",
        [each for each in FITTABLE if each != INITIAL_ADULTS],
        [SURVIVAL],
        label_of,
        key="fit_keys",
        max_selections=_MOST_PARAMETERS,
        placeholder="Only the adults at the start",
    )
    # Every control is drawn before any is judged, so that a mistake does not take the others away.
    asked = [_asked_of(each, counts.with_birds(), base, f"{key}:{each}") for each in keys]
    for each, _, (low, high) in asked:
        declared = PARAMETERS[each]
        if not (low < high and low in declared.valid and high in declared.valid):
            ends = f"{declared.show(declared.valid.low)} and {declared.show(declared.valid.high)}"
            raise InputError(
                f"{label_of(each)}: the lowest value must be below the highest, and both between {ends}."
            )
    return (Choice(INITIAL_ADULTS), *(Choice(*each) for each in asked))


def _asked_of(
    key: str, counts: Counts, base: Scenario, place: str
) -> tuple[str, tuple[int, ...], tuple[float, float]]:
    declared = PARAMETERS[key]
    unit = f" ({shown_unit(declared)})" if shown_unit(declared) else ""
    with st.container(border=True):
        st.markdown(f"**{label_of(key)}**")
        years = st.multiselect(
            "A new period begins in",
            range(counts.first_year + 1, counts.last_year + 1),
            key=f"{place}:years",
            placeholder="One value for all years",
        )
        with st.container(horizontal=True, wrap=False):
            low, high = (
                as_stored(
                    declared,
                    st.number_input(
                        f"{word}{unit}", value=as_shown(declared, end), format="%g", key=f"{place}:{word}"
                    ),
                )
                for word, end in zip(("Lowest", "Highest"), bounds_for(key, counts, base), strict=True)
            )
    return key, tuple(years), (low, high)
