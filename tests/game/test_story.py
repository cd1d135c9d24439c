import re
from itertools import pairwise

import pytest

from penguin_sd.analysis.goals import Effort, Goal
from penguin_sd.files.load import load_scenario
from penguin_sd.game import story
from penguin_sd.game.free_play import FreeGame, FreeSetup
from penguin_sd.game.story import story_of
from penguin_sd.model.kernel.state import Loss
from penguin_sd.model.parameters import LEVERS, only_pressures
from penguin_sd.model.replay import Replay
from penguin_sd.model.scenario import Scenario
from tests.game.reading import numbers_in

CLOSURE, OILING, PREDATORS = LEVERS


def played(changes, choices=None, years=1):
    return FreeGame(FreeSetup(Scenario(changes=changes), Goal(3000), seed=5)).play(choices or {}, years)


def last_report(changes, choices=None):
    return story_of(played(changes, choices))[-1]


def test_a_story_stops_where_play_has_got_to():
    game = played({"catastrophic_oil.spills": [{"year": 1991, "month": 6}]}, years=3)
    assert FreeGame(game.setup).counts == pytest.approx((3500,))
    assert story_of(FreeGame(game.setup)) == ()
    story = story_of(game)
    assert ([year.year for year in story], len(game.counts), len(game.nothing)) == ([1988, 1989, 1990], 4, 4)
    assert "catastrophic_oil" not in repr(story)
    (blow,) = (one for one in story_of(game.play({}))[-1].events if one.pressure == "catastrophic_oil")
    assert "June" in blow.sentence and numbers_in(blow.sentence)[0] > 500


def test_events_of_one_kind_are_told_together_with_their_total():
    game = played(only_pressures("chronic_oil") | {"chronic_oil.months_between": 1})
    spills = Replay(game.scheduled()).events
    (told,) = story_of(game)[0].events
    assert len(spills) > 2
    months, oiled, *_ = numbers_in(told.sentence)
    assert months == len(spills)
    assert oiled == round(sum(spill.birds_oiled for spill in spills))


def test_with_no_pressure_adults_die_at_their_base_rate():
    report = last_report(only_pressures() | {"run.random": False})
    assert (report.flows.came, report.flows.went) == (
        (("young birds grew up", 420),),
        (("everyday risks", 420),),
    )


@pytest.mark.parametrize(("basis", "is_credited"), [("thesis", True), ("seals", False), ("gulls", False)])
def test_traps_are_credited_with_few_land_predators_only_where_they_lower_them(basis, is_credited):
    few = {"land_predators.mean_abundance": -0.9, "evidence.predator_basis": basis}
    (relief,) = last_report(only_pressures("land_predators") | few, {PREDATORS: 1}).good_news
    assert ("your traps" in relief) == is_credited


def test_full_oiling_control_is_credited():
    oily = only_pressures("chronic_oil") | {"chronic_oil.months_between": 1}
    report, spills = last_report(oily, {OILING: 1}), Replay(played(oily).scheduled())["chronic_spills"].sum()
    assert report.events == () and numbers_in(report.news[0]) == [spills]


@pytest.mark.parametrize(
    ("changes", "choices", "topic", "words"),
    [
        ({"food.zone1_scale": 0}, {}, "Food", "very scarce.*island"),
        (
            {"food.zone1_scale": 50, "food.zone2_scale": 0},
            {},
            "Food",
            "plentiful.*island.*very scarce",
        ),
        ({"sharks.mean_abundance": 0.9}, {}, "Predators", "Sharks [^;]*very many"),
        ({}, {PREDATORS: 1}, "Predators", "land predators [^;]*very few"),
        ({"seals.enabled": True}, {}, "Predators", r"seals \w+ many"),
        ({}, {CLOSURE: 0.5}, "Fishing", r"50%.* [1-9][\d,]* tonnes"),
        ({}, {}, "Fishing", r"^\D+$"),
        ({"colony.initial_adults": 0}, {}, "Breeding", r"^\D+$"),
    ],
)
def test_the_years_conditions_are_put_in_words(changes, choices, topic, words):
    assert re.search(words, last_report(changes, choices).conditions[topic])


def test_pressures_that_are_off_go_unmentioned():
    report = last_report(only_pressures())
    assert (report.events, list(report.conditions)) == ((), ["Breeding", "Fishing"])


def test_a_story_told_turn_by_turn_is_the_story_told_at_once():
    effort = Effort(100, {"management.island_closure": 1, "breeding.proportion": 1})
    game = FreeGame(FreeSetup(Scenario(), Goal(1), effort, seed=41))
    for turn, years in enumerate((1, 1, 5, 1, 2)):
        game = game.play(
            {"management.island_closure": turn % 2, "breeding.proportion": 0.5 + turn / 10}, years
        )
        turn_by_turn = story_of(game)
    story._told.clear()
    at_once = story_of.__wrapped__(game)
    assert turn_by_turn == at_once
    assert story_of(game.play({}))[0] is at_once[0]


@pytest.mark.parametrize("name", ["baseline", "robben", "thesis_immigration"])
def test_the_news_leads_with_the_costliest_and_the_birds_add_up(name):
    scenario = load_scenario(name).with_values({"run.years": 40, "emigration.enabled": True})
    story = story_of(game := FreeGame(FreeSetup(scenario, Goal(1), seed=5)).play({}, 40))
    for report, (before, after) in zip(story, pairwise(game.counts), strict=True):
        flows, costs = report.flows, [event.cost for event in report.events]
        assert (flows.before, flows.after) == (round(before), round(after))
        assert flows.before + sum(dict(flows.came).values()) - sum(dict(flows.went).values()) == flows.after
        assert costs == sorted(costs, reverse=True)
        assert flows.after < flows.before or not any(event.is_blow for event in report.events)
    assert any(event.is_blow for report in story for event in report.events)


def test_a_year_of_sharks_is_a_blow_and_leads_a_heat_wave():
    game = played(only_pressures("sharks", "heat") | {"sharks.mean_abundance": 0.6, "heat.months_between": 6})
    (report,) = story_of(game)
    lost = round(Replay(game.scheduled()).losses_to("sharks")[:, Loss.OLDER].sum() * 0.88)
    assert [(event.pressure, event.is_blow) for event in report.events] == [("sharks", True), ("heat", False)]
    assert report.news[0] == report.events[0].sentence and numbers_in(report.news[0])[0] == lost
    assert dict(report.flows.went)["sharks"] == lost


def test_a_year_of_growth_is_no_blow_whatever_struck():
    changes = {"floods.months_between": 1, "colony.immigrants_per_year": 2000}
    report = story_of(played(changes, years=2))[-1]
    assert report.events[0].pressure == "floods"
    assert report.events[0].cost > 0.05 * report.flows.before
    assert not report.events[0].is_blow
