"""`penguin-sd reproduce thesis` runs every check in CI; these show that a check can fail."""

import json

import pytest
from typer.testing import CliRunner

from penguin_sd import load_scenario, simulate
from penguin_sd.analysis.calibration import starting_size
from penguin_sd.cli import app
from penguin_sd.datasets import dataset_rows
from penguin_sd.reproduce.thesis import checks, experiments
from penguin_sd.reproduce.verdicts import Verdict


def case(experiment):
    rows = dataset_rows("published/thesis_sensitivity")
    return next(row for row in rows if (row["experiment"], row["level"]) == (experiment, "base"))


def test_a_case_is_reproduced_and_a_misreading_is_missed():
    chronic = case("chronic_oil_timing")
    assert checks.check_case(chronic).verdict is Verdict.REPRODUCED
    # The rate at which a conditioned draw is as frequent as a clipped one: 0.283, and not 0.25.
    assert (
        checks.check_case(chronic | {"changes": "chronic_oil.months_between=2.528"}).verdict is Verdict.MISSED
    )


def test_the_command_exits_1_on_a_miss(monkeypatch):
    wrong = case("flood_timing") | {"final_adults_max": "5000"}
    monkeypatch.setattr(checks, "check_thesis", lambda progress: [checks.check_case(wrong)])
    result = CliRunner().invoke(app, ["reproduce", "thesis", "--json"])
    [row] = json.loads(result.stdout)
    assert result.exit_code == 1
    assert row["verdict"] == "missed"
    assert {"check", "published", "computed"} < set(row)


@pytest.mark.parametrize(
    ("name", "experiment"),
    [
        ("thesis_prototype", experiments.PROTOTYPE),
        ("thesis_stable", experiments.NO_PRESSURES),
        ("thesis_ideal", experiments.IDEAL),
        ("thesis_history", experiments.HISTORY),
        ("thesis_immigration", experiments.BOOM.with_values({"survival.immature": 0.75})),
        (
            "thesis_closure",
            experiments.as_it_happened(1).with_values({"management.island_closure": {2001: 1, 2004: 0}}),
        ),
    ],
)
def test_the_ready_scenarios_are_the_experiments_that_are_checked(name, experiment):
    assert load_scenario(name).changes == experiment.changes


@pytest.mark.parametrize("name", ["robben_today", "robben_today_recent_decline"])
def test_today_starts_from_the_pairs_counted_in_2023(name):
    scenario = load_scenario(name)
    assert scenario["colony.initial_adults"] == round(
        starting_size.adults_for_pairs(starting_size.PAIRS_IN_2023, scenario)
    )
    assert round(simulate(scenario).bands("pairs").loc[2023, "median"]) == 931


def test_the_recent_decline_is_that_of_the_counts():
    scenario = load_scenario("robben_today_recent_decline")
    assert scenario["survival.adult"] == round(starting_size.survival_for_recent_decline(), 3)
    growth = starting_size.yearly_growth(scenario.with_values({"density.enabled": False, "run.runs": 10_000}))
    assert growth == pytest.approx(1 - 0.054, abs=0.001)
