"""The table readers as the app drives them: a preview, a reading, and then the answers that they ask for."""

import io
from contextlib import suppress
from datetime import date
from functools import cache

import openpyxl

from penguin_sd.errors import InputError
from penguin_sd.files.counts_layouts import COUNT_COLUMNS
from penguin_sd.files.counts_table import COUNTS_SHEET, read_counts
from penguin_sd.files.fishery_tables import example_tables, read_fishery_table
from penguin_sd.files.food_table import read_food
from penguin_sd.files.tables.columns import NO_ANSWERS, Unsure
from penguin_sd.files.tables.opening import preview
from penguin_sd.store.notes import TABLE_ANSWERS, OwnTable

_SPECIES = b"year,colony,species,count\n2010,North,cormorant,5\n2010,North,penguin,9\n"
_HISTORIES = b"bird,mark_year,yr2001,yr2002\nA1,2001,1,0\nA2,2000,1,1\n"


def _following_leads(read, answers=NO_ANSWERS, most_questions=2):
    try:
        return read(answers)
    except Unsure as doubt:
        if not (doubt.leads and most_questions):
            raise
        with suppress(InputError):
            read(doubt.leads[-1])
        return _following_leads(read, doubt.leads[0], most_questions - 1)


def counts(content):
    preview(content, "file", COUNT_COLUMNS, COUNTS_SHEET)
    colony = "North" if len(content) % 2 else None
    found = _following_leads(lambda answers: read_counts(content, "file", answers, colony))
    assert all(each.by_year and min(each.values) >= 0 for each in found.series)


def count_workbooks():
    def written(*rows):
        book, content = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(content)
        return content.getvalue()

    return [
        written(
            ["date", "colony", "pairs"], [date(2010, 5, 1), "North", 900], [date(2011, 5, 1), "North", 880]
        ),
        written(["Colony", 2010, 2011], ["North", 900, 880], ["South", 40, None]),
    ]


def food(content):
    return read_food(content, "file")


def fishery(kind, content):
    table, notices = _following_leads(lambda answers: read_fishery_table(kind, content, "file", answers))
    return OwnTable.of(kind, table, "file", notices)


def fishery_examples(kind):
    return [_examples()[kind][0].head(12).to_csv(index=False).encode(), *[_HISTORIES] * (kind == "tags")]


_examples = cache(example_tables)


def answered(stored):
    return [
        read_counts(_SPECIES, "file", answers=each) for each in (TABLE_ANSWERS.decode(stored) or {}).values()
    ]
