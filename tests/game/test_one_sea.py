import json
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.one_sea import COST, DEFECTION, NET_COST, RESTRAINT, figures, fishes_hard, scripted_room
from penguin_sd.errors import InputError
from penguin_sd.game.kinds import setup_from
from penguin_sd.game.one_sea import sea as rules
from penguin_sd.game.one_sea.play import (
    FISHED_HARD,
    KEPT_THE_CAP,
    SARDINE,
    SeaSetup,
    cost_of_fishing,
    purchase,
)
from penguin_sd.game.one_sea.sea import CHICKS, HARD, LIGHT, NESTS, PATROLS, Move, holds_back
from penguin_sd.game.rooms import Team
from penguin_sd.game.rules import PENGUINS, Dealt, first_future
from penguin_sd.reports.one_sea import sea_debrief_of, sea_figures, sea_news, solo_teams
from penguin_sd.sardine import survival_at
from tests.game.reading import numbers_in

SETUP = SeaSetup(seed=11)


def debrief(*scripts):
    games = scripted_room(SETUP, scripts)
    return sea_debrief_of(
        tuple(Team(number, f"Team {number}", game, "") for number, game in enumerate(games, 1))
    )


def breaks_the_cap(sea, _name):
    return LIGHT if sea.is_voting else HARD


@pytest.mark.parametrize("teams", [4, 12])
def test_the_dilemma_is_real_and_fishing_costs_what_robinson_found(teams):
    games = [figures(seed, teams) for seed in range(9000, 9005)]
    assert sorted(game[RESTRAINT] for game in games)[2] >= 0.2
    assert all(game[DEFECTION] > 0 for game in games)
    assert all(0.01 <= game[cost] <= 0.03 for game in games for cost in (COST, NET_COST))


@pytest.mark.parametrize("dealt", [(), (Dealt(2032, "poor_fish"), Dealt(2034, "spill"))])
def test_even_a_sea_emptied_from_the_first_year_costs_under_3_percent(dealt):
    for seed in range(10):
        (game,) = scripted_room(SeaSetup(seed=seed, dealt=dealt), [fishes_hard])
        floors = {one.year: rules.beyond_reach_t(one.natural_t) for one in game.sea.seasons}
        assert all(floors[one.year] <= one.stock_t < one.natural_t for one in game.sea.seasons)
        emptied = game.scheduled(()).with_values({SARDINE: {year: 10 * t for year, t in floors.items()}})
        assert 0.025 < 1 - (first_future(emptied)[PENGUINS][-1] / game.nothing[-1]) ** 0.1 < 0.03


def test_the_adults_live_by_the_fished_stock_through_the_measured_curve():
    (hard,), (none,) = (scripted_room(SETUP, [script]) for script in (fishes_hard, lambda *_: 0))
    assert cost_of_fishing(none) == pytest.approx(0)
    # In the first year the same chicks fledge, so the colonies differ by the deaths of the birds at the start.
    fished, unfished = (survival_at(10 * game.sea.seasons[0].stock_t) for game in (hard, none))
    lost = none.counts[1] - first_future(hard.scheduled([SARDINE]))[PENGUINS][1]
    assert lost == pytest.approx(none.counts[0] * (unfished - fished), rel=0.1)


def test_the_stock_scales_with_the_room():
    few, many = (scripted_room(SETUP, [fishes_hard, holds_back] * pairs)[0] for pairs in (1, 15))
    assert few.counts == pytest.approx(many.counts)
    assert many.sea.seasons[0].landed_t == pytest.approx(15 * few.sea.seasons[0].landed_t)


@pytest.mark.parametrize(
    ("votes", "cap"),
    [([0, 1500, 8000], 1500), ([1500, 5000], 5000), ([1500, 1500, 1500, 8000], 1500), ([], 3000)],
)
def test_a_cap_needs_more_than_half_of_the_votes(votes, cap):
    assert rules.cap_chosen(votes, before=3000) == cap


def test_a_breach_shows_in_the_total_at_once_and_by_name_a_year_later():
    whole_game = scripted_room(SETUP, [holds_back, breaks_the_cap])[0].sea
    after_2033, after_2034 = (replace(whole_game, settled=whole_game.settled[:turns]) for turns in (4, 5))
    assert (after_2033.year, after_2033.cap, after_2033.found_out) == (2034, LIGHT, [])
    assert "somebody" in sea_news(after_2033) and "Team" not in sea_news(after_2033)
    assert after_2034.found_out == ["Team 2"] and "Team 2" in sea_news(after_2034)


