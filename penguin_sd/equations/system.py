"""Every equation by name, with one run's inputs filled in, and their solution month by month."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property, reduce
from graphlib import TopologicalSorter
from typing import Any

import numpy as np

from penguin_sd.equations import birds, pressures
from penguin_sd.equations.quantity import (
    MONTH,
    MONTH_OF_YEAR,
    TIME,
    YEAR,
    Formula,
    Inputs,
    Notation,
    Operation,
    Points,
    Quantity,
    Role,
    calendars,
    names_in,
    substitute,
)
from penguin_sd.model.declaration import Kind, Numbers, Parameter
from penguin_sd.model.parameters import PARAMETERS, SECTIONS, full_label
from penguin_sd.model.scenario import Scenario
from penguin_sd.words import MONTHS

# --- Every quantity by name, with the stocks joined to their flows and the parameters that the equations read.

DECLARED = [
    *birds.COHORTS_EQUATIONS,
    *birds.NESTS_EQUATIONS,
    *birds.BREEDING_EQUATIONS,
    *pressures.FOOD_EQUATIONS,
    *pressures.PRESSURES_EQUATIONS,
    *pressures.UNEXPLAINED_EQUATIONS,
    *pressures.ACTIONS_EQUATIONS,
    *birds.SURVIVAL_EQUATIONS,
]


SHAPING_TABLES = {key for quantity in DECLARED for key in quantity.shaped_by}
"""The parameters that act through a table's numbers, and that no formula reads."""


def _chain(sign: str, terms: Iterable[Formula]) -> Formula:
    return reduce(lambda left, right: Operation(sign, (left, right)), terms)


def _with_formula(quantity: Quantity) -> Quantity:
    """Give a stock the net of its flows as its formula, and a gathering quantity the terms that join it."""
    if quantity.gathers:
        terms = [term.name for term in DECLARED if term.joins == quantity.name]
        return replace(quantity, formula=_chain(quantity.gathers, terms))
    if quantity.role is Role.STOCK:
        inflow = _chain("+", [flow.name for flow in DECLARED if flow.enters == quantity.name])
        outflows = [flow.name for flow in DECLARED if flow.leaves == quantity.name]
        return replace(quantity, formula=_chain("-", [inflow, *outflows]))
    return quantity


def _parameter(declared: Parameter) -> Quantity:
    """A table by date, by month of the year or by year. Most have one value, and so become constants."""
    key, topic, source = declared.key, SECTIONS[declared.section].label, declared.source
    quantity = Quantity(key, Role.PARAMETER, declared.unit, declared.help, topic=topic, source=source)
    if declared.kind is Kind.SPILLS:
        return replace(quantity, formula=TIME, values=Inputs.dated_spills)
    if declared.entries == MONTHS:
        return replace(quantity, formula=MONTH_OF_YEAR, values=lambda inputs: inputs.scenario[key])
    if declared.by_year:
        return replace(quantity, formula=YEAR, values=lambda inputs: inputs.by_year(key))
    return quantity


QUANTITIES = {quantity.name: _with_formula(quantity) for quantity in DECLARED}
_READ = {cause for quantity in QUANTITIES.values() for cause in quantity.causes}
QUANTITIES |= {key: _parameter(declared) for key, declared in PARAMETERS.items() if key in _READ}


def label(name: str) -> str:
    """A quantity's name as a manager reads it."""
    if name in PARAMETERS and PARAMETERS[name].name == "enabled":
        return f"{SECTIONS[PARAMETERS[name].section].label}: switched on"
    return full_label(name) if name in PARAMETERS else name


def effects_of(name: str) -> list[str]:
    """The quantities that read this one."""
    return [quantity.name for quantity in QUANTITIES.values() if name in quantity.causes]


def _reached(first: Iterable[str], leads_to: Callable[[str], list[str]]) -> set[str]:
    found, waiting = set(), list(first)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += leads_to(name)
    return found


@cache
def first_reached(key: str, topics: tuple[str, ...], zeros: frozenset[str]) -> frozenset[str]:
    """Those of the topics that a parameter acts on first, found by following the equations.

    `zeros` names quantities that are 0, such as an action's worth on a basis that was not chosen.
    """

    def acts_on(quantity: Quantity) -> bool:
        left = substitute(quantity.formula, dict.fromkeys(zeros, 0.0))
        return key in replace(quantity, formula=left).causes

    first = [name for name in effects_of(key) if acts_on(QUANTITIES[name])]
    seen = _reached(first, lambda name: [] if QUANTITIES[name].topic in topics else effects_of(name))
    return frozenset(QUANTITIES[name].topic for name in seen).intersection(topics)


# --- The equations with one run's inputs filled in, and their solution month by month.


