import json
import sys

import pytest

from penguin_sd import load_scenario, simulate
from penguin_sd.cli import main

SMALL = ["robben_today", "--set", "run.years=3", "--set", "run.runs=32"]
FEW_UNKNOWNS = [
    word
    for section in ("sharks", "catastrophic_oil", "floods", "cold", "heat", "density", "food")
    for word in ("--set", f"{section}.enabled=false")
]


@pytest.fixture
def run(monkeypatch, capsys):
    def ran(*words):
        monkeypatch.setattr(sys, "argv", ["penguin-sd", *map(str, words)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return ran


def test_sensitivity_prints_json_alone_on_standard_output(run):
    options = ["--samples", 32, "--trajectories", 8, "--range", "survival.adult=0.6:0.9", "--json"]
    code, out, err = run("sensitivity", *SMALL, *FEW_UNKNOWNS, *options)
    found = json.loads(out)
    assert code == 0
    assert set(found) == {"scenario", "levels", "morris", "sobol", "ranges", "caveats"}
    assert found["sobol"]["outcomes"]["final_adults"]["indices"][0]["key"] == "survival.adult"
    assert (found["ranges"][0]["low"], found["ranges"][0]["source"]) == (0.6, "Your range")
    assert "100%" in err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["drivers"], "The costliest pressure that the model names is chronic oiling"),
        (["levels", "--alone"], "Below 75% of the start"),
        (["morris", "--trajectories", 8], "moves the final colony most"),
        (["levers", "--samples", 32], "Allowing for uncertain parameters"),
        (["ranges"], "land_predators.control_shift"),
    ],
)
def test_each_method_answers_in_words(run, options, words):
    code, out, _ = run("sensitivity", *SMALL, *FEW_UNKNOWNS, "--method", *options)
    assert code == 0
    assert words in out


def test_a_saved_plan_runs_to_the_figures_reported(run, tmp_path):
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
    code, out, _ = run("plan", *SMALL, *options, "--out", tmp_path / "plan.toml", "--json")
    found = json.loads(out)
    assert (code, found["cheapest"], found["costs"]["management.oiling_control"]) == (0, None, 2)
    saved = simulate(load_scenario(tmp_path / "plan.toml"))
    assert saved.final_adults.mean() == found["strongest"]["final"]["mean"]


def test_plan_answers_in_words(run):
    code, out, _ = run("plan", *SMALL, "--step", 1, "--measure", "pairs")
    assert code == 0
    assert out.startswith("Doing nothing is enough to end above 700 breeding pairs in 2026")
    assert "illustrative" in out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["sensitivity", "--range", "survival.adult=0.8"], "KEY=LOW:HIGH"),
        (["sensitivity", "--range", "survival.adult=80:90"], "below 1"),
        (["sensitivity", "--samples", 100], "power of 2"),
        (["sensitivity", "--method", "drivers", "--alone"], "would do nothing"),
        (["sensitivity", "--set", "survival.adult=2"], "survival.adult is 2"),
        (["plan", "nowhere"], "neither a file nor a ready scenario"),
        (["plan", "--budget", -1], "yearly budget"),
        (["plan", "--goal", "nan"], "The goal is nan"),
        (["plan", "--measure", "eggs"], "adults or pairs"),
        (["plan", "--cost", "oiling_contrl=2"], "Did you mean oiling_control"),
        (["plan", "--cost", "oiling_control"], "LEVER=POINTS"),
        (["plan", "--chance", 80], "0.8 for 8 in 10"),
    ],
)
def test_a_mistake_exits_2_and_names_its_cause(run, words, cause):
    code, out, err = run(*words)
    assert (code, out) == (2, "")
    assert cause in err
