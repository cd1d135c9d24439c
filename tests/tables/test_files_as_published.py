"""Counts in the shapes in which they are published. inputs/ holds made-up files in those shapes."""

import gzip
import shlex
from datetime import date
from pathlib import Path

import pytest

from penguin_sd.analysis.calibration.counts import UNNAMED_COLONY, CountKind
from penguin_sd.cli import counts as counts_options
from penguin_sd.cli.counts import as_typed
from penguin_sd.datasets import dataset_path
from penguin_sd.files.counts_table import load_counts, read_counts
from penguin_sd.files.food_table import read_food
from penguin_sd.files.scenario_toml import read_scenario_toml
from penguin_sd.files.tables import opening
from penguin_sd.files.tables.cells import split_unit
from penguin_sd.files.tables.columns import NO_ANSWERS, Answers, Unsure
from tests.tables.steps import read_counts_file

INPUTS = Path(__file__).parent / "inputs"
NORTH = {"North Rock": {2010: 900, 2011: 883}}
BOTH = NORTH | {"Gull Bay": {2010: 400, 2011: 383}}
LONG = "North Rock,2010,900\nNorth Rock,2011,883\nGull Bay,2010,400\nGull Bay,2011,383\n"


def read(content, answers=NO_ANSWERS, colony=None):
    content = content.encode() if isinstance(content, str) else content
    return read_counts(content, "t.csv", answers, colony)


def counts(found):
    return {each.colony: dict(each.by_year) for each in found.series}


def values(found):
    return [count for each in found.series for _, count in each.by_year]


def told(found):
    return " ".join(found.notices)


@pytest.fixture
def suggested(problems, tmp_path):
    """The refusal of a file, and what each line of flags that it suggests reads, split as a shell would."""

    def tried(file, colony=None, **flags):
        if isinstance(file, str):
            (tmp_path / "t.csv").write_text(file, encoding="utf-8")
            file = tmp_path / "t.csv"
        problem, advice = problems(read_counts_file, file, colony=colony, **flags)
        results = {}
        for line in (each for each in advice.splitlines() if each.startswith(" ")):
            words = shlex.split(line)
            given = {}
            for flag, value in zip(words[::2], words[1::2], strict=True):
                given.setdefault(flag, []).append(value)
            flags = {
                flag[2:]: each if flag in ("--column", "--where") else each[0] for flag, each in given.items()
            }
            results[line.strip()] = counts(read_counts_file(file, colony, **flags))
        return problem, results

    return tried


def test_counts_in_thousands_are_multiplied():
    found = load_counts(INPUTS / "counts_in_thousands.csv")
    north = found.choose("North")
    assert (north.colony, north.kind, north.by_year[0]) == ("North Rock", CountKind.PAIRS, (2010, 31250))
    assert found.choose("Gull").by_year[-1] == (2015, 700)
    assert "multiplied by 1,000" in told(found)
    assert "Warning" not in told(found)


THOUSANDS = [
    *("(thousands)", "in thousands", "(thousand pairs)", "[Thousands of nests]", "(pairs, thousands)"),
    *("(x1000)", "x 1,000", "(×1 000)", "(x10^3)", "(10³)", "(×10³ pairs)", "(1e3)", "/1000", "(*1000)"),
    *("('000)", "(’000 pairs)", "(000s)", "(1000s)", "(1,000s of pairs)", "(1000 pairs)", "(1000)"),
    *("(thou. pairs)", "(thous.)", "（thousands of pairs）", "..thousands.of.pairs.", "(000's)"),
    *("(k)", "(k pairs)", "pairs_k", "pairs_thousands", "pairs_x1000", "pairs_1000s", "(in 1000)"),
]


@pytest.mark.parametrize("unit", THOUSANDS)
def test_thousands_are_known_in_each_spelling_and_layout(unit):
    assert counts(read(f"year\tNorth Rock {unit}\n2010\t0.9\n2011\t0.883\n")) == NORTH
    assert counts(read(f"site\t2010\t2011\nNorth Rock {unit}\t0.9\t0.883\n")) == NORTH
    heading = unit if "pairs_" in unit else f"count {unit}"
    assert values(read(f"year\t{heading}\n2010\t31.25\n2011\t29\n")) == [31250, 29000]


