"""Each colony's own doing nothing, the ratios between paired runs, and the risk under a number of pairs."""

import io
import json
import statistics
from itertools import permutations
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from penguin_sd import InputError, Scenario, compare, load_scenario, rank_actions, simulate
from penguin_sd.analysis import paired
from penguin_sd.analysis.drivers import find_drivers
from penguin_sd.analysis.goals import Effort
from penguin_sd.files.exports import comparison_workbook, yearly_csv
from penguin_sd.game.free_play import fair_cost, prospects
from penguin_sd.model.parameters import only_pressures
from penguin_sd.words import share_in_words

FEW = {"run.runs": 121, "run.years": 8}
ROBBEN, DYER = (load_scenario(name).with_values(FEW) for name in ("robben", "dyer"))


def closed(scenario, name):
    return scenario.with_values({"management.island_closure": 1}).renamed(name)


ROBBEN_CLOSED, DYER_CLOSED = closed(ROBBEN, "Robben closed"), closed(DYER, "Dyer closed")


@pytest.mark.parametrize(
    "scenarios",
    [
        *permutations([DYER, ROBBEN_CLOSED]),
        *permutations([DYER_CLOSED, ROBBEN_CLOSED]),
        (ROBBEN, DYER_CLOSED, ROBBEN_CLOSED, DYER),
    ],
    ids=lambda scenarios: ", ".join(scenario.name for scenario in scenarios),
)
def test_a_closure_is_set_against_its_own_colonys_doing_nothing(scenarios):
    comparison = compare(*scenarios)
    plans = [scenario for scenario in scenarios if scenario["management.island_closure"]]
    assert list(comparison.differences.xs("adults", level=1).index) == [plan.name for plan in plans]
    for plan in plans:
        gains = simulate(plan).final_adults - simulate(plan.doing_nothing()).final_adults
        assert comparison.differences.loc[plan.name, "adults"]["median"] == pytest.approx(np.median(gains))
        assert plan["colony.name"] in comparison.references[plan.name]
    assert len(comparison.summary()["scenarios"]) == len(scenarios)
    assert "different colonies" in comparison.notes[0]
    assert not any(" against “" in note for note in comparison.notes)


def test_two_colonies_that_do_nothing_gain_and_lose_nothing():
    comparison = compare(ROBBEN, DYER)
    assert comparison.differences.empty and comparison.ratios().empty and comparison.gain(1).p05 == 0
    assert not any(word in " ".join(comparison.findings) for word in (" more ", " fewer "))


@pytest.mark.parametrize(
    ("other", "is_same"),
    [
        (ROBBEN.with_values({"survival.adult": 0.85, "colony.initial_adults": 900}), True),
        (ROBBEN.with_values({"colony.name": "robben"}), True),
        (ROBBEN.with_value_from("colony.counted_pairs", 2024, 900), True),
        (load_scenario("robben_today"), True),
        (load_scenario("baseline"), False),
        (DYER.with_values({"colony.name": "Robben Island"}), False),
    ],
    ids=["other values", "other spelling", "a later count", "not fitted", "the thesis's", "other counts"],
)
def test_what_counts_as_the_same_colony(other, is_same):
    comparison = compare(ROBBEN, other)
    assert bool(comparison.references) == is_same
    assert len({member.colony for member in comparison.members}) == 2 - is_same


@pytest.mark.parametrize("measure", ["adults", "pairs"])
def test_the_ratios_are_those_of_each_pair_of_runs(measure):
    """By the regulators' definitions, one future at a time: the growth rate is the geometric mean of the years'."""
    larger = ROBBEN_CLOSED.with_values({"colony.initial_adults": 4000})
    table = compare(ROBBEN, larger).ratios(measure).loc[larger.name]
    helped, unhelped = (simulate(each).yearly(measure) for each in (larger, ROBBEN))
    assert list(table.index) == list(range(2024, 2032))

    def growth(counts, year):
        return statistics.geometric_mean(counts[each + 1] / counts[each] for each in range(2023, year))

    for year in (2024, 2031):
        by_run = {
            "size": [helped[run][year] / unhelped[run][year] for run in helped],
            "growth": [growth(helped[run], year) / growth(unhelped[run], year) for run in helped],
        }
        for ratio, values in by_run.items():
            cuts = statistics.quantiles(values, n=40, method="inclusive")
            found = [
                table.loc[year, f"{ratio}_{limit}"] for limit in ("p025", "p05", "median", "p95", "p975")
            ]
            assert found == pytest.approx([cuts[place] for place in (0, 1, 19, 37, 38)], rel=1e-10)


