"""Which scenarios are compared. A newly kept one joins by itself, and the choice outlasts a refresh."""

from collections.abc import Mapping

import streamlit as st

from penguin_sd.analysis.compare import MOST_SCENARIOS, distinct
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.controls import showing
from penguin_sd.ui.editing import action
from penguin_sd.ui.scenario_files import MOST_NAME_LETTERS, in_hand
from penguin_sd.ui.session import workspace
from penguin_sd.ui.text import one_line

NOTHING, CURRENT = "nothing", "current"

_LEFT_OUT, _REFERENCE = "compare_left_out", "compare_reference"


def candidates() -> dict[str, Scenario]:
    """Doing nothing, the kept scenarios and the current one. The first and last only if they add something."""
    current = in_hand()
    found = {f"kept:{kept.id}": kept.scenario for kept in workspace().kept_scenarios()}
    kept_values = {scenario.fingerprint for scenario in found.values()}
    nothing = current.doing_nothing()
    if nothing.fingerprint not in kept_values:
        found = {NOTHING: nothing} | found
    if current.fingerprint not in {*kept_values, nothing.fingerprint}:
        found[CURRENT] = current
    names = distinct([scenario.name for scenario in found.values()])
    return {
        key: scenario if name == scenario.name else scenario.renamed(name[-500:])
        for (key, scenario), name in zip(found.items(), names, strict=True)
    }


def chosen(offered: Mapping[str, Scenario]) -> list[str]:
    """The reference first. With too many to show, the newest win."""
    left_out = workspace().recall(_LEFT_OUT)
    keys = [key for key in offered if not isinstance(left_out, list) or key not in left_out]
    if not keys:
        return []
    reference = workspace().recall(_REFERENCE)
    if reference not in keys:
        nothing = in_hand().doing_nothing().fingerprint
        reference = next((key for key in keys if offered[key].fingerprint == nothing), keys[0])
    return [reference, *[key for key in keys if key != reference][1 - MOST_SCENARIOS :]]


def choice_controls(offered: Mapping[str, Scenario], keys: list[str]) -> None:
    names = distinct([one_line(scenario.name, MOST_NAME_LETTERS) for scenario in offered.values()])
    labels = dict(zip(offered, names, strict=True))
    if CURRENT in labels:
        labels[CURRENT] += " (not kept yet)"
    # The browser knows an option by its label, so new labels need new widgets.
    edition = hash(tuple(labels.items()))

    def remember(topic: str, content: object) -> None:
        with action():
            workspace().remember(topic, content)

    st.multiselect(
        f"Scenarios to compare (up to {MOST_SCENARIOS})",
        labels,
        format_func=labels.__getitem__,
        max_selections=MOST_SCENARIOS,
        **showing(
            f"compared:{edition}",
            [key for key in offered if key in keys],
            lambda picked: remember(_LEFT_OUT, [key for key in offered if key not in picked]),
        ),
    )
    if len(keys) > 1:
        st.selectbox(
            "Set the others against",
            [key for key in offered if key in keys],
            format_func=labels.__getitem__,
            **showing(f"reference:{edition}", keys[0], lambda key: remember(_REFERENCE, key)),
        )
