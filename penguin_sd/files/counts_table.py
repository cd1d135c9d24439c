"""A user's counts of breeding pairs or moulting adults, by colony and year."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import partial
from itertools import combinations, islice, pairwise
from pathlib import Path

from penguin_sd.analysis.calibration.counts import (
    INDIVIDUALS_PER_PAIR,
    MOST_INDIVIDUALS_PER_PAIR,
    UNNAMED_COLONY,
    CountKind,
    Counts,
)
from penguin_sd.analysis.timing import coming_year
from penguin_sd.errors import InputError, suggest
from penguin_sd.files.counts_layouts import COUNT_COLUMNS, Entries, Key, check_not_too_many, colony_name
from penguin_sd.files.counts_meaning import (
    Counted,
    doubts_about,
    limits_among,
    names_a_count,
    statistics_among,
    sums_among,
)
from penguin_sd.files.tables.cells import Sheet, label, shortened, shown, some
from penguin_sd.files.tables.columns import (
    NO_ANSWERS,
    REPEATS,
    Answers,
    Unsure,
    names_a_place,
    names_what_is_counted,
    plain_heading,
)
from penguin_sd.files.tables.opening import find_sheet
from penguin_sd.files.tables.reading import is_average
from penguin_sd.files.tables.table import Row, Table, answers_that_separate, differences, in_words
from penguin_sd.files.text import read_bytes
from penguin_sd.words import counted, first_few, listed, year_spans

COUNTS_SHEET = "Counts"
KINDS = (Counted.PAIRS, Counted.MOULT, Counted.INDIVIDUALS)
"""What a user may say was counted."""

_Series = dict[Key, dict[int, float]]


@dataclass(frozen=True)
class CountsFile:
    file_name: str
    series: tuple[Counts, ...]
    notices: tuple[str, ...] = ()
    kind_is_assumed: bool = False
    """Nothing in the file, and nobody, said what was counted."""
    set_aside: tuple[Counts, ...] = ()
    """Series that are no colonies, such as a sum of others. `choose` still finds one by its whole name."""

    @property
    def colonies(self) -> list[str]:
        return list(dict.fromkeys(counts.colony for counts in self.series))

    def choose(self, colony: str | None = None, kind: str | None = None) -> Counts:
        """One colony's counts, by its name or by a part that no other has. Of two kinds, pairs come first."""
        aside = [each for each in self.set_aside if plain_heading(each.colony) == plain_heading(colony or "")]
        name = aside[0].colony if aside else colony_called(colony, self.colonies, self.file_name)
        own = {each.kind: each for each in aside or self.series if each.colony == name}
        usual = own.get(CountKind.PAIRS) or own[CountKind.MOULT]
        if (wanted := read_as(kind) or usual.kind) not in own:
            has = f"{self.file_name} counts {usual.kind.label.lower()} at {name}"
            raise InputError(f"{has}, and not {wanted.label.lower()}.")
        return replace(own[wanted], colony=colony_name(colony or "") if name == UNNAMED_COLONY else name)


def read_as(kind: str | None) -> CountKind | None:
    """The kind of `Counts` that one of `KINDS` gives."""
    return Counted(kind).read_as if kind else None


def colony_called(asked: str | None, names: list[str], file_name: str) -> str:
    """The one of `names` that the user means."""
    if names == [UNNAMED_COLONY] or (asked is None and len(names) == 1):
        return names[0]
    if asked is None:
        raise InputError(f"{file_name} has {len(names)} colonies. Choose one: {', '.join(names)}.")
    wanted = plain_heading(asked)
    same = [asked] if asked in names else [name for name in names if plain_heading(name) == wanted]
    if len(alike := same or [name for name in names if wanted and wanted in plain_heading(name)]) == 1:
        return alike[0]
    if alike:
        raise InputError(f"{asked} could be {listed(alike, 'or')} in {file_name}. Give the whole name.")
    raise InputError(
        f"{file_name} has no counts for {asked}.{suggest(asked, names)} It has {', '.join(names)}."
    )


def load_counts(
    path: str | os.PathLike[str], kind: str | None = None, individuals_per_pair: float | None = None
) -> CountsFile:
    answers = Answers(kind=kind or None, individuals_per_pair=individuals_per_pair)
    return read_counts(read_bytes(Path(path)), str(path), answers)


