import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from penguin_sd import InputError, Scenario, compare, simulate
from penguin_sd.analysis.comparison.compare import Comparison
from penguin_sd.analysis.paired import difference_from, paired_difference
from penguin_sd.model.simulation import OUTPUTS
from penguin_sd.progress import quiet
from penguin_sd.words import close_chance

UNHELPED = Scenario("Unhelped", changes={"run.runs": 200})
CLOSED = UNHELPED.with_values({"management.island_closure": 1}).renamed("Closed")


def test_outcomes_and_risks_are_those_of_each_scenario_alone():
    comparison, alone = compare(UNHELPED, CLOSED), simulate(CLOSED)
    outcome = comparison.outcomes.loc["Closed"]
    assert outcome["adults_median"] == pytest.approx(np.median(alone.final_adults))
    assert outcome["pairs_p05"] == pytest.approx(np.quantile(alone.array("pairs")[-1], 0.05))
    assert outcome["catch_given_up_t"] == pytest.approx(alone.array("catch_given_up_t").sum(axis=0).mean())
    shares = [np.mean(alone.final_adults < 35 * percent) for percent in (5, 25, 50, 75, 100)]
    assert comparison.risk.loc["Closed"].tolist() == [*shares, alone.p_collapse]
    pd.testing.assert_frame_equal(comparison.bands("pairs").loc["Closed"], alone.bands("pairs"))
    assert comparison.notes == []


@pytest.mark.parametrize("measure", ["adults", "pairs"])
def test_the_interval_is_that_of_a_paired_t_test(measure):
    helped, unhelped = simulate(CLOSED), simulate(UNHELPED)
    after, before = helped.array(measure)[-1], unhelped.array(measure)[-1]
    gain = paired_difference(helped, unhelped, measure)
    assert (gain.mean_low, gain.mean_high) == pytest.approx(
        stats.ttest_rel(after, before).confidence_interval()
    )
    assert (gain.p05, gain.p95) == pytest.approx(np.quantile(after - before, [0.05, 0.95]))
    assert gain.chance_of_gain == np.mean(after > before)
    assert compare(UNHELPED, CLOSED).gain(1, measure) == gain


def test_a_yearly_total_is_compared_over_the_whole_run():
    closed = simulate(CLOSED)
    gain = paired_difference(closed, simulate(UNHELPED), "catch_given_up_t")
    assert gain.mean == pytest.approx(closed.bands("catch_given_up_t")["mean"].sum())


def test_another_seed_is_not_called_the_same_luck():
    comparison = compare(UNHELPED, CLOSED, CLOSED.with_values({"run.seed": 2}).renamed("Reseeded"))
    same, other = comparison.gain(1), comparison.gain(2)
    assert same.same_luck and not other.same_luck
    assert other.mean_high - other.mean_low > 5 * (same.mean_high - same.mean_low)
    (note,) = comparison.notes
    assert "“Reseeded”" in note and "random seed" in note and "“Closed”" not in note


def test_a_longer_run_of_more_futures_gains_nothing_by_that_alone():
    comparison = compare(UNHELPED, UNHELPED.with_values({"run.years": 30, "run.runs": 300}))
    gain = comparison.gain(1)
    assert (gain.year, gain.reference_year, gain.runs, gain.p05, gain.p95) == (2008, 2008, 200, 0, 0)
    assert "in every future" in comparison.findings[1]
    assert "for 2008" in comparison.notes[0] and "first 200" in comparison.notes[1]


@pytest.mark.parametrize(
    ("start", "years"), [(1998, (2008, 2008)), (2008, (2028, 2008)), (2023, (2043, 2008))]
)
def test_another_start_is_compared_in_a_common_year_if_there_is_one(start, years):
    later = UNHELPED.with_values({"run.start_year": start})
    comparison = compare(UNHELPED, later)
    gain = comparison.gain(1)
    assert (gain.year, gain.reference_year, gain.same_luck) == (*years, False)
    means = simulate(later).bands()["mean"][years[0]] - simulate(UNHELPED).bands()["mean"][years[1]]
    assert gain.mean == pytest.approx(means, abs=1e-6)
    assert ("no year in common" in " ".join(comparison.notes)) == (years[0] != years[1])


def test_scenarios_that_share_a_name_stay_apart():
    comparison = compare(UNHELPED.renamed("A"), CLOSED.renamed("A"), CLOSED.renamed("A (2)"))
    assert comparison.outcomes.index.tolist() == ["A", "A (3)", "A (2)"]
    assert comparison.changes.loc["Island closure"].tolist() == ["0%", "100%", "100%"]
    assert len(set(compare(UNHELPED.renamed("x" * 200), CLOSED.renamed("x" * 201)).short_names)) == 2


