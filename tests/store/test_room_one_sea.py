"""A room whose teams share one sea: each turn is settled once, and nothing that befalls the room loses one."""

import io
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import openpyxl
import pytest

from penguin_sd.errors import InputError
from penguin_sd.files.room_workbook import room_workbook
from penguin_sd.game.one_sea.play import SeaSetup
from penguin_sd.game.rules import Dealt
from penguin_sd.store import rooms as stored_rooms
from penguin_sd.store.rooms import Rooms, Visitor

LIGHT, HARD = {"catch": 1500, "use": "nests"}, {"catch": 8000, "use": "chicks"}


class Table:
    """A room, its clock, and a browser for each team under the team's name."""

    def __init__(self, database, *names):
        self.database, self.now = database, datetime.now(UTC)
        self.rooms = Rooms(database, clock=lambda: self.now)
        self.desk = self.rooms.open("facilitator", "Monday", SeaSetup())
        self.code = self.desk.view()[0].code
        self.join(*names)

    def join(self, *names):
        for name in names:
            self.rooms.join(Visitor(name), self.code, name)

    def game(self, name):
        return self.rooms.seat(name).team.game

    def play(self, **turns):
        for name, turn in turns.items():
            assert self.rooms.play(name, self.code, len(self.game(name).turns), [turn])

    def restart(self):
        self.rooms = Rooms(self.database, clock=lambda: self.now)
        self.desk = self.rooms.desk(self.desk.key)

    @property
    def sea(self):
        return self.desk.view()[0].setup.sea


@pytest.fixture
def table(store):
    table = Table(store.database, "A", "B")
    table.desk.hold(None)
    return table


def test_a_room_takes_2_to_30_teams_and_waits_for_its_start(store):
    table = Table(store.database, "A")
    with pytest.raises(InputError, match="holding"):
        table.play(A=LIGHT)
    with pytest.raises(InputError, match="2 teams"):
        table.desk.hold(None)
    table.join(*map(str, range(29)))
    with pytest.raises(InputError, match="30 teams"):
        table.join("One too many")


def test_a_year_is_settled_when_the_last_team_has_chosen(table):
    table.play(A=HARD)
    assert (table.game("A").year, table.game("A").pending) == (2031, HARD)
    with pytest.raises(InputError, match="waits"):
        table.play(A=HARD)
    table.play(B=LIGHT)
    assert table.sea.seasons[0].catches == (("A", 8000), ("B", 1500))
    assert table.game("A").counts[1] > table.game("B").counts[1]


def test_clicks_and_the_clock_that_all_come_at_once_settle_one_year(table):
    table.join(*"CDEF")
    table.desk.time_the_turn(0, 2)
    acts = [lambda name=name: table.rooms.play(name, table.code, 0, [HARD]) for name in "AABBCCDDEEFF"]
    acts[6:6] = [lambda: table.desk.time_the_turn(0, 0)] * 3
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda act: act(), acts))
    table.now += timedelta(minutes=5)
    assert [len(team.game.turns) for team in table.desk.view()[1]] == [1] * 6 and table.sea.year == 2032


def test_a_fault_while_settling_stores_neither_the_move_nor_the_year(table, monkeypatch):
    table.play(A=HARD)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(stored_rooms.Found, "stop_the_clock", lambda _: 1 / 0)
        table.play(B=LIGHT)
    assert (table.sea.year, table.game("B").turns) == (2031, ())
    table.play(B=LIGHT)
    with pytest.raises(sqlite3.IntegrityError), table.database.writing() as connection:
        connection.execute("INSERT INTO settled SELECT * FROM settled")


def test_a_missing_team_repeats_its_last_choice_even_across_a_restart(table):
    table.play(A=HARD, B=LIGHT)
    table.play(B=HARD)
    table.desk.time_the_turn(1, 2)
    table.now += timedelta(minutes=10)
    table.restart()
    assert (table.sea.year, table.game("B").pending) == (2032, HARD)
    table.now += timedelta(minutes=1)
    assert table.game("A").turns == (HARD, HARD) and table.sea.year == 2033
    assert [team.years_out_of_time for team in table.desk.view()[1]] == [[2032], []]


def test_a_team_is_told_what_is_played_for_it_when_it_has_no_choice_to_repeat(table):
    def miss(turn, move):
        """What A is warned of, and then told, when only B plays."""
        warning = table.game("A").absence_at(turn).warning
        table.play(B=move)
        table.desk.time_the_turn(turn, 0)
        return warning, table.game("A").absence_at(turn).notice

    assert miss(0, HARD) == ("you fish for 1,500 t", "you fished for 1,500 t")
    table.play(A=HARD, B=HARD)
    table.desk.hold(None)
    assert miss(2, {"vote": 3000}) == ("you cast no vote", "you cast no vote")
    assert table.game("A").turns == (LIGHT, HARD, {})
    assert all(f"{HARD['catch']:,} t" in words for words in miss(3, LIGHT))


def test_a_council_waits_for_the_facilitator_and_a_missing_team_casts_no_first_vote(table):
    for _ in range(2):
        table.play(A=HARD, B=LIGHT)
    with pytest.raises(InputError, match="holding"):
        table.play(B={"vote": 3000})
    table.desk.hold(None)
    table.play(B={"vote": 3000})
    table.desk.time_the_turn(2, 0)
    assert table.sea.councils == ((2033, (("B", 3000),), 3000),)
    table.play(A=HARD, B=LIGHT)
    assert table.game("A").years_over_the_cap == [2033]


def test_a_team_that_joins_late_or_is_removed_changes_no_past_year(table):
    table.play(A=HARD, B=LIGHT)
    before = table.game("B").counts
    table.play(A=HARD)
    table.join("Late")
    assert table.game("Late").counts[1] < before[1] and table.game("B").counts == before
    table.play(Late=LIGHT, B=LIGHT)
    assert [len(season.catches) for season in table.sea.seasons] == [2, 3]
    table.desk.hold(None)
    table.play(B={"vote": 0}, Late={"vote": 0})
    before = table.game("B").counts
    table.desk.remove_team(table.desk.view()[1][0].id)
    assert table.game("B").counts == before and table.sea.cap == 0
    assert table.sea.seasons[0].catches[0] == (stored_rooms.REMOVED_TEAM, 8000)


def test_a_dealt_event_strikes_every_colony_and_no_past_year(table):
    table.play(A=LIGHT, B=LIGHT)
    before = table.game("A").counts
    table.desk.deal(Dealt(2033, "poor_fish"))
    table.desk.end()
    counts = table.game("A").counts
    assert counts == table.game("B").counts and counts[:2] == before and counts[3] < 0.85 * counts[2]


def test_an_early_end_settles_the_rest_and_the_workbook_holds_every_choice(table):
    table.play(A=HARD, B=LIGHT)
    table.join("=1+1")
    table.desk.end()
    room, teams = table.desk.view()
    assert all(team.game.is_over for team in teams)
    book = openpyxl.load_workbook(io.BytesIO(room_workbook(room, teams)))
    rows = [row for row in book["Decisions"].values if isinstance(row[1], int)]
    assert len(rows) == 30 and {row[3] for row in rows if row[0] == "A"} == {8000}
    assert [row[-1] for row in rows if row[0] == "=1+1"][:2] == ["It had not joined", "Time ran out"]
    assert all(cell.data_type != "f" for sheet in book for row in sheet.rows for cell in row)
    final = next(row for row in book["Colonies"].values if row[0] == 2041)
    assert final[1:4] == pytest.approx([team.game.final for team in teams])
    assert {"Replays", "The sea"} < set(book.sheetnames)
