"""Every way of asking about a fitted colony gives Decide's answer, or says why it does not."""

import io
import json

import openpyxl
import pytest

from penguin_sd import compare, load_region, load_scenario, rank_actions
from penguin_sd.analysis import timing
from penguin_sd.analysis.batches import LIKELIEST_TREND_NOTE
from penguin_sd.analysis.ranking import rank_levers
from penguin_sd.analysis.sensitivity.indices import outcomes, sobol_indices
from penguin_sd.analysis.sensitivity.samples import unknowns_of
from penguin_sd.files.exports import comparison_workbook, region_csv
from penguin_sd.files.region_toml import region_toml
from penguin_sd.files.scenario_toml import scenario_toml
from penguin_sd.model.declaration import Footing
from penguin_sd.model.evidence import action_basis, with_evidence
from penguin_sd.model.parameters import ACTIONS, CLOSURE, CLOSURE_BASIS, HAND_REARING, LEVERS
from penguin_sd.region.study import Study
from penguin_sd.reports import region as region_report
from penguin_sd.reports.comparison_memo import comparison_memo
from penguin_sd.reports.region_study import RankingReport
from penguin_sd.words import percent_of_futures

ROBBEN = load_scenario("robben").with_values({"run.runs": 480})
SHORT = ["robben", "--set", "run.years=6", "--set", "run.runs=48"]


@pytest.fixture
def as_json(command):
    return lambda *words: json.loads(command(*words, "--json")[1])


@pytest.mark.parametrize(("name", "measure"), [("robben", "pairs"), ("baseline", "adults")])
def test_the_run_commands_ranking_is_pythons_and_agrees_with_the_compare_command(
    as_json, name, measure, tmp_path
):
    scenario = load_scenario(name).with_values({"run.years": 6, "run.runs": 48})
    found = as_json("run", name, *SHORT[1:])
    assert (found["ranking"], found["ranking_measure"]) == (rank_actions(scenario, measure), measure)
    best = found["ranking"][0]
    (plan := tmp_path / "plan.toml").write_text(scenario_toml(timing.with_action(scenario, best["action"])))
    ratios = as_json("compare", name, plan, *SHORT[1:])["ratios"]
    *_, last = (row for row in ratios if row["measure"] == measure)
    assert best["gain"]["share"] == pytest.approx(last["size_median"] - 1, abs=1e-14)


def test_the_sensitivity_command_keeps_the_doubt_about_what_a_lever_is_worth(as_json):
    found = as_json("sensitivity", "robben", "--method", "levers", "--samples", 32)
    decided = {each.action: each.chance_best for each in rank_levers(ROBBEN).levers}
    assert {each["key"]: each["share_best"] for each in found["levers"]["levers"]} == pytest.approx(
        decided, abs=0.07
    )
    assert {LIKELIEST_TREND_NOTE, ACTIONS[CLOSURE].caveat} <= set(found["caveats"])


def test_a_sensitivity_analysis_takes_no_action_in_the_past():
    small = ROBBEN.with_values({"run.runs": 48})
    planned = outcomes(timing.with_action(small, CLOSURE), 0)
    assert planned[0] - outcomes(small, 0)[0] == pytest.approx(planned[1])


def test_sobol_does_not_call_the_doubt_about_a_lever_luck():
    short = ROBBEN.with_values({"run.years": 8})
    shares = sobol_indices(short, unknowns_of(short)[:2], samples=32, trajectories=8).shares
    assert "no measurement" in shares["final_adults"].luck_sentence(short)
    assert "no measurement" not in shares["island_closure_gain"].luck_sentence(short)


def test_a_saved_plan_is_the_one_that_was_scored(as_json, tmp_path):
    out = tmp_path / "plan.toml"
    found = as_json("plan", *SHORT, "--set", f"{HAND_REARING}=50", "--step", 1, "--out", out)
    assert found["goal"]["measure"] == "pairs"
    assert HAND_REARING not in load_scenario(out).changes


