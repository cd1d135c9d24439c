import math
from dataclasses import FrozenInstanceError

import numpy as np
import pytest

from penguin_sd import InputError, Scenario, simulate
from penguin_sd.datasets import dataset_rows
from penguin_sd.model.declaration import Basis, Kind
from penguin_sd.model.parameters import LEVERS, PARAMETERS
from penguin_sd.model.validation import validated


@pytest.mark.parametrize(
    ("key", "value", "said"),
    [
        ("survival.adlt", 0.8, ["survival.adlt", "Did you mean survival.adult?"]),
        ("island_closure", 1, ["Did you mean management.island_closure?"]),
        ("survival.adult", 1, ["survival.adult is 1,", "above 0 and below 1"]),
        ("survival.adult", 88, ["For 88%, write 0.88"]),
        ("survival.adult", math.nan, ["survival.adult is nan"]),
        ("survival.adult", "high", ["'high'", "a number"]),
        ("survival.adult", True, ["is true"]),
        ("survival.adult", {1995: 2}, ["survival.adult in 1995 is 2"]),
        ("survival.adult", {"soon": 0.5}, ["the year 'soon'"]),
        ("survival.adult", {"1995": 0.5, 1995: 0.6}, ["1995 twice"]),
        ("colony.initial_adults", math.inf, ["is inf"]),
        ("colony.initial_adults", 10**400, ["over 60 digits"]),
        ("colony.initial_adults", {1995: 10}, ["cannot change by year"]),
        ("run.years", 501, ["run.years is 501", "from 1 to 500"]),
        ("run.years", 2.5, ["whole number"]),
        ("run.runs", 1_000_001, ["20,000,020 run-years", "limit is 20,000,000"]),
        ("sharks.enabled", 1, ["true or false"]),
        ("food.sampling", "random", ["resample, one_sample or historical"]),
        ("cold.monthly_weights", [1, 2], ["a list of 12 numbers"]),
        ("cold.monthly_weights", [1] * 11 + [-1], ["at December is -1"]),
        ("food.catch_monthly_shares", [0] * 12, ["0 in every month"]),
        ("breeding.laying_schedule", [0] * 11 + [1], ["in December", "after July"]),
        ("breeding.laying_schedule", [1, 1] + [0] * 10, ["adds up to 2"]),
        ("breeding.two_egg_share_min", {1999: 0.95}, ["0.95 in 1999", "two_egg_share_max"]),
        ("catastrophic_oil.spills", [{"year": 2000, "month": 13}], ["'month': 13", "from 1 to 12"]),
        ("catastrophic_oil.spills", [2000], ["holds a spill that is 2000"]),
    ],
)
def test_a_refusal_names_the_key_the_value_and_what_is_allowed(key, value, said):
    with pytest.raises(InputError) as refusal:
        Scenario(changes={key: value})
    for words in said:
        assert words in str(refusal.value)


def test_history_needs_its_years():
    with pytest.raises(InputError, match="1986 lacks catch_t"):
        Scenario(changes={"food.sampling": "historical", "run.start_year": 1986})


def test_a_scenario_cannot_be_changed_in_place():
    given = {"survival.adult": {1995: 0.8}}
    scenario = Scenario(changes=given)
    given["survival.adult"][1995] = 0.1
    assert scenario.value_in("survival.adult", 1995) == 0.8
    with pytest.raises(TypeError):
        scenario.changes["survival.adult"] = 0.5
    with pytest.raises(FrozenInstanceError):
        scenario.name = "Other"


def test_a_value_holds_until_the_next_and_the_default_before_the_first():
    scenario = Scenario(changes={"management.island_closure": {"1998": 0.5, "1995": 1}})
    assert [scenario.value_in("management.island_closure", year) for year in (1994, 1995, 1997, 2050)] == [
        0,
        1,
        1,
        0.5,
    ]


