import doctest
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from benchmarks.fit import CENSUS, KINDS_OF_COLONY, TWELVE, made_up_backtest
from data import make_colonies
from penguin_sd import compare, growth_needed, load_scenario, simulate
from penguin_sd.analysis.batches import on_likeliest_trend
from penguin_sd.analysis.calibration.counts import CountKind, Counts, skipped_seasons
from penguin_sd.analysis.forecast import backtest as backtesting
from penguin_sd.analysis.forecast import colony
from penguin_sd.analysis.forecast.backtest import CENSUS_NOTE, LEVELS, backtest, score_of, usual_origins
from penguin_sd.analysis.forecast.colony import (
    counts_ahead,
    forecast,
    forecast_scenario,
    near_the_ceiling,
    recorded_counts,
    with_ceiling_and_loss,
)
from penguin_sd.analysis.forecast.kalman import SIZE, NoiseGrid, filter_counts, pooled
from penguin_sd.analysis.ranking import rank_levers
from penguin_sd.datasets import COLONIES
from penguin_sd.errors import InputError
from penguin_sd.files.counts_table import load_counts
from penguin_sd.model.caveats import ARRIVALS_NOTE, caveats
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.sites import SITES
from penguin_sd.reports.need import PlanAnswer

PAIRS, MOULT = CountKind


def steady(last=1000, growth=-0.05, years=20, kind=PAIRS, name="Test"):
    """Exact counts up to 2020."""
    return Counts(
        name, kind, tuple((2020 + back, last * np.exp(growth * back)) for back in range(1 - years, 1))
    )


def log_band(counts, base=None):
    """Years after the start × (p05, median, p95), as logarithms of the share of the last count."""
    band = forecast(counts, base).band
    return np.log(np.column_stack([band["p05"], band["median"], band["p95"]]) / counts.values[-1])


def width(counts, years_ahead=10):
    return np.ptp(log_band(counts)[years_ahead])


@pytest.fixture(scope="module")
def census():
    if not CENSUS.exists():
        pytest.skip("The census is not ours to ship.")
    return load_counts(CENSUS)


@pytest.mark.parametrize("module", [colony, backtesting])
def test_the_docstrings_examples_hold(module):
    failed, tried = doctest.testmod(module)
    assert tried and not failed


def test_the_filter_agrees_with_conditioning_on_all_counts_at_once():
    error, step, swing, kept, trend, trend_sd = 0.1, 0.05, 0.08, 0.7, -0.02, 0.04
    counts = Counts("Test", PAIRS, ((2000, 500), (2001, 430), (2004, 470), (2005, 300), (2009, 310)))
    ages = np.append(counts.years - 2000, 12)
    passed = (np.arange(12) < ages[:, None]).astype(float)
    changes = (
        trend_sd**2 + step**2 * np.eye(12) + swing**2 * kept ** np.abs(np.subtract.outer(*[range(12)] * 2))
    )
    sizes, means = 100 + passed @ changes @ passed.T, np.log(500) + trend * ages
    seen = sizes[:-1, :-1] + np.diag(error**2 + 1 / counts.values)
    gain = np.linalg.solve(seen, sizes[:-1, -1])

    found = filter_counts(
        counts, NoiseGrid.of((error,), (step,), (swing,), (kept,)), trend=trend, trend_sd=trend_sd
    ).in_year(2012)
    surprise = np.log(counts.values) - means[:-1]
    assert found.means[0, SIZE] == pytest.approx(means[-1] + gain @ surprise)
    assert found.covariances[0, SIZE, SIZE] == pytest.approx(sizes[-1, -1] - gain @ sizes[:-1, -1])
    assert -2 * found.log_likelihoods[0] == pytest.approx(
        np.linalg.slogdet(seen)[1] + surprise @ np.linalg.solve(seen, surprise)
    )


