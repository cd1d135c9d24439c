"""Keeping workshop rooms. A team acts through its browser's seat, and a facilitator through the room's key."""

import json
import math
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import lru_cache, partial
from typing import NamedTuple

from penguin_sd.errors import InputError
from penguin_sd.game import rooms as rules
from penguin_sd.game.kinds import setup_from
from penguin_sd.game.rooms import Prediction, Question, Room, Stage, Team, new_code, tidy_code, tidy_name
from penguin_sd.game.rules import Dealt, Game, Setup, Turn
from penguin_sd.game.story import GAMES_CACHED
from penguin_sd.model.validation import is_number, quoted
from penguin_sd.store.database import Database, as_json, now
from penguin_sd.store.workspace import append_turns, within_entry_limit
from penguin_sd.words import counted

# --- A limit on wrong join codes, rejoin codes and keys, so that nobody finds one by trying.

MOST_WRONG_A_VISITOR = 10
MOST_WRONG_AN_ADDRESS = 50
"""A cookie can be thrown away, so the address counts too. A whole room may share one behind a router."""
MINUTES = 10


class WrongCode(InputError):
    """A code or key that opens nothing."""


class Visitor(NamedTuple):
    workspace: str
    address: str | None = None


class WrongCodeLimit:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._wrong: deque[tuple[float, Visitor]] = deque()
        self._counting = threading.Lock()

    @contextmanager
    def counted(self, visitor: Visitor) -> Iterator[None]:
        """Refuse a visitor who is over the limit, even with a right code; count a `WrongCode` from the block."""
        with self._counting:
            self._check(visitor)
        try:
            yield
        except WrongCode:
            with self._counting:
                self._wrong.append((self._clock(), visitor))
            raise

    def _check(self, visitor: Visitor) -> None:
        long_ago = self._clock() - 60 * MINUTES
        while self._wrong and self._wrong[0][0] <= long_ago:
            self._wrong.popleft()
        own = [when for when, who in self._wrong if who.workspace == visitor.workspace]
        nearby = [when for when, who in self._wrong if who.address == visitor.address]
        for times, most in ((own, MOST_WRONG_A_VISITOR), (nearby, MOST_WRONG_AN_ADDRESS)):
            if len(times) >= most:
                minutes = math.ceil((times[-most] - long_ago) / 60)
                raise InputError(
                    f"There have been {most} wrong codes from here within {MINUTES} minutes, which is the limit. "
                    f"Try again in {counted(minutes, 'minutes')}."
                )


# --- Reading a room and its teams from their rows, and ending a round whose time is up.
#
# No timer runs. A round's end is stored, and whoever first looks at the room after it plays the missed turns.
# A turn that all teams share is settled in the transaction that stores the last team's part of it.

GRACE = timedelta(minutes=1)
"""What is left of a round, at least, when the server comes back: no team loses a turn to its absence."""

REMOVED_TEAM = "A team that has left"

Clock = Callable[[], datetime]

# Every tab looks at its room each second, and each query gives up the GIL. So a room, or a team, is one row.
_ROOMS = """SELECT rooms.*,
    (SELECT json_group_array(json_array(year, event)) FROM dealt WHERE room = code) AS dealt,
    (SELECT json_group_array(json_array(id, subject, year, stage)) FROM questions WHERE room = code) AS questions,
    (SELECT group_concat(turns) FROM (SELECT turns FROM settled WHERE room = code ORDER BY number)) AS settled,
    (SELECT json_group_object(id, name) FROM teams WHERE room = code) AS names
"""
_SEATS = f"{_ROOMS}, team FROM seats JOIN rooms ON seats.room = code WHERE workspace = ?"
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


class Find(NamedTuple):
    """How to fetch a room's row."""

    query: str
    values: tuple[str | None, ...]
    if_none: InputError


def with_code(code: str) -> Find:
    problem = f"No room has the code {quoted(code)}. Check it against the facilitator's screen."
    return Find(f"{_ROOMS} FROM rooms WHERE code = ?", (code,), WrongCode(problem))


