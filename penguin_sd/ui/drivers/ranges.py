"""The visitor's own ranges for the unknowns, kept in the workspace."""

from dataclasses import replace

import streamlit as st

from penguin_sd.analysis.sensitivity.ranges import RANGES_NOTE, Unknown, unknowns_of, why_fixed
from penguin_sd.analysis.sensitivity.tables import range_rows
from penguin_sd.errors import InputError
from penguin_sd.model.declaration import SHARE
from penguin_sd.model.parameters import PARAMETERS, full_label
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.state.session import noted_mapping, workspace
from penguin_sd.ui.text import problems_shown, show_table

_TOPIC = "ranges"


def _remembered() -> dict[str, tuple[float, float]]:
    return {
        key: (ends[0], ends[1])
        for key, ends in noted_mapping(_TOPIC).items()
        if key in PARAMETERS and isinstance(ends, list) and len(ends) == 2
    }


def _usable(scenario: Scenario) -> dict[str, tuple[float, float]]:
    """A range that was set under another scenario may not suit this one. It is kept, and left out here."""
    edits: dict[str, tuple[float, float]] = {}
    for key, ends in _remembered().items():
        try:
            unknowns_of(scenario, edits | {key: ends})
        except InputError:
            continue
        edits[key] = ends
    return edits


def chosen_unknowns(scenario: Scenario) -> tuple[Unknown, ...]:
    return unknowns_of(scenario, _usable(scenario))


def ranges_view(scenario: Scenario) -> None:
    unknowns = {unknown.key: unknown for unknown in chosen_unknowns(scenario)}
    st.markdown(f"These {len(unknowns)} values are treated as unknown. {RANGES_NOTE}")
    further = [key for key in PARAMETERS if key not in unknowns and not why_fixed(scenario, key)]
    key = st.selectbox(
        "Change a range, or add one",
        sorted([*unknowns, *further], key=list(PARAMETERS).index),
        index=None,
        placeholder="Choose a parameter",
        format_func=full_label,
        key="range_key",
    )
    if key is not None:
        _range_form(scenario, unknowns.get(key) or Unknown(key, scenario[key], scenario[key], ""))
    if _remembered() and st.button("Go back to the usual ranges", key="ranges_reset"):
        workspace().remember(_TOPIC, {})
        st.rerun()
    show_table(range_rows(scenario, list(unknowns.values())), "Each unknown and its range")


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
                percentages = replace(
                    declared.valid, low=declared.valid.low * scale, high=declared.valid.high * scale
                )
                raise InputError(f"Both ends of the range must be percentages {percentages}.")
            edit = {unknown.key: (float(f"{low / scale:.12g}"), float(f"{high / scale:.12g}"))}
            unknowns_of(scenario, _usable(scenario) | edit)
            workspace().remember(_TOPIC, _remembered() | edit)
            st.rerun()
