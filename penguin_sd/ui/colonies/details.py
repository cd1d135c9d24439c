"""What follows the answer on Colonies: the ranking, the budget, a census, the assumptions, and keeping the plan."""

from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

import streamlit as st

from penguin_sd.analysis.batches import Batches
from penguin_sd.analysis.forecast.colony import YEARS_AHEAD
from penguin_sd.analysis.timing import first_year_of_action
from penguin_sd.errors import InputError
from penguin_sd.files.counts_table import CountsFile
from penguin_sd.files.exports import region_file
from penguin_sd.files.region_toml import census_in, read_region, ready_region, region_toml
from penguin_sd.model.parameters import ACTIONS, CLOSURE_BASIS, MOST_RUN_YEARS_IN_APP, PARAMETERS
from penguin_sd.model.scenario import NAME_LENGTHS, Scenario
from penguin_sd.progress import Progress
from penguin_sd.region.census import GENERATION_YEARS, Census, Declines, declines
from penguin_sd.region.region import (
    COLONY_NAME,
    EVERYWHERE,
    MOST_COLONIES,
    MOVING_REACH,
    MOVING_SHARE,
    NEARBY,
    RUN_KEYS,
    SETTINGS,
    Region,
)
from penguin_sd.region.simulation import run_region
from penguin_sd.region.study import GENERATIONS, RegionRuns, Study, backtest_total, with_colonies
from penguin_sd.report import Chart, paragraph
from penguin_sd.reports.region import RegionReport, caveats, plan_in_words
from penguin_sd.reports.region_study import (
    QUESTION,
    RankingReport,
    census_chart,
    decline_answer,
    decline_table,
)
from penguin_sd.ui.budget import budget_view
from penguin_sd.ui.colonies.answer import edit_plan, open_plan, plans, results_of
from penguin_sd.ui.fitting import ceiling_controls, chosen_ceiling
from penguin_sd.ui.jobs import long_job
from penguin_sd.ui.live import Live, paint
from penguin_sd.ui.report import chosen_heading, heading_fields, is_made, show, show_rows
from penguin_sd.ui.state.keeping import costs_for, kept_counts
from penguin_sd.ui.state.session import action, current_scenario, workspace
from penguin_sd.ui.text import one_line, plain, problems_shown, show_notes, show_notices
from penguin_sd.ui.widgets.controls import parameter_control
from penguin_sd.ui.widgets.display import download, measure_control
from penguin_sd.ui.widgets.upload import file_input, read_and_keep_counts, show_reading_notices, table_input

# --- Where each action buys most, and the best set of them that a budget buys.

_EVERY_ACTION = "All actions"
_SHOWN_AT_FIRST = 8


def _job_inputs(plan: Region, measure: str) -> tuple[Region, str, int]:
    """All that a trial of actions depends on, with the coming year, since a server can outlive it."""
    return plan.doing_nothing().renamed("Unnamed"), measure, first_year_of_action(plan.colonies[0])


def _runs(plan: Region, measure: str, batches: Batches) -> RegionRuns:
    return RegionRuns(results_of(plan.doing_nothing()), measure, batches)


def ranking_view(plan: Region, measure: str) -> None:
    inputs, runs = _job_inputs(plan, measure), partial(_runs, plan, measure)
    options = long_job("colonies_ranking", inputs, lambda progress: runs(Batches(progress)).options())
    if options is None:
        return
    report = RankingReport(plan, options, measure)
    show(report.verdict)
    labels = [_EVERY_ACTION, *(action.label for action in ACTIONS.values())]
    chosen = st.pills(
        "Show", labels, default=labels[0], required=True, key="ranked", label_visibility="collapsed"
    )
    shown = [each for each in options if chosen in (_EVERY_ACTION, each.label)]
    if shown:
        show_rows(report.narrow_table(shown[:_SHOWN_AT_FIRST]))
    if rest := shown[_SHOWN_AT_FIRST:]:
        with st.expander(f"The other {len(rest)}"):
            show_rows(report.narrow_table(rest))
    st.caption(plain(report.method))


def region_budget(plan: Region, measure: str) -> None:
    budget_view(
        "yearly_budget",
        plan.by_name,
        measure,
        _job_inputs(plan, measure),
        partial(_runs, plan, measure),
        lambda best: open_plan(partial(with_colonies, plan, best), "The best set is now the plan."),
    )


# --- A plan's ways in and out: keeping it, its memo and workbook, and its file.

_TOPIC = "colonies"


def report_buttons(study: Study, name: str) -> None:
    """Draw the downloads of the memo and the workbook. A click makes each without a session, so read it first."""
    own = workspace()
    costs = {colony: costs_for(scenario) for colony, scenario in study.region.by_name.items()}

    def file(suffix: str) -> bytes:
        return region_file(study, suffix, chosen_heading(own, _TOPIC), costs)

    download("Download the memo", partial(file, ".html"), f"{name}-memo.html", f"{name}_memo")
    download("Download Excel", partial(file, ".xlsx"), f"{name}.xlsx", f"{name}_workbook")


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
    download("Download the region file", partial(region_toml, plan), "colonies.toml")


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
    return RegionReport(results_of(plan), measure).gain_in_words()


def _kept_plans(measure: str) -> None:
    for kept_id, kept in plans().kept().items():
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            gain = _gain_in_words(kept, measure)
            words = plain(f"With {plan_in_words(kept)}.", 160)
            st.markdown(f"**{plain(kept.name, 60)}**: {gain}  \n:small[{words}]", width="stretch")
            if st.button("Open", key=f"open:{kept_id}"):
                open_plan(partial(lambda plan: plan, kept), f"Opened “{one_line(kept.name, 80)}”.")
            if st.button("Delete", key=f"delete:{kept_id}", type="tertiary"):
                with action(f"Deleted “{one_line(kept.name, 80)}”."):
                    plans().delete(kept_id)


