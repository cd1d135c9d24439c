"""How do my scenarios differ?"""

import streamlit as st

from penguin_sd.analysis.comparison.compare import Comparison
from penguin_sd.reports.comparison import headline
from penguin_sd.ui import compare
from penguin_sd.ui.report import show
from penguin_sd.ui.state.session import results_for
from penguin_sd.ui.text import problems_shown, show_notices
from penguin_sd.ui.widgets.display import chosen_measure, measure_control
from penguin_sd.ui.widgets.scenario_files import file_loader, keep_form, show_cautions
from penguin_sd.ui.widgets.updating import offer_update

offered, measure = compare.candidates(), chosen_measure()
keys = compare.chosen(offered)

heading = st.container(horizontal=True, vertical_alignment="center")
heading.title("Compare", anchor=False, width="stretch")
with st.container(), problems_shown():
    offer_update([offered[key] for key in keys], compare.update_kept)
sentence = st.container(key="answer")
picture, choices = st.columns([3, 2], gap="medium")
details = st.container()

if not keys:
    sentence.markdown("Choose the scenarios to compare.")
else:
    with sentence, problems_shown():
        pairs = compare.chosen_threshold(offered[keys[0]])
        comparison = Comparison([offered[key] for key in keys], results_for, pairs)
        colours = compare.colours_of(comparison)
        show(headline(comparison, measure))
        with picture:
            compare.chart(comparison, measure, colours)
        with heading:
            compare.exports(comparison, measure, colours)
        with details:
            show_cautions(*comparison.scenarios)
            warnings = (warning for scenario in comparison.scenarios for warning in scenario.warnings)
            show_notices([*comparison.notes, *dict.fromkeys(warnings)])
            compare.tables(comparison, measure)

with choices:
    compare.choice_controls(offered, keys)
    keep_form()
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        compare.add_menu()
        measure_control()
    st.markdown("[Rename, share, load or delete scenarios ↓](#your-scenarios)")

st.subheader("Your scenarios", anchor="your-scenarios")
compare.kept_list()
compare.thesis_menu()
file_loader()
