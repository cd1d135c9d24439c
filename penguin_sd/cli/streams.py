"""Standard output and error that lose nothing in a pipe: neither a minus sign nor the rest of the work."""

import codecs
import errno
import io
import re
import sys
import unicodedata
from typing import Any, TextIO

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
