"""The tables that the models take and give: checks on a user's, and the base class of the results."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import ClassVar, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from penguin_sd.errors import InputError, suggest
from penguin_sd.words import listed

# --- Checks on the tables and numbers that the models are given.

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Kind = Literal["number", "amount", "year", "text", "date"]

MOST_FITTED_YEARS = 60


@dataclass(frozen=True)
class Field:
    """A column of a user's table. The models check it, and the file readers find it, from this alone."""

    name: str
    kind: Kind = "number"
    lowest: float = 0
    highest: float = 1e9
    required: bool = True
    gaps: bool = False
    aliases: tuple[str, ...] = ()


YEAR = Field("year", "year", 1800, 2200, aliases=("model year", "season"))
ISLAND = Field("island", "text", aliases=("colony", "site"))


def optional(name: str, lowest: float = 0, highest: float = 1e9, aliases: tuple[str, ...] = ()) -> Field:
    """Declare a column that may be absent or have gaps. If it can pass 1,000, it is read as birds or tonnes."""
    kind: Kind = "amount" if highest > 1000 else "number"
    return Field(name, kind, lowest, highest, required=False, gaps=True, aliases=aliases)


def checked(
    table: pd.DataFrame,
    fields: Sequence[Field],
    what: str,
    key: Sequence[str] = (),
    islands: Iterable[str] = (),
) -> pd.DataFrame:
    """Check a user's table, and return a copy with just these columns.

    No two rows may share a `key`. An island is spelt as in `islands`, or else as the table first spells it.
    """
    missing = [field.name for field in fields if field.required and field.name not in table]
    if missing:
        raise InputError(f"The {what} need a column named {listed(missing)}.")
    if table.empty:
        raise InputError(f"The {what} have no rows.")
    table = table.reset_index(drop=True)
    clean = pd.DataFrame(index=table.index)
    for field in fields:
        given = table[field.name] if field.name in table else pd.Series(np.nan, index=table.index)
        clean[field.name] = _column(given, field, what)
    if "island" in clean:
        clean["island"] = same_spelling(clean["island"], [*islands, *clean["island"]])
    if key and (repeated := clean.duplicated(list(key))).any():
        row = clean[repeated].iloc[0]
        place = ", ".join(f"{name} {_as_written(row[name])}" for name in key if row[name] != "")
        raise InputError(f"The {what} have two rows for {place}.")
    return clean


def _as_written(cell: object) -> str:
    """A date without its time of day, and a year without the decimal point that pandas may give it."""
    if isinstance(cell, pd.Timestamp):
        return f"{cell:%Y-%m-%d}"
    return f"{cell:.10g}" if isinstance(cell, float) else str(cell)


def _column(given: pd.Series, field: Field, what: str) -> pd.Series:
    def refuse(wrong: pd.Series, need: str) -> None:
        if wrong.any():
            row = int(np.argmax(wrong))
            found = "is empty" if pd.isna(given[row]) else f"is {given[row]}"
            raise InputError(f"In the {what}, {field.name} in data row {row + 1} {found}. It must be {need}.")

    if not field.gaps:
        refuse(given.isna(), "filled in")
    if field.kind == "text":
        return given.map(lambda cell: "" if pd.isna(cell) else str(cell).strip())
    if field.kind == "date":
        dates = pd.to_datetime(given.astype(str), errors="coerce", format="ISO8601")
        refuse(~dates.dt.year.between(YEAR.lowest, YEAR.highest), "a date, such as 2009-11-30")
        return dates.dt.tz_localize(None).dt.normalize()
    numbers = pd.to_numeric(given, errors="coerce").astype(float)
    outside = given.notna() & ~numbers.between(field.lowest, field.highest)
    refuse(outside, f"a number from {field.lowest:.10g} to {field.highest:.10g}")
    if field.kind == "year":
        refuse(numbers.notna() & (numbers % 1 != 0), "a whole number")
        return numbers if field.gaps else numbers.astype(int)
    return numbers


def same_spelling(names: pd.Series, known: Iterable[str]) -> pd.Series:
    """Spell names as `known` first does, whatever their case and with or without "Island"."""

    def bare(name: str) -> str:
        return name.lower().removesuffix(" island")

    spellings = {bare(name): name for name in reversed(list(known))}
    return names.map(lambda name: spellings.get(bare(name), name))


def every_year(table: pd.DataFrame, what: str) -> pd.DataFrame:
    """Add an empty row for each year that is missing between the table's first and last."""
    first, last = int(table["year"].min()), int(table["year"].max())
    if last - first >= MOST_FITTED_YEARS:
        raise InputError(
            f"The {what} run from {first} to {last}. A fit takes at most {MOST_FITTED_YEARS} years."
        )
    return table.set_index("year").reindex(pd.RangeIndex(first, last + 1, name="year")).reset_index()


def within(name: str, value: float, lowest: float, highest: float) -> None:
    if not lowest <= value <= highest:
        raise InputError(f"{name} must be from {lowest:,.10g} to {highest:,.10g}, not {value:,.10g}.")


def whole_within(name: str, value: int, lowest: int, highest: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    within(name, value, lowest, highest)


def one_of(name: str, value: str, known: Collection[str]) -> None:
    if value not in known:
        raise InputError(f"{name} must be {listed(list(known), 'or')}, not {value}.{suggest(value, known)}")


# --- The base class of the models' results, and the wording that they share.


@dataclass(frozen=True, eq=False)
class Findings:
    """The base of every fishery model's result: an answer, its caveats and the tables behind it.

    Attributes:
        summary: The answer, in a sentence or two.
        notes: Sentences on what to keep in mind: stand-in data, assumptions and warnings.
        title: The name of the model and of the kind of result.
        source: The paper that the model comes from.
        counted: What the numbers of birds in the tables count, such as "Breeding pairs". It may be empty.
    """

    title: ClassVar[str]
    source: ClassVar[str]
    counted: ClassVar[str] = ""

    summary: str
    notes: tuple[str, ...]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table of the result, by the name of its attribute.

        Example:
            >>> from penguin_sd.fishery import project_sardine_model
            >>> list(project_sardine_model(runs=10).tables)
            ['outcomes', 'growth_gained', 'years']
        """
        return {name: value for name, value in vars(self).items() if isinstance(value, pd.DataFrame)}


def points(change: float) -> str:
    """Format a change in yearly growth as percentage points: 0.012 is "+1.2"."""
    return signed_tenths(100 * change)


def signed_tenths(number: float) -> str:
    """Such as "+1.2", "−0.4" or "0.0"."""
    return f"{number:+.1f}".replace("-", "−") if round(number, 1) else "0.0"


ENDS = ("", "_lower", "_upper")
"""What follows a name in the columns of an estimate and of its 95% interval."""
POOR_FIT = (
    "The model describes these counts poorly, so do not rely on its estimates. Check the counts for slips."
)
NOT_IDENTIFIED = "cannot be identified"


class Estimate(NamedTuple):
    """A row of a fit's table of parameters, with its 95% interval. One that is not identified has no numbers."""

    parameter: str
    meaning: str
    estimate: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    status: str = "estimated"
