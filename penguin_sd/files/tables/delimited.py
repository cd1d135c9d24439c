"""Text files and pasted cells, split into rows and columns."""

import csv
import io
import re
from collections.abc import Sequence

from penguin_sd.errors import InputError
from penguin_sd.files.tables.columns import MOST_ROWS_ABOVE_HEADER, ExpectedColumn, find_header
from penguin_sd.files.tables.sheet import Cell, Sheet, is_blank
from penguin_sd.files.tables.years_across import years_across

_ALIGNED = "  "
# The comma comes after the marks that leave it free to be a decimal comma.
_SEPARATORS = ("\t", ";", ",", "|", _ALIGNED, " ")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.I)
_ENOUGH_FOR_A_HEADER = 300_000


def text_sheet(text: str, file_name: str, columns: Sequence[ExpectedColumn]) -> Sheet:
    """Split at whichever separator brings the wanted headings to light."""
    text = text.rstrip("\x1a\n")
    if declared := _DECLARED.match(text):
        return _split("\n" + text[declared.end() :], file_name, declared[1].replace('"', ","))
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text[:1000], re.I):
        raise InputError(f"{file_name} is a web page or XML, not a table. Save it as .xlsx or CSV.")
    opening = text[:_ENOUGH_FOR_A_HEADER]

    def merit(separator: str) -> tuple[bool, int, int]:
        try:
            sheet = _split(opening, file_name, separator, only_opening=True)
            across = None if separator == " " else years_across(sheet, columns)
            header = across.header if across else find_header(sheet, columns)
            if across and header:
                return not header.missing, len(header.positions) + len(across.years), 1
        except InputError:
            header = None
        if header is None or (separator.isspace() and separator != "\t" and header.missing):
            return False, 0, 0
        return header.merit

    present = [mark for mark in _SEPARATORS if mark in opening] or [","]
    merits = {mark: merit(mark) for mark in present if mark[0] != " "}
    # Spaces would find "pairs" in the heading "North Rock pairs", so they serve only if no mark makes a header.
    if not any(names >= (1 if known else 3) for _, known, names in merits.values()):
        merits |= {mark: merit(mark) for mark in present if mark[0] == " "}
    return _split(text, file_name, max(merits, key=lambda mark: merits[mark]))


def _split(text: str, file_name: str, separator: str, only_opening: bool = False) -> Sheet:
    sheet = Sheet(file_name, "", {}, separator)
    if separator in (_ALIGNED, " "):
        text = "\n".join(re.sub(f"{separator}+", "\t", line.strip()) for line in text.split("\n"))
        separator = "\t"
    lines = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    number, widest = 0, 1
    try:
        for number, fields in enumerate(lines, 1):
            widest = max(widest, len(fields))
            sheet.check_size(number, widest)
            cells: list[Cell] = [
                field if field.isalnum() or not is_blank(field) else None for field in fields
            ]
            if any(cells):
                sheet.rows[number] = cells
            if only_opening and len(sheet.rows) >= MOST_ROWS_ABOVE_HEADER:
                break
            if not only_opening and any(
                _swallowed_rows(field, separator) for field in fields if "\n" in field
            ):
                raise csv.Error
    except csv.Error:
        raise InputError(
            f"{sheet.where(max(number, 1))} has a quotation mark that is never closed, or a very long cell."
        ) from None
    return sheet


def _swallowed_rows(field: str, separator: str) -> bool:
    """An unclosed quotation mark makes one cell of all the rows after it, which would be lost unseen."""
    row_of_numbers = rf"\n[^\n]{{0,200}}?\d{re.escape(separator)}[-\d]"
    return bool(re.search(row_of_numbers, field))
