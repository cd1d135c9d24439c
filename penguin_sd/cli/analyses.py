"""What the commands that run many simulations share."""

from collections.abc import Mapping, Sequence
from typing import Annotated

import typer

from penguin_sd.cli.console import print_table

SchedulerOption = Annotated[
    str | None,
    typer.Option(
        "--scheduler", metavar="ADDRESS", help="Run on an existing Dask cluster, such as tcp://HOST:8786."
    ),
]
MeasureOption = Annotated[str, typer.Option("--measure", help="What is counted: adults or pairs.")]


def print_rows(title: str, rows: Sequence[Mapping[str, str]]) -> None:
    if rows:
        print_table(title, list(rows[0]), [list(row.values()) for row in rows])
