"""The commands on counts, `fit` and `backtest`, and the flags that say how to read a table of them."""

import re
import shlex
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, TypeVar

import typer

from penguin_sd.cli.console import JsonOption, notice, print_json, print_report, progress_bar, typed_number
from penguin_sd.cli.options import (
    FoodOption,
    LocalOption,
    NameOption,
    PredatorOption,
    ScenarioFlags,
    SchedulerOption,
    SetOption,
    SiteOption,
    check_out,
    check_site_and_predator,
    notice_all,
    split_name,
    with_flag_groups,
    write_out,
)
from penguin_sd.errors import InputError
from penguin_sd.words import listed, printable_only

if TYPE_CHECKING:
    from penguin_sd.files.counts_table import CountsFile
    from penguin_sd.files.tables.columns import Answers


# --- The flags that say how to read a table of counts, shared by every command that takes one.

Found = TypeVar("Found")

_MOST_SUGGESTIONS, _MOST_TRIES, _MOST_SECONDS_TRYING = 8, 40, 4
_GENERAL_ADVICE = (
    "--column ROLE=HEADING says which column is which, --where HEADING=VALUE keeps only some rows, and "
    "--repeats max, mean or sum combines repeats."
)
_COLUMN_HELP = "Which column of the counts is the year, colony, count or kind. Repeatable."
_WHERE_HELP = "Keep only these rows of the counts. Repeatable."
_REPEATS_HELP = "What to make of several counts of one colony in one year."
_KIND_HELP = "What was counted, if the file does not say or has several. Individuals become pairs."
_PER_PAIR_HELP = "With --kind individuals: how many make one pair. By default, as for the African penguin."


@dataclass(frozen=True)
class TableFlags:
    column: Annotated[list[str] | None, typer.Option(metavar="ROLE=HEADING", help=_COLUMN_HELP)] = None
    where: Annotated[list[str] | None, typer.Option(metavar="HEADING=VALUE", help=_WHERE_HELP)] = None
    repeats: Annotated[Literal["max", "mean", "sum"] | None, typer.Option(help=_REPEATS_HELP)] = None

    def answers(self, roles: Mapping[str, str]) -> "Answers":
        """The flags as the reader takes them. `roles` gives the role for each word that --column takes."""
        from penguin_sd.files.tables.columns import Answers

        headings = {}
        for word, heading in (_pair(each, "--column", "ROLE=HEADING") for each in self.column or []):
            if word.lower() not in roles:
                raise InputError(
                    f"--column names the role {word}, but the roles here are {listed([*roles])}."
                )
            # Of two for one role the later holds, so that a suggestion can be added to the command that failed.
            headings[roles[word.lower()]] = heading
        filters = dict.fromkeys(_pair(each, "--where", "HEADING=VALUE") for each in self.where or [])
        return Answers(tuple(headings.items()), tuple(filters), self.repeats)


@dataclass(frozen=True)
class CountFlags(TableFlags):
    kind: Annotated[Literal["pairs", "moult", "individuals"] | None, typer.Option(help=_KIND_HELP)] = None
    individuals_per_pair: Annotated[float | None, typer.Option(metavar="NUMBER", help=_PER_PAIR_HELP)] = None

    def read(
        self,
        path: Path,
        colony: str | None = None,
        content: bytes | None = None,
        needs_one_colony: bool = False,
    ) -> "CountsFile":
        """Read the counts in `path`, and print the notices. A refusal suggests flags that work.

        Give `colony` if only that one will be used: a fault at another is then a notice, not a refusal. With
        `needs_one_colony`, a refusal suggests --colony too. Give `content` if the file has been read already,
        since a pipe can be read only once.
        """
        from penguin_sd.files.counts_layouts import COUNT_COLUMNS
        from penguin_sd.files.counts_table import COUNTS_SHEET, read_counts
        from penguin_sd.files.tables.opening import count_rows
        from penguin_sd.files.text import read_bytes

        roles, per_pair = {each.asked_as: each.asked_as for each in COUNT_COLUMNS}, self.individuals_per_pair
        kind = self.kind or (None if per_pair is None else "individuals")
        content = read_bytes(path) if content is None else content

        def further_flags(found: "CountsFile") -> str:
            if colony:
                found.choose(colony)
            elif needs_one_colony and len(found.colonies) > 1:
                return f"--colony {as_typed(found.colonies[0])}"
            return ""

        found = read_or_suggest(
            partial(read_counts, content, str(path), colony=colony),
            replace(self.answers(roles), kind=kind, individuals_per_pair=per_pair),
            partial(count_rows, content, str(path), COUNT_COLUMNS, COUNTS_SHEET),
            further_flags,
        )
        notice_all(found.notices)
        if found.kind_is_assumed:
            notice("If they are moulting adults, add --kind moult; if individuals, --kind individuals.")
        if per_pair is None and any(each.conversion for each in found.series):
            notice("--individuals-per-pair sets another number.")
        if not colony and (flag := further_flags(found)):
            choice = f"{path} has {len(found.colonies)} colonies. Choose one: {', '.join(found.colonies)}."
            raise InputError(choice, f"For example:\n  {flag}")
        return found


