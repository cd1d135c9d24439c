"""The draws' distributions, and that each depends on seed, run, process and month alone."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

from penguin_sd import Scenario, simulate
from penguin_sd.model.parameters import PRESSURES, only_pressures
from penguin_sd.model.replay import Replay


def draws_of(changes=None, runs=16):
    replays = [Replay(Scenario(changes={"run.years": 500, **(changes or {})}), run) for run in range(runs)]

    def draws(name, yearly=False):
        return np.concatenate([replay[name][12::12] if yearly else replay[name] for replay in replays])

    return draws


@pytest.fixture(scope="module")
def draws():
    return draws_of({"food.enabled": False, "density.enabled": False})


def assert_drawn_from(sample, distribution):
    assert abs(sample.mean() - distribution.mean()) < 4 * distribution.std() / math.sqrt(len(sample))
    assert sample.std() == pytest.approx(distribution.std(), rel=0.05)
    low, high = distribution.support()
    assert low - 1e-12 <= sample.min() and sample.max() <= high + 1e-12


def truncated(centre, sd, low, high):
    return stats.truncnorm((low - centre) / sd, (high - centre) / sd, centre, sd)


def conditioned_poisson(rate, most):
    chances = stats.poisson(rate).pmf(range(most + 1))
    return stats.rv_discrete(values=(range(most + 1), chances / chances.sum()))


@pytest.mark.parametrize(
    ("name", "distribution"),
    [
        ("chronic_spills", stats.bernoulli(0.25)),
        ("floods", stats.poisson(1 / 60)),
        ("cold_spells", conditioned_poisson(1 / 40, 2)),
        ("heat_spells", conditioned_poisson(1 / 36, 2)),
        ("clutch_size", stats.uniform(1.81, 0.11)),
    ],
)
def test_monthly_draws(draws, name, distribution):
    assert_drawn_from(draws(name), distribution)


@pytest.mark.parametrize(
    ("pressure", "name", "distribution"),
    [
        ("floods", "floods", stats.poisson(2)),
        ("cold", "cold_spells", conditioned_poisson(2, 2)),
        ("catastrophic_oil", "spill_size", stats.bernoulli(1 - math.exp(-2))),
    ],
)
def test_frequent_events(pressure, name, distribution):
    assert_drawn_from(draws_of({f"{pressure}.months_between": 0.5}, runs=4)(name), distribution)


@pytest.mark.parametrize(
    ("name", "distribution"),
    [
        ("shark_abundance", truncated(0, 0.3, -1, 1)),
        ("land_predator_abundance", truncated(0, 0.3, -1, 1)),
        ("breeding_proportion", truncated(0.834, 0.05, 0.684, 1)),
        ("relay_after_clutch_loss", truncated(0.305, 0.101, 0.002, 0.608)),
        ("relay_after_brood_loss", truncated(0.218, 0.153, 0, 0.677)),
        ("relay_after_success", truncated(0.218, 0.114, 0, 0.56)),
    ],
)
def test_yearly_draws(draws, name, distribution):
    assert_drawn_from(draws(name, yearly=True), distribution)


def test_maturity(draws):
    for drawn, shape in zip(
        draws("mature", yearly=True).T,
        [(0.05, 0.05, 0, 0.1), (0.33, 0.03, 0.03, 0.63), (0.74, 0.065, 0.675, 0.805)],
        strict=False,
    ):
        assert_drawn_from(drawn, truncated(*shape))


def test_survival_varies_by_at_most_three_sd():
    logits = draws_of({**only_pressures(), "survival.chick_sd": 0.078})("chick_logit", yearly=True)
    assert_drawn_from(1 / (1 + np.exp(-logits)), truncated(0.59, 0.078, 0.356, 0.824))


@pytest.mark.parametrize(("shift", "sd"), [(0, 0.05), (0.2, 0.05), (0.2, 0.002), (-0.4, 0.02), (0.1, 0.5)])
def test_breeding_is_the_exact_inverse_even_with_its_centre_outside_the_bounds(shift, sd):
    changes = {"density.low_adults": 1e9, "density.very_low_adults": 0, "density.low_shift": shift}
    drawn = draws_of(only_pressures() | changes | {"breeding.proportion_sd": sd, "run.years": 100}, runs=4)
    expected = 0.834 + truncated(shift, sd, -0.15, 0.166).ppf(drawn("breeding_luck", yearly=True))
    np.testing.assert_allclose(drawn("breeding_proportion", yearly=True), expected, rtol=1e-11)


def test_zone1_is_truncated_at_no_fish():
    drawn = draws_of({"food.zone1_scale": 2}, runs=32)
    typical = np.isclose(drawn("zone1_mean_t"), 18_006)
    food = Scenario().food
    sd = np.std([year.may_t * food.local_share for year in food.whole_years], ddof=1)
    assert_drawn_from(drawn("zone1_drawn_t")[typical] / 2, truncated(18_006, sd, 0, 18_006 + 3 * sd))


def test_processes_months_and_runs_are_uncorrelated(draws):
    clutch = draws("clutch_size")
    series = [clutch, np.roll(clutch, 1), np.roll(clutch, 12), np.roll(clutch, 6000)]
    correlations = np.corrcoef([*series, draws("chronic_spills"), draws("floods"), draws("cold_spells")])
    assert np.abs(correlations - np.eye(7)).max() < 4 / math.sqrt(len(clutch))


def test_results_do_not_depend_on_threads_run_count_years_or_place_in_a_block():
    scenario = Scenario(changes={**only_pressures(*PRESSURES), "run.runs": 3001})
    whole = simulate(scenario, threads=1).array("pairs")
    assert np.array_equal(simulate(scenario, threads=7).array("pairs"), whole)
    part = simulate(scenario.with_values({"run.runs": 77, "run.years": 7}), first_run=13).array("pairs")
    assert np.array_equal(part, whole[:8, 13:90])
    assert np.array_equal(simulate(scenario, keep=()).array("pairs"), whole)


def test_visitors_can_simulate_at_once():
    scenarios = [Scenario(changes={"run.seed": seed}) for seed in range(12)]
    with ThreadPoolExecutor(6) as visitors:
        together = list(visitors.map(simulate, scenarios))
    for scenario, results in zip(scenarios, together, strict=True):
        assert np.array_equal(results.array(), simulate(scenario, threads=1).array())
    assert len({results.final_adults[0] for results in together}) == 12


def test_a_change_leaves_all_other_luck_as_it_was():
    changed = Scenario(changes={"sharks.enabled": False, "floods.months_between": 5, "gulls.enabled": True})
    before, after = Replay(Scenario(), 4), Replay(changed, 4)
    for name in (
        "clutch_size",
        "chronic_spills",
        "cold_spells",
        "zone1_drawn_t",
        "mature",
        "land_predator_abundance",
    ):
        assert np.array_equal(before[name], after[name])
    assert (after["floods"] >= before["floods"]).all()