def read_counts(
    content: bytes, file_name: str, answers: Answers = NO_ANSWERS, colony: str | None = None
) -> CountsFile:
    """The counts in a file. If it does not show how to read them, the error is `Unsure`.

    With a `colony`, faults at the others are only a notice, and those colonies are left out.
    """
    _check_conversion(answers)
    watch = partial(check_not_too_many, answers=answers)
    sheet, notices = find_sheet(content, file_name, COUNT_COLUMNS, COUNTS_SHEET, answers, watch)
    found = counts_in_sheet(sheet, answers, colony)
    if not found.series:
        raise InputError(f"{sheet.place} has no counts under its header.")
    return replace(found, notices=(*notices, *found.notices))


def _check_conversion(answers: Answers) -> None:
    if answers.kind not in (None, *KINDS):
        raise InputError(f"The kind of count is {answers.kind}, but must be {listed(KINDS, 'or')}.")
    if (per_pair := answers.individuals_per_pair) is None:
        return
    if not 1 <= per_pair <= MOST_INDIVIDUALS_PER_PAIR:
        raise InputError(
            f"The individuals for each pair are {per_pair:g}, but must be from 1 to {MOST_INDIVIDUALS_PER_PAIR:g}."
        )
    if answers.kind != Counted.INDIVIDUALS:
        raise InputError("A number of individuals for each pair is only for counts of the kind individuals.")


def counts_in_sheet(sheet: Sheet, answers: Answers = NO_ANSWERS, colony: str | None = None) -> CountsFile:
    """As `read_counts`, for one sheet, which may have none."""
    read = Entries(sheet, answers)
    table, groups, wanted = read.table, read.groups, None
    _leave_out_young(read)
    _settle_individuals(read)
    _check_years(read)
    stated = Counted(answers.kind or Counted.PAIRS)
    unstated = [key for key in groups if key[1] is None and (key[0], stated) in groups]
    _leave_out(read, unstated, "that do not say what was counted are not used, since others do")
    with suppress(InputError):  # `CountsFile.choose` will say why.
        wanted = colony and colony_called(colony, list(dict.fromkeys(read.owners.values())), "")
    # The colony that was asked for comes apart from the others, so that their faults need not stop it.
    for keys in ([key for key in groups if (key[0] == wanted) is is_wanted] for is_wanted in (True, False)):
        _ask_about_individuals(read, keys)
        _check_repeats(read, keys, colony)
    faulty = _set_aside_faults_of_others(read, wanted) if wanted else set()
    table.raise_problems()
    combine = REPEATS[answers.repeats or "max"]
    series: _Series = {
        key: {year: combine([each.row[each.column] for each in entries]) for year, entries in by_year.items()}
        for key, by_year in groups.items()
        if key[0] not in faulty
    }
    in_rows = [] if table.header.series else list(dict.fromkeys(read.owners.values()))
    aside = {key: series.pop(key) for key in _not_colonies(table, series, in_rows)}
    series = _named_as_colonies(read, series, bool(wanted)) if table.header.series else series
    _note_alike_names(table, [name for name in in_rows if (name, None) not in aside])
    _note_counts_under_one(table, series)
    found = _as_counts(series, answers)
    if conversion := max((each.conversion for each in found), default=""):
        table.note(conversion)
    if is_assumed := answers.kind is None and any(said is None for _, said in series):
        table.note("nothing says what was counted, so the counts are taken as breeding pairs.")
    return CountsFile(sheet.file_name, found, tuple(table.notices), is_assumed, _as_counts(aside, answers))


def _as_counts(series: _Series, answers: Answers) -> tuple[Counts, ...]:
    """Individuals become pairs, in the years that have no count of pairs."""
    per_pair = answers.individuals_per_pair or INDIVIDUALS_PER_PAIR
    found: dict[tuple[str, CountKind], Counts] = {}
    for (name, said), by_year in series.items():
        kind = said or Counted(answers.kind or Counted.PAIRS)
        figures = {year: float(count) if count >= 1 else 0.0 for year, count in by_year.items()}
        earlier = found.get(key := (name, kind.read_as), Counts(*key, ()))
        if kind is Counted.INDIVIDUALS:
            pairs = {year: count and max(1.0, round(count / per_pair, 0)) for year, count in figures.items()}
            figures, earlier = pairs | dict(earlier.by_year), replace(earlier, individuals_per_pair=per_pair)
        found[key] = replace(earlier, by_year=tuple(sorted((dict(earlier.by_year) | figures).items())))
    return tuple(found.values())


# --- Counts of something other than pairs or moulting adults.


