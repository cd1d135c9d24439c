"""The Colonies page."""

import json
import re
from pathlib import Path

import pytest

from penguin_sd import InputError, load_region, load_scenario, rank_actions, simulate_region
from penguin_sd.analysis.costs import Costs
from penguin_sd.analysis.timing import follows_order
from penguin_sd.analysis.trials import Step
from penguin_sd.files.counts_table import read_counts
from penguin_sd.model.parameters import CLOSURE
from penguin_sd.region.census import NOT_AN_ASSESSMENT
from penguin_sd.region.region import Place
from penguin_sd.region.study import steps_of
from penguin_sd.reports.region import Marker, RegionReport, unusual_amounts
from penguin_sd.store import open_store
from penguin_sd.store.backup import restore, workspace_file
from penguin_sd.store.notes import COUNTS, MOST_KEPT_PLANS, Plans
from penguin_sd.ui.colonies.answer import coast_map
from penguin_sd.ui.jobs import BOARD
from penguin_sd.ui.server.guards import TOKEN_KEY, new_token
from penguin_sd.ui.text import plain
from penguin_sd.words import estimate, share_in_words, signed_share
from tests.pages.conftest import MAIN, AppTest
from tests.pages.live import live_parts, live_text, previewed
from tests.reading import figures
from tests.region.regions import SAMPLES, only, six

SEALS = Step("Dyer Island", "management.predator_control")


@pytest.fixture
def visit(open_page, workspace_of, monkeypatch):
    """A new visitor with a small plan in hand, on a tab, and with these notes."""
    monkeypatch.setattr("penguin_sd.analysis.timing.coming_year", lambda: 2027)
    monkeypatch.setattr("penguin_sd.region.study.YEARS_BACK", [10])

    def opened(tab="Assumptions", plan=None, **notes):
        app = AppTest.from_file(MAIN, default_timeout=120)
        app.session_state[TOKEN_KEY], app.session_state["colonies_tab"] = new_token(), tab
        app.plans = Plans(workspace_of(app))
        app.plans.set_in_hand(plan or six(runs=48))
        for topic, content in notes.items():
            workspace_of(app).remember(topic, content)
        return settled(open_page("colonies", app))

    return opened


def settled(app):
    BOARD.wait_until_idle(120)
    assert not app.run().exception
    return app


def words(app):
    return " ".join(each.value for each in (*app.markdown, *app.caption, *app.warning, *app.error, *app.info))


def test_it_opens_with_the_whole_a_credited_map_a_chart_for_each_and_the_ranking(visit):
    app = visit("Where it buys most")
    report = RegionReport(simulate_region(six(runs=48)), "pairs")
    assert live_text(app, "colonies-headline").startswith(report.outlook) and "7,505" in report.outlook
    assert report.final_total in json.dumps(live_parts(app)["colonies-total"])
    drawn = json.dumps(live_parts(app)["colonies-map"], ensure_ascii=False)
    assert "Natural Earth" in drawn and "<b>St Croix</b> 712 ▼" in drawn and drawn.count("<circle") == 6
    assert len(live_parts(app)["colonies-each"]["parts"]) == 6
    rows = [row for table in app.table if "Basis" in table.value for row in table.value.to_numpy()]
    best = rank_actions(report.region)[0]
    share, low, high = map(signed_share, best["gain"].values())
    at_home = signed_share(best["gain_at_home"]["share"])
    assert figures(" ".join(rows[0]).replace("\\", "")) == [
        share,
        estimate(best["birds"]),
        low,
        high,
        at_home,
    ]
    assert len(rows) == 30 and {row[2].split()[0] for row in rows} == {"Measured", "Borrowed", "Our"}


def test_a_tick_changes_the_plan_and_its_answer_and_a_click_takes_the_colony_to_decide(visit, workspace_of):
    app = visit()
    app.checkbox(key=f"step:3:{SEALS.action}").check().run()
    plan = six({"dyer:management.predator_control": {2027: 1}}, runs=48)
    assert app.plans.in_hand() == plan
    report = RegionReport(simulate_region(plan), "pairs")
    assert live_text(app, "colonies-headline").endswith(report.plan_gain())
    assert report.map_note in json.dumps(live_parts(app)["colonies-map"])
    assert f"<em>{report.gain_in_words(SEALS.colony)} here</em>" in json.dumps(
        live_parts(app)["colonies-each"]
    )
    app.checkbox(key="step:all:management.island_closure").check().run()
    assert len(steps_of(app.plans.in_hand())) == 7
    app.checkbox(key="step:all:management.island_closure").uncheck().run()
    app.button(key="decide:3").click().run()
    assert workspace_of(app).current_scenario() == plan.colony("dyer") and app.title[0].value == "Decide"


