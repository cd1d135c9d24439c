"""A mission under way is its set-up and a list of moves. All else, a pending emergency too, follows from these."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from penguin_sd.errors import InputError
from penguin_sd.game.dealt import Dealt, with_dealt
from penguin_sd.game.gain import GainGoal
from penguin_sd.game.missions.briefing import Briefing, Emergency, YearAhead, years_ahead
from penguin_sd.game.missions.mission import Mission
from penguin_sd.game.missions.options import Option
from penguin_sd.game.missions.situation import Move, Situation
from penguin_sd.game.rules import FORMAT_VERSION, Choices, Played, check_seed, reading_stored, secret_seed
from penguin_sd.model.parameters import HAND_REARING, PARAMETERS
from penguin_sd.model.scenario import Scenario, only_turning_points

MOST_DEALT = 40

Player = Callable[[Situation], Move]
"""A way of playing. It is given what a person is shown, and nothing else."""


@dataclass(frozen=True)
class MissionSetup:
    """What is settled apart from the moves. The luck is the first future of `seed`, which is a secret."""

    mission: Mission
    seed: int = field(default_factory=secret_seed, repr=False)
    dealt: tuple[Dealt, ...] = field(default=(), repr=False)
    is_practice: bool = False
    """The player has met this luck before, so the game counts for no personal best."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", check_seed(self.seed))
        if len(self.dealt) > MOST_DEALT:
            raise InputError(f"{len(self.dealt)} events are dealt, but the limit is {MOST_DEALT}.")
        with_dealt(self.mission.world, self.dealt)

    @cached_property
    def scenario(self) -> Scenario:
        """The mission's world with the events dealt, when nothing is done."""
        return with_dealt(self.mission.world, self.dealt)

    @cached_property
    def ahead(self) -> tuple[YearAhead, ...]:
        """Every year's briefing and emergencies. Only `MissionGame.situation` is for a player's eyes."""
        return _years_ahead(self.scenario, self.seed)

    @property
    def goal(self) -> GainGoal:
        return self.mission.goal

    @property
    def controls(self) -> tuple[str, ...]:
        """The parameters that the actions and responses set."""
        rules = self.mission.rules
        return tuple(dict.fromkeys(option.parameter for option in (*rules.actions, *rules.responses)))

    @property
    def start_year(self) -> int:
        return self.mission.world.start_year

    @property
    def end_year(self) -> int:
        """The year in whose January the final colony is counted."""
        return self.mission.world.end_year

    @property
    def years(self) -> int:
        return self.end_year - self.start_year

    def with_new_luck(self) -> "MissionSetup":
        return replace(self, seed=secret_seed(), is_practice=False)

    def values_of(self, bought: Iterable[Option]) -> dict[str, float]:
        """The parameters that these options set in a year. Chicks taken in add up."""
        values: dict[str, float] = {}
        for option in bought:
            earlier = values.get(HAND_REARING, 0) if option.parameter == HAND_REARING else 0
            values[option.parameter] = min(earlier + option.value, PARAMETERS[option.parameter].valid.high)
        return values

    def scenario_with(self, bought: Sequence[Iterable[Option]], runs: int = 1) -> Scenario:
        """A scenario of as many years as `bought` lists options for, whose first future has this luck."""
        world = self.scenario
        years = range(self.start_year, self.start_year + len(bought) + 1)
        values = [*map(self.values_of, bought), {}]
        schedules = {
            key: only_turning_points(
                {
                    year: made.get(key, world.value_in(key, year))
                    for year, made in zip(years, values, strict=True)
                },
                PARAMETERS[key].default,
            )
            for key in {key for made in values for key in made}
        }
        return world.with_values(
            {"run.years": max(len(bought), 1), "run.runs": runs, "run.seed": self.seed, **schedules}
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON. It holds the seed, so it is not for players' eyes while a room is open."""
        return {
            "format_version": FORMAT_VERSION,
            "mission": self.mission.to_dict(),
            "seed": self.seed,
            "dealt": [asdict(dealt) for dealt in self.dealt],
            "is_practice": self.is_practice,
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "MissionSetup":
        with reading_stored(stored, "set-up"):
            dealt = tuple(Dealt(**event) for event in stored["dealt"])
            return cls(
                Mission.from_dict(stored["mission"]), stored["seed"], dealt, bool(stored["is_practice"])
            )


@lru_cache(maxsize=256)
def _years_ahead(world: Scenario, seed: int) -> tuple[YearAhead, ...]:
    return years_ahead(world.with_values({"run.seed": seed}))


class Step(NamedTuple):
    """A move: what the player knew, and what they bought."""

    situation: Situation
    bought: tuple[Option, ...]


def _january(setup: MissionSetup, year: int, fund: int, goodwill: int) -> Situation:
    world, left = setup.mission.world, setup.end_year - year
    foretold = (spill.year for spill in world["catastrophic_oil.spills"] if world["catastrophic_oil.enabled"])
    wreck_year = next((when for when in foretold if year <= when < setup.end_year), None)
    briefing = setup.ahead[year - setup.start_year].briefing if left else Briefing()
    return Situation(setup.mission.rules, year, left, fund, goodwill, briefing, wreck_year)


def _next_situation(setup: MissionSetup, step: Step) -> Situation:
    """The year's next emergency that has a response, or else the next January."""
    now = step.situation.after_buying(step.bought)
    struck: list[Emergency] = [
        emergency
        for emergency in setup.ahead[now.year - setup.start_year].emergencies
        if now.rules.responses_to(emergency.kind)
    ]
    if waiting := struck[struck.index(now.emergency) + 1 :] if now.emergency else struck:
        return replace(now, emergency=waiting[0])
    return _january(setup, now.year + 1, now.fund + now.income * (now.years_left > 1), now.goodwill)


@dataclass(frozen=True)
class MissionGame(Played):
    """Immutable and always within the rules. `turns` has every move made, in order and as it is stored."""

    setup: MissionSetup
    turns: tuple[Move, ...] = ()
    steps: tuple[Step, ...] = field(init=False, repr=False, compare=False)
    situation: Situation = field(init=False, repr=False, compare=False)
    """What the player faces now. Its `emergency` is the pending one, if any."""

    def __post_init__(self) -> None:
        rules, steps = self.setup.mission.rules, []
        situation = _january(self.setup, self.setup.start_year, rules.fund.start, rules.goodwill.start)
        for move in self.turns:
            if not situation.years_left:
                raise InputError(f"The mission ended in January {situation.year}: no year is left to play.")
            steps.append(Step(situation, situation.bought_by(move)))
            situation = _next_situation(self.setup, steps[-1])
        turns = tuple(step.situation.move(*(option.key for option in step.bought)) for step in steps)
        for name, value in (("turns", turns), ("steps", tuple(steps)), ("situation", situation)):
            object.__setattr__(self, name, value)

    def __hash__(self) -> int:
        return hash((self.setup, tuple(option.key for step in self.steps for option in step.bought)))

    @property
    def played(self) -> int:
        """Whole years. One that an emergency has stopped is not yet played."""
        return self.situation.year - self.setup.start_year

    def play(self, move: Move) -> "MissionGame":
        return MissionGame(self.setup, (*self.turns, move))

    def played_out(self, player: Player = Situation.move) -> "MissionGame":
        """To the end, with this player making the remaining moves. By default they do nothing."""
        turns, situation = list(self.turns), self.situation
        while situation.years_left:
            turns.append(player(situation))
            situation = _next_situation(self.setup, Step(situation, situation.bought_by(turns[-1])))
        return MissionGame(self.setup, tuple(turns))

    @cached_property
    def bought(self) -> tuple[tuple[Option, ...], ...]:
        """The actions and responses of each year played."""
        return tuple(
            tuple(option for step in self.steps if step.situation.year == year for option in step.bought)
            for year in self.years_played
        )

    @cached_property
    def decisions(self) -> tuple[Choices, ...]:
        """The value of each of the set-up's `controls` in each year played."""
        setup = self.setup
        return tuple(
            {key: setup.scenario.value_in(key, year) for key in setup.controls} | setup.values_of(bought)
            for year, bought in zip(self.years_played, self.bought, strict=True)
        )

    @property
    def effort_spent(self) -> tuple[float, ...]:
        """In each year played."""
        return tuple(sum(option.cost for option in bought) for bought in self.bought)

    @property
    def lowest_goodwill(self) -> int:
        return min(
            situation.goodwill for situation in (*(step.situation for step in self.steps), self.situation)
        )

    def scheduled(self, controls: Iterable[str] | None = None, runs: int = 1) -> Scenario:
        """As `Game.scheduled`: the whole years played, as a scenario whose first future is this game."""
        counted = set(self.setup.controls if controls is None else controls)
        return self.setup.scenario_with(
            [[option for option in bought if option.parameter in counted] for bought in self.bought], runs
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON."""
        return {"format_version": FORMAT_VERSION, "setup": self.setup.to_dict(), "turns": list(self.turns)}
