"""The tables that a visitor brings to the fishery models, kept in their workspace.

Each has a place: a kind of table, with a suffix if two views take that kind, as in "futures:islands".
"""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from penguin_sd.errors import InputError
from penguin_sd.files.excel.writer import XLSX_TYPE
from penguin_sd.files.fishery_examples import examples_workbook
from penguin_sd.files.fishery_tables import SHAPES, read_fishery_table
from penguin_sd.files.kept_fishery_table import OwnTable, table_from_dict, table_to_dict
from penguin_sd.files.tables import NO_ANSWERS
from penguin_sd.fishery.inputs import checked
from penguin_sd.ui.state.session import workspace
from penguin_sd.ui.text import plain, problems_shown
from penguin_sd.ui.widgets.table_questions import TableQuestions
from penguin_sd.ui.widgets.upload import Upload, table_input
from penguin_sd.words import counted, listed


def _topic(place: str) -> str:
    return f"fishery_table:{place}"


def _too_large() -> dict[str, tuple[dict[str, Any], str]]:
    """The tables that the workspace had no room for, each with the reason. They last until a reload."""
    tables: dict[str, tuple[dict[str, Any], str]] = st.session_state.setdefault("fishery_tables", {})
    return tables


def _own(place: str) -> OwnTable | None:
    stored = _too_large()[place][0] if place in _too_large() else workspace().recall(_topic(place))
    return table_from_dict(place.partition(":")[0], stored)


def own_table(place: str) -> pd.DataFrame | None:
    return own.table if (own := _own(place)) else None


def digest_of(*places: str) -> tuple[str, ...]:
    """What identifies the visitor's tables in a job's inputs."""
    return tuple(own.digest if (own := _own(place)) else "" for place in places)


def file_name_of(place: str) -> str | None:
    return own.file_name if (own := _own(place)) else None


def own_data(key: str, explanation: str, labels: Mapping[str, str]) -> None:
    """Let the visitor bring tables. `labels` names each by its place."""
    if in_use := [name for place in labels if (name := file_name_of(place))]:
        st.caption(f"Using your data: {plain(listed(list(dict.fromkeys(in_use))), 200)}")
    for place in labels.keys() & _too_large().keys():
        st.warning(
            f"{labels[place]}: not kept, so bring this table again after a reload. {_too_large()[place][1]}"
        )
    with st.expander("Use your own data", key=f"fishery_{key}_data", on_change="rerun") as panel:
        if not panel.open:
            return
        st.write(explanation)
        for place, label in labels.items():
            with st.container(border=True), problems_shown():
                if own := _own(place):
                    _show_in_use(place, label, own)
                else:
                    _ask_for(place, label)
        st.download_button(
            "Download example tables",
            examples_workbook,
            "fishery_tables.xlsx",
            XLSX_TYPE,
            key=f"fishery_{key}_examples",
            on_click="ignore",
        )


def _show_in_use(place: str, label: str, own: OwnTable) -> None:
    st.write(f"**{label}:** {plain(own.file_name, 80)}, {counted(len(own.table), 'rows')}")
    for message in own.notices:
        st.caption(plain(message))
    if st.button("Stop using this table", key=f"fishery_{place}_remove"):
        _too_large().pop(place, None)
        workspace().remember(_topic(place), None)
        st.rerun()


def _ask_for(place: str, label: str) -> None:
    fields = SHAPES[place.partition(":")[0]].fields
    upload = table_input(f"**{label}**", f"fishery_{place}", "\t".join(field.name for field in fields))
    needed, extra = (
        [f"`{field.name}`" for field in fields if field.required is need] for need in (True, False)
    )
    st.caption(f"Columns: {listed(needed)}." + (f" If you have them: {listed(extra)}." if extra else ""))
    if upload:
        _read_and_keep(place, upload)


def _read_and_keep(place: str, upload: Upload) -> None:
    kind = place.partition(":")[0]
    shape = SHAPES[kind]
    roles = {each.role: each.name.replace("_", " ").capitalize() for each in shape.columns}
    questions = TableQuestions(
        f"fishery_{place}", upload, shape.columns, shape.tab, roles, bool(shape.counts)
    )
    if (found := questions.read(lambda answers: read_fishery_table(kind, *upload, answers))) is None:
        return
    table, notices = found
    checked(table, shape.fields, shape.tab.lower())
    # The questions go once the table is in use, so answers must be seen before that.
    if questions.answers == NO_ANSWERS or st.button(
        f"Use these {counted(len(table), 'rows')}", key=f"fishery_{place}_use", type="primary"
    ):
        stored = table_to_dict(table, upload.file_name, notices)
        try:
            workspace().remember(_topic(place), stored)
        except InputError as error:
            _too_large()[place] = stored, str(error)
        st.rerun()