def _pair(written: str, flag: str, form: str) -> tuple[str, str]:
    left, equals, right = written.partition("=")
    if not equals or not left.strip():
        raise InputError(f"{flag} is {written}, but must be written as {form}.")
    return left.strip(), right.strip()


def read_or_suggest(
    read: Callable[["Answers"], Found],
    answers: "Answers",
    rows: Callable[["Answers"], tuple[int, int]],
    further_flags: Callable[[Found], str] = lambda _: "",
) -> Found:
    """`read(answers)`. If the reader is unsure, its leads are tried, and the refusal lists those that work.

    `rows` gives the rows that a lead keeps and all rows, so that those which keep most can come first.
    `further_flags` says what else the command needs for a result, or raises `InputError` if it is no use.
    """
    from penguin_sd.files.tables.columns import Unsure

    try:
        return read(answers)
    except Unsure as doubt:
        problems, waiting = doubt.problems, list(doubt.leads)
    working, tried = dict[str, tuple[int, int]](), {answers}
    deadline = time.monotonic() + _MOST_SECONDS_TRYING
    while waiting and len(tried) < _MOST_TRIES and time.monotonic() < deadline:
        if (lead := waiting.pop(0)) in tried:
            continue
        tried.add(lead)
        try:
            flags = f"{flags_for(lead)} {further_flags(read(lead))}".rstrip()
            working[flags] = rows(lead)
        except Unsure as doubt:
            waiting[:0] = doubt.leads
        except InputError:
            pass
    if not working:
        raise InputError(*problems, _GENERAL_ADVICE)
    best = sorted(working, key=lambda flags: -working[flags][0])[:_MOST_SUGGESTIONS]
    lines = []
    for (kept, total), group in groupby(best, working.__getitem__):
        alike, share = list(group), f"all {total:,}" if kept == total else f"{kept:,} of {total:,}"
        opening = "These flags" if len(alike) == 1 else "Each of these lines of flags"
        lines += [f"{opening} would read it, and keep {share} rows:", *(f"  {flags}" for flags in alike)]
    raise InputError(*problems, "\n".join(lines))


def flags_for(answers: "Answers") -> str:
    columns = [f"--column {as_typed(f'{role}={heading}')}" for role, heading in answers.columns]
    # The first = ends the heading, which is found whatever its punctuation.
    filters = [f"--where {as_typed(name.replace('=', ' ') + '=' + value)}" for name, value in answers.where]
    others = {"--repeats": answers.repeats, "--kind": answers.kind}
    return " ".join([*columns, *filters, *(f"{flag} {word}" for flag, word in others.items() if word)])


def as_typed(argument: str) -> str:
    """Quoted for the user's shell. Double quotes serve them all, unless a shell would act on what is inside."""
    if re.fullmatch(r"\w[\w=.:/+-]*", argument):
        return argument
    if not re.search(r'[$`"\\!“”„]|%.*%', argument):
        return f'"{argument}"'
    if sys.platform == "win32":
        return "'" + re.sub("['‘’]", r"\g<0>\g<0>", argument) + "'"  # As PowerShell does.
    return shlex.quote(argument)


# --- penguin-sd fit

CountsArgument = Annotated[
    Path, typer.Argument(metavar="COUNTS", help="A CSV, TSV or xlsx file of counts, or a control workbook.")
]
_ESTIMATE_HELP = (
    "A parameter to estimate, with any years in which a new period begins and any bounds, as in "
    "survival.adult@2004=0.6:0.95. Repeatable. Without it, the counts decide."
)
_BASE_HELP = "The scenario that supplies all other values: the control workbook, or else baseline."
_HINDCAST_HELP = (
    "Also fit the rates to the early counts alone, and score the later. On by default with --json. "
    "To test the forecast, use backtest."
)
_CUT_HELP = "The first year that the hindcast scores. By default, the last third."
_FUTURE_HELP = "Save the forecast as a .toml scenario, to try levers on."


