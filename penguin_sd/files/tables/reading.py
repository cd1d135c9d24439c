"""Reading the table under a sheet's header: its columns, the rows that a user asked for, and its records."""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from statistics import mode

from penguin_sd.errors import InputError, suggest
from penguin_sd.files.tables.cells import (
    Cell,
    Sheet,
    as_text,
    at,
    column_letters,
    has_no_value,
    is_blank,
    is_figure,
    is_season,
    label,
    readings,
    shortened,
    shown,
    some,
    year_written,
)
from penguin_sd.files.tables.columns import (
    MOST_ROWS_ABOVE_HEADER,
    NO_ANSWERS,
    Answers,
    CellKind,
    ExpectedColumn,
    Header,
    Unsure,
    find_header,
    names_a_year,
    plain_heading,
)
from penguin_sd.files.tables.table import Problem, Row, Table
from penguin_sd.files.tables.values import read_values
from penguin_sd.words import counted, first_few, listed

_Rows = dict[int, list[Cell]]


def table_in(
    sheet: Sheet, columns: Sequence[ExpectedColumn], unique: Sequence[str] = (), answers: Answers = NO_ANSWERS
) -> Table:
    """The table in one sheet, with its problems listed and not raised. It may have no rows.

    The first of `columns` that is found says what a row is about, such as its year.
    """
    table = table_under(find_header(sheet, answers.applied_to(columns)), answers)
    table.check_unique(unique)
    return table


def table_under(header: Header, answers: Answers, most_counts: int | None = None) -> Table:
    """As `table_in`. More than `most_counts` rows or counts of birds are refused before any is read."""
    table, sheet = Table(header, answers), header.sheet
    if not header.places:
        _ask_for_header(table)
        return table
    sheet.check_size(len(sheet.rows), sum(map(bool, header.headings)))
    _check_columns(table)
    columns, kept = [column for column in header.columns if column.name in table], rows_kept(table)
    if most_counts:
        _check_counts(table, columns, kept, most_counts)
    records, notes = _records(table, columns, kept)
    table.rows = [Row(table, number, {}) for number in records]
    _check_widths(table, records)
    read_values(table, columns, notes)
    for column in columns:
        if column.kind is CellKind.SEASON and not column.heading and table.rows:
            _check_years_agree(table, column)
    return table


def _check_counts(table: Table, columns: list[ExpectedColumn], kept: _Rows, most: int) -> None:
    replace(table.sheet, rows=kept if table.answers.where else table.sheet.rows).check_rows(most)
    places, counts = [table.positions[column.name] for column in columns if column.kind is CellKind.BIRDS], 0
    for cells in kept.values():
        counts += sum(not has_no_value(cells[index]) for index in places if index < len(cells))
        if counts > most:
            raise InputError(f"{table.sheet.place} has more than {most:,} counts, which is the limit.")


# --- Asking which column is which, where that is in doubt.


def _ask_for_header(table: Table) -> None:
    """For a sheet in which no row names any of the columns."""
    sheet, header = table.sheet, table.header
    wanted = header.missing or header.columns[:1]
    problem = (
        f"{sheet.place} has no header row that names {listed([each.heading or each.name for each in wanted])}. "
        f"Row {header.row} holds: {shortened(', '.join(filter(None, header.headings)))}"
    )
    if len(sheet.rows) > MOST_ROWS_ABOVE_HEADER:
        problem += f". At most {MOST_ROWS_ABOVE_HEADER - 1} rows may stand above the header."
    if sum(map(bool, header.headings)) > 1:
        table.ask(problem, header.leads(wanted[0], table.answers))
    else:
        table.fail(problem if sheet.rows else f"{sheet.place} is empty.")


