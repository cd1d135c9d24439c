"""What the holder of a room's key can see and do."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from penguin_sd.errors import InputError
from penguin_sd.game.dealt import Dealt
from penguin_sd.game.missions.play import MOST_DEALT
from penguin_sd.game.predictions import MOST_QUESTIONS, SUBJECTS, Stage
from penguin_sd.game.rooms import Room, Team, all_have_reached
from penguin_sd.model.validation import quoted
from penguin_sd.store.database import now
from penguin_sd.store.room_rows import Found, RoomRows, with_key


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
            found.update(held_at=year)
            found.stop_the_clock()

    def start_round(self, years: int, minutes: float) -> None:
        """Give every team these minutes to reach the January that lies `years` beyond the furthest team."""
        with self._open_room() as found:
            found.update(held_at=found.room.end_of_round(found.teams(), years, minutes))
            self._set_the_clock(found, self.rows.clock() + timedelta(minutes=minutes))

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
            if len(found.room.dealt) >= MOST_DEALT:
                raise InputError(f"A room can be dealt {MOST_DEALT} events at most.")
            self._change_the_world(found, "INSERT INTO dealt VALUES (?, ?, ?)", dealt)

    def take_back(self, dealt: Dealt) -> None:
        with self._open_room() as found:
            found.room.check_deal(dealt, found.teams())
            self._change_the_world(found, "DELETE FROM dealt WHERE (room, year, event) = (?, ?, ?)", dealt)

    def ask(self, subject: str, year: int) -> None:
        """Ask every team to predict one of `SUBJECTS`, for a January that none has reached."""
        with self._open_room() as found:
            room = found.room
            if subject not in SUBJECTS:
                raise InputError(
                    f"The question is {quoted(subject)}, but must be one of {', '.join(SUBJECTS)}."
                )
            if room.question:
                raise InputError("A question is before the room already. Withdraw it, or put it away, first.")
            if len(room.questions) >= MOST_QUESTIONS:
                raise InputError(f"A room can be asked {MOST_QUESTIONS} questions at most.")
            if year not in room.years_unseen(found.teams()):
                raise InputError(
                    f"The question is about {quoted(year)}, but must be about a January of the game "
                    "that no team has reached."
                )
            found.connection.execute(
                "INSERT INTO questions (room, subject, year, stage) VALUES (?, ?, ?, ?)",
                (room.code, subject, int(year), Stage.ASKED),
            )

    def reveal(self) -> None:
        """Show the predictions beside what happened, once that is no team's future."""
        with self._open_room() as found:
            if (question := found.room.question) is None:
                raise InputError("No question is before the room.")
            if not all_have_reached(question.year, found.teams()):
                raise InputError(f"The answer waits until every team has reached January {question.year}.")
            found.connection.execute(
                "UPDATE questions SET stage = ? WHERE id = ?", (Stage.REVEALED, question.id)
            )

    def put_away(self) -> None:
        """Clear the question. A revealed one is kept for the results, and any other goes with its predictions."""
        with self._open_room() as found:
            which = "WHERE room = ? AND stage = ?"
            found.connection.execute(f"DELETE FROM questions {which}", (found.room.code, Stage.ASKED))
            found.connection.execute(
                f"UPDATE questions SET stage = ? {which}", (Stage.PUT_AWAY, found.room.code, Stage.REVEALED)
            )

    def admit_teams(self, admits: bool) -> None:
        with self._open_room() as found:
            found.update(admits_teams=admits)

    def remove_team(self, team_id: int) -> None:
        with self._open_room() as found:
            found.connection.execute(
                "DELETE FROM teams WHERE id = ? AND room = ?", (team_id, found.room.code)
            )

    def end(self) -> None:
        """For good, since it reveals the luck."""
        with self.rows.writing(with_key(self.key)) as found:
            found.update(ended_at=found.row["ended_at"] or now())
            found.stop_the_clock()

    def delete(self) -> None:
        with self.rows.writing(with_key(self.key)) as found:
            found.connection.execute("DELETE FROM rooms WHERE code = ?", (found.room.code,))

    def _set_the_clock(self, found: Found, ends_at: datetime) -> None:
        found.update(round_set_at=self.rows.clock().isoformat(), round_ends_at=ends_at.isoformat())

    def _change_the_world(self, found: Found, statement: str, dealt: Dealt) -> None:
        found.connection.execute(statement, (found.room.code, dealt.year, dealt.event))
        # A world that the model refuses, or in which a game would not replay, raises here and is not stored.
        self.rows.found(found.connection, with_key(self.key)).teams()

    @contextmanager
    def _open_room(self) -> Iterator[Found]:
        with self.rows.writing(with_key(self.key)) as found:
            found.room.check_open()
            yield found
