"""Writing TOML, and parsing a user's with a message for each usual slip and limits that keep it quick."""

import re
import textwrap
import tomllib
from typing import Any

from penguin_sd.errors import InputError
from penguin_sd.model.validation import quoted
from penguin_sd.words import printable_only

MOST_KEY_PARTS = 16
MOST_MARKS = 300_000

_SLIPS = {
    r"=\s*[“”‘’]": 'Use straight quotes, as in name = "Closure".',
    r"=\s*-?\d+[, ]\d": "Write numbers with a decimal point and nothing between thousands: 0.85, 3500.",
    r"=\s*[\d.]+\s*%": "Write a share without the % sign: 0.85 for 85%.",
}
# Closing quotes are optional, so that an unclosed text is passed over once and not from each of its quotes.
_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)
_LONG_KEY = re.compile(rf"(?:\.[^.,=\n\[\]{{}}]*+){{{MOST_KEY_PARTS}}}")


def parse_toml(text: str, file_name: str) -> dict[str, Any]:
    """The TOML's tables and values, or an `InputError` that shows the line at fault."""
    _check_limits(text, file_name)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        if "\xa0" in text:  # What is copied from a web page has no-break spaces.
            return parse_toml(text.replace("\xa0", " "), file_name)
        complaint = str(error)
    raise InputError(f"{file_name} is not valid TOML: {complaint}.{_line_at_fault(text, complaint)}")


def toml_with_note(stored: dict[str, Any], note: str) -> str:
    """The note, which may hold a user's text, becomes a comment at the top."""
    import tomli_w

    return "".join(f"# {line}\n" for line in textwrap.wrap(printable_only(note), 110)) + tomli_w.dumps(stored)


def advice_on(line: str) -> list[str]:
    """What mends the first usual slip in a KEY = VALUE, if it has one."""
    return [advice for slip, advice in _SLIPS.items() if re.search(slip, line)][:1]


def _check_limits(text: str, file_name: str) -> None:
    """tomllib's memory grows with the square of a key's parts, and by a kilobyte for each table."""
    structure = _TEXT_OR_COMMENT.sub("", text)
    if _LONG_KEY.search(structure):
        raise InputError(
            f"{file_name} has a key with more than {MOST_KEY_PARTS} parts between dots, which is the limit."
        )
    if sum(map(structure.count, ".,=[{")) > MOST_MARKS:
        raise InputError(f"{file_name} has too many keys and values: the limit is about {MOST_MARKS // 2:,}.")


def _line_at_fault(text: str, complaint: str) -> str:
    lines = text.rstrip().split("\n")
    if found := re.search(r"\(at line (\d+),", complaint):
        lines = lines[: int(found[1])]
    elif "end of document" not in complaint:
        return ""
    line = lines[-1].strip()
    usual = 'Write each value as key = 0.5, key = true or key = "text", under its [section].'
    return f" The line reads {quoted(line)}. {[*advice_on(line), usual][0]}"
