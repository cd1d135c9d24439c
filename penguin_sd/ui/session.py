"""What every page shares: the visitor's workspace, the scenario in hand, and its results."""

import copy
from collections import Counter
from contextlib import suppress
from functools import lru_cache

from penguin_sd.files.scenario_toml import ready_scenario
from penguin_sd.model.parameters.settings import MOST_RUN_YEARS_IN_APP
from penguin_sd.model.results import Results, simulate
from penguin_sd.model.scenario import Scenario
from penguin_sd.store import StoreError, Workspace
from penguin_sd.ui.identity import visitor_workspace

OPENING_SCENARIO = "robben_today"

_MOST_RUN_YEARS_OF_A_SMALL_ENSEMBLE = 50_000
_COLOURS = "colours"


def workspace() -> Workspace:
    return visitor_workspace()


def current_scenario() -> Scenario:
    return workspace().current_scenario() or ready_scenario(OPENING_SCENARIO)


def set_current_scenario(scenario: Scenario, reason: str) -> None:
    """Work on this scenario from now on. `reason` is its line in the history, such as "Loaded plan.toml"."""
    scenario.check_size(MOST_RUN_YEARS_IN_APP)
    if scenario != current_scenario():
        workspace().set_current_scenario(scenario, reason)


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
    """50 MB each at most. Other outputs are simulated again when asked for."""
    return simulate(scenario, keep=("adults",))


def colour_number(scenario: Scenario | str, colours: int) -> int:
    """A kept scenario's place in the palette. Any other has the place it would get if kept now."""
    own = workspace()
    remembered = own.recall(_COLOURS, {})
    remembered = remembered if isinstance(remembered, dict) else {}
    kept = own.kept_scenarios()
    # By values and not by name or id, so that a colour outlasts renaming, and restoring a workspace.
    marks = [each.scenario.fingerprint[:16] for each in kept]
    numbers = {mark: remembered[mark] for mark in marks if remembered.get(mark) in range(colours)}

    def least_used() -> int:
        uses = Counter(numbers.values())
        return min(range(colours), key=uses.__getitem__)

    for mark in marks:
        if mark not in numbers:
            numbers[mark] = least_used()
    if numbers != remembered:
        with suppress(StoreError):  # A full disk must not stop a chart from being drawn.
            own.remember(_COLOURS, numbers)
    if isinstance(scenario, str):
        scenario = next(
            (each.scenario for each in kept if each.scenario.name == scenario), current_scenario()
        )
    return int(numbers.get(scenario.fingerprint[:16], least_used()))