def test_the_smoother_agrees_with_conditioning_on_all_counts_at_once():
    """The years lie before the counts, on one, in a gap and after them."""
    counts, years = Counts("Test", PAIRS, ((2000, 500), (2001, 430), (2005, 300))), [2003, 1995, 2001, 2008]
    since = np.array([*counts.years, *years]) - 2000
    steps = np.arange(-5, 8)
    passed = (steps < since[:, None]).astype(float) - (steps < 0)
    changes = 0.04**2 + 0.05**2 * np.eye(13) + 0.08**2 * 0.7 ** abs(steps - steps[:, None])
    sizes, means = 100 + passed @ changes @ passed.T, np.log(500) - 0.02 * since
    gain = np.linalg.solve(sizes[:3, :3] + np.diag(0.1**2 + 1 / counts.values), sizes[:3, 3:]).T

    found = filter_counts(counts, NoiseGrid.of((0.1,), (0.05,), (0.08,), (0.7,)), smoothed_years=years)
    assert found.means[0, 3:] == pytest.approx(means[3:] + gain @ (np.log(counts.values) - means[:3]))
    assert found.covariances[0, 3:, 3:] == pytest.approx(sizes[3:, 3:] - gain @ sizes[:3, 3:])


def test_the_sizes_ahead_are_those_of_stepping_year_by_year():
    found = filter_counts(
        Counts("Test", PAIRS, ((2000, 500), (2001, 430), (2005, 300))), NoiseGrid.around(0.07)
    )
    for ahead, *moments in zip((0, 1, 10), *found.sizes_ahead(np.array([0.0, 1, 10])), strict=True):
        later = found.in_year(2005 + ahead)
        mean, covariance = pooled(later.weights, later.means, later.covariances)
        assert moments == pytest.approx([mean[SIZE], covariance[SIZE, SIZE]])


@pytest.fixture(scope="module")
def made_up():
    # The usual ceiling is not meant for birds that outgrow it in one year of three.
    kinds = {
        name: kind for name, kind in KINDS_OF_COLONY.items() if kind.trend + kind.spell_sd < kind.ceiling
    }
    return {name: made_up_backtest(kind, colonies=10) for name, kind in kinds.items()}


def test_the_bands_keep_their_promise_on_colonies_whose_truth_is_known(made_up):
    scores = [tested.score() for tested in made_up.values()]
    # A colony's ten counts move together, so these are some 80 trials: two standard errors either side.
    assert 0.83 <= np.mean([score.coverage[90] for score in scores]) <= 0.97
    assert 0.39 <= np.mean([score.coverage[50] for score in scores]) <= 0.61
    # Ten trials: an honest band holds fewer than seven about once in eighty times.
    assert [name for name, score in zip(made_up, scores, strict=True) if score.coverage[90] < 0.7] == []


@pytest.mark.parametrize("kind", CountKind)
@pytest.mark.parametrize(("last", "growth"), [(20, -0.05), (500_000, -0.05), (5000, 0.08)])
def test_the_middle_future_goes_on_from_the_counts_at_any_size(last, growth, kind):
    counts = steady(last, growth, kind=kind)
    ahead = forecast(counts)
    middle = dict(zip(ahead.years, np.log(ahead.band["median"] / last), strict=True))
    assert middle[2021] == pytest.approx(growth, abs=0.05)
    # The prior pulls the trend some way towards itself.
    assert 0.6 < middle[2030] / (10 * growth) < 1.05
    assert not ahead.scenario.warnings
    assert ["ceiling" in warning for warning in ahead.warnings] == [True] * (growth > 0)


def test_the_band_widens_with_fewer_counts_smaller_counts_and_older_counts():
    by_counts = [width(steady(years=years)) for years in (1, 2, 3, 6, 20)]
    assert by_counts == sorted(by_counts, reverse=True)
    assert by_counts[0] > 2 * by_counts[-1]
    assert width(steady(20), 1) > 2 * width(steady(20_000), 1)
    late = counts_ahead(forecast_scenario(steady(), start_year=2055), PAIRS)[0]
    assert np.log(np.median(late) / 1000) == pytest.approx(35 * -0.04, abs=0.2)
    assert np.ptp(np.log(np.quantile(late, [0.05, 0.95]))) > 2 * by_counts[-1]
    assert [len(forecast(steady(years=years)).warnings) for years in (1, 4, 5)] == [1, 1, 0]