def test_a_known_yearly_factor_comes_back_as_the_ratio_of_growth():
    """Unexplained change multiplies every bird by exp(trend) each year, so the answer is known beforehand."""
    steady = Scenario(changes={"run.random": False, "run.runs": 1, "density.enabled": False})
    steady = steady.with_values(only_pressures("unexplained"))
    better = steady.with_values({"unexplained.trend": 0.02}).renamed("Better")
    table = compare(steady, better).ratios().loc["Better"]
    assert table.growth_median.to_numpy() == pytest.approx(np.exp(0.02), rel=1e-9)
    assert table.size_p975[2008] == pytest.approx(np.exp(0.02 * 20), rel=1e-9)


def test_there_is_no_ratio_without_birds_or_without_a_common_year():
    thesis = Scenario(changes=FEW)
    for first in (
        thesis.with_values({"colony.initial_adults": 0}),
        thesis.with_values({"run.start_year": 2020}),
    ):
        comparison = compare(first, thesis, under_pairs=5)
        assert comparison.ratios().empty
        json.dumps(comparison.summary(), allow_nan=False)


def test_the_risk_under_a_number_of_pairs_is_a_count_of_futures():
    comparison = compare(DYER, ROBBEN_CLOSED, under_pairs=700)
    risk = comparison.risk_under(700)
    for name, scenario in (("Robben closed", ROBBEN_CLOSED), ("Doing nothing at Robben Island", ROBBEN)):
        futures = [counts.to_dict() for _, counts in simulate(scenario).yearly("pairs").items()]
        for year in (2023, 2027, 2031):
            now = sum(future[year] < 700 for future in futures)
            ever = sum(any(future[each] < 700 for each in range(2023, year + 1)) for future in futures)
            assert tuple(risk.loc[name, year]) == pytest.approx((700, now / 121, ever / 121))
    assert 0 < now < ever < 121
    assert comparison.summary()["risk_under"] == risk.reset_index().to_dict("records")
    assert "falling under 700 pairs by 2031" in comparison.findings[-1]


@pytest.mark.parametrize("pairs", [0, -5, float("nan"), 1e12, "500", True])
def test_a_threshold_that_is_no_number_of_pairs_is_refused(pairs):
    for ask in (lambda: compare(ROBBEN, under_pairs=pairs), lambda: compare(ROBBEN).risk_under(pairs)):
        with pytest.raises(InputError, match="pairs is"):
            ask()


def test_a_large_comparison_gives_the_same_ratios_and_risks_from_no_more_paired_runs_than_fit(monkeypatch):
    monkeypatch.setattr(paired, "MOST_RUN_YEARS_IN_APP", 400)
    held = compare(DYER, ROBBEN_CLOSED, under_pairs=700).summary()
    monkeypatch.setattr("penguin_sd.analysis.comparison.members._MOST_VALUES_HELD", 0)
    assert compare(DYER, ROBBEN_CLOSED, under_pairs=700).summary() == held
    assert {row["runs"] for row in held["ratios"]} == {50}


def test_a_gain_is_told_as_a_share_and_never_as_an_average():
    fitted = compare(ROBBEN, ROBBEN_CLOSED)
    share = fitted.ratios().size_median.iloc[-1] - 1
    assert (
        f"about {share_in_words(share)} more adults in 2031" in fitted.findings[1]
        and "average" not in fitted.findings[1]
    )
    assert (
        "on average"
        not in compare(Scenario(changes=FEW), closed(Scenario(changes=FEW), "Closed")).findings[1]
    )


LATE = load_scenario(Path(__file__).parents[1] / "tables" / "inputs" / "late_action.toml")


def test_the_growth_ratio_is_measured_from_the_year_before_the_action():
    ratios = compare(load_scenario("baseline"), LATE).ratios("pairs").loc[LATE.name]
    assert ratios.growth_median[2008] == pytest.approx(1.0162, abs=5e-5)
    assert ratios.growth_from[2008] == 1999 and (ratios.growth_median.loc[:1999] == 1).all()


