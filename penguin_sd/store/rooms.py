"""Keeping workshop rooms. A team acts through its browser's seat, and a facilitator through the room's key."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache

from penguin_sd.errors import InputError
from penguin_sd.game.rooms import (
    KEY_LETTERS,
    MOST_ROOMS,
    MOST_ROOMS_A_FACILITATOR,
    Room,
    Team,
    likeness,
    new_code,
    tidy_code,
    tidy_name,
)
from penguin_sd.game.rules import Choices, Game, GameSetup
from penguin_sd.model.validation import quoted
from penguin_sd.store.database import Database, as_json, now
from penguin_sd.store.games import append_turns, turns_as_json
from penguin_sd.store.limits import within_entry_limit
from penguin_sd.store.rate_limit import Visitor, WrongCode, WrongCodeLimit

_SEATS = "SELECT rooms.*, team FROM seats JOIN rooms ON room = code WHERE workspace = ?"


@dataclass(frozen=True)
class Seat:
    """A browser's place in a room: with a team, or else with the key."""

    room: Room
    team: Team | None
    key: str | None = field(repr=False)


@lru_cache(maxsize=2 * MOST_ROOMS)
def _setup(text: str) -> GameSetup:
    return GameSetup.from_dict(json.loads(text))


@lru_cache(maxsize=256)
def _game(setup: GameSetup, turns: str) -> Game:
    return Game(setup, tuple(json.loads(turns)))


def _room(row: sqlite3.Row) -> Room:
    return Room(
        row["code"],
        row["name"],
        _setup(row["setup"]),
        datetime.fromisoformat(row["opened_at"]),
        row["held_at"],
        bool(row["admits_teams"]),
        row["ended_at"] is not None,
    )


def _team(connection: sqlite3.Connection, room: Room, row: sqlite3.Row) -> Team:
    game = _game(room.setup, turns_as_json(connection, "team_turns", row["id"]))
    return Team(row["id"], row["name"], game, row["rejoin_code"])


def _team_rows(connection: sqlite3.Connection, code: str) -> list[sqlite3.Row]:
    return connection.execute("SELECT * FROM teams WHERE room = ? ORDER BY id", (code,)).fetchall()


def _seat(connection: sqlite3.Connection, workspace: str, code: str | None) -> Seat | None:
    row = connection.execute(
        f"{_SEATS} AND code = coalesce(?, code) ORDER BY seats.id DESC LIMIT 1", (workspace, code)
    ).fetchone()
    if row is None:
        return None
    room = _room(row)
    if row["team"] is None:
        return Seat(room, None, row["key"])
    team = connection.execute("SELECT * FROM teams WHERE id = ?", (row["team"],)).fetchone()
    return Seat(room, _team(connection, room, team), None)


def _sit(connection: sqlite3.Connection, workspace: str, code: str, team: int | None) -> None:
    connection.execute("REPLACE INTO seats (workspace, room, team) VALUES (?, ?, ?)", (workspace, code, team))


def _with_code(connection: sqlite3.Connection, code: str) -> Room:
    row = connection.execute("SELECT * FROM rooms WHERE code = ?", (code,)).fetchone()
    if row is None:
        raise WrongCode(f"No room has the code {quoted(code)}. Check it against the facilitator's screen.")
    return _room(row)


def _with_key(connection: sqlite3.Connection, key: str) -> Room:
    row = connection.execute("SELECT * FROM rooms WHERE key = ?", (tidy_code(key),)).fetchone()
    if row is None:
        raise WrongCode("No room has this key. The person at the server can list keys with: penguin-sd rooms")
    return _room(row)


