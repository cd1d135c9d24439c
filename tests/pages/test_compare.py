import json

import numpy as np
import pytest

from penguin_sd import Scenario, load_scenario, simulate
from penguin_sd.words import whole

CLOSURE, OILING, BASELINE = map(load_scenario, ("island_closure", "oiling_control", "baseline"))


def colours(app):
    traces = json.loads(app.get("plotly_chart")[0].proto.spec)["data"]
    return {trace["name"]: trace["line"]["color"] for trace in traces if "name" in trace}


def keep_as(app, name):
    (field,) = (field for field in app.text_input if field.key.startswith("keep_name"))
    field.set_value(name)
    return app.button("keep_scenario").click().run()


def press(app, button, kept_id):
    """AppTest forgets which expanders are open at each run."""
    app.session_state[f"kept:{kept_id}"] = True
    app.run().button(f"{button}:{kept_id}").click()
    app.session_state[f"kept:{kept_id}"] = True
    return app


@pytest.fixture
def kept_names(workspace_of):
    return lambda app: [kept.scenario.name for kept in workspace_of(app).kept_scenarios()]


def test_the_plan_from_decide_is_set_against_doing_nothing_at_once(open_page):
    app = open_page().toggle("lever:management.oiling_control:on").set_value(True).run()
    app = open_page("compare", app)
    today = load_scenario("robben_today")
    gains = (
        simulate(today.with_values({"management.oiling_control": 1})).final_adults
        - simulate(today).final_adults
    )
    assert (
        f"“Oiling control” gives **about {whole(np.mean(gains))} more adults**" in app.main.markdown[0].value
    )
    outcomes, differences, risk, changes, _ = (table.value for table in app.table)
    assert list(outcomes.iloc[:, 0]) == ["Doing nothing", "Oiling control"]
    assert whole(np.quantile(gains, 0.95)) in list(differences.iloc[0])
    assert sum("of the start" in column for column in risk.columns) == 5
    assert changes.to_numpy().tolist() == [["Oiling control", "0%", "100%"]]


def test_changed_rates_are_set_against_the_start_they_came_from(open_with):
    app = open_with(Scenario("Harder", changes={"survival.adult": 0.85}), "compare")
    assert list(colours(app)) == ["Baseline", "Harder"]


def test_a_scenario_keeps_its_colour_through_renaming_deleting_and_other_pages(
    open_with, open_page, workspace_of
):
    app = open_with(OILING, "compare", kept=[CLOSURE, OILING])
    before = colours(app)
    assert len(set(before.values())) == 3
    closure, oiling = (kept.id for kept in workspace_of(app).kept_scenarios())

    press(app, "delete", closure).run()
    press(app, "rename_button", oiling).text_input(f"name:{oiling}").set_value("Clean seas").run()
    assert colours(app) == {"Doing nothing": before["Doing nothing"], "Clean seas": before["Oiling control"]}
    assert colours(open_page("decide", app))["Your plan"] == before["Oiling control"]


def test_the_plan_in_hand_keeps_its_colour_when_others_join_and_when_it_is_kept(open_with):
    app = open_with(load_scenario("all_three"), "compare")
    colour = colours(app)["All three levers"]
    app.menu_button("add_ready").click("Each lever alone, on your colony").run()
    assert colours(app)["All three levers"] == colour
    assert colours(keep_as(app, "Mine"))["Mine"] == colour


def test_a_deleted_scenario_can_be_brought_back(open_with, workspace_of, kept_names):
    app = open_with(BASELINE, "compare", kept=[CLOSURE])
    press(app, "delete", workspace_of(app).kept_scenarios()[0].id).run()
    assert kept_names(app) == []
    assert kept_names(app.button("bring_back").click().run()) == ["Island closure"]


def test_keeping_needs_a_name_that_is_free(open_with, workspace_of, kept_names):
    app = open_with(OILING, "compare", kept=[CLOSURE])
    assert "needs a name" in keep_as(app, "  ").error[0].value
    assert "already keep" in keep_as(app, "Island closure").error[0].value
    assert workspace_of(app).kept_scenarios()[0].scenario == CLOSURE
    assert kept_names(keep_as(app, "=1+1")) == ["Island closure", "=1+1"]


def test_eight_are_overlaid_in_eight_colours_and_the_choice_is_remembered(open_with, open_page):
    many = [
        Scenario(f"Plan {step}", changes={"run.runs": 20, "survival.egg": step / 20}) for step in range(1, 11)
    ]
    app = open_with(many[0], "compare", kept=many)
    assert len(set(colours(app).values())) == 8
    assert "Plan 10" in colours(app)

    app.multiselect[0].set_value(app.multiselect[0].value[-2:]).run()
    assert list(colours(open_page("compare", open_page("decide", app)))) == ["Plan 9", "Plan 10"]
    app.selectbox[0].select_index(1).run()
    assert app.main.markdown[0].value.startswith("“Plan 9” gives")
    assert not app.multiselect[0].set_value([]).run().exception


def test_each_lever_alone_is_one_choice_away(open_page, kept_names):
    app = open_page("compare").menu_button("add_ready").click("Each lever alone, on your colony").run()
    assert kept_names(app) == ["Island closure", "Oiling control", "Predator control"]
    assert "“Oiling control” does best" in app.main.markdown[0].value


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (b"[survival]\nadlut = 0.8", "survival.adult"),
        (b"[run]\nruns = 200000", "2,000,000"),
        (b"a = ", "TOML"),
    ],
)
def test_a_bad_file_is_explained_and_changes_nothing(open_with, workspace_of, kept_names, content, named):
    app = open_with(CLOSURE, "compare")
    app.file_uploader[0].set_value(("mine.toml", content, "text/plain")).run()
    assert named in app.error[0].value
    assert (workspace_of(app).current_scenario(), kept_names(app)) == (CLOSURE, [])


def test_a_loaded_file_never_replaces_its_namesake(open_with, kept_names):
    app = open_with(BASELINE, "compare", kept=[CLOSURE])
    content = b'name = "Island closure"\n[management]\nisland_closure = 0.5'
    app.file_uploader[0].set_value(("mine.toml", content, "text/plain")).run()
    assert kept_names(app) == ["Island closure", "Island closure (2)"]


@pytest.mark.parametrize(("other", "is_mixed"), [({}, False), ({"survival.adult": 0.89}, True)])
def test_a_gain_from_other_rates_is_not_credited_to_the_levers(open_with, other, is_mixed):
    app = open_with(BASELINE, "compare", kept=[OILING.with_values(other)])
    assert ("not the levers' doing alone" in app.main.markdown[0].value) == is_mixed


def test_it_says_when_scenarios_are_crowded_out(open_with):
    kept = [
        Scenario(f"Plan {tenths}", changes={"management.island_closure": tenths / 10})
        for tenths in range(1, 10)
    ]
    app = open_with(BASELINE, "compare", kept=kept)
    assert any("Showing 8 of your 10 scenarios" in caption.value for caption in app.caption)


def test_gains_of_different_years_are_not_ranked_together(open_with):
    brief_boom = Scenario("Brief boom", changes={"colony.initial_adults": 9000, "run.years": 2})
    app = open_with(BASELINE, "compare", kept=[CLOSURE, OILING, brief_boom])
    assert "Of the 2 alternatives that reach 2008, “Oiling control” does best" in app.main.markdown[0].value
