"""What every view of the page is made of: the answer, its notes and tables, and the visitor's own data."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd
import streamlit as st

from penguin_sd.files.excel.writer import XLSX_TYPE
from penguin_sd.files.fishery_examples import examples_workbook
from penguin_sd.files.fishery_tables import SHAPES, read_fishery_table
from penguin_sd.files.reports.fishery_workbook import fishery_workbook
from penguin_sd.fishery.findings import Findings
from penguin_sd.fishery.labels import TABLES, as_text, essentials
from penguin_sd.ui.text import plain, problems_shown
from penguin_sd.ui.widgets.data_table import data_table
from penguin_sd.ui.widgets.upload import table_input
from penguin_sd.words import listed, whole

_MOST_NOTES = 15


@dataclass(frozen=True, eq=False)
class OwnTable:
    table: pd.DataFrame
    file_name: str
    digest: str
    notices: Sequence[str]


def _own_tables() -> dict[str, OwnTable]:
    # An uploader forgets its file when its tab is left, so what was read is kept apart from it.
    tables: dict[str, OwnTable] = st.session_state.setdefault("fishery_tables", {})
    return tables


def own_table(place: str) -> pd.DataFrame | None:
    own = _own_tables().get(place)
    return own.table if own else None


def digest_of(*places: str) -> tuple[str, ...]:
    """What identifies the visitor's tables in a job's inputs."""
    return tuple(own.digest if (own := _own_tables().get(place)) else "" for place in places)


def file_name_of(place: str) -> str | None:
    own = _own_tables().get(place)
    return own.file_name if own else None


def own_data(key: str, explanation: str, labels: Mapping[str, str]) -> None:
    """A place to bring tables. `labels` is by place: a kind of table, with a suffix if two views take that kind."""
    in_use = [name for place in labels if (name := file_name_of(place))]
    if in_use:
        st.caption(f"Using your data: {plain(listed(list(dict.fromkeys(in_use))), 200)}")
    with st.expander("Use your own data", key=f"fishery_{key}_data", on_change="rerun") as panel:
        if not panel.open:
            return
        st.write(explanation)
        for place, label in labels.items():
            _table_place(place, label)
        st.download_button(
            "Download example tables",
            examples_workbook,
            "fishery_tables.xlsx",
            XLSX_TYPE,
            key=f"fishery_{key}_examples",
            on_click="ignore",
        )


def _table_place(place: str, label: str) -> None:
    kind = place.partition(":")[0]
    with st.container(border=True), problems_shown():
        if own := _own_tables().get(place):
            st.write(f"**{label}:** {plain(own.file_name, 80)}, {whole(len(own.table))} rows")
            for message in own.notices[:_MOST_NOTES]:
                st.caption(plain(message))
            if st.button("Stop using this table", key=f"fishery_{place}_remove"):
                del _own_tables()[place]
                st.rerun()
            return
        fields = SHAPES[kind].fields
        upload = table_input(f"**{label}**", f"fishery_{place}", "\t".join(field.name for field in fields))
        needed, extra = (
            [f"`{field.name}`" for field in fields if field.required is need] for need in (True, False)
        )
        st.caption(f"Columns: {listed(needed)}." + (f" If you have them: {listed(extra)}." if extra else ""))
        if upload:
            table, notices = read_fishery_table(kind, *upload)
            digest = hashlib.sha256(upload.content).hexdigest()
            _own_tables()[place] = OwnTable(table, upload.file_name, digest, notices)
            st.rerun()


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
    if lines:
        shown = [f"- {plain(line)}" for line in lines[:_MOST_NOTES]]
        more = [f"- And {len(lines) - len(shown)} more, in the workbook."] * (len(lines) > len(shown))
        st.caption("\n".join(["**Before you rely on this**", *shown, *more]))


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