class Rooms:
    """Reached as `open_store().rooms`."""

    def __init__(self, database: Database, wrong_codes: WrongCodeLimit | None = None) -> None:
        self._database = database
        self._wrong_codes = wrong_codes or WrongCodeLimit()

    def seat(self, workspace: str, code: str | None = None) -> Seat | None:
        """In the room with this code; without one, the seat that was taken last."""
        with self._database.reading() as connection:
            return _seat(connection, workspace, code and tidy_code(code))

    def rooms_of(self, workspace: str) -> list[Room]:
        """Where this browser has a seat, the latest first."""
        with self._database.reading() as connection:
            return [
                _room(row) for row in connection.execute(f"{_SEATS} ORDER BY seats.id DESC", (workspace,))
            ]

    def join(self, visitor: Visitor, code: str, name: str, rejoin_code: str = "") -> str:
        """Start a team, or with its rejoin code return to one. Gives the room's code in its tidy form."""
        code, rejoin_code = tidy_code(code), tidy_code(rejoin_code)
        if not code:
            raise InputError("Give the room's join code, which is on the facilitator's screen.")
        with self._wrong_codes.counted(visitor), self._database.writing() as connection:
            room, rows = _with_code(connection, code), _team_rows(connection, code)
            seat = _seat(connection, visitor.workspace, code)
            if seat and seat.team is None:
                raise InputError("This browser runs the room. To play as well, use a private window.")
            if rejoin_code:
                team = next((row["id"] for row in rows if row["rejoin_code"] == rejoin_code), None)
                if team is None:
                    raise WrongCode(
                        "No team in this room has that rejoin code. The facilitator can look it up."
                    )
            elif seat and seat.team:
                # A second team would be a second try at the same luck.
                if likeness(tidy_name(name, "team")) != likeness(seat.team.name):
                    raise InputError(f"This browser already plays in this room, as {quoted(seat.team.name)}.")
                team = seat.team.id
            else:
                room.check_newcomer(name := tidy_name(name, "team"), [row["name"] for row in rows])
                while (secret := new_code()) in [row["rejoin_code"] for row in rows]:
                    pass
                team = connection.execute(
                    "INSERT INTO teams (room, name, rejoin_code) VALUES (?, ?, ?)", (code, name, secret)
                ).lastrowid
            _sit(connection, visitor.workspace, code, team)
        return code

    def play(self, workspace: str, code: str, played: int, turns: Sequence[Choices]) -> bool:
        """As `Games.play`, within the room's rules. Nothing takes a turn back."""
        with self._database.writing() as connection:
            seat = _seat(connection, workspace, code)
            if seat is None or seat.team is None:
                raise InputError("This browser has no team in the room. The facilitator may have removed it.")
            if seat.team.game.played != played:
                return False
            allowed = seat.room.allowed_turns(seat.team.game, turns)
            return append_turns(connection, "team_turns", seat.team.id, played, allowed)

    def results(self, workspace: str, code: str) -> tuple[Room, tuple[Team, ...]]:
        """Every team's game, for anyone with a seat, once the room has ended."""
        with self._database.reading() as connection:
            seat = _seat(connection, workspace, code)
            if seat is None or not seat.room.has_ended:
                raise InputError("A room's results are shown to its teams when its game has ended.")
            return seat.room, tuple(_team(connection, seat.room, row) for row in _team_rows(connection, code))

    def open(self, workspace: str, name: str, setup: GameSetup) -> "Desk":
        """A new room. Its luck is drawn here, so that not even the facilitator has seen it."""
        name = tidy_name(name, "room")
        stored = within_entry_limit(as_json(setup.with_new_luck().to_dict()), "The room's scenario")
        with self._database.writing() as connection:
            openers = dict(connection.execute("SELECT code, opened_by FROM rooms").fetchall())
            if list(openers.values()).count(workspace) >= MOST_ROOMS_A_FACILITATOR:
                raise InputError(
                    f"You have {MOST_ROOMS_A_FACILITATOR} rooms, which is the limit. Delete one that has ended."
                )
            if len(openers) >= MOST_ROOMS:
                raise InputError(
                    f"This server has {MOST_ROOMS} rooms, which is the limit. A facilitator can delete one, "
                    "and so can the person at the server, with: penguin-sd rooms --delete CODE"
                )
            while (code := new_code()) in openers:
                pass
            key = new_code(KEY_LETTERS)
            connection.execute(
                "INSERT INTO rooms (code, key, opened_by, opened_at, name, setup) VALUES (?, ?, ?, ?, ?, ?)",
                (code, key, workspace, now(), name, stored),
            )
            _sit(connection, workspace, code, None)
        return self.desk(key)

    def take_over(self, visitor: Visitor, key: str) -> str:
        """Run a room from this browser too. Gives the room's code."""
        with self._wrong_codes.counted(visitor), self._database.writing() as connection:
            code = _with_key(connection, key).code
            _sit(connection, visitor.workspace, code, None)
        return code

    def desk(self, key: str) -> "Desk":
        return Desk(self._database, key)

    def every_desk(self) -> list["Desk"]:
        """For the person at the server, who can read the file anyway. No page calls it."""
        with self._database.reading() as connection:
            return [self.desk(key) for (key,) in connection.execute("SELECT key FROM rooms ORDER BY rowid")]


@dataclass(frozen=True)
class Desk:
    """What the holder of a room's key can see and do. Every call checks the key."""

    database: Database
    key: str = field(repr=False)

    def view(self) -> tuple[Room, tuple[Team, ...]]:
        with self.database.reading() as connection:
            room = _with_key(connection, self.key)
            return room, tuple(_team(connection, room, row) for row in _team_rows(connection, room.code))

    def hold(self, year: int | None) -> None:
        """Stop play in a year's January; None lets it go on. Teams that are past it stop where they are."""
        with self._open_room() as (connection, room):
            if year is not None:
                room.check_hold(year)
            connection.execute("UPDATE rooms SET held_at = ? WHERE code = ?", (year, room.code))

    def admit_teams(self, admits: bool) -> None:
        with self._open_room() as (connection, room):
            connection.execute("UPDATE rooms SET admits_teams = ? WHERE code = ?", (admits, room.code))

    def remove_team(self, team_id: int) -> None:
        with self._open_room() as (connection, room):
            connection.execute("DELETE FROM teams WHERE id = ? AND room = ?", (team_id, room.code))

    def end(self) -> None:
        """For good, since it reveals the luck."""
        with self.database.writing() as connection:
            code = _with_key(connection, self.key).code
            connection.execute(
                "UPDATE rooms SET ended_at = coalesce(ended_at, ?) WHERE code = ?", (now(), code)
            )

    def delete(self) -> None:
        with self.database.writing() as connection:
            connection.execute("DELETE FROM rooms WHERE code = ?", (_with_key(connection, self.key).code,))

    @contextmanager
    def _open_room(self) -> Iterator[tuple[sqlite3.Connection, Room]]:
        with self.database.writing() as connection:
            room = _with_key(connection, self.key)
            room.check_open()
            yield connection, room
