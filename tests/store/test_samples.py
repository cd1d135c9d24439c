"""What each release stored opens whole. The samples are frozen: a new version adds one and changes none."""

import shutil
from pathlib import Path

import pytest

from penguin_sd.game.rules import Game, GameSetup
from penguin_sd.model.food import FoodTable, FoodYear
from penguin_sd.model.scenario import Scenario
from penguin_sd.store import FILE_NAME, backup, links, open_store
from penguin_sd.store.schema import MIGRATIONS

SAMPLES = Path(__file__).parent.parent / "samples"
PLAN = Scenario(
    "Île 🐧",
    "A closure",
    {"survival.adult": 0.85, "management.island_closure": {1990: 1, 1993: 0}},
    FoodTable((FoodYear(2001, 1, 2, 3, 4, 5), FoodYear(2002, 6, 7, 8, 9, 10)), may_is_local=True),
)


@pytest.fixture
def game(setup):
    return Game(setup).play({"management.oiling_control": 0.5}, 2)


def check_whole(workspace, game):
    assert [(edit.reason, edit.scenario) for edit in workspace.history()] == [
        ("Closed the island", PLAN),
        ("Started", Scenario()),
    ]
    assert [kept.scenario for kept in workspace.kept_scenarios()] == [PLAN]
    assert workspace.recall("measure") == "pairs"
    assert [Game(GameSetup.from_dict(one.setup), one.turns) for one in workspace.games.all()] == [game]


@pytest.mark.parametrize("version", range(1, len(MIGRATIONS) + 1))
def test_a_store(version, tmp_path, game):
    shutil.copy(SAMPLES / f"store_v{version}.sqlite", tmp_path / FILE_NAME)
    store = open_store(tmp_path)
    check_whole(store.workspace("sample"), game)
    room, (team,) = store.rooms.desk(store.rooms.seat(store.workspace("sample").id).key).view()
    assert (room.name, room.held_at, team.name, team.game) == ("Monday", 1991, "Gulls", game)
    assert store.rooms.play(store.workspace("team").id, room.code, 2, [{}])


@pytest.mark.parametrize("version", range(1, backup.FORMAT_VERSION + 1))
def test_a_workspace_file(version, workspace, game):
    backup.restore(workspace, (SAMPLES / f"workspace_v{version}.json").read_bytes(), "sample")
    check_whole(workspace, game)


@pytest.mark.parametrize("version", range(1, links.LINK_VERSION + 1))
def test_a_link(version):
    assert links.unpack_scenario((SAMPLES / f"link_v{version}.txt").read_text()) == PLAN
