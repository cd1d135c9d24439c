import io
import json
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from penguin_sd import __version__, load_scenario, simulate
from penguin_sd.cli import main
from penguin_sd.cli.scenarios import read_costs
from penguin_sd.datasets import dataset_path
from penguin_sd.model.food import STAND_IN_NOTE

BRIEF = "--set run.years=3 --set run.runs=20"


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs a command line in a new folder, and gives its exit code, output and error output."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["penguin-sd", *shlex.split(line)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code or 0, *capsys.readouterr()

    return run


@pytest.fixture
def result(command):
    def run(line):
        code, output, errors = command(f"{line} --json")
        assert code == 0, errors
        return json.loads(output)

    return run


def test_run_prints_the_engines_numbers_unrounded(result):
    printed = result(
        "run island_closure --set survival.adult=0.85 --set 'management.oiling_control={1995=1}'"
    )
    values = {"survival.adult": 0.85, "management.oiling_control": {1995: 1}}
    expected = simulate(load_scenario("island_closure").with_values(values)).summary()
    assert (printed["final_adults"], printed["p_below"]) == (expected["final_adults"], expected["p_below"])
    assert set(printed["final_adults"]) >= {"min", "p05", "median", "mean", "p95", "max"}
    assert list(printed["p_below"]) == ["5", "25", "50", "75", "100"]
    assert printed["scenario"] == "Island closure (edited)"


def test_a_decimal_comma_and_commas_in_thousands_are_read_in_every_kind_of_option(result):
    line = f"run {BRIEF}" + " --set survival.adult={} --under-pairs {}"
    assert result(line.format("0,85", "2,000")) == result(line.format("0.85", "2000"))
    costs = read_costs(["oiling_control=250,000", "island_closure=7,5"], "")
    assert sorted(costs.yearly.values()) == [7.5, 250_000]


def test_run_answers_in_words_with_caveats_and_warns_apart(command):
    code, output, errors = command("run --set 'management.island_closure={2050=1}'")
    assert code == 0
    assert f"{round(simulate().summary()['final_adults']['median'], -2):,.0f} in 2008" in output
    assert STAND_IN_NOTE in " ".join(output.split())
    assert "2050" in errors and "Warning" not in output


def test_compare_fits_a_terminal_and_pairs_each_with_the_first(command, result):
    line = "compare baseline island_closure oiling_control predator_control all_three --set run.runs=100"
    code, output, _ = command(line)
    assert code == 0 and max(len(row.rstrip()) for row in output.splitlines()) <= 110
    printed = result(line)
    assert {each["runs"] for each in printed["scenarios"]} == {100}
    means = [each["final_adults"]["mean"] for each in printed["scenarios"]]
    gains = [each["mean"] for each in printed["differences"] if each["measure"] == "adults"]
    assert gains == pytest.approx([mean - means[0] for mean in means[1:]])


def test_the_terminal_shows_no_certainty_seed_or_interval_and_gives_each_actions_basis(command):
    output = command("compare baseline all_three --set run.runs=50 --set run.seed=424242")[1]
    assert [
        word for word in ("100.0%", "424242", "424,242", "seed", "interval", "given up") if word in output
    ] == []
    assert [
        word for word in (">99%", "Catch moved", "Growth ratio", "Our assumption") if word not in output
    ] == []


def test_another_colony_the_ratios_and_a_threshold_in_json(command, result):
    line = "compare dyer robben --set management.island_closure=1 --set run.runs=40 --under-pairs 600"
    printed = result(line)
    robben = load_scenario("robben").with_values({"run.runs": 40})
    helped, unhelped = (
        simulate(robben.with_values({"management.island_closure": n})).array("pairs") for n in (1, 0)
    )
    assert {row["reference"] for row in printed["differences"] if row["scenario"] == robben.name} == {
        "Doing nothing at Robben Island"
    }
    assert printed["ratios"][-1]["size_median"] == pytest.approx(np.median(helped[-1] / unhelped[-1]))
    risk = {"scenario": robben.name, "year": 2043, "pairs": 600}
    risk |= {"p_under": np.mean(unhelped[-1] < 600), "p_ever_under": np.mean(unhelped.min(axis=0) < 600)}
    assert result("run robben --set run.runs=40 --under-pairs 600 --out risk.csv")["risk_under"][-1] == risk
    assert pd.read_csv("risk.csv").p_ever_under.iloc[-1] == risk["p_ever_under"]
    assert "Risk of falling under 600 pairs" in command(line)[1]


