"""What the visitor has changed, and how they got there."""

from datetime import UTC, datetime

import streamlit as st

from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.model.scenario import Difference, Scenario
from penguin_sd.ui.state.editing import edit, open_scenario
from penguin_sd.ui.state.session import workspace
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets.controls import CAUTION_MARK, caution_mark
from penguin_sd.words import listed

NO_CHANGES = "No changes: this is the baseline, the thesis's 1988 colony."

_MOST_LETTERS = 300
_LINES_A_PAGE = 10


def change_line(scenario: Scenario, change: Difference) -> str:
    caution = PARAMETERS[change.key].caution(scenario[change.key]) if change.key in PARAMETERS else ""
    after, before = plain(change.after, _MOST_LETTERS), plain(change.before, _MOST_LETTERS)
    return f"{change.label}: **{after}** (baseline: {before}) {caution_mark(caution)}".rstrip()


def list_changes(scenario: Scenario) -> None:
    lines = [f"- {change_line(scenario, change)}" for change in scenario.differences()]
    st.markdown("\n".join(lines) or NO_CHANGES)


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
    """The current scenario's changes from the baseline, each with its reset."""
    changes = scenario.differences()
    st.caption("The baseline is the thesis's 1988 colony, with no action." if changes else NO_CHANGES)
    for change in changes:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(change_line(scenario, change), width="stretch")
            if st.button("Reset", key=f"reset:{change.key}", help=f"Reset “{change.label}”"):
                reset(change.key)


def reset(key: str) -> None:
    edit(lambda scenario: scenario.without([key]) if key in PARAMETERS else scenario.with_food(None))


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
        st.markdown("**Changes from the baseline**")
        changes_view(scenario)
    with history:
        st.markdown("**History**")
        history_view()
