"""Users' tables for the fishery models, a workbook with an example of each, and one of their findings."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

import pandas as pd

from penguin_sd.datasets import read_dataset
from penguin_sd.files.excel.report import write_tabs
from penguin_sd.files.excel.writer import Book
from penguin_sd.files.tables.cells import Sheet, has_no_value, label, shortened, shown
from penguin_sd.files.tables.columns import (
    NO_ANSWERS,
    REPEATS,
    Answers,
    CellKind,
    ExpectedColumn,
    Header,
    plain_heading,
    plain_name,
    years_across,
)
from penguin_sd.files.tables.opening import find_sheet
from penguin_sd.files.tables.reading import table_in, table_under
from penguin_sd.files.tables.table import Row, Table, answers_that_separate, differences, in_words
from penguin_sd.fishery import catches, islands, moult
from penguin_sd.fishery.futures import FUTURE_FIELDS
from penguin_sd.fishery.sardine import layout
from penguin_sd.fishery.sardine.layout import BIRD
from penguin_sd.fishery.tables import YEAR, Field, Findings
from penguin_sd.report import GENERAL, Column
from penguin_sd.reports.fishery import findings_tabs
from penguin_sd.sardine import survival_at
from penguin_sd.words import counted, listed

# --- Reading users' tables for the fishery models.

_KINDS = {
    "number": CellKind.NUMBER,
    "amount": CellKind.AMOUNT,
    "year": CellKind.SEASON,
    "text": CellKind.TEXT,
    "date": CellKind.DATE,
}
_BANDING_YEAR = tuple(
    spelling
    for verb, done in (("mark", "marked"), ("band", "banded"), ("ring", "ringed"), ("tag", "tagged"))
    for spelling in (f"{verb} year", f"{done} year", f"year {done}", f"{done[:-2]}ing year")
)
_BANDED = ExpectedColumn("banded", CellKind.SEASON, _BANDING_YEAR, required=False, may_be_empty=True)
_SEEN = ExpectedColumn("seen", CellKind.WHOLE, may_be_empty=True, low=0, high=1)


@dataclass(frozen=True)
class Shape:
    """A kind of table: the tab it is looked for on in a workbook, its columns, and those that name a row."""

    tab: str
    fields: tuple[Field, ...]
    key: tuple[str, ...]
    counts: tuple[str, ...] = ()
    """The columns that count birds, of which a table needs one."""

    @property
    def columns(self) -> list[ExpectedColumn]:
        # A table of counts is asked about in the same words as any other.
        roles = {self.counts[0]: "count", "island": "colony"} if self.counts else {}
        return [
            ExpectedColumn(
                each.name,
                CellKind.BIRDS if each.name in self.counts else _KINDS[each.kind],
                each.aliases,
                each.required,
                each.gaps,
                each.lowest,
                each.highest,
                role=roles.get(each.name, each.name),
            )
            for each in self.fields
        ]


SHAPES = {
    "moult": Shape("Moult counts", moult.COUNT_FIELDS, ("date",), ("adults", "juveniles")),
    "sardine": Shape(
        "Yearly counts", layout.COUNT_FIELDS, ("year",), ("adult_moulters", "juvenile_moulters")
    ),
    "tags": Shape("Tag sightings", layout.TAG_FIELDS, ()),
    "futures": Shape("Futures", FUTURE_FIELDS, ("future", "year")),
    "islands": Shape(
        "Island counts", islands.COUNT_FIELDS, ("year", "island"), ("breeding_pairs", "adult_moulters")
    ),
    "responses": Shape("Responses", catches.RESPONSE_FIELDS, ()),
    "catches": Shape("Catches", catches.CATCH_FIELDS, ("year", "island")),
    "surveys": Shape("Surveys", catches.SURVEY_FIELDS, ("year",)),
    "demography": Shape("Demography", catches.DEMOGRAPHY_FIELDS, ("island",)),
}


def read_fishery_table(
    kind: str, content: bytes, file_name: str, answers: Answers = NO_ANSWERS
) -> tuple[pd.DataFrame, list[str]]:
    """A table of one of the `SHAPES`, as the models take it, and the reader's notices."""
    shape = SHAPES[kind]
    sheet, notices = find_sheet(content, file_name, shape.columns, shape.tab, answers)
    if kind == "tags":
        return _tags(sheet, answers, notices)
    table = table_in(sheet, shape.columns, answers=answers)
    _spell_alike(table, [each.name for each in shape.fields if each.kind == "text" and each.name in table])
    if shape.counts:
        _require_counts(table, shape)
        _settle_repeats(table, shape, answers)
    elif shape.key:
        table.check_unique(shape.key)
    table.check_stray_years()
    table.require_rows()
    table.raise_problems()
    found = [each.name for each in shape.fields if each.name in table]
    return pd.DataFrame({name: table.column(name) for name in found}), [*notices, *table.notices]


