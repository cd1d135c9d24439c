"""How an equation is declared: formulas as trees, a run's inputs, and the quantities that they define."""

from __future__ import annotations

import ast
import operator
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from penguin_sd.model.declaration import Numbers
from penguin_sd.model.food import FoodYear
from penguin_sd.model.parameters import ACTIONS, PARAMETERS, PRESSURES, only_pressures
from penguin_sd.model.replay import Replay
from penguin_sd.model.scenario import Scenario

# --- A formula as a tree, which can be written out for Vensim, in words or as Python.
#
# It is declared in Python's syntax, with each quantity's name or parameter's key in square brackets: `min([Floods]
# * [floods.eggs_lost], 1)`.

MONTH = "MONTH"
"""The length of a step. Dividing by it turns an amount into a flow, and changes only the unit."""
TIME = "TIME"
"""Months since the start."""
YEAR, MONTH_OF_YEAR = "Year", "Month of the year"


class Operation(NamedTuple):
    name: str
    operands: tuple[Formula, ...]


Formula: TypeAlias = float | str | Operation
"""A number, the name of a quantity, or an operation on formulas."""

_SIGNS: dict[type[ast.AST], str] = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**",
    ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.Eq: "==",
}  # fmt: skip
_BINDING = {"if": 0, "<": 1, "<=": 1, ">": 1, "==": 1, "+": 2, "-": 2, "negative": 2, "*": 3, "/": 3, "**": 4}
_TIGHTEST = 5
_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "min": min,
    "max": max,
}


def parse(text: str) -> Formula:
    quoted = re.sub(r"\[(.+?)\]", lambda found: repr(found[1]), text)
    return _from_python(ast.parse(quoted, mode="eval").body)


def _from_python(node: ast.expr) -> Formula:
    def operation(name: str, *operands: ast.expr) -> Operation:
        return Operation(name, tuple(map(_from_python, operands)))

    match node:
        case ast.Constant(str(name)) | ast.Name(name):
            return name
        case ast.Constant(int(number) | float(number)):
            return float(number)
        case ast.UnaryOp(ast.USub(), ast.Constant(int(number) | float(number))):
            return -float(number)
        case ast.UnaryOp(ast.USub(), operand):
            return operation("negative", operand)
        case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
            return operation(_SIGNS[type(sign)], left, right)
        case ast.IfExp(test, if_so, otherwise):
            return operation("if", test, if_so, otherwise)
        case ast.Call(ast.Name(function), operands):
            return operation(function, *operands)
    raise SyntaxError(f"{ast.unparse(node)} cannot stand in a formula")


def names_in(formula: Formula) -> list[str]:
    """The names that it reads, `TIME` and `MONTH` among them, in order and once each."""
    if isinstance(formula, Operation):
        return list(dict.fromkeys(name for operand in formula.operands for name in names_in(operand)))
    return [formula] if isinstance(formula, str) else []


def substitute(formula: Formula, known: Mapping[str, Formula]) -> Formula:
    """With these names replaced, and without the terms that then have no effect."""
    if not isinstance(formula, Operation):
        return known.get(formula, formula) if isinstance(formula, str) else formula
    operands = tuple(substitute(operand, known) for operand in formula.operands)
    match formula.name, operands:
        case name, (float(left), float(right)) if name in _ARITHMETIC:
            return float(_ARITHMETIC[name](left, right))
        case ("*", (0.0, _) | (_, 0.0)) | ("/", (0.0, _)) | ("negative", (0.0,)):
            return 0.0
        case ("+", (0.0, kept)) | ("*", (1.0, kept)) | ("+" | "-", (kept, 0.0)) | ("*" | "/", (kept, 1.0)):
            return kept
        case "if", (float(test), if_so, otherwise):
            return if_so if test else otherwise
        case "if", (_, if_so, otherwise) if if_so == otherwise:
            return if_so
    return Operation(formula.name, operands)


