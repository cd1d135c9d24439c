"""What do closure, oiling control and predator control buy?"""

import streamlit as st

from penguin_sd.model.parameters import LEVERS
from penguin_sd.ui.decide.answer import answer_sentence, plan_chart, plan_figures
from penguin_sd.ui.decide.choices import guide_menu, start_control, start_note
from penguin_sd.ui.decide.levers import lever_control
from penguin_sd.ui.decide.ranking import ranking_view
from penguin_sd.ui.navigation import link_to
from penguin_sd.ui.state.editing import undo_button
from penguin_sd.ui.state.session import current_scenario
from penguin_sd.ui.text import problems_shown, show_caveats, show_warnings
from penguin_sd.ui.widgets.change_list import changes_and_history, show_cautions
from penguin_sd.ui.widgets.measure import chosen_measure, measure_control
from penguin_sd.ui.widgets.scenario_files import file_menu

TABS = ("Which levers work best?", "What if our numbers are wrong?", "Best plan for a budget", "Your changes")
RANKING, DOUBTS, _, CHANGES = TABS

scenario, measure = current_scenario(), chosen_measure()

with st.container(horizontal=True, vertical_alignment="center"):
    st.title("Decide", anchor=False, width="stretch")
    start_control(scenario)
    guide_menu()


@st.fragment
@problems_shown()
def plan_and_answer() -> None:
    plan = current_scenario()
    sentence = st.container(key="answer")
    with chart, problems_shown():
        sentence.markdown(answer_sentence(plan, measure))
        plan_chart(plan, measure)
        plan_figures(plan)
        show_cautions(plan)
        show_warnings(plan)
    with levers:
        # The ranking does not depend on the sliders, so while it is in view the page need not be redrawn.
        ranking_in_view = st.session_state.get("decide_tab", RANKING) == RANKING
        for lever in LEVERS:
            lever_control(plan, lever, "fragment" if ranking_in_view else "app")


top = st.container()
chart, levers = st.columns([3, 2], gap="medium")
with top:
    plan_and_answer()
with (
    levers,
    st.container(
        horizontal=True, horizontal_alignment="distribute", vertical_alignment="center", gap="xsmall"
    ),
):
    measure_control()
    undo_button()
    file_menu()

st.caption(f"**The start.** {start_note(scenario)}")
show_caveats(scenario)
link_to("fishery_models", "What do the fishery scientists' models say about closure?")

st.divider()
# Not st.tabs, which the browser redraws at every move of a slider.
st.session_state.setdefault("decide_tab", RANKING)
tab = st.segmented_control(
    "More", TABS, key="decide_tab", required=True, wrap=True, label_visibility="collapsed"
)
if tab == RANKING:
    ranking_view(scenario, measure)
elif tab == CHANGES:
    changes_and_history(scenario)
else:
    from penguin_sd.ui.advice import best_plan_view, uncertain_levers_view

    (uncertain_levers_view if tab == DOUBTS else best_plan_view)(scenario, measure)
