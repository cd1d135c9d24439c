"""What each release stored opens whole. The samples are frozen: a new version adds one and changes none."""

import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest

from penguin_sd.game.free_play import FreeGame, FreeSetup
from penguin_sd.game.rooms import leaderboard
from penguin_sd.game.rules import Dealt
from penguin_sd.model.food import FoodTable, FoodYear
from penguin_sd.model.scenario import Scenario
from penguin_sd.store import FILE_NAME, backup, open_store
from penguin_sd.store.database import MIGRATIONS

SAMPLES = Path(__file__).parent.parent / "samples"
PLAN = Scenario(
    "Île 🐧",
    "A closure",
    {"survival.adult": 0.85, "management.island_closure": {1990: 1, 1993: 0}},
    FoodTable((FoodYear(2001, 1, 2, 3, 4, 5), FoodYear(2002, 6, 7, 8, 9, 10)), may_is_local=True),
)


@pytest.fixture
def game(setup):
    return FreeGame(setup).play({"management.oiling_control": 0.5}, 2)


def check_whole(workspace, game):
    assert [(edit.reason, edit.scenario) for edit in workspace.history()] == [
        ("Closed the island", PLAN),
        ("Started", Scenario()),
    ]
    assert [kept.scenario for kept in workspace.kept_scenarios()] == [PLAN]
    assert workspace.recall("measure") == "pairs"
    assert [FreeGame(FreeSetup.from_dict(one.setup), one.turns) for one in workspace.games.all()] == [game]


@pytest.mark.parametrize("version", range(1, len(MIGRATIONS) + 1))
def test_a_store(version, tmp_path, game):
    shutil.copy(SAMPLES / f"store_v{version}.sqlite", tmp_path / FILE_NAME)
    store = open_store(tmp_path)
    check_whole(store.workspace("sample"), game)
    room, (team,) = store.rooms.desk(store.rooms.seat(store.workspace("sample").id).key).view()
    assert (room.name, room.held_at, team.name, team.game) == ("Monday", 1991, "Gulls", game)
    assert store.rooms.play(store.workspace("team").id, room.code, 2, [{}])


def sample_rooms(version, folder):
    shutil.copy(SAMPLES / f"store_v{version}.sqlite", folder / FILE_NAME)
    return open_store(folder).rooms


def test_a_room_stored_by_the_first_release_ends_as_it_did_there(tmp_path):
    (desk,) = sample_rooms(1, tmp_path).every_desk()
    desk.end()
    board = leaderboard(*desk.view())
    (gulls,) = board.standings
    from_release_1_0 = [3500, 3489.586757, 3346.195688, 3484.307561, 3720.729329, 3619.450548, 3531.339384]
    assert gulls.game.counts == pytest.approx(from_release_1_0, abs=1e-5)
    assert (round(board.nothing.final), gulls.game.saved, gulls.game.goal_met) == (3437, 94, True)


def test_a_mission_room_in_the_middle_of_a_round_and_an_emergency(tmp_path):
    room, (terns, skuas) = sample_rooms(2, tmp_path).every_desk()[1].view()
    assert (room.setup.mission.title, room.held_at) == ("The year of the Treasure", 1999)
    assert room.round_ends_at > datetime.now(UTC)
    assert room.dealt == (Dealt(1998, "spill"), Dealt(2002, "poor_fish"))
    assert (terns.game.year, terns.game.situation.emergency.kind) == (1998, "spill")
    assert terns.prediction_for(room.question).birds == 4000
    assert (terns.years_out_of_time, skuas.years_out_of_time) == ([], [1997])


def test_a_room_of_one_sea_in_the_middle_of_a_year(tmp_path):
    room, teams = sample_rooms(4, tmp_path).every_desk()[2].view()
    assert [team.game.final for team in teams] == pytest.approx([2998.4736, 2980.9032, 2965.8602])
    assert [team.game.pending for team in teams] == [{"catch": 5000, "use": "chicks"}, None, None]
    assert (room.setup.sea.year, room.setup.sea.cap, room.dealt) == (2033, 3000, (Dealt(2032, "spill"),))


@pytest.mark.parametrize("version", range(1, backup.FORMAT_VERSION + 1))
def test_a_workspace_file(version, workspace, game):
    backup.restore(workspace, (SAMPLES / f"workspace_v{version}.json").read_bytes(), "sample")
    check_whole(workspace, game)


@pytest.mark.parametrize("version", range(1, backup.LINK_VERSION + 1))
def test_a_link(version):
    assert backup.unpack_scenario((SAMPLES / f"link_v{version}.txt").read_text()) == PLAN
