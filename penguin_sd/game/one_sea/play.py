"""A team's game of One sea: its moves, what its catches buy, its colony, and the replays of the debrief."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self

from penguin_sd.errors import InputError
from penguin_sd.game import rules
from penguin_sd.game.one_sea import sea as waters
from penguin_sd.game.one_sea.sea import CATCHES, FIRST_YEAR, HARD, LIGHT, NESTS, TURNS, YEARS, Move, Sea
from penguin_sd.game.rules import PENGUINS, Absence, Cells, Choices, Dealt, GainGoal, Game, Setup, Turn
from penguin_sd.model.declaration import Range
from penguin_sd.model.parameters import ARTIFICIAL_NESTS, HAND_REARING, OILING_CONTROL
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.validation import quoted
from penguin_sd.report import EXACT, PERCENT, Column, Formatted
from penguin_sd.words import counted, listed, percent, whole

ONE_SEA = "One sea"
YOU = "You"
SARDINE = "sardine.biomass_t"

# With the thesis's food, sharks and effects of colony size off, the birds feel the sea through the sardine curve
# alone, and `MOST_HARM` bounds what fishing does. The worth of a nest is fixed, so that its price is fair.
_WORLD = Scenario(
    ONE_SEA,
    "A made-up colony of Robben Island's size in 2023, on a made-up sea.",
    {
        "colony.name": "A made-up colony",
        "colony.initial_adults": 2822,
        "run.start_year": FIRST_YEAR,
        "run.years": YEARS,
        "food.enabled": False,
        "sharks.enabled": False,
        "density.enabled": False,
        "sardine.enabled": True,
        "sardine.published": False,
        SARDINE: waters.USUAL_STOCK_T * waters.FLEETS_ON_THE_COAST,
        "evidence.nest_gain_sd": 0,
    },
)

# --- What a catch earns, and what that buys.

TONNES_A_POINT = 100
USES = {NESTS: "Build nests", waters.PATROLS: "Patrol for oil", waters.CHICKS: "Rear chicks"}
_POINTS_FOR_ALL_NESTS, _POINTS_FOR_FULL_PATROLS, _CHICKS_A_POINT = 400, 40, 2


class Purchase(NamedTuple):
    """What a year's fund bought. Nests and patrols are shares of all that can be had."""

    points: int = 0
    nests: float = 0
    patrols: float = 0
    chicks: int = 0

    def __str__(self) -> str:
        bought = [f"nests for {percent(self.nests, int(self.nests < 0.01))} of your pairs"] * bool(self.nests)
        bought += [f"patrols against {percent(self.patrols)} of small spills"] * bool(self.patrols)
        bought += [f"care for {counted(self.chicks, 'chicks')}"] * bool(self.chicks)
        return listed(bought) or "nothing"


def purchase(landed_t: float, use: str | None, housed: float) -> Purchase:
    """Points that nests or patrols cannot take go to rearing chicks. `housed` is the share that has nests."""
    points = round(landed_t / TONNES_A_POINT)
    on_nests = min(points, round((1 - housed) * _POINTS_FOR_ALL_NESTS)) * (use == NESTS)
    on_patrols = min(points, _POINTS_FOR_FULL_PATROLS) * (use == waters.PATROLS)
    chicks = (points - on_nests - on_patrols) * _CHICKS_A_POINT
    return Purchase(points, on_nests / _POINTS_FOR_ALL_NESTS, on_patrols / _POINTS_FOR_FULL_PATROLS, chicks)


def cap_in_words(tonnes: int) -> str:
    return {0: "a closed fishery", HARD: "no cap"}.get(tonnes, f"a cap of {whole(tonnes)} t")


# --- A move as it is stored: {"catch": 1500, "use": "nests"}, {"vote": 3000}, or {} for taking no part.


def as_turn(move: Move) -> Turn:
    if move.tonnes is None:
        return {}
    return {"catch": move.tonnes, "use": move.use} if move.use else {"vote": move.tonnes}


def _as_move(number: int, turn: Turn, may_be_absent: bool = False) -> Move:
    if number >= len(TURNS):
        raise InputError(f"The game ended in January {FIRST_YEAR + YEARS}: no year is left to play.")
    year, is_vote = TURNS[number]
    allowed = [Move(tonnes, use) for tonnes in CATCHES for use in ([None] if is_vote else USES)]
    for move in [*allowed, *[Move()] * (is_vote or may_be_absent)]:
        if as_turn(move) == turn:
            return move
    form = "a vote" if is_vote else f"a use ({listed(list(USES), 'or')}) and a catch"
    tonnes = listed(list(map(str, CATCHES)), "or")
    raise InputError(f"The move in {year} is {quoted(turn)}, but must be {form} of {tonnes} tonnes.")


