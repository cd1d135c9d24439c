"""Reading a control workbook as a scenario, with every problem and its place."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import zip_longest
from pathlib import PurePath
from typing import Any

from penguin_sd.errors import InputError, suggest
from penguin_sd.files import control_workbook as layout
from penguin_sd.files.control_workbook import DECLARED, ENTRY, FROM_YEAR, KEY, LABEL, VALUE, allowed
from penguin_sd.files.excel.writer import safe_text
from penguin_sd.files.food_table import FOOD_SHEET, food_in_sheet
from penguin_sd.files.scenario_toml import Notify, marked_if_edited
from penguin_sd.files.tables.cells import (
    BadCell,
    Cell,
    Sheet,
    Unreadable,
    as_text,
    is_blank,
    read_number,
    shortened,
    shown,
)
from penguin_sd.files.tables.columns import CellKind, ExpectedColumn, plain_heading
from penguin_sd.files.tables.opening import Workbook
from penguin_sd.files.tables.reading import table_in
from penguin_sd.files.tables.table import MOST_PROBLEMS_LISTED, Row
from penguin_sd.model.declaration import SHARE, SPILL_SIZES, Kind, Parameter, Range, Schedule
from penguin_sd.model.food import FoodTable
from penguin_sd.model.parameters import PARAMETERS, full_label, parameter
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.validation import is_number, is_text, validated
from penguin_sd.words import MONTHS, listed

# --- One cell of a control workbook as what it stands for. Each of these raises `BadCell` for anything else.

_ON, _OFF = ("on", "true", "yes", "1"), ("off", "false", "no", "0")
_LABELS = {full_label(key): key for key in PARAMETERS}
_KEYS_BY_LABEL = {plain_heading(label): key for label, key in _LABELS.items()}


def same_number(read: object, written: object) -> bool:
    """Equal in the 15 digits that a spreadsheet keeps. LibreOffice also stops at 20 decimals."""
    if isinstance(read, int | float) and isinstance(written, float) and read != 0:
        return math.isclose(read, written, rel_tol=6e-15, abs_tol=1e-20)
    return read == written


def declared_in(cell: Cell) -> Parameter:
    """The parameter that a cell names by its key, by its label, or as "label [key]"."""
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
    text, advice = as_text(cell), ""
    if declared.kind is Kind.TEXT:
        text = text.replace("_x005F_", "_")  # The escape that openpyxl leaves in place.
        text = written if text == as_text(safe_text(written)) else text
        if is_text(text, declared.valid):
            return text
    elif declared.kind is Kind.SWITCH:
        if text.lower() in _ON + _OFF:
            return text.lower() in _ON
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
    raise BadCell(f"is {shown(cell) or 'empty'}, but must be a month from 1 to 12, or its name.")


def entry_in(cell: Cell, declared: Parameter) -> str:
    """The entry of a table that a cell names, in any case and spacing."""

    def plain(text: str) -> str:
        return "".join(text.lower().replace("−", "-").split())

    for entry in declared.entries:
        if plain(entry) == plain(as_text(cell)):
            return entry
    raise BadCell(f"is {shown(cell) or 'empty'}, but must be {listed(declared.entries, 'or')}.")


# --- Reading the sheets, and noting each problem with its place.


def read_control_workbook(book: Workbook, written: Scenario, notify: Notify) -> Scenario:
    """`written` is the scenario that the workbook held before anyone edited it."""
    reading = _Reading(book, written, notify)
    reading.read_values()
    reading.read_schedules()
    reading.read_spills()
    reading.read_tables(layout.MONTHLY)
    reading.read_tables(layout.LOOKUPS)
    return marked_if_edited(reading.scenario(reading.read_food()), written)


def _any_kind(*names: str, required: bool = True) -> list[ExpectedColumn]:
    return [ExpectedColumn(name, CellKind.ANY, required=required) for name in names]


class _Reading:
    def __init__(self, book: Workbook, written: Scenario, notify: Notify) -> None:
        self._book, self._written, self._notify = book, written, notify
        self._problems: list[str] = []
        self._values: dict[str, Any] = {}
        self._places: dict[str, str] = {}
        self._first_rows: dict[str, int] = {}

    def _sheet(self, tab: str) -> Sheet | None:
        if tab in self._book:
            return self._book.sheet(tab)
        # A renamed sheet would otherwise be dropped unseen.
        advice = "Give it its name back, or copy it from a new control workbook."
        self._problems.append(f"{self._book.file_name} has no sheet {tab}. {advice}")
        return None

    def _rows(self, tab: str, *columns: ExpectedColumn) -> list[Row]:
        """There are none if the sheet, or a column that it needs, is missing."""
        if (sheet := self._sheet(tab)) is None:
            return []
        table = table_in(sheet, columns)
        for notice in table.notices:
            self._notify(notice)
        self._problems += table.problems
        if KEY in table and not table.rows:
            self._problems.append(f"{sheet.place} has no rows under its header.")
        return table.rows if all(column.name in table for column in columns if column.required) else []

    def _refuse(self, row: Row, column: str, fault: str) -> None:
        self._problems.append(f"{row.where(column)} {fault}")

    def _read(self, row: Row, column: str, reader: Callable[..., Any], *more: Any) -> Any:
        """What the `reader` makes of a cell; None for a bad one, which is noted."""
        try:
            if isinstance(cell := row[column], Unreadable):
                raise BadCell(cell.reason)
            return reader(cell, *more)
        except BadCell as fault:
            self._refuse(row, column, str(fault))
            return None

    def _check_once(self, row: Row, column: str, what: str) -> None:
        if (first := self._first_rows.setdefault(what, row.number)) != row.number:
            self._refuse(row, column, f"has {what} twice: it is in row {first} too. Keep one of them.")

    def _keyed_rows(self, tab: str, *label: ExpectedColumn) -> Iterator[tuple[Row, Parameter]]:
        for_people = _any_kind(*layout.GUIDANCE, required=False)
        for row in self._rows(tab, *_any_kind(KEY, VALUE), *label, *for_people):
            is_heading = is_blank(row[KEY]) and is_blank(row[VALUE])
            if is_heading or not (declared := self._read(row, KEY, declared_in)):
                continue
            if (home := layout.sheet_of(declared)) == tab:
                yield row, declared
            else:
                self._refuse(row, KEY, f"is {declared.key}, which belongs on the sheet {home}.")

    def read_values(self) -> None:
        for row, declared in self._keyed_rows(layout.VALUES, *_any_kind(LABEL, required=False)):
            key, written = declared.key, layout.value_of(self._written, declared.key)
            self._check_once(row, KEY, key)
            self._places[key] = row.where(VALUE)
            written = declared.default if isinstance(written, Schedule) else written
            if (value := self._read(row, VALUE, value_in, declared, written)) is not None:
                self._values[key] = value

    def read_schedules(self) -> None:
        steps: dict[Parameter, dict[int, float]] = {}
        years = ExpectedColumn(FROM_YEAR, CellKind.YEAR)
        for row in self._rows(layout.SCHEDULES, *_any_kind(LABEL), years, *_any_kind(VALUE)):
            if not (declared := self._read(row, LABEL, declared_in)):
                continue
            key, year = declared.key, row[FROM_YEAR]
            if not declared.by_year:
                self._refuse(row, LABEL, f"is {key}, which is set at the start and cannot change by year.")
                continue
            value = self._read(row, VALUE, value_in, declared, self._written.value_in(key, year or 0))
            if year and value is not None:
                self._check_once(row, FROM_YEAR, f"{key} in {year}")
                steps.setdefault(declared, {})[year] = value
        for declared, by_year in steps.items():
            self._values[declared.key] = self._with_value_before_schedule(declared, by_year)

    def _with_value_before_schedule(self, declared: Parameter, by_year: dict[int, float]) -> dict[int, float]:
        """The schedule, led by the value on the sheet of parameters. One that could never be used is a problem."""
        plain = self._values.get(declared.key, declared.default)
        start = int(self._values.get("run.start_year", self._written.start_year))
        if plain == declared.default:
            return by_year
        if min(by_year) > start:
            return {start: plain, **by_year}
        if plain not in (self._written[declared.key], by_year[min(by_year)]):
            self._problems.append(
                f"{self._places[declared.key]} is {declared.show(plain)}, but would never be used: the sheet "
                f"{layout.SCHEDULES} sets {declared.key} from the first year. Change it there, and put "
                f"{declared.show(declared.default)} back here."
            )
        return by_year

    def read_spills(self) -> None:
        years = ExpectedColumn(layout.SPILL_YEAR, CellKind.YEAR)
        sizes = ExpectedColumn(layout.SPILL_SIZE, low=SPILL_SIZES.low, high=SPILL_SIZES.high)
        spills = self._values[layout.SPILLS_KEY] = []
        for row in self._rows(layout.SPILLS, years, *_any_kind(layout.SPILL_MONTH), sizes):
            date, size = (row[years.name], self._read(row, layout.SPILL_MONTH, month_in)), row[sizes.name]
            written = (old.size for old in self._written[layout.SPILLS_KEY] if (old.year, old.month) == date)
            spills.append((*date, next((exact for exact in written if same_number(size, exact)), size)))
            self._places[layout.SPILLS_KEY] = row.where()

    def read_tables(self, tab: str) -> None:
        rows: dict[Parameter, dict[str, Row]] = {}
        for row, declared in self._keyed_rows(tab, *_any_kind(ENTRY)):
            if entry := self._read(row, ENTRY, entry_in, declared):
                self._check_once(row, ENTRY, f"{declared.key} at {entry}")
                rows.setdefault(declared, {}).setdefault(entry, row)
        for declared, by_entry in rows.items():
            self._read_table(declared, by_entry)

    def _read_table(self, declared: Parameter, rows: dict[str, Row]) -> None:
        key, top = declared.key, next(iter(rows.values()))
        numbers = [
            self._read(rows[entry], VALUE, value_in, declared, written)
            for entry, written in zip(declared.entries, self._written[key], strict=True)
            if entry in rows
        ]
        if absent := [entry for entry in declared.entries if entry not in rows]:
            self._problems.append(f"{top.where()} starts {key}, which has no row for {listed(absent)}.")
        elif None not in numbers:
            try:
                self._values[key] = validated(declared, numbers)
            except InputError as error:
                at_fault = next((row for entry, row in rows.items() if f" in {entry}," in str(error)), top)
                self._problems.append(f"{at_fault.where(VALUE)}: {error}")

    def read_food(self) -> FoodTable | None:
        """The user's own table, or None for the stand-in of whichever site the workbook now names."""
        if (sheet := self._sheet(FOOD_SHEET)) is None:
            return None
        own, is_local = self._written.food_table, self._values.get(layout.MAY_IS_LOCAL.key, False)
        try:
            if _is_food_unedited(sheet, self._written.food):
                if is_local and not own:
                    raise InputError(
                        f"{self._places[layout.MAY_IS_LOCAL.key]} is on, but the sheet {FOOD_SHEET} still has "
                        "the stand-in, whose May figures are coast-wide. Paste your own, or switch it off."
                    )
                return own and replace(own, may_is_local=is_local)
            source = f"Your own table: {shortened(PurePath(self._book.file_name).name)}"
            food, notices = food_in_sheet(sheet, is_local, source)
        except InputError as error:
            self._problems += error.problems
            return None
        empty = [] if food else [f"{sheet.place} has no rows, so the stand-in data are used."]
        for notice in (*notices, *empty):
            self._notify(notice)
        return food

    def scenario(self, food: FoodTable | None) -> Scenario:
        file_name = self._book.file_name
        if self._problems:
            unlisted = len(self._problems) - MOST_PROBLEMS_LISTED
            more = [f"{file_name} has {unlisted:,} more problems."] if unlisted > 0 else []
            raise InputError(*self._problems[:MOST_PROBLEMS_LISTED], *more)
        for key in self._written.changes:
            if key not in self._values:
                self._notify(f"{file_name} has lost its rows for {key}, so the default is used.")
        name = self._values.get(layout.NAME.key, PurePath(file_name).stem)
        changes = {key: value for key, value in self._values.items() if key in PARAMETERS}
        try:
            return Scenario(name, self._values.get(layout.DESCRIPTION.key, ""), changes, food)
        except InputError as error:
            # Values that are wrong only together: each such message opens with the first one's key.
            placed = (f"{self._places.get(each.split()[0], file_name)}: {each}" for each in error.problems)
            raise InputError(*placed) from None


def _is_food_unedited(sheet: Sheet, food: FoodTable) -> bool:
    """Whether the sheet is as it was written, so that the table keeps its source and its last digits."""
    table = table_in(sheet, _any_kind(*layout.FOOD_HEADER))
    return not table.problems and all(
        row and written and all(map(same_number, map(row.values.get, layout.FOOD_HEADER), written))
        for row, written in zip_longest(table.rows, layout.food_rows(food))
    )
