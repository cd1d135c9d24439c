import json

import pytest

from penguin_sd.analysis.calibration.counts import UNNAMED_COLONY, CountKind, Counts
from penguin_sd.datasets import SHIPPED, dataset_path
from penguin_sd.files.counts_table import load_counts, read_counts
from penguin_sd.files.tables.columns import Answers
from penguin_sd.store.notes import COUNTS

REAL = SHIPPED.parent / "shared/real/Afr_penguin_2023_JARAinput.csv"
WIDE = "Year,Dyer Island,Stony Point\n2001,2088,111\n2002,2145,NA\n2003,1929,123\n"
DYER = Counts("Dyer Island", CountKind.PAIRS, ((2001, 2088), (2002, 2145), (2003, 1929)))
STONY = Counts("Stony Point", CountKind.PAIRS, ((2001, 111), (2003, 123)))
LONG_ROWS = "Dyer Island,2003,1929\ndyer  island,2001,2088\nDyer Island,2002,2145\nStony Point,2001,111\n"
LONG_ROWS += "Stony Point,2002,-\nStony Point,2003,123\n"


def read(text, kind=None):
    return read_counts(text.encode(), "counts.csv", Answers(kind=kind))


@pytest.mark.parametrize(
    "text",
    [
        WIDE,
        "Season,Dyer Island (pairs),Stony Point nests,Total,Notes\n2001/02,2088,111,2199,wet\n2002/03,2145,,2145,\n"
        "2003/04,1929,123,2052,",
        f"colony,year,pairs\n{LONG_ROWS}",
        f"Island,Year,Count\n{LONG_ROWS}",
        "site,year,count,type\n" + LONG_ROWS.replace("\n", ",Breeding pairs\n"),
    ],
)
def test_long_and_wide_are_the_same_counts(text):
    assert read(text).series == (DYER, STONY)


def test_a_kind_that_is_not_stated_is_assumed_aloud():
    assert read(WIDE).kind_is_assumed
    assert "taken as breeding pairs" in read(WIDE).notices[0]
    told = read(WIDE, CountKind.MOULT)
    assert (told.series[0].kind, told.notices) == (CountKind.MOULT, ())


def test_a_file_may_hold_both_kinds(problems):
    both = read("year,moulting_adults,pairs\n2001,300,100\n2002,330,\n")
    assert both.choose().by_year == ((2001, 100),)
    assert both.choose("Mine", CountKind.MOULT) == Counts("Mine", CountKind.MOULT, ((2001, 300), (2002, 330)))
    assert "and not moulting adults" in problems(read("year,pairs\n2001,1").choose, None, CountKind.MOULT)[0]


def test_a_count_under_one_is_none():
    found = read(WIDE.replace("123", "0.1"))
    assert found.choose("Stony Point").by_year == ((2001, 111), (2003, 0))
    assert "a count under 1 is read as none: Stony Point in 2003" in found.notices[0]


def test_a_slip_in_a_name_is_pointed_out():
    found = read(f"colony,year,pairs\n{LONG_ROWS}Dyer Islnd,2004,2216\n")
    assert found.notices == ('counts.csv: "Dyer Island" and "Dyer Islnd" are read as two colonies.',)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (WIDE + "2999,5,5", "row 5, column A (Year) is of 2999"),
        ("date,nests\n2019-05-01,100\n2202-05-01,80", "row 3, column A (date) is of 2202"),
        ("site,2018,2191,2020\nDyer,5,6,7", "row 2, column C (2191) is of 2191"),
        ("site,2019,2020,2999\nDyer,5,6,7", 'row 1, column D is "2999"'),
    ],
)
def test_a_leap_to_a_year_still_to_come_is_refused(text, told, problems):
    (problem,) = problems(read, text)
    assert told in problem


def test_a_mistyped_year_stops_only_its_own_colony(problems):
    content = f"colony,year,pairs\n{LONG_ROWS}Stony Point,2999,5".encode()
    assert read_counts(content, "counts.csv", colony="Dyer").series == (DYER,)
    assert "is of 2999" in problems(read_counts, content, "counts.csv", Answers(), "Stony")[0]


