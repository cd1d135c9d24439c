import json

import numpy as np
import pytest

from penguin_sd import Scenario, load_scenario, simulate
from penguin_sd.model.caveats import PREDATOR_CONTROL_NOTE
from penguin_sd.model.food import STAND_IN_NOTE
from penguin_sd.model.parameters import LEVERS
from penguin_sd.ui.decide.answer import two_chances
from penguin_sd.ui.decide.guides import guides
from penguin_sd.words import whole

CLOSURE, OILING, _ = LEVERS
TODAY = load_scenario("robben_today")


def sentence(app):
    return app.main.markdown[0].value


def lines(app):
    traces = json.loads(app.get("plotly_chart")[0].proto.spec)["data"]
    return {trace["name"]: trace["y"] for trace in traces if "name" in trace}


def ranking(app):
    (table,) = (element.value for element in app.markdown if element.value.startswith("| Levers"))
    return table.splitlines()[2:]


def switch(app, lever, on=True):
    return app.toggle(f"lever:{lever}:on").set_value(on).run()


def test_it_opens_on_robben_island_today_with_its_caveats(open_page):
    app = open_page()
    assert "2,822 adults in 2023" in sentence(app)
    captions = " ".join(caption.value for caption in app.caption)
    assert all(note in captions for note in (STAND_IN_NOTE, PREDATOR_CONTROL_NOTE, "Our construction"))
    assert len(ranking(app)) == 8


def test_a_levers_switch_strength_and_years_reach_the_model(open_page):
    app = switch(open_page(), CLOSURE)
    app.slider(f"lever:{CLOSURE}:strength").set_value(50.0).run()
    app.slider(f"lever:{CLOSURE}:years").set_range(2025, 2030).run()

    expected = simulate(TODAY.with_values({CLOSURE: {2025: 0.5, 2031: 0}}))
    gain = np.mean(expected.final_adults - simulate(TODAY).final_adults)
    assert f"about {whole(gain)} more adults" in sentence(app)
    assert lines(app)["Your plan"] == pytest.approx(expected.spread()["median"], abs=0.01)

    app.segmented_control("measure").set_value("pairs").run()
    assert "more breeding pairs" in sentence(app)
    assert lines(app)["Your plan"] == pytest.approx(expected.spread("pairs")["median"], abs=0.01)


def test_moving_a_strength_switches_its_lever_on(open_page):
    app = open_page().slider(f"lever:{OILING}:strength").set_value(30.0).run()
    assert app.toggle(f"lever:{OILING}:on").value


def test_a_schedule_from_elsewhere_survives_other_edits_and_its_own_switch(open_with, workspace_of):
    played = TODAY.with_values({CLOSURE: {2024: 1, 2026: 0.25, 2030: 0}})
    app = switch(switch(open_with(played), OILING), CLOSURE, False)
    assert workspace_of(app).current_scenario()[CLOSURE] == 0
    assert workspace_of(switch(app, CLOSURE)).current_scenario()[CLOSURE] == played[CLOSURE]


def test_the_plan_follows_to_another_start_and_an_own_colony_stays_on_offer(open_with, workspace_of):
    own = Scenario("Stony Point", changes={"colony.initial_adults": 900, CLOSURE: {1990: 1}})
    app = open_with(own)
    assert app.segmented_control("start").value == "own"

    app.segmented_control("start").set_value("robben_today_recent_decline").run()
    recent = load_scenario("robben_today_recent_decline").with_values({CLOSURE: {2023: 0, 2025: 1}})
    assert workspace_of(app).current_scenario().fingerprint == recent.fingerprint

    app.segmented_control("start").set_value("own").run()
    assert "from 900 adults in 1988" in sentence(app)


def test_undo_walks_back_through_the_edits(open_page, workspace_of):
    app = switch(switch(open_page(), CLOSURE), OILING)
    app.button("undo").click().run()
    assert [toggle.value for toggle in app.toggle] == [True, False, False]
    app.button("undo").click().run()
    assert workspace_of(app).current_scenario() == TODAY
    app.button("undo").click().run()
    assert "nothing to undo" in app.toast[0].value
    assert workspace_of(app).history()[-1].reason == "Island closure: 0% → 100%"


def test_a_guide_is_one_click(open_page):
    guide = guides()["spill"]
    app = open_page().menu_button("guides").click(guide.question).run()
    assert guide.what_to_notice("adults") in sentence(app)
    assert set(lines(app)) == {"Doing nothing", guide.scenario.name, guide.beside.name}


def test_the_ranking_can_be_reordered(open_page):
    app = open_page()
    assert ranking(app)[0].startswith("| 1. Island closure, oiling control and predator control")
    assert ranking(app.radio("rank_by").set_value("catch").run())[0].startswith(
        "| 1. Oiling control and predator"
    )


def test_the_list_of_changes_follows_a_slider_and_the_history_goes_back(open_page, workspace_of):
    app = switch(open_page(), CLOSURE).segmented_control("decide_tab").set_value("Your changes").run()
    app.slider(f"lever:{CLOSURE}:strength").set_value(50.0).run()
    assert any("Island closure: **50%** (baseline: 0%)" in line.value for line in app.markdown)
    app.button(f"return:{workspace_of(app).history()[1].id}").click().run()
    assert app.slider(f"lever:{CLOSURE}:strength").value == 100
    assert not app.button(f"reset:{CLOSURE}").click().run().toggle(f"lever:{CLOSURE}:on").value


@pytest.mark.parametrize(
    ("shares", "words"),
    [
        ((0.3, 0.9), ("3 in 10", "9 in 10")),
        ((0.07, 0.11), ("7 in 100", "11 in 100")),
        ((0.87, 0.89), ("87 in 100", "89 in 100")),
        ((0, 0.11), ("less than 1 in 100", "11 in 100")),
    ],
)
def test_two_chances_share_a_scale(shares, words):
    assert two_chances(*shares) == words


def test_with_chance_off_the_ranking_has_no_ranges_and_says_why_a_lever_is_idle(open_with):
    app = open_with(TODAY.with_values({"run.random": False}))
    assert not any(" in 10" in row or " to " in row for row in ranking(app))
    assert any("Oiling control does nothing here" in caption.value for caption in app.caption)
