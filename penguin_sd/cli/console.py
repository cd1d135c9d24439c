"""How the commands print: results on standard output, and progress and notices on standard error."""

import codecs
import errno
import io
import json
import re
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Annotated, Any, TextIO

import typer
from typer.core import TyperGroup

from penguin_sd.errors import InputError
from penguin_sd.progress import Progress
from penguin_sd.report import SCENARIO_COLUMN, Block, Notes, Table
from penguin_sd.words import printable

# --- Standard output and error that lose nothing in a pipe: neither a minus sign nor the rest of the work.

_PLAIN_LETTERS = "penguin-sd-plain-letters"
_POWER = re.compile("[⁻⁰¹²³⁴-⁹]+")
_LOOK_ALIKES = {
    **dict.fromkeys("−‐‑‒–—―─━•", "-"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”", '"'),
    **dict.fromkeys("·†", "*"),
    "‡": "**",
    "×": "x",
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "→": "->",
    "←": "<-",
}


def prepare_streams() -> None:
    """Make both streams safe for every command. Call it once, before anything is printed."""
    codecs.register_error(_PLAIN_LETTERS, _in_plain_letters)
    sys.stdout = _prepared(sys.stdout, sys.__stdout__)
    sys.stderr = _prepared(sys.stderr, sys.__stderr__)


def _prepared(stream: TextIO, original: TextIO | None) -> TextIO:
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    if stream is not original or stream.isatty():
        stream.reconfigure(errors=_PLAIN_LETTERS)
        return stream
    pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(pipe, stream.encoding, _PLAIN_LETTERS, line_buffering=True)


class _Pipe(io.FileIO):
    """Drops what is written after its reader has left, as `head` does, so that the command still saves its files."""

    def write(self, content: Any, /) -> int:
        try:
            return super().write(content)
        except OSError as error:
            if not _reader_has_left(error):
                raise
            return len(content)


def _reader_has_left(error: OSError) -> bool:
    """Whether a write failed on a closed pipe. Windows reports that as an invalid argument."""
    return isinstance(error, ConnectionError) or (sys.platform == "win32" and error.errno == errno.EINVAL)


def _in_plain_letters(error: UnicodeError) -> tuple[str, int]:
    """On Windows a pipe or file has a code page such as cp1252, which lacks the minus sign and most letters."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = _POWER.sub(r"^\g<0>", error.object[error.start : error.end])
    return "".join(map(_plain, lacking)), error.end


def _plain(character: str) -> str:
    """The nearest ASCII: "-" for "−", "o" for "ō", "sigma" for "σ". Failing that, its code, as in Python."""
    if character.isascii():
        return character
    if character in _LOOK_ALIKES:
        return _LOOK_ALIKES[character]
    if unicodedata.combining(character):
        return ""
    name = unicodedata.name(character, "")
    if (parts := unicodedata.normalize("NFKD", character)) != character:
        return "".join(map(_plain, parts))
    if name.startswith("GREEK SMALL LETTER"):
        return name.split()[-1].lower().replace("lamda", "lambda")
    return character.encode("ascii", "backslashreplace").decode()


# --- What every command prints with: results on standard output, progress and notices on standard error.

JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def print_json(result: Any) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def notice(message: str) -> None:
    print(message, file=sys.stderr)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A table whose cells are plain text, whatever users named their scenarios."""
    from rich import box
    from rich.console import Console
    from rich.table import Column
    from rich.table import Table as Grid

    columns = (Column(name, overflow="fold") for name in header)
    table = Grid(*columns, title=title, title_justify="left", box=box.SIMPLE_HEAD)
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


# --- A report in the terminal.

_SCENARIOS_ACROSS = 4
_TYPEWRITER = str.maketrans("−“”", '-""')


def print_report(*blocks: Block) -> None:
    """Its text, tables and notes. Empty blocks are left out."""
    is_in_text = False
    for block in blocks:
        match block:
            case str() if block:
                _print_sentences([block])
                is_in_text = True
            case Table(_, note) if block.rows:
                print(end="\n" * is_in_text)
                for header, *rows in _grids(block):
                    print_table(typewritten(block.title), header, rows)
                if note:
                    _print_sentences([note], indent="  ")
                    print()
                is_in_text = False
            case Notes(title, items) if items:
                print("\n" * is_in_text + typewritten(title))
                _print_sentences((f"- {item}" for item in items), hang="  ")
                is_in_text = True


def _grids(table: Table) -> Iterator[list[list[str]]]:
    """A table in words, under its header. One of scenarios has a column for each, in parts that fit a terminal."""
    grid = [list(map(typewritten, row)) for row in (table.header, *table.in_words())]
    if table.columns[0] == SCENARIO_COLUMN:
        grid = list(map(list, zip(*grid, strict=True)))
    elif not table.is_narrowed:
        yield grid
        return
    for first in range(1, len(grid[0]), _SCENARIOS_ACROSS):
        yield [_folded(row[0], row[first : first + _SCENARIOS_ACROSS]) for row in grid]


def _folded(label: str, cells: Sequence[str]) -> list[str]:
    return [textwrap.fill(label, 34), *(textwrap.fill(cell, 60 // len(cells)) for cell in cells)]


def typewritten(text: str) -> str:
    """On one line, with the plain minus and quotes that every terminal has."""
    return printable(text).translate(_TYPEWRITER)


def _print_sentences(sentences: Iterable[str], indent: str = "", hang: str = "") -> None:
    width = min(shutil.get_terminal_size((100, 0)).columns, 100)
    for each in sentences:
        print(textwrap.fill(typewritten(each), width, initial_indent=indent, subsequent_indent=indent + hang))


# --- A group of commands, with whole sentences in its help and its errors.


def typed_number(typed: str) -> float:
    """A number within an option's text, with a decimal point or comma. `ValueError` if it is none."""
    from penguin_sd.files.scenario_toml import without_commas

    return float(without_commas(typed))


def _reading_commas(read: Callable[[Any, Any], Any], context: Any, typed: Any) -> Any:
    """An option that refuses a number with a comma is given the same number without."""
    try:
        return read(context, typed)
    except typer.BadParameter:
        if not (isinstance(typed, str) and "," in typed):
            raise
    from penguin_sd.files.scenario_toml import without_commas

    try:
        return read(context, without_commas(typed))
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


class Commands(TyperGroup):
    def __init__(self, **settings: Any) -> None:
        """Typer would cut each command's summary off at the end of the line."""
        super().__init__(**settings)
        for command in self.commands.values():
            command.short_help = command.help
            for option in command.params:
                option.process_value = partial(_reading_commas, option.process_value)  # type: ignore[method-assign]

    def invoke(self, ctx: Any) -> Any:
        """Typer says what an option allows, but leaves out the value that it was given."""
        try:
            return super().invoke(ctx)
        except typer.BadParameter as error:
            if (cause := error.__cause__) and hasattr(cause, "errors"):
                given, allowed = repr(cause.errors()[0]["input"]), error.message.removeprefix("Value error, ")
                error.message = allowed if given in allowed else f"{given}. {allowed}."
            raise