@pytest.mark.parametrize("values", [{"survival.adult": 0.65}, {"colony.immigrants_per_year": 400}])
def test_other_rates_do_not_bend_the_middle_future_away_from_the_counts(values):
    usual, other = log_band(steady()), log_band(steady(), Scenario(changes=values))
    assert other[:11, 1] == pytest.approx(usual[:11, 1], abs=0.05)


def test_a_start_far_from_the_last_count_is_owned_up_to():
    slip = Counts("Test", PAIRS, (*steady().by_year, (2021, 95)))
    [warning] = forecast(slip).warnings
    assert "2021" in warning


def test_immigrants_who_narrow_the_band_are_owned_up_to():
    ahead = forecast(steady(), Scenario(changes={"colony.immigrants_per_year": 400}))
    assert ["400" in warning for warning in ahead.warnings] == [True]


def test_an_action_planned_for_later_is_not_fitted_away():
    planned = Scenario(changes={"management.predator_control": {2025: 1}})
    with_plan, without = forecast_scenario(steady(), planned), forecast_scenario(steady())
    assert with_plan.doing_nothing().fingerprint == without.fingerprint != with_plan.fingerprint


def test_an_earlier_fit_leaves_nothing_in_the_next():
    assert forecast_scenario(steady(), load_scenario("dyer")) == forecast_scenario(steady())


@pytest.mark.parametrize(
    ("base", "key", "basis"),
    [
        ("stony_point", "evidence.predator_basis", "seals"),
        ("baseline", "evidence.predator_basis", "seals"),
        ("dyer", "evidence.predator_basis", "cats"),
        ("dyer", "evidence.closure_basis", "food"),
        ("baseline", "evidence.closure_basis", "maram"),
    ],
)
def test_a_basis_that_the_user_chose_outlasts_a_new_fit(base, key, basis):
    counts = steady(name=load_scenario(base)["colony.name"])
    refitted = forecast_scenario(counts, load_scenario(base).with_values({key: basis}))
    assert refitted == forecast_scenario(counts, load_scenario(base)).with_values({key: basis})


def test_a_lost_colony_has_no_forecast_here_or_in_the_backtest():
    lost = Counts("Lost", PAIRS, ((2000, 90), (2001, 70), (2002, 40), (2003, 0), (2004, 5), (2005, 0)))
    with pytest.raises(InputError, match=r"Lost .* 2005"):
        forecast_scenario(lost)
    tested = backtest([lost], [2002, 2003])
    assert (tested.origins, tested.score().counts, tested.counts_of_none) == ([2002], 1, 2)
    assert any(note.startswith("2 later counts") for note in tested.notes)


def since_2012(*pairs):
    return Counts("Test", PAIRS, tuple(enumerate(pairs, 2012)))


def counts_in(name, colony=None):
    return load_counts(Path(__file__).parents[1] / "tables" / "inputs" / f"{name}.csv").choose(colony)


DYING, BOOMING = counts_in("dying_colony"), counts_in("booming_colony")


@pytest.mark.parametrize(
    ("counts", "skipped"),
    [
        (since_2012(3000, 3200, 0), [2014]),
        (since_2012(30, 28, 0.1), [2014]),
        (since_2012(0, 3000, 3200, 0, 0, 3100), [2012, 2015, 2016]),
        (Counts("Every fifth year", PAIRS, ((2010, 900), (2015, 1000), (2020, 0))), [2020]),
        (since_2012(3000, 3200, 0, 0), []),
        (since_2012(300, 200, 100, 50, 0), []),
        (since_2012(12, 11, 0), []),
        (since_2012(0, 40, 60, 90, 150), []),
        (since_2012(3000, 0, 3, 9), []),
        (since_2012(0), []),
        (Counts("Long ago", PAIRS, ((2000, 500), (2010, 500), (2020, 0))), []),
    ],
)
def test_a_count_of_none_is_a_skipped_season_only_beside_too_many_birds_to_have_vanished(counts, skipped):
    assert skipped_seasons(counts) == skipped


