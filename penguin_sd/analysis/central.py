"""A fitted colony on its likeliest course, for the analyses that average over futures."""

from penguin_sd.model.evidence import is_fitted
from penguin_sd.model.scenario import Scenario

CENTRAL_NOTE = (
    "Unexplained change is held at its likeliest course here. Its full range is so wide that a few huge futures "
    "would decide every average."
)
_DOUBTS = ("trend_sd", "size_sd", "swing_sd", "first_swing_sd", "count_sd")


def on_central_course(scenario: Scenario) -> Scenario:
    """The scenario with no doubt about its unexplained change. The named pressures keep their luck."""
    if not is_fitted(scenario):
        return scenario
    return scenario.with_values({f"unexplained.{doubt}": 0 for doubt in _DOUBTS})
