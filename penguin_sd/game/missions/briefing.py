"""What a mission's player knows: each year's briefing and emergencies, the fund and goodwill; and the warden."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from statistics import NormalDist, median
from typing import NamedTuple

import numpy as np

from penguin_sd.analysis.goals import points
from penguin_sd.errors import InputError
from penguin_sd.game.missions import mission
from penguin_sd.game.missions.mission import CLOSE, SPILL, Option, Rules
from penguin_sd.game.rules import Turn
from penguin_sd.model.declaration import Numbers
from penguin_sd.model.engine import food_supply, sardine_tonnes
from penguin_sd.model.replay import Replay
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.validation import quoted

# --- Each January's briefing and each year's emergencies, read from the run in which nothing is done.
#
# No action changes the fish, oil, weather or the start of an outbreak, so they are the same for every player. A
# briefing keeps three levels of each noisy reading, and nothing else of it.

CALM, USUAL, WARNING = range(3)


class Sign(NamedTuple):
    """A reading, plus normal noise, is calm under `low` and a warning over `high`. These are our choices."""

    noise: float
    low: float
    high: float
    words: tuple[str, str, str]


# Stored games replay through the outlook for fish, which sets what a closure costs: never change that row.
# fmt: off
SIGNS = {
    "fish": Sign(0.25, -0.45, 0.35, ("Nearby fish plentiful", "Nearby fish about average", "Nearby fish scarce")),
    "fleet": Sign(0.15, -0.3, 0.4, ("Little competition from boats", "Some competition from boats",
                                   "Fierce competition from boats")),
    "oil": Sign(0.6, 2.2, 3.8, ("Low risk of oil", "Usual risk of oil", "High risk of oil")),
    "cats": Sign(0.15, -0.17, 0.17, ("Few cat tracks", "Some cat tracks", "Many cat tracks")),
    "seals": Sign(0.12, 0.25, 0.6, ("Few seals offshore", "Some seals offshore", "Many seals offshore")),
    "weather": Sign(0.2, 0.25, 0.6, ("A calm season ahead", "Unsettled weather", "Floods or heat likely")),
    "disease": Sign(0.3, 0.35, 0.6, ("No sign of disease", "A few birds look unwell", "Signs of disease")),
}
# fmt: on
_NESTING = slice(1, 9)
"""February to September. Bad weather or a chicks' disease in other months finds few nests in use."""
_HEAT_BESIDE_A_FLOOD = 0.35


class Briefing(NamedTuple):
    """The level of each of the `SIGNS`: `CALM`, `USUAL` or `WARNING`."""

    fish: int = USUAL
    fleet: int = USUAL
    oil: int = USUAL
    cats: int = USUAL
    seals: int = USUAL
    weather: int = USUAL
    disease: int = CALM

    def level(self, sign: str) -> int:
        return int(getattr(self, sign))

    def urgency(self, action: Option) -> int:
        """`CALM`, `USUAL` or `WARNING`: how much it calls for an action."""
        return USUAL if action.is_steady else self.level(action.answers)

    def words(self, sign: str) -> str:
        return SIGNS[sign].words[self.level(sign)]


class Emergency(NamedTuple):
    """All that a player is told before responding."""

    kind: str
    month: int
    """1 to 12."""
    share_at_risk: float
    """Of the birds that it can reach: those that it would oil or kill with no response, to the nearest 1%."""


class YearAhead(NamedTuple):
    briefing: Briefing
    emergencies: tuple[Emergency, ...]
    """The first of each kind, in the order in which they strike."""
    seals_are_scarce: bool
    """They are below average, so the model has them raise survival. To weaken their effect would cost birds."""


def years_ahead(world: Scenario, run: int = 0) -> tuple[YearAhead, ...]:
    """For each year of a run of the world. It holds the whole future, so it stays on the server."""
    trace = Replay(world, run)
    emergencies = _emergencies(trace)
    readings = _readings(trace)
    readings["disease"] = np.array([any(one.kind != SPILL for one in year) for year in emergencies], float)

    def level(name: str, index: int) -> int:
        sign = SIGNS[name]
        if name == "disease" and not (world["adult_disease.enabled"] or world["chick_disease.enabled"]):
            return CALM
        reading = readings[name][index] + sign.noise * _noise(world["run.seed"], run, index, name)
        return CALM if reading < sign.low else WARNING if reading > sign.high else USUAL

    return tuple(
        YearAhead(
            Briefing(*(level(name, index) for name in Briefing._fields)),
            struck,
            bool(readings["seals"][index] < 0),
        )
        for index, struck in enumerate(emergencies)
    )


