"""Two other simulators read the exported file, as it is, and must agree with our engine."""

import numpy as np
import pytest

from penguin_sd.equations.system import QUANTITIES, SHAPING_TABLES, system_of
from penguin_sd.files.vensim import export_vensim, vensim_name
from penguin_sd.model.parameters import PARAMETERS, PRESSURES, only_pressures
from penguin_sd.model.scenario import Scenario
from tests.vensim.engine_stocks import disagreements, engine_stocks
from tests.vensim.scenarios import (
    BOOM_AND_LOSS,
    BY_EXPERIMENT,
    EVERYTHING,
    IN_OTHER_SIMULATORS,
    LEVERS,
    NO_FISH,
    OWN_FOOD,
    SPILLS,
)

AWKWARD_WORDS = 'Ünïcode ~ birds | x = 1 ~~| {a} "b" \\\\\\---/// Sketch\n' + "*" * 60 + "\r\x7f :MACRO: \\"


@pytest.fixture
def written(tmp_path):
    def write(scenario, run=0):
        path = tmp_path / "model.mdl"
        path.write_text(export_vensim(scenario, run), encoding="utf-8")
        return path

    return write


def in_simlin(path, overrides=None):
    simlin = pytest.importorskip("simlin")

    simulation = simlin.load(path).simulate(overrides)
    simulation.run_to_end()
    return lambda name: simulation.get_series(vensim_name(name))


# PySD takes seconds to read a file, so one scenario stands for several that pysimlin runs apart.
EVENTFUL = Scenario(
    AWKWARD_WORDS, AWKWARD_WORDS, LEVERS | SPILLS | BOOM_AND_LOSS | {"colony.initial_adults": 1600}
)
IN_PYSD = {"eventful": EVENTFUL, **{name: IN_OTHER_SIMULATORS[name] for name in ("baseline", "everything")}}


def test_pysds_eventful_colony_meets_the_ceiling_passes_both_density_thresholds_and_is_lost():
    series = system_of(EVENTFUL).series
    assert set((series["The colony is tiny"] + series["The colony is small"])[12::12]) == {0, 1, 2}
    assert series["Growth over the ceiling"].any() and series["The colony is lost"][-1]


@pytest.mark.parametrize("scenario", IN_PYSD.values(), ids=IN_PYSD)
def test_pysd_agrees_on_every_stock_in_every_month(scenario, written, monkeypatch):
    import pysd

    # PySD lays out the Python that it writes, which is slow and changes no result.
    monkeypatch.setattr("black.format_file_contents", lambda text, **options: text)
    expected = engine_stocks(scenario)
    results = pysd.read_vensim(written(scenario)).run(return_columns=list(map(vensim_name, expected)))
    assert "Total Adults" in results
    assert not disagreements(expected, lambda stock: results[vensim_name(stock)])


@pytest.mark.parametrize(
    "scenario",
    [
        *(pytest.param(scenario, id=name) for name, scenario in IN_OTHER_SIMULATORS.items()),
        *(pytest.param(Scenario(changes=only_pressures(name)), id=f"only {name}") for name in PRESSURES),
        pytest.param(Scenario(changes={"run.random": False, "density.enabled": False}), id="no chance"),
        pytest.param(Scenario(changes={"colony.initial_adults": 0, "run.years": 1}), id="no birds"),
        pytest.param(Scenario(changes={"food.sampling": "historical"}, food_table=OWN_FOOD), id="own food"),
        pytest.param(Scenario(food_table=NO_FISH), id="no fish"),
        pytest.param(Scenario(AWKWARD_WORDS, AWKWARD_WORDS, {"colony.name": "a|b ~ c"}), id="awkward words"),
    ],
)
def test_simlin_agrees_on_every_stock_in_every_month(scenario, written):
    assert not disagreements(engine_stocks(scenario, 999), in_simlin(written(scenario, 999)))


def test_another_run_does_not_agree(written):
    assert "Total adults" in disagreements(engine_stocks(Scenario(), 1), in_simlin(written(Scenario(), 0)))


@pytest.mark.parametrize(
    "changes",
    [
        {"survival.adult": 0.9, "survival.egg": 0.5, "colony.initial_adults": 1200},
        {"management.island_closure": 1, "management.oiling_control": 0.5, "management.predator_control": 1},
        {"sharks.enabled": False, "chronic_oil.adults_oiled": 0.02, "food.zone1_scale": 0.5},
    ],
)
def test_changing_a_constant_in_the_file_is_changing_the_scenario(changes, written):
    overrides = {vensim_name(key): float(value) for key, value in changes.items()}
    assert not disagreements(
        engine_stocks(Scenario(changes=changes)), in_simlin(written(Scenario()), overrides)
    )


def test_every_constant_parameter_drives_the_birds(written):
    simlin = pytest.importorskip("simlin")

    steady = {key: value for key, value in EVERYTHING.items() if not isinstance(value, dict)}
    steady |= {"management.predator_control": 0.5, "colony.initial_adults": 5000}
    # Some act only where another is off, or where the colony dies out.
    without_sardine = BY_EXPERIMENT | {"sardine.enabled": False, "management.oiling_control": 0.5}
    dying = {"sardine.published": False, "unexplained.trend": -1}

    def idle_among(keys, scenario):
        model = simlin.load(written(scenario))

        def pairs(overrides):
            simulation = model.simulate(overrides)
            simulation.run_to_end()
            return simulation.get_series("Total Breeding Pairs")

        def changed(value):
            return 0 if value is True else value / 2 + 0.01

        as_exported = pairs({})
        return [
            key
            for key in keys
            if np.array_equal(pairs({vensim_name(key): changed(scenario[key])}), as_exported)
        ]

    idle = [key for key in PARAMETERS if key in QUANTITIES and key not in SHAPING_TABLES]
    idle = [key for key in idle if not isinstance(PARAMETERS[key].default, tuple)]
    assert len(idle) > 80
    for changes in ({}, dying, without_sardine | {"ceiling.arrivals": 0}):
        idle = idle_among(idle, Scenario(changes=steady | changes))
    assert not idle


def test_the_units_are_consistent(written):
    simlin = pytest.importorskip("simlin")

    path = written(IN_OTHER_SIMULATORS["everything"])
    assert simlin.load(path).check() == ()
    path.write_text(path.read_text("utf-8").replace("~\tbirds/Month", "~\ttonnes", 1), "utf-8")
    assert "unit" in simlin.load(path).check()[0].message


def test_the_sketch_draws_every_flow(written):
    import json

    simlin = pytest.importorskip("simlin")

    project = json.loads(simlin.load(written(IN_OTHER_SIMULATORS["everything"])).project.serialize_json())
    drawn = [element for view in project["models"][0]["views"] for element in view["elements"]]
    names = {element["name"].replace("_", " ").lower() for element in drawn if "name" in element}
    assert names >= {
        vensim_name(name).lower() for name, each in QUANTITIES.items() if each.role in ("stock", "flow")
    }
