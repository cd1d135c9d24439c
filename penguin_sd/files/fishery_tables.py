"""Reading users' tables for the fishery models."""

from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from penguin_sd.files.tables import CellKind, ExpectedColumn, Table, find_table, read_table
from penguin_sd.files.text import read_bytes
from penguin_sd.fishery.catches.growth import DEMOGRAPHY_FIELDS
from penguin_sd.fishery.catches.regressions import CATCH_FIELDS, RESPONSE_FIELDS, SURVEY_FIELDS
from penguin_sd.fishery.futures import FUTURE_FIELDS
from penguin_sd.fishery.inputs import YEAR, Field
from penguin_sd.fishery.islands import fit as islands
from penguin_sd.fishery.moult import seasons
from penguin_sd.fishery.sardine import counts as sardine
from penguin_sd.fishery.sardine.tags import BIRD, TAG_FIELDS


@dataclass(frozen=True)
class Shape:
    """A kind of table: the tab it is looked for on in a workbook, its columns, and those that name a row."""

    tab: str
    fields: tuple[Field, ...]
    key: tuple[str, ...]


SHAPES = {
    "moult": Shape("Moult counts", seasons.COUNT_FIELDS, ("date",)),
    "sardine": Shape("Yearly counts", sardine.COUNT_FIELDS, ("year",)),
    "tags": Shape("Tag sightings", TAG_FIELDS, ()),
    "futures": Shape("Futures", FUTURE_FIELDS, ("future", "year")),
    "islands": Shape("Island counts", islands.COUNT_FIELDS, ("year", "island")),
    "responses": Shape("Responses", RESPONSE_FIELDS, ()),
    "catches": Shape("Catches", CATCH_FIELDS, ("year", "island")),
    "surveys": Shape("Surveys", SURVEY_FIELDS, ("year",)),
    "demography": Shape("Demography", DEMOGRAPHY_FIELDS, ("island",)),
}
_KINDS = {
    "number": CellKind.NUMBER,
    "amount": CellKind.AMOUNT,
    "year": CellKind.SEASON,
    "text": CellKind.TEXT,
    "date": CellKind.DATE,
}


def read_fishery_table(kind: str, content: bytes, file_name: str) -> tuple[pd.DataFrame, list[str]]:
    """A table of one of the `SHAPES`, as the models take it, and the reader's notices."""
    shape = SHAPES[kind]
    if kind == "tags" and (histories := _histories(content, file_name, shape.tab)):
        return _sightings(histories), histories.notices
    table = read_table(
        content, file_name, list(map(_column, shape.fields)), unique=shape.key, sheet=shape.tab
    )
    found = [field.name for field in shape.fields if field.name in table]
    return pd.DataFrame({name: table.column(name) for name in found}), table.notices


def load_fishery_table(kind: str, path: Path) -> tuple[pd.DataFrame, list[str]]:
    return read_fishery_table(kind, read_bytes(path), str(path))


def _column(field: Field) -> ExpectedColumn:
    return ExpectedColumn(
        field.name, _KINDS[field.kind], field.aliases, field.required, field.gaps, field.lowest, field.highest
    )


def _histories(content: bytes, file_name: str, tab: str) -> Table | None:
    """The table, if it has a row for each bird and a column of 0 or 1 for each year."""
    seen = ExpectedColumn("seen", CellKind.WHOLE, may_be_empty=True, low=0, high=1)
    headings = find_table(content, file_name, [_column(BIRD)], sheet=tab).headings
    years = [
        heading for heading in headings if heading.isdecimal() and YEAR.lowest <= int(heading) <= YEAR.highest
    ]
    if len(years) < 2:
        return None
    columns = [_column(BIRD), *(replace(seen, name=year) for year in dict.fromkeys(years))]
    return read_table(content, file_name, columns, unique=[BIRD.name], sheet=tab)


def _sightings(histories: Table) -> pd.DataFrame:
    years = sorted(name for name in histories.positions if name != BIRD.name)
    seen = [(row[BIRD.name], int(year)) for row in histories.rows for year in years if row[year]]
    return pd.DataFrame(seen, columns=[BIRD.name, YEAR.name])
