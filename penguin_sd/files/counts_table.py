"""A user's counts of breeding pairs or moulting adults: long, or with a column for each colony."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import combinations
from pathlib import Path

from penguin_sd.analysis.calibration.counts import (
    MOST_BIRDS,
    MOST_NAME_LETTERS,
    UNNAMED_COLONY,
    CountKind,
    Counts,
)
from penguin_sd.errors import InputError, suggest
from penguin_sd.files.tables import (
    CellKind,
    ExpectedColumn,
    Row,
    Sheet,
    Table,
    find_sheet,
    plain_heading,
    table_in,
)
from penguin_sd.files.tables.answers import NO_ANSWERS, REPEATS, Answers
from penguin_sd.files.tables.columns import find_header
from penguin_sd.files.tables.sheet import shortened, shown
from penguin_sd.files.text import read_bytes
from penguin_sd.words import listed

COUNTS_SHEET = "Counts"
ROLES = ("year", "colony", "count", "kind")
MOST_COUNTS = 20_000
_MOST_NAMES_COMPARED = 60
_ALIKE = 0.9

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
    CountKind.PAIRS: re.compile(r"(breeding[ _])?pairs|nests?([ _]counts?)?", re.I),
    CountKind.MOULT: re.compile(r"(adult[ _])?mou?lt(ers|ing)?([ _](adults|counts?))?", re.I),
}
_NOT_A_COLONY = re.compile(
    r"(notes?|comments?|remarks?|sources?|references?|method|observers?|(grand)?total|sum|all|index|unnamed\d*"
    r"|season|(model)?year|date)"
)

_AMOUNT = ExpectedColumn("count", CellKind.AMOUNT, required=False, may_be_empty=True, high=MOST_BIRDS)
_YEAR = ExpectedColumn(
    "year", CellKind.SEASON, ("season", "years", "model year", "year or season", "yr", "jaar")
)
_COLONY = ExpectedColumn(
    "colony", CellKind.TEXT, ("colony name", "island", "site", "locality", "location"), False, True
)
_KIND = ExpectedColumn("kind", CellKind.TEXT, ("type", "count type", "kind of count", "measure"), False, True)
_VALUES = {
    **{
        str(kind): replace(_AMOUNT, name=str(kind), aliases=spellings)
        for kind, spellings in _SPELLINGS.items()
    },
    "count": replace(_AMOUNT, aliases=("counts", "number", "value", "n")),
}
_COLUMNS = (_YEAR, _COLONY, _KIND, *_VALUES.values())

_Series = dict[tuple[str, CountKind | None], dict[int, float]]


@dataclass(frozen=True)
class CountsFile:
    file_name: str
    series: tuple[Counts, ...]
    notices: tuple[str, ...] = ()
    kind_is_assumed: bool = False
    """Nothing in the file, and nobody, said whether these are pairs or moulting adults."""

    @property
    def colonies(self) -> list[str]:
        return list(dict.fromkeys(counts.colony for counts in self.series))

    def choose(self, colony: str | None = None, kind: CountKind | None = None) -> Counts:
        """One colony's counts, by its name or by a part that no other has. Of two kinds, pairs come first."""
        name = self._colony_called(colony)
        own = sorted(
            (each for each in self.series if each.colony == name), key=lambda each: each.kind != "pairs"
        )
        matching = [each for each in own if kind in (None, each.kind)]
        if kind and not matching:
            raise InputError(
                f"{self.file_name} counts {own[0].kind.label.lower()} at {name}, and not {kind.label.lower()}."
            )
        return (
            replace(matching[0], colony=_colony_name(colony))
            if colony and name == UNNAMED_COLONY
            else matching[0]
        )

    def _colony_called(self, asked: str | None) -> str:
        names = self.colonies
        if names == [UNNAMED_COLONY] or (asked is None and len(names) == 1):
            return names[0]
        if asked is None:
            raise InputError(f"{self.file_name} has {len(names)} colonies. Choose one: {', '.join(names)}.")
        wanted = plain_heading(asked)
        alike = [name for name in names if plain_heading(name) == wanted] or [
            name for name in names if wanted and wanted in plain_heading(name)
        ]
        if asked in names or len(alike) == 1:
            return asked if asked in names else alike[0]
        if alike:
            raise InputError(
                f"{asked} could be {listed(alike, 'or')} in {self.file_name}. Give the whole name."
            )
        raise InputError(
            f"{self.file_name} has no counts for {asked}.{suggest(asked, names)} It has {', '.join(names)}."
        )


