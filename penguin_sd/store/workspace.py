"""One visitor's work: the current scenario with its history, kept scenarios, notes and games."""

import json
import sqlite3
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal

from penguin_sd.errors import InputError
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.validation import quoted
from penguin_sd.store.database import Database, as_json, now

# A game brings the engine with it, which the server must start without.
if TYPE_CHECKING:
    from penguin_sd.game.rules import Game


# --- What one workspace may hold. Together these keep its download small enough to be uploaded again.

MOST_KEPT_SCENARIOS = 50
MOST_KEPT_PLANS = 20
MOST_GAMES = 100
MOST_EDITS = 200
MOST_NOTES = 1000
"""In a file. Far more than the app makes, since a restore in release 1.1 added any number of plans."""
MOST_ENTRY_BYTES = 1_000_000
MOST_HISTORY_BYTES = 3_000_000
MOST_WORKSPACE_BYTES = 6_000_000

KEPT_PLAN = "kept_plan"
"""Each kept plan is a note under this topic, a colon and an id. All other topics are few and fixed."""

_SIZE = """
SELECT (SELECT total(length(scenario)) FROM kept WHERE workspace = :id)
     + (SELECT total(length(content)) FROM notes WHERE workspace = :id)
     + (SELECT total(length(setup)) FROM games WHERE workspace = :id)
     + (SELECT total(length(choices) + 1) FROM turns JOIN games ON game = id WHERE workspace = :id)
"""


def within_entry_limit(text: str, what: str) -> str:
    if len(text) > MOST_ENTRY_BYTES:
        raise InputError(
            f"{what} takes {len(text) / 1e6:,.2f} MB to store, but the limit is {MOST_ENTRY_BYTES / 1e6:g} MB."
        )
    return text


def _check_size(connection: sqlite3.Connection, workspace: str) -> None:
    """Call inside the transaction that added something, so that a refusal undoes it."""
    if connection.execute(_SIZE, {"id": workspace}).fetchone()[0] > MOST_WORKSPACE_BYTES:
        raise InputError(
            f"Your scenarios and games would pass the limit of {MOST_WORKSPACE_BYTES / 1e6:g} MB. "
            "Download your workspace, then delete some of them."
        )


# --- A visitor's solo games, as plain data: a setup, and one mapping for each turn played.

Choices = Mapping[str, Any]
TurnTable = Literal["turns", "team_turns"]
_PLAYER_COLUMNS = {"turns": "game", "team_turns": "team"}

_GAME_COUNT = "SELECT count(*) FROM games WHERE workspace = ?"
# A game is one row: for every row a thread gives up the GIL, and on a busy server waits to get it back.
_GAMES = """SELECT games.*,
    (SELECT group_concat(choices) FROM (SELECT choices FROM turns WHERE game = games.id ORDER BY number)) AS turns
FROM games WHERE workspace = ? ORDER BY id DESC LIMIT ?
"""


@dataclass(frozen=True)
class StoredGame:
    id: int
    started_at: datetime
    setup: dict[str, Any]
    turns: tuple[dict[str, Any], ...]

    def opened(self) -> "Game":
        """A damaged game raises `InputError`."""
        from penguin_sd.game.kinds import setup_from

        return setup_from(self.setup).game(self.turns)


def append_turns(
    connection: sqlite3.Connection, table: TurnTable, player: int, played: int, turns: Sequence[Choices]
) -> bool:
    """Add the turns if exactly `played` are stored. A second tab or click finds more, and adds none."""
    column = _PLAYER_COLUMNS[table]
    (stored,) = connection.execute(f"SELECT count(*) FROM {table} WHERE {column} = ?", (player,)).fetchone()
    if stored != played:
        return False
    rows = [(player, number, as_json(dict(choices))) for number, choices in enumerate(turns, played)]
    connection.executemany(f"INSERT INTO {table} VALUES (?, ?, ?)", rows)
    return True


