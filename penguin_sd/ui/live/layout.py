"""A layout that keeps an answer in view while its controls move."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator


def answer_beside_controls() -> tuple[DeltaGenerator, DeltaGenerator, DeltaGenerator]:
    """Three containers: the answer, its controls, and its details. A page has one such set.

    On a laptop the details lie under the answer, with the controls to the right. On a phone the answer is
    pinned to the top of the screen while the controls scroll under it, and the details come last. So put
    no more than a headline and a chart in the answer.
    """
    left, controls = st.container(key="beside").columns([3, 2], gap="medium")
    return left.container(key="pinned", gap="xsmall"), controls, left.container(key="details")