def test_the_survey_is_all_that_the_room_is_told_of_the_stock():
    sea = scripted_room(SETUP, [holds_back] * 2)[0].sea
    errors = [one.survey_t / one.stock_t - 1 for one in sea.seasons]
    assert 0.03 < (sum(error**2 for error in errors) / 10) ** 0.5 < 0.16
    assert sea_figures(sea, ()).figures[0].note.startswith(f"{sea.seasons[-1].survey_t / 50_000:.0%}")


@pytest.mark.parametrize(
    ("use", "housed", "bought"),
    [(NESTS, 0, (0.2, 0, 0)), (NESTS, 0.9, (0.1, 0, 80)), (PATROLS, 0, (0, 1, 80)), (CHICKS, 0, (0, 0, 160))],
)
def test_every_point_of_a_catch_buys_something(use, housed, bought):
    assert purchase(8000, use, housed) == pytest.approx((80, *bought))


def test_a_replay_is_the_game_that_those_catches_would_have_given():
    def keeps_the_cap(sea, name):
        return min(breaks_the_cap(sea, name), sea.cap)

    broken = debrief(holds_back, breaks_the_cap, breaks_the_cap)
    kept = debrief(holds_back, keeps_the_cap, keeps_the_cap)
    assert broken.replays[KEPT_THE_CAP] == kept.played != broken.played
    assert broken.replays[FISHED_HARD] == debrief(*[fishes_hard] * 3).played
    assert [(one.number, one.place) for one in broken.standings] == [(1, 1), (2, 1), (0, 3)]
    assert f"{kept.played[-1]:,.0f}" in broken.replay_sentence
    assert [decision.year for decision in broken.discussion.paths[0].decisions] == [2031, 2033]


def test_the_questions_come_from_the_game():
    rooms = [debrief(holds_back, script) for script in (holds_back, breaks_the_cap, fishes_hard)]
    assert len({room.discussion.questions[0] for room in rooms}) == 3
    for room in rooms:
        year, *_, stock, unfished = numbers_in(room.discussion.questions[1])
        season = room.sea.seasons[year - rules.FIRST_YEAR]
        assert year == room.sea.nature.failure_year
        assert [stock, unfished] == [
            round(100 * t / rules.USUAL_STOCK_T) for t in (season.stock_t, season.natural_t)
        ]


def test_a_team_is_not_asked_to_answer_for_catches_that_were_repeated_for_it():
    breaker, keeper = (one.team for one in debrief(holds_back, breaks_the_cap).standings)
    absent = replace(breaker, missed=frozenset(range(3, len(rules.TURNS))))
    assert "Team 2" in sea_debrief_of((keeper, breaker)).discussion.questions[0]
    assert "Team 2" not in sea_debrief_of((keeper, absent)).discussion.questions[0]


def test_a_poor_year_that_is_dealt_changes_that_year_alone():
    usual, dealt = SETUP.sea.nature.stocks_t, SETUP.with_dealt([Dealt(2032, "poor_fish")]).sea.nature.stocks_t
    assert [after / before for before, after in zip(usual, dealt, strict=True)] == pytest.approx(
        [1, 1, 0.4, *[1] * 8]
    )


@pytest.mark.parametrize(
    "turns",
    [[{}], [{"vote": 1500}], [{"catch": 1501, "use": NESTS}], [{"catch": 1500, "use": "boats"}], ["hard"]],
)
def test_a_move_outside_the_rules_is_refused_with_its_year(turns):
    with pytest.raises(InputError, match="2031"):
        SeaSetup(is_solo=True).game(turns)


def test_a_lone_player_moves_the_scripted_teams_sea_and_the_game_ends():
    light, hard = (
        SeaSetup(True, 5).game().play(Move(tonnes, NESTS)).left_alone() for tonnes in (LIGHT, HARD)
    )
    assert light.is_over and len(solo_teams(light)) == 5
    assert hard.sea.seasons[1].stock_t < light.sea.seasons[1].stock_t
    with pytest.raises(InputError, match="ended"):
        light.play(Move(LIGHT, NESTS))


def test_a_stored_game_opens_with_the_same_birds():
    stored = json.loads((Path(__file__).parent.parent / "samples" / "game_v3.json").read_text())
    game = setup_from(stored["setup"]).game(stored["turns"])
    assert (game.setup.to_dict(), list(game.turns)) == (stored["setup"], stored["turns"])
    assert [round(one.game.final) for one in solo_teams(game)] == [2364, 2280, 2381, 2205, 2285]
