"""The three layouts of a table of counts: long, a column for each colony, or a column for each year."""

import re
from dataclasses import dataclass, field, replace

from penguin_sd.analysis.calibration.counts import MOST_BIRDS, CountKind
from penguin_sd.files.tables import (
    Answers,
    CellKind,
    ExpectedColumn,
    Sheet,
    Table,
    Unsure,
    plain_heading,
    table_in,
)
from penguin_sd.files.tables.columns import Header, find_header, header_in
from penguin_sd.files.tables.dates import is_season, year_written
from penguin_sd.files.tables.doubts import NAMES_A_PLACE, NAMES_A_YEAR, candidates, holds_words, mostly
from penguin_sd.files.tables.notes import is_total
from penguin_sd.files.tables.numbers import readings
from penguin_sd.files.tables.sheet import label, some
from penguin_sd.files.tables.units import split_unit, without_gaps
from penguin_sd.files.tables.years_across import YearsAcross, years_across

MOST_COUNTS = 20_000

_SPELLINGS = {
    CountKind.PAIRS: (
        *("breeding pairs", "pairs", "number of pairs", "number of breeding pairs", "pair count"),
        *("nests", "active nests", "nest count", "nest counts", "number of nests", "nest"),
    ),
    CountKind.MOULT: (
        *(
            "moulting adults",
            "adult moulters",
            "adult moulters birds",
            "moulters",
            "moult count",
            "moult counts",
        ),
        *("adult moult count", "moult", "molting adults", "adult molters", "molters", "molt count", "molt"),
    ),
}
_KIND_WORDS = {
    kind: re.compile(rf"(?<![^\W_])(?:{words})(?![^\W_])", re.I)
    for kind, words in {
        # Nest Island and Moulting Bay are places.
        CountKind.PAIRS: r"(breeding[ _])?pairs|nests?([ _]counts?)?(?![ _](is|rock|point|bay|cove))",
        CountKind.MOULT: r"(adult[ _])?mou?lt(ers|ing)?([ _](adults|counts?))?(?![ _](is|rock|point|bay|cove))",
    }.items()
}
_NOT_A_COLONY = re.compile(
    r"notes?|comments?|remarks?|sources?|references?|method|observers?|index|unnamed\d*|x|id|mean|average"
    r"|date|month|day|dayofyear|lat(itude)?|lon(g|gitude)?"
)
_DATES = (
    "date",
    "count date",
    "survey date",
    "census date",
    "visit date",
    "date counted",
    "event date",
    "date of count",
    "date time",
    "datum",
)

_BIRDS = ExpectedColumn("count", CellKind.BIRDS, required=False, may_be_empty=True, high=MOST_BIRDS)
_YEAR = ExpectedColumn(
    "year",
    CellKind.SEASON,
    ("season", "years", "model year", "year or season", "yr", "jaar", "breeding season", *_DATES),
)
_COLONY = ExpectedColumn(
    "colony", CellKind.TEXT, ("colony name", "island", "site", "locality", "location"), False, True
)
_KIND = ExpectedColumn("kind", CellKind.TEXT, ("type", "count type", "kind of count", "measure"), False, True)
_COUNT = replace(_BIRDS, aliases=("counts", "number", "value", "n"))
_BY_KIND = [
    replace(_BIRDS, name=str(kind), aliases=spellings, role="count") for kind, spellings in _SPELLINGS.items()
]
COUNT_COLUMNS = (_YEAR, _COLONY, _KIND, *_BY_KIND, _COUNT)


@dataclass(frozen=True)
class Layout:
    """What to ask `table_in` for."""

    sheet: Sheet
    header: Header | None
    columns: list[ExpectedColumn]
    leave_out: set[str] | None = None
    """Given if every other column is a colony."""
    years: dict[str, tuple[int, CountKind | None]] = field(default_factory=dict)
    """If the years run across: each one's column by name, with what its heading says was counted."""

    def table(self, answers: Answers) -> Table:
        return table_in(
            self.sheet,
            self.columns,
            others=None if self.leave_out is None else _BIRDS,
            leave_out=self.leave_out or (),
            answers=answers,
            header=self.header,
            most_counts=MOST_COUNTS,
        )


def check_not_too_many(so_far: Sheet, answers: Answers) -> None:
    """Refuse a sheet whose first rows are already past the limit, unless a filter may bring it under."""
    if answers.where:
        return
    so_far.check_rows(MOST_COUNTS)
    try:
        layout = layout_of(so_far, answers)
    except Unsure:
        return
    if layout.years or layout.leave_out is not None:
        layout.table(answers)


