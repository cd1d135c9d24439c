import json
import re
import shlex
import sys

import openpyxl
import pytest

from penguin_sd.cli import main
from penguin_sd.datasets import SHIPPED
from penguin_sd.files.control_workbook import control_workbook
from penguin_sd.files.load import load_scenario
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.fitting.question import opening_question

COUNTS = [(2001, 900), (2002, 860), (2004, 700), (2005, 690), (2007, 540), (2008, 530)]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """`run("penguin-sd ...")` in an empty folder gives the exit code, the output and the notices."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "counts.csv").write_text(
        "year,pairs\n" + "".join(f"{year},{pairs}\n" for year, pairs in COUNTS)
    )

    def ran(line):
        monkeypatch.setattr(sys, "argv", shlex.split(line))
        with pytest.raises(SystemExit) as ended:
            main()
        return (ended.value.code, *capsys.readouterr())

    return ran


def test_the_shipped_fit_is_what_its_own_command_makes(run):
    made_by = (SHIPPED / "scenarios/robben_fitted.toml").read_text(encoding="utf-8").partition("\n")[0]
    line = made_by.removeprefix("# Made by: ").replace("--out scenarios/", "--out ")
    code, printed, _ = run(line.replace("data/", shlex.quote(f"{SHIPPED}/data/")) + " --json --no-hindcast")
    result, made, shipped = (
        json.loads(printed),
        load_scenario("robben_fitted.toml"),
        load_scenario("robben_fitted"),
    )
    assert code == 0
    assert result["log_rms"] <= 0.15
    assert result["free_values"] == len(result["estimates"]) + len(result["picked_years"]) <= 8
    fitted = {estimate["key"] for estimate in result["estimates"]}
    assert made.without(fitted).fingerprint == shipped.without(fitted).fingerprint
    assert shipped.without(fitted).fingerprint == opening_question().base.fingerprint
    for estimate in result["estimates"]:
        assert shipped.value_in(estimate["key"], estimate["last_year"]) == pytest.approx(
            estimate["value"], rel=0.02
        )


def test_the_tutorial_works_as_written(run, tmp_path):
    tutorial = (SHIPPED / "docs/tutorial.md").read_text(encoding="utf-8")
    (tmp_path / "dyer.csv").write_text(re.search(r"```csv\n(.*?)```", tutorial, re.S)[1])
    lines = re.findall(r"^penguin-sd .*", tutorial, re.M)
    assert len(lines) >= 5
    results = [run(line) for line in lines]
    assert [code for code, _, _ in results] == [0] * len(lines)
    assert "still Robben Island's" in results[0][1]
    assert load_scenario("closure.xlsx")["colony.name"] == "Dyer Island"


def test_a_control_workbook_supplies_the_counts_and_the_other_values(run, tmp_path):
    path = tmp_path / "colony.xlsx"
    path.write_bytes(
        control_workbook(Scenario(changes={"colony.name": "Île", "survival.egg": 0.5, "run.runs": 32}))
    )
    book = openpyxl.load_workbook(path)
    header = next(row[0].row for row in book["Counts"].iter_rows() if row[0].value == "year")
    for number, (year, pairs) in enumerate(COUNTS, header + 1):
        book["Counts"].cell(number, 1, str(year))
        book["Counts"].cell(number, 2, pairs)
    book.save(path)
    code, printed, _ = run("penguin-sd fit colony.xlsx --out fitted.toml")
    assert code == 0
    assert "6 counts of breeding pairs at Île, 2001–2008" in printed
    assert load_scenario("fitted.toml")["survival.egg"] == 0.5


def test_a_dated_spill_is_judged_against_the_years_of_the_counts(run):
    def warned(year):
        spill = f"catastrophic_oil.spills=[{{year={year},month=6}}]"
        return (
            "is outside the run"
            in run(f"penguin-sd fit counts.csv --set run.runs=1 --no-hindcast --set {spill}")[2]
        )

    assert (warned(2008), warned(1990)) == (False, True)


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ("absent.csv", "There is no file absent.csv"),
        ("counts.csv --out fit.csv", "must end in .toml"),
        (
            "counts.csv --out-future nowhere/fit.toml",
            "--out-future is nowhere/fit.toml, but there is no folder",
        ),
        ("counts.csv --out a.toml --out-future a.toml", "name the same file"),
        ("counts.csv --kind moult", "and not moulting adults"),
        ("counts.csv --first-year 2030", "has 0 counts"),
        ("counts.csv --hindcast-from 2002", "leaves 1 to fit and 5 to score"),
        ("counts.csv --estimate survival", "is not a parameter"),
    ],
)
def test_a_mistake_exits_2_with_one_message(run, arguments, told):
    code, printed, notices = run(f"penguin-sd fit {arguments}")
    assert (code, printed) == (2, "")
    assert told in notices
