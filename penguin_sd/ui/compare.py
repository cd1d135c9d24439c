"""The Compare page: choosing the scenarios, their chart, tables and downloads, and managing the kept ones."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import streamlit as st

from penguin_sd.analysis.comparison.compare import MOST_SCENARIOS, Comparison
from penguin_sd.analysis.comparison.members import doing_nothing_at, same_colony
from penguin_sd.analysis.forecast.updating import up_to_date
from penguin_sd.analysis.paired import THRESHOLDS
from penguin_sd.analysis.timing import takes_action, with_action
from penguin_sd.files.exports import comparison_workbook
from penguin_sd.files.memo import memo_html
from penguin_sd.files.scenario_toml import ready_names, ready_scenario
from penguin_sd.model.evidence import applies, place
from penguin_sd.model.parameters import ACTIONS
from penguin_sd.model.scenario import NAME_LENGTHS, Scenario
from penguin_sd.model.validation import is_number
from penguin_sd.palette import NEUTRAL, PALETTE
from penguin_sd.report import MARKERS, paragraph
from penguin_sd.reports.comparison import (
    Look,
    all_tables,
    any_fitted,
    basis_note,
    colony_chart,
    gain_chart,
    growth_chart,
    overview,
    risk_chart,
)
from penguin_sd.reports.comparison_memo import ExportChoices, comparison_memo, usual_question
from penguin_sd.store import KeptScenario
from penguin_sd.ui.report import chosen_heading, heading_fields, is_made, show, show_chart, show_rows
from penguin_sd.ui.state.keeping import (
    MOST_NAME_LETTERS,
    costs_for,
    in_hand,
    keep_all,
    keep_beside_others,
    quoted_name,
    required_name,
)
from penguin_sd.ui.state.session import (
    STARTS,
    action,
    current_scenario,
    noted_mapping,
    open_scenario,
    reference_for,
    results_for,
    set_current_scenario,
    workspace,
)
from penguin_sd.ui.text import one_line, plain, show_caveats
from penguin_sd.ui.widgets.charts import DOING_NOTHING, scenario_colours
from penguin_sd.ui.widgets.controls import showing
from penguin_sd.ui.widgets.display import download
from penguin_sd.ui.widgets.scenario_files import list_changes, ways_out
from penguin_sd.words import distinct, quoted, shortened, two_figures

# --- Which scenarios are compared. A newly kept one joins by itself, and the choice outlasts a refresh.

REFERENCE, CURRENT = "reference", "current:"

_LEFT_OUT, _CHOSEN_REFERENCE = "compare_left_out", "compare_reference"
_BEFORE = " (before the update)"


def natural_reference(scenario: Scenario) -> Scenario:
    """What to set a scenario against: doing nothing for a plan, or its start for changed rates alone."""
    start = None if takes_action(scenario) else reference_for(scenario)
    return start if start and same_colony(start, scenario) else scenario.doing_nothing()


def candidates() -> dict[str, Scenario]:
    """A reference, the kept scenarios and the current one. The first and last only if they add something."""
    current = in_hand()
    found = {f"kept:{kept.id}": kept.scenario for kept in workspace().kept_scenarios()}
    kept_values = {scenario.fingerprint for scenario in found.values()}
    reference = natural_reference(current)
    is_alone = all(same_colony(reference, scenario) for scenario in found.values())
    if not is_alone and reference.name == reference.doing_nothing().name:
        reference = doing_nothing_at(shortened(reference["colony.name"]), reference)
    if reference.fingerprint not in kept_values:
        found = {REFERENCE: reference} | found
    if current.fingerprint not in {*kept_values, reference.fingerprint}:
        # By its values, so that leaving one plan out never hides the next.
        found[f"{CURRENT}{current.fingerprint[:16]}"] = current
    names = distinct([scenario.name for scenario in found.values()])
    return {
        key: scenario if name == scenario.name else scenario.renamed(name[-int(NAME_LENGTHS.high) :])
        for (key, scenario), name in zip(found.items(), names, strict=True)
    }


def chosen(offered: Mapping[str, Scenario]) -> list[str]:
    """The keys of the scenarios to compare, the reference first. With too many, the newest are taken."""
    left_out = _left_out()
    keys = [key for key in offered if key not in left_out]
    if not keys:
        return []
    reference = workspace().recall(_CHOSEN_REFERENCE)
    if reference not in keys:
        natural = natural_reference(in_hand()).fingerprint
        reference = next((key for key in keys if offered[key].fingerprint == natural), keys[0])
    return [reference, *[key for key in keys if key != reference][1 - MOST_SCENARIOS :]]


def _left_out() -> list[str]:
    noted = workspace().recall(_LEFT_OUT)
    return noted if isinstance(noted, list) else []


def update_kept(fingerprints: Collection[str]) -> str:
    """Bring these kept fits up to date. Each also stays as it was, in a copy that is left out of the comparison."""
    outdated = [
        kept.scenario for kept in workspace().kept_scenarios() if kept.scenario.fingerprint in fingerprints
    ]
    if not outdated:
        return ""
    most_letters = int(NAME_LENGTHS.high) - len(_BEFORE)
    copies = [each.renamed(each.name[:most_letters] + _BEFORE) for each in outdated]
    names = {copy.name for copy in keep_all(copies)}
    aside = [f"kept:{kept.id}" for kept in workspace().kept_scenarios() if kept.scenario.name in names]
    workspace().remember(_LEFT_OUT, [*_left_out(), *aside])
    for each in outdated:
        workspace().keep(up_to_date(each), replace=True)
    return f"What you had kept is still under “Your scenarios”, marked{_BEFORE}."


def _remember(topic: str, content: object) -> None:
    with action():
        workspace().remember(topic, content)


def choice_controls(offered: Mapping[str, Scenario], keys: list[str]) -> None:
    names = distinct([one_line(scenario.name, MOST_NAME_LETTERS) for scenario in offered.values()])
    labels = {
        key: f"{name} (not kept yet)" if key.startswith(CURRENT) else name
        for key, name in zip(offered, names, strict=True)
    }
    # The browser knows an option by its label, so new labels need new widgets.
    edition = hash(tuple(labels.items()))

    st.multiselect(
        f"Scenarios to compare (up to {MOST_SCENARIOS})",
        labels,
        format_func=labels.__getitem__,
        max_selections=MOST_SCENARIOS,
        wrap=True,
        **showing(
            f"compared:{edition}",
            [key for key in offered if key in keys],
            lambda picked: _remember(_LEFT_OUT, [key for key in offered if key not in picked]),
        ),
    )
    if len(keys) == MOST_SCENARIOS < len(offered):
        st.caption(
            f"Showing {len(keys)} of your {len(offered)} scenarios. Remove one to make room for another."
        )
    if len(keys) > 1:
        st.selectbox(
            "Set the others against",
            [key for key in offered if key in keys],
            format_func=labels.__getitem__,
            help="A scenario of another colony is always set against that colony's own doing nothing.",
            **showing(f"reference:{edition}", keys[0], lambda key: _remember(_CHOSEN_REFERENCE, key)),
        )


# --- The number of pairs whose risk the visitor wants to know. It is kept for each colony.

_NOTE = "under_pairs"
_WIDTH = 300


def chosen_threshold(scenario: Scenario) -> int:
    """The number of pairs that the visitor chose; until then, about half of the colony's at the start."""
    if is_number(pairs := noted_mapping(_NOTE).get(place(scenario)), THRESHOLDS, whole=True):
        return int(pairs or 0)
    half = two_figures(results_for(scenario).spread("pairs")["median"][0] / 2)
    return int(min(max(half, THRESHOLDS.low), THRESHOLDS.high))


