"""Starts the app: `penguin-sd`, or `streamlit run app.py`."""

import streamlit as st

from penguin_sd.ui.server import MAIN_SCRIPT, MIDDLEWARE, lifespan

app = st.App(MAIN_SCRIPT, lifespan=lifespan, middleware=MIDDLEWARE)
