"""Futures of the fish, with and without fishing, and summaries of the colonies projected through them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from penguin_sd.errors import InputError
from penguin_sd.fishery.tables import YEAR, Field, Floats, checked, whole_within, within
from penguin_sd.words import first_few

FISHING = ("With fishing", "Without fishing")
# Robinson et al. (2015): under the management procedure, sardine averages 75% of its unfished biomass.
LEFT_BY_FISHING = 0.75
_LEAST_LEFT = 0.05
MOST_YEARS = 100
MOST_RUNS = 20_000
HIGHEST_INDEX = 20
RISK_LEVELS = (0.1, 0.25, 0.5, 0.75, 1.0)

_FUTURE_ALIASES = ("run", "simulation", "trajectory", "scenario")
FUTURE_FIELDS = (
    Field("future", "text", required=False, gaps=True, aliases=_FUTURE_ALIASES),
    YEAR,
    Field("with_fishing", aliases=("with catch", "biomass", "biomass index", "index")),
    Field("without_fishing", required=False, gaps=True, aliases=("without catch", "no fishing", "no catch")),
)


@dataclass(frozen=True)
class Futures:
    """The biomass index, by fishing (with, without), run and year."""

    name: str
    index: Floats
    note: str
    first_year: int | None = None

    def notes(self, start_year: int) -> list[str]:
        """What a reader must know of them, for a colony that starts in this year."""
        notes = [self.note] if self.note else []
        if self.first_year not in (None, start_year):
            notes.append(
                f"The colony starts in {start_year}, so your futures' {self.first_year} is taken as that year."
            )
        return notes


def check_projection(
    futures: pd.DataFrame | None, biomass: float | None, years: int, runs: int, seed: int, left: float
) -> None:
    """Refuse arguments that neither model can project."""
    if futures is not None and biomass is not None:
        raise InputError("Give either futures or a constant biomass, not both.")
    whole_within("The number of years", years, 1, MOST_YEARS)
    whole_within("The number of runs", runs, 1, MOST_RUNS)
    whole_within("The seed", seed, 0, 2**32 - 1)
    within("The share of fish left by fishing", left, _LEAST_LEFT, 1)


def unfished_note(left_by_fishing: float) -> str:
    source = "the 2015 paper's figure for sardine" if left_by_fishing == LEFT_BY_FISHING else "your figure"
    return f"Our assumption: fishing leaves {left_by_fishing:.0%} of the fish in every year ({source})."


def constant_futures(index: float, years: int, runs: int, left_by_fishing: float) -> Futures:
    within("The biomass index", index, 0, HIGHEST_INDEX)
    fished = np.full((runs, years), float(index))
    both = np.stack([fished, fished / left_by_fishing])
    return Futures(f"Fish steady at {index * 100:g}% of their peak", both, unfished_note(left_by_fishing))


def own_futures(table: pd.DataFrame, runs: int, left_by_fishing: float, tonnes: float | None) -> Futures:
    """Check a user's futures, and repeat them equally to give at least `runs`. `tonnes` is the biomass of index 1."""
    table = checked(table, FUTURE_FIELDS, "futures", key=("future", "year"))
    years = range(int(table["year"].min()), int(table["year"].max()) + 1)
    within("The number of years in the futures", len(years), 1, MOST_YEARS)
    within("The number of futures", table["future"].nunique(), 1, MOST_RUNS)
    notes = []
    if table["without_fishing"].isna().all():
        table["without_fishing"] = table["with_fishing"] / left_by_fishing
        notes.append(unfished_note(left_by_fishing))
    layers = []
    for column in ("with_fishing", "without_fishing"):
        grid = table.pivot(index="future", columns="year", values=column)
        grid = grid.reindex(index=table["future"].unique(), columns=years)
        if grid.isna().any(axis=None):
            future = grid.index[grid.isna().any(axis=1)][0]
            gaps = first_few([year for year in years if pd.isna(grid.loc[future, year])])
            raise InputError(f"{f'Future {future}' if future else 'The future'} has no {column} for {gaps}.")
        layers.append(grid.to_numpy(float))
    index = np.stack(layers)
    fished_peak, unfished_peak = index.max(axis=(1, 2))
    if fished_peak > HIGHEST_INDEX or unfished_peak > HIGHEST_INDEX / _LEAST_LEFT:
        if tonnes is None or min(np.median(index), fished_peak, unfished_peak) <= HIGHEST_INDEX:
            raise InputError(
                f"The futures reach {index.max():,.0f}. Give biomass as an index, where 1 is the highest "
                f"observed and {HIGHEST_INDEX} the limit{'' if tonnes is None else ', or all in tonnes'}."
            )
        index = index / tonnes
        notes.append(f"Your futures were read as tonnes, and divided by {tonnes:,.0f} t.")
    repeats = -(-runs // index.shape[1])
    return Futures("Your futures", np.tile(index, (1, repeats, 1)), " ".join(notes), years[0])


def growth_gained(growth: Floats) -> dict[str, float]:
    """From yearly growth by fishing and run, find the median and 95% range of what a run gains without fishing."""
    lower, median, upper = np.quantile(growth[1] - growth[0], [0.025, 0.5, 0.975])
    return {"gain": median, "gain_lower": lower, "gain_upper": upper}


def tabulate(column: str, cases: Iterable[tuple[str, int, Floats]]) -> tuple[pd.DataFrame, ...]:
    """Build a projection's tables of outcomes, growth gained and years.

    A case has a name, which goes in `column`, a first year, and birds by fishing, run and year.
    """
    outcomes, gains, years = [], [], []
    for name, first_year, birds in cases:
        growth = (birds[..., -1] / birds[..., 0]) ** (1 / (birds.shape[-1] - 1)) - 1
        gains.append({column: name, **growth_gained(growth)})
        for fishing, runs, typical in zip(FISHING, birds, np.median(growth, axis=1), strict=True):
            case = {column: name, "fishing": fishing}
            start, ends = runs[0, 0], runs[:, -1]
            years.append(pd.DataFrame({**case, "year": first_year + np.arange(runs.shape[1]), **_band(runs)}))
            risks = {f"below_{level * 100:.0f}": (ends < level * start).mean() for level in RISK_LEVELS}
            outcomes.append({**case, "start": start, **_band(ends), "yearly_growth": typical, **risks})
    return pd.DataFrame(outcomes), pd.DataFrame(gains), pd.concat(years, ignore_index=True)


def _band(runs: Floats) -> dict[str, Floats]:
    median, low, high = np.quantile(runs, [0.5, 0.1, 0.9], axis=0)
    return {"median": median, "p10": low, "p90": high}
