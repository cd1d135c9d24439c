"""A colony's past size in every year, counted or not.

The model is the forecast's (analysis/forecast/kalman.py). The forecast needs only the last year, and so filters;
here every year is estimated from the counts on both sides of it, as one joint normal for each noise level.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from penguin_sd.analysis.calibration.counts import Counts
from penguin_sd.analysis.forecast.colony import (
    ERROR_SDS,
    PERSISTENCES,
    PRIOR_TREND,
    PRIOR_TREND_SD,
    SWING_SDS,
)
from penguin_sd.analysis.forecast.kalman import UNKNOWN_SIZE_VARIANCE, Grid
from penguin_sd.model.values import Numbers

MOST_COUNTS = 110
"""The latest that are read, which cover the longest three generations."""


def is_none(count: float) -> bool:
    """Censuses write an empty colony as 0 or, for the sake of a logarithm, as 0.1."""
    return count < 1


def with_birds(counts: Counts) -> Counts:
    found = tuple(entry for entry in counts.by_year if not is_none(entry[1]))
    return Counts(counts.colony, counts.kind, found[-MOST_COUNTS:])


def _covariances(grid: Grid, years: Numbers) -> Numbers:
    """Combination × year × year, of the logarithm of the size. The years count from the first count."""
    lasting, swing_sd, step_sd = (
        each[:, None, None] for each in (grid.persistence, grid.swing_sd, grid.step_sd)
    )

    def wandering(span: Numbers) -> Numbers:
        """The variance that steps and swings add over a span of years."""
        swings = span * (1 + lasting) / (1 - lasting) - 2 * lasting * (1 - lasting**span) / (1 - lasting) ** 2
        return np.asarray(swing_sd**2 * swings + step_sd**2 * span)

    one, other = years[:, None], years[None, :]
    wandered = (wandering(abs(one)) + wandering(abs(other)) - wandering(abs(one - other))) / 2
    return np.asarray(UNKNOWN_SIZE_VARIANCE + PRIOR_TREND_SD**2 * one * other + wandered)


@dataclass(frozen=True)
class History:
    """A colony's counts of birds, with how well each combination of noise levels explains them."""

    counts: Counts
    grid: Grid
    weights: Numbers

    @classmethod
    def of(cls, counts: Counts, step_sd: float) -> "History":
        """`step_sd` is the yearly luck of the named pressures. There must be a count with birds."""
        grid = Grid.of(ERROR_SDS, (step_sd,), SWING_SDS, PERSISTENCES)
        _, covariances, surprises = cls(with_birds(counts), grid, np.empty(0))._joint([])
        misfit = np.linalg.solve(covariances, surprises) @ surprises + np.linalg.slogdet(covariances)[1]
        likelihoods = np.exp((misfit.min() - misfit) / 2)
        return cls(with_birds(counts), grid, likelihoods / likelihoods.sum())

    def _joint(self, years: Sequence[int]) -> tuple[Numbers, Numbers, Numbers]:
        """The prior's mean and covariances of the counts and then these years, and the counts less their mean."""
        values, counted = self.counts.values, np.arange(len(self.counts))
        since = np.array([*self.counts.years, *years], float) - self.counts.first_year
        covariances = _covariances(self.grid, since)
        covariances[:, counted, counted] += self.grid.error_sd[:, None] ** 2 + 1 / values
        means = np.log(values[0]) + PRIOR_TREND * since
        return means, covariances, np.log(values) - means[counted]

    @property
    def error_variance(self) -> float:
        """Of the logarithm of a usual count."""
        return float(self.weights @ self.grid.error_sd**2 + np.mean(1 / self.counts.values))

    def sizes(self, years: Sequence[int], draws: int, luck: np.random.Generator) -> Numbers:
        """Year × draw: courses of the true size that fit the counts."""
        means, covariances, surprises = self._joint(years)
        known = len(surprises)
        chosen = luck.choice(len(self.weights), draws, p=self.weights)
        sizes = luck.standard_normal((len(years), draws))
        for combination in np.unique(chosen):
            covariance = covariances[combination]
            gain = np.linalg.solve(covariance[:known, :known], covariance[:known, known:]).T
            doubt = covariance[known:, known:] - gain @ covariance[:known, known:] + 1e-9 * np.eye(len(years))
            these = chosen == combination
            sizes[:, these] = (means[known:] + gain @ surprises)[:, None] + np.linalg.cholesky(doubt) @ sizes[
                :, these
            ]
        return np.exp(sizes)


def presence(counts: Counts, years: Sequence[int]) -> Numbers:
    """For each year, 0 where the colony was empty and 1 where it had birds. Between the two it fades evenly."""
    return np.asarray(np.interp(years, counts.years, [not is_none(count) for count in counts.values]))
