"""The random streams. Each process has its own, so that changing one leaves all other luck as it was."""

from enum import IntEnum, unique
from zlib import crc32


@unique
class Process(IntEnum):
    """Saved scenarios depend on these numbers: add to them, never change one."""

    CLUTCH = 0
    LARGE_SPILL = 1
    CHRONIC_SPILL = 2
    FLOOD = 3
    COLD = 4
    HEAT = 5
    ZONE1 = 6
    FOOD_YEAR = 7
    SHARKS = 8
    LAND_PREDATORS = 9
    BREEDING = 10
    MATURE_AGE2 = 11
    MATURE_AGE3 = 12
    MATURE_AGE4 = 13
    RELAY_CLUTCH_LOSS = 14
    RELAY_BROOD_LOSS = 15
    RELAY_SUCCESS = 16
    ADULT_SURVIVAL = 17
    IMMATURE_SURVIVAL = 18
    CHICK_SURVIVAL = 19
    EGG_SURVIVAL = 20
    SEALS = 21
    GULLS = 22
    ADULT_DISEASE = 23
    CHICK_DISEASE = 24
    STARTING_SIZE = 25
    TREND = 26
    SWING_SIZE = 27
    SWING = 28
    COUNT_SCATTER = 29
    CLOSURE_WORTH = 30
    OILING_LEVEL = 31
    OILING_PREVENTED = 32
    PREDATOR_TOLL = 33
    PREDATION_PREVENTED = 34
    NEST_WORTH = 35
    HAND_REARING_WORTH = 36


REGIONAL = (
    Process.FOOD_YEAR,
    Process.CLOSURE_WORTH,
    Process.OILING_LEVEL,
    Process.OILING_PREVENTED,
    Process.PREDATOR_TOLL,
    Process.PREDATION_PREVENTED,
    Process.NEST_WORTH,
    Process.HAND_REARING_WORTH,
)
"""A region's colonies draw these alike: they feed on one stock of fish, and each action's worth is one unknown.

All other luck is local. A process here must be drawn by `draw_luck` or `draw_standard_normal`.
"""

_FIRST_DERIVED_STREAM = 2**30


def predator_stream(section: str) -> int:
    """A predator's stream: its `Process` if it has one, or else a number made from its key."""
    if section.upper() in Process.__members__:
        return int(Process[section.upper()])
    return _FIRST_DERIVED_STREAM + crc32(section.encode()) % _FIRST_DERIVED_STREAM
