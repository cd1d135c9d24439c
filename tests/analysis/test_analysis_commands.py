import json
from itertools import chain

import pytest

from penguin_sd import load_scenario, simulate
from penguin_sd.model.caveats import EFFORT_NOTE
from tests.reading import figures, is_printed

pytestmark = pytest.mark.usefixtures("few_resamples")

SMALL = ["robben_today", "--set", "run.years=3", "--set", "run.runs=32"]
FEW_UNKNOWNS = [
    word
    for section in ("sharks", "catastrophic_oil", "floods", "cold", "heat", "density", "food", "chronic_oil")
    for word in ("--set", f"{section}.enabled=false")
]


def test_sensitivity_prints_json_alone_on_standard_output(command):
    options = ["--samples", 32, "--trajectories", 8, "--range", "survival.adult=0.6:0.9", "--json"]
    code, out, err = command("sensitivity", *SMALL, *FEW_UNKNOWNS, *options)
    found = json.loads(out)
    assert code == 0
    assert set(found) == {"scenario", "levels", "morris", "sobol", "ranges", "caveats"}
    assert found["sobol"]["outcomes"]["final_adults"]["indices"][0]["key"] == "survival.adult"
    assert (found["ranges"][0]["low"], found["ranges"][0]["source"]) == (0.6, "Your range")
    assert "100%" in err


def findings_in(summary):
    """Every sentence that some JSON gives as a finding, however deep."""
    nested = (findings_in(part) for part in summary.values() if isinstance(part, dict))
    return [*([summary["finding"]] if "finding" in summary else []), *chain.from_iterable(nested)]


@pytest.mark.parametrize(
    "options",
    [
        ["drivers"],
        ["levels", "--alone"],
        ["morris", "--trajectories", 8],
        ["sobol", "--trajectories", 8, "--samples", 32],
        ["levers", "--samples", 32],
        ["ranges"],
    ],
)
def test_each_method_prints_the_findings_and_caveats_of_its_json(command, options):
    line = ("sensitivity", *SMALL, *FEW_UNKNOWNS, "--method", *options)
    (code, out, _), found = command(*line), json.loads(command(*line, "--json")[1])
    told = findings_in(found) or [unknown["key"] for unknown in found["ranges"]]
    assert code == 0 and told
    assert [text for text in [*told, *found["caveats"]] if not is_printed(text, out)] == []


def test_a_saved_plan_runs_to_the_figures_reported(command, tmp_path):
    options = [
        "--set",
        "run.runs=1000",
        "--budget",
        5,
        "--cost",
        "oiling_control=2",
        "--step",
        1,
        "--goal",
        9000,
    ]
    code, out, _ = command("plan", *SMALL, *options, "--out", tmp_path / "plan.toml", "--json")
    found = json.loads(out)
    assert (code, found["cheapest"], found["costs"]["management.oiling_control"]) == (0, None, 2)
    saved = simulate(load_scenario(tmp_path / "plan.toml"))
    assert saved.final_adults.mean() == found["strongest"]["final"]["mean"]


def test_plan_prints_the_findings_and_caveats_of_its_json(command):
    line = ("plan", *SMALL, "--step", 1, "--measure", "pairs")
    (code, out, _), found = command(*line), json.loads(command(*line, "--json")[1])
    assert (code, found["goal"]["above"], found["cheapest"]) == (0, 700, found["doing_nothing"])
    assert figures(out)[:2] == ["700", "2026"]
    assert EFFORT_NOTE in found["caveats"]
    assert all(is_printed(text, out) for text in found["findings"] + found["caveats"])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["sensitivity", "--range", "survival.adult=0.8"], "survival.adult=0.84:0.9"),
        (["sensitivity", "--range", "survival.adult=80:90"], "below 1"),
        (["sensitivity", "--samples", 100], "power of 2"),
        (["sensitivity", "--method", "drivers", "--alone"], "would do nothing"),
        (["sensitivity", "--set", "survival.adult=2"], "survival.adult is 2"),
        (["plan", "nowhere"], "neither a file nor a ready scenario"),
        (["plan", "--budget", -1], "yearly budget"),
        (["plan", "--goal", "nan"], "The goal is nan"),
        (["plan", "--measure", "eggs"], "adults or pairs"),
        (["plan", "--cost", "oiling_contrl=2"], "Did you mean oiling_control"),
        (["plan", "--cost", "oiling_control"], "oiling_control=5"),
        (["plan", "--chance", 80], "0.8 for 8 in 10"),
    ],
)
def test_a_mistake_exits_2_and_names_its_cause(command, words, cause):
    code, out, err = command(*words)
    assert (code, out) == (2, "")
    assert cause in err
