"""Minimising a negative log-likelihood within bounds, and judging whether the minimum can be trusted."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from penguin_sd.errors import InputError
from penguin_sd.fishery.tables import Floats

Objective = Callable[[Floats], Floats]
"""A function that takes many points, one in each row, and returns their values, so a gradient is one call."""

# Finite differences, as shares of each parameter's scale.
_GRADIENT_STEP = 1e-5
_HESSIAN_STEP = 1e-3
# A fit has converged when a Newton step promises less log-likelihood than this.
_GAIN_LEFT = 0.005
# Curvature, in scaled units, that finite differences cannot tell from none.
_FLAT = 1e-4
_MOST_ITERATIONS = 1500
_RESTARTS = 4


class FitError(InputError):
    """The data do not support an estimate: there are too few of them, or the fit did not converge.

    It is a kind of `InputError`.

    Args:
        *problems: A sentence for each cause. They are kept in the attribute `problems`.

    Example:
        >>> import pandas as pd
        >>> from penguin_sd.fishery import FitError, fit_sardine_model
        >>> try:
        ...     fit_sardine_model(pd.DataFrame({"year": [2001, 2002], "adult_moulters": [900, 800]}))
        ... except FitError as error:
        ...     print(error)
        Too few counts: the fit needs adult moult counts for at least 8 years, and there are 2.
    """


@dataclass(frozen=True)
class Space:
    """The bounds of each parameter, and the size of a modest step in it. Equal bounds hold a parameter fixed."""

    lower: Floats
    upper: Floats
    scale: Floats

    @property
    def free(self) -> NDArray[np.bool_]:
        return self.lower < self.upper


@dataclass(frozen=True)
class Minimum:
    point: Floats
    value: float
    covariance: Floats
    """The inverse Hessian: zero for what is held or at a bound, and huge along a flat direction."""
    at_bound: NDArray[np.bool_]
    converged: bool

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))


def minimise(objective: Objective, starts: Iterable[Floats], space: Space) -> Minimum:
    """Minimise the objective from each start, and return the lowest minimum with its covariance."""
    point, value = min((_descend(objective, start, space) for start in starts), key=lambda found: found[1])
    minimum = _assess_minimum(objective, point, value, space)
    for _ in range(_RESTARTS):
        if minimum.converged:
            break
        minimum = _assess_minimum(objective, *_descend(objective, minimum.point, space), space)
    return minimum


def _value_and_gradient(objective: Objective, point: Floats, space: Space) -> tuple[float, Floats]:
    """Evaluate the objective and its gradient over the free parameters, in units of their scales."""
    steps = np.diag(space.scale * _GRADIENT_STEP)[space.free]
    above, below = np.minimum(point + steps, space.upper), np.maximum(point - steps, space.lower)
    with np.errstate(all="ignore"):
        values = np.nan_to_num(objective(np.vstack([point, above, below])), nan=1e30, posinf=1e30)
    rises = values[1 : len(steps) + 1] - values[len(steps) + 1 :]
    return float(values[0]), rises / ((above - below) / space.scale).sum(axis=1)


def _descend(objective: Objective, start: Floats, space: Space) -> tuple[Floats, float]:
    from scipy.optimize import Bounds, minimize

    free, scale = space.free, space.scale[space.free]
    start = np.clip(start, space.lower, space.upper)

    def full_point(scaled: Floats) -> Floats:
        point = start.copy()
        point[free] = np.clip(scaled * scale, space.lower[free], space.upper[free])
        return point

    def value_and_gradient(scaled: Floats) -> tuple[float, Floats]:
        return _value_and_gradient(objective, full_point(scaled), space)

    options: Any = {"maxiter": _MOST_ITERATIONS, "ftol": 1e-12, "gtol": 1e-5, "maxcor": 20}
    found = minimize(
        value_and_gradient,
        start[free] / scale,
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(space.lower[free] / scale, space.upper[free] / scale),
        options=options,
    )
    return full_point(found.x), float(found.fun)


def _assess_minimum(objective: Objective, point: Floats, value: float, space: Space) -> Minimum:
    """Estimate the covariance at a point from the Hessian, and decide whether the search has converged."""
    margin = 2 * _HESSIAN_STEP * space.scale
    inside = (point > space.lower + margin) & (point < space.upper - margin)
    interior = Space(np.where(inside, space.lower, point), np.where(inside, space.upper, point), space.scale)
    covariance = np.zeros((len(point), len(point)))
    if not inside.any():
        return Minimum(point, value, covariance, space.free, converged=False)

    def gradient(at: Floats) -> Floats:
        return _value_and_gradient(objective, at, interior)[1]

    steps = np.diag(space.scale * _HESSIAN_STEP)[inside]
    hessian = np.array([gradient(point + step) - gradient(point - step) for step in steps])
    curvatures, directions = np.linalg.eigh((hessian + hessian.T) / (4 * _HESSIAN_STEP))
    inverse = (directions / np.maximum(curvatures, _FLAT)) @ directions.T
    slope = gradient(point)
    covariance[np.ix_(inside, inside)] = inverse * np.outer(space.scale[inside], space.scale[inside])
    is_saddle = curvatures[0] < -100 * _FLAT
    converged = value < 1e29 and not is_saddle and slope @ inverse @ slope / 2 < _GAIN_LEFT
    return Minimum(point, value, covariance, space.free & ~inside, bool(converged))
