"""Taking a visitor's counts on any page: read, with questions if need be, and kept."""

from dataclasses import replace

import streamlit as st

from penguin_sd.analysis.calibration.counts import CountKind
from penguin_sd.files.counts_layouts import COUNT_COLUMNS
from penguin_sd.files.counts_table import COUNTS_SHEET, CountsFile, read_counts
from penguin_sd.ui.state.counts import keep_counts
from penguin_sd.ui.widgets.table_questions import TableQuestions
from penguin_sd.ui.widgets.upload import Upload

_ROLES = {"year": "Year or date", "colony": "Colony", "count": "Count", "kind": "Pairs or moult"}


def read_and_keep_counts(upload: Upload, key: str) -> CountsFile | None:
    """The counts, which `kept_counts` gives from now on. None while the visitor is asked how to read them.

    Call it inside `problems_shown`, and show the result's notices.
    """
    questions = TableQuestions(key, upload, COUNT_COLUMNS, COUNTS_SHEET, _ROLES)
    found = questions.read(lambda answers: read_counts(*upload, answers=answers))
    if found is None:
        return None
    if found.kind_is_assumed or questions.answers.kind:
        before = CountKind(questions.answers.kind or CountKind.PAIRS)
        kind = st.radio(
            "Where the table does not say what was counted, it is",
            list(CountKind),
            list(CountKind).index(before),
            format_func=lambda kind: kind.label,
            key=f"{key}_kind_{before}",
            horizontal=True,
        )
        if kind is not before:
            questions.remember(replace(questions.answers, kind=str(kind)))
            st.rerun()
    keep_counts(found)
    return found
