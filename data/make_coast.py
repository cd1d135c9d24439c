"""Cut data/coast.csv again: python data/make_coast.py land-10m.json

That file is Natural Earth's 1:10 million land, version 4.1.0, as TopoJSON in the npm package world-atlas 2.0.2.
"""

import json
import sys
from pathlib import Path

import numpy as np

WEST, EAST, SOUTH, NORTH = 8, 42, -36, -15
TOLERANCE_DEGREES = 0.01


def mainland(topology):
    """The longest unbroken stretch of coast inside the box, as longitudes and latitudes."""
    scale, origin = topology["transform"]["scale"], topology["transform"]["translate"]
    stretches = []
    for arc in topology["arcs"]:
        points = np.cumsum(arc, axis=0) * scale + origin
        inside = ((points >= (WEST, SOUTH)) & (points <= (EAST, NORTH))).all(axis=1)
        # A ring may begin inside the box, so start it outside.
        points, inside = (np.roll(each, -inside.argmin(), axis=0) for each in (points, inside))
        stretches += np.split(points, np.flatnonzero(np.diff(inside)) + 1)[1::2]
    return max(stretches, key=len)


def simplified(points):
    """Douglas and Peucker's method: keep the point furthest from the chord, until none is far."""
    chord, offsets = points[-1] - points[0], points - points[0]
    distances = np.abs(chord[0] * offsets[:, 1] - chord[1] * offsets[:, 0]) / np.linalg.norm(chord)
    if distances[furthest := distances.argmax()] <= TOLERANCE_DEGREES:
        return [points[0], points[-1]]
    return simplified(points[: furthest + 1])[:-1] + simplified(points[furthest:])


if __name__ == "__main__":
    coast = simplified(mainland(json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))))
    rows = "".join(f"{longitude:.3f},{latitude:.3f}\n" for longitude, latitude in coast)
    Path(__file__).with_name("coast.csv").write_text(f"longitude,latitude\n{rows}", encoding="utf-8")
