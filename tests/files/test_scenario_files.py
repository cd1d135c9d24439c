"""Scenario files as people save them, and the frozen sample of every stored format."""

from pathlib import Path

import pytest

from penguin_sd import InputError, Scenario, load_scenario
from penguin_sd.files.load import load_scenarios, read_scenarios
from penguin_sd.files.scenario_toml import parse_settings, ready_names, scenario_toml
from penguin_sd.model.food import FoodTable, FoodYear

SAMPLES = Path(__file__).parent.parent / "samples"
TEXT = (SAMPLES / "scenario_v1.toml").read_text(encoding="utf-8")
SAMPLE = Scenario(
    "Dassen – Süd",
    "One of every kind of value.",
    {
        "management.island_closure": {1995: 1, 1998: 0.25},
        "management.oiling_control": 0.5,
        "colony.name": "Dassen Island",
        "colony.initial_adults": 12500.5,
        "survival.adult": 0.8512345678901234,
        "catastrophic_oil.random": False,
        "catastrophic_oil.spills": [(2000, 6, 0.7)],
        "heat.monthly_weights": [1, 1, 0.5, 0, 0, 0, 0, 0, 0, 0, 0.5, 1],
        "food.sampling": "one_sample",
        "food.zone1_lookup": [-1, 0, 0.5, 0.75, 1],
        "seals.enabled": True,
        "run.years": 15,
        "run.runs": 64,
        "run.seed": 999_999_999_999_999,
    },
    FoodTable(
        (
            FoodYear(2001, 1e5, 9e5),
            FoodYear(2002, 2e5, 8e5, 5000, 12000, 9000.123456789012),
            FoodYear(2003, 3e5, 1.7e6, 7000, 21000, (0, 0, 100, 900, 2000, 2500, 1500, 800, 200, 0, 0, 0)),
        ),
        may_is_local=True,
    ),
)


@pytest.mark.parametrize(
    "name", ["scenario_v1.toml", "control_workbook_v1.xlsx", "comparison_workbook_v1.xlsx"]
)
def test_each_frozen_sample_opens_whole(name):
    notices = []
    first, *others = load_scenarios(SAMPLES / name, notices.append)
    assert (first, first.food.source, notices) == (SAMPLE, "Made up for this sample", [])
    assert [other.name for other in others] == ["All three levers"] * name.startswith("comparison")


@pytest.mark.parametrize("scenario", [SAMPLE, *map(load_scenario, ready_names())], ids=lambda each: each.name)
def test_a_written_scenario_reads_back(scenario):
    assert read_scenarios(scenario_toml(scenario).encode(), "saved.toml") == [scenario]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_each_of_notepads_encodings_loads_and_a_guess_is_told(encoding):
    notices = []
    content = TEXT.replace("\n", "\r\n").encode(encoding)
    assert read_scenarios(content, "saved.toml.txt", notices.append) == [SAMPLE]
    assert len(notices) == (encoding == "cp1252")


def test_no_break_spaces_from_a_web_page_are_spaces():
    assert read_scenarios(TEXT.replace(" = ", "\xa0=\xa0").encode(), "pasted.toml") == [SAMPLE]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("format_version = 2", "format_version is 2.*Update Penguin SD"),
        ('format_version = "1"', "no quotes"),
        ("[survival]\nadult = 0,85\n", "line 2.*adult = 0,85.*decimal point"),
        ("[survival]\nadult = 85%", "0.85 for 85%"),
        ("name = “Closure”", "straight quotes"),
        ('name = "Closure', "The line reads 'name = \"Closure"),
        ("[survival]\nadlut = 0.8", "Did you mean survival.adult"),
        ("[survival]\nadult = nan", "survival.adult is nan, but must be a number above 0 and below 1"),
        ("a = " + "[" * 5000, "not valid TOML"),
    ],
    ids=lambda text: text[:24],
)
def test_a_faulty_file_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=f"^bad.toml.*{message}"):
        read_scenarios(text.encode(), "bad.toml")


def test_an_old_xls_is_named_as_such():
    with pytest.raises(InputError, match=r"old Excel file \(\.xls\).*save it as \.xlsx"):
        read_scenarios(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "old.xls")


def test_one_scenario_of_a_comparison_is_picked_by_its_name():
    path = SAMPLES / "comparison_workbook_v1.xlsx"
    assert load_scenario(path, "Dassen – Süd") == SAMPLE
    for name in (None, "Dassen"):
        with pytest.raises(InputError, match="'Dassen – Süd', 'All three levers'"):
            load_scenario(path, name)


def test_settings_are_toml_or_bare_words():
    settings = ["food.sampling=historical", "colony.name=2024", " management.island_closure = {1995=1}"]
    assert parse_settings(settings) == {
        "food.sampling": "historical",
        "colony.name": "2024",
        "management.island_closure": {1995: 1},
    }
