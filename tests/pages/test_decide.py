import json
import re

import numpy as np
import pytest

from penguin_sd import Scenario, growth_needed, load_scenario, simulate
from penguin_sd.analysis import timing
from penguin_sd.analysis.calibration.counts import CountKind, Counts
from penguin_sd.analysis.forecast.colony import forecast_scenario
from penguin_sd.model.evidence import action_basis, borrowed_note
from penguin_sd.model.food import STAND_IN_NOTE
from penguin_sd.model.parameters import ACTIONS, CLOSURE_BASIS, HAND_REARING, LEVERS
from penguin_sd.ui.decide.choices import guides
from penguin_sd.ui.state import session
from penguin_sd.ui.state.session import STARTS, reference_for
from penguin_sd.words import estimate, share_in_words, signed_share, two_chances
from tests.pages.live import live_parts, live_text, previewed
from tests.reading import figures

CLOSURE, OILING, PREDATORS = LEVERS
ROBBEN = load_scenario("robben")
TODAY = ROBBEN.with_values({CLOSURE: {2025: 1, 2035: 0}})


@pytest.fixture(autouse=True)
def in_2026(monkeypatch):
    monkeypatch.setattr(timing, "coming_year", lambda: 2027)


def headline(app):
    return live_text(app, "decide-headline")


def chart(app):
    return live_parts(app)["decide-colony"]


def lines(app):
    return {band["name"]: band["values"] for band in chart(app)["bands"]}


def rows(app):
    return rows_in(live_parts(app))


def rows_in(parts):
    """The chart of the actions: each row's words, and the left and right end of each of its bars, by its name."""
    found = {}
    for name, rest in re.findall(
        r"<span>([^<]*).*?</span>(.*?)</div></div>", parts["decide-actions"]["html"]
    ):
        bars = re.findall(r'class="(\w+)" style="left:(.*?)%;width:(.*?)%"', rest)
        ends = {kind: (float(left), float(left) + float(width)) for kind, left, width in bars}
        found[name] = {"words": " ".join(re.sub("<[^>]*>", "", rest).split()), **ends}
    return found


def cards(app):
    markup = [each.proto.body for each in app.get("html") if 'class="card-note' in each.proto.body]
    return [re.sub("<[^>]*>", "", each) for each in markup]


def a_year(scenario, measure="pairs"):
    """The median growth a year that a scenario's actions give."""
    helped, unhelped = (simulate(each).array(measure)[-1] for each in (scenario, scenario.doing_nothing()))
    return np.median(helped[unhelped > 0] / unhelped[unhelped > 0]) ** (1 / scenario["run.years"]) - 1


def words(app):
    return " ".join(each.value for each in (*app.markdown, *app.caption))


def switch(app, lever, on=True):
    return app.toggle(f"lever:{lever}:on").set_value(on).run()


def tab(app, name):
    return app.segmented_control("decide_tab").set_value(name).run()


def test_it_opens_on_robben_island_as_it_is_today(open_page):
    app = open_page()
    assert [toggle.value for toggle in app.toggle] == [True, False, False, False, False]
    assert app.slider(f"lever:{CLOSURE}:years").value == (2025, 2034)
    assert cards(app) == [
        "Ordered by the court",
        "Small spills",
        "Cats",
        "In full: 930 nests",
        "In full: 100 chicks",
    ]
    assert figures(headline(app))[:2] == [
        share_in_words(growth_needed(ROBBEN)),
        share_in_words(a_year(TODAY)),
    ]
    assert "**African penguins** at Robben Island, South Africa" in words(app)
    assert STAND_IN_NOTE in words(app)
    assert "can show neither that it works nor that it fails" in words(app)
    (counts,) = chart(app)["points"]
    assert (counts["years"][0], counts["values"][-1]) == (2013, 931)
    assert chart(app.checkbox("whole_history").check().run())["points"][0]["years"][0] == 1999


