"""One visitor's work: the current scenario with its history, kept scenarios, notes and games."""

import json
import sqlite3
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any

from penguin_sd.errors import InputError
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.validation import quoted
from penguin_sd.store.database import Database, as_json, now
from penguin_sd.store.games import Games
from penguin_sd.store.limits import (
    MOST_EDITS,
    MOST_HISTORY_BYTES,
    MOST_KEPT_SCENARIOS,
    check_workspace_size,
    within_entry_limit,
)

_MOST_REASON_LENGTH = 600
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


def add_edit(
    connection: sqlite3.Connection, workspace: str, made_at: str, reason: str, scenario: Scenario
) -> None:
    text, reason = _text(scenario), reason[:_MOST_REASON_LENGTH]
    connection.execute(
        "INSERT INTO edits (workspace, made_at, reason, size, scenario) VALUES (?, ?, ?, ?, ?)",
        (workspace, made_at, reason, len(text) + len(as_json(reason)), text),
    )
    connection.execute(_FORGET_OLDEST_EDITS, (workspace, MOST_EDITS, MOST_HISTORY_BYTES))


def read_edits(connection: sqlite3.Connection, workspace: str, most: int = MOST_EDITS) -> list[Edit]:
    rows = connection.execute(
        "SELECT * FROM edits WHERE workspace = ? ORDER BY id DESC LIMIT ?", (workspace, most)
    )
    return [
        Edit(row["id"], datetime.fromisoformat(row["made_at"]), row["reason"], _scenario(row["scenario"]))
        for row in rows
    ]


def add_kept(connection: sqlite3.Connection, workspace: str, kept_at: str, scenario: Scenario) -> None:
    """Keep the scenario, in place of any that has its name."""
    connection.execute(
        "INSERT INTO kept (workspace, kept_at, name, scenario) VALUES (?, ?, ?, ?) "
        "ON CONFLICT (workspace, name) DO UPDATE SET kept_at = excluded.kept_at, scenario = excluded.scenario",
        (workspace, kept_at, scenario.name, _text(scenario)),
    )
    (count,) = connection.execute("SELECT count(*) FROM kept WHERE workspace = ?", (workspace,)).fetchone()
    if count > MOST_KEPT_SCENARIOS:
        raise InputError(f"A workspace keeps {MOST_KEPT_SCENARIOS} scenarios at most. Delete one first.")
    check_workspace_size(connection, workspace)


def read_kept(connection: sqlite3.Connection, workspace: str) -> list[KeptScenario]:
    rows = connection.execute("SELECT * FROM kept WHERE workspace = ? ORDER BY id", (workspace,))
    return [
        KeptScenario(row["id"], datetime.fromisoformat(row["kept_at"]), _scenario(row["scenario"]))
        for row in rows
    ]


def add_note(connection: sqlite3.Connection, workspace: str, topic: str, content: Any) -> None:
    text = within_entry_limit(as_json(content), "This entry")
    connection.execute("REPLACE INTO notes VALUES (?, ?, ?)", (workspace, topic, text))
    check_workspace_size(connection, workspace)


def read_notes(connection: sqlite3.Connection, workspace: str) -> dict[str, Any]:
    rows = connection.execute("SELECT topic, content FROM notes WHERE workspace = ?", (workspace,))
    return {topic: json.loads(content) for topic, content in rows}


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

    def set_current_scenario(self, scenario: Scenario, reason: str) -> None:
        """`reason` says in the history what was done. Setting what is already current leaves no entry."""
        with self.database.writing() as connection:
            if [edit.scenario for edit in read_edits(connection, self.id, most=1)] != [scenario]:
                add_edit(connection, self.id, now(), reason, scenario)

    def history(self, most: int = MOST_EDITS) -> list[Edit]:
        """Newest first."""
        with self.database.reading() as connection:
            return read_edits(connection, self.id, most)

    def kept_scenarios(self) -> list[KeptScenario]:
        """In the order in which they were first kept."""
        with self.database.reading() as connection:
            return read_kept(connection, self.id)

    def keep(self, scenario: Scenario, *, replace: bool = False) -> KeptScenario:
        """Keep it under its name. A different scenario of that name is replaced only if asked."""
        with self.database.writing() as connection:
            namesake = self._named(connection, scenario.name)
            if namesake and namesake.scenario.fingerprint != scenario.fingerprint and not replace:
                raise _name_taken(scenario.name)
            add_kept(connection, self.id, now(), scenario)
            return next(
                kept for kept in read_kept(connection, self.id) if kept.scenario.name == scenario.name
            )

    def rename(self, kept_id: int, name: str) -> None:
        with self.database.writing() as connection:
            kept = next((kept for kept in read_kept(connection, self.id) if kept.id == kept_id), None)
            if kept is None:
                raise InputError("That scenario is no longer kept. It may have been deleted in another tab.")
            if self._named(connection, name) not in (None, kept):
                raise _name_taken(name)
            connection.execute(
                "UPDATE kept SET name = ?, scenario = ? WHERE id = ?",
                (name, _text(kept.scenario.renamed(name)), kept_id),
            )

    def delete(self, kept_id: int) -> None:
        with self.database.writing() as connection:
            connection.execute("DELETE FROM kept WHERE id = ? AND workspace = ?", (kept_id, self.id))

    def remember(self, topic: str, content: Any) -> None:
        """Keep a preference, or other plain data that should outlive a refresh."""
        with self.database.writing() as connection:
            add_note(connection, self.id, topic, content)

    def recall(self, topic: str, default: Any = None) -> Any:
        with self.database.reading() as connection:
            row = connection.execute(
                "SELECT content FROM notes WHERE workspace = ? AND topic = ?", (self.id, topic)
            ).fetchone()
            return default if row is None else json.loads(row["content"])

    def _named(self, connection: sqlite3.Connection, name: str) -> KeptScenario | None:
        return next((kept for kept in read_kept(connection, self.id) if kept.scenario.name == name), None)
