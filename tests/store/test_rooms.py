import io
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openpyxl
import pytest

from penguin_sd.errors import InputError
from penguin_sd.files.room_workbook import room_workbook
from penguin_sd.game.free_play import FreeSetup
from penguin_sd.game.rooms import (
    MOST_ROOMS,
    MOST_ROOMS_A_FACILITATOR,
    grouped,
    leaderboard,
    tidy_name,
)
from penguin_sd.model.simulation import simulate
from penguin_sd.store.rooms import MOST_WRONG_A_VISITOR, MOST_WRONG_AN_ADDRESS, Rooms, Visitor, WrongCodeLimit

CLOSE, CLEAN = {"management.island_closure": 1.0}, {"management.oiling_control": 1.0}


@pytest.fixture
def rooms(store):
    return store.rooms


@pytest.fixture
def desk(rooms, setup):
    return rooms.open("facilitator", "Monday", setup)


@pytest.fixture
def code(rooms, desk):
    """Of a room that the teams Gulls and Terns have joined, each from a workspace of its own name."""
    code = desk.view()[0].code
    for name in ("Gulls", "Terns"):
        rooms.join(Visitor(name), code, name)
    return code


def test_every_room_draws_its_own_luck_and_its_teams_share_it(rooms, setup, desk, code):
    other, _ = rooms.open("facilitator", "Tuesday", setup).view()
    assert len({setup.seed, other.setup.seed, desk.view()[0].setup.seed}) == 3
    for name in ("Gulls", "Terns"):
        rooms.play(name, code, 0, [CLOSE] * 6)
    gulls, terns = (team.game.counts for team in desk.view()[1])
    assert gulls == terns


def test_a_team_rejoins_by_its_code_and_not_by_its_name(rooms, code):
    rooms.play("Gulls", code, 0, [CLOSE])
    team = rooms.seat("Gulls").team
    with pytest.raises(InputError, match="already has a team named"):
        rooms.join(Visitor("new phone"), code, " GULLS ")
    with pytest.raises(InputError, match="No team in this room has that rejoin code"):
        rooms.join(Visitor("new phone"), code, "Gulls", "AAAAAA")
    rooms.join(Visitor("new phone"), f" {code[:3]}-{code[3:]} ".lower(), "", team.rejoin_code.lower())
    assert rooms.seat("new phone").team == team
    assert rooms.seat("new phone").key is None


def test_a_browser_gets_one_try_at_a_rooms_luck(rooms, desk, code):
    rooms.join(Visitor("Gulls"), code, "Gulls")
    with pytest.raises(InputError, match="already plays in this room"):
        rooms.join(Visitor("Gulls"), code, "Gulls again")
    assert [team.name for team in desk.view()[1]] == ["Gulls", "Terns"]


def test_team_mates_play_a_year_once_and_never_go_back(rooms, code):
    with ThreadPoolExecutor(6) as pool:
        assert sum(pool.map(lambda _: rooms.play("Gulls", code, 0, [CLOSE]), range(6))) == 1
    assert not rooms.play("Gulls", code, 0, [CLEAN])
    (choices,) = rooms.seat("Gulls").team.game.decisions
    assert choices["management.island_closure"] == 1


def test_the_store_holds_a_team_to_the_budget_and_the_last_year(rooms, code):
    with pytest.raises(InputError, match=r"budget.*7"):
        rooms.play("Gulls", code, 0, [CLOSE, CLOSE | CLEAN])
    assert rooms.play("Gulls", code, 0, [CLOSE] * 9)
    assert rooms.seat("Gulls").team.game.played == 6
    with pytest.raises(InputError, match="played every year"):
        rooms.play("Gulls", code, 6, [CLOSE])


def test_a_hold_stops_every_team_at_its_year_until_it_is_lifted(rooms, desk, code):
    rooms.play("Terns", code, 0, [CLOSE] * 4)
    desk.hold(1990)
    rooms.play("Gulls", code, 0, [CLOSE] * 5)
    for name, played in (("Gulls", 2), ("Terns", 4)):
        with pytest.raises(InputError, match=r"hold.*1990"):
            rooms.play(name, code, played, [CLOSE])
    desk.hold(None)
    assert rooms.play("Gulls", code, 2, [CLOSE])
    with pytest.raises(InputError, match="1994"):
        desk.hold(1994)


def test_only_the_key_runs_a_room(rooms, setup, desk, code):
    for guess in ("", code, rooms.seat("Gulls").team.rejoin_code):
        for action in ("view", "end", "delete"):
            with pytest.raises(InputError, match="No room has this key"):
                getattr(rooms.desk(guess), action)()
    rooms.open("rival", "Other room", setup).remove_team(rooms.seat("Gulls").team.id)
    assert len(desk.view()[1]) == 2
    with pytest.raises(InputError, match="no team in the room"):
        rooms.play("rival", code, 0, [CLOSE])
    assert rooms.take_over(Visitor("spare laptop"), grouped(desk.key).lower()) == code
    assert rooms.seat("spare laptop").key == desk.key


def test_results_wait_for_the_end_and_the_end_is_final(rooms, desk, code):
    with pytest.raises(InputError, match="when its game has ended"):
        rooms.results("Gulls", code)
    with pytest.raises(InputError, match="wait until the game has ended"):
        leaderboard(*desk.view())
    desk.end()
    assert rooms.results("Gulls", code) == desk.view()
    with pytest.raises(InputError, match="shown to its teams"):
        rooms.results("passer-by", code)
    for late in (
        lambda: rooms.play("Gulls", code, 0, [CLOSE]),
        lambda: rooms.join(Visitor("late"), code, "Late"),
        lambda: desk.hold(None),
    ):
        with pytest.raises(InputError, match="has ended"):
            late()