def _leave_out(read: Entries, keys: Sequence[Key], why: str) -> None:
    columns = {each.column for key in keys for entries in read.groups.pop(key).values() for each in entries}
    if headings := some(sorted(map(read.table.header.heading, columns))):
        read.table.note(f"the counts in column {headings} {why}.")


def _take_as(read: Entries, keys: Sequence[Key], stated: str) -> None:
    for key in keys:
        read.groups[key[0], Counted(stated)] = read.groups.pop(key)


def _leave_out_young(read: Entries) -> None:
    table, young = read.table, [key for key in read.groups if key[1] is Counted.YOUNG]
    if len(young) < len(read.groups):
        _leave_out(read, young, "that are of eggs or young birds are not used")
    elif young and (stated := table.answers.kind):
        _take_as(read, young, stated)
        table.warn(f"it says that eggs or young birds were counted, but they are taken as {stated}.")
    elif young:
        table.ask(
            f"{table.sheet.place} says that eggs or young birds were counted. The model needs pairs or adults. "
            "If it was nests that were counted at that stage, say that the kind is pairs."
        )


def _settle_individuals(read: Entries) -> None:
    """Keep the individuals only where they are what the user wants, or add years to the other counts."""
    groups, stated = read.groups, read.table.answers.kind
    keys = [key for key in groups if key[1] is Counted.INDIVIDUALS]
    spare = [
        key
        for key in keys
        if groups[key].keys()
        <= {year for kind in (None, *KINDS[:2]) for year in groups.get((key[0], kind), ())}
    ]
    if stated == Counted.INDIVIDUALS:
        pairs = [key for name, _ in spare if (key := (name, Counted.PAIRS)) in groups]
        _leave_out(read, pairs, "that are of pairs are not used, since individuals were chosen")
        if mixed := [name for name, _ in keys if (name, Counted.PAIRS) in groups]:
            read.table.warn(
                f"it counts {some(mixed)} in pairs in some years and in individuals in others, so the trend "
                "there depends on how many individuals make a pair."
            )
    elif stated and keys and not any(key[1] in (None, stated) for key in groups):
        _take_as(read, keys, stated)
        if stated == Counted.PAIRS:
            read.table.warn("it says that individuals were counted, but they are taken as pairs.")
    else:
        _leave_out(read, keys if stated else spare, "that are of individuals are not used")


def _ask_about_individuals(read: Entries, keys: Sequence[Key]) -> None:
    answers, keys = read.table.answers, [key for key in keys if key[1] is Counted.INDIVIDUALS]
    if keys and answers.kind is None:
        first = read.entries_of(keys[0])[0]
        read.table.ask(
            f"{first.row.where(first.column)} is a count of individual birds, and not of pairs. Say whether to turn "
            f"individuals into pairs, at {INDIVIDUALS_PER_PAIR:g} to a pair unless you give another number, or "
            "whether they are moulting adults.",
            [replace(answers, kind=kind) for kind in (Counted.INDIVIDUALS, Counted.MOULT)],
            {name for name, _ in keys},
        )


# --- Series that are no colonies.


def _not_colonies(table: Table, series: _Series, names_in_rows: list[str]) -> list[Key]:
    """Errors, limits and sums, each with a notice. What only may be one stays, with a warning."""
    by_name = {name: by_year for (name, _), by_year in series.items()}
    describing = statistics_among(by_name)
    if not any(map(names_a_count, by_name)):
        # In a column of colonies' names, N is north.
        describing -= {name for name in names_in_rows if plain_heading(name) == "n"}
    describing |= limits_among({name: each for name, each in by_name.items() if name not in describing})
    if sum(name not in describing and not is_average(name) for name in by_name) > 1:
        describing |= set(filter(is_average, names_in_rows))
    if found := [key for key in series if key[0] in describing]:
        names = [name for name in by_name if name in describing]
        table.note(f"left out as a mean, an error, limits or a sample size: {some(names)}.")
    kinds = {key: key[1] or Counted.PAIRS for key in series if key[0] not in describing}
    for kind in dict.fromkeys(kinds.values()):
        keys = {key[0]: key for key, each in kinds.items() if each is kind}
        for name, parts in sums_among({name: series[key] for name, key in keys.items()}).items():
            found.append(keys.pop(name))
            table.note(f"{shortened(name)} is left out, since it is the sum of {some(parts)}.")
        for doubt in islice(doubts_about({name: series[key] for name, key in keys.items()}), 5):
            table.warn(f"{doubt}. It is read as a colony, so take it out if it is none.")
    return found