@pytest.mark.parametrize(
    ("reference", "changes", "year"),
    [
        ({}, {"management.oiling_control": 1}, 1988),
        ({}, {"management.oiling_control": {2003: 1}, "management.island_closure": {1995: 1, 1997: 0}}, 1994),
        ({"management.island_closure": 1}, {"management.oiling_control": {2003: 1}}, 2002),
        ({"management.island_closure": 1}, {"management.island_closure": {1988: 1, 2001: 0}}, 2000),
        ({}, {"management.oiling_control": {2003: 1}, "evidence.oiling_basis": "range"}, 2002),
        ({}, {"survival.adult": {2001: 0.7}, "run.runs": 50}, 2000),
        ({}, {"catastrophic_oil.spills": [{"year": 1996, "month": 6}]}, 1995),
        ({}, {}, 1988),
    ],
)
def test_the_year_before_the_change_is_that_before_the_two_first_differ(reference, changes, year):
    reference = Scenario(changes=reference)
    assert paired.year_before_change(reference.with_values(changes), reference) == year


FRAGILE = ROBBEN.with_values({"colony.initial_adults": 8, "run.years": 20})


@pytest.mark.parametrize(
    "changes",
    [{"management.hand_rearing": {2030: 100}}, {"survival.adult": {2024: 0.3}}],
    ids=["saves", "ends"],
)
@pytest.mark.parametrize("trend", [-0.03, -1])
def test_gains_and_ratios_stay_defined_where_colonies_are_lost(changes, trend):
    nothing = FRAGILE.with_values({"unexplained.trend": trend})
    plan = nothing.with_values(changes).renamed("Plan")
    comparison = compare(nothing, plan)
    summary = json.loads(json.dumps(comparison.summary(), allow_nan=False))
    unhelped, helped = (each.array("pairs") for each in comparison.results)
    assert [each["p_lost"]["2043"] for each in summary["scenarios"]] == [
        (each[-1] == 0).mean() for each in (unhelped, helped)
    ]
    assert (unhelped[-1] == 0).mean() > 0.3 and "lost" in comparison.findings[-1]
    for year, ratios in comparison.ratios("pairs").loc["Plan"].iterrows():
        alive = unhelped[year - 2023] > 0
        expected = np.median(helped[year - 2023, alive] / unhelped[year - 2023, alive])
        assert (ratios.runs, ratios.size_median) == pytest.approx((alive.sum(), expected))


def test_a_colony_that_is_sure_to_be_lost_can_be_ranked_explained_and_played():
    doomed = FRAGILE.with_values({"unexplained.trend": -1})
    ranking = json.loads(json.dumps(rank_actions(doomed), allow_nan=False))
    assert {each["gain"]["share"] for each in ranking} == {0}
    for each in (FRAGILE, doomed):
        drivers = find_drivers(each.with_values(only_pressures("unexplained", "food")))
        assert drivers.unexplained_range[0] == 0 and "000,000" not in json.dumps(
            drivers.summary(), allow_nan=False
        )
        odds = prospects(each, Effort())
        assert np.isfinite([*odds.chances(odds.fair_gain), *odds.chances(odds.fair_goal)]).all()
        assert np.isfinite(fair_cost(each, "survival.adult"))


def test_the_exports_give_the_chance_of_loss_by_year_for_a_colony_that_can_be_lost():
    comparison = compare(FRAGILE, FRAGILE.without(["colony_loss.enabled"]).renamed("Never lost"))
    expected = list(comparison.results[0].p_lost.values())
    table = pd.read_csv(io.StringIO(yearly_csv(comparison)))
    assert table.p_lost[:21].tolist() == pytest.approx(expected) and table.p_lost[21:].isna().all()
    book = openpyxl.load_workbook(io.BytesIO(comparison_workbook(comparison)))
    shares = [row[-1] for row in book["Yearly risk"].values if isinstance(row[1], int)]
    assert shares == pytest.approx(expected + [None] * 21)
    assert any(row[1:5] == pytest.approx(expected[5::5]) for row in book["Loss"].values)
