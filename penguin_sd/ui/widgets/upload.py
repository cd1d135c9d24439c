"""Taking a table from a visitor, and asking how to read it where that is in doubt."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import NamedTuple, TypeVar, cast

import pandas as pd
import streamlit as st

from penguin_sd.analysis.calibration.counts import INDIVIDUALS_PER_PAIR, MOST_INDIVIDUALS_PER_PAIR, CountKind
from penguin_sd.errors import InputError
from penguin_sd.files.counts_layouts import COUNT_COLUMNS
from penguin_sd.files.counts_meaning import Counted
from penguin_sd.files.counts_table import COUNTS_SHEET, CountsFile, read_counts
from penguin_sd.files.tables.columns import NO_ANSWERS, Answers, ExpectedColumn, Unsure
from penguin_sd.files.tables.opening import Preview, preview
from penguin_sd.files.text import CODE_PAGES, MOST_FILE_BYTES
from penguin_sd.store.notes import table_key
from penguin_sd.ui.state.keeping import keep_answers, keep_counts, kept_answers
from penguin_sd.ui.text import MOST_PROBLEMS_SHOWN, one_line, plain, show_notices, show_problems
from penguin_sd.ui.widgets.display import data_table
from penguin_sd.words import listed

# --- Taking a table from a visitor, as a file or as pasted cells.

PASTED_NAME = "Pasted table"

Found = TypeVar("Found")


class Upload(NamedTuple):
    content: bytes
    file_name: str


def file_input(label: str, key: str, help: str | None = None) -> Upload | None:
    """Draw an uploader for any kind of file: the readers explain a wrong kind better than the browser does."""
    file = st.file_uploader(label, key=f"{key}_file", help=help, max_upload_size=MOST_FILE_BYTES // 1000**2)
    return Upload(file.getvalue(), file.name) if file else None


def table_input(label: str, key: str, example: str = "") -> Upload | None:
    """The content and name to hand to a reader; None until there is something to read."""
    by_file, by_pasting = "A file", "Pasted cells"
    way = st.radio(label, (by_file, by_pasting), key=f"{key}_way", horizontal=True)
    if way == by_file:
        return file_input("An Excel workbook (.xlsx), CSV or TSV file", key)
    text = st.text_area(
        "Copy the cells with their header from your spreadsheet, and paste them here",
        key=f"{key}_pasted",
        placeholder=example,
        height=160,
    )
    # Pressing it takes the focus from the text box, which is what sends the text.
    st.button("Read the cells", key=f"{key}_read")
    return Upload(text.encode(errors="replace"), PASTED_NAME) if text.strip() else None


def read_once(key: str, inputs: Hashable, read: Callable[[], Found]) -> Found:
    """`read()`, which is not called again while the `inputs` stay the same: a large workbook takes seconds."""
    slot = f"{key}_found"
    earlier_inputs, found = st.session_state.get(slot, (None, None))
    if slot not in st.session_state or earlier_inputs != inputs:
        try:
            found = read()
        except InputError as error:
            found = copy(error)  # Without its traceback, which holds the whole table.
        st.session_state[slot] = inputs, found
    if isinstance(found, InputError):
        raise copy(found)
    return cast(Found, found)


def show_reading_notices(notices: Sequence[str]) -> None:
    """What was left out or settled while a table was read."""
    for box, is_warning in ((st.warning, True), (st.info, False)):
        if lines := [plain(each) for each in notices if each.startswith("Warning:") is is_warning]:
            box("  \n".join(lines[:MOST_PROBLEMS_SHOWN]))


# --- Showing a visitor their table, and asking which column is which, which rows to keep and what repeats mean.

_REPEATS = {"max": "Take the highest", "mean": "Take the mean", "sum": "Add them up"}
_KINDS: dict[str, str] = {**{kind: kind.label for kind in CountKind}, Counted.INDIVIDUALS: "Individual birds"}
_MOST_DOUBTS_SHOWN = 3


class TableQuestions:
    """One upload, with the answers that the visitor gave for it, or for an earlier table with its headings.

    `columns` and `tab` are what the reader looks for. `roles` has a label for each column that may be chosen.
    Making one raises `InputError` if the file is no table at all.
    """

    def __init__(
        self,
        key: str,
        upload: Upload,
        columns: Sequence[ExpectedColumn],
        tab: str,
        roles: Mapping[str, str],
        asks_repeats: bool = True,
    ) -> None:
        self._key, self._upload, self._roles, self._asks_repeats = key, upload, roles, asks_repeats
        self._required = {column.asked_as for column in columns if column.required}
        self._shown: Preview = read_once(f"{key}_preview", upload, lambda: preview(*upload, columns, tab))
        self._table = table_key(tab, self._shown.cells)
        self.answers = kept_answers(self._table)
        if page := self.answers.encoding:
            with suppress(InputError):  # The reader will say so, and another can then be chosen.
                self._shown = read_once(
                    f"{key}_recoded", (upload, page), lambda: preview(*upload, columns, tab, page)
                )

    def remember(self, answers: Answers) -> None:
        keep_answers(self._table, answers)
        self.answers = answers

    def read(self, reader: Callable[[Answers], Found]) -> Found | None:
        """What the reader makes of the table. None while it asks, or shows what must be mended."""
        found = None
        try:
            found = read_once(self._key, (self._upload, self.answers), lambda: reader(self.answers))
        except Unsure as doubt:
            st.markdown(f"**How should {plain(self._upload.file_name, 80)} be read?**")
            show_notices(doubt.problems[:_MOST_DOUBTS_SHOWN])
            self._ask(doubt.leads)
            return None
        except InputError as error:
            show_problems(error)
        if said := self._in_words():
            st.caption(f"As you answered: {plain(said, 400)}.")
        with st.expander(
            "Change how the table is read", key=f"{self._key}_change_{hash(self.answers)}", on_change="rerun"
        ) as panel:
            if panel.open:
                self._ask(())
        return found

    def _in_words(self) -> str:
        answers = self.answers
        said = [
            f"{self._roles.get(role, role).lower()} from {heading or 'no column'}"
            for role, heading in answers.columns
        ]
        for heading in dict(answers.where):
            values = [value or "empty" for each, value in answers.where if each == heading]
            said.append(f"only rows whose {heading} is {listed(values, 'or')}")
        if answers.repeats:
            said.append(f"for repeats, {_REPEATS[answers.repeats].lower()}")
        if answers.encoding and self._shown.needs_code_page:
            said.append(f"{CODE_PAGES[answers.encoding]} letters")
        return "; ".join(said)

    def _ask(self, leads: Sequence[Answers]) -> None:
        shown, key = self._shown, f"{self._key}_{self._table}_{hash(self.answers)}"
        columns, repeats, kind = self._columns(key, leads), self.answers.repeats, self.answers.kind
        page = self.answers.encoding
        with st.container(horizontal=True):
            where = self._filters(key, leads)
            if self._asks_repeats:
                repeats = _choice("If a count is there twice", _REPEATS, repeats, "Ask me", f"{key}_repeats")
            if kinds := [lead.kind for lead in leads if lead.kind != kind]:
                kind = _choice("What was counted", _KINDS, kinds[0], "Ask me", f"{key}_what")
            if shown.needs_code_page:
                page = _choice("Its letters are", CODE_PAGES, page, "As they seem", f"{key}_letters")
        chosen = replace(
            self.answers, columns=columns, where=where, repeats=repeats, kind=kind, encoding=page
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("Read it this way", key=f"{self._key}_answer", type="primary"):
                self.remember(chosen)
                st.rerun()
            if self.answers != NO_ANSWERS and st.button("Forget my answers", key=f"{self._key}_forget"):
                self.remember(NO_ANSWERS)
                st.rerun()
            st.caption("Remembered for any table with these headings.")
        data_table(
            pd.DataFrame(shown.cells, index=pd.Index(shown.row_numbers, name="Row")),
            "The first rows of your table, as the file holds them",
            hide_index=False,
            height=min(260, 28 * len(shown.row_numbers) + 38),
            row_height=28,
        )

    def _columns(self, key: str, leads: Sequence[Answers]) -> tuple[tuple[str, str], ...]:
        chosen = []
        with st.container(horizontal=True):
            for role, label in self._roles.items():
                options = {heading: one_line(heading, 60) for heading in self._shown.cells}
                # Offered only if the reader sees no other way, and used only once the visitor has agreed.
                offered = {lead.heading(role) for lead in leads}
                start = offered.pop() if len(offered) == 1 else self.answers.heading(role)
                options |= {start: one_line(start, 60)} if start and start not in options else {}
                options |= {} if role in self._required else {"": "No column"}
                found = self._shown.found.get(role)
                unanswered = f"Found: {one_line(found, 40)}" if found else "Automatic"
                if (heading := _choice(label, options, start, unanswered, f"{key}_{role}", 134)) is not None:
                    chosen.append((role, heading))
        return tuple(chosen)

    def _filters(self, key: str, leads: Sequence[Answers]) -> tuple[tuple[str, str], ...]:
        values, where = self._shown.values, self.answers.where
        start = dict.fromkeys(heading for each in (self.answers, *leads[:1]) for heading, _ in each.where)
        headings = st.multiselect(
            "Keep only some rows, by",
            list(values),
            [heading for heading in start if heading in values],
            format_func=lambda heading: one_line(heading, 60),
            key=f"{key}_filters",
            placeholder="Keep every row",
            width=183,
        )
        return tuple(
            (heading, value)
            for heading in headings
            for value in st.multiselect(
                f"Keep where {plain(heading, 30)} is",
                values[heading],
                [value for each, value in where if each == heading and value in values[heading]],
                format_func=lambda value: one_line(value, 60) or "(empty)",
                key=f"{key}_where_{heading}",
                placeholder="Choose",
                accept_new_options=True,
                width=183,
            )
        )


def _choice(
    label: str, options: Mapping[str, str], start: str | None, unanswered: str, key: str, width: int = 183
) -> str | None:
    def shown(option: str | None) -> str:
        return unanswered if option is None else options[option]

    keys = [None, *options]
    return st.selectbox(label, keys, keys.index(start), shown, key, placeholder=unanswered, width=width)


# --- Taking a visitor's counts on any page: read, with questions if need be, and kept.

_ROLES = {"year": "Year or date", "colony": "Colony", "count": "Count", "kind": "Kind of count"}


def read_and_keep_counts(upload: Upload, key: str) -> CountsFile | None:
    """The counts, which `kept_counts` gives from now on. None while the visitor is asked how to read them.

    Call it inside `problems_shown`, and show the result's notices.
    """
    questions = TableQuestions(key, upload, COUNT_COLUMNS, COUNTS_SHEET, _ROLES)
    found = questions.read(lambda answers: read_counts(*upload, answers))
    if found is None:
        return None
    if found.kind_is_assumed or questions.answers.kind:
        answers = _kind_and_conversion(questions.answers, key)
        if answers != questions.answers:
            questions.remember(answers)
            st.rerun()
    keep_counts(found)
    return found


def _kind_and_conversion(answers: Answers, key: str) -> Answers:
    before, label = answers.kind or CountKind.PAIRS, "What was counted"
    place = list(_KINDS).index(before)
    kind = st.radio(label, _KINDS, place, _KINDS.__getitem__, f"{key}_kind_{before}", horizontal=True)
    if kind != before:
        return replace(answers, kind=str(kind), individuals_per_pair=None)
    if kind != Counted.INDIVIDUALS:
        return answers
    per_pair = st.number_input(
        "Individuals for each pair",
        1.0,
        MOST_INDIVIDUALS_PER_PAIR,
        answers.individuals_per_pair or INDIVIDUALS_PER_PAIR,
        0.1,
        key=f"{key}_per_pair_{answers.individuals_per_pair}",
        help="It sets the colony's size, and not its trend. Use 2 if only breeding birds were counted.",
        width=220,
    )
    return replace(answers, individuals_per_pair=None if per_pair == INDIVIDUALS_PER_PAIR else per_pair)
