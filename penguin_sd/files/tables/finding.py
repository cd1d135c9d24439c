"""Finding the wanted table in whatever a user brought."""

from collections.abc import Sequence

from penguin_sd.errors import InputError
from penguin_sd.files.tables.answers import NO_ANSWERS, Answers
from penguin_sd.files.tables.columns import MOST_ROWS_ABOVE_HEADER, ExpectedColumn, find_header
from penguin_sd.files.tables.delimited import text_sheet
from penguin_sd.files.tables.reading import table_in
from penguin_sd.files.tables.sheet import Sheet
from penguin_sd.files.tables.table import Table
from penguin_sd.files.tables.workbook import Watch, Workbook, is_workbook
from penguin_sd.files.tables.years_across import years_across
from penguin_sd.files.text import check_size, decode, encoding_notices
from penguin_sd.words import listed


def read_table(
    content: bytes,
    file_name: str,
    columns: Sequence[ExpectedColumn],
    *,
    others: ExpectedColumn | None = None,
    unique: Sequence[str] = (),
    sheet: str | None = None,
) -> Table:
    """A table with at least one row and no problem, or an `InputError` that lists every problem.

    `others` is the pattern for all further columns, as in a table with a column for each colony. No two rows
    may agree in all the columns named in `unique`. A workbook's `sheet` is read if it has one of that name,
    and otherwise the sheet that has the columns.
    """
    found, notices = find_sheet(content, file_name, columns, sheet)
    table = table_in(found, columns, others=others, unique=unique)
    table.notices[:0] = notices
    table.require_rows()
    table.raise_problems()
    return table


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
        sheet = text_sheet(decode(content, file_name, answers.encoding), file_name, columns)
        return sheet, encoding_notices(content, file_name, answers.encoding)
    book = Workbook(content, file_name)
    name, *alike = _best_sheets(book, columns, preferred)
    found = book.sheet(name, watch)
    notice = (
        f"{found.place} was read, and not {listed(alike)}. "
        f"To read another, {f'name it {preferred}' if preferred else 'move it to the front'}."
    )
    return found, [notice] if alike else []


def _best_sheets(book: Workbook, columns: Sequence[ExpectedColumn], preferred: str | None) -> list[str]:
    """The sheets that have all the columns, or else the one that comes closest."""
    if preferred and preferred in book:
        return [preferred]
    merits = {}
    for name in book.names:
        opening = book.sheet(
            name, lambda so_far: len(so_far.rows) >= MOST_ROWS_ABOVE_HEADER or _is_wide(so_far)
        )
        if header := find_header(opening, columns):
            is_across = not header.merit[0] and years_across(opening, columns)
            merits[name] = (True, 0, 0) if is_across else header.merit
    if not merits:
        raise InputError(f"{book.file_name} is empty.")
    ranked = sorted(merits, key=lambda name: merits[name], reverse=True)
    return [name for name in ranked if merits[name][0]] or ranked[:1]


def _is_wide(sheet: Sheet) -> bool:
    return sum(map(len, sheet.rows.values())) > 30_000
