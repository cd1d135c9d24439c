"""Fitting many colonies' counts: their past, their sharing, the decline and the backtest."""

import numpy as np
import pytest

from penguin_sd import InputError, Region, Scenario, fit_census, load_region, load_scenario, rank_actions
from penguin_sd.analysis.calibration.counts import CountKind
from penguin_sd.analysis.forecast.colony import forecast_scenario
from penguin_sd.analysis.forecast.kalman import SIZE, NoiseGrid, filter_counts, pooled
from penguin_sd.region.census import (
    Decline,
    PressureNoise,
    declines,
    estimate_sharing,
    fit_colonies,
    past_sizes,
    series_for,
)
from penguin_sd.region.region import Place
from penguin_sd.region.simulation import counts_ahead, run_region
from penguin_sd.region.study import Study, backtest_total, check_trials
from penguin_sd.reports.region import RegionReport
from tests.reading import figures
from tests.region.regions import CENSUS, SAMPLES, falling, needs_the_census, only, pairs, six

YEARS = np.arange(1999, 2024)


@pytest.fixture(scope="module")
def awkward():
    return fit_colonies(
        [
            falling("Large"),
            pairs("Tiny", {1990: 6, 2000: 1, 2005: 0, 2010: 2, 2015: 1, 2020: 3, 2023: 2}),
            pairs("Lost", {1990: 4000, 1993: 4000, 2000: 3000, 2010: 500, 2020: 0.1}),
            pairs("Once", {2004: 50}),
            pairs("Never", {1990: 0, 2023: 0}),
            pairs("New", {1990: 0, 1995: 0, 2010: 40, 2015: 60, 2020: 90, 2022: 95, 2023: 100}),
        ]
    )


def test_the_past_agrees_with_the_forecasts_filter_in_the_last_year():
    counts = pairs("A", {2001: 900, 2002: 1100, 2006: 700, 2007: 520, 2015: 600, 2020: 310})
    estimate = filter_counts(counts, NoiseGrid.around(0.04)).in_year(2023)
    mean, covariance = pooled(estimate.weights, estimate.means, estimate.covariances)
    sizes = np.log(past_sizes(counts, 0.04, [2023], 40_000, np.random.default_rng(1)))
    assert (sizes.mean(), sizes.var()) == pytest.approx((mean[SIZE], covariance[SIZE, SIZE]), abs=0.01)


def test_a_year_without_a_count_lies_between_its_neighbours_and_is_less_sure():
    counts = pairs("A", {1990: 4000, 1991: 4000, 1992: 4000, 2010: 1000, 2011: 1000, 2012: 1000})
    before, counted, gap = np.log(
        past_sizes(counts, 0.04, [1970, 1991, 2001], 4000, np.random.default_rng(1))
    )
    assert np.exp(gap.mean()) == pytest.approx(2000, rel=0.05)
    assert before.std() > 2 * gap.std() > 4 * counted.std()


def test_tiny_lost_and_seldom_counted_colonies_are_each_dealt_with(awkward, one_origin):
    assert awkward.region.names == ("Large", "Tiny", "Once", "New") and awkward.region.years[0] == 2023
    summary = Study(awkward.region, awkward).summary()
    colonies = {colony["name"]: colony for colony in summary["colonies"]}
    statuses = ["counted", "tiny", "lost", "seldom counted", "lost", "counted"]
    assert [colony["status"] for colony in colonies.values()] == statuses
    assert colonies["Lost"].keys() == colonies["Large"].keys() and colonies["Lost"]["final"]["p95"] == 0
    assert 1 < colonies["Tiny"]["start"]["median"] < 4
    assert colonies["Once"]["start"]["p95"] > 10 * colonies["Once"]["start"]["p05"]
    assert summary["total"]["start"]["median"] == pytest.approx(8000 * np.exp(-0.04 * 33) + 130, rel=0.06)
    named = [[name for name in colonies if name in note] for note in awkward.notes]
    assert named == [["Lost", "Never"], ["Once"], ["Tiny"]]


def test_a_lost_colony_counts_in_the_decline_and_a_new_one_only_since_it_began(awkward):
    first, last = 8000 * np.exp(-0.04 * 3) + 4000 + 55, 8000 * np.exp(-0.04 * 33) + 130
    past = declines(awkward).past
    assert (past.first_year, past.last_year) == (1993, 2023)
    assert past.low < 1 - last / first < past.high < past.low + 0.12


