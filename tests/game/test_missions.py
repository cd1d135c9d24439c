import json
from collections import Counter
from dataclasses import fields, replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from benchmarks.fixed_plan import NEVER, FixedPlan, estimate, training_table
from benchmarks.missions import WORTH_HAVING, contested_share, is_contested, ticker, weigher
from penguin_sd.errors import InputError
from penguin_sd.files.load import load_scenario
from penguin_sd.files.mission_toml import ready_missions
from penguin_sd.game import story
from penguin_sd.game.kinds import setup_from
from penguin_sd.game.missions.briefing import CALM, WARNING, Briefing, Situation, warden, years_ahead
from penguin_sd.game.missions.mission import Fund
from penguin_sd.game.missions.play import MissionGame, MissionSetup
from penguin_sd.game.missions.worth import (
    decisions_of,
    futures_of,
    had_the_sardine_stayed,
    lost_for_want_of_points,
    mattered_most,
    personal_bests,
    shortfall_at,
    stars_of,
    typical_gain,
)
from penguin_sd.game.rules import Dealt
from penguin_sd.game.story import story_of
from penguin_sd.model.replay import Replay
from penguin_sd.reports.game import in_goals_terms
from penguin_sd.store import backup, open_store

MISSIONS = FIRST, TREASURE, SARDINE, BRINK = tuple(ready_missions().values())
SAMPLES = Path(__file__).parent.parent / "samples"
every_mission = pytest.mark.parametrize("mission", MISSIONS, ids=lambda mission: mission.title)


def new_game(mission, seed=3):
    return MissionGame(MissionSetup(mission, seed))


def after(game, *moves):
    """Each move is the keys to buy."""
    for keys in moves:
        game = game.play(game.situation.move(*keys.split()))
    return game


def with_world(mission, values):
    return replace(mission, world=mission.world.with_values(values))


def with_fund(mission, start, yearly=3):
    return replace(mission, rules=replace(mission.rules, fund=Fund(start, yearly)))


def moves_of(game):
    return [" ".join(option.key for option in step.bought) for step in game.steps]


def every_turn(game):
    return [MissionGame(game.setup, game.turns[:made]) for made in range(len(game.turns) + 1)]


def test_what_is_not_spent_carries_over():
    game = after(new_game(FIRST), "shelter", "")
    assert game.situation.fund == 6 - 2 + 3 + 3
    with pytest.raises(InputError, match=r"7 points.*2001.*6"):
        after(new_game(FIRST), "shelter oil_patrols closure")


@pytest.mark.parametrize(("fish", "cost"), [(50, 10), (0.01, 30)])
def test_a_closure_costs_more_goodwill_when_fish_are_scarce(fish, cost):
    game = after(new_game(with_world(FIRST, {"food.zone1_scale": fish})), "closure")
    assert game.situation.goodwill == 70 - cost
    assert after(game, "").situation.goodwill == 70 - cost + 10


def test_below_the_line_the_fishery_refuses_closures_and_withholds_its_levy():
    at_the_line = after(new_game(with_world(FIRST, {"food.zone1_scale": 0.01})), "closure")
    angered = after(at_the_line, "closure")
    assert (at_the_line.situation.goodwill, angered.situation.goodwill) == (40, 10)
    assert angered.situation.fund == at_the_line.situation.fund - 1 + 3 - 1
    with pytest.raises(InputError, match="fishery"):
        after(angered, "closure")
    assert not at_the_line.lost_the_fishery and angered.played_out().lost_the_fishery


def test_an_emergency_stops_the_year_until_it_is_answered():
    stopped = after(new_game(FIRST), "", "", "", "oil_patrols")
    assert stopped.situation.emergency == ("spill", 5, 0.12)
    assert (stopped.year, len(story_of(stopped))) == (2004, 3)
    with pytest.raises(InputError, match=r"spill.*2004"):
        stopped.play({"year": 2004, "actions": []})
    answered = after(stopped, "evacuate")
    assert (answered.year, answered.situation.fund) == (2005, stopped.situation.fund - 6 + 3)
    by_hand = FIRST.world.with_values(
        {
            "run.seed": 3,
            "management.oiling_control": {2004: 1, 2005: 0},
            "catastrophic_oil.adults_oiled": {2004: 0.12, 2005: 0.24},
        }
    )
    birds = Replay(by_hand).monthly.loc[(2005, 1)]
    assert answered.final == pytest.approx(birds["adults"] + birds["age1"], rel=1e-12)
    assert answered.final > after(stopped, "").final


