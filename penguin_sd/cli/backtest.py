"""penguin-sd backtest"""

from pathlib import Path
from typing import Annotated

import typer

from penguin_sd.cli.analyses import SchedulerOption, print_rows
from penguin_sd.cli.console import JsonOption, notice, print_json, progress_bar
from penguin_sd.cli.counts_options import (
    ColumnOption,
    KindOption,
    RepeatsOption,
    WhereOption,
    read_counts_file,
)


def command(
    counts: Annotated[
        Path,
        typer.Argument(metavar="COUNTS", help="A CSV, TSV or xlsx file of counts, or a control workbook."),
    ],
    colony: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A colony of the file. Repeatable. By default, all of them."),
    ] = None,
    origin: Annotated[
        list[int] | None,
        typer.Option(
            metavar="YEAR",
            help="Forecast from the counts up to this year. Repeatable. By default 20, 15, 10 and 5 years "
            "before the file's last count.",
        ),
    ] = None,
    kind: KindOption = None,
    column: ColumnOption = None,
    where: WhereOption = None,
    repeats: RepeatsOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Score forecasts from earlier years on the later counts, against "no change" and a steady trend."""
    from penguin_sd.analysis.calibration.counts import CountKind, one_for_each_colony
    from penguin_sd.analysis.cluster import open_batches
    from penguin_sd.analysis.forecast.backtest import backtest, usual_origins

    only = colony[0] if colony and len(colony) == 1 else None
    found = read_counts_file(counts, column, where, repeats, kind=kind, colony=only)
    counted = CountKind(kind) if kind else None
    series = [found.choose(name, counted) for name in colony] if colony else found.series
    chosen = one_for_each_colony(series, counted)
    if not chosen:
        found.choose(found.colonies[0], counted)  # Says which kind the file has.
    if found.kind_is_assumed:
        notice("If they are moulting adults, add --kind moult.")
    origins = origin or usual_origins(chosen, max(each.last_year for each in found.series))
    with progress_bar() as progress, open_batches(progress, scheduler) as batches:
        tested = backtest(chosen, origins, batches)
    if as_json:
        print_json(tested.summary())
        return
    print(f"{tested.headline} {tested.against_rivals}", end="\n\n")
    print_rows("All forecasts", tested.method_rows())
    if len(tested.colonies) > 1:
        print_rows("By colony, with the rivals' scores", tested.colony_rows())
    print("\n".join(tested.notes))
