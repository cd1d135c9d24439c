from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from penguin_sd import InputError, load_scenario, simulate
from penguin_sd.analysis.batches import THREADS
from penguin_sd.analysis.goals import DEFAULT_COSTS, Effort, Goal
from penguin_sd.analysis.plan_search import (
    FIRST_SEARCH_RUN,
    MOST_PERIODS,
    Search,
    Space,
    average_count,
    share_needed,
    with_strengths,
)
from penguin_sd.analysis.plans import advise, default_goal
from penguin_sd.analysis.ranking import rank_levers
from penguin_sd.analysis.trials import leaders
from penguin_sd.model.parameters import LEVERS
from penguin_sd.words import percent_of_futures, signed
from tests.reading import figures

TODAY = load_scenario("robben_today")
SHORT = TODAY.with_values({"run.years": 5})


def every_plan(scenario, effort, strengths):
    """Each affordable schedule's effort and final colonies, found without the search's own machinery."""
    costs = [effort.costs[lever] for lever in LEVERS]
    yearly = [mix for mix in product(strengths, repeat=3) if np.dot(mix, costs) <= effort.budget]
    for mixes in product(yearly, repeat=scenario["run.years"]):
        by_lever = zip(LEVERS, zip(*mixes, strict=True), strict=True)
        plan = scenario.with_values({lever: dict(enumerate(by_year, 2023)) for lever, by_year in by_lever})
        yield np.dot(mixes, costs).sum(), simulate(plan, keep=(), first_run=FIRST_SEARCH_RUN).final_adults


@pytest.mark.parametrize(
    ("changes", "effort", "strengths", "plans"),
    [
        ({"run.years": 4}, Effort(7), (0, 1), 5**4),
        ({"run.years": 3, "run.seed": 2}, Effort(5), (0, 0.5, 1), 11**3),
        # A colony that hovers at the size where more birds breed, so that gains do not simply add up.
        ({"run.years": 4, "colony.initial_adults": 1520}, Effort(8), (0, 1), 6**4),
    ],
)
def test_the_search_finds_the_optimum_of_a_case_small_enough_to_enumerate(changes, effort, strengths, plans):
    scenario = TODAY.with_values({"run.runs": 32, **changes})
    efforts, colonies = map(np.array, zip(*every_plan(scenario, effort, strengths), strict=True))
    means = colonies.mean(axis=1)
    assert len(means) == plans
    space = Space(scenario, effort, step=strengths[1])
    needed = share_needed(0.5, 32)
    reached = np.sort(colonies)[:, 32 - int(np.ceil(needed * 32))]

    for way in (0.3, 0.6, 0.9):
        goal = Goal(reached[0] + way * (reached.max() - reached[0]))
        search = Search(space, goal, 0.5, THREADS)
        cheapest = search.cheapest(THREADS)
        assert search.outcomes([search.strongest], THREADS)[0].mean == pytest.approx(means.max(), rel=1e-12)
        assert space.cost(cheapest) == efforts[(colonies > goal.above).mean(axis=1) >= needed].min() > 0
        assert len(search.tried) < plans / 2, "The search must not be an enumeration itself."
    assert Search(space, Goal(reached.max()), 0.5, THREADS).cheapest(THREADS) is None


@pytest.fixture(scope="module")
def advice():
    return advise(SHORT.with_values({"management.island_closure": 1}), Effort(), Goal(2450))


def test_plans_are_scored_on_the_scenarios_own_futures_and_not_the_searchs(advice):
    plan = advice.cheapest
    own = simulate(with_strengths(SHORT, plan.schedule)).final_adults
    assert plan.final["mean"] == own.mean()
    assert plan.chance_of_goal == (own > 2450).mean()
    assert plan.gain.mean == pytest.approx((own - simulate(SHORT).final_adults).mean())
    assert plan.gain.runs == len(own) != advice.space.untouched["run.runs"]


def test_the_cheapest_plan_meets_a_goal_that_doing_nothing_misses(advice):
    assert advice.nothing.chance_of_goal < 0.8 <= advice.cheapest.chance_of_goal
    assert 0 < advice.cheapest.effort < advice.strongest.effort
    assert figures(advice.goal_sentence)[:2] == ["2,450", "2028"]
    assert advice.cheapest.effort_in_words in advice.goal_sentence


def test_every_plan_keeps_within_the_budget_and_states_its_effort(advice):
    for plan in advice.trade_offs:
        spent = np.dot(list(DEFAULT_COSTS.values()), [[*plan.schedule[lever].values()] for lever in LEVERS])
        assert max(spent) <= 7 + 1e-9
        assert plan.effort == pytest.approx(sum(spent))


