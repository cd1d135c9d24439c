"""A card for each action: what it is, what it buys and on what basis, with its switch, strength and years."""

from dataclasses import replace
from html import escape
from typing import Any

import streamlit as st

from penguin_sd.analysis.actions.ranking import Ranking, Worth, worth_of
from penguin_sd.analysis.levers import span_of, usual_span, with_span
from penguin_sd.model.evidence import Footing, on_the_ground
from penguin_sd.model.parameters import FURTHER_ACTIONS, LEVERS, PARAMETERS
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.decide.figures import ACTION_COLOURS, DASHES
from penguin_sd.ui.live import Live
from penguin_sd.ui.state.editing import Redraw, edit
from penguin_sd.ui.widgets.binding import showing
from penguin_sd.ui.widgets.controls import parameter_control
from penguin_sd.words import chance, signed_share

_FOOTINGS = {
    Footing.MEASURED: "Measured here",
    Footing.BORROWED: "Borrowed",
    Footing.JUDGED: "Expert judgement",
    Footing.ASSUMED: "Our assumption",
    Footing.OWN: "Set by hand",
}


def lever_cards(scenario: Scenario, ranking: Ranking, live: Live[Scenario], redraw: Redraw) -> None:
    """The three levers, then the further actions folded away. `redraw` is what a new strength or span changes."""

    def row(actions: tuple[str, ...]) -> None:
        for action, column in zip(actions, st.columns(len(actions), border=True, gap="xsmall"), strict=True):
            with column.container(gap="xxsmall", key=f"card_{action}"):
                _card(scenario, worth_of(scenario, action, ranking.measure), live, redraw)

    row(LEVERS)
    # Not by `expanded`, a change of which would shut the fold under the visitor's hand.
    st.session_state.setdefault(
        "further_actions", any(action in scenario.changes for action in FURTHER_ACTIONS)
    )
    further = st.expander("Nests and hand-rearing", key="further_actions", on_change="rerun")
    if further.open:
        with further:
            row(FURTHER_ACTIONS)
            st.caption(
                "These gains are for a nest for every pair, and for 100 chicks a year. They are not ranked with "
                "the levers, since they grow with whatever number you choose."
            )


def _card(scenario: Scenario, worth: Worth, live: Live[Scenario], redraw: Redraw) -> None:
    lever = worth.action
    declared, span = PARAMETERS[lever], span_of(scenario, lever)
    is_on = span is None or span.strength > 0
    as_it_was = _as_it_was(scenario, lever, is_on)

    def switch(switched_on: bool) -> None:
        edit(lambda now: now.with_values({lever: as_it_was if switched_on else 0}))

    def adjusted(now: Scenario, **parts: Any) -> Scenario:
        held = span_of(now, lever)
        if held is None or not held.strength:
            held = span_of(now.with_values({lever: as_it_was}), lever) or usual_span(now, lever)
        return with_span(now, lever, replace(held, **parts))

    st.toggle(declared.label, **showing(f"lever:{lever}:on", is_on, switch))
    st.html(_worth_markup(scenario, worth))
    if span is None:
        st.caption(f"Set by year: {declared.show(scenario[lever])}. Edit the years on Parameters.")
        if st.button("Use one strength instead", key=f"lever:{lever}:simplify"):
            edit(lambda now: with_span(now, lever, usual_span(now, lever)))
        return
    with st.container(horizontal=True, gap="medium", wrap=False):
        parameter_control(
            declared,
            span.strength,
            key=f"lever:{lever}:strength",
            on_change=live.edit(lambda now, strength: adjusted(now, strength=strength), redraw),
            label=f"Strength of {declared.label.lower()}",
            evidence=False,
            tooltip=False,
        )
        if scenario["run.years"] > 1:
            st.slider(
                f"Years of {declared.label.lower()}",
                scenario.start_year,
                scenario.end_year - 1,
                format="%d",
                **showing(
                    f"lever:{lever}:years",
                    (span.first_year, span.last_year),
                    live.edit(
                        lambda now, years: adjusted(now, first_year=years[0], last_year=years[1]), redraw
                    ),
                ),
            )


def _as_it_was(scenario: Scenario, lever: str, is_on: bool) -> Any:
    """The lever's last setting, so that one that is switched off and on again comes back as it was."""
    slot = f"set_aside:{lever}:{scenario.start_year}:{scenario.end_year}"
    if is_on:
        st.session_state[slot] = scenario[lever]
    return st.session_state.get(slot) or with_span(scenario, lever, usual_span(scenario, lever))[lever]


def _worth_markup(scenario: Scenario, worth: Worth) -> str:
    """The gain at full strength, after a piece of the action's line on the gain chart."""
    gain, action = worth.gain, worth.action
    odds = "" if worth.chance_best is None else f"<p>Chance it's best: <b>{chance(worth.chance_best)}</b></p>"
    return f"""<div class="worth" style="--colour:{ACTION_COLOURS[action]}">
        <mark title="{escape(worth.basis.evidence)}">{_FOOTINGS[worth.basis.footing]}</mark>
        <small>{on_the_ground(scenario, action)}</small>
        <p title="The gain at full strength, and its range in 9 of 10 futures"><i class="{DASHES[action]}"></i>
        <strong>{signed_share(gain.share)}</strong> ({gain.range_in_words})</p> {odds}</div>"""
