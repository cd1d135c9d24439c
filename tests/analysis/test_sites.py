"""Each colony has its own facts, by its site and never by its name; and an earlier fit can be given them."""

import json
from pathlib import Path

import numpy as np
import pytest

from penguin_sd import Region, Scenario, compare, load_region, load_scenario, rank_actions, simulate
from penguin_sd.analysis.calibration.counts import CountKind, Counts, at_colony_of
from penguin_sd.analysis.forecast.updating import up_to_date
from penguin_sd.analysis.goals import Effort, Goal
from penguin_sd.analysis.plans import advise
from penguin_sd.analysis.sensitivity.samples import uncertain_levers, unknowns_of
from penguin_sd.datasets import read_dataset
from penguin_sd.files.control_workbook import control_workbook
from penguin_sd.files.region_toml import region_up_to_date
from penguin_sd.model.caveats import caveats
from penguin_sd.model.evidence import OUTDATED_NOTE, action_basis, court_order_note, is_outdated, knows_catch
from penguin_sd.model.parameters import ACTIONS, CLOSURE, HAND_REARING, PREDATOR_BASIS, PREDATOR_CONTROL
from penguin_sd.model.sites import SITE, SITES
from penguin_sd.region.census import fit_colonies
from penguin_sd.region.region import region_from_dict
from penguin_sd.reports.comparison import outcomes
from penguin_sd.reports.region import facts_table, rearing_note, where_not_applying

RELEASE = json.loads((Path(__file__).parents[1] / "promises/release_1_1.json").read_text(encoding="utf-8"))
PREDATORS = dict(zip(SITES, ("gulls", "cats", "caracal", "seals", "gulls", "gulls"), strict=True))
FEW = {"run.runs": 48, "run.years": 6}
MADE_UP = ((2013, 2000.0), (2016, 1800.0), (2019, 1500.0), (2023, 1400.0))


def saved_by_1_1(name):
    return Scenario.from_dict(RELEASE["saved scenarios"][name]["stored"])


def counts_of(site, name):
    return Counts(name, CountKind.PAIRS, load_scenario(site)["colony.counted_pairs"].steps)


def own_colony():
    return load_scenario("dyer").with_values(FEW | {SITE: "other", PREDATOR_BASIS: "none"})


@pytest.mark.parametrize("site", SITES)
def test_a_ready_colony_has_its_own_facts_under_any_name(site):
    def facts(colony):
        return court_order_note(colony), knows_catch(colony), [action_basis(colony, key) for key in ACTIONS]

    ready = load_scenario(site)
    assert (ready[SITE], ready[PREDATOR_BASIS]) == (site, PREDATORS[site])
    assert SITES[site].zone in court_order_note(ready) and knows_catch(ready) == (
        site in ("robben", "dassen")
    )
    assert facts(ready.with_values({"colony.name": "Rock"})) == facts(ready)
    assert load_region().places[ready["colony.name"]] == (SITES[site].latitude, SITES[site].longitude)


def test_the_court_order_is_told_only_where_it_holds():
    told = [
        bool(court_order_note(each)) for each in (load_scenario("robben_today"), Scenario(), own_colony())
    ]
    assert told == [True, False, False]


def test_a_census_knows_its_colonies_by_their_counts_and_not_their_names():
    region = fit_colonies(
        [counts_of("dyer", "Site 7"), Counts("Bird Island", CountKind.PAIRS, MADE_UP)]
    ).region
    assert [(each[SITE], each[PREDATOR_BASIS]) for each in region.colonies] == [
        ("dyer", "seals"),
        ("other", "none"),
    ]
    assert list(region.places) == ["Site 7"] == [row[0] for row in facts_table(region).rows]
    assert "Bird Island" in where_not_applying(region) and "Site 7" not in where_not_applying(region)


@pytest.mark.parametrize(
    ("name", "base", "given", "expected"),
    [
        ("Robben Island", {}, {}, ("other", "none")),
        ("Rock", {PREDATOR_BASIS: "cats"}, {}, ("other", "cats")),
        ("Rock", {SITE: "bird"}, {}, ("bird", "gulls")),
        ("Rock", "robben", {}, ("other", "none")),
        ("Dyer Island", "dyer", {}, ("dyer", "seals")),
        ("Rock", "dyer", {"site": "stony_point"}, ("stony_point", "caracal")),
        ("Rock", {}, {"site": "dyer", "predator": "none"}, ("dyer", "none")),
    ],
)
def test_counts_take_the_site_and_predator_that_the_user_gave(name, base, given, expected):
    counts = Counts(name, CountKind.PAIRS, MADE_UP)
    colony = at_colony_of(
        counts, load_scenario(base) if isinstance(base, str) else Scenario(changes=base), **given
    )
    assert (colony[SITE], colony[PREDATOR_BASIS]) == expected
    assert at_colony_of(counts, colony) == colony