def _check_columns(table: Table) -> None:
    """Each that is needed must be there, and only once."""
    sheet, header, answers = table.sheet, table.header, table.answers
    # A title is passed over in silence, but not what may be another table.
    above = [str(number) for number, cells in header.rows_above().items() if sum(map(is_figure, cells)) > 1]
    if above:
        table.note(f"the header is in row {header.row}, so the figures in row {some(above)} are left out.")
    for column in header.missing:
        name = column.heading or column.name
        nearest = suggest(name, table.unused.values()).replace("Did you mean", "Is it the one headed")
        problem = f"{sheet.where(header.row)} has no column {shortened(name)}.{nearest}"
        table.ask(problem, header.leads(column, answers))
    for index, heading in table.unused.items() if header.years else ():
        if is_figure(heading):
            table.fail(
                f"{sheet.where(header.row, index)} is {shown(heading)}, but must be a year like the others."
            )
    roles, users = {column.name: column.asked_as for column in header.columns}, dict[int, str]()
    for name, first in table.positions.items():
        heading = header.headings[first]
        if (other := users.setdefault(first, name)) != name:
            both = f"the {roles[other]} and the {roles[name]}"
            table.ask(f"{sheet.place}: {shortened(heading)} cannot be both {both}.")
        for index in header.places[name][1:]:
            second = header.headings[index]
            problem = (
                f"{sheet.where(header.row, index, second)} has the same heading as column "
                f"{column_letters(first)}. Keep one of them."
            )
            if second == heading or name in header.series:
                table.fail(problem)
            else:
                table.ask(problem, [answers.with_column(roles[name], each) for each in (heading, second)])


def _check_years_agree(table: Table, column: ExpectedColumn) -> None:
    """A January count is in one year and in the season before. Only the user knows which is wanted."""
    name, heading = column.name, table.header.heading(column.name)
    for index, rival in table.unused.items():
        if not (names_a_year(rival) or is_season(table.rows[0].cell(index))):
            continue
        if rows := [row for row in table.rows if row[name] and _differs(row[name], row.cell(index))]:
            table.ask(
                f"{table.sheet.place}: the columns {shortened(heading)} and {shortened(rival)} disagree in "
                f"{counted(len(rows), 'rows')}: row {rows[0].number} has {label(rows[0].cell(name))} and "
                f"{label(rows[0].cell(index))}. Choose the one that the figures should stand under.",
                [table.answers.with_column(column.asked_as, each) for each in (rival, heading)],
            )
            return


def _differs(year: int, cell: Cell) -> bool:
    if short := re.fullmatch(r"(\d\d)[-–/]\d\d", label(cell)):
        return int(short[1]) != year % 100
    within = re.search(r"(?<!\d)\d{4}(?!\d)", label(cell))
    return within is not None and year_written(within[0]) not in (None, year)


# --- Keeping only the rows that a user asked for.


def rows_kept(table: Table) -> _Rows:
    """The rows under the header that pass the filters. The table gets notices that say so."""
    place, answers, wanted_by_column = table.sheet.place, table.answers, dict[int, list[str]]()
    kept = rows = table.header.rows_below()
    if not answers.where:
        return rows
    for heading, value in answers.where:
        wanted_by_column.setdefault(_filtered_place(table, heading), []).append(value)
    conditions = []
    for index, values in wanted_by_column.items():
        heading = table.header.headings[index]
        keys = {number: _key(at(cells, index)) for number, cells in rows.items()}
        if absent := [value for value in values if _key(value) not in keys.values()]:
            held = list(dict.fromkeys(filter(None, (label(at(cells, index)) for cells in rows.values()))))
            others = replace(answers, where=tuple(pair for pair in answers.where if pair[1] != absent[0]))
            nearest = get_close_matches(absent[0], held[:1000], n=1) or held[:3]
            raise Unsure(
                f"{place} has no row whose {shortened(heading)} is {shown(absent[0])}. "
                f"That column holds {some(held) or 'nothing'}.",
                leads=[others.with_filter(heading, each) for each in nearest],
            )
        wanted = set(map(_key, values))
        kept = {number: cells for number, cells in kept.items() if keys[number] in wanted}
        conditions.append(f"{shortened(heading)} is {listed([shown(value) for value in values], 'or')}")
        if "" not in wanted and (blank := [str(number) for number, key in keys.items() if key == ""]):
            table.note(f"left out row {some(blank)}, where {shortened(heading)} is empty.")
    if not kept:
        raise Unsure(f"{place} has no row in which {listed(conditions)}.")
    table.note(f"kept {len(kept):,} of {len(rows):,} rows, where {listed(conditions)}.")
    return kept


