"""Each count in a table, whatever its layout, with the colony, year and cell that it belongs to."""

from dataclasses import dataclass, field

from penguin_sd.analysis.calibration.counts import MOST_NAME_LETTERS, UNNAMED_COLONY, CountKind
from penguin_sd.files.counts_layouts import COUNT_COLUMNS, Layout, kind_in, layout_of, name_and_kind
from penguin_sd.files.tables import (
    Answers,
    Row,
    Sheet,
    Table,
)
from penguin_sd.files.tables.columns import plain_name
from penguin_sd.files.tables.dates import date_readings
from penguin_sd.files.tables.sheet import label, shortened, shown
from penguin_sd.files.tables.units import split_unit
from penguin_sd.words import on_one_line


@dataclass(frozen=True, slots=True)
class Entry:
    """One count, with the cell that it came from."""

    colony: str
    kind: CountKind | None
    year: int
    count: float
    row: Row
    column: str

    @property
    def place(self) -> str:
        return self.row.where("year" if "year" in self.row.table else self.column)


@dataclass
class Entries:
    table: Table
    may_name_colony: bool = False
    """Nothing names the colony, so an unused column might."""
    entries: list[Entry] = field(default_factory=list)
    owners: dict[int | str, str] = field(default_factory=dict)
    """The colony of each row by its number, or of each column by its name."""
    colonies_of: dict[str, set[str]] = field(default_factory=dict)
    """For a problem that is in no one cell: the colonies that it touches."""
    spellings: dict[str, str] = field(default_factory=dict)

    @property
    def names_in_rows(self) -> list[str]:
        return list(dict.fromkeys(name for owner, name in self.owners.items() if isinstance(owner, int)))

    def own(self, owner: int | str, written: str) -> str:
        """Note whose row or column this is, and give the colony's name as it was first spelt."""
        name = colony_name(written)
        self.owners[owner] = self.spellings.setdefault(plain_name(name), name)
        return self.owners[owner]

    def colonies_with(self, problem: str) -> set[str]:
        """Empty if the problem may touch any."""
        places = self.table.places.get(problem, ())
        return self.colonies_of.get(problem) or {self.owners[each] for each in places if each in self.owners}


def entries_in(sheet: Sheet, answers: Answers) -> Entries:
    """Every count in the sheet. The problems are left in the table."""
    layout = layout_of(sheet, answers)
    table = layout.table(answers)
    if any(column.takes_dates for column in layout.columns) and table.rows and "year" in table:
        heading, first = table.headings[table.positions["year"]], table.rows[0].cell("year")
        if date_readings(first):
            table.notices.append(
                f"{sheet.place}: each count stands under the calendar year of its {shortened(heading)}. "
                "If a season runs over New Year, add a column season."
            )
    if layout.years:
        return _across(table, layout, answers)
    return _long(table, answers) if layout.leave_out is None else _wide(table, answers)


def colony_name(written: str) -> str:
    return on_one_line(written)[:MOST_NAME_LETTERS].strip() or UNNAMED_COLONY


def _colony_of(read: Entries, row: Row, written: str, columns: list[str], names_colonies: bool) -> str | None:
    """None, and a problem, for a row of counts that has no colony though others have."""
    has_counts = any(row.values.get(column, 0) is not None for column in columns)
    if names_colonies and not row["colony"]:
        if has_counts and "colony" in row.values:
            read.table.refuse(row, "colony", "is empty, but other rows name their colony.")
        return None
    return read.own(row.number, written)


def _long(table: Table, answers: Answers) -> Entries:
    read = Entries(table, may_name_colony="colony" not in table and answers.heading("colony") is None)
    columns = [column.name for column in COUNT_COLUMNS if column.is_amount and column.name in table]
    names_colonies, kinds = any(table.column("colony")), _kinds_by_row(table, answers, ["count"])
    of_heading = kind_in(table.headings[table.positions["count"]]) if "count" in table else None
    for row in table.rows:
        colony = _colony_of(read, row, split_unit(row["colony"] or "")[0], columns, names_colonies)
        for column in columns:
            if colony and row["year"] is not None and row[column] is not None:
                kind = kinds.get(row.number, of_heading) if column == "count" else CountKind(column)
                read.entries.append(Entry(colony, kind, row["year"], row[column], row, column))
    return read


def _wide(table: Table, answers: Answers) -> Entries:
    read = Entries(table)
    kinds = _kinds_by_row(table, answers, table.other_names)
    taken = set()
    for heading in table.other_names:
        name, kind = name_and_kind(heading)
        # Two headings that differ only in punctuation stay two colonies.
        is_taken = (plain_name(colony_name(name)), kind) in taken
        taken.add((plain_name(colony_name(name)), kind))
        colony = read.owners.setdefault(heading, heading) if is_taken else read.own(heading, name)
        read.entries += [
            Entry(colony, kind or kinds.get(row.number), row["year"], row[heading], row, heading)
            for row in table.rows
            if row["year"] is not None and row[heading] is not None
        ]
    return read


def _across(table: Table, layout: Layout, answers: Answers) -> Entries:
    read = Entries(table, may_name_colony="colony" not in table)
    columns = list(layout.years)
    names_colonies, kinds = any(table.column("colony")), _kinds_by_row(table, answers, columns)
    of_corner = kind_in(table.headings[table.positions["colony"]]) if "colony" in table else None
    for row in table.rows:
        name, of_name = name_and_kind(row["colony"] or "")
        if colony := _colony_of(read, row, name, columns, names_colonies):
            of_row = kinds.get(row.number) or of_name or of_corner
            read.entries += [
                Entry(colony, kind or of_row, year, row[column], row, column)
                for column, (year, kind) in layout.years.items()
                if row[column] is not None
            ]
    return read


def _kinds_by_row(table: Table, answers: Answers, columns: list[str]) -> dict[int, CountKind]:
    """What a column `kind` says of each row that has a count in these columns."""
    rows = [row for row in table.rows if any(row[column] is not None for column in columns)]
    if not any(row["kind"] for row in rows):
        return {}
    kinds = {row.number: kind for row in rows if (kind := kind_in(row["kind"] or ""))}
    heading = table.headings[table.positions["kind"]]
    known = list(dict.fromkeys(label(row.cell("kind")) for row in rows if row.number in kinds))[:3]
    leads = [answers.with_filter(heading, each) for each in known] or [answers.with_column("kind", "")]
    for row in rows:
        if row.number not in kinds:
            said = shown(row["kind"]) if row["kind"] else "empty"
            table.refuse(row, "kind", f"is {said}, but must be pairs or moult.")
            table.questions[table.problems[-1]] = leads
    return kinds