@pytest.mark.parametrize(
    "text",
    [
        "year,pairs (hundreds)\n2010,312.5\n",
        "year,pairs (millions)\n2010,0.03125\n",
        "year,pairs (tens of thousands)\n2010,3.125\n",
        "year,pairs (thousands)\n2010,31.250\n",
        "year,pairs\n,(thousands)\n2010,31.25\n",
        "year,PairsThousands\n2010,31.25\n",
        "year,pairs (K)\n2010,31.25\n",
        "year,North (thousand AON)\n2010,31.25\n",
        "year,count,kind\n2010,31.25,thousands of pairs\n",
        "Colony (thousands of pairs),2010,2011\nNorth,31.25,\n",
    ],
)
def test_a_multiple_holds_wherever_it_plainly_belongs(text):
    assert values(read(text)) == [31250]


@pytest.mark.parametrize(
    "name", ["Thousand Islands", "Plot 1000", "Site K", "Essex 100", "Plot (K)", "Area 10"]
)
def test_a_name_is_no_multiple(name):
    assert split_unit(name) == (name, 1)


@pytest.mark.parametrize("name", ["Ernest Rock", "Nest Island", "Moulting Bay", "Four Seasons"])
def test_a_name_keeps_the_words_that_are_also_kinds(name):
    assert read(f"year,{name} (pairs)\n2010,5\n").colonies == [name]


def test_a_multiple_that_stands_elsewhere_is_never_passed_over(problems):
    for text in ("Pairs in thousands\nyear,pairs\n2010,31.25\n", "year,pairs,unit\n2010,31.25,x1000\n"):
        assert "but no heading over the figures does" in problems(read, text)[0]
    assert "Warning: t.csv, row 3 says" in told(read("year,pairs\n2010,31\nNote: in thousands\n"))
    assert "has counts that are fractions, such as 31.25" in told(read("year,pairs\n2010,31.25\n"))
    assert "fractions" not in told(read("year,pairs\n2010,0.1\n2011,5\n"))


@pytest.mark.parametrize(
    "heading", ["North (10k pairs)", "pairs (M)", "North (log10)", "North (nests per ha)"]
)
def test_a_unit_that_is_not_understood_gets_a_warning(heading):
    assert "may name a unit" in told(read(f"year,{heading}\n2010,3\n"))


def test_a_number_that_spills_into_the_notes_is_refused(problems):
    assert "split in two" in problems(read, "year,pairs,notes\n2010,1,420\n2011,950\n")[0]


def test_tonnes_in_thousands_are_multiplied_too():
    clean = dataset_path("stand_in_food").read_bytes()
    catches = [
        read_food(clean.replace(b"catch_t", heading), "f.csv")[0].whole_years[0].catch_t
        for heading in (b"catch_t", b"catch ('000 t)", b"catch_kt")
    ]
    assert catches == [36263, 36263000, 36263000]


@pytest.mark.parametrize("name", ["year_and_season.csv", "year_and_season_clash.csv"])
def test_a_year_and_a_season_that_disagree_are_the_users_choice(name, problems):
    with pytest.raises(Unsure, match="the columns year and season disagree"):
        load_counts(INPUTS / name)
    assert "--column year=season" in problems(read_counts_file, INPUTS / name)[-1]
    assert read_counts_file(INPUTS / name, column=["year=season"]).series[0].by_year[1] == (2011, 480)


@pytest.mark.parametrize(
    "text",
    [
        "Season,Year,pairs\n2011/12,2012,5\n",
        "year,Breeding season,North\n2012,2011-12,5\n",
        "calendar_year,season,pairs\n2012,2011,5\n",
        "Year,Season (start year),pairs\n2012,2011,5\n",
        "Year,Austral summer,pairs\n2012,2011/12,5\n",
        "yr,moult_season,pairs\n2012,11/12,5\n",
    ],
)
def test_other_spellings_of_the_season_disagree_too(text):
    with pytest.raises(Unsure, match="disagree"):
        read(text)


def test_a_season_that_agrees_or_is_no_year_asks_nothing():
    assert values(read("year,season,pairs\n2011,2011/12,5\n2012,summer,6\n")) == [5, 6]