def test_two_emergencies_in_a_year_are_asked_in_turn():
    world = {"adult_disease.months_between": 0.1, "catastrophic_oil.spills": [(2025, 6)]}
    game = after(new_game(with_fund(with_world(BRINK, world), 20)), "")
    assert game.situation.emergency.kind == "adult_outbreak"
    game = after(game, "treat_sick")
    cost = {response.key: response.cost for response in BRINK.rules.responses}
    assert (game.situation.emergency.kind, game.situation.fund) == ("spill", 20 - cost["treat_sick"])
    assert after(game, "rear_orphans").effort_spent == (cost["treat_sick"] + cost["rear_orphans"],)


@pytest.mark.parametrize(
    "move",
    [
        None,
        {},
        {"year": 2002, "actions": []},
        {"year": 2001, "actions": "closure"},
        {"year": 2001, "actions": [[]]},
    ],
)
def test_a_move_of_the_wrong_form_is_refused(move):
    with pytest.raises(InputError):
        new_game(FIRST).play(move)


@every_mission
def test_no_move_alters_what_has_been_shown(mission):
    sickly = with_world(mission, {f"{stage}_disease.months_between": 20 for stage in ("adult", "chick")})
    finished = new_game(with_fund(sickly, 200)).played_out(warden)
    assert any(step.situation.emergency and step.bought for step in finished.steps)
    whole = story_of(finished)
    for game in every_turn(finished):
        for measure in ("penguins", "pairs"):
            assert game.each_january(measure) == finished.each_january(measure)[: game.played + 1]
        story._told.clear()
        assert story_of(game) == whole[: game.played]


@every_mission
def test_the_briefing_is_true_to_the_game_that_is_played(mission):
    """It is read from the run in which nothing is done, so no action may change what it reads."""
    game = new_game(mission).played_out(warden)
    lived, untouched = Replay(game.scheduled()), Replay(game.scheduled(()))
    for name in ("zone1_mean_t", "chronic_spills", "floods", "heat_spells", "spill_size", "seal_abundance"):
        assert np.array_equal(lived[name], untouched[name])


def test_signs_are_informative_but_not_certain():
    world = BRINK.world.with_values({"run.years": 400, "run.start_year": 1900})
    replay, ahead = Replay(world), years_ahead(world)
    truths = {
        "oil": replay["chronic_spills"].reshape(-1, 12).sum(axis=1),
        "weather": replay["floods"].reshape(-1, 12).sum(axis=1),
        "seals": replay["seal_abundance"][::12],
        "fish": -replay["zone1_mean_t"][::12],
        "fleet": replay["usual_catch_t"][::12].sum(axis=1),
        "disease": (replay["adult_outbreak_months"].reshape(-1, 12) == 3).any(axis=1),
    }
    for sign, truth in truths.items():
        levels = np.array([year.briefing.level(sign) for year in ahead])
        calm, warned = truth[levels == CALM], truth[levels == WARNING]
        assert warned.mean() > calm.mean() + truth.std(), sign
        assert warned.min() <= truth[levels != WARNING].max(), sign


def test_the_warden_is_given_only_what_the_page_shows():
    shown = {"rules", "year", "years_left", "fund", "goodwill", "briefing", "wreck_year", "emergency"}
    assert {field.name for field in fields(Situation)} == shown
    seen = []
    MissionGame(MissionSetup(BRINK, 987654321)).played_out(lambda now: seen.append(now) or warden(now))
    assert not any(word in repr(seen) for word in ("987654321", "Scenario", "Setup"))
    assert {level for now in seen for level in now.briefing} == {0, 1, 2}


@pytest.mark.parametrize("event", ["spill", "poor_fish"])
def test_an_event_in_a_later_year_shows_in_nothing_before_it(event):
    setup = MissionSetup(SARDINE, 3)
    calm, struck = (
        MissionGame(one).played_out(warden)
        for one in (setup, MissionSetup(SARDINE, 3, (Dealt(2006, event),)))
    )
    before = [[step for step in game.steps if step.situation.year < 2006] for game in (calm, struck)]
    assert before[0] == before[1]
    assert calm.counts[:6] == struck.counts[:6]
    assert calm.nothing[6] > struck.nothing[6]