def test_a_colony_that_skipped_its_last_season_is_forecast_from_the_count_before():
    counts = counts_in("one_final_zero", "North Rock")
    ahead, earlier = forecast(counts), forecast(counts.between(None, 2022))
    assert (ahead.scenario, ahead.headline) == (earlier.scenario, earlier.headline)
    assert ["2023" in warning for warning in ahead.warnings] == [True] and not earlier.warnings
    later = replace(counts, by_year=(*counts.by_year, (2024, 3100)))
    assert backtest([later], [2023]).score().coverage[90] == 1


def test_a_forecast_of_years_that_are_over_says_so():
    old = forecast(counts_in("old_counts"))
    assert ["2007" in warning and "past" in warning for warning in old.warnings] == [True]
    assert ["2017" in note and "past" in note for note in compare(old.scenario).notes] == [True]
    assert not compare(load_scenario("baseline")).notes


def test_a_dying_colony_is_lost_in_most_futures_and_the_forecast_gives_the_chance():
    ahead = forecast(DYING)
    results = simulate(ahead.scenario)
    assert [year["p_lost"] for year in ahead.summary()["years"]] == list(results.p_lost.values())[:-1]
    assert results.p_lost[2023] == 0 and results.p_lost[2043] > 0.5
    assert results.spread("pairs")["median"][-1] == 0


def test_a_booming_colony_meets_the_ceiling_and_the_forecast_says_so():
    ahead = forecast(BOOMING)
    arrivals = ahead.scenario["ceiling.arrivals_counted"]
    assert 170 * 1.11**5 + arrivals * (1.11**5 - 1) / 0.11 == pytest.approx(1150, rel=1e-3)
    most = 1150 * 1.11**19 + arrivals * (1.11**19 - 1) / 0.11
    # The named pressures' luck and the scatter of a count lie on top of the ceiling.
    assert 1150 < ahead.band["median"][10] < ahead.band["p95"][-1] < most and ahead.band["max"][-1] < 3 * most
    assert ["11%" in warning and "139 pairs" in warning for warning in ahead.warnings] == [True]
    assert growth_needed(ahead.scenario) == 0 and ahead.summary()["ceiling"]["arrivals_counted"] == arrivals
    assert ARRIVALS_NOTE in caveats(ahead.scenario) and ARRIVALS_NOTE not in caveats(
        forecast_scenario(steady())
    )
    assert forecast_scenario(steady(), ahead.scenario) == forecast_scenario(steady())


def test_moulting_adults_that_outgrew_the_ceiling_raise_it_in_pairs():
    moulting = Counts("Test", MOULT, tuple((year, 2.7 * count) for year, count in BOOMING.by_year))
    assert forecast_scenario(moulting)["ceiling.arrivals_counted"] == pytest.approx(139, rel=0.05)


@pytest.mark.parametrize("is_booming", [False, True])
def test_the_likeliest_trend_ends_where_the_middle_future_does(is_booming):
    colony = forecast_scenario(BOOMING) if is_booming else load_scenario("stony_point")
    whole, likeliest = (
        simulate(each).spread()["median"][-1] for each in (colony, on_likeliest_trend(colony))
    )
    assert likeliest == pytest.approx(whole, rel=0.01)


def test_decide_warns_of_the_ceiling_where_it_turns_a_rise_into_a_fall():
    def note(colony):
        return PlanAnswer(colony := colony.with_values({"run.runs": 100}), rank_levers(colony)).note

    assert "ceiling" in note(forecast_scenario(BOOMING).without(["ceiling.arrivals_counted"]))
    assert not any(near_the_ceiling(recorded_counts(each), each) for each in map(load_scenario, SITES))
    assert "ceiling" not in note(forecast_scenario(steady()))


@pytest.mark.parametrize("limit", [{"ceiling.growth": 1.0}, {"ceiling.arrivals": 2000}])
def test_a_fit_and_a_backtest_take_the_users_ceiling(limit):
    base = Scenario(changes=limit)
    raised = forecast(BOOMING, base)
    assert raised.band["p95"][10] > 3 * forecast(BOOMING).band["p95"][10] and not raised.warnings
    usual, loose = (backtest([steady(50_000, 0.2)], [2010], base=each).score().score for each in (None, base))
    assert loose < usual


