"""A mission under way is its set-up and a list of moves. All else, an emergency and the score too, follows."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self

from penguin_sd.errors import InputError
from penguin_sd.game import rules
from penguin_sd.game.missions.briefing import Briefing, Situation, YearAhead, warden, years_ahead
from penguin_sd.game.missions.mission import PRESSURES, RULES_NOTE, SEAL_GUARD, SPILL, Mission, Option
from penguin_sd.game.rules import Absence, Cells, Choices, Dealt, GainGoal, Game, Setup, Turn
from penguin_sd.model.parameters import ACTIONS, PARAMETERS
from penguin_sd.model.scenario import Scenario, only_turning_points
from penguin_sd.report import EXACT, Column
from penguin_sd.words import listed

Player = Callable[[Situation], Turn]
"""A way of playing. It is given what a person is shown, and nothing else."""


@dataclass(frozen=True)
class MissionSetup(Setup):
    """What is settled apart from the moves. The luck is the first future of `seed`, which is a secret."""

    mission: Mission
    seed: int = field(default_factory=rules.secret_seed, repr=False)
    dealt: tuple[Dealt, ...] = field(default=(), repr=False)
    is_practice: bool = False
    """The player has met this luck before, so the game counts for no personal best."""
    guards_scarce_seals: bool = False
    """The seal guard acts even when seals are scarce, and then costs birds. Games stored in version 2 keep this."""

    absence = Absence(
        "does nothing, even in an emergency, and keeps its fund", "nothing is done", "nothing more was done"
    )
    illustrative_note = RULES_NOTE
    score_heading, score_note = "Goodwill", "Goodwill is the fishery's at its lowest."

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", rules.check_seed(self.seed))
        rules.with_dealt(self.mission.world, self.dealt)

    @cached_property
    def scenario(self) -> Scenario:
        return rules.with_dealt(self.mission.world, self.dealt)

    @cached_property
    def ahead(self) -> tuple[YearAhead, ...]:
        """Every year's briefing and emergencies. Only `MissionGame.situation` is for a player's eyes."""
        return _years_ahead(self.scenario, self.seed)

    @property
    def goal(self) -> GainGoal:
        return self.mission.goal

    @property
    def controls(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(option.parameter for option in self.mission.rules.options))

    @property
    def title(self) -> str:
        return self.mission.title

    @property
    def introduction(self) -> str:
        return self.mission.story

    @property
    def terms(self) -> dict[str, str]:
        goal = f"{self.aim}. The fund and goodwill are illustrative"
        return {"Mission": self.title} | super().terms | {"Goal": goal}

    @property
    def means(self) -> list[tuple[str, Any]]:
        offered, fund, goodwill = self.mission.rules, self.mission.rules.fund, self.mission.rules.goodwill
        closure_costs = listed(list(map(str, goodwill.closure_costs)))
        return [
            ("Mission", self.title),
            ("Fund at the start (points)", fund.start),
            ("Added to the fund each year (points)", fund.yearly),
            *((f"{option.label} (points)", option.cost) for option in offered.options),
            ("Goodwill at the start", goodwill.start),
            ("Goodwill for a closure, with fish plentiful, average and scarce", closure_costs),
            ("Goodwill regained in a year without a closure", goodwill.recovery),
            ("Goodwill below which the fishery objects", goodwill.line),
            ("Points that it then withholds each year", goodwill.levy),
        ]

    def game(self, turns: Iterable[Turn] = ()) -> "MissionGame":
        return MissionGame(self, tuple(turns))

    def rival(self) -> "MissionGame":
        return self.game().played_out(warden)

    def with_new_luck(self) -> Self:
        return replace(self, seed=rules.secret_seed(), is_practice=False, guards_scarce_seals=False)

    def with_dealt(self, events: Iterable[Dealt]) -> Self:
        return replace(self, dealt=(*self.dealt, *events))

    def dealing_note(self, event: str) -> str:
        if event == SPILL and not self.mission.rules.responses_to(SPILL):
            return "This mission has no response to a spill, so it strikes without stopping the year."
        return ""

    def values_of(self, year: int, bought: Iterable[Option]) -> dict[str, float]:
        """The parameters that these options set in a year. Chicks taken in add up."""
        values: dict[str, float] = {}
        for option in bought:
            is_guard = option.key == SEAL_GUARD and not self.guards_scarce_seals
            if is_guard and self.ahead[year - self.start_year].seals_are_scarce:
                continue
            is_counted = option.parameter in ACTIONS and ACTIONS[option.parameter].is_counted
            earlier = values.get(option.parameter, 0) if is_counted else 0
            values[option.parameter] = min(earlier + option.value, PARAMETERS[option.parameter].valid.high)
        return values

    def scenario_with(self, bought: Sequence[Iterable[Option]], runs: int = 1) -> Scenario:
        """A scenario of as many years as `bought` lists options for, whose first future has this luck."""
        years = range(self.start_year, self.start_year + len(bought) + 1)
        chosen = dict(zip(years, [*map(self.values_of, years, bought), {}], strict=True))
        values: dict[str, Any] = {"run.years": max(len(bought), 1), "run.runs": runs, "run.seed": self.seed}
        for key in {key for made in chosen.values() for key in made}:
            by_year = {
                year: made.get(key, self.scenario.value_in(key, year)) for year, made in chosen.items()
            }
            values[key] = only_turning_points(by_year, PARAMETERS[key].default)
        return self.scenario.with_values(values)

    def to_dict(self) -> dict[str, Any]:
        has_harmless_guard = self.mission.rules.has_seal_guard and not self.guards_scarce_seals
        return {
            "format_version": rules.FORMAT_VERSION if has_harmless_guard else rules.MISSIONS_VERSION,
            "mission": self.mission.to_dict(),
            "seed": self.seed,
            "dealt": [asdict(dealt) for dealt in self.dealt],
            "is_practice": self.is_practice,
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "MissionSetup":
        with rules.reading_stored(stored):
            dealt = tuple(Dealt(**event) for event in stored["dealt"])
            mission = Mission.from_dict(stored["mission"])
            has_old_guard = (
                mission.rules.has_seal_guard and stored["format_version"] <= rules.MISSIONS_VERSION
            )
            return cls(mission, stored["seed"], dealt, bool(stored["is_practice"]), has_old_guard)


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
    emergencies = setup.ahead[now.year - setup.start_year].emergencies
    struck = [emergency for emergency in emergencies if now.rules.responses_to(emergency.kind)]
    if waiting := struck[struck.index(now.emergency) + 1 :] if now.emergency else struck:
        return replace(now, emergency=waiting[0])
    return _january(setup, now.year + 1, now.fund + now.income * (now.years_left > 1), now.goodwill)


@dataclass(frozen=True)
class MissionGame(Game):
    """A turn is a `Situation.move`: a year's plan, or a response to an emergency."""

    setup: MissionSetup
    turns: tuple[Turn, ...] = ()
    steps: tuple[Step, ...] = field(init=False, repr=False, compare=False)
    situation: Situation = field(init=False, repr=False, compare=False)
    """What the player faces now. Its `emergency` is the pending one, if any."""

    def __post_init__(self) -> None:
        offered, steps = self.setup.mission.rules, []
        situation = _january(self.setup, self.setup.start_year, offered.fund.start, offered.goodwill.start)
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

    @property
    def struck_by(self) -> str | None:
        return PRESSURES[self.situation.emergency.kind] if self.situation.emergency else None

    def year_of_turn(self, number: int) -> int:
        return self.steps[number].situation.year

    def steps_in(self, year: int) -> list[Step]:
        """The year's plan, and then its responses."""
        return [step for step in self.steps if step.situation.year == year]

    def play(self, move: Turn) -> "MissionGame":
        return MissionGame(self.setup, (*self.turns, move))

    def played_out(self, player: Player = Situation.move) -> "MissionGame":
        """To the end, with this player making the remaining moves. By default they do nothing."""
        turns, situation = list(self.turns), self.situation
        while situation.years_left:
            turns.append(player(situation))
            situation = _next_situation(self.setup, Step(situation, situation.bought_by(turns[-1])))
        return MissionGame(self.setup, tuple(turns))

    def left_alone(self, until: int | None = None) -> "MissionGame":
        rest = self.played_out().turns[len(self.turns) :]
        return self.setup.game((*self.turns, *(one for one in rest if until is None or one["year"] < until)))

    def scores(self) -> Cells:
        return {
            Column("Lowest goodwill (illustrative)", EXACT): self.lowest_goodwill,
            Column("Gain as a share of doing nothing", rules.SIGNED_PERCENT): self.gain,
        }

    def choice_cells(self, index: int) -> Cells:
        (seen, planned), *responses = self.steps_in(self.years_played[index])
        answered = [
            f"{emergency.kind.replace('_', ' ').capitalize()}: {bought[0].label.lower() if bought else 'no response'}"
            for (situation, bought) in responses
            if (emergency := situation.emergency)
        ]
        return {
            Column("Fund in January (points)", EXACT): seen.fund,
            Column("Goodwill in January", EXACT): seen.goodwill,
            **{Column(action.label): "Yes" if action in planned else "No" for action in seen.rules.actions},
            Column("Emergencies", width=40): "; ".join(answered) or "None",
        }

    def choices_made(self, index: int) -> list[str]:
        return [f"to {option.label.lower()}" for option in self.bought[index]]

    @cached_property
    def bought(self) -> tuple[tuple[Option, ...], ...]:
        """The actions and responses of each year played."""
        return tuple(
            tuple(option for step in self.steps_in(year) for option in step.bought)
            for year in self.years_played
        )

    @cached_property
    def decisions(self) -> tuple[Choices, ...]:
        setup = self.setup
        return tuple(
            {key: setup.scenario.value_in(key, year) for key in setup.controls}
            | setup.values_of(year, bought)
            for year, bought in zip(self.years_played, self.bought, strict=True)
        )

    @cached_property
    def effort_spent(self) -> tuple[float, ...]:
        return tuple(sum(option.cost for option in bought) for bought in self.bought)

    @property
    def lowest_goodwill(self) -> int:
        return min([self.situation.goodwill, *(step.situation.goodwill for step in self.steps)])

    @property
    def lost_the_fishery(self) -> bool:
        return self.lowest_goodwill < self.situation.rules.goodwill.line

    def scheduled(self, controls: Iterable[str] | None = None, runs: int = 1) -> Scenario:
        counted = set(self.setup.controls if controls is None else controls)
        return self.setup.scenario_with(
            [[option for option in bought if option.parameter in counted] for bought in self.bought], runs
        )
