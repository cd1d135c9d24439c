"""Figures that the analyses report, each against a value found by another route."""

from itertools import permutations, product

import numpy as np
import pytest
from scipy import stats

from penguin_sd import Scenario, load_scenario, simulate
from penguin_sd.analysis.batches import BLOCK
from penguin_sd.analysis.calibration.counts import CountKind, Counts
from penguin_sd.analysis.calibration.fit import fit_counts
from penguin_sd.analysis.calibration.search import half_widths
from penguin_sd.analysis.drivers import every_arrival, find_drivers, sampled_arrivals
from penguin_sd.analysis.forecast.backtest import LEVELS, backtest
from penguin_sd.analysis.forecast.colony import counts_ahead, engine_noise, forecast_scenario
from penguin_sd.analysis.forecast.kalman import SIZE, NoiseGrid, filter_counts, pooled
from penguin_sd.analysis.goals import Effort, Goal
from penguin_sd.analysis.paired import paired_difference
from penguin_sd.analysis.plan_search import Space, frontier
from penguin_sd.analysis.plans import advise
from penguin_sd.analysis.ranking import rank_levers
from penguin_sd.analysis.sensitivity.indices import morris_screening
from penguin_sd.analysis.sensitivity.samples import YOURS, Unknown, uncertain_levers
from penguin_sd.analysis.timing import with_action
from penguin_sd.model.parameters import CLOSURE, CLOSURE_BASIS, LEVERS, PREDATOR_CONTROL, only_pressures
from tests.analysis.worth import worth_of

SHORT = Scenario(changes={"run.years": 5, "run.runs": 200})
NO_LUCK = Scenario(changes={"run.runs": 1, "run.random": False})
UNBOUNDED = {"ceiling.enabled": False, "colony_loss.enabled": False}
"""The filter knows no ceiling and no loss."""
GAPPY = ((2000, 900), (2001, 1000), (2005, 600), (2007, 640))


def test_an_actions_range_holds_9_in_10_paired_runs_and_its_birds_are_their_median_difference():
    robben = load_scenario("robben")
    helped, unhelped = (simulate(each).array("pairs")[-1] for each in (with_action(robben, CLOSURE), robben))
    worth, shares = worth_of(robben, CLOSURE), helped[unhelped > 0] / unhelped[unhelped > 0] - 1
    edges = (worth.gain.low, worth.gain.share, worth.gain.high)
    assert [(shares < edge).mean() for edge in edges] == pytest.approx([0.05, 0.5, 0.95], abs=1 / len(shares))
    assert worth.birds == pytest.approx(np.median(helped - unhelped))


def test_each_unknown_stands_beside_the_future_that_met_it():
    runs = rank_levers(SHORT.with_values({CLOSURE_BASIS: "experiment"})).runs
    unknowns = runs.unknowns()
    for lever, words in ((CLOSURE, "a closure does for chicks"), (PREDATOR_CONTROL, "under full control")):
        (drawn,) = (values for name, values in unknowns.items() if words in name)
        gains = runs.try_with_doubt([runs.nothing.with_values({lever: 1})], runs.nothing)[0].shares
        # Values that belonged to other futures would correlate by chance alone: under 0.3, in 128 sets.
        assert abs(np.corrcoef(drawn, gains)[0, 1]) > 0.3, lever


def test_a_total_is_compared_over_the_years_that_both_runs_have():
    closed = SHORT.with_values({CLOSURE: 1})
    longer = simulate(closed.with_values({"run.years": 9}))
    gain = paired_difference(longer, simulate(SHORT), "catch_given_up_t")
    assert gain.mean == pytest.approx(simulate(closed).array("catch_given_up_t").sum(axis=0).mean())


def test_the_gain_if_removed_is_that_of_switching_the_driver_off():
    scenario = SHORT.with_values(only_pressures("food", "sharks", "chronic_oil"))
    for driver in find_drivers(scenario).drivers:
        off = {"food.catch_scale": 0} if driver.key == "fishing" else {f"{driver.key}.enabled": False}
        gains = simulate(scenario.with_values(off)).final_adults - simulate(scenario).final_adults
        assert driver.gain_if_removed == pytest.approx(gains.mean()), driver.key


@pytest.mark.parametrize("arrivals", [every_arrival, sampled_arrivals])
def test_each_of_two_causes_comes_first_in_half_of_the_orders(arrivals):
    """So the two split what they do together equally."""
    for one, other in permutations("abcde", 2):
        shares = [share for cause, earlier, share in arrivals("abcde") if cause == one and other in earlier]
        assert sum(shares) == pytest.approx(0.5)


def test_a_mixture_has_the_spread_within_its_parts_and_that_between_them():
    parts = np.random.default_rng(1).normal([[[0]], [[3]]], 1, (2, 2, 50))
    covariances = np.array([np.cov(part, ddof=0) for part in parts])
    mean, covariance = pooled(np.array([0.25, 0.75]), parts.mean(axis=2), covariances)
    together = np.hstack(parts[[0, 1, 1, 1]])
    assert mean == pytest.approx(together.mean(axis=1))
    assert covariance == pytest.approx(np.cov(together, ddof=0))


