"""Missions in a room, and what the facilitator adds to any room: events, timed rounds and predictions."""

import io
import json
import re
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import openpyxl
import pytest

from penguin_sd.analysis.goals import Goal
from penguin_sd.errors import InputError
from penguin_sd.files.mission_toml import ready_missions
from penguin_sd.files.room_workbook import room_workbook
from penguin_sd.game.free_play import FreeSetup
from penguin_sd.game.missions.briefing import warden
from penguin_sd.game.missions.play import MissionGame, MissionSetup
from penguin_sd.game.rooms import Checked, leaderboard, verdict
from penguin_sd.game.rules import EVENTS, Dealt, GainGoal
from penguin_sd.game.story import story_of
from penguin_sd.model.scenario import Scenario
from penguin_sd.store.rooms import Rooms, Visitor
from tests.game.reading import numbers_in

TREASURE = MissionSetup(next(one for one in ready_missions().values() if "Treasure" in one.title), seed=7)
"""1997 to 2007, with a spill in 2000."""
FREE_PLAY = FreeSetup(Scenario(changes={"run.start_year": 1997, "run.years": 10}), Goal(3000), seed=7)
CLEAN = {"management.oiling_control": 1.0}


class Table:
    """A room with seed 7 and the teams Gulls and Terns, on a server whose clock the test moves."""

    def __init__(self, store, setup):
        self.store, self.now = store, datetime(2026, 1, 5, 9, tzinfo=UTC)
        self.rooms = Rooms(store.database, clock=lambda: self.now)
        self.desk = self.rooms.open("facilitator", "Monday", setup)
        self.code = self.room.code
        for name in ("Gulls", "Terns"):
            self.rooms.join(Visitor(name), self.code, name)

    @property
    def room(self):
        return self.desk.view()[0]

    def team(self, name):
        return self.rooms.seat(name).team

    def wait(self, seconds):
        self.now += timedelta(seconds=seconds)

    def restart(self):
        self.rooms = Rooms(self.store.database, clock=lambda: self.now)
        self.desk = self.rooms.desk(self.desk.key)

    def play_to(self, name, year):
        game = self.team(name).game
        rest = game.left_alone(year).turns[len(game.turns) :]
        assert self.rooms.play(name, self.code, len(game.turns), rest)

    def play_into_the_wreck(self, name):
        self.play_to(name, 2000)
        while (
            seen := (game := self.team(name).game).situation
        ).emergency is None or seen.emergency.kind != "spill":
            self.rooms.play(name, self.code, len(game.turns), [seen.move()])
        return game


@pytest.fixture
def table_of(store, monkeypatch):
    for kind in (FreeSetup, MissionSetup):
        monkeypatch.setattr(kind, "with_new_luck", lambda same: same)
    return lambda setup: Table(store, setup)


@pytest.fixture
def table(table_of):
    return table_of(TREASURE)


def test_a_hold_lets_an_emergency_be_answered_and_no_more(table):
    game = table.play_into_the_wreck("Gulls")
    table.desk.hold(1998)
    assert table.rooms.play("Gulls", table.code, len(game.turns), game.played_out().turns[len(game.turns) :])
    after = table.team("Gulls").game
    assert after.year == 2001 and after.situation.emergency is None
    with pytest.raises(InputError, match=r"hold.*1998"):
        table.rooms.play("Gulls", table.code, len(after.turns), [after.situation.move()])
    with pytest.raises(InputError, match=r"plan.*1997"):
        table.rooms.play("Terns", table.code, 0, [game.situation.move()])


# Thirty teams play at once, and each says when the store has taken a move. Every third one stops at the wreck.
SERVER = """
import json, os, sys, threading
from pathlib import Path
from penguin_sd.game.missions.briefing import warden
from penguin_sd.store import open_store

rooms = open_store(Path(sys.argv[1])).rooms

def play(number):
    while not (game := rooms.seat(str(number)).team.game).is_over:
        if number % 3 == 0 and game.situation.emergency and game.year == 2000:
            return
        move = warden(game.situation)
        if rooms.play(str(number), sys.argv[2], len(game.turns), [move]):
            os.write(1, json.dumps([number, len(game.turns), move]).encode() + b"\\n")

for number in range(30):
    threading.Thread(target=play, args=(number,)).start()
threading.Event().wait(60)
"""