def test_a_colony_with_nothing_ticked_reaches_decide_with_its_ordered_closure(visit, workspace_of):
    app = visit().button(key="decide:3").click().run()
    assert follows_order(workspace_of(app).current_scenario())


def test_the_charts_follow_the_movement_slider_as_its_release_leaves_them(visit):
    app = visit(plan=six({"dyer:management.predator_control": 1}, runs=48))
    slider = next(each for each in app.slider if "movement.share" in each.key)
    before, held = live_parts(app)["colonies-each"], previewed(app, slider.key, 60)["parts"]["colonies-each"]
    slider.set_value(60).run()
    assert before != held == live_parts(app)["colonies-each"] and app.plans.in_hand()["movement.share"] == 0.6


def test_decides_costs_and_a_budget_give_a_set_that_becomes_the_plan_and_nothing_is_lost(visit):
    costs = {
        "dyer": Costs("R", {SEALS.action: 400}).to_dict(),
        "st croix": Costs("R", {"management.oiling_control": 300}).to_dict(),
    }
    before = six({"bird:management.oiling_control": 0.5}, runs=48)
    app = visit("Budget", before, costs=costs, yearly_budget=500)
    answer = next(each.value for each in app.markdown if "The best set" in each.value)
    assert "R 400" in answer and plain(*unusual_amounts(before)) in words(app)
    app.button(key="take_best_set").click().run()
    taken = app.plans.in_hand()
    assert [step for step in steps_of(taken) if step.action != CLOSURE] == [SEALS]
    assert all(map(follows_order, taken.colonies))
    assert figures(answer)[1] == share_in_words(simulate_region(taken).gain().share)
    assert list(app.plans.kept().values()) == [before.renamed("Earlier plan 1")]
    costs["dyer"]["currency"] = "€"
    mixed = visit("Budget", costs=costs, yearly_budget=500)
    assert "€" in mixed.warning[0].value and "take_best_set" not in [each.key for each in mixed.button]


def test_copying_one_colonys_costs_keeps_those_that_another_has(visit, workspace_of):
    oiling, nests = "management.oiling_control", "management.artificial_nests"
    plan = only(six(runs=48, years=6), "dassen", "dyer")
    costs = {"dassen": Costs("R", {oiling: 5, nests: 7}).to_dict(), "dyer": Costs("R", {oiling: 9}).to_dict()}
    app = settled(visit("Budget", plan, costs=costs).button(key="copy_costs").click().run())
    assert workspace_of(app).recall("costs")["dyer"]["yearly"] == {oiling: 9, nests: 7}


def test_a_census_gives_its_decline_and_can_become_the_plan(visit):
    counts = read_counts(
        b"Year,North,South,Gone\n1993,9000,3000,500\n2013,3000,900,20\n2023,2000,500,0\n", "c.csv"
    )
    app = visit("A census", counts=COUNTS.encode(counts))
    source, answer = (
        figures(each.value) for each in app.markdown if "c.csv" in each.value or "1993" in each.value
    )
    assert source == ["3"] and answer[:2] == ["1993", "2023"]
    assert int(answer[2].removesuffix("%")) == pytest.approx(100 * (1 - 2500 / 12500), abs=3)
    assert app.table[0].value.iloc[0, 1] == answer[2] and plain(NOT_AN_ASSESSMENT) in words(app)
    app.button(key="plan_census").click().run()
    assert app.plans.in_hand().names == ("North", "South")
    assert "<svg" not in json.dumps(live_parts(app)["colonies-map"]) and live_text(app, "colonies-map")


