"""The fit's detailed choices: which years, from which scenario, and what to estimate."""

from dataclasses import dataclass, replace

import streamlit as st

from penguin_sd.analysis.calibration.counts import Counts
from penguin_sd.analysis.calibration.unknowns import (
    FITTABLE,
    INITIAL_ADULTS,
    SURVIVAL,
    Choice,
    bounds_for,
    label_of,
)
from penguin_sd.analysis.forecast.colony import without_earlier_fit
from penguin_sd.errors import InputError
from penguin_sd.files.scenario_toml import ready_scenario
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.fitting.stored import Asked
from penguin_sd.ui.state.session import current_scenario
from penguin_sd.ui.widgets.units import as_shown, as_stored, shown_unit

_BASES = {
    "thesis": "The thesis's values",
    "current": "My current scenario",
    "history": "Robben's recorded fish and spills",
}
_AUTOMATIC, _BY_HAND = "Let the counts decide", "I choose"
_MOST_PARAMETERS = 6
# The forecast sets unexplained change itself, and a record of counts changes nothing.
_OFFERED = [
    key
    for key in FITTABLE
    if key != INITIAL_ADULTS and PARAMETERS[key].section != "unexplained" and not PARAMETERS[key].is_record
]


@dataclass(frozen=True)
class Question:
    """All that a fit's answer depends on."""

    counts: Counts
    base: Scenario
    choices: tuple[Choice, ...] = ()


def question_of(counts: Counts, asked: Asked) -> Question:
    if asked.base == "history":
        base = ready_scenario("thesis_history").without(["run.runs", "sharks.enabled"])
    elif asked.base == "current":
        base = without_earlier_fit(current_scenario().doing_nothing())
    else:
        base = Scenario()
    return Question(replace(counts.between(*asked.years), colony=asked.colony), base, asked.choices)


def further_choices(counts: Counts, start: Asked, key: str) -> Asked:
    """Draw the controls, which open at `start`, and return what they now say."""
    years = start.years
    if counts.first_year < counts.last_year:
        years = st.slider("Years to fit", counts.first_year, counts.last_year, years, key=f"{key}:years")
    bases = [base for base in _BASES if base != "history" or counts.colony == Scenario()["colony.name"]]
    base = st.selectbox(
        "The birds' rates and the pressures come from",
        bases,
        bases.index(start.base) if start.base in bases else 0,
        _BASES.__getitem__,
        key=f"{key}:base",
        filter_mode=None,
        help="Your current scenario is used with no action taken, since the counts are of the past.",
    )
    way = st.radio(
        "Rates to estimate",
        (_AUTOMATIC, _BY_HAND),
        int(bool(start.choices)),
        key=f"{key}:way",
        horizontal=True,
        help="Rates that you choose carry on into the forecast. Left to decide, the fit describes the past by "
        "adult survival and immigration, and the forecast does not use those estimates.",
    )
    asked = Asked(start.colony, years, base)
    question = question_of(counts, asked)
    if way == _AUTOMATIC or not question.counts.with_birds():
        return asked
    return replace(asked, choices=_chosen(question, {each.key: each for each in start.choices}, key))


def _chosen(question: Question, before: dict[str, Choice], key: str) -> tuple[Choice, ...]:
    keys = st.multiselect(
        "Parameters",
        _OFFERED,
        [each for each in before if each in _OFFERED][:_MOST_PARAMETERS] if before else [SURVIVAL],
        label_of,
        key=f"{key}:keys",
        max_selections=_MOST_PARAMETERS,
        placeholder="Only the adults at the start",
    )
    # Every control is drawn before any is judged, so that a mistake does not take the others away.
    asked = [_asked_of(before.get(each, Choice(each)), question, f"{key}:{each}") for each in keys]
    for each, _, (low, high) in asked:
        declared = PARAMETERS[each]
        if not (low < high and low in declared.valid and high in declared.valid):
            ends = f"{declared.show(declared.valid.low)} and {declared.show(declared.valid.high)}"
            raise InputError(
                f"{label_of(each)}: the lowest value must be below the highest, and both between {ends}."
            )
    return (Choice(INITIAL_ADULTS), *(Choice(*each) for each in asked))


def _asked_of(
    start: Choice, question: Question, place: str
) -> tuple[str, tuple[int, ...], tuple[float, float]]:
    declared, counts = PARAMETERS[start.key], question.counts.with_birds()
    unit = f" ({shown_unit(declared)})" if shown_unit(declared) else ""
    bounds = start.bounds or bounds_for(start.key, counts, question.base)
    with st.container(border=True):
        st.markdown(f"**{label_of(start.key)}**")
        offered = range(counts.first_year + 1, counts.last_year + 1) if declared.acts_by_year else range(0)
        years = st.multiselect(
            "A new period begins in",
            offered,
            [year for year in start.changes_in if year in offered],
            key=f"{place}:years",
            placeholder="One value for all years",
            disabled=not offered,
        )
        with st.container(horizontal=True, wrap=False):
            low, high = (
                as_stored(
                    declared,
                    st.number_input(
                        f"{word}{unit}", value=as_shown(declared, end), format="%g", key=f"{place}:{word}"
                    ),
                )
                for word, end in zip(("Lowest", "Highest"), bounds, strict=True)
            )
    return start.key, tuple(years), (low, high)
