"""What would it take to stop this colony's fall, and is the plan enough?"""

from functools import partial

import streamlit as st

from penguin_sd.analysis.ranking import rank_levers
from penguin_sd.reports.need import charts_caption
from penguin_sd.reports.scenario import counts_of
from penguin_sd.ui.decide.answer import action_cards, answer_view, evidence_view, review_view
from penguin_sd.ui.decide.choices import guide_menu, start_control, start_note, whereabouts
from penguin_sd.ui.live import Live
from penguin_sd.ui.state.session import current_scenario, undo_button
from penguin_sd.ui.text import plain, problems_shown, show_caveats, show_warnings
from penguin_sd.ui.widgets.display import chosen_measure, measure_control, tabs_under_sliders
from penguin_sd.ui.widgets.scenario_files import changes_and_history, file_menu, show_cautions

TABS = ("The evidence", "Budget", "Your changes")
EVIDENCE, BUDGET, CHANGES = TABS

scenario, measure = current_scenario(), chosen_measure()

top = st.container(gap="xsmall")
with top.container(horizontal=True, vertical_alignment="center", key="decide_heading"):
    st.title("Decide", anchor=False, width="content")
    st.markdown(whereabouts(scenario), width="stretch")
    guide_menu()
with top:
    start_control(scenario)

ranking = rank_levers(scenario, measure)
live = Live("decide", partial(answer_view, ranking, st.session_state.get("whole_history", False)))


@st.fragment
@problems_shown()
def plan_and_answer() -> None:
    plan = current_scenario()
    with st.container(key="beside", gap="xsmall"):
        with st.container(key="pinned", gap="xxsmall"):
            live.show("headline", "note", "actions")
        with st.container(key="decide_colony", gap=None):
            live.show("colony")
            with st.container(
                horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"
            ):
                st.caption("Shaded: half of futures", width="content")
                if counts_of(plan, measure):
                    st.checkbox("Whole history", key="whole_history", on_change=lambda: st.rerun())
        # Of all below, only the list of changes depends on a slider.
        with st.container(key="decide_cards"):
            action_cards(plan, live, "app" if st.session_state.get("decide_tab") == CHANGES else "fragment")
    with st.container(key="decide_figures"):
        live.show("figures")
    review_view(plan)
    show_cautions(plan)
    show_warnings(plan)
    with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
        measure_control()
        with st.container(horizontal=True, width="content", gap="xsmall"):
            undo_button()
            file_menu()
    st.caption(f"{plain(charts_caption(plan, ranking))}  \n**The start.** {start_note(plan)}")
    with st.expander("How far to trust this"):
        show_caveats(plan)


with top:
    plan_and_answer()

tab = tabs_under_sliders(TABS, "decide_tab")
if tab == EVIDENCE:
    evidence_view(scenario, ranking)
elif tab == BUDGET:
    from penguin_sd.ui.budget import colony_budget

    colony_budget(scenario, measure)
else:
    changes_and_history(scenario)