def test_values_that_round_alike_are_shown_in_full():
    changes = compare(UNHELPED, UNHELPED.with_values({"survival.adult": 0.880001})).changes
    assert changes.to_numpy().tolist() == [["0.88", "0.880001"]]


def test_one_future_gives_no_interval_and_says_so():
    comparison = compare(*(scenario.with_values({"run.runs": 1}) for scenario in (UNHELPED, CLOSED)))
    assert comparison.gain(1).mean_low is None
    assert "not a forecast" in comparison.findings[0] and "single future" in comparison.findings[1]
    json.dumps(comparison.summary(), allow_nan=False)


@pytest.mark.parametrize(
    "values",
    [
        {"colony.initial_adults": 0},
        {"run.random": False},
        {"run.years": 500, "run.runs": 8, "colony.initial_adults": 1e9, "density.enabled": False}
        | {f"survival.{stage}": 0.999 for stage in ("adult", "immature", "chick", "egg")},
    ],
)
def test_every_table_is_finite_at_the_extremes(values):
    comparison = compare(UNHELPED.with_values(values), CLOSED.with_values(values))
    for table in (comparison.outcomes, comparison.differences, comparison.risk, comparison.bands()):
        assert np.isfinite(table.to_numpy(float)).all()
    assert not any(word in " ".join(comparison.findings).split() for word in ("nan", "inf"))


def test_the_interval_survives_numbers_whose_squares_overflow():
    gains = np.array([1.0, 2.0, 4.0])
    small, huge = (difference_from(gains * scale, CLOSED, UNHELPED, "adults") for scale in (1, 1e250))
    assert huge.mean_high == pytest.approx(small.mean_high * 1e250)


@pytest.mark.parametrize("values_at_once", [1, 10_000])
def test_a_comparison_too_large_to_hold_gives_the_same_numbers(monkeypatch, values_at_once):
    scenarios = UNHELPED, CLOSED, CLOSED.with_values({"run.years": 12})
    held = compare(*scenarios)
    monkeypatch.setattr("penguin_sd.analysis.comparison.members._MOST_VALUES_HELD", 0)
    monkeypatch.setattr("penguin_sd.analysis.comparison.members._MOST_VALUES_AT_ONCE", values_at_once)
    large = compare(*scenarios)
    large.work_out(tuple(OUTPUTS), quiet)
    assert large.summary() == held.summary()
    pd.testing.assert_frame_equal(large.outcomes, held.outcomes, check_exact=True)
    assert "results" not in vars(large)


def test_an_index_below_zero_counts_from_the_last_scenario_and_not_from_an_added_reference():
    elsewhere = CLOSED.with_values({"colony.name": "Halifax"})
    comparison = compare(UNHELPED, elsewhere, under_pairs=1000)
    assert comparison.gain(-1) == comparison.gain(1) and comparison.gain(1).median > 0
    assert comparison.yearly_ratios(-1) == comparison.yearly_ratios(1)
    assert comparison.yearly_risk_under(-1) is comparison.yearly_risk_under(1)


def test_results_in_hand_are_used():
    in_hand = {scenario: simulate(scenario) for scenario in (UNHELPED, CLOSED)}
    assert Comparison(in_hand, in_hand.__getitem__).results == tuple(in_hand.values())


@pytest.mark.parametrize("count", [0, 9])
def test_the_limit_is_stated(count):
    with pytest.raises(InputError, match=f"{count} scenarios.*1 to 8"):
        compare(*[UNHELPED] * count)


def test_a_gain_that_is_not_the_levers_alone_says_so():
    closed = Scenario("Closed", changes={"management.island_closure": 1})
    assert compare(Scenario(), closed).notes == []
    [note] = compare(Scenario(), closed.with_values({"food.zone1_scale": 2})).notes
    assert "not the levers' doing alone" in note


def test_the_findings_give_the_references_chance_of_a_decline():
    declined = simulate(UNHELPED).final_adults < UNHELPED["colony.initial_adults"]
    assert compare(UNHELPED, CLOSED).findings[0].endswith(f" {close_chance(declined.mean())}.")


def test_an_empty_colony_is_not_called_safe_from_decline():
    empty = UNHELPED.with_values({"colony.initial_adults": 0})
    said = compare(empty, CLOSED).findings[0]
    assert "from 0 adults in 1988 to none" in said and "decline" not in said
