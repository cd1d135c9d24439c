"""The colony's next years, with and without the sardine fishery."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from penguin_sd.datasets import read_dataset
from penguin_sd.errors import InputError
from penguin_sd.fishery import futures as fish
from penguin_sd.fishery.sardine import kernel
from penguin_sd.fishery.sardine.fit import SardineFit
from penguin_sd.fishery.sardine.parameters import PAPER_2015, SOURCE, MortalityCurve, SardineSettings
from penguin_sd.fishery.tables import Findings, Floats
from penguin_sd.sardine import PEAK_SARDINE_T
from penguin_sd.words import estimate, whole

# Table 3 of Robinson et al. (2015) starts from these females aged 2 and over.
START_YEAR, START_FEMALES = 2012, 1067
DISTRIBUTIONS = {"Sardine as in 1984–1998": (1984, 1998), "Sardine as in 1999–2010": (1999, 2010)}
# Solved so that 13% and 52% of years fall below index 0.25 under the two distributions, as the paper says.
_MEDIAN_TOTAL_T, _LOG_SD = 1.05e6, 0.67
_MORE_FISH_MAY_HARM = (
    "Where the sardine model does worse without fishing, that comes from its formula for chance "
    "deaths, which as printed makes rare disasters likelier when fish are plentiful."
)
STAND_IN = (
    "Stand-in: the paper's sardine futures are not printed. Ours draw each year's total afresh, and the "
    "share of it on the west coast from the surveys of the period named. After 1998 most sardine lay "
    "farther east, beyond the penguins' reach."
)


@dataclass(frozen=True, eq=False)
class SardineProjection(Findings):
    """The result of `project_sardine_model`, in females aged 2 and over. It also has `summary`, `notes` and `tables`.

    Attributes:
        outcomes: A row for each `sardine` case and `fishing`, with the birds at the `start`; their
            `median`, `p10` and `p90` at the end; the median `yearly_growth`; and the shares of runs
            that end `below_10` to `below_100` percent of the start.
        growth_gained: For each case, yearly growth without fishing less that with it: the median
            `gain`, and the range of 95% of runs from `gain_lower` to `gain_upper`. 0.01 is one
            percentage point.
        years: The `median`, `p10` and `p90` for each `sardine` case, `fishing` and `year`.
    """

    title = "Penguin–sardine model: projection"
    source = SOURCE
    counted = "Adult females"

    outcomes: pd.DataFrame
    growth_gained: pd.DataFrame
    years: pd.DataFrame


@dataclass(frozen=True)
class _Colony:
    year: int
    females: Floats
    curve: MortalityCurve
    successes: Floats
    """Chicks a breeding female raises. Each year draws one of these."""
    settings: SardineSettings
    notes: tuple[str, ...]

    def project(self, index: Floats, seed: np.random.SeedSequence) -> Floats:
        """Simulate adult females by fishing, run and year. A run has the same draws with and without fishing."""
        generator = np.random.default_rng(seed)
        noise = generator.normal(size=index.shape[1:])
        success = generator.choice(self.successes, size=index.shape[1:])
        spread = float(self.settings.mortality_sd), bool(self.settings.equal_spread)
        rates = self.curve.mortality(index)
        return np.stack([kernel.project(self.females, each, noise, success, *spread) for each in rates])


def project_sardine_model(
    futures: pd.DataFrame | None = None,
    *,
    biomass: float | None = None,
    fit: SardineFit | None = None,
    settings: SardineSettings | None = None,
    years: int = 20,
    runs: int = 1000,
    seed: int = 1,
    left_by_fishing: float = fish.LEFT_BY_FISHING,
) -> SardineProjection:
    """Project the colony's adult females, with and without the sardine fishery.

    With neither `futures` nor `biomass`, there are two cases of stand-in futures: sardine spread along the coast as
    in 1984–1998, and as in 1999–2010.

    Args:
        futures: The sardine, with `year` and `with_fishing`, and perhaps `future` (a name for each series) and
            `without_fishing`. Biomass is in tonnes, or an index where 1 is the peak of 2003.
        biomass: A constant index with fishing, in place of `futures`.
        fit: A result of `fit_sardine_model`, to project from its last year. Without it, the projection starts from
            1,067 females in 2012, with the 2015 paper's values.
        settings: The values that are held fixed. By default the papers', or with a fit, the fit's own.
        years: How many years to project, up to 100. With `futures`, their length is used.
        runs: How many runs to make, up to 20,000. Each has the same random draws with and without fishing.
        seed: The seed of the random draws.
        left_by_fishing: The share of the fish that fishing leaves. The biomass without fishing is that with it over
            this share, unless `futures` gives it.

    Returns:
        A `SardineProjection`.

    Raises:
        InputError: If a value is out of range, both `futures` and `biomass` are given, or `settings` differs from
            the fit's.

    Example:
        >>> from penguin_sd.fishery import project_sardine_model
        >>> projection = project_sardine_model(biomass=0.15, years=10, runs=200)
        >>> print(projection.summary)
        By 2022, the 1,067 adult females of 2012 become about ...
        >>> fished, unfished = projection.outcomes["median"]
        >>> fished < unfished
        True
    """
    fish.check_projection(futures, biomass, years, runs, seed, left_by_fishing)
    colony = _fitted_colony(fit, settings) if fit else _published_colony(settings or SardineSettings())
    fish_seed, colony_seed = np.random.SeedSequence(seed).spawn(2)
    if futures is not None:
        cases = [fish.own_futures(futures, runs, left_by_fishing, PEAK_SARDINE_T)]
    elif biomass is not None:
        cases = [fish.constant_futures(biomass, years, runs, left_by_fishing)]
    else:
        cases = [_stand_in_futures(name, years, runs, left_by_fishing, fish_seed) for name in DISTRIBUTIONS]
    outcomes, gained, by_year = fish.tabulate(
        "sardine", ((case.name, colony.year, colony.project(case.index, colony_seed)) for case in cases)
    )
    medians = outcomes["median"].to_numpy().reshape(-1, 2)
    endings = "; ".join(
        f"about {estimate(fished)} with fishing and {estimate(unfished)} without, given {name[0].lower()}{name[1:]}"
        for name, (fished, unfished) in zip(gained["sardine"], medians, strict=True)
    )
    start = f"{whole(outcomes['start'][0])} adult females of {colony.year}"
    summary = f"By {by_year['year'].max()}, the {start} become {endings}."
    notes = [*cases[0].notes(colony.year), *colony.notes]
    if (gained["gain_lower"] < 0).any() and not colony.settings.equal_spread:
        notes.append(_MORE_FISH_MAY_HARM)
    return SardineProjection(summary, tuple(notes), outcomes, gained, by_year)


def _published_colony(settings: SardineSettings) -> _Colony:
    females = np.exp(-PAPER_2015.age_profile * np.arange(1, kernel.AGES + 1))
    females[-1] /= 1 - np.exp(-PAPER_2015.age_profile)
    females *= START_FEMALES / females[1:].sum()
    success = np.array([PAPER_2015.mean_success * settings.most_chicks])
    notes = (*settings.curve_notes(), "As in the paper, no oil is spilt and no immigrants arrive.")
    return _Colony(START_YEAR, females, settings.held_curve(PAPER_2015), success, settings, notes)


def _fitted_colony(fit: SardineFit, settings: SardineSettings | None) -> _Colony:
    if settings not in (None, fit._layout.settings):
        raise InputError("A projection from a fit uses the fit's own settings. Give them to the fit.")
    history = fit._layout.histories(fit._minimum.point[None])[0]
    females = history[kernel.FIRST_AGE :, -1].copy()
    # The last year's chicks have not yet been counted, so its success is no estimate.
    successes = history[kernel.SUCCESS, :-1]
    note = "The colony starts as fitted, with no oil or immigrants, and without the fit's own uncertainty."
    year = int(fit.years["year"].iloc[-1])
    return _Colony(year, females, fit.curve, successes, fit._layout.settings, (note, *fit.notes))


def _stand_in_futures(
    name: str, years: int, runs: int, left_by_fishing: float, seed: np.random.SeedSequence
) -> fish.Futures:
    first, last = DISTRIBUTIONS[name]
    shares = read_dataset("sardine_november_survey").set_index("year").loc[first:last, "west_proportion"]
    generator = np.random.default_rng(seed)
    totals = _MEDIAN_TOTAL_T * np.exp(_LOG_SD * generator.normal(size=(runs, years)))
    fished = totals * generator.choice(shares.to_numpy(), size=(runs, years)) / PEAK_SARDINE_T
    note = f"{STAND_IN} {fish.unfished_note(left_by_fishing)}"
    return fish.Futures(name, np.stack([fished, fished / left_by_fishing]), note)
