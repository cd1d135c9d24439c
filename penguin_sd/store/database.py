"""The SQLite file: its tables and migrations, opening it safely, and transactions."""

import errno
import hashlib
import json
import os
import shutil
import sqlite3
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from datetime import UTC, datetime
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote

import psutil

from penguin_sd.errors import InputError

# --- Whether a file is on a network drive.

_NETWORK_FILE_SYSTEMS = ("afpfs", "cifs", "fuse.sshfs", "nfs", "smb", "webdav")


def is_on_network(path: Path) -> bool:
    real = path.resolve()
    if sys.platform == "win32":
        # A mapped drive resolves to its share, \\server\share. \\?\C: is a local drive's long form.
        return real.drive.startswith("\\\\") and not real.drive.endswith(":")
    mounts = [mount for mount in psutil.disk_partitions(all=True) if real.is_relative_to(mount.mountpoint)]
    # Of two mounts on one folder, the later one hides the earlier.
    mounts.sort(key=lambda mount: len(mount.mountpoint))
    return bool(mounts) and mounts[-1].fstype.startswith(_NETWORK_FILE_SYSTEMS)


# --- The store's tables. A released migration never changes: a new schema is one more entry.

APPLICATION_ID = 0x50534431
"""Marks a SQLite file as ours, so that another program's database is never written to."""

# A workspace is named by the hash of its visitor's token. Scenarios and setups are versioned JSON.
# AUTOINCREMENT keeps a deleted row's number from passing to a new row while a stale tab still holds it.
_FIRST = """
CREATE TABLE edits (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    workspace TEXT NOT NULL,
    made_at TEXT NOT NULL,
    reason TEXT NOT NULL,
    size INTEGER NOT NULL,
    scenario TEXT NOT NULL
);
CREATE INDEX edits_by_workspace ON edits (workspace, id, size);

CREATE TABLE kept (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    workspace TEXT NOT NULL,
    kept_at TEXT NOT NULL,
    name TEXT NOT NULL,
    scenario TEXT NOT NULL,
    UNIQUE (workspace, name)
);

CREATE TABLE notes (
    workspace TEXT NOT NULL,
    topic TEXT NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (workspace, topic)
);

CREATE TABLE games (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    workspace TEXT NOT NULL,
    started_at TEXT NOT NULL,
    setup TEXT NOT NULL
);
CREATE INDEX games_by_workspace ON games (workspace);

CREATE TABLE turns (
    game INTEGER NOT NULL REFERENCES games ON DELETE CASCADE,
    number INTEGER NOT NULL,
    choices TEXT NOT NULL,
    PRIMARY KEY (game, number)
) WITHOUT ROWID;

CREATE TABLE rooms (
    code TEXT PRIMARY KEY,
    key TEXT NOT NULL UNIQUE,
    opened_by TEXT NOT NULL,
    opened_at TEXT NOT NULL,
    name TEXT NOT NULL,
    setup TEXT NOT NULL,
    held_at INTEGER,
    admits_teams INTEGER NOT NULL DEFAULT 1,
    ended_at TEXT
);

CREATE TABLE teams (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    room TEXT NOT NULL REFERENCES rooms ON DELETE CASCADE,
    name TEXT NOT NULL,
    rejoin_code TEXT NOT NULL,
    UNIQUE (room, rejoin_code)
);

CREATE TABLE team_turns (
    team INTEGER NOT NULL REFERENCES teams ON DELETE CASCADE,
    number INTEGER NOT NULL,
    choices TEXT NOT NULL,
    PRIMARY KEY (team, number)
) WITHOUT ROWID;

CREATE TABLE seats (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    workspace TEXT NOT NULL,
    room TEXT NOT NULL REFERENCES rooms ON DELETE CASCADE,
    team INTEGER REFERENCES teams ON DELETE CASCADE,
    UNIQUE (workspace, room)
);
"""

