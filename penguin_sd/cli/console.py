"""What every command prints with: results on standard output, progress and notices on standard error."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from penguin_sd.progress import Progress

JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def print_json(result: Any) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def notice(message: str) -> None:
    print(message, file=sys.stderr)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A table whose cells are plain text, whatever users named their scenarios."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    columns = (Column(name, overflow="fold") for name in header)
    table = Table(*columns, title=title, title_justify="left", box=box.SIMPLE_HEAD)
    for row in rows:
        table.add_row(*row)
    width = None if sys.stdout.isatty() else 200
    Console(markup=False, emoji=False, highlight=False, width=width).print(table)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    from rich.console import Console
    from rich.progress import Progress as Bar

    console = Console(stderr=True)
    with Bar(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=1)
        tenths_told = -1

        def report(share_done: float, activity: str) -> None:
            nonlocal tenths_told
            bar.update(task, completed=share_done, description=activity)
            # A log file cannot redraw a bar, so it gets a line for every tenth.
            if not console.is_terminal and int(share_done * 10) > tenths_told:
                tenths_told = int(share_done * 10)
                notice(f"{share_done:4.0%} {activity}")

        yield report
