"""A plan's ways in and out: keeping it, its memo and workbook, and its file."""

from dataclasses import replace
from functools import lru_cache, partial

import streamlit as st

from penguin_sd.errors import InputError
from penguin_sd.files.excel.writer import XLSX_TYPE
from penguin_sd.files.regions.region_memo import QUESTION, region_memo, region_workbook
from penguin_sd.files.regions.region_toml import read_region, ready_region, region_toml
from penguin_sd.files.reports.memo import memo_html
from penguin_sd.model.scenario import NAME_LENGTHS, Scenario
from penguin_sd.region import sentences
from penguin_sd.region.region import COLONY_NAME, Region
from penguin_sd.region.study import Study
from penguin_sd.ui.colonies.budget import costs_at
from penguin_sd.ui.colonies.plan import open_plan, plans, results_of
from penguin_sd.ui.compare.heading import chosen_heading, heading_fields, is_made
from penguin_sd.ui.state.editing import action
from penguin_sd.ui.state.session import current_scenario, workspace
from penguin_sd.ui.text import one_line, plain, problems_shown, show_notices
from penguin_sd.ui.widgets.upload import file_input
from penguin_sd.words import signed_share

_TOPIC = "colonies"


def report_buttons(study: Study, name: str) -> None:
    """Draw the downloads of the memo and the workbook. A click makes each without a session, so read it first."""
    own, costs = workspace(), costs_at(study.region)

    def memo() -> str:
        return memo_html(region_memo(study, chosen_heading(own, _TOPIC), costs))

    def workbook() -> bytes:
        return region_workbook(study, chosen_heading(own, _TOPIC), costs)

    st.download_button(
        "Download the memo", memo, f"{name}-memo.html", "text/html", f"{name}_memo", on_click="ignore"
    )
    st.download_button(
        "Download Excel", workbook, f"{name}.xlsx", XLSX_TYPE, f"{name}_workbook", on_click="ignore"
    )


def keeping_view(plan: Region, measure: str) -> None:
    kept, files = st.columns(2, gap="large")
    with kept:
        _keep_form(plan)
        _kept_plans(measure)
        _other_colonies(plan)
    with files:
        _export_form(plan, measure)
        st.caption("The game and the Vensim export are single-colony: take a colony to Decide first.")


@st.fragment
def _export_form(plan: Region, measure: str) -> None:
    heading_fields(QUESTION, _TOPIC)
    with st.container(horizontal=True):
        if is_made(_TOPIC):
            report_buttons(Study(plan, measure=measure), "colonies")
    toml = partial(region_toml, plan)
    st.download_button(
        "Download the region file", toml, "colonies.toml", "application/toml", on_click="ignore"
    )


def _keep_form(plan: Region) -> None:
    with (
        st.form("keep_plan", border=False),
        st.container(horizontal=True, vertical_alignment="bottom", wrap=False),
    ):
        name = st.text_input("Keep this plan as", max_chars=int(NAME_LENGTHS.high), key="plan_name").strip()
        pressed = st.form_submit_button("Keep", key="keep_plan_now")
    if pressed:
        with action(f"Kept “{one_line(name, 80)}”."):
            if not name:
                raise InputError("A plan needs a name. Type one, and try again.")
            plans().keep(plan.renamed(name))
            plans().set_in_hand(plan.renamed(name))


@lru_cache(maxsize=256)
def _gain_in_words(plan: Region, measure: str) -> str:
    return signed_share(results_of(plan).gain(None, measure).share)


def _kept_plans(measure: str) -> None:
    for kept_id, kept in plans().kept().items():
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            gain = _gain_in_words(kept, measure)
            words = plain(f"With {sentences.plan_in_words(kept)}.", 160)
            st.markdown(f"**{plain(kept.name, 60)}**: {gain}  \n:small[{words}]", width="stretch")
            if st.button("Open", key=f"open:{kept_id}"):
                open_plan(partial(lambda plan: plan, kept), f"Opened “{one_line(kept.name, 80)}”.")
            if st.button("Delete", key=f"delete:{kept_id}", type="tertiary"):
                with action(f"Deleted “{one_line(kept.name, 80)}”."):
                    plans().delete(kept_id)


def _with_colony_of_decide(plan: Region, scenario: Scenario) -> Region:
    """In place of its namesake, or else as one more. It takes the plan's length and futures."""
    scenario = scenario.with_values(
        {key: plan[key] for key in ("run.years", "run.runs", "run.seed", "run.random")}
    )
    if scenario[COLONY_NAME] in plan.names:
        return plan.with_colony(scenario[COLONY_NAME], scenario)
    return replace(plan, colonies=[*plan.colonies, scenario], name="Your colonies", description="")


def _other_colonies(plan: Region) -> None:
    scenario = current_scenario()
    with st.expander("Use other colonies"):
        name = one_line(scenario[COLONY_NAME], 40)
        if st.button(f"Bring {plain(name)} from Decide, with its values", key="from_decide"):
            open_plan(partial(_with_colony_of_decide, plan, scenario), f"{name} is now as it is on Decide.")
        if st.button("Start again from the six colonies", key="six_again"):
            open_plan(ready_region, "Started again.")
        if upload := file_input("A region file (.toml), with any colonies and their places", "region"):
            with problems_shown():
                notices: list[str] = []
                loaded = read_region(*upload, notices.append)
                show_notices(notices)
                if st.button(f"Open “{plain(loaded.name, 60)}”", type="primary", key="open_region"):
                    open_plan(lambda: loaded, "Opened the file.")
