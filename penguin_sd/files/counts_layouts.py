"""The layouts of a table of counts, and the colony, year and cell of each count in them."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from penguin_sd.analysis.calibration.counts import MOST_BIRDS, MOST_NAME_LETTERS, UNNAMED_COLONY, CountKind
from penguin_sd.files.counts_meaning import (
    Counted,
    kind_in,
    name_and_kind,
    names_a_count,
    names_no_place,
    statistics_among,
)
from penguin_sd.files.tables.cells import (
    Sheet,
    date_readings,
    holds_words,
    is_figure,
    is_season,
    label,
    readings,
    shortened,
    shown,
    some,
    split_unit,
    year_written,
)
from penguin_sd.files.tables.columns import (
    Answers,
    CellKind,
    ExpectedColumn,
    Header,
    Unsure,
    find_header,
    names_a_place,
    names_a_year,
    names_what_is_counted,
    plain_heading,
    plain_name,
    years_across,
)
from penguin_sd.files.tables.reading import is_total, table_under
from penguin_sd.files.tables.table import Row, Table
from penguin_sd.words import printable

# --- The three layouts of a table of counts: long, a column for each colony, or a column for each year.

MOST_COUNTS = 20_000

_PAIRS = ("breeding pairs", "pairs", "number of pairs", "number of breeding pairs", "pair count")
_NESTS = ("nests", "active nests", "nest count", "nest counts", "number of nests", "nest")
_MOULTERS = ("moulting adults", "adult moulters", "adult moulters birds", "moulters")
_MOULT_COUNTS = ("moult count", "moult counts", "adult moult count", "moult")
_MOLTERS = ("molting adults", "adult molters", "molters", "molt count", "molt")
_YEARS = ("season", "years", "model year", "year or season", "yr", "jaar", "breeding season")
_DATES = (
    *("date", "count date", "survey date", "census date", "visit date"),
    *("date counted", "event date", "date of count", "date time", "datum"),
)
_NOTES = re.compile(r"notes?|comments?|remarks?|sources?|references?")
_NOT_A_COLONY = re.compile(
    rf"{_NOTES.pattern}|method|observers?|index|unnamed\d*|x|id|mean|average"
    r"|(percent|annual|yearly)?(change|growth|trend)"
    r"|date|month|day|dayofyear|lat(itude)?|lon(g|gitude)?"
)

_BIRDS = ExpectedColumn("count", CellKind.BIRDS, required=False, may_be_empty=True, high=MOST_BIRDS)
_COUNT = replace(_BIRDS, aliases=("counts", "number", "value", "n"))
_KIND = ExpectedColumn("kind", CellKind.TEXT, ("type", "count type", "kind of count", "measure"), False, True)
_COLONY = replace(_KIND, name="colony", aliases=("colony name", "island", "site", "locality", "location"))
COUNT_COLUMNS = (
    ExpectedColumn("year", CellKind.SEASON, _YEARS + _DATES),
    _COLONY,
    _KIND,
    replace(_BIRDS, name="pairs", aliases=_PAIRS + _NESTS, role="count"),
    replace(_BIRDS, name="moult", aliases=_MOULTERS + _MOULT_COUNTS + _MOLTERS, role="count"),
    _COUNT,
)


def check_not_too_many(so_far: Sheet, answers: Answers) -> None:
    """Refuse a sheet whose first rows are already past the limit, unless a filter may bring it under."""
    if not answers.where:
        so_far.check_rows(MOST_COUNTS)
        with suppress(Unsure):
            if (header := _header_of_counts(so_far, answers)).years or header.series:
                table_under(header, answers, MOST_COUNTS)


def _header_of_counts(sheet: Sheet, answers: Answers) -> Header:
    """The header with a column for each series of counts, or `Unsure` if its headings do not show the layout."""
    columns = answers.applied_to(COUNT_COLUMNS)
    if not answers.heading("year") and (across := years_across(sheet, columns)):
        return _with_a_column_for_each_year(across, answers)
    header = find_header(sheet, columns)
    if not (year := header.heading("year")):
        return header
    if answers.heading("year") or plain_heading(year) in map(plain_heading, _DATES):
        # Under "year" or "season", a date is what a spreadsheet made of 2001/02.
        header.columns[0] = replace(columns[0], takes_dates=not names_a_year(year))
    if answers.heading("count") is None and _n_is_a_sample_size(header, answers):
        del header.places["count"]
    has_counts = any(each.name in header.places for each in columns if each.is_amount)
    birds = [each for each in header.spare().values() if name_and_kind(each) == ("", Counted.INDIVIDUALS)]
    is_wanted = answers.kind == Counted.INDIVIDUALS or (not has_counts and "colony" in header.places)
    if len(birds) == 1 and is_wanted and answers.heading("count") is None:
        return _header_of_counts(sheet, answers.with_column("count", birds[0]))
    return header if header.missing or has_counts else _with_a_column_for_each_colony(header, answers)


def _with_a_column_for_each_colony(header: Header, answers: Answers) -> Header:
    spare = header.spare(answers)
    statistics = statistics_among(spare.values())
    aside = {heading for index, heading in spare.items() if _is_no_colony(header, index)}
    rest = {*spare.values()} - aside - statistics
    if all(map(names_no_place, rest)) and not any(map(names_a_count, rest)):
        # With nothing else for an error or a limit to describe, a mean or a total is the count.
        aside = {heading for heading in aside if not names_a_count(heading)}
    spare = {index: heading for index, heading in spare.items() if heading not in aside | statistics}
    words = {heading for index, heading in spare.items() if header.mostly(index, holds_words)}
    colonies = set(spare.values()) - words
    places = list(filter(names_a_place, header.spare(answers).values()))
    if "colony" in header.places or places or not colonies or (words and len(colonies) == 1):
        if places and "colony" not in header.places:
            answers = answers.with_column("colony", places[0])
        raise Unsure(
            f"{header.sheet.where(header.row)} has no column pairs, moulting_adults or count, and is not a table "
            f"with a column for each colony. Which column is which? "
            f"It has {some([*filter(None, header.headings)], 12)}.",
            leads=header.leads(_COUNT, answers),
        )
    for index, heading in spare.items():
        if heading in colonies:
            header.series.setdefault(name := f"series {heading.casefold()}", heading)
            header.add(replace(_BIRDS, name=name), index)
    return header


def _n_is_a_sample_size(header: Header, answers: Answers) -> bool:
    """Whether a column `n` gives way to one such as Estimate. Beside any other of larger figures, it asks."""
    if plain_heading(heading := header.heading("count")) != "n":
        return False

    def largest(index: int) -> float:
        figures = (figure for cell in header.sample(index) for figure in readings(label(cell)).values())
        return max(figures, default=0)

    def varies(index: int) -> bool:
        """A colony's area or easting is the same in every year."""
        cells = header.sample(index)
        return 2 * len(set(cells)) > len(cells)

    statistics = statistics_among([*header.spare().values(), heading])
    larger = [
        each
        for index, each in header.spare().items()
        if each not in statistics
        and (names_a_count(each) or (varies(index) and not _is_no_colony(header, index)))
        and not names_a_place(each)
        and largest(index) > largest(header.places["count"][0])
    ]
    if not larger or any(map(names_a_count, larger)) or any(kind in header.places for kind in CountKind):
        return any(map(names_a_count, larger))
    raise Unsure(
        f"{header.sheet.where(header.row)} has a column {heading}, which may be the count, or the sample size of "
        f"{some(larger)}. Which column is the count?",
        leads=[answers.with_column("count", each) for each in (heading, larger[0], "")],
    )