@with_flag_groups
def fit_command(
    counts: CountsArgument,
    *,
    colony: Annotated[
        str | None, typer.Option(help="Which colony of the file, or the name of its only one.")
    ] = None,
    table: CountFlags,
    first_year: Annotated[int | None, typer.Option(help="Leave out earlier counts.")] = None,
    last_year: Annotated[int | None, typer.Option(help="Leave out later counts.")] = None,
    estimate: Annotated[
        list[str] | None, typer.Option(metavar="KEY[@YEARS][=LOW:HIGH]", help=_ESTIMATE_HELP)
    ] = None,
    scenario: Annotated[str | None, typer.Option(help=_BASE_HELP)] = None,
    site: SiteOption = None,
    predator: PredatorOption = None,
    settings: SetOption = None,
    food: FoodOption = None,
    may_is_local: LocalOption = False,
    hindcast: Annotated[bool | None, typer.Option("--hindcast/--no-hindcast", help=_HINDCAST_HELP)] = None,
    hindcast_from: Annotated[int | None, typer.Option(help=_CUT_HELP)] = None,
    out: Annotated[Path | None, typer.Option(help="Save the fit of the past as this .toml file.")] = None,
    out_future: Annotated[Path | None, typer.Option(help=_FUTURE_HELP)] = None,
    as_json: JsonOption = False,
) -> None:
    """Fit the model to a colony's counts of breeding pairs or moulting adults, and forecast the years ahead."""
    from penguin_sd.analysis.calibration.counts import UNNAMED_COLONY, at_colony_of, is_lost
    from penguin_sd.analysis.calibration.fit import fit_counts, summary_without_fit, usable
    from penguin_sd.analysis.calibration.search import Choice
    from penguin_sd.analysis.forecast.colony import forecast, without_earlier_fit
    from penguin_sd.files.scenario_toml import scenario_toml
    from penguin_sd.files.text import read_bytes
    from penguin_sd.model.parameters import PREDATOR_BASIS
    from penguin_sd.reports.counts import fit_report, forecast_report

    for flag, path in (("--out", out), ("--out-future", out_future)):
        check_out(path, [".toml"], [scenario], flag)
    if out and out_future and out.resolve() == out_future.resolve():
        raise InputError("--out and --out-future name the same file, but they are two scenarios.")
    check_site_and_predator(site, predator)
    if hindcast_from is not None and hindcast is False:
        raise InputError("--hindcast-from and --no-hindcast contradict each other. Leave one out.")
    if split_name(settings)[0] is not None:
        raise InputError("--set name would do nothing: a fit's scenarios are named after --colony.")
    if first_year is not None and last_year is not None and first_year > last_year:
        raise InputError(f"--first-year is {first_year}, but must not be after --last-year, {last_year}.")
    choices = [Choice.parse(written, typed_number) for written in estimate or []]
    content = read_bytes(counts)
    found = table.read(counts, colony, content, needs_one_colony=True)
    chosen = found.choose(colony, table.kind)
    if not table.kind and sum(each.colony == chosen.colony for each in found.series) > 1:
        notice("The file has both kinds of count. The pairs are fitted; --kind moult fits the others.")
    chosen = chosen.between(first_year, last_year)
    if scenario is None and _is_control_workbook(content, str(counts)):
        notice(f"All other values come from {counts} too. To use the thesis's, add --scenario baseline.")
        scenario = str(counts)
    has_future = bool(chosen) and not is_lost(chosen)
    if out_future and chosen and not has_future:
        raise InputError(
            f"--out-future goes on from the latest count, but there were no birds in {chosen.last_year}. "
            "Leave it out, or give an earlier --last-year."
        )
    try:
        used, unfitted = usable(chosen), ""
    except InputError as error:
        # A forecast needs fewer counts than a fit of the past does.
        if out or choices or hindcast_from is not None or not has_future:
            raise
        used, unfitted = chosen.between(chosen.last_year, None), f"No rate was estimated. {error}"
    # With the years of the counts, so that a food table or a dated spill is judged against those.
    span = [f"run.start_year={used.first_year}", f"run.years={used.last_year - used.first_year + 1}"]
    base = ScenarioFlags([*(settings or []), *span], food, may_is_local).load(scenario or "baseline")
    base = without_earlier_fit(base)
    if chosen.colony == UNNAMED_COLONY and "colony.name" in base.changes:
        chosen = replace(chosen, colony=base["colony.name"])
    base = at_colony_of(chosen, base, site, predator)
    if base[PREDATOR_BASIS] == "none" and not predator:
        notice(
            "No predator is named, so predator control does not apply. Name one with --predator; or, if this is one "
            "of South Africa's six main colonies, say which with --site."
        )
    if hindcast is None:
        hindcast = as_json or hindcast_from is not None
    fit = None
    if not unfitted:
        with progress_bar() as progress:
            fit = fit_counts(
                chosen, base, choices, hindcast=hindcast, hindcast_from=hindcast_from, progress=progress
            )
    ahead = forecast(chosen, fit.scenario if fit and choices else base) if has_future else None
    if as_json:
        past = fit.summary() if fit else summary_without_fit(chosen, unfitted)
        print_json(past | {"forecast": ahead and ahead.summary()})
    else:
        if ahead:
            print_report(*forecast_report(ahead))
            print()
        print_report(*(fit_report(fit, hindcast, carried_on=bool(choices)) if fit else [unfitted]))
    made_by = f"# Made by: penguin-sd {printable_only(shlex.join(sys.argv[1:]))}\n"
    for path, result in ((out, fit), (out_future, ahead)):
        if path and result:
            write_out(path, (made_by + scenario_toml(result.scenario)).encode())


