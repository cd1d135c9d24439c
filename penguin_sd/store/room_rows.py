"""Reading a room and its teams from their rows, and ending a round whose time is up.

No timer runs. A round's end is stored, and whoever first looks at the room after it plays the missed turns.
"""

import json
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import lru_cache, partial

from penguin_sd.errors import InputError
from penguin_sd.game.dealt import Dealt, with_dealt
from penguin_sd.game.missions.play import MissionSetup
from penguin_sd.game.predictions import Prediction, Question, Stage
from penguin_sd.game.rooms import MOST_ROOMS, Room, Team, played_out, tidy_code
from penguin_sd.game.saved import AnyGame, AnySetup, game_of, setup_from
from penguin_sd.game.story import GAMES_CACHED
from penguin_sd.model.validation import quoted
from penguin_sd.store.database import Database
from penguin_sd.store.games import append_turns
from penguin_sd.store.rate_limit import WrongCode

GRACE = timedelta(minutes=1)
"""What is left of a round, at least, when the server comes back: no team loses a turn to its absence."""

Clock = Callable[[], datetime]
Find = Callable[[sqlite3.Connection], sqlite3.Row]
"""Gives a room's row, or raises `InputError`."""

# Every tab looks at its room each second, and each query gives up the GIL. So a room, or a team, is one row.
_ROOMS = """SELECT rooms.*,
    (SELECT json_group_array(json_array(year, event)) FROM dealt WHERE room = code) AS dealt,
    (SELECT json_group_array(json_array(id, subject, year, stage)) FROM questions WHERE room = code) AS questions
"""
SEATS = f"{_ROOMS}, team FROM seats JOIN rooms ON seats.room = code WHERE workspace = ?"
_TEAMS = """SELECT teams.*,
    (SELECT group_concat(choices) FROM (SELECT choices FROM team_turns WHERE team = teams.id ORDER BY number))
        AS turns,
    (SELECT json_group_array(number) FROM missed_turns WHERE team = teams.id) AS missed,
    (SELECT json_group_array(json_array(question, made_in, birds)) FROM predictions WHERE team = teams.id)
        AS predictions
FROM teams WHERE room = ? AND id = coalesce(?, id) ORDER BY id
"""


class NoSeat(InputError):
    """The browser has no place in the room."""


def _room_where(column: str, value: str, if_none: str) -> Find:
    def find(connection: sqlite3.Connection) -> sqlite3.Row:
        query = f"{_ROOMS} FROM rooms WHERE {column} = ?"
        row: sqlite3.Row | None = connection.execute(query, (value,)).fetchone()
        if row is None:
            raise WrongCode(if_none)
        return row

    return find


def with_code(code: str) -> Find:
    problem = f"No room has the code {quoted(code)}. Check it against the facilitator's screen."
    return _room_where("code", code, problem)


def with_key(key: str) -> Find:
    problem = "No room has this key. The person at the server can list keys with: penguin-sd rooms"
    return _room_where("key", tidy_code(key), problem)


def with_seat(workspace: str, code: str | None) -> Find:
    """Without a code, the seat that was taken last. The row also has the seat's `team`."""

    def find(connection: sqlite3.Connection) -> sqlite3.Row:
        query = f"{SEATS} AND code = coalesce(?, code) ORDER BY seats.id DESC LIMIT 1"
        row: sqlite3.Row | None = connection.execute(query, (workspace, code)).fetchone()
        if row is None:
            raise NoSeat("This browser has no team in the room. The facilitator may have removed it.")
        return row

    return find


@lru_cache(maxsize=2 * MOST_ROOMS)
def _setup(text: str, dealt: tuple[Dealt, ...]) -> AnySetup:
    setup = setup_from(json.loads(text))
    if isinstance(setup, MissionSetup):
        return replace(setup, dealt=(*setup.dealt, *dealt))
    return replace(setup, scenario=with_dealt(setup.scenario, dealt))


@lru_cache(maxsize=GAMES_CACHED)
def _game(setup: AnySetup, turns: str | None) -> AnyGame:
    return game_of(setup, json.loads(f"[{turns or ''}]"))


@dataclass(frozen=True)
class Found:
    """A room inside a transaction."""

    connection: sqlite3.Connection
    row: sqlite3.Row
    room: Room

    def teams(self, only: int | None = None) -> tuple[Team, ...]:
        """In the order of joining."""
        return tuple(
            Team(
                row["id"],
                row["name"],
                _game(self.room.setup, row["turns"]),
                row["rejoin_code"],
                frozenset(json.loads(row["missed"])),
                tuple(sorted(map(Prediction._make, json.loads(row["predictions"])))),
            )
            for row in self.connection.execute(_TEAMS, (self.room.code, only)).fetchall()
        )

    def update(self, **columns: object) -> None:
        assigned = ", ".join(f"{column} = ?" for column in columns)
        self.connection.execute(
            f"UPDATE rooms SET {assigned} WHERE code = ?", (*columns.values(), self.room.code)
        )

    def stop_the_clock(self) -> None:
        self.update(round_set_at=None, round_ends_at=None)


class RoomRows:
    """Transactions on one room, in which a round that has run out is always over."""

    def __init__(self, database: Database, clock: Clock | None = None) -> None:
        self.database = database
        self.clock = clock or partial(datetime.now, UTC)
        self._back_since = self.clock()

    @contextmanager
    def reading(self, find: Find) -> Iterator[Found]:
        with self.database.reading() as connection:
            if not self._time_is_up(found := self.found(connection, find)):
                yield found
                return
        with self.writing(find) as found:
            yield found

    @contextmanager
    def writing(self, find: Find) -> Iterator[Found]:
        with self.database.writing() as connection:
            if self._time_is_up(found := self.found(connection, find)):
                _play_missed_turns(found)
                found = self.found(connection, find)
            yield found

    def found(self, connection: sqlite3.Connection, find: Find) -> Found:
        row = find(connection)
        return Found(connection, row, self.room(row))

    def room(self, row: sqlite3.Row) -> Room:
        dealt = tuple(sorted(Dealt(*event) for event in json.loads(row["dealt"])))
        asked = json.loads(row["questions"])
        return Room(
            row["code"],
            row["name"],
            _setup(row["setup"], dealt),
            datetime.fromisoformat(row["opened_at"]),
            row["held_at"],
            bool(row["admits_teams"]),
            row["ended_at"] is not None,
            self._round_ends_at(row),
            dealt,
            tuple(
                sorted(
                    Question(number, subject, year, Stage(stage)) for number, subject, year, stage in asked
                )
            ),
        )

    def _round_ends_at(self, row: sqlite3.Row) -> datetime | None:
        if row["round_ends_at"] is None:
            return None
        set_at, ends_at = (
            datetime.fromisoformat(row[column]) for column in ("round_set_at", "round_ends_at")
        )
        return max(ends_at, self._back_since + GRACE) if set_at < self._back_since else ends_at

    def _time_is_up(self, found: Found) -> bool:
        return found.room.round_ends_at is not None and self.clock() >= found.room.round_ends_at


def _play_missed_turns(found: Found) -> None:
    for team in found.teams():
        made, turns = len(team.game.turns), played_out(team.game, found.room.held_at).turns
        append_turns(found.connection, "team_turns", team.id, made, turns[made:])
        missed = [(team.id, number) for number in range(made, len(turns))]
        found.connection.executemany("INSERT INTO missed_turns VALUES (?, ?)", missed)
    found.stop_the_clock()
