"""What a cell accepts, in words and as a spreadsheet's own validation."""

from typing import Any

from penguin_sd.model.declaration import Kind, Parameter, Range
from penguin_sd.words import listed

SWITCH_WORDS = ("on", "off")


def allowed(declared: Parameter) -> str:
    """As `Parameter.allowed`, but in the cell's own terms: percentages, and on or off."""
    if declared.kind is Kind.SWITCH:
        return listed(SWITCH_WORDS, "or")
    if declared.kind in (Kind.CHOICE, Kind.TEXT):
        return declared.allowed
    if declared.show(1).endswith("%"):
        valid = declared.valid
        low, high = declared.show(valid.low), declared.show(valid.high)
        if not valid.excludes_low:
            return f"from {low} to {high}"
        return f"above {low} and {'below' if valid.excludes_high else 'up to'} {high}"
    return declared.allowed if declared.kind is Kind.WHOLE else str(declared.valid)


def restrict(worksheet: Any, cells: str, must_be: str, **rule: Any) -> None:
    from openpyxl.worksheet.datavalidation import DataValidation

    worksheet.add_data_validation(
        DataValidation(
            sqref=cells,
            allow_blank=True,
            showErrorMessage=True,
            errorTitle="Not allowed here",
            error=f"This must be {must_be}."[:255],
            **rule,
        )
    )


def between(valid: Range, whole: bool = False) -> dict[str, Any]:
    """A spreadsheet's range holds both its ends, so an open end moves just inside."""
    low, high = valid.low + 1e-15 * valid.excludes_low, valid.high - 1e-15 * valid.excludes_high
    kind = "whole" if whole else "decimal"
    return {"type": kind, "operator": "between", "formula1": f"{low:.15G}", "formula2": f"{high:.15G}"}


def rule_for(declared: Parameter) -> dict[str, Any]:
    if declared.kind in (Kind.SWITCH, Kind.CHOICE):
        return {"type": "list", "formula1": f'"{",".join(declared.entries or SWITCH_WORDS)}"'}
    rule = between(declared.valid, declared.kind is Kind.WHOLE)
    return rule | {"type": "textLength"} if declared.kind is Kind.TEXT else rule
