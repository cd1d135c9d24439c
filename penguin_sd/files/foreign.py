"""Files of other programs that users bring as tables, and how to export a table from each."""

import zlib
from contextlib import suppress
from pathlib import PurePath

from penguin_sd.errors import InputError

_EXPORT = "Export the table from it as CSV."
_UNPACK = "Unpack it, and bring the table that is inside."
_R_OBJECT = 'an R file. In R, export it with write.csv(readRDS("FILE.rds"), "table.csv", row.names = FALSE).'
_R_WORKSPACE = (
    'an R file. In R, load() it, and export the table with write.csv(NAME, "table.csv", row.names = FALSE).'
)
_PACKED = (b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!\x1a", b"\x28\xb5\x2f\xfd")
_BY_OPENING = {
    (b"X\n\0\0\0", b"B\n\2\0\0", b"B\n\3\0\0", b"A\n2\n", b"A\n3\n"): _R_OBJECT,
    (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n"): _R_WORKSPACE,
    (b"$FL2", b"$FL3"): f"an SPSS file. {_EXPORT}",
    (b"<stata_dta>",): f"a Stata file. {_EXPORT}",
    (b"\0" * 12 + b"\xc2\xea\x81\x60",): f"a SAS file. {_EXPORT}",
    (b"MATLAB ",): f"a MATLAB file. {_EXPORT}",
    (b"PAR1\x15", b"ARROW1\0"): f"a Parquet or Feather file. {_EXPORT}",
    (b"\x89HDF", b"CDF\1", b"CDF\2"): f"a NetCDF or HDF file. {_EXPORT}",
    (b"SQLite format 3", b"\0\1\0\0Standard "): f"a database. {_EXPORT}",
    (b"%PDF-",): "a PDF. Copy the table into a spreadsheet, and save that.",
    (b"{\\rtf",): "a word processor's file. Copy the table into a spreadsheet, and save that.",
    _PACKED: f"compressed. {_UNPACK}",
}
_BY_MEMBER = {
    "content.xml": "an OpenDocument file. Save the table as .xlsx or CSV.",
    "Index/Document.iwa": "an Apple Numbers or Pages file. Choose File, Export To, and then Excel or CSV.",
    "word/document.xml": "a Word document. Copy the table into a spreadsheet, and save that.",
    "xl/workbook.bin": "a binary Excel workbook (.xlsb). Save it as .xlsx or CSV.",
}


def refuse_foreign(content: bytes, file_name: str) -> None:
    """Name the program that wrote the file, if its first bytes show it."""
    what = _known(content)
    if content.startswith(_PACKED):
        # R compresses what it saves.
        by_ending = {".rds": _R_OBJECT, ".rda": _R_WORKSPACE, ".rdata": _R_WORKSPACE}
        what = by_ending.get(PurePath(file_name).suffix.lower(), what)
        with suppress(zlib.error):
            what = _known(zlib.decompressobj(zlib.MAX_WBITS | 16).decompress(content[:4096], 32)) or what
    if what:
        raise InputError(f"{file_name} is {what}")


def _known(content: bytes) -> str | None:
    return next((what for openings, what in _BY_OPENING.items() if content.startswith(openings)), None)


def foreign_archive(members: list[str], file_name: str) -> InputError:
    """The message for a zip archive that is no .xlsx workbook."""
    what = next((what for member, what in _BY_MEMBER.items() if member in members), None)
    return InputError(f"{file_name} is {what or f'a zip archive, not an .xlsx workbook. {_UNPACK}'}")
