"""Each colony's own luck, and the part of its unexplained change that it shares with others.

Neither depends on which other colonies the region has. The shared part is read from one field of luck that covers
the Earth: a draw that is the same everywhere, and a wave of random height, length and direction. At any one place
the wave's height is a standard normal number, and at two places d apart it correlates exp(−d / reach). So every
colony keeps the band that it was fitted with, and no set of places can ask for correlations that are impossible.
"""

import hashlib
import math
from collections.abc import Sequence

import numpy as np

from penguin_sd.model.kernel.state import LANES
from penguin_sd.model.values import Numbers
from penguin_sd.region.places import distances_km
from penguin_sd.region.region import Region, identity
from penguin_sd.region.settings import EVERYWHERE, NEARBY, SHARED_REACH

_SEEDS = 10**15
_DRAWS = 7


def local_seed(seed: int, name: str) -> int:
    """The seed of a colony's local luck, which is a valid "run.seed"."""
    return int.from_bytes(hashlib.sha256(f"{seed} {identity(name)}".encode()).digest()[:8]) % _SEEDS


def correlations(region: Region) -> Numbers:
    """Colony × colony, of their unexplained change."""
    distances = distances_km([region.places.get(name) for name in region.names])
    shared: Numbers = region[EVERYWHERE] + region[NEARBY] * np.exp(-distances / region[SHARED_REACH])
    np.fill_diagonal(shared, 1)
    return shared


def own_weights(region: Region, names: Sequence[str]) -> Numbers:
    """What each colony's own draws are multiplied by, so that with the shared part their variance is 1."""
    shared = region[EVERYWHERE] + region[NEARBY] * np.array([name in region.places for name in names])
    return np.asarray(np.sqrt(np.maximum(1 - shared, 0)))


def shared_luck(region: Region, names: Sequence[str], first_run: int, runs: int) -> Numbers:
    """Colony × (the trend, then each January) × run. `first_run` is the first of a block."""
    luck = np.zeros((len(names), len(region.years) + 1, runs))
    if not (region["run.random"] and (region[EVERYWHERE] or region[NEARBY])):
        return luck
    # A stream for each block, with the years outermost, so that more runs or years leave the others as they were.
    blocks = range(first_run // LANES, -(-(first_run + runs) // LANES))
    streams = (np.random.Generator(np.random.PCG64([region["run.seed"], block])) for block in blocks)
    # Single precision is ample for luck, and several times quicker.
    shape = (luck.shape[1], _DRAWS, LANES)
    draws = np.concatenate([each.standard_normal(shape, np.float32) for each in streams], axis=-1)
    everywhere, crest, slope, length, *direction = draws[..., :runs].swapaxes(0, 1)
    everywhere = math.sqrt(region[EVERYWHERE]) * everywhere
    height, phase = np.sqrt(region[NEARBY] * (crest**2 + slope**2)), np.arctan2(slope, crest)
    # Wave numbers with a Cauchy distribution give the exponential correlation.
    per_km = np.array(direction) / (region[SHARED_REACH] * np.maximum(abs(length), 1e-4))
    for own, name in zip(luck, names, strict=True):
        if place := region.places.get(name):
            x, y, z = place.point_km.tolist()
            own[:] = everywhere + height * np.cos(phase + (x * per_km[0] + y * per_km[1] + z * per_km[2]))
        else:
            own[:] = everywhere
    return luck
