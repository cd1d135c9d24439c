"""The model's readings of the thesis, one by one."""

import numpy as np
import pytest

from penguin_sd import Scenario, simulate
from penguin_sd.model.parameters import LEVERS, only_pressures
from penguin_sd.model.replay import Replay


def calm(*pressures, **changes):
    """No chance, and only these pressures. Keys are written with __ for the dot."""
    values = {key.replace("__", "."): value for key, value in changes.items()}
    return Scenario(changes={"run.random": False, "run.runs": 1, **only_pressures(*pressures), **values})


def test_the_check_value():
    adults = simulate(calm()).array()[:, 0]
    assert adults[[1, 2, 20]] == pytest.approx([3500, 3491.201, 3373.079], abs=5e-4)


def test_a_steady_year_is_no_decline():
    assert simulate(calm(run__years=1)).p_below[100] == 0


def test_the_baseline_median():
    assert np.median(simulate(Scenario(changes={"run.runs": 20_000})).final_adults) == pytest.approx(
        2390, rel=0.01
    )


def test_eggs_are_in_the_nest_from_february_and_chicks_fledge_from_may_to_november():
    year = Replay(calm()).monthly.loc[1988]
    assert list(year.index[year.eggs > 0]) == [2, 3, 4, 5, 6, 7, 8]
    assert list(year.index[year.chicks_fledged > 0]) == [5, 6, 7, 8, 9, 10, 11]
    assert year.chicks_fledged.sum() == pytest.approx(year.eggs_laid.sum() * 0.648 * 0.59)
    assert year.turning_one.sum() == pytest.approx(year.chicks_fledged.sum() * 0.51)


@pytest.mark.parametrize(
    ("predator", "column", "expected"),
    [
        ("sharks", "adult_survival", 0.88 * 0.8),
        ("sharks", "immature_survival", 0.51 * 0.8),
        ("land_predators", "egg_survival", 0.648 * 0.85),
        ("seals", "adult_survival", 0.88 * 0.9),
        ("gulls", "egg_survival", 0.648 * 0.8),
    ],
)
def test_a_predator_at_its_worst_multiplies_survival(predator, column, expected):
    replay = Replay(calm(predator, **{f"{predator}__mean_abundance": 1}))
    assert replay.columns[column] == pytest.approx(expected)


def test_famine_multiplies_survival():
    month = Replay(calm("food", food__zone1_scale=0, food__zone2_scale=0)).monthly.iloc[15]
    assert month[["adult_survival", "immature_survival", "egg_survival"]].tolist() == pytest.approx(
        [0.704, 0.357, 0.324]
    )
    assert month.breeding_proportion == pytest.approx(0.734)


def test_a_spill_oils_survivors_and_kills_those_oiled_twice():
    replay = Replay(calm("catastrophic_oil", catastrophic_oil__spills=[(1990, 6), (1990, 7, 0.5)]))
    june, july, august = (replay.monthly.loc[1990, month] for month in (6, 7, 8))
    survival = 0.88 ** (1 / 12)
    assert july.never_oiled_birds == pytest.approx(june.never_oiled_birds * survival * 0.76)
    assert july.oiled_birds == pytest.approx(june.never_oiled_birds * survival * 0.24 * 0.9)
    assert august.oiled_birds == pytest.approx(
        survival * (july.oiled_birds * 0.88 + july.never_oiled_birds * 0.108)
    )
    assert [event.month for event in replay.events] == [6, 7]


@pytest.mark.parametrize(
    ("adults", "expected"), [(100, 0.734), (1000, 1.0), (3500, 0.834), (4_000_000, 0.234)]
)
def test_density_moves_breeding_from_the_second_year(adults, expected):
    proportion = Replay(calm(colony__initial_adults=adults)).columns["breeding_proportion"]
    assert proportion[[0, 12]] == pytest.approx([0.834, expected])


def test_immigrants_count_as_adults_two_januaries_later():
    gain = simulate(calm(colony__immigrants_per_year={1988: 100, 1989: 0})).array() - simulate(calm()).array()
    assert gain[:3, 0] == pytest.approx([0, 0, 88])


def test_emigrants_are_a_share_of_the_birds_that_turn_one():
    year = Replay(calm("emigration", emigration__leaving_share=0.25, colony__immigrants_per_year=10)).monthly
    assert year.loc[1989, 1].age1 == pytest.approx(0.75 * year.loc[1988, 12].turning_one + 10)


