"""What every view of the page is made of: the answer, its notes and its tables."""

from collections.abc import Mapping, Sequence

import streamlit as st

from penguin_sd.files.excel.writer import XLSX_TYPE
from penguin_sd.files.reports.fishery_workbook import fishery_workbook
from penguin_sd.fishery.findings import Findings
from penguin_sd.fishery.labels import TABLES, as_text, essentials
from penguin_sd.ui.text import plain, show_notes
from penguin_sd.ui.widgets.data_table import data_table

_MOST_NOTES = 15


def wants_fit(key: str) -> bool:
    ahead, fit = "The years ahead", "The fit to the counts"
    return fit == st.radio(
        "Show",
        (ahead, fit),
        horizontal=True,
        label_visibility="collapsed",
        key=f"fishery_{key}_show",
        persist_state="session",
    )


def answer(findings: Findings, preface: str = "") -> None:
    opening(findings.summary, preface)


def opening(sentence: str, preface: str = "") -> None:
    lead = f"**{preface.strip()}** " if preface else ""
    st.container(key="answer").markdown(lead + plain(sentence))


def notes(lines: Sequence[str]) -> None:
    unshown = len(lines) - _MOST_NOTES
    show_notes([*lines[:_MOST_NOTES], *[f"And {unshown} more, in the workbook."] * (unshown > 0)])


def details(
    findings: Findings, key: str, settings: Mapping[str, object] | None = None, hidden: Sequence[str] = ()
) -> None:
    """The tables, each opened on demand, and all of them as a workbook."""
    for name, table in findings.tables.items():
        if name in hidden:
            continue
        with st.expander(TABLES[name], key=f"fishery_{key}_{name}", on_change="rerun") as panel:
            if panel.open:
                rows = essentials(table).drop(columns="parameter" if "meaning" in table else [])
                data_table(as_text(rows), TABLES[name], height="content" if len(rows) <= 15 else "auto")
    st.download_button(
        "Download for Excel",
        lambda: fishery_workbook(findings, settings),
        f"fishery_{key}.xlsx",
        XLSX_TYPE,
        key=f"fishery_{key}_workbook",
        on_click="ignore",
    )
