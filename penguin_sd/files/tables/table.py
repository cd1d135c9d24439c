"""A table of typed columns, with every problem and its place, and the answers that could settle a problem."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from penguin_sd.errors import InputError
from penguin_sd.files.tables.cells import Cell, at, date_readings, holds_words, label, shortened, shown, some
from penguin_sd.files.tables.columns import (
    MOST_LEADS,
    REPEATS,
    Answers,
    Header,
    Unsure,
    names_a_place,
    names_a_year,
    names_what_is_counted,
    plain_heading,
)

MOST_PROBLEMS_LISTED = 100
_FEWEST_TOLD_AS_ONE = 5
_LONGEST_USUAL_GAP = 50


@dataclass(frozen=True, slots=True)
class Row:
    table: Table = field(repr=False, compare=False)
    number: int
    values: dict[str, Any]
    """A cell with a problem is left out; one with no value is None."""

    def __getitem__(self, name: str) -> Any:
        """The value; None if the cell is empty or has a problem, or the table lacks the column."""
        return self.values.get(name)

    def cell(self, column: str | int) -> Cell:
        """What the file holds in a column, which is given by its name or its place."""
        index = self.table.positions[column] if isinstance(column, str) else column
        return at(self.table.sheet.rows[self.number], index)

    def where(self, name: str = "") -> str:
        """Such as "food.xlsx, sheet Food, row 7, column C (catch_t)"."""
        table = self.table
        return table.sheet.where(self.number, table.positions.get(name), table.header.heading(name))


@dataclass(frozen=True)
class Problem:
    """What is known of a problem besides its words."""

    leads: Sequence[Answers] | None = None
    """Given if the user can settle it without changing the file: the answers worth trying."""
    row: int = 0
    column: str = ""
    reason: str = ""
    """What is wrong, whatever the cell holds. Many problems with one reason are told as one."""
    colonies: Collection[str] = ()
    """Those that it touches, if it is in no one cell."""


class Table:
    """The rows under a header.

    Attributes:
        positions: The places of the columns that were found, by name, from left to right.
        unused: The headings of the columns that were neither read nor filtered on, by place.
        notices: What was left out or settled on the way. Show these to the user.
        problems: By their words. A reader adds its own, and then calls `raise_problems`.
    """

    def __init__(self, header: Header, answers: Answers) -> None:
        self.sheet, self.header, self.answers = header.sheet, header, answers
        firsts = {name: places[0] for name, places in header.places.items()}
        self.positions = dict(sorted(firsts.items(), key=lambda column: column[1]))
        self.unused = header.spare(answers) if header.places else {}
        self.rows: list[Row] = []
        self.notices = self._unused_notices()
        self.problems: dict[str, Problem] = {}

    def __contains__(self, name: str) -> bool:
        return name in self.positions

    def column(self, name: str) -> list[Any]:
        return [row[name] for row in self.rows]

    def note(self, notice: str) -> None:
        self.notices.append(f"{self.sheet.place}: {notice}")

    def warn(self, notice: str) -> None:
        """Tell of what may have been misread."""
        self.notices.append(f"Warning: {self.sheet.place}: {notice}")

    def _unused_notices(self) -> list[str]:
        headings = some([*self.unused.values()])
        return [f"{self.sheet.place}: these columns are not used: {headings}."] if headings else []

    def leave_unmentioned(self, index: int) -> None:
        """Take a column out of `unused` and its notice, since a reader has found a use for it."""
        if self.unused.pop(index, None):
            self.notices[:1] = self._unused_notices()

    def fail(self, problem: str, colonies: Collection[str] = ()) -> None:
        """Add a problem that must be mended in the file."""
        self.problems[problem] = Problem(colonies=colonies)

    def ask(self, problem: str, leads: Sequence[Answers] = (), colonies: Collection[str] = ()) -> None:
        """Add a problem that the user can settle without changing the file."""
        self.problems[problem] = Problem(leads, colonies=colonies)

    def refuse(self, row: Row, name: str, fault: str, leads: Sequence[Answers] | None = None) -> None:
        """Add a problem with one cell. `fault` is worded to follow its place."""
        reason = fault.replace(shown(row.cell(name)), "", 1)
        self.problems[f"{row.where(name)} {fault}"] = Problem(leads, row.number, name, reason)

    @property
    def is_asking(self) -> bool:
        return any(problem.leads is not None for problem in self.problems.values())

    def require_rows(self) -> None:
        if not self.rows and not self.problems:
            self.fail(f"{self.sheet.place} has no rows under its header.")

    def check_unique(self, names: Sequence[str]) -> None:
        """Add a problem for each row that repeats an earlier one in all these columns."""
        first_rows: dict[tuple[Any, ...], int] = {}
        for row in self.rows if names else ():
            key = tuple(row[name].casefold() if isinstance(row[name], str) else row[name] for name in names)
            if None not in key and (first := first_rows.setdefault(key, row.number)) != row.number:
                repeated = ", ".join(shortened(label(row.cell(name))) for name in names)
                fault = f"has {repeated} twice: it is in row {first} too. Keep one of them."
                self.problems[f"{row.where(names[0])} {fault}"] = Problem(None, row.number, names[0], "twice")

    def check_stray_years(self, places: Mapping[int, str] | None = None) -> None:
        """Warn of a first or last year that lies far from all the others. By default they are the column `year`."""
        rows = {row["year"]: row for row in self.rows if row["year"]}
        places = places or {year: row.where("year") for year, row in rows.items()}
        years = sorted(places)
        for year, nearest in (years[:2], years[:-3:-1]) if len(years) > 2 else ():
            if (gap := abs(year - nearest)) > _LONGEST_USUAL_GAP:
                self.notices.append(
                    f"Warning: {places[year]} is of {year}, {gap} years from any other. Check that year."
                )

    def raise_problems(self) -> None:
        lines = self._problems_in_short()
        if (unlisted := len(lines) - MOST_PROBLEMS_LISTED) > 0:
            lines[-unlisted:] = [f"{self.sheet.place} has {unlisted:,} more problems."]
        if self.is_asking:
            raise Unsure(
                *lines, leads=next((each.leads for each in self.problems.values() if each.leads), ())
            )
        if lines:
            raise InputError(*lines)

    def _problems_in_short(self) -> list[str]:
        """A fault that many cells share is told once, with their number and their rows."""
        alike: dict[tuple[str, str], list[str]] = {}
        for words, problem in self.problems.items():
            column = "" if problem.column in self.header.series else problem.column
            alike.setdefault((column, problem.reason or words), []).append(words)
        lines = {words: words for words in self.problems}
        for first, *others in (each for each in alike.values() if len(each) >= _FEWEST_TOLD_AS_ONE):
            rows = list(dict.fromkeys(str(self.problems[lines.pop(each)].row) for each in others))
            lines[first] += f" {len(others) + 1:,} cells have this fault, the others in row {some(rows)}."
        return list(lines.values())


# --- What tells apart the rows that repeat a year.


def differences(groups: Sequence[Sequence[Row]], columns: dict[int, str]) -> dict[str, list[str]]:
    """Those of `columns` in which the rows of a group differ, with their values. Names come before figures."""
    found, ranks = {}, {}
    for index, heading in islice(columns.items(), 100):
        labels = [[label(row.cell(index)) for row in rows] for rows in groups]
        if differing := [each for each in labels if len({value.casefold() for value in each}) > 1]:
            values = {value.casefold(): value for each in differing for value in each}
            # The commonest first, since a filter on it keeps most rows.
            all_rows = groups[0][0].table.sheet.rows.values()
            often = Counter(label(at(cells, index)).casefold() for cells in all_rows)
            found[heading] = [values[each] for each in sorted(values, key=often.__getitem__, reverse=True)]
            tells_all_apart = all(len(set(each)) == len(each) for each in labels)
            is_a_series = names_a_place(heading) or names_what_is_counted(heading)
            ranks[heading] = is_a_series, tells_all_apart, holds_words(found[heading][0]), -len(values)
    return {heading: found[heading] for heading in sorted(ranks, key=ranks.__getitem__, reverse=True)}


def in_words(differing: dict[str, list[str]]) -> str:
    """Such as "column species (penguin and cormorant)"."""
    described = [
        f"{shortened(heading)} ({some([value or 'empty' for value in values], 4)})"
        for heading, values in islice(differing.items(), MOST_LEADS)
    ]
    return f"column {' and in '.join(described)}"


def answers_that_separate(
    differing: dict[str, list[str]], answers: Answers, may_be_colony: bool, colony: str | None = None
) -> list[Answers]:
    """Answers that separate rows which differ: by colony, by a filter, or else by combining them.

    `colony` is the one that the user asked for, so that no filter passes another's rows off under its name.
    """
    leads = []
    for heading, values in islice(differing.items(), 2):
        asked = [value for value in values if colony and plain_heading(colony) == plain_heading(value)]
        is_place = asked or names_a_place(heading)
        if may_be_colony and not names_what_is_counted(heading) and (is_place or values[0][:1].isalpha()):
            leads.append(answers.with_column("colony", heading))
        is_time = date_readings(values[0]) or names_a_year(heading)
        if not is_time and (asked or not (colony and may_be_colony and is_place)):
            leads += [answers.with_filter(heading, value) for value in (asked or values)[:MOST_LEADS]]
        if names_a_place(heading) or names_what_is_counted(heading):
            break
    if not any(names_what_is_counted(each) or (may_be_colony and names_a_place(each)) for each in differing):
        leads += [replace(answers, repeats=way) for way in REPEATS]
    return leads
