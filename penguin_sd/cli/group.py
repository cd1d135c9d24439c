"""A group of commands, with whole sentences in its help and its errors."""

from typing import Any

import typer
from typer.core import TyperGroup


class Commands(TyperGroup):
    def __init__(self, **settings: Any) -> None:
        """Typer would cut each command's summary off at the end of the line."""
        super().__init__(**settings)
        for command in self.commands.values():
            command.short_help = command.help

    def invoke(self, ctx: Any) -> Any:
        """Typer says what an option allows, but leaves out the value that it was given."""
        try:
            return super().invoke(ctx)
        except typer.BadParameter as error:
            if (cause := error.__cause__) and hasattr(cause, "errors"):
                given, allowed = repr(cause.errors()[0]["input"]), error.message.removeprefix("Value error, ")
                error.message = allowed if given in allowed else f"{given}. {allowed}."
            raise
