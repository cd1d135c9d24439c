"""What each guided scenario says is what the model shows, in adults and in pairs."""

from functools import cache

import numpy as np
import pytest

from penguin_sd import simulate
from penguin_sd.analysis import timing
from penguin_sd.analysis.goals import MEASURES
from penguin_sd.analysis.ranking import rank_levers
from penguin_sd.analysis.timing import pulled_levers, span_of
from penguin_sd.model.parameters import CLOSURE, PARAMETERS, PREDATOR_CONTROL
from penguin_sd.ui.decide.choices import guide_of, guides
from penguin_sd.words import share_in_words

lived = cache(simulate)


@pytest.fixture(autouse=True)
def in_2026(monkeypatch):
    monkeypatch.setattr(timing, "coming_year", lambda: 2027)


@pytest.fixture(params=MEASURES)
def measure(request):
    return request.param


@pytest.fixture
def gain(measure):
    def of(scenario, reference=None):
        ends = [lived(each).array(measure)[-1] for each in (scenario, reference or scenario.doing_nothing())]
        alive = ends[1] > 0
        return float(np.median(ends[0][alive] / ends[1][alive] - 1))

    return of


@pytest.mark.parametrize("year", [2027, 2031])
def test_every_guide_acts_from_the_coming_year(monkeypatch, year):
    monkeypatch.setattr(timing, "coming_year", lambda: year)
    for guide in guides().values():
        assert {span_of(guide.scenario, each).first_year for each in pulled_levers(guide.scenario)} == {year}
        assert not guide.scenario.warnings


def test_the_bases_of_closure_disagree(gain, measure):
    guide = guides()["dispute"]
    assert gain(guide.scenario) > 1.5 * gain(guide.beside) > 0
    assert f"food pathway {share_in_words(gain(guide.beside))}" in guide.in_words(measure)


def test_a_spill_hides_a_closures_benefit(gain, measure):
    guide = guides()["spill"]
    assert (
        guide.beside.fingerprint == guide.scenario.without([CLOSURE, "catastrophic_oil.spills"]).fingerprint
    )
    assert gain(guide.scenario) > 0 > gain(guide.scenario, guide.beside)
    assert f"ends {share_in_words(gain(guide.scenario, guide.beside))} below" in guide.in_words(measure)


def test_the_same_years_buy_more_when_they_come_first(gain, measure):
    guide = guides()["timing"]
    for plan in (guide.scenario, guide.beside):
        assert (
            sum(plan.value_in(PREDATOR_CONTROL, year) for year in range(plan.start_year, plan.end_year)) == 8
        )
    assert gain(guide.scenario) > 1.1 * gain(guide.beside) > 0


def test_dyers_best_lever_is_not_robbens(gain, measure):
    guide = guides()["seals"]
    assert gain(guide.scenario) > 2 * gain(guide.beside)
    assert rank_levers(guide.scenario, measure).levers[0].action == PREDATOR_CONTROL
    assert rank_levers(guides()["dispute"].scenario, measure).levers[0].action != PREDATOR_CONTROL


def test_the_whole_sea_matters_more_than_the_catch(gain):
    guide = guides()["famine"]
    assert 0 < gain(guide.scenario) < -gain(guide.scenario, guide.beside)
    assert 0.5 not in PARAMETERS["food.zone2_scale"].tested


def test_a_guide_falls_silent_once_its_scenario_is_edited():
    scenario = guides()["dispute"].scenario
    assert guide_of(scenario) is guides()["dispute"]
    assert guide_of(scenario.with_values({"survival.adult": 0.95})) is None