def layout_of(sheet: Sheet, answers: Answers) -> Layout:
    """How the sheet is laid out, or `Unsure` if its headings do not show that."""
    columns = answers.applied_to(COUNT_COLUMNS)
    if not answers.heading("year") and (across := years_across(sheet, columns)):
        return _layout_across(sheet, across, answers)
    header = find_header(sheet, columns)
    if header is None or "year" not in header.positions:
        return Layout(sheet, header, columns)
    year_heading = plain_heading(header.headings[header.positions["year"][0]])
    if answers.heading("year") or year_heading in map(plain_heading, _DATES):
        # Under "year" or "season", a date is what a spreadsheet made of 2001/02.
        columns[0] = replace(columns[0], takes_dates=not NAMES_A_YEAR.fullmatch(year_heading))
    if header.missing or any(
        each.name in header.positions for each in columns if each.kind is CellKind.BIRDS
    ):
        return Layout(sheet, header, columns)
    filters = answers.filtered_places(header)
    spare = {index: heading for index, heading in header.spare.items() if index not in filters}
    aside = {heading for index, heading in spare.items() if _is_no_colony(sheet, header, index)}
    places = [heading for heading in spare.values() if NAMES_A_PLACE.fullmatch(plain_heading(heading))]
    words = {
        heading
        for index, heading in spare.items()
        if heading not in aside and mostly(sheet, header, index, holds_words)
    }
    colonies = set(spare.values()) - aside - words
    if "colony" in header.positions or places or not colonies or (words and len(colonies) == 1):
        named = (
            answers.with_column("colony", places[0])
            if places and "colony" not in header.positions
            else answers
        )
        raise Unsure(
            f"{sheet.where(header.row)} has no column pairs, moulting_adults or count, and is not a table with "
            f"a column for each colony. Which column is which? It has {some([*filter(None, header.headings)], 12)}.",
            leads=[named.with_column("count", each) for each in candidates(sheet, header, _COUNT)],
        )
    columns = [column for column in columns if column.name in ("year", "kind")]
    return Layout(sheet, header, columns, aside | words)


def _is_no_colony(sheet: Sheet, header: Header, index: int) -> bool:
    heading = header.headings[index]
    plain = plain_heading(heading)
    if NAMES_A_YEAR.fullmatch(plain):
        return not mostly(sheet, header, index, lambda cell: readings(label(cell)) and not year_written(cell))
    is_noted = _NOT_A_COLONY.fullmatch(plain) or is_total(name_and_kind(heading)[0])
    return bool(is_noted) or mostly(sheet, header, index, is_season)


def _layout_across(sheet: Sheet, across: YearsAcross, answers: Answers) -> Layout:
    wordings = {plain_heading(rest): rest for _, rest in across.years.values()}
    chosen = answers.heading("count")
    counts = [
        plain
        for plain, rest in wordings.items()
        if (plain == plain_heading(chosen) if chosen else _is_a_count(rest) or len(wordings) == 1)
    ]
    if not counts:
        raise Unsure(
            f"{sheet.where(across.header.row)} has columns for each year that are headed "
            f"{some([rest or 'by the year alone' for rest in wordings.values()])}. Which are the counts?",
            leads=[answers.with_column("count", rest) for rest in list(wordings.values())[:3] if rest],
        )
    # A year such as "2012 (estimate)" is a count too, unless it is a second column for that year.
    covered = {year for year, rest in across.years.values() if plain_heading(rest) in counts}
    years = {
        f"column {index}": (index, year, kind_in(rest))
        for index, (year, rest) in across.years.items()
        if plain_heading(rest) in counts
        or (year not in covered and across.header.headings[index][0].isdigit())
    }
    cells, named = list(sheet.rows[across.header.row]), answers.applied_to([_COLONY, _KIND])
    header = header_in(across.header.row, cells, named)
    labels = [index for index in range(min(across.years)) if [index] != header.positions.get("kind")]
    if "colony" not in header.positions and answers.heading("colony") is None and labels:
        filters = answers.filtered_places(header)
        if len(labels := [index for index in labels if index not in filters] or labels) > 1:
            raise Unsure(
                f"{sheet.where(header.row)} has the years across the top. Which column names the colony? "
                f"It has {some([*filter(None, (header.headings[index] for index in labels))], 12)}.",
                leads=[answers.with_column("colony", each) for each in candidates(sheet, header, _COLONY)],
            )
        header.positions["colony"] = labels
        header.headings[labels[0]] = header.headings[labels[0]] or "colony"
    header.positions.update({name: [index] for name, (index, _, _) in years.items()})
    return Layout(
        sheet,
        header,
        [*named, *(replace(_BIRDS, name=name) for name in years)],
        years={name: (year, kind) for name, (_, year, kind) in years.items()},
    )


def _is_a_count(wording: str) -> bool:
    plain = plain_heading(name_and_kind(wording)[0])
    return plain in ("", "count", *_COUNT.aliases)


def kind_in(text: str) -> CountKind | None:
    kinds = [kind for kind, words in _KIND_WORDS.items() if words.search(text)]
    return kinds[0] if len(kinds) == 1 else None


def name_and_kind(heading: str) -> tuple[str, CountKind | None]:
    """From a heading such as "Dyer Island (thousands of pairs)"."""
    name = split_unit(heading)[0]
    if kind := kind_in(name):
        last = list(_KIND_WORDS[kind].finditer(name))[-1]
        name = without_gaps(f"{name[: last.start()]} {name[last.end() :]}")
    return name, kind
