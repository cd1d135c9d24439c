import numpy as np
import pandas as pd
import pytest

from penguin_sd.errors import InputError
from penguin_sd.fishery import fit_two_islands, islands, project_two_islands
from penguin_sd.fishery.islands import example_counts

ROBBEN, DASSEN = islands.ESTIMATES["base"].values()


def breeders(island, biomass, start, years):
    females, path = islands.steady_ages(start, island.survival(biomass)), []
    for _ in range(years):
        females = islands.next_year(
            females, island.survival(biomass), island.reproduction(biomass), island.capacity
        )
        path.append(females[3])
    return np.array(path)


@pytest.mark.parametrize("island", [ROBBEN, DASSEN])
def test_the_dynamics_agree_with_the_closed_forms(island):
    small = breeders(island, 0.2, 1e-15, 100)
    steady = islands.steady_state(island, 0.2)
    assert small[-1] / small[-2] == pytest.approx(steady.growth, rel=1e-5)
    assert breeders(island, 0.2, 5000, 1500)[-1] == pytest.approx(steady.breeders, rel=1e-4)


def test_robben_cycles_with_plenty_of_fish_and_the_projection_says_so():
    assert np.ptp(breeders(ROBBEN, 0.6, 5000, 1500)[-50:]) > 500
    [note] = set(project_two_islands(biomass=0.6).notes) - set(project_two_islands(biomass=0.2).notes)
    assert "Robben" in note


def test_no_chicks_are_raised_above_capacity():
    assert islands.next_year(np.array([0, 0, 0, 2e4]), 0.9, 0.5, 1e4)[0] == 0


def test_catch_raises_the_risk_when_fish_are_scarce():
    outcomes = project_two_islands(biomass=0.01, pairs={"Robben": 500}).outcomes.query("island == 'Robben'")
    assert outcomes["start"].tolist() == pytest.approx([500, 500])
    assert outcomes["below_50"].iloc[0] > outcomes["below_50"].iloc[1] + 0.1


def test_a_fit_recovers_a_known_island_and_projects_from_its_end():
    island = islands.Island(-1, 1.5, 1, 2, 0, 0, 50_000)
    biomass = np.random.default_rng(1).uniform(0, 1, 16)
    females, rows = islands.steady_ages(3000.0, island.survival(biomass[0])), []
    for year, index in enumerate(biomass, 2005):
        moulters = 2 * 0.4 * females[1:].sum() * island.survival(index) ** (8 / 12)
        rows.append((year, "Dyer", index, 0.95 * females[3], moulters, females[0] / females.sum(), 50_000))
        females = islands.next_year(
            females, island.survival(index), island.reproduction(index), island.capacity
        )
    counts = pd.DataFrame(rows, columns=[*example_counts().columns, "capacity"])
    fit = fit_two_islands(counts)
    assert fit.parameters["estimate"].tolist() == pytest.approx(
        [np.log(3000), -1, 1.5, 1, 2, 0.4, 50_000], abs=0.02
    )
    start = project_two_islands(fit=fit).years.iloc[0]
    assert (start["year"], start["median"]) == (
        2020,
        pytest.approx(counts["breeding_pairs"].iloc[-1], rel=1e-3),
    )


def test_a_slope_that_the_index_cannot_identify_gets_no_number_and_no_projection():
    counts = example_counts().tail(8)
    fit = fit_two_islands(counts.assign(biomass_index=0.3 + counts["biomass_index"] / 1000))
    assert fit.parameters.set_index("parameter").loc["survival_slope", ["estimate", "lower"]].isna().all()
    with pytest.raises(InputError, match="cannot be projected"):
        project_two_islands(fit=fit)


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        (example_counts().head(7), "Too few counts at Robben"),
        (example_counts().assign(biomass_index=0.2), "never changes"),
        (example_counts().assign(island="Dyer"), "Give Dyer one capacity"),
        (example_counts().drop(columns="juvenile_share"), "without a juvenile_share"),
        (example_counts().drop(index=5), "none for 1992"),
    ],
)
def test_what_cannot_be_fitted_is_refused(counts, message):
    with pytest.raises(InputError, match=message):
        fit_two_islands(counts)
