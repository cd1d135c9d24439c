"""What a reader must know before trusting a result, wherever it is shown: its caveats, cautions and source."""

from penguin_sd.model.evidence import (
    OUTDATED_NOTE,
    applies,
    borrowed_note,
    is_fitted,
    is_outdated,
    not_applying_note,
)
from penguin_sd.model.food import STAND_IN_NOTE
from penguin_sd.model.parameters import ACTIONS, PARAMETERS, full_label
from penguin_sd.model.scenario import Scenario

HOPEFUL_NOTE = (
    "The thesis's rates are more hopeful than the counts. They lose about 2% of the colony a year, "
    "while Robben Island lost 5.4% a year from 2011 to 2023."
)
EXPERT_NOTE = (
    "The effects of food, predators and weather are expert opinion, not measurements. "
    "Use the results to compare choices, not as a forecast."
)
FITTED_NOTE = (
    "The colony's size, its trend and the doubt about both come from its counts. The model does not say what "
    "causes the part of the change that is unexplained, and we assume that no action alters it."
)
ARRIVALS_NOTE = "Where counts outgrew the ceiling on growth, we assume that birds arrived, and that more can."


def caveats(*scenarios: Scenario) -> list[str]:
    """Plain sentences for these scenarios' results. They can hold a colony's name, which is a user's text."""
    fitted = [scenario for scenario in scenarios if is_fitted(scenario)]
    thesis = [scenario for scenario in scenarios if not is_fitted(scenario)]
    actions = [
        action.caveat
        for key, action in ACTIONS.items()
        for each in (fitted if action.caveat_needs_fit else scenarios)
        if each[key] != 0 and applies(each, key)
    ]
    has_thesis_survival = any(
        "survival.adult" not in each.changes and not each["sardine.enabled"] for each in thesis
    )
    notes = [
        OUTDATED_NOTE * any(map(is_outdated, scenarios)),
        *map(borrowed_note, scenarios),
        *map(not_applying_note, scenarios),
        FITTED_NOTE * bool(fitted),
        ARRIVALS_NOTE
        * any(each["ceiling.enabled"] and each["ceiling.arrivals_counted"] != 0 for each in fitted),
        EXPERT_NOTE * bool(thesis),
        STAND_IN_NOTE * any(each.food_table is None and each["food.enabled"] for each in scenarios),
        *actions,
        HOPEFUL_NOTE * has_thesis_survival,
    ]
    return list(dict.fromkeys(filter(None, notes)))


EFFORT_NOTE = (
    "Effort points are illustrative: we made them up so that a budget forces a choice. They are not money."
)


# --- What every export says about where its numbers come from.

MODEL_SOURCE = (
    "Cecchini (2012), MSc thesis, University of Cape Town: the Robben Island Penguin Pressure Model."
)
SAME_NUMBERS = "The same version, scenario and seed always give the same numbers."


def cautions(scenario: Scenario) -> list[str]:
    """The scenario's warnings, and its values that go beyond the evidence."""
    beyond = [
        f"{full_label(key)} is {PARAMETERS[key].show(value)}. {caution}"
        for key, value in scenario.changes.items()
        if (caution := PARAMETERS[key].caution(value))
    ]
    return [*scenario.warnings, *beyond]
