"""The Parameters page: every parameter's control, the band of futures, and one future month by month."""

from typing import Any

import streamlit as st

from penguin_sd.analysis.goals import MEASURES
from penguin_sd.model.declaration import Kind, Parameter, Schedule, Section
from penguin_sd.model.evidence import can_show
from penguin_sd.model.parameters import FLEDGING_MONTHS, HATCHING_MONTHS, PARAMETERS, SECTIONS, full_label
from penguin_sd.model.replay import Replay
from penguin_sd.model.scenario import Scenario
from penguin_sd.report import Chart
from penguin_sd.reports.scenario import (
    LIFE_STAGES,
    changes_sentence,
    futures_chart,
    life_stage_charts,
    one_future_chart,
    one_future_sentence,
)
from penguin_sd.ui.live import Live, Part, Strips, Text
from penguin_sd.ui.navigation import go_to
from penguin_sd.ui.state.session import Redraw, current_scenario, edit, reference_for, results_for, set_values
from penguin_sd.ui.text import plain, problems_shown, show_table
from penguin_sd.ui.widgets.charts import scenario_colour
from penguin_sd.ui.widgets.controls import (
    CAUTION_MARK,
    OnChange,
    as_shown,
    as_stored,
    basis_and_source,
    caution_mark,
    parameter_control,
    showing,
    shown_unit,
)
from penguin_sd.ui.widgets.scenario_files import reset, start_of_changes

# --- Every parameter's control: in groups that open on demand, or found by a search.

COLONY, ANSWER, CHANGES = _ALWAYS_REDRAWN = "colony_choice", "answer", "changes"
"""The page's fragments that every edit redraws."""

_MOST_FOUND = 20
_FIXED = {
    "breeding": f"Eggs hatch after {HATCHING_MONTHS} month, and chicks fledge after {FLEDGING_MONTHS}. "
    "These times are part of the model's structure, so they have no slider."
}


def matching(query: str) -> list[Parameter]:
    """Those whose words hold every word of the query; a match in the label comes first."""
    words = query.casefold().split()

    def holds_all(*texts: str) -> bool:
        text = " ".join(texts).casefold()
        return all(word in text for word in words)

    found = [
        each
        for key, each in PARAMETERS.items()
        if holds_all(full_label(key), key, each.help, each.thesis_name, each.basis, each.source)
    ]
    return sorted(found, key=lambda each: not holds_all(full_label(each.key)))


def parameter_panel(query: str, live: Live[Scenario]) -> None:
    scenario = current_scenario()
    if query.strip():
        _found(query, scenario, live)
        return
    for section in SECTIONS.values():
        with st.container(key=f"group_{section.key}"):
            _group(section, scenario, live)


def _found(query: str, scenario: Scenario, live: Live[Scenario]) -> None:
    found = [each for each in matching(query) if _has_control(each, scenario)]
    if not found:
        st.info(f"No parameter matches “{plain(query, 80)}”. Try one word, such as oil, chick or fish.")
    elif len(found) > _MOST_FOUND:
        st.caption(f"The first {_MOST_FOUND} of {len(found)}. Add a word to narrow the search.")
    for declared in found[:_MOST_FOUND]:
        section = SECTIONS[declared.section]
        redraw: Redraw = "app" if declared is section.switch else [declared.key, *_ALWAYS_REDRAWN]
        st.fragment(_control, key=declared.key)(declared, full_label(declared.key), live, redraw)
        if _is_off(section, scenario) and declared is not section.switch:
            st.caption(f"This has no effect while “{section.label}” is switched off.")


def _has_control(declared: Parameter, scenario: Scenario) -> bool:
    """Past counts are shown only where there are some."""
    return not declared.is_record or isinstance(scenario[declared.key], Schedule)


def _is_off(section: Section, scenario: Scenario) -> bool:
    return section.switch is not None and not scenario[section.switch.key]


def _status(section: Section) -> None:
    scenario = current_scenario()
    start, _ = start_of_changes(scenario)
    changed = [
        each
        for each in section.parameters
        if scenario[each.key] != start[each.key] and each is not section.switch
    ]
    mark = f":orange[{CAUTION_MARK}] " * any(each.caution(scenario[each.key]) for each in changed)
    notes = [f"{mark}{len(changed)} changed"] if changed else []
    if section.switch:
        notes.append(section.switch.show(scenario[section.switch.key]))
    st.caption(" · ".join(notes), width="content")


def _group(section: Section, scenario: Scenario, live: Live[Scenario]) -> None:
    # The status lies over the heading, since an expander whose own label changes snaps shut.
    status = st.container(
        horizontal=True, vertical_alignment="center", width="content", gap="xsmall", wrap=False
    )
    group = st.expander(f"**{section.label}**", key=f"open:{section.key}", on_change="rerun")
    with status:
        st.fragment(_status, key=section.key)(section)
        if switch := section.switch:
            key = switch.key
            tied = showing(f"value:{key}", scenario[key], lambda on: set_values({key: on}))
            st.toggle(switch.label, label_visibility="collapsed", **tied)
    if not group.open:
        return
    with group:
        st.caption(f"{section.summary} {_FIXED.get(section.key, '')}")
        if _is_off(section, scenario):
            st.info("Switched off: these values have no effect.")
        for declared in section.parameters:
            if declared is not section.switch and _has_control(declared, scenario):
                redraw = [declared.key, section.key, *_ALWAYS_REDRAWN]
                st.fragment(_control, key=declared.key)(declared, declared.label, live, redraw)


