"""Estimating a season's total from dated counts of moulting birds (Robinson 2012, section 2.1)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from penguin_sd.datasets import read_dataset
from penguin_sd.errors import InputError
from penguin_sd.fishery.optimise import FitError, Objective, Space, minimise
from penguin_sd.fishery.tables import Field, Findings, Floats, checked, optional
from penguin_sd.progress import Progress, quiet
from penguin_sd.words import whole

# --- Fit two Gaussian peaks to a season's counts.
#
# A curve is an array of each peak's bird-days, day and spread. 1 July is day 1.

MOULT_DAYS = 12.7
# Birds that all began on one day would still be seen over 12.7 days, so no peak can be narrower.
_NARROWEST = MOULT_DAYS / math.sqrt(12)
_WIDEST = 150
# Equation 7 groups counts until each group expects more birds than this.
_SMALLEST_GROUP = 5
_SCORING_STEPS = 40


def expected_counts(curves: Floats, days: Floats) -> Floats:
    """Work out the birds moulting on each day, for one curve or for a curve in each row (equation 1)."""
    size, peak, spread = (curves[..., part::3, None] for part in range(3))
    heights = size / (spread * math.sqrt(2 * math.pi)) * np.exp(-0.5 * ((days - peak) / spread) ** 2)
    counts: Floats = heights.sum(axis=-2)
    return counts


def season_total(curves: Floats, season_days: int = 365) -> Floats:
    """Work out how many birds moult from 1 July to 30 June (equations 3 to 6)."""
    from scipy.special import ndtr

    size, peak, spread = (curves[..., part::3] for part in range(3))
    inside = ndtr((season_days + 1 - peak) / spread) - ndtr((1 - peak) / spread)
    total: Floats = (size * inside).sum(axis=-1) / MOULT_DAYS
    return total


@dataclass(frozen=True)
class CurveFit:
    curve: Floats
    total: float
    poisson_cv: float
    overdispersion: float
    """The counts' scatter over a Poisson's (equation 7). NaN if there are too few counts to measure it."""
    degrees_of_freedom: int


def fit_curve(days: Floats, counts: Floats, season_days: int) -> CurveFit | None:
    """Fit two peaks by Poisson likelihood (equation 2), or one if the counts cannot identify a second."""
    return _fit_peaks(days, counts, season_days, 2) or _fit_peaks(days, counts, season_days, 1)


def _fit_peaks(days: Floats, counts: Floats, season_days: int, peaks: int) -> CurveFit | None:
    # Counts of thousands give a far sharper likelihood than counts of tens. This evens them out.
    weight = 100 / counts.sum()

    def objective(curves: Floats) -> Floats:
        expected = expected_counts(curves, days) + 1e-9
        misfit = expected - counts - counts * np.log(expected / np.maximum(counts, 1e-9))
        return np.asarray(weight * misfit.sum(axis=1))

    bird_days = float(np.trapezoid(counts, days))
    lower, upper, scale = [0, 1, _NARROWEST], [20 * bird_days, season_days, _WIDEST], [bird_days / 5, 10, 10]
    space = Space(*np.tile([lower, upper, scale], peaks))
    starts = _improve_starts(_starts(days[counts.argmax()], bird_days, peaks), days, counts, objective, space)
    minimum = minimise(objective, [starts[np.argmin(objective(starts))]], space)
    curve = minimum.point
    # A peak with no birds, or one squeezed between two counts, is no evidence of a second peak.
    is_degenerate = (minimum.at_bound[0::3] | (curve[2::3] < 1.01 * _NARROWEST)).any()
    if not minimum.converged or is_degenerate:
        return None
    overdispersion, freedom = _overdispersion(counts, expected_counts(curve, days), len(curve))
    if peaks > 1 and freedom < 1:
        return None
    steps = np.diag(space.scale * 1e-5)
    above, below, total = (season_total(at, season_days) for at in (curve + steps, curve - steps, curve))
    slopes = (above - below) / (2 * steps.diagonal())
    cv = math.sqrt(slopes @ (minimum.covariance * weight) @ slopes) / float(total)
    in_order = curve.reshape(peaks, 3)[np.argsort(curve[1::3])].ravel()
    return CurveFit(in_order, float(total), cv, overdispersion, freedom)


def _starts(day: float, size: float, peaks: int) -> Floats:
    """Curves of `size` bird-days in all, whose first peak is on the busiest `day`."""
    if peaks == 1:
        return np.array([[size, day, spread] for spread in (15, 30, 60)])
    grid = product((0.4, 0.75), (12, 25), (-90, -40, 0, 40, 90), (25, 60))
    return np.array(
        [[share * size, day, sd, (1 - share) * size, day + lag, sd2] for share, sd, lag, sd2 in grid]
    )


def _improve_starts(
    curves: Floats, days: Floats, counts: Floats, objective: Objective, space: Space
) -> Floats:
    """Improve every start at once by damped Fisher scoring, a cheap way past the likelihood's local minima."""
    identity = np.eye(curves.shape[1])
    nudges = identity * space.scale * 1e-6
    values, damping = objective(curves), np.full(len(curves), 0.1)
    for _ in range(_SCORING_STEPS):
        expected = expected_counts(curves, days)[:, None]
        slopes = (expected_counts(curves[:, None] + nudges, days) - expected) / 1e-6
        weighted = slopes / (expected + 1e-3) / counts.sum()
        information = weighted @ slopes.mT + damping[:, None, None] * identity
        steps = np.linalg.solve(information, weighted @ (counts - expected).mT)[..., 0]
        trials = np.clip(curves + steps * space.scale, space.lower, space.upper)
        trial_values = objective(trials)
        is_better = trial_values < values
        curves, values = np.where(is_better[:, None], trials, curves), np.minimum(trial_values, values)
        damping = np.maximum(damping * np.where(is_better, 0.3, 5), 1e-8)
    return curves


