"""A scenario laid out for the kernel: one table of years by parameters, and the food supply."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from penguin_sd.model.declaration import Kind, Parameter
from penguin_sd.model.food import FoodTable, FoodYear
from penguin_sd.model.kernel.food import (
    ALL_RUNS_DRAW_ALIKE,
    EACH_RUN_DRAWS,
    FOOD_YEAR,
    LEAD_IN_YEARS,
    FoodSupply,
)
from penguin_sd.model.kernel.processes import predator_stream
from penguin_sd.model.kernel.state import MOST_PREDATORS
from penguin_sd.model.parameters import PARAMETERS, PREDATOR_BASIS, SECTIONS
from penguin_sd.model.parameters.predators import PREDATORS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.values import Schedule


def _shape(parameter: Parameter) -> tuple[int, ...]:
    """Dated spills become a size for each month of the year."""
    return {Kind.TABLE: (len(parameter.entries),), Kind.SPILLS: (12,)}.get(parameter.kind, ())


_NUMERIC = {
    key: declared
    for key, declared in PARAMETERS.items()
    if declared.kind is not Kind.TEXT and not declared.is_record
}
_SLOTS = {predator.key: slot for slot, predator in enumerate(PREDATORS)}
if len(_SLOTS) > MOST_PREDATORS:
    raise ValueError(f"The kernel has room for {MOST_PREDATORS} predators. Raise MOST_PREDATORS in state.py.")
# What a predator does not declare has no effect.
_PREDATOR = {
    **dict.fromkeys(("enabled", "stream", "mean_abundance", "abundance_sd", "control_shift"), 0.0),
    **{f"{stage}_multiplier": 1.0 for stage in ("adult", "immature", "chick", "egg")},
}

YEAR = np.dtype(
    [
        *(
            (
                key,
                [
                    (each.name, np.float64, _shape(each))
                    for each in section.parameters
                    if each.key in _NUMERIC
                ],
            )
            for key, section in SECTIONS.items()
            if key not in _SLOTS
        ),
        # Spare slots stay disabled, so that declaring a predator changes no type and needs no compiling.
        ("predators", [(name, np.float64) for name in _PREDATOR], (MOST_PREDATORS,)),
    ]
)


def column_of(table: NDArray[Any], key: str) -> NDArray[np.float64]:
    """A parameter's column of a year table, as a view."""
    section, _, name = key.partition(".")
    fields = table["predators"][:, _SLOTS[section]] if section in _SLOTS else table[section]
    column: NDArray[np.float64] = fields[name]
    return column


def _as_number(declared: Parameter, value: Any) -> Any:
    """A choice becomes its place among the choices."""
    return declared.entries.index(value) if declared.kind is Kind.CHOICE else value


def _default_year() -> NDArray[np.void]:
    year = np.zeros(1, YEAR)
    year["predators"] = tuple(_PREDATOR.values())
    year["predators"]["stream"][0, : len(_SLOTS)] = [predator_stream(key) for key in _SLOTS]
    for declared in _NUMERIC.values():
        if declared.kind is not Kind.SPILLS:
            column_of(year, declared.key)[:] = _as_number(declared, declared.default)
    return year


_DEFAULT_NUMBERS = _default_year().view(np.float64)


def year_table(scenario: Scenario) -> NDArray[Any]:
    """A row for each year and one for the closing January, read as `table["survival"]["adult"]`."""
    start, count = scenario.start_year, scenario["run.years"] + 1
    table = np.tile(_DEFAULT_NUMBERS, count).view(YEAR)
    for key, value in scenario.changes.items():
        if (declared := _NUMERIC.get(key)) is None:
            continue
        column = column_of(table, key)
        if isinstance(value, Schedule):
            for year, number in value.steps:
                column[max(year - start, 0) :] = number
        elif declared.kind is Kind.SPILLS:
            for spill in value:
                if 0 <= spill.year - start < count:
                    column[spill.year - start, spill.month - 1] += spill.size
        else:
            column[:] = _as_number(declared, value)
    if scenario[PREDATOR_BASIS] != "thesis":
        table["predators"]["control_shift"] = 0
    return table