@dataclass(frozen=True)
class Games:
    """Reached as `workspace.games`."""

    database: Database
    workspace: str

    def all(self, most: int = MOST_GAMES) -> list[StoredGame]:
        """Newest first."""
        with self.database.reading() as connection:
            return [
                StoredGame(
                    row["id"],
                    datetime.fromisoformat(row["started_at"]),
                    json.loads(row["setup"]),
                    tuple(json.loads(f"[{row['turns'] or ''}]")),
                )
                for row in connection.execute(_GAMES, (self.workspace, most))
            ]

    def current(self) -> StoredGame | None:
        """The one that was started last."""
        return next(iter(self.all(most=1)), None)

    def start(self, setup: Mapping[str, Any]) -> StoredGame:
        """A new current game. Earlier ones stay, unless no year of them was played."""
        with self.database.writing() as connection:
            connection.execute(
                "DELETE FROM games WHERE workspace = ? AND NOT EXISTS (SELECT 1 FROM turns WHERE game = id)",
                (self.workspace,),
            )
            self.add(setup, [], now())
            return self.all(most=1)[0]

    def add(self, setup: Mapping[str, Any], turns: Sequence[Choices], started_at: str) -> None:
        with self.database.writing() as connection:
            if connection.execute(_GAME_COUNT, (self.workspace,)).fetchone()[0] >= MOST_GAMES:
                raise InputError(f"A workspace holds {MOST_GAMES} games at most. Delete one first.")
            added = connection.execute(
                "INSERT INTO games (workspace, started_at, setup) VALUES (?, ?, ?)",
                (self.workspace, started_at, within_entry_limit(as_json(setup), "The game")),
            )
            self.play(added.lastrowid or 0, 0, turns)

    def play(self, game_id: int, played: int, turns: Sequence[Choices]) -> bool:
        """Add one turn or several, after the `played` turns that the player was looking at.

        False, and nothing is stored, if the game has moved since: no year is ever played twice.
        """
        with self.database.writing() as connection:
            self._check_is_own(connection, game_id)
            accepted = append_turns(connection, "turns", game_id, played, turns)
            _check_size(connection, self.workspace)
            return accepted

    def go_back(self, game_id: int, played: int) -> bool:
        """Take back the last of `played` years. False if the game has moved since, as after a double click."""
        with self.database.writing() as connection:
            self._check_is_own(connection, game_id)
            query = "SELECT max(number) FROM turns WHERE game = ?"
            (last,) = connection.execute(query, (game_id,)).fetchone()
            if last != played - 1:
                return False
            connection.execute("DELETE FROM turns WHERE game = ? AND number = ?", (game_id, last))
            return True

    def delete(self, game_id: int) -> None:
        with self.database.writing() as connection:
            connection.execute("DELETE FROM games WHERE id = ? AND workspace = ?", (game_id, self.workspace))

    def _check_is_own(self, connection: sqlite3.Connection, game_id: int) -> None:
        query = "SELECT 1 FROM games WHERE id = ? AND workspace = ?"
        if not connection.execute(query, (game_id, self.workspace)).fetchone():
            raise InputError("That game is no longer in your workspace. Another tab may have deleted it.")


# --- One visitor's work: the current scenario with its history, kept scenarios, notes and games.

_MOST_REASON_LENGTH = 600
_KEEP = """INSERT INTO kept (workspace, kept_at, name, scenario) VALUES (?, ?, ?, ?)
ON CONFLICT (workspace, name) DO UPDATE SET kept_at = excluded.kept_at, scenario = excluded.scenario
"""
_FORGET_OLDEST_EDITS = """
DELETE FROM edits WHERE id IN (
    SELECT id FROM (
        SELECT id, count(*) OVER newer AS place, sum(size) OVER newer AS bytes
        FROM edits WHERE workspace = ? WINDOW newer AS (ORDER BY id DESC)
    ) WHERE place > ? OR bytes > ?
)
"""


@dataclass(frozen=True)
class Edit:
    """The current scenario as one edit left it."""

    id: int
    made_at: datetime
    reason: str
    scenario: Scenario


@dataclass(frozen=True)
class KeptScenario:
    """The id stays the same when the scenario is renamed or replaced."""

    id: int
    kept_at: datetime
    scenario: Scenario


def _text(scenario: Scenario) -> str:
    return within_entry_limit(as_json(scenario.to_dict()), "The scenario")


@lru_cache(maxsize=512)
def _scenario(text: str) -> Scenario:
    return Scenario.from_dict(json.loads(text))


def _name_taken(name: str) -> InputError:
    return InputError(f"You already keep a different scenario named {quoted(name)}. Choose another name.")


