"""Opening a text file, a workbook or a paste as sheets of cells, and finding the one with the wanted table."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from itertools import islice
from typing import Any

from penguin_sd.errors import InputError
from penguin_sd.files.tables.cells import MOST_CELLS, Cell, Sheet, Unreadable, at, is_blank, label
from penguin_sd.files.tables.columns import (
    MOST_ROWS_ABOVE_HEADER,
    NO_ANSWERS,
    Answers,
    ExpectedColumn,
    Header,
    find_header,
    plain_heading,
    years_across,
)
from penguin_sd.files.tables.reading import rows_kept
from penguin_sd.files.tables.table import Table
from penguin_sd.files.text import check_size, decode, encoding_notices, is_unicode
from penguin_sd.words import listed

# --- Text files and pasted cells, split into rows and columns.

_ALIGNED = "  "
# The comma comes after the marks that leave it free to be a decimal comma.
_SEPARATORS = ("\t", ";", ",", "|", _ALIGNED, " ")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.I)
_ENOUGH_FOR_A_HEADER = 300_000


def _text_sheet(text: str, file_name: str, columns: Sequence[ExpectedColumn]) -> Sheet:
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
        except InputError:
            return False, 0, 0
        header = find_header(sheet, columns) if separator == " " else _header_of(sheet, columns)
        return (False, 0, 0) if separator[0] == " " and header.missing and not header.years else header.merit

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
    row_of_numbers = re.compile(rf"\n[^\n]{{0,200}}?\d{re.escape(separator)}[-\d]")
    number, widest = 0, 1
    try:
        for number, fields in enumerate(lines, 1):
            widest = max(widest, len(fields))
            sheet.check_size(number, widest)
            cells: list[Cell] = [each if each.isalnum() or not is_blank(each) else None for each in fields]
            if any(cells):
                sheet.rows[number] = cells
            if only_opening and len(sheet.rows) >= MOST_ROWS_ABOVE_HEADER:
                break
            # An unclosed quotation mark makes one cell of all the rows after it, which would be lost unseen.
            if not only_opening and any("\n" in each and row_of_numbers.search(each) for each in fields):
                raise csv.Error
    except csv.Error:
        raise InputError(
            f"{sheet.where(max(number, 1))} has a quotation mark that is never closed, or a very long cell."
        ) from None
    return sheet


# --- Opening a user's workbook: refused at once if it is too large, and read a sheet at a time.

MOST_UNPACKED_BYTES = 100 * 1000**2
_MOST_ROWS = 2**20
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNSAVED = Unreadable(
    "is a formula with no saved value. Open the workbook in Excel or LibreOffice, let it calculate, and save it."
)
_CELL_TAG = re.compile(rb"<(?:\w+:)?c[ >]")
_CELLS_BEFORE_WATCHING = 4_000

Watch = Callable[[Sheet], bool | None]
"""Sees a sheet's first rows, and may raise an `InputError`, or say True if they are enough."""


def is_workbook(content: bytes) -> bool:
    """By its first bytes, whatever it is called. True of an old .xls too, which `Workbook` explains."""
    return content.startswith((_ZIP, _OLD_EXCEL))


