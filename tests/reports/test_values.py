"""The figures of a colony's answer and of a comparison, against the runs themselves. No test holds their wording."""

from dataclasses import replace
from functools import reduce

import numpy as np
import pytest

from penguin_sd import Scenario, compare, load_scenario, simulate
from penguin_sd.analysis.costs import Costs
from penguin_sd.analysis.ranking import rank_levers
from penguin_sd.analysis.timing import with_action
from penguin_sd.datasets import dataset_rows
from penguin_sd.model.parameters import ACTIONS, CLOSURE, OILING_CONTROL, PREDATOR_CONTROL
from penguin_sd.model.replay import Replay
from penguin_sd.palette import PALETTE
from penguin_sd.report import Heading
from penguin_sd.reports import comparison
from penguin_sd.reports.budget import money_sentence
from penguin_sd.reports.comparison_memo import ExportChoices, comparison_memo
from penguin_sd.reports.need import SARDINE, PlanAnswer
from penguin_sd.reports.ranking import (
    action_rows,
    closure_by_basis,
    measuring_sentence,
    most_sentence,
    on_rival_basis,
    ranking_tables,
    verdict,
    what_to_measure,
)
from penguin_sd.reports.scenario import changes_sentence, counts_of, one_future_chart, one_future_sentence
from penguin_sd.words import (
    close_chance,
    estimate,
    share_in_words,
    signed_estimate,
    signed_share,
)
from tests.reading import figures

DYER = load_scenario("dyer").with_values({"run.runs": 100, "run.years": 10}).doing_nothing()
PLAN = DYER.with_values({CLOSURE: 1, PREDATOR_CONTROL: 1}).renamed("Plan")
END = str(DYER.end_year)
LOOKS = [comparison.Look(PALETTE[0]), comparison.Look(PALETTE[1], shaded=True)]


def pairs(scenario):
    return simulate(scenario).array("pairs")


def limits(runs):
    """The median, and the two ends of 9 in 10."""
    return np.quantile(runs, [0.5, 0.05, 0.95], axis=-1)


def drawn(curve):
    return np.array([curve.spread[limit] for limit in ("median", "p05", "p95")])


def stressed(text):
    return " ".join(phrase.text for phrase in text.phrases if phrase.is_stressed)


def holds(text, *wanted):
    """Whether these figures stand in the text, in this order."""
    remaining = iter(figures(text))
    return all(figure in remaining for each in wanted for figure in figures(each))


# --- One colony.


@pytest.fixture(scope="module")
def answer():
    return PlanAnswer(PLAN, rank_levers(DYER))


def a_year(gains):
    return (1 + gains) ** (1 / DYER["run.years"]) - 1


def test_a_plans_sentences_and_figures_are_those_of_its_runs(answer):
    middle, low, high = limits(pairs(PLAN)[-1] / pairs(DYER)[-1] - 1)
    first, *_, last = np.median(pairs(DYER), axis=1)
    enough, by_luck = (str(round(100 * (pairs(each)[-1] >= first).mean())) for each in (PLAN, DYER))
    need, gives = share_in_words(a_year(first / last - 1)), share_in_words(a_year(middle))
    assert enough != by_luck
    assert figures(answer.headline) == [need, gives, enough, "100", by_luck]
    size, gain = answer.figures.figures
    assert holds(f"{size.value} {size.note}", *map(estimate, limits(pairs(PLAN)[-1])))
    birds = signed_estimate(np.median(pairs(PLAN)[-1] - pairs(DYER)[-1]))
    assert holds(
        f"{gain.value} {gain.note}", signed_share(middle), birds, signed_share(low), signed_share(high)
    )


def test_tonnes_are_given_only_where_the_catch_is_known():
    closed = load_scenario("robben").with_values({CLOSURE: 1})
    catch = PlanAnswer(closed, rank_levers(closed)).figures.figures[-1]
    assert figures(catch.value) == [estimate(simulate(closed).array("catch_given_up_t").mean())]
    (total,) = comparison.outcomes(compare(closed)).values("Catch moved (tonnes)")
    assert total == pytest.approx(simulate(closed).array("catch_given_up_t").sum(axis=0).mean())


def test_each_action_has_its_growth_in_full_and_alone_as_planned(answer):
    def growth(scenario):
        return pytest.approx(a_year(np.median(pairs(scenario)[-1] / pairs(DYER)[-1] - 1)))

    for action in ACTIONS:
        as_planned = answer.as_planned(action)
        assert answer.in_full[action].share == growth(with_action(DYER, action))
        assert as_planned.share == growth(DYER.with_values({action: 1})) if PLAN[action] else not as_planned
    everything = reduce(with_action, ACTIONS, DYER).with_values({CLOSURE: {2025: 1}})
    assert answer.most_growth.share == growth(everything)


