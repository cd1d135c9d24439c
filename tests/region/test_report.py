"""The figures of a region's report, from made-up runs whose results can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from penguin_sd.analysis.costs import Costs
from penguin_sd.analysis.trials import Gain, Option, Step
from penguin_sd.model.declaration import Footing
from penguin_sd.model.evidence import ActionBasis
from penguin_sd.model.parameters import CLOSURE, PREDATOR_CONTROL
from penguin_sd.region.census import CLASSES, Decline, Declines, fit_colonies
from penguin_sd.region.simulation import RegionResults
from penguin_sd.region.study import Study
from penguin_sd.report import Heading, Table
from penguin_sd.reports import region as words
from penguin_sd.reports.region import RegionReport
from penguin_sd.reports.region_study import (
    RankingReport,
    census_chart,
    decline_answer,
    decline_table,
    region_memo,
    region_summary,
    region_tabs,
)
from penguin_sd.words import signed_share
from tests.reading import figures
from tests.region.regions import falling, only, six

DYER, ROBBEN = "Dyer Island", "Robben Island"
SEALS, CLOSED = Step(DYER, PREDATOR_CONTROL), Step(ROBBEN, CLOSURE)
LUCK, GAINS = np.linspace(0.5, 1.5, 101), np.linspace(0.1, 0.3, 101)


@pytest.fixture(autouse=True)
def _in_2023(monkeypatch):
    monkeypatch.setattr("penguin_sd.analysis.timing.coming_year", lambda: 2024)


def course(start, growth, luck=LUCK):
    return np.array([start + 0 * luck, start * growth * luck, start * growth**2 * luck])


def report(dyer=None, robben=None, gains=GAINS, measure="pairs", values=None):
    """From 2023 to 2025 Dyer loses 10% a year and Robben 5%. The plan adds 20% at Dyer."""
    plan = only(six({f"dyer:{PREDATOR_CONTROL}": 1, **(values or {})}, runs=101, years=2), "dyer", "robben")
    dyer, robben = (
        course(900, 0.9) if dyer is None else dyer,
        course(1000, 0.95) if robben is None else robben,
    )
    nothing = RegionResults(plan.doing_nothing(), {DYER: {measure: dyer}, ROBBEN: {measure: robben}})
    helped = np.vstack([dyer[:1], dyer[1:] * (1 + gains)])
    return RegionReport(RegionResults(plan, nothing.yearly | {DYER: {measure: helped}}, nothing), measure)


def test_the_sentences_give_the_count_the_trends_the_total_and_the_gain():
    told = report()
    assert figures(told.outlook) == ["2", "1,834", "2023", "5%", "10%"]
    assert figures(told.final_total) == ["2025", "1,600", "9", "10", "900", "2,400"]
    assert figures(told.plan_gain()) == ["8.9%", "150", "2025", "9", "10", "+4.9%", "+13%"]
    assert not RegionReport(told.results.nothing, "pairs").plan_gain()
    losing = report(gains=-GAINS).plan_gain()
    assert "loses" in losing and figures(losing)[:2] == ["8.9%", "150"]


def test_only_the_colonies_that_shrink_have_their_rates_told():
    assert figures(report(robben=course(1000, 0.996)).outlook)[3:] == ["1", "10%"]
    assert figures(report(course(900, 1.1), course(1000, 1)).outlook)[3:] == []


def test_a_total_that_holds_while_its_colonies_shrink_is_explained():
    # Each colony shrinks in two futures of three, and does well in other futures than its neighbour.
    luck = np.resize([3, 0.8, 0.8], 101)
    told = report(course(900, 1, luck), course(1000, 1, np.roll(luck, 1)))
    assert told.results.nothing.trend() > 0 and "total" in told.outlook and "total" not in report().outlook


def test_a_size_that_was_not_counted_is_an_estimate_and_a_single_future_has_no_range():
    assert str(report(course(944, 0.9), measure="adults").size(None)) == "about 1,900"
    assert figures(report(values={"run.random": False}).final_total) == ["2025", "1,600"]


def test_the_chance_of_loss_is_told_with_the_colony_most_at_risk_and_tabled_by_year():
    assert figures(report().loss) == ["2025", "1", "100"] and len(report().loss_table.rows) == 1
    dyer = course(900, 0.9)
    dyer[1, :20] = dyer[2, :61] = 0
    told = report(dyer)
    assert figures(told.loss) == ["2025", "6", "10", "6", "10"] and DYER in told.loss
    assert told.loss_table.in_words() == [["At least one colony", "20%", "60%"], [DYER, "20%", "60%"]]
    assert told.results.trend(DYER) == pytest.approx(0.9 * 1.2 - 1)
    assert told.results.gain(DYER).share == pytest.approx(GAINS[61:].mean())


def test_the_tables_hold_each_colony_and_the_total():
    told = report()
    assert told.colonies_table.in_words() == [
        [DYER, "900", "−10%", "730", "400", "1,100", "+20%", "+11%", "+29%"],
        [ROBBEN, "1,000", "−5%", "900", "500", "1,300", "0%", "0%", "0%"],
        [words.TOTAL, "1,900", "−7.3%", "1,600", "900", "2,400", "+8.9%", "+4.9%", "+13%"],
    ]
    yearly = {row[:2]: row[2:] for row in told.yearly_table.rows}
    with_plan = 729 * np.array([0.55 * 1.11, 0.75 * 1.15, 1.2, 1.25 * 1.25, 1.45 * 1.29])
    assert len(yearly) == 9 and yearly[DYER, 2025] == pytest.approx([*with_plan, 729, 0])


def test_the_charts_set_the_plan_against_the_band_of_doing_nothing():
    told = report()
    nothing, plan = told.chart(None).curves
    assert (nothing.spread["median"][-1], plan.spread["median"][-1]) == pytest.approx((1631.5, 1777.3))
    assert (nothing.shaded, plan.shaded, plan.note) == (True, False, "+8.9%")
    dyer, robben = told.chart(DYER), told.chart(ROBBEN)
    assert [curve.note for curve in (*dyer.curves, *robben.curves)] == ["", "+20%", ""]
    assert [curve.spread["median"][-1] for curve in dyer.curves] == pytest.approx([729, 874.8])
    counted = dyer.points[0].counted()
    assert (counted[0], counted[-1]) == ((2013, 1250), (2023, 903))
    assert len(nothing.bands(middle_half=True)) == 1


def test_the_map_has_each_count_and_the_trend_with_the_plan():
    told = report(robben=course(1000, 1.004))
    marked = {each.name: (each.direction, each.words) for each in told.markers}
    assert marked == {DYER: (-1, "903 ▼1%"), ROBBEN: (0, "931 steady")}
    assert told.map_note != RegionReport(told.results.nothing, "pairs").map_note


def test_a_plan_is_told_by_action_with_any_unusual_amount(monkeypatch):
    monkeypatch.setattr("penguin_sd.analysis.timing.coming_year", lambda: 2027)
    plan = six({CLOSURE: {2027: 1}, f"dyer:{PREDATOR_CONTROL}": 0.5})
    assert words.plan_in_words(plan).count("Island") == 1 and len(words.plan_table(plan).rows) == 7
    (unusual,) = words.unusual_amounts(plan)
    assert SEALS.label in unusual and figures(unusual) == ["50%"]


def test_a_warning_names_its_colonies_unless_it_holds_at_all():
    idle = {"management.oiling_control": 1, "chronic_oil.enabled": False}
    (everywhere,) = words.colony_warnings(six(idle))
    assert words.colony_warnings(six({f"dyer:{key}": value for key, value in idle.items()})) == [
        f"{DYER}: {everywhere}"
    ]


# --- The ranking.


def option(step, share, chance_best, footing=Footing.JUDGED):
    gain, basis = Gain(share, share / 2, share * 2), ActionBasis(footing, "Why.")
    return Option(step, gain, gain, 1234 * share, chance_best, False, Gain(3 * share, 0, 1), basis, years=10)


def ranking(*options, plan=None):
    return RankingReport(plan or six(), options, "pairs")


def test_the_verdict_names_one_action_two_or_none():
    clear = ranking(option(SEALS, 0.12, 0.7), option(CLOSED, 0.031, 0.3))
    assert DYER in clear.verdict and ROBBEN not in clear.verdict and figures(clear.verdict) == ["12%"]
    close = ranking(option(SEALS, 0.12, 0.6), option(CLOSED, 0.031, 0.4)).verdict
    assert close.index(DYER) < close.index(ROBBEN) and figures(close) == ["12%", "3.1%"]
    assert DYER not in ranking(option(SEALS, 0, 0), option(CLOSED, 0, 0)).verdict
    by_luck = ranking(*(replace(each, by_luck_alone=True) for each in clear.options)).verdict
    assert by_luck.startswith(clear.verdict) and by_luck != clear.verdict


def test_the_rankings_tables_agree_and_price_only_what_has_a_cost():
    told, costs = (
        ranking(option(SEALS, 0.1, 0.7), option(CLOSED, 0.031, 0.3)),
        {DYER: Costs("R", {SEALS.action: 617})},
    )
    assert told.table.in_words()[0][1:] == [DYER, "+10%", "+5%", "+20%", "120", "+30%", "70%", Footing.JUDGED]
    assert [row[-1] for row in told.narrow_table(told.options).rows] == ["+30%", "+9.3%"]
    first, second = told.narrow_table(told.options, costs).in_words()
    assert figures(" ".join(first)) == ["+10%", "120", "+5%", "+20%", "617"] and not figures(second[-1])
    assert [figures(" ".join(row)) for row in told.costs_table(costs).in_words()] == [["617", "50"]]
    assert not told.costs_table({}).rows


def test_the_first_page_lists_the_plans_actions_and_flags_those_that_we_assumed():
    options = option(SEALS, 0.1, 0.7, Footing.ASSUMED), option(CLOSED, 0.031, 0.3)
    table, assumed = ranking(*options, plan=six({f"robben:{CLOSURE}": 1})).memo_front({})
    assert [row[0].detail for row in table.rows] == [ROBBEN] and not assumed
    table, assumed = ranking(*options * 5).memo_front({})
    assert len(table.rows) == 6 and figures(table.note)[-1] == "4" and "predator control" in assumed


# --- A census, and the whole study.


@pytest.fixture(scope="module")
def census():
    return fit_colonies([falling("A", every=3), falling("B", every=3)]).with_values(
        {"run.runs": 48, "run.years": 8}
    )


def test_a_decline_is_rounded_alike_in_its_sentence_and_its_table(census):
    past = Decline("A2", 1993, 2023, 0.637, 0.595, 0.675, dict(zip(CLASSES, (0, 0.58, 0.42, 0), strict=True)))
    fall = Declines(10, past, None, ())
    lost, low, high, _, endangered, vulnerable, _ = (cell for _, cell in decline_table(fall).in_words())
    assert (lost, endangered, vulnerable) == ("64%", "6 in 10", "4 in 10")
    assert all(cell in decline_answer(fall) for cell in (lost, low, high, endangered, vulnerable))
    assert [cell.value for _, cell in decline_table(fall).rows] == [0.637, 0.595, 0.675, 0, 0.58, 0.42, 0]
    counted, ahead = census_chart(census, fall).curves
    assert (counted.years[0], counted.years[-1], ahead.years[0], ahead.years[-1]) == (1993, 2023, 2023, 2033)
    assert counted.spread["median"][0] == pytest.approx(2 * 8000 * np.exp(-0.04 * 3), rel=0.05)
    rose = decline_table(replace(fall, past=replace(past, median=-18.29, low=-20, high=0.1)))
    assert [cell for _, cell in rose.in_words()][:3] == ["a rise of 1,800%", "a rise of 2,000%", "10%"]
    no_birds = replace(fall, past=None)
    assert not decline_answer(no_birds) and not decline_table(no_birds).rows


def test_the_terminal_the_memo_and_the_workbook_hold_the_same_study(census, one_origin):
    closed = census.with_values({CLOSURE: 1})
    study, costs = Study(closed.region, closed), {"A": Costs("R", {CLOSURE: 5})}
    memo, tabs = region_memo(study, Heading(), costs), {tab.name: tab for tab in region_tabs(study, costs)}
    printed = region_summary(study, True, costs)
    tables = [block for block in printed if isinstance(block, Table)]
    assert len(tables) == 7 and all(table.rows and table in memo.appendix for table in tables)
    assert all(
        tabs[name].blocks[0] in tables for name in ("Colonies", "Plan", "Ranking", "Costs", "Backtest")
    )
    assert memo.answer[0] in printed and printed[-1] in memo.appendix
    assert figures(memo.rivals[1]) == [signed_share(rival.gain.share) for rival in study.rivals.values()]
    assert [chart.heading.split()[-1] for chart in tabs["Charts"].blocks] == ["together", "A", "B"]
    assert len(region_summary(study, False, costs)) == len(printed) - 3
