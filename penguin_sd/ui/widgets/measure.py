"""The choice between counting adults and breeding pairs."""

import streamlit as st

from penguin_sd.analysis.actions.gains import usual_measure
from penguin_sd.analysis.goals import MEASURES
from penguin_sd.model.results import OUTPUTS
from penguin_sd.ui.state.editing import action
from penguin_sd.ui.state.session import current_scenario, workspace
from penguin_sd.ui.widgets.binding import showing


def chosen_measure() -> str:
    """Adults or pairs, as the visitor last chose on any page; until then, what the colony was counted in."""
    remembered = workspace().recall("measure")
    return str(remembered) if remembered in MEASURES else usual_measure(current_scenario())


def measure_control() -> None:
    def remember(measure: str) -> None:
        with action():
            workspace().remember("measure", measure)

    st.segmented_control(
        "Count",
        MEASURES,
        format_func=lambda measure: OUTPUTS[measure].label,
        required=True,
        label_visibility="collapsed",
        **showing("measure", chosen_measure(), remember),
    )
