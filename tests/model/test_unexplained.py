"""Unexplained change has the distribution that its values state."""

import numpy as np
import pytest

from penguin_sd import Scenario, simulate

RUNS = 9600
LINEAR = Scenario(changes={"density.enabled": False, "run.runs": RUNS, "run.years": 10})
NONE = dict.fromkeys(("trend_sd", "size_sd", "swing_sd", "swing_sd_doubt", "first_swing_sd"), 0)


def log_ratio(output="adults", **values):
    """Year × run: what these values add to the logarithm of the colony, against its twin without them."""
    changes = {f"unexplained.{name}": value for name, value in (NONE | values | {"enabled": True}).items()}
    return np.log(simulate(LINEAR.with_values(changes)).array(output) / simulate(LINEAR).array(output))


def test_switched_off_its_values_do_nothing():
    off = LINEAR.with_values({"unexplained.trend": 0.5, "unexplained.count_sd": 0.3})
    assert np.array_equal(simulate(off).array("pairs"), simulate(LINEAR).array("pairs"))


def test_the_trend_lasts_and_the_first_swing_fades():
    yearly = np.diff(log_ratio(trend=-0.03, first_swing=0.2, persistence=0.5), axis=0)
    assert np.abs(yearly - (-0.03 + 0.2 * 0.5 ** np.arange(10))[:, None]).max() < 1e-9


def test_each_future_draws_its_size_and_trend_once():
    added = log_ratio(size_sd=0.2, trend_sd=0.05)
    yearly = np.diff(added, axis=0)
    assert np.ptp(yearly, axis=0).max() < 1e-9
    assert (added[0].std(), yearly[0].std()) == pytest.approx((0.2, 0.05), rel=0.03)


def test_swings_keep_their_size_and_persist():
    swings = np.diff(log_ratio(swing_sd=0.1, first_swing_sd=0.1, persistence=0.7), axis=0)
    assert swings.std(axis=1) == pytest.approx(0.1, rel=0.03)
    assert np.corrcoef(swings[4], swings[5])[0, 1] == pytest.approx(0.7, abs=0.02)


def test_doubt_about_the_swings_scales_each_futures_own():
    sure, unsure = (np.diff(log_ratio(swing_sd=0.02, swing_sd_doubt=doubt), axis=0)[1:] for doubt in (0, 0.5))
    scale = np.log(unsure / sure)
    assert np.ptp(scale, axis=0).max() < 1e-4
    assert scale[0].std() == pytest.approx(0.5, rel=0.03)


def test_the_first_swing_is_linked_to_the_size_and_the_trend():
    links = {"first_swing_with_size": 0.5, "first_swing_with_trend": -0.3, "persistence": 0}
    added = log_ratio(size_sd=0.1, trend_sd=0.03, first_swing_sd=0.1, **links)
    first, trend = np.diff(added, axis=0)[:2]
    assert (first - trend).std() == pytest.approx(0.1, rel=0.03)
    assert np.corrcoef([first - trend, added[0], trend])[0, 1:] == pytest.approx([0.5, -0.3], abs=0.03)


def test_the_scatter_moves_later_counts_and_no_bird():
    assert not log_ratio(count_sd=0.2).any()
    scatter = log_ratio("pairs", count_sd=0.2)
    assert scatter.std(axis=1) == pytest.approx([0, *[0.2] * 10], rel=0.03)