def test_the_debrief_prices_each_decision_and_names_the_largest():
    game = after(new_game(FIRST), "oil_patrols", "", "", "", "", "shelter")
    final, named, rival = game.final, mattered_most(game), game.setup.rival()
    worth = {(one.seen.year, one.option.key): one for one in decisions_of(game)}
    no_patrol = after(new_game(FIRST), "", "", "", "", "", "shelter")
    evacuated = after(new_game(FIRST), "oil_patrols", "", "", "", "evacuate", "shelter")
    assert worth[2001, "oil_patrols"].penguins == pytest.approx(final - no_patrol.final)
    assert worth[2004, "evacuate"].penguins == pytest.approx(evacuated.final - final)
    assert named[0].penguins == max(one.penguins for one in worth.values())
    assert len(named) == 3 and {one.was_taken for one in named} == {False, True}
    assert rival == new_game(FIRST).played_out(warden) and stars_of(rival, rival)[2]
    assert stars_of(new_game(FIRST).played_out(), rival) == (False, False, False)


def test_an_emergency_knows_what_saving_would_have_bought():
    stopped = after(new_game(FIRST), "oil_patrols", "oil_patrols", "shelter", "shelter")
    assert stopped.situation.fund == 3
    short = shortfall_at(stopped, len(stopped.turns))
    assert (short.response.key, short.points, short.since) == ("evacuate", 3, 2003)
    reared, saver = (
        after(stopped, "rear_orphans"),
        after(new_game(with_fund(FIRST, 9)), *moves_of(stopped), "evacuate"),
    )
    added = saver.final - reared.final
    assert lost_for_want_of_points(reared) == (short, pytest.approx(added))
    assert lost_for_want_of_points(saver) is None
    penniless = after(new_game(with_fund(FIRST, 0, 1)), "", "", "", "")
    assert shortfall_at(penniless, 4) is None


def test_what_an_action_typically_adds_is_what_it_adds_in_fresh_games():
    added = {}
    for seed in range(1000, 1150):
        game = new_game(FIRST, seed)
        patrols = game.situation.offers[1]
        shown = typical_gain(FIRST, game.situation, patrols)
        added.setdefault(shown, []).append(after(game, "oil_patrols").played_out().gain)
    assert len(added) == 3 and max(added) > 2 * min(added)
    for shown, gains in added.items():
        assert np.mean(gains) == pytest.approx(shown, abs=4 * np.std(gains) / len(gains) ** 0.5)


def test_driving_off_scarce_seals_costs_no_birds_except_in_a_game_stored_before():
    scarce = with_fund(with_world(BRINK, {"seals.mean_abundance": {2025: -1, 2026: 1}}), 20)
    setup = MissionSetup(scarce, 3)
    new, old = (setup_from(setup.to_dict() | {"format_version": version}) for version in (3, 2))
    assert new == setup and [one.to_dict()["format_version"] for one in (new, old)] == [3, 2]
    assert not old.with_new_luck().guards_scarce_seals
    new_gains, old_gains = (
        in_goals_terms(after(one.game(), "seal_guard", "seal_guard")) for one in (new, old)
    )
    assert old_gains[1] < new_gains[1] == 0 < new_gains[2]
    (typical,) = (
        gains for option, gains in futures_of(scarce, 3, 2).gains.items() if option.key == "seal_guard"
    )
    assert (typical[:, 0] == 0).all() and (typical[:, 1] > 0).all()


@pytest.mark.parametrize(("version", "penguins"), [(2, 203.5425255027138), (3, 204.08440026720416)])
def test_a_stored_game_that_guarded_against_scarce_seals_keeps_its_birds(version, penguins):
    """Both have the same luck and moves. Release 1.1 wrote the first, and gave its count."""
    stored = json.loads((SAMPLES / f"game_v{version}_seal_guard.json").read_text(encoding="utf-8"))
    game = setup_from(stored["setup"]).game(stored["turns"])
    assert game.setup.to_dict() == stored["setup"]
    assert game.final == pytest.approx(penguins, rel=1e-9)


def test_the_sardine_mission_follows_the_crash_that_was_counted():
    counted = load_scenario("sardine_crash")["colony.counted_moulting_adults"]
    games = [new_game(SARDINE, seed).played_out(warden) for seed in range(9)]
    adults = np.median([game.each_january("adults") for game in games], axis=0)
    misses = [np.log(count / dict(counted)[year]) for year, count in enumerate(adults, 2001)]
    assert np.sqrt(np.mean(np.square(misses))) < 0.25 and adults.argmax() == 2004 - 2001
    assert had_the_sardine_stayed(games[0]) - games[0].nothing[-1] > 10 * games[0].saved > 0
    assert had_the_sardine_stayed(new_game(FIRST).played_out()) is None


