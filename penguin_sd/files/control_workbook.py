"""The control workbook: a whole scenario, to edit in Excel or LibreOffice. Its layout, and how it is written."""

from collections.abc import Sequence
from dataclasses import replace
from string import ascii_uppercase
from typing import Any

from penguin_sd.files.counts_table import COUNTS_SHEET
from penguin_sd.files.excel.embedded import WorkbookKind, embed
from penguin_sd.files.excel.writer import Book, Sheet
from penguin_sd.files.food_table import FOOD_SHEET, MONTHLY_CATCH_COLUMNS
from penguin_sd.model.declaration import (
    CALENDAR,
    MOST_SPILLS,
    SHARE,
    SPILL_SIZES,
    Basis,
    Kind,
    Parameter,
    Range,
    Schedule,
)
from penguin_sd.model.food import FOOD_COLUMNS, STAND_IN_NOTE, TONNES, FoodTable
from penguin_sd.model.parameters import PARAMETERS, SECTIONS, full_label
from penguin_sd.model.scenario import DESCRIPTION_LENGTHS, NAME_LENGTHS, Scenario
from penguin_sd.report import TEXT, WHOLE, YEAR, Column, Formatted
from penguin_sd.reports.scenario import number_format, unit_of
from penguin_sd.words import MONTHS, listed

# --- What the writer and the reader agree on. Rows are found by their keys, so labels and order may change.

VALUES, SCHEDULES, SPILLS, MONTHLY, LOOKUPS = (
    "Parameters", "Yearly schedules", "Spills", "Monthly tables", "Lookups",
)  # fmt: skip
LABEL, ENTRY, VALUE, KEY, FROM_YEAR = "Parameter", "Entry", "Value", "Key", "From year"
SPILL_YEAR, SPILL_MONTH, SPILL_SIZE = "Year", "Month", "Size"
GUIDANCE = {"Unit": 14, "Default": 14, "Allowed": 27, "Basis": 17, "Source": 34, "Notes": 52}
"""The columns that are only for people, with their widths."""

SPILLS_KEY = "catastrophic_oil.spills"
NAME = Parameter("name", "Scenario name", "", Kind.TEXT, valid=NAME_LENGTHS)
DESCRIPTION = Parameter("description", "Description", "", Kind.TEXT, valid=DESCRIPTION_LENGTHS)
MAY_IS_LOCAL = Parameter(
    "food_table.may_is_local",
    "May figures are already local",
    False,
    Kind.SWITCH,
    help="On: the sheet Food gives the fish near the island. Off: its May figures are scaled to the island.",
)
HEADINGS = {heading.key: heading for heading in (NAME, DESCRIPTION, MAY_IS_LOCAL)}
"""What a scenario holds besides its parameters, entered like one."""
DECLARED = HEADINGS | PARAMETERS


def value_of(scenario: Scenario, key: str) -> object:
    if key == MAY_IS_LOCAL.key:
        return scenario.food.may_is_local
    return getattr(scenario, key) if key in HEADINGS else scenario[key]


def sheet_of(declared: Parameter) -> str:
    if declared.kind is Kind.TABLE:
        return MONTHLY if declared.entries == MONTHS else LOOKUPS
    return SPILLS if declared.kind is Kind.SPILLS else VALUES


FOOD_HEADER = ("year", *FOOD_COLUMNS, *MONTHLY_CATCH_COLUMNS)


def food_rows(food: FoodTable) -> list[list[float | None]]:
    rows = []
    for year in food.years:
        *surveys, catch = (getattr(year, column) for column in FOOD_COLUMNS)
        catches = (None, *catch) if isinstance(catch, tuple) else (catch, *[None] * len(MONTHS))
        rows.append([year.year, *surveys, *catches])
    return rows


# --- What a cell accepts, in words and as a spreadsheet's own validation.

SWITCH_WORDS = ("on", "off")
Rule = dict[str, Any]
"""The arguments of openpyxl's `DataValidation`."""


