"""The question and the author of the visitor's memos, which outlast a refresh."""

from dataclasses import asdict
from functools import partial

import streamlit as st

from penguin_sd.errors import InputError
from penguin_sd.files.reports.memo.content import MOST_LETTERS, Heading
from penguin_sd.store import Workspace
from penguin_sd.ui.state.editing import action
from penguin_sd.ui.state.session import workspace


def chosen_heading(own: Workspace, topic: str = "memo") -> Heading:
    """The question and author as last typed. Each `topic` has its own question."""
    question, author = (own.recall(note) for note in _notes(topic).values())
    try:
        return Heading(*(text if isinstance(text, str) else "" for text in (question, author)))
    except InputError:
        return Heading()


def _notes(topic: str) -> dict[str, str]:
    return {"question": f"{topic}_question", "author": "memo_author"}


def heading_fields(usual_question: str, topic: str = "memo") -> None:
    """Draw the fields for the question and author. They save at each pause in typing, so use a fragment."""

    def remember(note: str) -> None:
        with action(redraw="fragment"):
            workspace().remember(note, st.session_state[note])

    heading = asdict(chosen_heading(workspace(), topic))
    hints = {"question": usual_question, "author": "Your name and office"}
    for part, note in _notes(topic).items():
        st.session_state.setdefault(note, heading[part])
        st.text_input(
            part.capitalize(),
            max_chars=MOST_LETTERS[part],
            key=note,
            placeholder=hints[part],
            live=True,
            on_change=partial(remember, note),
        )


def is_made(topic: str = "memo") -> bool:
    """A button to press before the download is offered. It waits for the typing to be saved; a download does not."""
    heading, made = chosen_heading(workspace(), topic), f"{topic}_made"
    if st.button("Make the memo", key=f"make_{topic}"):
        st.session_state[made] = heading
    return bool(st.session_state.get(made) == heading)
