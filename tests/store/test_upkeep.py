"""A host's copy of the store, and clearing out what nobody uses."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import date
from pathlib import Path

import pytest
from typer.testing import CliRunner

from penguin_sd.cli import app
from penguin_sd.errors import InputError
from penguin_sd.model.scenario import Scenario
from penguin_sd.store import FILE_NAME, open_store, upkeep
from penguin_sd.store.database import MIGRATIONS
from tests.store.conftest import PLAY_FOR_EVER

SAMPLES = Path(__file__).parent.parent / "samples"
LONG_AGO = "2001-02-03T04:05:06+00:00"


def run(*arguments, typed=None):
    return CliRunner().invoke(app, list(map(str, arguments)), input=typed, catch_exceptions=False).stdout


def contents(path):
    with closing(sqlite3.connect(path)) as connection:
        tables = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {name: connection.execute(f"SELECT * FROM {name}").fetchall() for (name,) in tables}


@pytest.fixture
def sample(tmp_path):
    """The store of this release's sample, with its rooms in the middle of play."""
    shutil.copy(SAMPLES / f"store_v{len(MIGRATIONS)}.sqlite", tmp_path / FILE_NAME)
    return open_store(tmp_path)


def make_old(store):
    dates = ["visits SET day", "edits SET made_at", "kept SET kept_at", "games SET started_at"]
    with store.database.writing() as connection:
        for column in [*dates, "rooms SET opened_at", "rooms SET round_set_at"]:
            connection.execute(f"UPDATE {column} = ?", (LONG_AGO,))
        connection.execute("UPDATE rooms SET ended_at = ? WHERE ended_at NOT NULL", (LONG_AGO,))


# --- A copy.


def test_a_copy_is_one_file_with_every_row_of_every_table(sample, tmp_path):
    sample.workspace("sample").keep(Scenario("Still in the write-ahead log"))
    (tmp_path / "copies").mkdir()
    run("backup", "--data-dir", tmp_path, "--out", out := tmp_path / "copies" / "monday.sqlite")
    assert contents(out) == contents(sample.database.path)
    assert list(out.parent.iterdir()) == [out]


def test_a_copy_made_during_play_restores_whole_turns_and_its_room_plays_on(sample, tmp_path):
    (restored := tmp_path / "restored").mkdir()
    with subprocess.Popen([sys.executable, "-c", PLAY_FOR_EVER, tmp_path], stdout=subprocess.PIPE) as player:
        try:
            acknowledged = [int(player.stdout.readline()) for _ in range(10)][-1]
            run("backup", "--data-dir", tmp_path, "--out", restored / FILE_NAME)
            assert player.poll() is None
        finally:
            player.kill()
    store = open_store(restored)
    turns = [choices["turn"] for choices in store.workspace("player").games.current().turns]
    assert len(turns) >= acknowledged and len(turns) % 5 == 0 and turns == list(range(len(turns)))
    room, _ = store.rooms.every_desk()[0].view()
    assert store.rooms.play(store.workspace("team").id, room.code, 2, [{}])


def test_a_copy_of_an_older_store_does_not_upgrade_it(tmp_path):
    shutil.copy(SAMPLES / "store_v1.sqlite", tmp_path / FILE_NAME)
    run("backup", "--data-dir", tmp_path, "--out", tmp_path / "copy.sqlite")
    assert (tmp_path / FILE_NAME).read_bytes() == (SAMPLES / "store_v1.sqlite").read_bytes()
    assert contents(tmp_path / "copy.sqlite") == contents(tmp_path / FILE_NAME)


@pytest.mark.parametrize("out", [FILE_NAME, f"{FILE_NAME}-wal", "missing/copy.sqlite", "."])
def test_a_copy_that_cannot_be_made_is_refused_and_leaves_the_store_alone(sample, tmp_path, out):
    before = contents(sample.database.path)
    with pytest.raises(InputError):
        run("backup", "--data-dir", tmp_path, "--out", tmp_path / out)
    assert contents(sample.database.path) == before


def test_a_damaged_store_never_replaces_a_good_copy(tmp_path):
    (tmp_path / FILE_NAME).write_bytes((SAMPLES / "store_v2.sqlite").read_bytes()[:20_000])
    (out := tmp_path / "copy.sqlite").write_text("Last night's")
    with pytest.raises(InputError, match="damaged"):
        run("backup", "--data-dir", tmp_path, "--out", out)
    assert out.read_text() == "Last night's"


# --- Clearing out.


def test_nothing_is_removed_until_the_host_agrees_and_then_no_row_is_left(sample, tmp_path):
    make_old(sample)
    before = contents(sample.database.path)
    listed = json.loads(run("tidy", "--data-dir", tmp_path, "--json"))
    assert {room["code"] for room in listed["rooms"]} == {row[0] for row in before["rooms"]}
    assert sample.workspace("sample").id in {workspace["id"] for workspace in listed["workspaces"]}
    for typed in ("n\n", ""):
        with pytest.raises(InputError, match="--yes"):
            run("tidy", "--data-dir", tmp_path, "--remove", typed=typed)
    assert contents(sample.database.path) == before

    assert "Monday" in run("tidy", "--data-dir", tmp_path, "--remove", typed="y\n")
    assert [name for name, rows in contents(sample.database.path).items() if rows] == ["sqlite_sequence"]


def test_every_table_goes_with_its_workspace_or_its_room(store):
    """A new table needs a column `workspace`, or a reference with ON DELETE CASCADE."""
    query = """SELECT name FROM sqlite_master AS tables WHERE type = 'table'
        AND NOT EXISTS (SELECT 1 FROM pragma_table_info(tables.name) WHERE name = 'workspace')
        AND NOT EXISTS (SELECT 1 FROM pragma_foreign_key_list(tables.name) WHERE on_delete = 'CASCADE')"""
    with store.database.reading() as connection:
        assert {name for (name,) in connection.execute(query)} == {"rooms", "sqlite_sequence"}


def test_a_visit_keeps_a_workspace_its_teams_room_and_that_rooms_facilitator(sample):
    make_old(sample)
    since = date(2002, 1, 1)
    listed = upkeep.unused_since(sample.database, since)
    sample.workspace("team").note_visit()  # While the host reads the list.
    gone = upkeep.remove(sample.database, listed, since)
    assert "Monday" in {room["name"] for room in listed.rooms} - {room["name"] for room in gone.rooms}
    assert gone.rooms and gone.workspaces
    assert sample.workspace("sample").kept_scenarios()
    assert sample.rooms.seat(sample.workspace("team").id)
