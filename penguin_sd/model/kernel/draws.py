"""Random draws. Each is a function of seed, run, process and month alone, by inversion of one uniform number.

So a change to one parameter, or to the number of runs, years or threads, leaves all other luck as it was.
"""

import math

import numpy as np
from numpy.typing import NDArray

from penguin_sd.jit import formula, step
from penguin_sd.model.kernel.maths import TINY, clip, normal_quantile
from penguin_sd.model.kernel.state import LANES, Colony

Lanes = NDArray[np.float64]

# The processes. Saved scenarios depend on these numbers: add to them, never change one.
CLUTCH, LARGE_SPILL, CHRONIC_SPILL, FLOOD, COLD, HEAT, ZONE1, FOOD_YEAR = 0, 1, 2, 3, 4, 5, 6, 7
SHARKS, LAND_PREDATORS, BREEDING = 8, 9, 10
MATURE_AGE2, MATURE_AGE3, MATURE_AGE4 = 11, 12, 13
RELAY_CLUTCH_LOSS, RELAY_BROOD_LOSS, RELAY_SUCCESS = 14, 15, 16
ADULT_SURVIVAL, IMMATURE_SURVIVAL, CHICK_SURVIVAL, EGG_SURVIVAL = 17, 18, 19, 20
SEALS, GULLS, ADULT_DISEASE, CHICK_DISEASE = 21, 22, 23, 24

ALL_RUNS = -1
"""The run whose luck is used where every run shares one draw."""
UNLIMITED = 60
"""More events than a month can hold: at the highest valid rate, 10, the chance of more is under 10⁻²⁶."""


@formula
def _scramble(bits: np.uint64) -> np.uint64:
    """The SplitMix64 output function (Steele, Lea and Flood 2014)."""
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@formula
def run_key(seed: int, run: int) -> np.uint64:
    return _scramble(_scramble(np.uint64(seed)) ^ np.uint64(run))


@formula
def uniform(key: np.uint64, process: int, time: int) -> float:
    """Strictly between 0 and 1. Time counts months from the start of the run."""
    bits = _scramble(key ^ _scramble(np.uint64((process << 32) + time)))
    one_to_two = np.uint64((bits >> np.uint64(12)) | np.uint64(0x3FF0000000000000)).view(np.float64)
    return one_to_two - (1 - 2.0**-53)


@step
def draw_luck(colony: Colony, process: int, time: int) -> None:
    for lane in range(LANES):
        colony.luck[lane] = uniform(colony.key[lane], process, time)


@step
def fill(lanes: Lanes, value: float) -> None:
    for lane in range(LANES):
        lanes[lane] = value


@step
def draw_events(
    colony: Colony, counts: Lanes, process: int, time: int, months_between: float, most: int
) -> None:
    """Poisson counts, conditioned on there being no more than `most` (Vensim's RANDOM POISSON)."""
    rate = 1 / months_between
    # Chances are kept relative to that of no event, which spares an exp where the count is bounded.
    total = math.exp(rate) if most == UNLIMITED else 1 + rate + (most - 1) * rate * rate / 2
    draw_luck(colony, process, time)
    fill(counts, 0.0)
    chance = cumulative = 1.0
    for count in range(1, most + 1):
        runs_with_more = 0
        for lane in range(LANES):
            more = colony.luck[lane] * total > cumulative
            counts[lane] += more
            runs_with_more += more
        if runs_with_more == 0:
            break
        chance *= rate / count
        cumulative += chance


@formula
def _side(centre: float, low: float, high: float) -> float:
    """−1 where the bounds lie above the centre: mirrored, they keep their precision far into the tail."""
    return -1.0 if low + high > 2 * centre else 1.0


@formula
def quantile_of_bound(bound: float, centre: float, sd: float, low: float, high: float) -> float:
    return 0.5 * math.erfc(_side(centre, low, high) * (centre - bound) / (max(sd, TINY) * math.sqrt(2)))


@step
def draw_normal_about_centres(colony: Colony, drawn: Lanes, sd: float, low: float, high: float) -> None:
    """Truncated normal values, from each run's `luck`, `centre` and the quantiles of its bounds."""
    for lane in range(LANES):
        centre = colony.centre[lane]
        quantile = colony.lowest[lane] + colony.luck[lane] * (colony.highest[lane] - colony.lowest[lane])
        drawn[lane] = clip(centre + _side(centre, low, high) * sd * normal_quantile(quantile), low, high)


@step
def draw_normal(
    colony: Colony, drawn: Lanes, process: int, time: int, centre: float, sd: float, low: float, high: float
) -> None:
    """Normal values, truncated and not clipped (Vensim's RANDOM NORMAL)."""
    if sd == 0:
        fill(drawn, clip(centre, low, high))
        return
    draw_luck(colony, process, time)
    fill(colony.centre, centre)
    fill(colony.lowest, quantile_of_bound(low, centre, sd, low, high))
    fill(colony.highest, quantile_of_bound(high, centre, sd, low, high))
    draw_normal_about_centres(colony, drawn, sd, low, high)


@formula
def yearly_sd(sd: float, random: float, time: int) -> float:
    """The first year uses the means (section 4.6)."""
    return sd if random and time > 0 else 0.0
