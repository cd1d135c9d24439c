"""The colonies that a visitor can start from."""

from penguin_sd.analysis.levers import plan_in_words, pulled_levers
from penguin_sd.files.scenario_toml import ready_names, ready_scenario
from penguin_sd.model.parameters import SECTIONS
from penguin_sd.model.scenario import NAME_LENGTHS, Scenario
from penguin_sd.ui.state.session import OPENING_SCENARIO

STARTS = {
    "robben_today": "Robben Island today",
    "robben_today_recent_decline": "Today, recent decline",
    "baseline": "The thesis's 1988 colony",
}
"""Ready scenarios, with their short labels."""
EDITED = " (edited)"


def start_of(scenario: Scenario) -> str | None:
    """The start from which the scenario differs only in its levers, if any."""
    unhelped = scenario.doing_nothing().fingerprint
    return next((start for start in STARTS if ready_scenario(start).fingerprint == unhelped), None)


def nearest_start(scenario: Scenario) -> Scenario:
    """The start that the fewest changes would turn into this scenario."""

    def distance(start: Scenario) -> tuple[int, bool]:
        keys = {*start.changes, *scenario.changes}
        return sum(start[key] != scenario[key] for key in keys), not scenario.name.startswith(start.name)

    return min(map(ready_scenario, STARTS), key=distance)


def reference_for(scenario: Scenario) -> Scenario | None:
    """The nearest start, run for the same years on the same luck; None if that is the scenario itself."""
    settings = {each.key: scenario[each.key] for each in SECTIONS["run"].parameters}
    reference = nearest_start(scenario).with_values(settings)
    return None if reference.fingerprint == scenario.fingerprint else reference


def telling_name(scenario: Scenario) -> str:
    """A plan from one of the starts is named for what it does, unless the visitor has named it."""
    start = start_of(scenario)
    if start is None or not pulled_levers(scenario) or not scenario.name.endswith(EDITED):
        return scenario.name
    plan = plan_in_words(scenario)
    return plan if start == OPENING_SCENARIO else f"{plan} ({STARTS[start].lower()})"


def marked_as_edited(scenario: Scenario) -> Scenario:
    """Changed values must not pass under the old name, or under a ready scenario's description."""
    for start in map(ready_scenario, STARTS):
        if start.fingerprint == scenario.fingerprint:
            return start
    name = scenario.name.removesuffix(EDITED)[: int(NAME_LENGTHS.high) - len(EDITED)] + EDITED
    is_ours = scenario.description and any(
        ready_scenario(ready).description == scenario.description for ready in ready_names()
    )
    return scenario.renamed(name, "" if is_ours else None)
