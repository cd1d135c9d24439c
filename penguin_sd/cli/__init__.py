"""The `penguin-sd` command. Each module here is one command, and imports what is heavy only when it runs."""

import sys
from importlib import import_module

import typer

from penguin_sd.errors import InputError

app = typer.Typer(
    help="Decide how to help a seabird colony. With no command, open the app.",
    add_completion=False,
    pretty_exceptions_enable=False,
)

for _name in "app run compare template fit sensitivity plan reproduce export_vensim fishery rooms".split():
    try:
        _module = import_module(f"penguin_sd.cli.{_name}_command" if _name == "app" else f"penguin_sd.cli.{_name}")
    except ImportError:
        continue
    if hasattr(_module, "app") and _name == "fishery":
        app.add_typer(_module.app, name=_name)
    else:
        app.command(_name.replace("_", "-"))(_module.command)


@app.callback(invoke_without_command=True)
def _open_app_by_default(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        import_module("penguin_sd.cli.app_command").command()


def main() -> None:
    try:
        app()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
