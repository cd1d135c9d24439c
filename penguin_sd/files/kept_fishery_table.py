"""A table for the fishery models as plain data: the versioned form in which a workspace keeps it."""

import base64
import hashlib
import json
import zlib
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any

import pandas as pd

from penguin_sd.errors import InputError
from penguin_sd.files.fishery_tables import SHAPES
from penguin_sd.fishery.inputs import checked

FORMAT_VERSION = 1
MOST_UNPACKED_BYTES = 20_000_000
_MOST_NOTICES = 15


@dataclass(frozen=True, eq=False)
class OwnTable:
    table: pd.DataFrame
    file_name: str
    notices: tuple[str, ...]
    digest: str
    """The same for the same figures."""


def table_to_dict(table: pd.DataFrame, file_name: str, notices: list[str]) -> dict[str, Any]:
    """The columns are JSON, compressed so that many futures or sightings fit a workspace."""
    columns = {name: [None if pd.isna(cell) else cell for cell in table[name].tolist()] for name in table}
    text = json.dumps(columns, default=date.isoformat, separators=(",", ":"))
    if len(text) > MOST_UNPACKED_BYTES:
        raise InputError(
            f"{file_name} holds {len(text) / 1e6:,.0f} MB of figures, but the app's limit is "
            f"{MOST_UNPACKED_BYTES / 1e6:g} MB. The penguin-sd fishery commands can read it."
        )
    return {
        "format_version": FORMAT_VERSION,
        "file_name": file_name,
        "notices": notices[:_MOST_NOTICES],
        "columns": base64.b64encode(zlib.compress(text.encode())).decode(),
    }


def table_from_dict(kind: str, stored: Any) -> OwnTable | None:
    """None for what is not this form, such as a part of a backup that was edited. `kind` is one of `SHAPES`."""
    try:
        if stored["format_version"] > FORMAT_VERSION:
            return None
        table, digest = _unpacked(kind, stored["columns"])
        return OwnTable(table.copy(), str(stored["file_name"]), tuple(map(str, stored["notices"])), digest)
    except (AttributeError, KeyError, OverflowError, RecursionError, TypeError, ValueError, zlib.error):
        return None


@lru_cache(maxsize=16)
def _unpacked(kind: str, packed: str) -> tuple[pd.DataFrame, str]:
    text = zlib.decompressobj().decompress(base64.b64decode(packed), MOST_UNPACKED_BYTES)
    columns, fields = json.loads(text), SHAPES[kind].fields
    table = pd.DataFrame({field.name: columns[field.name] for field in fields if field.name in columns})
    checked(table, fields, SHAPES[kind].tab)
    return table, hashlib.sha256(text).hexdigest()
