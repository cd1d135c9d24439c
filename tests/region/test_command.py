"""`penguin-sd region`, and the files that it writes."""

import io
import json
import shlex
import sys

import openpyxl
import pandas as pd
import pytest

from penguin_sd import fit_census, load_region, rank_actions, simulate_region
from penguin_sd.analysis.timing import first_year_of_action
from penguin_sd.cli import main
from penguin_sd.files.scenario_toml import ONE_COLONY_ONLY
from penguin_sd.region.census import NOT_AN_ASSESSMENT
from tests.region.regions import SAMPLES, six

SMALL = "--set run.runs=100 --set run.years=12"
COUNTS = """Year,Robben Island,=Far <b>Rock,Gone
1993,9000,3000,500
2003,6000,NA,100
2013,3000,900,20
2023,2000,500,0
"""


@pytest.fixture
def region(monkeypatch, capsys, tmp_path, one_origin):
    """Runs the command in a new folder that has counts.csv, and gives its exit code, output and error output."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "counts.csv").write_text(COUNTS)

    def run(line, command="region"):
        monkeypatch.setattr(sys, "argv", ["penguin-sd", command, *shlex.split(line)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code or 0, *capsys.readouterr()

    return run


def test_the_json_is_pythons_and_the_file_that_is_written_gives_it_again(region):
    code, output, _ = region(f"{SMALL} --set dyer:management.predator_control=1 --out r.toml --rank --json")
    printed, expected = json.loads(output), six({"dyer:management.predator_control": 1})
    assert code == 0 and printed.items() >= simulate_region(expected).summary().items()
    assert printed["ranking"] == rank_actions(expected) and "decline" not in printed
    assert [colony["name"] for colony in printed["colonies"] if colony["actions"]] == ["Dyer Island"]
    assert printed["total"]["gain"]["share"] > 0 and load_region("r.toml") == expected


def test_a_census_gives_every_colony_the_total_and_the_decline_as_python_does(region):
    code, output, errors = region(f"--counts counts.csv {SMALL} --json")
    printed = json.loads(output)
    notices = []
    study = fit_census("counts.csv", notify=notices.append).with_values({"run.runs": 100, "run.years": 12})
    assert (
        code == 0
        and printed.items() >= study.summary().items()
        and notices
        and all(each in errors for each in notices)
    )
    # One of the six is known by its counts, and these are not Robben Island's.
    assert [colony["latitude"] for colony in printed["colonies"]] == [None, None, None]
    assert printed["decline"]["low"] < printed["decline"]["median"] < printed["decline"]["high"]
    assert printed["decline"]["median"] == pytest.approx(1 - 2500 / 12500, abs=0.03)


def test_a_census_in_words_and_in_each_file_keeps_names_as_text(region, tmp_path):
    line = f"--counts counts.csv {SMALL} --set management.island_closure=1 --author Us --out r"
    words = " ".join(region(f"{line}.html --cost robben:island_closure=91234 --currency R")[1].split())
    assert NOT_AN_ASSESSMENT in words and "Gone" in words
    memo = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "=Far &lt;b&gt;Rock" in memo and "<b>Rock" not in memo and "R 91,234" in memo
    region(f"{line}.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert {"Summary", "Colonies", "Plan", "Ranking", "Decline", "Yearly bands"} <= set(book.sheetnames)
    assert sum(sheet.page_setup.fitToHeight for sheet in book if sheet.sheet_properties.tabColor) == 5
    gains = [row[3] for row in book["Rival bases"].values if isinstance(row[3], float)]
    assert len(set(gains)) == 3 and min(gains) > 0
    assert len(book["Charts"]._charts) == 3
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    total = json.loads(region(f"{line}.csv --json")[1])["total"]
    table = pd.read_csv(io.BytesIO((tmp_path / "r.csv").read_bytes())).set_index(["colony", "year"])
    assert table.loc[("All together", 2035), "pairs_median"] == pytest.approx(total["final"]["median"])
    assert "'=Far <b>Rock" in table.index


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("--set atlantis:survival.adult=0.8", "There is no colony 'atlantis'"),
        ("--set 'dyer:moves_to={bird=0.6,robben=0.6}'", "move from Dyer Island add up to 1.2"),
        ("--set dyer:run.years=5", "run.years is 20 at Dassen Island and 5 at Dyer Island"),
        ("--set run.runs=200000", "6 colonies with 200,000 runs of 20 years each make 24,000,000 run-years"),
        ("robben", "robben is one colony, not a region"),
        ("counts.csv", "For a file of counts, use --counts"),
        ("six --counts counts.csv", "no colony 'Dassen Island'"),
        ("--generation 5", "there is no --counts"),
        ("--counts counts.csv --generation 0", "A generation is 0 years"),
        ("--counts counts.csv --out counts.csv", "also an input"),
    ],
)
def test_a_mistake_is_named(region, line, said):
    code, output, errors = region(line)
    assert (code, output) == (2, "") and said in errors


def test_the_vensim_export_says_that_it_is_single_colony(region):
    code, _, errors = region(f"'{SAMPLES / 'region_v1.toml'}' --out m.mdl", "export-vensim")
    assert code == 2 and ONE_COLONY_ONLY in errors


def test_a_cluster_gives_what_threads_give(region):
    distributed = pytest.importorskip("distributed")
    line = f"'{SAMPLES / 'region_v1.toml'}' --rank --json"
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "protocol": "tcp://",
        "silence_logs": 50,
    }
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **loopback) as cluster:
        code, output, _ = region(f"{line} --scheduler {cluster.scheduler_address}")
        assert len(cluster.scheduler.task_prefixes) > 0
    assert code == 0 and output == region(line)[1]


def test_a_very_large_study_holds_one_measure_and_gives_the_same(region, monkeypatch):
    line = f"{SMALL} --set management.oiling_control=1 --measure adults --json"
    whole = region(line)
    monkeypatch.setattr("penguin_sd.region.study.MOST_RUN_YEARS_IN_APP", 1)
    assert region(line) == whole


def test_costs_price_the_ranking_and_a_colonys_own_prevails(region):
    costs = (
        "--cost dyer:predator_control=900 --cost predator_control=500 --cost bird:management.hand_rearing=70"
    )
    printed = json.loads(region(f"{SMALL} {costs} --rank --json")[1])
    priced = {(it["colony"], it["action"]): it for it in printed["ranking"] if it["yearly_cost"] is not None}
    assert sorted(each["yearly_cost"] for each in priced.values()) == [70, *[500] * 5, 900]
    seals = priced["Dyer Island", "management.predator_control"]
    years = printed["end_year"] - first_year_of_action(six().colony("dyer"))
    assert seals["cost_per_bird"] == pytest.approx(900 * years / seals["birds"])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--cost oiling_control=5", "--rank"),
        ("--rank --currency R", "no --cost"),
        ("--rank --cost atlantis:oiling_control=5", "atlantis"),
        ("--rank --cost dyer:oiling=5", "oiling_control"),
        ("--rank --cost dyer:oiling_control=-5", "-5"),
        ("--rank --cost oiling_control=1:5", "plain number"),
    ],
)
def test_a_bad_cost_is_refused_with_its_cause(region, line, cause):
    code, output, errors = region(f"{SMALL} {line}")
    assert code and not output and cause in errors
