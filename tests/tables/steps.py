"""The steps that every reader of a table takes, and those that a command takes."""

from penguin_sd.cli.counts import CountFlags
from penguin_sd.files.tables.opening import find_sheet
from penguin_sd.files.tables.reading import table_in


def read_table(content, file_name, columns, unique=(), sheet=None):
    found, notices = find_sheet(content, file_name, columns, sheet)
    table = table_in(found, columns, unique=unique)
    table.notices[:0] = notices
    table.require_rows()
    table.raise_problems()
    return table


def read_counts_file(path, colony=None, **flags):
    return CountFlags(**flags).read(path, colony)