@dataclass(frozen=True)
class Notation:
    """One way of writing formulas."""

    name: Callable[[str], str]
    number: Callable[[float], str]
    templates: Mapping[str, str]
    """For each operation, text with {0}, {1}… for its operands. Others are written between their operands."""

    def write(self, formula: Formula) -> str:
        if isinstance(formula, str):
            return self.name(formula)
        if not isinstance(formula, Operation):
            return self.number(formula)
        template = self.templates.get(formula.name) or f"{{0}} {formula.name} {{1}}"
        return template.format(
            *(
                f"({self.write(operand)})" if self._needs_brackets(formula, place) else self.write(operand)
                for place, operand in enumerate(formula.operands)
            )
        )

    def _binding(self, formula: Formula) -> int:
        if not isinstance(formula, Operation):
            return _BINDING["negative"] if isinstance(formula, float) and formula < 0 else _TIGHTEST
        return _TIGHTEST if self._has_own_brackets(formula) else _BINDING[formula.name]

    def _has_own_brackets(self, operation: Operation) -> bool:
        return self.templates.get(operation.name, "").endswith(")")

    def _needs_brackets(self, operation: Operation, place: int) -> bool:
        if self._has_own_brackets(operation):
            return False
        inner, outer = self._binding(operation.operands[place]), _BINDING[operation.name]
        if operation.name == "if":
            return inner == outer and place < 2
        # Languages differ on a ^ b ^ c and on −a + b inside a negation, so these are always bracketed.
        return inner < outer or (inner == outer and (place > 0 or operation.name in ("**", "negative")))


# --- What one run takes from outside the equations: its random draws and its years of fish.
#
# A draw depends on the seed, run, process and month alone. So it can be read from a run with the same luck in which
# nothing hides it: every pressure on, no lever pulled, and the fish unscaled.

Points = tuple[tuple[float, float], ...]
"""A table, read along straight lines between its points and level beyond its ends."""

BREEDING_BOUNDS = (-0.15, 0.166)
"""Table B.7: how far a year's breeding proportion can lie from its mean, before crowding."""

_HIDING_DRAWS = (
    *ACTIONS,
    "catastrophic_oil.random",
    "catastrophic_oil.spills",
    "food.zone1_scale",
    "food.zone2_scale",
)


def calendars(scenario: Scenario) -> dict[Formula, range]:
    """The values that each kind of date takes in a run, to its closing January."""
    return {
        TIME: range(12 * scenario["run.years"] + 1),
        YEAR: range(scenario.start_year, scenario.end_year + 1),
        MONTH_OF_YEAR: range(1, 13),
    }


class Fish(NamedTuple):
    """One year's tonnes."""

    sardine: float
    anchovy: float
    near_island: float
    catch_by_month: Numbers