def with_key(key: str) -> Find:
    problem = "No room has this key. The person at the server can list keys with: penguin-sd rooms"
    return Find(f"{_ROOMS} FROM rooms WHERE key = ?", (tidy_code(key),), WrongCode(problem))


def with_seat(workspace: str, code: str | None) -> Find:
    """Without a code, the seat that was taken last. The row also has the seat's `team`."""
    query = f"{_SEATS} AND code = coalesce(?, code) ORDER BY seats.id DESC LIMIT 1"
    problem = "This browser has no team in the room. The facilitator may have removed it."
    return Find(query, (workspace, code), NoSeat(problem))


@lru_cache(maxsize=2 * rules.MOST_ROOMS)
def _setup(text: str, dealt: tuple[Dealt, ...], settled: str, names: str) -> Setup:
    name_of = json.loads(names)
    turns = [
        [(name_of.get(team, REMOVED_TEAM), turn) for team, turn in by_team.items()]
        for by_team in json.loads(f"[{settled}]")
    ]
    return setup_from(json.loads(text)).with_dealt(dealt).with_settled(turns)


@lru_cache(maxsize=GAMES_CACHED)
def _game(setup: Setup, turns: str | None) -> Game:
    return setup.game(json.loads(f"[{turns or ''}]"))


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
            for row in self.run(_TEAMS, only).fetchall()
        )

    def run(self, statement: str, *values: object) -> sqlite3.Cursor:
        """The statement takes the room's code first, and then these values."""
        return self.connection.execute(statement, (self.room.code, *values))

    def update(self, **columns: object) -> None:
        statement = f"UPDATE rooms SET {', '.join(f'{column} = ?' for column in columns)} WHERE code = ?"
        self.connection.execute(statement, (*columns.values(), self.room.code))

    def seat(self, workspace: str, team: int | None) -> None:
        self.run("REPLACE INTO seats (room, workspace, team) VALUES (?, ?, ?)", workspace, team)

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
        if (row := connection.execute(find.query, find.values).fetchone()) is None:
            raise find.if_none
        return Found(connection, row, self.room(row))

    def room(self, row: sqlite3.Row) -> Room:
        dealt = tuple(sorted(Dealt(*event) for event in json.loads(row["dealt"])))
        asked = (
            Question(number, subject, year, Stage(stage))
            for number, subject, year, stage in json.loads(row["questions"])
        )
        return Room(
            row["code"],
            row["name"],
            _setup(row["setup"], dealt, row["settled"] or "", row["names"] if row["settled"] else "{}"),
            datetime.fromisoformat(row["opened_at"]),
            row["held_at"],
            bool(row["admits_teams"]),
            row["ended_at"] is not None,
            self._round_ends_at(row),
            dealt,
            tuple(sorted(asked)),
        )

    def _round_ends_at(self, row: sqlite3.Row) -> datetime | None:
        if row["round_ends_at"] is None:
            return None
        set_at, ends_at = map(datetime.fromisoformat, (row["round_set_at"], row["round_ends_at"]))
        return max(ends_at, self._back_since + GRACE) if set_at < self._back_since else ends_at

    def _time_is_up(self, found: Found) -> bool:
        return found.room.round_ends_at is not None and self.clock() >= found.room.round_ends_at


def _play_missed_turns(found: Found) -> None:
    for team in found.teams():
        made, turns = len(team.game.turns), team.game.left_alone(found.room.held_at).turns
        append_turns(found.connection, "team_turns", team.id, made, turns[made:])
        missed = [(team.id, number) for number in range(made, len(turns))]
        found.connection.executemany("INSERT INTO missed_turns VALUES (?, ?)", missed)
    found.stop_the_clock()
    _settle(found)


def _settle(found: Found) -> None:
    """Settle the turn that all teams share, if none of them has still to choose."""
    teams, setup = found.teams(), found.room.setup
    turns = {str(team.id): team.game.pending for team in teams}
    if not teams or None in turns.values():
        return
    number, game = len(teams[0].game.turns) - 1, teams[0].game
    found.run("INSERT INTO settled VALUES (?, ?, ?)", number, as_json(turns))
    found.stop_the_clock()
    if game.year + 1 in setup.pauses and game.year_of_turn(number + 1) > game.year:
        found.update(held_at=game.year + 1)


