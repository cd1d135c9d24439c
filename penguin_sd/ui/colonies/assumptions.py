"""What the plan's results rest on, and the controls that change it."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from penguin_sd.model.parameters import CLOSURE_BASIS, PARAMETERS
from penguin_sd.region import sentences
from penguin_sd.region.region import Region
from penguin_sd.region.settings import EVERYWHERE, MOVING_REACH, MOVING_SHARE, NEARBY, SETTINGS
from penguin_sd.ui.colonies.plan import edit_plan
from penguin_sd.ui.live import Live
from penguin_sd.ui.text import show_notes
from penguin_sd.ui.widgets.controls import parameter_control
from penguin_sd.ui.widgets.measure import measure_control


def _setting(key: str) -> Callable[[Region, Any], Region]:
    return lambda plan, value: plan.with_values({key: value})


def _control(plan: Region, key: str, live: Live[Region], **options: Any) -> None:
    declared, change = {**PARAMETERS, **SETTINGS}[key], _setting(key)
    value = plan.colonies[0][key] if key in PARAMETERS else plan[key]
    on_change = live.edit(change, save=lambda new: edit_plan(lambda held: change(held, new)))
    parameter_control(declared, value, key=f"colonies:{key}", on_change=on_change, evidence=False, **options)


def movement_control(plan: Region, live: Live[Region]) -> None:
    if len(plan.places) > 1:
        _control(plan, MOVING_SHARE, live, label="Young that settle elsewhere (our assumption)")


def assumptions_view(plan: Region, live: Live[Region]) -> None:
    chart, controls = st.columns(2, gap="large")
    with chart:
        live.show("total-again")
    with controls:
        for key in ("run.years", EVERYWHERE, *[NEARBY, MOVING_REACH] * (len(plan.places) > 1)):
            _control(plan, key, live)
    with st.container(horizontal=True, gap="large", vertical_alignment="center"):
        _control(plan, CLOSURE_BASIS, live)
        if len({colony[CLOSURE_BASIS] for colony in plan.colonies}) > 1:
            st.caption(
                "Your colonies differ in closure's basis. The first one's is shown, and a choice sets all."
            )
        measure_control()
    show_notes(sentences.caveats(plan))
