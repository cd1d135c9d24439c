"""What the visitor has changed, and how they got there."""

from datetime import UTC, datetime
from functools import lru_cache

import streamlit as st

from penguin_sd.files.scenario_toml import COLONIES, ready_scenario
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.model.scenario import Difference, Scenario
from penguin_sd.ui.state.editing import edit, open_scenario
from penguin_sd.ui.state.session import workspace
from penguin_sd.ui.state.starting_colonies import nearest_start
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets.controls import CAUTION_MARK, caution_mark
from penguin_sd.words import listed

_MOST_LETTERS = 300
_LINES_A_PAGE = 10


@lru_cache(maxsize=64)
def start_of_changes(scenario: Scenario) -> tuple[Scenario, str]:
    """What the changes are counted from, and its name. A ready colony's fitted values are not the visitor's."""
    start = nearest_start(scenario)
    if start in map(ready_scenario, COLONIES):
        return start, f"{start.name} as fitted to its counts"
    return Scenario(), "the baseline, the thesis's 1988 colony"


def _change_line(scenario: Scenario, change: Difference) -> str:
    caution = PARAMETERS[change.key].caution(scenario[change.key]) if change.key in PARAMETERS else ""
    after, before = plain(change.after, _MOST_LETTERS), plain(change.before, _MOST_LETTERS)
    is_default = change.key not in PARAMETERS or change.before == PARAMETERS[change.key].show(
        Scenario()[change.key]
    )
    whose = "baseline" if is_default else "fitted"
    return f"{change.label}: **{after}** ({whose}: {before}) {caution_mark(caution)}".rstrip()


def list_changes(scenario: Scenario) -> None:
    start, name = start_of_changes(scenario)
    lines = [f"- {_change_line(scenario, change)}" for change in scenario.differences(start)]
    st.markdown("\n".join([f"Changes from {name}:", *lines]) if lines else f"No changes from {name}.")


def show_cautions(*scenarios: Scenario) -> None:
    """Beside a result: which of its values go beyond the evidence."""
    labels = {
        change.label.lower(): None
        for scenario in scenarios
        for change in scenario.differences()
        if change.key in PARAMETERS and PARAMETERS[change.key].caution(scenario[change.key])
    }
    if labels:
        beyond = listed([f"“{label}”" for label in labels])
        st.caption(f":orange[**{CAUTION_MARK} Beyond what has been observed or tested:**] {beyond}.")


def changes_view(scenario: Scenario) -> None:
    """The current scenario's changes from its start, each with its reset."""
    start, name = start_of_changes(scenario)
    changes = scenario.differences(start)
    st.caption(f"From {name}." if changes else f"None from {name}.")
    for change in changes:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(_change_line(scenario, change), width="stretch")
            if st.button("Reset", key=f"reset:{change.key}", help=f"Reset “{change.label}”"):
                reset(change.key, start)
    if start.changes:
        with st.expander("How that start differs from the thesis's baseline"):
            st.markdown("\n".join(f"- {_change_line(start, change)}" for change in start.differences()))


def reset(key: str, start: Scenario | None = None) -> None:
    """Put a parameter, or the food table, back as it is in a start: by default the baseline."""
    start = start or Scenario()
    edit(
        lambda now: (
            now.with_values({key: start[key]}) if key in PARAMETERS else now.with_food(start.food_table)
        )
    )


def history_view() -> None:
    history = workspace().history()
    if not history:
        st.caption("Each change that you make is listed here, and outlasts a refresh.")
    pages = -(-len(history) // _LINES_A_PAGE)
    first = (st.pagination(pages, key="history_page") - 1) * _LINES_A_PAGE if pages > 1 else 0
    for entry in history[first : first + _LINES_A_PAGE]:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(
                f"{plain(entry.reason, _MOST_LETTERS)} :gray[· {_age(entry.made_at)}]", width="stretch"
            )
            if entry is not history[0] and st.button("Go back", key=f"return:{entry.id}"):
                open_scenario(entry.scenario, f"Went back to: {entry.reason.removeprefix('Went back to: ')}")


def _age(moment: datetime) -> str:
    minutes = (datetime.now(UTC) - moment.astimezone(UTC)).total_seconds() / 60
    for unit, length in (("day", 24 * 60), ("hour", 60), ("minute", 1)):
        if (count := int(minutes // length)) > 0:
            return f"{count} {unit}{'s' * (count > 1)} ago"
    return "just now"


def changes_and_history(scenario: Scenario) -> None:
    changes, history = st.columns(2, gap="large")
    with changes:
        st.markdown("**Changes**")
        changes_view(scenario)
    with history:
        st.markdown("**History**")
        history_view()
