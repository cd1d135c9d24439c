"""A visitor's solo games, as plain data: a setup, and one mapping for each turn played."""

import json
import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal

from penguin_sd.errors import InputError
from penguin_sd.store.database import Database, as_json, now
from penguin_sd.store.limits import MOST_GAMES, check_workspace_size, within_entry_limit

# A game brings the engine with it, which the server must start without.
if TYPE_CHECKING:
    from penguin_sd.game.saved import AnyGame

Choices = Mapping[str, Any]
TurnTable = Literal["turns", "team_turns"]
_PLAYER_COLUMNS = {"turns": "game", "team_turns": "team"}


@dataclass(frozen=True)
class StoredGame:
    id: int
    started_at: datetime
    setup: dict[str, Any]
    turns: tuple[dict[str, Any], ...]

    def opened(self) -> "AnyGame":
        """Free play or a mission. A damaged game raises `InputError`."""
        from penguin_sd.game.saved import game_of, setup_from

        return game_of(setup_from(self.setup), self.turns)


def turns_as_json(connection: sqlite3.Connection, table: TurnTable, player: int) -> str:
    """Fetched as one row: for every row a thread gives up the GIL, and on a busy server waits to get it back."""
    in_order = f"SELECT choices FROM {table} WHERE {_PLAYER_COLUMNS[table]} = ? ORDER BY number"
    (joined,) = connection.execute(f"SELECT group_concat(choices) FROM ({in_order})", (player,)).fetchone()
    return f"[{joined or ''}]"


def append_turns(
    connection: sqlite3.Connection,
    table: TurnTable,
    player: int,
    played: int,
    turns: Sequence[Choices],
) -> bool:
    """Add the turns if exactly `played` are stored. A second tab or click finds more, and adds none."""
    column = _PLAYER_COLUMNS[table]
    (stored,) = connection.execute(f"SELECT count(*) FROM {table} WHERE {column} = ?", (player,)).fetchone()
    if stored != played:
        return False
    rows = [(player, number, as_json(dict(choices))) for number, choices in enumerate(turns, played)]
    connection.executemany(f"INSERT INTO {table} VALUES (?, ?, ?)", rows)
    return True


def add_game(
    connection: sqlite3.Connection,
    workspace: str,
    started_at: str,
    setup: Mapping[str, Any],
    turns: Sequence[Choices] = (),
) -> int:
    (count,) = connection.execute("SELECT count(*) FROM games WHERE workspace = ?", (workspace,)).fetchone()
    if count >= MOST_GAMES:
        raise InputError(f"A workspace holds {MOST_GAMES} games at most. Delete one first.")
    added = connection.execute(
        "INSERT INTO games (workspace, started_at, setup) VALUES (?, ?, ?)",
        (workspace, started_at, within_entry_limit(as_json(setup), "The game")),
    )
    game_id = added.lastrowid or 0
    append_turns(connection, "turns", game_id, 0, turns)
    check_workspace_size(connection, workspace)
    return game_id


def read_games(connection: sqlite3.Connection, workspace: str, most: int = MOST_GAMES) -> list[StoredGame]:
    rows = connection.execute(
        "SELECT * FROM games WHERE workspace = ? ORDER BY id DESC LIMIT ?", (workspace, most)
    )
    return [_game(connection, row) for row in rows.fetchall()]


def _game(connection: sqlite3.Connection, row: sqlite3.Row) -> StoredGame:
    return StoredGame(
        row["id"],
        datetime.fromisoformat(row["started_at"]),
        json.loads(row["setup"]),
        tuple(json.loads(turns_as_json(connection, "turns", row["id"]))),
    )


@dataclass(frozen=True)
class Games:
    """Reached as `workspace.games`."""

    database: Database
    workspace: str

    def start(self, setup: Mapping[str, Any]) -> StoredGame:
        """A new current game. Earlier ones stay, unless no year of them was played."""
        with self.database.writing() as connection:
            connection.execute(
                "DELETE FROM games WHERE workspace = ? AND NOT EXISTS (SELECT 1 FROM turns WHERE game = id)",
                (self.workspace,),
            )
            return _game(
                connection, self._own(connection, add_game(connection, self.workspace, now(), setup))
            )

    def current(self) -> StoredGame | None:
        """The one that was started last."""
        with self.database.reading() as connection:
            return next(iter(read_games(connection, self.workspace, most=1)), None)

    def all(self) -> list[StoredGame]:
        """Newest first."""
        with self.database.reading() as connection:
            return read_games(connection, self.workspace)

    def get(self, game_id: int) -> StoredGame:
        with self.database.reading() as connection:
            return _game(connection, self._own(connection, game_id))

    def play(self, game_id: int, played: int, turns: Sequence[Choices]) -> bool:
        """Add one turn or several, after the `played` turns that the player was looking at.

        False, and nothing is stored, if the game has moved since: no year is ever played twice.
        """
        with self.database.writing() as connection:
            self._own(connection, game_id)
            accepted = append_turns(connection, "turns", game_id, played, turns)
            check_workspace_size(connection, self.workspace)
            return accepted

    def go_back(self, game_id: int, played: int) -> bool:
        """Take back the last of `played` years. False if the game has moved since, as after a double click."""
        with self.database.writing() as connection:
            if not played or len(_game(connection, self._own(connection, game_id)).turns) != played:
                return False
            connection.execute("DELETE FROM turns WHERE game = ? AND number = ?", (game_id, played - 1))
            return True

    def restart(self, game_id: int) -> None:
        """Back to the first year, with the same setup and luck."""
        with self.database.writing() as connection:
            self._own(connection, game_id)
            connection.execute("DELETE FROM turns WHERE game = ?", (game_id,))

    def delete(self, game_id: int) -> None:
        with self.database.writing() as connection:
            connection.execute("DELETE FROM games WHERE id = ? AND workspace = ?", (game_id, self.workspace))

    def _own(self, connection: sqlite3.Connection, game_id: int) -> sqlite3.Row:
        row: sqlite3.Row | None = connection.execute(
            "SELECT * FROM games WHERE id = ? AND workspace = ?", (game_id, self.workspace)
        ).fetchone()
        if row is None:
            raise InputError(
                "That game is no longer in your workspace. It may have been deleted in another tab."
            )
        return row