def test_a_facilitator_can_close_the_door_and_remove_a_team(rooms, desk, code):
    desk.admit_teams(False)
    with pytest.raises(InputError, match="closed this room to new teams"):
        rooms.join(Visitor("late"), code, "Late")
    rooms.join(Visitor("new phone"), code, "", rooms.seat("Gulls").team.rejoin_code)
    desk.remove_team(rooms.seat("Gulls").team.id)
    assert rooms.seat("Gulls") is rooms.seat("new phone") is None
    desk.delete()
    assert rooms.seat("Terns") is rooms.seat("facilitator") is None


def test_rooms_and_teams_have_limits(rooms, setup, code):
    for number in range(2, 40):
        rooms.join(Visitor(f"phone {number}"), code, f"Team {number}")
    with pytest.raises(InputError, match="40 teams at most"):
        rooms.join(Visitor("late"), code, "Late")
    for number in range(1, MOST_ROOMS):
        rooms.open("facilitator" if number < MOST_ROOMS_A_FACILITATOR else f"other {number}", "Room", setup)
    with pytest.raises(InputError, match="10 rooms"):
        rooms.open("facilitator", "Room", setup)
    with pytest.raises(InputError, match="50 rooms"):
        rooms.open("late", "Room", setup)


@pytest.mark.parametrize(("browsers", "most"), [(1, MOST_WRONG_A_VISITOR), (99, MOST_WRONG_AN_ADDRESS)])
def test_wrong_codes_shut_out_the_guesser_alone_and_for_ten_minutes(store, code, browsers, most):
    seconds = [0]
    rooms = Rooms(store.database, WrongCodeLimit(lambda: seconds[0]))
    for guess in range(most):
        with pytest.raises(InputError, match="No room has the code"):
            rooms.join(Visitor(f"browser {guess % browsers}", "one laptop"), "AAAAAA", "Guesser")
    seconds[0] = 421
    with pytest.raises(InputError, match=" 3 minutes"):
        rooms.join(Visitor("browser 0", "one laptop"), code, "Guesser")
    assert rooms.join(Visitor("honest", "a phone"), code, "Honest") == code
    seconds[0] = 600
    assert rooms.join(Visitor("browser 0", "one laptop"), code, "Guesser") == code


def test_a_name_is_one_visible_line_of_limited_length():
    assert tidy_name(" The\n\u202eGulls\x00 👩\u200d🔬 ", "team") == "The Gulls 👩\u200d🔬"
    for blank in ("", " \t", "\u200b\u200d"):
        with pytest.raises(InputError, match="Give the team a name"):
            tidy_name(blank, "team")
    with pytest.raises(InputError, match="41 letters, but the limit is 40"):
        tidy_name("x" * 41, "team")


@pytest.fixture
def board(rooms, setup, monkeypatch):
    """Two teams clean oil, of which one is stopped after two years; a third does nothing."""
    monkeypatch.setattr(FreeSetup, "with_new_luck", lambda same: same)
    desk = rooms.open("facilitator", "=Room", setup)
    code = desk.view()[0].code
    for name, turns in (("Idle", []), ("=1+1", [CLEAN] * 6), ("Slow", [CLEAN] * 2)):
        rooms.join(Visitor(name), code, name)
        rooms.play(name, code, 0, turns)
    desk.end()
    return leaderboard(*desk.view())


def final_adults(setup, levers):
    return simulate(setup.scenario.with_values({"run.seed": 7, "run.runs": 1001} | levers)).final_adults


def test_the_leaderboard_ranks_whole_games_and_lets_a_tie_share_its_place(board, setup):
    cleaned, idle = final_adults(setup, CLEAN), final_adults(setup, {})
    assert [(one.place, one.team.name) for one in board.standings] == [(1, "=1+1"), (1, "Slow"), (3, "Idle")]
    assert [one.game.final for one in board.standings] == pytest.approx([cleaned[0], cleaned[0], idle[0]])
    assert board.standings[0].game.saved == round(cleaned[0]) - round(idle[0])
    assert board.standings[0].game.skill == round(np.median(cleaned[1:])) - round(np.median(idle[1:]))
    assert [name in board.sentence for name in ("=1+1", "Slow", "Idle")] == [True, True, False]


def test_the_workbook_has_every_team_as_text_and_every_figure_as_a_number(rooms, board, setup):
    book = openpyxl.load_workbook(io.BytesIO(room_workbook(*rooms.results("Idle", board.room.code))))
    assert {"Leaderboard", "Colonies", "Decisions", "Luck", "Rules", "About"} <= set(book.sheetnames)
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    winner = next(row for row in book["Leaderboard"].values if row[0] == "=1+1")
    assert winner[1:3] == pytest.approx((1, final_adults(setup, CLEAN)[0]))
    (gains,) = book["Leaderboard"]._charts[0].series
    assert [float(point.v) for point in gains.val.numRef.numCache.pt] == pytest.approx(
        [one.game.saved for one in board.standings]
    )
    slow = [(row[1], row[3], row[-1]) for row in book["Decisions"].values if row[0] == "Slow"]
    assert slow[1:3] == [(1989, 1, "The team"), (1990, 1, "The game had ended")]
    assert ("Random seed", 7) in list(book["About"].values)
    assert len(book["Colonies"]._charts[0].series) == 4


def test_a_room_that_nobody_joined_can_end(desk):
    desk.end()
    empty = leaderboard(*desk.view())
    assert not empty.standings and empty.sentence
    assert "Colonies" in openpyxl.load_workbook(io.BytesIO(room_workbook(*desk.view()))).sheetnames