def test_two_things_compete_only_if_each_is_worth_having_and_affordable_alone():
    """Patrols cost 4 and shelters 2. In the wreck's year, 6 points must be kept to ship the birds to safety."""
    seen = replace(new_game(FIRST).situation, briefing=Briefing(oil=WARNING, weather=WARNING, fleet=CALM))

    def contested_funds(seen, **options):
        return [fund for fund in range(12) if is_contested(FIRST, replace(seen, fund=fund), 0.005, **options)]

    assert contested_funds(seen) == [4, 5]
    assert contested_funds(replace(seen, briefing=seen.briefing._replace(weather=CALM))) == []
    assert contested_funds(replace(seen, year=2004)) == [4, 5, 6, 7, 8, 9]
    assert contested_funds(replace(seen, year=2004), with_reserve=False) == [4, 5]


@pytest.mark.parametrize("mission", MISSIONS[1:], ids=lambda mission: mission.title)
def test_most_januaries_are_contested_and_weighing_wins_three_stars_more_often_than_ticking(mission):
    """The benchmark has the rates themselves."""
    starts, won = [new_game(mission, seed) for seed in range(30)], Counter()
    for name, player in (("ticker", ticker), ("weigher", partial(weigher, mission))):
        games = [start.played_out(player) for start in starts]
        won[name] = sum(all(stars_of(game, game.setup.rival())) for game in games)
        assert contested_share(games, WORTH_HAVING) >= 1 / 2
    assert won["weigher"] > max(won["ticker"], len(starts) / 4)


def test_a_personal_best_needs_a_finished_game_with_new_luck():
    modest, good = after(new_game(FIRST), "oil_patrols").played_out(), new_game(FIRST).played_out(warden)
    practice = MissionGame(replace(good.setup, is_practice=True), good.turns)
    unfinished = MissionGame(good.setup, good.turns[:-1])
    assert personal_bests([practice, modest, unfinished]) == {FIRST: modest}
    assert personal_bests([good, modest]) == {FIRST: good}


def test_the_fixed_plans_search_follows_the_games_rules():
    """The search's futures are runs of one seed, and a game is its seed's first run."""
    random = np.random.default_rng(1)
    world = {"adult_disease.months_between": 30, "catastrophic_oil.months_between": 60}
    # Gains need not add up in a colony so small that a few birds change how it breeds.
    mission = with_world(BRINK, world | {"colony.initial_adults": 3000})
    for seed in range(1, 9):
        reserves = random.choice([0, 0, 4, NEVER], (10, len(mission.rules.actions)))
        orders = random.permuted(np.tile(np.arange(len(mission.rules.actions)), (10, 1)), axis=1)
        plan = reserves, orders, random.random(10) < 0.7, random.integers(13, size=(10, 3))
        table = training_table(mission, range(seed, seed + 1))
        game = new_game(mission, seed).played_out(FixedPlan(*plan))
        rules = mission.rules
        columns = [*rules.actions, *rules.responses_to("spill"), *rules.responses_to("adult_outbreak")]
        added = sum(
            table[0][0, year, columns.index(one)] for year, made in enumerate(game.bought) for one in made
        )
        assert estimate.py_func(table, *plan) == pytest.approx(np.expm1(added))
        assert np.expm1(added) == pytest.approx(game.gain, rel=0.1)


def test_a_mission_with_a_pending_emergency_travels_in_a_download(tmp_path):
    stored = json.loads((SAMPLES / "game_v2.json").read_text(encoding="utf-8"))
    game = setup_from(stored["setup"]).game(stored["turns"])
    assert (game.setup.to_dict(), list(game.turns)) == (stored["setup"], stored["turns"])
    assert (game.situation.emergency.kind, game.situation.fund, game.situation.goodwill) == ("spill", 2, 80)
    assert game.final == pytest.approx(3406.0176)
    store = open_store(tmp_path)
    mine, other = store.workspace("mine"), store.workspace("other")
    mine.games.play(mine.games.start(stored["setup"]).id, 0, stored["turns"])
    assert [backup.restore(other, backup.workspace_file(mine), "file").games for _ in range(2)] == [1, 0]
    assert other.games.current().opened() == game
