"""`penguin-sd fishery`: the fishery scientists' models."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from penguin_sd.cli.console import JsonOption, notice, progress_bar
from penguin_sd.cli.counts_options import (
    ColumnOption,
    RepeatsOption,
    WhereOption,
    answers_in,
    read_or_suggest,
)
from penguin_sd.cli.fishery_options import (
    BiomassOption,
    CurveOption,
    CurveValuesOption,
    EqualSpreadOption,
    FreeCurveOption,
    FuturesOption,
    ImmigrationOption,
    LeftOption,
    MostChicksOption,
    OutOption,
    OverdispersionOption,
    RunsOption,
    SeedOption,
    SpreadOption,
    TagsOption,
    TransientsOption,
    YearsOption,
)
from penguin_sd.cli.fishery_output import check_destination, report
from penguin_sd.cli.group import Commands
from penguin_sd.cli.options import (
    FoodOption,
    ForceOption,
    LocalOption,
    ScenarioArgument,
    SetOption,
    check_not_edited,
    check_out,
    chosen_scenario,
    write_out,
)
from penguin_sd.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from penguin_sd.fishery import SardineSettings

app = typer.Typer(
    cls=Commands, help="The fishery scientists' models, and their answers beside ours.", no_args_is_help=True
)


@app.command("side-by-side")
def compare_models(
    context: typer.Context,
    scenario: ScenarioArgument = "baseline",
    changes: SetOption = None,
    food: FoodOption = None,
    may_is_local: LocalOption = False,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """What less fishing does to yearly growth, by the pressure model, the regressions and the sardine model."""
    check_destination(context)

    from penguin_sd.analysis.rival_models import side_by_side

    report(context, side_by_side(chosen_scenario(scenario, changes, food, may_is_local)), out, as_json)


@app.command()
def moult(
    context: typer.Context,
    counts: Annotated[
        Path | None, typer.Argument(help="Date, and adults or juveniles. Default: simulated counts.")
    ] = None,
    column: ColumnOption = None,
    where: WhereOption = None,
    repeats: RepeatsOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Each season's total and CV from dated counts of moulting birds."""
    check_destination(context)

    from penguin_sd.fishery import estimate_moult_totals

    report(context, estimate_moult_totals(_counts("moult", counts, column, where, repeats)), out, as_json)


