"""The flags that say how to read a table of counts, shared by every command that takes one."""

from __future__ import annotations

import re
import shlex
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, TypeVar

import typer

from penguin_sd.cli.console import notice
from penguin_sd.errors import InputError
from penguin_sd.words import listed

if TYPE_CHECKING:
    from penguin_sd.files.counts_table import CountsFile
    from penguin_sd.files.tables.answers import Answers

Found = TypeVar("Found")

_MOST_SUGGESTIONS, _MOST_TRIES, _MOST_SECONDS_TRYING = 6, 40, 4
_GENERAL_ADVICE = (
    "--column ROLE=HEADING says which column is which, --where HEADING=VALUE keeps only some rows, and "
    "--repeats max, mean or sum combines repeats."
)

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
    needs_one_colony: bool = False,
) -> CountsFile:
    """Read the counts in `path` as the flags say, and print the notices. A refusal suggests flags that work.

    Give `colony` if only that one will be used: a fault at another is then a notice, not a refusal. With
    `needs_one_colony`, a refusal suggests --colony too. Give `content` if the file has been read already,
    since a pipe can be read only once.
    """
    from penguin_sd.analysis.calibration.counts import CountKind
    from penguin_sd.files.counts_table import ROLES, read_counts
    from penguin_sd.files.text import read_bytes

    answers = answers_in(column, where, repeats, {role: role for role in ROLES})
    file_bytes = read_bytes(path) if content is None else content

    def read(tried: Answers) -> CountsFile:
        return read_counts(file_bytes, str(path), CountKind(kind) if kind else None, tried, colony)

    def further_flags(found: CountsFile) -> str:
        if colony:
            found.choose(colony)
        elif needs_one_colony and len(found.colonies) > 1:
            return f"--colony {as_typed(found.colonies[0])}"
        return ""

    found = read_or_suggest(read, answers, further_flags)
    for message in found.notices:
        notice(message)
    if not colony and (flag := further_flags(found)):
        raise InputError(
            f"{path} has {len(found.colonies)} colonies. Choose one: {', '.join(found.colonies)}.",
            f"For example:\n  {flag}",
        )
    return found


def answers_in(
    column: list[str] | None, where: list[str] | None, repeats: str | None, roles: Mapping[str, str]
) -> Answers:
    """The three flags as the reader takes them. `roles` gives the role for each word that --column takes."""
    from penguin_sd.files.tables.answers import Answers

    headings = {}
    for word, heading in (_pair(each, "--column", "ROLE=HEADING") for each in column or []):
        if word.lower() not in roles:
            raise InputError(f"--column names the role {word}, but the roles here are {listed([*roles])}.")
        # Of two for one role the later holds, so that a suggestion can be added to the command that failed.
        headings[roles[word.lower()]] = heading
    filters = dict.fromkeys(_pair(each, "--where", "HEADING=VALUE") for each in where or [])
    return Answers(tuple(headings.items()), tuple(filters), repeats)


def _pair(written: str, flag: str, form: str) -> tuple[str, str]:
    left, equals, right = written.partition("=")
    if not equals or not left.strip():
        raise InputError(f"{flag} is {written}, but must be written as {form}.")
    return left.strip(), right.strip()


def read_or_suggest(
    read: Callable[[Answers], Found], answers: Answers, further_flags: Callable[[Found], str] = lambda _: ""
) -> Found:
    """`read(answers)`. If the reader is unsure, its leads are tried, and the refusal lists those that work.

    `further_flags` says what else the command needs for a result, or raises `InputError` if it is no use.
    """
    from penguin_sd.files.tables.answers import Unsure

    try:
        return read(answers)
    except Unsure as doubt:
        problems, waiting = doubt.problems, list(doubt.leads)
    working, tried, deadline = list[str](), {answers}, time.monotonic() + _MOST_SECONDS_TRYING
    while waiting and len(working) < _MOST_SUGGESTIONS and len(tried) < _MOST_TRIES:
        if (lead := waiting.pop(0)) in tried:
            continue
        tried.add(lead)
        try:
            working.append(f"  {flags_for(lead)} {further_flags(read(lead))}".rstrip())
        except Unsure as doubt:
            waiting[:0] = doubt.leads
        except InputError:
            pass
        if time.monotonic() > deadline:
            break
    if not working:
        raise InputError(*problems, _GENERAL_ADVICE)
    opening = (
        "These flags would read it:" if len(working) == 1 else "Each of these lines of flags would read it:"
    )
    raise InputError(*problems, "\n".join([opening, *working]))


def flags_for(answers: Answers) -> str:
    columns = [f"--column {as_typed(f'{role}={heading}')}" for role, heading in answers.columns]
    # The first = ends the heading, which is found whatever its punctuation.
    filters = [
        f"--where {as_typed(heading.replace('=', ' ') + '=' + value)}" for heading, value in answers.where
    ]
    return " ".join([*columns, *filters, *([f"--repeats {answers.repeats}"] if answers.repeats else [])])


def as_typed(argument: str) -> str:
    """Quoted for the user's shell. Double quotes serve them all, unless a shell would act on what is inside."""
    if re.fullmatch(r"\w[\w=.:/+-]*", argument):
        return argument
    if not re.search(r'[$`"\\!“”„]|%.*%', argument):
        return f'"{argument}"'
    if sys.platform == "win32":
        return "'" + re.sub("['‘’]", r"\g<0>\g<0>", argument) + "'"  # As PowerShell does.
    return shlex.quote(argument)
