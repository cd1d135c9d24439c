"""Small regions and made-up censuses for the tests."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from penguin_sd import load_region
from penguin_sd.analysis.calibration.counts import CountKind, Counts

SAMPLES = Path(__file__).parents[1] / "samples"
CENSUS = Path(__file__).parents[3] / "shared" / "real" / "Afr_penguin_2023_JARAinput.csv"
needs_the_census = pytest.mark.skipif(not CENSUS.exists(), reason="The census is not ours to ship.")


def six(values=None, runs=100, years=12):
    return load_region().with_values({"run.runs": runs, "run.years": years, **(values or {})})


def only(region, *names):
    names = [region.name_of(name) for name in names]
    places = {name: region.places[name] for name in names if name in region.places}
    return replace(region, colonies=[region.colony(name) for name in names], places=places)


def pairs(colony, by_year, kind=CountKind.PAIRS):
    return Counts(colony, kind, tuple((int(year), float(count)) for year, count in dict(by_year).items()))


def falling(colony, first=1990, last=2023, start=8000, growth=-0.04, every=1):
    years = np.arange(first, last + 1, every)
    return pairs(colony, zip(years, start * np.exp(growth * (years - first)), strict=True))