def test_the_chart_sets_every_action_and_the_plan_against_the_need_on_one_scale(open_with):
    plan = TODAY.with_values({OILING: {2027: 0.5}})
    shown = rows(open_with(plan))
    zero, end = shown["Needed"]["bar"]

    def share_at(place):
        return pytest.approx((place - zero) / (end - zero) * growth_needed(ROBBEN), abs=0.0001)

    assert a_year(plan) == share_at(shown["Your plan"]["bar"][1])
    for action, declared in ACTIONS.items():
        row, in_full = shown[declared.label], timing.with_action(ROBBEN, action)
        alone = ROBBEN.with_values({action: plan[action]}) if plan[action] else in_full
        assert a_year(alone) == share_at(row["bar"][1])
        assert a_year(in_full) == share_at(row.get("full", row["bar"])[1])
        assert row["range"][0] < row["bar"][1] < row["range"][1]
        assert (
            row["words"].lower()
            == f"{action_basis(plan, action).footing.in_short} {signed_share(a_year(alone))}"
        )
    assert list(map(share_at, shown["If sardine return west"]["bar"])) == [0.06, 0.08]


def test_lifting_the_closure_shows_its_cost_and_the_switch_brings_the_order_back(open_with, workspace_of):
    app = open_with(ROBBEN)
    birds = np.median(simulate(TODAY).array("pairs")[-1] - simulate(ROBBEN).array("pairs")[-1])
    assert figures(live_text(app, "decide-note")) == [share_in_words(a_year(TODAY)), estimate(birds), "2043"]
    assert cards(app)[0] == "Court order lifted"
    assert workspace_of(switch(app, CLOSURE)).current_scenario().fingerprint == TODAY.fingerprint


def test_each_of_the_six_opens_closed_with_round_figures_and_the_order_stays_behind(open_page, workspace_of):
    app = switch(open_page(), CLOSURE, False)
    assert len(app.segmented_control("start").options) == 7
    app = tab(app, "Your changes")  # The evidence would rank every colony on each basis of closure.
    for start in STARTS:
        app.segmented_control("start").set_value(start).run()
        colony = load_scenario(start)
        closed = colony if start == "baseline" else colony.with_values({CLOSURE: TODAY[CLOSURE]})
        assert workspace_of(app).current_scenario().fingerprint == closed.fingerprint
        assert figures(headline(app))[0] == share_in_words(growth_needed(colony))
        assert ("borrowed from Robben Island" in words(app)) == bool(borrowed_note(colony))
        assert ("court order" in words(app)) == (start != "baseline")
        parts = (live_text(app, f"decide-{key}") for key in ("headline", "note", "actions", "figures"))
        said = " ".join([*cards(app), *parts])
        assert ("tonnes" in said) == (start in ("robben", "dassen"))
        estimates = re.findall(r"\d[\d,.]*", re.sub(r"\b20\d\d\b", "", said))
        assert max(len(re.sub(r"\D", "", each).strip("0")) for each in estimates) <= 2
        assert not re.search(r"\bseed|given up|twin|swing|middle course", said + words(app), re.IGNORECASE)


@pytest.mark.parametrize(
    ("trend", "course"), [(0.1, "not falling: it grows"), (-0.5, "likely to be lost by")]
)
def test_an_own_colony_that_grows_or_is_lost_is_told_so(open_with, trend, course):
    own = {"colony.site": "other", "colony.name": "Halifax", "evidence.predator_basis": "none"}
    app = switch(open_with(ROBBEN.with_values(own | {"unexplained.trend": trend, "run.runs": 100})), OILING)
    assert course in headline(app)
    assert ("colony is lost" in live_text(app, "decide-note")) == (trend < 0)
    assert list(rows(app)) == ["Needed", "Your plan", *(each.label for each in ACTIONS.values())]
    assert rows(app)["Predator control"] == {"words": "Does not apply –"}
    assert app.toggle(f"lever:{PREDATORS}:on").disabled


@pytest.mark.parametrize(("start", "first_year"), [("robben", 2027), ("baseline", 1988)])
def test_a_lever_starts_in_the_first_year_of_action(open_with, start, first_year):
    app = open_with(load_scenario(start))
    offered = rows(app)["Oiling control"]["words"].split("+")[1]
    assert switch(app, OILING).slider(f"lever:{OILING}:years").value[0] == first_year
    assert figures(headline(app))[1] == offered


