"""What a user says about a table that the reader cannot settle alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from penguin_sd.files.tables.columns import ExpectedColumn

REPEATS: dict[str, Callable[[Sequence[float]], float]] = {"max": max, "mean": fmean, "sum": sum}


@dataclass(frozen=True)
class Answers:
    columns: tuple[tuple[str, str], ...] = ()
    """Each role, such as year, with the heading of its column."""
    where: tuple[tuple[str, str], ...] = ()
    """Headings and values. A row is kept if, under each heading, it has one of that heading's values."""
    repeats: str | None = None
    """A key of `REPEATS`: what to make of several counts of one colony in one year."""

    def applied_to(self, columns: Sequence[ExpectedColumn]) -> list[ExpectedColumn]:
        """The columns, of which those with an answer are found by that heading alone."""
        headings = dict(self.columns)
        return [
            replace(column, heading=headings[column.name], required=True)
            if column.name in headings
            else column
            for column in columns
        ]


NO_ANSWERS = Answers()
