import json
import warnings
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from penguin_sd.cli import app
from penguin_sd.files.fishery_tables import read_fishery_table
from penguin_sd.files.food_table import read_sardine
from penguin_sd.files.tables.columns import NO_ANSWERS, Answers, Unsure
from penguin_sd.fishery import regress_on_catches
from penguin_sd.fishery.moult import example_counts

INPUTS = Path(__file__).parent / "inputs"


def load(kind, name):
    return read_fishery_table(kind, (INPUTS / name).read_bytes(), name)


def read(kind, content, answers=NO_ANSWERS):
    content = content.encode() if isinstance(content, str) else content
    return read_fishery_table(kind, content, "t.csv", answers)[0].to_numpy().tolist()


def sightings(*tags):
    return "bird;year\n" + "".join(f"{tag};2001\n" for tag in tags)


def test_a_year_far_from_all_the_others_gets_a_warning():
    rows = b"\n2001,500000\n2002,600000\n2103,700000"
    assert "row 4, column A (year) is of 2103" in read_sardine(b"year,sardine" + rows, "t.csv")[1][0]
    counts = b"year,island,biomass_index,breeding_pairs" + rows.replace(b",", b",Robben,0.5,")
    assert "is of 2103" in read_fishery_table("islands", counts, "t.csv")[1][0]


def test_rounded_tags_are_refused_and_birds_are_counted(problems):
    (problem,) = problems(load, "tags", "tags_rounded_ids.csv")
    assert "a spreadsheet has rounded" in problem
    assert "read 200 birds, with 474 sightings" in load("tags", "tags_full_ids.csv")[1][0]


@pytest.mark.parametrize(
    "tags",
    [
        ["9E+14"],
        ["A1", "9,00001E+14"],
        ["9.00001e14"],
        ["900001000000000", "900002000000000"],
        ["9000010000000010", "9000010000000020", "9000010000000130"],
    ],
)
def test_other_spellings_of_a_rounded_tag(tags, problems, xlsx):
    assert "rounded" in problems(read, "tags", sightings(*tags))[0]
    assert "rounded" in problems(read, "tags", xlsx([["bird", "year"], [9.00001e14, 2001]]))[0]


def test_sightings_of_unread_bands_are_not_taken_for_one_bird():
    content = b"bird,year\nA1,2001\nn/a,2001\n?,2002\nn/a,2003\nA1,2003\n"
    table, notices = read_fishery_table("tags", content, "tags.csv")
    assert table.to_numpy().tolist() == [["A1", 2001], ["A1", 2003]]
    assert "3 sightings" in notices[-1]


def test_whole_tags_are_kept():
    tags = ["1E12", "1e+05", "007", "900001000000001", "9.00001000000002E+14"]
    assert [bird for bird, _ in read("tags", sightings(*tags))] == tags


@pytest.mark.parametrize("form", ["{}", "yr{}", "X{}", "Y_{}", "seen {}", "{}.0"])
def test_a_years_column_in_any_spelling(form):
    text = f"bird,{form.format(2001)},{form.format(2002)}\nA,1,1\nB,0,1\nTotal,1,2\n"
    assert read("tags", text) == [["A", 2001], ["A", 2002], ["B", 2002]]


def test_the_year_of_banding_is_a_birds_first(problems):
    assert len(load("tags", "tags_yr_columns.csv")[0]) == 6
    assert read("tags", "bird,mark_year,yr2001,yr2002\nA,1999,0,1\n") == [["A", 1999], ["A", 2002]]
    assert "was seen in 2001" in problems(read, "tags", "bird,banded,2001,2002\nA,2002,1,1\n")[0]


def test_day_numbers_get_one_message(problems):
    (problem,) = problems(load, "moult", "moult_serial_dates.csv")
    assert "Format the column as dates" in problem


@pytest.mark.parametrize("spelling", ["robbena", "Robben A", "ROBBEN_A"])
def test_a_series_is_one_however_it_is_spelt(spelling):
    clean = load("responses", "series_case_clean.csv")[0]
    text = (INPUTS / "series_case.csv").read_text().replace("robbena", spelling)
    assert read("responses", text) == clean.to_numpy().tolist()


def test_series_in_another_case_give_the_same_estimates_and_a_lone_value_no_warning():
    clean, slipped = (pd.read_csv(INPUTS / f"series_case{end}.csv") for end in ("_clean", ""))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        pd.testing.assert_frame_equal(
            regress_on_catches(slipped).regressions, regress_on_catches(clean).regressions
        )
        regress_on_catches(slipped.replace("robbena", "Another"))


def test_a_total_under_names_is_left_out():
    assert read("demography", "island,mu,survival\nA,0.9,0.7\nMean,0.9,0.7\nTotal,1,0.7\n") == [
        ["A", 0.9, 0.7]
    ]


def test_repeats_combine_the_counts_alone(problems):
    text = "year,adults,sardine_t\n2001,10,500\n2001,30,700\n"
    with pytest.raises(Unsure, match="2001 twice"):
        read("sardine", text)
    assert read("sardine", text, Answers(repeats="max")) == [[2001, 30, 700]]
    assert read("sardine", text, Answers(repeats="mean")) == [[2001, 20, 600]]
    assert read("sardine", text.replace("700", "500"), Answers(repeats="sum")) == [[2001, 40, 500]]
    assert "is no count" in problems(read, "sardine", text, Answers(repeats="sum"))[0]


def test_a_fishery_command_suggests_flags_that_give_the_clean_result(tmp_path):
    clean = example_counts()[["date", "adults"]].head(26)
    clean.to_csv(tmp_path / "clean.csv", index=False)
    both = pd.concat([clean.assign(site="North Rock"), clean.assign(site="Gull Bay", adults=1)])
    both.rename(columns={"date": "visited", "adults": "seen"}).to_csv(tmp_path / "both.csv", index=False)

    def run(name, *flags):
        return CliRunner().invoke(app, ["fishery", "moult", str(tmp_path / name), "--json", *flags])

    assert '--column date=visited --column count=seen --where "site=North Rock"' in str(
        run("both.csv").exception
    )
    flagged = run(
        "both.csv", "--column", "year=visited", "--column", "count=seen", "--where", "site=North Rock"
    )
    assert json.loads(flagged.stdout) == json.loads(run("clean.csv").stdout)


@pytest.mark.parametrize(
    "command", ["moult", "sardine-fit", "sardine-project", "islands-fit", "islands-project"]
)
def test_flags_with_no_counts_are_refused(command):
    assert "none were given" in str(
        CliRunner().invoke(app, ["fishery", command, "--repeats", "max"]).exception
    )
