"""The flags that say how to read a table of counts, shared by every command that takes one."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from penguin_sd.cli.console import notice
from penguin_sd.errors import InputError
from penguin_sd.words import listed

if TYPE_CHECKING:
    from penguin_sd.files.counts_table import CountsFile
    from penguin_sd.files.tables.answers import Answers

ColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="ROLE=HEADING",
        help="Which column of the counts is the year, colony, count or kind. Repeatable.",
    ),
]
WhereOption = Annotated[
    list[str] | None,
    typer.Option("--where", metavar="HEADING=VALUE", help="Keep only these rows of the counts. Repeatable."),
]
RepeatsOption = Annotated[
    Literal["max", "mean", "sum"] | None,
    typer.Option("--repeats", help="What to make of several counts of one colony in one year."),
]
KindOption = Annotated[
    Literal["pairs", "moult"] | None,
    typer.Option("--kind", help="What was counted, if the file does not say or has both."),
]


def read_counts_file(
    path: Path,
    column: list[str] | None = None,
    where: list[str] | None = None,
    repeats: str | None = None,
    *,
    kind: str | None = None,
    colony: str | None = None,
    content: bytes | None = None,
) -> CountsFile:
    """Read the counts in `path` as the flags say, and print the notices.

    Give `colony` if only that one will be used: a fault at another is then a notice, not a refusal. Give
    `content` if the file has been read already, since a pipe can be read only once.
    """
    from penguin_sd.analysis.calibration.counts import CountKind
    from penguin_sd.files.counts_table import ROLES, read_counts
    from penguin_sd.files.text import read_bytes

    answers = answers_in(column, where, repeats, ROLES)
    content = read_bytes(path) if content is None else content
    found = read_counts(content, str(path), CountKind(kind) if kind else None, answers, colony)
    for message in found.notices:
        notice(message)
    return found


def answers_in(
    column: list[str] | None, where: list[str] | None, repeats: str | None, roles: tuple[str, ...]
) -> Answers:
    """The three flags as the reader takes them. `roles` are those that the table has."""
    from penguin_sd.files.tables.answers import Answers

    columns = [_pair(each, "--column", "ROLE=HEADING") for each in column or []]
    headings: dict[str, str] = {}
    for role, heading in columns:
        if role.lower() not in roles:
            raise InputError(f"--column names the role {role}, but the roles are {listed(roles)}.")
        if headings.setdefault(role.lower(), heading) != heading:
            raise InputError(f"--column gives {role} two headings. Keep one of them.")
    return Answers(
        tuple(headings.items()),
        tuple(_pair(each, "--where", "HEADING=VALUE") for each in where or []),
        repeats,
    )


def _pair(written: str, flag: str, form: str) -> tuple[str, str]:
    left, equals, right = written.partition("=")
    if not equals or not left.strip():
        raise InputError(f"{flag} is {written}, but must be written as {form}.")
    return left.strip(), right.strip()