def _named_as_colonies(read: Entries, series: _Series, is_one_wanted: bool) -> _Series:
    """A column such as Estimate is the count of one colony. The columns beside it may then be anything."""
    table, names = read.table, list(dict.fromkeys(name for name, _ in series))
    count = next(filter(names_a_count, names), None)
    if count and len(names) == 1:
        return {(UNNAMED_COLONY, kind): by_year for (_, kind), by_year in series.items()}
    if count and not is_one_wanted and table.answers.heading("count") is None:
        heading = next(heading for name, heading in table.header.series.items() if read.owners[name] == count)
        raise Unsure(
            f"{table.sheet.place} has a column {shortened(heading)}, which sounds like the count of one colony, "
            f"beside {some([name for name in names if name != count])}. Is it the count, or is each column a colony?",
            leads=[table.answers.with_column("count", each) for each in (heading, "")],
        )
    return series


# --- Counts that share a colony and a year, or that a column such as species tells apart.

_NAMES_A_VISIT = re.compile(
    r"visit|round|replicate|rep$|pass$|session|survey|date|day|week|month|time|observer|counter|team|person"
    r"|recorder|initials|method|source|author|note|comment|remark|quality|accuracy|version|period|trip"
    r"|occasion|repeat|^obs(id)?$|^count(no|nr|number|id)$"
)
_ENDS_IN_A_PLACE = re.compile(r"(unit|plot|site|area|section)(id|name|code|no)?$")
_FEWEST_YEARS_OF_A_SERIES = 3


def _check_repeats(read: Entries, keys: Sequence[Key], colony: str | None) -> None:
    table, answers, place = read.table, read.table.answers, read.table.sheet.place
    leads = (lead for problem in table.problems.values() for lead in problem.leads or ())
    if any(lead.heading("year") != answers.heading("year") for lead in leads):
        return  # What repeats depends on which column is the year.
    repeated = [(key[0], alike) for key in keys for alike in read.groups[key].values() if len(alike) > 1]
    rows = [[each.row for each in entries] for _, entries in repeated]
    differing = differences(rows, table.unused)
    if repeated and answers.repeats:
        _check_for_plots(read, keys, rows)
        times = counted(len(repeated), "times")
        how = f" Those rows differ in {in_words(differing)}." if differing else ""
        table.note(
            f"the {answers.repeats} is taken where a colony has several counts in a year ({times}).{how}"
        )
    elif repeated:
        name, (first, second, *_) = repeated[0]
        whose = f" for {shortened(name)}" if name != UNNAMED_COLONY and not table.header.series else ""
        more = f" There are {len(repeated):,} such repeats." if len(repeated) > 1 else ""
        ending = (
            f"The rows differ in {in_words(differing)}. Say which rows to keep, or how to combine them."
            if differing
            else "Say how to combine them, or take out one that is a mistake."
        )
        table.ask(
            f"{second.place} has {first.year} twice{whose}: it is in "
            f"{f'row {first.row.number}' if first.row is not second.row else first.place} too.{more} {ending}",
            answers_that_separate(differing, answers, read.may_name_colony, colony),
            {name for name, _ in repeated},
        )
    else:
        series = {key: [each.row for each in read.entries_of(key)] for key in keys}
        columns = {
            index: heading
            for index, heading in table.unused.items()
            if names_what_is_counted(heading) or (read.may_name_colony and names_a_place(heading))
        }
        if (mixed := differences([*series.values()], columns)) and answers.repeats:
            table.warn(f"it mixes rows that differ in {in_words(mixed)}.")
        elif mixed:
            table.ask(
                f"{place} would mix rows that differ in {in_words(mixed)}. Say which rows to keep.",
                answers_that_separate(mixed, answers, read.may_name_colony, colony),
                {key[0] for key, rows in series.items() if differences([rows], columns)},
            )


def _check_for_plots(read: Entries, keys: Sequence[Key], repeated: list[list[Row]]) -> None:
    """The highest or the mean of a colony's plots is no count of the colony."""
    table, answers = read.table, read.table.answers
    if answers.repeats == "sum" or answers.heading("colony") == "":
        return
    for index, heading in islice(table.unused.items(), 100):
        if _names_plots(read, keys, index) and (plots := differences(repeated, {index: heading})):
            if read.may_name_colony:
                apart, alike = (answers.with_column("colony", each) for each in (heading, ""))
                table.ask(
                    f"{table.sheet.place} has a series of counts for each value of {in_words(plots)}, and the "
                    f"{answers.repeats} would make them one. Is {shortened(heading)} the colony, are they parts of "
                    "one colony to add up, or are they counts of the same birds?",
                    [apart, replace(answers, repeats="sum"), alike],
                )
            else:
                table.warn(
                    f"it has a series of counts for each value of {shortened(heading)}. If those are parts of a "
                    f"colony, they should be added up, and the {answers.repeats} is too low."
                )
            return


