"""Each lever as a switch, a strength and a span of years."""

from dataclasses import replace
from typing import Any

import streamlit as st

from penguin_sd.analysis.levers import Span, span_of, with_span
from penguin_sd.model.parameters import LEVERS, PARAMETERS
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.state.editing import Redraw, edit
from penguin_sd.ui.state.session import current_scenario
from penguin_sd.ui.widgets.binding import showing
from penguin_sd.ui.widgets.controls import explanation, parameter_control

STRENGTH_LABELS = dict(
    zip(LEVERS, ("Closed to fishing", "Spared from small spills", "Cat and rat control"), strict=True)
)


def lever_control(scenario: Scenario, lever: str, redraw: Redraw) -> None:
    """`redraw` is what a new strength or span changes, while the lever stays on."""
    declared, span = PARAMETERS[lever], span_of(scenario, lever)
    is_on = span is None or span.strength > 0

    def adjust(**parts: Any) -> None:
        held = span_of(current_scenario(), lever) or _whole_run(scenario)
        wanted = replace(held, **parts)
        if not wanted.strength:
            _set_aside(lever)
        elif not held.strength:
            wanted = replace(wanted, **_years_set_aside(lever))
        stays_on = bool(held.strength and wanted.strength)
        edit(lambda now: with_span(now, lever, wanted), redraw if stays_on else "app")

    with st.container(border=True, gap="xsmall"):
        st.toggle(
            f"**{declared.label}**",
            help=explanation(declared),
            **showing(f"lever:{lever}:on", is_on, lambda switched_on: _switch(lever, switched_on)),
        )
        if span is None:
            st.caption(f"Set by year: {declared.show(scenario[lever])}. Edit the years on Parameters.")
            if st.button("Use one strength instead", key=f"lever:{lever}:simplify"):
                edit(lambda now: with_span(now, lever, _whole_run(now)))
            return
        with st.container(horizontal=True, gap="medium"):
            parameter_control(
                declared,
                span.strength,
                key=f"lever:{lever}:strength",
                on_change=lambda strength: adjust(strength=strength),
                label=STRENGTH_LABELS[lever],
                evidence=False,
                tooltip=False,
            )
            if scenario["run.years"] > 1:
                years = (span.first_year, span.last_year)
                st.slider(
                    f"Years of {declared.label.lower()}",
                    scenario.start_year,
                    scenario.end_year - 1,
                    format="%d",
                    disabled=not is_on,
                    **showing(
                        f"lever:{lever}:years",
                        years,
                        lambda chosen: adjust(first_year=chosen[0], last_year=chosen[1]),
                    ),
                )


def _whole_run(scenario: Scenario) -> Span:
    return Span(1.0, scenario.start_year, scenario.end_year - 1)


def _slot(lever: str, scenario: Scenario) -> str:
    return f"set_aside:{lever}:{scenario.start_year}:{scenario.end_year}"


def _set_aside(lever: str) -> None:
    """A lever that is switched off and on again comes back as it was."""
    scenario = current_scenario()
    if scenario[lever] != 0:
        st.session_state[_slot(lever, scenario)] = scenario[lever]


def _as_it_was(lever: str, scenario: Scenario) -> Scenario:
    return scenario.with_values({lever: st.session_state.get(_slot(lever, scenario), 1.0)})


def _years_set_aside(lever: str) -> dict[str, Any]:
    span = span_of(_as_it_was(lever, current_scenario()), lever)
    return {"first_year": span.first_year, "last_year": span.last_year} if span else {}


def _switch(lever: str, switched_on: bool) -> None:
    if not switched_on:
        _set_aside(lever)
    edit(lambda now: _as_it_was(lever, now) if switched_on else now.without([lever]))
