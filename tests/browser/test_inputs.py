"""No input is lost, however quick, and every control shows what the model uses."""

import random

import pytest
from playwright.sync_api import expect

from penguin_sd.files.scenario_toml import ready_scenario
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.ui.state.session import OPENING_SCENARIO
from penguin_sd.ui.widgets.units import as_shown

RATES = ("survival.adult", "survival.chick", "survival.egg")


def control(page, key):
    return page.locator(f".st-key-{key.replace(':', '-').replace('.', '-')}")


def in_hand(workspace):
    return workspace.current_scenario() or ready_scenario(OPENING_SCENARIO)


def with_survival_open(new_page, app, settle):
    page = new_page(f"{app.url}/parameters")
    page.get_by_text("Survival", exact=True).click()
    settle(page)
    return page


def type_exact_value_and_apply(page, key, value):
    control(page, f"more:{key}").get_by_role("button").locator("visible=true").click()
    control(page, f"exact:{key}").locator("input").fill(str(value))
    page.get_by_role("button", name="Apply").click()


def test_an_exact_value_counts_without_enter(app, new_page, settle, stored):
    page = with_survival_open(new_page, app, settle)
    type_exact_value_and_apply(page, "survival.adult", 85)
    settle(page)
    assert [edit.scenario["survival.adult"] for edit in stored(page).history()] == [0.85]
    expect(control(page, "value:survival.adult").locator("input")).to_have_value("85")


@pytest.mark.parametrize("seed", [1, 2])
def test_after_any_actions_on_parameters_every_control_shows_the_model(app, new_page, settle, stored, seed):
    page, dice = with_survival_open(new_page, app, settle), random.Random(seed)

    def slide(key):
        control(page, f"value:{key}").locator("input").press(dice.choice(["PageDown", "ArrowRight", "End"]))

    def type_in(key):
        type_exact_value_and_apply(page, key, dice.randrange(20, 95))
        page.keyboard.press("Escape")

    def switch(_):
        control(page, "value:sharks.enabled").locator("label").click()

    def undo(_):
        control(page, "undo").get_by_role("button").locator("visible=true").click()

    for _ in range(4):
        for act in dice.choices([slide, type_in, switch, undo], [4, 1, 2, 3], k=6):
            act(dice.choice(RATES))
        settle(page)
        scenario = in_hand(stored(page))
        for key in RATES:
            shown = float(control(page, f"value:{key}").locator("input").input_value())
            assert shown == pytest.approx(as_shown(PARAMETERS[key], scenario[key]), abs=0.05)
        assert (
            control(page, "value:sharks.enabled").locator("input").is_checked() == scenario["sharks.enabled"]
        )
