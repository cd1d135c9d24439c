"""Which scenarios are compared. A newly kept one joins by itself, and the choice outlasts a refresh."""

from collections.abc import Mapping

import streamlit as st

from penguin_sd.analysis.comparison.colonies import doing_nothing_at, same_colony
from penguin_sd.analysis.comparison.names import distinct, shortened
from penguin_sd.analysis.comparison.pairing import MOST_SCENARIOS
from penguin_sd.analysis.timing import takes_action
from penguin_sd.model.scenario import NAME_LENGTHS, Scenario
from penguin_sd.ui.state.editing import action
from penguin_sd.ui.state.keeping import MOST_NAME_LETTERS, in_hand
from penguin_sd.ui.state.session import workspace
from penguin_sd.ui.state.starting_colonies import reference_for
from penguin_sd.ui.text import one_line
from penguin_sd.ui.widgets.binding import showing

REFERENCE, CURRENT = "reference", "current:"

_LEFT_OUT, _CHOSEN_REFERENCE = "compare_left_out", "compare_reference"


def natural_reference(scenario: Scenario) -> Scenario:
    """What to set a scenario against: doing nothing for a plan, or its start for changed rates alone."""
    start = None if takes_action(scenario) else reference_for(scenario)
    return start if start and same_colony(start, scenario) else scenario.doing_nothing()


def candidates() -> dict[str, Scenario]:
    """A reference, the kept scenarios and the current one. The first and last only if they add something."""
    current = in_hand()
    found = {f"kept:{kept.id}": kept.scenario for kept in workspace().kept_scenarios()}
    kept_values = {scenario.fingerprint for scenario in found.values()}
    reference = natural_reference(current)
    is_alone = all(same_colony(reference, scenario) for scenario in found.values())
    if not is_alone and reference.name == reference.doing_nothing().name:
        reference = doing_nothing_at(shortened(reference["colony.name"]), reference)
    if reference.fingerprint not in kept_values:
        found = {REFERENCE: reference} | found
    if current.fingerprint not in {*kept_values, reference.fingerprint}:
        # By its values, so that leaving one plan out never hides the next.
        found[f"{CURRENT}{current.fingerprint[:16]}"] = current
    names = distinct([scenario.name for scenario in found.values()])
    return {
        key: scenario if name == scenario.name else scenario.renamed(name[-int(NAME_LENGTHS.high) :])
        for (key, scenario), name in zip(found.items(), names, strict=True)
    }


def chosen(offered: Mapping[str, Scenario]) -> list[str]:
    """The keys of the scenarios to compare, the reference first. With too many, the newest are taken."""
    left_out = workspace().recall(_LEFT_OUT)
    keys = [key for key in offered if not isinstance(left_out, list) or key not in left_out]
    if not keys:
        return []
    reference = workspace().recall(_CHOSEN_REFERENCE)
    if reference not in keys:
        natural = natural_reference(in_hand()).fingerprint
        reference = next((key for key in keys if offered[key].fingerprint == natural), keys[0])
    return [reference, *[key for key in keys if key != reference][1 - MOST_SCENARIOS :]]


def choice_controls(offered: Mapping[str, Scenario], keys: list[str]) -> None:
    names = distinct([one_line(scenario.name, MOST_NAME_LETTERS) for scenario in offered.values()])
    labels = {
        key: f"{name} (not kept yet)" if key.startswith(CURRENT) else name
        for key, name in zip(offered, names, strict=True)
    }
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
        wrap=True,
        **showing(
            f"compared:{edition}",
            [key for key in offered if key in keys],
            lambda picked: remember(_LEFT_OUT, [key for key in offered if key not in picked]),
        ),
    )
    if len(keys) == MOST_SCENARIOS < len(offered):
        st.caption(
            f"Showing {len(keys)} of your {len(offered)} scenarios. Remove one to make room for another."
        )
    if len(keys) > 1:
        st.selectbox(
            "Set the others against",
            [key for key in offered if key in keys],
            format_func=labels.__getitem__,
            help="A scenario of another colony is always set against that colony's own doing nothing.",
            **showing(f"reference:{edition}", keys[0], lambda key: remember(_CHOSEN_REFERENCE, key)),
        )