@pytest.mark.parametrize("values", [{}, {"survival.adult": 0.65}, {"colony.immigrants_per_year": 400}])
def test_the_ceiling_bounds_the_whole_growth_whatever_the_rates(values):
    ahead = forecast_scenario(steady(5000), Scenario(changes=values | {"ceiling.arrivals": 0}))
    trend = {year: 0.3 + ahead.value_in("unexplained.trend", year) for year in range(2020, 2040)}
    pairs = simulate(ahead.with_values({"unexplained.trend": trend})).spread("pairs")["median"]
    assert (pairs[10] / pairs[0]) ** 0.1 == pytest.approx(1.11, abs=0.02)


def test_an_earlier_fit_is_brought_up_to_what_a_new_one_gives():
    new = forecast_scenario(steady())
    earlier = new.without(["ceiling.enabled", "ceiling.named_growth", "colony_loss.enabled"])
    assert with_ceiling_and_loss(earlier) == new != earlier


def test_the_score_is_twice_the_pinball_loss():
    quantiles = np.tile(LEVELS - 0.5, (2, 1))
    score = score_of(np.exp([0.12, 2.0]), quantiles)
    by_hand = [
        (level - (count < level - 0.5)) * (count - level + 0.5) for count in (0.12, 2.0) for level in LEVELS
    ]
    assert score.score == pytest.approx(2 * np.mean(by_hand))
    assert (score.coverage[20], score.coverage[30], score.coverage[90]) == (0, 0.5, 0.5)


def test_the_backtest_never_sees_the_later_counts_and_admits_defeat():
    counts = steady(growth=0.1)
    crashed = Counts(
        "Test", PAIRS, tuple((year, n if year <= 2010 else 900 / 2.7) for year, n in counts.by_year)
    )
    plain, surprised = (backtest([each], [2010]) for each in (counts, crashed))
    for method, quantiles in plain.cases[0].quantiles.items():
        assert np.array_equal(quantiles, surprised.cases[0].quantiles[method])
    assert "better than “no change”, and worse than “a steady trend”" in plain.against_rivals
    assert "worse than “no change”" in surprised.against_rivals


@pytest.mark.parametrize(
    ("years", "last_year", "origins"),
    [
        (30, None, [2000, 2005, 2010, 2015]),
        (30, 2023, [2003, 2008, 2013, 2018]),
        (30, 2090, [2000, 2005, 2010, 2015]),
        (5, None, [2018]),
        (3, None, []),
    ],
)
def test_the_usual_origins_suit_short_and_old_counts(years, last_year, origins):
    assert usual_origins([steady(years=years)], last_year) == origins


def test_the_48_cases_meet_their_limits(census):
    tested = backtest([census.choose(name) for name in TWELVE])
    ours = tested.score()
    assert (len(tested.cases), ours.counts) == (48, 399)
    assert 0.80 <= ours.coverage[90] <= 0.97
    assert ours.score <= 0.41
    assert ours.score < min(tested.score("no_change").score, tested.score("trend").score)
    assert f"{ours.coverage[90]:.0%}" in CENSUS_NOTE and str(ours.counts) in CENSUS_NOTE


@pytest.mark.parametrize("name", COLONIES)
def test_a_ready_colony_is_what_its_script_writes(census, name):
    made, shipped = make_colonies.colony_scenario(census, SITES[name]), load_scenario(name)
    assert (made.name, made.description, set(made.changes)) == (
        shipped.name,
        shipped.description,
        set(shipped.changes),
    )
    for key, value in shipped.changes.items():
        # Another processor may round the fourth figure the other way.
        assert made[key] == (pytest.approx(value, rel=2e-3) if isinstance(value, float) else value), key
    counted = census.choose(COLONIES[name]).values[-1]
    assert simulate(shipped).spread("pairs")["median"][0] == pytest.approx(counted, rel=0.25)