@app.command()
def sardine_fit(
    context: typer.Context,
    counts: Annotated[
        Path | None, typer.Argument(help="Yearly moult counts. Default: Robben Island's.")
    ] = None,
    column: ColumnOption = None,
    where: WhereOption = None,
    repeats: RepeatsOption = None,
    tags: TagsOption = None,
    posterior: Annotated[
        bool, typer.Option("--posterior", help="Sample posterior intervals by MCMC.")
    ] = False,
    most_steps: Annotated[int, typer.Option(help="Give up sampling after this many steps.")] = 100_000,
    seed: SeedOption = 1,
    curve: CurveOption = "logistic",
    curve_values: CurveValuesOption = None,
    free_curve: FreeCurveOption = None,
    immigration: ImmigrationOption = None,
    transients: TransientsOption = "published",
    equal_spread: EqualSpreadOption = False,
    mortality_sd: SpreadOption = None,
    most_chicks: MostChicksOption = None,
    tag_overdispersion: OverdispersionOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Fit the penguin–sardine model to moult counts, and to tag sightings if there are any."""
    check_destination(context)

    from penguin_sd.fishery import fit_sardine_model, sample_sardine_posterior
    from penguin_sd.fishery.sardine.layout import parse_periods

    fit = fit_sardine_model(
        _counts("sardine", counts, column, where, repeats),
        tags=_table("tags", tags),
        settings=_settings(
            curve,
            curve_values,
            equal_spread,
            mortality_sd=mortality_sd,
            most_chicks=most_chicks,
            tag_overdispersion=tag_overdispersion,
        ),
        free_curve=free_curve,
        immigration=parse_periods(immigration),
        transients=transients,
    )
    if not posterior:
        report(context, fit, out, as_json)
        return
    with progress_bar() as progress:
        sampled = sample_sardine_posterior(fit, most_steps=most_steps, seed=seed, progress=progress)
    report(context, sampled, out, as_json)


@app.command()
def sardine_project(
    context: typer.Context,
    futures: FuturesOption = None,
    biomass: BiomassOption = None,
    counts: Annotated[
        Path | None, typer.Option(help="Project from a fit to these yearly moult counts.")
    ] = None,
    column: ColumnOption = None,
    where: WhereOption = None,
    repeats: RepeatsOption = None,
    tags: TagsOption = None,
    years: YearsOption = 20,
    runs: RunsOption = 1000,
    seed: SeedOption = 1,
    left_by_fishing: LeftOption = 0.75,
    curve: CurveOption = "logistic",
    curve_values: CurveValuesOption = None,
    free_curve: FreeCurveOption = None,
    immigration: ImmigrationOption = None,
    transients: TransientsOption = "published",
    equal_spread: EqualSpreadOption = False,
    mortality_sd: SpreadOption = None,
    most_chicks: MostChicksOption = None,
    tag_overdispersion: OverdispersionOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Project the colony with and without the sardine fishery, from the 2015 paper's values or from a fit."""
    check_destination(context)
    _check_flags_have_counts(counts, column, where, repeats)

    from penguin_sd.fishery import fit_sardine_model, project_sardine_model
    from penguin_sd.fishery.sardine.layout import parse_periods

    settings = _settings(
        curve,
        curve_values,
        equal_spread,
        mortality_sd=mortality_sd,
        most_chicks=most_chicks,
        tag_overdispersion=tag_overdispersion,
    )
    fit = None
    if counts or tags:
        fit = fit_sardine_model(
            _counts("sardine", counts, column, where, repeats),
            tags=_table("tags", tags),
            settings=settings,
            free_curve=free_curve,
            immigration=parse_periods(immigration),
            transients=transients,
        )
    elif free_curve or immigration is not None or transients != "published":
        raise InputError(
            "--free-curve, --immigration and --transients shape a fit. Give --counts or --tags too."
        )
    projection = project_sardine_model(
        _table("futures", futures),
        biomass=biomass,
        fit=fit,
        settings=settings,
        years=years,
        runs=runs,
        seed=seed,
        left_by_fishing=left_by_fishing,
    )
    report(context, projection, out, as_json)


@app.command()
def islands_fit(
    context: typer.Context,
    counts: Annotated[
        Path | None, typer.Argument(help="Counts and a biomass index. Default: an example.")
    ] = None,
    column: ColumnOption = None,
    where: WhereOption = None,
    repeats: RepeatsOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Fit the two-island model to counts."""
    check_destination(context)

    from penguin_sd.fishery import fit_two_islands

    report(context, fit_two_islands(_counts("islands", counts, column, where, repeats)), out, as_json)


@app.command()
def islands_project(
    context: typer.Context,
    futures: FuturesOption = None,
    biomass: BiomassOption = None,
    counts: Annotated[Path | None, typer.Option(help="Project from a fit to these counts.")] = None,
    column: ColumnOption = None,
    where: WhereOption = None,
    repeats: RepeatsOption = None,
    estimates: Annotated[str, typer.Option(help="The paper's set: base, 2002-2006 or 1988-2001.")] = "base",
    robben_pairs: Annotated[
        float | None, typer.Option(help="Pairs at the start. Default: those of 2008.")
    ] = None,
    dassen_pairs: Annotated[
        float | None, typer.Option(help="Pairs at the start. Default: those of 2008.")
    ] = None,
    years: YearsOption = 20,
    runs: RunsOption = 1000,
    seed: SeedOption = 1,
    left_by_fishing: LeftOption = 0.75,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Project Robben and Dassen with and without catch, with their risk."""
    check_destination(context)
    _check_flags_have_counts(counts, column, where, repeats)

    from penguin_sd.fishery import fit_two_islands, project_two_islands

    starts = {"Robben": robben_pairs, "Dassen": dassen_pairs}
    projection = project_two_islands(
        _table("futures", futures),
        biomass=biomass,
        fit=fit_two_islands(_counts("islands", counts, column, where, repeats)) if counts else None,
        estimates=estimates,
        pairs={island: pairs for island, pairs in starts.items() if pairs is not None},
        years=years,
        runs=runs,
        seed=seed,
        left_by_fishing=left_by_fishing,
    )
    report(context, projection, out, as_json)


@app.command("catches")
def regress(
    context: typer.Context,
    responses: Annotated[Path | None, typer.Option(help="Penguin measures by year and island.")] = None,
    catches: Annotated[Path | None, typer.Option(help="Catches by year and island.")] = None,
    surveys: Annotated[Path | None, typer.Option(help="November and May biomass by year.")] = None,
    demography: Annotated[Path | None, typer.Option(help="Each island's growth factor and survival.")] = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Regress penguin measures on nearby catches. A table left out is the 2010 paper's."""
    check_destination(context)

    from penguin_sd.fishery import regress_on_catches

    paths = {"responses": responses, "catches": catches, "surveys": surveys, "demography": demography}
    report(context, regress_on_catches(*(_table(kind, path) for kind, path in paths.items())), out, as_json)


@app.command()
def template(
    out: Annotated[Path, typer.Option("--out", metavar="FILE.xlsx", help="The workbook to write.")],
    force: ForceOption = False,
) -> None:
    """Write a workbook with an example of every table that these commands read."""
    check_out(out, [".xlsx"])
    check_not_edited(out, force)

    from penguin_sd.files.fishery_examples import examples_workbook

    write_out(out, examples_workbook())


def _counts(
    kind: str, path: Path | None, column: list[str] | None, where: list[str] | None, repeats: str | None
) -> pd.DataFrame | None:
    """A table of counts, read as the flags say."""
    _check_flags_have_counts(path, column, where, repeats)
    if path is None:
        return None
    from penguin_sd.files.fishery_tables import SHAPES, read_fishery_table
    from penguin_sd.files.text import read_bytes

    columns = SHAPES[kind].columns
    # Every such table starts with its year or its date.
    roles = {"year": columns[0].role} | {
        word: each.role for each in columns for word in (each.role, each.name)
    }
    answers, content = answers_in(column, where, repeats, roles), read_bytes(path)
    return _told(*read_or_suggest(lambda tried: read_fishery_table(kind, content, str(path), tried), answers))


def _check_flags_have_counts(path: Path | None, *flags: object) -> None:
    if path is None and any(flags):
        raise InputError("--column, --where and --repeats say how to read your counts, but none were given.")


def _table(kind: str, path: Path | None) -> pd.DataFrame | None:
    if path is None:
        return None
    from penguin_sd.files.fishery_tables import read_fishery_table
    from penguin_sd.files.tables import Unsure
    from penguin_sd.files.text import read_bytes

    try:
        return _told(*read_fishery_table(kind, read_bytes(path), str(path)))
    except Unsure as doubt:
        raise InputError(
            *doubt.problems, "Rename or delete columns so that each that is needed is there once."
        ) from None


def _told(table: pd.DataFrame, notices: list[str]) -> pd.DataFrame:
    for message in notices:
        notice(message)
    return table


def _settings(curve: str, values: str | None, equal_spread: bool, **numbers: float | None) -> SardineSettings:
    from penguin_sd.fishery import MortalityCurve, SardineSettings

    given = {name: number for name, number in numbers.items() if number is not None}
    return SardineSettings(
        curve if values is None else MortalityCurve(curve, _numbers(values)), equal_spread, **given
    )


def _numbers(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(part) for part in text.split(","))
    except ValueError:
        raise InputError(f"--curve-values takes numbers with commas between them, not {text}.") from None
