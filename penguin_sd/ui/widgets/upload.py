"""Taking a table from a visitor, as a file or as pasted cells."""

from collections.abc import Callable, Hashable, Sequence
from copy import copy
from typing import NamedTuple, TypeVar, cast

import streamlit as st

from penguin_sd.errors import InputError
from penguin_sd.files.text import MOST_FILE_BYTES
from penguin_sd.ui.text import MOST_PROBLEMS_SHOWN, plain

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