class Workbook:
    def __init__(self, content: bytes, file_name: str) -> None:
        check_size(len(content), file_name)
        self._content, self.file_name = content, file_name
        self._sheets: dict[str, Sheet] = {}
        if content.startswith(_OLD_EXCEL):
            raise InputError(
                f"{file_name} is an old Excel file (.xls), or has a password. "
                "Open it, and save it as .xlsx with no password, or as CSV."
            )
        with self._reading(), zipfile.ZipFile(io.BytesIO(content)) as archive:
            self._check_archive(archive)
            # Programs that write formulas without calculating them save a 0, and ask for this.
            settings = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
            self._zeros_are_unsaved = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
            self._values = self._open(saved_values=True)
            shown_first = sorted(self._values.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
        self.names: list[str] = [sheet.title for sheet in shown_first]

    def _check_archive(self, archive: zipfile.ZipFile) -> None:
        # zipfile never unpacks more than an entry declares, so the declared sizes can be trusted.
        unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked > MOST_UNPACKED_BYTES:
            raise InputError(
                f"{self.file_name} unpacks to {unpacked / 1e6:,.1f} MB, "
                f"but the limit is {MOST_UNPACKED_BYTES / 1e6:g} MB."
            )
        if not any(re.fullmatch(r"xl/[^/]*\.xml", name) for name in archive.namelist()):
            raise InputError(
                f"{self.file_name} is not an .xlsx workbook, but another program's file, such as .ods or .docx, or a "
                "zip archive. Open it, and save the table as .xlsx or CSV."
            )

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        # A damaged file can make zipfile, the XML parser or openpyxl raise almost anything.
        except Exception as error:
            raise InputError(
                f"{self.file_name} is damaged, or is not an .xlsx workbook. Open it and save it again."
            ) from error

    def _open(self, saved_values: bool) -> Any:
        import openpyxl

        # Its warnings are about styles and extensions, which we do not read.
        warnings.filterwarnings("ignore", module=r"openpyxl\.")
        content = io.BytesIO(self._content)
        return openpyxl.load_workbook(content, read_only=True, data_only=saved_values, keep_links=False)

    @cached_property
    def _formulas(self) -> Any:
        return self._open(saved_values=False)

    def find(self, name: str) -> str | None:
        """The sheet's own name, whatever its case and spacing; None if there is no such sheet."""
        alike = (title for title in self.names if plain_heading(title) == plain_heading(name))
        return name if name in self.names else next(alike, None)

    def __contains__(self, name: str) -> bool:
        return self.find(name) is not None

    def sheet(self, name: str, watch: Watch | None = None) -> Sheet:
        title = self.find(name)
        if title is None:
            raise InputError(f"{self.file_name} has no sheet {name}. Its sheets are {', '.join(self.names)}.")
        if title not in self._sheets:
            with self._reading():
                if (sheet := self._read(title, watch)).is_partial:
                    return sheet
            self._sheets[title] = sheet
        return self._sheets[title]

    def _read(self, title: str, watch: Watch | None) -> Sheet:
        rows: dict[int, list[Cell]] = {}
        perhaps_unsaved, cells_seen, next_watch, is_sized = set(), 0, _CELLS_BEFORE_WATCHING, False
        for number, stored in self._stored_rows(self._values, title):
            rows[number] = [_cell(cell) for cell in stored]
            perhaps_unsaved |= {
                (number, index)
                for index, cell in enumerate(stored)
                # A formula whose saved value is empty text has the type "str".
                if hasattr(cell, "row")
                and cell.data_type != "str"
                and (cell.value is None or (cell.value == 0 and self._zeros_are_unsaved))
            }
            if (cells_seen := cells_seen + len(stored)) > next_watch:
                next_watch = 2 * cells_seen
                if watch and watch(so_far := Sheet(self.file_name, title, _filled(rows), is_partial=True)):
                    return so_far
                if not is_sized and cells_seen > 10 * _CELLS_BEFORE_WATCHING:
                    is_sized = True
                    self._check_cells(title, len(_CELL_TAG.findall(self._xml(title))))
        if perhaps_unsaved and re.search(rb"<(\w+:)?f[ >/]", self._xml(title)):
            for number, stored in self._stored_rows(self._formulas, title):
                for index, cell in enumerate(stored):
                    if cell.data_type == "f" and (number, index) in perhaps_unsaved:
                        rows[number][index] = _UNSAVED
        return Sheet(self.file_name, title, _filled(rows))

    def _xml(self, title: str) -> bytes:
        """Searching this takes a hundredth of the time that parsing it does."""
        with self._values[title]._get_source() as source:
            return bytes(source.read())

    def _check_cells(self, title: str, cells: int) -> None:
        if cells > MOST_CELLS:
            raise InputError(
                f"{self.file_name}, sheet {title} has more than {MOST_CELLS:,} cells, which is the limit. "
                "Copy the table to a new workbook."
            )

    def _stored_rows(self, book: Any, title: str) -> Iterator[tuple[int, Any]]:
        sheet, cells_seen = book[title], 0
        # The size that a sheet declares is often wrong.
        sheet.reset_dimensions()
        for number, stored in enumerate(sheet.iter_rows(), 1):
            cells_seen += len(stored)
            self._check_cells(title, cells_seen if number <= _MOST_ROWS else MOST_CELLS + 1)
            if stored:
                yield number, stored


def _filled(rows: dict[int, list[Cell]]) -> dict[int, list[Cell]]:
    return {number: cells for number, cells in rows.items() if not all(map(is_blank, cells))}


def _cell(stored: Any) -> Cell:
    value = stored.value
    if value is None or isinstance(value, bool):
        return value
    if stored.data_type == "e" and value != "#N/A":
        return Unreadable(f"shows the error {value}. Mend its formula.")
    if isinstance(value, int | float):
        if isinstance(value, int) and value >= 0 and re.fullmatch("00+", stored.number_format or ""):
            return str(value).zfill(len(stored.number_format))
        # A float would drop the last digits of a long tag number.
        return str(value) if isinstance(value, int) and abs(value) >= 1e15 else float(value)
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    return None if is_blank(str(value)) else str(value)


# --- Finding the wanted table in whatever a user brought.


def find_sheet(
    content: bytes,
    file_name: str,
    columns: Sequence[ExpectedColumn],
    preferred: str | None = None,
    answers: Answers = NO_ANSWERS,
    watch: Watch | None = None,
) -> tuple[Sheet, list[str]]:
    """The cells among which these columns are, and a notice if other sheets have them too.

    A workbook is slow to read, so `watch` sees its rows so far now and then, and may refuse them or stop there.
    """
    check_size(len(content), file_name)
    columns = answers.applied_to(columns)
    if not is_workbook(content):
        sheet = _text_sheet(decode(content, file_name, answers.encoding), file_name, columns)
        return sheet, encoding_notices(content, file_name, answers.encoding)
    book = Workbook(content, file_name)
    name, *alike = [preferred] if preferred and preferred in book else _best_sheets(book, columns)
    sheet, remedy = book.sheet(name, watch), f"name it {preferred}" if preferred else "move it to the front"
    notice = f"{sheet.place} was read, and not {listed(alike)}. To read another, {remedy}."
    return sheet, [notice] if alike else []


def _best_sheets(book: Workbook, columns: Sequence[ExpectedColumn]) -> list[str]:
    """The sheets that have all the columns, or else the one that comes closest."""

    def shows_its_header(so_far: Sheet) -> bool:
        return len(so_far.rows) >= MOST_ROWS_ABOVE_HEADER or so_far.cells > 30_000

    merits = {}
    for name in book.names:
        if (opening := book.sheet(name, shows_its_header)).rows:
            merit = find_header(opening, columns).merit
            merits[name] = (True, 0, 0) if not merit[0] and years_across(opening, columns) else merit
    if not merits:
        raise InputError(f"{book.file_name} is empty.")
    ranked = sorted(merits, key=lambda name: merits[name], reverse=True)
    return [name for name in ranked if merits[name][0]] or ranked[:1]


def _header_of(sheet: Sheet, columns: Sequence[ExpectedColumn]) -> Header:
    return years_across(sheet, columns) or find_header(sheet, columns)


# --- A table as its file holds it, to show to a user who must say how to read it.

_ROWS_SHOWN, _COLUMNS_SHOWN, _VALUES_OFFERED = 200, 60, 500


@dataclass(frozen=True)
class Preview:
    row_numbers: list[int]
    cells: dict[str, list[str]]
    """The first rows of each column, by heading."""
    values: dict[str, list[str]]
    """The different values in each column, to filter on."""
    found: dict[str, str]
    """The heading that the reader finds for each role without being told."""
    needs_code_page: bool


def preview(
    content: bytes, file_name: str, columns: Sequence[ExpectedColumn], tab: str, encoding: str | None = None
) -> Preview:
    """The table in which a reader would look for these columns. `tab` is its sheet in a workbook."""
    answers = Answers(encoding=encoding)
    sheet, _ = find_sheet(content, file_name, columns, tab, answers, lambda so_far: so_far.cells > 100_000)
    if not sheet.rows:
        raise InputError(f"{sheet.place} is empty.")
    header = _header_of(sheet, columns)
    rows = header.rows_below()
    places = {each: header.headings.index(each) for each in header.headings[:_COLUMNS_SHOWN] if each}
    labels = {each: [label(at(cells, index)) for cells in rows.values()] for each, index in places.items()}
    return Preview(
        list(islice(rows, _ROWS_SHOWN)),
        {heading: column[:_ROWS_SHOWN] for heading, column in labels.items()},
        {heading: list(dict.fromkeys(column))[:_VALUES_OFFERED] for heading, column in labels.items()},
        {column.asked_as: heading for column in columns if (heading := header.heading(column.name))},
        not sheet.name and not is_unicode(content),
    )


def count_rows(
    content: bytes, file_name: str, columns: Sequence[ExpectedColumn], tab: str, answers: Answers
) -> tuple[int, int]:
    """How many rows under the header the answers keep, and how many there are."""
    header = _header_of(find_sheet(content, file_name, columns, tab, answers)[0], answers.applied_to(columns))
    return len(rows_kept(Table(header, answers))), len(header.rows_below())
