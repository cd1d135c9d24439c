"""`penguin-sd reproduce thesis` runs every check in CI; these show that a check can fail."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

from penguin_sd import load_scenario, simulate
from penguin_sd.analysis.calibration import counts
from penguin_sd.cli import app
from penguin_sd.reproduce import thesis
from penguin_sd.reproduce.verdicts import Verdict

EXPERIMENTS = thesis.published_experiments()
LARGE_EFFECTS = [
    "mean survival",
    "catastrophic oil effect",
    "chronic oil timing",
    "chronic oil effect",
    "flood timing",
    "flood effect",
    "heat effect",
]


@pytest.fixture
def fewer_blocks(monkeypatch):
    monkeypatch.setattr(thesis, "BLOCKS", 40)


def check_alone(level):
    outcome = thesis.run_level(level)
    return thesis.check_level(level, outcome, outcome)


def swing(experiment, share_of_change):
    """Check a swing in a model that acts on only a share of each change from the base level."""
    levels = EXPERIMENTS[experiment]
    base, ends = levels[2].changes, thesis.swing_ends(levels)

    def weakened(level):
        changes = {
            key: base[key] + share_of_change * (value - base[key]) for key, value in level.changes.items()
        }
        return thesis.run_level(replace(level, changes=changes))

    return thesis.check_swing(*ends, *map(weakened, ends))


def test_a_case_is_reproduced_and_a_misreading_is_missed():
    chronic = EXPERIMENTS["chronic oil timing"][2]
    assert check_alone(chronic).verdict is Verdict.REPRODUCED
    # The rate at which a conditioned draw is as frequent as a clipped one: 0.283, and not 0.25.
    misread = replace(chronic, changes={"chronic_oil.months_between": 2.528})
    assert check_alone(misread).verdict is Verdict.MISSED


@pytest.mark.parametrize("experiment", LARGE_EFFECTS)
def test_a_large_swing_is_missed_if_its_change_is_ignored_or_halved(experiment, fewer_blocks):
    whole = swing(experiment, 1)
    assert (whole.verdict, whole.sees_effect) == (Verdict.REPRODUCED, True)
    assert swing(experiment, 0).verdict is swing(experiment, 0.5).verdict is Verdict.MISSED


def test_a_small_swing_is_called_weak_evidence(fewer_blocks):
    check = swing("land predator effect", 1)
    assert (check.verdict, check.sees_effect) == (Verdict.REPRODUCED, False)
    assert "weak evidence" in check.reason


def test_a_swing_is_the_change_in_the_log_of_the_middle_within_three_deviations():
    lowest, highest = thesis.swing_ends(EXPERIMENTS["flood timing"])
    published = math.log((3053 + 3590) / (2796 + 3477))

    def check(offset):
        middles = 100 * np.exp(published + offset + np.array([[-0.01], [0], [0.01]]))
        outcomes = (
            thesis.Outcome(ends, []) for ends in (np.array([[50, 150]] * 3), middles + np.array([-9, 9]))
        )
        return thesis.check_swing(lowest, highest, *outcomes)

    assert (check(0).published, check(0.02).computed) == (0.057, 0.077)
    verdicts = [check(offset).verdict for offset in (-0.031, -0.029, 0.029, 0.031)]
    assert verdicts == [Verdict.MISSED, Verdict.REPRODUCED, Verdict.REPRODUCED, Verdict.MISSED]


def test_the_command_exits_1_on_a_miss(monkeypatch, fewer_blocks):
    wrong = replace(EXPERIMENTS["flood timing"][2], most=5000)
    monkeypatch.setattr(thesis, "check_thesis", lambda ready, progress: [check_alone(wrong)])
    result = CliRunner().invoke(app, ["reproduce", "thesis", "--json"])
    [row] = json.loads(result.stdout)
    assert result.exit_code == 1
    assert row["verdict"] == "missed"
    assert {"group", "check", "published", "computed", "tolerance", "reason", "origin"} < set(row)


@pytest.mark.parametrize("name", ["robben_today", "robben_today_recent_decline"])
def test_today_starts_from_the_pairs_counted_in_2023(name):
    scenario = load_scenario(name)
    assert scenario["colony.initial_adults"] == round(counts.adults_for_pairs(counts.PAIRS_IN_2023, scenario))
    assert round(simulate(scenario).bands("pairs").loc[2023, "median"]) == 931


def test_the_recent_decline_is_that_of_the_counts():
    scenario = load_scenario("robben_today_recent_decline")
    unhelped = simulate(scenario.with_values({"density.enabled": False, "run.runs": 10_000}), keep=())
    kept = unhelped.summary()["final_adults"]["median"] / scenario["colony.initial_adults"]
    growth = kept ** (1 / scenario["run.years"])
    assert growth == pytest.approx(1 - 0.054, abs=0.001)
