"""The one future that the diagrams and the traces show."""

from functools import lru_cache

import streamlit as st

from penguin_sd.equations.system import System, system_of
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.text import plain

_FUTURE = "explained_future"


def chosen_run(scenario: Scenario) -> int:
    """The run that the visitor chose. People count futures from 1, and the engine counts runs from 0."""
    return min(int(st.session_state.get(_FUTURE, 1)), int(scenario["run.runs"])) - 1


def chosen_future(scenario: Scenario) -> System:
    st.session_state[_FUTURE] = chosen_run(scenario) + 1
    st.number_input("Future shown", 1, scenario["run.runs"], key=_FUTURE, persist_state="session", width=140)
    return _solved(scenario, chosen_run(scenario))


def future_note(system: System) -> str:
    scenario = system.scenario
    return (
        f"This is future {system.run + 1:,} of {scenario['run.runs']:,} in {plain(scenario.name, 60)}: "
        "one possibility, not a forecast."
    )


@lru_cache(maxsize=4)
def _solved(scenario: Scenario, run: int) -> System:
    """Under 1 MB each for 20 years, and 19 MB for 500."""
    return system_of(scenario, run)
