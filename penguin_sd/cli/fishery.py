"""`penguin-sd fishery`: one command for each of the fishery scientists' models, and for each of its uses."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

# The models are imported when a command first uses one of this package's names.
from penguin_sd import fishery
from penguin_sd.cli import options
from penguin_sd.cli.console import Commands, JsonOption, notice, print_json, print_report, progress_bar
from penguin_sd.cli.counts import TableFlags, read_or_suggest
from penguin_sd.cli.options import check_out, with_flag_groups, write_out
from penguin_sd.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from penguin_sd.fishery.sardine.fit import SardineFit
    from penguin_sd.fishery.tables import Findings


# --- The options that several `penguin-sd fishery` commands share.

FuturesOption = Annotated[Path | None, Option(help="Your own futures of the fish, with and without fishing.")]
BiomassOption = Annotated[
    float | None, Option(help="A constant biomass index with fishing; 1 is the highest seen.")
]
SeedOption = Annotated[int, Option(help="The same seed gives the same numbers.")]
TagsOption = Annotated[Path | None, Option(help="Sightings of banded adults.")]
PairsOption = Annotated[float | None, Option(help="Pairs at the start. Default: those of 2008.")]


@dataclass(frozen=True)
class Horizon:
    """The flags of a projection, named as its arguments."""

    years: Annotated[int, Option(help="Years to project. Your own futures set their own.")] = 20
    runs: Annotated[int, Option(help="How many futures to run.")] = 1000
    seed: SeedOption = 1
    left_by_fishing: Annotated[float, Option(help="The share of the fish that fishing leaves.")] = 0.75


@dataclass(frozen=True)
class Output:
    """The flags that say how to print and save a command's findings."""

    context: typer.Context
    out: Annotated[Path | None, Option("--out", help="Also write every table to this .xlsx file.")] = None
    as_json: JsonOption = False

    def __post_init__(self) -> None:
        """Refuse an --out that cannot be written, or that is one of the command's inputs, before any work."""
        if self.out:
            inputs = [value for value in self._options.values() if isinstance(value, str | Path)]
            check_out(self.out, [".xlsx"], inputs)

    @property
    def _options(self) -> dict[str, Any]:
        """The command's other arguments and flags."""
        return {name: value for name, value in self.context.params.items() if name not in ("out", "as_json")}

    def disregard(self, why: str, *names: str) -> None:
        """Warn of any of these flags that was given, and leave them all out of the workbook's list of choices."""
        for name in names:
            del self.context.params[name]
            if (source := self.context.get_parameter_source(name)) and source.name == "COMMANDLINE":
                notice(f"--{name.replace('_', '-')} has no effect {why}.")

    def report(self, findings: Findings) -> None:
        from penguin_sd.reports.fishery import findings_report

        if self.out:
            from penguin_sd.files.fishery_tables import fishery_workbook

            settings = {"command": f"fishery {self.context.info_name}", **self._options}
            write_out(self.out, fishery_workbook(findings, settings))
        if self.as_json:
            tables = {
                name: json.loads(table.to_json(orient="records", date_format="iso", double_precision=15))
                for name, table in findings.tables.items()
            }
            print_json({"summary": findings.summary, "notes": list(findings.notes), **tables})
        else:
            print_report(*findings_report(findings))


# --- Reading the tables that the `penguin-sd fishery` commands take.


@dataclass(frozen=True)
class Reading(TableFlags):
    """The flags that say how to read a table of counts."""

    def counts(self, kind: str, path: Path | None) -> pd.DataFrame | None:
        if path is None:
            if self.column or self.where or self.repeats:
                raise InputError(
                    "--column, --where and --repeats say how to read your counts, but none were given."
                )
            return None
        from penguin_sd.files.fishery_tables import SHAPES, read_fishery_table
        from penguin_sd.files.tables.opening import count_rows
        from penguin_sd.files.text import read_bytes

        columns = SHAPES[kind].columns
        # Every such table starts with its year or its date.
        roles = {"year": columns[0].role}
        roles |= {word: each.role for each in columns for word in (each.role, each.name)}
        answers, content = self.answers(roles), read_bytes(path)
        read = partial(read_fishery_table, kind, content, str(path))
        rows = partial(count_rows, content, str(path), columns, SHAPES[kind].tab)
        return _told(*read_or_suggest(read, answers, rows))