def test_thirty_teams_and_a_killed_server_lose_no_turn_and_no_emergency(store, table):
    for number in range(30):
        table.rooms.join(Visitor(str(number)), table.code, f"Team {number}")
    whole_game = MissionGame(TREASURE).played_out(warden).turns
    wreck = next(number for number, move in enumerate(whole_game) if move["year"] == 2000)
    command = [sys.executable, "-c", SERVER, str(store.database.path.parent), table.code]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
        taken, waiting = [], set(range(0, 30, 3))
        for line in server.stdout:
            taken.append(told := json.loads(line))
            waiting -= {told[0]} if told[1] == wreck else set()
            if not waiting and any(move.get("response") for *_, move in taken):
                break
        server.kill()
        taken += map(json.loads, server.stdout)
    table.restart()
    games = [table.team(str(number)).game for number in range(30)]
    assert not waiting and all(games[team].turns[number] == move for team, number, move in taken)
    assert {(game.year, bool(game.situation.emergency)) for game in games[::3]} == {(2000, True)}
    for number, game in enumerate(games):
        if not game.is_over:
            assert table.rooms.play(str(number), table.code, len(game.turns), whole_game[len(game.turns) :])
        assert table.team(str(number)).game.turns == whole_game


@pytest.mark.parametrize("setup", [TREASURE, FREE_PLAY], ids=["mission", "free play"])
@pytest.mark.parametrize(("event", "first_year"), [("spill", 2002), ("poor_fish", 2003)])
def test_a_dealt_event_strikes_every_team_alike_and_changes_no_year_that_was_seen(
    table_of, setup, event, first_year
):
    table = table_of(setup)
    table.play_to("Gulls", 2002)
    before = table.team("Gulls").game
    with pytest.raises(InputError, match=f"{first_year} to 2006 can still change"):
        table.desk.deal(Dealt(first_year - 1, event))
    table.desk.deal(dealt := Dealt(first_year, event))
    with pytest.raises(InputError, match="already"):
        table.desk.deal(dealt)
    after = table.team("Gulls").game
    assert story_of(after) == story_of(before) and after.each_january("pairs") == before.each_january("pairs")
    assert getattr(after, "situation", None) == getattr(before, "situation", None)
    for name in ("Gulls", "Terns"):
        table.play_to(name, 2007)
    gulls, terns = (table.team(name).game.counts for name in ("Gulls", "Terns"))
    assert gulls == terns and gulls[-1] < before.left_alone().final
    with pytest.raises(InputError, match="no year is left"):
        table.desk.take_back(dealt)


def test_an_event_can_be_taken_back_and_none_is_dealt_into_an_emergency(table):
    for event in EVENTS:
        table.desk.deal(Dealt(2000, event))
        table.desk.take_back(Dealt(2000, event))
    assert table.room.setup == TREASURE
    table.play_into_the_wreck("Gulls")
    with pytest.raises(InputError, match="2001 to 2006"):
        table.desk.deal(Dealt(2000, "spill"))


def test_poor_fish_are_refused_where_food_is_switched_off(table_of):
    table = table_of(replace(FREE_PLAY, scenario=FREE_PLAY.scenario.with_values({"food.enabled": False})))
    with pytest.raises(InputError, match="would do nothing"):
        table.desk.deal(Dealt(2000, "poor_fish"))


def test_a_team_that_runs_out_of_time_does_nothing_even_in_an_emergency(table):
    table.desk.start_round(4, 2)
    table.play_to("Terns", 2001)
    game = table.play_into_the_wreck("Gulls")
    table.wait(119)
    assert table.team("Gulls").game == game
    table.wait(1)
    assert not table.rooms.play("Gulls", table.code, len(game.turns), [game.situation.move("evacuate")])
    gulls, terns = table.team("Gulls"), table.team("Terns")
    assert gulls.game == terns.game and (gulls.years_out_of_time, terns.years_out_of_time) == ([2000], [])
    assert (table.room.held_at, table.room.round_ends_at) == (2001, None)


def test_in_free_play_the_last_choices_run_on_up_to_the_last_year(table_of):
    table = table_of(FREE_PLAY)
    table.rooms.play("Gulls", table.code, 0, [CLEAN])
    table.desk.start_round(10, 0.5)
    table.wait(30)
    gulls = table.team("Gulls")
    assert gulls.game.decisions == (gulls.game.decisions[0],) * 10 and gulls.years_decided == 1
    with pytest.raises(InputError, match="no round is left"):
        table.desk.start_round(1, 1)


@pytest.mark.parametrize(("down_for", "left"), [(10, 290), (280, 60), (5000, 60)])
def test_a_round_outlasts_a_restart_and_leaves_a_minute_at_least(table, down_for, left):
    table.desk.start_round(1, 5)
    table.wait(down_for)
    table.restart()
    assert table.room.round_ends_at == table.now + timedelta(seconds=left)
    table.desk.add_a_minute()
    table.wait(left + 59)
    assert table.team("Gulls").game.year == 1997
    table.wait(1)
    assert table.team("Gulls").game.year == 1998


@pytest.mark.parametrize(
    "stop", [lambda desk: desk.stop_the_clock(), lambda desk: desk.hold(None), lambda desk: desk.end()]
)
def test_a_clock_that_was_stopped_plays_for_nobody(table, stop):
    table.desk.start_round(1, 1)
    stop(table.desk)
    table.wait(600)
    assert not table.team("Gulls").game.turns