# --- What the holder of a room's key can see and do.


@dataclass(frozen=True)
class Desk:
    """Every call checks the key."""

    rows: RoomRows
    key: str = field(repr=False)

    def view(self) -> tuple[Room, tuple[Team, ...]]:
        with self.rows.reading(with_key(self.key)) as found:
            return found.room, found.teams()

    def hold(self, year: int | None) -> None:
        """Stop play in a year's January; None lets it go on. Either stops a round's clock.

        Teams that are past the year stop where they are.
        """
        with self._open_room() as found:
            if year is not None:
                found.room.check_hold(year)
            else:
                found.room.check_start(found.teams())
            found.update(held_at=year)
            found.stop_the_clock()

    def start_round(self, years: int, minutes: float) -> None:
        """Give every team these minutes to reach the January that lies `years` beyond the furthest team."""
        with self._open_room() as found:
            found.room.check_start(teams := found.teams())
            found.update(held_at=found.room.end_of_round(teams, years, minutes))
            self._set_the_clock(found, self.rows.clock() + timedelta(minutes=minutes))

    def time_the_turn(self, number: int, minutes: float) -> None:
        """Give these minutes to a turn that all teams share. With none, it is settled now.

        Turns are counted from 0. Nothing happens if this one has been settled, as by an earlier click.
        """
        with self._open_room() as found:
            if found.room.turns_settled == number:
                self._set_the_clock(found, self.rows.clock() + timedelta(minutes=minutes))
        self.view()

    def add_a_minute(self) -> None:
        with self._open_room() as found:
            if found.room.round_ends_at is None:
                raise InputError("The round is over, so no time can be added. Start another.")
            self._set_the_clock(found, found.room.round_ends_at + timedelta(minutes=1))

    def stop_the_clock(self) -> None:
        """The round's hold stays, and nobody runs out of time."""
        with self._open_room() as found:
            found.stop_the_clock()

    def deal(self, dealt: Dealt) -> None:
        """To every team alike, in a year of `Room.years_to_deal`. No team is told."""
        with self._open_room() as found:
            found.room.check_deal(dealt, found.teams())
            if dealt in found.room.dealt:
                raise InputError(f"That event has been dealt for {dealt.year} already.")
            self._change_the_world(found, "INSERT INTO dealt VALUES (?, ?, ?)", dealt)

    def take_back(self, dealt: Dealt) -> None:
        with self._open_room() as found:
            found.room.check_deal(dealt, found.teams())
            self._change_the_world(found, "DELETE FROM dealt WHERE (room, year, event) = (?, ?, ?)", dealt)

    def ask(self, subject: str, year: int) -> None:
        """Ask every team to predict one of `SUBJECTS`, for a January that none has reached."""
        with self._open_room() as found:
            found.room.check_question(subject, year, found.teams())
            found.run(
                "INSERT INTO questions (room, subject, year, stage) VALUES (?, ?, ?, ?)",
                subject,
                int(year),
                Stage.ASKED,
            )

    def reveal(self) -> None:
        """Show the predictions beside what happened, once that is no team's future."""
        with self._open_room() as found:
            if (question := found.room.question) is None:
                raise InputError("No question is before the room.")
            if not rules.all_have_reached(question.year, found.teams()):
                raise InputError(f"The answer waits until every team has reached January {question.year}.")
            found.run(
                f"UPDATE questions SET stage = '{Stage.REVEALED}' WHERE room = ? AND id = ?", question.id
            )

    def put_away(self) -> None:
        """Clear the question. A revealed one is kept for the results, and any other goes with its predictions."""
        with self._open_room() as found:
            found.run("DELETE FROM questions WHERE room = ? AND stage = ?", Stage.ASKED)
            found.run(f"UPDATE questions SET stage = '{Stage.PUT_AWAY}' WHERE room = ?")

    def admit_teams(self, admits: bool) -> None:
        with self._open_room() as found:
            found.update(admits_teams=admits)

    def remove_team(self, team_id: int) -> None:
        with self._open_room() as found:
            found.run("DELETE FROM teams WHERE room = ? AND id = ?", team_id)
            _settle(found)

    def end(self) -> None:
        """For good, since it reveals the luck. Turns that all teams share are settled to the last."""
        find = with_key(self.key)
        with self.rows.writing(find) as found:
            while any(team.game.left_alone().pending is not None for team in found.teams()):
                found.update(held_at=None)
                _play_missed_turns(self.rows.found(found.connection, find))
                found = self.rows.found(found.connection, find)
            found.update(ended_at=found.row["ended_at"] or now())
            found.stop_the_clock()

    def delete(self) -> None:
        with self.rows.writing(with_key(self.key)) as found:
            found.run("DELETE FROM rooms WHERE code = ?")

    def _set_the_clock(self, found: Found, ends_at: datetime) -> None:
        found.update(round_set_at=self.rows.clock().isoformat(), round_ends_at=ends_at.isoformat())

    def _change_the_world(self, found: Found, statement: str, dealt: Dealt) -> None:
        found.run(statement, dealt.year, dealt.event)
        # A world that the model refuses, or in which a game would not replay, raises here and is not stored.
        self.rows.found(found.connection, with_key(self.key)).teams()

    @contextmanager
    def _open_room(self) -> Iterator[Found]:
        with self.rows.writing(with_key(self.key)) as found:
            found.room.check_open()
            yield found


