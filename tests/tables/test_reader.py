from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from penguin_sd.files.counts_table import read_counts
from penguin_sd.files.food_table import read_food
from penguin_sd.files.tables.cells import read_number, readings
from penguin_sd.files.tables.columns import CellKind, ExpectedColumn
from penguin_sd.files.text import MOST_FILE_BYTES, decode
from tests.tables.steps import read_table

COLUMNS = [
    ExpectedColumn("year", CellKind.SEASON),
    ExpectedColumn("birds", CellKind.AMOUNT, may_be_empty=True),
    ExpectedColumn("breeding_share"),
]
CLEAN = "year,birds,breeding_share\n1988,3466,0.834\n1989,,0.5\n1990,14724.5,1\n"
VALUES = [(1988, 3466, 0.834), (1989, None, 0.5), (1990, 14724.5, 1)]
SOUTH_AFRICAN = "year;birds;breeding_share\n1988;3 466;0,834\n1989;;0,5\n1990;14\u00a0724,5;1\n"


def read(content):
    return read_table(
        content.encode() if isinstance(content, str) else content, "t.csv", COLUMNS, unique=["year"]
    )


def values(table):
    return [tuple(row[column.name] for column in COLUMNS) for row in table.rows]


AS_SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": SOUTH_AFRICAN,
    "a Windows code page": f"Pingouins à l'île\n{SOUTH_AFRICAN}".replace(";;", ";–;").encode("cp1252"),
    "narrow spaces": SOUTH_AFRICAN.replace(" ", "\u202f"),
    "a declared separator": f"sep=;\n{SOUTH_AFRICAN}",
    "quoted decimal commas": 'year,birds,breeding_share\n1988,3466,"0,834"\n1989,,"0,5"\n1990,"14724,5",1\n',
    "pasted, with percentages": "Year\tBirds\tBreeding share\n1988\t3466\t83.4%\n1989\t-\t50 %\n1990\t14724.5\t100%",
    "aligned": "year   birds   breeding share\n1988   3 466   0.834\n1989   NA   0.5\n1990   14724.5   1\n",
    "another order and case": "BREEDING SHARE, Year , Birds\n0.834,1988,3466\n0.5,1989,n/a\n1,1990,14724.5\n",
    "seasons": CLEAN.replace("1988", "1988/89")
    .replace("1989,", "1989–1990,")
    .replace("\n1990,", "\n1990-91,"),
    "a title with commas": f"Birds, by year, at Robben Island\n\n{SOUTH_AFRICAN}\nCounted in May, June, or July",
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "notes": f"{CLEAN}\nSource: Robinson, 2012\n* 1989 was not counted\n1990 is an estimate\n",
    "a total": f"{CLEAN}Total,18190.5,2.334\n",
    "units": CLEAN.replace("share\n", "share\n,(birds),(share)\n"),
    "a repeated header": CLEAN.replace("1990", "year,birds,breeding_share\n1990"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "row numbers from R": '"","year","birds","breeding_share"\n"1",1988,3466,0.834\n'
    '"2",1989,NA,0.5\n"3",1990,14724.5,1',
    "scientific": CLEAN.replace("3466", "3.466E+03"),
}


@pytest.mark.parametrize("form", AS_SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(form):
    assert values(read(AS_SAVED[form])) == VALUES


@pytest.mark.parametrize(
    ("form", "told"),
    [("notes", "row 6"), ("a total", '"Total"'), ("a Windows code page", "not in UTF-8")],
)
def test_what_is_left_out_or_assumed_is_told(form, told):
    assert told in " ".join(read(AS_SAVED[form]).notices)
    assert read(CLEAN).notices == []


def test_figures_above_the_header_are_not_dropped_in_silence():
    assert "figures in row 1 are left out" in read(f"1987,3000,0.8\n{CLEAN}").notices[0]


def test_every_problem_is_told_at_once_with_its_place(problems):
    text = 'Title\nyear,birds,breeding_share\n1988,"1,234",0.8\n1988,-5,\n199O,many,0.5\n1991/93,12²,0.5\n'
    assert problems(read, text) == [
        't.csv, row 3, column B (birds) is "1,234", which could be 1234 or 1.234. '
        "Write 1234 for the first, or 1,2340 for the second.",
        't.csv, row 4, column B (birds) is "-5", but cannot be negative.',
        "t.csv, row 4, column C (breeding_share) is empty, but needs a value.",
        't.csv, row 5, column A (year) is "199O", which is not a number.',
        't.csv, row 5, column B (birds) is "many", which is not a number.',
        't.csv, row 6, column A (year) is "1991/93", but a season is two years in a row, such as 1991/92.',
        't.csv, row 6, column B (birds) is "12²", which is not a number.',
        "t.csv, row 4, column A (year) has 1988 twice: it is in row 3 too. Keep one of them.",
    ]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (CLEAN.replace("3466", "3,466"), "row 2, column B (birds) may be the number 3,466 split in two"),
        ("year,birds,breeding_share\n1988,3.466,1\n", "could be 3466 or 3.466"),
        (CLEAN.replace("3466", '"3466'), "row 2 has a quotation mark that is never closed"),
        (CLEAN.replace("birds", "brids"), "has no column birds. Is it the one headed brids?"),
        (CLEAN.replace("share", "share,Birds"), "column D (Birds) has the same heading as column B"),
        (CLEAN.replace("1990", ""), "row 4, column A (year) is empty"),
        (CLEAN.replace("1990", "90"), "must be a year from 1800 to 3000"),
        (CLEAN.replace("1990", "1990*"), 'row 4, column A (year) is "1990*"'),
        (CLEAN.replace("3466", "1e999"), "not a number"),
        (CLEAN.replace("3466", "34 66"), "not a number"),
        (f"{CLEAN}\nyear,fish\n1988,2\n", "row 6 starts a second table"),
        (CLEAN.partition("\n")[2], "has no header row that names year, birds and breeding_share"),
        (CLEAN.partition("\n")[0], "has no rows under its header"),
        ("", "is empty"),
        ("<html><table>", "is a web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is not a text file"),
    ],
)
def test_what_is_wrong_is_named(text, told, problems):
    assert told in problems(read, text)[0]


