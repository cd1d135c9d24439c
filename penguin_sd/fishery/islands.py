"""The two-island model of Robinson, Plagányi and Butterworth (2008). All birds are females."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from penguin_sd.datasets import read_dataset
from penguin_sd.errors import InputError
from penguin_sd.fishery import futures as fish
from penguin_sd.fishery import tables
from penguin_sd.fishery.optimise import FitError, Minimum, Space, minimise
from penguin_sd.fishery.tables import NOT_IDENTIFIED, Estimate, Field, Findings, Floats, optional
from penguin_sd.progress import Progress, quiet
from penguin_sd.words import chance, counted, estimate, first_few, listed, whole

# --- An island's dynamics, their closed forms, and the values that the paper prints.

SOURCE = "Robinson, Plagányi and Butterworth (2008)"
MOST_SURVIVAL = 0.96
MOST_CHICKS = 1.3717
SEEN_BREEDING = 0.95
CAPACITY = {"Robben": 19_360, "Dassen": 186_400}

Numbers = Floats | float


class Island(NamedTuple):
    """Intercepts, slopes on the biomass index and yearly spreads, all in logits; and the capacity K.

    To try many values at once, each may be an array.
    """

    reproduction_intercept: Numbers
    reproduction_slope: Numbers
    survival_intercept: Numbers
    survival_slope: Numbers
    reproduction_sd: float
    survival_sd: float
    capacity: float

    def survival(self, biomass: Numbers, deviate: Numbers = 0.0) -> Floats:
        """Adult survival, which is at most 0.96 (equation 9)."""
        logit = self.survival_intercept + self.survival_slope * biomass + self.survival_sd * deviate
        return MOST_SURVIVAL * _logistic(logit)

    def reproduction(self, biomass: Numbers, deviate: Numbers = 0.0) -> Floats:
        logit = self.reproduction_intercept + self.reproduction_slope * biomass
        return _logistic(logit + self.reproduction_sd * deviate)


_ROBBEN, _DASSEN = CAPACITY.values()
ESTIMATES = {
    "base": {  # Table 3
        "Robben": Island(-0.6437, 1.0214, 0.8706, 29.1677, 0.3047, 0.5043, _ROBBEN),
        "Dassen": Island(-0.7755, 1.4562, 1.3970, 0.5837, 0.5754, 0.7804, _DASSEN),
    },
    "2002-2006": {  # Table A.1
        "Robben": Island(-0.822, 1.298, 0.830, 33.997, 0.318, 0.523, _ROBBEN),
        "Dassen": Island(-0.764, 1.554, 1.217, 1.391, 0.609, 0.747, _DASSEN),
    },
    "1988-2001": {  # Table A.2
        "Robben": Island(-0.769, 1.493, 1.977, 3.618, 0.390, 0.920, _ROBBEN),
        "Dassen": Island(-0.747, 1.493, 1.353, 0.464, 0.619, 0.802, _DASSEN),
    },
}


def _logistic(logit: Numbers) -> Floats:
    return np.asarray(1 / (1 + np.exp(-np.maximum(logit, -500))))


def steady_ages(breeders: Numbers, survival: Numbers) -> Floats:
    """Work out the females aged 1, 2, 3 and 4+ (the first axis) that keep the breeders steady."""
    recruits = breeders * (1 - survival) / survival
    return np.array([recruits / survival**2, recruits / survival, recruits, breeders])


def next_year(females: Floats, survival: Numbers, reproduction: Numbers, capacity: float) -> Floats:
    """Breed and age the females by one year (equations 1 to 5). Above capacity no chicks are raised."""
    first, second, third, breeders = females
    chicks = breeders * MOST_CHICKS * reproduction * np.maximum(1 - breeders / capacity, 0)
    return np.array([chicks, first * survival, second * survival, (third + breeders) * survival])


class SteadyState(NamedTuple):
    growth: float
    """The yearly growth factor g without crowding: g⁴ = S·g³ + Hmax·Sʲ·S³."""
    breeders: float
    """Those at which crowding stops growth; none if the colony cannot grow at all."""
    disturbance_growth: float
    """The factor by which a small departure from those breeders grows a year. Above 1, the colony cycles."""


def steady_state(island: Island, biomass: float) -> SteadyState:
    survival = float(island.survival(biomass))
    # New breeders for each breeder of four years before, when there is no crowding.
    recruits = MOST_CHICKS * float(island.reproduction(biomass)) * survival**3
    crowding = max(1 - (1 - survival) / recruits, 0)

    def largest_root(recruits: float) -> float:
        return float(np.abs(np.roots([1, -survival, 0, 0, -recruits])).max())

    disturbance_growth = largest_root(recruits * (1 - 2 * crowding))
    return SteadyState(largest_root(recruits), island.capacity * crowding, disturbance_growth)


def break_even(island: Island) -> float:
    """The lowest biomass index, up to 1, above which a small colony grows; NaN if there is none."""
    from scipy.optimize import brentq

    def excess(biomass: float) -> float:
        return steady_state(island, biomass).growth - 1

    return float(brentq(excess, 0, 1)) if excess(0) < 0 < excess(1) else np.nan


# --- Fitting the model to counts. The islands share no parameter, so each is fitted alone.

FEWEST_YEARS = 8
MOST_ISLANDS = 10
# Table 3.
_COUNT_SD, _EFFECT_SD = 0.2, 1.5
_ROBBEN_SEEN_MOULTING = 0.9
# The two spills killed 2,500 and 1,000 birds, half of them females, and a fifth of first-year birds.
_FEMALES_OILED = {1994: 1250, 2000: 500}
_SHARE_OF_OILED = {"Robben": 0.4, "Dassen": 0.6}
_FIRST_YEARS_OILED = 0.2

_COUNTED = ["breeding_pairs", "adult_moulters", "juvenile_share"]
COUNT_FIELDS = (
    tables.YEAR,
    tables.ISLAND,
    Field("biomass_index", highest=fish.HIGHEST_INDEX, aliases=("biomass", "index")),
    optional("breeding_pairs", 1, 1e7, ("pairs", "nests")),
    optional("adult_moulters", 1, 1e7, ("adults", "moulters")),
    optional("juvenile_share", 0.001, 0.999, ("juvenile proportion",)),
    optional("capacity", 10, 1e8, ("k", "carrying capacity")),
)
EXAMPLE_NOTE = (
    "Stand-in: the paper's biomass index and Dassen's counts are not printed. This example has Robben "
    "Island's real counts, against November sardine and anchovy west of Cape Agulhas, so it is not the "
    "published fit."
)

# Name, label and bounds. A point holds these, then the yearly effects on reproduction and on survival.
_PARAMETERS = (
    ("log_start", "Log of the breeders at the start", 0, 17),
    ("reproduction_intercept", "Breeding success with no fish, in logits", -8, 8),
    ("reproduction_slope", "Rise in breeding success with biomass", -60, 60),
    ("survival_intercept", "Adult survival with no fish, in logits", -8, 8),
    ("survival_slope", "Rise in adult survival with biomass", -60, 60),
)
_EFFECTS = len(_PARAMETERS)
# A standard error above this share of a parameter's range says little more than the range itself.
_WIDEST_SHARE_OF_RANGE = 0.25


@dataclass(frozen=True)
class Colony:
    """An island's parameters, and its females by age in a year."""

    island: Island
    year: int
    females: Floats

    def project(self, index: Floats, generator: np.random.Generator) -> Floats:
        """Simulate pairs by fishing, run and year. A run has the same random draws with and without catch."""
        survival = self.island.survival(index, generator.normal(size=index.shape[1:]))
        reproduction = self.island.reproduction(index, generator.normal(size=index.shape[1:]))
        females = self.females[:, None, None] * np.ones(index.shape[:2])
        breeders = [females[3]]
        for year in range(index.shape[2]):
            females = next_year(females, survival[..., year], reproduction[..., year], self.island.capacity)
            breeders.append(females[3])
        return SEEN_BREEDING * np.stack(breeders, axis=2, dtype=np.float64)


