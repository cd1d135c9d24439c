"""No input is lost, however quick, and every control shows what the model uses."""

import random

import pytest
from playwright.sync_api import expect

from benchmarks.serving import ROOT, Server
from penguin_sd.analysis.timing import span_of
from penguin_sd.model.parameters import LEVERS, PARAMETERS
from penguin_sd.ui.state.session import OPENING_SCENARIO, as_it_is_today
from penguin_sd.ui.widgets.controls import as_shown

RATES = ("survival.adult", "survival.chick", "survival.egg")
WITH_A_JOB_THAT_WAITS = """
import pathlib, time
from penguin_sd.errors import InputError
from penguin_sd.ui import budget

def wait(progress):
    while not pathlib.Path(__file__).with_name("go").exists():
        progress(time.monotonic() % 1, "Waiting")
        time.sleep(0.05)
    raise InputError("The job has ended.")

budget.Batches = wait
"""


def control(page, key):
    return page.locator(f".st-key-{key.replace(':', '-').replace('.', '-')}")


def in_hand(workspace):
    return workspace.current_scenario() or as_it_is_today(OPENING_SCENARIO)


def come_to_agree(page, settle, shown, used):
    """The page checks its controls a moment after quick inputs, so it gets a few chances."""
    for _ in range(5):
        settle(page)
        if shown() == used():
            return
    assert shown() == used()


def values_of(element):
    return element.locator("input").evaluate_all(
        "inputs => inputs.map(input => input.type === 'range' ? input.valueAsNumber : input.checked)"
    )


def with_survival_open(new_page, app, settle):
    page = new_page(f"{app.url}/parameters")
    page.get_by_text("Survival", exact=True).click()
    settle(page)
    return page


def type_exact_value_and_apply(page, key, value):
    control(page, f"more:{key}").get_by_role("button").locator("visible=true").click()
    control(page, f"exact:{key}").locator("input").fill(str(value))
    page.get_by_role("button", name="Apply").click()


def test_a_click_before_the_switches_have_loaded_switches_nothing_off(app, new_page, settle, stored):
    page, held = new_page(), []
    page.route("**/Checkbox.*.js", lambda route: held.append(route))
    page.goto(f"{app.url}/parameters")
    page.get_by_text("Survival", exact=True).click()
    page.get_by_role("slider", name="Eggs that hatch").wait_for(state="attached")
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    (switches,) = held
    switches.continue_()
    settle(page)
    page.get_by_role("slider", name="Eggs that hatch").press("End")
    settle(page)
    assert [edit.reason.split(":")[0] for edit in stored(page).history()] == ["Survival"]


def test_an_exact_value_counts_without_enter(app, new_page, settle, stored):
    page = with_survival_open(new_page, app, settle)
    type_exact_value_and_apply(page, "survival.adult", 85)
    settle(page)
    assert [edit.scenario["survival.adult"] for edit in stored(page).history()] == [0.85]
    expect(control(page, "value:survival.adult").locator("input")).to_have_value("85")


@pytest.mark.parametrize("seed", [3])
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

    def shown():
        return [values_of(control(page, f"value:{key}"))[0] for key in ("sharks.enabled", *RATES)]

    def used():
        scenario = in_hand(stored(page))
        rates = [pytest.approx(as_shown(PARAMETERS[key], scenario[key]), abs=0.05) for key in RATES]
        return [scenario["sharks.enabled"], *rates]

    for _ in range(3):
        for act in dice.choices([slide, type_in, switch, undo], [4, 1, 2, 3], k=6):
            act(dice.choice(RATES))
        come_to_agree(page, settle, shown, used)


@pytest.mark.parametrize("seed", [2])
def test_after_any_actions_on_decide_every_control_shows_the_model(app, new_page, settle, stored, seed):
    page, dice = new_page(app.url), random.Random(seed)

    def switch(lever):
        control(page, f"lever:{lever}:on").locator("label").click()

    def slide(lever):
        control(page, f"lever:{lever}:strength").locator("input").press(
            dice.choice(["Home", "End", "PageUp"])
        )

    def shorten(lever):
        control(page, f"lever:{lever}:years").locator("input").last.press("PageDown")

    def undo(_):
        control(page, "undo").get_by_role("button").locator("visible=true").click()

    def shown():
        return [values_of(control(page, f"card_{lever}")) for lever in LEVERS]

    def used():
        spans = [span_of(in_hand(stored(page)), lever) for lever in LEVERS]
        return [
            [each.strength > 0, round(100 * each.strength), each.first_year, each.last_year] for each in spans
        ]

    for _ in range(4):
        for act in dice.choices([switch, slide, shorten, undo], [4, 3, 1, 2], k=6):
            act(dice.choice(LEVERS[:2]))
        come_to_agree(page, settle, shown, used)


@pytest.mark.slow
def test_none_of_200_quick_clicks_beside_a_running_job_is_lost(tmp_path, new_page, settle, stored):
    script = tmp_path / "app.py"
    script.write_text(WITH_A_JOB_THAT_WAITS + (ROOT / "app.py").read_text(encoding="utf-8"), encoding="utf-8")
    dice, switched_on, expected = random.Random(1), {LEVERS[0]}, []
    with Server(tmp_path / "data", script) as server:
        page = new_page(server.url)
        page.get_by_text("Budget", exact=True).click()
        cost = page.get_by_role("spinbutton", name="Hand-rearing", exact=True)
        cost.fill("1000")
        cost.press("Enter")
        progress = page.locator(".live progress")
        expect(progress).not_to_have_attribute("value", progress.get_attribute("value"))
        settle(page)
        for lever in dice.choices(LEVERS, k=200):
            # Straight at the switch: a pointer would spend most of its time waiting for the page to hold still.
            control(page, f"lever:{lever}:on").locator("input").dispatch_event("click")
            page.wait_for_timeout(dice.choice([10, 30, 120]))
            switched_on ^= {lever}
            expected.append(set(switched_on))
        page.set_default_timeout(600_000)
        settle(page)

        saved = [
            {lever for lever in LEVERS if edit.scenario[lever]} for edit in stored(page, server).history()
        ]
        assert saved[::-1] == expected
        assert {
            each for each in LEVERS if control(page, f"lever:{each}:on").locator("input").is_checked()
        } == switched_on
        expect(progress).to_be_attached()
        (tmp_path / "go").touch()
        expect(page.get_by_text("The job has ended.")).to_be_attached()