def test_flags_give_the_memo_its_question_author_and_costs(command):
    flags = "--question 'Close it?' --author 'The warden' --cost oiling_control=250000 --currency R"
    assert command(f"run dyer --set run.runs=100 --set run.years=6 --out memo.html {flags}")[0] == 0
    memo = Path("memo.html").read_text(encoding="utf-8")
    assert [text for text in ("Close it?</h1>", "The warden", "R 250,000 a year") if text not in memo] == []


def test_a_loss_keeps_its_sign_in_a_pipe_with_a_windows_code_page(command, monkeypatch):
    pipe = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert command("compare all_three baseline --set colony.name=🐧")[0] == 0
    assert b"is between -" in b" ".join(pipe.buffer.getvalue().split())


def test_an_export_gives_the_same_numbers_without_its_food_file(result):
    food = pd.read_csv(dataset_path("stand_in_food"))
    food.assign(catch_t=food.catch_t / 3).to_csv("food.csv", index=False)
    first = result(f"compare baseline island_closure {BRIEF} --food food.csv --out both.XLSX")
    Path("food.csv").unlink()
    assert result("compare both.XLSX") == first
    assert result("run both.XLSX --name Baseline")["final_adults"] == first["scenarios"][0]["final_adults"]
    assert result(f"run {BRIEF}")["final_adults"] != first["scenarios"][0]["final_adults"]
    assert STAND_IN_NOTE not in first["caveats"]


def test_run_writes_each_kind_of_file(result):
    printed = result(f"run {BRIEF} --out bands.csv")
    assert pd.read_csv("bands.csv").adults_median.iloc[-1] == pytest.approx(printed["final_adults"]["median"])
    result(f"run {BRIEF} --out memo.html")
    assert Path("memo.html").read_text(encoding="utf-8").startswith("<!doctype html>")


def test_a_template_runs_as_its_scenario_and_is_not_overwritten(command, result):
    assert command(f"template thesis_closure {BRIEF} --out mine.xlsx")[0] == 0
    assert result("run mine.xlsx") == result(f"run thesis_closure {BRIEF}")
    before = Path("mine.xlsx").read_bytes()
    for line in (
        "template --out mine.xlsx",
        "run mine.xlsx --out ./mine.xlsx",
        "run --out mine.xlsx --set x=1",
    ):
        assert command(line)[0] == 2
    assert Path("mine.xlsx").read_bytes() == before


def test_set_names_a_scenario(command, result):
    assert command("template --set management.island_closure=1 --set name=Closed --out closed.xlsx")[0] == 0
    assert command("plan --set run.years=2 --set 'name=\"My plan\"' --out plan.toml")[0] == 0
    compared = result("compare baseline closed.xlsx plan.toml")["scenarios"]
    assert [each["scenario"] for each in compared] == ["Baseline", "Closed", "My plan"]
    assert result(f"run {BRIEF} --set name=2030")["scenario"] == "2030"


def test_set_reads_values_as_people_type_them(result):
    typed = result(f"run {BRIEF} --set survival.adult=.85 --set sharks.enabled=False")
    assert typed == result(f"run {BRIEF} --set survival.adult=0.85 --set sharks.enabled=false")
    assert typed != result(f"run {BRIEF}")


def test_force_replaces_the_fishery_template(command):
    Path("mine.xlsx").write_text("edits")
    assert command("fishery template --out mine.xlsx --force")[0] == 0
    assert Path("mine.xlsx").read_bytes().startswith(b"PK")


@pytest.mark.parametrize("line", ["--help", "fit -h", "fishery --help"])
def test_help_cuts_nothing_off_and_gives_flags_no_value(command, line):
    code, output, _ = command(line)
    assert code == 0 and "Options" in output
    assert [mark for mark in ("<bool>", "…", "...\n") if mark in output.split("\n", 1)[1]] == []