@pytest.mark.parametrize(
    ("years", "minutes"), [(0, 1), (1.5, 1), (11, 1), (1, 0), (1, 61), (1, float("nan"))]
)
def test_a_round_has_limits(table, years, minutes):
    with pytest.raises(InputError, match=r"The round .* but must"):
        table.desk.start_round(years, minutes)


def test_a_prediction_is_made_once_before_its_year_and_revealed_after_it(table):
    table.play_to("Terns", 1998)
    with pytest.raises(InputError, match="that no team has reached"):
        table.desk.ask("own", 1998)
    table.desk.ask("own", 1999)
    question = table.room.question
    with pytest.raises(InputError, match="before the room already"):
        table.desk.ask("nothing", 2000)
    with pytest.raises(InputError, match="must be a whole number"):
        table.rooms.predict("Gulls", table.code, question.id, -1)
    for birds in (4000, 5000):
        table.rooms.predict("Gulls", table.code, question.id, birds)
    assert table.team("Gulls").prediction_for(question) == (question.id, 1997, 4000)
    table.play_to("Terns", 1999)
    with pytest.raises(InputError, match="has closed"):
        table.rooms.predict("Terns", table.code, question.id, 4000)
    with pytest.raises(InputError, match="1999"):
        table.desk.reveal()
    table.play_to("Gulls", 1999)
    table.desk.reveal()
    table.desk.put_away()
    table.desk.ask("nothing", 2000)
    table.desk.put_away()
    assert [asked.year for asked in table.room.questions] == [1999] and table.room.question is None


def test_the_verdict_names_the_closest_and_the_rooms_lean():
    checked = [
        Checked("Gulls", 1997, 900, 1000),
        Checked("Terns", 1997, 1200, 1210),
        Checked("Skuas", 1997, 9, 5000),
    ]
    told = verdict(checked, "pairs")
    assert told.startswith("Terns") and numbers_in(told) == [1200, 1210, 3, 3]
    assert re.search("none.*high.*3.*low", told)


def test_a_missions_leaderboard_and_workbook_hold_birds_fishery_events_and_predictions(table):
    table.desk.deal(Dealt(2003, "spill"))
    table.desk.ask("nothing", 2007)
    table.rooms.predict("Gulls", table.code, table.room.question.id, 1234)
    best = table.team("Gulls").game.played_out(warden)
    table.rooms.play("Gulls", table.code, 0, best.turns)
    table.rooms.join(Visitor("Skuas"), table.code, "Skuas")
    table.rooms.play("Skuas", table.code, 0, [{"year": 1997, "actions": ["closure"]}])
    table.desk.end()
    board = leaderboard(*table.desk.view())
    gulls, skuas, terns = board.standings
    assert [one.team.name for one in board.standings] == ["Gulls", "Skuas", "Terns"]
    assert gulls.game.counts == board.warden.counts == best.counts
    assert (terns.game.saved, terns.game.goal_met) == (0, False)
    assert (board.unbeaten[0], board.unbeaten[-1]) == (terns, gulls)

    book = openpyxl.load_workbook(io.BytesIO(room_workbook(*table.desk.view())))
    rows = {name: list(book[name].values) for name in book.sheetnames}
    listed = next(row for row in rows["Leaderboard"] if row[0] == "Skuas")
    assert (listed[2], listed[6]) == pytest.approx((skuas.game.final, story_of(skuas.game)[0].catch_moved_t))
    held_against = {row[0]: (row[1], row[2], row[6]) for row in rows["Leaderboard"][-2:]}
    assert held_against["Doing nothing"] == (None, pytest.approx(terns.game.final), 0)
    assert held_against["The warden"] == (None, pytest.approx(best.final), pytest.approx(best.fishery_cost))
    last = next(row for row in rows["Colonies"] if row[0] == 2007)
    assert last[1:3] == pytest.approx((terns.game.final, best.final))
    assert next(row[1:5] for row in rows["Predictions"] if row[1] == "Gulls") == (
        "Gulls", 1997, 1234, round(terns.game.final),
    )  # fmt: skip
    assert "Spill: no response" in str(next(row for row in rows["Decisions"] if row[:2] == ("Terns", 2003)))
    rules = {row[0]: row[1] for row in rows["Rules"]}
    assert (rules["Colony"], rules["Dealt by the facilitator in 2003"]) == ("Robben Island", EVENTS["spill"])


def test_free_play_can_set_its_goal_against_doing_nothing(table_of):
    table = table_of(replace(FREE_PLAY, goal=GainGoal(0.01, "pairs")))
    table.rooms.play("Gulls", table.code, 0, [CLEAN])
    table.desk.end()
    board = leaderboard(*table.desk.view())
    assert [one.game.goal_met for one in board.standings] == [True, False]
    rules = openpyxl.load_workbook(io.BytesIO(room_workbook(*table.desk.view())))["Rules"].values
    assert [row[1] for row in rules if "Goal" in str(row[0]) and "breeding pairs" in row[0]] == [0.01]
