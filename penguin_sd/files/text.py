"""Reading a user's file as text, however their editor saved it."""

import codecs
from pathlib import Path

from penguin_sd.errors import InputError

MOST_FILE_BYTES = 10 * 1000**2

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


def decode(content: bytes, name: str) -> str:
    """In the encoding that the file marks; else UTF-8, with Windows-1252 for whatever is not."""
    encoding = _marked_encoding(content) or "utf-8"
    try:
        text = content.decode(encoding, "windows_letter" if encoding.startswith("utf-8") else "strict")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{name} is not a text file that can be read. Save it again as UTF-8.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def encoding_notices(content: bytes, name: str) -> list[str]:
    """Nothing in a file says which code page it is in, so the user must hear what was assumed."""
    if (_marked_encoding(content) or "utf-8").startswith("utf-8"):
        try:
            content.decode()
        except UnicodeDecodeError:
            return [f"{name} is not in UTF-8, and was read as Western European text. Check its accents."]
    return []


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
