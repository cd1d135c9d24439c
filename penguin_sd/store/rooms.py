"""Keeping workshop rooms. A team acts through its browser's seat, and a facilitator through the room's key."""

import sqlite3
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from penguin_sd.errors import InputError
from penguin_sd.game.predictions import PREDICTED_BIRDS
from penguin_sd.game.rooms import (
    KEY_LETTERS,
    MOST_ROOMS,
    MOST_ROOMS_A_FACILITATOR,
    Room,
    Team,
    Turn,
    likeness,
    new_code,
    tidy_code,
    tidy_name,
)
from penguin_sd.game.saved import AnySetup
from penguin_sd.model.validation import is_number, quoted
from penguin_sd.store.database import Database, as_json, now
from penguin_sd.store.games import append_turns
from penguin_sd.store.limits import within_entry_limit
from penguin_sd.store.rate_limit import Visitor, WrongCode, WrongCodeLimit
from penguin_sd.store.room_desk import Desk
from penguin_sd.store.room_rows import SEATS, Clock, Found, NoSeat, RoomRows, with_code, with_key, with_seat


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


def _sit(connection: sqlite3.Connection, workspace: str, code: str, team: int | None) -> None:
    connection.execute("REPLACE INTO seats (workspace, room, team) VALUES (?, ?, ?)", (workspace, code, team))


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
            return list(
                map(self._rows.room, connection.execute(f"{SEATS} ORDER BY seats.id DESC", (workspace,)))
            )

    def join(self, visitor: Visitor, code: str, name: str, rejoin_code: str = "") -> str:
        """Start a team, or with its rejoin code return to one. Gives the room's code in its tidy form."""
        code, rejoin_code = tidy_code(code), tidy_code(rejoin_code)
        if not code:
            raise InputError("Give the room's join code, which is on the facilitator's screen.")
        with self._wrong_codes.counted(visitor), self._rows.writing(with_code(code)) as found:
            connection = found.connection
            rows = connection.execute("SELECT * FROM teams WHERE room = ?", (code,)).fetchall()
            names, by_secret = (
                {row["id"]: row["name"] for row in rows},
                {row["rejoin_code"]: row["id"] for row in rows},
            )
            seat = connection.execute(
                "SELECT team FROM seats WHERE workspace = ? AND room = ?", (visitor.workspace, code)
            ).fetchone()
            if seat and seat["team"] is None:
                raise InputError("This browser runs the room. To play as well, use a private window.")
            if rejoin_code:
                if (team := by_secret.get(rejoin_code)) is None:
                    raise WrongCode(
                        "No team in this room has that rejoin code. The facilitator can look it up."
                    )
            elif seat:
                # A second team would be a second try at the same luck.
                if likeness(tidy_name(name, "team")) != likeness(names[team := seat["team"]]):
                    raise InputError(f"This browser already plays in this room, as {quoted(names[team])}.")
            else:
                found.room.check_newcomer(name := tidy_name(name, "team"), list(names.values()))
                while (secret := new_code()) in by_secret:
                    pass
                team = connection.execute(
                    "INSERT INTO teams (room, name, rejoin_code) VALUES (?, ?, ?)", (code, name, secret)
                ).lastrowid
            _sit(connection, visitor.workspace, code, team)
        return code

    def play(self, workspace: str, code: str, played: int, turns: Sequence[Turn]) -> bool:
        """As `Games.play`, within the room's rules. Nothing takes a turn back."""
        with self._rows.writing(with_seat(workspace, code)) as found:
            team = _own_team(found)
            if len(team.game.turns) != played:
                return False
            allowed = found.room.allowed_turns(team.game, turns)
            return append_turns(found.connection, "team_turns", team.id, played, allowed)

    def predict(self, workspace: str, code: str, question_id: int, birds: int) -> None:
        """A team's answer to the question that is before the room. Its first answer stands."""
        if not is_number(birds, PREDICTED_BIRDS, whole=True):
            raise InputError(
                f"The prediction is {quoted(birds)}, but must be a whole number {PREDICTED_BIRDS}."
            )
        with self._rows.writing(with_seat(workspace, code)) as found:
            found.room.check_open()
            team, question = _own_team(found), found.room.question
            if question is None or question.id != question_id or not question.is_open_to(team.game):
                raise InputError("That question has closed.")
            found.connection.execute(
                "INSERT OR IGNORE INTO predictions VALUES (?, ?, ?, ?)",
                (team.id, question.id, team.game.year, int(birds)),
            )

    def results(self, workspace: str, code: str) -> tuple[Room, tuple[Team, ...]]:
        """Every team's game, for anyone with a seat, once the room has ended."""
        with suppress(NoSeat), self._rows.reading(with_seat(workspace, code)) as found:
            if found.room.has_ended:
                return found.room, found.teams()
        raise InputError("A room's results are shown to its teams when its game has ended.")

    def open(self, workspace: str, name: str, setup: AnySetup) -> Desk:
        """A new room. Its luck is drawn here, so that not even the facilitator has seen it."""
        name = tidy_name(name, "room")
        stored = within_entry_limit(as_json(setup.with_new_luck().to_dict()), "The room's scenario")
        with self._rows.database.writing() as connection:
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
        with self._wrong_codes.counted(visitor), self._rows.writing(with_key(key)) as found:
            _sit(found.connection, visitor.workspace, found.room.code, None)
            return found.room.code

    def desk(self, key: str) -> Desk:
        return Desk(self._rows, key)

    def every_desk(self) -> list[Desk]:
        """For the person at the server, who can read the file anyway. No page calls it."""
        with self._rows.database.reading() as connection:
            return [self.desk(key) for (key,) in connection.execute("SELECT key FROM rooms ORDER BY rowid")]