@pytest.mark.parametrize(
    ("lost", "name"),
    [(0.81, "Critically Endangered"), (0.79, "Endangered"), (0.49, "Vulnerable"), (-1, "Not threatened")],
)
def test_each_class_has_the_red_lists_threshold(lost, name):
    chances = Decline.of("A2", 1993, 2023, np.full(10, 1 - lost)).chances
    assert chances[name] == sum(chances.values()) == 1


def test_the_span_follows_the_generation_and_says_when_it_outruns_the_counts():
    census = fit_colonies([falling("A", first=2005)])
    short, long = declines(census, 2), declines(census, 10)
    assert (short.past.first_year, short.ahead.first_year, short.ahead.last_year) == (2013, 2015, 2025)
    assert short.past.median == pytest.approx(1 - np.exp(-0.4), abs=0.02) == short.ahead.median
    assert not short.uncounted and figures(long.uncounted) == ["1993", "2004", "2%"]


@pytest.mark.parametrize(
    ("colonies", "told"),
    [
        ([falling("A", every=3)], []),
        (
            [pairs("A", {1980: 900, 2011: 500, 2013: 480, 2020: 400, 2023: 390})],
            ["1993", "2010", "2014", "2019"],
        ),
        ([falling("A"), falling("B", first=2008)], ["2008"]),
        ([falling("A", first=2001), falling("B", first=2008)], ["1993", "2000", "2008", "2%"]),
    ],
)
def test_the_years_with_no_counts_stand_beside_the_decline(colonies, told):
    found = declines(fit_colonies(colonies))
    assert figures(found.uncounted) == told and found.sentence.endswith(found.uncounted)


@pytest.mark.parametrize(
    ("kept", "told"),
    [
        ((0.2, 0.4), "fell by about 70% (9 in 10: 61% to 79%)"),
        ((2, 4), "rose by about 200% (9 in 10: 110% to 290%)"),
        ((0.5, 2.5), "rose by about 50% (9 in 10: a fall of 40% to a rise of 140%)"),
    ],
)
def test_a_rise_is_called_a_rise(kept, told):
    assert told in Decline.of("A2", 1993, 2023, np.linspace(*kept, 101)).sentence


def study_of(name):
    return fit_census(SAMPLES.parent / "tables" / "inputs" / f"{name}.csv", notify=lambda notice: None)


def test_a_skipped_season_is_run_on_and_takes_nothing_from_the_past():
    study = study_of("one_final_zero")
    assert study.results.spread()["median"][0] == pytest.approx(3700, rel=0.05)
    assert study.declines.past.chances["Critically Endangered"] < 0.05 and not study.census.lost
    assert ["North Rock" in doubt and "2023" in doubt for doubt in study.census.doubts] == [True]
    with_gap = fit_colonies([pairs("A", dict(falling("A").by_year) | {1993: 0})])
    assert declines(with_gap).past.median == pytest.approx(1 - np.exp(-0.04 * 30), abs=0.02)
    assert not with_gap.doubts and "1993" in with_gap.notes[0]


def test_a_large_colony_that_is_taken_for_lost_is_named_beside_the_total():
    def doubts(last):
        return fit_colonies([falling("A"), pairs("Gone", {2020: last, 2021: last, 2022: 0, 2023: 0})]).doubts

    assert [("Gone" in doubt, figures(doubt)) for doubt in doubts(2000)] == [(True, ["2,000", "2021"])]
    assert not doubts(20)


def test_a_colony_long_uncounted_is_left_out_of_every_total_and_named(one_origin):
    study = study_of("long_uncounted")
    summary = study.summary()
    assert summary["total"]["start"]["p95"] < 700 and abs(summary["decline"]["median"]) < 0.1
    assert [colony["status"] for colony in summary["colonies"]] == ["left out", "counted"]
    assert "Old Skerry" in summary["notes"][0] and "1982" in summary["notes"][0]
    with pytest.raises(InputError, match="Old Skerry"):
        study.with_values({"skerry:management.island_closure": 1})


def test_old_counts_that_weigh_in_the_total_are_named_beside_it():
    def told(start):
        # The region alone is what a saved file or a plan holds.
        region = fit_colonies([falling("New"), falling("Old", last=2010, start=start)]).region
        return RegionReport(run_region(region.with_values({"run.runs": 96})), "pairs").final_total

    assert "Old (3,595 in 2010)" in told(8000) and "Old" not in told(80)