def _names_plots(read: Entries, keys: Sequence[Key], index: int) -> bool:
    """Whether a column splits the counts into series of their own, and is not of visits."""
    plain = plain_heading(read.table.unused[index])
    if (_NAMES_A_VISIT.search(plain) or names_what_is_counted(plain)) and not _ENDS_IN_A_PLACE.search(plain):
        return False
    years: dict[tuple[Key, str], set[int]] = {}
    for key in keys:
        for entry in read.entries_of(key):
            years.setdefault((key, label(entry.row.cell(index)).casefold()), set()).add(entry.year)
    fewest = min(_FEWEST_YEARS_OF_A_SERIES, max(2, *(len(read.groups[key]) for key in keys)))
    lasting = [len(each) for each in years.values() if len(each) >= fewest]
    return len(lasting) > len(keys) and 2 * sum(lasting) > sum(map(len, years.values()))


# --- Faults at other colonies, and slips that are no faults.

_LONGEST_LEAP_AHEAD = 5
_MOST_NAMES_COMPARED = 60
_ALIKE = 0.9
_NUMBERING = re.compile(r"\d+|(?<![^\W_])(?:[IVX]+|[A-Z]{1,2})(?![^\W_])")


def _check_years(read: Entries) -> None:
    """A forecast starts from the last count, so a slip such as 2203 spoils it. Simulated counts may run on ahead."""
    table, coming = read.table, coming_year()
    firsts = {year: entries[0] for by_year in read.groups.values() for year, entries in by_year.items()}
    for before, year in pairwise(sorted(firsts)):
        if before <= coming <= year and year - before > _LONGEST_LEAP_AHEAD:
            colonies = {name for (name, _), by_year in read.groups.items() if max(by_year) >= year}
            table.fail(f"{firsts[year].place} is of {year}, which is still to come. Mend the year.", colonies)
            return
    if (last := max(firsts, default=0)) >= coming:
        table.notices.append(f"Warning: {firsts[last].place} is of {last}, which is still to come.")
    table.check_stray_years({year: entry.place for year, entry in firsts.items()})


def _set_aside_faults_of_others(read: Entries, wanted: str) -> set[str]:
    """Turn the problems that do not touch the wanted colony into a notice, and give their colonies."""
    table, aside, faulty = read.table, [], set[str]()
    for words, problem in list(table.problems.items()):
        owners = [read.owners[each] for each in (problem.row, problem.column) if each in read.owners]
        if (colonies := problem.colonies or owners) and wanted not in colonies:
            del table.problems[words]
            aside.append(words)
            faulty.update(colonies)
    if aside:
        left_out = f"{some(sorted(faulty))} is left out, which does not affect {wanted}."
        table.note(f"{left_out} The first fault there: {aside[0]}")
    return faulty


def _note_alike_names(table: Table, names: list[str]) -> None:
    """Point out colonies with nearly the same name, since a slip in one row would take a count away unseen."""
    plain = {name: plain_heading(name) for name in names[:_MOST_NAMES_COMPARED]}

    def are_alike(pair: tuple[str, str]) -> bool:
        numbers, (first, second) = [_NUMBERING.findall(name) for name in pair], (plain[name] for name in pair)
        if all(numbers) and numbers[0] != numbers[1]:
            return False  # Islet 1 and Islet 10 are numbered, not misspelt.
        return first in second or second in first or SequenceMatcher(None, first, second).ratio() > _ALIKE

    for first, second in islice(filter(are_alike, combinations(plain, 2)), 5):
        table.note(f"{shown(first)} and {shown(second)} are read as two colonies.")


def _note_counts_under_one(table: Table, series: _Series) -> None:
    by_colony = [
        f"{shortened(colony)} in {year_spans(years)}" if colony != UNNAMED_COLONY else year_spans(years)
        for (colony, _), by_year in series.items()
        if (years := [year for year, count in sorted(by_year.items()) if 0 < count < 1])
    ]
    if by_colony:
        table.note(f"a count under 1 is read as none: {first_few(by_colony, 20)}.")