def load_counts(path: str | os.PathLike[str], kind: CountKind | None = None) -> CountsFile:
    return read_counts(read_bytes(Path(path)), str(path), kind)


def read_counts(
    content: bytes,
    file_name: str,
    kind: CountKind | None = None,
    answers: Answers = NO_ANSWERS,
    colony: str | None = None,
) -> CountsFile:
    """`kind` is what was counted, where the file does not say."""
    sheet, notices = find_sheet(content, file_name, answers.applied_to(_COLUMNS), COUNTS_SHEET)
    found = counts_in_sheet(sheet, kind, answers)
    if not found.series:
        raise InputError(f"{sheet.place} has no counts under its header.")
    return replace(found, notices=(*notices, *found.notices))


def counts_in_sheet(sheet: Sheet, kind: CountKind | None = None, answers: Answers = NO_ANSWERS) -> CountsFile:
    """The counts in one sheet, which may have none."""
    sheet.check_rows(MOST_COUNTS)
    header = find_header(sheet, answers.applied_to(_COLUMNS))
    named = header.positions if header else {}
    if header and "year" not in named and sum(bool(re.match(r"\d{4}", each)) for each in header.headings) > 2:
        raise InputError(
            f"{sheet.where(header.row)} has the years across the top, but they must run down a column headed "
            "year. Copy the table, and paste it transposed."
        )
    is_long = "colony" in named or any(name in named for name in _VALUES)
    table, series = _long(sheet, answers) if is_long else _wide(sheet, header.headings if header else [])
    if (total := sum(map(len, series.values()))) > MOST_COUNTS:
        raise InputError(f"{sheet.place} has {total:,} counts, but the limit is {MOST_COUNTS:,}.")
    table.raise_problems()
    series = {key: by_year for key, by_year in series.items() if by_year}
    notices = [*table.notices, *_under_one(sheet, series)]
    is_assumed = kind is None and any(said is None for _, said in series)
    if is_assumed:
        notices.append(
            f"{sheet.place} does not say what was counted, so the counts are taken as breeding pairs."
        )
    found = tuple(
        Counts(
            colony,
            said or kind or CountKind.PAIRS,
            tuple((year, count if count >= 1 else 0.0) for year, count in sorted(by_year.items())),
        )
        for (colony, said), by_year in series.items()
    )
    return CountsFile(sheet.file_name, found, tuple(notices), is_assumed)


def _kinds_named_in(text: str) -> list[CountKind]:
    words = re.sub(r"[^\w]+|_", " ", text)
    return [
        kind for kind, pattern in _KIND_WORDS.items() if re.search(rf"\b({pattern.pattern})\b", words, re.I)
    ]


