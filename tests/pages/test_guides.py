"""What each guided scenario says is what the model shows, in adults and in pairs."""

import numpy as np
import pytest

from penguin_sd import simulate
from penguin_sd.analysis.goals import MEASURES
from penguin_sd.model.parameters import LEVERS, PARAMETERS
from penguin_sd.ui.decide.guides import guide_of, guides
from penguin_sd.words import whole

GUIDES = guides()


@pytest.fixture(params=MEASURES)
def measure(request):
    return request.param


@pytest.fixture
def gain(measure):
    def of(scenario, reference=None):
        ends = [
            simulate(each).array(measure)[-1] for each in (scenario, reference or scenario.doing_nothing())
        ]
        return float(np.mean(ends[0] - ends[1]))

    return of


def grows(scenario, measure):
    medians = simulate(scenario).spread(measure)["median"]
    return medians[-1] > medians[0]


def test_a_closure_slows_the_decline_but_luck_matters_more(gain, measure):
    guide = GUIDES["closure"]
    spread = simulate(guide.scenario).spread(measure)
    assert 0 < 5 * gain(guide.scenario) < spread["p95"][-1] - spread["p05"][-1]
    assert not grows(guide.scenario, measure)
    assert f"adds {whole(gain(guide.scenario))} " in guide.what_to_notice(measure)


def test_all_levers_make_the_middle_future_grow_but_not_every_future(measure):
    scenario = GUIDES["all_levers"].scenario
    assert grows(scenario, measure)
    assert 0.05 < simulate(scenario).p_below[100] < 0.5


def test_a_spill_hides_a_closures_benefit(gain, measure):
    guide = GUIDES["spill"]
    assert guide.beside == guide.scenario.without([*LEVERS, "catastrophic_oil.spills"]).renamed(
        guide.beside.name
    )
    assert gain(guide.scenario) > 0 > gain(guide.scenario, guide.beside)
    assert f"ends {whole(-gain(guide.scenario, guide.beside))} below" in guide.what_to_notice(measure)


def test_the_same_ten_years_buy_more_when_they_come_first(gain, measure):
    guide = GUIDES["timing"]
    for plan in (guide.scenario, guide.beside):
        assert sum(plan.value_in(LEVERS[2], year) for year in range(plan.start_year, plan.end_year)) == 10
    assert gain(guide.scenario) > gain(guide.beside) > 0
    assert f"only {whole(gain(guide.beside))}." in guide.what_to_notice(measure)


def test_all_levers_do_not_stop_the_recent_decline(gain, measure):
    guide = GUIDES["recent_decline"]
    assert gain(guide.scenario) > 0
    assert not grows(guide.scenario, measure)
    assert grows(guide.beside, measure)


def test_the_whole_sea_matters_more_than_the_catch(gain):
    guide = GUIDES["famine"]
    assert 0 < gain(guide.scenario) < -gain(guide.scenario, guide.beside)
    assert 0.5 not in PARAMETERS["food.zone2_scale"].tested


def test_a_guide_falls_silent_once_its_scenario_is_edited():
    scenario = GUIDES["closure"].scenario
    assert guide_of(scenario) is GUIDES["closure"]
    assert guide_of(scenario.with_values({"survival.adult": 0.95})) is None