@dataclass(frozen=True, eq=False)
class TwoIslandFit(Findings):
    """The result of `fit_two_islands`. It also has the `summary`, `notes` and `tables` of every result.

    Attributes:
        parameters: A row for each `island` and `parameter`, with its `meaning`, its `estimate`, a 95% interval
            from `lower` to `upper`, and a `status`: "estimated", "held" or "cannot be identified".
        years: A row for each `island` and `year`, with the `biomass_index`; the observed and fitted breeding pairs,
            adult moulters and juvenile share; and the fitted `survival` and `reproductive_index`.
    """

    title = "Two-island model: fit"
    source = SOURCE
    counted = "Breeding pairs"

    parameters: pd.DataFrame
    years: pd.DataFrame
    _colonies: dict[str, Colony] = field(repr=False)


def example_counts() -> pd.DataFrame:
    """Build the example: Robben Island's real counts beside a stand-in biomass index."""
    surveys = read_dataset("pelagic_surveys").set_index("year")
    biomass = (surveys["november_sardine_t"] + surveys["november_anchovy_t"]).dropna()
    moult = read_dataset("robben_moult_counts").set_index("model_year")
    columns = {
        "island": "Robben",
        "biomass_index": (biomass / biomass.max()).round(4),
        "breeding_pairs": read_dataset("robben_nest_counts").set_index("year")["breeding_pairs"],
        "adult_moulters": moult["adult_moulters_birds"],
        "juvenile_share": moult["juvenile_proportion"],
    }
    return pd.DataFrame(columns).sort_index().loc[1987:2008].rename_axis("year").reset_index()