def read_table(kind: str, path: Path | None) -> pd.DataFrame | None:
    if path is None:
        return None
    from penguin_sd.files.fishery_tables import read_fishery_table
    from penguin_sd.files.tables.columns import Unsure
    from penguin_sd.files.text import read_bytes

    try:
        return _told(*read_fishery_table(kind, read_bytes(path), str(path)))
    except Unsure as doubt:
        raise InputError(
            *doubt.problems, "Rename or delete columns so that each that is needed is there once."
        ) from None


def _told(table: pd.DataFrame, notices: list[str]) -> pd.DataFrame:
    options.notice_all(notices)
    return table


# --- The flags that shape the penguin–sardine model, for `sardine-fit` and `sardine-project` alike.


@dataclass(frozen=True)
class SardineModel:
    curve: Annotated[str, Option(help="The mortality curve: logistic, broken-stick or inverse-power.")] = (
        "logistic"
    )
    curve_values: Annotated[str | None, Option(help="Its values, as in 0.087,0.592,0.171,0.043.")] = None
    free_curve: Annotated[
        bool | None, Option("--free-curve/--hold-curve", help="Default: estimate it only if there are tags.")
    ] = None
    immigration: Annotated[
        str | None, Option(help="Periods, as in 1989-1990,1995, or none. Default: the papers'.")
    ] = None
    transients: Annotated[
        str, Option(help="Pool the years of banding as published, into one, or yearly.")
    ] = "published"
    equal_spread: Annotated[
        bool, Option("--equal-spread", help="Give mortality the same spread at every biomass.")
    ] = False
    mortality_sd: Annotated[
        float | None, Option(help="The spread of yearly mortality. Default: the papers'.")
    ] = None
    most_chicks: Annotated[
        float | None, Option(help="The most chicks a pair can raise. Default: the 2012 paper's.")
    ] = None
    tag_overdispersion: Annotated[
        float | None, Option(help="Divides the tags' log-likelihood. Default: the papers'.")
    ] = None

    def settings(self) -> fishery.SardineSettings:
        curve: str | fishery.MortalityCurve = self.curve
        if self.curve_values is not None:
            curve = fishery.MortalityCurve(self.curve, _numbers(self.curve_values))
        numbers = ("mortality_sd", "most_chicks", "tag_overdispersion")
        given = {name: number for name in numbers if (number := getattr(self, name)) is not None}
        return fishery.SardineSettings(curve, self.equal_spread, **given)

    def fit(self, counts: pd.DataFrame | None, tags: Path | None) -> SardineFit:
        from penguin_sd.fishery.sardine.layout import parse_periods

        return fishery.fit_sardine_model(
            counts,
            tags=read_table("tags", tags),
            settings=self.settings(),
            free_curve=self.free_curve,
            immigration=parse_periods(self.immigration),
            transients=self.transients,
        )

    def disregard_unused(self, tags: Path | None, output: Output) -> None:
        if not tags:
            output.disregard("without --tags", "transients", "tag_overdispersion")
        if self.free_curve or (tags and self.free_curve is None):
            output.disregard("unless the curve is held, with --hold-curve", "curve_values")


def _numbers(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(part) for part in text.split(","))
    except ValueError:
        raise InputError(f"--curve-values takes numbers with commas between them, not {text}.") from None


# --- One command for each model, and for each of its uses.

app = typer.Typer(
    cls=Commands, help="The fishery scientists' models, and their answers beside ours.", no_args_is_help=True
)


@app.command("side-by-side")
@with_flag_groups
def compare_models(
    *,
    scenario: options.ScenarioArgument = "baseline",
    flags: options.ScenarioFlags,
    output: Output,
) -> None:
    """What less fishing does to yearly growth, by the pressure model, the regressions and the sardine model."""
    from penguin_sd.analysis.rival_models import side_by_side

    output.report(side_by_side(flags.load(scenario)))


@app.command()
@with_flag_groups
def moult(
    *,
    counts: Annotated[
        Path | None, Argument(help="Date, and adults or juveniles. Default: simulated counts.")
    ] = None,
    reading: Reading,
    output: Output,
) -> None:
    """Each season's total and CV from dated counts of moulting birds."""
    output.report(fishery.estimate_moult_totals(reading.counts("moult", counts)))