def test_the_colonys_chart_has_one_band_and_an_axis_that_old_counts_do_not_stretch(answer):
    chart = answer.colony_chart()
    medians = [np.median(pairs(each), axis=1) for each in (DYER, PLAN)]
    assert np.allclose([curve.spread["median"] for curve in chart.curves], medians)
    (band,) = (band for curve in chart.curves for band in curve.bands(chart.middle_half))
    assert np.allclose(band, np.quantile(pairs(PLAN), [0.25, 0.75], axis=1))
    for name, first_year in (("robben", 2013), ("st_croix", 2021)):
        ready = load_scenario(name)
        recent, whole = (PlanAnswer(ready, rank_levers(ready)).colony_chart(each) for each in (False, True))
        assert min(recent.points[0].years) == first_year
        assert dict(whole.points[0].counted()) == dict(ready["colony.counted_pairs"])


@pytest.mark.parametrize(("chances", "leading"), [((0.9, 0.1, 0, 0, 0), 1), ((0.5, 0.4, 0.1, 0, 0), 2)])
def test_just_the_leaders_are_said_to_add_most(chances, leading):
    ranking = replace(rank_levers(DYER))
    actions = [replace(each, chance_best=odds) for each, odds in zip(ranking.actions, chances, strict=True)]
    vars(ranking)["actions"] = actions
    named = stressed(most_sentence(ranking)).lower()
    assert [each.label.lower() in named for each in actions] == [n < leading for n in range(5)]


def test_the_figures_for_sardine_are_those_of_the_published_projections():
    # The difference in a year's change over their 20 years, from the last count that the paper used.
    females = [float(row["n_2032_median_females"]) for row in dataset_rows("published/robinson_projections")]
    west, west_unfished, east, east_unfished = (np.array(females) / 1817) ** (1 / 20)
    differences = [(west_unfished - west, east_unfished - east), (west_unfished - east_unfished, west - east)]
    assert np.round(differences, 2).tolist() == list(map(list, SARDINE.values()))


def test_the_rival_bases_are_told_where_they_change_the_verdict():
    robben = rank_levers(load_scenario("robben"))
    assert verdict(robben.rivals["food"]) in on_rival_basis(robben.rivals["food"])
    closures = [{each.action: each for each in rival.levers}[CLOSURE] for rival in robben.rivals.values()]
    assert figures(closure_by_basis(robben)) == [signed_share(each.gain.share) for each in closures]
    unknown = next(iter(robben.worth_measuring))
    assert unknown in measuring_sentence(robben)
    assert figures(what_to_measure(robben).items[0])[-1] == share_in_words(robben.worth_measuring[unknown])


def test_each_actions_row_has_its_own_gain_chance_and_cost():
    costs = Costs("R", {OILING_CONTROL: 1234})
    ranking = rank_levers(DYER)
    options, tables = ranking.actions, ranking_tables({"Dyer": ranking}, {"dyer": costs})
    assert {each.action for each in options} == set(ACTIONS)
    assert [row[2:-1] for row in tables["Actions"].rows] == [
        (each.gain.share, each.gain.low, each.gain.high, each.birds, each.chance_best) for each in options
    ]
    rows = {row[0].text: row for row in action_rows(ranking, costs).rows}
    for each in options:
        _, _, growth, gain, cost = rows[each.label]
        shares = np.array([each.gain.share, each.gain.low, each.gain.high])
        assert figures(str(growth)) == list(map(signed_share, a_year(shares)))
        assert holds(
            str(gain), signed_share(shares[0]), signed_estimate(each.birds), each.gain.range_in_words
        )
        assert figures(cost) == ["1,234"] * (each.action == OILING_CONTROL)
    (oiling,) = (each for each in options if each.action == OILING_CONTROL)
    assert tables["Costs"].rows == [(oiling.label, "R", 1234, costs.per_bird(oiling))]
    # A memo's reader cannot add a second cost to compare with.
    assert [bool(money_sentence(costs, options, "pairs", memo)) for memo in (False, True)] == [
        True,
        False,
    ]


# --- One scenario.


def test_changes_are_told_against_their_start():
    middle, low, high = limits(pairs(PLAN)[-1] - pairs(DYER)[-1])
    said = changes_sentence(simulate(PLAN), simulate(DYER), "pairs")
    assert holds(said, estimate(middle), END, signed_estimate(low), signed_estimate(high))
    assert figures(stressed(said)) == [estimate(middle), estimate(np.median(pairs(PLAN)[-1]))]
    assert holds(changes_sentence(simulate(DYER), None, "pairs"), *map(estimate, limits(pairs(DYER)[-1])))


