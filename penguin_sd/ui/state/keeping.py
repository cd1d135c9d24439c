"""Keeping scenarios in the visitor's workspace, and the names that they are kept under."""

from penguin_sd.errors import InputError
from penguin_sd.model.scenario import NAME_LENGTHS, Scenario
from penguin_sd.store.limits import MOST_KEPT_SCENARIOS
from penguin_sd.ui.state.session import current_scenario, workspace
from penguin_sd.ui.state.starting_colonies import telling_name
from penguin_sd.ui.text import one_line

MOST_NAME_LETTERS = 80


def quoted_name(scenario: Scenario) -> str:
    return f"“{one_line(scenario.name, MOST_NAME_LETTERS)}”"


def in_hand() -> Scenario:
    """The current scenario, under the name that it should leave the page with."""
    scenario = current_scenario()
    return scenario.renamed(telling_name(scenario))


def keep_beside_others(scenario: Scenario) -> Scenario:
    """Keep it, with a number after its name if a different scenario has that name."""
    taken = {kept.scenario.name: kept.scenario for kept in workspace().kept_scenarios()}
    name, number = scenario.name, 1
    while name in taken and taken[name].fingerprint != scenario.fingerprint:
        number += 1
        name = f"{scenario.name[: int(NAME_LENGTHS.high) - 10]} ({number})"
    return taken.get(name) or workspace().keep(scenario.renamed(name)).scenario


def required_name(typed: str) -> str:
    if not typed.strip():
        raise InputError("A scenario needs a name. Type one, and try again.")
    return typed.strip()


def check_room_for(scenarios: list[Scenario]) -> None:
    kept = [each.scenario for each in workspace().kept_scenarios()]
    if (excess := len({*kept, *scenarios}) - MOST_KEPT_SCENARIOS) > 0:
        raise InputError(
            f"A workspace keeps {MOST_KEPT_SCENARIOS} scenarios at most. Delete {excess} on Compare first."
        )
