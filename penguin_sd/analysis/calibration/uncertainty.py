"""How sure the estimates are, from the model made linear around the best fit."""

from itertools import combinations

import numpy as np

from penguin_sd.model.values import Numbers

CONFIDENCE = 0.95
_INSEPARABLE = 0.95
"""The correlation of two estimates' errors above which one can stand in for the other."""
_SAME_EFFECT = 0.995
_RIDGE = 1e-8
"""Keeps the algebra finite where the counts say nothing. There the error spans the bounds."""
_MOST_PERSISTENCE = 0.8


def _ridged_inverse(slopes: Numbers) -> Numbers:
    return np.asarray(np.linalg.inv(slopes.T @ slopes + _RIDGE * np.eye(slopes.shape[1])), np.float64)


def half_widths(slopes: Numbers, residuals: Numbers, log_futures: Numbers, years: Numbers) -> Numbers:
    """Half of each unknown's interval, as a share of the span between its bounds.

    The counts are of one future, and a bad year lowers every later count. Taking the residuals as
    independent would make the intervals far too narrow. So the counts' covariance is that of the model's own
    futures, plus whatever scatter those leave unexplained, which may persist from year to year.
    """
    from scipy.stats import t

    count, unknowns = slopes.shape
    inverse = _ridged_inverse(slopes)
    leftover = np.eye(count) - slopes @ inverse @ slopes.T
    luck = np.atleast_2d(np.cov(log_futures)) if log_futures.shape[1] > 1 else np.zeros((count, count))
    squares = float(residuals @ residuals)
    persistence = np.clip(residuals[1:] @ residuals[:-1] / squares if squares else 0, 0, _MOST_PERSISTENCE)
    scatter = persistence ** np.abs(years[:, None] - years[None, :])
    scatter *= max(squares - np.trace(leftover @ luck), 0) / np.trace(leftover @ scatter)
    covariance = inverse @ (slopes.T @ (luck + scatter) @ slopes + _RIDGE**2 * np.eye(unknowns)) @ inverse
    return np.asarray(t.ppf((1 + CONFIDENCE) / 2, count - unknowns) * np.sqrt(np.abs(np.diag(covariance))))


def inseparable_pairs(slopes: Numbers) -> list[tuple[int, int]]:
    """The unknowns that the counts cannot tell apart, because a change in one undoes a change in the other."""
    sizes = np.linalg.norm(slopes, axis=0)
    effects = slopes / np.where(sizes > 0, sizes, 1)
    inverse = _ridged_inverse(effects)
    correlation = inverse / np.sqrt(np.outer(np.diag(inverse), np.diag(inverse)))
    # Among three with one effect, no two need have correlated errors. So look at the effects too.
    return [
        (first, second)
        for first, second in combinations(range(len(sizes)), 2)
        if abs(correlation[first, second]) > _INSEPARABLE
        or abs(effects[:, first] @ effects[:, second]) > _SAME_EFFECT
    ]
