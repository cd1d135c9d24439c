import json

import numpy as np
import pytest

from penguin_sd import InputError, Scenario, load_scenario, simulate
from penguin_sd.analysis.sensitivity.indices import (
    MOST_APART,
    OTHERS,
    morris_screening,
    sobol_indices,
    variance_shares,
)
from penguin_sd.analysis.sensitivity.levels import five_levels, groups_of
from penguin_sd.analysis.sensitivity.samples import YOURS, Unknown, uncertain_levers, unknowns_of
from penguin_sd.model.declaration import Basis
from penguin_sd.model.parameters import PARAMETERS, PRESSURES, only_pressures
from tests.reading import figures

SHORT = Scenario(changes={"run.years": 5, "run.runs": 32})
ADULTS = Unknown("survival.adult", 0.8, 0.9, YOURS)
SHIFT = Unknown("land_predators.control_shift", -1, 0, YOURS)
IDLE = Unknown("density.carrying_capacity", 1e6, 2e6, YOURS)


def experiment(found, key):
    return next(each for each in found.experiments if each.key == key)


def by_key(found):
    return {each.key: each for each in found}


def test_the_five_levels_are_the_thesiss():
    found = five_levels(SHORT)

    def tried(group, key):
        return [level.values[key] for level in experiment(found, group).levels]

    # Table E.1.
    assert tried("survival", "survival.adult") == [0.44, 0.792, 0.88, 0.968, 0.99]
    assert tried("chronic_oil_timing", "chronic_oil.months_between") == [1, 2, 3, 4, 5]
    assert tried("sharks_effect", "sharks.chick_multiplier") == [0.45, 0.81, 0.9, 0.99, 0.99]
    assert tried("floods_effect", "floods.eggs_lost") == [0.2, 0.36, 0.4, 0.44, 0.6]
    assert len(found.experiments) == 14 + 1
    assert found.experiments[0].key == "survival"


def test_a_level_is_a_plain_simulation_of_the_scenario_or_of_its_pressure_alone():
    harsher = SHORT.with_values({"floods.months_between": 30})
    alone = harsher.with_values(only_pressures("floods") | {"density.enabled": False})
    for scenario, is_alone in ((harsher, False), (alone, True)):
        level = experiment(five_levels(SHORT, is_alone), "floods_timing").levels[0]
        expected = simulate(scenario).summary()
        assert (level.final_adults, level.p_below) == (expected["final_adults"], expected["p_below"])


def test_no_level_grows_a_fitted_colony_faster_than_its_ceiling():
    robben = load_scenario("robben").with_values({"run.runs": 48, "ceiling.arrivals": 0})
    held, free = (
        [level.final_adults["median"] for level in experiment(five_levels(each), "survival").levels]
        for each in (robben, robben.with_values({"ceiling.growth": 1}))
    )
    most = robben["colony.initial_adults"] * (1 + robben["ceiling.growth"]) ** robben["run.years"]
    assert held[4] == pytest.approx(most, rel=0.15) and free[4] > 4 * most
    # A level that the ceiling does not reach keeps its whole effect.
    assert held[3] / held[2] == pytest.approx(free[3] / free[2], rel=0.01)


def test_a_value_that_changes_by_year_is_scaled_in_every_year():
    found = five_levels(SHORT.with_values({"food.catch_scale": {1990: 2}}))
    assert experiment(found, "catch").levels[0].values == {"food.catch_scale": {1988: 0.5, 1990: 1}}


def test_every_pressure_that_is_on_is_tested_and_has_unknowns():
    everything = SHORT.with_values(only_pressures(*PRESSURES))
    named = set(PRESSURES) - {"unexplained"}
    assert {group.key for group in groups_of(everything)} >= {f"{pressure}_effect" for pressure in named}
    sections = {PARAMETERS[unknown.key].section for unknown in unknowns_of(everything)}
    assert sections >= named
    # Each future draws these itself.
    assert not sections & {"unexplained", "evidence"}
    assert "seals.adult_multiplier" not in by_key(unknowns_of(SHORT))
    fitted = SHORT.with_values({"ceiling.enabled": True, "ceiling.named_growth": -0.02})
    # The ceiling cannot act on a trend that is held, so a range would pass for a finding that it does not matter.
    assert not any(key.startswith("ceiling.") for key in by_key(unknowns_of(fitted)))
    with pytest.raises(InputError, match="likeliest trend"):
        unknowns_of(fitted, {"ceiling.growth": (0.05, 0.3)})


@pytest.mark.parametrize("end", ["low", "high"])
def test_the_usual_ranges_are_valid_and_hold_the_scenarios_value_at_every_sliders_end(end):
    for key in by_key(unknowns_of(SHORT.with_values(only_pressures(*PRESSURES)))):
        value = getattr(PARAMETERS[key].slider, end)
        scenario = SHORT.with_values(only_pressures(*PRESSURES) | {key: value})
        if unknown := by_key(unknowns_of(scenario)).get(key):
            assert unknown.low <= value <= unknown.high
            scenario.with_values({key: unknown.at(1)})


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        ({"survival.adult": (0.9, 0.8)}, "above its highest"),
        ({"survival.adult": (0.8, 1)}, "below 1"),
        ({"survival.adult": (float("nan"), 0.9)}, "lowest value"),
        ({"survival.adlt": (0.8, 0.9)}, "Did you mean survival.adult"),
        ({"seals.adult_multiplier": (0.8, 0.9)}, "switched off"),
        ({"management.island_closure": (0, 1)}, "is a choice"),
        ({"food.sampling": (0, 1)}, "not a single number"),
        ({"breeding.two_egg_share_min": (0.5, 0.99)}, "must not be above"),
    ],
)
def test_a_bad_range_is_refused(edits, words):
    with pytest.raises(InputError, match=words):
        unknowns_of(SHORT, edits)


