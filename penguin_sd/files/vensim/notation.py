"""Names, units and formulas in Vensim's language."""

import re

from penguin_sd.equations.catalogue import QUANTITIES
from penguin_sd.equations.formula import MONTH, TIME, Notation
from penguin_sd.equations.quantity import COUNT, INDEX, LOG_ODDS, YES_OR_NO, Role
from penguin_sd.model.declaration import CALENDAR_YEAR, SHARE, TIMES

# An egg becomes a chick and then a bird, and each pair has one nest, so each group is one unit to Vensim.
UNIT_SYNONYMS = (
    ("birds", "bird", "adults", "chicks", "eggs"),
    ("pairs", "pair", "nests", "nest"),
    ("tonnes", "tonne"),
)

_UNITS = {
    **dict.fromkeys(("", SHARE, TIMES, INDEX, LOG_ODDS, YES_OR_NO, COUNT, CALENDAR_YEAR), "Dmnl"),
    "months": "Month",
    "month": "Month",
    "kJ/g": "GJ/tonne",
}


def vensim_name(name: str) -> str:
    """Letters, digits and spaces, which need no quotes. Stocks and totals have capitals, as is the custom."""
    if name in (TIME, MONTH):
        return "Time" if name == TIME else "TIME STEP"
    words = re.sub(r"[^a-z0-9]+", " ", name.lower())
    declared = QUANTITIES.get(name)
    return words.title() if declared and (declared.is_stock or declared.role is Role.TOTAL) else words


def vensim_unit(unit: str) -> str:
    """ "eggs a month" is "eggs/Month"."""
    return "/".join(_UNITS.get(part, part) for part in unit.split(" a ")).replace("Dmnl/", "1/")


def vensim_number(number: float) -> str:
    """Every digit, so that the file holds exactly the engine's numbers."""
    return repr(float(number) + 0.0).removesuffix(".0")


VENSIM = Notation(
    vensim_name,
    vensim_number,
    {
        "if": "IF THEN ELSE({0}, {1}, {2})",
        "==": "{0} = {1}",
        "**": "{0} ^ {1}",
        "negative": "-{0}",
        "min": "MIN({0}, {1})",
        "max": "MAX({0}, {1})",
        "between": "MIN(MAX({0}, {1}), {2})",
        "logit": "LN(({0}) / (1 - ({0})))",
        "logistic": "(1 / (1 + EXP(-({0}))))",
        "exp": "EXP({0})",
        "whole": "INTEGER({0})",
        "remainder": "MODULO({0}, {1})",
    },
)
