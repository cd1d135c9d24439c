"""The program, or its data folder, on a network drive."""

import os
import sys
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import psutil
import pytest
from streamlit.navigation import page as streamlit_page
from streamlit.testing.v1 import AppTest

from penguin_sd.store import database
from penguin_sd.store.database import Database, is_on_network, sqlite_uri
from penguin_sd.ui import navigation


def test_pages_open_when_streamlit_takes_every_full_path_for_a_network_path(monkeypatch):
    monkeypatch.setattr(streamlit_page, "env_util", SimpleNamespace(IS_WINDOWS=True))
    monkeypatch.setattr(streamlit_page, "is_windows_unc_path", os.path.isabs)
    app = AppTest.from_file(Path(navigation.__file__).with_name("main.py"), default_timeout=120).run()
    assert not app.exception
    assert app.get("page_link")


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"\\office\birds\My work\a.sqlite", "file:////office/birds/My%20work/a.sqlite"),
        (r"C:\Users\Zoë\100% #1?\a.sqlite", "file:///C:/Users/Zo%C3%AB/100%25%20%231%3F/a.sqlite"),
    ],
)
def test_a_windows_path_gives_sqlite_no_host(path, uri):
    assert sqlite_uri(PureWindowsPath(path)) == uri


@pytest.mark.parametrize(
    ("resolved", "is_remote"),
    [
        (r"\\office\birds\a", True),
        (r"\\?\UNC\office\birds\a", True),
        (r"C:\a", False),
        (r"\\?\C:\a", False),
    ],
)
def test_windows_knows_a_network_drive_by_where_it_resolves(monkeypatch, resolved, is_remote):
    monkeypatch.setattr(sys, "platform", "win32")
    assert is_on_network(SimpleNamespace(resolve=lambda: PureWindowsPath(resolved))) is is_remote


def test_a_mac_knows_a_network_drive_by_the_nearest_mount(monkeypatch, tmp_path):
    mounts = {tmp_path / "office": "smbfs", tmp_path: "apfs"}
    found = [SimpleNamespace(mountpoint=str(folder), fstype=kind) for folder, kind in mounts.items()]
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: found)
    assert is_on_network(tmp_path / "office" / "a.sqlite")
    assert not is_on_network(tmp_path / "office 2" / "a.sqlite")


def test_a_store_moved_to_a_network_drive_and_back_keeps_its_work_and_waits_for_the_disk(
    monkeypatch, tmp_path
):
    monkeypatch.setattr(database, "MIGRATIONS", ["CREATE TABLE turns (turn)"])
    path = tmp_path / "100% #1" / "a.sqlite"
    for turn, (is_remote, journal) in enumerate([(False, "wal"), (True, "delete"), (False, "wal")], 1):
        monkeypatch.setattr(database, "is_on_network", lambda path, answer=is_remote: answer)
        store = Database(path)
        with store.writing() as connection:
            connection.execute("INSERT INTO turns VALUES (?)", [turn])
            asked = ("SELECT count(*) FROM turns", "PRAGMA journal_mode", "PRAGMA fullfsync")
            assert [connection.execute(query).fetchone()[0] for query in asked] == [turn, journal, 1]
        store.close()