def _threshold_control(scenario: Scenario, pairs: float | None) -> None:
    def remember(typed: int) -> None:
        _remember(_NOTE, noted_mapping(_NOTE) | {place(scenario): typed})

    st.number_input(
        "Risk of falling under how many pairs?",
        int(THRESHOLDS.low),
        int(THRESHOLDS.high),
        step=10,
        width=_WIDTH,
        help="The tables and both downloads use it too. It begins at half of the pairs.",
        **showing(_NOTE, pairs, remember),
    )


# --- The chart: the gains, the colonies, the ratio of growth, or the risk under a number of pairs.

GAIN, COLONY, GROWTH, RISK = "Gain", "Colony", "Growth ratio", "Risk"

_RATIO_YEARS = 4
_LEGEND_PIXELS_A_LINE = 20


def colours_of(comparison: Comparison) -> list[str]:
    """Each scenario's own colour, unless an earlier one in this comparison has it too."""
    listed = {in_hand().fingerprint, *(kept.scenario.fingerprint for kept in workspace().kept_scenarios())}
    own = [
        colour if each.fingerprint in listed and not each.name.startswith(DOING_NOTHING) else NEUTRAL
        for each, colour in zip(comparison.scenarios, scenario_colours(comparison.scenarios), strict=True)
    ]
    spare = (colour for colour in PALETTE if colour not in own)
    return [next(spare) if colour in own[:index] else colour for index, colour in enumerate(own)]


