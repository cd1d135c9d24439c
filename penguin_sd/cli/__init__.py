"""The `penguin-sd` command. Each module here is one command, and imports what is heavy only when it runs."""

import sys

import typer

from penguin_sd.errors import InputError

app = typer.Typer(
    help="Decide how to help a seabird colony.",
    add_completion=False,
    pretty_exceptions_enable=False,
)


def main() -> None:
    try:
        app()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
