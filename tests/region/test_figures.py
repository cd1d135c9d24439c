"""Figures that a region reports, each against a value found by another route."""

import numpy as np
import pytest

from penguin_sd import Region, Scenario, rank_actions, simulate_region
from penguin_sd.analysis.calibration.counts import CountKind
from penguin_sd.analysis.costs import Offers
from penguin_sd.analysis.trials import Step
from penguin_sd.model.parameters import CLOSURE, OILING_CONTROL
from penguin_sd.region.census import PressureNoise, estimate_sharing, fit_colonies
from penguin_sd.region.simulation import shared_luck
from penguin_sd.region.study import RegionRuns, backtest_total, with_steps
from tests.region.regions import falling, only, pairs, six


def test_another_seed_gives_other_shared_luck():
    one, other = (shared_luck(six({"run.seed": seed}), ["Dyer Island"], 0, 200).ravel() for seed in (1, 2))
    assert abs(np.corrcoef(one, other)[0, 1]) < 4 / one.size**0.5


def test_the_trend_leads_from_the_first_middle_to_the_last():
    results = simulate_region(six(years=12))
    for name in (None, "dyer"):
        first, *_, last = np.median(results.colony(name), axis=1)
        assert first * (1 + results.trend(name)) ** 12 == pytest.approx(last)


def test_twin_colonies_split_the_chance_of_being_best():
    alike = {"run.random": False, "run.runs": 1}
    region = Region([Scenario(changes=alike | {"colony.name": name}) for name in "AB"])
    assert [entry["chance_best"] for entry in rank_actions(region)[:3]] == [0.5, 0.5, 0]


def test_the_worth_of_sets_at_different_colonies_adds_up():
    nothing = simulate_region(only(six({"movement.share": 0}, years=20), "robben", "st_croix"))
    steps = [Step("Robben Island", CLOSURE), Step("St Croix Island", OILING_CONTROL)]
    together = simulate_region(with_steps(nothing.region, steps)).gains().mean()
    assert sum(Offers.of(RegionRuns(nothing), steps, keep_order=False).worth.values()) == pytest.approx(
        together
    )


def test_what_the_pressures_share_is_not_counted_again():
    luck = np.random.default_rng(1)
    sizes = 1e6 * np.exp(luck.normal(-0.02, 0.1, 25).cumsum() + luck.normal(0, 0.1, (8, 25)).cumsum(axis=1))
    colonies = [pairs("A", enumerate(own, 1999)) for own in sizes]
    unknown, known = (
        estimate_sharing(colonies, [None] * 8, PressureNoise(0.1**2, shared), 100)["shared_change.everywhere"]
        for shared in (0, 0.1**2)
    )
    assert known < unknown - 0.1


@pytest.mark.parametrize("kind", CountKind)
@pytest.mark.parametrize(("later", "under_middle"), [(0.94, 5), (1.06, 0)])
def test_the_backtests_middle_goes_on_from_steady_counts_of_either_kind(
    kind, later, under_middle, monkeypatch
):
    monkeypatch.setattr(
        "penguin_sd.analysis.forecast.backtest.usual_origins", lambda counts, years_back: [2018]
    )
    by_year = {year: count * (later if year > 2018 else 1) for year, count in falling("A").by_year}
    assert backtest_total(fit_colonies([pairs("A", by_year, kind)])).under_middle == under_middle
