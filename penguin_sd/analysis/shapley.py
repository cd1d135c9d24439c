"""Shapley values: what each cause adds, averaged over the orders in which the causes could arrive."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import comb

import numpy as np

SAMPLED_ORDERS = 32

Arrival = tuple[str, Sequence[str], float]
"""A cause, those that came before it, and the share of the orders in which that happens."""


def every_arrival(causes: Sequence[str]) -> Iterator[Arrival]:
    for cause in causes:
        others = [other for other in causes if other != cause]
        for count in range(len(causes)):
            for earlier in combinations(others, count):
                yield cause, earlier, 1 / (len(causes) * comb(len(others), count))


def sampled_arrivals(causes: Sequence[str]) -> Iterator[Arrival]:
    """Each order comes with its reverse, which makes the sample exact for interactions of two."""
    chooser = np.random.default_rng(0)
    for _ in range(SAMPLED_ORDERS // 2):
        drawn = [causes[position] for position in chooser.permutation(len(causes))]
        for order in (drawn, drawn[::-1]):
            for count, cause in enumerate(order):
                yield cause, order[:count], 1 / SAMPLED_ORDERS
