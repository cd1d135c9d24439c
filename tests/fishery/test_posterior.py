import numpy as np
import pytest

from penguin_sd.fishery import FitError, sample_sardine_posterior
from penguin_sd.fishery.sardine import kernel
from penguin_sd.fishery.sardine.fit import effective_draws, fit_layout, split_r_hat
from penguin_sd.progress import Cancelled
from penguin_sd.report import Chart
from penguin_sd.reports.fishery import findings_tabs


def test_the_diagnostics_tell_mixed_chains_from_stuck_and_drifting_ones():
    chain = np.random.default_rng(0).normal(size=(200, 10, 3))
    chain[:, 0, 1] += 3
    chain[:, :, 2] += np.linspace(0, 4, 200)[:, None]
    mixed, stuck, drifting = split_r_hat(chain)
    assert mixed < 1.01 and stuck > 1.1 and drifting > 1.1
    assert effective_draws(chain)[0] > 10 * effective_draws(chain)[2]


@pytest.fixture(scope="module")
def small_fit(robben_fit):
    """Only the starting size and one level of immigration are free."""
    free = (kernel.LOG_START, kernel.IMMIGRATION + 1)
    held = {at: value for at, value in enumerate(robben_fit._minimum.point) if at not in free}
    return fit_layout(robben_fit._layout.holding(held), [])


def test_the_intervals_match_those_from_integrating_a_small_posterior(small_fit):
    layout, mode, level = small_fit._layout, small_fit._minimum.point, kernel.IMMIGRATION + 1
    shares = []
    result = sample_sardine_posterior(small_fit, progress=lambda share, _: shares.append(share))
    assert shares == sorted(shares) and shares[-1] == 1

    sizes, levels = np.linspace(6.2, 7.3, 150), np.linspace(4.5, 7, 150)
    grid = np.tile(mode, (150 * 150, 1))
    grid[:, kernel.LOG_START], grid[:, level] = np.repeat(sizes, 150), np.tile(levels, 150)
    values = layout.objective(grid).reshape(150, 150)
    marginal = np.exp(values.min() - values).sum(axis=0)
    exact = np.exp(
        np.interp([0.5, 0.025, 0.975], (marginal.cumsum() - marginal / 2) / marginal.sum(), levels)
    )
    row = result.parameters.set_index("parameter").loc["immigrants_1991_1993"]
    assert row[["estimate", "lower", "upper"]].tolist() == pytest.approx(exact, rel=0.04)
    assert (result.years["moulters_lower"] < result.years["moulters_upper"]).all()
    [chart] = (block for block in findings_tabs(result, {})[0].blocks if isinstance(block, Chart))
    for curve, column in zip(chart.curves, ("moulters", "without_immigration"), strict=True):
        [(low, high)] = curve.bands(middle_half=False)
        assert low.equals(result.years[f"{column}_lower"]) and high.equals(result.years[f"{column}_upper"])


def test_chains_that_are_too_short_give_no_intervals(small_fit):
    with pytest.raises(FitError, match=r"did not converge in 1,000 steps.*R-hat is"):
        sample_sardine_posterior(small_fit, most_steps=1000)


def test_sampling_can_be_cancelled(robben_fit):
    def cancel(share, activity):
        raise Cancelled

    with pytest.raises(Cancelled):
        sample_sardine_posterior(robben_fit, progress=cancel)
