"""Equations and values in plain words, as Markdown."""

import numpy as np

from penguin_sd.equations.catalogue import QUANTITIES, label
from penguin_sd.equations.formula import MONTH, TIME, Formula, Notation, Operation, substitute
from penguin_sd.equations.quantity import COUNT, INDEX, YES_OR_NO, Quantity, Role
from penguin_sd.equations.system import System
from penguin_sd.model.declaration import Parameter
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.ui.text import plain

_ROLES = {
    Role.STOCK: "A stock",
    Role.MEMORY: "Carried over from last month",
    Role.FLOW: "A flow",
    Role.TOTAL: "A total",
    Role.STEP: "Worked out",
    Role.TABLE: "Read from a table",
    Role.DRAW: "Drawn by chance",
    Role.PARAMETER: "A value that you can change",
}

_WORDS = Notation(
    lambda name: "the months since the start" if name == TIME else f"**{plain(label(name))}**",
    lambda number: np.format_float_positional(number, trim="-").replace("-", "−"),
    {
        "if": "{1} if {0}; otherwise {2}",
        "-": "{0} − {1}",
        "*": "{0} × {1}",
        "/": "{0} ÷ {1}",
        "**": "{0} to the power {1}",
        "<": "{0} is below {1}",
        "<=": "{0} is at most {1}",
        ">": "{0} is above {1}",
        "==": "{0} equals {1}",
        "negative": "−{0}",
        "min": "the smaller of ({0} and {1})",
        "max": "the larger of ({0} and {1})",
        "between": "({0}, kept between {1} and {2})",
        "logit": "the log-odds of ({0})",
        "exp": "e to the power of ({0})",
        "logistic": "the share whose log-odds are ({0})",
        "whole": "the whole part of ({0})",
        "remainder": "the remainder of ({0} ÷ {1})",
    },
)


def in_words(formula: Formula) -> str:
    """A formula as Markdown. Dividing by one month changes only a unit, so it is left unsaid."""
    formula = substitute(formula, {MONTH: 1.0})
    text = _WORDS.write(formula)
    if isinstance(formula, Operation) and formula.name == "between":
        return text[1:-1]
    # Each term of a plain sum gets a line. The backslash keeps Markdown from making a list of them.
    return text.replace(" + ", "  \n\\+ ").replace(" − ", "  \n− ") if _is_plain_sum(formula) else text


def _is_plain_sum(formula: Formula) -> bool:
    if isinstance(formula, Operation):
        return formula.name in ("+", "-") and all(map(_is_plain_sum, formula.operands))
    return isinstance(formula, str)


def equation_in_words(quantity: Quantity, system: System) -> list[str]:
    """How a quantity is worked out, as paragraphs of Markdown."""
    if quantity.is_stock:
        each_month = "Each month it changes by  \n" if quantity.role is Role.STOCK else "Next month it is "
        return [f"{each_month}{in_words(quantity.formula)}.", f"It starts at {in_words(quantity.start)}."]
    if quantity.role is Role.PARAMETER:
        return [f"In this scenario: {plain(setting(quantity.name, system))}."]
    if quantity.role is Role.DRAW:
        shaping = " and ".join(map(in_words, quantity.shaped_by))
        when = "" if quantity.formula == TIME else f" for each {in_words(quantity.formula)}"
        according = f", according to {shaping}" if shaping else ""
        return [f"It has no equation: each future draws its own{according or when}."]
    if quantity.role is Role.TABLE:
        unit = QUANTITIES[quantity.causes[0]].unit
        points = (
            f"{amount(at, unit)} gives {amount(value, quantity.unit)}"
            for at, value in system.tables[quantity.name]
        )
        return [f"It is read from {in_words(quantity.formula)}, along straight lines: {'; '.join(points)}."]
    return [f"= {in_words(quantity.formula)}"]


def provenance(quantity: Quantity) -> str:
    basis = f" Basis: {PARAMETERS[quantity.name].basis}." if quantity.role is Role.PARAMETER else ""
    return f"{_ROLES[quantity.role]}.{basis}" + (f" Source: {quantity.source}." if quantity.source else "")


def setting(key: str, system: System) -> str:
    return PARAMETERS[key].show(system.scenario[key])


def amount(number: float, unit: str) -> str:
    """Any quantity's value, shown as a parameter's would be."""
    if unit == YES_OR_NO:
        return "yes" if number else "no"
    shown_unit = "" if unit in (INDEX, COUNT) else unit.replace("share a month", "share")
    return Parameter("", "", 0, unit=shown_unit).show(int(number) if number == int(number) else number)