def allowed(declared: Parameter) -> str:
    """As `Parameter.allowed`, but in the cell's own terms: percentages, and on or off."""
    if declared.kind is Kind.SWITCH:
        return listed(SWITCH_WORDS, "or")
    if declared.kind in (Kind.CHOICE, Kind.TEXT, Kind.WHOLE):
        return declared.allowed
    return declared.valid.in_percentages if declared.unit == SHARE else str(declared.valid)


def _between(what: str, valid: Range, kind: str = "decimal") -> Rule:
    """A spreadsheet's range holds both its ends, so an open end moves just inside."""
    low, high = valid.low + 1e-15 * valid.excludes_low, valid.high - 1e-15 * valid.excludes_high
    limits = {"operator": "between", "formula1": f"{low:.15G}", "formula2": f"{high:.15G}"}
    return {"type": kind, "error": f"This must be {what}.", **limits}


def _one_of(what: str, choices: str) -> Rule:
    return {"type": "list", "error": f"This must be {what}.", "formula1": choices}


def _rule_for(declared: Parameter) -> Rule:
    if declared.kind in (Kind.SWITCH, Kind.CHOICE):
        return _one_of(allowed(declared), f'"{",".join(declared.entries or SWITCH_WORDS)}"')
    kind = {Kind.WHOLE: "whole", Kind.TEXT: "textLength"}.get(declared.kind, "decimal")
    return _between(allowed(declared), declared.valid, kind)


def _restrict(sheet: Sheet, cells: str, rule: Rule) -> None:
    from openpyxl.worksheet.datavalidation import DataValidation

    refusing: Rule = {"showErrorMessage": True, "errorTitle": "Not allowed here"}
    sheet.worksheet.add_data_validation(DataValidation(sqref=cells, allow_blank=True, **refusing, **rule))


# --- Writing a scenario as a control workbook.

_SPARE_ROWS = 20
_CHANGED = "FFD966"
_CHOICES_TAB = "Choices"
_A_YEAR = _between(f"a year {CALENDAR}", CALENDAR, "whole")
_BY_YEAR = {key: f"{full_label(key)} [{key}]" for key, declared in PARAMETERS.items() if declared.by_year}
"""What the sheet of schedules offers."""
_GUIDE = (
    (VALUES, "The scenario's name, the actions, and every single number and switch."),
    (SCHEDULES, "Values that change by year, such as a closure from 1995 to 1997."),
    (SPILLS, "Large oil spills on known dates."),
    (MONTHLY, "Laying, weather and the catch through the year."),
    (LOOKUPS, "How the amount of fish turns into good or bad years."),
    (FOOD_SHEET, "Fish surveys and catches. Paste your own over them."),
    (COUNTS_SHEET, "Your colony's counts, for fitting the model to them."),
    ("About", "The version, sources and caveats."),
)


def control_workbook(scenario: Scenario) -> bytes:
    book = Book(f"Control workbook: {scenario.name}")
    _start_here(book)
    _values(book, scenario)
    _schedules(book, scenario)
    _spills(book, scenario)
    _tables(book, scenario, MONTHLY, "One value for each month.")
    lookups = (
        "The food index at each amount of fish: −1 is the worst year, 0 an average one and 1 the best. "
        "The median and the standard deviation (sd) are those of the sheet Food."
    )
    _tables(book, scenario, LOOKUPS, lookups)
    _food(book, scenario)
    _counts(book)
    book.about([scenario], ("Take note", "This sheet describes the scenario before any edits."))
    _choices(book)
    embed(book, WorkbookKind.CONTROL, [scenario])
    return book.to_bytes()


def _start_here(book: Book) -> None:
    sheet = book.sheet("Start here", "Penguin SD control workbook")
    sheet.text(
        "1. Change the yellow cells. Formulas are welcome. Keep the sheets' names, the headers and the keys.",
        "2. Save the workbook as .xlsx, in Excel or LibreOffice.",
        "3. Load it in the app as a scenario, or run: penguin-sd run FILE.xlsx",
    )
    sheet.gap()
    sheet.table([Column("Sheet"), Column("What it holds", width=90)], _GUIDE, freeze=False)


