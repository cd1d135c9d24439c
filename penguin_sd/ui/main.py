"""The script behind every page: the menu, the sidebar and then the page."""

import streamlit as st

from penguin_sd.ui.navigation import chosen_page
from penguin_sd.ui.text import problems_shown

st.set_page_config(layout="wide")
page = chosen_page()
st.set_page_config(page_title=f"{page.title} · Penguin SD")
with problems_shown():
    page.run()