# --- The set-up and a team's game.


@dataclass(frozen=True)
class SeaSetup(Setup):
    """In a room it also holds the turns that have been settled. A lone player's follow from their own."""

    is_solo: bool = False
    seed: int = field(default_factory=rules.secret_seed, repr=False)
    dealt: tuple[Dealt, ...] = field(default=(), repr=False)
    settled: tuple[waters.Moves, ...] = field(default=(), repr=False)

    title = ONE_SEA
    introduction = (
        "Each team has a penguin colony and its town's fishing fleet. What your fleet lands pays for your "
        "colony. But every fleet fishes one stock of sardine, and every colony's adults live on it. "
        f"The largest colony in {FIRST_YEAR + YEARS} wins."
    )
    goal = GainGoal(0, PENGUINS)
    """There is no pass mark: the largest colony wins."""
    controls = SARDINE, ARTIFICIAL_NESTS, OILING_CONTROL, HAND_REARING
    absence = Absence(
        "repeats its last choice, if it has made one",
        "your last vote is repeated",
        "your last vote was repeated",
    )
    illustrative_note = (
        "The stock, the prices and the fund are illustrative: no real fleet pays for a colony. "
        "The link from sardine to adult survival is the one estimated at Robben Island (Robinson 2012)."
    )
    score_note = "The colonies met the same luck, so only the teams' choices set them apart."
    has_fish = True
    teams = Range(2, 30)
    pauses = (FIRST_YEAR, *waters.COUNCIL_YEARS)

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", rules.check_seed(self.seed))
        rules.with_dealt(_WORLD, self.dealt)

    @cached_property
    def scenario(self) -> Scenario:
        """A poor year for fish is dealt to the sea instead."""
        return rules.with_dealt(_WORLD, [dealt for dealt in self.dealt if dealt.event != "poor_fish"])

    @cached_property
    def sea(self) -> Sea:
        poor_years = tuple(dealt.year for dealt in self.dealt if dealt.event == "poor_fish")
        return Sea(waters.nature_of(self.seed, poor_years), self.settled)

    @property
    def aim(self) -> str:
        return f"the most penguins in {self.end_year}"

    @property
    def terms(self) -> dict[str, str]:
        time = f"about 40 minutes, for {self.teams.low} teams or more"
        council = "votes on a cap every three years. The stock, prices and fund are illustrative"
        return {"Game": ONE_SEA, "Time": time, "Council": council}

    @property
    def means(self) -> list[tuple[str, Any]]:
        return [
            ("Usual stock for each fleet (tonnes)", Formatted(waters.USUAL_STOCK_T, EXACT)),
            ("Error of a survey (one standard deviation)", Formatted(waters.SURVEY_ERROR, PERCENT)),
            ("Most of adult survival that fishing can take", Formatted(waters.MOST_HARM, PERCENT)),
            ("Councils", listed(list(map(str, waters.COUNCIL_YEARS)))),
            ("Tonnes landed for a point", TONNES_A_POINT),
            ("A nest for every pair, for good (points)", _POINTS_FOR_ALL_NESTS),
            ("Full patrols for a year (points)", _POINTS_FOR_FULL_PATROLS),
            ("Chicks taken in for a point", _CHICKS_A_POINT),
        ]

    def game(self, turns: Iterable[Turn] = ()) -> "SeaGame":
        """A team that joins late has taken no part in the turns settled before."""
        sea, known = self.sea, len(self.settled)
        moves = [_as_move(number, turn, number < known) for number, turn in enumerate(turns)]
        if self.is_solo:
            rivals = waters.rivals_of(self.seed).items()
            for move in moves:
                others = [(name, waters.scripted_move(script, sea, name)) for name, script in rivals]
                sea = sea.after(((YOU, move), *others))
        elif len(moves) > known + 1:
            raise InputError("A team cannot play on before the room has settled its last turn.")
        return SeaGame(self, (*moves, *[Move()] * (known - len(moves))), sea)

    def with_new_luck(self) -> Self:
        return replace(self, seed=rules.secret_seed())

    def with_dealt(self, events: Iterable[Dealt]) -> Self:
        return replace(self, dealt=(*self.dealt, *events))

    def with_settled(self, settled: rules.Settled) -> Self:
        moves = (
            tuple((name, _as_move(number, turn)) for name, turn in turns)
            for number, turns in enumerate(settled)
        )
        return replace(self, settled=tuple(moves))

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": rules.FORMAT_VERSION,
            "one_sea": {"is_solo": self.is_solo},
            "seed": self.seed,
            "dealt": [asdict(dealt) for dealt in self.dealt],
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "SeaSetup":
        with rules.reading_stored(stored):
            dealt = tuple(Dealt(**event) for event in stored["dealt"])
            return cls(bool(stored["one_sea"]["is_solo"]), stored["seed"], dealt)