def sardine_in(world: Scenario, year: int) -> float | None:
    """The tonnes that a year's November survey finds, in a world whose adults live by them."""
    return float(sardine_tonnes(world)[year - world.start_year]) if world["sardine.enabled"] else None


def _noise(*whose: object) -> float:
    """A standard normal number. A hash, unlike numpy's generators, gives the same one in every release."""
    bits = int.from_bytes(hashlib.blake2b(repr(whose).encode(), digest_size=6).digest())
    return NormalDist().inv_cdf((bits + 0.5) / 2**48)


def _by_year(monthly: Numbers) -> Numbers:
    """Year × month."""
    return monthly.reshape(-1, 12)


def _readings(trace: Replay) -> dict[str, Numbers]:
    """Higher is worse. Fish and the catch are read as logarithms, against the food table's medians."""
    supply = food_supply(trace.scenario)
    usual_catch = median(supply.years["catch_t"][: supply.whole_years].sum(axis=1))
    fish = (trace["zone1_mean_t"] * trace.parameter("food.zone1_scale"))[::12] / supply.zone1_points_t[1]
    catch = (trace["usual_catch_t"].sum(axis=1) * trace.parameter("food.catch_scale"))[::12]
    scarcity = -np.log(np.maximum(fish, 1e-9))
    weather = trace["floods"] + _HEAT_BESIDE_A_FLOOD * trace["heat_spells"]
    return {
        "fish": scarcity,
        "fleet": np.log(np.maximum(catch / max(usual_catch, 1e-9), 1e-18)) + scarcity / 2,
        "oil": _by_year(trace["chronic_spills"]).sum(axis=1),
        "cats": trace["land_predator_abundance"][::12],
        "seals": trace["seal_abundance"][::12],
        "weather": _by_year(weather)[:, _NESTING].sum(axis=1),
    }