def test_a_census_may_have_over_fifty_colonies():
    census = fit_colonies(
        [falling(f"Islet {number}", first=2014, start=100, every=3) for number in range(60)]
    )
    assert len(census.region.names) == 60 and max(map(len, census.notes)) < 200


def test_a_census_that_began_empty_has_no_decline():
    census = fit_colonies([pairs("New", {1990: 0, 2005: 0, 2015: 30, 2023: 90})])
    found = declines(census).summary()
    assert found["median"] is found["ahead"] is None and "1993" in found["notes"][1]


def wandering(count, shared, seed, years=YEARS):
    """Colonies in couples, whose swings share the first part with all and the second with each other."""
    luck = np.random.default_rng(seed)
    parts = [np.repeat(luck.standard_normal((count // size, len(years))), size, 0) for size in (count, 2, 1)]
    steps = sum(np.sqrt(share) * part for share, part in zip([*shared, 1 - sum(shared)], parts, strict=True))
    sizes = 5000 * np.exp((0.15 * steps - 0.02).cumsum(axis=1) + 0.05 * luck.standard_normal(steps.shape))
    return [pairs(str(index), zip(years, own, strict=True)) for index, own in enumerate(sizes)]


def estimated(colonies, placed=True):
    places = [Place(0, index // 2 * 20) if placed else None for index in range(len(colonies))]
    return list(estimate_sharing(colonies, places, PressureNoise(0, 0), 100).values())


@pytest.mark.parametrize("shared", [0, 0.35, 0.7])
def test_sharing_is_found_in_counts_that_have_it(shared):
    found = np.mean([estimated(wandering(12, (shared, 0), seed))[0] for seed in range(3)])
    assert found == pytest.approx(shared, abs=0.25)


def test_couples_that_move_together_widen_the_total_through_what_neighbours_share():
    apart, together = (estimated(wandering(12, (0, nearby), 1))[1] for nearby in (0, 0.9))
    assert together > apart


def test_a_trend_that_all_colonies_share_counts_as_shared():
    own = wandering(12, (0, 0), 1)
    falling_together = [
        pairs("A", zip(YEARS, each.values * 0.88 ** (YEARS - 2010.0), strict=True)) for each in own
    ]
    assert estimated(falling_together)[0] > estimated(own)[0] + 0.25


def test_tiny_colonies_say_little_about_the_total():
    large, tiny = wandering(4, (0.9, 0), 1), wandering(12, (0, 0), 2)
    tiny = [pairs("A", zip(YEARS, each.values / 200, strict=True)) for each in tiny]
    assert estimated([*large, *tiny])[0] == pytest.approx(estimated(large)[0], abs=0.05)


def test_sharing_is_the_priors_with_one_count_and_needs_no_places():
    prior = estimated(wandering(2, (0.9, 0), 1, YEARS[:1]))
    assert prior == pytest.approx([1 / 3, 1 / 3], abs=0.02)
    few, many = (estimated(wandering(count, (0.9, 0), 1), placed=False)[0] for count in (2, 16))
    assert abs(few - prior[0]) < many - prior[0] and many < 0.95


def test_a_region_keeps_its_places_actions_and_runs_when_refitted():
    region = only(six({"dyer:management.predator_control": 1, "movement.share": 0.3}), "robben", "dyer")
    counts = [falling("DYER", last=2025), falling("Elsewhere"), falling("Robben Island")]
    with pytest.raises(InputError, match="Dyer Island"):
        series_for(region, counts[1:])
    refitted = fit_colonies(series_for(region, counts), region).region
    assert (refitted.places, refitted.acting, refitted["movement.share"]) == (
        region.places,
        ("Dyer Island",),
        0.3,
    )
    assert (refitted["run.runs"], refitted.years) == (100, range(2025, 2038))


def test_what_cannot_be_fitted_or_set_is_refused(awkward):
    with pytest.raises(InputError, match="No colony had birds"):
        fit_colonies([pairs("A", {2000: 5, 2001: 0})])
    with pytest.raises(InputError, match=r"501 .* 500"):
        fit_colonies([falling(f"Colony {index}") for index in range(501)])
    with pytest.raises(InputError, match="Lost"):
        awkward.with_values({"lost:management.island_closure": 1})


@pytest.mark.parametrize("kind", CountKind)
def test_the_backtest_scores_the_colonies_counted_and_never_sees_later_counts(kind, monkeypatch):
    monkeypatch.setattr("penguin_sd.region.study.YEARS_BACK", [15, 5])

    def scored(crash):
        series = [falling("Yearly"), falling("Now and then", start=80_000, every=2, first=1991)]
        later = [
            {year: count * (crash if year > 2018 else 1) for year, count in each.by_year} for each in series
        ]
        return backtest_total(
            fit_colonies([pairs(name, own, kind) for name, own in zip("AB", later, strict=True)])
        )

    steady, crashed = scored(1), scored(0.01)
    assert steady.origins == (2008, 2018) and steady.scores["model"].counts == 15
    assert (
        steady.scores["model"].coverage[90] == 1
        and steady.scores["model"].score < steady.scores["no_change"].score
    )
    assert crashed.scores["model"].coverage[90] == pytest.approx(10 / 15)


def test_a_census_is_tested_from_every_second_year():
    tested = backtest_total(fit_colonies([falling("A", first=1996)]))
    assert (tested.origins, tested.scores["model"].counts) == (tuple(range(1998, 2019, 2)), 101)


@pytest.mark.parametrize("kind", CountKind)
def test_steady_counts_are_forecast_to_go_on_as_they_were_counted(kind):
    region = fit_colonies([pairs("A", falling("A").by_year, kind)]).region
    in_2024 = counts_ahead(region, kind)["A"][2024 - region.years[0]]
    assert np.median(in_2024) == pytest.approx(8000 * np.exp(-0.04 * 34), rel=0.03)


def test_a_total_needs_four_colonies_or_half_of_a_small_census(one_origin):

    def totals(yearly, seldom):
        series = [falling(f"Yearly {index}", first=2010) for index in range(yearly)]
        series += [falling(f"Seldom {index}", first=2003, every=5) for index in range(seldom)]
        return backtest_total(fit_colonies(series)).scores["model"].counts

    assert [totals(4, 6), totals(3, 7), totals(2, 2), totals(1, 3)] == [10, 2, 10, 2]


def test_the_backtest_takes_the_users_ceiling(one_origin):
    census = fit_colonies([falling("Fast", start=500, growth=0.2)])
    raised = census.with_values({"ceiling.growth": 0.5})
    assert backtest_total(raised).scores["model"].score < 0.7 * backtest_total(census).scores["model"].score
    assert ["Fast" in note for note in census.notes] == [True] and not raised.notes


@pytest.mark.parametrize(
    "limit", [{"ceiling.growth": 0.03}, {"ceiling.growth": 0.5}, {"ceiling.arrivals": 1e6}]
)
def test_a_ceiling_set_on_a_census_counts_the_arrivals_that_a_fit_with_it_does(limit):
    fast, key = falling("Fast", start=500, growth=0.2), "ceiling.arrivals_counted"
    census, fitted = fit_colonies([fast]), forecast_scenario(fast, Scenario(changes=limit))
    before, after = (each.region.colony("Fast")[key] for each in (census, census.with_values(limit)))
    assert before != after == fitted[key]
    assert census.with_values(limit | {key: 7}).region.colony("Fast")[key] == 7


@needs_the_census
def test_the_real_census_meets_its_limits_fell_as_published_and_gives_the_six_their_sharing():
    study = fit_census(CENSUS, notify=lambda notice: None)
    ours = study.backtest.scores["model"]
    assert ours.counts == 101 and ours.score <= 0.27 and ours.coverage[90] >= 0.75
    assert 0.718 < study.declines.past.median < 0.846
    assert (len(study.census.counts), len(study.census.lost), len(study.region.places)) == (26, 7, 6)
    shipped = load_region()
    refitted = fit_census(CENSUS, shipped, notify=lambda notice: None).region
    assert dict(refitted.settings) == pytest.approx(dict(shipped.settings), abs=0.011)


def test_the_decline_ahead_holds_no_error_of_counting(awkward):
    rough = awkward.with_values({"unexplained.count_sd": 0.4})
    assert declines(rough).ahead == declines(awkward).ahead


def test_a_ranking_past_the_limit_is_refused_before_anything_is_run(monkeypatch):
    colony = load_scenario("robben").with_values({"run.runs": 20_000})
    places = {f"Colony {number}": (0, number / 10) for number in range(50)}
    many = Region([colony.with_values({"colony.name": name}) for name in places], places)
    # Where no birds move, each trial runs one colony.
    check_trials(many.with_values({"movement.share": 0}), [[name] for name in places] * 5)
    monkeypatch.delattr("penguin_sd.region.simulation.run_kernel")
    for rank in (rank_actions, lambda region: Study(region).options):
        with pytest.raises(InputError, match="fewer futures"):
            rank(many)