def food_supply(scenario: Scenario) -> FoodSupply:
    """The lookups' points use the first year's energy values, so that no later change reaches back in time."""
    food, start = scenario.food, scenario.start_year
    energy = tuple(scenario.value_in(key, start) for key in ("food.sardine_kj", "food.anchovy_kj"))
    supply, rows = _surveyed_supply(food, *energy, scenario["food.catch_monthly_shares"])
    if not scenario["run.random"]:
        unsurveyed = len(supply.years) - 1
    else:
        unsurveyed = ALL_RUNS_DRAW_ALIKE if scenario["food.sampling"] == "one_sample" else EACH_RUN_DRAWS
    plan = np.full(LEAD_IN_YEARS + scenario["run.years"] + 1, unsurveyed, np.int64)
    if scenario["food.sampling"] == "historical":
        last_surveyed = min(food.whole_years[-1].year, scenario.end_year)
        for index, year in enumerate(range(start - LEAD_IN_YEARS, last_surveyed + 1)):
            plan[index] = rows.get(year, unsurveyed)
    return supply._replace(plan=plan)


def food_supplies(scenarios: Sequence[Scenario]) -> Any:
    """A `FoodSupply` whose every field has a first axis of colonies. Shorter food tables are padded."""
    tables, *fields = zip(*map(food_supply, scenarios), strict=True)
    years = np.zeros((len(tables), max(map(len, tables))), FOOD_YEAR)
    for padded, table in zip(years, tables, strict=True):
        # As plain numbers, since numpy copies records slowly.
        padded[: len(table)].view(np.float64)[:] = table.view(np.float64)
    return FoodSupply._make([years, *map(np.array, fields)])


def year_tables(scenarios: Sequence[Scenario]) -> NDArray[Any]:
    """Colony × `year_table`."""
    return np.array([year_table(scenario).view(np.float64) for scenario in scenarios]).view(YEAR)


def surveys_by_row(food: FoodTable) -> list[FoodYear]:
    """The food table in the kernel's order: whole years first. A last row, of medians, follows these."""
    return [*food.whole_years, *(row for row in food.years if row.missing())]


@lru_cache(maxsize=64)
def _surveyed_supply(
    food: FoodTable, sardine_kj: float, anchovy_kj: float, monthly_shares: tuple[float, ...]
) -> tuple[FoodSupply, dict[int, int]]:
    surveys, shares = surveys_by_row(food), np.array(monthly_shares) / sum(monthly_shares)
    years = np.zeros(len(surveys) + 1, FOOD_YEAR)
    for row, survey in zip(years, surveys, strict=False):
        row["november_sardine_t"] = survey.november_sardine_t or 0
        row["november_anchovy_t"] = survey.november_anchovy_t or 0
        row["zone1_t"] = survey.may_t * food.local_share
        row["catch_t"] = (
            survey.catch_t if isinstance(survey.catch_t, tuple) else (survey.catch_t or 0) * shares
        )
    whole = years[: len(food.whole_years)]
    for series in ("november_sardine_t", "november_anchovy_t", "zone1_t", "catch_t"):
        years[series][-1] = np.median(whole[series], axis=0)

    zone1_median, zone1_sd = float(np.median(whole["zone1_t"])), float(np.std(whole["zone1_t"], ddof=1))
    for row in years:
        # Table B.18: the draw stays within three sd of the mean, and above zero.
        sds_below = row["zone1_t"] / zone1_sd if row["zone1_t"] < 3 * zone1_sd else 3
        row["zone1_lowest_quantile"] = 0.5 * math.erfc(sds_below / math.sqrt(2))
    energy = whole["november_sardine_t"] * sardine_kj + whole["november_anchovy_t"] * anchovy_kj

    median, sd = _apart(zone1_median, zone1_sd)
    zone1_points = np.array([0, median, median + sd, median + 2 * sd, median + 3 * sd])
    median, sd = _apart(float(np.median(energy)), float(np.std(energy, ddof=1)))
    # The thesis's second point, median − 2 sd, is negative for variable surveys.
    zone2_points = np.array([0, max(median - 2 * sd, 0.1 * median), median, median + 2 * sd, median + 3 * sd])
    supply = FoodSupply(years, len(whole), np.empty(0, np.int64), zone1_sd, zone1_points, zone2_points)
    return supply, {survey.year: row for row, survey in enumerate(surveys)}


def _apart(median: float, sd: float) -> tuple[float, float]:
    """Keep a lookup's points distinct for a table with no fish, or with the same every year."""
    median = max(median, 1e-6, 1e-9 * sd)
    return median, max(sd, 1e-6 * median)
