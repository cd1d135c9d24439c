"""What every export says about where its numbers come from."""

from penguin_sd.model.parameters import PARAMETERS, full_label
from penguin_sd.model.scenario import Scenario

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