def test_the_trade_off_has_plans_with_and_without_closure(advice):
    closed = [plan for plan in advice.trade_offs if plan.catch_given_up_t]
    assert closed == [plan for plan in advice.trade_offs if any(plan.schedule[LEVERS[0]].values())]
    assert 3 < len(closed) < len(advice.trade_offs) - 3
    assert any(map(advice.outdone, closed))
    assert not advice.outdone(advice.nothing)


@pytest.mark.parametrize(("goal", "budget", "money_would_do"), [(10_000, 7, False), (2450, 0, True)])
def test_where_no_plan_meets_the_goal_it_says_whether_more_money_would(goal, budget, money_would_do):
    advice = advise(SHORT, Effort(budget), Goal(goal), step=1)
    assert advice.cheapest is None
    assert (advice.chance_without_budget >= advice.chance) == money_would_do
    assert figures(advice.goal_sentence)[-1] == percent_of_futures(advice.chance_without_budget)
    assert ("larger" in advice.goal_sentence) == money_would_do


def test_a_goal_that_doing_nothing_meets_needs_no_plan():
    advice = advise(SHORT, Effort(7), Goal(100), step=1)
    assert advice.cheapest is advice.nothing
    assert advice.cheapest.effort_in_words not in advice.goal_sentence


def test_no_effort_goes_to_a_lever_that_does_nothing():
    plan = advise(SHORT.with_values({"food.enabled": False}), Effort(100), Goal(0), step=1).strongest
    assert [any(plan.schedule[lever].values()) for lever in LEVERS] == [False, True, True]


def test_the_gain_with_no_closure_is_that_of_the_other_levers_even_where_they_cost_nothing():
    advice = advise(SHORT, Effort(0, dict.fromkeys(LEVERS, 0)), Goal(0), step=1)
    open_sea = SHORT.with_values(dict.fromkeys(LEVERS[1:], 1))
    gain = (simulate(open_sea).final_adults - simulate(SHORT).final_adults).mean()
    assert figures(advice.strongest_sentence)[-1] == signed(gain)


def test_a_long_run_is_planned_in_periods():
    space = Space(TODAY.with_values({"run.years": 500, "run.runs": 1}), Effort())
    assert len(space.period_years) <= MOST_PERIODS
    assert space.cost(space.nothing() + 1) == pytest.approx(500 * 0.05 * 12)


def test_a_colony_with_no_birds_has_no_plan():
    empty = SHORT.with_values({"colony.initial_adults": 0, "run.random": False})
    advice = advise(empty, Effort(), default_goal(empty))
    assert advice.cheapest is None
    assert (advice.strongest, figures(advice.strongest_sentence)) == (advice.nothing, [])


@pytest.mark.parametrize("given", [{"chance": 80}, {"chance": float("nan")}, {"step": 0}])
def test_a_bad_question_is_refused(given):
    with pytest.raises(InputError, match="must be from"):
        advise(SHORT, Effort(), Goal(1), **given)


def test_the_chance_asked_for_is_quoted_exactly(advice):
    assert figures(replace(advice, chance=0.975).goal_sentence)[2] == "97.5%"


def test_on_a_fitted_colony_a_budget_for_one_lever_goes_to_the_one_that_decide_names():
    dyer = load_scenario("dyer").with_values({"run.years": 10})
    one_lever = Effort(1, dict.fromkeys(LEVERS, 1))
    advice = advise(dyer, one_lever, default_goal(dyer, "pairs"), step=1, first_year=2027)
    (leader,) = leaders(rank_levers(dyer).levers)
    assert [*advice.strongest.schedule[leader.action].values()] == [0] * 4 + [1] * 6
    assert advice.strongest.gain_share == leader.gain
    assert advice.strongest.effort == 6
    assert default_goal(load_scenario("robben"), "pairs").above == 700
    assert (
        f"{advice.benefit_in_words(advice.strongest)} breeding pairs in the middle future"
        in advice.strongest_sentence
    )


def test_on_a_fitted_colony_one_huge_future_does_not_decide():
    usual, boom = np.full(100, 500.0), np.r_[np.full(99, 450.0), 1e6]
    assert average_count(load_scenario("robben"), usual) > average_count(load_scenario("robben"), boom)
    assert average_count(TODAY, boom) == boom.mean()


def test_a_plan_cannot_begin_outside_the_run():
    with pytest.raises(InputError, match="first year is 2028, but must be from 2023 to 2027"):
        advise(SHORT, Effort(), Goal(1), first_year=2028)
