"""What the views of the Fishery models page share: the answer, its notes and tables, and the visitor's own tables."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

import pandas as pd
import streamlit as st

from penguin_sd.errors import InputError
from penguin_sd.files.fishery_tables import SHAPES, examples_workbook, fishery_workbook, read_fishery_table
from penguin_sd.files.tables.columns import NO_ANSWERS
from penguin_sd.fishery.tables import Findings, checked
from penguin_sd.report import Table, paragraph, stress
from penguin_sd.reports.fishery import TITLES, table_of
from penguin_sd.store.notes import OwnTable, fishery_table
from penguin_sd.ui.state.session import workspace
from penguin_sd.ui.text import plain, problems_shown, show_notes
from penguin_sd.ui.widgets.display import data_table, download
from penguin_sd.ui.widgets.upload import TableQuestions, table_input
from penguin_sd.words import counted, listed

# --- What every view of the page is made of: the answer, its notes and its tables.

_MOST_NOTES = 15
_MOST_ROWS_IN_VIEW = 15


def answer(summary: str, preface: str = "") -> None:
    st.container(key="answer").markdown(plain(paragraph(stress(preface), summary)))


def sortable(table: Table) -> None:
    height = "content" if len(table.rows) <= _MOST_ROWS_IN_VIEW else "auto"
    data_table(pd.DataFrame(table.in_words(), columns=table.header), table.title, height=height)


def details(findings: Findings, key: str, settings: Mapping[str, object], shown: Sequence[str] = ()) -> None:
    """The notes, the tables, each opened on demand, and a workbook of it all.

    `shown` has the notes, and the names of the tables, that the view shows in its own way.
    """
    notes = [note for note in findings.notes if note not in shown]
    if (unshown := len(notes) - _MOST_NOTES) > 0:
        notes[_MOST_NOTES:] = [f"And {unshown} more, in the workbook."]
    show_notes(notes)
    for name, table in findings.tables.items():
        if name in shown:
            continue
        with st.expander(TITLES[name], key=f"fishery_{key}_{name}", on_change="rerun") as panel:
            if panel.open:
                sortable(table_of(name, table.drop(columns="parameter" if "meaning" in table else [])))
    _download("Download for Excel", lambda: fishery_workbook(findings, settings), f"fishery_{key}")


def _download(label: str, workbook: Callable[[], bytes], name: str) -> None:
    download(label, workbook, f"{name}.xlsx", f"{name}_workbook")


# --- The tables that a visitor brings to the fishery models, kept in their workspace.

PLACES = {
    "moult": "Moult counts",
    "sardine": "Yearly moult counts",
    "tags": "Sightings of banded adults",
    "futures:sardine": "Sardine futures",
    "islands": "Counts by island and year",
    "futures:islands": "Fish futures",
    "responses": "Penguin measures",
    "catches": "Catches near each island",
    "surveys": "Fish surveys",
    "demography": "Growth and survival at each island",
}
"""The title of each table, by its place: a kind of table, with a suffix if two views take that kind."""


def _not_kept() -> dict[str, tuple[OwnTable, str]]:
    """The tables that the workspace could not take, each with the reason. They last until a reload."""
    tables: dict[str, tuple[OwnTable, str]] = st.session_state.setdefault("fishery_tables", {})
    return tables


def _own(place: str) -> OwnTable | None:
    return _not_kept()[place][0] if place in _not_kept() else fishery_table(place).read(workspace())


def own_table(place: str) -> pd.DataFrame | None:
    return own.table if (own := _own(place)) else None


def digest_of(*places: str) -> tuple[str, ...]:
    """What identifies the visitor's tables in a job's inputs."""
    return tuple(own.digest if (own := _own(place)) else "" for place in places)


def files_in(*places: str) -> dict[str, str]:
    """The name of each file that the visitor brought, by its table's title."""
    return {PLACES[place]: own.file_name for place in places if (own := _own(place))}


@contextmanager
def with_own_data(places: Sequence[str], explanation: str) -> Iterator[None]:
    """Decorate a view, so that under it, or under its error, the visitor can bring these tables."""
    with st.container(), problems_shown():
        yield
    if in_use := files_in(*places).values():
        st.caption(f"Using your data: {plain(listed(list(dict.fromkeys(in_use))), 200)}")
    for place in _not_kept().keys() & places:
        reason = _not_kept()[place][1]
        st.warning(f"{PLACES[place]}: not kept, so bring this table again after a reload. {reason}")
    with st.expander("Use your own data", key=f"fishery_{places[0]}_data", on_change="rerun") as panel:
        if not panel.open:
            return
        st.write(explanation)
        for place in places:
            with st.container(border=True), problems_shown():
                if own := _own(place):
                    _show_in_use(place, own)
                else:
                    _ask_for(place)
        _download("Download example tables", examples_workbook, "fishery_tables")


def _show_in_use(place: str, own: OwnTable) -> None:
    st.write(f"**{PLACES[place]}:** {plain(own.file_name, 80)}, {counted(len(own.table), 'rows')}")
    for message in own.notices:
        st.caption(plain(message))
    if st.button("Stop using this table", key=f"fishery_{place}_remove"):
        if not _not_kept().pop(place, None):
            fishery_table(place).write(workspace(), None)
        st.rerun()


def _ask_for(place: str) -> None:
    kind, key = place.partition(":")[0], f"fishery_{place}"
    shape = SHAPES[kind]
    upload = table_input(f"**{PLACES[place]}**", key, "\t".join(field.name for field in shape.fields))
    needed = [f"`{field.name}`" for field in shape.fields if field.required]
    extra = [f"`{field.name}`" for field in shape.fields if not field.required]
    st.caption(f"Columns: {listed(needed)}." + (f" If you have them: {listed(extra)}." if extra else ""))
    if not upload:
        return
    roles = {each.role: each.name.replace("_", " ").capitalize() for each in shape.columns}
    questions = TableQuestions(key, upload, shape.columns, shape.tab, roles, bool(shape.counts))
    if (found := questions.read(lambda answers: read_fishery_table(kind, *upload, answers))) is None:
        return
    table, notices = found
    checked(table, shape.fields, shape.tab.lower())
    # The questions go once the table is in use, so answers must be seen before that.
    use = f"Use these {counted(len(table), 'rows')}"
    if questions.answers == NO_ANSWERS or st.button(use, key=f"{key}_use", type="primary"):
        own = OwnTable.of(kind, table, upload.file_name, notices)
        try:
            fishery_table(place).write(workspace(), own)
        except InputError as error:
            _not_kept()[place] = own, str(error)
        st.rerun()
