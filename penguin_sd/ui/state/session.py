"""What every page shares: the visitor's workspace, and the scenario in hand."""

from typing import Any

from penguin_sd.files.scenario_toml import ready_scenario
from penguin_sd.model.parameters.settings import MOST_RUN_YEARS_IN_APP
from penguin_sd.model.scenario import Scenario
from penguin_sd.store import Workspace
from penguin_sd.ui.server.identity import visitor_workspace

OPENING_SCENARIO = "robben"


def workspace() -> Workspace:
    return visitor_workspace()


def noted_mapping(topic: str) -> dict[str, Any]:
    """A workspace note that holds a mapping. An edited backup may hold anything, which counts as empty."""
    noted = workspace().recall(topic)
    return noted if isinstance(noted, dict) else {}


def current_scenario() -> Scenario:
    return workspace().current_scenario() or ready_scenario(OPENING_SCENARIO)


def set_current_scenario(scenario: Scenario, reason: str) -> None:
    """Work on this scenario from now on. `reason` is its line in the history, such as "Loaded plan.toml"."""
    scenario.check_size(MOST_RUN_YEARS_IN_APP)
    if scenario != current_scenario():
        workspace().set_current_scenario(scenario, reason)