@dataclass(frozen=True)
class System:
    scenario: Scenario
    run: int
    quantities: Mapping[str, Quantity]
    tables: Mapping[str, Points]
    """The points of each quantity that changes by table. A table of one point has become a plain number."""

    @cached_property
    def _order(self) -> list[str]:
        """Each quantity after those that its first value needs. Later months can keep the same order."""
        needs = {
            name: set(names_in(quantity.start if quantity.is_stock else quantity.formula)) - {TIME, MONTH}
            for name, quantity in self.quantities.items()
        }
        return list(TopologicalSorter(needs).static_order())

    @cached_property
    def constants(self) -> frozenset[str]:
        """The quantities that nothing changes during the run."""
        found = {MONTH}
        for name in self._order:
            quantity = self.quantities[name]
            if not quantity.is_stock and found.issuperset(names_in(quantity.formula)):
                found.add(name)
        return frozenset(found)

    @property
    def switched_off(self) -> list[str]:
        return [key for key, each in SECTIONS.items() if each.switch and not self.scenario[each.switch.key]]

    @property
    def unused_worth(self) -> frozenset[str]:
        """The bases that were not chosen, and their draws of the actions' worth, which are 0."""
        names = (each.name for each in pressures.ACTIONS_EQUATIONS)
        return frozenset(name for name in names if self.quantities[name].formula == 0)

    @cached_property
    def in_play(self) -> frozenset[str]:
        """The quantities that are not switched off."""
        return frozenset(self.without_what_is_off().quantities)

    def without_what_is_off(self) -> "System":
        """The same results from fewer equations."""
        known: dict[str, Formula] = {f"{section}.enabled": 0.0 for section in self.switched_off}
        kept = dict(self.quantities)
        for name in (*self._order, *(name for name in self._order if kept[name].is_stock)):
            formula = substitute(kept[name].formula, known)
            if isinstance(formula, float) and formula != kept[name].formula:
                known[name] = formula
            kept[name] = replace(kept[name], formula=formula)
        totals = (name for name in kept if kept[name].role is Role.TOTAL)
        needed = _reached(totals, lambda name: kept[name].causes if name in kept else [])
        return replace(self, quantities={name: kept[name] for name in kept if name in needed})

    @cached_property
    def series(self) -> dict[str, Numbers]:
        """Every quantity at the start of each month, to the closing January."""
        scope: dict[str, Any] = {"tables": self.tables, "look_up": _look_up, "math": math}
        # The source holds only this package's declarations and numbers, never a user's text.
        exec(self._as_python(), scope)
        months = np.array(list(scope["solve"](12 * self.scenario["run.years"])))
        return dict(zip(self._order, months.T, strict=True))

    def _as_python(self) -> str:
        local = {name: f"quantity{place}" for place, name in enumerate(self._order)}
        python = Notation((local | {TIME: "time", MONTH: "1.0"}).__getitem__, repr, _PYTHON)

        def assignment(name: str) -> str:
            quantity = self.quantities[name]
            value = python.write(quantity.start if quantity.is_stock else quantity.formula)
            return f"{local[name]} = " + (
                f"look_up(tables[{name!r}], {value})" if name in self.tables else value
            )

        def next_value(stock: Quantity) -> str:
            change = python.write(stock.formula)
            return f"{local[stock.name]} + ({change})" if stock.role is Role.STOCK else change

        stocks = [quantity for quantity in self.quantities.values() if quantity.is_stock]
        unchanged = self.constants | {stock.name for stock in stocks}
        all_values = f"yield {', '.join(local.values())}"
        each_month = [
            f"{', '.join(local[stock.name] for stock in stocks)} = {', '.join(map(next_value, stocks))}",
            *(assignment(name) for name in self._order if name not in unchanged),
            all_values,
        ]
        at_start = [
            "time = 0",
            *map(assignment, self._order),
            all_values,
            "for time in range(1, months + 1):",
        ]
        return "\n ".join(["def solve(months):", *at_start, *(f" {line}" for line in each_month)])


_PYTHON = {
    "if": "{1} if {0} else {2}",
    "negative": "-{0}",
    "min": "min({0}, {1})",
    "max": "max({0}, {1})",
    "between": "min(max({0}, {1}), {2})",
    "exp": "math.exp({0})",
    "log": "math.log({0})",
    "logit": "math.log(({0}) / (1 - ({0})))",
    "logistic": "(1 / (1 + math.exp(min(-({0}), 700))))",
    "whole": "math.floor({0})",
    "remainder": "math.fmod({0}, {1})",
}


def system_of(scenario: Scenario, run: int = 0) -> System:
    """Run number `run` of a scenario, counted from 0, with every pressure's equations whether it is on or not."""
    inputs, dates = Inputs(scenario, run), calendars(scenario)
    quantities, tables = {}, {}
    for name, quantity in QUANTITIES.items():
        if name in SHAPING_TABLES:
            continue
        if quantity.values:
            values = tuple(quantity.values(inputs))
            points = _dated(values, dates[quantity.formula]) if quantity.formula in dates else values
            if len(points) > 1:
                tables[name] = points
            else:
                quantity = replace(quantity, formula=points[0][1])
        elif quantity.role is Role.PARAMETER:
            quantity = replace(quantity, formula=float(scenario[name]))
        quantities[name] = quantity
    return System(scenario, inputs.luck.run, quantities, tables)


def _dated(values: Iterable[float], dates: range) -> Points:
    """A table of values at these dates, without the points that lie inside a level stretch.

    The last value holds until the last date, since Vensim warns of any look beyond a table's end.
    """
    listed = [float(value) for value in values]
    if len(set(listed)) == 1:
        return ((float(dates[0]), listed[0]),)
    listed += listed[-1:] * (len(dates) - len(listed))
    padded = [None, *listed, None]
    return tuple(
        (float(dates[place]), value)
        for place, value in enumerate(listed)
        if not padded[place] == value == padded[place + 2]
    )


def _look_up(points: Points, where: float) -> float:
    after = bisect_right(points, (where, math.inf))
    if after in (0, len(points)):
        return points[max(after - 1, 0)][1]
    (left, at_left), (right, at_right) = points[after - 1], points[after]
    return at_left + (at_right - at_left) * (where - left) / (right - left)
