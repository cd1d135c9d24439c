"""A facilitator's question about a January to come, the teams' predictions, and how close they came."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from penguin_sd.game.gain import birds_in
from penguin_sd.game.saved import AnyGame
from penguin_sd.game.story import counts_doing_nothing, story_of
from penguin_sd.model.declaration import Range
from penguin_sd.words import counted, whole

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

    def in_words(self, measure: str) -> str:
        return SUBJECTS[self.subject].format(birds=birds_in(measure), year=self.year)

    def is_open_to(self, game: AnyGame) -> bool:
        """A team that has reached the year knows the answer."""
        return self.stage is Stage.ASKED and game.year < self.year

    def answer_in(self, game: AnyGame) -> int:
        """The game must have reached the question's year."""
        own = self.subject == "own"
        counts = story_of(game).counts(game.setup.goal.measure) if own else counts_doing_nothing(game)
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


def verdict(checked: Sequence[Checked], measure: str) -> str:
    """Who came closest, and which way the room leaned. It holds teams' names: escape it for a page."""
    if not checked:
        return "No team made a prediction."
    best = min(checked, key=lambda one: abs(one.miss))
    ties = sum(abs(one.miss) == abs(best.miss) for one in checked) - 1
    high, low = sum(one.miss > 0 for one in checked), sum(one.miss < 0 for one in checked)
    level = f", level with {counted(ties, 'others')}" * bool(ties)
    return (
        f"{best.team} came closest{level}: it predicted {counted(best.predicted, birds_in(measure))}, and the "
        f"answer was {whole(best.actual)}. Of {counted(len(checked), 'predictions')}, {high or 'none'} "
        f"ran too high and {low or 'none'} too low."
    )