@app.command()
@with_flag_groups
def sardine_fit(
    *,
    counts: Annotated[Path | None, Argument(help="Yearly moult counts. Default: Robben Island's.")] = None,
    reading: Reading,
    tags: TagsOption = None,
    posterior: Annotated[bool, Option("--posterior", help="Sample posterior intervals by MCMC.")] = False,
    most_steps: Annotated[int, Option(help="Give up sampling after this many steps.")] = 100_000,
    seed: SeedOption = 1,
    model: SardineModel,
    output: Output,
) -> None:
    """Fit the penguin–sardine model to moult counts, and to tag sightings if there are any."""
    model.disregard_unused(tags, output)
    fit = model.fit(reading.counts("sardine", counts), tags)
    if not posterior:
        output.disregard("without --posterior", "most_steps", "seed")
        output.report(fit)
        return
    with progress_bar() as progress:
        sampled = fishery.sample_sardine_posterior(fit, most_steps=most_steps, seed=seed, progress=progress)
    output.report(sampled)


@app.command()
@with_flag_groups
def sardine_project(
    *,
    futures: FuturesOption = None,
    biomass: BiomassOption = None,
    counts: Annotated[Path | None, Option(help="Project from a fit to these yearly moult counts.")] = None,
    reading: Reading,
    tags: TagsOption = None,
    horizon: Horizon,
    model: SardineModel,
    output: Output,
) -> None:
    """Project the colony with and without the sardine fishery, from the 2015 paper's values or from a fit."""
    settings, table = model.settings(), reading.counts("sardine", counts)
    fit = model.fit(table, tags) if counts or tags else None
    if not fit and (model.free_curve or model.immigration is not None or model.transients != "published"):
        raise InputError(
            "--free-curve, --immigration and --transients shape a fit. Give --counts or --tags too."
        )
    model.disregard_unused(tags, output)
    projection = fishery.project_sardine_model(
        read_table("futures", futures), biomass=biomass, fit=fit, settings=settings, **asdict(horizon)
    )
    output.report(projection)


@app.command()
@with_flag_groups
def islands_fit(
    *,
    counts: Annotated[Path | None, Argument(help="Counts and a biomass index. Default: an example.")] = None,
    reading: Reading,
    output: Output,
) -> None:
    """Fit the two-island model to counts."""
    output.report(fishery.fit_two_islands(reading.counts("islands", counts)))


@app.command()
@with_flag_groups
def islands_project(
    *,
    futures: FuturesOption = None,
    biomass: BiomassOption = None,
    counts: Annotated[Path | None, Option(help="Project from a fit to these counts.")] = None,
    reading: Reading,
    estimates: Annotated[str, Option(help="The paper's set: base, 2002-2006 or 1988-2001.")] = "base",
    robben_pairs: PairsOption = None,
    dassen_pairs: PairsOption = None,
    horizon: Horizon,
    output: Output,
) -> None:
    """Project Robben and Dassen with and without catch, with their risk."""
    table, starts = reading.counts("islands", counts), {"Robben": robben_pairs, "Dassen": dassen_pairs}
    if counts:
        output.disregard("with --counts, whose fit replaces the paper's estimates", "estimates")
    projection = fishery.project_two_islands(
        read_table("futures", futures),
        biomass=biomass,
        fit=fishery.fit_two_islands(table) if counts else None,
        estimates=estimates,
        pairs={island: pairs for island, pairs in starts.items() if pairs is not None},
        **asdict(horizon),
    )
    output.report(projection)


@app.command("catches")
@with_flag_groups
def regress(
    *,
    responses: Annotated[Path | None, Option(help="Penguin measures by year and island.")] = None,
    catches: Annotated[Path | None, Option(help="Catches by year and island.")] = None,
    surveys: Annotated[Path | None, Option(help="November and May biomass by year.")] = None,
    demography: Annotated[Path | None, Option(help="Each island's growth factor and survival.")] = None,
    output: Output,
) -> None:
    """Regress penguin measures on nearby catches. A table left out is the 2010 paper's."""
    paths = {"responses": responses, "catches": catches, "surveys": surveys, "demography": demography}
    output.report(fishery.regress_on_catches(*(read_table(kind, path) for kind, path in paths.items())))


@app.command()
def template(
    out: Annotated[Path, Option("--out", metavar="FILE.xlsx", help="The workbook to write.")],
    force: options.ForceOption = False,
) -> None:
    """Write a workbook with an example of every table that these commands read."""
    check_out(out, [".xlsx"])
    options.check_not_edited(out, force)

    from penguin_sd.files.fishery_tables import examples_workbook

    write_out(out, examples_workbook())
