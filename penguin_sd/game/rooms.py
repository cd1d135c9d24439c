"""A workshop room's rules: its teams and rounds, their predictions, and the leaderboard at its end."""

import secrets
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from penguin_sd.errors import InputError
from penguin_sd.game.rules import Cells, Dealt, Game, Setup, Turn, computed_once
from penguin_sd.model.declaration import Range
from penguin_sd.model.validation import is_number, is_text, quoted
from penguin_sd.words import counted, listed, whole

# --- A facilitator's question about a January to come, the teams' predictions, and how close they came.

MOST_QUESTIONS = 20
PREDICTED_BIRDS = Range(0, 10_000_000)
SUBJECTS = {
    "own": "How many {birds} will your colony have in January {year}?",
    "nothing": "How many {birds} would there be in January {year}, had nobody done anything?",
}


class Stage(StrEnum):
    ASKED = "asked"
    REVEALED = "revealed"
    PUT_AWAY = "put away"


@dataclass(frozen=True, order=True)
class Question:
    id: int
    subject: str
    """One of `SUBJECTS`."""
    year: int
    stage: Stage = Stage.ASKED

    def in_words(self, setup: Setup) -> str:
        return SUBJECTS[self.subject].format(birds=setup.birds, year=self.year)

    def is_open_to(self, game: Game) -> bool:
        """A team that has reached the year knows the answer."""
        return self.stage is Stage.ASKED and game.year < self.year

    def answer_in(self, game: Game) -> int:
        """The game must have reached the question's year."""
        counts = game.counts if self.subject == "own" else game.nothing
        return round(counts[self.year - game.setup.start_year])


class Prediction(NamedTuple):
    question: int
    made_in: int
    """The year that the team had reached."""
    birds: int


class Checked(NamedTuple):
    """A team's prediction beside what happened."""

    team: str
    made_in: int
    predicted: int
    actual: int

    @property
    def miss(self) -> int:
        return self.predicted - self.actual


def checked_predictions(question: Question, teams: Iterable["Team"]) -> list[Checked]:
    """From the furthest too low to the furthest too high. A team that was stopped short is played on."""
    checked = [
        Checked(team.name, made.made_in, made.birds, question.answer_in(team.game.left_alone(question.year)))
        for team in teams
        if (made := team.prediction_for(question))
    ]
    return sorted(checked, key=lambda one: one.miss)


def verdict(checked: Sequence[Checked], birds: str) -> str:
    """Who came closest, and which way the room leaned. It holds teams' names: escape it for a page."""
    if not checked:
        return "No team made a prediction."
    best = min(checked, key=lambda one: abs(one.miss))
    ties = sum(abs(one.miss) == abs(best.miss) for one in checked) - 1
    high, low = sum(one.miss > 0 for one in checked), sum(one.miss < 0 for one in checked)
    level = f", level with {counted(ties, 'others')}" * bool(ties)
    return (
        f"{best.team} came closest{level}: it predicted {counted(best.predicted, birds)}, and the "
        f"answer was {whole(best.actual)}. Of {counted(len(checked), 'predictions')}, {high or 'none'} "
        f"ran too high and {low or 'none'} too low."
    )


# --- The room: one set-up and one luck for every team, holds and timed rounds, and no going back.

MOST_ROOMS = 50
MOST_ROOMS_A_FACILITATOR = 10
MOST_NAME_LETTERS = 40
CODE_LETTERS = 6
KEY_LETTERS = 24
ROUND_MINUTES = Range(0.5, 60)

# Codes are read from across a room, so no letter looks like a digit. With no vowels, none spells a word.
_ALPHABET = "23456789CDFHJKMNPQRTVWXY"
_EMOJI_JOINER = "\u200d"


def new_code(letters: int = CODE_LETTERS) -> str:
    return "".join(secrets.choice(_ALPHABET) for _ in range(letters))


def tidy_code(typed: str) -> str:
    """A code or key as it is stored, whatever case, spaces or dashes it was typed with."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", typed[:200]))).upper()


def grouped(key: str) -> str:
    """A key in fours, to be copied by hand."""
    return "-".join(key[start : start + 4] for start in range(0, len(key), 4))


def tidy_name(typed: str, whose: str) -> str:
    """On one line, and without the invisible marks that could turn a leaderboard's text around."""
    visible = (
        letter
        for letter in unicodedata.normalize("NFC", " ".join(typed.split()))
        if unicodedata.category(letter) not in ("Cc", "Cf", "Cs") or letter == _EMOJI_JOINER
    )
    name = " ".join("".join(visible).split())
    if not likeness(name):
        raise InputError(f"Give the {whose} a name.")
    if not is_text(name, Range(1, MOST_NAME_LETTERS)):
        raise InputError(f"The {whose}'s name has {len(name)} letters, but the limit is {MOST_NAME_LETTERS}.")
    return name


