"""What each pressure costs the colony: Shapley values, on the same luck in every combination."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np

from penguin_sd.analysis.batches import THREADS, Batches, finals, run_years, with_futures
from penguin_sd.analysis.comparison.paired import difference_from
from penguin_sd.analysis.shapley import SAMPLED_ORDERS, every_arrival, sampled_arrivals
from penguin_sd.model.parameters import PRESSURES, SECTIONS, only_pressures
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.values import Numbers
from penguin_sd.words import listed, signed, whole

FISHING = "fishing"
AVERAGE_NOTE = (
    "Food, sharks and land predators vary about an average that is already inside the base survival rates. "
    "Their bars show only what their ups and downs do, so they may be small or even favourable. "
    "That does not mean that food and predators are unimportant."
)
MOST_EXACT = 8
"""With more pressures on there are too many combinations, and orders are sampled."""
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

    @property
    def is_favourable(self) -> bool:
        """It adds birds, and by more than luck where that can be told."""
        return round(self.adults) > 0 and (self.low is None or self.low > 0)


@dataclass(frozen=True)
class Drivers:
    """The start, the drift and the drivers add up to the mean final colony."""

    scenario: Scenario
    drift: float
    """The change with no pressures at all."""
    drivers: tuple[Driver, ...]
    """The costliest first."""
    final: float
    exact: bool

    @property
    def start(self) -> float:
        return float(self.scenario["colony.initial_adults"])

    @property
    def sentence(self) -> str:
        alone = self.scenario["run.runs"] == 1 and self.scenario["run.random"]
        when = "In a single future, which may be far from typical," if alone else "On average"
        opening = (
            f"{when} the colony goes from {whole(self.start)} adults in {self.scenario.start_year} "
            f"to {whole(self.final)} in {self.scenario.end_year}."
        )
        drift = f"{'gain' if self.drift > 0 else 'lose'} {whole(abs(self.drift))}"
        unpressed = f"With no pressures at all it would {drift if round(self.drift) else 'hold steady'}."
        if helpful := [driver for driver in self.drivers if driver.is_favourable]:
            told = listed([f"{driver.label.lower()} ({signed(driver.adults)})" for driver in helpful[::-1]])
            unpressed = f"In its favour: {told}. {unpressed}"
        costly = [driver for driver in self.drivers if round(driver.adults) < 0]
        if not costly:
            return f"{opening} No pressure costs it any birds. {unpressed}"
        others = [f"{driver.label.lower()} ({whole(-driver.adults)})" for driver in costly[1:3]]
        return (
            f"{opening} The costliest pressure is {costly[0].label.lower()}, at {whole(-costly[0].adults)} "
            f"adults{f', followed by {listed(others)}' if others else ''}. {unpressed}"
        )

    @property
    def method(self) -> str:
        runs = self.scenario["run.runs"]
        orders = "every order" if self.exact else f"{SAMPLED_ORDERS} orders, drawn at random,"
        return (
            f"Each value is what switching that pressure on does to the final colony, averaged over {orders} in "
            f"which the pressures could be switched on (its Shapley value), with the same luck in "
            f"{f'{runs:,} futures' if runs > 1 else 'one future'}. Fishing acts through food, so it always "
            "comes straight after food. The scenario's levers stay as they are."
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
            "note": AVERAGE_NOTE,
        }


def with_only(scenario: Scenario, coalition: Coalition) -> Scenario:
    no_catch = {} if FISHING in coalition else {"food.catch_scale": 0}
    return scenario.with_values(only_pressures(*coalition) | no_catch)


def _finals_with(scenario: Scenario, coalition: Coalition) -> Numbers:
    return finals(with_only(scenario, coalition))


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


def find_drivers(scenario: Scenario, batches: Batches = THREADS, most_exact: int = MOST_EXACT) -> Drivers:
    """For every pressure that is switched on, and fishing."""
    scenario = with_futures(scenario, scenario["run.runs"], _MOST_RUN_YEARS_A_CASE)
    pressures = [pressure for pressure in PRESSURES if scenario[f"{pressure}.enabled"]]
    exact, keys = len(pressures) <= most_exact, _with_fishing(pressures)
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
        label = "Fishing" if key == FISHING else SECTIONS[key].label
        removed = float(colonies[without[key]].mean()) - final
        return Driver(key, label, value.mean, value.mean_low, value.mean_high, removed)

    drift = float(colonies[frozenset()].mean()) - scenario["colony.initial_adults"]
    return Drivers(scenario, drift, tuple(sorted(map(driver, keys), key=lambda it: it.adults)), final, exact)
