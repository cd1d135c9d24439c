import io
import zipfile
from datetime import date

import pytest

from penguin_sd.files.tables.columns import CellKind, ExpectedColumn
from penguin_sd.files.tables.opening import MOST_UNPACKED_BYTES, Workbook
from penguin_sd.files.tables.reading import table_in
from tests.tables.steps import read_table

COLUMNS = [ExpectedColumn("year", CellKind.SEASON), ExpectedColumn("share", may_be_empty=True)]
HEADER = ["Year", "Share"]
FIRST_SHEET = "xl/worksheets/sheet1.xml"


def read(content, **options):
    return read_table(content, "t.xlsx", COLUMNS, **options)


def changed(content, changes):
    """The workbook with some of its XML replaced, as another program would have written it."""
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as source,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as copy,
    ):
        for name in source.namelist():
            text = source.read(name).decode().replace("<v />", "<v></v>").replace("<v/>", "<v></v>")
            for old, new in changes.get(name, {}).items():
                assert old in text
                text = text.replace(old, new)
            copy.writestr(name, text)
    return result.getvalue()


def test_formats_text_and_titles_change_no_value(xlsx):
    rows = [
        ["Breeding"],
        [],
        [None, *HEADER],
        [None, 1988, (0.834, "0%")],
        [None, "1989", " 0,5 "],
        [None, 1990, "#N/A"],
    ]
    table = read(xlsx([*rows, [], [None, "Source: our own counts"]]))
    assert [(row["year"], row["share"]) for row in table.rows] == [(1988, 0.834), (1989, 0.5), (1990, None)]


def test_a_formula_gives_its_saved_value(xlsx):
    saved = {
        "<f>1/4</f><v></v>": "<f>1/4</f><v>0.25</v>",
        "<f>1-1</f><v></v>": "<f>1-1</f><v>0</v>",
        '<c r="B4"><f>T(1)': '<c r="B4" t="str"><f>T(1)',
    }
    content = xlsx([HEADER, [1988, "=1/4"], [1989, "=1-1"], [1990, "=T(1)"]])
    calculated = changed(content, {FIRST_SHEET: saved, "xl/workbook.xml": {'fullCalcOnLoad="1"': ""}})
    assert read(calculated).column("share") == [0.25, 0, None]


def test_the_zero_of_a_formula_that_was_never_calculated_is_no_value(xlsx, problems):
    content = changed(xlsx([HEADER, [1988, "=1/4"], [1989, 0]]), {FIRST_SHEET: {"<v></v>": "<v>0</v>"}})
    (problem,) = problems(read, content)
    assert "row 2, column B (Share) is a formula with no saved value" in problem


def test_problems_name_the_sheet_row_and_column(xlsx, problems):
    rows = [HEADER, [1988, "=1/4"], [1989, "#DIV/0!"], [date(2001, 2, 1), True]]
    found = problems(read, xlsx(Surveys=rows))
    assert len(found) == 4
    assert found[0].startswith(
        "t.xlsx, sheet Surveys, row 2, column B (Share) is a formula with no saved value"
    )
    assert "row 3, column B (Share) shows the error #DIV/0!" in found[1]
    assert "row 4, column A (Year) is the date 2001-02-01" in found[2]
    assert "is True, which is not a number" in found[3]


def test_the_sheet_with_the_table_is_found(xlsx):
    content = xlsx(Readme=[["About our data"]], Old=[HEADER, [1988, 1]], Shares=[HEADER, [1989, 1]])
    assert read(content, sheet="shares").column("year") == [1989]
    assert read(content, sheet="shares").notices == []
    assert read(content).column("year") == [1988]
    assert "sheet Old was read, and not Shares" in read(content).notices[0]


def test_a_wrongly_declared_size_loses_no_row(xlsx):
    content = changed(xlsx([HEADER, [1988, 1], [1989, 1]]), {FIRST_SHEET: {'ref="A1:B3"': 'ref="A1:A1"'}})
    assert read(content).column("year") == [1988, 1989]


def test_text_keeps_its_leading_zeros_and_mixed_cells_their_types(xlsx):
    book = Workbook(
        xlsx(Tags=[["history", "note"], ["0010", True], [(110, "0000"), 1.5], [1000, "NA"]]), "t.xlsx"
    )
    table = table_in(
        book.sheet("tags"), [ExpectedColumn("history", CellKind.TEXT), ExpectedColumn("note", CellKind.ANY)]
    )
    assert table.column("history") == ["0010", "0110", "1000"]
    assert table.column("note") == [True, 1.5, "NA"]


def archive(name, size=0):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.writestr(name, bytes(size))
    return content.getvalue()


@pytest.mark.parametrize(
    ("make", "told"),
    [
        (lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(512), "is an old Excel file (.xls)"),
        (lambda: archive("content.xml"), "is not an .xlsx workbook"),
        (lambda: archive("xl/workbook.bin"), "is not an .xlsx workbook"),
        (lambda: archive("xl/workbook.xml"), "is damaged"),
        (lambda: archive("xl/workbook.xml")[:40], "is damaged"),
        (lambda: archive("xl/workbook.xml", MOST_UNPACKED_BYTES + 1), "but the limit is 100 MB"),
    ],
)
def test_what_is_no_usable_workbook_is_named(make, told, problems):
    assert told in problems(read, make())[0]
