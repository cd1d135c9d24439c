"""Tables that Vensim reads without a warning. It warns of an input that has a unit, or lies beyond the table."""

from dataclasses import replace

from penguin_sd.equations.formula import MONTH, TIME, Formula, Operation, names_in
from penguin_sd.equations.quantity import MONTH_OF_YEAR, YEAR, Quantity, Role
from penguin_sd.equations.system import System
from penguin_sd.files.vensim.notation import vensim_unit

_NO_UNIT, _MONTHS = vensim_unit(""), vensim_unit("months")


def with_plain_inputs(system: System) -> System:
    """The same model, with each table's input a plain number within the table."""
    scenario, quantities = system.scenario, dict(system.quantities)
    spans: dict[Formula, tuple[int, int]] = {
        TIME: (0, 12 * scenario["run.years"]),
        YEAR: (scenario.start_year, scenario.end_year),
        MONTH_OF_YEAR: (1, 12),
    }
    for name in (name for name in system.quantities if name in system.tables):
        points = system.tables[name]
        looked_up, first, last = quantities[name].formula, points[0][0], points[-1][0]
        span, unit = spans.get(looked_up), _unit_of(looked_up, system)
        if vensim_unit(unit) == _MONTHS:
            looked_up = Operation("/", (looked_up, MONTH))
        elif unit:
            one = _one(unit)
            quantities[one.name], looked_up = one, Operation("/", (looked_up, one.name))
        if not (span and first <= span[0] and span[1] <= last):
            looked_up = Operation("between", (looked_up, float(first), float(last)))
        quantities[name] = replace(quantities[name], formula=looked_up)
    return replace(system, quantities=quantities)


def _unit_of(looked_up: Formula, system: System) -> str:
    """A table's input is one quantity, or a sum of quantities in one unit. It is empty for a plain number."""
    units = ("months" if name == TIME else system.quantities[name].unit for name in names_in(looked_up))
    return next((unit for unit in units if vensim_unit(unit) != _NO_UNIT), "")


def _one(unit: str) -> Quantity:
    meaning = "A table's input is divided by this, which removes its unit. Keep it at 1."
    return Quantity(f"unit of {unit}", Role.STEP, unit, meaning, 1.0, topic="Units")
