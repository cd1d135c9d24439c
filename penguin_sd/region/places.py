"""Where colonies are, and how far apart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from penguin_sd.model.declaration import Range
from penguin_sd.model.values import Numbers

EARTH_RADIUS_KM = 6371.0
DEGREES = {"latitude": Range(-90, 90), "longitude": Range(-180, 180)}


class Place(NamedTuple):
    """In degrees. South and west are negative."""

    latitude: float
    longitude: float

    @property
    def point_km(self) -> Numbers:
        """The place in space, from the Earth's centre."""
        north, east = np.radians(self)
        direction = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        return np.asarray(EARTH_RADIUS_KM * np.array(direction))


def distances_km(places: Sequence[Place | None]) -> Numbers:
    """Colony × colony, in a straight line. A colony with no place is endlessly far from every other."""
    points = np.array([place.point_km if place else np.full(3, np.nan) for place in places])
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    distances[np.isnan(distances)] = np.inf
    np.fill_diagonal(distances, 0)
    return np.asarray(distances)
