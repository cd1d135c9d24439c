import json
import re
from functools import partial, reduce
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest

from penguin_sd import Scenario, compare, load_scenario, simulate
from penguin_sd.analysis.ranking import rank_levers
from penguin_sd.analysis.timing import with_action, with_order
from penguin_sd.analysis.trials import leaders
from penguin_sd.model.parameters import ACTIONS
from penguin_sd.report import Heading
from penguin_sd.ui.report import chosen_heading
from penguin_sd.ui.state.session import STARTS, marked_as_edited, telling_name
from penguin_sd.ui.widgets import charts
from penguin_sd.words import estimate, share_in_words, signed_share
from tests.pages.live import live_parts

CLOSURE, OILING, BASELINE = map(load_scenario, ("island_closure", "oiling_control", "baseline"))
BRIEF = {"run.runs": 20, "run.years": 3}


def lines(app):
    traces = json.loads(app.get("plotly_chart")[0].proto.spec)["data"]
    return {trace["name"]: trace for trace in traces if "name" in trace}


def colours(app):
    return {name: trace["line"]["color"] for name, trace in lines(app).items()}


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


def tables(app):
    """Each of the further tables, by its heading."""
    app.session_state["more_tables"] = True
    headings = [heading.value for heading in app.run().subheader]
    return dict(zip(headings, (table.value for table in app.table[1:]), strict=False))


def viewing(app, chart):
    return next(group for group in app.button_group if group.label == "Chart").set_value(chart).run()


def closed(name):
    return load_scenario(name).with_values({"management.island_closure": 1}).renamed(f"Closed {name}")


def test_a_plan_on_the_thesiss_colony_is_set_against_doing_nothing_at_once(open_with):
    app = open_with(OILING, "compare")
    gains = simulate(OILING).final_adults - simulate(BASELINE).final_adults
    assert f"or +{estimate(np.median(gains))} in the middle future" in app.main.markdown[0].value
    shown = tables(app)
    assert list(shown["How each scenario ends"].iloc[:, 0]) == ["Doing nothing", "Oiling control"]
    assert shown["Gains over “Doing nothing”"]["High gain"][0] == estimate(np.quantile(gains, 0.95))
    assert shown["Gains over “Doing nothing”"]["Chance of a gain"][0] == "\\>99%"
    assert shown["What differs"].to_numpy().tolist() == [["Oiling control", "0%", "100%"]]
    assert shown["What each action's worth rests on"]["Basis"][0] == "Our assumption"


def test_it_opens_on_one_chart_and_one_table_of_the_runs_own_figures(open_with):
    robben, plan = load_scenario("robben"), closed("robben")
    app = open_with(plan, "compare", kept=[closed("dyer")])
    assert (len(app.get("plotly_chart")), len(app.table)) == (1, 1)
    helped, unhelped = (simulate(each).array("pairs") for each in (plan, robben))
    alive = unhelped[-1] > 0
    low, middle, high = map(
        signed_share, np.quantile(helped[-1, alive] / unhelped[-1, alive] - 1, [0.05, 0.5, 0.95])
    )
    rows = {name: cells for name, *cells in app.table[0].value.to_numpy().tolist()}
    assert [cell.replace("\\", "") for cell in rows["Closed robben"]] == [
        estimate(np.median(helped[-1])),
        middle,
        f"{low} to {high}",
        estimate(np.median(helped[-1] - unhelped[-1])),
        f"{np.mean(helped[-1] < np.median(helped[0])):.0%}",
        estimate(simulate(plan).array("catch_given_up_t").mean()),
    ]
    assert rows["Closed dyer"][-1] == "–"


def test_after_a_fit_of_dyer_robbens_closure_is_still_set_against_robben(open_with):
    app = open_with(load_scenario("dyer"), "compare", kept=[closed("robben")])
    helped, unhelped = (simulate(each).array("pairs") for each in (closed("robben"), load_scenario("robben")))
    ratios = np.nanmedian(helped / np.where(unhelped > 0, unhelped, np.nan), axis=1)
    answer = app.main.markdown[0].value
    assert f"about {share_in_words(ratios[-1] - 1)} more breeding pairs" in answer
    assert "than “Doing nothing at Robben Island”" in answer and "Dyer" not in answer
    assert next(iter(tables(app).values()))["Size ratio, middle"].iloc[-1] == f"{ratios[-1]:.3f}"
    assert lines(app)["Closed robben"]["y"] == pytest.approx(ratios[1:] - 1, abs=1e-7)
    growth = lines(viewing(app, "Growth ratio"))["Closed robben"]["y"]
    assert growth[-1] == pytest.approx(ratios[-1] ** (1 / 20))


