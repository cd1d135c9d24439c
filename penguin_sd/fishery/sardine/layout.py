"""The counts and tag histories that a fit is given, arranged in the arrays that the kernel reads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from penguin_sd.datasets import read_dataset
from penguin_sd.errors import InputError
from penguin_sd.fishery.optimise import FitError, Space
from penguin_sd.fishery.sardine import kernel
from penguin_sd.fishery.sardine.parameters import CURVES, Edition, Parameter, SardineSettings
from penguin_sd.fishery.tables import YEAR, Field, Floats, checked, every_year, one_of, optional, within
from penguin_sd.sardine import PEAK_SARDINE_T, published_surveys
from penguin_sd.words import first_few

# --- The yearly table that the model is fitted to.

FEWEST_COUNTS = 8
# For a count that comes without one: about the median of the published seasons.
ASSUMED_CV = 0.06

_ADULT_ALIASES = ("adults", "moulters", "adult moulters birds", "adult count")
COUNT_FIELDS = (
    YEAR,
    Field("adult_moulters", "amount", lowest=1, highest=1e7, gaps=True, aliases=_ADULT_ALIASES),
    optional("adult_cv", 0, 1, ("cv",)),
    optional("juvenile_share", 0.001, 0.999, ("juvenile proportion",)),
    optional("juvenile_moulters", 1, 1e7, ("juveniles", "juvenile moulters birds")),
    optional("sardine_t", aliases=("sardine", "november sardine t", "sardine tonnes")),
    optional("females_oiled", 0, 1e6),
    optional("chicks_oiled", 0, 0.99),
    optional("spill_month", 0, 12),
)


def robben_counts() -> pd.DataFrame:
    """Read Robben Island's counts, 1988 to 2010 (Robinson 2012, Tables 2, 6 and 7). 1988/89 is year 1988."""
    moult = read_dataset("robben_moult_counts").set_index("model_year")
    spills = read_dataset("oil_spills").set_index("year")
    columns = {
        "adult_moulters": moult["adult_moulters_birds"],
        "adult_cv": moult["adult_cv_percent"] / 100,
        "juvenile_share": moult["juvenile_proportion"],
        "sardine_t": pd.Series(dict(published_surveys())),
        "females_oiled": spills["adult_females_killed_birds"],
        "chicks_oiled": spills["chicks_killed_proportion"],
        "spill_month": spills["time_of_year_months"],
    }
    return pd.DataFrame(columns).loc[moult.index].rename_axis("year").reset_index()


