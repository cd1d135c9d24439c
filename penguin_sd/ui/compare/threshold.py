"""The number of pairs whose risk the visitor wants to know. It is kept for each colony."""

import streamlit as st

from penguin_sd.analysis.comparison.threshold import THRESHOLDS
from penguin_sd.model.evidence import place
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.validation import is_number
from penguin_sd.ui.state.editing import action
from penguin_sd.ui.state.results import results_for
from penguin_sd.ui.state.session import noted_mapping, workspace
from penguin_sd.ui.widgets.binding import showing
from penguin_sd.words import two_figures

_NOTE = "under_pairs"
_WIDTH = 300


def chosen_threshold(scenario: Scenario) -> int:
    """The number of pairs that the visitor chose; until then, about half of the colony's at the start."""
    if is_number(pairs := noted_mapping(_NOTE).get(place(scenario)), THRESHOLDS, whole=True):
        return int(pairs or 0)
    half = two_figures(results_for(scenario).spread("pairs")["median"][0] / 2)
    return int(min(max(half, THRESHOLDS.low), THRESHOLDS.high))


def threshold_control(scenario: Scenario, pairs: int) -> None:
    def remember(chosen: int) -> None:
        with action():
            workspace().remember(_NOTE, noted_mapping(_NOTE) | {place(scenario): chosen})

    st.number_input(
        "Risk of falling under how many pairs?",
        int(THRESHOLDS.low),
        int(THRESHOLDS.high),
        step=10,
        width=_WIDTH,
        help="The chart's Risk view, the tables and both downloads use it. It begins at half of the pairs.",
        **showing(_NOTE, pairs, remember),
    )
