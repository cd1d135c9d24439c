"""The sardine crash against the counts, and a user's own surveys in its place."""

import json
import math
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from penguin_sd import InputError, load_scenario, simulate
from penguin_sd.analysis.calibration.counts import CountKind, Counts
from penguin_sd.analysis.forecast.colony import forecast_scenario
from penguin_sd.cli import app
from penguin_sd.datasets import dataset_path
from penguin_sd.files.counts_table import load_counts
from penguin_sd.files.food_table import read_sardine
from penguin_sd.fishery.sardine.layout import robben_counts
from penguin_sd.reproduce.sardine import check_sardine, log_rms, require_the_crash, without_sardine
from penguin_sd.reproduce.thesis import moulting_adults
from penguin_sd.reproduce.verdicts import Verdict
from penguin_sd.sardine import published_surveys
from tests.reading import figures
from tests.region.regions import CENSUS, needs_the_census

CRASH = load_scenario("sardine_crash")


def test_the_ready_scenario_holds_the_published_counts_and_starts_from_the_first():
    counts = {year: adults for year, adults in moulting_adults().items() if year >= 2001}
    assert dict(CRASH["colony.counted_moulting_adults"]) == counts
    assert (CRASH.start_year, CRASH.end_year, CRASH["colony.initial_adults"]) == (2001, 2011, counts[2001])


def test_it_follows_robbens_moult_counts_only_with_sardine_and_owns_up_to_the_pairs():
    assert [check.verdict for check in check_sardine(CRASH)] == [Verdict.REPRODUCED, Verdict.DISAGREES]
    assert check_sardine(without_sardine(CRASH))[0].verdict is Verdict.MISSED


def test_the_score_ignores_a_colonys_size_and_measures_its_later_miss():
    results = simulate(CRASH)
    model = dict(zip(results.years().tolist(), results.spread()["median"], strict=True))
    counts = {year: adults * (7 if year < 2005 else 14) for year, adults in model.items() if year != 2003}
    assert log_rms(counts, results, "adults") == pytest.approx(math.log(2))


def test_a_moult_season_is_scored_at_its_january_and_too_few_counts_are_not_scored():
    [moult] = (
        it for it in load_counts(dataset_path("robben_moult_counts")).series if it.kind is CountKind.MOULT
    )
    late = Counts("Late", CountKind.PAIRS, tuple((year, 100) for year in range(2004, 2012)))
    published, _, own = check_sardine(CRASH, [moult, late])
    assert own.computed == published.computed
    with pytest.raises(InputError, match="no colony"):
        require_the_crash([late, replace(moult, by_year=())], "mine.csv")


def test_a_poor_score_is_a_miss_at_dassen_and_a_disagreement_elsewhere():
    steady = tuple((year, 9000.0) for year in range(2001, 2012))
    census = [
        Counts("Rock", CountKind.PAIRS, steady + load_scenario(site)["colony.counted_pairs"].steps)
        for site in ("dassen", "dyer")
    ]
    assert [check.verdict for check in check_sardine(CRASH, census)[2:]] == [
        Verdict.MISSED,
        Verdict.DISAGREES,
    ]


@needs_the_census
def test_it_follows_dassen_to_which_it_was_not_fitted_and_fails_at_stony_point():
    result = CliRunner().invoke(app, ["reproduce", "sardine", "--counts", str(CENSUS), "--json"])
    checks = {check["check"].partition(",")[0]: check for check in json.loads(result.stdout)}
    assert (checks["Dassen Island"]["verdict"], checks["Dassen Island"]["sees_effect"]) == (
        "reproduced",
        True,
    )
    assert (checks["Stony Point"]["verdict"], result.exit_code) == ("disagrees", 0)
    # What CRASH_NOTE tells of the census. The first two checks are of Robinson's counts.
    census = json.loads(result.stdout)[2:]
    scores = [list(map(float, figures(check["computed"]))) for check in census]
    assert [check["verdict"] for check in census].count("reproduced") == 1
    assert (len(census), sum(ours > without for ours, without in scores)) == (19, 10)


@pytest.mark.parametrize("name", ["sardine_november_survey", "stand_in_food", "pelagic_surveys", "fishery"])
def test_sardine_is_read_from_a_food_table_or_a_fishery_table(name):
    content = (
        robben_counts().to_csv(index=False).encode() if name == "fishery" else dataset_path(name).read_bytes()
    )
    surveys, _ = read_sardine(content, name)
    assert len(surveys) > 20
    assert surveys.items() <= published_surveys().items()


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("2011,-5", "negative"), ("2011,5\n2011,6", "twice"), ("2011,", "no tonnes"), ("", "no tonnes")],
)
def test_faulty_surveys_are_refused_with_the_cause(rows, cause):
    with pytest.raises(InputError, match=cause):
        read_sardine(f"year,sardine\n{rows}".encode(), "mine.csv")


def test_surveys_in_thousands_of_tonnes_get_a_notice():
    notices = [
        read_sardine(f"year,sardine\n2011,{tonnes}".encode(), "mine.csv")[1] for tonnes in (180, 180_000)
    ]
    assert list(map(len, notices)) == [1, 0]


def test_own_surveys_given_by_command_travel_in_the_control_workbook(tmp_path):
    (surveys := tmp_path / "mine.csv").write_text("year,sardine\n2005,900000\n2006,800000\n")
    book = tmp_path / "mine.xlsx"
    result = CliRunner().invoke(
        app, ["template", "sardine_crash", "--sardine", str(surveys), "--out", str(book)]
    )
    assert result.exit_code == 0
    expected = CRASH.with_sardine({2005: 900_000, 2006: 800_000})
    assert load_scenario(book).fingerprint == expected.fingerprint
    assert simulate(expected).final_adults.mean() > 2 * simulate(CRASH).final_adults.mean()


def test_sardine_stays_out_of_a_forecast_made_from_the_crash():
    counts = load_counts(dataset_path("robben_nest_counts")).choose("Robben Island")
    ahead = forecast_scenario(counts, CRASH.with_sardine({2011: 50_000}))
    assert not [key for key in ahead.changes if key.startswith("sardine.")]
