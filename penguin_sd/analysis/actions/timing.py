"""When an action starts, and how much of it is taken, unless the user says otherwise."""

from penguin_sd.analysis.past_years import coming_year
from penguin_sd.model.parameters import ACTIONS, HAND_REARING, PARAMETERS
from penguin_sd.model.scenario import Scenario

FULL = dict.fromkeys(ACTIONS, 1.0) | {HAND_REARING: 100.0}
"""The amount at which an action is ranked and costed. Hand-rearing has no natural limit: 100 chicks a year."""


def first_year_of_action(scenario: Scenario) -> int:
    """The coming year; or the run's first, for the thesis's colony and for a run that does not hold that year."""
    year = coming_year()
    is_the_thesis = scenario.start_year == PARAMETERS["run.start_year"].default
    return (
        year if scenario.start_year < year < scenario.end_year and not is_the_thesis else scenario.start_year
    )


def with_action(scenario: Scenario, action: str, amount: float | None = None) -> Scenario:
    """The scenario with an action taken from the first year of action on, by default in full."""
    amount, first = FULL[action] if amount is None else amount, first_year_of_action(scenario)
    return scenario.with_values(
        {action: {first: amount} if amount and first > scenario.start_year else amount}
    )
