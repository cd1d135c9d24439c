import json
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from penguin_sd.analysis.goals import Effort, Goal
from penguin_sd.errors import InputError
from penguin_sd.game.free_play import FURTHER_CONTROLS, FreeGame, FreeSetup, fair_cost, prospects, ready_for
from penguin_sd.game.kinds import setup_from
from penguin_sd.game.rules import GainGoal, is_met
from penguin_sd.game.story import YearInReview, story_of
from penguin_sd.model.parameters import LEVERS, PARAMETERS
from penguin_sd.model.replay import Replay
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate

CLOSURE, OILING, PREDATORS = LEVERS
SAMPLE = Path(__file__).parents[1] / "samples" / "game_v1.json"


def new_game(changes=None, effort=None, seed=7):
    return FreeGame(FreeSetup(Scenario(changes=changes or {}), Goal(3000), effort or Effort(), seed))


def opened(stored):
    return setup_from(stored["setup"]).game(stored["decisions"])


@settings(derandomize=True, max_examples=12, deadline=None)
@given(
    seed=st.integers(0, 10**15 - 1),
    sampling=st.sampled_from(PARAMETERS["food.sampling"].entries),
    turns=st.lists(st.tuples(*[st.integers(0, 20)] * 4), min_size=1, max_size=12),
)
def test_a_played_game_equals_the_scheduled_run_bit_for_bit(seed, sampling, turns):
    controls = (*LEVERS, "floods.eggs_lost")
    game = new_game({"food.sampling": sampling}, Effort(4, dict.fromkeys(controls, 1)), seed)
    seen, counted = [], []
    for turn in turns:
        game = game.play({control: step / 20 for control, step in zip(controls, turn, strict=True)})
        seen.append(story_of(game)[-1])
        counted.append([game.final, game.each_january("pairs")[-1]])

    schedules = {
        control: {1988 + index: turn[column] / 20 for index, turn in enumerate(turns)}
        for column, control in enumerate(controls)
    }
    whole = simulate(
        Scenario(changes={**schedules, "food.sampling": sampling, "run.seed": seed, "run.runs": 40})
    )
    played = len(turns)
    expected = [whole.array(name)[1 : played + 1, 0] for name in ("adults", "pairs")]
    assert np.array_equal(np.transpose(counted), expected)
    assert [report.catch_moved_t for report in seen] == whole.array("catch_given_up_t")[:played, 0].tolist()
    assert [report.chicks_fledged for report in seen] == pytest.approx(
        whole.array("chicks_fledged")[:played, 0]
    )
    reviews = (YearInReview(Replay(game.as_played), index, "adults") for index in range(played))
    assert seen == list(map(YearInReview.report, reviews, game.decisions))


@pytest.mark.parametrize("control", FURTHER_CONTROLS)
def test_any_by_year_parameter_can_be_a_control_and_never_rewrites_a_past_year(control):
    scenario = ready_for(Scenario(), [control])
    game = FreeGame(FreeSetup(scenario, Goal(1), Effort(1, {control: 1}), 3)).play({}, 2)
    slider = PARAMETERS[control].slider
    value = slider.low if control == "breeding.two_egg_share_min" else slider.high
    later = game.play({control: value}, 2)
    assert later.scheduled().value_in(control, 1989) == scenario[control]
    assert later.scheduled().value_in(control, 1990) == value
    assert later.counts[:3] == game.counts
    assert all(map(math.isfinite, later.counts)) and len(story_of(later)) == 4


def test_five_years_at_once_are_five_single_years_and_stop_at_the_end():
    game = one_by_one = new_game({"run.years": 7})
    for _ in range(5):
        one_by_one = one_by_one.play({OILING: 1})
    assert game.play({OILING: 1}, 5) == one_by_one
    finished = one_by_one.play({}, 5)
    assert (finished.played, finished.year, finished.is_over) == (7, 1995, True)
    with pytest.raises(InputError, match="no year left"):
        finished.play({})


def test_a_game_is_its_set_up_and_its_decisions():
    game = new_game().play({CLOSURE: 1}, 3)
    assert FreeGame(game.setup, game.play({OILING: 1}).decisions[:-1]) == game
    assert FreeGame(game.setup).play({CLOSURE: 1}, 3) == game