def likeness(name: str) -> str:
    """Equal for names that a reader would take for the same team's."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().replace(_EMOJI_JOINER, "").split())


@dataclass(frozen=True)
class Team:
    id: int
    name: str
    game: Game
    rejoin_code: str = field(repr=False)
    missed: frozenset[int] = frozenset()
    """The numbers of the turns that were played for it when its time ran out, counted from 0."""
    predictions: tuple[Prediction, ...] = ()

    @property
    def years_out_of_time(self) -> list[int]:
        return sorted(set(map(self.game.year_of_turn, self.missed)))

    @property
    def years_decided(self) -> int:
        """The whole years that it played itself."""
        return self.game.played - len(self.years_out_of_time)

    def decided_by(self, year: int) -> str:
        if year in self.years_out_of_time:
            return "Time ran out"
        return "The team" if year < self.game.year else "The game had ended"

    def prediction_for(self, question: Question) -> Prediction | None:
        return next((made for made in self.predictions if made.question == question.id), None)


@dataclass(frozen=True)
class Room:
    """The set-up holds the secret seed and the events dealt: until the end, no page or file may be given it."""

    code: str
    name: str
    setup: Setup
    opened_at: datetime
    held_at: int | None = None
    """Play stops in this year's January."""
    admits_teams: bool = True
    has_ended: bool = False
    round_ends_at: datetime | None = None
    """When a team that has not reached `held_at` is played up to it."""
    dealt: tuple[Dealt, ...] = field(default=(), repr=False)
    questions: tuple[Question, ...] = ()
    """In the order in which they were asked."""

    @property
    def colony(self) -> str:
        return str(self.setup.scenario["colony.name"])

    @property
    def question(self) -> Question | None:
        """The one that is before the room now."""
        return next((asked for asked in self.questions if asked.stage is not Stage.PUT_AWAY), None)

    @property
    def turns_settled(self) -> int:
        """How many turns the teams have played together. A team that joins now starts with as many."""
        return len(self.setup.game().turns)

    def check_open(self) -> None:
        if self.has_ended:
            raise InputError("The facilitator has ended this room's game.")

    def check_hold(self, year: int) -> None:
        years = Range(self.setup.start_year, self.setup.end_year - 1)
        if not is_number(year, years, whole=True):
            raise InputError(f"The hold is at {quoted(year)}, but must be a year {years}.")

    def check_newcomer(self, name: str, names: Sequence[str]) -> None:
        self.check_open()
        if likeness(name) in map(likeness, names):
            raise InputError(
                f"This room already has a team named {quoted(name)}. If it is yours, give its rejoin code; "
                "the facilitator has it too. If not, choose another name."
            )
        if not self.admits_teams:
            raise InputError("The facilitator has closed this room to new teams.")
        if len(names) >= (most := self.setup.teams.high):
            raise InputError(f"This room is full: it holds {most} teams at most. Join another team.")

    def check_start(self, teams: Sequence[Team]) -> None:
        """A game that one team cannot play alone starts once enough have joined."""
        fewest = self.setup.teams.low
        if fewest > max(len(teams), 1) and not any(team.game.turns for team in teams):
            raise InputError(f"This game needs {fewest} teams or more. To play it alone, go to Game.")

    def allowed_turns(self, game: Game, turns: Sequence[Turn]) -> tuple[Turn, ...]:
        """The turns that may be played now. A hold set since the team's page was drawn cuts them short."""
        self.check_open()
        if game.is_over:
            raise InputError("Your team has played every year.")
        if game.pending is not None:
            raise InputError("Your team has chosen, and waits for the others.")
        if not game.may_move(self.held_at):
            raise InputError(f"The facilitator is holding every team at {self.held_at}.")
        return game.after(turns, self.held_at).turns[len(game.turns) :]

    def years_unseen(self, teams: Iterable[Team]) -> range:
        """The Januaries that no team has reached."""
        furthest = max((team.game.year for team in teams), default=self.setup.start_year)
        return range(furthest + 1, self.setup.end_year + 1)

    def end_of_round(self, teams: Sequence[Team], years: int, minutes: float) -> int:
        """The January to which a round leads: this many years beyond the furthest team, or the last."""
        if not is_number(minutes, ROUND_MINUTES):
            raise InputError(f"The round lasts {quoted(minutes)} minutes, but must last {ROUND_MINUTES}.")
        if not is_number(years, lengths := Range(1, self.setup.years), whole=True):
            raise InputError(f"The round covers {quoted(years)} years, but must cover {lengths}.")
        if teams and all(team.game.is_over for team in teams):
            raise InputError("Every team has played every year, so no round is left.")
        return min(self.years_unseen(teams).start - 1 + int(years), self.setup.end_year)

    def check_question(self, subject: str, year: int, teams: Iterable[Team]) -> None:
        if subject not in SUBJECTS:
            raise InputError(f"The question is {quoted(subject)}, but must be one of {', '.join(SUBJECTS)}.")
        if self.question:
            raise InputError("A question is before the room already. Withdraw it, or put it away, first.")
        if len(self.questions) >= MOST_QUESTIONS:
            raise InputError(f"A room can be asked {MOST_QUESTIONS} questions at most.")
        if year not in self.years_unseen(teams):
            raise InputError(f"Ask about a January of the game that no team has reached, not {quoted(year)}.")

    def years_to_deal(self, event: str, teams: Iterable[Team]) -> range:
        """Those in which dealing an event, or taking it back, changes nothing that a team has seen or done."""
        # A January's briefing and count of pairs already tell of that year's fish, but not of its spill.
        first = max(
            (team.game.year + (event != "spill" or team.game.struck_by is not None) for team in teams),
            default=self.setup.start_year,
        )
        return range(first, self.setup.end_year)

    def check_deal(self, dealt: Dealt, teams: Iterable[Team]) -> None:
        if dealt.event == "poor_fish" and not self.setup.has_fish:
            raise InputError("A poor year for fish would do nothing, since this room leaves food out.")
        if dealt.year not in (years := self.years_to_deal(dealt.event, teams)):
            left = f"{years[0]} to {years[-1]} can still change" if years else "no year is left for it"
            raise InputError(f"Not every team could meet a change to {dealt.year} alike: {left}.")


