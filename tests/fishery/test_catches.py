import numpy as np
import pandas as pd
import pytest

from penguin_sd.datasets import read_dataset
from penguin_sd.errors import InputError
from penguin_sd.fishery import regress_on_catches
from penguin_sd.fishery.catches import demographies, gains

RESPONSES = read_dataset("penguin_responses")
FLEDGING = RESPONSES.query("response == 'fledging_success'")
DYER = pd.DataFrame({"island": ["Dyer"], "growth_factor": [0.95], "survival": [0.85]})


def growth(survival, reproduction):
    return np.abs(np.roots([1, -survival, 0, 0, -reproduction * survival**3])).max()


def test_the_recomputed_gain_is_the_change_in_equation_10s_root():
    dyer, effect = demographies(DYER, DYER["island"])["Dyer"], -0.01
    assert growth(0.85, dyer.reproduction) == pytest.approx(0.95)
    through_chicks = growth(0.85, dyer.reproduction * np.exp(-effect)) - 0.95
    assert gains(dyer, "fledging_success", effect, 0.1, 10)[0] == pytest.approx(through_chicks, rel=0.01)
    odds = 0.85 / 0.15 * np.exp(-effect)
    through_adults = growth(odds / (1 + odds), dyer.reproduction) - 0.95
    assert gains(dyer, "adult_survival", effect, 0.1, 10)[0] == pytest.approx(through_adults, rel=0.01)


def test_an_interval_excludes_zero_just_when_the_regression_is_significant(published_study):
    rows = published_study.growth_gained.merge(published_study.regressions)
    assert len(rows) == 48
    assert ((rows["gain_lower"] * rows["gain_upper"] > 0) == (rows["p"] < 0.05)).all()


def test_survival_with_a_year_factor_is_left_out_with_its_reason(published_study):
    assert published_study.regressions.query("year_effect == 'factor' and response == 'adult_survival'").empty
    assert "adult survival" in published_study.notes[0].lower()


def test_a_known_effect_at_another_island_is_recovered():
    generator, years = np.random.default_rng(1), range(1990, 2010)
    sardine = generator.uniform(0, 9000, 20)
    values = np.exp(-0.4 * sardine / sardine.mean() + generator.normal(0, 0.01, 20))
    responses = pd.DataFrame(
        {"year": years, "island": "Dyer", "response": "Fledging success", "value": values}
    )
    catches = pd.DataFrame({"year": years, "island": "dyer island", "sardine_t": sardine, "anchovy_t": 0})
    result = regress_on_catches(responses, catches, demography=DYER)
    effects = result.regressions.query("term == 'catch'")
    assert effects["estimate"].to_numpy() == pytest.approx([-0.4] * 4, abs=0.02)
    assert (result.growth_gained["gain_lower"] > 0).all()
    assert "published_gain" not in result.growth_gained
    assert "anchovy" not in set(effects["species"])
    assert any("anchovy" in note.lower() and "Dyer" in note for note in result.notes)
    without_rates = regress_on_catches(responses, catches)
    assert without_rates.growth_gained.empty
    assert any("growth_factor" in note and "Dyer" in note for note in without_rates.notes)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"responses": FLEDGING.head(3)}, "Too few counts"),
        ({"responses": FLEDGING.assign(value=0)}, "must be above 0"),
        ({"responses": RESPONSES.assign(value=1)}, "between 0 and 1"),
        ({"responses": FLEDGING.assign(response="fledgling_success")}, "Did you mean fledging_success"),
        ({"responses": FLEDGING.head(9).assign(island="Dyer")}, "no catch for Dyer 1989"),
        (
            {
                "responses": FLEDGING,
                "catches": read_dataset("island_catches").assign(sardine_t=5, anchovy_t=5),
            },
            "cannot be told apart",
        ),
        ({"demography": DYER.assign(growth_factor=0.5)}, "must exceed survival"),
        ({"demography": pd.concat([DYER, DYER.assign(island="dyer island")])}, "two rows for island Dyer"),
    ],
)
def test_what_cannot_be_regressed_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        regress_on_catches(**arguments)
