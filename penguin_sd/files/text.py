"""Reading a user's file as text or TOML, however their editor saved it, and writing TOML."""

import codecs
import re
import textwrap
import tomllib
from itertools import islice
from pathlib import Path
from typing import Any

from penguin_sd.errors import InputError
from penguin_sd.model.validation import quoted
from penguin_sd.words import printable_only

# --- Files of other programs that users bring as tables, and how to export a table from each.

_R_FILE = 'an R file. In R, export the table with write.csv(NAME, "table.csv", row.names = FALSE).'
_BY_OPENING = {
    (b"X\n\0\0\0", b"A\n2\n", b"A\n3\n", b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n"): _R_FILE,
    (b"%PDF-", b"{\\rtf"): "a PDF or another document. Copy the table into a spreadsheet, and save that.",
    (b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!\x1a"): "compressed. Unpack it first.",
}


def _refuse_foreign(content: bytes, file_name: str) -> None:
    """Say what the file is, if its first bytes show it. R compresses what it saves, so its endings count too."""
    for openings, what in _BY_OPENING.items():
        if content.startswith(openings):
            is_of_r = file_name.lower().endswith((".rds", ".rda", ".rdata"))
            raise InputError(f"{file_name} is {_R_FILE if is_of_r else what}")


# --- Reading a user's file as text, however their editor saved it.

MOST_FILE_BYTES = 10 * 1000**2
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "mac_roman": "Western European (old Mac)",
    "cp1251": "Cyrillic",
    "koi8_r": "Cyrillic (KOI8)",
    "cp866": "Cyrillic (DOS)",
    "cp1253": "Greek",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "big5hkscs": "Traditional Chinese",
    "cp949": "Korean",
}
_WESTERN = "cp1252"
_LATIN = (_WESTERN, "cp1250", "mac_roman")
# The second byte of an East Asian letter can be any from @ on.
_WORD = re.compile(rb"[@-\xff]+")

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def check_size(size: int, name: str) -> None:
    if size > MOST_FILE_BYTES:
        raise InputError(f"{name} is {size / 1e6:,.1f} MB, but the limit is {MOST_FILE_BYTES / 1e6:g} MB.")


def read_bytes(path: Path) -> bytes:
    try:
        check_size(path.stat().st_size, str(path))
        with path.open("rb") as file:
            # A pipe has no size until it is read.
            content = file.read(MOST_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    check_size(len(content), str(path))
    return content


def _as_windows_letter(error: UnicodeError) -> tuple[str, int]:
    """A byte that is not UTF-8, as Windows-1252. A file pasted together from two sources has both."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.start + 1].decode("cp1252"), error.start + 1


codecs.register_error("windows_letter", _as_windows_letter)


def _marked_encoding(content: bytes) -> str | None:
    """By the byte-order mark, or UTF-16 if the file is full of zero bytes."""
    marked = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    if marked is None and content.count(0) > len(content) / 4:
        return "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    return marked


def is_unicode(content: bytes) -> bool:
    """False of a file in a code page, which nothing in the file names."""
    if (_marked_encoding(content) or "utf-8").startswith("utf-8"):
        try:
            content.decode()
        except UnicodeDecodeError:
            return False
    return True


def _foreign_words(content: bytes) -> list[bytes]:
    """The first few different words that are not plain ASCII."""
    words = (word[0] for word in _WORD.finditer(content) if not word[0].isascii())
    return list(dict.fromkeys(word[:100] for word in islice(words, 2000)))


def _likely_code_page(content: bytes) -> str:
    """Western European, unless whole words lie outside ASCII, as they do in other scripts."""
    words = _foreign_words(content)
    high = [sum(byte > 127 for byte in word) for word in words]
    sample = b" ".join(words)
    is_mostly_utf8 = 4 * sample.decode(errors="replace").count("\ufffd") < sum(high)
    if max(high, default=0) < 3 or 2 * sum(high) < sum(map(len, words)) or is_mostly_utf8:
        return _WESTERN
    import chardet

    fitting = [page for page in CODE_PAGES if page not in _LATIN and _decodes_as(content, page)]
    # Some of the Cyrillic pages fit any bytes, so there is always one.
    guess = chardet.detect(
        sample, include_encodings=fitting, no_match_encoding=fitting[0], compat_names=False
    )
    name = codecs.lookup(guess["encoding"] or _WESTERN).name
    return next((page for page in fitting if codecs.lookup(page).name == name), _WESTERN)


def _decodes_as(content: bytes, page: str) -> bool:
    return "\ufffd" not in content.decode(page, "replace")


def decode(content: bytes, name: str, code_page: str | None = None) -> str:
    """The file's text: in the encoding that it marks, or UTF-8, or else `code_page` or the likeliest one."""
    _refuse_foreign(content, name)
    encoding = _marked_encoding(content) or "utf-8"
    if not is_unicode(content) and b"\0" not in content:
        page = code_page or _likely_code_page(content)
        encoding = encoding if page == _WESTERN else page
    try:
        text = content.decode(encoding, "windows_letter" if encoding.startswith("utf-8") else "strict")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        what = f"{CODE_PAGES[code_page]} text" if code_page else "a text file that can be read"
        raise InputError(f"{name} is not {what}. Save it again as UTF-8, or export its table as CSV.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def encoding_notices(content: bytes, name: str, code_page: str | None = None) -> list[str]:
    """Nothing in a file says which code page it is in, so the user must hear what was assumed."""
    if code_page or is_unicode(content):
        return []
    page = _likely_code_page(content)
    example = "".join(filter(str.isprintable, _foreign_words(content)[0].decode(page, "replace")[:30]))
    return [
        f"{name} is not in UTF-8, and was read as {CODE_PAGES[page]} text, as in “{example}”. "
        "If names look wrong, save it again as UTF-8."
    ]


def write_bytes(path: Path, content: bytes) -> None:
    """Whole or not at all, so that a full disk never destroys the file that was there."""
    partial = path.with_name(f".{path.name[:100]}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        if partial.is_file():
            partial.unlink()
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


# --- Writing TOML, and parsing a user's with a message for each usual slip and limits that keep it quick.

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
