from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from penguin_sd import Scenario, load_scenario, simulate
from penguin_sd.analysis.drivers import find_drivers
from penguin_sd.model.parameters import PRESSURES, only_pressures
from penguin_sd.reports.analyses import drivers_method
from penguin_sd.words import estimate
from tests.reading import figures

SMALL = Scenario(changes={"run.runs": 32})


def mean_with(scenario, *pressures, fishing=True):
    changes = only_pressures(*pressures) | {"food.catch_scale": float(fishing)}
    return simulate(scenario.with_values(changes), keep=()).final_adults.mean()


def values(found):
    return {driver.key: driver.adults for driver in found.drivers}


@pytest.fixture(scope="module")
def baseline():
    return find_drivers(SMALL)


def test_the_start_the_drift_and_the_nine_drivers_add_up_to_the_final_colony(baseline):
    assert set(values(baseline)) == {*PRESSURES[:8], "fishing"}
    assert baseline.drift == pytest.approx(mean_with(SMALL) - 3500)
    total = baseline.start + baseline.drift + sum(values(baseline).values())
    assert total == pytest.approx(simulate(SMALL).final_adults.mean(), rel=1e-10)


def test_good_and_bad_years_count_with_the_base_rates_and_never_as_a_cause(baseline):
    usual = {driver.key for driver in baseline.drivers} - {driver.key for driver in baseline.causes}
    assert usual == {"food", "sharks", "land_predators"}
    assert all(driver.adults < 0 for driver in baseline.causes)
    costs = sum(driver.adults for driver in baseline.causes)
    assert baseline.start + baseline.usual + costs == pytest.approx(baseline.final)


def test_the_one_sentence_gives_the_colony_and_its_costliest_pressure(baseline):
    oil = baseline.causes[0]
    assert (oil.key, baseline.sentence.count(".")) == ("chronic_oil", 1)
    assert oil.label.lower() in baseline.sentence
    assert figures(baseline.sentence) == [
        "3,500",
        "1988",
        estimate(baseline.final),
        "2008",
        estimate(-oil.adults),
    ]


def test_sardine_costs_most_in_the_crash_and_food_gets_no_credit_for_adults():
    crash = load_scenario("sardine_crash").with_values(
        {"run.runs": 32, **only_pressures("sardine", "food", "chronic_oil")}
    )
    found = find_drivers(crash)
    sardine, oil, *_ = found.causes
    assert (sardine.key, oil.key) == ("sardine", "chronic_oil")
    assert sardine.adults < 5 * oil.adults
    assert found.final == pytest.approx(simulate(crash).final_adults.mean())
    assert values(find_drivers(crash.with_values({"food.adult_multiplier": 0.3}))) == values(found)


def test_a_pressure_away_from_its_average_is_more_than_swings():
    changes = {"sharks.mean_abundance": 0.3, "food.zone2_scale": 0.5, "management.predator_control": 1}
    found = find_drivers(SMALL.with_values(only_pressures("sharks", "food", "land_predators") | changes))
    assert not any(driver.only_swings for driver in found.drivers)


def test_a_fitted_colony_shows_its_unexplained_part_and_ends_near_its_middle_future():
    colony = load_scenario("st_croix").with_values({"run.runs": 480, **only_pressures("food", "unexplained")})
    found, finals = find_drivers(colony), simulate(colony).final_adults
    assert values(found)["unexplained"] < 0
    assert found.final == pytest.approx(np.median(finals), rel=0.25)
    assert finals.mean() > 2 * found.final
    factors = finals / simulate(colony.with_values({"unexplained.enabled": False})).final_adults
    low, high = found.unexplained_range
    assert ((factors > low) & (factors < high)).mean() == pytest.approx(0.9)
    cost = estimate(-values(found)["unexplained"])
    assert figures(found.sentence)[4] == cost
    assert figures(drivers_method(found))[-2:] == [estimate(1 / low), f"{high:.1f}"]


def test_the_values_are_the_average_over_every_order():
    pressures = ("sharks", "chronic_oil", "food")
    expected = dict.fromkeys([*pressures, "fishing"], 0.0)
    for order in permutations(pressures):
        for place, pressure in enumerate(order):
            before, after = mean_with(SMALL, *order[:place]), mean_with(SMALL, *order[: place + 1])
            if pressure == "food":
                unfished = mean_with(SMALL, *order[: place + 1], fishing=False)
                expected["fishing"] += (after - unfished) / 6
                after = unfished
            expected[pressure] += (after - before) / 6
    assert values(find_drivers(SMALL.with_values(only_pressures(*pressures)))) == pytest.approx(expected)


def test_with_food_alone_fishing_costs_all_that_a_closure_gains():
    open_sea = SMALL.with_values(only_pressures("food"))
    closed = open_sea.with_values({"management.island_closure": 1})
    gain = np.mean(simulate(closed).final_adults - simulate(open_sea).final_adults)
    fishing = find_drivers(open_sea).drivers[0]
    assert (fishing.key, -fishing.adults, fishing.gain_if_removed) == ("fishing", *[pytest.approx(gain)] * 2)
    assert values(find_drivers(closed))["fishing"] == pytest.approx(0, abs=1e-9)


def test_sampled_orders_come_close_to_all_orders(baseline, monkeypatch):
    monkeypatch.setattr("penguin_sd.analysis.drivers.MOST_EXACT", 0)
    sampled = find_drivers(SMALL)
    assert not sampled.exact
    # Closer than the luck of the futures themselves.
    for driver in baseline.drivers:
        assert driver.low < values(sampled)[driver.key] < driver.high


def test_further_pressures_count_when_they_are_on():
    scenario = SMALL.with_values(only_pressures(*PRESSURES))
    found = find_drivers(scenario)
    assert values(found)["emigration"] < 0
    assert len(found.drivers) == len(PRESSURES) + 1
    assert found.start + found.drift + sum(values(found).values()) == pytest.approx(found.final)


def test_with_no_pressures_there_is_only_drift():
    found = find_drivers(Scenario(changes={"run.random": False, **only_pressures()}))
    assert (found.drivers, round(found.final, 3)) == ((), 3373.079)
    assert figures(found.sentence) == ["3,500", "1988", "3,400", "2008"]


def test_a_single_future_is_not_called_an_average_and_plenty_of_food_is_a_cause():
    plenty = only_pressures("food") | {"food.zone2_scale": 3, "run.runs": 1}
    found = find_drivers(SMALL.with_values(plenty))
    assert "average" not in found.sentence
    assert "average" in replace(found, scenario=SMALL).sentence
    assert (found.causes[-1].key, found.causes[-1].adults > 0) == ("food", True)
