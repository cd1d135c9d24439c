"""What luck a region's colonies share, and what is each one's own."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from penguin_sd import Region, Scenario, load_scenario, simulate, simulate_region
from penguin_sd.model.engine import run_kernel, untied
from penguin_sd.model.kernel.state import WORTH
from penguin_sd.region.region import distances_km
from penguin_sd.region.simulation import local_seed, own_weights, shared_luck, with_plan
from tests.region.regions import only, six

UNSHARED = {"shared_change.everywhere": 0, "shared_change.nearby": 0}


def correlations(region):
    """Colony × colony, as the settings declare them."""
    distances = distances_km([region.places.get(name) for name in region.names])
    nearby = region["shared_change.nearby"] * np.exp(-distances / region["shared_change.reach_km"])
    return np.where(np.eye(len(distances)), 1, region["shared_change.everywhere"] + nearby)


def copies(scenario, count=2, **values):
    return [scenario.with_values({"colony.name": f"Colony {index}", **values}) for index in range(count)]


def test_with_no_movement_a_colony_equals_its_own_run_with_the_same_draws():
    # Where the fish are alike in every year, no regional draw is left, and the local seed gives all the luck.
    values = {"movement.share": 0, "food.enabled": False, "management.oiling_control": 1}
    region = six(UNSHARED | values | {"evidence.oiling_basis": "thesis"})
    results = simulate_region(region)
    for name, colony in zip(region.names, region.colonies, strict=True):
        alone = colony.with_values({"run.seed": local_seed(1, name)})
        assert np.array_equal(results.colony(name), simulate(alone).array("pairs"))
        assert np.array_equal(results.nothing.colony(name, "adults"), simulate(alone.doing_nothing()).array())


def test_colonies_with_food_tables_of_their_own_each_read_theirs():
    food = Scenario().food
    shorter = replace(food, years=food.years[:12])
    colonies = copies(Scenario(), **{"run.runs": 50})
    colonies[0] = colonies[0].with_food(shorter)
    together = run_kernel(colonies, ["adults"], ties=untied([1, 1], 20), first_run=0, runs=50).yearly
    assert not np.array_equal(*together)
    for colony, adults in zip(colonies, together, strict=True):
        assert np.array_equal(adults, simulate(colony).array())


def test_adding_or_reordering_colonies_changes_no_other_colonys_futures():
    region = six({"movement.share": 0, "management.island_closure": 1})
    whole = simulate_region(region)
    for names in (["dyer"], ["bird", "robben", "dyer"], region.names[::-1]):
        part = simulate_region(only(region, *names))
        assert all(np.array_equal(part.colony(name), whole.colony(name)) for name in names)


def test_the_order_changes_no_bit_when_birds_move_either():
    region = six({"management.artificial_nests": 1})
    assert np.array_equal(
        simulate_region(region).total(), simulate_region(only(region, *region.names[::-1])).total()
    )


def test_more_runs_more_years_and_an_executor_change_no_future():
    values = {"dyer:management.predator_control": 1}
    small = simulate_region(six(values, runs=70, years=8)).total()
    with ThreadPoolExecutor(2) as executor:
        large = simulate_region(six(values, runs=700), executor=executor).total()
    assert np.array_equal(small, large[:9, :70])


def test_floods_and_spills_are_local_while_the_fish_and_each_actions_worth_are_regional():
    regional = ["food_row", *WORTH]
    local = [
        "adults_in_chronic_oil",
        "floods",
        "cold_spells",
        "breeding_proportion",
        "size_luck",
        "count_luck",
    ]
    for basis in ({}, {"evidence.closure_basis": "maram", "evidence.predator_basis": "cats"}):
        colonies = copies(load_scenario("dyer").with_values(basis))
        drawn = run_kernel(colonies, regional + local, ties=untied([5, 6], 20), first_run=0, runs=200).yearly
        one, other = drawn.reshape(2, -1, 21, 200)
        assert [np.array_equal(*pair) for pair in zip(one, other, strict=True)] == [
            name in regional for name in regional + local
        ]


def test_two_colonies_on_one_seed_no_longer_have_the_same_futures():
    results = simulate_region(Region(copies(Scenario(), **{"food.enabled": False})))
    assert abs(np.corrcoef([results.colony(name)[-1] for name in results.region.names])[0, 1]) < 0.1


def test_shared_luck_is_standard_normal_at_each_colony_and_correlates_as_declared():
    """For places that coincide, lie at the poles, straddle the date line, or are missing."""
    places = [(-33, 18), (-33, 18), (-33.5, 18.5), (-34, 20), (90, 0), (0, 179.8), (0, -179.8), None]
    colonies = copies(Scenario(), len(places))
    region = Region(
        colonies,
        {colony["colony.name"]: place for colony, place in zip(colonies, places, strict=True)},
        {"shared_change.everywhere": 0.2, "shared_change.nearby": 0.7},
    )
    shared = shared_luck(region, region.names, 0, 4800).reshape(len(places), -1)
    own = own_weights(region, region.names)[:, None] * np.random.default_rng(1).standard_normal(shared.shape)
    expected = correlations(region)
    assert np.cov(shared + own) == pytest.approx(expected, abs=0.02)
    assert np.quantile(shared + own, 0.99, axis=1) == pytest.approx(2.326, abs=0.05)
    assert expected[0, 1] == pytest.approx(0.9) and expected[0, -1] == 0.2 and 0.6 < expected[5, 6] < 0.7
    assert np.linalg.eigvalsh(expected).min() > 0


def test_sharing_leaves_each_colonys_band_as_fitted_and_widens_the_totals():
    def log_band(values):
        return np.log(np.quantile(values[-1], [0.05, 0.25, 0.5, 0.75, 0.95]))

    region = only(six(runs=6000, years=10), "dassen", "robben", "bird")
    apart = simulate_region(region.with_values(UNSHARED))
    together = simulate_region(
        region.with_values({"shared_change.everywhere": 0.5, "shared_change.nearby": 0.5})
    )
    for name in region.names:
        alone = log_band(simulate(region.colony(name), keep="pairs").array("pairs"))
        assert log_band(together.colony(name)) == pytest.approx(alone, abs=0.06 * np.ptp(alone))
    assert np.ptp(log_band(together.total())) > np.ptp(log_band(apart.total()))
    for results, expected in ((apart, 0), (together, correlations(together.region)[0, 1])):
        ends = np.log([results.colony(name)[-1] for name in ("dassen", "robben")])
        # A little under, since the starting size and the width of the swings stay each colony's own.
        assert expected - 0.15 < np.corrcoef(ends)[0, 1] < expected + 0.05


def test_without_chance_nothing_is_shared_either():
    region = six({"run.random": False}, runs=2)
    assert np.array_equal(
        simulate_region(region).colony("dyer"), simulate(region.colony("dyer")).array("pairs")
    )


@pytest.mark.parametrize("counted", [True, False])
def test_a_plan_meets_the_shared_luck_of_its_paired_runs_without_drawing_it_again(monkeypatch, counted):
    plan = six({"dyer:management.artificial_nests": 1, "movement.already_counted": counted})
    whole, nothing = simulate_region(plan), simulate_region(plan.doing_nothing())
    monkeypatch.delattr("penguin_sd.region.simulation.shared_luck")
    assert np.array_equal(with_plan(nothing, plan).total(), whole.total())
