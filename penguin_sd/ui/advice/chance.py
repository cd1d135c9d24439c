"""Advice on a scenario without luck."""

import streamlit as st

from penguin_sd.model.scenario import Scenario


def warn_if_chance_is_off(scenario: Scenario) -> None:
    if not scenario["run.random"]:
        st.warning(
            "Chance events are switched off, so this advice allows for no bad luck, and oiling control has no "
            "small spills to act on. Switch them on under Parameters."
        )
