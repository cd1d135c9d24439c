"""The controls that keep a scenario, and that take it in and out as a file or a link."""

import re

import streamlit as st

from penguin_sd.analysis.levers import pulled_levers
from penguin_sd.errors import InputError
from penguin_sd.files.excel.writer import XLSX_TYPE
from penguin_sd.files.scenario_toml import ready_scenario, scenario_toml
from penguin_sd.model.parameters.settings import MOST_RUN_YEARS_IN_APP
from penguin_sd.model.scenario import NAME_LENGTHS, Scenario
from penguin_sd.ui.state.editing import action, open_scenario
from penguin_sd.ui.state.keeping import (
    MOST_NAME_LETTERS,
    check_room_for,
    in_hand,
    keep_beside_others,
    quoted_name,
    required_name,
)
from penguin_sd.ui.state.session import set_current_scenario, workspace
from penguin_sd.ui.state.share_links import scenario_from_link, share_link
from penguin_sd.ui.state.starting_colonies import STARTS, nearest_start
from penguin_sd.ui.text import one_line, plain, problems_shown
from penguin_sd.ui.widgets.vensim_button import vensim_download

_MOST_CHANGES_LISTED = 6
_OFFERED = "keep_offered"


def what_is_kept(scenario: Scenario) -> str:
    """The scenario in a line or two of Markdown: its start, and how it differs from that."""
    start = nearest_start(scenario)
    changes = [
        f"{each.label}: **{plain(each.after, MOST_NAME_LETTERS)}**" for each in scenario.differences(start)
    ]
    if unlisted := changes[_MOST_CHANGES_LISTED:]:
        changes[_MOST_CHANGES_LISTED:] = [f"and {len(unlisted)} more"]
    no_plan = "" if pulled_levers(scenario) else " with **no action**"
    return (
        f"This keeps {plain(quoted_name(start))}{no_plan}. {'; '.join(changes)}{'.' * bool(changes)}".strip()
    )


def keep_form() -> None:
    """Show the current scenario, and keep it for Compare under a name."""
    offered = in_hand()
    # The key follows the offered name, so that an old suggestion never names a new plan.
    with st.form("keep", border=False):
        with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
            name = st.text_input(
                "Keep your current scenario as",
                offered.name,
                max_chars=int(NAME_LENGTHS.high),
                key=f"keep_name:{offered.name}",
            )
            pressed = st.form_submit_button("Keep", key="keep_scenario")
        st.caption(what_is_kept(offered))
    shown, st.session_state[_OFFERED] = st.session_state.get(_OFFERED), offered.fingerprint
    if pressed:
        with action(f"Kept “{one_line(name, MOST_NAME_LETTERS)}” for Compare."):
            if shown != offered.fingerprint:
                raise InputError(
                    "Your scenario has just changed, perhaps in another tab. Check it, and keep it again."
                )
            named = workspace().keep(offered.renamed(required_name(name))).scenario
            set_current_scenario(named, f"Kept as {quoted_name(named)}")


def file_stem(scenario: Scenario) -> str:
    return re.sub(r"\W+", "_", scenario.name.lower()).strip("_")[:60] or "scenario"


def toml_download(scenario: Scenario, key: str) -> None:
    st.download_button(
        "Scenario file (TOML)",
        lambda: scenario_toml(scenario),
        f"{file_stem(scenario)}.toml",
        "application/toml",
        key=f"toml:{key}",
        on_click="ignore",
        help="A small text file of this scenario's changes. It can be loaded here, or run from the command line.",
    )


def link_view(scenario: Scenario) -> None:
    with problems_shown():
        link = share_link(scenario)
        st.caption("This link opens a copy of the scenario. It gives no access to the rest of your work.")
        st.code(link, language=None)


def file_loader() -> None:
    """Keep every scenario of a file, and put the last in hand. A file with any fault changes nothing."""
    loads = st.session_state.setdefault("scenario_loads", 0)
    upload = st.file_uploader(
        "Load a scenario file or workbook", type=["toml", "txt", "xlsx"], key=f"scenario_file:{loads}"
    )
    if upload is None:
        return
    from penguin_sd.files.load import read_scenarios

    st.session_state["scenario_loads"] = loads + 1  # A fresh uploader, so that the file is read once.
    with action(f"Loaded {one_line(upload.name, MOST_NAME_LETTERS)}. It is kept for Compare.") as notices:
        scenarios = read_scenarios(upload.getvalue(), upload.name, notices.append)
        for scenario in scenarios:
            scenario.check_size(MOST_RUN_YEARS_IN_APP)
        check_room_for(scenarios)
        kept = [keep_beside_others(scenario) for scenario in scenarios]
        set_current_scenario(kept[-1], f"Loaded {upload.name}")


def open_shared_link() -> None:
    """Put a link's scenario in hand. Work of the visitor's own that it displaces is kept first."""
    shared = scenario_from_link()
    if shared is None:
        return
    shared.check_size(MOST_RUN_YEARS_IN_APP)
    own = in_hand()
    safe = [shared, *map(ready_scenario, STARTS), *(kept.scenario for kept in workspace().kept_scenarios())]
    whereabouts = ""
    if all(own.fingerprint != other.fingerprint for other in safe):
        try:
            whereabouts = f" Your own is kept on Compare as {quoted_name(keep_beside_others(own))}."
        except InputError:
            whereabouts = " Undo brings back your own."
    set_current_scenario(shared, f"Opened a link to {quoted_name(shared)}")
    st.info(plain(f"Opened a copy of the shared scenario {quoted_name(shared)}.{whereabouts}"))


def ways_out(scenario: Scenario, key: str) -> None:
    """A scenario as a file, a workbook to edit, and a link."""

    def workbook() -> bytes:
        from penguin_sd.files.control_workbook import control_workbook

        return control_workbook(scenario)

    link_view(scenario)
    with st.container(horizontal=True):
        toml_download(scenario, key)
        st.download_button(
            "Workbook to edit (Excel)",
            workbook,
            f"{file_stem(scenario)}.xlsx",
            XLSX_TYPE,
            key=f"workbook:{key}",
            on_click="ignore",
            help="Every parameter in a spreadsheet. Change its values, and load it here again.",
        )


def file_menu() -> None:
    """Draw the menu that keeps or shares. Opening it draws it afresh, so it offers the scenario as it is now."""
    menu = st.popover("Keep or share", key="file_menu", on_change="rerun")
    if menu.open:
        with menu:
            keep_form()
            ways_out(in_hand(), "current")
            vensim_download(in_hand())
            file_loader()


def reset_menu() -> None:
    starts = {f"Reset to: {label}": start for start, label in STARTS.items()}
    if choice := st.menu_button("Reset all", starts, key="reset_all", help="Undo can take a reset back."):
        start = ready_scenario(starts[choice])
        open_scenario(start, f"Reset to “{start.name}”")
