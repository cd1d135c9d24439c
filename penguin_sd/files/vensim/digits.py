"""Tables that keep their precision in PySD, which rewrites every table's numbers with NumPy's default print.

That print keeps eight decimals while all numbers lie below 10⁸ and within a factor of 1,000 of each other, and
otherwise nine digits. So long numbers are shifted and scaled into that range, where they keep fifteen.
"""

import math
from dataclasses import replace

from penguin_sd.equations.formula import Formula, Operation
from penguin_sd.equations.system import System

_ZERO = 1e7
_MOST_BELOW, _MOST_ABOVE = 9e6, 8.9e7
_MOST_SCALE = 1e6


def keeping_digits(system: System) -> System:
    quantities, tables = {}, {}
    for name, quantity in system.quantities.items():
        quantities[name] = quantity
        if name not in system.tables:
            continue
        places, values = zip(*system.tables[name], strict=True)
        looked_up = quantity.formula
        if not all(map(_is_short, places)) and not 1e4 <= places[-1] < 1e8:
            scale = _power_of_ten_up_to(_MOST_ABOVE / places[-1])
            places, looked_up = tuple(place * scale for place in places), _times(looked_up, scale)
        if all(map(_is_short, values)):
            quantities[name] = replace(quantity, formula=looked_up)
            tables[name] = tuple(zip(places, values, strict=True))
            continue
        room = (_MOST_ABOVE / value if value > 0 else -_MOST_BELOW / value for value in values if value)
        scale, coded = _power_of_ten_up_to(min(_MOST_SCALE, *room)), f"{name} table"
        meaning = f"Each value is {_ZERO:,.0f} + {scale:,.15g} × the number, so that no simulator rounds it."
        quantities[name] = replace(quantity, formula=Operation("/", (Operation("-", (coded, _ZERO)), scale)))
        quantities[coded] = replace(
            quantity, name=coded, formula=looked_up, meaning=meaning, shaped_by=(), source=""
        )
        tables[coded] = tuple(zip(places, (_ZERO + value * scale for value in values), strict=True))
    return replace(system, quantities=quantities, tables=tables)


def _is_short(number: float) -> bool:
    return number == round(number, 8) == float(f"{number:.8e}")


def _power_of_ten_up_to(limit: float) -> float:
    return float(10 ** math.floor(math.log10(limit)))


def _times(formula: Formula, scale: float) -> Formula:
    return Operation("*", (formula, scale))
