"""What every model hands back."""

import math
from dataclasses import dataclass
from typing import ClassVar

import pandas as pd


@dataclass(frozen=True, eq=False)
class Findings:
    """An answer in a sentence, what to keep in mind when reading it, and the tables behind it."""

    title: ClassVar[str]
    source: ClassVar[str]
    counted: ClassVar[str] = ""
    """What the numbers of birds in the tables count."""

    summary: str
    notes: tuple[str, ...]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table of the result, by the name of its attribute."""
        return {name: value for name, value in vars(self).items() if isinstance(value, pd.DataFrame)}


def points(change: float) -> str:
    """A change in yearly growth, in percentage points: "+1.2"."""
    return f"{round(100 * change, 1) + 0.0:+.1f}".replace("-", "−").replace("+0.0", "0.0")


POOR_FIT = (
    "The model describes these counts poorly, so do not rely on its estimates. Check the counts for slips."
)
NOT_IDENTIFIED = "cannot be identified"


def estimate_row(
    name: str, label: str, status: str, estimate: float, lower: float = math.nan, upper: float = math.nan
) -> dict[str, str | float]:
    """A parameter with its 95% interval. One that the data cannot identify gets no numbers."""
    numbers = (math.nan,) * 3 if status == NOT_IDENTIFIED else (estimate, lower, upper)
    return {
        "parameter": name,
        "meaning": label,
        **dict(zip(("estimate", "lower", "upper"), numbers, strict=True)),
        "status": status,
    }
