import pytest

from penguin_sd import load_scenario
from penguin_sd.analysis.rival_models import PRESSURE, REGRESSIONS, SARDINE, side_by_side
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate


def test_side_by_side_puts_three_models_on_one_scale(published_study):
    gains = side_by_side().gains
    assert gains.groupby("model", sort=False).size().tolist() == [1, 3, 2]
    assert ((gains["gain_lower"] < gains["gain"]) & (gains["gain"] < gains["gain_upper"])).all()
    assert set(gains["gain"][1:4]) < set(published_study.growth_gained["gain"])
    closed, fished = (
        simulate(Scenario().with_values({"management.island_closure": share})) for share in (1, 0)
    )
    ratio = closed.final_adults.mean() / fished.final_adults.mean()
    assert gains["gain"][0] == pytest.approx(ratio ** (1 / 20) - 1, rel=0.1)


def test_with_no_catch_to_stop_the_pressure_model_gains_nothing():
    gains = side_by_side(Scenario().with_values({"food.catch_scale": 0})).gains.set_index("model")
    assert gains.loc[PRESSURE, ["gain", "gain_lower", "gain_upper"]].tolist() == [0, 0, 0]


def test_the_summary_names_every_model_that_cannot_tell_a_gain_from_a_loss():
    last_sentence = side_by_side().summary.split(". ")[-1]
    named = [model for model in (PRESSURE, REGRESSIONS, SARDINE) if model.lower() in last_sentence]
    assert named == [REGRESSIONS, SARDINE]


def test_a_colony_that_is_lost_does_not_count_as_a_fall_of_100_points_a_year():
    gain = side_by_side(load_scenario("st_croix").with_values({"run.years": 70})).gains.iloc[0]
    assert gain["gain"] == pytest.approx(0.007, abs=0.001)
    assert gain["gain_upper"] < 0.03


def test_an_empty_colony_does_not_hide_the_other_models():
    assert side_by_side(Scenario("Empty", changes={"colony.initial_adults": 0})).gains.equals(
        side_by_side().gains
    )


def test_the_pressure_model_says_what_its_closure_rests_on():
    thesis, today = (side_by_side(load_scenario(name)).views.iloc[0] for name in ("baseline", "robben"))
    assert list(thesis.index[thesis != today]) == ["rests_on", "interval"]
    assert "experiment" in today["rests_on"] and "experiment" not in thesis["rests_on"]
