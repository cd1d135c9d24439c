"""The controls that list a scenario's changes, keep it, and take it or the whole workspace in and out."""

import re
from datetime import UTC, date, datetime
from functools import lru_cache, partial
from typing import Literal

import streamlit as st

from penguin_sd.analysis.timing import follows_order, pulled_levers
from penguin_sd.datasets import COLONIES
from penguin_sd.errors import InputError
from penguin_sd.files.scenario_toml import ready_scenario, scenario_toml
from penguin_sd.model.parameters import MOST_RUN_YEARS_IN_APP, PARAMETERS
from penguin_sd.model.scenario import NAME_LENGTHS, Difference, Scenario
from penguin_sd.store.backup import pack_scenario, restore, unpack_scenario, workspace_file
from penguin_sd.ui.server.guards import has_cookie
from penguin_sd.ui.state.keeping import (
    MOST_NAME_LETTERS,
    in_hand,
    keep_all,
    keep_beside_others,
    own_addresses,
    quoted_name,
    required_name,
)
from penguin_sd.ui.state.session import (
    STARTS,
    action,
    as_it_is_today,
    edit,
    nearest_start,
    open_scenario,
    redraw_with,
    set_current_scenario,
    set_values,
    unchanged,
    why_not_kept,
    workspace,
)
from penguin_sd.ui.text import one_line, plain, problems_shown
from penguin_sd.ui.widgets.controls import CAUTION_MARK, caution_mark
from penguin_sd.ui.widgets.display import download
from penguin_sd.words import counted, first_few, listed

# --- What the visitor has changed, and how they got there.

_MOST_LETTERS = 300
_LINES_A_PAGE = 10


@lru_cache(maxsize=64)
def start_of_changes(scenario: Scenario) -> tuple[Scenario, str]:
    """What the changes are counted from, and its name. A ready colony's fitted values are not the visitor's."""
    start = nearest_start(scenario)
    if start in map(ready_scenario, COLONIES):
        ordered = ", with the ordered closure" * follows_order(scenario)
        return unchanged(scenario), f"{start.name} as fitted to its counts{ordered}"
    return Scenario(), "the baseline, the thesis's 1988 colony"


def _caution(scenario: Scenario, change: Difference) -> str:
    return PARAMETERS[change.key].caution(scenario[change.key]) if change.key in PARAMETERS else ""


def _change_line(scenario: Scenario, change: Difference, start: Scenario) -> str:
    after, before = plain(change.after, _MOST_LETTERS), plain(change.before, _MOST_LETTERS)
    whose = "fitted" if change.key in start.changes else "baseline"
    return (
        f"{change.label}: **{after}** ({whose}: {before}) {caution_mark(_caution(scenario, change))}".rstrip()
    )


def _change_list(scenario: Scenario, start: Scenario) -> str:
    return "\n".join(f"- {_change_line(scenario, change, start)}" for change in scenario.differences(start))


def list_changes(scenario: Scenario) -> None:
    start, name = start_of_changes(scenario)
    changes = _change_list(scenario, start)
    st.markdown(f"Changes from {name}:\n{changes}" if changes else f"No changes from {name}.")


def show_cautions(*scenarios: Scenario) -> None:
    """Beside a result: which of its values go beyond the evidence."""
    labels = [
        change.label.lower() for each in scenarios for change in each.differences() if _caution(each, change)
    ]
    if labels:
        beyond = listed([f"“{label}”" for label in dict.fromkeys(labels)])
        st.caption(f":orange[**{CAUTION_MARK} Beyond what has been observed or tested:**] {beyond}.")


def _changes_view(scenario: Scenario) -> None:
    st.markdown("**Changes**")
    start, name = start_of_changes(scenario)
    changes = scenario.differences(start)
    st.caption(f"From {name}." if changes else f"None from {name}.")
    for change in changes:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(_change_line(scenario, change, start), width="stretch")
            if st.button("Reset", key=f"reset:{change.key}", help=f"Reset “{change.label}”"):
                reset(change.key, start)
    if start.changes:
        with st.expander("How that start differs from the thesis's baseline"):
            st.markdown(_change_list(start, Scenario()))


def reset(key: str, start: Scenario) -> None:
    """Put a parameter, or the food table, back as it is in a start."""
    if key in PARAMETERS:
        set_values({key: start[key]})
    else:
        edit(lambda now: now.with_food(start.food_table))