def test_unknown_headings_get_one_question(suggested):
    problem, results = suggested(INPUTS / "long_other_headings.csv")
    assert "Which column is which?" in problem
    assert list(results["--column colony=site_name --column count=bird_count"]) == list(BOTH)


@pytest.mark.parametrize(
    "header",
    ["Breeding place,year,Seen", "Name,Survey year,AON", "plaas,anno,aantal", "colony,year,total"],
)
def test_the_first_flags_suggested_read_a_long_table(header, suggested):
    assert next(iter(suggested(f"{header}\n{LONG}")[1].values())) == BOTH


def test_rows_that_repeat_a_year_are_told_apart_by_name(suggested):
    problem, results = suggested(INPUTS / "long_site_id.csv", "NR")
    assert "differ in column site_id (NR and GB)" in problem
    assert list(results) == ["--column colony=site_id", "--where site_id=NR"]
    assert results["--where site_id=NR"][UNNAMED_COLONY] == results["--column colony=site_id"]["NR"]
    problem, results = suggested(INPUTS / "two_species.csv")
    assert "Keep one" not in problem
    assert {flags: found["North Rock"][2010] for flags, found in results.items()} == {
        "--where species=penguin": 900,
        "--where species=cormorant": 400,
    }


@pytest.mark.parametrize("heading", ["species", "Common name", "site_id", "unit"])
def test_two_series_are_not_joined_because_their_years_differ(heading):
    with pytest.raises(Unsure, match=f"would mix rows that differ in column {heading}"):
        read(f"year,{heading},count\n2010,a,900\n2011,b,40\n")


def test_suggested_flags_are_quoted(suggested, monkeypatch):
    text = 'year,Bird\'s a=b,count\n2010,Cape $gannet,1\n2010,"the ""big"" one",2\n2010,King\'s gull,3\n'
    results = suggested(text)[1]
    assert [found[UNNAMED_COLONY][2010] for flags, found in results.items() if "--where" in flags] == [
        1,
        2,
        3,
    ]
    monkeypatch.setattr(counts_options.sys, "platform", "win32")
    assert [as_typed(each) for each in ("a=b", "a=King's gull", "a=$it's")] == [
        "a=b",
        '"a=King\'s gull"',
        "'a=$it''s'",
    ]


@pytest.mark.parametrize(
    "text", ["year,pairs\n2010,10\n2010,30\n2010,NA\n", "year,North\n2010,10\n2010,30\n"]
)
def test_repeats_are_combined_as_asked(text, suggested):
    results = {flags: [*found.values()] for flags, found in suggested(text)[1].items()}
    assert results == {
        f"--repeats {way}": [{2010: count}] for way, count in [("max", 30), ("mean", 20), ("sum", 40)]
    }


def test_filters_keep_any_value_of_one_heading_and_all_headings(suggested):
    text = "year,plot,how,count\n2010,1.0,Air,1\n2010,2,air,20\n2010,3,air,bad\n2010,1,ground,400\n"
    where = (("Plot", "1"), ("plot", "2"), ("how", "AIR"))
    found = read(text, Answers(where=where, repeats="sum"))
    assert values(found) == [21]
    assert "kept 2 of 4 rows" in told(found)
    for slip in ("how=grund", "hw=ground"):
        assert suggested(text, where=[slip])[1] == {"--where how=ground": {UNNAMED_COLONY: {2010: 400}}}


def test_a_filter_brings_a_large_table_under_the_limit(problems):
    text = "year,species,count\n2010,penguin,5\n" + "2010,gull,1\n" * 20_000
    assert "but the limit is 20,000" in problems(read, text)[0]
    assert values(read(text, Answers(where=(("species", "penguin"),)))) == [5]


def test_a_column_of_kinds_can_be_filtered_or_set_aside(suggested):
    assert [*suggested("year,type,count\n2010,nests,5\n2010,chicks,9\n")[1]] == ["--where type=nests"]
    assert [*suggested("year,type,count\n2010,aerial,5\n")[1]] == ["--column kind="]


