"""Season totals and their CVs from a table of dated counts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from penguin_sd.datasets import read_dataset
from penguin_sd.errors import InputError
from penguin_sd.fishery.findings import Findings
from penguin_sd.fishery.inputs import Field, Floats, checked, optional
from penguin_sd.fishery.moult.curve import MOULT_DAYS, CurveFit, expected_counts, fit_curve, season_total
from penguin_sd.fishery.optimise import FitError
from penguin_sd.progress import Progress, quiet
from penguin_sd.words import whole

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
CURVE_COLUMNS = (
    "n1_bird_days",
    "mu1_day_of_season",
    "sigma1_days",
    "n2_bird_days",
    "mu2_day_of_season",
    "sigma2_days",
)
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
    return curves.set_index(["model_year", "age_class"])[list(CURVE_COLUMNS)].astype(float)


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
    table = checked(
        example_counts() if counts is None else counts, COUNT_FIELDS, "moult counts", key=["date"]
    )
    table = table.sort_values("date")
    table["year"] = table["date"].dt.year - (table["date"].dt.month < 7)
    if table["year"].nunique() > MOST_SEASONS:
        raise InputError(f"The counts cover {table['year'].nunique()} seasons. The limit is {MOST_SEASONS}.")
    rows: list[dict[str, Any]] = []
    days = []
    for age_class in AGE_CLASSES:
        series: list[_Season] = []
        for year, part in table.dropna(subset=age_class).groupby("year"):
            progress(
                (len(rows) + len(series)) / (2 * table["year"].nunique()), f"Fitting {age_class} in {year}"
            )
            series.append(_Season(age_class, part))
        overdispersion, freedom = _pooled_overdispersion([season.fit for season in series if season.fit])
        rows += [season.row(overdispersion, freedom) for season in series]
        days += [season.daily() for season in series]
    if not rows:
        raise InputError("The moult counts need a column named adults or juveniles, with counts in it.")
    seasons = pd.DataFrame(rows, columns=list(_SEASON_COLUMNS))
    remarks = [f"{row['season']} {row['age_class']}: {row['remark']}" for row in rows if row["remark"]]
    if seasons[["total", "interpolated_total"]].isna().all(axis=None):
        raise FitError(*remarks[:6])
    notes = (*([EXAMPLE_NOTE] if counts is None else []), *remarks)
    return MoultTotals(_summary(seasons), notes, seasons, pd.concat(days, ignore_index=True))


def _summary(seasons: pd.DataFrame) -> str:
    """Describe the latest season that has a total."""
    usable = seasons.dropna(subset="interpolated_total")
    return season_sentence(usable[usable["season"] == usable["season"].max()].to_dict("records")[0])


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
        self.remark = self._shortcoming()
        self.is_usable = not self.remark
        self.fit: CurveFit | None = None
        if self.is_usable:
            try:
                self.fit = fit_curve(self.days, self.counts, self.length)
            except FitError as error:
                self.remark = str(error)

    def _shortcoming(self) -> str:
        if len(self.counts) < FEWEST_COUNTS:
            return (
                f"Too few counts: a season needs at least {FEWEST_COUNTS}, and this has {len(self.counts)}."
            )
        if np.count_nonzero(self.counts) < 4:
            return "Too few counts found any birds: a season needs at least 4."
        if max(self.counts[0], self.counts[-1]) == self.counts.max():
            return "The first or last count is the highest, so the counts miss the peak of the moult."
        if self._gap_at_peak() > _LONGEST_GAP:
            return f"There is no count for {self._gap_at_peak()} days beside the highest, so the peak may be missed."
        return ""

    def _gap_at_peak(self) -> int:
        peak = int(self.counts.argmax())
        return int(np.diff(self.days[peak - 1 : peak + 2]).max())

    def row(self, overdispersion: float, freedom: int) -> dict[str, Any]:
        from scipy.special import stdtrit

        row: dict[str, Any] = {"season": self.name, "age_class": self.age_class, "counts": len(self.counts)}
        if self.is_usable:
            # The days that each count stands for, when the daily values from the first to the last are summed.
            gaps = np.diff(self.days, prepend=self.days[0] - 1, append=self.days[-1] + 1)
            weights = (gaps[:-1] + gaps[1:]) / 2
            row["interpolated_total"] = weights @ self.counts / MOULT_DAYS
            row["interpolated_cv"] = (
                overdispersion * math.sqrt(weights**2 @ self.counts) / (weights @ self.counts)
            )
        if self.fit and not self.fit.poisson_cv * overdispersion <= _HIGHEST_CV:
            self.fit, self.remark = (
                None,
                "The counts are too sparse or too scattered to identify the curve's total.",
            )
        if not self.fit:
            return row | {"remark": self.remark}
        total, cv = self.fit.total, self.fit.poisson_cv * overdispersion
        factor = math.exp(stdtrit(freedom, 0.975) * cv)
        row |= {"total": total, "cv": cv, "lower": total / factor, "upper": total * factor}
        row |= dict(zip(CURVE_COLUMNS, self.fit.curve, strict=False))
        return row | {"overdispersion": self.fit.overdispersion, "remark": self._caveats(self.fit)}

    def _caveats(self, fit: CurveFit) -> str:
        caveats = (
            ["The counts cannot identify a second peak, so one is fitted."] if len(fit.curve) == 3 else []
        )
        counted = expected_counts(fit.curve, np.arange(self.days[0], self.days[-1] + 1)).sum() / MOULT_DAYS
        uncounted = 1 - counted / season_total(fit.curve, self.length)
        if uncounted > _MOST_UNCOUNTED:
            caveats.append(
                f"{uncounted:.0%} of the curve lies before the first count or after the last, where "
                "interpolation adds nothing."
            )
        if self._gap_at_peak() > _LONG_GAP:
            caveats.append(
                f"The curve bridges {self._gap_at_peak()} days without a count beside the highest."
            )
        return " ".join(caveats)

    def daily(self) -> pd.DataFrame:
        days = np.arange(1.0, self.length + 1)
        return pd.DataFrame(
            {
                "season": self.name,
                "age_class": self.age_class,
                "date": _dates(self.year, days),
                "counted": pd.Series(self.counts, self.days).reindex(days).to_numpy(),
                "curve": expected_counts(self.fit.curve, days) if self.fit else np.nan,
                "interpolated": np.interp(days, self.days, self.counts, np.nan, np.nan)
                if self.is_usable
                else np.nan,
            }
        )