def test_a_levers_switch_strength_and_years_reach_the_model(open_page):
    app = open_page()
    app.slider(f"lever:{CLOSURE}:strength").set_value(50.0).run()
    app.slider(f"lever:{CLOSURE}:years").set_range(2025, 2030).run()

    expected = simulate(ROBBEN.with_values({CLOSURE: {2025: 0.5, 2031: 0}}))
    for measure in ("pairs", "adults"):
        app.segmented_control("measure").set_value(measure).run()
        shares = growth_needed(ROBBEN, measure), a_year(expected.scenario, measure)
        assert figures(headline(app))[:2] == list(map(share_in_words, shares))
        assert lines(app)["Your plan"] == pytest.approx(expected.spread(measure)["median"], abs=0.01)


@pytest.mark.parametrize(
    ("slider", "value"),
    [(f"{OILING}:strength", 30.0), (f"{CLOSURE}:years", (2030, 2035)), (f"{HAND_REARING}:strength", 50.0)],
)
def test_a_release_leaves_what_its_preview_showed_and_switches_the_lever_on(open_page, slider, value):
    app = open_page()
    before = live_parts(app.run())
    preview = previewed(app, f"lever:{slider}", *np.atleast_1d(value).tolist())["parts"]
    app.slider(f"lever:{slider}").set_value(value).run()
    assert preview == live_parts(app)
    assert all(
        preview[f"decide-{key}"] != before[f"decide-{key}"] for key in ("actions", "colony", "figures")
    )
    assert app.toggle(f"lever:{slider.split(':')[0]}:on").value


@pytest.mark.parametrize("dragged", [CLOSURE, PREDATORS])
def test_a_move_simulates_only_the_plan_whatever_else_is_on(open_with, monkeypatch, dragged):
    app = open_with(TODAY.with_values({OILING: {2027: 0.5}, HAND_REARING: {2027: 100}}))
    slider, simulated = f"lever:{dragged}:strength", []
    previewed(app, slider, 59)
    monkeypatch.setattr(
        session, "simulate", lambda scenario: simulated.append(scenario) or simulate(scenario)
    )
    held = previewed(app, slider, 61)["parts"]
    assert len(simulated) == 1
    released = live_parts(app.slider(slider).set_value(61.0).run())
    bars = [rows_in(parts)[ACTIONS[dragged].label]["bar"] for parts in (held, released)]
    assert bars[0] == pytest.approx(bars[1], rel=0.05)
    assert held | {"decide-actions": None} == released | {"decide-actions": None}


def test_closures_basis_changes_the_answer_and_follows_to_another_colony(open_page, workspace_of):
    app = open_page().radio("closure_basis").set_value("food").run()
    by_food = TODAY.with_values({CLOSURE_BASIS: "food"})
    assert rows(app)["Island closure"]["words"] == f"Expert judgement {signed_share(a_year(by_food))}"
    assert app.segmented_control("start").value == "robben"
    app.segmented_control("start").set_value("dyer").run()
    assert workspace_of(app).current_scenario()[CLOSURE_BASIS] == "food"
    assert cards(app)[2] == "Seals"


def test_a_schedule_from_elsewhere_survives_other_edits_and_its_own_switch(open_with, workspace_of):
    played = ROBBEN.with_values({CLOSURE: {2024: 1, 2026: 0.25, 2030: 0}})
    app = switch(switch(open_with(played), OILING), CLOSURE, False)
    assert workspace_of(app).current_scenario()[CLOSURE] == 0
    assert workspace_of(switch(app, CLOSURE)).current_scenario()[CLOSURE] == played[CLOSURE]


def test_an_older_start_opens_and_its_plan_follows_to_a_colony_of_today(open_with, workspace_of):
    older = load_scenario("robben_today").with_values({CLOSURE: {2030: 1}})
    app = open_with(older)
    assert app.segmented_control("start").options[-1] == "Older start"
    assert "This is an older start" in words(app)
    assert reference_for(older).name == "Robben Island today"

    app.segmented_control("start").set_value("dassen").run()
    dassen = load_scenario("dassen").with_values({CLOSURE: {2030: 1}})
    assert workspace_of(app).current_scenario().fingerprint == dassen.fingerprint
    assert len(app.segmented_control("start").options) == 7


