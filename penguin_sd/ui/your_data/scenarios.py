"""A visitor's scenario file or control workbook: read, shown, and only then used."""

from dataclasses import dataclass

import streamlit as st

from penguin_sd.errors import InputError
from penguin_sd.files.control_workbook import control_workbook
from penguin_sd.files.counts_table import COUNTS_SHEET, CountsFile, counts_in_sheet
from penguin_sd.files.excel.writer import XLSX_TYPE
from penguin_sd.files.load import read_scenarios
from penguin_sd.files.tables import Unsure, Workbook, is_workbook
from penguin_sd.model.parameters.settings import MOST_RUN_YEARS_IN_APP
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.state.counts import keep_counts
from penguin_sd.ui.state.editing import action
from penguin_sd.ui.state.keeping import check_room_for, in_hand, keep_beside_others, quoted_name
from penguin_sd.ui.state.results import results_for
from penguin_sd.ui.state.session import current_scenario, set_current_scenario
from penguin_sd.ui.text import plain, problems_shown, show_caveats, show_table, show_warnings
from penguin_sd.ui.widgets.charts import band_chart, band_note, cut_off_note, show
from penguin_sd.ui.widgets.scenario_files import file_stem
from penguin_sd.ui.widgets.upload import Upload, file_input, read_once, show_reading_notices
from penguin_sd.ui.your_data.counts import show_counts
from penguin_sd.ui.your_data.food import show_food

_MOST_LETTERS = 300


@dataclass(frozen=True)
class _Read:
    scenarios: list[Scenario]
    notices: list[str]
    counts: CountsFile | None


def _read(upload: Upload) -> _Read:
    """The problems of the scenario and of its counts are told together."""
    scenarios, notices, counts, problems = [], list[str](), None, list[str]()
    try:
        scenarios = read_scenarios(*upload, notices.append)
        for scenario in scenarios:
            scenario.check_size(MOST_RUN_YEARS_IN_APP)
    except InputError as error:
        problems += error.problems
    try:
        if is_workbook(upload.content) and COUNTS_SHEET in (book := Workbook(*upload)):
            counts = counts_in_sheet(book.sheet(COUNTS_SHEET))
    except Unsure as doubt:
        problems += (
            *doubt.problems,
            "To say how its counts are to be read, bring the workbook under Counts.",
        )
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return _Read(scenarios, notices, counts if counts and counts.series else None)


def scenario_tab() -> None:
    bring, look = st.columns([2, 3], gap="large")
    with bring:
        upload = file_input("A control workbook, an exported comparison or a scenario file", "scenario")
        st.markdown(
            "The control workbook holds every value of your current scenario, with its unit, range and source. "
            "Edit it in Excel or LibreOffice, and bring it back here."
        )
        own = in_hand()
        st.download_button(
            "Control workbook (Excel)",
            lambda: control_workbook(own),
            f"{file_stem(own)}.xlsx",
            XLSX_TYPE,
            key="control_workbook",
            on_click="ignore",
        )
    with look, problems_shown():
        if upload:
            _show_read(read_once("scenario", upload, lambda: _read(upload)), upload.file_name)
        else:
            st.markdown(f"**In use: {plain(quoted_name(own))}.** A file that you bring is shown here first.")
            _show_scenario(current_scenario())


def _show_read(read: _Read, file_name: str) -> None:
    scenarios = read.scenarios
    what = plain(quoted_name(scenarios[0])) if len(scenarios) == 1 else f"{len(scenarios)} scenarios"
    st.markdown(f"**Read: {what}**, from {plain(file_name, 80)}.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        place = 0
        if len(scenarios) > 1:
            place = st.selectbox(
                "Show",
                range(len(scenarios)),
                format_func=lambda at: f"{at + 1}. {quoted_name(scenarios[at])}",
            )
        if scenarios[place].fingerprint == current_scenario().fingerprint:
            st.success("Your current scenario has these values.")
        if scenarios[place] != current_scenario() and st.button(
            "Use as my current scenario",
            key="use_scenario",
            type="primary",
            help="Undo brings back your own.",
        ):
            with action("Loaded, and kept for Compare."):
                check_room_for(scenarios)
                kept = [keep_beside_others(scenario) for scenario in scenarios]
                if read.counts:
                    keep_counts(read.counts)
                set_current_scenario(kept[place], f"Loaded {file_name}")
    show_reading_notices(read.notices)
    _show_scenario(scenarios[place])
    if food := scenarios[place].food_table:
        show_food(food, "workbook")
    if read.counts:
        show_counts(read.counts, "workbook", "Also read")
        show_reading_notices(read.counts.notices)


def _show_scenario(scenario: Scenario) -> None:
    show_warnings(scenario)
    results = results_for(scenario)
    figure = band_chart(results, height=300, spills_of=scenario)
    show(figure, "scenario_preview", "The scenario's adults by year.")
    st.caption(band_note(results.runs, scenario["run.random"]) + cut_off_note(figure))
    rows = [
        {
            "Differs from the baseline": change.label,
            "This scenario": plain(change.after, _MOST_LETTERS),
            "Baseline": plain(change.before, _MOST_LETTERS),
        }
        for change in scenario.differences()
    ]
    if rows:
        show_table(rows, "How the scenario differs from the baseline")
    else:
        st.markdown("It has the baseline's values throughout.")
    show_caveats(scenario)