def test_an_action_that_does_not_apply_is_never_ranked_or_planned():
    colony = own_colony()
    assert {each["action"] for each in rank_actions(colony)} == set(ACTIONS) - {PREDATOR_CONTROL}
    levers = uncertain_levers(colony, unknowns_of(colony), sets=32).levers
    assert len(levers) == 2 and PREDATOR_CONTROL not in [lever.key for lever in levers]
    advice = advise(colony, Effort(), Goal(100), step=1)
    assert PREDATOR_CONTROL not in advice.summary()["costs"]
    closing = [plan for plan in advice.summary()["trade_offs"] if any(plan["schedule"][CLOSURE].values())]
    assert closing and all(plan["catch_given_up_t"] is None for plan in closing)


def test_a_closure_moves_the_colonys_own_catch_or_no_known_tonnes(tmp_path):
    closed = {site: load_scenario(site).with_values(FEW | {CLOSURE: 1}) for site in ("dassen", "dyer")}
    catches = read_dataset("island_catches").query("island == 'Dassen'")
    moved = simulate(closed["dassen"]).array("catch_given_up_t").round()
    assert set(moved.flat) <= set(catches.sardine_t + catches.anchovy_t)
    assert np.isnan(simulate(closed["dyer"]).array("catch_given_up_t")).all()
    assert [row[-1] for row in outcomes(compare(closed["dyer"].doing_nothing(), closed["dyer"])).rows] == [
        0,
        None,
    ]
    (workbook := tmp_path / "dassen.xlsx").write_bytes(control_workbook(closed["dassen"]))
    assert load_scenario(workbook).fingerprint == closed["dassen"].fingerprint


def test_a_region_is_marked_when_it_rears_more_chicks_than_were_ever_reared():
    assert rearing_note(load_region().with_values({HAND_REARING: 100}))
    assert not rearing_note(Region(load_region().colonies[:5]).with_values({HAND_REARING: 100}))


@pytest.mark.parametrize("site", ["dassen", "stony_point"])
def test_a_ready_colony_of_release_1_1_becomes_todays_and_keeps_its_plan(site):
    old, ready = saved_by_1_1(f"{site}, acting").with_values({"colony.name": "Rock"}), load_scenario(site)
    new = up_to_date(old)
    assert OUTDATED_NOTE in caveats(old) and not is_outdated(new) and up_to_date(new) is new
    assert all(new[key] == old[key] for key in (*ACTIONS, "colony.name"))
    for key in ready.changes.keys() - {"colony.name"}:
        assert new[key] == (
            pytest.approx(ready[key], abs=5e-4) if isinstance(new[key], float) else ready[key]
        ), key


def test_only_an_earlier_forecast_is_out_of_date():
    outdated = {
        name for name in RELEASE["saved scenarios"] if "," not in name and is_outdated(saved_by_1_1(name))
    }
    assert outdated == set(SITES) and not any(map(is_outdated, load_region().colonies))


def test_a_forecast_of_release_1_0_keeps_its_trend_and_gains_its_doubt():
    description = "The 1,400 breeding pairs counted in 2023, at the rates fitted to the latest years."
    values = {"colony.initial_adults": 4500, "survival.adult": 0.85, "run.start_year": 2023, "run.years": 10}
    old = Scenario("Rock from 2023", description, values | {"colony.name": "Rock", "density.enabled": False})
    before, after = (simulate(each).bands("pairs").iloc[-1] for each in (old, up_to_date(old)))
    assert after["median"] == pytest.approx(before["median"], rel=0.2)
    assert after["p95"] / after["p05"] > 2 * before["p95"] / before["p05"]


@pytest.mark.parametrize(
    ("name", "count", "site", "predator"),
    [
        ("Robben Island", "1,817", "robben", "cats"),
        ("Robben Island", "1,816", "other", "none"),
        ("Rock", "1,817", "other", "none"),
    ],
)
def test_a_forecast_of_release_1_0_is_known_by_its_one_count_and_its_name(name, count, site, predator):
    description = f"The {count} breeding pairs counted in 2011, at the rates fitted to the latest years."
    new = up_to_date(Scenario("Old", description, FEW | {"colony.name": name, "run.start_year": 2011}))
    assert (new[SITE], new[PREDATOR_BASIS]) == (site, predator)


def test_a_region_of_release_1_1_gets_each_colonys_facts_and_the_mended_sharing():
    old, ready = region_from_dict(RELEASE["saved region"]["stored"], load_scenario), load_region()
    new = region_up_to_date(old)
    assert [each[PREDATOR_BASIS] for each in new.colonies] == list(PREDATORS.values())
    assert new["shared_change.everywhere"] == ready["shared_change.everywhere"] and new.acting == old.acting
