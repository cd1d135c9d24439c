"""A report on a page. What must follow a moving slider is drawn by `ui.live` instead, from the same blocks."""

from dataclasses import asdict
from functools import partial

import streamlit as st

from penguin_sd.errors import InputError
from penguin_sd.report import MOST_LETTERS, Block, Chart, Detailed, Figures, Heading, Notes, Table
from penguin_sd.store import Workspace
from penguin_sd.ui.live.parts import figures_markup
from penguin_sd.ui.state.session import action, workspace
from penguin_sd.ui.text import plain, show_notes, show_table
from penguin_sd.ui.widgets import charts
from penguin_sd.words import distinct

_MOST_CELL_LETTERS = 300


def show(*blocks: Block) -> None:
    """Draw blocks one under another. Empty ones take no room."""
    for block in blocks:
        match block:
            case Table(title, note) if block.rows:
                st.subheader(plain(title), anchor=False)
                if note:
                    st.caption(plain(note))
                show_rows(block)
            case Chart():
                show_chart(block, key=f"chart:{block.heading or block.title}")
            case Notes(title, items):
                show_notes(items, title)
            case Figures():
                st.html(figures_markup(block))
            case str() if block:
                st.markdown(plain(block))


def show_rows(table: Table) -> None:
    """A table without its title and note, for a page that has its own."""
    header = distinct([plain(heading) for heading in table.header])
    show_table([dict(zip(header, map(_cell, row), strict=True)) for row in table.in_words()], table.title)


def _cell(text: str) -> str:
    if isinstance(text, Detailed) and text.detail:
        return f"**{_cell(text.text)}**  \n{_cell(text.detail)}"
    return plain(text, _MOST_CELL_LETTERS)


def show_chart(chart: Chart, key: str) -> None:
    """A chart over its caption. Under one `key`, new values redraw it in place."""
    charts.show(charts.chart_figure(chart), key, chart.alt or chart.title)
    if chart.caption:
        is_cut = chart.runs_over(chart.ceiling)
        st.caption(plain(chart.caption + " The best futures run off the top." * is_cut))


# --- The question and the author of the visitor's memos, which outlast a refresh.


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
