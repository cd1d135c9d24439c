"""Both islands' next years, with and without catch, and their risk."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from penguin_sd.datasets import read_dataset
from penguin_sd.errors import InputError
from penguin_sd.fishery import futures as fish
from penguin_sd.fishery.findings import NOT_IDENTIFIED, Findings
from penguin_sd.fishery.inputs import Floats, one_of, within
from penguin_sd.fishery.islands import model
from penguin_sd.fishery.islands.fit import Colony, TwoIslandFit
from penguin_sd.fishery.optimise import FitError
from penguin_sd.words import chance, estimate, listed, whole

START_YEAR = 2008
DEFAULT_BIOMASS = 0.2
# Sherley et al. (2024), Ostrich 95: 181–187. The 2008 paper does not print Dassen's counts.
_DASSEN_PAIRS = 5719


@dataclass(frozen=True, eq=False)
class TwoIslandProjection(Findings):
    """The result of `project_two_islands`, in breeding pairs. It also has `summary`, `notes` and `tables`.

    Attributes:
        outcomes: A row for each `island` and `fishing`, with the birds at the `start`; their `median`,
            `p10` and `p90` at the end; the median `yearly_growth`; and the shares of runs that end
            `below_10` to `below_100` percent of the start.
        growth_gained: For each `island`, yearly growth without fishing less that with it: the median
            `gain`, and the range of 95% of runs from `gain_lower` to `gain_upper`. 0.01 is one
            percentage point.
        steady_states: For each `island` and `fishing`, at the median `biomass_index` and without chance: the
            `growth_when_small`, the `equilibrium_pairs`, whether the colony `settles` there, and the
            `break_even_biomass` above which a small colony grows.
        years: The `median`, `p10` and `p90` for each `island`, `fishing` and `year`.
    """

    title = "Two-island model: projection"
    source = model.SOURCE
    counted = "Breeding pairs"

    outcomes: pd.DataFrame
    growth_gained: pd.DataFrame
    steady_states: pd.DataFrame
    years: pd.DataFrame


def starting_pairs() -> dict[str, float]:
    nests = read_dataset("robben_nest_counts").set_index("year")["breeding_pairs"]
    return {"Robben": float(nests[START_YEAR]), "Dassen": _DASSEN_PAIRS}


def project_two_islands(
    futures: pd.DataFrame | None = None,
    *,
    biomass: float | None = None,
    fit: TwoIslandFit | None = None,
    estimates: str = "base",
    pairs: Mapping[str, float] | None = None,
    years: int = 20,
    runs: int = 1000,
    seed: int = 1,
    left_by_fishing: float = fish.LEFT_BY_FISHING,
) -> TwoIslandProjection:
    """Project Robben and Dassen Islands' breeding pairs, with and without fishing.

    Args:
        futures: The fish, with `year` and `with_fishing`, and perhaps `future` (a name for each series) and
            `without_fishing`. Biomass is an index, where 1 is the highest seen.
        biomass: A constant index with fishing, in place of `futures`. With neither, it is 0.2.
        fit: A result of `fit_two_islands`, whose islands are projected from their last year. Without it, the
            projection starts in 2008 with the paper's values.
        estimates: Which of the paper's values to use without a fit: "base", "2002-2006" or "1988-2001".
        pairs: The pairs at the start, by "Robben" or "Dassen". By default, those of 2008. Not allowed with a fit.
        years: How many years to project, up to 100. With `futures`, their length is used.
        runs: How many runs to make, up to 20,000. Each has the same random draws with and without fishing.
        seed: The seed of the random draws.
        left_by_fishing: The share of the fish that fishing leaves. The biomass without fishing is that with it over
            this share, unless `futures` gives it.

    Returns:
        A `TwoIslandProjection`.

    Raises:
        InputError: If a value is out of range, or both `futures` and `biomass` are given.
        FitError: If the fit has a parameter that could not be identified.

    Example:
        >>> from penguin_sd.fishery import project_two_islands
        >>> projection = project_two_islands(biomass=0.1, pairs={"Robben": 900}, runs=100)
        >>> projection.outcomes[["island", "fishing", "start"]].round()
           island          fishing   start
        0  Robben     With fishing   900.0
        1  Robben  Without fishing   900.0
        2  Dassen     With fishing  5719.0
        3  Dassen  Without fishing  5719.0
    """
    fish.check_size(years, runs, seed, left_by_fishing)
    if futures is None:
        case = fish.constant_futures(
            DEFAULT_BIOMASS if biomass is None else biomass, years, runs, left_by_fishing
        )
        notes = [
            "Stand-in: the paper's fish futures are not printed. A constant biomass only illustrates the model."
        ]
    elif biomass is None:
        case, notes = fish.own_futures(futures, runs, left_by_fishing, tonnes=None), []
    else:
        raise InputError("Give either futures or a constant biomass, not both.")
    typical = [float(np.median(index)) for index in case.index]
    if fit is None:
        colonies = _printed_colonies(estimates, pairs or {}, typical[0])
        notes.append(
            "Our assumption: the ages start in balance, and unless you set the pairs, from the counts of 2008 "
            "(Robben: Robinson 2012; Dassen: Sherley et al. 2024)."
        )
        notes.append(
            "This is no forecast: by 2023 Robben Island in fact had 931 pairs (Sherley et al. 2024)."
        )
    else:
        colonies = _fitted_colonies(fit, pairs)
        notes += ["The islands start as fitted, without the fit's own uncertainty.", *fit.notes]
    generator = np.random.default_rng(seed)
    birds = {name: _simulate_pairs(colony, case.index, generator) for name, colony in colonies.items()}
    outcomes = fish.stacked("island", {name: fish.outcomes(paths) for name, paths in birds.items()})
    gained = fish.stacked("island", {name: fish.growth_gained(paths) for name, paths in birds.items()})
    steady = fish.stacked(
        "island", {name: _steady_states(colony.island, typical) for name, colony in colonies.items()}
    )
    by_year = fish.stacked("island", {name: fish.bands(birds[name], colonies[name].year) for name in birds})
    if cycling := steady.loc[steady["settles"] == "no, it cycles", "island"].unique().tolist():
        notes.append(f"At this much fish the model's crowding makes {listed(cycling)} swing in long cycles.")
    notes += [case.note, *case.calendar_notes(min(colony.year for colony in colonies.values()))]
    summary = " ".join(
        _outcome_sentence(str(name), rows, case.index.shape[2])
        for name, rows in outcomes.groupby("island", sort=False)
    )
    summary = f"Given {case.name.lower()}, {summary}"
    return TwoIslandProjection(summary, tuple(filter(None, notes)), outcomes, gained, steady, by_year)


def _outcome_sentence(name: str, outcomes: pd.DataFrame, years: int) -> str:
    fished, unfished = outcomes.to_dict("records")
    risks = dict.fromkeys(chance(row["below_50"]) for row in (fished, unfished))
    return (
        f"{name} goes from {whole(fished['start'])} pairs to about {estimate(fished['median'])} in {years} "
        f"year{'s' * (years > 1)} with fishing, and {estimate(unfished['median'])} without; its risk of halving is "
        f"{' against '.join(risks)}{' either way' * (len(risks) == 1)}."
    )


def _printed_colonies(estimates: str, pairs: Mapping[str, float], biomass: float) -> dict[str, Colony]:
    one_of("The estimates", estimates, model.ESTIMATES)
    for name, count in pairs.items():
        one_of("An island", name, model.CAPACITY)
        within(f"The pairs at {name}", count, 1, 1e6)
    starts = {**starting_pairs(), **pairs}
    return {
        name: Colony(
            island,
            START_YEAR,
            model.steady_ages(starts[name] / model.SEEN_BREEDING, island.survival(biomass)),
        )
        for name, island in model.ESTIMATES[estimates].items()
    }


def _fitted_colonies(fit: TwoIslandFit, pairs: Mapping[str, float] | None) -> dict[str, Colony]:
    if pairs:
        raise InputError(
            "A projection from a fit starts from the fitted pairs. Leave the starting pairs out."
        )
    if unknown := fit.parameters.loc[fit.parameters["status"] == NOT_IDENTIFIED, "island"].unique().tolist():
        raise FitError(
            f"Some parameters at {listed(unknown)} cannot be identified, so the fit cannot be projected."
        )
    return fit._colonies


def _simulate_pairs(colony: Colony, index: Floats, generator: np.random.Generator) -> Floats:
    """Simulate pairs by fishing, run and year. A run has the same random draws with and without catch."""
    survival = colony.island.survival(index, generator.normal(size=index.shape[1:]))
    reproduction = colony.island.reproduction(index, generator.normal(size=index.shape[1:]))
    females = colony.females[:, None, None] * np.ones(index.shape[:2])
    breeders = [females[3]]
    for year in range(index.shape[2]):
        females = model.next_year(
            females, survival[..., year], reproduction[..., year], colony.island.capacity
        )
        breeders.append(females[3])
    pairs: Floats = model.SEEN_BREEDING * np.stack(breeders, axis=2)
    return pairs


def _steady_states(island: model.Island, typical: list[float]) -> pd.DataFrame:
    """Tabulate the island's growth and equilibrium at the median biomass, with and without catch."""
    return pd.DataFrame(
        {
            "fishing": fishing,
            "biomass_index": biomass,
            "growth_when_small": model.growth_when_small(island, biomass) - 1,
            "equilibrium_pairs": model.SEEN_BREEDING * model.equilibrium(island, biomass),
            "settles": "yes" if model.disturbance_growth(island, biomass) <= 1 else "no, it cycles",
            "break_even_biomass": model.break_even(island),
        }
        for fishing, biomass in zip(fish.FISHING, typical, strict=True)
    )