def _long(sheet: Sheet, answers: Answers) -> tuple[Table, _Series]:
    table = table_in(sheet, answers.applied_to(_COLUMNS), where=answers.where)
    repeated: dict[tuple[str, CountKind | None, int], list[float]] = {}
    value_columns = [name for name in _VALUES if name in table]
    if table.positions and not value_columns:
        table.problems.append(
            f"{sheet.where(table.header_row)} has no column pairs, moulting_adults or count."
        )
    names_colonies = any(table.column("colony"))
    spellings: dict[str, str] = {}
    series: _Series = {}
    first_rows: dict[tuple[str, CountKind | None, int], int] = {}
    for row in table.rows:
        name = _colony_name(row["colony"] or "")
        colony = spellings.setdefault(plain_heading(name) or name, name)
        counted = [column for column in value_columns if row.values.get(column, 0) is not None]
        if counted and names_colonies and row.values.get("colony", "") is None:
            table.problems.append(f"{row.where('colony')} is empty, but other rows name their colony.")
            continue
        for column in counted:
            said = _kind_in_row(row) if column == "count" else CountKind(column)
            if row["year"] is None:
                continue
            if answers.repeats and row[column] is not None:
                each = repeated.setdefault((colony, said, row["year"]), [])
                each.append(row[column])
                series.setdefault((colony, said), {})[row["year"]] = REPEATS[answers.repeats](each)
            elif (first := first_rows.setdefault((colony, said, row["year"]), row.number)) != row.number:
                whose = f" for {shortened(colony)}" if names_colonies else ""
                table.problems.append(
                    f"{row.where('year')} has {row['year']} twice{whose}: it is in row {first} too. Keep one of them."
                )
            elif row[column] is not None:
                series.setdefault((colony, said), {})[row["year"]] = row[column]
    table.problems = list(dict.fromkeys(table.problems))
    table.notices += _alike_names(sheet, list(spellings.values()))
    return table, series


def _colony_name(written: str) -> str:
    return (
        " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", written).split())[:MOST_NAME_LETTERS].strip()
        or UNNAMED_COLONY
    )


def _alike_names(sheet: Sheet, names: list[str]) -> list[str]:
    """A slip in one row's name would take that count from its colony unseen."""
    plain = {name: plain_heading(name) for name in names[:_MOST_NAMES_COMPARED]}
    return [
        f"{sheet.place}: {shown(first)} and {shown(second)} are read as two colonies."
        for first, second in combinations(plain, 2)
        if plain[first] in plain[second]
        or plain[second] in plain[first]
        or SequenceMatcher(None, plain[first], plain[second]).ratio() > _ALIKE
    ][:5]


def _kind_in_row(row: Row) -> CountKind | None:
    if "kind" not in row.table:
        return None
    kinds = _kinds_named_in(row["kind"] or "")
    if len(kinds) == 1:
        return kinds[0]
    if any(row.table.column("kind")[:1]) or row["kind"]:
        said = shown(row["kind"]) if row["kind"] else "empty"
        row.table.problems.append(f"{row.where('kind')} is {said}, but must be pairs or moult.")
    return None


def _wide(sheet: Sheet, headings: Sequence[str]) -> tuple[Table, _Series]:
    spellings_of_year = {plain_heading(name) for name in (_YEAR.name, *_YEAR.aliases)}
    year_heading = next((each for each in headings if plain_heading(each) in spellings_of_year), "")
    aside = [
        each for each in headings if _NOT_A_COLONY.fullmatch(plain_heading(each)) and each != year_heading
    ]
    table = table_in(sheet, [_YEAR], others=_AMOUNT, unique=["year"], leave_out=aside)
    if table.positions and not table.other_names:
        table.problems.append(
            f"{sheet.where(table.header_row)} has no counts beside the years. "
            "Add a column pairs or moulting_adults, or one for each colony."
        )
    series: _Series = {}
    for heading in table.other_names:
        kinds, colony = _kinds_named_in(heading), heading
        said = kinds[0] if len(kinds) == 1 else None
        if said:
            colony = (
                re.sub(r"\(\s*\)|\[\s*\]", "", _KIND_WORDS[said].sub("", heading)).strip(" _-,:")
                or UNNAMED_COLONY
            )
        key = (_colony_name(colony), said)
        key = (heading, said) if key in series else key
        series[key] = {row["year"]: row[heading] for row in table.rows if row[heading] is not None}
    return table, series


def _under_one(sheet: Sheet, series: _Series) -> list[str]:
    by_colony = [
        f"{shortened(colony)} in {listed(years)}" if colony != UNNAMED_COLONY else listed(years)
        for (colony, _), by_year in series.items()
        if (years := [str(year) for year, count in sorted(by_year.items()) if 0 < count < 1])
    ]
    more = f"; and {len(by_colony) - 20} more colonies" if len(by_colony) > 20 else ""
    return (
        [f"{sheet.place}: a count under 1 is read as none: {'; '.join(by_colony[:20])}{more}."]
        if by_colony
        else []
    )
