"""Placing the wanted columns under a sheet's header, and asking where that is in doubt."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import takewhile

from penguin_sd.errors import suggest
from penguin_sd.files.tables.answers import Answers
from penguin_sd.files.tables.columns import (
    MOST_ROWS_ABOVE_HEADER,
    CellKind,
    ExpectedColumn,
    Header,
    plain_heading,
)
from penguin_sd.files.tables.dates import is_season, year_written
from penguin_sd.files.tables.doubts import NAMES_A_YEAR, candidates
from penguin_sd.files.tables.notes import is_figure
from penguin_sd.files.tables.sheet import Cell, at, column_letters, label, shortened, some
from penguin_sd.files.tables.table import Table
from penguin_sd.words import counted, listed


def ask_for_header(table: Table, header: Header, columns: Sequence[ExpectedColumn], answers: Answers) -> None:
    """For a sheet in which no row names any of the columns."""
    wanted = [column for column in columns if column.required] or columns[:1]
    limit = (
        f" At most {MOST_ROWS_ABOVE_HEADER - 1} rows may stand above the header, which is the limit: only the "
        f"first {MOST_ROWS_ABOVE_HEADER} rows that hold anything were searched."
    )
    problem = (
        f"{table.sheet.place} has no header row that names {listed([each.heading or each.name for each in wanted])}. "
        f"Row {header.row} holds: {shortened(', '.join(filter(None, header.headings)))}"
        + f".{limit}"
        * (len(table.sheet.rows) > MOST_ROWS_ABOVE_HEADER)
    )
    if sum(map(bool, header.headings)) > 1:
        table.ask(problem, _leads(table, header, wanted[0], answers))
    else:
        table.problems.append(problem)


def _leads(table: Table, header: Header, column: ExpectedColumn, answers: Answers) -> list[Answers]:
    role = column.role or column.name
    return [answers.with_column(role, heading) for heading in candidates(table.sheet, header, column)]


def place_columns(
    table: Table,
    header: Header,
    columns: Sequence[ExpectedColumn],
    others: ExpectedColumn | None,
    leave_out: Collection[str],
    answers: Answers,
) -> list[ExpectedColumn]:
    """Fill in the table's headings and positions, and give the columns that were found."""
    sheet, places = table.sheet, dict(header.positions)
    table.header_row, table.headings = header.row, header.headings
    _note_figures_above(table, header)
    filters = answers.filtered_places(header)
    spare = {index: heading for index, heading in header.spare.items() if index not in filters}
    for column in columns:
        if column.name in header.missing:
            name = column.heading or column.name
            nearest = suggest(name, spare.values()).replace("Did you mean", "Is it the one headed")
            table.ask(
                f"{sheet.where(header.row)} has no column {shortened(name)}.{nearest}",
                _leads(table, header, column, answers),
            )
    found = [column for column in columns if column.name in places]
    table.unused = {index: heading for index, heading in spare.items() if not others or heading in leave_out}
    if others:
        first_spellings: dict[str, str] = {}
        for index, heading in spare.items():
            if index not in table.unused:
                # A heading that is a wanted column's own name must not take its place.
                name = first_spellings.setdefault(
                    heading.casefold(), heading + " " * (heading in header.positions)
                )
                places.setdefault(name, []).append(index)
        table.other_names = list(first_spellings.values())
        found += [replace(others, name=name) for name in table.other_names]
    if table.unused:
        table.notices.append(f"{sheet.place}: these columns are not used: {some([*table.unused.values()])}.")
    roles, users = {column.name: column.role or column.name for column in columns}, dict[int, str]()
    for name, (first, *repeats) in sorted(places.items(), key=lambda place: place[1]):
        table.positions[name] = first
        if (other := users.setdefault(first, name)) != name:
            heading = shortened(header.headings[first])
            table.ask(f"{sheet.place}: {heading} cannot be both the {roles[other]} and the {roles[name]}.")
        for index in repeats:
            problem = (
                f"{sheet.where(header.row, index, header.headings[index])} has the same heading as column "
                f"{column_letters(first)}. Keep one of them."
            )
            both = dict.fromkeys(header.headings[place] for place in (first, index))
            if name in roles and len(both) > 1:
                table.ask(problem, [answers.with_column(roles[name], heading) for heading in both])
            else:
                table.problems.append(problem)
    return found


def check_years_agree(table: Table, columns: Sequence[ExpectedColumn], answers: Answers) -> None:
    """A January count is in one year and in the season before. Only the user knows which is wanted."""
    first = table.sheet.rows[table.rows[0].number] if table.rows else []
    rivals = {
        index: heading
        for index, heading in table.unused.items()
        if NAMES_A_YEAR.fullmatch(plain_heading(heading)) or is_season(at(first, index))
    }
    for column in columns:
        if column.kind is not CellKind.SEASON or column.heading:
            continue
        heading = table.headings[table.positions[column.name]]
        for index, rival in rivals.items():
            cells = [(row, at(table.sheet.rows[row.number], index)) for row in table.rows]
            differing = [
                (row, cell) for row, cell in cells if row[column.name] and _differs(row[column.name], cell)
            ]
            if differing:
                row, cell = differing[0]
                table.ask(
                    f"{table.sheet.place}: the columns {shortened(heading)} and {shortened(rival)} disagree in "
                    f"{counted(len(differing), 'rows')}: row {row.number} has {label(row.cell(column.name))} and "
                    f"{label(cell)}. Choose the one that the figures should stand under.",
                    [answers.with_column(column.role or column.name, each) for each in (rival, heading)],
                )
                return


def _differs(year: int, cell: Cell) -> bool:
    if short := re.fullmatch(r"(\d\d)[-–/]\d\d", label(cell)):
        return int(short[1]) != year % 100
    within = re.search(r"(?<!\d)\d{4}(?!\d)", label(cell))
    return within is not None and year_written(within[0]) not in (None, year)


def _note_figures_above(table: Table, header: Header) -> None:
    """A title is passed over in silence, but not what may be another table."""
    above = takewhile(lambda row: row[0] < header.row, table.sheet.rows.items())
    if numbers := [str(number) for number, cells in above if sum(map(is_figure, cells)) > 1]:
        table.notices.append(
            f"{table.sheet.place}: the header is in row {header.row}, so the figures in row {some(numbers)} "
            "are left out."
        )