def _look(comparison: Comparison, colours: Sequence[str], index: int, shaded: bool) -> Look:
    """A doing nothing that was added is dashed, in the colour of the first plan set against it."""
    if index >= len(colours):
        return Look(colours[comparison.groups[index][0]], "dash", None, shaded)
    colour = colours[index]
    return Look(colour, "", None if colour == NEUTRAL else MARKERS[PALETTE.index(colour)], shaded)


def chart(comparison: Comparison, measure: str, colours: Sequence[str]) -> None:
    """Draw the chosen view. A fitted colony opens on the gain, which its own wide band would hide."""
    has_ratios = any(comparison.yearly_ratios(index, measure) for index in comparison.paired)
    views = [COLONY, *[GAIN, GROWTH] * has_ratios, RISK]
    first = GAIN if has_ratios and any_fitted(comparison) else COLONY
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        view = st.segmented_control(
            "Chart",
            views,
            default=first,
            required=True,
            key=f"view:{first}:{len(views)}",
            label_visibility="collapsed",
        )
        shown = list(comparison.paired if view in (GAIN, GROWTH) else range(len(comparison.members)))
        is_crowded = view != RISK and len(shown) > 1
        best = max(shown, key=lambda index: comparison.gain(index, measure).median)
        shaded = [best] if is_crowded and not st.toggle("All bands", key="all_bands") else shown
    looks = [_look(comparison, colours, index, index in shaded) for index in range(len(comparison.members))]
    banded = {COLONY: colony_chart, GAIN: gain_chart, GROWTH: growth_chart}
    drawn = risk_chart(comparison, looks) if view == RISK else banded[view](comparison, measure, looks)
    only = f" Only the band of {quoted(comparison.members[best].short_name)} is drawn." * (shaded != shown)
    alt = f"{view} by year, for each scenario. The table below gives the figures."
    height = drawn.height + _LEGEND_PIXELS_A_LINE * max(len(comparison.members) - 3, 0)
    show_chart(replace(drawn, caption=drawn.caption + only, alt=alt, height=height), "overlay")
    if view == RISK:
        _threshold_control(comparison.scenarios[0], comparison.under_pairs)


def tables(comparison: Comparison, measure: str) -> None:
    """Draw the one table, with the others and the caveats a click away."""
    show_rows(table := overview(comparison, measure))
    st.caption(plain(paragraph(table.note, basis_note(comparison))))
    if (more := st.expander("More tables, and what differs", key="more_tables", on_change="rerun")).open:
        with more:
            show(*all_tables(comparison, measure, _RATIO_YEARS if len(comparison.paired) <= 2 else 1))
    with st.expander("How far to trust this"):
        show_caveats(*comparison.scenarios)


# --- The downloads: the memo and the workbook.

MOST_GAMES_EXPORTED = 5


def exports(comparison: Comparison, measure: str, colours: Sequence[str]) -> None:
    """Draw the downloads. Each file is made when its button is pressed, on a thread that sees no session."""
    own = workspace()
    costs = {place(scenario): costs_for(scenario) for scenario in comparison.scenarios}
    on_the_page = ExportChoices(measure=measure, costs=costs, colours=colours, in_hand=in_hand())

    def choices() -> ExportChoices:
        return replace(on_the_page, heading=chosen_heading(own))

    def memo() -> str:
        return memo_html(comparison_memo(comparison, choices()))

    def workbook() -> bytes:
        played = [stored for stored in own.games.all() if stored.turns][:MOST_GAMES_EXPORTED]
        games = [stored.opened() for stored in reversed(played)]
        return comparison_workbook(comparison, games, choices())

    @st.fragment
    def memo_form() -> None:
        heading_fields(usual_question(comparison))
        st.caption(
            "One page to print or forward, with the tables as an appendix. It gives Decide's answer, with the "
            "costs that you entered there. The workbook's summary has the same question and author."
        )
        if is_made():
            download("Download the memo", memo, "penguin_memo.html", "memo", type="primary")

    with st.popover("One-page memo", type="primary"):
        memo_form()
    holds = (
        f"This comparison with its charts, sources and caveats, and your last {MOST_GAMES_EXPORTED} games."
    )
    download("Download Excel", workbook, "penguin_comparison.xlsx", "excel", help=holds)


