"""Reading the tables that the `penguin-sd fishery` commands take."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from penguin_sd.cli.console import notice
from penguin_sd.cli.counts_options import (
    ColumnOption,
    RepeatsOption,
    WhereOption,
    answers_in,
    read_or_suggest,
)
from penguin_sd.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Reading:
    """The flags that say how to read a table of counts."""

    column: ColumnOption = None
    where: WhereOption = None
    repeats: RepeatsOption = None

    def check_has(self, path: Path | None) -> None:
        if path is None and (self.column or self.where or self.repeats):
            raise InputError(
                "--column, --where and --repeats say how to read your counts, but none were given."
            )

    def counts(self, kind: str, path: Path | None) -> pd.DataFrame | None:
        self.check_has(path)
        if path is None:
            return None
        from penguin_sd.files.fishery_tables import SHAPES, read_fishery_table
        from penguin_sd.files.text import read_bytes

        columns = SHAPES[kind].columns
        # Every such table starts with its year or its date.
        roles = {"year": columns[0].role} | {
            word: each.role for each in columns for word in (each.role, each.name)
        }
        answers, content = answers_in(self.column, self.where, self.repeats, roles), read_bytes(path)
        return _told(
            *read_or_suggest(lambda tried: read_fishery_table(kind, content, str(path), tried), answers)
        )


def read_table(kind: str, path: Path | None) -> pd.DataFrame | None:
    if path is None:
        return None
    from penguin_sd.files.fishery_tables import read_fishery_table
    from penguin_sd.files.tables import Unsure
    from penguin_sd.files.text import read_bytes

    try:
        return _told(*read_fishery_table(kind, read_bytes(path), str(path)))
    except Unsure as doubt:
        raise InputError(
            *doubt.problems, "Rename or delete columns so that each that is needed is there once."
        ) from None


def _told(table: pd.DataFrame, notices: list[str]) -> pd.DataFrame:
    for message in notices:
        notice(message)
    return table