class Year(NamedTuple):
    """A year that a team has played."""

    season: waters.Season
    move: Move
    landed_t: float
    bought: Purchase
    housed: float
    """The share of pairs that had a nest box in this year."""

    @property
    def broke_the_cap(self) -> bool:
        return (self.move.tonnes or 0) > self.season.cap


@dataclass(frozen=True)
class SeaGame(Game):
    """One team's part. It has a move for each turn that the sea has settled, and perhaps one that waits."""

    setup: SeaSetup
    moves: tuple[Move, ...]
    sea: Sea

    @cached_property
    def turns(self) -> tuple[Turn, ...]:
        return tuple(map(as_turn, self.moves))

    @property
    def played(self) -> int:
        return len(self.sea.seasons)

    @property
    def pending(self) -> Turn | None:
        return as_turn(self.moves[-1]) if len(self.moves) > len(self.sea.settled) else None

    def year_of_turn(self, number: int) -> int:
        return TURNS[number][0]

    def years_open(self, held_at: int | None = None) -> int:
        return min(super().years_open(held_at), int(self.pending is None))

    def play(self, move: Move) -> "SeaGame":
        return self.setup.game((*self.turns, as_turn(move)))

    def moves_by_year(self, *, votes: bool) -> dict[int, Move]:
        """The settled catches, or the settled votes."""
        settled = zip(TURNS, self.moves[: len(self.sea.settled)], strict=False)
        return {year: move for (year, is_vote), move in settled if is_vote == votes}

    @property
    def repeated_move(self) -> Move:
        """The last of its kind. Without one, a team casts no vote, and fishes lightly or as the cap allows."""
        last = next(reversed(self.moves_by_year(votes=self.sea.is_voting).values()), Move())
        return Move(min(LIGHT, self.sea.cap), NESTS) if last == Move() and not self.sea.is_voting else last

    def absence_at(self, number: int) -> Absence:
        """It names what is played, since a team may have no choice of its own to repeat."""
        move = self.moves[number] if number < len(self.moves) else self.repeated_move
        if move.tonnes is None:
            warning = notice = "you cast no vote"
        elif move.use is None:
            return self.setup.absence
        elif move.tonnes:
            warning, notice = (f"you {verb} for {whole(move.tonnes)} t" for verb in ("fish", "fished"))
        else:
            warning, notice = "you stay in port", "you stayed in port"
        return self.setup.absence._replace(warning=warning, notice=notice)

    def left_alone(self, until: int | None = None) -> "SeaGame":
        """In a room that is one turn, after which the team waits for the others."""
        game = self
        while game.may_move(until):
            game = game.play(game.repeated_move)
        return game

    @cached_property
    def history(self) -> tuple[Year, ...]:
        housed, years = 0.0, []
        for season, move in zip(self.sea.seasons, self.moves_by_year(votes=False).values(), strict=True):
            landed = (move.tonnes or 0) * season.filled
            bought = purchase(landed, move.use, housed)
            housed = round(housed + bought.nests, 9)
            years.append(Year(season, move, landed, bought, housed))
        return tuple(years)

    @property
    def housed(self) -> float:
        return self.history[-1].housed if self.history else 0

    @property
    def landed_t(self) -> float:
        return sum(year.landed_t for year in self.history)

    @property
    def years_over_the_cap(self) -> list[int]:
        return [year.season.year for year in self.history if year.broke_the_cap]

    @cached_property
    def decisions(self) -> tuple[Choices, ...]:
        return tuple(
            {
                SARDINE: year.season.stock_t * waters.FLEETS_ON_THE_COAST,
                ARTIFICIAL_NESTS: year.housed,
                OILING_CONTROL: year.bought.patrols,
                HAND_REARING: year.bought.chicks,
            }
            for year in self.history
        )

    @cached_property
    def effort_spent(self) -> tuple[float, ...]:
        return tuple(year.bought.points for year in self.history)

    def scheduled(self, controls: Iterable[str] | None = None, runs: int = 1) -> Scenario:
        """Where the sardine are not among the controls, nobody fishes."""
        unfished = tuple(season.natural_t * waters.FLEETS_ON_THE_COAST for season in self.sea.seasons)
        values = {SARDINE: unfished} | {
            key: tuple(made[key] for made in self.decisions)
            for key in (self.setup.controls if controls is None else controls)
        }
        return _scheduled(self.setup.scenario, self.setup.seed, runs, tuple(values.items()))

    def scores(self) -> Cells:
        return {
            Column("Landed (tonnes)", EXACT): self.landed_t,
            Column("Years over the cap", EXACT): len(self.years_over_the_cap),
        }

    def choice_cells(self, index: int) -> Cells:
        year = self.history[index]
        vote = self.moves_by_year(votes=True).get(year.season.year, Move()).tonnes
        return {
            Column("Voted for", width=18): None if vote is None else cap_in_words(vote),
            Column("Set out for (tonnes)", EXACT): year.move.tonnes,
            Column("Over the cap"): "Yes" if year.broke_the_cap else "No",
            Column("Landed (tonnes)", EXACT): year.landed_t,
            Column("Fund (points)", EXACT): year.bought.points,
            Column("Nest boxes (share of pairs)", PERCENT): year.housed,
            Column("Oil patrols", PERCENT): year.bought.patrols,
            Column("Chicks taken in", EXACT): year.bought.chicks,
        }

    def choices_made(self, index: int) -> list[str]:
        tonnes, use = self.history[index].move
        return [f"to fish for {whole(tonnes)} t", f"to {USES[use].lower()}"] if tonnes and use else []


