"""Forecasts made from earlier years' counts, scored on the later ones beside two simple rivals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from penguin_sd.analysis.batches import THREADS, Batches, check_work
from penguin_sd.analysis.calibration.counts import Counts
from penguin_sd.analysis.calibration.search import logarithm
from penguin_sd.analysis.forecast.colony import ERROR_SDS, counts_ahead, forecast_scenario, usable_counts
from penguin_sd.analysis.forecast.kalman import SIZE, Grid, filter_counts, pooled
from penguin_sd.errors import InputError
from penguin_sd.model.values import Numbers

LEVELS = np.arange(1, 20) / 20
"""The quantiles that are scored: 0.05, 0.10 … 0.95."""
BANDS = tuple(range(10, 100, 10))
"""The central bands that these quantiles bound, in percent."""
YEARS_BACK = (20, 15, 10, 5)
"""Forecasts are made this long before the file's last count."""
YEARS_AHEAD = 10
FEWEST_COUNTS = 3

_RUNS = 1920
_RUN_YEARS_A_CASE = 2 * 20 * _RUNS
_DEVIATIONS = np.array([NormalDist().inv_cdf(level) for level in LEVELS])
_STEP_SDS = (0.02, 0.05, 0.1, 0.15, 0.22, 0.33)


def _model(known: Counts, years: Sequence[int]) -> Numbers:
    scenario = forecast_scenario(known)
    scenario = scenario.with_values({"run.runs": _RUNS, "run.years": max(years) - scenario.start_year + 1})
    sizes = logarithm(counts_ahead(scenario, known.kind))[np.array(years) - scenario.start_year]
    return np.quantile(sizes, LEVELS, axis=1).T


def _no_change(known: Counts, years: Sequence[int]) -> Numbers:
    """A random walk from the last count, with steps as large as those between the earlier counts."""
    sizes = np.log(known.values)
    yearly_variance = np.mean(np.diff(sizes) ** 2 / np.diff(known.years))
    sds = np.sqrt(yearly_variance * (np.array(years) - known.last_year))
    return np.asarray(sizes[-1] + np.outer(sds, _DEVIATIONS))


def _trend(known: Counts, years: Sequence[int]) -> Numbers:
    """Steady growth with noise and count error, as in the usual Red List trend model."""
    estimate = filter_counts(known, Grid.of(ERROR_SDS, _STEP_SDS, (0,), (0,)), trend=0, trend_sd=1)
    quantiles = []
    for year in years:
        estimate = estimate.in_year(year)
        mean, covariance = pooled(estimate.weights, estimate.means, estimate.covariances)
        variance = covariance[SIZE, SIZE] + estimate.weights @ estimate.grid.error_sd**2
        quantiles.append(mean[SIZE] + np.sqrt(variance) * _DEVIATIONS)
    return np.array(quantiles)


METHODS: dict[str, tuple[str, Callable[[Counts, Sequence[int]], Numbers]]] = {
    "model": ("Penguin SD", _model),
    "no_change": ("No change", _no_change),
    "trend": ("A steady trend", _trend),
}
"""Each method's label, and what gives its year × `LEVELS` of the logarithm of the count."""


@dataclass(frozen=True, eq=False)
class Case:
    """One colony, forecast from the counts up to one year."""

    origin: int
    later: Counts
    quantiles: dict[str, Numbers]
    """For each of the `METHODS`: later count × `LEVELS`, as logarithms."""


@dataclass(frozen=True)
class Score:
    """How one method did on some cases."""

    counts: int
    score: float
    """Twice the mean pinball loss of the logarithm, which is close to the CRPS. Lower is better."""
    coverage: dict[int, float]
    """The share of the counts inside each of the `BANDS`."""


def score_of(counts: Numbers, quantiles: Numbers) -> Score:
    """Score counts against their forecasts' `LEVELS`, which are logarithms."""
    above = np.log(counts)[:, None] - quantiles
    loss = np.maximum(LEVELS * above, (LEVELS - 1) * above)
    middle = len(LEVELS) // 2
    coverage = {
        band: float(((above[:, middle - reach] >= 0) & (above[:, middle + reach] <= 0)).mean())
        for reach, band in enumerate(BANDS, 1)
    }
    return Score(len(counts), 2 * float(loss.mean()), coverage)


@dataclass(frozen=True, eq=False)
class Backtest:
    cases: tuple[Case, ...]
    left_out: tuple[str, ...]
    """The colonies with too few counts to test."""

    @property
    def colonies(self) -> list[str]:
        return list(dict.fromkeys(case.later.colony for case in self.cases))

    def score(self, method: str = "model", colony: str | None = None) -> Score:
        """Over every case, or those of one colony."""
        cases = [case for case in self.cases if colony in (None, case.later.colony)]
        return score_of(
            np.concatenate([case.later.values for case in cases]),
            np.concatenate([case.quantiles[method] for case in cases]),
        )

    def summary(self) -> dict[str, Any]:
        def scores(colony: str | None) -> dict[str, Any]:
            found = {method: self.score(method, colony) for method in METHODS}
            return {
                "counts": found["model"].counts,
                **{
                    method: {
                        "score": each.score,
                        "coverage_90": each.coverage[90],
                        "coverage": {str(band): share for band, share in each.coverage.items()},
                    }
                    for method, each in found.items()
                },
            }

        return {
            "cases": len(self.cases),
            "origins": sorted({case.origin for case in self.cases}),
            "years_ahead": YEARS_AHEAD,
            **scores(None),
            "colonies": [{"colony": colony, **scores(colony)} for colony in self.colonies],
            "left_out": list(self.left_out),
        }


def _forecast(question: tuple[int, Counts, Counts]) -> Case:
    origin, known, later = question
    years = later.years.tolist()
    return Case(origin, later, {method: forecast(known, years) for method, (_, forecast) in METHODS.items()})


def backtest(
    colonies: Sequence[Counts], origins: Sequence[int] | None = None, batches: Batches = THREADS
) -> Backtest:
    """Forecast each colony from its counts up to each origin, and score the next `YEARS_AHEAD` years' counts.

    By default the origins lie `YEARS_BACK` before the last count of any colony. Counts under 1 are left out.
    """
    if origins is None:
        last_year = max((counts.last_year for counts in colonies if counts), default=0)
        origins = [last_year - back for back in YEARS_BACK]
    questions = []
    for counts in colonies:
        for origin in origins:
            known = usable_counts(counts.between(None, origin))
            later = usable_counts(counts.between(origin + 1, origin + YEARS_AHEAD))
            if len(known) >= FEWEST_COUNTS and later and origin - known.last_year <= YEARS_AHEAD:
                questions.append((origin, known, later))
    if not questions:
        raise InputError(
            f"There are too few counts to test a forecast. It needs {FEWEST_COUNTS} counts up to "
            f"{max(origins)}, and one in the {YEARS_AHEAD} years after."
        )
    check_work(len(questions) * _RUN_YEARS_A_CASE, "Choose fewer colonies.")
    cases = batches.stage(0, 1, "Forecasting from earlier years").map(_forecast, questions, _RUN_YEARS_A_CASE)
    tested = {case.later.colony for case in cases}
    return Backtest(tuple(cases), tuple(each.colony for each in colonies if each.colony not in tested))