@pytest.mark.parametrize(
    "text",
    [
        (INPUTS / "other_colony_fault.csv").read_text(),
        f"colony,year,pairs\n{LONG}Gull Bay,2012,-4\n",
        f"colony,year,pairs\n{LONG}Gull Bay,20x2,4\n",
        "year,North Rock,Gull Bay\n2010,900,c. 40\n2011,883,3\n",
        "site,2010,2011\nNorth Rock,900,883\nGull Bay,many,3\n",
    ],
)
def test_a_fault_at_another_colony_is_a_notice(text, problems):
    found = read(text, colony="north")
    assert (found.colonies, found.series[0].by_year[:2]) == (["North Rock"], ((2010, 900), (2011, 883)))
    assert "Gull Bay is left out" in told(found)
    assert problems(read, text) == problems(read, text, colony="Gull Bay")


def test_a_row_with_no_colony_may_be_the_wanted_ones(problems):
    assert "is empty" in problems(read, f"colony,year,pairs\n{LONG},2012,5\n", colony="North")[0]


@pytest.mark.parametrize(
    "text",
    [
        (INPUTS / "thousands_commas.csv").read_text(),
        "year\tpairs\n2010\t1,420\n2011\t950\n",
        'year,pairs\n2010,"1,420"\n2011,883.5\n',
        "year,pairs\n2010,1.420\n2011,1.310\n",
        "year;pairs\n2010;1.420\n2011;1.310\n",
        'year,North,South\n2010,"1,420",0.1\n',
    ],
)
def test_birds_are_whole(text):
    assert values(read(text))[0] == 1420
    assert "because birds are whole" in told(read(text))


@pytest.mark.parametrize(
    "text",
    ["year;pairs\n2010;12,333\n2011;14\n", "year,pairs\n2010,312.457\n", "year\tpairs\n2010\t900.000\n"],
)
def test_what_may_be_a_mean_is_not_multiplied_by_a_thousand(text, problems):
    assert "could be" in problems(read, text)[0]


def test_dated_counts_stand_under_their_years(xlsx, problems):
    assert load_counts(INPUTS / "dated_counts.csv").choose().by_year[:2] == ((2010, 900), (2011, 883))
    for text in (
        "Survey date,North Rock\n01/05/2010,900\n02/05/2011,883\n",
        "Date of count,North Rock\n2010-05-20 10:00,900\n2011-05-20 10:00,883\n",
        "date,North Rock\nMay 2010,900\n2011-05,883\n",
        xlsx([["Date", "North Rock"], [date(2010, 5, 1), 900], [date(2011, 5, 1), 883]]),
    ):
        assert counts(read(text)) == NORTH
    assert values(read("when,pairs\n3 May 2010,5\n", Answers((("year", "when"),)))) == [5]
    assert "Format the column as dates" in problems(read, "date,pairs\n40308,5\n40674,6\n")[0]


@pytest.mark.parametrize(
    "header",
    [
        *("Colony,2010,2011", ",2010,2011", "Name,X2010,X2011", "Site,2010/11,2011/12", "Year,2010,2011"),
        *("island,pairs_2010,pairs_2011", "Counts of 2010, 2011\ncolony,yr2010,yr2011"),
    ],
)
def test_years_may_run_across(header, xlsx):
    text = f"{header}\nNorth Rock,900,883\nGull Bay,400,383\nTotal,1300,1266\n"
    assert counts(read(text)) == counts(read(text.replace(",", ";"))) == BOTH
    rows = [
        [int(cell) if cell.isdecimal() else cell for cell in line.split(",")] for line in text.splitlines()
    ]
    assert counts(read(xlsx(About=[["Read me"]], Data=rows))) == BOTH


def test_years_across_with_gaps_and_further_columns(suggested, problems):
    gulls = load_counts(INPUTS / "years_across.csv").choose("Gull")
    assert dict(gulls.by_year) == {2010: 400, 2012: 380, 2013: 350, 2014: 355}
    assert counts(read("site,n2010,se2010,n2011,se2011\nNorth Rock,900,5,883,6\n")) == NORTH
    assert suggested("Lat,Name,2010,2011\n-33,North Rock,900,883\n")[1] == {"--column colony=Name": NORTH}
    assert values(read("Colony,1956,2010*,2012 (est)\nNorth,5,7,6\n")) == [5, 7, 6]
    assert "no header row" in problems(read, "2010,1900,1950\n2011,1880,1960\n")[0]