def _cell(declared: Parameter, value: Any) -> Formatted:
    return Formatted(declared.show(value) if isinstance(value, bool) else value, number_format(declared))


def _row(declared: Parameter, label: str, value: Any, default: Any, notes: str) -> tuple[Any, ...]:
    basis = "" if declared.basis is Basis.SETTING else declared.basis.value
    guidance = unit_of(declared), _cell(declared, default), allowed(declared), basis, declared.source, notes
    return label, _cell(declared, value), *guidance, declared.key


def _grouped_table(sheet: Sheet, first_column: str, groups: dict[str, list[tuple[Any, ...]]]) -> None:
    """Each group's rows, as `_row` gives them, under a band with its heading."""
    from openpyxl.formatting.rule import FormulaRule
    from openpyxl.styles import Font, PatternFill

    columns = [
        Column(first_column, width=48),
        Column(VALUE, width=26, editable=True),
        *(Column(name, width=width) for name, width in GUIDANCE.items()),
        Column(KEY, width=42),
    ]
    blanks = [None] * (len(columns) - 1)
    rows = [row for heading, members in groups.items() for row in [(heading, *blanks), *members]]
    table = sheet.table(columns, rows)
    for place, (*_, key) in enumerate(rows):
        if key:
            _restrict(sheet, table.cell(place, 1).coordinate, _rule_for(DECLARED[key]))
        else:
            table.band(place, len(columns))
    first, look = table.header_row + 1, {"font": Font(bold=True), "fill": PatternFill(bgColor=_CHANGED)}
    if_changed = FormulaRule([f'AND($D{first}<>"",$B{first}<>$D{first})'], **look)  # type: ignore[no-untyped-call]
    sheet.worksheet.conditional_formatting.add(f"B{first}:B{first + len(rows)}", if_changed)


def _values(book: Book, scenario: Scenario) -> None:
    def row(declared: Parameter) -> tuple[Any, ...]:
        choices = zip(declared.entries, declared.entry_labels, strict=True)
        meanings = [f"{word}: {label}." for word, label in choices]
        value, notes = value_of(scenario, declared.key), [declared.help, *meanings, *declared.known_ranges]
        if isinstance(value, Schedule):
            value, notes = declared.default, [f"CHANGES BY YEAR: see the sheet {SCHEDULES}.", *notes]
        return _row(declared, declared.label, value, declared.default, " ".join(filter(None, notes)))

    groups = {"This scenario": [row(NAME), row(DESCRIPTION)]}
    for section in SECTIONS.values():
        groups[section.label] = [row(member) for member in section.parameters if sheet_of(member) == VALUES]
    groups[SECTIONS["food"].label].append(row(MAY_IS_LOCAL))
    note = "Change the yellow cells. A value that differs from its default turns bold."
    _grouped_table(book.sheet(VALUES, "Parameters", note), LABEL, groups)


def _tables(book: Book, scenario: Scenario, tab: str, note: str) -> None:
    groups = {}
    for key, declared in PARAMETERS.items():
        if sheet_of(declared) == tab:
            notes = [declared.help, *[""] * len(declared.entries)]
            entries = zip(declared.entries, scenario[key], declared.default, notes, strict=False)
            groups[full_label(key)] = [_row(declared, *entry) for entry in entries]
    _grouped_table(book.sheet(tab, tab, note), ENTRY, groups)


def _open_table(sheet: Sheet, rules: dict[Column, Rule], rows: Sequence[Sequence[Any]] = ()) -> None:
    """A table with empty rows to type in, and a rule for each column."""
    columns = [replace(column, editable=True) for column in rules]
    table = sheet.table(columns, [*rows, *[[None] * len(columns)] * _SPARE_ROWS])
    first, last = table.header_row + 1, table.header_row + len(rows) + _SPARE_ROWS + MOST_SPILLS
    for letter, rule in zip(ascii_uppercase, rules.values(), strict=False):
        if rule:
            _restrict(sheet, f"{letter}{first}:{letter}{last}", rule)