@pytest.mark.parametrize(
    ("years", "doubted"),
    [((1919, 2018, 2020), "is of 1919"), (range(2010, 2190), "is of 2189"), ((1956, 1979, 2020), None)],
)
def test_a_year_far_back_and_counts_that_run_on_ahead_are_read_with_a_warning(years, doubted):
    found = read("year,pairs\n" + "".join(f"{year},50\n" for year in years))
    assert found.choose().years.tolist() == list(years)
    assert [doubted in notice for notice in found.notices] == [True] * bool(doubted)


@pytest.mark.parametrize("heading", ["Change", "% change", "Annual growth (%)"])
def test_a_column_of_change_is_no_colony(heading):
    assert read(f"year,Dyer,Bird,{heading}\n2019,100,50,3\n2020,90,57,-2").colonies == ["Dyer", "Bird"]


def test_a_colony_is_chosen_by_any_clear_part_of_its_name(problems):
    found = read(WIDE)
    assert found.choose("dyer") == found.choose("DYER-ISLAND") == DYER
    assert "Choose one: Dyer Island, Stony Point" in problems(found.choose)[0]
    assert "Did you mean Stony Point?" in problems(found.choose, "Stoney Point")[0]
    assert "could be Dyer Island or Stony Point" in problems(found.choose, "y")[0]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (WIDE + "2002/03,1,1\n", "row 5, column A (Year) has 2002 twice"),
        (
            f"colony,year,pairs\n{LONG_ROWS}Stony Point,2001,5",
            "row 8, column B (year) has 2001 twice for Stony Point",
        ),
        (f"colony,year,pairs\n{LONG_ROWS},2005,5", "row 8, column A (colony) is empty"),
        (WIDE.replace("111", "-111"), 'row 2, column C (Stony Point) is "-111", but cannot be negative'),
        (WIDE.replace("Stony Point", "").replace("NA", "").replace(",123", ","), "row 2, column C"),
        (
            "year,kind,count\n2001,eggs,5",
            'column B (kind) is "eggs", but must be pairs, moult or individuals',
        ),
        ("year\n2001\n", "has no column pairs, moulting_adults or count"),
        ("year,colony,chicks\n2001,Dyer,5", "has no column pairs, moulting_adults or count"),
        ("year,pairs\n2001,NA\n", "has no counts under its header"),
    ],
)
def test_one_mistake_is_one_problem(text, told, problems):
    (problem,) = problems(read, text)
    assert told in problem


def test_the_shipped_counts_load_as_a_users_would():
    (moult,) = load_counts(dataset_path("robben_moult_counts")).series
    assert (moult.colony, moult.kind, moult.by_year[0]) == (UNNAMED_COLONY, CountKind.MOULT, (1988, 3466))
    assert load_counts(dataset_path("robben_nest_counts")).choose().by_year[-1] == (2011, 1817)


@pytest.mark.skipif(not REAL.exists(), reason="The published file of 26 colonies is not here.")
def test_the_published_file_of_26_colonies_loads_as_it_is():
    found = load_counts(REAL)
    robben = dict(found.choose("Robben Island").by_year)
    assert len(found.colonies) == 26
    assert (robben[1979], robben[2004], robben[2023], 2020 in robben) == (0, 7798, 931, False)


def test_kept_counts_of_version_1_open():
    stored = json.loads((SHIPPED / "tests/samples/kept_counts_v1.json").read_text(encoding="utf-8"))
    assert COUNTS.decode(stored).series == (DYER, STONY)
    assert COUNTS.decode(COUNTS.encode(read(WIDE))).series == (DYER, STONY)


@pytest.mark.parametrize("by_year", [[], [[2001, -1]], [[1, 5]], [[2001, "NaN"]], "text", None])
def test_damaged_kept_counts_are_none(by_year):
    stored = COUNTS.encode(read(WIDE))
    stored["series"][0]["by_year"] = by_year
    assert COUNTS.decode(stored) is None
