"""How a room's teams did, once it has ended."""

import threading
from dataclasses import dataclass
from functools import lru_cache

from penguin_sd.errors import InputError
from penguin_sd.game.debrief import Outcome, outcome_of
from penguin_sd.game.gain import is_met
from penguin_sd.game.rooms import Room, Team, played_out
from penguin_sd.game.rules import Game
from penguin_sd.model.results import OUTPUTS
from penguin_sd.words import listed, whole

RANKING_NOTE = "Teams are ranked by their final colony, and a tie by the less catch moved."
PLAYED_OUT_NOTE = "A team that had not finished kept its last choices for the remaining years."
_MOST_WINNERS_NAMED = 3

_ranking = threading.Lock()


@dataclass(frozen=True, eq=False)
class Standing:
    place: int
    """Teams that tie share a place."""
    team: Team
    game: Game
    """The team's game, played out to the last year."""
    outcome: Outcome
    goal_met: bool
    gain: int
    """Over doing nothing with the same luck, between the whole numbers that are shown."""
    skill: float
    """What the same decisions gain on average in other futures."""

    @property
    def effort(self) -> float:
        return sum(self.game.effort_spent)


@dataclass(frozen=True, eq=False)
class Leaderboard:
    room: Room
    standings: tuple[Standing, ...]
    nothing: Outcome

    @property
    def counted(self) -> str:
        """What the goal counts: adults or breeding pairs, as a heading."""
        return OUTPUTS[self.room.setup.goal.measure].label

    @property
    def notes(self) -> list[str]:
        unfinished = any(not standing.team.game.is_over for standing in self.standings)
        return [RANKING_NOTE, PLAYED_OUT_NOTE] if unfinished else [RANKING_NOTE]

    @property
    def sentence(self) -> str:
        """It holds teams' names: escape it for a page."""
        if not self.standings:
            return "No team joined this room."
        winners = [standing.team.name for standing in self.standings if standing.place == 1]
        who = listed(winners) if len(winners) <= _MOST_WINNERS_NAMED else f"{len(winners)} teams"
        met, teams = sum(standing.goal_met for standing in self.standings), len(self.standings)
        return (
            f"{who} {'came first' if len(winners) == 1 else 'shared first place'} with "
            f"{whole(self.standings[0].outcome.final)} {self.counted.lower()} in {self.room.setup.end_year}, "
            f"where doing nothing leaves {whole(self.nothing.final)}. "
            f"The goal was met by {met or 'none'} of {teams} team{'s' * (teams != 1)}."
        )


def leaderboard(room: Room, teams: tuple[Team, ...]) -> Leaderboard:
    if not room.has_ended:
        raise InputError(
            "The results would give away the teams' future, so they wait until the game has ended."
        )
    # Every team asks in the same moment: one works it out, and the others find it kept.
    with _ranking:
        return _ranked(room, teams)


@lru_cache(maxsize=8)
def _ranked(room: Room, teams: tuple[Team, ...]) -> Leaderboard:
    goal = room.setup.goal
    nothing = outcome_of(played_out(Game(room.setup)))
    games = [played_out(team.game) for team in teams]
    outcomes = [outcome_of(game) for game in games]
    # On the figures as they are shown, so that no place rests on a fraction of a bird.
    scores = [(round(outcome.final), -round(outcome.catch_given_up_t)) for outcome in outcomes]
    standings = [
        Standing(
            1 + sum(other > score for other in scores),
            team,
            game,
            outcome,
            is_met(goal, outcome.final, nothing.final),
            round(outcome.final) - round(nothing.final),
            outcome.average - nothing.average,
        )
        for team, game, outcome, score in zip(teams, games, outcomes, scores, strict=True)
    ]
    return Leaderboard(room, tuple(sorted(standings, key=lambda standing: standing.place)), nothing)