def test_a_hold_stops_play_in_that_january():
    game = new_game().play({}, 3)
    assert [game.years_open(held_at) for held_at in (None, 1990, 1991, 1993, 2050)] == [17, 0, 0, 2, 17]


def test_the_usual_budget_cannot_buy_everything():
    assert new_game().play({CLOSURE: 1, PREDATORS: 1}).effort_spent == (7,)
    with pytest.raises(InputError, match=r"12 points.*1988.*7 points"):
        new_game().play(dict.fromkeys(LEVERS, 1))


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({CLOSURE: 1.5}, "Island closure is 1.5 in 1988"),
        ({CLOSURE: math.nan}, "Island closure is nan"),
        ({CLOSURE: "1"}, "Island closure is '1'"),
        ({"survival.adult": 0.99}, "not among the controls"),
    ],
)
def test_a_choice_outside_the_rules_is_refused(choices, cause):
    with pytest.raises(InputError, match=cause):
        new_game().play(choices)


@pytest.mark.parametrize(
    ("changes", "costs", "cause"),
    [
        ({"run.years": 101}, {CLOSURE: 1}, "limit is 100"),
        ({}, {}, "needs 1 to 8"),
        ({}, dict.fromkeys(FURTHER_CONTROLS[:9], 1), "needs 1 to 8"),
        ({}, {"seals.mean_abundance": 1}, "Seals is switched off"),
        ({}, {"breeding.two_egg_share_min": 1, "breeding.two_egg_share_max": 1}, "could cross"),
    ],
)
def test_an_unplayable_set_up_is_refused(changes, costs, cause):
    with pytest.raises(InputError, match=cause):
        new_game(changes, Effort(7, costs))


def test_the_scenarios_own_levers_are_let_go():
    assert story_of(new_game({OILING: 1}).play({}, 5)) == story_of(new_game().play({}, 5))


def test_a_control_left_at_rest_follows_the_scenario_for_free():
    game = new_game({"survival.adult": {1990: 0.7}}, Effort(0, {"survival.adult": 5}))
    game = game.play(game.standing_choices, 5)
    assert [choices["survival.adult"] for choices in game.decisions] == [0.88, 0.88, 0.7, 0.7, 0.7]
    assert game.controls_used == ()


def test_artificial_nests_start_unbuilt():
    nests = "artificial_nests.sheltered_share"
    scenario = ready_for(Scenario(), [nests])
    assert scenario["artificial_nests.enabled"]
    assert np.array_equal(simulate(scenario).final_adults, simulate().final_adults)


def test_a_saved_scenario_holds_the_decisions_but_no_later_year_and_not_the_seed():
    spills = [{"year": 1989, "month": 6}, {"year": 2000, "month": 6}]
    game = new_game({"catastrophic_oil.spills": spills, "survival.adult": {1999: 0.5}}, seed=987654321)
    game = game.play({CLOSURE: 1}, 2).play({OILING: 0.5}, 2)
    saved = game.as_scenario("Mine")
    assert (dict(saved[CLOSURE]), dict(saved[OILING])) == ({1988: 1, 1990: 0}, {1990: 0.5})
    assert not any(secret in json.dumps(saved.to_dict()) for secret in ("987654321", "1999", "2000"))
    assert saved.warnings == []
    replayed = simulate(saved.with_values({"run.seed": 987654321}))
    assert tuple(replayed.array()[:, 0]) == game.counts


def test_luck_is_fresh_and_stays_out_of_logs():
    first, second = (FreeSetup(Scenario(), Goal(1)) for _ in range(2))
    assert first.seed != second.seed
    assert str(first.seed) not in repr(FreeGame(first))


def test_a_fair_goal_is_rarely_met_by_doing_nothing():
    odds = prospects(Scenario(), Effort())
    idle, steady = odds.chances(odds.fair_goal)
    assert idle < 0.25 < 0.5 < steady < 0.7


