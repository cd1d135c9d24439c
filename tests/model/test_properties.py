"""What must hold for every valid scenario."""

import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings

from penguin_sd import Scenario, simulate
from penguin_sd.model.declaration import Kind
from penguin_sd.model.evidence import can_show
from penguin_sd.model.food import FoodTable, FoodYear
from penguin_sd.model.parameters import PARAMETERS, PRESSURES, only_pressures
from penguin_sd.model.replay import COLUMNS, NET_CHANGE, Replay
from penguin_sd.model.simulation import OUTPUTS
from tests.model.strategies import scenarios

EVERYTHING_ON = Scenario(
    changes={**only_pressures(*PRESSURES), "artificial_nests.enabled": True, "run.runs": 20}
    | {"ceiling.enabled": True, "colony_loss.enabled": True}
)


def assert_sound(scenario):
    results = simulate(scenario)
    for output in OUTPUTS:
        values = results.array(output)
        if not can_show(scenario, output):
            values = values[~np.isnan(values)]  # A catch that is not known.
        assert np.isfinite(values).all() and (values >= 0).all(), output
    json.dumps(results.summary(), allow_nan=False)
    replay = results.replay(3)
    assert np.array_equal(replay.columns["adults"][::12], results.array()[:, 3])
    for name, values in replay.columns.items():
        assert np.isfinite(values).all(), name
        lowest = {"index": -1 - 1e-12, NET_CHANGE: -np.inf}.get(COLUMNS[name].unit, 0)
        assert (values >= lowest).all(), name
    assert all(event.sentence for event in replay.events)


def assert_conserved(replay):
    month = replay.columns
    older = month["never_oiled_birds"] + month["oiled_birds"]
    net = month["unexplained_change"] + month["closure_change"]
    for stock, gains, losses in (
        (month["eggs"], month["eggs_laid"], month["eggs_lost"] + month["eggs_hatched"]),
        (month["chicks"], month["eggs_hatched"], month["chicks_lost"] + month["chicks_fledged"]),
        (
            month["first_year"],
            month["chicks_fledged"] + month["hand_reared"],
            month["first_year_deaths"] + month["turning_one"],
        ),
        (older, month["turning_one"] + month["immigrants"], month["deaths"] + month["emigrants"] - net),
    ):
        np.testing.assert_allclose(stock[1:] + losses, stock[:-1] + gains, rtol=1e-12, atol=1e-250)


def test_birds_are_conserved_each_month():
    scenario = EVERYTHING_ON.with_values(
        {"colony.immigrants_per_year": 50, "catastrophic_oil.spills": [(1990, 12)]}
    )
    assert_conserved(Replay(scenario, 5))


@settings(max_examples=120)
@given(scenarios())
def test_any_valid_scenario_is_finite_and_conserves_birds(scenario):
    assert_sound(scenario)
    assert_conserved(Replay(scenario))


@settings(max_examples=30)
@given(scenarios())
def test_any_scenario_survives_being_stored(scenario):
    assert Scenario.from_dict(json.loads(json.dumps(scenario.to_dict()))) == scenario
    assert pickle.loads(pickle.dumps(scenario)).fingerprint == scenario.fingerprint


def ends_of(parameter):
    valid = parameter.valid
    yield math.nextafter(valid.low, valid.high) if valid.excludes_low else valid.low
    yield math.nextafter(valid.high, valid.low) if valid.excludes_high else valid.high


@pytest.mark.parametrize(
    "key",
    [key for key, declared in PARAMETERS.items() if declared.kind is Kind.NUMBER and "two_egg" not in key],
)
def test_every_number_is_sound_at_both_ends_of_its_range(key):
    for end in ends_of(PARAMETERS[key]):
        assert_sound(EVERYTHING_ON.with_values({key: end, "run.years": 6}))


def test_the_fastest_growth_stays_finite_for_500_years():
    best = {
        key: list(ends_of(declared))[1]
        for key, declared in PARAMETERS.items()
        if declared.section in ("colony", "survival", "breeding") and declared.kind is Kind.NUMBER
        if not key.endswith("_sd")
    }
    early = {"breeding.laying_schedule": [1] + [0] * 11, "density.enabled": False}
    for eggs in (best["survival.egg"], 0.5):
        assert_sound(
            Scenario(
                changes=best
                | early
                | only_pressures("unexplained")
                | {"unexplained.trend": 1, "unexplained.swing_sd": 2}
                | {"survival.egg": eggs, "run.years": 500, "run.runs": 5}
            )
        )


def test_an_empty_colony_stays_empty():
    scenario = EVERYTHING_ON.with_values({"colony.initial_adults": 0})
    assert_sound(scenario)
    assert not simulate(scenario).array().any()
    assert simulate(scenario).p_collapse == 1


@pytest.mark.parametrize("tonnes", [(0, 0, 0), (5, 5, 5), (0, 0, 1e10)])
def test_a_sea_with_no_fish_or_no_variation_is_sound(tonnes):
    years = tuple(FoodYear(2000 + index, *[each] * 5) for index, each in enumerate(tonnes))
    assert_sound(EVERYTHING_ON.with_food(FoodTable(years, may_is_local=True)))


def test_no_fish_is_famine():
    replay = Replay(Scenario(changes={"food.zone1_scale": 0, "food.zone2_scale": 0}))
    for index in ("zone1", "adult", "immature", "breeding"):
        assert (replay[f"{index}_food_index"][12:] == -1).all()


@pytest.mark.parametrize("key", [key for key, declared in PARAMETERS.items() if declared.acts_by_year])
def test_every_yearly_number_acts_and_never_on_the_past(key):
    declared = PARAMETERS[key]
    eventful = EVERYTHING_ON.with_values(
        {
            "run.runs": 200,
            "run.years": 12,
            "management.predator_control": 0.5,
            "density.very_low_adults": 1800,
            "density.low_adults": 2400,
            "density.carrying_capacity": 2600,
            # Sardine would hide food's effect on adults, and its published surveys the tonnes that are given.
            "sardine.enabled": key.startswith("sardine."),
            "sardine.published": False,
        }
    )
    usual = eventful[key]
    other = {"breeding.two_egg_share_max": 1, "ceiling.arrivals_counted": 100}.get(
        key, declared.slider.low if usual > declared.slider.low else 0.2
    )
    before = simulate(eventful).array("pairs")
    after = simulate(eventful.with_value_from(key, 1992, other)).array("pairs")
    assert np.array_equal(before[:4], after[:4])
    assert not np.array_equal(before, after)


def test_emigration_brings_no_immigrants_to_a_lost_colony():
    changes = {"colony.initial_adults": 0, "colony.immigrants_per_year": {1991: 100}, "run.years": 6}
    replay = Replay(Scenario(changes=changes | {"colony_loss.enabled": True, "emigration.enabled": True}))
    assert not replay.columns["never_oiled_birds"].any()
