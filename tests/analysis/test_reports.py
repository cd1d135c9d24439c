"""The values in the reports of the analyses and of counts. The renderers have their own tests."""

from dataclasses import replace

import numpy as np
import pytest

from penguin_sd import Scenario, simulate
from penguin_sd.analysis.calibration.counts import CountKind, Counts
from penguin_sd.analysis.calibration.fit import fit_counts
from penguin_sd.analysis.calibration.search import IMMIGRANTS, SURVIVAL, Choice
from penguin_sd.analysis.drivers import find_drivers
from penguin_sd.analysis.forecast.backtest import backtest
from penguin_sd.analysis.forecast.colony import forecast
from penguin_sd.analysis.goals import Effort, Goal
from penguin_sd.analysis.plans import advise
from penguin_sd.analysis.sensitivity.indices import Effect, Index, VarianceShares
from penguin_sd.analysis.sensitivity.levels import five_levels
from penguin_sd.analysis.sensitivity.samples import YOURS, Unknown, uncertain_levers
from penguin_sd.model.food import STAND_IN_NOTE
from penguin_sd.model.parameters import only_pressures
from penguin_sd.report import Table
from penguin_sd.reports import analyses
from penguin_sd.reports import counts as reports
from penguin_sd.words import estimate, signed_estimate

SMALL = Scenario(changes={"run.years": 4, "run.runs": 32, **only_pressures("chronic_oil", "food")})
NO_LUCK = Scenario(changes={"run.runs": 1, "run.random": False})
DYER = Counts("Dyer", CountKind.PAIRS, ((2001, 900), (2002, 860), (2004, 700), (2005, 690), (2008, 530)))


def test_the_table_of_drivers_runs_from_the_start_to_the_final_colony():
    found = find_drivers(SMALL)
    table = analyses.drivers_table(found)
    start, *parts, final = table.values("Adults")
    assert start.value + sum(parts) == pytest.approx(final.value)
    assert [row[1] for row in table.in_words()][:: len(parts) + 1] == [
        "3,500",
        estimate(simulate(SMALL).final_adults.mean()),
    ]
    oil = found.drivers[0]
    assert table.in_words()[2] == [
        oil.label,
        signed_estimate(oil.adults),
        f"{signed_estimate(oil.low)} to {signed_estimate(oil.high)}",
        signed_estimate(oil.gain_if_removed),
    ]
    alone = analyses.drivers_table(find_drivers(SMALL.with_values({"run.runs": 1})))
    assert set(alone.values("95% interval")) == {""}


def test_the_middle_level_of_both_tables_is_the_scenario_as_it_is():
    found, plain = five_levels(SMALL), simulate(SMALL)
    assert analyses.levels_table(found).values("As it is") == [plain.final_adults.mean()] * len(
        found.experiments
    )
    risks = analyses.risk_table(found.experiments[0])
    _, values, extremes, *shares = risks.rows[2]
    assert values.split("; ")[0] == "88%"
    assert extremes == (plain.final_adults.min(), plain.final_adults.max())
    assert shares == list(plain.p_below.values())
    assert risks.values("Below 100% of the start")[2] == (plain.final_adults < 3500).mean()


def test_each_effect_and_index_stands_with_its_own_margin():
    assert analyses.morris_table([Effect("key", "Oil", 1200.4, 30, -1100, 7)]).in_words() == [
        ["Oil", "1,200 ± 30", "−1,100", "7"]
    ]
    shares = VarianceShares("final_adults", [Index("key", "Oil", 0.4, 0.05, 0.6, 0.07)], {}, 0)
    assert analyses.sobol_table(shares).in_words() == [["Oil", "40% ± 5%", "60% ± 7%"]]


def test_a_range_is_in_its_parameters_unit_and_has_a_key_only_when_asked():
    unknown = Unknown(SURVIVAL, 0.8, 0.9, YOURS)
    assert analyses.ranges_table(SMALL, [unknown]).in_words() == [[unknown.label, "88%", "80%", "90%", YOURS]]
    assert analyses.ranges_table(SMALL, [unknown], with_keys=True).values("Key") == [SURVIVAL]


def test_the_table_of_levers_has_the_figures_of_the_json():
    found = uncertain_levers(SMALL, [Unknown(SURVIVAL, 0.8, 0.9, YOURS)], sets=32)
    assert analyses.levers_report(found)[-1].rows == [
        (it["label"], it["share_best"], it["gain"]["median"], (it["gain"]["p05"], it["gain"]["p95"]))
        for it in found.summary()["levers"]
    ]


