"""The grid that switches each action at each colony."""

from collections.abc import Sequence
from functools import partial
from html import escape

import streamlit as st

from penguin_sd.analysis.timing import first_year_of_action, with_action
from penguin_sd.model.evidence import on_the_ground
from penguin_sd.model.parameters import ACTIONS, PARAMETERS
from penguin_sd.region.options import Step, steps_of, with_steps
from penguin_sd.region.region import Region
from penguin_sd.ui.colonies.coast_map import short_name
from penguin_sd.ui.colonies.plan import edit_plan
from penguin_sd.ui.navigation import go_to
from penguin_sd.ui.state.editing import Redraw
from penguin_sd.ui.state.session import set_current_scenario
from penguin_sd.ui.text import one_line, plain
from penguin_sd.ui.widgets.binding import showing


def _switched(plan: Region, steps: Sequence[Step], on: bool) -> Region:
    """An action that is already taken keeps its own amount and years."""
    if on:
        return with_steps(plan, set(steps) - set(steps_of(plan)))
    return plan.with_values({f"{name}:{action}": 0 for name, action in steps})


def action_grid(plan: Region, redraw: Redraw) -> None:
    taken = set(steps_of(plan))

    def switch(steps: Sequence[Step], on: bool) -> None:
        edit_plan(lambda held: _switched(held, steps, on), redraw)

    def boxes(row: str, names: Sequence[str], where: str) -> None:
        for action in ACTIONS:
            steps = [Step(name, action) for name in names]
            st.checkbox(
                plain(f"{PARAMETERS[action].label} at {where}"),
                label_visibility="collapsed",
                **showing(f"step:{row}:{action}", taken.issuperset(steps), partial(switch, steps)),
            )

    def heading(action: str) -> str:
        practice = " Or: ".join(dict.fromkeys(on_the_ground(colony, action) for colony in plan.colonies))
        return f'<span title="{escape(practice)}">{PARAMETERS[action].label}</span>'

    headings = "".join(map(heading, ACTIONS))
    st.html(f'<div class="grid-heading"><b>From {first_year_of_action(plan.colonies[0])}</b>{headings}</div>')
    for index, name in enumerate(plan.names):
        with st.container(key=f"grid_row_{index}"):
            if st.button(
                f":primary[{plain(short_name(name, 24))} →]", key=f"decide:{index}", type="tertiary"
            ):
                set_current_scenario(plan.colony(name), f"Came from Colonies with {one_line(name, 80)}")
                go_to("decide")
            boxes(str(index), [name], name)
    if len(plan.names) > 1:
        with st.container(key="grid_row_all"):
            st.markdown("Everywhere")
            boxes("all", plan.names, "every colony")


def own_amounts(plan: Region) -> list[str]:
    """The ticked actions that are not simply in full from the coming year."""
    return [
        f"{step.label}: {PARAMETERS[step.action].show(colony[step.action])}."
        for step in steps_of(plan)
        if (colony := plan.colony(step.colony)) != with_action(colony, step.action)
    ]
