import json
from collections import Counter
from itertools import pairwise

import pytest
from typer.testing import CliRunner

from penguin_sd.cli import app
from penguin_sd.datasets import SHIPPED
from penguin_sd.fishery import moult
from penguin_sd.report import Table
from penguin_sd.reports.checks import checks_report, published_tally
from penguin_sd.reproduce import fishery
from penguin_sd.reproduce.verdicts import Verdict
from tests.reading import figures


@pytest.fixture(scope="module")
def checks():
    return fishery.check_fishery()


@pytest.fixture
def reproduce(checks, monkeypatch):
    monkeypatch.setattr(fishery, "check_fishery", lambda progress: checks)

    def run(*flags):
        result = CliRunner().invoke(app, ["reproduce", "fishery", *flags])
        assert result.exit_code == 0
        return result.stdout

    return run


def test_no_target_is_missed_and_every_exception_has_its_reason(checks):
    assert [check for check in checks if check.verdict is Verdict.MISSED] == []
    assert all(check.reason for check in checks if check.verdict is not Verdict.REPRODUCED)
    assert len({check.group for check in checks}) == 4


def test_published_targets_are_tallied_apart_in_text_json_and_the_docs(reproduce, checks):
    assert reproduce().splitlines()[-1] == reproduce("--tally").strip()
    assert list(map(int, figures(reproduce("--tally")))) == [25, 9, 8, 1, 7, 0, 19, 19, 5, 5]
    counts = json.loads(reproduce("--tally", "--json"))
    reproduced = {origin: verdicts["reproduced"] for origin, verdicts in counts.items()}
    assert reproduced == {"published": 9, "trial implementation": 17, "simulation": 5}
    assert sum(row["is_evidence"] for row in json.loads(reproduce("--json"))) == 25
    assert published_tally(checks) in (SHIPPED / "docs" / "checks.md").read_text(encoding="utf-8")


def test_the_report_lists_each_check_once_with_the_number_of_its_reason(checks):
    blocks, listed = checks_report(checks), []
    for table, notes in pairwise(blocks):
        if isinstance(table, Table):
            reasons = dict(note.split(" ", 1) for note in notes.items)
            for name, verdict, _, computed, _ in table.rows:
                listed.append(
                    (name, "Published" in table.header, computed, reasons.get(verdict.split()[-1], ""))
                )
    expected = [(check.check, check.is_evidence, check.computed, check.reason) for check in checks]
    assert Counter(listed) == Counter(expected)
    assert [is_evidence for _, is_evidence, _, _ in listed] == [True] * 25 + [False] * 24


def test_the_moult_total_that_disagrees_is_shown():
    every, odd_one, _ = fishery.printed_totals()
    assert (every.published, every.computed, every.verdict) == (46, 45, Verdict.APPROXIMATE)
    assert (odd_one.published, odd_one.computed, odd_one.verdict) == (1889, 1921, Verdict.DISAGREES)


@pytest.mark.parametrize("season", [(1995, "adults"), (2006, "juveniles")])
def test_any_other_disagreement_is_a_miss(season, monkeypatch):
    curves = moult.published_curves()
    curves.loc[season, "n1_bird_days"] += 100
    monkeypatch.setattr(moult, "published_curves", lambda: curves)
    missed = [check.check for check in fishery.printed_totals() if check.verdict is Verdict.MISSED]
    assert len(missed) == 2
    assert f"{season[1]} in {season[0]}" in missed[1]