def test_a_region_without_movement_gives_decides_gains_and_one_with_it_says_why_not():
    six = load_region().with_values({"run.runs": 480})
    still = six.with_values({"movement.share": 0})
    at_home = {
        each["action"]: each["gain_at_home"]["share"]
        for each in rank_actions(still)
        if each["colony"] == "Robben Island" and each["action"] in LEVERS
    }
    decided = {each.action: each.gain.share for each in rank_levers(ROBBEN).levers}
    assert at_home == pytest.approx(decided, rel=0.1)
    moving, staying = (RankingReport(each, [], "pairs").table.note for each in (six, still))
    assert moving.startswith(staying) and moving != staying


@pytest.mark.parametrize("action", ACTIONS)
def test_an_action_in_years_that_are_over_is_pointed_out(action):
    assert "starts in 2024, which is past" in compare(ROBBEN.with_values({action: {2024: 1}})).notes[0]
    assert not compare(timing.with_action(ROBBEN, action)).notes
    assert not compare(load_scenario("baseline").with_values({action: 1})).notes
    assert "starts in 2023" in region_report.caveats(load_region().with_values({f"dyer:{action}": 1}))[0]


def test_the_memo_says_beside_the_gain_that_a_plan_began_in_the_past():
    memo = comparison_memo(compare(ROBBEN.with_values({CLOSURE: 1})))
    assert any(point.endswith("if it had begun in 2023.") for point in memo.answer)


@pytest.mark.parametrize("basis", ["experiment", "maram", "food"])
def test_another_colony_does_not_get_robbens_footing_with_its_name(basis):
    other = with_evidence(ROBBEN.with_values({"colony.site": "other"})).with_values({CLOSURE_BASIS: basis})
    assert action_basis(other, CLOSURE).footing is Footing.BORROWED


@pytest.mark.parametrize(
    ("key", "basis", "action"),
    [
        ("closure_chick_gain", "experiment", CLOSURE),
        ("closure_growth", "maram", CLOSURE),
        ("closure_growth", "experiment", None),
        ("oiling_prevented_low", "food", "management.oiling_control"),
        ("cat_chick_gain_high", "food", "management.predator_control"),
        ("seal_toll_low", "food", None),
        ("nest_gain", "food", "management.artificial_nests"),
        ("hand_reared_released_low", "food", HAND_REARING),
    ],
)
def test_a_value_set_by_hand_is_not_passed_off_as_the_evidence(key, basis, action):
    edited = ROBBEN.with_values({f"evidence.{key}": 0.031, CLOSURE_BASIS: basis})
    own = [each for each in ACTIONS if action_basis(edited, each).footing is Footing.OWN]
    assert own == ([action] if action else [])


def test_a_workbook_shows_a_count_in_its_own_year_alone_and_warns_of_averages():
    small = ROBBEN.with_values({"run.runs": 48, "run.years": 5})
    other = small.with_values({"colony.counted_pairs": {2014: 77, 2023: 931}})
    book = openpyxl.load_workbook(io.BytesIO(comparison_workbook(compare(small, other))))
    rows = {row[0]: row[2:5] for row in book["Differences"].values}
    assert rows["Colony: breeding pairs counted, in 2013"] == (None, 1364, None)
    assert rows["Colony: breeding pairs counted, in 2014"] == (None, None, 77)
    assert any("decide the average" in str(row[0]) for row in book["Yearly bands"].values)


def test_a_regions_files_say_what_its_colonies_borrow():
    small = Study(load_region().with_values({"run.runs": 48, "run.years": 2}))
    assert b"For Dyer Island, these are borrowed" in region_csv(small)
    assert region_toml(load_region()).startswith("# Colonies other than Robben Island borrow")


def test_no_share_of_futures_reads_as_certain():
    assert [percent_of_futures(share) for share in (0, 0.46, 1)] == ["<1%", "46%", ">99%"]


def test_a_fitted_start_is_not_passed_off_as_a_count():
    assert "from about 2,800 adults" in compare(ROBBEN).findings[0]
