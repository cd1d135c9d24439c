"""Every quantity by name, with the stocks joined to their flows and the parameters that the equations read."""

from dataclasses import replace

from penguin_sd.equations import actions, breeding, cohorts, food, nests, pressures, survival, unexplained
from penguin_sd.equations.formula import TIME, Formula, Operation, chain
from penguin_sd.equations.inputs import Inputs, Points
from penguin_sd.equations.quantity import MONTH_OF_YEAR, YEAR, Quantity, Role, numbered
from penguin_sd.model.declaration import Kind, Parameter
from penguin_sd.model.parameters import PARAMETERS, SECTIONS, full_label
from penguin_sd.words import MONTHS

DECLARED = [
    quantity
    for module in (cohorts, nests, breeding, food, pressures, unexplained, actions, survival)
    for quantity in module.QUANTITIES
]


def _completed(quantity: Quantity) -> Quantity:
    if quantity.gathers:
        terms: list[Formula] = [term.name for term in DECLARED if term.joins == quantity.name]
        return replace(quantity, formula=chain(quantity.gathers, terms))
    if quantity.role is Role.STOCK:
        change = chain("+", [flow.name for flow in DECLARED if flow.enters == quantity.name])
        for outflow in (flow for flow in DECLARED if flow.leaves == quantity.name):
            change = Operation("-", (change, outflow.name))
        return replace(quantity, formula=change)
    return quantity


def _parameter(declared: Parameter) -> Quantity:
    """A table by year, by month of the year or by date. Most have one point, and so are constants."""

    def points(inputs: Inputs) -> Points:
        if declared.kind is Kind.SPILLS:
            return numbered(inputs.dated_spills(), 0, inputs.luck.months)
        if declared.entries == MONTHS:
            return numbered(inputs.scenario[declared.key], 1, len(MONTHS))
        return numbered(inputs.by_year(declared.key), inputs.scenario.start_year, inputs.scenario.end_year)

    looked_up: Formula = YEAR if declared.by_year else 0.0
    if declared.kind is Kind.SPILLS or declared.entries == MONTHS:
        looked_up = TIME if declared.kind is Kind.SPILLS else MONTH_OF_YEAR
    return Quantity(
        declared.key,
        Role.PARAMETER,
        declared.unit,
        declared.help,
        looked_up,
        points=None if declared.key in SHAPING_TABLES else points,
        topic=SECTIONS[declared.section].label,
        source=declared.source,
    )


SHAPING_TABLES = {key for quantity in DECLARED for key in quantity.shaped_by}
"""The parameters that act through a table's numbers, and that no formula reads."""

QUANTITIES = {quantity.name: _completed(quantity) for quantity in DECLARED}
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