def complete_counts(counts: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Check the counts and fill in what the model needs for every year. Also return a note on each assumption."""
    table = every_year(checked(counts, COUNT_FIELDS, "yearly counts", key=["year"]), "yearly counts")
    juveniles, adults = table["juvenile_moulters"], table["adult_moulters"]
    table["juvenile_share"] = table["juvenile_share"].fillna(juveniles / (juveniles + adults))
    for column, what in [("adult_moulters", "adult moult counts"), ("juvenile_share", "juvenile shares")]:
        if (found := table[column].count()) < FEWEST_COUNTS:
            raise FitError(
                f"Too few counts: the fit needs {what} for at least {FEWEST_COUNTS} years, and there are {found}."
            )
    notes = []
    if table["sardine_t"].isna().all():
        table["sardine_t"] = table["year"].map(dict(published_surveys()))
        notes.append("The counts have no sardine_t, so the November surveys west of Cape Agulhas are used.")
    if gaps := table.loc[table["sardine_t"].isna(), "year"].tolist():
        raise InputError(
            f"The fit needs November sardine for every year. Give sardine_t for {first_few(gaps)}."
        )
    if table["sardine_t"].max() < 5000:
        raise InputError(f"sardine_t is at most {table['sardine_t'].max():g}. Give the biomass in tonnes.")
    if (table["adult_cv"].isna() & adults.notna()).any():
        notes.append(f"Our assumption: counts that have no adult_cv have a CV of {ASSUMED_CV:.0%}.")
    if ((table["females_oiled"] > 0) & table["spill_month"].isna()).any():
        notes.append("Our assumption: spills that have no spill_month came in the middle of the year.")
    defaults = {"adult_cv": ASSUMED_CV, "females_oiled": 0, "chicks_oiled": 0, "spill_month": 6}
    return table.fillna(defaults), notes


# --- Histories of banded adults, reduced to the tallies that the Cormack–Jolly–Seber likelihood needs.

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
            f"The tag sightings include {first_few(outside)}, outside the counts' years, {years[0]} to {years[-1]}."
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


# --- Arrange a fit's data and parameters in the arrays that the kernel reads.

Periods = Sequence[tuple[int, int]]
_PUBLISHED_PERIODS = ((1989, 1990), (1991, 1993), (1994, 1996), (1997, 1999))
_UNUSED = Parameter("", "", 0, 0, 0, 1)


@dataclass(frozen=True, eq=False)
class Layout:
    """A fit's data and parameters. A point has a value for each parameter, and `_at` names positions in it."""

    counts: pd.DataFrame
    settings: SardineSettings
    form: str
    problem: kernel.Problem
    parameters: tuple[Parameter, ...]

    @property
    def has_tags(self) -> bool:
        return self.problem.tags.size > 0

    @property
    def curve_is_confounded(self) -> bool:
        """Whether the curve is to be estimated with no tags, which alone tell deaths from immigration."""
        return bool(self.space.free[kernel.CURVE]) and not self.has_tags

    @property
    def curve_at(self) -> range:
        return range(kernel.CURVE, kernel.CURVE + len(CURVES[self.form]))

    @property
    def immigration_at(self) -> range:
        return range(kernel.IMMIGRATION, self.problem.effects_at)

    @property
    def reported_at(self) -> list[int]:
        """Those without a label are yearly effects or padding."""
        return [position for position, parameter in enumerate(self.parameters) if parameter.label]

    @property
    def start(self) -> Floats:
        return np.array([parameter.start for parameter in self.parameters], dtype=float)

    @property
    def space(self) -> Space:
        _, _, lower, upper, _, scale = zip(*self.parameters, strict=True)
        return Space(np.array(lower, float), np.array(upper, float), np.array(scale, float))

    def holding(self, values: Mapping[int, float]) -> "Layout":
        """Copy the layout, with the parameters at these positions held at these values."""
        parameters = list(self.parameters)
        for position, value in values.items():
            parameters[position] = parameters[position]._replace(lower=value, upper=value, start=value)
        return replace(self, parameters=tuple(parameters))

    def holding_edition(self, edition: Edition) -> "Layout":
        """Copy the layout, with all but the yearly effects held at a paper's values."""
        values = (edition.log_start, edition.age_profile, 0, edition.mean_success, *edition.curve.values)
        return self.holding(dict(enumerate((*values, *edition.log_immigration))))

    def objective(self, points: Floats, sampling: bool = False) -> Floats:
        scratch = np.empty((1, kernel.HISTORY_ROWS, len(self.counts)))
        return kernel.evaluate(np.ascontiguousarray(points), self.problem, sampling, scratch)

    def histories(self, points: Floats) -> Floats:
        """Run the model at each point. Return an array by point, the kernel's history row and year."""
        histories = np.empty((len(points), kernel.HISTORY_ROWS, len(self.counts)))
        kernel.evaluate(np.ascontiguousarray(points), self.problem, False, histories)
        return histories


def lay_out(
    counts: pd.DataFrame,
    settings: SardineSettings,
    immigration: Periods | None = None,
    tags: pd.DataFrame | None = None,
    transients: str = "published",
) -> Layout:
    """Build a layout with every parameter free, at a neutral start. `counts` comes from `complete_counts`."""
    within("The spread of yearly mortality in a fit", settings.mortality_sd, 0.001, 0.5)
    years = counts["year"].tolist()
    form = settings.curve if isinstance(settings.curve, str) else settings.curve.form
    log_moulters = np.log(counts["adult_moulters"].to_numpy(float) / 2)
    log_first = float(log_moulters[~np.isnan(log_moulters)][0])
    parameters = [
        # The papers' bound of 10 suits Robben Island. A far larger colony needs room.
        Parameter("ln_n0", "Log of the starting size (ln N₀)", 1, max(10, log_first + 2), log_first, 0.1),
        Parameter("lambda", "Decline in numbers with age at the start (λ)", 0.001, 3, 0.3, 0.03),
        Parameter("sigma_add", "Extra error of the counts (σ add)", 0, 1, 0.05, 0.03),
        # Within these bounds both shapes of the beta distribution exceed 1, as the papers require.
        Parameter("eta", "Mean breeding success, as a share of the most (η)", 0.112, 0.888, 0.4, 0.03),
        *(*CURVES[form], _UNUSED)[:4],
    ]
    immigration_at, resighting_at, transients_at = np.full((3, len(years)), -1, dtype=np.int64)

    def add(parameter: Parameter, positions: np.ndarray, in_years: Sequence[int]) -> None:
        positions[np.array(in_years) - years[0]] = len(parameters)
        parameters.append(parameter)

    for first, last in _periods(immigration, years):
        label = f"Young females arriving each year, {first}–{last}"
        level = Parameter(f"immigrants_{first}_{last}", label, -4, 10, log_first - 2, 0.3)
        add(level, immigration_at, range(first, last + 1))
    effects_at = len(parameters)
    parameters += [Parameter(f"mortality_{year}", "", -9, 9, 0, 0.5) for year in years]
    parameters += [Parameter(f"success_{year}", "", -1, 1, 0, 0.07) for year in years]
    tallies = np.zeros((0, 0)) if tags is None else tally(tags, years)
    if tags is not None:
        for year in np.array(years)[tallies[kernel.SEEN] > 0].tolist():
            label = f"Chance of resighting in {year}"
            add(Parameter(f"resighting_{year}", label, 1e-4, 1 - 1e-4, 0.3, 0.03), resighting_at, [year])
        for pool in transient_pools(tallies, years, transients):
            span = str(pool[0]) if len(pool) == 1 else f"{len(pool)} years of {pool[0]}–{pool[-1]}"
            label = f"Extra loss of birds newly banded in {span}"
            add(Parameter(f"transients_{pool[0]}", label, 0, 5, 0.3, 0.1), transients_at, pool)

    def column(name: str) -> Floats:
        return np.array(counts[name], dtype=float)

    problem = kernel.Problem(
        biomass=column("sardine_t") / PEAK_SARDINE_T,
        log_moulters=log_moulters,
        count_cv=column("adult_cv"),
        log_juvenile_share=np.log(column("juvenile_share")),
        females_oiled=column("females_oiled"),
        chicks_oiled=column("chicks_oiled"),
        spill_month=column("spill_month"),
        immigration_at=immigration_at,
        resighting_at=resighting_at,
        transients_at=transients_at,
        tags=tallies,
        effects_at=effects_at,
        curve_form=list(CURVES).index(form),
        mortality_sd=float(settings.mortality_sd),
        equal_spread=bool(settings.equal_spread),
        most_chicks=float(settings.most_chicks),
        tag_overdispersion=float(settings.tag_overdispersion),
    )
    return Layout(counts, settings, form, problem, tuple(parameters))


def parse_periods(text: str | None) -> Periods | None:
    """Read periods of immigration as a user types them: "1989-1990, 1995", or "none"."""
    if text is None:
        return None
    if text.strip().lower() in ("", "none"):
        return ()
    periods = []
    for part in text.replace("–", "-").replace(";", ",").strip(", ").split(","):
        ends = [end.strip() for end in part.split("-")]
        if len(ends) > 2 or not all(end.isdecimal() and len(end) == 4 for end in ends):
            raise InputError(
                f"Write periods of immigration like 1989-1990, 1995. Not understood: {part.strip()}"
            )
        periods.append((int(ends[0]), int(ends[-1])))
    return periods


def _periods(immigration: Periods | None, years: Sequence[int]) -> Periods:
    if immigration is None:
        return [(first, last) for first, last in _PUBLISHED_PERIODS if years[0] < first and last <= years[-1]]
    periods = sorted(immigration)
    for first, last in periods:
        if not years[0] < first <= last <= years[-1]:
            raise InputError(
                f"Immigration in {first}–{last} must run forwards and lie within {years[0] + 1}–{years[-1]}."
            )
    for (_, last), (first, _) in pairwise(periods):
        if first <= last:
            raise InputError(f"Two periods of immigration both include {first}.")
    return periods
