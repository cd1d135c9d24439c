"""penguin-sd fit"""

from __future__ import annotations

import shlex
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from penguin_sd.cli.analyses import print_rows
from penguin_sd.cli.console import JsonOption, notice, print_json, print_table, progress_bar
from penguin_sd.cli.counts_options import (
    ColumnOption,
    KindOption,
    RepeatsOption,
    WhereOption,
    read_counts_file,
)
from penguin_sd.cli.options import (
    FoodOption,
    LocalOption,
    SetOption,
    check_out,
    chosen_scenario,
    split_name,
    write_out,
)
from penguin_sd.errors import InputError
from penguin_sd.words import printable_only, whole

if TYPE_CHECKING:
    from penguin_sd.analysis.calibration.outcome import Fit
    from penguin_sd.analysis.forecast.result import Forecast
    from penguin_sd.model.scenario import Scenario

_ESTIMATE_HELP = (
    "A parameter to estimate, with any years in which a new period begins and any bounds, as in "
    "survival.adult@2004=0.6:0.95. Repeatable. Without it, the counts decide."
)


def command(
    counts: Annotated[
        Path,
        typer.Argument(metavar="COUNTS", help="A CSV, TSV or xlsx file of counts, or a control workbook."),
    ],
    colony: Annotated[
        str | None, typer.Option(help="Which colony of the file, or the name of its only one.")
    ] = None,
    kind: KindOption = None,
    column: ColumnOption = None,
    where: WhereOption = None,
    repeats: RepeatsOption = None,
    first_year: Annotated[int | None, typer.Option(help="Leave out earlier counts.")] = None,
    last_year: Annotated[int | None, typer.Option(help="Leave out later counts.")] = None,
    estimate: Annotated[
        list[str] | None, typer.Option(metavar="KEY[@YEARS][=LOW:HIGH]", help=_ESTIMATE_HELP)
    ] = None,
    scenario: Annotated[
        str | None,
        typer.Option(
            help="The scenario that supplies all other values: the control workbook, or else baseline."
        ),
    ] = None,
    settings: SetOption = None,
    food: FoodOption = None,
    may_is_local: LocalOption = False,
    hindcast: Annotated[
        bool | None,
        typer.Option(
            "--hindcast/--no-hindcast",
            help="Also fit the rates to the early counts alone, and score the later. On by default with --json. "
            "To test the forecast, use backtest.",
        ),
    ] = None,
    hindcast_from: Annotated[
        int | None, typer.Option(help="The first year that the hindcast scores. By default, the last third.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="Save the fit of the past years as this .toml file.")
    ] = None,
    out_future: Annotated[
        Path | None,
        typer.Option(help="Save the forecast as a .toml scenario, to try levers on."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Fit the model to a colony's counts of breeding pairs or moulting adults, and forecast the years ahead."""
    from penguin_sd.analysis.calibration.counts import UNNAMED_COLONY, CountKind
    from penguin_sd.analysis.calibration.fit import fit_counts, usable
    from penguin_sd.analysis.calibration.outcome import summary_without_fit
    from penguin_sd.analysis.calibration.unknowns import Choice
    from penguin_sd.analysis.forecast.colony import without_earlier_fit
    from penguin_sd.analysis.forecast.result import forecast
    from penguin_sd.files.text import read_bytes

    _check_destinations(out, out_future, [scenario])
    if hindcast_from is not None and hindcast is False:
        raise InputError("--hindcast-from and --no-hindcast contradict each other. Leave one out.")
    if split_name(settings)[0] is not None:
        raise InputError("--set name would do nothing: a fit's scenarios are named after --colony.")
    if first_year is not None and last_year is not None and first_year > last_year:
        raise InputError(f"--first-year is {first_year}, but must not be after --last-year, {last_year}.")
    choices = [Choice.parse(written) for written in estimate or []]
    counted = CountKind(kind) if kind else None
    content = read_bytes(counts)
    found = read_counts_file(
        counts, column, where, repeats, kind=kind, colony=colony, content=content, needs_one_colony=True
    )
    chosen = found.choose(colony, counted)
    if found.kind_is_assumed:
        notice("If they are moulting adults, add --kind moult.")
    elif not counted and sum(each.colony == chosen.colony for each in found.series) > 1:
        notice("The file has both kinds of count. The pairs are fitted; --kind moult fits the others.")
    chosen = chosen.between(first_year, last_year)
    if scenario is None and _is_control_workbook(content, str(counts)):
        notice(f"All other values come from {counts} too. To use the thesis's, add --scenario baseline.")
        scenario = str(counts)
    has_future = bool(chosen) and chosen.by_year[-1][1] >= 1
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
    base = chosen_scenario(scenario or "baseline", [*(settings or []), *span], food, may_is_local)
    base = without_earlier_fit(base)
    if chosen.colony == UNNAMED_COLONY and "colony.name" in base.changes:
        chosen = replace(chosen, colony=base["colony.name"])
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
            _print_forecast(ahead)
        if fit:
            _print_fit(fit, hindcast, carried_on=bool(choices))
        else:
            print(unfitted)
    if out and fit:
        _save(fit.scenario, out)
    if out_future and ahead:
        _save(ahead.scenario, out_future)


def _check_destinations(out: Path | None, out_future: Path | None, inputs: list[str | None]) -> None:
    """Before the fit, so that nobody waits for a result that cannot be saved."""
    for flag, path in (("--out", out), ("--out-future", out_future)):
        try:
            check_out(path, [".toml"], inputs)
        except InputError as error:
            raise InputError(str(error).replace("--out", flag, 1)) from None
    if out and out_future and out.resolve() == out_future.resolve():
        raise InputError("--out and --out-future name the same file, but they are two scenarios.")


def _is_control_workbook(content: bytes, file_name: str) -> bool:
    from penguin_sd.files.control_workbook import layout
    from penguin_sd.files.tables import Workbook, is_workbook

    return is_workbook(content) and layout.VALUES in Workbook(content, file_name)


def _print_forecast(ahead: Forecast) -> None:
    from penguin_sd.model.caveats import caveats

    print(f"{ahead.headline} {ahead.range_sentence}", end="\n\n")
    print_rows("Forecast", ahead.rows())
    paragraphs = [
        *(f"Warning: {warning}" for warning in ahead.warnings),
        *caveats(ahead.scenario),
        "To see how such forecasts have done on these counts, run penguin-sd backtest.",
    ]
    print("\n\n".join(paragraphs), end="\n\n")


def _print_fit(fit: Fit, with_hindcast: bool, carried_on: bool) -> None:
    from penguin_sd.analysis.calibration.outcome import BORROWED_NOTE, NO_HINDCAST_NOTE, use_of_estimates
    from penguin_sd.model.food import STAND_IN_NOTE

    print(f"The past years: {fit.sentence} {use_of_estimates(carried_on)}", end="\n\n")
    print_rows("Estimates", [estimate.in_words() for estimate in fit.estimates])
    print_table(
        "Counts",
        ("Year", "Counted", "Fitted", "Log residual"),
        (
            (str(year), whole(count), whole(fitted), f"{residual:+.3f}")
            for (year, count), fitted, residual in zip(
                fit.used.by_year, fit.fitted, fit.residuals, strict=True
            )
        ),
    )
    paragraphs = [
        fit.periods_note,
        f"Hindcast: {fit.hindcast.sentence}" if fit.hindcast else NO_HINDCAST_NOTE if with_hindcast else "",
        *(f"Warning: {warning}" for warning in fit.warnings),
        BORROWED_NOTE,
        # A forecast has said so already.
        "" if fit.scenario.food_table or fit.counts.values[-1] >= 1 else STAND_IN_NOTE,
    ]
    print("\n\n".join(filter(None, paragraphs)))


def _save(scenario: Scenario, path: Path) -> None:
    from penguin_sd.files.scenario_toml import scenario_toml

    typed = printable_only(shlex.join(sys.argv[1:]))
    write_out(path, f"# Made by: penguin-sd {typed}\n{scenario_toml(scenario)}".encode())
