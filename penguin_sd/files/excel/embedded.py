"""The hidden sheet that says what a workbook is, and holds its scenarios exactly.

A spreadsheet keeps 15 digits of a number and no control characters, so the scenarios are stored as text.
"""

import json
from collections.abc import Sequence
from enum import StrEnum

from penguin_sd.errors import InputError
from penguin_sd.files.excel.writer import Book
from penguin_sd.files.tables.cells import as_text
from penguin_sd.files.tables.opening import Workbook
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


def embedded(book: Workbook) -> tuple[WorkbookKind, list[Scenario]]:
    """What `embed` wrote."""
    sheet = book.sheet(TAB)
    items: dict[str, list[str]] = {}
    for item, *values in sheet.rows.values():
        items.setdefault(as_text(item), []).extend(map(as_text, values[:1]))
    try:
        if (version := int(*items["format_version"])) > FORMAT_VERSION:
            raise InputError(
                f"format_version is {version}, but this release reads workbooks up to version "
                f"{FORMAT_VERSION}. Update Penguin SD to open it."
            )
        first, *others = json.loads("".join(part[1:-1] for part in items["scenarios"]))
        return WorkbookKind(*items["kind"]), [Scenario.from_dict(stored) for stored in (first, *others)]
    except InputError as error:
        raise InputError(*(f"{book.file_name}: {problem}" for problem in error.problems)) from None
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
        raise InputError(
            f"{sheet.place} has been changed, so the scenarios cannot be read. That sheet is hidden, and "
            "must stay as it was written: export the workbook again."
        ) from None
