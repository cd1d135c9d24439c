"""Where each action buys most, and the best set for a budget."""

from itertools import combinations

import numpy as np
import pytest

from penguin_sd import rank_actions, simulate_region
from penguin_sd.analysis.costs import Offers, best_set
from penguin_sd.analysis.trials import Step
from penguin_sd.model.parameters import CLOSURE, CLOSURE_BASIS, LEVERS
from penguin_sd.region.study import RegionRuns, Study, steps_of, with_steps
from tests.analysis.worth import worth_of
from tests.region.regions import only, six


@pytest.fixture(autouse=True)
def _this_year(monkeypatch):
    monkeypatch.setattr("penguin_sd.analysis.timing.coming_year", lambda: 2027)


def subsets(steps):
    return [each for size in range(len(steps) + 1) for each in combinations(steps, size)]


def test_each_option_is_the_plan_with_that_action_alone_and_names_its_basis():
    region = only(six({"robben:management.oiling_control": 1}), "robben", "dyer")
    ranking = rank_actions(region)
    shares = [entry["gain"]["share"] for entry in ranking]
    assert len(ranking) == 10 and shares == sorted(shares, reverse=True)
    assert sum(entry["chance_best"] for entry in ranking) == pytest.approx(1)
    closures = {entry["colony"]: entry for entry in ranking if entry["action"] == CLOSURE}
    assert closures["Robben Island"]["basis"] == "measured here"
    assert closures["Dyer Island"]["basis"] == "borrowed from another colony"
    alone = region.doing_nothing().with_values({f"dyer:{CLOSURE}": {2027: 1}})
    assert closures["Dyer Island"]["gain"]["share"] == simulate_region(alone).gain().share > 0


def test_without_movement_an_action_buys_at_home_what_decide_says():
    region = only(six({"movement.share": 0}, runs=500, years=20), "robben", "dyer")
    for option in Study(region).options:
        decided = worth_of(region.colony(option.step.colony), option.step.action, "pairs").gain.share
        assert option.gain_at_home.share == pytest.approx(
            decided, rel=0.15 if "rearing" in option.step.action else 0.03
        )


def test_the_rival_bases_give_what_a_plan_on_that_basis_gives():
    region = only(six({CLOSURE: 1}), "dassen", "robben")
    rivals = Study(region).rivals
    for basis, rival in rivals.items():
        assert rival.gain == simulate_region(region.with_values({CLOSURE_BASIS: basis})).gain()
    assert len({rival.gain for rival in rivals.values()}) == 3


def test_the_proposal_is_as_good_as_the_best_of_every_set_run_in_full():
    nothing = simulate_region(only(six(runs=48, years=20), "stony_point", "dyer"))
    steps = [Step(name, lever) for name in nothing.region.names for lever in LEVERS]
    costs = dict(zip(steps, [5, 3, 1, 4, 2, 6], strict=True))
    gains = {
        each: simulate_region(with_steps(nothing.region, each)).gains().mean() for each in subsets(steps)
    }
    worth = Offers.of(RegionRuns(nothing), steps, keep_order=False).worth
    for budget in (0, 1, 6, 9, 14, 21):
        chosen = best_set(worth, costs, budget)
        best = max(gain for each, gain in gains.items() if sum(map(costs.get, each)) <= budget)
        assert sum(map(costs.get, chosen)) <= budget
        assert gains[tuple(steps_of(with_steps(nothing.region, chosen)))] == pytest.approx(best, rel=0.01)


def test_the_search_is_exact_and_buys_nothing_harmful():
    luck, steps = np.random.default_rng(1), [Step(name, lever) for name in "ABC" for lever in LEVERS]
    for _ in range(20):
        costs = dict(zip(steps, luck.integers(0, 9, len(steps)).tolist(), strict=True))
        worth = {
            each: luck.normal(len(each), 2)
            for at in (0, 3, 6)
            for each in subsets(steps[at : at + 3])
            if each
        }

        def gained(chosen, worth=worth):
            return sum(worth.get(tuple(step for step in chosen if step.colony == name), 0) for name in "ABC")

        best = max(gained(each) for each in subsets(steps) if sum(map(costs.get, each)) <= 12)
        assert gained(best_set(worth, costs, 12)) == pytest.approx(best)
    assert best_set({(steps[0],): -1.0}, {steps[0]: 0}, 5) == []