def _filtered_place(table: Table, heading: str) -> int:
    if places := table.header.places_of(heading):
        return places[0]
    known, answers = list(filter(None, table.header.headings)), table.answers
    mended = [
        tuple((near if old == heading else old, value) for old, value in answers.where)
        for near in get_close_matches(heading, known, n=1)
    ]
    raise Unsure(
        f"{table.sheet.where(table.header.row)} has no column {shortened(heading)} to filter on."
        f"{suggest(heading, known)} Its columns are {some(known, 12)}.",
        leads=[replace(answers, where=where) for where in mended],
    )


def _key(cell: Cell) -> str | float:
    """Case and spacing do not matter, and 1 is 1.0. Leading zeros make a name."""
    text = label(cell).casefold()
    is_plain_number = len(text) < 16 and text[:1].isdigit() and not (text[0] == "0" and text[1:2].isdigit())
    return readings(text).get(".", text) if is_plain_number else text


# --- Telling the rows of a table from the notes, units and totals that people put among them.

_MARKED = re.compile(
    r"[#*†‡]|//|```|(notes?|sources?|n\.?b|(grand |sub)?totals?|sum|mean|average|median)\b(?![._]\w)", re.I
)
_TOTAL = re.compile(
    r"((grand|sub|overall)\W?)?totaa?ls?\b.*|.*\b(sub)?total\W*|(sum|overall|all( (colonies|sites|islands|birds))?)\W*",
    re.I,
)
_WORD = re.compile(r"[^\W\d_]{2,}")
_STARTS_LIKE_A_YEAR = re.compile(r"\d{4}")
_WORDS_IN_A_SENTENCE = 3


def is_total(cell: Cell) -> bool:
    """Whether a colony's or a bird's name says that the row or column adds up the others."""
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(label(cell).replace("_", " ")))


def is_average(cell: Cell) -> bool:
    return bool(re.fullmatch(r"(mean|average|median)\W*", label(cell), re.I))


def _is_note(cells: list[Cell], key: Cell, key_is_text: bool, below_a_gap: bool) -> bool:
    """Whether a row is no record at all. A record with a mistake in it must never pass for a note.

    `key` is the row's cell in the table's first column, such as its year.
    """
    if not key_is_text and is_figure(key):
        return False
    first, *others = (cell for cell in cells if not is_blank(cell))
    sums_up = is_average(first) or is_total(first)
    if not isinstance(first, str) or (is_season(key) and not key_is_text and not sums_up):
        return False
    text = as_text(first)[:500]
    words = len(_WORD.findall(text))
    has_figures, is_prose = any(map(is_figure, others)), below_a_gap and words >= _WORDS_IN_A_SENTENCE
    if key_is_text:
        return is_average(key) or (not others and bool(_MARKED.match(text) or is_prose))
    if is_total(key) or is_average(key) or (is_blank(key) and any(map(is_total, cells))):
        return True
    if _MARKED.match(text) and not (has_figures and _STARTS_LIKE_A_YEAR.match(text.lstrip("*†‡ "))):
        return True
    if has_figures:
        # A sentence with a comma and a year in it, which a text file splits into cells.
        return is_prose and (key is first or has_no_value(key))
    if _STARTS_LIKE_A_YEAR.match(as_text(key)):
        return words >= _WORDS_IN_A_SENTENCE - 1 and key is first and not others
    return not any(letter.isdigit() for letter in text) or words > 0


def _what_it_says(note: list[Cell]) -> Cell:
    filled = [cell for cell in note if not is_blank(cell)]
    return next((cell for cell in filled if is_total(cell) or is_average(cell)), filled[0])