def fit_two_islands(counts: pd.DataFrame | None = None, *, progress: Progress = quiet) -> TwoIslandFit:
    """Estimate how survival and breeding at each island depend on the fish, from its counts.

    This is the model of Robinson, Plagányi and Butterworth (2008). Each island is fitted alone.

    Args:
        counts: A row for each `island` and `year`, with a `biomass_index` (1 is the highest seen). It needs
            `breeding_pairs` or `adult_moulters` for 8 years, and `juvenile_share` for 3. An island other than
            Robben or Dassen also needs a `capacity`, in breeding females. By default, Robben Island's counts
            against a stand-in index.
        progress: Called with the share done, from 0 to 1, and a few words on the current step.

    Returns:
        A `TwoIslandFit`, which `project_two_islands` can project.

    Raises:
        InputError: If the table holds a mistake.
        FitError: If there are too few counts, or the fit does not converge.

    Example:
        >>> from penguin_sd.fishery import fit_two_islands
        >>> print(fit_two_islands().summary)
        At Robben, adult survival shows no clear link to the fish, ...
    """
    counts, notes = (example_counts(), [EXAMPLE_NOTE]) if counts is None else (counts, [])
    table = tables.checked(counts, COUNT_FIELDS, "island counts", ["island", "year"], CAPACITY)
    if table["island"].nunique() > MOST_ISLANDS:
        raise InputError(f"A fit takes at most {MOST_ISLANDS} islands, not {table['island'].nunique()}.")
    islands = [_IslandFit(str(name), rows) for name, rows in table.groupby("island", sort=False)]
    rows, sentences = [], []
    for position, island in enumerate(islands):
        progress(position / len(islands), f"Fitting {island.name}")
        estimates = {row.parameter: row for row in island.estimates()}
        rows += [{"island": island.name, **row._asdict()} for row in estimates.values()]
        sentences.append(
            f"At {island.name}, adult survival {_direction(estimates['survival_slope'])} the fish, and "
            f"breeding success {_direction(estimates['reproduction_slope'])} the fish."
        )
        if unknown := [f"“{row.meaning}”" for row in estimates.values() if row.status == NOT_IDENTIFIED]:
            notes.append(
                f"At {island.name} these data cannot identify {listed(unknown)}, so no number is given."
            )
    if any(island.females_oiled.any() for island in islands):
        notes.append("The oil spills of 1994 and 2000 are applied to Robben and Dassen, as in the paper.")
    summary = " ".join(sentences)
    if poor := [island.name for island in islands if island.log_rms() > 2 * _COUNT_SD]:
        summary = f"{listed(poor)}: {tables.POOR_FIT}"
        notes.insert(0, summary)
    years = pd.concat([island.years() for island in islands], ignore_index=True)
    colonies = {island.name: island.colony() for island in islands}
    return TwoIslandFit(summary, tuple(notes), pd.DataFrame(rows), years, colonies)