def test_a_schedule_from_before_the_start_is_a_constant():
    constant, scheduled = (
        simulate(Scenario(changes={"survival.adult": value})) for value in (0.8, {1950: 0.8})
    )
    assert np.array_equal(constant.array(), scheduled.array())


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"management.island_closure": {2030: 1}}, "changes in 2030, after the run"),
        ({"catastrophic_oil.spills": [(2008, 1)]}, "spill in 2008 is outside"),
        ({"food.sampling": "historical", "run.years": 23}, "ends in 2009"),
    ],
)
def test_warnings(changes, warning):
    [given] = Scenario(changes=changes).warnings
    assert warning in given


def test_a_span_that_ends_with_the_run_gets_no_warning():
    assert not Scenario(changes={"management.island_closure": {1988: 1, 2008: 0}}).warnings


def test_differences_are_in_words():
    changed = Scenario(
        changes={"management.island_closure": {1995: 1}, "sharks.enabled": False, "survival.egg": 0.648}
    )
    assert [(each.label, each.before, each.after) for each in changed.differences()] == [
        ("Island closure", "0%", "100% from 1995"),
        ("Sharks", "on", "off"),
    ]


@pytest.mark.parametrize("declared", PARAMETERS.values(), ids=PARAMETERS)
def test_a_declaration_is_whole(declared):
    assert validated(declared, declared.default) == declared.default
    assert declared.basis is Basis.SETTING or declared.source
    if declared.kind in (Kind.NUMBER, Kind.WHOLE):
        assert declared.slider.low in declared.valid and declared.slider.high in declared.valid
        assert declared.slider.low <= declared.default <= declared.slider.high
        assert not declared.caution(declared.default)


def test_sliders_reach_every_value_that_the_thesis_tested():
    for case in dataset_rows("published/thesis_sensitivity"):
        for key, value in (change.split("=") for change in case["changes"].split()):
            declared = PARAMETERS[key]
            assert declared.slider.low <= float(value) <= declared.slider.high
            assert float(value) in declared.tested


def test_a_value_beyond_the_evidence_is_marked():
    assert PARAMETERS["survival.adult"].caution(0.85) == ""
    assert PARAMETERS["survival.adult"].caution(0.95) == "Outside what has been observed (81% to 89%)."


def test_no_value_nearer_the_evidence_than_the_default_is_marked():
    first_year = PARAMETERS["survival.immature"]
    assert [bool(first_year.caution(share)) for share in (0.16, 0.3, 0.45, 0.5, 0.51, 0.52)] == [
        1,
        0,
        0,
        0,
        0,
        1,
    ]
    assert "51%" in first_year.caution(0.52)


@pytest.mark.parametrize("lever", LEVERS)
@pytest.mark.parametrize(
    "switch",
    ["food.enabled", "chronic_oil.enabled", "land_predators.enabled", "floods.enabled", "run.random"],
)
def test_a_lever_gets_a_warning_exactly_when_it_can_do_nothing(lever, switch):
    unhelped = Scenario(changes={switch: False, "run.runs": 4})
    helped = unhelped.with_values({lever: 1})
    is_idle = np.array_equal(simulate(helped).final_adults, simulate(unhelped).final_adults)
    assert ["does nothing here" in warning for warning in helped.warnings] == [True] * is_idle
    assert not unhelped.warnings


@pytest.mark.parametrize("first_run", [-1, 1.5, 10**30, "1"])
def test_a_first_run_that_no_future_has_is_refused(first_run):
    with pytest.raises(InputError, match="must be a whole number from 0"):
        simulate(first_run=first_run)


def test_one_of_a_thing_is_singular():
    assert [PARAMETERS["run.years"].show(years) for years in (1, 2)] == ["1 year", "2 years"]


@pytest.mark.parametrize(
    ("arguments", "named"),
    [({"food_table": "x.csv"}, "food_table is 'x.csv'"), ({"changes": ["survival.adult"]}, "changes is")],
)
def test_an_argument_of_the_wrong_kind_is_refused_at_once(arguments, named):
    with pytest.raises(InputError, match=named):
        Scenario(**arguments)


def test_a_scenario_holds_every_parameter():
    scenario = Scenario()
    assert "survival.adult" in scenario
    assert not any(key in scenario for key in ("survival.adlt", 0, ["survival.adult"]))
    assert list(scenario) == list(PARAMETERS)
    with pytest.raises(InputError, match="0 is not a parameter"):
        scenario[0]
