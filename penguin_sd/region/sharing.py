"""How much of their unexplained change colonies share, estimated from their counts."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from penguin_sd.analysis.calibration.search import logarithm
from penguin_sd.analysis.forecast.colony import usable_counts
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.values import Numbers
from penguin_sd.region.history import History
from penguin_sd.region.places import Place, distances_km
from penguin_sd.region.region import COLONY_NAME, Region
from penguin_sd.region.settings import EVERYWHERE, NEARBY
from penguin_sd.region.simulation import run_region

SPAN = 5
"""Changes over this many years are compared. A single year's change is mostly the error of two counts."""
PRIOR_SCALE = 0.25
"""Before any count, each share is exponential on this scale: about 0.2, and seldom over a half."""
_FEWEST_CHANGES = 4
_SHARES = np.arange(0.025, 1, 0.05)
_PROBE_RUNS = 960


class NamedLuck(NamedTuple):
    """What the named pressures add to the logarithm of a colony's size over `SPAN` years."""

    variance: float
    shared: float
    """The covariance between two colonies, which feed on the same fish."""

    @property
    def step_sd(self) -> float:
        return float(np.sqrt(self.variance / SPAN))


@lru_cache(maxsize=8)
def named_luck(fitted: Scenario) -> NamedLuck:
    """Measured in the engine, on two copies of a fitted colony without its unexplained change."""
    values = {
        "unexplained.enabled": False,
        "run.years": 2 * SPAN,
        "run.runs": _PROBE_RUNS,
        "run.random": True,
    }
    results = run_region(
        Region([fitted.doing_nothing().with_values(values | {COLONY_NAME: name}) for name in "AB"])
    )
    sizes = logarithm(np.array([results.colony(name, "adults") for name in "AB"]))
    covariance = np.cov(sizes[:, 2 * SPAN] - sizes[:, SPAN])
    return NamedLuck(float(covariance.trace() / 2), float(max(covariance[0, 1], 0)))


def _changes(history: History) -> dict[int, float]:
    """The changes over `SPAN` years, by their first year, less the colony's usual one."""
    sizes = {year: np.log(count) for year, count in usable_counts(history.counts).by_year}
    changes = {year: sizes[year + SPAN] - sizes[year] for year in sizes if year + SPAN in sizes}
    if len(changes) < _FEWEST_CHANGES:
        return {}
    usual = np.mean(list(changes.values()))
    return {year: float(change - usual) for year, change in changes.items()}


def estimate_sharing(
    histories: Sequence[History], places: Sequence[Place | None], named: NamedLuck, reach_km: float
) -> dict[str, float]:
    """The two shares, as a region's settings: their mean over a grid, weighed by likelihood and prior.

    A colony's variance is split into count error, named luck and the unexplained rest. Only the rest is shared by
    these settings, so noisy counts say little, and few counts leave the prior.
    """
    everywhere, nearby = np.array(
        [(one, other) for one in _SHARES for other in _SHARES if one + other < 1.01]
    ).T
    changes = [_changes(history) for history in histories]
    explained = np.array([2 * history.error_variance + named.variance for history in histories])
    variances = np.array([np.mean(np.square(list(own.values()))) if own else 0 for own in changes])
    unexplained_sds = np.sqrt(np.maximum(variances - explained, 0))
    closeness = np.exp(-distances_km(places) / reach_km)
    correlations = everywhere[:, None, None] + nearby[:, None, None] * closeness
    covariances = named.shared + correlations * np.outer(unexplained_sds, unexplained_sds)
    each = np.arange(len(histories))
    covariances[:, each, each] = explained + unexplained_sds**2

    log_weights: Numbers = -(everywhere + nearby) / PRIOR_SCALE
    for year in sorted({year for own in changes for year in own}):
        counted = [index for index, own in enumerate(changes) if year in own]
        seen, among = (
            np.array([changes[index][year] for index in counted]),
            covariances[:, counted][:, :, counted],
        )
        # Each year lies in `SPAN` overlapping changes, so each of them counts for that much less.
        log_weights -= (np.linalg.solve(among, seen) @ seen + np.linalg.slogdet(among)[1]) / (2 * SPAN)
    weights = np.exp(log_weights - log_weights.max())
    return {
        key: float(np.floor(100 * np.average(shares, weights=weights) + 0.49) / 100)
        for key, shares in ((EVERYWHERE, everywhere), (NEARBY, nearby))
    }