# Timed rounds, dealt events and predictions. A room's `setup` stays as it was opened, without the events.
_SECOND = """
ALTER TABLE rooms ADD COLUMN round_set_at TEXT;
ALTER TABLE rooms ADD COLUMN round_ends_at TEXT;

CREATE TABLE missed_turns (
    team INTEGER NOT NULL REFERENCES teams ON DELETE CASCADE,
    number INTEGER NOT NULL,
    PRIMARY KEY (team, number)
) WITHOUT ROWID;

CREATE TABLE dealt (
    room TEXT NOT NULL REFERENCES rooms ON DELETE CASCADE,
    year INTEGER NOT NULL,
    event TEXT NOT NULL,
    PRIMARY KEY (room, year, event)
) WITHOUT ROWID;

CREATE TABLE questions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    room TEXT NOT NULL REFERENCES rooms ON DELETE CASCADE,
    subject TEXT NOT NULL,
    year INTEGER NOT NULL,
    stage TEXT NOT NULL
);
CREATE INDEX questions_by_room ON questions (room);

CREATE TABLE predictions (
    team INTEGER NOT NULL REFERENCES teams ON DELETE CASCADE,
    question INTEGER NOT NULL REFERENCES questions ON DELETE CASCADE,
    made_in INTEGER NOT NULL,
    birds INTEGER NOT NULL,
    PRIMARY KEY (team, question)
) WITHOUT ROWID;
"""

# The day of each workspace's last visit. That of an earlier workspace is unknown, so it counts from the upgrade.
_VISITS = """
CREATE TABLE visits (workspace TEXT PRIMARY KEY, day TEXT NOT NULL) WITHOUT ROWID;

INSERT INTO visits SELECT workspace, date('now') FROM (
    SELECT workspace FROM edits UNION SELECT workspace FROM kept UNION SELECT workspace FROM notes
    UNION SELECT workspace FROM games UNION SELECT workspace FROM seats
);
"""

# The turns that all of a room's teams have played on one sea, as JSON by team. The key lets each be settled once.
# A row outlasts a team's removal, since its catch has changed the others' colonies.
_SETTLED = """
CREATE TABLE settled (
    room TEXT NOT NULL REFERENCES rooms ON DELETE CASCADE,
    number INTEGER NOT NULL,
    turns TEXT NOT NULL,
    PRIMARY KEY (room, number)
) WITHOUT ROWID;
"""

MIGRATIONS: tuple[str, ...] = (_FIRST, _SECOND, _VISITS, _SETTLED)
"""Entry N takes a store from version N to version N + 1."""


# --- The SQLite file: opening it safely, bringing it up to date, and transactions that fail in plain words.

PATIENCE_SECONDS = 3.0
"""With another program's lock."""
_MOST_SECONDS_IN_THE_QUEUE = 20
_MOST_IDLE_CONNECTIONS = 4
_FAULTS_OF_THE_FOLDER = (
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_PERM,
    sqlite3.SQLITE_PROTOCOL,
    sqlite3.SQLITE_READONLY,
)
_LOCKS = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED)


class StoreError(InputError):
    """The store cannot be read or written. What it holds is left as it was."""


class DiskFullError(StoreError):
    """The disk has no room for a change."""


class FolderUnusableError(StoreError):
    """The data folder cannot be made, opened or written to."""


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def as_json(content: Any) -> str:
    return json.dumps(content, separators=(",", ":"), allow_nan=False)


def sqlite_uri(path: PurePath) -> str:
    """`Path.as_uri` would make a network share's server the URI's host, and SQLite refuses any host."""
    text = path.as_posix()
    return "file://" + quote(os.fsencode(text if text.startswith("/") else f"/{text}"), safe="/:")


def _write_through(connection: sqlite3.Connection) -> None:
    """Make each commit wait for the disk."""
    # EXTRA is FULL, and also waits for a rollback journal's removal.
    connection.execute("PRAGMA synchronous = EXTRA")
    # On macOS a plain fsync leaves the data in the drive's cache. Other systems ignore this.
    connection.execute("PRAGMA fullfsync = ON")


