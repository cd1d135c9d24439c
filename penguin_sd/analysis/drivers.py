"""What each pressure costs the colony: Shapley values, on the same luck in every combination."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from itertools import combinations
from math import comb
from typing import Any

import numpy as np

from penguin_sd.analysis.batches import THREADS, Batches, finals, on_likeliest_trend, run_years, with_futures
from penguin_sd.analysis.paired import difference_from
from penguin_sd.model.declaration import Numbers
from penguin_sd.model.evidence import is_fitted
from penguin_sd.model.parameters import (
    PARAMETERS,
    PREDATOR_BASIS,
    PREDATOR_CONTROL,
    PRESSURES,
    SECTIONS,
    only_pressures,
)
from penguin_sd.model.parameters.predators import PREDATORS
from penguin_sd.model.scenario import Scenario
from penguin_sd.words import estimate

# --- Shapley values: what each cause adds, averaged over the orders in which the causes could arrive.

SAMPLED_ORDERS = 32

Arrival = tuple[str, Sequence[str], float]
"""A cause, those that came before it, and the share of the orders in which that happens."""


def every_arrival(causes: Sequence[str]) -> Iterator[Arrival]:
    for cause in causes:
        others = [other for other in causes if other != cause]
        for count in range(len(causes)):
            for earlier in combinations(others, count):
                yield cause, earlier, 1 / (len(causes) * comb(len(others), count))


def sampled_arrivals(causes: Sequence[str]) -> Iterator[Arrival]:
    """Each order comes with its reverse, which makes the sample exact for interactions of two."""
    chooser = np.random.default_rng(0)
    for _ in range(SAMPLED_ORDERS // 2):
        drawn = [causes[position] for position in chooser.permutation(len(causes))]
        for order in (drawn, drawn[::-1]):
            for count, cause in enumerate(order):
                yield cause, order[:count], 1 / SAMPLED_ORDERS


# --- The pressures as causes.

FISHING = "fishing"
UNEXPLAINED = "unexplained"
USUAL = "Usual births and deaths"
USUAL_NOTE = (
    f"“{USUAL}” are the colony's base rates. These already hold an average supply of fish and the average toll of "
    "sharks and land predators, so the good and bad years of those are counted there too."
)
MOST_EXACT = 8
"""With more named pressures on there are too many combinations, and orders are sampled."""
_MOST_RUN_YEARS_A_CASE = 40_000

Coalition = frozenset[str]
Weights = dict[Coalition, dict[str, float]]
"""What each combination's final colony counts for in each driver's value."""


@dataclass(frozen=True)
class Driver:
    key: str
    label: str
    adults: float
    """What it adds to the mean final colony: negative for a cost."""
    low: float | None
    high: float | None
    """The 95% interval that luck leaves. A single future gives none."""
    gain_if_removed: float
    """With every other driver left on."""
    only_swings: bool
    """Whether its average is inside the base rates, so that this is only the effect of its good and bad years."""


@dataclass(frozen=True)
class Drivers:
    """The start, the drift and the drivers add up to the mean final colony."""

    scenario: Scenario
    drift: float
    """The change on the base rates alone, with every pressure switched off."""
    drivers: tuple[Driver, ...]
    """The costliest first."""
    final: float
    exact: bool
    unexplained_range: tuple[float, float] | None = None
    """What unexplained change multiplies the final colony by, in the middle 9 of 10 futures."""

    @property
    def start(self) -> float:
        return float(self.scenario["colony.initial_adults"])

    @property
    def causes(self) -> list[Driver]:
        """The drivers that act beyond the base rates, the costliest first."""
        return [each for each in self.drivers if not each.only_swings]

    @property
    def usual(self) -> float:
        """The change on the base rates, with their good and bad years. The start and the `causes` give the rest."""
        return self.drift + sum(each.adults for each in self.drivers if each.only_swings)

    @property
    def sentence(self) -> str:
        if self.scenario["run.runs"] == 1 and self.scenario["run.random"]:
            when = "In a single future, which may be far from typical,"
        else:
            when = "On average, with its likeliest trend," if self.unexplained_range else "On average"
        return (
            f"{when} the colony goes from about {estimate(self.start)} adults in {self.scenario.start_year} to "
            f"about {estimate(self.final)} in {self.scenario.end_year}, and {_costliest(self.causes)}."
        )

    def summary(self) -> dict[str, Any]:
        return {
            "finding": self.sentence,
            "start": self.start,
            "drift": self.drift,
            "drivers": [asdict(driver) for driver in self.drivers],
            "final": self.final,
            "runs": self.scenario["run.runs"],
            "exact": self.exact,
            "note": USUAL_NOTE,
            "unexplained_range": self.unexplained_range and list(self.unexplained_range),
        }


def _costliest(causes: Sequence[Driver]) -> str:
    """The costliest cause, and after unexplained change the costliest that has a name."""
    costly = [each for each in causes if round(each.adults) < 0]
    if not costly:
        return "no pressure costs it any birds"
    told = [f"{each.label.lower()} (about {estimate(-each.adults)})" for each in costly]
    return f"its largest loss is to {', then '.join(told[: 2 if costly[0].key == UNEXPLAINED else 1])}"


def _only_swings(scenario: Scenario, key: str) -> bool:
    """Whether a pressure stands at its usual level, about which it only varies."""
    if key == "food":
        return all(scenario[f"food.zone{zone}_scale"] == 1 for zone in (1, 2))
    if key not in {predator.key for predator in PREDATORS}:
        return False
    controlled = f"{key}.control_shift" in PARAMETERS and scenario[PREDATOR_BASIS] == "thesis"
    return scenario[f"{key}.mean_abundance"] == 0 and not (controlled and scenario[PREDATOR_CONTROL])


def _unexplained_range(scenario: Scenario) -> tuple[float, float] | None:
    if not is_fitted(scenario):
        return None
    without = finals(scenario.with_values({"unexplained.enabled": False}))
    factors = np.divide(finals(scenario), without, out=np.ones_like(without), where=without > 0)
    low, high = np.quantile(factors, (0.05, 0.95)).tolist()
    return low, high


def _finals_with(scenario: Scenario, coalition: Coalition) -> Numbers:
    no_catch = {} if FISHING in coalition else {"food.catch_scale": 0}
    # Sardine takes the place of food's effect on adults, which must not come back when sardine is left out.
    no_double = {"food.adult_multiplier": 1} if scenario["sardine.enabled"] else {}
    return finals(scenario.with_values(only_pressures(*coalition) | no_catch | no_double))


def _weights(pressures: Sequence[str], exact: bool) -> Weights:
    """Fishing is not a free player: with food off it does nothing, so food would be charged half of its cost."""
    weights: Weights = defaultdict(lambda: defaultdict(float))
    for pressure, earlier, weight in (every_arrival if exact else sampled_arrivals)(pressures):
        before = frozenset(_with_fishing(earlier))
        for driver in _with_fishing([pressure]):
            weights[before][driver] -= weight
            before |= {driver}
            weights[before][driver] += weight
    return weights


def _with_fishing(pressures: Sequence[str]) -> list[str]:
    return [*pressures, FISHING] if "food" in pressures else list(pressures)


def find_drivers(scenario: Scenario, batches: Batches = THREADS) -> Drivers:
    """For every pressure that is switched on, and fishing."""
    scenario = with_futures(scenario, scenario["run.runs"], _MOST_RUN_YEARS_A_CASE)
    unexplained_range, scenario = _unexplained_range(scenario), on_likeliest_trend(scenario)
    pressures = [pressure for pressure in PRESSURES if scenario[f"{pressure}.enabled"]]
    exact, keys = len({*pressures} - {UNEXPLAINED}) <= MOST_EXACT, _with_fishing(pressures)
    weights, everything = _weights(pressures, exact), frozenset(keys)
    without = {key: everything - set(_with_fishing([key])) for key in keys}
    coalitions = list(dict.fromkeys([frozenset(), everything, *weights, *without.values()]))
    outcomes = batches.stage(0, 1, "Trying the pressures in combination").map(
        partial(_finals_with, scenario), coalitions, run_years(scenario)
    )
    colonies = dict(zip(coalitions, outcomes, strict=True))
    final = float(colonies[everything].mean())

    def driver(key: str) -> Driver:
        parts = [shares[key] * colonies[on] for on, shares in weights.items() if key in shares]
        value = difference_from(np.sum(parts, axis=0), scenario, scenario, "adults")
        label = "Fishing near the island" if key == FISHING else SECTIONS[key].label
        removed = float(colonies[without[key]].mean()) - final
        if only_swings := _only_swings(scenario, key):
            label = f"{label}: good and bad years"
        return Driver(key, label, value.mean, value.mean_low, value.mean_high, removed, only_swings)

    drift = float(colonies[frozenset()].mean()) - scenario["colony.initial_adults"]
    drivers = tuple(sorted(map(driver, keys), key=lambda it: it.adults))
    return Drivers(scenario, drift, drivers, final, exact, unexplained_range)
