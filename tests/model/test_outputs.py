"""Every output and tally, against the equations or a sum made here."""

import numpy as np
import pytest

from penguin_sd import Scenario, simulate
from penguin_sd.equations.system import system_of
from penguin_sd.model.kernel.state import Loss
from penguin_sd.model.parameters import only_pressures
from penguin_sd.model.replay import CAUSES, Replay
from penguin_sd.model.simulation import OUTPUTS
from tests.vensim.scenarios import BY_EXPERIMENT, EVERYTHING

RUN = 50
SCENARIO = Scenario(changes=EVERYTHING | BY_EXPERIMENT | {"food.catch_scale": {1992: 0.4}, "run.runs": 60})


def by_year(monthly):
    return monthly[:-1].reshape(-1, 12).sum(axis=1)


FROM_EQUATIONS = {
    "adults": lambda series: series["Total adults"][::12],
    "pairs": lambda series: series["Total breeding pairs"][::12],
    "oiled_birds": lambda series: sum(v for name, v in series.items() if name.startswith("Oiled birds aged"))[
        ::12
    ],
    "chicks_fledged": lambda series: by_year(series["Total fledging"]),
    "catch_given_up_t": lambda series: by_year(
        series["Recorded catch"] * series["food.catch_scale"] * series["management.island_closure"]
    ),
}


@pytest.fixture(scope="module")
def series():
    return system_of(SCENARIO, RUN).series


@pytest.mark.parametrize("output", OUTPUTS)
def test_each_output_is_what_the_equations_give(output, series):
    expected = FROM_EQUATIONS[output](series)
    assert expected.any()
    assert simulate(SCENARIO).array(output)[:, RUN] == pytest.approx(expected, rel=1e-9)


def test_collapse_is_judged_on_every_month_and_on_never_oiled_pairs():
    dipping = {"colony.initial_adults": 40, "colony.immigrants_per_year": {1992: 100}, "run.years": 10}
    scenario = Scenario(changes=dipping | {"run.runs": 60, "catastrophic_oil.months_between": 100})
    results = simulate(scenario)
    pairs = np.array([results.replay(run).until_the_end("cohort_pairs") for run in range(60)])
    fell = pairs[:, :, 0].min(axis=1) < 10
    assert np.array_equal(results.collapsed, fell)
    assert results.p_collapse == fell.mean()
    # Each looser reading would give another answer here.
    assert (pairs[:, -1, 0] > 10).all()
    assert 0 < (pairs[:, ::12, 0].min(axis=1) < 10).sum() < fell.sum() < 60
    assert (pairs.sum(axis=2).min(axis=1) < 10).sum() < fell.sum()


def test_the_bands_risks_and_summary_are_those_of_the_runs():
    results = simulate(Scenario(changes={"run.runs": 334, "survival.adult": 0.82}))
    adults = results.yearly().to_numpy()
    levels = {"min": 0, "p05": 5, "p25": 25, "median": 50, "p75": 75, "p95": 95, "max": 100}
    for name, level in levels.items():
        assert results.bands()[name].to_numpy() == pytest.approx(np.percentile(adults, level, axis=1))
    assert results.bands()["mean"].to_numpy() == pytest.approx(adults.mean(axis=1))
    for share in (5, 25, 50, 75, 100):
        below = (adults[2:] < 35 * share).mean(axis=1)
        assert results.risk()[f"below_{share}"].to_numpy()[2:] == pytest.approx(below)
        assert results.summary()["p_below"][str(share)] == below[-1]
    assert np.array_equal(results.final_adults, adults[-1])
    assert results.summary()["final_adults"] == pytest.approx(results.bands().iloc[-1].to_dict())


def test_the_losses_by_cause_and_those_of_an_ordinary_month_add_up_to_all_losses():
    pressures = only_pressures(*CAUSES) | {key: 6 for key in EVERYTHING if key.endswith("months_between")}
    replay = Replay(Scenario(changes=pressures | {"run.years": 6}), 1)
    month, charged = replay.columns, sum(replay.losses_to(pressure) for pressure in CAUSES)
    assert all(replay.losses_to(pressure).any() for pressure in CAUSES)
    chicks = replay["chicks"].sum(axis=2)
    ordinary = {
        Loss.EGGS: ("eggs_lost", month["eggs"][:-1] * (1 - 0.648)),
        Loss.CHICKS: ("chicks_lost", chicks @ (1 - np.array([0.59, 0.59 * 0.5]) ** (1 / 3))),
        Loss.FIRST_YEAR: ("first_year_deaths", replay["first_year"] @ (1 - 0.51 ** (1 / np.arange(1, 8)))),
        Loss.OLDER: ("deaths", replay["birds"].sum(axis=(1, 2)) * (1 - 0.88 ** (1 / 12))),
    }
    for stage, (column, usual) in ordinary.items():
        assert usual + charged[:, stage] == pytest.approx(month[column], abs=1e-8), column


def test_birds_oiled_are_the_survivors_that_meet_either_kind_of_spill():
    spills = {"catastrophic_oil.spills": [(1988, 8)], "chronic_oil.months_between": 0.1, "run.years": 1}
    replay = Replay(Scenario(changes=only_pressures("catastrophic_oil", "chronic_oil") | spills))
    august = replay.monthly.loc[1988, 8]
    assert august.chronic_spills == 1
    older = (august.never_oiled_birds + august.oiled_birds) * 0.88 ** (1 / 12)
    assert august.birds_oiled == pytest.approx(older * (1 - 0.76 * 0.992))
    young = replay["first_year"][7] @ 0.51 ** (1 / np.arange(1, 8))
    (large,) = (event for event in replay.events if event.pressure == "catastrophic_oil")
    assert large.birds_oiled == pytest.approx(older * 0.24 + young * 0.1)