def _upgrade(connection: sqlite3.Connection) -> None:
    connection.execute("BEGIN IMMEDIATE")
    # Another process may have done it while this one waited.
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    for reached, script in enumerate(MIGRATIONS[version:], version + 1):
        for statement in script.split(";\n"):
            connection.execute(statement)
        connection.execute(f"PRAGMA user_version = {reached}")
    connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    connection.commit()


class StoreFile:
    """A store's file, of any version that this release reads. Nothing here changes it."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def copy_to(self, other: sqlite3.Connection) -> None:
        """Copy the store as it is at one moment, however others write to it meanwhile."""
        with self.explained(), self._inspected() as connection:
            connection.backup(other)

    def _connect(self, mode: str = "rw") -> sqlite3.Connection:
        connection = sqlite3.connect(
            f"{sqlite_uri(self.path.absolute())}?mode={mode}",
            uri=True,
            timeout=PATIENCE_SECONDS,
            isolation_level=None,
            check_same_thread=False,
        )
        connection.row_factory = sqlite3.Row
        try:
            connection.execute("PRAGMA foreign_keys = ON")
            _write_through(connection)
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    def _connect_to_inspect(self, mode: str, journal: Path) -> sqlite3.Connection:
        """SQLite makes files beside a store even to read it. Where it cannot, one with no journal is whole as it is."""
        try:
            return self._connect(mode)
        except sqlite3.OperationalError as error:
            is_whole = mode == "ro" and not (journal.exists() and journal.stat().st_size)
            cannot_write = error.sqlite_errorcode & 0xFF in (*_FAULTS_OF_THE_FOLDER, sqlite3.SQLITE_FULL)
            if not (is_whole and cannot_write):
                raise
            return self._connect("ro&immutable=1")

    @contextmanager
    def _inspected(self) -> Iterator[sqlite3.Connection]:
        """Read-only, so that a file which is damaged, newer or not ours keeps every byte."""
        size, journal = self.path.stat().st_size, Path(f"{self.path}-wal")
        # SQLite takes a file that is cut this short for a new one, and would discard its journal.
        if 0 < size < 512 or (size == 0 and journal.exists() and journal.stat().st_size):
            raise self._damaged("it is cut short")
        # Only a writer can undo the half-made first write of a process that was killed.
        mode = "rw" if Path(f"{self.path}-journal").exists() else "ro"
        with closing(self._connect_to_inspect(mode, journal)) as connection:
            connection.execute("BEGIN")
            (owner,) = connection.execute("PRAGMA application_id").fetchone()
            (version,) = connection.execute("PRAGMA user_version").fetchone()
            (tables,) = connection.execute("SELECT count(*) FROM sqlite_master").fetchone()
            if owner != APPLICATION_ID and (owner or version or tables):
                raise StoreError(
                    f"{self.path} is another program's database, and has been left as it is. "
                    "Move it away, or choose another folder with --data-dir."
                )
            if version > len(MIGRATIONS):
                raise StoreError(
                    f"The store {self.path} has version {version}, but this release reads up to version "
                    f"{len(MIGRATIONS)}. It has been left as it is. Update Penguin SD to open it."
                )
            if connection.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                raise self._damaged("it fails its integrity check")
            yield connection

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
            raise
        except sqlite3.DatabaseError as error:
            kind = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if kind in _LOCKS:
                raise self._locked() from error
            if kind == sqlite3.SQLITE_FULL:
                raise self._full() from error
            if kind in _FAULTS_OF_THE_FOLDER:
                raise self._unusable(str(error)) from error
            raise self._damaged(str(error)) from error
        except json.JSONDecodeError as error:
            raise self._damaged("an entry cannot be read") from error
        except OSError as error:
            raise (self._full() if error.errno == errno.ENOSPC else self._unusable(error.strerror)) from error

    def _locked(self) -> StoreError:
        return StoreError(
            f"The store {self.path} is locked by another program, so nothing could be saved just now. "
            "Your earlier work is safe. Close that program and try again."
        )

    def _full(self) -> StoreError:
        return DiskFullError(
            f"The disk that holds {self.path} is full, so the last change was not saved. "
            "Your earlier work is safe. Free some space and try again."
        )

    def _unusable(self, cause: str | None) -> StoreError:
        return FolderUnusableError(
            f"The store {self.path} cannot be used ({cause}), so the last change was not saved. Check that "
            "its folder can be written to and its disk is not full, or choose another folder with --data-dir."
        )

    def _damaged(self, cause: str) -> StoreError:
        return StoreError(
            f"The store {self.path} is damaged ({cause}), and has been left as it is. Stop the app and put "
            "back a copy of its folder, or move the folder away to start afresh and restore a downloaded workspace."
        )


class Database(StoreFile):
    """The store, open for work. It is safe to share between threads, and with other processes."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._idle: list[sqlite3.Connection] = []
        # SQLite's own waiting polls with ever longer sleeps; our threads queue here instead.
        self._one_writer = threading.Lock()
        self._writes: dict[int, sqlite3.Connection] = {}
        """The write that is under way, by its thread."""
        self._open()

    def obstacle(self) -> str:
        """Why changes do not reach the file, if they do not. Only an `AppDatabase` takes such changes."""
        return ""

    def reading(self) -> AbstractContextManager[sqlite3.Connection]:
        """One consistent view, which waits for no writer. Within a write, it sees what that has written."""
        own = self._writes.get(threading.get_ident())
        return nullcontext(own) if own else self._transaction("BEGIN")

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All or nothing, alone, and on the disk when the block ends. Within another write, it is part of that."""
        if (thread := threading.get_ident()) in self._writes:
            yield self._writes[thread]
            return
        if not self._one_writer.acquire(timeout=_MOST_SECONDS_IN_THE_QUEUE):
            raise self._locked()
        try:
            with self._transaction("BEGIN IMMEDIATE") as connection:
                self._writes[thread] = connection
                yield connection
        finally:
            self._writes.clear()
            self._one_writer.release()

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        with self.explained():
            try:
                connection = self._idle.pop()
            except IndexError:
                connection = self._connect()
            try:
                connection.execute(begin)
                yield connection
                connection.commit()
            finally:
                connection.rollback()
                if len(self._idle) < _MOST_IDLE_CONNECTIONS:
                    self._idle.append(connection)
                else:
                    connection.close()

    def _open(self) -> None:
        with self.explained():
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not self.path.exists():
                self.path.touch(mode=0o600)
            with self._inspected() as inspected:
                (version,) = inspected.execute("PRAGMA user_version").fetchone()
            with closing(self._connect()) as connection:
                # A write-ahead log needs shared memory, which a network drive does not give safely.
                connection.execute(f"PRAGMA journal_mode = {'DELETE' if is_on_network(self.path) else 'WAL'}")
                if 0 < version < len(MIGRATIONS):
                    copy = self.path.with_name(f"{self.path.stem}.version-{version}{self.path.suffix}")
                    copy.touch(mode=0o600)
                    with closing(sqlite3.connect(copy)) as spare:
                        _write_through(spare)
                        connection.backup(spare)
                if version < len(MIGRATIONS):
                    _upgrade(connection)


# --- Carrying on when the data folder is read-only or its disk is full.

LEAST_FREE_BYTES = 2_000_000
_SECONDS_BETWEEN_LOOKS = 2.0
_FULL = "The disk that holds the app's data folder is full."
_READ_ONLY = "The app's data folder cannot be written to."
_CHANGED_MEANWHILE = "Another program changed the app's store while it could not be written to."


def _digest(connection: sqlite3.Connection) -> bytes:
    return hashlib.sha256("".join(connection.iterdump()).encode()).digest()


class AppDatabase(Database):
    """The store as the app uses it. While the file cannot be written, work goes on in a copy in memory.

    The copy is written back as soon as it can be, unless something else has changed the file meanwhile.
    """

    def __init__(self, path: Path) -> None:
        self._copy: sqlite3.Connection | None = None
        self._using_the_copy = threading.RLock()
        self._obstacle, self._digest_of_the_file, self._next_look = "", b"", 0.0
        try:
            super().__init__(path)
        except (DiskFullError, FolderUnusableError) as fault:
            if isinstance(fault.__cause__, FileExistsError | NotADirectoryError):
                raise
            self._leave_the_file(self._seen_obstacle() or _READ_ONLY)

    def obstacle(self) -> str:
        # A page does not queue behind a writer, who has just looked.
        if time.monotonic() >= self._next_look and self._one_writer.acquire(blocking=False):
            try:
                self._look()
            finally:
                self._one_writer.release()
        return self._obstacle

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        self.obstacle()
        try:
            with super().writing() as connection:
                yield connection
        except (DiskFullError, FolderUnusableError) as fault:
            cause = _FULL if isinstance(fault, DiskFullError) else self._seen_obstacle() or _READ_ONLY
            with self._one_writer:
                self._leave_the_file(cause)
            raise type(fault)(f"{cause} The last change was not made, so please make it again.") from fault

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        if (copy := self._copy) is None:
            with super()._transaction(begin) as connection:
                yield connection
            return
        with self._using_the_copy, self.explained():
            # Unlike a transaction, a savepoint may lie within another.
            copy.execute("SAVEPOINT change")
            try:
                yield copy
            except BaseException:
                copy.execute("ROLLBACK TO change")
                raise
            finally:
                copy.execute("RELEASE change")

    def _seen_obstacle(self, needed_bytes: int = 0) -> str:
        """What shows without writing, so that no change has to fail first."""
        nearest = next(place for place in (self.path.parent, *self.path.parent.parents) if place.exists())
        if not all(os.access(place, os.W_OK) for place in (nearest, self.path) if place.exists()):
            return _READ_ONLY
        disk = shutil.disk_usage(nearest)
        # Some network drives report no size at all.
        return _FULL if disk.total and disk.free < LEAST_FREE_BYTES + needed_bytes else ""

    def _look(self) -> None:
        self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
        with suppress(StoreError, OSError):  # Things stay as they are, and a write reports its own fault.
            if self._copy is not None:
                self._return_to_the_file(self._copy)
            elif cause := self._seen_obstacle():
                self._leave_the_file(cause)

    def _in_memory(self) -> sqlite3.Connection:
        copy = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
        with self.explained():
            if self.path.exists():
                self.copy_to(copy)
        return copy

    def _leave_the_file(self, cause: str) -> None:
        if self._copy is not None:
            return
        copy = self._in_memory()
        self._digest_of_the_file = _digest(copy)
        _upgrade(copy)
        copy.execute("PRAGMA foreign_keys = ON")
        copy.row_factory = sqlite3.Row
        self._copy, self._obstacle = copy, cause
        self.close()

    def _return_to_the_file(self, copy: sqlite3.Connection) -> None:
        with self._using_the_copy, self.explained():
            (size,) = copy.execute(
                "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
            ).fetchone()
            # The whole store passes through the write-ahead log.
            if self._obstacle == _CHANGED_MEANWHILE or self._seen_obstacle(2 * size):
                return
            # An obstacle that does not show, such as a quota, makes each try a costly failure.
            self._next_look += 5 * _SECONDS_BETWEEN_LOOKS
            if self._digest_now() != self._digest_of_the_file:
                self._obstacle = _CHANGED_MEANWHILE
                return
            self._open()
            self._digest_of_the_file = self._digest_now()  # Opening may have upgraded it.
            with closing(self._connect()) as connection:
                copy.backup(connection, progress=self._refuse_to_wait)
            self.close()  # A connection from before may be read-only.
            self._copy, self._obstacle = None, ""

    def _digest_now(self) -> bytes:
        with closing(self._in_memory()) as now_in_the_file:
            return _digest(now_in_the_file)

    def _refuse_to_wait(self, status: int, *_pages: int) -> None:
        """Python would try a locked file again for ever."""
        if status in _LOCKS:
            raise self._locked()