# --- Opening and joining a room, and what a team can do in it.


@dataclass(frozen=True)
class Seat:
    """A browser's place in a room: with a team, or else with the key."""

    room: Room
    team: Team | None
    key: str | None = field(repr=False)


def _own_team(found: Found) -> Team:
    if found.row["team"] is None:
        raise InputError("This browser runs the room, and has no team in it.")
    return found.teams(found.row["team"])[0]


class Rooms:
    """Reached as `open_store().rooms`."""

    def __init__(
        self, database: Database, wrong_codes: WrongCodeLimit | None = None, clock: Clock | None = None
    ) -> None:
        self._rows = RoomRows(database, clock)
        self._wrong_codes = wrong_codes or WrongCodeLimit()

    def seat(self, workspace: str, code: str | None = None) -> Seat | None:
        """In the room with this code; without one, the seat that was taken last."""
        try:
            with self._rows.reading(with_seat(workspace, code and tidy_code(code))) as found:
                if found.row["team"] is None:
                    return Seat(found.room, None, found.row["key"])
                return Seat(found.room, _own_team(found), None)
        except NoSeat:
            return None

    def rooms_of(self, workspace: str) -> list[Room]:
        """Where this browser has a seat, the latest first."""
        with self._rows.database.reading() as connection:
            rows = connection.execute(f"{_SEATS} ORDER BY seats.id DESC", (workspace,))
            return list(map(self._rows.room, rows))

    def join(self, visitor: Visitor, code: str, name: str, rejoin_code: str = "") -> str:
        """Start a team, or with its rejoin code return to one. Gives the room's code in its tidy form."""
        code, rejoin_code = tidy_code(code), tidy_code(rejoin_code)
        if not code:
            raise InputError("Give the room's join code, which is on the facilitator's screen.")
        with self._wrong_codes.counted(visitor), self._rows.writing(with_code(code)) as found:
            rows = found.run("SELECT * FROM teams WHERE room = ?").fetchall()
            names = {row["id"]: row["name"] for row in rows}
            by_secret = {row["rejoin_code"]: row["id"] for row in rows}
            seat = found.run(
                "SELECT team FROM seats WHERE room = ? AND workspace = ?", visitor.workspace
            ).fetchone()
            if seat and seat["team"] is None:
                raise InputError("This browser runs the room. To play as well, use a private window.")
            if rejoin_code:
                if (team := by_secret.get(rejoin_code)) is None:
                    raise WrongCode("No team in this room has that rejoin code. The facilitator has it too.")
            elif seat:
                # A second team would be a second try at the same luck.
                if rules.likeness(tidy_name(name, "team")) != rules.likeness(names[team := seat["team"]]):
                    raise InputError(f"This browser already plays in this room, as {quoted(names[team])}.")
            else:
                found.room.check_newcomer(name := tidy_name(name, "team"), list(names.values()))
                while (secret := new_code()) in by_secret:
                    pass
                team = found.run(
                    "INSERT INTO teams (room, name, rejoin_code) VALUES (?, ?, ?)", name, secret
                ).lastrowid
                append_turns(found.connection, "team_turns", team or 0, 0, found.room.setup.game().turns)
            found.seat(visitor.workspace, team)
        return code

    def play(self, workspace: str, code: str, played: int, turns: Sequence[Turn]) -> bool:
        """As `Games.play`, within the room's rules. Nothing takes a turn back."""
        with self._rows.writing(with_seat(workspace, code)) as found:
            team = _own_team(found)
            if len(team.game.turns) != played:
                return False
            allowed = found.room.allowed_turns(team.game, turns)
            append_turns(found.connection, "team_turns", team.id, played, allowed)
            if _own_team(found).game.pending is not None:
                _settle(found)
            return True

    def predict(self, workspace: str, code: str, question_id: int, birds: int) -> None:
        """A team's answer to the question that is before the room. Its first answer stands."""
        if not is_number(birds, valid := rules.PREDICTED_BIRDS, whole=True):
            raise InputError(f"The prediction is {quoted(birds)}, but must be a whole number {valid}.")
        with self._rows.writing(with_seat(workspace, code)) as found:
            found.room.check_open()
            team, question = _own_team(found), found.room.question
            if question is None or question.id != question_id or not question.is_open_to(team.game):
                raise InputError("That question has closed.")
            made = team.id, question.id, team.game.year, int(birds)
            found.connection.execute("INSERT OR IGNORE INTO predictions VALUES (?, ?, ?, ?)", made)

    def results(self, workspace: str, code: str) -> tuple[Room, tuple[Team, ...]]:
        """Every team's game, for anyone with a seat, once the room has ended."""
        with suppress(NoSeat), self._rows.reading(with_seat(workspace, code)) as found:
            if found.room.has_ended:
                return found.room, found.teams()
        raise InputError("A room's results are shown to its teams when its game has ended.")

    def open(self, workspace: str, name: str, setup: Setup) -> Desk:
        """A new room. Its luck is drawn here, so that not even the facilitator has seen it."""
        name = tidy_name(name, "room")
        stored = within_entry_limit(as_json(setup.with_new_luck().to_dict()), "The room's scenario")
        with self._rows.database.writing() as connection:
            openers = dict(connection.execute("SELECT code, opened_by FROM rooms").fetchall())
            if list(openers.values()).count(workspace) >= (most := rules.MOST_ROOMS_A_FACILITATOR):
                raise InputError(f"You have {most} rooms, which is the limit. Delete one that has ended.")
            if len(openers) >= rules.MOST_ROOMS:
                raise InputError(
                    f"This server has {rules.MOST_ROOMS} rooms, which is the limit. A facilitator can delete one, "
                    "and so can the person at the server, with: penguin-sd rooms --delete CODE"
                )
            while (code := new_code()) in openers:
                pass
            key, held_at = new_code(rules.KEY_LETTERS), min(setup.pauses, default=None)
            connection.execute(
                "INSERT INTO rooms (code, key, opened_by, opened_at, name, setup, held_at) "
                "VALUES (?, ?, ?, ?, ?, ?, ?)",
                (code, key, workspace, now(), name, stored, held_at),
            )
            self._rows.found(connection, with_code(code)).seat(workspace, None)
        return self.desk(key)

    def take_over(self, visitor: Visitor, key: str) -> str:
        """Run a room from this browser too. Gives the room's code."""
        with self._wrong_codes.counted(visitor), self._rows.writing(with_key(key)) as found:
            found.seat(visitor.workspace, None)
            return found.room.code

    def desk(self, key: str) -> Desk:
        return Desk(self._rows, key)

    def every_desk(self) -> list[Desk]:
        """For the person at the server, who can read the file anyway. No page calls it."""
        with self._rows.database.reading() as connection:
            return [self.desk(key) for (key,) in connection.execute("SELECT key FROM rooms ORDER BY rowid")]