@dataclass(frozen=True)
class Workspace:
    """Holds no state of its own, so two tabs agree, and it is safe to close over in a download."""

    database: Database
    id: str

    @property
    def games(self) -> Games:
        return Games(self.database, self.id)

    def current_scenario(self) -> Scenario | None:
        """None until the first edit."""
        return next((edit.scenario for edit in self.history(most=1)), None)

    def add_edit(self, scenario: Scenario, reason: str, made_at: str = "") -> None:
        """Make the scenario current. `reason` says in the history what was done."""
        text, reason = _text(scenario), reason[:_MOST_REASON_LENGTH]
        with self.database.writing() as connection:
            connection.execute(
                "INSERT INTO edits (workspace, made_at, reason, size, scenario) VALUES (?, ?, ?, ?, ?)",
                (self.id, made_at or now(), reason, len(text) + len(as_json(reason)), text),
            )
            connection.execute(_FORGET_OLDEST_EDITS, (self.id, MOST_EDITS, MOST_HISTORY_BYTES))

    def set_current_scenario(self, scenario: Scenario, reason: str) -> None:
        """Setting what is already current leaves no entry."""
        with self.database.writing():
            if scenario != self.current_scenario():
                self.add_edit(scenario, reason)

    def history(self, most: int = MOST_EDITS) -> list[Edit]:
        """Newest first."""
        query = "SELECT id, made_at, reason, scenario FROM edits WHERE workspace = ? ORDER BY id DESC LIMIT ?"
        with self.database.reading() as connection:
            return [
                Edit(number, datetime.fromisoformat(made_at), reason, _scenario(text))
                for number, made_at, reason, text in connection.execute(query, (self.id, most))
            ]

    def kept_scenarios(self) -> list[KeptScenario]:
        """In the order in which they were first kept."""
        query = "SELECT id, kept_at, scenario FROM kept WHERE workspace = ? ORDER BY id"
        with self.database.reading() as connection:
            return [
                KeptScenario(number, datetime.fromisoformat(kept_at), _scenario(text))
                for number, kept_at, text in connection.execute(query, (self.id,))
            ]

    def kept_by_name(self) -> dict[str, KeptScenario]:
        return {kept.scenario.name: kept for kept in self.kept_scenarios()}

    def keep(self, scenario: Scenario, *, replace: bool = False, kept_at: str = "") -> KeptScenario:
        """Keep it under its name. A different scenario of that name is replaced only if asked."""
        with self.database.writing() as connection:
            namesake = (kept := self.kept_by_name()).get(scenario.name)
            if namesake and namesake.scenario.fingerprint != scenario.fingerprint and not replace:
                raise _name_taken(scenario.name)
            if not namesake and len(kept) >= MOST_KEPT_SCENARIOS:
                raise InputError(
                    f"A workspace keeps {MOST_KEPT_SCENARIOS} scenarios at most. Delete one first."
                )
            connection.execute(_KEEP, (self.id, kept_at or now(), scenario.name, _text(scenario)))
            _check_size(connection, self.id)
            return self.kept_by_name()[scenario.name]

    def rename(self, kept_id: int, name: str) -> None:
        with self.database.writing() as connection:
            kept = next((kept for kept in self.kept_scenarios() if kept.id == kept_id), None)
            if kept is None:
                raise InputError("That scenario is no longer kept. Another tab may have deleted it.")
            if self.kept_by_name().get(name, kept) != kept:
                raise _name_taken(name)
            text = _text(kept.scenario.renamed(name))
            connection.execute("UPDATE kept SET name = ?, scenario = ? WHERE id = ?", (name, text, kept_id))

    def delete(self, kept_id: int) -> None:
        with self.database.writing() as connection:
            connection.execute("DELETE FROM kept WHERE id = ? AND workspace = ?", (kept_id, self.id))

    def note_visit(self) -> None:
        """Record that the workspace was used today. It writes once a day at most."""
        visit = (self.id, now()[:10])
        with self.database.reading() as connection:
            if connection.execute("SELECT 1 FROM visits WHERE (workspace, day) = (?, ?)", visit).fetchone():
                return
        with self.database.writing() as connection:
            connection.execute("REPLACE INTO visits VALUES (?, ?)", visit)

    def remember(self, topic: str, content: Any) -> None:
        """Keep a preference as a plain value, or with None forget it. Anything with a form of its own is a `Note`."""
        text = within_entry_limit(as_json(content), "This entry")
        with self.database.writing() as connection:
            connection.execute("DELETE FROM notes WHERE workspace = ? AND topic = ?", (self.id, topic))
            if content is not None:
                connection.execute("INSERT INTO notes VALUES (?, ?, ?)", (self.id, topic, text))
                _check_size(connection, self.id)

    def recall(self, topic: str, default: Any = None, read: Callable[[str], Any] = json.loads) -> Any:
        """`read` turns the note's JSON into its value."""
        query = "SELECT content FROM notes WHERE workspace = ? AND topic = ?"
        with self.database.reading() as connection:
            row = connection.execute(query, (self.id, topic)).fetchone()
            return default if row is None or (content := read(row["content"])) is None else content

    def notes(self) -> dict[str, Any]:
        """All that is remembered, by topic."""
        with self.database.reading() as connection:
            rows = connection.execute("SELECT topic, content FROM notes WHERE workspace = ?", (self.id,))
            return {topic: json.loads(content) for topic, content in rows}

    def plan_topics(self) -> list[str]:
        query = "SELECT topic FROM notes WHERE workspace = ? AND topic GLOB ?"
        with self.database.reading() as connection:
            return [topic for (topic,) in connection.execute(query, (self.id, f"{KEPT_PLAN}:*"))]