def _overdispersion(counts: Floats, expected: Floats, parameters: int) -> tuple[float, int]:
    """Measure how much more the counts scatter than Poisson counts, with its degrees of freedom (equation 7)."""
    groups = [np.zeros(2)]
    for pair in np.column_stack([counts, expected]):
        if groups[-1][1] > _SMALLEST_GROUP:
            groups.append(np.zeros(2))
        groups[-1] += pair
    if len(groups) > 1 and groups[-1][1] <= _SMALLEST_GROUP:
        leftover = groups.pop()
        groups[-1] += leftover
    seen, due = np.array(groups).T
    spare = len(groups) - parameters
    return (math.sqrt(((seen - due) ** 2 / due).sum() / spare), spare) if spare > 0 else (math.nan, 0)


# --- Season totals and their CVs from a table of dated counts.

FEWEST_COUNTS = 8
MOST_SEASONS = 60
# Past this CV the counts say little about the total.
_HIGHEST_CV = 0.5
# The share of a curve's birds that may lie before the first count or after the last without a warning.
_MOST_UNCOUNTED = 0.1
# Days without a count beside the highest one: worth a remark, and enough to hide a whole peak.
_LONG_GAP, _LONGEST_GAP = 40, 70
_SIMULATED_OVERDISPERSION = 3