def test_a_plans_report_has_every_trade_off_but_the_years_of_only_the_named_plans():
    advice = advise(SMALL, Effort(), Goal(100_000), step=1)
    trade_off, strongest = (block for block in analyses.plan_report(advice) if isinstance(block, Table))
    assert len(trade_off.rows) == len(advice.trade_offs) > 2
    assert strongest.title in trade_off.values("Plan")[advice.trade_offs.index(advice.strongest)]
    years = [len(range(int(span[:4]), int(span[-4:]) + 1)) for span in strongest.values("Years")]
    assert np.dot(years, strongest.values("Points a year")) == advice.strongest.effort
    assert analyses.plan_report(advice)[-1].items == advice.caveats


def test_a_forecasts_table_and_chart_show_the_same_futures_as_far_as_they_were_tested():
    ahead = forecast(DYER)
    table, chart = reports.forecast_table(ahead), reports.forecast_chart(ahead)
    pairs = simulate(ahead.scenario).bands("pairs").loc[2018]
    assert table.values("Year") == [2009, 2010, 2013, 2018]
    assert table.in_words()[-1][1:] == [
        estimate(pairs["median"]),
        f"{estimate(pairs.p25)} to {estimate(pairs.p75)}",
        f"{estimate(pairs.p05)} to {estimate(pairs.p95)}",
        "<1%",
    ]
    [curve], [counted] = chart.curves, chart.points
    assert (curve.years[-1], curve.spread["median"][-1]) == (2018, pytest.approx(pairs["median"]))
    assert counted.counted() == list(DYER.by_year)
    assert chart.middle_half and 900 < chart.ceiling < 3 * 900


@pytest.fixture(scope="module")
def fit():
    choices = [Choice(SURVIVAL, bounds=(0.6, 0.95)), Choice(IMMIGRANTS, bounds=(0, 1500))]
    return fit_counts(DYER, NO_LUCK, choices, hindcast=False)


def test_an_estimate_is_in_its_parameters_unit(fit):
    _, survival, immigrants = reports.estimates_table(fit).in_words()
    found = fit.estimates[1]
    shown = [f"{100 * share:.3g}%" for share in (found.value, found.low, found.high)]
    assert survival[1:] == [shown[0], f"{shown[1]} to {shown[2]}", "60% to 95%"]
    assert immigrants[-1] == "0 to 1,500"


def test_the_residuals_set_each_count_against_the_charts_line(fit):
    [curve] = reports.fit_chart(fit).curves
    line = dict(zip(curve.years, curve.spread["median"], strict=True))
    expected = [(year, count, line[year], np.log(count / line[year])) for year, count in DYER.by_year]
    assert np.array(reports.residuals_table(fit).rows) == pytest.approx(np.array(expected))


def test_a_fits_report_owns_up_to_what_it_lacks(fit):
    assert reports.NO_HINDCAST_NOTE in reports.fit_report(fit, with_hindcast=True, carried_on=True)
    living = reports.fit_report(fit, with_hindcast=False, carried_on=True)
    assert reports.NO_HINDCAST_NOTE not in living and STAND_IN_NOTE not in living
    # A lost colony has no forecast to tell of the stand-in.
    lost = replace(fit, counts=replace(DYER, by_year=(*DYER.by_year, (2009, 0), (2010, 0))))
    report = reports.fit_report(lost, with_hindcast=False, carried_on=False)
    assert STAND_IN_NOTE in report
    assert any(lost.warnings[-1] in block for block in report if isinstance(block, str))
    assert report[0] != living[0]


def test_the_backtests_tables_have_the_figures_of_its_json():
    rising = Counts("Bird", CountKind.PAIRS, tuple((year, 2000 - count) for year, count in DYER.by_year))
    tested = backtest([DYER, rising], [2004])
    summary, methods = tested.summary(), ("model", "no_change", "trend")
    assert [row[1:] for row in reports.methods_table(tested).rows] == [
        (summary[method]["coverage_90"], summary[method]["score"]) for method in methods
    ]
    assert reports.colonies_table(tested).rows == [
        (it["colony"], it["counts"], it["model"]["coverage_90"], *(it[method]["score"] for method in methods))
        for it in summary["colonies"]
    ]
    assert reports.colonies_table(replace(tested, cases=tested.cases[:1])).rows == []