def test_a_census_names_its_doubts_takes_the_ceiling_and_plans_for_as_many_as_fit(visit, monkeypatch):
    monkeypatch.setattr("penguin_sd.ui.colonies.details.MOST_RUN_YEARS_IN_APP", 20_000)
    table = b"Year,Small,Skips,Old\n1982,NA,NA,6300\n2021,3,3000,NA\n2022,2,3100,NA\n2023,2,0,NA\n"
    app = visit(
        "A census", counts=COUNTS.encode(read_counts(table, "c.csv")), ceiling={"ceiling.arrivals": 7}
    )
    told = " ".join(each.value for each in app.warning)
    assert all(word in told for word in ("Old", "1982", "Skips", "2023"))
    assert any(figures(each.value)[7:9] == ["1993", "2020"] for each in app.markdown)
    app.button(key="plan_census").click().run()
    assert [(each.name, each["ceiling.arrivals"]) for each in app.plans.in_hand().colonies] == [("Skips", 7)]


def test_a_census_of_moulting_adults_gives_its_total_in_adults(visit):
    counts = read_counts(b"Year,Moulting adults\n2021,900\n2022,900\n2023,900\n", "c.csv")
    app = visit("A census", counts=COUNTS.encode(counts))
    assert 700 < int(re.search(r"about (\d+) adults", words(app))[1]) < 1000


def test_a_plan_is_kept_and_a_colony_with_other_years_is_refused(visit, workspace_of):
    app = visit("Keep and export")
    app.text_input(key="plan_name").set_value("*Ours*")
    app.button(key="keep_plan_now").click().run()
    assert [plan.name for plan in app.plans.kept().values()] == ["*Ours*"] and r"\*Ours\*" in words(app)
    app.button(key="make_colonies").click().run()
    assert len(app.get("download_button")) == 3
    workspace_of(app).set_current_scenario(load_scenario("baseline"), "Opened")
    app.button(key="from_decide").click().run()
    assert "1988" in app.error[0].value and app.plans.in_hand().years[0] == 2023


def test_plans_travel_in_a_workspace_download_and_join_those_that_are_there():
    one, other = (Plans(open_store().workspace(name)) for name in "AB")
    plans = [six({"movement.share": share}).renamed("Ours") for share in (0.2, 0.3)]
    one.keep(plans[0]), one.set_in_hand(plans[0]), other.keep(plans[1])
    with pytest.raises(InputError, match="Ours"):
        one.keep(plans[1])
    for _ in range(2):
        restore(other.workspace, workspace_file(one.workspace), "w.json")
    assert len(other.kept()) == 2 and set(other.kept().values()) == set(plans) and other.in_hand() == plans[0]
    for number in range(MOST_KEPT_PLANS - 1):
        one.keep(plans[0].renamed(f"Plan {number}"))
    with pytest.raises(InputError, match=str(MOST_KEPT_PLANS)):
        one.keep(plans[0].renamed("One more"))
    one.delete(next(iter(one.kept())))
    assert len(json.loads(workspace_file(one.workspace))["notes"]) == MOST_KEPT_PLANS


def test_the_first_version_of_a_kept_plan_opens_whole_and_a_damaged_one_is_passed_over():
    plans = Plans(open_store().workspace("A"))
    plans.workspace.remember("plan_in_hand", json.loads(Path(SAMPLES, "plan_v1.json").read_bytes()))
    plans.workspace.remember("kept_plan:1", {"colonies": 5})
    sample, opened = load_region(SAMPLES / "region_v1.toml"), plans.in_hand()
    assert (opened.names, opened.places, opened.moves) == (sample.names, sample.places, sample.moves)
    assert (opened.settings, opened.years, steps_of(opened)) == (
        sample.settings,
        sample.years,
        steps_of(sample),
    )
    assert opened.colony("dassen")["unexplained.enabled"] and plans.kept() == {}


@pytest.mark.parametrize(
    ("places", "has_land"),
    [
        ([(-33.8, 18.4)], True),
        ([(-25.7, 14.8), (-33.8, 26.3), (-33.8, 26.3)], True),
        ([(-44, -65.2), (-51.7, -57.8)], False),
        ([(-44, 179.9), (-44, -176.5)], False),
        ([(-33.8, 18.4), (-38.5, 145.2), (90, 0)], False),
    ],
)
def test_the_map_holds_any_places_and_draws_only_a_coast_that_it_has(places, has_land):
    drawn = coast_map([Marker("<i>", Place(*place), size, 1, "") for size, place in enumerate(places)])
    centres = [tuple(map(float, found)) for found in re.findall(r'cx="(.*?)" cy="(.*?)"', drawn)]
    assert len(centres) == len(places) and all(0 < x < 360 and 0 < y < 132 for x, y in centres)
    assert ('class="land"' in drawn) == has_land and "<i>" not in drawn
