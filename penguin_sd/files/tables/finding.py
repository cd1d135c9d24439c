"""Finding the wanted table in whatever a user brought."""

from collections.abc import Sequence

from penguin_sd.errors import InputError
from penguin_sd.files.tables.columns import ExpectedColumn, find_header
from penguin_sd.files.tables.delimited import text_sheet
from penguin_sd.files.tables.sheet import Sheet
from penguin_sd.files.tables.table import Table, table_in
from penguin_sd.files.tables.workbook import Workbook, is_workbook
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
    table = find_table(content, file_name, columns, others=others, unique=unique, sheet=sheet)
    table.raise_problems()
    return table


def find_table(
    content: bytes,
    file_name: str,
    columns: Sequence[ExpectedColumn],
    *,
    others: ExpectedColumn | None = None,
    unique: Sequence[str] = (),
    sheet: str | None = None,
) -> Table:
    """As `read_table`, but the cells' problems are left in the table for the caller to add to."""
    found, notices = find_sheet(content, file_name, columns, sheet)
    table = table_in(found, columns, others=others, unique=unique)
    table.notices[:0] = notices
    if not table.rows and not table.problems:
        table.problems.append(f"{found.place} has no rows under its header.")
    return table


def find_sheet(
    content: bytes, file_name: str, columns: Sequence[ExpectedColumn], preferred: str | None = None
) -> tuple[Sheet, list[str]]:
    """The cells among which these columns are, and a notice if other sheets have them too."""
    check_size(len(content), file_name)
    if not is_workbook(content):
        return text_sheet(decode(content, file_name), file_name, columns), encoding_notices(
            content, file_name
        )
    found, *alike = _best_sheets(Workbook(content, file_name), columns, preferred)
    notice = (
        f"{found.place} was read, and not {listed([each.name for each in alike])}. "
        f"To read another, {f'name it {preferred}' if preferred else 'move it to the front'}."
    )
    return found, [notice] if alike else []


def _best_sheets(book: Workbook, columns: Sequence[ExpectedColumn], preferred: str | None) -> list[Sheet]:
    """The sheets that have all the columns, or else the one that comes closest."""
    if preferred and preferred in book:
        return [book.sheet(preferred)]
    headers = {name: header for name in book.names if (header := find_header(book.sheet(name), columns))}
    if not headers:
        raise InputError(f"{book.file_name} is empty.")
    ranked = sorted(headers, key=lambda name: headers[name].merit, reverse=True)
    whole = [name for name in ranked if headers[name].positions and not headers[name].missing]
    return [book.sheet(name) for name in whole or ranked[:1]]
