"""Fitting the model to counts. The islands share no parameter, so each is fitted alone."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from penguin_sd.datasets import read_dataset
from penguin_sd.errors import InputError
from penguin_sd.fishery.findings import NOT_IDENTIFIED, POOR_FIT, Findings, estimate_row
from penguin_sd.fishery.futures import HIGHEST_INDEX, stacked
from penguin_sd.fishery.inputs import ISLAND, YEAR, Field, Floats, checked, every_year, optional, some
from penguin_sd.fishery.islands import model
from penguin_sd.fishery.optimise import FitError, Minimum, Space, minimise
from penguin_sd.progress import Progress, quiet
from penguin_sd.words import listed

FEWEST_YEARS = 8
MOST_ISLANDS = 10
# Table 3.
_COUNT_SD, _EFFECT_SD = 0.2, 1.5
_ROBBEN_SEEN_MOULTING = 0.9
# The two spills killed 2,500 and 1,000 birds, half of them females, and a fifth of first-year birds.
_FEMALES_OILED = {1994: 1250, 2000: 500}
_SHARE_OF_OILED = {"Robben": 0.4, "Dassen": 0.6}
_FIRST_YEARS_OILED = 0.2

COUNT_FIELDS = (
    YEAR,
    ISLAND,
    Field("biomass_index", highest=HIGHEST_INDEX, aliases=("biomass", "index")),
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

    island: model.Island
    year: int
    females: Floats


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
    source = model.SOURCE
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
    notes = [EXAMPLE_NOTE] if counts is None else []
    table = checked(example_counts() if counts is None else counts, COUNT_FIELDS, "island counts")
    known = {spelling.lower(): name for name in model.CAPACITY for spelling in (name, f"{name} Island")}
    table["island"] = table["island"].map(lambda name: known.get(name.lower(), name))
    table = checked(table, COUNT_FIELDS, "island counts", key=["island", "year"])
    if table["island"].nunique() > MOST_ISLANDS:
        raise InputError(f"A fit takes at most {MOST_ISLANDS} islands, not {table['island'].nunique()}.")
    islands = [_IslandCounts(str(name), rows) for name, rows in table.groupby("island", sort=False)]
    minima = {}
    for position, island in enumerate(islands):
        progress(position / len(islands), f"Fitting {island.name}")
        minima[island.name] = island.fit()
    parameters = stacked("island", {one.name: one.parameters(minima[one.name]) for one in islands})
    years = stacked("island", {one.name: one.years(minima[one.name].point) for one in islands})
    colonies = {one.name: one.colony(minima[one.name].point) for one in islands}
    for name, rows in parameters[parameters["status"] == NOT_IDENTIFIED].groupby("island"):
        names = listed([f"“{meaning}”" for meaning in rows["meaning"]])
        notes.append(f"At {name} these data cannot identify {names}, so no number is given.")
    if any(island.females_oiled.any() for island in islands):
        notes.append("The oil spills of 1994 and 2000 are applied to Robben and Dassen, as in the paper.")
    summary = " ".join(
        _slopes_sentence(str(name), rows) for name, rows in parameters.groupby("island", sort=False)
    )
    if poor := [one.name for one in islands if one.log_rms(minima[one.name].point) > 2 * _COUNT_SD]:
        summary = f"{listed(poor)}: {POOR_FIT}"
        notes.insert(0, summary)
    return TwoIslandFit(summary, tuple(notes), parameters, years, colonies)


def _slopes_sentence(name: str, parameters: pd.DataFrame) -> str:
    def direction(slope: str) -> str:
        row = parameters[parameters["parameter"] == slope].iloc[0]
        if row["lower"] > 0:
            return "rises with"
        return "falls with" if row["upper"] < 0 else "shows no clear link to"

    return (
        f"At {name}, adult survival {direction('survival_slope')} the fish, and breeding success "
        f"{direction('reproduction_slope')} the fish."
    )


class _IslandCounts:
    """One island's counts, with the methods that fit the model to them."""

    def __init__(self, name: str, rows: pd.DataFrame) -> None:
        self.name = name
        self.table = table = every_year(rows, f"counts at {name}")
        counted = table[["breeding_pairs", "adult_moulters"]].notna().any(axis=1).sum()
        if counted < FEWEST_YEARS:
            raise FitError(
                f"Too few counts at {name}: the fit needs pairs or adult moulters for at least "
                f"{FEWEST_YEARS} years, and there are {counted}."
            )
        if gaps := table.loc[table["biomass_index"].isna(), "year"].tolist():
            raise InputError(
                f"The fit needs a biomass_index for every year. {name} has none for {some(gaps)}."
            )
        if table["biomass_index"].nunique() == 1:
            raise FitError(f"The biomass index at {name} never changes, so its effect cannot be identified.")
        if table["juvenile_share"].count() < 3:
            raise FitError(
                f"At {name}, births cannot be told from survival without a juvenile_share for at least 3 years."
            )
        capacities = table["capacity"].dropna().unique().tolist() or [model.CAPACITY.get(name)]
        if len(capacities) > 1 or capacities[0] is None:
            raise InputError(
                f"Give {name} one capacity, in breeding females. The model does not estimate it."
            )
        self.capacity = float(capacities[0])
        self.biomass = table["biomass_index"].to_numpy(float)[:, None]
        self.females_oiled = table["year"].map(_FEMALES_OILED).fillna(0).to_numpy() * _SHARE_OF_OILED.get(
            name, 0
        )
        self.log_observed = np.log(
            table[["breeding_pairs", "adult_moulters", "juvenile_share"]].to_numpy(float).T
        )
        # Without nest counts to set its scale, the moult count has to be taken as nearly complete.
        self.estimates_moult_share = name != "Robben" and bool(
            table[["breeding_pairs", "adult_moulters"]].count().all()
        )

    def simulate(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """Run the model at each point. Return females by age, year and point, then survival and breeding success."""
        log_start, breeding_intercept, breeding_slope, survival_intercept, survival_slope = points.T[
            :_EFFECTS
        ]
        breeding_effects, survival_effects = np.split(points.T[_EFFECTS:], 2)
        reproduction = model.logistic(breeding_intercept + breeding_slope * self.biomass + breeding_effects)
        survival = model.survival_rate(survival_intercept + survival_slope * self.biomass + survival_effects)
        females = model.steady_ages(np.exp(log_start), np.maximum(survival[0], 1e-3))
        path = []
        for year, oiled in enumerate(self.females_oiled):
            path.append(females)
            if oiled:
                survival[year] *= np.maximum(1 - oiled / females.sum(axis=0), 0.01)
                reproduction[year] *= 1 - _FIRST_YEARS_OILED
            females = model.next_year(females, survival[year], reproduction[year], self.capacity)
        return np.stack(path, axis=1), survival, reproduction

    def log_expected(self, points: Floats) -> Floats:
        """Predict log pairs, adult moulters and juvenile share, by year and point (equations 6 to 8 and 11)."""
        females, survival, _ = self.simulate(points)
        adults = 2 * _ROBBEN_SEEN_MOULTING * females[1:].sum(axis=0) * survival ** (8 / 12)
        expected = [model.SEEN_BREEDING * females[3], adults, females[0] / females.sum(axis=0)]
        logs: Floats = np.log(np.maximum(expected, 1e-12))
        if self.estimates_moult_share:
            logs[1] += np.nanmean(self.log_observed[1, :, None] - logs[1], axis=0)
        return logs

    def objective(self, points: Floats) -> Floats:
        """Work out the negative log-likelihood at each point, without its constants (equations 12 to 16)."""
        residuals = (self.log_observed[:, :, None] - self.log_expected(points)) / _COUNT_SD
        misfit = np.where(np.isnan(self.log_observed)[:, :, None], 0, residuals**2).sum(axis=(0, 1))
        values: Floats = (misfit + ((points[:, _EFFECTS:] / _EFFECT_SD) ** 2).sum(axis=1)) / 2
        return values

    def log_rms(self, point: Floats) -> float:
        return float(np.sqrt(np.nanmean((self.log_observed - self.log_expected(point[None])[:, :, 0]) ** 2)))

    def fit(self) -> Minimum:
        effects = np.zeros(2 * len(self.table))
        _, _, lower, upper = zip(*_PARAMETERS, strict=True)
        slope_scale = 0.2 / self.biomass.std()
        space = Space(
            np.r_[lower, effects - 10],
            np.r_[upper, effects + 10],
            np.r_[0.2, 0.3, slope_scale, 0.3, slope_scale, effects + 1],
        )
        first = self.table["breeding_pairs"].fillna(self.table["adult_moulters"] / 3).dropna().iloc[0]
        starts = [np.r_[np.log(first), -0.5, 0, survival, 0, effects] for survival in (1, 2.5)]
        minimum = minimise(self.objective, starts, space)
        if not minimum.converged:
            raise FitError(
                f"The fit at {self.name} did not converge, so it has no estimates to give. Check the counts "
                f"for slips, and that they stay well under the capacity of {self.capacity:,.0f} breeders."
            )
        return minimum

    def parameters(self, minimum: Minimum) -> pd.DataFrame:
        rows = []
        for position, (name, label, lower, upper) in enumerate(_PARAMETERS):
            value, error = minimum.point[position], minimum.standard_errors[position]
            vague = minimum.at_bound[position] or error > _WIDEST_SHARE_OF_RANGE * (upper - lower)
            status = NOT_IDENTIFIED if vague else "estimated"
            rows.append(estimate_row(name, label, status, value, value - 1.96 * error, value + 1.96 * error))
        females, survival, _ = self.simulate(minimum.point[None])
        moulting = 2 * females[1:, 0, 0].sum() * survival[0, 0] ** (8 / 12)
        seen = np.exp(self.log_expected(minimum.point[None])[1, 0, 0]) / moulting
        status = "estimated" if self.estimates_moult_share else "held"
        rows.append(estimate_row("seen_moulting", "Share of adults seen moulting", status, seen))
        rows.append(estimate_row("capacity", "Capacity, in breeding females", "held", self.capacity))
        return pd.DataFrame(rows)

    def years(self, point: Floats) -> pd.DataFrame:
        _, survival, reproduction = self.simulate(point[None])
        table = self.table[["year", "biomass_index"]].copy()
        for name, logs in zip(
            ("breeding_pairs", "adult_moulters", "juvenile_share"),
            self.log_expected(point[None]),
            strict=True,
        ):
            table[f"observed_{name}"], table[f"fitted_{name}"] = self.table[name], np.exp(logs[:, 0])
        return table.assign(survival=survival[:, 0], reproductive_index=reproduction[:, 0])

    def colony(self, point: Floats) -> Colony:
        """Return the island as fitted in its last year. As in the paper, future years vary as the fitted ones do."""
        spreads = [float(effects.std(ddof=1)) for effects in np.split(point[_EFFECTS:], 2)]
        island = model.Island(*[*point[1:_EFFECTS].tolist(), *spreads, self.capacity])
        return Colony(island, int(self.table["year"].iloc[-1]), self.simulate(point[None])[0][:, -1, 0])
