from dataclasses import replace

import numpy as np
import pytest

from penguin_sd.analysis.calibration.counts import CountKind, Counts
from penguin_sd.analysis.calibration.fit import fit_counts
from penguin_sd.analysis.calibration.search import (
    FITTABLE,
    IMMIGRANTS,
    SURVIVAL,
    Choice,
    bounds_for,
    counted_by_model,
    plausible_bounds,
)
from penguin_sd.datasets import dataset_path
from penguin_sd.errors import InputError
from penguin_sd.files.counts_table import load_counts
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate
from penguin_sd.progress import Cancelled
from tests.reading import figures

FEW_RUNS = Scenario(changes={"run.runs": 64})
NO_LUCK = Scenario(changes={"run.runs": 1, "run.random": False})
TRUTH = {"colony.initial_adults": 6000, SURVIVAL: {1988: 0.9, 1998: 0.78}}


def simulated(scenario, kind=CountKind.PAIRS, run=0):
    """Counts taken from one run's monthly table, and so not by the fit's own route."""
    replay = simulate(scenario).replay(run)
    birds = replay["pairs"][:-1:12] if kind is CountKind.PAIRS else 0.9 * replay["adults"][11::12]
    return Counts("Test", kind, tuple(enumerate(map(float, birds), scenario.start_year)))


def estimates(fit):
    return [estimate.value for estimate in fit.estimates]


@pytest.fixture(scope="module")
def robben():
    return fit_counts(
        load_counts(dataset_path("robben_moult_counts")).choose().between(1988, 2008), hindcast=False
    )


def test_robbens_moult_counts_are_followed_with_few_plausible_values(robben):
    assert robben.log_rms <= 0.15
    assert robben.free_values <= 8
    for estimate in robben.estimates[1:]:
        low, high = {SURVIVAL: (0.5, 0.95), IMMIGRANTS: (0, 2000)}[estimate.unknown.key]
        assert low <= estimate.low <= estimate.value <= estimate.high <= high


def test_the_saved_scenario_is_the_fit_that_was_reported(robben):
    saved = Scenario.from_dict(robben.scenario.to_dict())
    middle = np.median(counted_by_model(saved, CountKind.MOULT), axis=1)
    assert np.sqrt(np.mean(np.log(robben.counts.values / middle) ** 2)) == pytest.approx(robben.log_rms)


@pytest.mark.parametrize("kind", CountKind)
def test_the_model_counts_january_pairs_or_nine_tenths_of_december_adults(kind):
    assert counted_by_model(FEW_RUNS, kind)[:, 3] == pytest.approx(simulated(FEW_RUNS, kind, run=3).values)


@pytest.mark.parametrize("kind", CountKind)
def test_known_values_are_recovered_from_exact_counts(kind):
    counts = simulated(NO_LUCK.with_values(TRUTH | {IMMIGRANTS: 400}), kind)
    fit = fit_counts(counts, NO_LUCK, [Choice(SURVIVAL, (1998,)), Choice(IMMIGRANTS)], hindcast=False)
    assert estimates(fit) == pytest.approx([6000, 0.9, 0.78, 400], rel=0.01)
    assert fit.log_rms < 0.001


def test_the_year_of_change_is_found_unaided_despite_gaps():
    counts = simulated(NO_LUCK.with_values(TRUTH))
    counts = replace(counts, by_year=tuple(count for count in counts.by_year if count[0] % 4 != 1))
    fit = fit_counts(counts, NO_LUCK, hindcast=False)
    assert fit.picked_years == (1998,)
    assert estimates(fit) == pytest.approx([6000, 0.9, 0.78], rel=0.01)


def test_intervals_hold_the_known_values_of_noisy_counts_from_unseen_futures():
    held, errors, noise = [], [], np.random.default_rng(1)
    for run in range(12):
        exact = simulated(FEW_RUNS.with_values(TRUTH | {"run.seed": 99}), run=run)
        counts = replace(
            exact, by_year=tuple((year, count * noise.lognormal(0, 0.1)) for year, count in exact.by_year)
        )
        fit = fit_counts(counts, FEW_RUNS, [Choice(SURVIVAL, (1998,))], hindcast=False)
        held += [
            each.low <= known <= each.high
            for each, known in zip(fit.estimates, (6000, 0.9, 0.78), strict=True)
        ]
        errors.append(np.subtract(estimates(fit)[1:], (0.9, 0.78)))
        assert fit.estimates[2].high - fit.estimates[2].low < 0.15
    # Of 36 true 95% intervals, fewer than 31 hold less than once in a hundred trials.
    assert sum(held) >= 31
    assert np.abs(np.mean(errors, axis=0)).max() < 0.02


@pytest.mark.parametrize("stages", [("egg", "chick"), ("egg", "chick", "immature")])
def test_values_that_counts_cannot_separate_are_named(stages):
    fit = fit_counts(
        simulated(FEW_RUNS), FEW_RUNS, [Choice(f"survival.{stage}") for stage in stages], hindcast=False
    )
    pair = [fit.estimates[place].unknown for place in fit.inseparable[0]]
    assert [unknown.key for unknown in pair] == ["survival.egg", "survival.chick"]
    assert all(unknown.label in fit.warnings[0] for unknown in pair)