def _schedules(book: Book, scenario: Scenario) -> None:
    sheet = book.sheet(
        SCHEDULES,
        "Values that change by year",
        f"Pick a parameter in each row. A value holds until its next row; before the first, the value on the "
        f"sheet {VALUES} holds. To close the island from 1995 to 1997, give Island closure 100% from "
        "1995 and 0% from 1998.",
    )
    rows = [
        (_BY_YEAR[key], year, _cell(PARAMETERS[key], number))
        for key, value in scenario.changes.items()
        if isinstance(value, Schedule)
        for year, number in value.steps
    ]
    ranges = [PARAMETERS[key].valid for key in _BY_YEAR]
    widest = Range(min(valid.low for valid in ranges), max(valid.high for valid in ranges))
    offered = f"{_CHOICES_TAB}!$A$1:$A${len(_BY_YEAR)}"
    rules = {
        Column(LABEL, width=84): _one_of("a parameter from the list", offered),
        Column(FROM_YEAR, YEAR): _A_YEAR,
        Column(VALUE): _between(f"a number that the sheet {VALUES} allows", widest),
    }
    _open_table(sheet, rules, rows)


def _choices(book: Book) -> None:
    sheet = book.sheet(_CHOICES_TAB)
    sheet.worksheet.sheet_state = "hidden"
    for row, choice in enumerate(_BY_YEAR.values(), 1):
        sheet.put(row, 1, choice)


def _spills(book: Book, scenario: Scenario) -> None:
    sheet = book.sheet(
        SPILLS,
        PARAMETERS[SPILLS_KEY].label,
        f"A row for each large oil spill, with its month from 1 to 12. The size, {SPILL_SIZES}, multiplies the "
        "shares of birds oiled. For these spills alone, switch off “Spills happen by chance” on the sheet "
        f"{VALUES}. Key: {SPILLS_KEY}.",
    )
    rules = {
        Column(SPILL_YEAR, YEAR): _A_YEAR,
        Column(SPILL_MONTH, YEAR): _between("a month from 1 to 12", Range(1, 12), "whole"),
        Column(SPILL_SIZE): _between(f"a size {SPILL_SIZES}", SPILL_SIZES),
    }
    _open_table(sheet, rules, [(spill.year, spill.month, spill.size) for spill in scenario[SPILLS_KEY]])


def _food(book: Book, scenario: Scenario) -> None:
    sheet = book.sheet(
        FOOD_SHEET,
        "Fish surveys and catches, in tonnes",
        f"As first written: {scenario.food.source if scenario.food_table else STAND_IN_NOTE}",
        "Give each year's catch as one total, or in the twelve monthly columns. If your May figures are for "
        f"the waters near the island, switch on “{MAY_IS_LOCAL.label}” on the sheet {VALUES}.",
    )
    tonnes = {Column(name, WHOLE): _between(f"tonnes {TONNES}", TONNES) for name in FOOD_HEADER[1:]}
    _open_table(sheet, {Column("year", YEAR): _A_YEAR, **tonnes}, food_rows(scenario.food))


def _counts(book: Book) -> None:
    sheet = book.sheet(
        COUNTS_SHEET,
        "Your colony's counts",
        "A row for each year, or season such as 1988/89, with either count or both. They do not change the "
        "scenario. To fit the model to them, run: penguin-sd fit FILE.xlsx",
    )
    birds = PARAMETERS["colony.initial_adults"].valid
    a_count = _between(f"a count {birds}", birds)
    counts = {Column("pairs", WHOLE): a_count, Column("moulting_adults", WHOLE): a_count}
    # As text, since a spreadsheet would turn the season 2001/02 into a date.
    _open_table(sheet, {Column("year", TEXT): {}, **counts})
