"""The `penguin-sd` command. A module here imports what is heavy only when its command runs."""

import os
import sys
from typing import Annotated

import typer

from penguin_sd.cli import (
    app_command,
    backtest,
    compare,
    export_vensim,
    fit,
    plan,
    region,
    reproduce,
    rooms,
    run,
    sensitivity,
    template,
)
from penguin_sd.cli.fishery import commands as fishery
from penguin_sd.cli.group import Commands
from penguin_sd.cli.streams import prepare_streams
from penguin_sd.errors import InputError
from penguin_sd.version import __version__

app = typer.Typer(
    cls=Commands,
    help="Decide how to help a seabird colony. With no command, open the app.",
    add_completion=False,
    pretty_exceptions_enable=False,
    # The boxed help cuts examples short, and shows a flag as if it took a value.
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 110},
)
app.command("app")(app_command.command)
app.command("run")(run.command)
app.command("compare")(compare.command)
app.command("template")(template.command)
app.command("fit")(fit.command)
app.command("backtest")(backtest.command)
app.command("sensitivity")(sensitivity.command)
app.command("plan")(plan.command)
app.command("region")(region.command)
app.command("reproduce")(reproduce.command)
app.command("export-vensim")(export_vensim.command)
app.command("rooms")(rooms.command)
app.add_typer(fishery.app, name="fishery")


@app.callback(invoke_without_command=True)
def _open_app_by_default(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    if version:
        print(f"Penguin SD {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        app_command.command()


def main() -> None:
    # Our matrices are small, and fits run several times slower on a busy machine while BLAS's threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    prepare_streams()
    try:
        app()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