def _is_control_workbook(content: bytes, file_name: str) -> bool:
    from penguin_sd.files import control_workbook
    from penguin_sd.files.tables.opening import Workbook, is_workbook

    return is_workbook(content) and control_workbook.VALUES in Workbook(content, file_name)


# --- penguin-sd update


def update_command(
    saved: Annotated[
        Path, typer.Argument(metavar="FILE", help="A scenario or region that 1.0 or 1.1 saved.")
    ],
    out: Annotated[Path, typer.Option(help="Save it as this .toml file. The old file stays as it is.")],
    site: SiteOption = None,
    predator: PredatorOption = None,
    name: NameOption = None,
) -> None:
    """Bring a fit that an earlier release saved up to date: its colony's facts, the evidence and the ceiling."""
    from penguin_sd.analysis.forecast.updating import up_to_date, update_note
    from penguin_sd.files.load import load_scenario
    from penguin_sd.files.region_toml import is_region_file, load_region, region_toml, region_up_to_date
    from penguin_sd.files.scenario_toml import scenario_toml
    from penguin_sd.model.evidence import is_outdated

    check_out(out, [".toml"], [saved])
    check_site_and_predator(site, predator)
    region = load_region(saved, notify=notice) if is_region_file(saved) else None
    before = region.colonies if region else [load_scenario(saved, name, notify=notice)]
    if not any(map(is_outdated, before)):
        raise InputError(f"{saved} holds no fit from an earlier release, so there is nothing to update.")
    if region and (site or predator):
        raise InputError("--site and --predator are for one colony. Set a region's in the new file.")
    updated = region and region_up_to_date(region)
    after = updated.colonies if updated else [up_to_date(before[0], site, predator)]
    print_report(*(update_note(new) for old, new in zip(before, after, strict=True) if is_outdated(old)))
    write_out(out, (region_toml(updated) if updated else scenario_toml(after[0])).encode())


# --- penguin-sd backtest

_COLONIES_HELP = "A colony of the file. Repeatable. By default, all of them."
_ORIGIN_HELP = (
    "Forecast from the counts up to this year. Repeatable. By default 20, 15, 10 and 5 years before the file's "
    "last count."
)
_SET_HELP = "Change a parameter, as for fit. For another species, set ceiling.growth and ceiling.arrivals."


@with_flag_groups
def backtest_command(
    counts: CountsArgument,
    *,
    colony: Annotated[list[str] | None, typer.Option(metavar="NAME", help=_COLONIES_HELP)] = None,
    origin: Annotated[list[int] | None, typer.Option(metavar="YEAR", help=_ORIGIN_HELP)] = None,
    table: CountFlags,
    settings: Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help=_SET_HELP)] = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Score forecasts from earlier years on the later counts, against "no change" and a steady trend."""
    from penguin_sd.analysis.batches import open_batches
    from penguin_sd.analysis.calibration.counts import one_for_each_colony
    from penguin_sd.analysis.forecast.backtest import backtest, usual_origins
    from penguin_sd.files.counts_table import read_as
    from penguin_sd.reports.counts import backtest_report

    base = ScenarioFlags(settings).load("baseline")
    found = table.read(counts, colony[0] if colony and len(colony) == 1 else None)
    counted = read_as(table.kind)
    series = [found.choose(name, counted) for name in colony] if colony else found.series
    chosen = one_for_each_colony(series, counted)
    if not chosen:
        found.choose(found.colonies[0], counted)  # Says which kind the file has.
    origins = origin or usual_origins(chosen, max(each.last_year for each in found.series))
    with progress_bar() as progress, open_batches(progress, scheduler) as batches:
        tested = backtest(chosen, origins, batches, base)
    if as_json:
        print_json(tested.summary())
    else:
        print_report(*backtest_report(tested))