def _is_no_colony(header: Header, index: int) -> bool:
    if names_a_year(heading := header.headings[index]):
        return not header.mostly(index, lambda cell: readings(label(cell)) and not year_written(cell))
    is_noted = _NOT_A_COLONY.fullmatch(plain_heading(heading)) or is_total(name_and_kind(heading)[0])
    return bool(is_noted) or header.mostly(index, is_season)


def _with_a_column_for_each_year(across: Header, answers: Answers) -> Header:
    where, chosen = across.sheet.where(across.row), answers.heading("count")
    wordings = {plain_heading(rest): rest for _, rest in across.years.values()}
    counts = [
        plain
        for plain, rest in wordings.items()
        if (plain == plain_heading(chosen) if chosen else _is_a_count(rest) or len(wordings) == 1)
    ]
    if not counts:
        raise Unsure(
            f"{where} has columns for each year that are headed "
            f"{some([rest or 'by the year alone' for rest in wordings.values()])}. Which are the counts?",
            leads=[answers.with_column("count", rest) for rest in list(wordings.values())[:3] if rest],
        )
    header = Header(across.sheet, across.row, answers.applied_to([_COLONY, _KIND]))
    labels = [index for index in range(min(across.years)) if [index] != header.places.get("kind")]
    if "colony" not in header.places and answers.heading("colony") is None and labels:
        if len(labels := [index for index in labels if index not in header.filtered(answers)] or labels) > 1:
            raise Unsure(
                f"{where} has the years across the top. Which column names the colony? "
                f"It has {some([*filter(None, (header.headings[index] for index in labels))], 12)}.",
                leads=header.leads(_COLONY, answers),
            )
        header.places["colony"] = labels
        header.headings[labels[0]] = header.heading("colony") or "colony"
    # A year such as "2012 (estimate)" is a count too, unless it is a second column for that year.
    covered = {year for year, rest in across.years.values() if plain_heading(rest) in counts}
    for index, (year, rest) in across.years.items():
        if plain_heading(rest) in counts or (year not in covered and header.headings[index][0].isdigit()):
            header.add(replace(_BIRDS, name=f"column {index}"), index)
            header.years[index] = year, rest
    return header


