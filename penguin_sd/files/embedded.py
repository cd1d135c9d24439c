"""The hidden sheet that says what a workbook is, and holds its scenarios exactly.

A spreadsheet keeps 15 digits of a number and no control characters, so the scenarios are stored as text.
"""

import json
from collections.abc import Sequence
from enum import StrEnum

from penguin_sd.files.sheets import Book
from penguin_sd.model.scenario import Scenario

TAB = "Penguin SD"
FORMAT_VERSION = 1

_LETTERS_IN_A_CELL = 8_000


class WorkbookKind(StrEnum):
    COMPARISON = "comparison"
    CONTROL = "control"


def embed(book: Book, kind: WorkbookKind, scenarios: Sequence[Scenario]) -> None:
    sheet = book.sheet(TAB)
    sheet.worksheet.sheet_state = "hidden"
    text = json.dumps([scenario.to_dict() for scenario in scenarios], separators=(",", ":"))
    # Spreadsheets trim spaces, and read _x0041_ as a letter.
    text = text.replace(" ", "\\u0020").replace("_x", "\\u005fx")
    parts = [text[start : start + _LETTERS_IN_A_CELL] for start in range(0, len(text), _LETTERS_IN_A_CELL)]
    rows = [
        ("note", "Penguin SD reads this sheet when it loads the workbook. Do not change it."),
        ("kind", kind.value),
        ("format_version", FORMAT_VERSION),
        *(("scenarios", f"|{part}|") for part in parts),
    ]
    for number, (item, value) in enumerate(rows, 1):
        sheet.put(number, 1, item)
        sheet.put(number, 2, value)