def test_sobol_shares_are_right_for_a_known_function_however_loud_the_luck():
    from SALib.sample.sobol import sample

    problem = {"num_vars": 3, "names": ["wide", "narrow", "idle"], "bounds": [[0, 1]] * 3}
    positions = sample(problem, 4096, calc_second_order=False, seed=1)
    # The unknowns' variance is 5/12, split 4 to 1. The mean of 32 futures keeps as much again from luck.
    deviation = np.sqrt(32 * 5 / 12)
    luck = np.repeat(np.random.default_rng(1).normal(0, deviation / np.sqrt(32), 4096), 5)
    means, labels = positions @ [2, 1, 0] + luck, {name: name for name in problem["names"]}
    shares = variance_shares(
        "final_adults", np.array([means, np.full(len(means), deviation)]), problem, labels, 1
    )
    for index, true in zip(shares.indices, (0.8, 0.2, 0), strict=True):
        assert abs(index.first_order - true) <= index.first_order_margin < 0.1
        assert abs(index.total - true) <= index.total_margin < 0.1
    assert shares.luck_share == pytest.approx(32 / 33, abs=0.005)


def test_each_outcome_is_traced_to_the_unknown_that_drives_it(few_resamples):
    found = sobol_indices(SHORT, [ADULTS, SHIFT, IDLE], 128, 8)
    final, gain = found.shares["final_adults"], found.shares["predator_control_gain"]
    assert final.indices[0].key == ADULTS.key
    assert ADULTS.label in final.sentence and SHIFT.label not in final.sentence
    assert gain.indices[0].key == SHIFT.key
    # Luck is not mistaken for an effect: an unknown that does nothing scores exactly nothing.
    assert 0 < final.luck_share < 1
    assert by_key(final.indices)[SHIFT.key].total == by_key(gain.indices)[IDLE.key].total == 0
    assert by_key(found.screening.effects["final_adults"])[IDLE.key].mu_star == 0


def test_a_morris_effect_is_in_adults_across_the_whole_range():
    average = SHORT.with_values({"run.random": False, "density.enabled": False})
    start = Unknown("colony.initial_adults", 1000, 3000, YOURS)
    low, high = (simulate(average.with_values({start.key: count})).final_adults[0] for count in (1000, 3000))
    effect = morris_screening(average, [start], 8).effects["final_adults"][0]
    assert (effect.mu_star, effect.mu) == pytest.approx((high - low, high - low))


def test_the_lesser_unknowns_are_measured_together(few_resamples):
    average = SHORT.with_values({"run.random": False, "food.enabled": False})
    found = sobol_indices(average, unknowns_of(average)[: MOST_APART + 4], 32, 8)
    final = found.shares["final_adults"]
    assert figures(by_key(final.indices)[OTHERS].label) == ["4"]
    assert final.luck_share == 0
    idle = found.shares["island_closure_gain"]
    assert (idle.indices, figures(idle.sentence)) == ([], [])
    json.dumps([found.summary(), found.screening.summary()], allow_nan=False)


@pytest.mark.parametrize(
    ("scenario", "unknowns", "samples", "words"),
    [
        (SHORT, [ADULTS], 100, "power of 2, such as 64"),
        (SHORT, [ADULTS], 2**20, "from 32 to 16,384"),
        (SHORT, [Unknown(ADULTS.key, 0.8, 0.8, YOURS)], None, "nothing is unknown"),
        (SHORT.with_values({"run.years": 500}), [ADULTS], 16_384, "run-years, but the limit"),
    ],
)
def test_an_impossible_analysis_is_refused_at_once(scenario, unknowns, samples, words):
    with pytest.raises(InputError, match=words):
        sobol_indices(scenario, unknowns, samples)


def test_opinions_vary_between_futures_and_measurements_do_not():
    found = uncertain_levers(SHORT, unknowns_of(SHORT), sets=32)
    assert {PARAMETERS[each.key].basis for each in found.sampler.unknowns} == {Basis.EXPERT, Basis.ASSUMED}
    assert sum(lever.share_best for lever in found.levers) == pytest.approx(1)
    fixed = simulate(SHORT.with_values({"run.runs": 1024})).spread()
    assert found.final["p95"] - found.final["p05"] > fixed["p95"][-1] - fixed["p05"][-1]


def test_a_lever_is_best_in_the_share_of_the_range_where_it_wins():
    from scipy.optimize import brentq

    average = SHORT.with_values({"run.random": False})

    def colony(changes):
        return simulate(average.with_values(changes)).final_adults[0]

    closure = colony({"management.island_closure": 1})
    even = brentq(lambda shift: colony({SHIFT.key: shift, "management.predator_control": 1}) - closure, -1, 0)
    shares = {lever.label: lever.share_best for lever in uncertain_levers(average, [SHIFT], sets=128).levers}
    expected = {"Island closure": -even, "Predator control": 1 + even, "Oiling control": 0}
    assert shares == pytest.approx(expected, abs=1 / 128)