def test_an_own_colony_stays_on_offer(open_with, workspace_of):
    own = ROBBEN.with_values({"colony.name": "Halifax *Island*", "colony.site": "other"}).renamed("Mine")
    app = open_with(own)
    assert r"A model of **African penguins**, at Halifax \*Island\*" in words(app)
    app.segmented_control("start").set_value("dyer").run()
    app.segmented_control("start").set_value("own").run()
    assert workspace_of(app).current_scenario() == own


def test_a_colony_fitted_by_the_visitor_is_never_set_against_another():
    halifax = ROBBEN.with_values({"colony.name": "Halifax"})
    assert reference_for(halifax) is None
    assert reference_for(halifax.with_values({CLOSURE: 1})).fingerprint == halifax.fingerprint
    quoted = tuple(load_scenario("dyer")["colony.counted_pairs"].items())
    assert reference_for(forecast_scenario(Counts("Dyer Island", CountKind.PAIRS, quoted))) is None
    assert reference_for(ROBBEN.with_values({"unexplained.trend_sd": 0})) == ROBBEN


@pytest.mark.parametrize(
    "changes",
    [{"colony.initial_adults": 0}, {"run.years": 1}, {"run.random": False}, {"run.runs": 1, CLOSURE: 1}],
)
def test_an_odd_colony_still_gets_an_answer(open_with, changes):
    app = open_with(Scenario("Odd", changes=dict(ROBBEN.changes) | {"run.runs": 100} | changes))
    assert not app.exception
    assert not app.error
    assert "nan" not in json.dumps(live_parts(app)).lower()
    assert not tab(app, "Budget").exception


def test_undo_walks_back_through_the_edits(open_page, workspace_of):
    app = switch(switch(open_page(), CLOSURE, False), OILING)
    app.button("undo").click().run()
    assert workspace_of(app).current_scenario() == ROBBEN
    app.button("undo").click().run()
    assert workspace_of(app).current_scenario().fingerprint == TODAY.fingerprint
    app.button("undo").click().run()
    assert "nothing to undo" in app.toast[0].value


def test_a_guide_is_one_click(open_page):
    guide = guides()["spill"]
    app = open_page().menu_button("guides").click(guide.question).run()
    assert guide.in_words("pairs") in headline(app)
    assert set(lines(app)) == {"Doing nothing", guide.scenario.name, guide.beside.name}
    assert app.segmented_control("start").value == "robben"


def test_the_list_of_changes_follows_a_slider_and_the_history_goes_back(open_page, workspace_of):
    app = tab(switch(open_page(), OILING), "Your changes")
    app.slider(f"lever:{CLOSURE}:strength").set_value(50.0).run()
    assert any(re.match(r"Island closure: \*\*.*50%", line.value) for line in app.markdown)
    app.button(f"return:{workspace_of(app).history()[1].id}").click().run()
    assert app.slider(f"lever:{CLOSURE}:strength").value == 100
    assert not app.button(f"reset:{OILING}").click().run().toggle(f"lever:{OILING}:on").value


@pytest.mark.parametrize(
    ("shares", "words"),
    [
        ((0.3, 0.9), ("3 in 10", "9 in 10")),
        ((0.07, 0.11), ("7 in 100", "11 in 100")),
        ((0.87, 0.89), ("87 in 100", "89 in 100")),
        ((0.45, 0.41), ("45 in 100", "41 in 100")),
        ((0.456, 0.41), ("46 in 100", "41 in 100")),
        ((0, 0.11), ("less than 1 in 100", "11 in 100")),
    ],
)
def test_two_chances_share_a_scale(shares, words):
    assert two_chances(*shares) == words


def test_a_colonys_fitted_values_are_not_listed_as_the_visitors_changes(open_with, workspace_of):
    app = tab(open_with(ROBBEN.with_values({"unexplained.trend": 0.02})), "Your changes")
    (reset,) = (button for button in app.button if button.label == "Reset")
    assert "(fitted: " in words(app)
    assert workspace_of(reset.click().run()).current_scenario() == ROBBEN