@pytest.mark.parametrize("stage", ["adult", "chick"])
def test_an_outbreak_lowers_survival_while_it_lasts(stage):
    disease = f"{stage}_disease"
    replay = Replay(Scenario(changes={**only_pressures(disease), "run.years": 200}))
    left = replay[f"{stage}_outbreak_months"]
    assert left.max() == 3
    assert ((left[1:] == 3) | (left[1:] == np.maximum(left[:-1] - 1, 0))).all()
    if stage == "adult":
        assert replay.columns["adult_survival"] == pytest.approx(np.where(left > 0, 0.88 * 0.7, 0.88))
    else:
        assert replay["chick_monthly_survival"][:, 0] ** 3 == pytest.approx(
            np.where(left > 0, 0.59 * 0.5, 0.59)
        )


def test_sheltering_every_brood_ends_floods_and_heat_but_not_cold():
    nests = {"artificial_nests.enabled": True, "artificial_nests.sheltered_share": 1}
    sheltered = simulate(Scenario(changes=only_pressures("floods", "heat", "cold") | nests))
    assert np.array_equal(sheltered.array(), simulate(Scenario(changes=only_pressures("cold"))).array())


@pytest.mark.parametrize(
    "pressure", ["floods", "cold", "heat", "chronic_oil", "chick_disease", "adult_disease"]
)
def test_an_event_reports_what_the_colony_lost_to_it(pressure):
    often = {f"{pressure}.months_between": 2, "run.years": 2, "run.seed": 3}
    replay = Replay(Scenario(changes=only_pressures(pressure) | often))
    assert len(replay.events) > 3
    for event in replay.events:
        month = replay.monthly.loc[event.year, event.month]
        assert event.eggs_lost == pytest.approx(month.eggs_lost - month.eggs * (1 - 0.648), abs=1e-9)
        if not month.oiled_birds:
            ordinary = month.chicks * (1 - 0.59 ** (1 / 3))
            assert event.chicks_lost == pytest.approx(month.chicks_lost - ordinary, abs=1e-9)
        if not month.first_year:
            ordinary = (month.never_oiled_birds + month.oiled_birds) * (1 - 0.88 ** (1 / 12))
            assert event.birds_killed == pytest.approx(month.deaths - ordinary, abs=1e-9)


@pytest.mark.parametrize("lever", LEVERS)
def test_a_lever_helps_on_average_and_without_density_in_every_run(lever):
    for density in (True, False):
        unhelped = Scenario(changes={"density.enabled": density})
        finals = [simulate(unhelped.with_values({lever: strength})).final_adults for strength in (0, 0.5, 1)]
        gains = np.diff(finals, axis=0)
        assert (gains.mean(axis=1) > 50).all()
        assert density or (gains > 0).all()


def test_a_closure_gives_up_that_share_of_the_recorded_catch():
    scenario = Scenario(
        changes={"food.sampling": "historical", "management.island_closure": {1989: 0.5, 1990: 0}}
    )
    given_up = simulate(scenario).bands("catch_given_up_t")["median"]
    assert given_up.loc[1988:1990].tolist() == pytest.approx([0, (2395 + 30736) / 2, 0])


def test_the_sampling_modes():
    def food_years(sampling, run, **changes):
        return Replay(
            Scenario(changes={"food.sampling": sampling, "run.years": 30, **changes}), run
        ).food_years

    assert food_years("resample", 0) != food_years("resample", 1)
    assert food_years("one_sample", 0) == food_years("one_sample", 1)
    assert set(food_years("resample", 0, **{"run.years": 500})) == set(range(1987, 2010))
    assert food_years("historical", 0)[:22] == list(range(1988, 2010))
    assert food_years("historical", 0)[22:] == food_years("resample", 0)[22:]
    assert food_years("resample", 0, **{"run.random": False}) == [None] * 30


def test_each_stage_reads_its_own_years_of_fish():
    famine_in_1992 = calm("food", food__zone2_scale={1992: 0, 1993: 1})
    januaries = Replay(famine_in_1992).monthly.xs(1, level="month").loc[:2007]

    def hungry(stage):
        return list(januaries.index[januaries[f"{stage}_food_index"] < -0.1])

    assert hungry("immature") == [1992]
    assert hungry("adult") == [1992, 1993]
    assert hungry("breeding") == [1994, 1995]


def test_zone1_is_last_months_fish_less_the_catch():
    replay = Replay(Scenario(), 2)
    assert replay.until_the_end("zone1_t")[1:] == pytest.approx(replay["zone1_drawn_t"] - replay["catch_t"])
    assert Replay(calm("food"))["zone1_drawn_t"] == pytest.approx(18_006)
