"""One cell of a control workbook as a parameter's value."""

import math
import re
from typing import Any

from penguin_sd.errors import InputError, suggest
from penguin_sd.files.control_workbook.layout import DECLARED
from penguin_sd.files.control_workbook.rules import allowed
from penguin_sd.files.excel.writer import safe_text
from penguin_sd.files.tables import BadCell, Cell, Unreadable, plain_heading, read_number
from penguin_sd.files.tables.sheet import as_text, is_blank, shown
from penguin_sd.model.declaration import SHARE, Kind, Parameter, Range
from penguin_sd.model.parameters import PARAMETERS, full_label, parameter
from penguin_sd.model.validation import is_number, is_text
from penguin_sd.words import MONTHS

_SWITCHES = dict.fromkeys(("on", "true", "yes", "1"), True) | dict.fromkeys(
    ("off", "false", "no", "0"), False
)
_LABELS = {full_label(key): key for key in PARAMETERS}
_KEYS_BY_LABEL = {plain_heading(label): key for label, key in _LABELS.items()}


def same_number(read: object, written: object) -> bool:
    """Equal in the 15 digits that a spreadsheet keeps. LibreOffice also stops at 20 decimals."""
    if isinstance(read, int | float) and isinstance(written, int | float):
        return read == written or (
            isinstance(written, float)
            and read != 0
            and math.isclose(read, written, rel_tol=6e-15, abs_tol=1e-20)
        )
    return read is written is None


def declared_in(cell: Cell) -> Parameter:
    """The parameter that a cell names by its key, by its label, or as "label [key]"."""
    if isinstance(cell, Unreadable):
        raise BadCell(cell.reason)
    text = as_text(cell)[:300]
    if not text:
        raise BadCell("is empty, but must name the parameter that this row is for.")
    key = (bracketed[1] if (bracketed := re.search(r"\[([^\]]*)\]$", text)) else text).strip().lower()
    key = key if key in DECLARED else _KEYS_BY_LABEL.get(plain_heading(text), key)
    if key in DECLARED:
        return DECLARED[key]
    if not re.fullmatch(r"\w+\.\w+", key):
        raise BadCell(f"is {shown(cell)}, which is not a parameter.{suggest(text, _LABELS)}")
    try:
        return parameter(key)
    except InputError as error:
        raise BadCell(f"is not known: {error}") from None


def value_in(cell: Cell, declared: Parameter, written: Any) -> Any:
    """The cell's value, or a table's entry. If it still shows what was `written`, it is exactly that."""
    if isinstance(cell, Unreadable):
        raise BadCell(cell.reason)
    text, advice = as_text(cell), ""
    if declared.kind is Kind.TEXT:
        text = text.replace("_x005F_", "_")  # The escape that openpyxl leaves in place.
        text = written if text == as_text(safe_text(written)) else text
        if is_text(text, declared.valid):
            return text
    elif declared.kind is Kind.SWITCH:
        if text.lower() in _SWITCHES:
            return _SWITCHES[text.lower()]
    elif declared.kind is Kind.CHOICE:
        for word, label in zip(declared.entries, declared.entry_labels, strict=True):
            if plain_heading(text) in (plain_heading(word), plain_heading(label)):
                return word
    elif not is_blank(cell):
        whole = declared.kind is Kind.WHOLE
        number = read_number(cell, lambda number: is_number(number, declared.valid, whole))
        number = written if same_number(number, written) else number
        if is_number(number, declared.valid, whole):
            return number
        if declared.unit == SHARE:
            advice = f" It counts as {declared.show(number)}."
            advice += f" For {number:g}%, type the % sign." if number in Range(2, 100) else ""
    found = "empty" if is_blank(cell) else shown(cell)
    raise BadCell(f"is {found}, but {declared.key} must be {allowed(declared)}.{advice}")


def month_in(cell: Cell) -> int:
    """A number from 1 to 12, or a month's name."""
    text = as_text(cell).lower().rstrip(".")
    for number, month in enumerate(MONTHS, 1):
        if text.lstrip("0") == str(number) or (len(text) >= 3 and month.lower().startswith(text)):
            return number
    if isinstance(cell, Unreadable):
        raise BadCell(cell.reason)
    raise BadCell(f"is {shown(cell) or 'empty'}, but must be a month from 1 to 12, or its name.")
