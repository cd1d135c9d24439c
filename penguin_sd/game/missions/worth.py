"""What a mission's choices are worth: typically, which is shown beside the price, and in hindsight."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from penguin_sd.game.missions.briefing import WARNING, Situation, YearAhead, years_ahead
from penguin_sd.game.missions.mission import SEAL_GUARD, Mission, Option
from penguin_sd.game.missions.play import MissionGame, MissionSetup, Step
from penguin_sd.game.rules import PENGUINS, computed_once, yearly
from penguin_sd.model.declaration import Numbers
from penguin_sd.model.engine import sardine_tonnes
from penguin_sd.model.scenario import Scenario

# --- What each thing typically adds. It comes from futures that no player meets, so it tells nothing of a game's luck.

_SEED, _FUTURES = 0, 480


class Futures(NamedTuple):
    ahead: list[tuple[YearAhead, ...]]
    """Each future's briefings and emergencies."""
    gains: Mapping[Option, Numbers]
    """Future × year: the gain in the last January, as a share, from buying that option in that year alone."""


def futures_of(mission: Mission, seed: int, count: int) -> Futures:
    """The first runs of one seed. They are simulated together, which is far quicker than one run of many seeds."""
    # Seals are scarce in different years in each run, so the guard acts in all, and those years are zeroed below.
    setup = MissionSetup(mission, seed, guards_scarce_seals=True)
    years, world = range(setup.years), setup.scenario_with([()] * setup.years)
    nothing, ahead = yearly(world, count)[PENGUINS][-1], [years_ahead(world, run) for run in range(count)]

    def gains(option: Option, year: int) -> Numbers:
        alone = yearly(setup.scenario_with([[option] * (other == year) for other in years]), count)[PENGUINS]
        shares: Numbers = np.divide(alone[-1] - nothing, nothing, out=np.zeros(count), where=nothing > 0)
        if option.key == SEAL_GUARD:
            shares[[future[year].seals_are_scarce for future in ahead]] = 0
        return shares

    options = mission.rules.options
    return Futures(ahead, {one: np.column_stack([gains(one, year) for year in years]) for one in options})


def typical_gain(mission: Mission, seen: Situation, option: Option) -> float | None:
    """The mean over the futures with the same sign, or the same emergency, that year. None if there is none."""
    level = seen.urgency(option) if option in seen.rules.actions else None
    return _typical_gains(mission).get((option.key, seen.year - mission.world.start_year, level))


@computed_once
def _typical_gains(mission: Mission) -> dict[tuple[str, int, int | None], float]:
    futures = futures_of(mission, _SEED, _FUTURES)
    alike: dict[tuple[str, int, int | None], list[float]] = {}
    for option, gains in futures.gains.items():
        is_action = option in mission.rules.actions
        for years, gained in zip(futures.ahead, gains.tolist(), strict=True):
            for index, (briefing, emergencies, _) in enumerate(years):
                if is_action or any(one.kind == option.answers for one in emergencies):
                    level = briefing.urgency(option) if is_action else None
                    alike.setdefault((option.key, index, level), []).append(gained[index])
    return {case: float(np.mean(gained)) for case, gained in alike.items()}


# --- During play: what the last year's spending bought, and what saving would have bought.


def _final(scenario: Scenario) -> float:
    return float(yearly(scenario)[PENGUINS][-1, 0])


def _final_with(game: MissionGame, step: Step, instead: Iterable[Option]) -> float:
    """The latest count, had one step bought these in place of what it did."""
    bought, index = list(game.bought), step.situation.year - game.setup.start_year
    bought[index] = (*(option for option in bought[index] if option not in step.bought), *instead)
    return _final(game.setup.scenario_with(bought))


@lru_cache(maxsize=256)
def added_by_last_year(game: MissionGame) -> float:
    """The penguins that the last year's purchases have added by this January. Some pay more later."""
    return game.final - _final(game.setup.scenario_with([*game.bought[:-1], ()]))


class Shortfall(NamedTuple):
    """A response that the fund could not pay for, though saving would have."""

    response: Option
    points: int
    since: int
    """Keeping them out of what was spent from this year on would have been enough."""


