"""The one answer about the levers: gains, chances, the verdict, what to measure, and costs."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from penguin_sd import InputError, load_scenario, simulate
from penguin_sd.analysis import timing
from penguin_sd.analysis.costs import Costs, Offers, yearly_costs
from penguin_sd.analysis.ranking import ColonyRuns, rank_levers, value_of_knowing
from penguin_sd.analysis.timing import first_year_of_action, with_action
from penguin_sd.analysis.trials import (
    Gain,
    final_gain,
    gain_shares,
    leaders,
)
from penguin_sd.model.parameters import (
    ACTIONS,
    ARTIFICIAL_NESTS,
    CLOSURE,
    CLOSURE_BASIS,
    LEVERS,
    OILING_CONTROL,
    PREDATOR_CONTROL,
)
from penguin_sd.reports.budget import BudgetReport, money_sentence, price_in_words
from penguin_sd.words import signed_share
from tests.analysis.worth import worth_of

ROBBEN = load_scenario("robben")


@pytest.mark.parametrize(
    ("name", "values", "year"),
    [
        ("robben", {}, 2027),
        ("robben", {"run.years": 4}, 2023),
        ("robben", {"run.start_year": 2030}, 2030),
        ("baseline", {}, 1988),
        ("baseline", {"run.years": 60}, 1988),
    ],
)
def test_action_starts_in_the_coming_year_where_the_run_holds_it(name, values, year):
    scenario = load_scenario(name).with_values(values)
    assert first_year_of_action(scenario) == year
    acting = with_action(scenario, CLOSURE)
    assert [each for each in range(scenario.start_year, year + 1) if acting.value_in(CLOSURE, each)] == [year]


def test_a_new_year_is_not_answered_from_the_cache(monkeypatch):
    sooner = worth_of(ROBBEN, CLOSURE).gain.share
    monkeypatch.setattr(timing, "coming_year", lambda: 2035)
    assert 0 < worth_of(ROBBEN, CLOSURE).gain.share < 0.6 * sooner


@pytest.mark.parametrize("action", [*LEVERS, ARTIFICIAL_NESTS])
def test_an_actions_worth_is_what_its_chart_shows(action):
    results, nothing = simulate(with_action(ROBBEN, action)), simulate(ROBBEN)
    assert worth_of(ROBBEN, action).gain == final_gain(results, nothing, "pairs")
    assert (results.array("pairs") == nothing.array("pairs"))[: 2028 - 2023].all()


def test_the_ranking_ignores_the_plan_in_hand():
    assert rank_levers(ROBBEN.with_values({CLOSURE: 0.5}).renamed("Mine")) is rank_levers(ROBBEN)


def test_a_paired_run_with_no_birds_is_left_out():
    assert gain_shares(np.array([3.0, 5.0, 0.0]), np.array([2.0, 0.0, 4.0])).tolist() == [0.5, -1]
    assert Gain.of(gain_shares(np.zeros(3), np.zeros(3))) == Gain(0, 0, 0)


def test_dyers_seals_lead_on_every_basis_and_robbens_answer_turns_on_closures():
    dyer, robben = rank_levers(load_scenario("dyer")), rank_levers(ROBBEN)
    assert [each.action for each in leaders(dyer.levers)] == [PREDATOR_CONTROL]
    assert {leaders(rival.levers)[0].action for rival in dyer.rivals.values()} == {PREDATOR_CONTROL}
    food = rank_levers(ROBBEN.with_values({CLOSURE_BASIS: "food"}))
    assert robben.rivals["food"].levers == food.levers
    assert [each.action for each in leaders(food.levers)] != [each.action for each in leaders(robben.levers)]


def test_on_the_thesis_colony_opinions_vary_too():
    baseline = load_scenario("baseline")
    by_luck = final_gain(simulate(with_action(baseline, PREDATOR_CONTROL)), simulate(baseline), "adults")
    ranking, predators = rank_levers(baseline), worth_of(baseline, PREDATOR_CONTROL).gain
    assert predators.share == by_luck.share
    assert predators.high - predators.low > 5 * (by_luck.high - by_luck.low)
    assert len(leaders(ranking.levers)) > 1
    assert "predators" in next(iter(ranking.worth_measuring))


def test_one_future_or_no_chance_does_not_pass_for_certainty():
    assert len(leaders(rank_levers(ROBBEN.with_values({"run.runs": 1, "run.random": False})).levers)) > 1


def test_the_value_of_knowing_matches_a_case_solved_by_hand():
    """One action gains x + noise, with x standard normal, and the other 0: knowing x is worth E max(x, 0)."""
    x, noise, idle = np.random.default_rng(1).standard_normal((3, 40_000))
    gains = np.array([x + 2 * noise, np.zeros_like(x)])
    assert value_of_knowing(x, gains) == pytest.approx(1 / np.sqrt(2 * np.pi), abs=0.02)
    assert value_of_knowing(idle, gains) < 0.02
    assert value_of_knowing(x, gains + np.array([[20], [0]])) == 0


def test_what_is_worth_measuring_follows_the_doubt():
    sure_of_oil = {
        f"evidence.oiling_{name}_{end}": 0.57 for name in ("level", "prevented") for end in ("low", "high")
    }

    def most_valuable(values):
        return next(iter(rank_levers(ROBBEN.with_values(values)).worth_measuring), None)

    assert most_valuable(sure_of_oil) in ACTIONS[CLOSURE].unknowns.values()
    assert most_valuable({"evidence.closure_chick_gain_sd": 0}) in ACTIONS[OILING_CONTROL].unknowns.values()
    assert most_valuable({"evidence.closure_chick_gain": 0.2}) is None


@pytest.mark.parametrize(
    ("share", "words"),
    [(0.1149, "+11%"), (0.0614, "+6.1%"), (-0.0004, "0%"), (-0.011, "−1.1%"), (12.34, "+1,200%")],
)
def test_shares_have_two_figures(share, words):
    assert signed_share(share) == words


def test_the_price_of_one_more_bird():
    closure = replace(worth_of(ROBBEN, CLOSURE), birds=50)
    costs = Costs("R", {CLOSURE: 1_234_000})
    assert costs.per_bird(closure) == 1_234_000 * 16 / 50
    assert price_in_words(costs, closure) == "R 390,000"
    assert price_in_words(replace(costs, currency="euros"), closure) == "390,000 euros"
    assert price_in_words(costs, replace(closure, birds=-1)) == ""
    assert price_in_words(costs.with_cost(CLOSURE, None), closure) == ""


def test_a_budget_for_a_colony_that_is_likely_lost_says_where_its_gain_holds():
    def report(colony):
        runs = ColonyRuns.of(colony.with_values({"run.runs": 100}))
        costs = {"Robben Island": Costs("R", {OILING_CONTROL: 1})}
        return BudgetReport(runs, Offers.of(runs, yearly_costs(costs)), costs, 1, "pairs")

    dying = report(ROBBEN.with_values({"colony.initial_adults": 8, "unexplained.trend": -0.06}))
    assert dying.gain.share > 0 and dying.offers.options[0].birds == 0
    assert "lost" in dying.answer and "most futures" in dying.table.values("Cost of one more")[0]
    assert "lost" not in report(ROBBEN).answer


@pytest.mark.parametrize(("cost", "is_sure"), [(1, True), (300, False)])
def test_the_best_buy_is_called_unsure_while_the_ranges_overlap(cost, is_sure):
    ranking = rank_levers(ROBBEN)
    sentence = money_sentence(Costs("", {CLOSURE: 1000, PREDATOR_CONTROL: cost}), ranking.levers, "pairs")
    assert "comes from predator control" in sentence
    assert ("unsure" not in sentence) == is_sure


def test_stored_costs_open():
    stored = json.loads((Path(__file__).parents[1] / "samples/costs_v1.json").read_text(encoding="utf-8"))
    costs = Costs.from_dict(stored["robben"])
    assert costs == Costs("R", {CLOSURE: 2_000_000, PREDATOR_CONTROL: 150_000})
    assert Costs.from_dict(costs.to_dict()) == costs


@pytest.mark.parametrize(
    ("stored", "cause"),
    [
        ({"yearly": {CLOSURE: -1}}, "cost of island closure is -1"),
        ({"yearly": {CLOSURE: float("nan")}}, "cost of island closure is nan"),
        ({"yearly": {"survival.adult": 1}}, "survival.adult"),
        ({"currency": "x" * 21}, "20 characters"),
        ({"format_version": 2}, "Update Penguin SD"),
    ],
)
def test_bad_costs_are_refused_with_the_cause(stored, cause):
    with pytest.raises(InputError, match=cause):
        Costs.from_dict({"format_version": 1} | stored)


def test_hand_rearing_alone_is_counted_in_birds():
    assert [key for key, action in ACTIONS.items() if action.is_counted] == ["management.hand_rearing"]


@pytest.mark.parametrize("colony", ["baseline", "dyer"])
def test_oiling_control_warns_on_either_basis_where_there_are_no_small_spills(colony):
    spilling = load_scenario(colony)
    assert not spilling.idle_levers([OILING_CONTROL])
    assert spilling.with_values({"chronic_oil.enabled": False}).idle_levers([OILING_CONTROL])
