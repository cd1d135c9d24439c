"""The sea that all teams share: its sardine, the catches, the council's caps, and scripted teams to fish it.

Every number here is illustrative, and part of a stored game's format: a change needs a new version.
Tonnes are those of one fleet's part of the sea, so the stock grows with the room.
"""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from statistics import NormalDist, fmean
from typing import NamedTuple

import numpy as np

from penguin_sd.game.rules import POOR_SHARE
from penguin_sd.sardine import PEAK_SARDINE_T, survival_at

FIRST_YEAR, YEARS = 2031, 10
COUNCIL_YEARS = (2033, 2036, 2039)
CATCHES = {0: "None", 1500: "Light", 3000: "Medium", 5000: "Heavy", 8000: "Hard"}
"""The tonnes that a fleet can set out for. A cap is one of them too, and the largest is no cap."""
_, LIGHT, MEDIUM, HEAVY, HARD = CATCHES
NESTS, PATROLS, CHICKS = "nests", "patrols", "chicks"
"""What a catch's earnings can be spent on."""

FLEETS_ON_THE_COAST = 10
"""The sardine curve reads the whole west coast's stock, which is this many times a fleet's part."""
USUAL_STOCK_T = 50_000
MOST_HARM = 0.032
"""The share of adult survival that fishing can take in a year. It costs just under 3% of the colony's growth, which
is the upper end of what Robinson et al. (2015) project for fishing against none."""
SURVEY_ERROR = 0.08

_SWING, _AUTOCORRELATION = 0.05, 0.5
_FAILURE_YEARS, _FAILURE_DEPTHS = range(FIRST_YEAR + 3, FIRST_YEAR + 8), (0.5, 0.62)
_REGROWTH, _SPAWN_FROM_BEYOND = 0.85, 0.03
_FULL_NETS_T = 8500
"""With fewer tonnes than this in reach, every catch shrinks in proportion."""

# --- What the sardine do by themselves, and how much of them the fleets can reach.


class Nature(NamedTuple):
    """A game's luck at sea. The series start in the year before the first, which has a survey too."""

    stocks_t: tuple[float, ...]
    """In each November, had nobody fished."""
    survey_errors: tuple[float, ...]
    failure_year: int
    """The sardine move away in this year, and are halfway back in the next."""


@lru_cache(maxsize=256)
def nature_of(seed: int, poor_years: tuple[int, ...] = ()) -> Nature:
    # Python promises that `random()` alone gives the same numbers in every release.
    draw, normal = random.Random(seed).random, NormalDist().inv_cdf
    failure_year = _FAILURE_YEARS[int(draw() * len(_FAILURE_YEARS))]
    depth = float(np.interp(draw(), (0, 1), _FAILURE_DEPTHS))
    swing, stocks, errors = 0.0, [], []
    for year in range(FIRST_YEAR - 1, FIRST_YEAR + YEARS):
        swing = _AUTOCORRELATION * swing + _SWING * normal(draw())
        left = {failure_year: depth, failure_year + 1: math.sqrt(depth)}.get(year, 1)
        stocks.append(USUAL_STOCK_T * math.exp(swing) * left * (POOR_SHARE if year in poor_years else 1))
        errors.append(math.exp(SURVEY_ERROR * normal(draw())))
    return Nature(tuple(stocks), tuple(errors), failure_year)


_STOCKS_T = np.linspace(0, PEAK_SARDINE_T / FLEETS_ON_THE_COAST, 2001)
_SURVIVALS = survival_at(_STOCKS_T * FLEETS_ON_THE_COAST)


@lru_cache(maxsize=4096)
def beyond_reach_t(natural_t: float) -> float:
    """The sardine that no fleet can catch. They are as many as keep fishing's harm within `MOST_HARM`."""
    least_survival = survival_at(natural_t * FLEETS_ON_THE_COAST) * (1 - MOST_HARM)
    return float(np.interp(least_survival, _SURVIVALS, _STOCKS_T))


# --- The turns that have been settled, and the years and councils that follow from them.

TURNS = tuple(
    (year, is_vote)
    for year in range(FIRST_YEAR, FIRST_YEAR + YEARS)
    for is_vote in ((True, False) if year in COUNCIL_YEARS else (False,))
)
"""Each turn's year, and whether it is a council's vote and not a catch."""


class Move(NamedTuple):
    """A catch and the use of its earnings, or a vote for a cap. A team that took no part has no tonnes."""

    tonnes: int | None = None
    use: str | None = None


Moves = tuple[tuple[str, Move], ...]
"""One turn of every team that was there, by name."""


class Council(NamedTuple):
    year: int
    votes: tuple[tuple[str, int], ...]
    cap: int


class Season(NamedTuple):
    """A year at sea. Until the game ends, players see neither stock, nor any one fleet's catch."""

    year: int
    cap: int
    catches: tuple[tuple[str, int], ...]
    """What each fleet set out for."""
    filled: float
    """The share of it that every fleet landed."""
    natural_t: float
    stock_t: float
    survey_t: float

    @property
    def mean_catch_t(self) -> float:
        return fmean(tonnes for _, tonnes in self.catches)

    @property
    def landed_t(self) -> float:
        """By all the fleets together."""
        return self.filled * sum(tonnes for _, tonnes in self.catches)

    @property
    def over_the_cap(self) -> list[str]:
        return [name for name, tonnes in self.catches if tonnes > self.cap]


