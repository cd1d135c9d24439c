"""The risk of falling under a number of breeding pairs."""

import numpy as np

from penguin_sd.model.declaration import Range
from penguin_sd.model.validation import check_number
from penguin_sd.model.values import Numbers

THRESHOLDS = Range(1, 1_000_000_000)


def check_threshold(pairs: float, what: str = "The number of pairs") -> None:
    check_number(what, pairs, THRESHOLDS)


def shares_under(yearly_pairs: Numbers, pairs: float) -> dict[str, Numbers]:
    """From year × run: the share of runs with fewer pairs in each January, and in any January up to it."""
    under = yearly_pairs < pairs
    return {"p_under": under.mean(axis=1), "p_ever_under": np.logical_or.accumulate(under).mean(axis=1)}
