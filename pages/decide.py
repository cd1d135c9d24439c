"""What do closure, oiling control and predator control buy?"""

import streamlit as st

st.title("Decide")