def _with_colony_of_decide(plan: Region, scenario: Scenario) -> Region:
    """In place of its namesake, or else as one more. It takes the plan's length and futures."""
    scenario = scenario.with_values({key: plan[key] for key in RUN_KEYS if key != "run.start_year"})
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


# --- A census of many colonies: their total, its decline, and how well it was forecast before.


class _Found(NamedTuple):
    census: Census
    declines: Declines
    chart: Chart
    total: str
    notes: list[str]


def _study(counts: CountsFile, generation: int, ceiling: dict[str, float], progress: Progress) -> _Found:
    notices, batches = list(counts.notices), Batches(progress)
    census = census_in(counts, None, notices.append, batches).with_values(ceiling)
    fall, tested = declines(census, generation), backtest_total(census, batches.stage(0.2, 1))
    results = run_region(census.region.with_values({"run.years": YEARS_AHEAD}), only=census.measure)
    ahead = RegionReport(results, census.measure)
    notes = [tested.sentence, *census.notes, *notices]
    return _Found(census, fall, census_chart(census, fall), paragraph(ahead.final_total, ahead.loss), notes)


def census_view() -> None:
    answer, label = st.container(), f"Load a census: counts by year, for up to {MOST_COLONIES} colonies"
    with st.expander(label, expanded=kept_counts() is None), problems_shown():
        upload = table_input("Your counts", "census")
        if upload and (read := read_and_keep_counts(upload, "census")):
            show_reading_notices(read.notices)
    if (counts := kept_counts()) is None:
        answer.markdown("From many colonies' counts, see their total and its decline over three generations.")
        return
    controls = st.container(horizontal=True)
    generation = controls.number_input(
        "Years in a generation",
        int(GENERATIONS.low),
        int(GENERATIONS.high),
        GENERATION_YEARS,
        key="generation",
        width=220,
        help=f"The African penguin's is {GENERATION_YEARS}.",
    )
    with controls:
        ceiling_controls("census")
    with answer:
        ceiling = chosen_ceiling()
        inputs = (counts, generation, *ceiling.items())
        if found := long_job("colonies_census", inputs, partial(_study, counts, generation, ceiling)):
            _show(found, counts)


def _show(found: _Found, counts: CountsFile) -> None:
    census, table, names = found.census, decline_table(found.declines), counts.colonies
    whose = one_line(names[0], 60) if len(names) == 1 else f"{len(names)} colonies"
    st.markdown(plain(f"These are your counts of {whose}, from {one_line(counts.file_name, 80)}."))
    show(decline_answer(found.declines), found.total)
    show_notices(census.doubts)
    chart, classes = st.columns([3, 2], gap="medium")
    with chart:
        paint("census-chart", found.chart)
    with classes:
        if table.rows:
            show_rows(table)
        st.caption(plain(table.note))
    st.caption("\n".join(f"- {plain(note)}" for note in found.notes))
    with st.container(horizontal=True):
        region = census.region
        most = MOST_RUN_YEARS_IN_APP * len(region.names) // region.run_years
        which = "these colonies" if len(region.names) <= most else f"the {most} largest colonies"
        if st.button(f"Plan for {which}", type="primary", key="plan_census"):
            open_plan(partial(_largest, region, most), "The census's colonies are now in the plan.")
        report_buttons(Study(region, census, found.declines.generation_years), "census")


def _largest(region: Region, most: int) -> Region:
    """At most so many of a census's colonies, the largest first."""
    colonies = sorted(region.colonies, key=lambda colony: -colony["colony.initial_adults"])[:most]
    names = {colony[COLONY_NAME] for colony in colonies}
    places = {name: place for name, place in region.places.items() if name in names}
    cut = f" These are the {most} largest." * (most < len(region.names))
    return replace(region, colonies=colonies, places=places, description=region.description + cut)


# --- What the plan's results rest on, and the controls that change it.


def _control(plan: Region, key: str, live: Live[Region], label: str = "") -> None:
    def change(held: Region, value: Any) -> Region:
        return held.with_values({key: value})

    declared = {**PARAMETERS, **SETTINGS}[key]
    value = plan.colonies[0][key] if key in PARAMETERS else plan[key]
    on_change = live.edit(change, save=lambda new: edit_plan(lambda held: change(held, new)))
    parameter_control(declared, value, key=f"colonies:{key}", on_change=on_change, label=label)


def movement_control(plan: Region, live: Live[Region]) -> None:
    if len(plan.places) > 1:
        _control(plan, MOVING_SHARE, live, label="Young that settle elsewhere (our assumption)")


def assumptions_view(plan: Region, live: Live[Region]) -> None:
    chart, controls = st.columns(2, gap="large")
    with chart:
        live.show("total-again")
    with controls:
        for key in ("run.years", EVERYWHERE, *[NEARBY, MOVING_REACH] * (len(plan.places) > 1)):
            _control(plan, key, live)
    with st.container(horizontal=True, gap="large", vertical_alignment="center"):
        _control(plan, CLOSURE_BASIS, live)
        if len({colony[CLOSURE_BASIS] for colony in plan.colonies}) > 1:
            st.caption("Your colonies differ in this. The first one's is shown, and a choice sets all.")
        measure_control()
    show_notes(caveats(plan))