def test_version(command):
    assert command("--version") == (0, f"Penguin SD {__version__}\n", "")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run --set survival.adlut=0.8", ["survival.adlut", "Did you mean survival.adult"]),
        ("run --set survival.adult=1.5", ["survival.adult", "1.5", "above 0 and below 1"]),
        ("run --set survival.adult=nan", ["survival.adult", "nan"]),
        ("run --set survival.adult=inf --set run.runs=0", ["inf", "run.runs is 0"]),
        ("run --set survival.adult", ["KEY=VALUE"]),
        ("run --set survival.adult=", ["survival.adult"]),
        ("run --set 'survival.adult={1995='", ["survival.adult", "{1995="]),
        ("run --set food.sampling=history", ["history", "resample, one_sample or historical"]),
        ("run --set run.years=501", ["501", "500"]),
        ("run --set run.runs=1000001", ["20,000,020", "20,000,000"]),
        (f"run --set run.seed={'9' * 5000}", ["run.seed"]),
        ("run basline", ["Did you mean baseline"]),
        ("run baseline.toml", ["no file baseline.toml", "just baseline"]),
        ("run ''", ["ready scenarios"]),
        ("run missing.toml", ["no file missing.toml"]),
        (f"run {'x' * 300}.toml", ["cannot be read"]),
        ("run folder.xlsx", ["folder.xlsx"]),
        ("run broken.toml", ["broken.toml", "line 1"]),
        ("run newer.toml", ["format_version is 2", "Update"]),
        ("run cut.xlsx", ["cut.xlsx", "damaged"]),
        ("run --food missing.csv", ["no file missing.csv"]),
        ("run --food broken.toml", ["broken.toml", "year"]),
        ("run --may-is-local", ["--food"]),
        ("run --out result.pdf", ["result.pdf", ".xlsx, .csv or .html"]),
        ("run --out nowhere/result.csv", ["no folder nowhere"]),
        ("run --out folder.xlsx", ["is a folder"]),
        (f"run --out {'x' * 300}.csv", ["too long"]),
        ("run --under-pairs 0", ["--under-pairs is 0"]),
        ("run --measure eggs", ["eggs", "adults or pairs"]),
        ("run --author Me --out bands.csv", ["--author", ".html"]),
        (f"run --out memo.html --question {'x' * 161}", ["question", "161", "160"]),
        ("run --out memo.html --cost oiling=5", ["oiling", "oiling_control"]),
        ("run --out memo.html --cost oiling_control=R5", ["R5", "plain number"]),
        ("run --out memo.html --cost oiling_control=-5", ["oiling control", "-5"]),
        ("run --out memo.html --currency R", ["no --cost"]),
        ("compare baseline", ["two scenarios"]),
        ("compare" + " baseline" * 9, ["9 scenarios", "8"]),
        ("compare baseline all_three --out result", [".xlsx"]),
        ("template --out mine.csv", ["must end in .xlsx"]),
        ("run --set run.runs=1,500", ["1500", "1.5"]),
        ("run --set 'survival.adult={1995=0,85}'", ["survival.adult", "0,85"]),
        ("fishery sardine-project --left-by-fishing 1,250", ["--left-by-fishing", "1250", "1.25"]),
        ("fishery sardine-project --runs 2,5", ["--runs", "integer"]),
        ("run --set survival.adult=85%", ["'85%'", "0.85 for 85%"]),
        ("run --set name=", ["name"]),
        ("compare baseline all_three --set name=Mine", ["same name"]),
        ("fit counts.csv --set name=Mine", ["--colony"]),
        ("fit counts.csv --first-year 2020 --last-year 2000", ["--first-year is 2020", "2000"]),
        ("fit gone.csv --out-future ahead.toml --json", ["--out-future", "no birds in 2004"]),
        ("export-vensim --out nowhere/model.mdl", ["no folder nowhere"]),
        ("export-vensim --run first --out model.mdl", ["--run", "'first'", "integer"]),
        ("fishery sardine-project --runs many", ["--runs", "'many'", "integer"]),
        ("fishery sardine-project --transients yearly", ["--transients", "--counts"]),
        ("fishery side-by-side --out folder.xlsx", ["is a folder"]),
        ("fishery side-by-side --food missing.csv", ["no file missing.csv"]),
        ("fishery side-by-side cut.xlsx --out cut.xlsx", ["also an input"]),
        ("fishery template --out cut.xlsx", ["may hold your edits", "--force"]),
    ],
    ids=lambda given: given[:40] if isinstance(given, str) else "",
)
def test_a_mistake_exits_2_with_one_message_before_any_work(command, monkeypatch, line, words):
    monkeypatch.setattr(
        "penguin_sd.model.engine.run_kernel", lambda *_, **__: pytest.fail("It ran the model.")
    )
    Path("broken.toml").write_text("[survival\n")
    Path("gone.csv").write_text("year,pairs\n2000,500\n2001,300\n2002,100\n2003,30\n2004,0\n")
    Path("newer.toml").write_text("format_version = 2\n")
    Path("cut.xlsx").write_bytes(b"PK\x03\x04 and no more")
    Path("folder.xlsx").mkdir()
    code, output, errors = command(line)
    assert (code, output, errors.count("Error:")) == (2, "", 1)
    assert [word for word in words if word not in errors] == []


def test_a_mistake_is_refused_without_loading_the_engine():
    script = "import sys, penguin_sd.cli as cli\ntry: cli.main()\nfinally: print('numba' in sys.modules)"
    ended = subprocess.run(
        [sys.executable, "-c", script, "run", "--set", "run.years=501"], capture_output=True, text=True
    )
    assert (ended.returncode, ended.stdout.strip()) == (2, "False")
    assert "Traceback" not in ended.stderr
