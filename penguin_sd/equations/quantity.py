"""What is said about a quantity, once: its Vensim equation, its page and its time series all come from here."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

from penguin_sd.equations.formula import TIME, Formula, names_in, parse
from penguin_sd.equations.inputs import Inputs, Points

YEAR = "Year"
MONTH_OF_YEAR = "Month of the year"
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
    points: Callable[[Inputs], Points] | None = None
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
        return [name for name in dict.fromkeys(read) if name not in (self.name, TIME)]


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
    return Quantity(name, Role.MEMORY, unit, meaning, parse(becomes), parse(start))


def flow(
    name: str, unit: str, meaning: str, formula: str, *, leaves: str = "", enters: str = "", verb: str = ""
) -> Quantity:
    return Quantity(
        name, Role.FLOW, f"{unit} a month", meaning, parse(formula), leaves=leaves, enters=enters, verb=verb
    )


def total(name: str, unit: str, meaning: str, parts: Iterable[str]) -> Quantity:
    return Quantity(name, Role.TOTAL, unit, meaning, parse(sum_of(parts)))


def step(name: str, unit: str, meaning: str, formula: str, joins: str = "") -> Quantity:
    return Quantity(name, Role.STEP, unit, meaning, parse(formula), joins=joins)


def gathering(name: str, unit: str, meaning: str, sign: str) -> Quantity:
    """The sum or product of whatever joins it, so that a new pressure changes no other equation."""
    return Quantity(name, Role.STEP, unit, meaning, gathers=sign)


def table(
    name: str, unit: str, meaning: str, of: str, points: Callable[[Inputs], Points], *shaped_by: str
) -> Quantity:
    return Quantity(name, Role.TABLE, unit, meaning, parse(of), points=points, shaped_by=shaped_by)


def yearly_draw(
    name: str, unit: str, meaning: str, values: Callable[[Inputs], Iterable[float]], *shaped_by: str
) -> Quantity:
    def points(inputs: Inputs) -> Points:
        return numbered(values(inputs), inputs.scenario.start_year, inputs.scenario.end_year)

    return Quantity(name, Role.DRAW, unit, meaning, YEAR, points=points, shaped_by=shaped_by)


def monthly_draw(
    name: str, unit: str, meaning: str, values: Callable[[Inputs], Iterable[float]], *shaped_by: str
) -> Quantity:
    def points(inputs: Inputs) -> Points:
        return numbered(values(inputs), 0, inputs.luck.months)

    return Quantity(name, Role.DRAW, unit, meaning, TIME, points=points, shaped_by=shaped_by)


def sum_of(names: Iterable[str]) -> str:
    return " + ".join(f"[{name}]" for name in names)


def numbered(values: Iterable[float], first: int, last: int) -> Points:
    """A table of values at whole numbers, without the points that lie inside a level stretch.

    The last value holds until `last`, since Vensim warns of any look beyond a table's end.
    """
    listed = [float(value) for value in values]
    if len(set(listed)) == 1:
        return ((float(first), listed[0]),)
    listed += listed[-1:] * (last - first + 1 - len(listed))
    padded = [None, *listed, None]
    return tuple(
        (float(first + place), value)
        for place, value in enumerate(listed)
        if not padded[place] == value == padded[place + 2]
    )
