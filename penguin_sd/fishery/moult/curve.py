"""Fit two Gaussian peaks to a season's counts.

A curve is an array of each peak's bird-days, day and spread. 1 July is day 1.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from penguin_sd.fishery.inputs import Floats
from penguin_sd.fishery.optimise import FitError, Objective, Space, minimise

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


def fit_curve(days: Floats, counts: Floats, season_days: int) -> CurveFit:
    """Fit two peaks by Poisson likelihood (equation 2), or one if the counts cannot identify a second."""
    for peaks in (2, 1):
        if found := _fit_peaks(days, counts, season_days, peaks):
            return found
    raise FitError("The curve did not converge on these counts.")


def _fit_peaks(days: Floats, counts: Floats, season_days: int, peaks: int) -> CurveFit | None:
    # Counts of thousands give a far sharper likelihood than counts of tens. This evens them out.
    weight = 100 / counts.sum()

    def objective(curves: Floats) -> Floats:
        expected = expected_counts(curves, days) + 1e-9
        values: Floats = weight * (
            expected - counts - counts * np.log(expected / np.maximum(counts, 1e-9))
        ).sum(axis=1)
        return values

    bird_days = float(np.trapezoid(counts, days))
    lower, upper = [0, 1, _NARROWEST], [20 * bird_days, season_days, _WIDEST]
    space = Space(
        *(np.tile(np.array(part, float), peaks) for part in (lower, upper, [bird_days / 5, 10, 10]))
    )
    starts = _improve_starts(_starts(days[counts.argmax()], bird_days, peaks), days, counts, objective, space)
    minimum = minimise(objective, [starts[np.argmin(objective(starts))]], space)
    curve, covariance = minimum.point, minimum.covariance * weight
    # A peak with no birds, or one squeezed between two counts, is no evidence of a second peak.
    is_degenerate = (minimum.at_bound[0::3] | (curve[2::3] < 1.01 * _NARROWEST)).any()
    if not minimum.converged or is_degenerate:
        return None
    steps = np.diag(space.scale * 1e-5)
    slopes = (season_total(curve + steps, season_days) - season_total(curve - steps, season_days)) / (
        2 * steps.diagonal()
    )
    total = float(season_total(curve, season_days))
    overdispersion, degrees_of_freedom = _overdispersion(counts, expected_counts(curve, days), len(curve))
    if peaks > 1 and degrees_of_freedom < 1:
        return None
    in_order = curve.reshape(peaks, 3)[np.argsort(curve[1::3])].ravel()
    return CurveFit(
        in_order, total, math.sqrt(slopes @ covariance @ slopes) / total, overdispersion, degrees_of_freedom
    )


def _starts(busiest_day: float, bird_days: float, peaks: int) -> Floats:
    if peaks == 1:
        return np.array([[bird_days, busiest_day, spread] for spread in (15, 30, 60)])
    return np.array(
        [
            [
                share * bird_days,
                busiest_day,
                spread,
                (1 - share) * bird_days,
                busiest_day + lag,
                second_spread,
            ]
            for share, spread, lag, second_spread in product(
                (0.4, 0.75), (12, 25), (-90, -40, 0, 40, 90), (25, 60)
            )
        ]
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