def _history_view() -> None:
    st.markdown("**History**")
    history = workspace().history()
    if not history:
        st.caption("Each change that you make is listed here, and outlasts a refresh.")
    pages = -(-len(history) // _LINES_A_PAGE)
    first = (st.pagination(pages, key="history_page") - 1) * _LINES_A_PAGE if pages > 1 else 0
    for entry in history[first : first + _LINES_A_PAGE]:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            reason = plain(entry.reason, _MOST_LETTERS)
            st.markdown(f"{reason} :gray[· {_age(entry.made_at)}]", width="stretch")
            if entry is not history[0] and st.button("Go back", key=f"return:{entry.id}"):
                open_scenario(entry.scenario, f"Went back to: {entry.reason.removeprefix('Went back to: ')}")


def _age(moment: datetime) -> str:
    minutes = (datetime.now(UTC) - moment.astimezone(UTC)).total_seconds() / 60
    for unit, length in (("days", 24 * 60), ("hours", 60), ("minutes", 1)):
        if (count := int(minutes // length)) > 0:
            return f"{counted(count, unit)} ago"
    return "just now"


def changes_and_history(scenario: Scenario) -> None:
    """The current scenario's changes from its start, each with its reset, beside the edits that led to it."""
    changes, history = st.columns(2, gap="large")
    with changes:
        _changes_view(scenario)
    with history:
        _history_view()


# --- The controls that keep a scenario, and that take it in and out as a file or a link.

_MOST_CHANGES_LISTED = 7
_LINK_PARAMETER = "scenario"
_OFFERED = "keep_offered"


def _what_is_kept(scenario: Scenario) -> str:
    """The scenario in a line or two of Markdown: its start, and how it differs from that."""
    start = unchanged(scenario)
    changes = [
        f"{each.label}: **{plain(each.after, MOST_NAME_LETTERS)}**" for each in scenario.differences(start)
    ]
    no_plan = "" if pulled_levers(scenario) else " with **no action**"
    kept = f"This keeps {plain(quoted_name(start))}{no_plan}."
    return f"{kept} {first_few(changes, _MOST_CHANGES_LISTED)}." if changes else kept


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
        st.caption(_what_is_kept(offered))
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
    hint = (
        "A small text file of this scenario's changes. It can be loaded here, or run from the command line."
    )
    file_name = f"{file_stem(scenario)}.toml"
    download("Scenario file (TOML)", partial(scenario_toml, scenario), file_name, f"toml:{key}", help=hint)


def vensim_download(scenario: Scenario, run: int = 0) -> None:
    """`run` counts from 0."""

    def model() -> str:
        from penguin_sd.files.vensim import export_vensim

        return export_vensim(scenario, run)

    hint = (
        "The equations and this scenario's values, with one future's luck as tables. "
        "It is tested in PySD and Simlin; we could not try Vensim itself."
    )
    download("Download as a Vensim model", model, f"{file_stem(scenario)}.mdl", "vensim_download", help=hint)


def _uploaded_once(
    label: str, types: list[str], key: str, hint: str | None = None
) -> st.typing.UploadedFile | None:
    """An uploader that is empty again at the next run. Any other would give its file at every click."""
    uploads = st.session_state.setdefault(key, 0)
    upload = st.file_uploader(label, types, key=f"{key}:{uploads}", help=hint)
    st.session_state[key] += upload is not None
    return upload


def file_loader() -> None:
    """Keep every scenario of a file, and put the last in hand. A file with any fault changes nothing."""
    upload = _uploaded_once("Load a scenario file or workbook", ["toml", "txt", "xlsx"], "scenario_file")
    if upload is None:
        return
    from penguin_sd.files.load import read_scenarios

    with action(f"Loaded {one_line(upload.name, MOST_NAME_LETTERS)}. It is kept for Compare.") as notices:
        scenarios = read_scenarios(upload.getvalue(), upload.name, notices.append)
        for scenario in scenarios:
            scenario.check_size(MOST_RUN_YEARS_IN_APP)
        set_current_scenario(keep_all(scenarios)[-1], f"Loaded {upload.name}")


def open_shared_link() -> None:
    """Put a link's scenario in hand. Work of the visitor's own that it displaces is kept first."""
    # It is taken out of the address, so that a refresh does not undo later edits.
    if (packed := st.query_params.pop(_LINK_PARAMETER, None)) is None:
        return
    shared = unpack_scenario(packed)
    shared.check_size(MOST_RUN_YEARS_IN_APP)
    own = in_hand()
    starts = [*map(ready_scenario, STARTS), *map(as_it_is_today, STARTS)]
    safe = [shared, *starts, *(kept.scenario for kept in workspace().kept_scenarios())]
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

    with problems_shown():
        link = f"{own_addresses()[0]}?{_LINK_PARAMETER}={pack_scenario(scenario)}"
        st.caption("This link opens a copy of the scenario. It gives no access to the rest of your work.")
        st.code(link, language=None)
    with st.container(horizontal=True):
        toml_download(scenario, key)
        hint = "Every parameter in a spreadsheet. Change its values, and load it here again."
        download(
            "Workbook to edit (Excel)", workbook, f"{file_stem(scenario)}.xlsx", f"workbook:{key}", help=hint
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
        start = as_it_is_today(starts[choice])
        open_scenario(start, f"Reset to “{start.name}”")


# --- Downloading and restoring a workspace.


def workspace_download(key: str, width: Literal["content", "stretch"] = "content") -> None:
    file_name = f"penguin-workspace-{date.today()}.json"
    download("Download my workspace", partial(workspace_file, workspace()), file_name, key, width=width)


def workspace_panel() -> None:
    """Download and restore."""
    if why_not_kept():
        st.warning("Nothing is being kept just now, so download your work.")
    elif has_cookie():
        st.caption("Your scenarios, edits and games are saved as you work, for this browser.")
    else:
        st.warning("This browser keeps no cookie, so your work is lost at a refresh unless you download it.")
    workspace_download("workspace-download", "stretch")
    hint = "Adds the file's scenarios, edits and games to yours. Nothing of yours is replaced."
    if upload := _uploaded_once("Restore a workspace", ["json"], "workspace_file", hint):
        restored = restore(workspace(), upload.getvalue(), upload.name)
        added = listed([counted(count, things) for things, count in restored._asdict().items() if count])
        redraw_with(
            f"Restored {added}." if added else "Everything in that file is in your workspace already."
        )
