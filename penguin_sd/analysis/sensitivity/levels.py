"""The thesis's sensitivity analysis (chapter 7 and Table E.1): each group of values at five levels."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, NamedTuple

from penguin_sd.analysis.batches import (
    THREADS,
    Batches,
    on_likeliest_trend,
    run_years,
    with_futures,
    with_trend_moved,
)
from penguin_sd.model.declaration import Schedule
from penguin_sd.model.evidence import is_fitted
from penguin_sd.model.parameters import PARAMETERS, PRESSURES, SECTIONS, only_pressures
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate
from penguin_sd.words import estimate

LEVELS = ("Large decrease", "Small decrease", "As it is", "Small increase", "Large increase")
FACTORS = (0.5, 0.9, 1.0, 1.1, 1.5)
HIGHEST_SHARE = 0.99
LEVELS_NOTE = (
    "As in the thesis, each group's values are multiplied by 0.5, 0.9, 1.1 and 1.5, and no share goes above "
    "99%. The time between small spills moves in thirds. Where a value multiplies survival, a decrease makes "
    "the pressure stronger. A fitted colony grows no faster than its ceiling, unless pressures are tested alone."
)

# The thesis tried 1, 2, 3, 4 and 5 months.
_OWN_FACTORS = {"chronic_oil.months_between": (1 / 3, 2 / 3, 1.0, 4 / 3, 5 / 3)}
_EFFECTS = ("_multiplier", "_oiled", "_lost", "_share", "famine_mortality")
_MOST_RUN_YEARS_A_CASE = 200_000


class Group(NamedTuple):
    """Values that move together."""

    key: str
    label: str
    parameters: tuple[str, ...]
    pressures: tuple[str, ...]
    """Those left on when it is tested alone."""


@dataclass(frozen=True)
class Level:
    name: str
    factor: float
    values: Mapping[str, Any]
    final_adults: Mapping[str, float]
    p_below: Mapping[str, float]
    """By percentage of the initial adults."""


@dataclass(frozen=True)
class Experiment:
    """One group at each level."""

    key: str
    label: str
    swing: float
    """From the lowest mean final colony to the highest."""
    levels: list[Level]

    @property
    def means(self) -> list[float]:
        return [level.final_adults["mean"] for level in self.levels]


@dataclass(frozen=True)
class FiveLevels:
    scenario: Scenario
    alone: bool
    experiments: list[Experiment]
    """The widest swing first."""

    @property
    def sentence(self) -> str:
        told = [
            f"“{each.label}” (from {estimate(min(each.means))} to {estimate(max(each.means))})"
            for each in self.experiments[:2]
            if round(each.swing)
        ]
        if not told:
            return "None of these values changes the final colony."
        return f"Changed one at a time, what moves the average final colony most is {', then '.join(told)}."

    def summary(self) -> dict[str, Any]:
        return {
            "finding": self.sentence,
            "runs": self.scenario["run.runs"],
            "alone": self.alone,
            "experiments": [asdict(experiment) for experiment in self.experiments],
        }


def groups_of(scenario: Scenario) -> list[Group]:
    """Survival; how often and how hard each pressure that is on strikes; and, beyond the thesis, the catch."""
    stages = tuple(f"survival.{stage}" for stage in ("adult", "immature", "chick", "egg"))
    groups = [Group("survival", "Survival at every age", stages, ())]
    for pressure in PRESSURES:
        if not scenario[f"{pressure}.enabled"]:
            continue
        section = SECTIONS[pressure]
        # The thesis has one switch for both kinds of weather.
        alone = ("cold", "heat") if pressure in ("cold", "heat") else (pressure,)
        if (key := f"{pressure}.months_between") in PARAMETERS:
            groups.append(Group(f"{pressure}_timing", f"{section.label}: time between events", (key,), alone))
        if effects := tuple(each.key for each in section.parameters if each.name.endswith(_EFFECTS)):
            kinds = {"multiplier": "survival at the worst", "mortality": "mortality at the worst"}
            kind = kinds.get(effects[0].rpartition("_")[2], "share affected")
            groups.append(Group(f"{pressure}_effect", f"{section.label}: {kind}", effects, alone))
    if scenario["food.enabled"]:
        groups.append(Group("catch", "Fishing: size of the catch", ("food.catch_scale",), ("food",)))
    return groups


def scaled(key: str, number: float, factor: float) -> float:
    """Within the parameter's valid range. A share stops at 99%, unless it began above that."""
    valid = PARAMETERS[key].valid
    highest = max(HIGHEST_SHARE, number) if valid.high == 1 else valid.high
    moved = min(max(float(f"{number * factor:.12g}"), valid.low), highest)
    return moved if factor != 1 and moved in valid else number


def _scaled_value(scenario: Scenario, key: str, factor: float) -> float | dict[int, float]:
    value = scenario[key]
    if not isinstance(value, Schedule):
        return scaled(key, value, factor)
    years = {scenario.start_year, *value}
    return {year: scaled(key, scenario.value_in(key, year), factor) for year in sorted(years)}


def _summary(scenario: Scenario) -> dict[str, Any]:
    return simulate(scenario, keep=(), threads=1).summary()


def _most_adults(scenario: Scenario) -> float:
    """Where the median run ends if the colony grows at its ceiling in every year.

    The model's own ceiling takes the rates to be the fitted ones, so it would let a changed survival past.
    """
    at_the_ceiling = scenario.with_values({"ceiling.enabled": True, "unexplained.trend": 1})
    return float(_summary(at_the_ceiling)["final_adults"]["median"])


def _level(scenario: Scenario, alone: bool, most_adults: float, case: tuple[Group, int]) -> Level:
    group, position = case
    factor = _OWN_FACTORS.get(group.parameters[0], FACTORS)[position]
    values = {key: _scaled_value(scenario, key, factor) for key in group.parameters}
    if alone:
        left_on = [pressure for pressure in group.pressures if scenario[f"{pressure}.enabled"]]
        scenario = scenario.with_values(only_pressures(*left_on) | {"density.enabled": False})
    summary = _summary(changed := scenario.with_values(values))
    if 0 < most_adults < (median := summary["final_adults"]["median"]):
        summary = _summary(with_trend_moved(changed, most_adults / median))
    return Level(LEVELS[position], factor, values, summary["final_adults"], summary["p_below"])


def five_levels(scenario: Scenario, alone: bool = False, batches: Batches = THREADS) -> FiveLevels:
    """With `alone`, as in the thesis, the other pressures and the effects of colony size are off in each test."""
    has_ceiling = is_fitted(scenario) and scenario["ceiling.enabled"] and not alone
    scenario = with_futures(on_likeliest_trend(scenario), scenario["run.runs"], _MOST_RUN_YEARS_A_CASE)
    most_adults = _most_adults(scenario) if has_ceiling else math.inf
    groups = groups_of(scenario)
    cases = [(group, position) for group in groups for position in range(len(LEVELS))]
    stage = batches.stage(0, 1, "Trying five levels of each value")
    tried = iter(stage.map(partial(_level, scenario, alone, most_adults), cases, run_years(scenario)))
    experiments = []
    for group in groups:
        levels = [next(tried) for _ in LEVELS]
        means = [level.final_adults["mean"] for level in levels]
        experiments.append(Experiment(group.key, group.label, max(means) - min(means), levels))
    return FiveLevels(scenario, alone, sorted(experiments, key=lambda experiment: -experiment.swing))
