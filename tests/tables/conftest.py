import io

import openpyxl
import pytest

from penguin_sd.errors import InputError


@pytest.fixture
def xlsx():
    """`xlsx(rows)` or `xlsx(Sheet=rows, Other=rows)`; a cell given as (value, format) gets that format."""

    def written(rows=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, sheet_rows in (sheets or {"Data": rows}).items():
            sheet = book.create_sheet(name)
            for number, row in enumerate(sheet_rows, 1):
                for column, given in enumerate(row, 1):
                    value, shown_as = given if isinstance(given, tuple) else (given, None)
                    cell = sheet.cell(number, column, value)
                    cell.number_format = shown_as or cell.number_format
        content = io.BytesIO()
        book.save(content)
        return content.getvalue()

    return written


@pytest.fixture
def problems():
    """`problems(read, ...)` are those that the call raises."""

    def raised(read, *arguments, **options):
        with pytest.raises(InputError) as caught:
            read(*arguments, **options)
        return list(caught.value.problems)

    return raised
