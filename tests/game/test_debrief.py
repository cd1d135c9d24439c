from itertools import permutations

import numpy as np
import pytest

from penguin_sd.analysis.goals import Effort, Goal
from penguin_sd.game.free_play import FreeGame, FreeSetup, band_of, earnings_of
from penguin_sd.game.rules import GainGoal
from penguin_sd.game.story import story_of
from penguin_sd.model.parameters import LEVERS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate
from penguin_sd.reports.game import skill_table

CLOSURE, OILING, PREDATORS = LEVERS
CHOICES = {CLOSURE: 0.25, OILING: 0.6, PREDATORS: 1}


def finished(choices, changes=None, goal=None):
    scenario = Scenario(changes={"run.years": 10, **(changes or {})})
    return FreeGame(FreeSetup(scenario, goal or Goal(3300), Effort(), 11)).play(choices, 10)


def finals(values, measure="adults", **options):
    return simulate(Scenario(changes={"run.years": 10, "run.seed": 11, **values}), **options).array(measure)[
        -1
    ]


def skill_and_luck(game):
    return [birds for _, birds in skill_table(game).rows[1:3]]


@pytest.mark.parametrize("goal", [Goal(3300), Goal(1100, "pairs")])
def test_the_debrief_is_the_same_decisions_with_the_same_and_with_other_luck(goal):
    game = finished(CHOICES, goal=goal)
    assert (game.final, game.nothing[-1]) == (finals(CHOICES, goal.measure)[0], finals({}, goal.measure)[0])
    others, idle = (finals(values, goal.measure, first_run=1) for values in (CHOICES, {}))
    assert len(others) == 1000
    assert np.array_equal(game.other_finals, others)
    assert band_of(game)["p95"][-1] == pytest.approx(np.quantile(others, 0.95))
    idle, usual = round(np.median(idle)), round(np.median(others))
    assert skill_and_luck(game) == [usual - idle, round(game.final) - usual]
    assert game.goal_chance == (others > goal.above).mean()
    assert game.luckier_than == pytest.approx((others < game.final).mean())


def test_where_the_catch_is_not_known_the_fishery_pays_in_months_of_closure():
    known, unknown = (finished(CHOICES, {"colony.site": site}) for site in ("robben", "dyer"))
    assert known.fishery_cost == pytest.approx(sum(year.catch_moved_t for year in story_of(known))) != 0
    assert unknown.fishery_cost == 10 * 12 * CHOICES[CLOSURE] == -unknown.merit[1]
    assert "tonnes" not in unknown.cost_in_words + story_of(unknown)[0].conditions["Fishing"]


def test_doing_nothing_shows_no_skill():
    game = finished({})
    assert (skill_and_luck(game)[0], earnings_of(game)) == (0, [])


def test_without_chance_all_is_skill():
    skill, luck = skill_and_luck(finished(CHOICES, {"run.random": False}))
    assert skill > luck == 0


def test_each_lever_earns_its_mean_addition_over_every_order():
    game = finished(CHOICES)
    added = dict.fromkeys(LEVERS, 0)
    for order in permutations(LEVERS):
        steps = [finals({lever: CHOICES[lever] for lever in order[:taken]})[0] for taken in range(4)]
        for lever, step in zip(order, np.diff(steps), strict=True):
            added[lever] += step / 6
    earnings = earnings_of(game)
    assert {one.control: one.with_your_luck for one in earnings} == pytest.approx(added)
    typically = [one.typically for one in earnings]
    assert sum(typically) == pytest.approx(np.median(game.other_finals) - np.median(game.idle.other_finals))
    assert typically == sorted(typically, reverse=True)
    assert {one.control: one.effort for one in earnings} == pytest.approx(
        {CLOSURE: 10, OILING: 30, PREDATORS: 30}
    )


def test_a_lever_with_nothing_to_act_on_earns_nothing():
    earned = {
        one.control: one.typically for one in earnings_of(finished(CHOICES, {"chronic_oil.enabled": False}))
    }
    assert earned[OILING] == 0 < earned[PREDATORS]


def test_a_gain_is_judged_against_each_futures_paired_run():
    game = finished(CHOICES, goal=GainGoal(0.17))
    others, idle = (finals(values, "adults", first_run=1) for values in (CHOICES, {}))
    assert 0 < game.goal_chance == (others >= 1.17 * idle).mean() < 1
    assert game.idle.goal_chance == 0
    assert game.goal_met == (game.final >= 1.17 * game.nothing[-1])