def _direction(slope: Estimate) -> str:
    return "rises with" if slope.lower > 0 else "falls with" if slope.upper < 0 else "shows no clear link to"


class _IslandFit:
    """One island's counts, which are checked at once, and fitted when a result is first asked for."""

    def __init__(self, name: str, rows: pd.DataFrame) -> None:
        table = tables.every_year(rows, f"counts at {name}")
        has_count = table[["breeding_pairs", "adult_moulters"]].notna()
        if (years_counted := has_count.any(axis=1).sum()) < FEWEST_YEARS:
            raise FitError(
                f"Too few counts at {name}: the fit needs pairs or adult moulters for at least "
                f"{FEWEST_YEARS} years, and there are {years_counted}."
            )
        if gaps := table.loc[table["biomass_index"].isna(), "year"].tolist():
            raise InputError(
                f"The fit needs a biomass_index for every year. {name} has none for {first_few(gaps)}."
            )
        if table["biomass_index"].nunique() == 1:
            raise FitError(f"The biomass index at {name} never changes, so its effect cannot be identified.")
        if table["juvenile_share"].count() < 3:
            raise FitError(
                f"At {name}, births cannot be told from survival without a juvenile_share for at least 3 years."
            )
        capacities = table["capacity"].dropna().unique().tolist() or [CAPACITY.get(name)]
        if len(capacities) > 1 or capacities[0] is None:
            raise InputError(
                f"Give {name} one capacity, in breeding females. The model does not estimate it."
            )
        self.name, self.table, self.capacity = name, table, float(capacities[0])
        self.biomass = table["biomass_index"].to_numpy(float)[:, None]
        oiled = table["year"].map(_FEMALES_OILED).fillna(0).to_numpy()
        self.females_oiled = oiled * _SHARE_OF_OILED.get(name, 0)
        self.log_observed = np.log(table[_COUNTED].to_numpy(float).T)[:, :, None]
        # Without nest counts to set its scale, the moult count has to be taken as nearly complete.
        self.estimates_moult_share = name != "Robben" and has_count.any().all()

    def simulate(self, points: Floats) -> "_History":
        """Run the model at each point, and predict the counts (equations 6 to 8 and 11)."""
        island = Island._make([*points.T[1:_EFFECTS], 1, 1, self.capacity])
        breeding_effects, survival_effects = np.split(points.T[_EFFECTS:], 2)
        reproduction = island.reproduction(self.biomass, breeding_effects)
        survival = island.survival(self.biomass, survival_effects)
        path = [steady_ages(np.exp(points[:, 0]), np.maximum(survival[0], 1e-3))]
        for year, oiled in enumerate(self.females_oiled):
            if oiled:
                survival[year] *= np.maximum(1 - oiled / path[-1].sum(axis=0), 0.01)
                reproduction[year] *= 1 - _FIRST_YEARS_OILED
            path.append(next_year(path[-1], survival[year], reproduction[year], self.capacity))
        females = np.stack(path[:-1], axis=1)
        adults = 2 * _ROBBEN_SEEN_MOULTING * females[1:].sum(axis=0) * survival ** (8 / 12)
        logs = np.log(
            np.maximum([SEEN_BREEDING * females[3], adults, females[0] / females.sum(axis=0)], 1e-12)
        )
        log_scale = np.nanmean(self.log_observed[1] - logs[1], axis=0) if self.estimates_moult_share else 0
        logs[1] += log_scale
        return _History(females, survival, reproduction, logs, _ROBBEN_SEEN_MOULTING * np.exp(log_scale))

    def objective(self, points: Floats) -> Floats:
        """Work out the negative log-likelihood at each point, without its constants (equations 12 to 16)."""
        residuals = (self.log_observed - self.simulate(points).log_counts) / _COUNT_SD
        misfit = np.where(np.isnan(self.log_observed), 0, residuals**2).sum(axis=(0, 1))
        values: Floats = (misfit + ((points[:, _EFFECTS:] / _EFFECT_SD) ** 2).sum(axis=1)) / 2
        return values

    @cached_property
    def minimum(self) -> Minimum:
        effects = np.zeros(2 * len(self.table))
        _, _, lower, upper = zip(*_PARAMETERS, strict=True)
        slope_scale = 0.2 / self.biomass.std()
        scale = np.r_[0.2, 0.3, slope_scale, 0.3, slope_scale, effects + 1]
        space = Space(np.r_[lower, effects - 10], np.r_[upper, effects + 10], scale)
        first = self.table["breeding_pairs"].fillna(self.table["adult_moulters"] / 3).dropna().iloc[0]
        starts = [np.r_[np.log(first), -0.5, 0, survival, 0, effects] for survival in (1, 2.5)]
        minimum = minimise(self.objective, starts, space)
        if not minimum.converged:
            raise FitError(
                f"The fit at {self.name} did not converge, so it has no estimates to give. Check the counts "
                f"for slips, and that they stay well under the capacity of {self.capacity:,.0f} breeders."
            )
        return minimum

    @cached_property
    def best(self) -> "_History":
        return self.simulate(self.minimum.point[None])

    def log_rms(self) -> float:
        return float(np.sqrt(np.nanmean((self.log_observed - self.best.log_counts) ** 2)))

    def estimates(self) -> Iterator[Estimate]:
        for position, (name, label, lower, upper) in enumerate(_PARAMETERS):
            value, error = self.minimum.point[position], self.minimum.standard_errors[position]
            if self.minimum.at_bound[position] or error > _WIDEST_SHARE_OF_RANGE * (upper - lower):
                yield Estimate(name, label, status=NOT_IDENTIFIED)
            else:
                yield Estimate(name, label, value, value - 1.96 * error, value + 1.96 * error)
        seen, status = self.best.seen_moulting.item(), "estimated" if self.estimates_moult_share else "held"
        yield Estimate("seen_moulting", "Share of adults seen moulting", seen, status=status)
        yield Estimate("capacity", "Capacity, in breeding females", self.capacity, status="held")

    def years(self) -> pd.DataFrame:
        table = self.table.assign(island=self.name)[["island", "year", "biomass_index"]]
        for name, logs in zip(_COUNTED, self.best.log_counts, strict=True):
            table[f"observed_{name}"], table[f"fitted_{name}"] = self.table[name], np.exp(logs[:, 0])
        return table.assign(survival=self.best.survival, reproductive_index=self.best.reproduction)

    def colony(self) -> Colony:
        """Return the island as fitted in its last year. As in the paper, future years vary as the fitted ones do."""
        point = self.minimum.point
        spreads = [effects.std(ddof=1) for effects in np.split(point[_EFFECTS:], 2)]
        island = Island._make([*point[1:_EFFECTS], *spreads, self.capacity])
        return Colony(island, int(self.table["year"].iloc[-1]), self.best.females[:, -1, 0])