AGE_CLASSES = ("adults", "juveniles")
COUNT_FIELDS = (
    Field("date", "date", aliases=("count date", "day")),
    optional("adults", 0, 1e6, ("adult", "adult moulters", "count", "moulters", "birds")),
    optional("juveniles", 0, 1e6, ("juvenile", "juvenile moulters", "immatures")),
)
_PEAK_COLUMNS = ("n{}_bird_days", "mu{}_day_of_season", "sigma{}_days")
CURVE_COLUMNS = [column.format(peak) for peak in (1, 2) for column in _PEAK_COLUMNS]
EXAMPLE_NOTE = (
    "Stand-in: the real daily counts are not printed. These are simulated, two a month, from the published "
    "curves of Robben Island's seasons 2003/04 to 2005/06."
)
_SEASON_COLUMNS = (
    "season", "age_class", "counts", "total", "cv", "lower", "upper", "interpolated_total", "interpolated_cv",
    "overdispersion", *CURVE_COLUMNS, "remark",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class MoultTotals(Findings):
    """The result of `estimate_moult_totals`. It also has the `summary`, `notes` and `tables` of every result.

    Attributes:
        seasons: A row for each `season` and `age_class`, with the number of `counts`; the curve's `total` of birds,
            its `cv` and its 95% interval from `lower` to `upper`; the `interpolated_total` and `interpolated_cv`;
            the `overdispersion`; each peak's bird-days, day and spread; and a `remark` on any shortcoming.
        days: A row for each `season`, `age_class` and `date`, with the birds `counted`, on the fitted `curve`, and
            `interpolated` between counts.
    """

    title = "Moult counts"
    source = "Robinson (2012)"

    seasons: pd.DataFrame
    days: pd.DataFrame


def published_curves() -> pd.DataFrame:
    """Read the printed curves, by the season's first year and the age class (Tables 4 and 5)."""
    curves = read_dataset("moult_curve_parameters")
    curves["age_class"] += "s"
    return curves.set_index(["model_year", "age_class"])[CURVE_COLUMNS].astype(float)


def simulated_seasons(years: Sequence[int], visits: int, generator: np.random.Generator) -> pd.DataFrame:
    """Simulate negative binomial counts about the published curves, at roughly even intervals."""
    curves, excess, seasons = published_curves(), _SIMULATED_OVERDISPERSION**2 - 1, []
    for year in years:
        days = np.ceil((np.arange(visits) + generator.uniform(0.2, 0.8, visits)) * 365 / visits)
        season = pd.DataFrame({"date": _dates(year, days)})
        for age_class in AGE_CLASSES:
            expected = expected_counts(curves.loc[(year, age_class), :].to_numpy(), days)
            season[age_class] = generator.poisson(generator.gamma(expected / excess, excess))
        seasons.append(season)
    return pd.concat(seasons, ignore_index=True)


def example_counts() -> pd.DataFrame:
    """Simulate the counts that stand in for the real ones, which are not printed."""
    return simulated_seasons((2003, 2004, 2005), 26, np.random.default_rng(1))


def estimate_moult_totals(counts: pd.DataFrame | None = None, *, progress: Progress = quiet) -> MoultTotals:
    """Estimate how many birds moulted in each season, from counts made on some of its days.

    It fits two Gaussian peaks to each season, and also interpolates between the counts (Robinson 2012, section
    2.1). A season runs from 1 July to 30 June.

    Args:
        counts: A row for each count, with `date` and the moulting `adults`, `juveniles` or both. A season needs 8
            counts. By default, simulated counts for three seasons.
        progress: Called with the share done, from 0 to 1, and a few words on the current step.

    Returns:
        A `MoultTotals`. A season that cannot be estimated has a remark and no number.

    Raises:
        InputError: If the table holds a mistake.
        FitError: If no season can be estimated.

    Example:
        >>> import pandas as pd
        >>> from penguin_sd.fishery import estimate_moult_totals
        >>> dates = pd.date_range("2020-09-01", periods=12, freq="14D")
        >>> adults = [4, 21, 95, 260, 570, 720, 640, 330, 140, 31, 9, 1]
        >>> seasons = estimate_moult_totals(pd.DataFrame({"date": dates, "adults": adults})).seasons
        >>> seasons[["season", "age_class", "total"]].round(-2)
            season age_class   total
        0  2020/21    adults  3100.0
    """
    counts, notes = (example_counts(), [EXAMPLE_NOTE]) if counts is None else (counts, [])
    table = checked(counts, COUNT_FIELDS, "moult counts", key=["date"]).sort_values("date")
    table["year"] = table["date"].dt.year - (table["date"].dt.month < 7)
    if (years := table["year"].nunique()) > MOST_SEASONS:
        raise InputError(f"The counts cover {years} seasons. The limit is {MOST_SEASONS}.")
    rows: list[dict[str, Any]] = []
    days = []
    for age_class in AGE_CLASSES:
        series: list[_Season] = []
        for year, part in table.dropna(subset=age_class).groupby("year"):
            progress((len(rows) + len(series)) / (2 * years), f"Fitting {age_class} in {year}")
            series.append(_Season(age_class, part))
        overdispersion, freedom = _pooled_overdispersion([season.fit for season in series if season.fit])
        rows += [season.row(overdispersion, freedom) for season in series]
        days += [season.daily() for season in series]
    if not rows:
        raise InputError("The moult counts need a column named adults or juveniles, with counts in it.")
    seasons = pd.DataFrame(rows, columns=list(_SEASON_COLUMNS))
    remarks = [f"{row['season']} {row['age_class']}: {row['remark']}" for row in rows if row["remark"]]
    usable = seasons.dropna(subset="interpolated_total")
    if usable.empty:
        raise FitError(*remarks[:6])
    latest = usable[usable["season"] == usable["season"].max()].to_dict("records")[0]
    return MoultTotals(
        season_sentence(latest), (*notes, *remarks), seasons, pd.concat(days, ignore_index=True)
    )


def season_sentence(row: Mapping[Any, Any]) -> str:
    birds, season = row["age_class"], row["season"]
    if math.isnan(row["interpolated_total"]):
        return f"There is no total for {birds} in {season}. {row['remark']}"
    interpolated = whole(row["interpolated_total"])
    if math.isnan(row["total"]):
        return f"Linear interpolation gives {interpolated} moulting {birds} in {season}. {row['remark']}"
    return (
        f"About {whole(row['total'])} {birds} moulted in {season} (95% interval {whole(row['lower'])} to "
        f"{whole(row['upper'])}, CV {row['cv']:.1%}). Linear interpolation gives {interpolated}."
    )


def _pooled_overdispersion(fits: list[CurveFit]) -> tuple[float, int]:
    """Return the seasons' median overdispersion, at least 1, and its degrees of freedom (equation 8)."""
    measured = [fit for fit in fits if fit.degrees_of_freedom]
    if not measured:
        return math.nan, 0
    median = float(np.median([fit.overdispersion for fit in measured]))
    return max(median, 1), sum(fit.degrees_of_freedom for fit in measured)


def _dates(year: int, days: Floats) -> pd.DatetimeIndex:
    return pd.Timestamp(year, 6, 30) + pd.to_timedelta(days.astype(int), unit="D")


class _Season:
    """One age class in one season."""

    def __init__(self, age_class: str, rows: pd.DataFrame) -> None:
        self.age_class, self.year = age_class, int(rows["year"].iloc[0])
        self.name = f"{self.year}/{(self.year + 1) % 100:02}"
        eve = pd.Timestamp(self.year, 6, 30)
        self.length = (pd.Timestamp(self.year + 1, 6, 30) - eve).days
        self.days: Floats = np.array((rows["date"] - eve).dt.days, dtype=float)
        self.counts = rows[age_class].to_numpy(float)
        self.shortcoming = self._shortcoming()
        self.fit = None if self.shortcoming else fit_curve(self.days, self.counts, self.length)

    def _shortcoming(self) -> str:
        """Why the counts give no total by either method; empty if they do."""
        if (found := len(self.counts)) < FEWEST_COUNTS:
            return f"Too few counts: a season needs at least {FEWEST_COUNTS}, and this has {found}."
        if np.count_nonzero(self.counts) < 4:
            return "Too few counts found any birds: a season needs at least 4."
        if max(self.counts[0], self.counts[-1]) == self.counts.max():
            return "The first or last count is the highest, so the counts miss the peak of the moult."
        if (gap := self._gap_at_peak()) > _LONGEST_GAP:
            return f"There is no count for {gap} days beside the highest, so the peak may be missed."
        return ""

    def _gap_at_peak(self) -> int:
        peak = int(self.counts.argmax())
        return int(np.diff(self.days[peak - 1 : peak + 2]).max())

    def row(self, overdispersion: float, freedom: int) -> dict[str, Any]:
        """Work out the season's totals, and drop a curve that leaves its total too unsure."""
        from scipy.special import stdtrit

        row: dict[str, Any] = {"season": self.name, "age_class": self.age_class, "counts": len(self.counts)}
        if self.shortcoming:
            return row | {"remark": self.shortcoming}
        # The days that each count stands for, when the daily values from the first to the last are summed.
        gaps = np.diff(self.days, prepend=self.days[0] - 1, append=self.days[-1] + 1)
        weights = (gaps[:-1] + gaps[1:]) / 2
        bird_days = weights @ self.counts
        row["interpolated_total"] = bird_days / MOULT_DAYS
        row["interpolated_cv"] = overdispersion * math.sqrt(weights**2 @ self.counts) / bird_days
        if not self.fit:
            return row | {"remark": "The curve did not converge on these counts."}
        total, cv = self.fit.total, self.fit.poisson_cv * overdispersion
        if not cv <= _HIGHEST_CV:
            self.fit = None
            return row | {
                "remark": "The counts are too sparse or too scattered to identify the curve's total."
            }
        factor = math.exp(stdtrit(freedom, 0.975) * cv)
        row |= {"total": total, "cv": cv, "lower": total / factor, "upper": total * factor}
        row |= dict(zip(CURVE_COLUMNS, self.fit.curve, strict=False))
        return row | {"overdispersion": self.fit.overdispersion, "remark": " ".join(self._caveats(self.fit))}

    def _caveats(self, fit: CurveFit) -> Iterator[str]:
        if len(fit.curve) == 3:
            yield "The counts cannot identify a second peak, so one is fitted."
        counted = expected_counts(fit.curve, np.arange(self.days[0], self.days[-1] + 1)).sum() / MOULT_DAYS
        if (uncounted := 1 - counted / fit.total) > _MOST_UNCOUNTED:
            yield (
                f"{uncounted:.0%} of the curve lies before the first count or after the last, where "
                "interpolation adds nothing."
            )
        if (gap := self._gap_at_peak()) > _LONG_GAP:
            yield f"The curve bridges {gap} days without a count beside the highest."

    def daily(self) -> pd.DataFrame:
        days = np.arange(1.0, self.length + 1)
        table = pd.DataFrame(
            {"season": self.name, "age_class": self.age_class, "date": _dates(self.year, days)}
        )
        return table.assign(
            counted=pd.Series(self.counts, self.days).reindex(days).to_numpy(),
            curve=expected_counts(self.fit.curve, days) if self.fit else np.nan,
            interpolated=np.nan
            if self.shortcoming
            else np.interp(days, self.days, self.counts, np.nan, np.nan),
        )
