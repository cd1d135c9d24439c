"""A workbook with an example of every table that the fishery models read, to overwrite with one's own."""

from collections.abc import Sequence
from math import exp

import pandas as pd

from penguin_sd.datasets import read_dataset
from penguin_sd.files.excel.writer import GENERAL, Book, SheetColumn
from penguin_sd.files.fishery_tables import SHAPES
from penguin_sd.fishery.catches.growth import PRINTED_DEMOGRAPHY
from penguin_sd.fishery.islands import fit as islands
from penguin_sd.fishery.moult import seasons
from penguin_sd.fishery.sardine.counts import robben_counts
from penguin_sd.fishery.sardine.parameters import PAPER_2012, PEAK_SARDINE_T
from penguin_sd.fishery.sardine.tags import simulate_sightings

_PAPER_2010 = "Robinson and Butterworth (2010)"


def example_tables() -> dict[str, tuple[pd.DataFrame, str]]:
    """Each of the `SHAPES`, with where its example comes from."""
    counts = robben_counts()
    mortality = pd.Series(PAPER_2012.curve.mortality(counts["sardine_t"] / PEAK_SARDINE_T), counts["year"])
    sightings = simulate_sightings(mortality.map(lambda rate: exp(-rate)), 100, 0.4, 0.3, seed=1)
    futures = [
        (name, 2012 + year, round(0.2 + change * year, 3), round((0.2 + change * year) / 0.75, 3))
        for name, change in {"falling": -0.005, "steady": 0, "rising": 0.01}.items()
        for year in range(20)
    ]
    rates = [(island, rates.growth, rates.survival) for island, rates in PRINTED_DEMOGRAPHY.items()]
    return {
        "moult": (seasons.example_counts(), seasons.EXAMPLE_NOTE),
        "sardine": (counts, "Robben Island, from Robinson (2012). Moulters are birds of both sexes."),
        "tags": (
            sightings,
            "Stand-in: simulated birds. A row is a bird seen in a year; its first is its banding.",
        ),
        "futures": (_frame("futures", futures), "Stand-in: three made-up futures of the biomass index."),
        "islands": (islands.example_counts(), islands.EXAMPLE_NOTE),
        "responses": (read_dataset("penguin_responses"), f"From {_PAPER_2010}."),
        "catches": (read_dataset("island_catches"), f"Tonnes within 15 nautical miles, from {_PAPER_2010}."),
        "surveys": (read_dataset("pelagic_surveys"), f"Tonnes, from {_PAPER_2010}."),
        "demography": (
            _frame("demography", rates),
            f"Yearly growth factor and adult survival, from {_PAPER_2010}.",
        ),
    }


def examples_workbook() -> bytes:
    book = Book("Tables for the fishery models")
    for kind, (table, source) in example_tables().items():
        sheet = book.sheet(SHAPES[kind].tab, SHAPES[kind].tab, source, "Replace the rows with your own.")
        formats = {
            field.name: "yyyy-mm-dd" if field.kind == "date" else GENERAL for field in SHAPES[kind].fields
        }
        columns = [
            SheetColumn(name, shown_as, editable=True) for name, shown_as in formats.items() if name in table
        ]
        sheet.table(columns, table[[column.header for column in columns]].itertuples(index=False))
    return book.to_bytes()


def _frame(kind: str, rows: Sequence[Sequence[object]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=[field.name for field in SHAPES[kind].fields])
