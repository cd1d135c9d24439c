"""A parameter's numbers as a control shows them: shares as percentages, with their units."""

from penguin_sd.model.declaration import CALENDAR_YEAR, SHARE, TIMES, Kind, Parameter


def as_shown(declared: Parameter, number: float) -> float:
    """A share as a percentage; any other number as it is."""
    if declared.kind is Kind.WHOLE:
        return int(number)
    return float(f"{number * 100:.12g}") if declared.unit == SHARE else float(number)


def as_stored(declared: Parameter, shown: float) -> float:
    if declared.kind is Kind.WHOLE:
        return shown
    return float(f"{shown / 100 if declared.unit == SHARE else shown:.12g}")


def shown_unit(declared: Parameter) -> str:
    return {SHARE: "%", CALENDAR_YEAR: ""}.get(declared.unit, declared.unit)


def number_format(declared: Parameter, *shown: float) -> str:
    decimals = max(len(f"{number:.4f}".rstrip("0").partition(".")[2]) for number in shown)
    if declared.unit == SHARE:
        return f"%.{decimals}f%%"
    if declared.unit == TIMES:
        return f"×%.{decimals}f"
    unit = shown_unit(declared)
    return f"%,.{decimals}f {unit}" if unit else f"%.{decimals}f"