@lru_cache(maxsize=512)
def _scheduled(
    world: Scenario, seed: int, runs: int, values: tuple[tuple[str, tuple[float, ...]], ...]
) -> Scenario:
    """Kept, since a team's game is made anew at each move, and its colony changes only when a year is settled."""
    schedules = {key: dict(enumerate(by_year, FIRST_YEAR)) for key, by_year in values if any(by_year)}
    years = max(len(values[0][1]), 1)
    return world.with_values({"run.years": years, "run.runs": runs, "run.seed": seed, **schedules})


# --- The same luck and the same uses of the fund, with other catches.

KEPT_THE_CAP, FISHED_HARD, HELD_BACK = REPLAYS = "All kept the cap", "All fished hard", "All held back"


def replayed(games: Sequence[SeaGame], replay: str) -> list[SeaGame]:
    """The games of one sea, had every fleet caught as in one of the `REPLAYS`."""
    sea = games[0].sea

    def changed(number: int, move: Move) -> Move:
        year, is_vote = TURNS[number]
        if is_vote or move.tonnes is None:
            return move
        tonnes = {KEPT_THE_CAP: min(move.tonnes, sea.cap_in(year)), FISHED_HARD: HARD, HELD_BACK: LIGHT}
        return Move(tonnes[replay], move.use)

    settled = (
        tuple((name, changed(number, move)) for name, move in moves)
        for number, moves in enumerate(sea.settled)
    )
    other = Sea(sea.nature, tuple(settled))
    return [
        replace(game, moves=tuple(map(changed, range(len(TURNS)), game.moves)), sea=other) for game in games
    ]


def cost_of_fishing(game: SeaGame) -> float:
    """The share that all the fleets' fishing took off the colony's yearly growth, with its own spending unchanged."""
    unfished = game.scheduled(key for key in game.setup.controls if key != SARDINE)
    return float(1 - (game.final / rules.first_future(unfished)[PENGUINS][-1]) ** (1 / game.played))


def cost_of_nature(game: SeaGame) -> float:
    """The share of the final colony that the sardine's own swings took, against a stock that stays as usual."""
    steady = game.scheduled(()).with_values({SARDINE: _WORLD[SARDINE]})
    return 1 - game.nothing[-1] / rules.first_future(steady)[PENGUINS][-1]
