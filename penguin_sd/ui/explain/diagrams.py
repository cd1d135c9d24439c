"""The model at a glance: its life cycle beside its pressures."""

import streamlit as st

from penguin_sd.model.parameters import CLOSURE_BASIS, PREDATOR_BASIS
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.explain.future import chosen_future, future_note
from penguin_sd.ui.explain.life_cycle import life_story, show_life_cycle
from penguin_sd.ui.explain.pressure_map import show_pressure_map

_CLOSURE = {
    "food": "acts through food",
    "experiment": "helps chicks, as in the closure experiment",
    "maram": "changes the colony's growth, as the fishery scientists judged",
}
_PREDATOR_CONTROL = {
    "thesis": "acts through land predators",
    "cats": "spares chicks from cats",
    "seals": "spares birds from seals, whose toll is already inside the colony's trend",
}


def diagrams_view(scenario: Scenario) -> None:
    answer = st.container(key="answer")
    life, pressures = st.columns(2, gap="medium")
    with life:
        st.markdown("**The life cycle**")
        drawing = st.container()
        st.caption(
            "Boxes are stocks of eggs or birds. Arrows are flows, with their number in an average year."
        )
        system = chosen_future(scenario)
        st.caption(future_note(system))
        with drawing:
            show_life_cycle(system)
    with pressures:
        st.markdown("**What acts on each stage**")
        show_pressure_map(scenario)
        st.caption(
            "A full dot (●) is on in this scenario and a ring (○) is off. "
            f"Island closure {_CLOSURE[scenario[CLOSURE_BASIS]]}. Oiling control acts through chronic oiling. "
            f"Predator control {_PREDATOR_CONTROL[scenario[PREDATOR_BASIS]]}. "
            "Artificial nests shelter broods from floods and heat."
        )
    answer.markdown(f"The model follows the colony month by month, from egg to adult. {life_story(system)}")