def test_the_threshold_the_question_and_the_author_are_the_visitors_and_are_kept(
    open_with, open_page, workspace_of
):
    notes = json.loads(
        (Path(__file__).parents[1] / "samples/compare_notes_v1.json").read_text(encoding="utf-8")
    )
    app = open_with(closed("dyer"), "compare")
    viewing(app, "Risk").number_input("under_pairs").set_value(650).run()
    app.text_input("memo_question").set_value(notes["memo_question"]).run()
    app.text_input("memo_author").set_value("The warden").run()
    app = open_page("compare", open_page("parameters", app))
    assert chosen_heading(workspace_of(app)) == Heading(notes["memo_question"], "The warden")
    assert {topic: workspace_of(app).recall(topic) for topic in notes} == notes
    assert app.text_input("memo_author").value == "The warden"
    ever = (simulate(closed("dyer")).array("pairs").min(axis=0) < 650).mean()
    assert tables(app)["Risk of falling under 650 pairs"].iloc[1, 2] == f"{ever:.0%}"
    assert lines(viewing(app, "Risk"))["Closed dyer"]["y"][-1] == pytest.approx(ever)


def test_changed_rates_are_set_against_the_start_they_came_from(open_with):
    app = open_with(Scenario("Harder", changes={"survival.adult": 0.85}), "compare")
    assert list(colours(app)) == ["Baseline", "Harder"]


def test_a_scenario_keeps_its_colour_through_renaming_deleting_and_other_pages(
    open_with, open_page, workspace_of
):
    plans = [each.with_values(BRIEF) for each in (CLOSURE, OILING)]
    app = open_with(plans[1], "compare", kept=plans)
    before = colours(app)
    assert len(set(before.values())) == 3
    closure, oiling = (kept.id for kept in workspace_of(app).kept_scenarios())

    press(app, "delete", closure).run()
    press(app, "rename_button", oiling).text_input(f"name:{oiling}").set_value("Clean seas").run()
    assert colours(app) == {"Doing nothing": before["Doing nothing"], "Clean seas": before["Oiling control"]}
    assert before["Oiling control"] in json.dumps(live_parts(open_page("decide", app)))


def test_the_plan_in_hand_keeps_its_colour_when_others_join_and_when_it_is_kept(open_with):
    app = open_with(load_scenario("all_three").with_values(BRIEF), "compare")
    colour = colours(app)["All three levers"]
    app.menu_button("add_ready").click("Each action alone, on your colony").run()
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
    many = [Scenario(f"Plan {step}", changes={**BRIEF, "survival.egg": step / 20}) for step in range(1, 11)]
    app = open_with(many[0], "compare", kept=many)
    assert len(set(colours(app).values())) == 8
    assert "Plan 10" in colours(app)
    assert any("Showing 8 of your 11 scenarios" in caption.value for caption in app.caption)

    app.multiselect[0].set_value(app.multiselect[0].value[-2:]).run()
    assert list(colours(open_page("compare", open_page("decide", app)))) == ["Plan 9", "Plan 10"]
    app.selectbox[0].select_index(1).run()
    assert app.main.markdown[0].value.startswith("“Plan 9” gives")
    assert not app.multiselect[0].set_value([]).run().exception


def test_each_action_alone_is_one_choice_away(open_with, kept_names):
    robben = load_scenario("robben").with_values({"run.runs": 100})
    app = (
        open_with(robben, "compare").menu_button("add_ready").click("Each action alone, on your colony").run()
    )
    assert kept_names(app) == [each.label for each in ACTIONS.values()]
    verdict = app.main.markdown[0].value.partition(".")[0]
    assert re.findall("“(.*?)”", verdict) == [each.label for each in leaders(rank_levers(robben).actions)]


def test_each_action_alone_names_its_colony_beside_another_colonys_scenarios(open_with, kept_names):
    robben, dyer = (load_scenario(name).with_values({"run.runs": 48}) for name in ("robben", "dyer"))
    app = open_with(dyer, "compare", kept=[robben])
    app.menu_button("add_ready").click("Each action alone, on your colony").run()
    assert kept_names(app)[1:] == [f"{each.label} (Dyer Island)" for each in ACTIONS.values()]


def test_the_name_offered_for_any_plan_is_shown_whole():
    for start, size in product(STARTS, range(1, 6)):
        colony = with_order(load_scenario(start))
        for actions in combinations(ACTIONS, size):
            plan = reduce(partial(with_action, amount=0.5), actions, colony)
            name = telling_name(marked_as_edited(plan))
            assert compare(plan.renamed(name)).short_names == (name,) and "edited" not in name
            assert charts.label(name) == name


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


def test_it_warns_of_a_what_if_and_of_a_value_that_does_nothing(open_with):
    dyer = load_scenario("dyer").with_values({"run.runs": 100})
    changes = {"catastrophic_oil.enabled": False, "management.island_closure": {2090: 1}}
    app = open_with(dyer.with_values(changes), "compare")
    (warning,) = app.warning
    assert "what-if" in app.main.markdown[0].value and "what-if" in warning.value and "2090" in warning.value


def test_gains_of_different_years_are_not_ranked_together(open_with):
    brief_boom = Scenario("Brief boom", changes={"colony.initial_adults": 9000, "run.years": 2})
    app = open_with(BASELINE, "compare", kept=[CLOSURE, OILING, brief_boom])
    assert "Of the 2 alternatives that reach 2008, “Oiling control” does best" in app.main.markdown[0].value