class Inputs:
    """One run's draws and fish. Yearly values run to the closing January; monthly values cover the months lived."""

    def __init__(self, scenario: Scenario, run: int) -> None:
        self.scenario, self.years = scenario, calendars(scenario)[YEAR]
        # An outbreak of one month shows exactly when outbreaks begin.
        brief_outbreaks = {key: 1 for key in PARAMETERS if key.endswith(".duration_months")}
        bare = scenario.without(_HIDING_DRAWS).with_values(only_pressures(*PRESSURES) | brief_outbreaks)
        self.luck = Replay(bare, run)

    def by_year(self, key: str) -> Numbers:
        return np.array([self.scenario.value_in(key, year) for year in self.years], float)

    def each_january(self, name: str, row: int = 0) -> Numbers:
        januaries = self.luck.until_the_end(name)[::12]
        return januaries.reshape(len(januaries), -1)[:, row]

    def survival_deviation(self, stage: str) -> Numbers:
        spread = self.by_year(f"survival.{stage}_sd")
        if not (spread.any() and self.scenario["run.random"]):
            return np.zeros_like(spread)
        unpressed = Replay(self.scenario.without(ACTIONS).with_values(only_pressures()), self.luck.run)
        drawn: Numbers = 1 / (1 + np.exp(-unpressed.until_the_end(f"{stage}_logit")[::12]))
        return drawn - self.by_year(f"survival.{stage}")

    def clutch_luck(self) -> Numbers:
        lowest, highest = (self.luck.parameter(f"breeding.two_egg_share_{end}") for end in ("min", "max"))
        middle = np.full_like(lowest, 0.5)
        if not self.scenario["run.random"]:
            return middle
        above_lowest = self.luck["clutch_size"] - 1 - lowest
        return np.divide(above_lowest, highest - lowest, out=middle, where=highest > lowest)

    def breeding_deviation(self, density_shift: str | None) -> Numbers:
        """How far the year's draw would land from its centre, were the colony at this density level."""
        from scipy.stats import truncnorm

        centre = self._food_shift + (self.by_year(density_shift) if density_shift else 0)
        spread = self.by_year("breeding.proportion_sd") * self.scenario["run.random"]
        drawn = (spread > 0) & (np.arange(len(spread)) > 0)
        lowest, highest = ((bound - centre[drawn]) / spread[drawn] for bound in BREEDING_BOUNDS)
        deviation: Numbers = np.zeros_like(spread)
        luck = self.each_january("breeding_luck")[drawn]
        deviation[drawn] = spread[drawn] * truncnorm.ppf(luck, lowest, highest)
        return deviation

    @cached_property
    def _food_shift(self) -> Numbers:
        """From the scenario's own run, since this draw is truncated about the food that the birds really had."""
        index = Replay(self.scenario, self.luck.run).until_the_end("breeding_food_index")[::12]
        shift: Numbers = index * self.by_year("food.breeding_shift") * self.scenario["food.enabled"]
        return shift

    def dated_spills(self) -> Numbers:
        sizes = np.zeros(self.luck.months)
        for spill in self.scenario["catastrophic_oil.spills"]:
            month = 12 * (spill.year - self.scenario.start_year) + spill.month - 1
            if 0 <= month < len(sizes):
                sizes[month] += spill.size
        return sizes

    @cached_property
    def fish(self) -> list[Fish]:
        """For each year lived."""
        return [self._surveys[year] for year in self.luck.food_years]

    def fish_before_start(self, years: int) -> Fish:
        """The engine keeps only the energy of the two years before the start, which tells the survey."""
        energy = self.luck[{1: "zone2_kj_last_year", 2: "zone2_kj_two_years_ago"}[years]][0]
        return min(self._surveys.values(), key=lambda fish: abs(self._energy(fish) - energy))

    def zone1_lookup(self) -> Points:
        """Table 5.3."""
        median, sd = _median_and_sd([fish.near_island for fish in self._whole_years])
        tonnes = (0, median, median + sd, median + 2 * sd, median + 3 * sd)
        return tuple(zip(tonnes, self.scenario["food.zone1_lookup"], strict=True))

    def zone2_lookup(self, key: str, years: int) -> Points:
        """Table 5.4, for the energy of one year or of two together."""
        median, sd = _median_and_sd([self._energy(fish) for fish in self._whole_years])
        energies = (0, max(median - 2 * sd, 0.1 * median), median, median + 2 * sd, median + 3 * sd)
        return tuple(zip((years * energy for energy in energies), self.scenario[key], strict=True))

    def _energy(self, fish: Fish) -> float:
        sardine, anchovy = (
            self.scenario.value_in(f"food.{species}_kj", self.scenario.start_year)
            for species in ("sardine", "anchovy")
        )
        return float(fish.sardine * sardine + fish.anchovy * anchovy)

    def _surveyed(self, survey: FoodYear) -> Fish:
        shares, catch = np.array(self.scenario["food.catch_monthly_shares"]), survey.catch_t or 0
        return Fish(
            survey.november_sardine_t or 0,
            survey.november_anchovy_t or 0,
            survey.may_t * self.scenario.food.local_share,
            np.array(catch) if isinstance(catch, tuple) else catch * shares / shares.sum(),
        )

    @cached_property
    def _whole_years(self) -> list[Fish]:
        return [self._surveyed(survey) for survey in self.scenario.food.whole_years]

    @cached_property
    def _surveys(self) -> dict[int | None, Fish]:
        """By year. None is the year of medians."""
        medians = Fish._make(np.median(series, axis=0) for series in zip(*self._whole_years, strict=True))
        return {None: medians, **{survey.year: self._surveyed(survey) for survey in self.scenario.food.years}}


def _median_and_sd(values: list[float]) -> tuple[float, float]:
    """Both are kept above zero, so that a lookup's points stay apart for a table with no fish or no variation."""
    sd = float(np.std(values, ddof=1))
    median = max(float(np.median(values)), 1e-6, 1e-9 * sd)
    return median, max(sd, 1e-6 * median)


# --- What is said about a quantity, once: its Vensim equation, its page and its time series all come from here.

