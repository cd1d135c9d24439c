"""Where young birds settle."""

import numpy as np

from penguin_sd.model.values import Numbers
from penguin_sd.region.places import distances_km
from penguin_sd.region.region import Region
from penguin_sd.region.settings import MOVING_REACH, MOVING_SHARE

_LEAST_WEIGHT = 0.01
"""A colony that would get under a hundredth of what the nearest gets is out of reach."""


def moving_shares(region: Region, names: tuple[str, ...] | None = None) -> Numbers:
    """From × to: the share of the birds that turn one which settle there. The colonies are in the order of `names`."""
    names = names or region.names
    distances = distances_km([region.places.get(name) for name in names])
    np.fill_diagonal(distances, np.inf)
    shares = np.zeros_like(distances)
    for home, name in enumerate(names):
        if name in region.moves:
            shares[home] = [region.moves[name].get(away, 0) for away in names]
        elif np.isfinite(nearest := distances[home].min()):
            # Measured from the nearest, so that the weights of far colonies do not all round to zero.
            weights = np.exp((nearest - distances[home]) / region[MOVING_REACH])
            weights[weights < _LEAST_WEIGHT] = 0
            shares[home] = region[MOVING_SHARE] * weights / weights.sum()
    return shares


def reached_from(shares: Numbers, starts: list[int]) -> list[int]:
    """These colonies, and all that their birds or the birds' offspring can come to."""
    reached = np.isin(np.arange(len(shares)), starts)
    while (further := reached | (shares[reached] > 0).any(axis=0)).sum() > reached.sum():
        reached = further
    return [int(index) for index in np.flatnonzero(reached)]