def test_one_future_is_that_run_beside_the_range_of_them_all():
    replay, adults = Replay(DYER, 6), simulate(DYER).array("adults")
    (curve,) = one_future_chart(replay, "Adults in January", PALETTE[0]).curves
    assert np.allclose(curve.spread["median"], adults[:, 6])
    said = one_future_sentence(replay, simulate(DYER))
    assert holds(said, "7", f"{adults[-1, 6]:,.0f}", *map(estimate, limits(adults[-1])[1:]))


def test_only_the_counts_of_so_many_years_back_are_drawn():
    counted = Scenario(
        changes={"run.start_year": 2020, "colony.counted_pairs": {2009: 1, 2010: 2, 2020: 3, 2021: 4}}
    )
    assert counts_of(counted, "pairs", 10)[0].counted() == [(2010, 2), (2020, 3)]
    assert counts_of(counted, "adults") == []


# --- A comparison.


@pytest.fixture(scope="module")
def compared():
    return compare(DYER, PLAN, under_pairs=700)


def ever_under(scenario):
    return (np.minimum.accumulate(pairs(scenario)) < 700).mean(axis=1)


def test_a_comparisons_tables_are_those_of_its_runs(compared):
    tables = {name: table.rows[-1] for name, table in comparison.result_tables(compared, "pairs").items()}
    helped, unhelped, adults = pairs(PLAN)[-1], pairs(DYER)[-1], simulate(PLAN).array("adults")[-1]
    assert {row[0] for row in tables.values()} == {"Plan"}
    decline = simulate(PLAN).p_below[100]
    assert tables["Outcomes"][3:] == pytest.approx((*limits(adults), np.median(helped), decline, None))
    assert tables["Gains"][2:] == pytest.approx(
        (DYER.end_year, *limits(helped - unhelped), np.mean(helped > unhelped))
    )
    ratios = helped / unhelped
    assert tables["Ratios"][2:] == pytest.approx((*limits(ratios), *limits(ratios ** (1 / 10))))
    assert tables["Threshold"][2:] == pytest.approx((ever_under(PLAN)[-1], np.mean(helped < 700)))
    assert tables["Risk"][1:-1] == tuple(simulate(PLAN).p_below.values())


def test_a_comparisons_charts_are_those_of_its_runs(compared):
    curves = comparison.colony_chart(compared, "pairs", LOOKS).curves
    assert np.allclose(list(map(drawn, curves)), [limits(pairs(DYER)), limits(pairs(PLAN))])
    assert [(each.colour, each.shaded) for each in curves] == [(PALETTE[0], False), (PALETTE[1], True)]
    (ratio,) = comparison.gain_chart(compared, "pairs", LOOKS).curves
    assert np.allclose(drawn(ratio), limits(pairs(PLAN) / pairs(DYER) - 1)[:, 1:])
    assert (ratio.years[0], ratio.colour) == (DYER.start_year + 1, PALETTE[1])
    risks = [each.spread["median"] for each in comparison.risk_chart(compared, LOOKS).curves]
    assert np.allclose(risks, [ever_under(DYER), ever_under(PLAN)])


def test_a_comparisons_headline_names_the_winner_and_stresses_its_gain():
    weak = DYER.with_values({CLOSURE: 0.1}).renamed("Weak")
    said = comparison.headline(compare(DYER, weak, PLAN), "pairs")
    middle, low, high = limits(pairs(PLAN)[-1] / pairs(DYER)[-1] - 1)
    assert (said.count("Plan"), said.count("Weak")) == (1, 0)
    assert figures(stressed(said)) == [share_in_words(middle)]
    assert holds(said, "2", share_in_words(middle), END, signed_share(low), signed_share(high))


def test_a_memo_gives_decides_answer_and_then_the_comparisons_figures(compared):
    memo, ranking = comparison_memo(compared, ExportChoices(Heading("Why?", "The warden"))), rank_levers(DYER)
    headline, _, gain, risk, outlook = memo.answer
    assert (memo.heading, headline) == (
        Heading("Why?", "The warden"),
        PlanAnswer(PLAN, ranking, name="The plan").headline,
    )
    assert closure_by_basis(ranking) in memo.rivals
    counted = f"{DYER['colony.counted_pairs'][DYER.start_year]:,.0f}"
    assert holds(outlook, counted, *map(estimate, limits(pairs(DYER)[-1])))
    share = np.median(pairs(PLAN)[-1] / pairs(DYER)[-1]) - 1
    assert holds(gain, END, signed_share(share))
    assert holds(risk, "700", END, *(close_chance(ever_under(each)[-1]) for each in (DYER, PLAN)))
    assert np.allclose(
        [each.spread["median"] for each in memo.chart.curves],
        [limits(pairs(each))[0] for each in (DYER, PLAN)],
    )
    assert [(each.shaded, each.note) for each in memo.chart.curves] == [
        (True, ""),
        (False, signed_share(share)),
    ]
    assert memo.chart.level.value == 700