class _History(NamedTuple):
    """By year and point. Females are by age first, and the counts in the order of `_COUNTED`."""

    females: Floats
    survival: Floats
    reproduction: Floats
    log_counts: Floats
    seen_moulting: Floats


# --- Both islands' next years, with and without catch, and their risk.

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
    source = SOURCE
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
    fish.check_projection(futures, biomass, years, runs, seed, left_by_fishing)
    if futures is None:
        biomass = DEFAULT_BIOMASS if biomass is None else biomass
        case = fish.constant_futures(biomass, years, runs, left_by_fishing)
        notes = [
            "Stand-in: the paper's fish futures are not printed. A constant biomass only illustrates the model."
        ]
    else:
        case, notes = fish.own_futures(futures, runs, left_by_fishing, tonnes=None), []
    typical = dict(zip(fish.FISHING, np.median(case.index, axis=(1, 2)), strict=True))
    if fit is None:
        colonies = _printed_colonies(estimates, pairs or {}, typical["With fishing"])
        notes += [
            "Our assumption: the ages start in balance, and unless you set the pairs, from the counts of 2008 "
            "(Robben: Robinson 2012; Dassen: Sherley et al. 2024).",
            "This is no forecast: by 2023 Robben Island in fact had 931 pairs (Sherley et al. 2024).",
        ]
    else:
        colonies = _fitted_colonies(fit, pairs)
        notes += ["The islands start as fitted, without the fit's own uncertainty.", *fit.notes]
    generator = np.random.default_rng(seed)
    outcomes, gained, by_year = fish.tabulate(
        "island", ((name, each.year, each.project(case.index, generator)) for name, each in colonies.items())
    )
    steady = pd.DataFrame(
        {"island": name, "fishing": fishing, **_steady_row(colony.island, index)}
        for name, colony in colonies.items()
        for fishing, index in typical.items()
    )
    if cycling := steady.loc[steady["settles"] != "yes", "island"].unique().tolist():
        notes.append(
            f"At this much fish the model's crowding makes {listed(cycling)} rise and fall in long cycles."
        )
    notes += case.notes(min(colony.year for colony in colonies.values()))
    endings = (_ending(rows, case.index.shape[2]) for _, rows in outcomes.groupby("island", sort=False))
    summary = f"Given {case.name.lower()}, {' '.join(endings)}"
    return TwoIslandProjection(summary, tuple(notes), outcomes, gained, steady, by_year)