@pytest.mark.parametrize(
    "total",
    [
        "Total,,2566",
        "Total,2010,1300",
        "North Rock,Total,1783",
        "All colonies,2010,1300",
        "Gull Bay Total,,783",
    ],
)
def test_totals_are_left_out_when_the_first_column_is_text(total):
    found = read(f"colony,year,pairs\n{LONG}{total}\n")
    assert counts(found) == BOTH
    assert "left out as notes or totals: row 6" in told(found)


def test_a_total_is_no_colony_unless_it_is_asked_for():
    assert counts(read("year,North Rock,Total (pairs)\n2010,900,1\n2011,883,1\n")) == NORTH
    assert values(
        read(f"colony,year,pairs\n{LONG}Total,2010,1300", Answers(where=(("colony", "total"),)))
    ) == [1300]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Остров Беринга", "Медный"]),
        ("cp1251", ["Командоры", "Ионы"]),
        ("koi8_r", ["Остров Беринга"]),
        ("cp932", ["天売島", "ペンギン島"]),
        ("gbk", ["海驴岛", "大公岛"]),
        ("big5", ["馬祖列島"]),
        ("cp949", ["홍도", "칠발도"]),
        ("cp1252", ["Île aux Phoques", "Ísafjörður", "Røst"]),
    ],
)
def test_names_in_a_code_page_are_read_and_the_user_is_told(encoding, names):
    found = read(f"year,{','.join(names)}\n2010{',5' * len(names)}\n".encode(encoding))
    assert found.colonies == names
    assert "is not in UTF-8" in told(found)


def test_the_user_can_name_the_code_page():
    assert read("year,Łeba\n2010,5".encode("cp1250"), Answers(encoding="cp1250")).colonies == ["Łeba"]


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        (
            "counts.rds",
            (INPUTS / "counts.rds").read_bytes(),
            "is an R file. In R, export the table with write.csv",
        ),
        ("counts.csv", gzip.decompress((INPUTS / "counts.rds").read_bytes()), "is an R file"),
        ("counts.RData", gzip.compress(b"RDX3\nX\n"), "is an R file"),
        ("counts.csv.gz", gzip.compress(b"year,pairs"), "is compressed"),
        ("counts.sav", b"$FL2@(#) SPSS\2\0\0\0", "export its table as CSV"),
        ("counts.pdf", b"%PDF-1.7\n", "is a PDF"),
    ],
    ids=range(6),
)
def test_another_programs_file_is_named(name, content, said, problems):
    assert said in problems(read_counts, content, name)[0]


def test_the_limit_on_rows_above_the_header_is_named(problems):
    assert (
        "At most 99 rows may stand above" in problems(load_counts, INPUTS / "header_after_120_notes.csv")[0]
    )


@pytest.mark.parametrize(
    "line", ["{} = 1", "[{}]", "[[{}]]", "x = {{ {} = 1 }}"], ids=["key", "table", "array", "inline"]
)
@pytest.mark.parametrize("part", ["a", '"a"', " 'a' "])
def test_a_long_dotted_key_is_refused_unparsed(line, part, problems):
    text = line.format(".".join([part] * 2_000))
    assert "more than 16 parts" in problems(read_scenario_toml, text.encode(), "s.toml")[0]


def test_dots_in_a_text_are_no_key():
    dots = "a." * 40
    text = f'format_version = 1 # {dots}\ndescription = """"{dots}"""'
    assert read_scenario_toml(text.encode(), "s.toml").description == f'"{dots}'


def test_a_workbook_past_a_limit_is_refused_long_before_its_end(xlsx, problems, monkeypatch):
    rows = [[year, *[1] * 99] for year in range(1800, 2000)]
    cells_read = []
    monkeypatch.setattr(
        opening, "_cell", lambda stored, read=opening._cell: cells_read.append(1) or read(stored)
    )
    monkeypatch.setattr(opening, "_CELLS_BEFORE_WATCHING", 200)
    monkeypatch.setattr("penguin_sd.files.counts_layouts.MOST_COUNTS", 1000)
    content = xlsx(Counts=[["year", *(f"colony {number}" for number in range(99))], *rows])
    assert "more than 1,000 counts" in problems(read, content)[0]
    monkeypatch.setattr(opening, "MOST_CELLS", 19_000)
    assert "more than 19,000 cells" in problems(read, content, Answers(where=(("year", "1800"),)))[0]
    assert len(cells_read) < 6000
