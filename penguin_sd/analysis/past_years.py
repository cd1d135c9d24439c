"""A fitted colony starts at its last count, so its first years are over and no action can be taken in them."""

from datetime import date

from penguin_sd.model.evidence import is_fitted
from penguin_sd.model.parameters import ACTIONS
from penguin_sd.model.scenario import Scenario


def coming_year() -> int:
    return date.today().year + 1


def first_open_year(scenario: Scenario) -> int:
    """The coming year at a fitted colony whose run holds it; otherwise the run's first."""
    holds_it = scenario.start_year < coming_year() < scenario.end_year
    return coming_year() if is_fitted(scenario) and holds_it else scenario.start_year


def backdated_to(*scenarios: Scenario) -> int | None:
    """The first year that is already over, and in which one of these fitted colonies takes an action."""
    years = (
        year
        for scenario in scenarios
        for year in range(scenario.start_year, first_open_year(scenario) - 1)
        if any(scenario.value_in(action, year) for action in ACTIONS)
    )
    return min(years, default=None)


def backdated_note(*scenarios: Scenario) -> str:
    """To follow a colon; empty if no action is `backdated_to` a past year."""
    if (year := backdated_to(*scenarios)) is None:
        return ""
    return f"action starts in {year}, which is past. Starting in {coming_year()}, as Decide does, gives another gain."
