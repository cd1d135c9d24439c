"""What ties a region's colonies together: shared luck, and young birds that settle elsewhere (docs/region.md)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penguin_sd.jit import step
from penguin_sd.model.kernel.draws import Lanes
from penguin_sd.model.kernel.maths import TINY
from penguin_sd.model.kernel.state import LANES, NEVER_OILED, Colony


class Ties(NamedTuple):
    """The first axis is the colony, and the last of a table is the run. A table with no runs is all zeros."""

    local_seeds: NDArray[np.int64]
    own_weights: NDArray[np.float64]
    """What a colony's own draws of unexplained change are multiplied by, before the shared part is added."""
    shared_luck: NDArray[np.float64]
    """That shared part: first for the trend, and then for each January's swing."""
    moves: NDArray[np.float64]
    """From × to: the share of the birds that turn one which settle there. It is empty if none move."""
    usual_young: NDArray[np.float64]
    """Each January's birds aged one whose movement the counts already hold, and which are not moved again."""


@step
def take_lanes(lanes: Lanes, by_run: NDArray[np.float64], column: int) -> None:
    """Copy a block's runs from a row of a table, with zeros past its end."""
    for lane in range(LANES):
        lanes[lane] = by_run[column + lane] if column + lane < len(by_run) else 0.0


@step
def _count_movers(colony: Colony, leaving_share: float, arriving_shares: float) -> None:
    """Count the young beyond the usual, and the most that a shortfall elsewhere may take from this colony."""
    bearable = (1 - leaving_share) / max(arriving_shares, TINY)
    for lane in range(LANES):
        young = colony.birds[NEVER_OILED, 0, lane]
        colony.extra_young[lane] = young - colony.usual_young[lane]
        colony.least_extra_young[lane] = -young * bearable
        colony.young_left[lane] = colony.young_arrived[lane] = 0.0


@step
def _send(home: Colony, away: Colony, share: float) -> None:
    for lane in range(LANES):
        movers = share * max(home.extra_young[lane], away.least_extra_young[lane])
        home.young_left[lane] += movers
        away.young_arrived[lane] += movers


@step
def _settle(colony: Colony) -> None:
    for lane in range(LANES):
        young = colony.birds[NEVER_OILED, 0, lane] + (colony.young_arrived[lane] - colony.young_left[lane])
        colony.birds[NEVER_OILED, 0, lane] = max(young, 0.0)


@step
def move_young(colonies: NDArray[np.void], ties: Ties, january: int, column: int) -> None:
    """Let the birds that have just turned one settle, once every colony has reached December's end.

    Where an action did harm there are fewer young than usual, so fewer leave, and the flow is negative.
    """
    count = len(ties.moves)
    for home in range(count):
        leaving_share = arriving_shares = 0.0
        for away in range(count):
            leaving_share += ties.moves[home, away]
            arriving_shares += ties.moves[away, home]
        take_lanes(colonies[home].usual_young, ties.usual_young[home, january], column)
        _count_movers(colonies[home], leaving_share, arriving_shares)
    for home in range(count):
        for away in range(count):
            if ties.moves[home, away] > 0:
                _send(colonies[home], colonies[away], ties.moves[home, away])
    for home in range(count):
        _settle(colonies[home])
