"""A locked, full, damaged, foreign or newer store gives a clear message, and is never overwritten."""

import os
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace

import pytest

from penguin_sd.model.scenario import Scenario
from penguin_sd.store import FILE_NAME, StoreError, Workspace, database, open_store
from penguin_sd.store.database import MIGRATIONS, Database, DiskFullError
from tests.store.conftest import PLAY_FOR_EVER


@pytest.fixture
def path(tmp_path):
    """A closed store that keeps one scenario."""
    made = Database(tmp_path / FILE_NAME)
    Workspace(made, "visitor").keep(Scenario("Precious"))
    made.close()
    return made.path


def names(opened):
    return [kept.scenario.name for kept in Workspace(opened, "visitor").kept_scenarios()]


def run_sql(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda content: b"Dear diary, " * 1000,
        lambda content: content[:1],
        lambda content: content[: len(content) // 2],
        lambda content: content[:4096] + b"\xff" * 8192 + content[3 * 4096 :],
    ],
    ids=["not a database", "one byte", "cut in half", "pages overwritten"],
)
def test_a_damaged_store_keeps_every_byte_and_opens_once_it_is_mended(path, spoil):
    sound = path.read_bytes()
    path.write_bytes(damaged := spoil(sound))
    with pytest.raises(StoreError, match="damaged"):
        open_store(path.parent)
    assert path.read_bytes() == damaged
    path.write_bytes(sound)
    assert names(open_store(path.parent).database) == ["Precious"]


def test_a_damaged_entry_is_reported_in_words(path):
    run_sql(path, "UPDATE kept SET scenario = '{\"name\": '")
    with pytest.raises(StoreError, match="damaged"):
        names(Database(path))


def test_a_newer_store_is_left_alone(path):
    run_sql(path, "PRAGMA user_version = 99")
    before = path.read_bytes()
    with pytest.raises(StoreError, match="99"):
        Database(path)
    assert path.read_bytes() == before


def test_another_programs_database_is_left_alone(tmp_path):
    run_sql(path := tmp_path / FILE_NAME, "CREATE TABLE recipes (name)")
    before = path.read_bytes()
    with pytest.raises(StoreError, match="--data-dir"):
        Database(path)
    assert path.read_bytes() == before


def test_a_data_folder_that_is_a_file_is_reported(path):
    with pytest.raises(StoreError, match="--data-dir"):
        open_store(path)


def test_a_locked_store_can_be_read_and_takes_the_change_once_it_is_free(path, monkeypatch):
    monkeypatch.setattr(database, "PATIENCE_SECONDS", 0.05)
    opened = Database(path)
    with closing(sqlite3.connect(path)) as other_program:
        other_program.execute("BEGIN IMMEDIATE")
        with pytest.raises(StoreError, match="locked"):
            Workspace(opened, "visitor").keep(Scenario("Later"))
        assert names(opened) == ["Precious"]
    Workspace(opened, "visitor").keep(Scenario("Later"))
    assert names(opened) == ["Precious", "Later"]


def test_a_write_within_a_write_is_hidden_from_other_threads_and_undone_with_it(path):
    opened = Database(path)
    with pytest.raises(ZeroDivisionError), opened.writing(), ThreadPoolExecutor(1) as other:
        Workspace(opened, "visitor").keep(Scenario("Within"))
        assert names(opened) == ["Precious", "Within"]
        assert other.submit(names, opened).result() == ["Precious"]
        raise ZeroDivisionError
    assert names(opened) == ["Precious"]


def test_a_full_store_refuses_the_change_and_keeps_the_rest(path):
    opened = Database(path)
    with opened.reading() as connection:
        connection.execute("PRAGMA max_page_count = 1")
    with pytest.raises(DiskFullError):
        Workspace(opened, "visitor").keep(Scenario("Long", "é" * 5000))
    assert names(opened) == ["Precious"]


@pytest.fixture(params=["read-only", "full"])
def obstacle(request, monkeypatch):
    """In the way while `is_there`. It is a mock, since no folder is read-only to root."""
    state, access, usage = SimpleNamespace(is_there=True), os.access, shutil.disk_usage
    monkeypatch.setattr(database, "_SECONDS_BETWEEN_LOOKS", 0)
    if request.param == "full":
        monkeypatch.setattr(
            shutil, "disk_usage", lambda at: usage(at)._replace(free=0 if state.is_there else 1e9)
        )
    else:
        monkeypatch.setattr(os, "access", lambda at, mode: not state.is_there and access(at, mode))
    return state


def test_work_goes_on_in_memory_while_it_cannot_be_kept_and_is_written_afterwards(path, obstacle):
    opened = open_store(path.parent).database
    Workspace(opened, "visitor").keep(Scenario("Meanwhile"))
    assert opened.obstacle() and names(opened) == ["Precious", "Meanwhile"]
    assert names(Database(path)) == ["Precious"]
    obstacle.is_there = False
    assert not opened.obstacle()
    Workspace(opened, "visitor").keep(Scenario("Later"))
    assert names(Database(path)) == ["Precious", "Meanwhile", "Later"]


def test_work_in_memory_never_overwrites_what_another_program_saved(path, obstacle):
    opened = open_store(path.parent).database
    Workspace(opened, "visitor").keep(Scenario("Meanwhile"))
    Workspace(Database(path), "visitor").keep(Scenario("Another's"))
    obstacle.is_there = False
    assert opened.obstacle() and names(opened) == ["Precious", "Meanwhile"]
    assert names(Database(path)) == ["Precious", "Another's"]


def test_a_disk_that_fills_without_warning_refuses_one_change_and_takes_the_next(path):
    opened = open_store(path.parent).database
    with opened.reading() as connection:
        connection.execute("PRAGMA max_page_count = 1")
    with pytest.raises(DiskFullError):
        Workspace(opened, "visitor").keep(Scenario("Long", "é" * 5000))
    assert "full" in opened.obstacle()
    Workspace(opened, "visitor").keep(Scenario("Long", "é" * 5000))
    assert names(opened) == ["Precious", "Long"]


def test_a_migration_keeps_the_work_and_a_copy_of_the_old_store(path, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(database, "MIGRATIONS", (*MIGRATIONS, "ALTER TABLE kept ADD COLUMN stars DEFAULT 3;\n"))
        newer = Database(path)
    with newer.reading() as connection:
        assert tuple(connection.execute("SELECT name, stars FROM kept").fetchone()) == ("Precious", 3)
        assert connection.execute("PRAGMA user_version").fetchone()[0] == len(MIGRATIONS) + 1
    assert names(Database(path.with_name(f"penguin-sd.version-{len(MIGRATIONS)}.sqlite"))) == ["Precious"]


def test_a_migration_that_fails_half_way_changes_nothing(path, monkeypatch):
    failing = "DELETE FROM kept;\nALTER TABLE missing ADD COLUMN stars;\n"
    with monkeypatch.context() as later, pytest.raises(StoreError):
        later.setattr(database, "MIGRATIONS", (*MIGRATIONS, failing))
        Database(path)
    assert names(Database(path)) == ["Precious"]


def test_a_killed_process_leaves_every_acknowledged_turn_and_no_half_turn(tmp_path):
    with subprocess.Popen([sys.executable, "-c", PLAY_FOR_EVER, tmp_path], stdout=subprocess.PIPE) as player:
        told = [player.stdout.readline() for _ in range(10)]
        player.kill()
        acknowledged = int([*told, *player.stdout][-1])
    turns = open_store(tmp_path).workspace("player").games.current().turns
    assert len(turns) in (acknowledged, acknowledged + 5)
    assert [choices["turn"] for choices in turns] == list(range(len(turns)))