def _emergencies(trace: Replay) -> list[tuple[Emergency, ...]]:
    def outbreaks(stage: str, months_of_rate: int) -> Numbers:
        left, lasts = trace[f"{stage}_outbreak_months"], trace.parameter(f"{stage}_disease.duration_months")
        begins = left > np.maximum(np.append(0, left[:-1]) - 1, 0)
        surviving = trace.parameter(f"{stage}_disease.{stage}_multiplier") ** (lasts / months_of_rate)
        return _by_year(begins * (1 - surviving))

    among_chicks = np.zeros((trace.months // 12, 12))
    among_chicks[:, _NESTING] = outbreaks("chick", 3)[:, _NESTING]
    at_risk = {
        SPILL: _by_year(trace["adults_in_spill"]),
        mission.ADULT_OUTBREAK: outbreaks("adult", 12),
        mission.CHICK_OUTBREAK: among_chicks,
    }
    struck: list[list[Emergency]] = [[] for _ in among_chicks]
    for kind, shares in at_risk.items():
        for index in np.flatnonzero((shares > 0).any(axis=1)):
            month = int(np.argmax(shares[index] > 0))
            struck[index].append(Emergency(kind, month + 1, round(float(shares[index, month]), 2)))
    return [tuple(sorted(year, key=lambda emergency: emergency.month)) for year in struck]


# --- What a player knows when asked for a move, and what a move does to the fund and to goodwill.


@dataclass(frozen=True)
class Situation:
    """Everything in it is shown to the player. It holds neither the seed nor the world."""

    rules: Rules
    year: int
    years_left: int
    """This one included."""
    fund: int
    goodwill: int
    briefing: Briefing
    wreck_year: int | None = None
    """Of the next spill that the mission's story foretells."""
    emergency: Emergency | None = None
    """The one that has stopped the year. Without one, the year's plan is due."""

    @property
    def fishery_objects(self) -> bool:
        return self.goodwill < self.rules.goodwill.line

    @property
    def closure_cost(self) -> int:
        """In goodwill. The fishers read the same outlook as the player."""
        return self.rules.goodwill.closure_costs[self.briefing.fish]

    @property
    def income(self) -> int:
        """What next January adds to the fund, with goodwill as it stands."""
        return self.rules.fund.yearly - self.rules.goodwill.levy * self.fishery_objects

    @property
    def offers(self) -> tuple[Option, ...]:
        """What may be chosen now, if the fund allows."""
        if self.emergency:
            return self.rules.responses_to(self.emergency.kind)
        return tuple(one for one in self.rules.actions if one.key != CLOSE or not self.fishery_objects)

    def urgency(self, action: Option) -> int:
        return self.briefing.urgency(action)

    def angers(self, option: Option) -> bool:
        """Whether buying it would take goodwill below the line."""
        return option.key == CLOSE and self.goodwill - self.closure_cost < self.rules.goodwill.line

    def move(self, *keys: str) -> Turn:
        """The move that buys these options, as it is stored: any number of actions, or one response at most."""
        if self.emergency is None:
            return {"year": self.year, "actions": list(keys)}
        return {"year": self.year, "emergency": self.emergency.kind, "response": keys[0] if keys else None}

    def bought_by(self, move: object) -> tuple[Option, ...]:
        """What a move buys, or an `InputError` if it cannot be made now."""
        due = self.move()
        asked = f"a response to the {self.emergency.kind.replace('_', ' ')}" if self.emergency else "a plan"
        if (
            not isinstance(move, Mapping)
            or move.keys() != due.keys()
            or any(move.get(key) != due.get(key) for key in ("year", "emergency"))
            or not isinstance(move.get("actions", ()), list | tuple)
        ):
            raise InputError(f"The game is waiting for {asked} in {self.year}, but got {quoted(move)}.")
        keys = (
            move["actions"] if self.emergency is None else [move["response"]] * (move["response"] is not None)
        )
        offered = [option.key for option in self.offers]
        for key in keys:
            if key not in offered:
                refused = key == CLOSE and not self.emergency and self.fishery_objects
                why = "the fishery refuses it" if refused else f"the choices are {', '.join(offered)}"
                raise InputError(f"{quoted(key)} cannot be chosen in {self.year}: {why}.")
        bought = tuple(option for option in self.offers if option.key in keys)
        if (cost := sum(option.cost for option in bought)) > self.fund:
            raise InputError(f"That costs {points(cost)} in {self.year}, but the fund holds {self.fund}.")
        return bought

    def after_buying(self, bought: tuple[Option, ...]) -> "Situation":
        """With the fund and goodwill that the move leaves."""
        goodwill = self.goodwill
        if any(option.key == CLOSE for option in bought):
            goodwill = max(goodwill - self.closure_cost, 0)
        elif self.emergency is None:
            goodwill = min(goodwill + self.rules.goodwill.recovery, mission.FULL_GOODWILL)
        return replace(self, fund=self.fund - sum(option.cost for option in bought), goodwill=goodwill)


# --- The warden: a simple rule that plays a mission. It is given a `Situation`, so it sees only what a player sees.

WARDENS_RULE = (
    "Act on warnings, the cheapest first, and save in quiet years. Hold points back when disease or a wreck is "
    "foretold, and meet an emergency with the dearest response that the fund allows. Never take goodwill below "
    "the line. Spend what is spare when the fund is large, or the end is near."
)
_YEARS_OF_INCOME_KEPT = 3


def warden(seen: Situation) -> Turn:
    """The move that `WARDENS_RULE` makes."""
    if seen.emergency:
        affordable = [response.key for response in seen.offers if response.cost <= seen.fund]
        return seen.move(*affordable[-1:])
    spare, chosen = seen.fund - held_back(seen), []
    cushion = seen.rules.fund.yearly * min(_YEARS_OF_INCOME_KEPT, seen.years_left - 1)
    for level in (WARNING, USUAL, CALM):
        for action in sorted(seen.offers, key=lambda action: action.cost):
            kept = 0 if level == WARNING else cushion
            if seen.urgency(action) == level and action.cost <= spare - kept and not seen.angers(action):
                chosen.append(action.key)
                spare -= action.cost
    return seen.move(*chosen)


def held_back(seen: Situation) -> int:
    """What must stay in the fund, for the dearest response to what has been foretold."""
    needs = [0]
    for response in seen.rules.responses:
        if response.answers != SPILL:
            needs.append(response.cost * (seen.briefing.disease == WARNING))
        elif seen.wreck_year is not None:
            needs.append(response.cost - seen.rules.fund.yearly * (seen.wreck_year - seen.year))
    return max(needs)