def _records(table: Table, columns: list[ExpectedColumn], kept: _Rows) -> tuple[_Rows, _Rows]:
    """The rows under the header, without repeats of it, and apart from them the notes and totals."""
    records, notes, header, key = _Rows(), _Rows(), table.header, columns[0]
    key_heading, last_record = plain_heading(header.heading(key.name)), header.row
    key_is_text = key.kind in (CellKind.TEXT, CellKind.ANY)
    for number, cells in header.rows_below().items():
        if all(map(has_no_value, cells)):
            continue
        if number not in kept:
            last_record = number
            continue
        key_cell = at(cells, table.positions[key.name])
        if isinstance(key_cell, str) and plain_heading(key_cell[:500]) == key_heading:
            headings = [plain_heading(label(cell)) for cell in cells if not is_blank(cell)]
            if headings == [plain_heading(heading) for heading in header.headings if heading]:
                continue
            if len(headings) > 1 and not key_is_text:
                where = table.sheet.where(number)
                table.fail(f"{where} starts a second table. Give each a sheet or a file of its own.")
                break
        may_be_units = key.kind is CellKind.TEXT and not records and is_blank(key_cell)
        is_units = may_be_units and not any(map(is_figure, cells))
        if is_units or _is_note(cells, key_cell, key_is_text, number > last_record + 1):
            notes[number] = cells
        else:
            records[number], last_record = cells, number
    if names := [table.positions[column.name] for column in columns if column.kind is CellKind.TEXT]:
        totals = [number for number, cells in records.items() if is_total(at(cells, names[0]))]
        # A table of nothing but totals is what the user wants read.
        if len(totals) < len(records):
            notes |= {number: records.pop(number) for number in totals}
    if told := [f"row {number} ({shown(_what_it_says(cells))})" for number, cells in sorted(notes.items())]:
        table.note(f"left out as notes or totals: {first_few(told, 6)}.")
    return records, notes


# --- Rows that are wider or narrower than their header.

_FOR_WORDS = re.compile(r"notes?|comments?|remarks?|observers?|method|source", re.I)
_SPLIT_NUMBER_HINT = "If a number has a comma or a space in it, take that out or put the number in quotes."


def _check_widths(table: Table, records: _Rows) -> None:
    """A number that a separator has split in two pushes every later cell into the wrong column."""
    sheet, headings, read = table.sheet, table.header.headings, set(table.positions.values())
    may_split = sheet.separator in (",", " ")
    usual_width = max(len(headings), mode(map(len, records.values())) if records else 0)
    before_words = read & {index - 1 for index, each in table.unused.items() if _FOR_WORDS.fullmatch(each)}
    # Left of the first heading stand the row numbers that R and pandas write.
    first_named, unheaded = next(index for index, heading in enumerate(headings) if heading), set()
    for number, cells in records.items():
        suspects = range(len(cells) - 1) if len(cells) > usual_width else sorted(before_words)
        if may_split and (problem := _split_number(table, number, suspects)):
            table.problems[problem] = Problem(row=number, reason="split")
            continue
        for index, cell in enumerate(cells[first_named:], first_named):
            if at(headings, index) or is_blank(cell):
                continue
            if is_figure(cell) and (may_split or table.header.series):
                hint = _SPLIT_NUMBER_HINT if may_split else "Give the column a heading, or clear it."
                problem = f"{sheet.where(number, index)} is {shown(cell)}, but has no heading. {hint}"
                table.problems[problem] = Problem(row=number, reason="no heading")
                break
            unheaded.add(index)
    if letters := some([column_letters(index) for index in sorted(unheaded)]):
        table.note(f"left out column {letters}, with no heading.")
    last_read = max(read)
    short = some([str(number) for number, cells in records.items() if len(cells) <= last_read])
    if short and sheet.separator:
        table.note(f"fewer cells than the header in row {short}. The last columns are read as empty there.")


def _split_number(table: Table, number: int, suspects: Sequence[int]) -> str:
    """The problem, if the cell at one of these places and the next look like the halves of a number."""
    sheet = table.sheet
    for index in suspects:
        left, right = (as_text(at(sheet.rows[number], place)) for place in (index, index + 1))
        if re.fullmatch(r"-?\d{1,3}", left) and re.fullmatch(r"\d{3}(\.\d+)?", right):
            where = sheet.where(number, index, as_text(at(table.header.headings, index)))
            whole = f"{left}{sheet.separator}{right}"
            return f"{where} may be the number {whole} split in two. {_SPLIT_NUMBER_HINT}"
    return ""