@pytest.mark.parametrize("by_year", [GAPPY, GAPPY[-1:]])
def test_a_forecasts_futures_have_the_middle_and_the_spread_that_the_filter_found(by_year):
    counts = Counts("Test", CountKind.PAIRS, by_year)
    ahead = forecast_scenario(counts).with_values({"run.runs": 20_000, "run.years": 11, **UNBOUNDED})
    luck = engine_noise(ahead.with_values({"unexplained.enabled": False}), counts.kind)
    found = filter_counts(counts, NoiseGrid.around(luck.process_sd, luck.scatter_sd)).in_year(2017)
    mean = found.weights @ found.means[:, SIZE]
    variance = found.weights @ (found.covariances[:, SIZE, SIZE] + found.means[:, SIZE] ** 2) - mean**2

    sizes = np.log(counts_ahead(ahead.with_values({"unexplained.count_sd": 0}), counts.kind)[10])
    assert sizes.mean() == pytest.approx(mean, abs=0.05)
    assert sizes.var() == pytest.approx(variance, rel=0.1)


@pytest.mark.parametrize("kind", CountKind)
def test_later_counts_of_either_kind_scatter_about_the_true_number(kind):
    ahead = forecast_scenario(Counts("Test", kind, GAPPY)).with_values(UNBOUNDED)
    exact, rough = (counts_ahead(ahead.with_values({"unexplained.count_sd": sd}), kind) for sd in (0, 0.2))
    assert np.log(rough / exact)[1:].std() == pytest.approx(0.2, rel=0.03)


def test_no_change_is_a_random_walk_whose_steps_allow_for_gaps():
    (case,) = backtest([Counts("Test", CountKind.PAIRS, (*GAPPY, (2010, 500)))], [2007]).cases
    yearly = (np.log(1000 / 900) ** 2 + np.log(600 / 1000) ** 2 / 4 + np.log(640 / 600) ** 2 / 2) / 3
    assert case.quantiles["no_change"][0] == pytest.approx(
        stats.norm(np.log(640), (3 * yearly) ** 0.5).ppf(LEVELS)
    )


def test_the_frontier_is_exact_where_periods_differ_in_length():
    space = Space(SHORT.with_values({"run.years": 31}), Effort(1, {CLOSURE: 1}), step=1)
    lengths, gains = [2] * 15 + [1], np.random.default_rng(1).uniform(1, 2, 16)
    every_plan = np.array(list(product((0, 1), repeat=16)))
    costs, gained = every_plan @ lengths, every_plan @ gains
    found = np.array(frontier(space, [np.outer(gains, (0, 1))]))[:, :, 0]
    for budget in range(32):
        assert (found @ gains)[found @ lengths <= budget].max() == pytest.approx(
            gained[costs <= budget].max()
        )


def test_even_a_plan_with_no_budget_waits_for_the_first_year():
    goal = Goal(float(np.median(simulate(SHORT).final_adults)))
    everything = SHORT.with_values({lever: {1990: 1} for lever in LEVERS} | {"run.runs": 1000})
    advice = advise(SHORT, Effort(0), goal, step=1, first_year=1990)
    assert advice.chance_without_budget == (simulate(everything).final_adults > goal.above).mean()


def test_each_set_of_opinions_meets_futures_of_its_own():
    idle = Unknown("density.carrying_capacity", 1e6, 2e6, YOURS)
    found = uncertain_levers(SHORT, [idle], sets=32).final
    for name, yearly in simulate(SHORT.with_values({"run.runs": 32 * BLOCK})).spread().items():
        assert found[name] == pytest.approx(yearly[-1]), name


def test_a_morris_margin_is_that_of_a_mean_of_so_many_effects():
    unknowns = [
        Unknown("survival.adult", 0.8, 0.9, YOURS),
        Unknown("colony.initial_adults", 2000, 9000, YOURS),
    ]
    screening = morris_screening(NO_LUCK.with_values({"run.years": 5}), unknowns, 32)
    for effect in screening.effects["final_adults"]:
        assert effect.mu_star_margin == pytest.approx(1.96 * effect.sigma / 32**0.5, rel=0.15)


def test_with_no_luck_and_no_persistence_an_interval_is_that_of_a_regression():
    years = np.arange(12.0)
    scatter = 0.1 * (-1) ** years
    line = stats.linregress(years, scatter)
    residuals = scatter - line.intercept - line.slope * years
    widths = half_widths(np.vander(years, 2), residuals, np.zeros((12, 1)), years)
    assert widths == pytest.approx(stats.t(10).ppf(0.975) * np.array([line.stderr, line.intercept_stderr]))


def test_count_error_alone_seldom_earns_a_year_of_change():
    """A change adds two values, so it must gain 2 ln 20 in deviance. Noise does that about once in ten."""
    true = simulate(NO_LUCK.with_values({"survival.adult": 0.85, "colony.initial_adults": 20_000}))
    changes = 0
    for error in np.random.default_rng(1).lognormal(0, 0.1, (4, 20)):
        by_year = tuple(enumerate((true.array("pairs")[:20, 0] * error).tolist(), 1988))
        changes += len(
            fit_counts(Counts("Test", CountKind.PAIRS, by_year), NO_LUCK, hindcast=False).picked_years
        )
    assert changes <= 1
