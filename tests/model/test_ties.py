"""Young birds that move between colonies are neither made nor lost."""

import numpy as np
import pytest

from penguin_sd import Scenario
from penguin_sd.model.engine import run_kernel, untied

RUNS = 200
COLONIES = [Scenario(changes={"colony.initial_adults": adults, "run.years": 1}) for adults in (9000, 600, 20)]
STILL = untied([1, 2, 3], years=1)


def young(ties):
    """Colony × run: the birds aged one in the second January."""
    return run_kernel(COLONIES, ["birds"], ties=ties, first_run=0, runs=RUNS).yearly[:, 1]


def test_no_mix_of_surplus_and_shortfall_makes_or_loses_a_bird():
    luck, reared = np.random.default_rng(1), young(STILL)
    moves = luck.uniform(0.1, 0.5, (3, 3)) * (1 - np.eye(3))
    usual = reared[:, None] * luck.uniform(0, 3, (3, 2, RUNS))
    settled = young(STILL._replace(moves=moves, usual_young=usual))
    assert settled.sum(axis=0) == pytest.approx(reared.sum(axis=0), rel=1e-12)
    assert settled.min() >= 0

    extra = reared - usual[:, 1]
    none_short = (extra > 0).all(axis=0)
    expected = reared + moves.T @ extra - moves.sum(axis=1, keepdims=True) * extra
    assert none_short.any()
    assert settled[:, none_short] == pytest.approx(expected[:, none_short])