def all_have_reached(year: int, teams: Sequence[Team]) -> bool:
    return bool(teams) and all(team.game.year >= year for team in teams)


# --- How the teams did, once the room has ended.

_MOST_WINNERS_NAMED = 3


@dataclass(frozen=True, eq=False)
class Standing:
    place: int
    """Teams that tie share a place."""
    number: int
    """In the order of joining, from 0."""
    team: Team
    game: Game
    """The team's, played out to the last year."""
    scores: Cells


def standings_of(teams: Sequence[Team]) -> list[Standing]:
    """The winner first."""
    games = [team.game.left_alone() for team in teams]
    standings = [
        Standing(1 + sum(other.merit > game.merit for other in games), number, team, game, game.scores())
        for number, (team, game) in enumerate(zip(teams, games, strict=True))
    ]
    return sorted(standings, key=lambda standing: standing.place)


@dataclass(frozen=True, eq=False)
class Leaderboard:
    room: Room
    standings: Sequence[Standing]
    nothing: Game
    warden: Game | None
    """In a mission: the simple rule's game, with the room's luck."""

    @property
    def references(self) -> dict[str, Game]:
        """What the teams are held against."""
        return {"Doing nothing": self.nothing} | ({"The warden": self.warden} if self.warden else {})

    @property
    def unbeaten(self) -> list[Standing]:
        """The teams that no other beat on birds or catch without losing on the other. The least catch first."""
        merits = {standing.game.merit for standing in self.standings}
        beaten = {
            one for one in merits for other in merits - {one} if other[0] >= one[0] and other[1] >= one[1]
        }
        return [standing for standing in reversed(self.standings) if standing.game.merit not in beaten]

    @property
    def notes(self) -> str:
        setup = self.room.setup
        were_absent = any(standing.team.years_decided < setup.years for standing in self.standings)
        ranking = f"Teams are ranked by their final colony, and a tie by the less {setup.cost_unit.what}."
        return ranking + f" In a year that it did not play, a team {setup.absence.rule}." * were_absent

    @property
    def sentence(self) -> str:
        """It holds teams' names: escape it for a page."""
        if not self.standings:
            return "No team joined this room."
        winners = [standing.team.name for standing in self.standings if standing.place == 1]
        who = listed(winners) if len(winners) <= _MOST_WINNERS_NAMED else f"{len(winners)} teams"
        setup, best = self.room.setup, self.standings[0].game
        met = sum(standing.game.goal_met for standing in self.standings)
        return (
            f"{who} {'came first' if len(winners) == 1 else 'shared first place'} with "
            f"{whole(best.final)} {setup.birds} in {setup.end_year} and {best.cost_in_words}. "
            f"It began with {whole(best.counts[0])}, and doing nothing leaves {whole(self.nothing.final)}. "
            f"{f'{met} of ' + counted(len(self.standings), 'teams') if met else 'No team'} met the goal."
        )


@computed_once
def leaderboard(room: Room, teams: tuple[Team, ...]) -> Leaderboard:
    if not room.has_ended:
        raise InputError("The results would give away the future, so they wait until the game has ended.")
    return Leaderboard(room, standings_of(teams), room.setup.game().left_alone(), room.setup.rival())