# --- The visitor's kept scenarios: open, rename, replace, share and delete each, and add ready ones.

_DELETED = "deleted_scenario"


def add_menu() -> None:
    """Draw the menu that adds each action on the visitor's own colony, or a ready colony."""
    nothing = current_scenario().doing_nothing()
    colony = nothing["colony.name"]
    # Beside another colony's actions, a bare name would not say whose this is.
    is_one_colony = all(kept.scenario["colony.name"] == colony for kept in workspace().kept_scenarios())
    whose = "" if is_one_colony else f" ({one_line(colony, 40)})"
    singles = [
        with_action(nothing, key).renamed(each.label + whose)
        for key, each in ACTIONS.items()
        if applies(nothing, key)
    ]
    colonies = {label: [ready_scenario(name)] for name, label in STARTS.items()}
    _offer("Add a ready scenario", {"Each action alone, on your colony": singles} | colonies, "add_ready")


def thesis_menu() -> None:
    """Draw the menu of the thesis's experiments. Joined to `add_menu`, it would not fit a laptop's screen."""
    ready = [ready_scenario(name) for name in ready_names() if name.startswith("thesis")]
    _offer("Add one of the thesis's experiments", {each.name: [each] for each in ready}, "add_thesis")


def _offer(label: str, offers: dict[str, list[Scenario]], key: str) -> None:
    if choice := st.menu_button(label, offers, key=key):
        with action():
            keep_all(offers[choice])


def kept_list() -> None:
    current, all_kept = in_hand(), workspace().kept_scenarios()
    for kept in all_kept:
        is_current = kept.scenario.fingerprint == current.fingerprint
        _entry(kept.scenario, " · your current scenario" * is_current, kept)
    if all(kept.scenario.fingerprint != current.fingerprint for kept in all_kept):
        _entry(current, " · your current scenario, not kept yet")
    deleted = st.session_state.get(_DELETED)
    if deleted and st.button(f"Bring back the earlier {plain(quoted_name(deleted))}", key="bring_back"):
        with action():
            keep_beside_others(deleted)
            del st.session_state[_DELETED]


def _entry(scenario: Scenario, mark: str, kept: KeptScenario | None = None) -> None:
    """Only the current scenario has a `mark` after its name."""
    key, heading = str(kept.id) if kept else "current", f"**{plain(scenario.name, MOST_NAME_LETTERS)}**{mark}"
    if (details := st.expander(heading, key=f"kept:{key}", on_change="rerun")).open:
        with details:
            if scenario.description:
                st.caption(plain(scenario.description))
            list_changes(scenario)
            ways_out(scenario, key)
            if kept:
                _manage(kept, is_current=bool(mark))


def _manage(kept: KeptScenario, is_current: bool) -> None:
    scenario = kept.scenario
    with (
        st.form(f"rename:{kept.id}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        name = st.text_input("Name", scenario.name, int(NAME_LENGTHS.high), key=f"name:{kept.id}")
        if st.form_submit_button("Rename", key=f"rename_button:{kept.id}"):
            with action():
                renamed = scenario.renamed(required_name(name))
                workspace().rename(kept.id, renamed.name)
                if current_scenario() == scenario:
                    set_current_scenario(renamed, f"Renamed to {quoted_name(renamed)}")
    with st.container(horizontal=True):
        if st.button("Work on this scenario", key=f"open:{kept.id}", disabled=is_current):
            open_scenario(scenario, f"Opened {quoted_name(scenario)}")
        if st.button("Replace with my current scenario", key=f"replace:{kept.id}", disabled=is_current):
            with action(f"Replaced {quoted_name(scenario)}."):
                replacement = current_scenario().renamed(scenario.name)
                workspace().keep(replacement, replace=True)
                st.session_state[_DELETED] = scenario
                set_current_scenario(replacement, f"Kept as {quoted_name(scenario)}")
        if st.button("Delete", key=f"delete:{kept.id}"):
            with action(f"Deleted {quoted_name(scenario)}."):
                workspace().delete(kept.id)
                st.session_state[_DELETED] = scenario
