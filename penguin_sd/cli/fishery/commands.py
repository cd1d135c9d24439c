"""One command for each model, and for each of its uses."""

from pathlib import Path
from typing import Annotated

import typer

from penguin_sd.cli.console import JsonOption, progress_bar
from penguin_sd.cli.fishery.options import (
    BiomassOption,
    FuturesOption,
    LeftOption,
    OutOption,
    RunsOption,
    SeedOption,
    TagsOption,
    YearsOption,
)
from penguin_sd.cli.fishery.output import check_destination, report
from penguin_sd.cli.fishery.sardine import SardineModel
from penguin_sd.cli.fishery.tables import Reading, read_table
from penguin_sd.cli.flag_groups import with_flag_groups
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
@with_flag_groups
def moult(
    context: typer.Context,
    counts: Annotated[
        Path | None, typer.Argument(help="Date, and adults or juveniles. Default: simulated counts.")
    ] = None,
    *,
    reading: Reading,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Each season's total and CV from dated counts of moulting birds."""
    check_destination(context)

    from penguin_sd.fishery import estimate_moult_totals

    report(context, estimate_moult_totals(reading.counts("moult", counts)), out, as_json)


@app.command()
@with_flag_groups
def sardine_fit(
    context: typer.Context,
    counts: Annotated[
        Path | None, typer.Argument(help="Yearly moult counts. Default: Robben Island's.")
    ] = None,
    *,
    reading: Reading,
    tags: TagsOption = None,
    posterior: Annotated[
        bool, typer.Option("--posterior", help="Sample posterior intervals by MCMC.")
    ] = False,
    most_steps: Annotated[int, typer.Option(help="Give up sampling after this many steps.")] = 100_000,
    seed: SeedOption = 1,
    model: SardineModel,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Fit the penguin–sardine model to moult counts, and to tag sightings if there are any."""
    check_destination(context)

    from penguin_sd.fishery import sample_sardine_posterior

    fit = model.fit(reading.counts("sardine", counts), read_table("tags", tags))
    if not posterior:
        report(context, fit, out, as_json)
        return
    with progress_bar() as progress:
        sampled = sample_sardine_posterior(fit, most_steps=most_steps, seed=seed, progress=progress)
    report(context, sampled, out, as_json)


@app.command()
@with_flag_groups
def sardine_project(
    context: typer.Context,
    futures: FuturesOption = None,
    biomass: BiomassOption = None,
    counts: Annotated[
        Path | None, typer.Option(help="Project from a fit to these yearly moult counts.")
    ] = None,
    *,
    reading: Reading,
    tags: TagsOption = None,
    years: YearsOption = 20,
    runs: RunsOption = 1000,
    seed: SeedOption = 1,
    left_by_fishing: LeftOption = 0.75,
    model: SardineModel,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Project the colony with and without the sardine fishery, from the 2015 paper's values or from a fit."""
    check_destination(context)
    reading.check_has(counts)

    from penguin_sd.fishery import project_sardine_model

    settings, fit = model.settings(), None
    if counts or tags:
        fit = model.fit(reading.counts("sardine", counts), read_table("tags", tags))
    elif model.shapes_a_fit:
        raise InputError(
            "--free-curve, --immigration and --transients shape a fit. Give --counts or --tags too."
        )
    projection = project_sardine_model(
        read_table("futures", futures),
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
@with_flag_groups
def islands_fit(
    context: typer.Context,
    counts: Annotated[
        Path | None, typer.Argument(help="Counts and a biomass index. Default: an example.")
    ] = None,
    *,
    reading: Reading,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Fit the two-island model to counts."""
    check_destination(context)

    from penguin_sd.fishery import fit_two_islands

    report(context, fit_two_islands(reading.counts("islands", counts)), out, as_json)


@app.command()
@with_flag_groups
def islands_project(
    context: typer.Context,
    futures: FuturesOption = None,
    biomass: BiomassOption = None,
    counts: Annotated[Path | None, typer.Option(help="Project from a fit to these counts.")] = None,
    *,
    reading: Reading,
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
    reading.check_has(counts)

    from penguin_sd.fishery import fit_two_islands, project_two_islands

    starts = {"Robben": robben_pairs, "Dassen": dassen_pairs}
    projection = project_two_islands(
        read_table("futures", futures),
        biomass=biomass,
        fit=fit_two_islands(reading.counts("islands", counts)) if counts else None,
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
    report(
        context, regress_on_catches(*(read_table(kind, path) for kind, path in paths.items())), out, as_json
    )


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