def test_a_well_posed_fit_has_no_warning():
    counts = simulated(FEW_RUNS.with_values(TRUTH))
    assert fit_counts(counts, FEW_RUNS, [Choice(SURVIVAL, (1998,))], hindcast=False).warnings == []


def test_a_value_with_no_effect_or_at_its_bound_is_named():
    choices = [Choice("land_predators.control_shift"), Choice(SURVIVAL, bounds=(0.6, 0.7))]
    fit = fit_counts(simulated(NO_LUCK), NO_LUCK, choices, hindcast=False)
    _, idle, bounded = fit.estimates
    assert idle.is_undetermined and bounded.at_bound
    for estimate in (idle, bounded):
        reasons = estimate.is_undetermined + (estimate.at_bound and estimate.value != 0)
        assert sum(estimate.unknown.label in warning for warning in fit.warnings) == reasons


def test_the_hindcast_never_sees_the_later_counts():
    counts = simulated(NO_LUCK.with_values(TRUTH))
    crashed = replace(
        counts, by_year=tuple((year, count / (1 + 9 * (year >= 2003))) for year, count in counts.by_year)
    )
    plain, surprised = (fit_counts(each, NO_LUCK, hindcast_from=2003).hindcast for each in (counts, crashed))
    assert np.array_equal(plain.by_model, surprised.by_model)
    assert plain.winner == "model"
    assert surprised.model_log_rms == pytest.approx(np.log(10), abs=0.05)


def test_the_trend_line_is_reported_when_it_wins():
    counts = Counts("Test", CountKind.PAIRS, tuple((2000 + age, 5000 * 0.9**age) for age in range(12)))
    hindcast = fit_counts(counts, NO_LUCK).hindcast
    assert (hindcast.later.first_year, hindcast.trend_log_rms) == (2008, pytest.approx(0, abs=1e-9))
    assert hindcast.winner == "trend line"
    assert figures(hindcast.sentence)[:4] == ["2000", "2007", "2008", "2011"]
    assert figures(hindcast.sentence)[-2:] == ["0%", "0.000"]


def test_counts_of_none_are_left_out():
    counts = Counts(
        "Test", CountKind.PAIRS, ((1990, 0), (2000, 90), (2002, 70), (2003, 66), (2006, 40), (2020, 0))
    )
    fit = fit_counts(counts, NO_LUCK)
    assert (fit.scenario.start_year, len(fit.residuals), fit.hindcast) == (2000, 4, None)
    assert list(map(figures, fit.warnings[-2:])) == [["1990", "2020"], ["2020"]]


def test_a_skipped_season_is_not_called_the_end_of_the_colony():
    counts = Counts("Test", CountKind.PAIRS, tuple(enumerate((900, 880, 870, 850, 0.1), 2000)))
    fit = fit_counts(counts, NO_LUCK)
    assert (len(fit.residuals), sum("2004" in each for each in fit.warnings)) == (4, 1)


@pytest.mark.parametrize(("pairs", "most"), [(20, 61), (5000, 2000), (500_000, 120_000)])
def test_the_bound_on_immigrants_suits_the_colonys_size(pairs, most):
    counts = Counts("Test", CountKind.PAIRS, ((2000, pairs),))
    assert bounds_for(IMMIGRANTS, counts, Scenario(changes={"density.enabled": False})) == (0, most)


def test_progress_only_rises_and_can_stop_the_fit():
    shares = []
    fit_counts(
        simulated(NO_LUCK), NO_LUCK, [Choice(SURVIVAL)], progress=lambda share, _: shares.append(share)
    )
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)

    def stop(share, activity):
        raise Cancelled

    with pytest.raises(Cancelled):
        fit_counts(simulated(NO_LUCK), progress=stop)


@pytest.mark.parametrize(
    ("written", "last_year", "told"),
    [
        ([], 1990, "has 3 counts with birds in these years, but a fit needs at least 4"),
        (["survival.adult@1990,1991"], 1992, "4 values to estimate.* 5 counts allow 3 at most"),
        (["survival.adult@2030"], None, "cannot change in 2030"),
        (["survival.adult", "survival.adult@1998"], None, "estimated twice"),
        (["survival.adult=0.9:0.5"], None, "the first must be below the second"),
        (["survival.adult=0.5:1"], None, "above 0 and below 1"),
        (["survival.adult=0.8"], None, "cannot be read"),
        (["survival.adlt"], None, "Did you mean survival.adult"),
        (["food.enabled"], None, "only a plain number"),
        (["colony.initial_adults@1998"], None, "set at the start"),
        (["seals.mean_abundance"], None, "is switched off"),
    ],
)
def test_a_question_that_cannot_be_answered_is_refused(written, last_year, told):
    with pytest.raises(InputError, match=told):
        fit_counts(simulated(NO_LUCK).between(None, last_year), NO_LUCK, list(map(Choice.parse, written)))


def test_every_parameters_bounds_are_valid_values():
    for key in FITTABLE:
        low, high = plausible_bounds(key)
        assert low < high and low in PARAMETERS[key].valid and high in PARAMETERS[key].valid, key