def _spell_alike(table: Table, names: list[str]) -> None:
    """A name in another case or spacing would be a series of its own. Its commonest spelling stands."""
    for name in names:
        usual: dict[str, str] = {}
        spelt = {
            spelling: usual.setdefault(plain_name(spelling), spelling)
            for spelling, _ in Counter(filter(None, table.column(name))).most_common()
        }
        for row in table.rows:
            if row[name]:
                row.values[name] = spelt[row[name]]
        table.notices += [
            f"{table.sheet.place}: {shown(rare)} is read as {shown(common)}."
            for rare, common in spelt.items()
            if rare != common
        ][:5]


def _require_counts(table: Table, shape: Shape) -> None:
    if table.sheet.rows and not table.is_asking and not any(name in table for name in shape.counts):
        count = next(column for column in shape.columns if column.role == "count")
        problem = f"{table.sheet.where(table.header.row)} has no column {listed(shape.counts, 'or')}."
        table.ask(problem, table.header.leads(count, table.answers))


def _settle_repeats(table: Table, shape: Shape, answers: Answers) -> None:
    """Combine the rows that share a key as the answers say, or ask."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in table.rows:
        key = tuple(row[name] for name in shape.key)
        groups.setdefault(key if None not in key else (row.number,), []).append(row)
    if not (repeated := [rows for rows in groups.values() if len(rows) > 1]):
        return
    if answers.repeats:
        table.rows = [_combined(rows, shape, answers.repeats) for rows in groups.values()]
        table.note(
            f"the {answers.repeats} is taken where rows share a {listed(shape.key)} "
            f"({counted(len(repeated), 'times')})."
        )
        return
    first, second = repeated[0][:2]
    differing = differences(repeated, table.unused)
    table.ask(
        f"{second.where(shape.key[0])} has {', '.join(shortened(label(second.cell(name))) for name in shape.key)} "
        f"twice: it is in row {first.number} too. "
        + (f"The rows differ in {in_words(differing)}. " if differing else "")
        + "Say which rows to keep, or how to combine them.",
        answers_that_separate(differing, answers, may_be_colony=False),
    )


def _combined(rows: list[Row], shape: Shape, way: str) -> Row:
    """A figure that is no count goes with the highest count, is averaged with them, or must agree."""
    rows = sorted(rows, key=lambda row: [-(row[name] or 0) for name in shape.counts])
    combined = Row(rows[0].table, rows[0].number, dict(rows[0].values))
    for name in rows[0].table.positions:
        given = [row[name] for row in rows if row[name] is not None]
        if name in shape.key or not given:
            continue
        if name in shape.counts:
            combined.values[name] = REPEATS[way](given)
        elif way == "sum" and len(set(given)) > 1:
            combined.table.refuse(
                combined, name, "differs between rows that are to be added up, but is no count."
            )
        else:
            combined.values[name] = fmean(given) if way == "mean" else given[0]
    return combined


def _tags(sheet: Sheet, answers: Answers, notices: list[str]) -> tuple[pd.DataFrame, list[str]]:
    bird, year = answers.applied_to(SHAPES["tags"].columns)
    if not year.heading and (across := years_across(sheet, [bird, year])):
        table, seen = _histories(across, bird, answers)
    else:
        table = table_in(sheet, [bird, year], answers=answers)
        seen = [(row[BIRD.name], row[YEAR.name]) for row in table.rows if not has_no_value(row[BIRD.name])]
        if unread := len(table.rows) - len(seen):
            table.note(f"left out {counted(unread, 'sightings')} whose bird is not known, such as n/a or ?.")
    table.require_rows()
    table.raise_problems()
    birds = len({name.casefold() for name, _ in seen})
    read = f"{sheet.place}: read {counted(birds, 'birds')}, with {counted(len(seen), 'sightings')}."
    return pd.DataFrame(seen, columns=[BIRD.name, YEAR.name]), [*notices, read, *table.notices]


def _histories(across: Header, bird: ExpectedColumn, answers: Answers) -> tuple[Table, list[tuple[str, int]]]:
    """The sightings in a table with a row for each bird, and a column of 0 or 1 for each year."""
    usual = Counter(plain_heading(rest) for _, rest in across.years.values()).most_common(1)[0][0]
    header = Header(across.sheet, across.row, [bird, _BANDED])
    years = {}
    for index, (year, rest) in across.years.items():
        if plain_heading(rest) == usual:
            header.add(replace(_SEEN, name=str(year)), index)
            years[str(year)], header.years[index] = year, (year, rest)
    table = table_under(header, answers)
    table.check_unique([BIRD.name])
    seen = []
    for row in table.rows:
        own = {year for name, year in years.items() if row[name]}
        if banded := row[_BANDED.name]:
            if own and min(own) < banded:
                table.refuse(row, _BANDED.name, f"is {banded}, but the bird was seen in {min(own)}.")
            own.add(banded)
        seen += [(row[BIRD.name], year) for year in sorted(own)]
    return table, seen


# --- A workbook with an example of every table that the fishery models read, to overwrite with one's own.


def example_tables() -> dict[str, tuple[pd.DataFrame, str]]:
    """Each of the `SHAPES`, with where its example comes from."""
    counts = layout.robben_counts()
    survival = pd.Series(survival_at(counts["sardine_t"].to_numpy()), counts["year"])
    sightings = layout.simulate_sightings(survival, 100, 0.4, 0.3, seed=1)
    futures = [
        (name, 2012 + year, round(0.2 + change * year, 3), round((0.2 + change * year) / 0.75, 3))
        for name, change in {"falling": -0.005, "steady": 0, "rising": 0.01}.items()
        for year in range(20)
    ]
    rates = [(island, each.growth, each.survival) for island, each in catches.PRINTED_DEMOGRAPHY.items()]
    paper = catches.CatchRegressions.source
    return {
        "moult": (moult.example_counts(), moult.EXAMPLE_NOTE),
        "sardine": (counts, "Robben Island, from Robinson (2012). Moulters are birds of both sexes."),
        "tags": (
            sightings,
            "Stand-in: simulated birds. A row is a bird seen in a year; its first is its banding.",
        ),
        "futures": (_frame("futures", futures), "Stand-in: three made-up futures of the biomass index."),
        "islands": (islands.example_counts(), islands.EXAMPLE_NOTE),
        "responses": (read_dataset("penguin_responses"), f"From {paper}."),
        "catches": (read_dataset("island_catches"), f"Tonnes within 15 nautical miles, from {paper}."),
        "surveys": (read_dataset("pelagic_surveys"), f"Tonnes, from {paper}."),
        "demography": (
            _frame("demography", rates),
            f"Yearly growth factor and adult survival, from {paper}.",
        ),
    }


def fishery_workbook(findings: Findings, settings: Mapping[str, object]) -> bytes:
    """Any model's findings, with the `settings` behind them."""
    book = Book(findings.title)
    write_tabs(book, findings_tabs(findings, settings))
    return book.to_bytes()


def examples_workbook() -> bytes:
    book = Book("Tables for the fishery models")
    for kind, (table, source) in example_tables().items():
        shape = SHAPES[kind]
        sheet = book.sheet(shape.tab, shape.tab, source, "Replace the rows with your own.")
        columns = [
            Column(field.name, "yyyy-mm-dd" if field.kind == "date" else GENERAL, editable=True)
            for field in shape.fields
            if field.name in table
        ]
        sheet.table(columns, table[[column.header for column in columns]].itertuples(index=False))
    return book.to_bytes()


def _frame(kind: str, rows: Sequence[Sequence[object]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=[field.name for field in SHAPES[kind].fields])
