"""The visitor's kept scenarios: open, rename, replace, share and delete each, and add ready ones."""

import streamlit as st

from penguin_sd.analysis.timing import with_action
from penguin_sd.files.scenario_toml import ready_names, ready_scenario
from penguin_sd.model.parameters import LEVERS, PARAMETERS
from penguin_sd.model.scenario import NAME_LENGTHS, Scenario
from penguin_sd.store import KeptScenario
from penguin_sd.ui.state.editing import action, open_scenario
from penguin_sd.ui.state.keeping import (
    MOST_NAME_LETTERS,
    check_room_for,
    in_hand,
    keep_beside_others,
    quoted_name,
    required_name,
)
from penguin_sd.ui.state.session import current_scenario, set_current_scenario, workspace
from penguin_sd.ui.state.starting_colonies import STARTS
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets.change_list import list_changes
from penguin_sd.ui.widgets.scenario_files import ways_out

_DELETED = "deleted_scenario"


def add_menu() -> None:
    """Draw the menu that adds each lever on the visitor's own colony, or a ready colony."""
    nothing = current_scenario().doing_nothing()
    singles = [with_action(nothing, lever).renamed(PARAMETERS[lever].label) for lever in LEVERS]
    colonies = {label: [ready_scenario(name)] for name, label in STARTS.items()}
    _offer("Add a ready scenario", {"Each lever alone, on your colony": singles} | colonies, "add_ready")


def thesis_menu() -> None:
    """Draw the menu of the thesis's experiments. Joined to `add_menu`, it would not fit a laptop's screen."""
    ready = [ready_scenario(name) for name in ready_names() if name.startswith("thesis")]
    _offer("Add one of the thesis's experiments", {each.name: [each] for each in ready}, "add_thesis")


def _offer(label: str, offers: dict[str, list[Scenario]], key: str) -> None:
    if choice := st.menu_button(label, offers, key=key):
        with action():
            check_room_for(offers[choice])
            for scenario in offers[choice]:
                keep_beside_others(scenario)


def kept_list() -> None:
    current, all_kept = in_hand(), workspace().kept_scenarios()
    for kept in all_kept:
        is_current = kept.scenario.fingerprint == current.fingerprint
        heading = (
            f"**{plain(kept.scenario.name, MOST_NAME_LETTERS)}**{' · your current scenario' * is_current}"
        )
        details = st.expander(heading, key=f"kept:{kept.id}", on_change="rerun")
        if details.open:
            with details:
                _describe(kept.scenario, str(kept.id))
                _manage(kept, is_current)
    if all(kept.scenario.fingerprint != current.fingerprint for kept in all_kept):
        heading = f"**{plain(current.name, MOST_NAME_LETTERS)}** · your current scenario, not kept yet"
        details = st.expander(heading, key="kept:current", on_change="rerun")
        if details.open:
            with details:
                _describe(current, "current")
    _offer_to_bring_back()


def _describe(scenario: Scenario, key: str) -> None:
    if scenario.description:
        st.caption(plain(scenario.description))
    list_changes(scenario)
    ways_out(scenario, key)


def _manage(kept: KeptScenario, is_current: bool) -> None:
    scenario = kept.scenario
    with (
        st.form(f"rename:{kept.id}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        name = st.text_input("Name", scenario.name, int(NAME_LENGTHS.high), key=f"name:{kept.id}")
        if st.form_submit_button("Rename", key=f"rename_button:{kept.id}"):
            with action():
                renamed = scenario.renamed(required_name(name))
                workspace().rename(kept.id, renamed.name)
                if current_scenario() == scenario:
                    set_current_scenario(renamed, f"Renamed to {quoted_name(renamed)}")
    with st.container(horizontal=True):
        if st.button("Work on this scenario", key=f"open:{kept.id}", disabled=is_current):
            open_scenario(scenario, f"Opened {quoted_name(scenario)}")
        if st.button("Replace with my current scenario", key=f"replace:{kept.id}", disabled=is_current):
            with action(f"Replaced {quoted_name(scenario)}."):
                replacement = current_scenario().renamed(scenario.name)
                workspace().keep(replacement, replace=True)
                st.session_state[_DELETED] = scenario
                set_current_scenario(replacement, f"Kept as {quoted_name(scenario)}")
        if st.button("Delete", key=f"delete:{kept.id}"):
            with action(f"Deleted {quoted_name(scenario)}."):
                workspace().delete(kept.id)
                st.session_state[_DELETED] = scenario


def _offer_to_bring_back() -> None:
    deleted = st.session_state.get(_DELETED)
    if deleted and st.button(f"Bring back the earlier {plain(quoted_name(deleted))}", key="bring_back"):
        with action():
            keep_beside_others(deleted)
            del st.session_state[_DELETED]
