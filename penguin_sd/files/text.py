"""Reading a user's file as text, however their editor saved it."""

import codecs
import re
from itertools import islice
from pathlib import Path

from penguin_sd.errors import InputError
from penguin_sd.files.foreign import refuse_foreign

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

    fitting = [page for page in CODE_PAGES if page not in _LATIN and _fits(content, page)]
    # Some of the Cyrillic pages fit any bytes, so there is always one.
    guess = chardet.detect(
        sample, include_encodings=fitting, no_match_encoding=fitting[0], compat_names=False
    )
    name = codecs.lookup(guess["encoding"] or _WESTERN).name
    return next((page for page in fitting if codecs.lookup(page).name == name), _WESTERN)


def _fits(content: bytes, page: str) -> bool:
    return "\ufffd" not in content.decode(page, "replace")


def decode(content: bytes, name: str, code_page: str | None = None) -> str:
    """The file's text: in the encoding that it marks, or UTF-8, or else `code_page` or the likeliest one."""
    refuse_foreign(content, name)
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
        raise InputError(f"{name} is not {what}. Save it again as UTF-8.")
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
