"""Each January's briefing and each year's emergencies, read from the run in which nothing is done.

No action changes the fish, oil, weather or the start of an outbreak, so they are the same for every player.
A briefing keeps three levels of each noisy reading, and nothing else of it.
"""

import hashlib
from dataclasses import dataclass
from statistics import NormalDist, median
from typing import NamedTuple

import numpy as np

from penguin_sd.game.missions.options import ADULT_OUTBREAK, CHICK_OUTBREAK, SPILL
from penguin_sd.model.inputs import food_supply
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.trace import Trace
from penguin_sd.model.values import Numbers

CALM, USUAL, WARNING = range(3)


@dataclass(frozen=True)
class Sign:
    """A reading, plus normal noise, is calm under `low` and a warning over `high`. These are our choices."""

    noise: float
    low: float
    high: float
    words: tuple[str, str, str]


# Stored games replay through the outlook for fish, which sets what a closure costs: never change that row.
# fmt: off
SIGNS = {
    "fish": Sign(0.25, -0.45, 0.35, ("Fish plentiful", "Fish about average", "Fish scarce")),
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


def years_ahead(world: Scenario, run: int = 0) -> tuple[YearAhead, ...]:
    """For each year of a run of the world. It holds the whole future, so it stays on the server."""
    trace = Trace(world, run)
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
        YearAhead(Briefing(*(level(name, index) for name in Briefing._fields)), struck)
        for index, struck in enumerate(emergencies)
    )


def _noise(*whose: object) -> float:
    """A standard normal number. A hash, unlike numpy's generators, gives the same one in every release."""
    bits = int.from_bytes(hashlib.blake2b(repr(whose).encode(), digest_size=6).digest())
    return NormalDist().inv_cdf((bits + 0.5) / 2**48)


def _by_year(monthly: Numbers) -> Numbers:
    return monthly.reshape(-1, 12)


def _readings(trace: Trace) -> dict[str, Numbers]:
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


def _emergencies(trace: Trace) -> list[tuple[Emergency, ...]]:
    def outbreaks(stage: str, months_of_rate: int) -> Numbers:
        left, lasts = trace[f"{stage}_outbreak_months"], trace.parameter(f"{stage}_disease.duration_months")
        begins = left > np.maximum(np.append(0, left[:-1]) - 1, 0)
        surviving = trace.parameter(f"{stage}_disease.{stage}_multiplier") ** (lasts / months_of_rate)
        return _by_year(begins * (1 - surviving))

    among_chicks = np.zeros((trace.months // 12, 12))
    among_chicks[:, _NESTING] = outbreaks("chick", 3)[:, _NESTING]
    at_risk = {
        SPILL: _by_year(trace["adults_in_spill"]),
        ADULT_OUTBREAK: outbreaks("adult", 12),
        CHICK_OUTBREAK: among_chicks,
    }
    struck: list[list[Emergency]] = [[] for _ in among_chicks]
    for kind, shares in at_risk.items():
        for index in np.flatnonzero((shares > 0).any(axis=1)):
            month = int(np.argmax(shares[index] > 0))
            struck[index].append(Emergency(kind, month + 1, round(float(shares[index, month]), 2)))
    return [tuple(sorted(year, key=lambda emergency: emergency.month)) for year in struck]