Values: TypeAlias = Callable[[Inputs], Iterable[Any]]
"""What fills a table in one run: a value for each date of its calendar, or else its `Points`."""

INDEX, LOG_ODDS, YES_OR_NO, COUNT = "index", "log-odds", "yes or no", "count"


class Role(StrEnum):
    STOCK = "stock"
    MEMORY = "memory"
    """A stock that carries a value from one month to the next."""
    FLOW = "flow"
    TOTAL = "total"
    STEP = "step"
    TABLE = "table"
    DRAW = "draw"
    CHOICE = "choice"
    """Whether the scenario has chosen a certain basis."""
    PARAMETER = "parameter"


@dataclass(frozen=True)
class Quantity:
    name: str
    """Plain words, or a parameter's key."""
    role: Role
    unit: str
    meaning: str
    formula: Formula = 0.0
    """For a stock, its change in a month. For a memory, next month's value. For a table, what is looked up."""
    start: Formula = 0.0
    """The first value of a stock or a memory."""
    values: Values | None = None
    shaped_by: tuple[str, ...] = ()
    """The parameters that go into a table's numbers."""
    leaves: str = ""
    enters: str = ""
    verb: str = ""
    """What the life-cycle diagram calls a flow. Flows inside one stage of life have none."""
    joins: str = ""
    """The gathering that this is one term of."""
    gathers: str = ""
    """The sign, + or *, by which it gathers the quantities that join it."""
    topic: str = ""
    source: str = ""

    @property
    def is_stock(self) -> bool:
        return self.role in (Role.STOCK, Role.MEMORY)

    @property
    def causes(self) -> list[str]:
        read = [*names_in(self.formula), *names_in(self.start), *self.shaped_by]
        return [name for name in dict.fromkeys(read) if name not in (self.name, TIME, MONTH)]


def topic(label: str, source: str, *quantities: Quantity | Iterable[Quantity]) -> list[Quantity]:
    """Quantities that belong together, and the place in the thesis that they come from."""
    return [
        replace(quantity, topic=label, source=source)
        for group in quantities
        for quantity in ([group] if isinstance(group, Quantity) else group)
    ]


def stock(name: str, unit: str, meaning: str, start: str = "0") -> Quantity:
    """It changes by the flows that name it."""
    return Quantity(name, Role.STOCK, unit, meaning, start=parse(start))


def memory(name: str, unit: str, meaning: str, becomes: str, start: str = "0") -> Quantity:
    """A quantity that holds, through the next month, the value that `becomes` has in this one."""
    return Quantity(name, Role.MEMORY, unit, meaning, parse(becomes), parse(start))


def flow(
    name: str, unit: str, meaning: str, formula: str, *, leaves: str = "", enters: str = "", verb: str = ""
) -> Quantity:
    return Quantity(
        name, Role.FLOW, f"{unit} a month", meaning, parse(formula), leaves=leaves, enters=enters, verb=verb
    )


def total(name: str, unit: str, meaning: str, formula: str) -> Quantity:
    return Quantity(name, Role.TOTAL, unit, meaning, parse(formula))


def step(name: str, unit: str, meaning: str, formula: str, joins: str = "") -> Quantity:
    return Quantity(name, Role.STEP, unit, meaning, parse(formula), joins=joins)


def gathering(name: str, unit: str, meaning: str, sign: str) -> Quantity:
    """The sum or product of whatever joins it, so that a new pressure changes no other equation."""
    return Quantity(name, Role.STEP, unit, meaning, gathers=sign)


def table(name: str, unit: str, meaning: str, of: str, values: Values, *shaped_by: str) -> Quantity:
    return Quantity(name, Role.TABLE, unit, meaning, parse(of), values=values, shaped_by=shaped_by)


def yearly_draw(name: str, unit: str, meaning: str, values: Values, *shaped_by: str) -> Quantity:
    return Quantity(name, Role.DRAW, unit, meaning, YEAR, values=values, shaped_by=shaped_by)


def monthly_draw(name: str, unit: str, meaning: str, values: Values, *shaped_by: str) -> Quantity:
    return Quantity(name, Role.DRAW, unit, meaning, TIME, values=values, shaped_by=shaped_by)


def sum_of(names: Iterable[str]) -> str:
    return " + ".join(f"[{name}]" for name in names)
