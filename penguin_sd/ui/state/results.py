"""Scenarios' results, cached for all visitors."""

import copy
from functools import lru_cache

from penguin_sd.model.parameters.settings import MOST_RUN_YEARS_IN_APP
from penguin_sd.model.results import Results
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate

_MOST_RUN_YEARS_OF_A_SMALL_ENSEMBLE = 50_000


def results_for(scenario: Scenario) -> Results:
    """A scenario's runs. Visitors who ask for the same values share them."""
    scenario.check_size(MOST_RUN_YEARS_IN_APP)
    is_small = scenario["run.runs"] * (scenario["run.years"] + 1) <= _MOST_RUN_YEARS_OF_A_SMALL_ENSEMBLE
    results = copy.copy((_small_results if is_small else _large_results)(scenario.renamed("Unnamed", "")))
    results.scenario = scenario
    return results


@lru_cache(maxsize=48)
def _small_results(scenario: Scenario) -> Results:
    """2 MB each at most."""
    return simulate(scenario)


@lru_cache(maxsize=4)
def _large_results(scenario: Scenario) -> Results:
    """85 MB each at most. Other outputs are simulated again when asked for."""
    return simulate(scenario, keep=("adults", "pairs"))
