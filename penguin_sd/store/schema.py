"""The store's tables. A released migration never changes: a new schema is one more entry."""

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

MIGRATIONS: tuple[str, ...] = (_FIRST, _SECOND)
"""Entry N takes a store from version N to version N + 1."""