def _is_a_count(wording: str) -> bool:
    return plain_heading(name_and_kind(wording)[0]) in ("", "count", *_COUNT.aliases)


# --- Each count in a table, whatever its layout, with the colony, year and cell that it belongs to.

Key = tuple[str, Counted | None]
"""A colony, and what the table says was counted there."""


class Entry(NamedTuple):
    """One count, with the cell that it came from."""

    year: int
    row: Row
    column: str

    @property
    def place(self) -> str:
        return self.row.where("year" if "year" in self.row.table else self.column)


class Entries:
    """Every count in a sheet. The problems are left in the `table`.

    Attributes:
        groups: The counts of each series, by year.
        owners: The colony of each row by its number, or of each column by its name.
        may_name_colony: Nothing names the colony, so an unused column might.
    """

    def __init__(self, sheet: Sheet, answers: Answers) -> None:
        header = _header_of_counts(sheet, answers)
        self.table = table = table_under(header, answers, MOST_COUNTS)
        self.groups: dict[Key, dict[int, list[Entry]]] = {}
        self.owners: dict[int | str, str] = {}
        self._spellings: dict[str, str] = {}
        self.may_name_colony = not (header.series or "colony" in table) and answers.heading("colony") is None
        if header.columns[0].takes_dates and table.rows and date_readings(table.rows[0].cell("year")):
            table.note(
                f"each count stands under the calendar year of its {shortened(header.heading('year'))}. "
                "If a season runs over New Year, add a column season."
            )
        if header.series:
            self._read_columns()
        else:
            self._read_rows()

    def entries_of(self, key: Key) -> list[Entry]:
        return [entry for entries in self.groups[key].values() for entry in entries]

    def _own(self, owner: int | str, written: str) -> str:
        """Note whose row or column this is, and give the colony's name as it was first spelt."""
        name = colony_name(written)
        return self.owners.setdefault(owner, self._spellings.setdefault(plain_name(name), name))

    def _add(self, key: Key, year: int | None, row: Row, column: str) -> None:
        if year is not None and row[column] is not None:
            self.groups.setdefault(key, {}).setdefault(year, []).append(Entry(year, row, column))

    def _read_columns(self) -> None:
        """For a table with a column for each colony."""
        table, taken = self.table, set[Key]()
        kinds = _kinds_by_row(table, list(table.header.series))
        for column, heading in table.header.series.items():
            name, kind = name_and_kind(heading)
            key = plain_name(colony_name(name)), kind
            # Two headings that differ only in punctuation stay two colonies.
            colony = self.owners.setdefault(column, heading) if key in taken else self._own(column, name)
            taken.add(key)
            for row in table.rows:
                self._add((colony, _closest(kind, kinds.get(row.number))), row["year"], row, column)

    def _read_rows(self) -> None:
        """For a table in which each row is of one colony: in one year, or with the years across."""
        table, header = self.table, self.table.header
        columns: dict[str, tuple[int | None, Counted | None]]
        if header.years:
            columns = {f"column {at}": (year, kind_in(rest)) for at, (year, rest) in header.years.items()}
            kinds, of_table = _kinds_by_row(table, list(columns)), kind_in(header.heading("colony"))
        else:
            named = {"pairs": Counted.PAIRS, "moult": Counted.MOULT, "count": None}
            columns = {name: (None, kind) for name, kind in named.items() if name in table}
            kinds, of_table = _kinds_by_row(table, ["count"]), name_and_kind(header.heading("count"))[1]
        names_colonies = any(table.column("colony"))
        for row in table.rows:
            written = row["colony"] or ""
            if names_colonies and not written:
                if "colony" in row.values and any(row.values.get(each, 0) is not None for each in columns):
                    table.refuse(row, "colony", "is empty, but other rows name their colony.")
                continue
            # In a long table only brackets set a kind apart, since Three Birds may be a place.
            may_say_kind = header.years or ("count" in table and written.endswith(")"))
            name, of_name = name_and_kind(written) if may_say_kind else (split_unit(written)[0], None)
            colony, of_row = self._own(row.number, name), _closest(kinds.get(row.number), of_name, of_table)
            for column, (year, kind) in columns.items():
                self._add((colony, _closest(kind, of_row)), year or row["year"], row, column)


