"""Where does an action buy most, and what does it do for all the colonies together?"""

from functools import partial

import streamlit as st

from penguin_sd.files.region_toml import region_up_to_date
from penguin_sd.report import paragraph
from penguin_sd.reports import region as told
from penguin_sd.ui.colonies import answer, details
from penguin_sd.ui.colonies.answer import current_plan
from penguin_sd.ui.live import Live
from penguin_sd.ui.text import plain, problems_shown
from penguin_sd.ui.widgets.display import chosen_measure, tabs_under_sliders
from penguin_sd.ui.widgets.updating import pressed_to_update

TABS = ("Where it buys most", "Budget", "Assumptions", "A census", "Keep and export")
RANKING, BUDGET, ASSUMPTIONS, CENSUS, KEEPING = TABS
HOW_TO_READ = "Dots are counts. Click a colony's name to take it to Decide."

plan, measure = current_plan(), chosen_measure()
live = Live("colonies", partial(answer.answer_view, measure), current_plan, answer.lightened)

top = st.container(gap="xsmall")
with top.container(horizontal=True, vertical_alignment="center"):
    st.title("Colonies", anchor=False, width="content")
    st.caption(plain(answer.subtitle(plan), 160), width="stretch")
with top.container():
    if pressed_to_update(plan.colonies, "plan"):
        answer.open_plan(lambda: region_up_to_date(plan), "The plan is up to date.")


@st.fragment
@problems_shown()
def grid_and_answer() -> None:
    plan = current_plan()
    live.show("headline")
    with st.container(key="colonies_answer"):
        live.show("map", "total")
        with st.container(gap="xsmall"):
            with st.container(key="grid", gap=None):
                # The ranking and a census do not depend on what is ticked.
                apart = st.session_state.get("colonies_tab", RANKING) in (RANKING, CENSUS)
                answer.action_grid(plan, "fragment" if apart else "app")
            details.movement_control(plan, live)
        live.show("each")
    notes = [told.beside_decide(plan), told.borrowing_note(plan), told.where_not_applying(plan)]
    notes += [told.rearing_note(plan), *told.unusual_amounts(plan)]
    st.caption(plain(paragraph(told.BANDS_NOTE, HOW_TO_READ, *notes)))
    answer.loss_view(told.RegionReport(answer.results_of(plan), measure))


with top:
    grid_and_answer()

tab = tabs_under_sliders(TABS, "colonies_tab")
if tab == RANKING:
    details.ranking_view(plan, measure)
elif tab == BUDGET:
    details.region_budget(plan, measure)
elif tab == ASSUMPTIONS:
    details.assumptions_view(plan, live)
elif tab == CENSUS:
    details.census_view()
else:
    details.keeping_view(plan, measure)
