"""A workshop room's rules: one set-up and one luck for every team, no going back, and a leaderboard."""

import secrets
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from penguin_sd.errors import InputError
from penguin_sd.game.rules import Choices, Game, GameSetup
from penguin_sd.model.declaration import Range
from penguin_sd.model.validation import is_number, is_text, quoted

MOST_ROOMS = 50
MOST_ROOMS_A_FACILITATOR = 10
MOST_TEAMS = 40
MOST_NAME_LETTERS = 40
CODE_LETTERS = 6
KEY_LETTERS = 24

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
class Room:
    """The set-up holds the secret seed: until the room has ended, no page or file may be given it."""

    code: str
    name: str
    setup: GameSetup
    opened_at: datetime
    held_at: int | None = None
    """Play stops in this year's January."""
    admits_teams: bool = True
    has_ended: bool = False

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
        if len(names) >= MOST_TEAMS:
            raise InputError(f"This room is full: it holds {MOST_TEAMS} teams at most. Join another team.")

    def allowed_turns(self, game: Game, turns: Sequence[Choices]) -> tuple[Choices, ...]:
        """The turns that may be played now. A hold set since the team's page was drawn cuts them short."""
        self.check_open()
        if game.is_over:
            raise InputError("Your team has played every year.")
        if not (years := game.years_open(self.held_at)):
            raise InputError(f"The facilitator is holding every team at {self.held_at}.")
        return tuple(map(self.setup.checked, turns, range(game.year, game.year + years)))


@dataclass(frozen=True)
class Team:
    id: int
    name: str
    game: Game
    rejoin_code: str = field(repr=False)


def years_all_have_played(teams: Iterable[Team]) -> int:
    """A screen that the whole room sees may show this many years, and give away nobody's future."""
    return min((team.game.played for team in teams), default=0)


def played_out(game: Game) -> Game:
    """To the last year with the team's last choices, so that a room that ends early compares like with like."""
    decisions = list(game.decisions)
    for year in range(game.year, game.setup.end_year):
        choices = game.carried(game.standing_choices, game.year, year)
        # A control's cost can rise as the scenario's own value moves away from it.
        affordable = game.setup.effort.allows(game.setup.spent(choices, year))
        reachable = all(value in game.setup.reach(control, year) for control, value in choices.items())
        decisions.append(choices if affordable and reachable else game.setup.resting(year))
    return Game(game.setup, tuple(decisions))