def test_a_budget_buys_about_as_much_of_a_fairly_priced_control_as_of_the_levers():
    immigrants, odds = "colony.immigrants_per_year", prospects(Scenario(), Effort())
    bought = PARAMETERS[immigrants].slider.high * 7 / fair_cost(Scenario(), immigrants)
    gain = simulate(Scenario(changes={immigrants: bought})).final_adults.mean() - odds.doing_nothing.mean()
    assert gain == pytest.approx((odds.steady_play - odds.doing_nothing).mean(), rel=0.25)
    assert fair_cost(Scenario(changes={"colony.initial_adults": 0}), immigrants) == 5


def test_a_game_survives_json():
    game = new_game({"run.years": 9}, Effort(6, {PREDATORS: 2, CLOSURE: 4})).play({CLOSURE: 0.35}, 3)
    written = {"setup": game.setup.to_dict(), "decisions": list(map(dict, game.turns))}
    stored = opened(json.loads(json.dumps(written, sort_keys=True)))
    assert stored == game
    assert stored.setup.controls == (PREDATORS, CLOSURE)


def test_equal_games_hash_alike():
    first, second = (
        new_game(effort=Effort(7, dict.fromkeys(order, 1))).play({CLOSURE: 1})
        for order in (LEVERS, LEVERS[::-1])
    )
    assert (first == second) == (hash(first) == hash(second))


def test_the_first_stored_version_opens_whole():
    game = opened(json.loads(SAMPLE.read_text(encoding="utf-8")))
    assert (game.setup.scenario.name, game.setup.start_year, game.setup.seed) == (
        "Sample",
        2023,
        123456789012345,
    )
    assert game.setup.goal == Goal(900, "pairs")
    assert game.setup.effort == Effort(6, {OILING: 5, "colony.immigrants_per_year": 20})
    assert game.decisions == (
        {OILING: 1, "colony.immigrants_per_year": 100},
        {OILING: 0.5, "colony.immigrants_per_year": 0},
    )


def _damaged_forms(stored):
    for name in stored:
        yield {key: value for key, value in stored.items() if key != name}
        for wrong in (None, "text", [[1]], -1):
            yield stored | {name: wrong}


def test_a_damaged_or_newer_game_is_refused_in_words():
    stored = json.loads(SAMPLE.read_text(encoding="utf-8"))
    for damaged in (
        *(stored | {"decisions": [wrong]} for wrong in (None, "text", [[1]], -1)),
        *(stored | {"setup": one} for one in _damaged_forms(stored["setup"])),
    ):
        with pytest.raises(InputError):
            opened(damaged)
    with pytest.raises(InputError, match="Update Penguin SD"):
        setup_from(stored["setup"] | {"format_version": 4})


def test_a_game_of_release_1_0_has_the_birds_that_it_had_there():
    adults, pairs = map(opened(json.loads(SAMPLE.read_text("utf-8"))).each_january, ("adults", "pairs"))
    assert adults == pytest.approx((3500, 3514.5045243563036, 3552.654728450142), rel=1e-12)
    assert pairs == pytest.approx((1154.59106784, 1364.0359225614175, 1175.7829817834004), rel=1e-12)


def test_free_play_with_a_gain_for_its_goal_is_stored_as_version_2():
    stored = json.loads(SAMPLE.with_name("game_v2_free_play.json").read_text(encoding="utf-8"))
    game = opened(stored)
    assert (game.setup.goal, game.played, game.setup.to_dict()) == (
        GainGoal(0.05, "pairs"),
        2,
        stored["setup"],
    )


def test_a_lost_colony_meets_no_goal_of_gain():
    finals, nothing = np.array([0, 1, 149, 150]), np.array([0, 0, 100, 100])
    assert is_met(GainGoal(0.5), finals, nothing).tolist() == [False, True, False, True]


def test_more_birds_rank_higher_and_then_less_catch_moved():
    # A first year's closure shows in no count of adults by the next January.
    closed, idle, patrolled = (
        new_game().play(choices) for choices in ({CLOSURE: 1}, {}, {OILING: 1, CLOSURE: 0.5})
    )
    assert round(closed.final) == round(idle.final) and closed.merit < idle.merit < patrolled.merit