def cap_chosen(votes: Sequence[int], before: int) -> int:
    """The strictest cap such that more than half voted for it or for a stricter one."""
    return sorted(votes)[len(votes) // 2] if votes else before


@dataclass(frozen=True)
class Sea:
    nature: Nature
    settled: tuple[Moves, ...] = ()

    def _taking_part(self, *, in_votes: bool) -> list[tuple[int, tuple[tuple[str, int], ...]]]:
        return [
            (year, tuple((name, move.tonnes) for name, move in moves if move.tonnes is not None))
            for (year, is_vote), moves in zip(TURNS, self.settled, strict=False)
            if is_vote == in_votes
        ]

    @cached_property
    def councils(self) -> tuple[Council, ...]:
        cap, councils = HARD, []
        for year, votes in self._taking_part(in_votes=True):
            cap = cap_chosen([tonnes for _, tonnes in votes], cap)
            councils.append(Council(year, votes, cap))
        return tuple(councils)

    def cap_in(self, year: int) -> int:
        return next((council.cap for council in reversed(self.councils) if council.year <= year), HARD)

    @cached_property
    def seasons(self) -> tuple[Season, ...]:
        left, seasons = 1.0, []  # The share that fishing has left of the sardine in reach.
        for index, (year, catches) in enumerate(self._taking_part(in_votes=False), 1):
            natural = self.nature.stocks_t[index]
            beyond = beyond_reach_t(natural)
            in_reach = left * (natural - beyond)
            left *= 1 - fmean(tonnes for _, tonnes in catches) / max(in_reach, _FULL_NETS_T)
            stock = beyond + left * (natural - beyond)
            filled, survey = min(in_reach / _FULL_NETS_T, 1), stock * self.nature.survey_errors[index]
            seasons.append(Season(year, self.cap_in(year), catches, filled, natural, stock, survey))
            left += _REGROWTH * (left + _SPAWN_FROM_BEYOND) * (1 - left)
        return tuple(seasons)

    @property
    def year(self) -> int:
        return FIRST_YEAR + len(self.seasons)

    @property
    def cap(self) -> int:
        return self.cap_in(self.year)

    @property
    def is_voting(self) -> bool:
        return len(self.settled) < len(TURNS) and TURNS[len(self.settled)][1]

    @property
    def surveys_t(self) -> list[float]:
        """Each November's, from the year before the first."""
        first = self.nature.stocks_t[0] * self.nature.survey_errors[0]
        return [first, *(season.survey_t for season in self.seasons)]

    @property
    def survey_share(self) -> float:
        """The latest survey, as a share of the usual stock."""
        return self.surveys_t[-1] / USUAL_STOCK_T

    @property
    def found_out(self) -> list[str]:
        """Who broke the cap in the year before last. The landings take a year to check."""
        return self.seasons[-2].over_the_cap if len(self.seasons) > 1 else []

    def after(self, moves: Moves) -> "Sea":
        return replace(self, settled=(*self.settled, moves))

    def moves_of(self, name: str) -> tuple[Move, ...]:
        return tuple(dict(moves).get(name, Move()) for moves in self.settled)


# --- Scripted teams. Each reads only what a person is shown, and gives the tonnes of its vote or of its catch.

Script = Callable[[Sea, str], int]
LAST_YEAR_FOR_NESTS = FIRST_YEAR + 4


def holds_back(_sea: Sea, _name: str) -> int:
    return LIGHT


def watches_the_survey(sea: Sea, _name: str) -> int:
    share = sea.survey_share
    wanted = HEAVY if share > 0.9 else MEDIUM if share > 0.75 else LIGHT if share > 0.6 else 0
    return wanted if sea.is_voting else min(wanted, sea.cap)


def follows_the_room(sea: Sea, name: str) -> int:
    if sea.is_voting or not sea.seasons:
        return MEDIUM
    wanted = min(CATCHES, key=lambda tonnes: abs(tonnes - sea.seasons[-1].mean_catch_t))
    return max(wanted, MEDIUM) if set(sea.found_out) - {name} else min(wanted, sea.cap)


def cheats(sea: Sea, name: str) -> int:
    if sea.is_voting:
        return LIGHT
    return sea.cap if name in sea.found_out else HEAVY if sea.cap < HEAVY else HARD


RIVALS: dict[Script, str] = {
    holds_back: "always held back",
    watches_the_survey: "fished by the survey and kept the cap",
    follows_the_room: "did as the others did",
    cheats: "voted for a strict cap and broke it unless just found out",
}
"""A lone player's neighbours, each with its rule in words."""
_RIVAL_NAMES = ("Gannet Rock", "Kelp Bay", "Misty Point", "Tern Reef")


def rivals_of(seed: int) -> dict[str, Script]:
    """Which town follows which rule is part of the luck."""
    draw = random.Random(f"rivals {seed}").random
    return dict(zip(_RIVAL_NAMES, sorted(RIVALS, key=lambda _: draw()), strict=True))


def scripted_move(script: Script, sea: Sea, name: str) -> Move:
    use = None if sea.is_voting else NESTS if sea.year <= LAST_YEAR_FOR_NESTS else CHICKS
    return Move(script(sea, name), use)