@pytest.mark.parametrize(("other", "meant"), [("1,234,567", 1234), ("12,5", 1.234)])
def test_other_cells_can_settle_a_comma_and_the_user_is_told(other, meant):
    table = read(f"year\tbirds\tbreeding_share\n1988\t1,234\t1\n1989\t{other}\t1\n")
    assert table.rows[0]["birds"] == meant
    assert f'"1,234" is read as {meant}' in table.notices[0]


def test_cells_that_disagree_settle_nothing(problems):
    text = "year;birds;breeding_share\n1988;1,234;0,5\n1989;1,234,567;1\n"
    assert "could be 1234 or 1.234" in problems(read, text)[0]


def test_a_flood_of_problems_is_cut_short(problems):
    for row in ("{},x,1", "1988,{},1", "{},1,234,1"):
        (found,) = problems(read, CLEAN + "".join(row.format(year) + "\n" for year in range(2000, 2300)))
        assert "300 cells" in found
    found = problems(read, CLEAN + "".join(f"{year}/{year + 2},5,1\n" for year in range(2000, 2300)))
    assert found[100:] == ["t.csv has 200 more problems."]


def test_a_large_file_is_refused_unread(problems):
    assert "the limit is 10 MB" in problems(read, b"\0" * (MOST_FILE_BYTES + 1))[0]


@pytest.mark.parametrize(
    ("reader", "columns", "rows", "told"),
    [
        (read_counts, 20_000, 1, "20,001 columns, but the limit is 16,384"),
        (read_counts, 10_000, 300, "more than 2,000,000 cells"),
        (read_counts, 1, 20_000, "20,001 rows, but the limit is 20,000"),
        (read_food, 1, 2_000, "2,001 rows, but the limit is 2,000"),
    ],
)
def test_a_table_past_a_limit_is_refused_before_its_cells_are_read(reader, columns, rows, told, problems):
    text = "year" + "".join(f",colony {number}" for number in range(columns)) + "\n1999,5" * rows
    assert told in problems(reader, text.encode(), "t.csv")[0]


def test_one_windows_letter_does_not_spoil_a_utf8_file():
    assert decode("Île ".encode() + "Phoqué".encode("cp1252"), "t.csv") == "Île Phoqué"


def dates(*written):
    return read_table(
        "\n".join(["date", *written]).encode(), "t.csv", [ExpectedColumn("date", CellKind.DATE)]
    )


def test_dates_are_read_in_the_order_that_the_column_shows(problems):
    plain = ["2001-11-03", "2001/11/03", "3 Nov 2001", '"November 3rd, 2001"', "2001-11-03 00:00:00"]
    assert set(dates(*plain).column("date")) == {date(2001, 11, 3)}
    assert dates("03/11/2001", "25/11/2001").rows[0]["date"] == date(2001, 11, 3)
    assert dates("03/11/2001", "11/25/2001").rows[0]["date"] == date(2001, 3, 11)
    assert "could be 2001-11-03 or 2001-03-11" in problems(dates, "03/11/2001")[0]
    assert "not a date" in problems(dates, "2001-02-30")[0]


@given(st.integers(0, 10**12), st.sampled_from([(" ", ","), (",", "."), (".", ","), ("'", "."), ("", ",")]))
def test_a_number_survives_every_spelling(cents, marks):
    written = f"{cents // 100:_}".replace("_", marks[0]) + f"{marks[1]}{cents % 100:02}"
    assert read_number(written) == cents / 100


@pytest.mark.parametrize("text", ["1.577E+03", "1,577E+03"])
def test_a_mark_before_an_exponent_is_the_decimal_mark(text):
    assert set(readings(text).values()) == {1577}