@problems_shown()
def _control(declared: Parameter, label: str, live: Live[Scenario], redraw: Redraw) -> None:
    scenario, key = current_scenario(), declared.key
    value = scenario[key]
    on_change = live.edit(lambda now, edited: now.with_values({key: edited}), redraw)
    start, _ = start_of_changes(scenario)
    is_changed = value != start[key]
    with st.container(gap=None):
        label = f"**{label}** (changed)" if is_changed else label
        parameter_control(declared, value, key=f"value:{key}", on_change=on_change, label=label)
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.caption(basis_and_source(declared), width="stretch")
            if is_changed and st.button("Reset", key=f"baseline:{key}", type="tertiary"):
                reset(key, start)
            if declared.kind in (Kind.NUMBER, Kind.WHOLE) and not declared.is_record:
                more = st.popover("More", type="tertiary", key=f"more:{key}", on_change="rerun")
                if more.open:
                    with more:
                        _more(declared, scenario, on_change)
        if caution := declared.caution(value):
            st.caption(caution_mark(caution))


def _more(declared: Parameter, scenario: Scenario, on_change: OnChange) -> None:
    """An exact value, which may lie beyond the slider, and a value from a later year on."""
    key, value, unit = declared.key, scenario[declared.key], shown_unit(declared)
    in_unit = f" ({unit})" if unit else ""
    number: dict[str, Any] = {
        "step": as_shown(declared, declared.slider.step),
        "format": "%d" if declared.kind is Kind.WHOLE else "%.10g",
    }
    if not isinstance(value, Schedule):
        shown = as_shown(declared, value)
        tied = showing(f"exact:{key}", shown, lambda typed: on_change(as_stored(declared, typed)))
        st.number_input(f"Exact value{in_unit}", **number, **tied)
    if not declared.by_year:
        st.caption("This is set at the start, so it cannot change by year.")
        return
    with st.form(f"by_year:{key}", border=False):
        st.markdown("**Change it during the run**")
        halfway = (scenario.start_year + scenario.end_year) // 2
        row = st.container(horizontal=True, wrap=False)
        year = row.number_input(
            "From year", scenario.start_year, scenario.end_year - 1, halfway, key=f"from:{key}"
        )
        later = row.number_input(
            f"Value from then on{in_unit}",
            value=None,
            placeholder=f"Now {declared.show(scenario.value_in(key, halfway))}",
            key=f"later:{key}",
            **number,
        )
        if st.form_submit_button("Apply", key=f"apply:{key}"):
            if later is None:
                st.caption("To change it during the run, give the value from then on.")
            elif isinstance(value, Schedule) or as_stored(declared, later) != value:
                edit(lambda now: now.with_value_from(key, year, as_stored(declared, later)))
            else:
                st.caption("That is the value already. Give another.")
    if isinstance(value, Schedule):
        st.caption(f"Before the table's first year the baseline holds: {declared.show(declared.default)}.")
        if st.button("Use one value for all years", key=f"constant:{key}"):
            set_values({key: scenario.value_in(key, scenario.start_year)})


# --- The answer beside the controls: the band of futures, or one future month by month.

MANY, ONE = "Many futures", "One future"
_MOST_EVENTS_LISTED = 200


def futures_view(output: str, scenario: Scenario) -> dict[str, Part]:
    output = output if can_show(scenario, output) else MEASURES[0]
    reference = reference_for(scenario)
    results, start = results_for(scenario), results_for(reference) if reference else None
    chart = futures_chart(results, output, scenario_colour(scenario), start)
    return _view(changes_sentence(results, start, output if output in MEASURES else MEASURES[0]), chart)


def future_view(view: str, number: int, scenario: Scenario) -> dict[str, Part]:
    """`number` counts from 1, as people do."""
    replay = Replay(scenario, number - 1)
    headline, colour = one_future_sentence(replay, results_for(scenario)), scenario_colour(scenario)
    if view != LIFE_STAGES:
        return _view(headline, one_future_chart(replay, view, colour))
    charts = life_stage_charts(replay, colour)
    return _view(headline, charts[-1]) | {"chart": Strips(charts)}


def go_to_life_stages(number: int) -> None:
    """Open Parameters on the life stages of the future with this number."""
    st.session_state.update(futures=ONE, view=LIFE_STAGES, future=number)
    go_to("parameters")


def _view(headline: str, chart: Chart) -> dict[str, Part]:
    return {
        "headline": Text(plain(headline), "headline"),
        "chart": chart,
        "note": Text(chart.caption, "caption"),
    }


def event_list(scenario: Scenario, number: int) -> None:
    """The chart's marks as text, for a keyboard or a phone."""
    small_too = st.checkbox("Include small oil spills", key="small_spills_too")
    replay = Replay(scenario, number - 1)
    events = [event for event in replay.events if small_too or event.pressure != "chronic_oil"]
    rows = [{"Year": str(event.year), "What happened": event.sentence} for event in events]
    if rows:
        show_table(rows[:_MOST_EVENTS_LISTED], "The events of this future")
    if len(rows) > _MOST_EVENTS_LISTED or not rows:
        st.caption(f"The first {_MOST_EVENTS_LISTED} of {len(rows):,}." if rows else "None.")
