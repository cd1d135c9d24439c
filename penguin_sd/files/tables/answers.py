"""What a user says about a table that the reader cannot settle alone, and how the reader asks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from penguin_sd.errors import InputError
from penguin_sd.files.tables.columns import ExpectedColumn, Header

REPEATS: dict[str, Callable[[Sequence[float]], float]] = {"max": max, "mean": fmean, "sum": sum}


@dataclass(frozen=True)
class Answers:
    columns: tuple[tuple[str, str], ...] = ()
    """Each role, such as year, with the heading of its column. An empty heading says that it has none."""
    where: tuple[tuple[str, str], ...] = ()
    """Headings and values. A row is kept if, under each heading, it has one of that heading's values."""
    repeats: str | None = None
    """A key of `REPEATS`: what to make of several counts of one colony in one year."""
    encoding: str | None = None
    """A key of `CODE_PAGES`, for a text file that is not in UTF-8 or UTF-16."""
    kind: str | None = None
    """What was counted, where a table of counts does not say: "pairs" or "moult"."""

    def heading(self, role: str) -> str | None:
        return dict(self.columns).get(role)

    def filtered_places(self, header: Header) -> set[int]:
        """The places of the columns that rows are filtered on."""
        return {index for heading, _ in self.where for index in header.places_of(heading)}

    def with_column(self, role: str, heading: str) -> "Answers":
        return replace(self, columns=tuple((dict(self.columns) | {role: heading}).items()))

    def with_filter(self, heading: str, value: str) -> "Answers":
        return replace(self, where=(*self.where, (heading, value)))

    def applied_to(self, columns: Sequence[ExpectedColumn]) -> list[ExpectedColumn]:
        """The columns, of which those with an answer are found by that heading alone.

        Of several that share a role, only the last is left to take its answer.
        """
        last = {column.role or column.name: column for column in columns}
        columns = [
            column
            for column in columns
            if last[role := column.role or column.name] is column or self.heading(role) is None
        ]
        return [
            replace(column, heading=heading, required=True) if heading else column
            for column in columns
            if (heading := self.heading(column.role or column.name)) != "" or column.required
        ]


NO_ANSWERS = Answers()


class Unsure(InputError):
    """The table may be sound, but the user must say how to read it. `leads` are answers worth trying."""

    def __init__(self, *problems: str, leads: Sequence[Answers] = ()) -> None:
        super().__init__(*problems)
        self.leads = tuple(dict.fromkeys(leads))
