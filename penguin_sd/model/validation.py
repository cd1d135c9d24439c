"""Turning what a user wrote into a parameter's value, or saying exactly why not."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from numbers import Real
from typing import Any

import numpy as np

from penguin_sd.errors import InputError, ShareProblem
from penguin_sd.model.declaration import (
    CALENDAR,
    MOST_SPILLS,
    SHARE,
    SPILL_SIZES,
    Kind,
    Parameter,
    Range,
    Schedule,
    Spill,
    Value,
    percentage,
)
from penguin_sd.model.parameters.colony import LAST_LAYING_MONTH
from penguin_sd.words import MONTHS


def quoted(given: object) -> str:
    """A user's value inside a message, kept short."""
    if isinstance(given, np.generic):
        given = given.item()
    if isinstance(given, int) and abs(given) > 10**60:
        return "a number of over 60 digits"
    text = str(given).lower() if isinstance(given, bool) else repr(given)
    return text if len(text) <= 120 else f"{text[:120]}…"


def is_text(given: object, lengths: Range) -> bool:
    # Half a surrogate pair cannot be written to any file.
    return (
        isinstance(given, str)
        and len(given) in lengths
        and len(given.strip()) in lengths
        and not any("\ud800" <= letter <= "\udfff" for letter in given)
    )


def is_number(given: Any, valid: Range, whole: bool = False) -> bool:
    """NaN lies in no range, so it is refused here too."""
    if isinstance(given, bool) or not isinstance(given, Real):
        return False
    number: Any = given
    return number in valid and (not whole or number == int(number))


def check_format_version(version: object, newest: int, whose: str = "") -> None:
    if not is_number(version, Range(1, newest), whole=True):
        advice = " Update Penguin SD to open it." if is_number(version, Range(newest + 1, 1e9)) else ""
        raise InputError(
            f"{whose}format_version is {quoted(version)}, but this release reads up to version {newest}.{advice}"
        )


def validated(parameter: Parameter, given: Any) -> Value:
    """The value in its one stored form."""
    if isinstance(given, np.ndarray):
        given = given.tolist()
    match parameter.kind:
        case Kind.NUMBER | Kind.WHOLE:
            return _schedule(parameter, given) if isinstance(given, Mapping) else _number(parameter, given)
        case Kind.SWITCH if isinstance(given, bool | np.bool_):
            return bool(given)
        case Kind.CHOICE if isinstance(given, str) and given in parameter.entries:
            return given
        case Kind.TEXT if is_text(given, parameter.valid):
            return str(given)
        case Kind.TABLE if isinstance(given, list | tuple) and len(given) == len(parameter.entries):
            return _table(parameter, given)
        case Kind.SPILLS if isinstance(given, list | tuple) and len(given) <= MOST_SPILLS:
            return tuple(sorted(_spill(parameter, spill) for spill in given))
    raise _refusal(parameter, given)


def share_error(problem: str, *shares: float) -> InputError:
    """The shares take the place of the problem's braces."""
    in_shares = problem.format(*(f"{share:g}" for share in shares))
    return InputError(ShareProblem.worded(in_shares, problem.format(*map(percentage, shares))))


def _refusal(parameter: Parameter, given: Any, where: str = "", advice: str = "") -> InputError:
    problem = f"{parameter.key}{where} is {quoted(given)}, but must be {parameter.allowed}.{advice}"
    if parameter.unit != SHARE or not is_number(given, Range(-1e300, 1e300)):
        return InputError(problem)
    shown = f"{parameter.key}{where} is {percentage(given)}, but must be {parameter.valid.in_percentages}."
    return InputError(ShareProblem.worded(problem, shown))


def _number(parameter: Parameter, given: Any, where: str = "") -> float:
    whole = parameter.kind is Kind.WHOLE
    if is_number(given, parameter.valid, whole):
        return int(given) if whole else float(given) + 0.0  # Adding zero turns −0.0 into 0.0.
    looks_like_percent = parameter.unit == SHARE and is_number(given, Range(2, 100))
    advice = f" For {given:g}%, write {given / 100:g}." if looks_like_percent else ""
    raise _refusal(parameter, given, where, advice)


def _schedule(parameter: Parameter, given: Mapping[Any, Any]) -> Value:
    if not parameter.by_year:
        raise _refusal(parameter, dict(given), advice=" It is set at the start, and cannot change by year.")
    steps: dict[int, float] = {}
    for label, value in given.items():
        year = int(label) if isinstance(label, str) and label.isdecimal() and len(label) < 9 else label
        if not is_number(year, CALENDAR, whole=True):
            raise InputError(f"{parameter.key} names the year {quoted(label)}, but years are {CALENDAR}.")
        if int(year) in steps:
            raise InputError(f"{parameter.key} names the year {year} twice, but a year can have one value.")
        steps[int(year)] = _number(parameter, value, f" in {year}")
    return Schedule(tuple(sorted(steps.items()))) if steps else parameter.default


def _table(parameter: Parameter, given: Any) -> tuple[float, ...]:
    for entry, value in zip(parameter.entries, given, strict=True):
        if not is_number(value, parameter.valid):
            raise _refusal(parameter, value, f" at {entry}")
    table = tuple(float(value) + 0.0 for value in given)
    if parameter.key == "food.catch_monthly_shares" and sum(table) == 0:
        raise InputError(f"{parameter.key} is 0 in every month, but one month at least must be above 0.")
    if parameter.key == "breeding.laying_schedule":
        _check_laying(parameter, table)
    return table


def _check_laying(parameter: Parameter, laying: tuple[float, ...]) -> None:
    for month in range(LAST_LAYING_MONTH + 1, 12):
        if laying[month]:
            raise share_error(
                f"{parameter.key} is {{}} in {MONTHS[month]}, but must be {{}} after "
                f"{MONTHS[LAST_LAYING_MONTH]}, so that every chick has fledged by November.",
                laying[month],
                0,
            )
    if sum(laying) > 1 + 1e-9:
        raise share_error(
            f"{parameter.key} adds up to {{}}, but must add up to {{}} at most.", sum(laying), 1
        )


def _spill(parameter: Parameter, given: Any) -> Spill:
    fields = asdict(given) if isinstance(given, Spill) else given
    with suppress(TypeError):
        spill = Spill(**fields) if isinstance(fields, Mapping) else Spill(*fields)
        is_month = is_number(spill.month, Range(1, 12), whole=True)
        if is_number(spill.year, CALENDAR, whole=True) and is_month and is_number(spill.size, SPILL_SIZES):
            return Spill(int(spill.year), int(spill.month), float(spill.size))
    raise _refusal(parameter, given, " holds a spill that")


def check_number(what: str, given: object, valid: Range) -> None:
    if not is_number(given, valid):
        raise InputError(f"{what} is {quoted(given)}, but must be a number {valid}.")


RUNS = Range(0, 10**15)


def run_number(given: int) -> int:
    if not is_number(given, RUNS, whole=True):
        raise InputError(f"The run is {quoted(given)}, but must be a whole number {RUNS}.")
    return int(given)
