"""A program written against release 1.0 keeps working. Never edit release_1_0.json: `surface.py` recorded it."""

import json
from pathlib import Path

import pytest

from penguin_sd.model.parameters import PARAMETERS
from tests.promises import surface

RELEASE = json.loads(Path(__file__).with_name("release_1_0.json").read_text(encoding="utf-8"))


def lost(then, now):
    return sorted(set(then) - set(now))


def test_every_name_attribute_argument_and_column_stays_and_no_argument_is_newly_required():
    today = surface.python_interface()
    assert lost(RELEASE["python"], today["python"]) == []
    newly_required = lost(today["required"], RELEASE["required"])
    assert [fact for fact in newly_required if fact.split(":")[0] in RELEASE["python"]] == []


def test_every_command_and_flag_stays():
    assert lost(RELEASE["commands"], surface.commands()) == []


def test_every_parameter_key_stays():
    assert lost(RELEASE["parameters"], PARAMETERS) == []


def test_every_page_keeps_its_address():
    assert lost(RELEASE["pages"], surface.page_addresses()) == []


@pytest.mark.parametrize("line", RELEASE["json"])
def test_every_json_key_stays(line):
    assert lost(RELEASE["json"][line], surface.json_keys(line)) == []


@pytest.mark.parametrize("line", RELEASE["csv"])
def test_every_csv_column_stays_in_its_place(line):
    columns = RELEASE["csv"][line]
    assert surface.csv_columns(line)[: len(columns)] == columns


@pytest.mark.parametrize("name", RELEASE["scenarios"])
def test_a_ready_scenario_gives_the_same_numbers(name):
    today = surface.scenario_numbers(name)
    for label, numbers in RELEASE["scenarios"][name].items():
        assert today[label] == pytest.approx(numbers, rel=1e-9, abs=1e-9), label
