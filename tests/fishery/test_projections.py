import numpy as np
import pandas as pd
import pytest

from penguin_sd.errors import InputError
from penguin_sd.fishery import SardineSettings, project_sardine_model, project_two_islands

YEARS = range(2012, 2022)


def futures(biomass, **more):
    return pd.DataFrame({"year": YEARS, "with_fishing": biomass, **more})


def test_without_noise_the_colony_grows_at_the_leslie_matrixs_rate():
    result = project_sardine_model(biomass=0.3, settings=SardineSettings(mortality_sd=0), years=100, runs=1)
    mortality = 0.04 + 0.087 + (0.589 - 0.087) / (1 + np.exp((0.3 - 0.173) / 0.041))
    leslie = np.diag([np.exp(-mortality)] * 4, -1)
    leslie[4, 4] = np.exp(-mortality)
    leslie[0, 3:] = 0.5 * 0.512 * 1.8 * np.exp(-mortality / 3)
    path = result.years.query("fishing == 'With fishing'")["median"].to_numpy()
    assert path[0] == pytest.approx(1067)
    assert path[-1] / path[-2] == pytest.approx(np.abs(np.linalg.eigvals(leslie)).max())


@pytest.mark.parametrize("project", [project_sardine_model, project_two_islands])
def test_a_fishery_that_takes_nothing_changes_no_run(project):
    gained = project(left_by_fishing=1).growth_gained
    assert (gained[["gain", "gain_lower", "gain_upper"]] == 0).all(axis=None)


@pytest.mark.parametrize("project", [project_sardine_model, project_two_islands])
def test_a_flat_future_is_a_constant_biomass(project):
    own, constant = project(futures(0.1)), project(biomass=0.1, years=10)
    assert own.outcomes["median"].equals(constant.outcomes["median"])
    assert not own.outcomes["median"].equals(project(futures(0.1), seed=2).outcomes["median"])


def test_futures_may_be_in_tonnes_and_bring_their_own_unfished_biomass():
    in_tonnes = project_sardine_model(futures(0.1 * 1_343_118, without_fishing=0.2 * 1_343_118))
    halved = project_sardine_model(biomass=0.1, years=10, left_by_fishing=0.5)
    assert in_tonnes.outcomes["median"].to_numpy() == pytest.approx(halved.outcomes["median"].to_numpy())


def test_each_of_several_futures_gets_an_equal_share_of_the_runs():
    table = pd.concat([futures(0.02, future="famine"), futures(1.0, future="plenty")])
    result = project_sardine_model(table, settings=SardineSettings(mortality_sd=0))
    assert result.outcomes["below_50"].tolist() == [0.5, 0.5]


def test_a_projection_from_a_fit_starts_where_the_fit_ends(robben_fit):
    start = project_sardine_model(fit=robben_fit).years.iloc[0]
    last = robben_fit.years.iloc[-1]
    assert start["year"] == 2010
    assert 0.9 * start["median"] * last["survival"] ** (11 / 12) == pytest.approx(last["fitted_moulters"])


@pytest.mark.parametrize("project", [project_sardine_model, project_two_islands])
@pytest.mark.parametrize("biomass", [0, 20])
def test_the_extremes_stay_finite(project, biomass):
    result = project(biomass=biomass, years=100, runs=50, left_by_fishing=0.05)
    assert np.isfinite(result.outcomes.select_dtypes("number")).all(axis=None)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"futures": futures(0.2).drop(index=3)}, "no with_fishing for 2015"),
        ({"futures": futures(0.2, without_fishing=[0.3] * 9 + [None])}, "no without_fishing for 2021"),
        ({"futures": futures([0.2] * 9 + [300_000])}, "as an index"),
        ({"futures": futures(0.2, without_fishing=300_000)}, "as an index"),
        ({"futures": futures(300_000, without_fishing=0.3)}, "as an index"),
        ({"futures": futures(0.2), "biomass": 0.2}, "not both"),
        ({"biomass": float("nan")}, "biomass index must be"),
        ({"runs": 10**9}, "runs must be from 1 to 20,000"),
        ({"years": 0}, "years must be from 1"),
        ({"years": 2.5}, "years must be a whole number, not 2.5"),
        ({"seed": "1"}, "seed must be a whole number"),
    ],
)
@pytest.mark.parametrize("project", [project_sardine_model, project_two_islands])
def test_bad_futures_are_refused(project, arguments, message):
    with pytest.raises(InputError, match=message):
        project(**arguments)
