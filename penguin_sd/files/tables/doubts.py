"""Questions about a table: which column is which, and what tells rows that repeat apart."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from itertools import islice

from penguin_sd.files.tables.answers import REPEATS, Answers
from penguin_sd.files.tables.columns import CellKind, ExpectedColumn, Header, plain_heading
from penguin_sd.files.tables.dates import date_readings, year_written
from penguin_sd.files.tables.numbers import readings
from penguin_sd.files.tables.sheet import Cell, Sheet, at, has_no_value, label, shortened, some

NAMES_A_YEAR = re.compile(
    r"(calendar|cal|model|breeding|moult|count|survey|census|field|austral)?(years?|yr|jaar)"
    r"|.*(season|seisoen).*"
)
NAMES_A_PLACE = re.compile(
    r"(breeding|sub)?(site|colony|island|location|locality|plot|station|place)(id|name|code|no|nr|number)?"
)
NAMES_WHAT_IS_COUNTED = re.compile(
    r"(species|spp?|taxon|taxa)(id|name|code)?|(common|scientific|latin|english|vernacular)name"
    r"|(count|counting)?units?|(life)?stage|ageclass|sex"
)
_NAMES_A_COUNT = re.compile(r"count|pair|nest|bird|number|total|abundance|population|estimate|adult")
_CELLS_SAMPLED, _MOST_ROWS = 15, 200
_MOST_LEADS = 3


def holds_words(cell: Cell) -> bool:
    return isinstance(cell, date) or label(cell)[:1].isalpha() or bool(date_readings(cell))


def mostly(sheet: Sheet, header: Header, index: int, holds: Callable[[Cell], object]) -> bool:
    """Whether most of the first cells with a value in this column are of a kind."""
    below = (at(cells, index) for number, cells in sheet.rows.items() if number > header.row)
    filled = list(
        islice((cell for cell in islice(below, _MOST_ROWS) if not has_no_value(cell)), _CELLS_SAMPLED)
    )
    return 2 * sum(bool(holds(cell)) for cell in filled) > len(filled)


def candidates(sheet: Sheet, header: Header, column: ExpectedColumn) -> list[str]:
    """The headings of a few unused columns whose cells could be this column's, the likeliest first."""
    holds: Callable[[Cell], object]
    if column.kind in (CellKind.YEAR, CellKind.SEASON):
        holds = lambda cell: year_written(cell) or date_readings(cell)  # noqa: E731
    elif column.kind is CellKind.DATE:
        holds = date_readings
    elif column.kind is CellKind.TEXT:
        holds = holds_words
    else:
        holds = lambda cell: readings(label(cell))  # noqa: E731
    likely = NAMES_A_PLACE if column.kind is CellKind.TEXT else _NAMES_A_COUNT
    fitting = [
        heading
        for index, heading in islice(header.spare.items(), 100)
        if mostly(sheet, header, index, holds)
        and (column.kind is CellKind.TEXT or not NAMES_A_PLACE.fullmatch(plain_heading(heading)))
    ]
    return ([each for each in fitting if likely.search(plain_heading(each))] or fitting)[:_MOST_LEADS]


def differences(
    sheet: Sheet, columns: dict[int, str], groups: Sequence[Sequence[int]]
) -> dict[str, list[str]]:
    """Those of `columns` in which the rows of a group differ, with their values. Names come before figures."""
    found = {}
    for index, heading in islice(columns.items(), 100):
        labels = [[label(at(sheet.rows[row], index)) for row in rows] for rows in groups]
        if differing := [each for each in labels if len({value.casefold() for value in each}) > 1]:
            values = list({value.casefold(): value for each in differing for value in each}.values())
            tells_all_apart = all(len(set(each)) == len(each) for each in labels)
            rank = (
                not _names_a_series(heading),
                not tells_all_apart,
                not holds_words(values[0]),
                len(values),
            )
            found[heading] = rank, values
    return {heading: found[heading][1] for heading in sorted(found, key=lambda heading: found[heading][0])}


def _names_a_series(heading: str) -> bool:
    plain = plain_heading(heading)
    return bool(NAMES_A_PLACE.fullmatch(plain) or NAMES_WHAT_IS_COUNTED.fullmatch(plain))


def in_words(differing: dict[str, list[str]]) -> str:
    """Such as "column species (penguin and cormorant)"."""
    described = [
        f"{shortened(heading)} ({some([value or 'empty' for value in values], 4)})"
        for heading, values in islice(differing.items(), _MOST_LEADS)
    ]
    return f"column {' and in '.join(described)}"


def ways_to_part(
    differing: dict[str, list[str]], answers: Answers, may_be_colony: bool, colony: str | None = None
) -> list[Answers]:
    """Answers that part rows which differ: by colony, by a filter, or else by combining them.

    `colony` is the one that the user asked for, so that no filter passes another's rows off under its name.
    """
    leads = []
    for heading, values in islice(differing.items(), 2):
        asked = [value for value in values if colony and plain_heading(colony) == plain_heading(value)]
        names_place = bool(asked or NAMES_A_PLACE.fullmatch(plain_heading(heading)))
        if may_be_colony and not NAMES_WHAT_IS_COUNTED.fullmatch(plain_heading(heading)):
            leads += [answers.with_column("colony", heading)] * (names_place or values[0][:1].isalpha())
        is_time = date_readings(values[0]) or NAMES_A_YEAR.fullmatch(plain_heading(heading))
        if not is_time and (asked or not (colony and may_be_colony and names_place)):
            leads += [answers.with_filter(heading, value) for value in (asked or values)[:_MOST_LEADS]]
        if _names_a_series(heading):
            break
    plain = [plain_heading(heading) for heading in differing]
    if not any(
        NAMES_WHAT_IS_COUNTED.fullmatch(each) or (may_be_colony and _names_a_series(each)) for each in plain
    ):
        leads += [replace(answers, repeats=way) for way in REPEATS]
    return leads
