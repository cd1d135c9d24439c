"""`penguin-sd region`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from penguin_sd.cli.console import JsonOption, notice, print_json, print_report, progress_bar
from penguin_sd.cli.counts import CountFlags
from penguin_sd.cli.options import (
    MeasureOption,
    SchedulerOption,
    check_out,
    notice_if_outdated,
    split_name,
    with_flag_groups,
    write_out,
)
from penguin_sd.cli.scenarios import SUFFIXES, AuthorOption, CurrencyOption, QuestionOption, read_costs
from penguin_sd.errors import InputError

if TYPE_CHECKING:
    from penguin_sd.analysis.costs import Costs
    from penguin_sd.region.region import Region
    from penguin_sd.region.study import Study
    from penguin_sd.report import Heading


@with_flag_groups
def command(
    region: Annotated[
        str | None,
        typer.Argument(metavar="[REGION]", help="A region's TOML file. By default the six colonies."),
    ] = None,
    counts: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A census to fit: all its colonies, or with REGION only those."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="[COLONY:]KEY=VALUE",
            help="Change every colony, or one, as in dyer:management.predator_control=1; or the region, as in "
            "movement.share=0.3. Repeatable.",
        ),
    ] = None,
    rank: Annotated[bool, typer.Option("--rank", help="Also rank every action at every colony.")] = False,
    measure: MeasureOption = "pairs",
    generation: Annotated[
        int | None, typer.Option(metavar="YEARS", help="A generation, for a census's decline. By default 10.")
    ] = None,
    *,
    table: CountFlags,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Also write the region (.toml), a memo (.html), a workbook (.xlsx) or the yearly bands (.csv).",
        ),
    ] = None,
    question: QuestionOption = "",
    author: AuthorOption = "",
    given_costs: Annotated[
        list[str] | None,
        typer.Option(
            "--cost",
            metavar="[COLONY:]ACTION=AMOUNT",
            help="A year's cost at every colony, or at one, as in dyer:predator_control=90000. For --rank and the "
            "memo. Repeatable.",
        ),
    ] = None,
    currency: CurrencyOption = "",
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run several colonies together, with shared luck and young birds that move; or fit a census of them."""
    check_out(out, (".toml", *SUFFIXES), [region, counts])
    for flag, given in {"generation": generation, **vars(table)}.items():
        if given is not None and counts is None:
            raise InputError(f"--{flag.replace('_', '-')} is for a census, but there is no --counts.")
    has_memo = out is not None and out.suffix.lower() in (".html", ".xlsx")
    if given_costs and not (rank or has_memo):
        raise InputError("--cost needs --rank, or --out with a .html or .xlsx file.")
    if currency and not given_costs:
        raise InputError("--currency describes the amounts in --cost, but there is no --cost.")

    from dataclasses import replace

    from penguin_sd.analysis.batches import open_batches
    from penguin_sd.analysis.goals import check_measure
    from penguin_sd.files.region_toml import census_in, load_region, parse_region_settings, ready_region
    from penguin_sd.region.census import GENERATION_YEARS
    from penguin_sd.region.study import Study, check_generation
    from penguin_sd.report import Heading
    from penguin_sd.reports.region import caveats, colony_warnings
    from penguin_sd.reports.region_study import region_summary

    check_generation(generation := GENERATION_YEARS if generation is None else generation)
    check_measure(measure)
    heading = Heading(question, author)
    name, settings = split_name(settings)
    values = parse_region_settings(settings)
    loaded = None if region is None else load_region(region, notify=notice)
    if loaded and not counts:
        notice_if_outdated(loaded.colonies)
    found = counts and table.read(counts)
    with progress_bar() as progress, open_batches(progress, scheduler) as batches:
        census = census_in(found, loaded, notice, batches) if found else None
        chosen = census.region if census else loaded or ready_region()
        study = Study(chosen, census, generation, measure, batches.stage(0.2 if census else 0, 1))
        study = study.with_values(values)
        study = study if name is None else replace(study, region=study.region.renamed(name))
        for warning in (warnings := colony_warnings(study.region)):
            notice(f"Warning: {warning}")
        costs = _costs_by_colony(given_costs or [], currency, study.region)
        # The ranking comes first, so that one which is too large is refused at once.
        ranking = [
            each.summary() | (costs[each.step.colony].summary(each) if costs else {})
            for each in (study.options if rank or has_memo else ())
        ]
        summary = study.summary() | ({"ranking": ranking} if rank else {})
        content = out and _file(study, out.suffix.lower(), heading, costs)
    if as_json:
        print_json(summary | {"warnings": warnings, "caveats": caveats(study.region)})
    else:
        print_report(*region_summary(study, rank, costs))
    if out and content:
        write_out(out, content)


def _costs_by_colony(given: list[str], currency: str, region: Region) -> dict[str, Costs]:
    """A colony's own cost stands in place of one for every colony. Empty if none is given."""
    everywhere, own = list[str](), {name: list[str]() for name in region.names}
    for cost in given:
        colony, colon, _ = cost.partition("=")[0].rpartition(":")
        (own[region.name_of(colony)] if colon else everywhere).append(cost.removeprefix(colony + colon))
    return {name: read_costs([*everywhere, *own[name]], currency) for name in own if given}


def _file(study: Study, suffix: str, heading: Heading, costs: dict[str, Costs]) -> bytes:
    if suffix == ".toml":
        from penguin_sd.files.region_toml import region_toml

        return region_toml(study.region).encode()
    from penguin_sd.files.exports import region_file

    return region_file(study, suffix, heading, costs)