def colony_name(written: str) -> str:
    return printable(written)[:MOST_NAME_LETTERS].strip() or UNNAMED_COLONY


# --- What the table says was counted, beyond the heading of the counts.

_MOST_WORDS_IN_A_UNIT = 6
_MAY_HOLD_UNITS = re.compile(
    r"unit|measure|metric|method|type|categor|count(?!r?y)|what|stage|^age|variable|parameter|quantity"
)
_SAYS_INDIVIDUALS = re.compile(r"individu(?!al\b)|individual($| (birds|adults|penguins))", re.I)


def _closest(*said: Counted | None) -> Counted | None:
    """The first that says anything. "Birds" says less than "moulting" or "chicks", and gives way to them."""
    return min(filter(None, said), key=lambda kind: kind is Counted.INDIVIDUALS, default=None)


def _kinds_by_row(table: Table, columns: list[str]) -> dict[int, Counted]:
    """What a column such as `kind` or `units`, or else a title, says of each row with a count in these columns."""
    rows = [row for row in table.rows if any(row[column] is not None for column in columns)]
    if any(row["kind"] for row in rows):
        return _kinds_in_column(table, rows)
    kinds = _kinds_in_other_columns(table, rows)
    if rows and not kinds and _notes_say_individuals(table):
        return {row.number: Counted.INDIVIDUALS for row in rows}
    return kinds


def _kinds_in_column(table: Table, rows: list[Row]) -> dict[int, Counted]:
    said = {row.number: kind_in(row["kind"] or "") for row in rows}
    kinds: dict[int, Counted] = {at: kind for at, kind in said.items() if kind and kind != Counted.YOUNG}
    known = list(dict.fromkeys(label(row.cell("kind")) for row in rows if row.number in kinds))[:3]
    filters = [table.answers.with_filter(table.header.heading("kind"), each) for each in known]
    for row in rows:
        if row.number not in kinds:
            fault = f"is {shown(row['kind']) or 'empty'}, but must be pairs, moult or individuals."
            table.refuse(row, "kind", fault, filters or [table.answers.with_column("kind", "")])
    return kinds


def _kinds_in_other_columns(table: Table, rows: list[Row]) -> dict[int, Counted]:
    """Under a heading such as class or timing, "birds" and "before moult" are no units, but "individuals" is one."""
    said: list[dict[int, Counted]] = []
    for index, heading in table.header.spare().items():
        if index >= 100 or _NOTES.fullmatch(plain := plain_heading(heading)):
            continue
        cells = {row.number: label(row.cell(index)) for row in rows}
        units = {cell: kind_in(cell) for cell in {*cells.values()} if cell.count(" ") < _MOST_WORDS_IN_A_UNIT}
        if not _MAY_HOLD_UNITS.search(plain) and not any(
            kind is Counted.PAIRS or _SAYS_INDIVIDUALS.search(cell) for cell, kind in units.items()
        ):
            continue
        kinds = {number: kind for number, cell in cells.items() if (kind := units.get(cell))}
        is_of_units = "unit" in plain and names_what_is_counted(heading)
        # Where cells were merged, only the first row is filled in.
        is_said_once = [*kinds] == [*cells][:1] == [number for number, cell in cells.items() if cell]
        if {*kinds.values()} <= {Counted.PAIRS} and len(kinds) < len(rows):
            # Pairs are what a count is taken for anyway, so these rows need not be told from the others.
            if is_of_units and not kinds and len(units) == 1 and (unit := next(iter(units))):
                table.warn(
                    f"the column {shortened(heading)} says {shown(unit)}, which is none of pairs, moulting adults "
                    "and individuals. The figures are read as they stand."
                )
        elif kinds and (is_of_units or 2 * len(kinds) > len(rows) or is_said_once):
            said.append(dict.fromkeys(cells, *kinds.values()) if is_said_once else kinds)
            table.leave_unmentioned(index)
    return {row.number: kind for row in rows if (kind := _closest(*(each.get(row.number) for each in said)))}


def _notes_say_individuals(table: Table) -> bool:
    """A title or footnote that speaks of individuals, or a row of units. One that speaks of birds may mean pairs."""
    read = {table.header.row, *(row.number for row in table.rows)}
    notes = [cells for number, cells in table.sheet.rows.items() if number not in read]
    texts = [label(cell) for cells in notes[:200] if not any(map(is_figure, cells)) for cell in cells[:100]]
    return not {Counted.PAIRS, Counted.MOULT}.intersection(map(kind_in, texts)) and any(
        _SAYS_INDIVIDUALS.search(text) or name_and_kind(text) == ("", Counted.INDIVIDUALS) for text in texts
    )
