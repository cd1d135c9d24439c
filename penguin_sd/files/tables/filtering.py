"""Keeping only the rows that a user asked for."""

from dataclasses import replace
from difflib import get_close_matches

from penguin_sd.errors import suggest
from penguin_sd.files.tables.answers import Answers, Unsure
from penguin_sd.files.tables.columns import Header
from penguin_sd.files.tables.numbers import readings
from penguin_sd.files.tables.sheet import Cell, Sheet, at, label, shortened, shown, some
from penguin_sd.words import listed


def rows_kept(sheet: Sheet, header: Header, answers: Answers) -> tuple[set[int], list[str]]:
    """The numbers of the rows under the header that pass `answers.where`, and notices that say so."""
    rows = {number: cells for number, cells in sheet.rows.items() if number > header.row}
    kept, notices, wanted_by_column = set(rows), [], dict[int, list[str]]()
    for heading, value in answers.where:
        wanted_by_column.setdefault(_place(sheet, header, heading, answers), []).append(value)
    for index, values in wanted_by_column.items():
        keys, heading = (
            {number: _key(at(cells, index)) for number, cells in rows.items()},
            header.headings[index],
        )
        for value in values:
            if _key(value) not in keys.values():
                held = list(dict.fromkeys(filter(None, (label(at(cells, index)) for cells in rows.values()))))
                others = replace(answers, where=tuple(pair for pair in answers.where if pair[1] != value))
                nearest = get_close_matches(value, held[:1000], n=1) or held[:3]
                raise Unsure(
                    f"{sheet.place} has no row whose {shortened(heading)} is {shown(value)}. "
                    f"That column holds {some(held) or 'nothing'}.",
                    leads=[others.with_filter(heading, each) for each in nearest],
                )
        wanted = set(map(_key, values))
        kept &= {number for number, key in keys.items() if key in wanted}
        if "" not in wanted and (blank := [str(number) for number, key in keys.items() if key == ""]):
            notices.append(
                f"{sheet.place}: {shortened(heading)} is empty in row {some(blank)}, left out too."
            )
    condition = listed(
        [
            f"{shortened(header.headings[index])} is {listed([shown(value) for value in values], 'or')}"
            for index, values in wanted_by_column.items()
        ]
    )
    if not kept:
        raise Unsure(f"{sheet.place} has no row in which {condition}.")
    return kept, [f"{sheet.place}: kept {len(kept):,} of {len(rows):,} rows, where {condition}.", *notices]


def _place(sheet: Sheet, header: Header, heading: str, answers: Answers) -> int:
    if places := header.places_of(heading):
        return places[0]
    known = [each for each in header.headings if each]
    raise Unsure(
        f"{sheet.where(header.row)} has no column {shortened(heading)} to filter on."
        f"{suggest(heading, known)} Its columns are {some(known, 12)}.",
        leads=[
            replace(
                answers, where=tuple((near if old == heading else old, value) for old, value in answers.where)
            )
            for near in get_close_matches(heading, known, n=1)
        ],
    )


def _key(cell: Cell) -> str | float:
    """Case and spacing do not matter, and 1 is 1.0. Leading zeros make a name."""
    text = label(cell).casefold()
    is_plain_number = len(text) < 16 and text[:1].isdigit() and not (text[0] == "0" and text[1:2].isdigit())
    return readings(text).get(".", text) if is_plain_number else text
