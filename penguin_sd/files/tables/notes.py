"""Telling the rows of a table from the notes, units and totals that people put among them."""

import re
from datetime import date

from penguin_sd.files.tables.dates import date_readings
from penguin_sd.files.tables.numbers import readings
from penguin_sd.files.tables.sheet import Cell, as_text, has_no_value, is_blank, label

_MARKED = re.compile(
    r"[#*†‡]|//|```|(notes?|sources?|n\.?b|(grand |sub)?totals?|sum|mean|average|median)\b(?![._]\w)", re.I
)
_TOTAL = re.compile(
    r"((grand|sub|overall)\W?)?totaa?ls?\b.*|.*\b(sub)?total\W*|(sum|overall|all( (colonies|sites|islands|birds))?)\W*",
    re.I,
)
_AVERAGE = re.compile(r"(mean|average|median)\W*", re.I)
_WORD = re.compile(r"[^\W\d_]{2,}")
_STARTS_LIKE_A_YEAR = re.compile(r"\d{4}")
_WORDS_IN_A_SENTENCE = 3


def is_figure(cell: Cell) -> bool:
    return isinstance(cell, float | date) or (
        isinstance(cell, str) and bool(readings(cell) or date_readings(cell))
    )


def is_total(cell: Cell) -> bool:
    """Whether a colony's or a bird's name says that the row or column adds up the others."""
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(label(cell).replace("_", " ")))


def is_note(cells: list[Cell], key: Cell, key_is_text: bool, below_a_gap: bool) -> bool:
    """Whether a row is no record at all. A record with a mistake in it must never pass for a note.

    `key` is the row's cell in the table's first column, such as its year.
    """
    if not key_is_text and is_figure(key):
        return False
    first, *others = (cell for cell in cells if not is_blank(cell))
    if not isinstance(first, str):
        return False
    text = as_text(first)[:500]
    words = len(_WORD.findall(text))
    has_figures = any(map(is_figure, others))
    if key_is_text:
        if _AVERAGE.fullmatch(label(key)):
            return True
        return not others and (bool(_MARKED.match(text)) or (below_a_gap and words >= _WORDS_IN_A_SENTENCE))
    if is_total(key) or _AVERAGE.fullmatch(label(key)) or (is_blank(key) and any(map(is_total, cells))):
        return True
    if _MARKED.match(text) and not (has_figures and _STARTS_LIKE_A_YEAR.match(text.lstrip("*†‡ "))):
        return True
    if has_figures:
        # A sentence with a comma and a year in it, which a text file splits into cells.
        return below_a_gap and words >= _WORDS_IN_A_SENTENCE and (key is first or has_no_value(key))
    if _STARTS_LIKE_A_YEAR.match(as_text(key)):
        return words >= _WORDS_IN_A_SENTENCE - 1 and key is first and not others
    return not any(letter.isdigit() for letter in text) or words > 0
