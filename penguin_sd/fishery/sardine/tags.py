"""Histories of banded adults, reduced to the tallies that the Cormack–Jolly–Seber likelihood needs."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from penguin_sd.errors import InputError
from penguin_sd.fishery.inputs import YEAR, Field, Floats, checked, one_of, some
from penguin_sd.fishery.optimise import FitError
from penguin_sd.fishery.sardine import kernel

FEWEST_RESIGHTINGS = 30
BIRD = Field("bird", "text", aliases=("band", "ring", "tag", "id", "bird id", "band number"))
TAG_FIELDS = (BIRD, YEAR)

POOLINGS = ("published", "one", "yearly")
# Table 9: the years of banding that have a transient rate of their own. All others share one.
_PUBLISHED_POOLS = ((1990,), (1991,), (1992,), (1994,), (2000,), (2001, 2002, 2003))


def tally(sightings: pd.DataFrame, years: Sequence[int]) -> Floats:
    """Count sightings by year, from a row for each bird and year seen. A bird's first year is its banding.

    The rows count birds known to have survived the year; seen again in it; alive but missed in it; seen
    again in it for the last time; and banded in it that were, and were never, seen again.
    """
    table = checked(sightings, TAG_FIELDS, "tag sightings")
    if outside := sorted(set(table["year"]) - set(years)):
        raise InputError(
            f"The tag sightings include {some(outside)}, outside the counts' years, {years[0]} to {years[-1]}."
        )
    birds, names = pd.factorize(table["bird"].str.casefold())
    seen = np.zeros((len(names), len(years)), dtype=bool)
    seen[birds, table["year"].to_numpy() - years[0]] = True
    year = np.arange(len(years))
    first = seen.argmax(axis=1)[:, None]
    last = len(years) - 1 - seen[:, ::-1].argmax(axis=1)[:, None]
    at_large = (year > first) & (year <= last)
    rows = {
        kernel.SURVIVED: (year >= first) & (year < last),
        kernel.SEEN: at_large & seen,
        kernel.MISSED: at_large & ~seen,
        kernel.LAST_SEEN: at_large & (year == last),
        kernel.NEW_RETURNED: (year == first) & (last > first),
        kernel.NEW_LOST: (year == first) & (last == first),
    }
    tallies = np.array([rows[row].sum(axis=0) for row in sorted(rows)], dtype=float)
    resightings, occasions = int(tallies[kernel.SEEN].sum()), np.count_nonzero(tallies[kernel.SEEN])
    if resightings < FEWEST_RESIGHTINGS or occasions < 3:
        raise FitError(
            f"Too few resightings: the fit needs at least {FEWEST_RESIGHTINGS}, over at least 3 years, and "
            f"there are {resightings} over {occasions}."
        )
    return tallies


def transient_pools(tallies: Floats, years: Sequence[int], pooling: str) -> list[list[int]]:
    """Group the years of banding that share a rate of extra loss among newly banded birds."""
    one_of("The pooling of transients", pooling, POOLINGS)
    # Birds banded in or after the last year of resighting say nothing.
    last_chance = np.flatnonzero(tallies[kernel.SEEN])[-1]
    banded = (tallies[kernel.NEW_RETURNED] + tallies[kernel.NEW_LOST])[:last_chance]
    banding_years = [years[position] for position in np.flatnonzero(banded).tolist()]
    if pooling == "yearly":
        return [[year] for year in banding_years]
    named = _PUBLISHED_POOLS if pooling == "published" else ()
    pools = [[year for year in pool if year in banding_years] for pool in named]
    others = [year for year in banding_years if not any(year in pool for pool in pools)]
    return [pool for pool in [others, *pools] if pool]


def simulate_sightings(
    survival: pd.Series, banded_each_year: int, resighting: float, transients: float, seed: int
) -> pd.DataFrame:
    """Simulate sightings of banded birds with the given survival by year, to test the fit on."""
    generator = np.random.default_rng(seed)
    banding_year = np.repeat(survival.index[:-1], banded_each_year)
    present = np.zeros(len(banding_year), dtype=bool)
    sightings = []
    for year, rate in survival.items():
        new = banding_year == year
        seen = new | (present & (generator.random(len(present)) < resighting))
        sightings.append(pd.DataFrame({"bird": np.flatnonzero(seen) + 1, "year": year}))
        present = (present | new) & (generator.random(len(present)) < rate * np.exp(-transients * new))
    return pd.concat(sightings, ignore_index=True)
