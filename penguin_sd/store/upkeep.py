"""What a host does to the whole store: copy it, and clear out what nobody uses. Both are safe while the app runs."""

import os
import sqlite3
import tempfile
from contextlib import closing
from datetime import date
from pathlib import Path
from typing import NamedTuple

from penguin_sd.errors import InputError
from penguin_sd.store.database import Database, StoreError, StoreFile

# --- A copy of the store, as one file.


def back_up(path: Path, out: Path) -> None:
    """An earlier file at `out` is replaced only by a whole copy. The store is not upgraded or changed."""
    if out.resolve() in (Path(f"{path.resolve()}{ending}") for ending in ("", "-wal", "-shm", "-journal")):
        raise InputError(f"{out} is part of the store itself. Choose another file with --out.")
    if Path(f"{out}-wal").exists():
        raise InputError(f"{out} is a store that is in use. Choose another file with --out.")
    source = StoreFile(path)
    with closing(sqlite3.connect(":memory:")) as whole:
        # By way of memory, so that a fault of the store is never taken for one of the copy's disk.
        source.copy_to(whole)
        try:
            _write(whole, out)
        except (OSError, sqlite3.Error) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            raise StoreError(f"The copy cannot be written to {out} ({cause}).") from error


def _write(whole: sqlite3.Connection, out: Path) -> None:
    handle, name = tempfile.mkstemp(".part", out.name, out.parent)
    os.close(handle)
    try:
        with closing(sqlite3.connect(name)) as copy:
            whole.backup(copy)
            # With a write-ahead log, whoever read the copy would leave two more files beside it.
            copy.execute("PRAGMA journal_mode = DELETE")
        Path(name).replace(out)
    finally:
        Path(name).unlink(missing_ok=True)


# --- Old rooms and unused workspaces.

# A turn has no date, so a room that has not ended is in use while any of its teams visits the app.
_OLD_ROOMS = """
SELECT * FROM (
    SELECT code, name, CASE WHEN ended_at IS NULL THEN 'open' ELSE 'ended' END AS state,
        (SELECT count(*) FROM teams WHERE room = code) AS teams,
        substr(coalesce(ended_at, max(opened_at, coalesce(round_set_at, ''), (
            SELECT coalesce(max(day), '') FROM visits JOIN seats USING (workspace) WHERE room = code AND team NOT NULL
        ))), 1, 10) AS last_used
    FROM rooms
) WHERE last_used < :since ORDER BY last_used, code
"""
_UNUSED_WORKSPACES = """
SELECT workspace AS id,
    (SELECT count(*) FROM edits WHERE workspace = used.workspace) AS edits,
    (SELECT count(*) FROM kept WHERE workspace = used.workspace) AS kept_scenarios,
    (SELECT count(*) FROM games WHERE workspace = used.workspace) AS games,
    (SELECT count(*) FROM notes WHERE workspace = used.workspace) AS notes,
    substr(max(day), 1, 10) AS last_used
FROM (
    SELECT workspace, day FROM visits UNION ALL SELECT workspace, made_at FROM edits
    UNION ALL SELECT workspace, kept_at FROM kept UNION ALL SELECT workspace, started_at FROM games
) AS used GROUP BY workspace HAVING last_used < :since ORDER BY last_used, workspace
"""
_TABLES_BY_WORKSPACE = """
SELECT tables.name FROM sqlite_master AS tables, pragma_table_info(tables.name) AS columns
WHERE tables.type = 'table' AND columns.name = 'workspace'
"""


class Unused(NamedTuple):
    """The rows' columns are the keys of `tidy --json`."""

    rooms: list[sqlite3.Row]
    workspaces: list[sqlite3.Row]


def unused_since(database: Database, since: date) -> Unused:
    """What was last used before that day. A workspace that has a seat in a room that stays is not among it."""
    day = {"since": since.isoformat()}
    with database.reading() as connection:
        rooms = connection.execute(_OLD_ROOMS, day).fetchall()
        going = {room["code"] for room in rooms}
        seats = connection.execute("SELECT workspace, room FROM seats")
        seated = {workspace for workspace, room in seats if room not in going}
        workspaces = connection.execute(_UNUSED_WORKSPACES, day)
        return Unused(rooms, [each for each in workspaces if each["id"] not in seated])


def remove(database: Database, listed: Unused, since: date) -> Unused:
    """Remove those of the listed that are still unused, all or none, and give them."""
    agreed = {*listed.rooms, *listed.workspaces}
    with database.writing() as connection:
        gone = Unused(*([row for row in rows if row in agreed] for rows in unused_since(database, since)))
        connection.executemany("DELETE FROM rooms WHERE code = ?", [(room["code"],) for room in gone.rooms])
        ids = [(workspace["id"],) for workspace in gone.workspaces]
        for (table,) in connection.execute(_TABLES_BY_WORKSPACE).fetchall():
            connection.executemany(f"DELETE FROM {table} WHERE workspace = ?", ids)
        return gone