def shortfall_at(game: MissionGame, turn: int) -> Shortfall | None:
    """The dearest such response, at a turn that is an emergency. The turn may be the pending one."""
    seen = game.steps[turn].situation if turn < len(game.steps) else game.situation
    for response in reversed(seen.offers if seen.emergency else ()):
        short, spent = response.cost - seen.fund, 0
        for step in reversed(game.steps[:turn] if short > 0 else ()):
            if (spent := spent + sum(option.cost for option in step.bought)) >= short:
                return Shortfall(response, short, step.situation.year)
    return None


@lru_cache(maxsize=256)
def lost_for_want_of_points(game: MissionGame) -> tuple[Shortfall, float] | None:
    """The last year's costliest shortfall, and the penguins that its response would have added by this January."""
    missed = [
        (shortfall, _final_with(game, step, [shortfall.response]) - game.final)
        for turn, step in enumerate(game.steps)
        if step.situation.year == game.year - 1 and (shortfall := shortfall_at(game, turn))
    ]
    return max((one for one in missed if round(one[1]) > 0), key=lambda one: one[1], default=None)


# --- Looking back on a finished game, beside the warden: a simple rule that plays it with the same luck.

_MOST_NAMED = 3


def had_the_sardine_stayed(game: MissionGame) -> float | None:
    """What doing nothing leaves if every survey had matched the best. None unless adults live by the sardine."""
    idle = game.scheduled(())
    if not idle["sardine.enabled"]:
        return None
    best = float(sardine_tonnes(idle)[: game.played].max())
    return _final(
        idle.with_values({"sardine.published": False, "sardine.biomass_t": best, "sardine.scale": 1})
    )


def personal_bests(games: Iterable[MissionGame]) -> dict[Mission, MissionGame]:
    """The largest gain in each mission, among finished games whose luck was new to the player."""
    counted = [game for game in games if game.is_over and not game.setup.is_practice]
    return {game.setup.mission: game for game in sorted(counted, key=lambda game: game.gain)}


def stars_of(game: MissionGame, warden: MissionGame) -> tuple[bool, bool, bool]:
    """The goal; the goal with the fishery kept on side; and as many penguins as the warden."""
    return game.goal_met, game.goal_met and not game.lost_the_fishery, game.saved >= max(warden.saved, 1)


@dataclass(frozen=True)
class Decision:
    """An option that the player bought, or passed over where the warden bought it."""

    seen: Situation
    option: Option
    was_taken: bool
    penguins: float
    """What buying it adds to the final count, with every other decision as it was."""

    @property
    def was_warned(self) -> bool:
        return self.seen.emergency is None and self.seen.urgency(self.option) == WARNING


@lru_cache(maxsize=128)
def decisions_of(game: MissionGame) -> tuple[Decision, ...]:
    """The largest effect first."""

    def priced(step: Step, wardens: Step) -> Iterator[Decision]:
        for option in step.bought:
            without = _final_with(game, step, set(step.bought) - {option})
            yield Decision(step.situation, option, True, game.final - without)
        kept = () if step.situation.emergency else step.bought
        for option in wardens.bought:
            if option not in step.bought:
                yield Decision(
                    step.situation, option, False, _final_with(game, step, (*kept, option)) - game.final
                )

    # The same luck asks the same questions, so the two games' steps pair off.
    pairs = zip(game.steps, game.setup.rival().steps, strict=True)
    return tuple(sorted((one for pair in pairs for one in priced(*pair)), key=lambda one: -one.penguins))


def mattered_most(game: MissionGame) -> list[Decision]:
    """Three at most. The largest gain and the largest missed chance are always among them."""
    telling = [decision for decision in decisions_of(game) if round(decision.penguins) > 0]
    leads = [next((one for one in telling if one.was_taken is taken), None) for taken in (True, False)]
    named = list(dict.fromkeys(filter(None, [*leads, *telling])))[:_MOST_NAMED]
    return sorted(named, key=lambda decision: -decision.penguins)