def _ending(outcomes: pd.DataFrame, years: int) -> str:
    fished, unfished = outcomes.to_dict("records")
    risks = dict.fromkeys(chance(row["below_50"]) for row in (fished, unfished))
    return (
        f"{fished['island']} goes from {whole(fished['start'])} pairs to about {estimate(fished['median'])} in "
        f"{counted(years, 'years')} with fishing, and {estimate(unfished['median'])} without; its risk of halving is "
        f"{' against '.join(risks)}{' either way' * (len(risks) == 1)}."
    )


def _printed_colonies(estimates: str, pairs: Mapping[str, float], biomass: float) -> dict[str, Colony]:
    tables.one_of("The estimates", estimates, ESTIMATES)
    colonies = {}
    for name, count in {**starting_pairs(), **pairs}.items():
        tables.one_of("An island", name, CAPACITY)
        tables.within(f"The pairs at {name}", count, 1, 1e6)
        island = ESTIMATES[estimates][name]
        females = steady_ages(count / SEEN_BREEDING, island.survival(biomass))
        colonies[name] = Colony(island, START_YEAR, females)
    return colonies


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


def _steady_row(island: Island, biomass: float) -> dict[str, object]:
    state = steady_state(island, biomass)
    return {
        "biomass_index": biomass,
        "growth_when_small": state.growth - 1,
        "equilibrium_pairs": SEEN_BREEDING * state.breeders,
        "settles": "yes" if state.disturbance_growth <= 1 else "no, it cycles",
        "break_even_biomass": break_even(island),
    }
