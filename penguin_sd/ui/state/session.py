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
from penguin_sd.ui.server.identity import visitor_workspace

OPENING_SCENARIO = "robben_today"

_MOST_RUN_YEARS_OF_A_SMALL_ENSEMBLE = 50_000
_COLOURS, _UNKEPT = "colours", "unkept"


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
    """A scenario's place in the palette. One place is for work in hand, and stays with it when it is kept."""
    kept = [each.scenario for each in workspace().kept_scenarios()]
    if isinstance(scenario, str):
        scenario = next((each for each in kept if each.name == scenario), current_scenario())
    numbers = _colour_numbers(kept, colours)
    return numbers.get(_mark(scenario), numbers[_UNKEPT])


def _mark(scenario: Scenario) -> str:
    """By values and not by name or id, so that a colour outlasts renaming, and restoring a workspace."""
    return scenario.fingerprint[:16]


def _colour_numbers(kept: list[Scenario], colours: int) -> dict[str, int]:
    noted = workspace().recall(_COLOURS)
    remembered = {_UNKEPT: 0} | (noted if isinstance(noted, dict) else {})
    marks = [*map(_mark, kept), _UNKEPT]
    numbers = {mark: int(remembered[mark]) for mark in marks if remembered.get(mark) in range(colours)}
    newcomers = [mark for mark in marks if mark not in numbers]
    if newcomers and _UNKEPT in numbers and (in_hand := _mark(current_scenario())) in newcomers:
        numbers[in_hand] = numbers.pop(_UNKEPT)
    for mark in marks:
        if mark not in numbers:
            uses = Counter(number for holder, number in numbers.items() if holder != _UNKEPT)
            numbers[mark] = min(
                range(colours), key=lambda number: (uses[number], number == numbers.get(_UNKEPT))
            )
    if numbers != remembered:
        with suppress(StoreError):  # A full disk must not stop a chart from being drawn.
            workspace().remember(_COLOURS, numbers)
    return numbers
