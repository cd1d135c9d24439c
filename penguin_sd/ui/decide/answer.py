"""Decide's answer on the page, with each action's card and the evidence behind them."""

from dataclasses import replace
from html import escape
from typing import Any

import streamlit as st

from penguin_sd.analysis.costs import Costs
from penguin_sd.analysis.need import review_of
from penguin_sd.analysis.ranking import CLOSURE_BASIS_NAMES, Ranking
from penguin_sd.analysis.timing import (
    follows_order,
    is_under_order,
    pulled_levers,
    span_of,
    usual_span,
    with_order,
    with_span,
)
from penguin_sd.analysis.trials import Gain
from penguin_sd.model.declaration import Footing
from penguin_sd.model.evidence import CLOSURE_BASES, action_basis, applies, court_order_note, how_many
from penguin_sd.model.parameters import ACTIONS, CLOSURE, CLOSURE_BASIS, PARAMETERS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.sites import COURT_ORDER
from penguin_sd.report import paragraph, stress
from penguin_sd.reports.need import PlanAnswer, review_sentences, sardine_for
from penguin_sd.reports.ranking import action_rows, in_practice, method, on_rival_basis, what_to_measure
from penguin_sd.ui.decide.choices import guide_of
from penguin_sd.ui.live import Html, Live, Part, Text
from penguin_sd.ui.navigation import link_to
from penguin_sd.ui.report import show
from penguin_sd.ui.state.session import Redraw, current_scenario, edit, results_for, set_values
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets.charts import scenario_colour
from penguin_sd.ui.widgets.controls import parameter_control, showing
from penguin_sd.words import share_in_words, signed_share

# --- The answer: what the colony needs, and what the plan in hand gives. All of it follows a moving slider.


def answer_view(ranking: Ranking, whole_history: bool, scenario: Scenario) -> dict[str, Part]:
    """The headline, note, charts and figures. The ranking is passed in, since no slider alters it."""
    stored = current_scenario()
    dragged = next((action for action in ACTIONS if scenario[action] != stored[action]), None)
    answer = PlanAnswer(scenario, ranking, results_for, scenario_colour(scenario), dragged=dragged)
    if guide := guide_of(scenario):
        answer = replace(answer, name=scenario.name, beside=guide.beside)
        lines: tuple[str, str] = stress(guide.question), guide.in_words(ranking.measure)
        note = guide.lesson
    else:
        lines, note = (answer.need_sentence, answer.plan_sentences), answer.note
    return {
        "headline": Text("  \n".join(map(plain, lines)), "headline"),
        "note": Text(plain(note)),
        "actions": Html(actions_chart(answer)),
        "colony": answer.colony_chart(whole_history),
        "figures": answer.figures,
    }


def review_view(scenario: Scenario) -> None:
    """The court order, and what its review can learn from the counts."""
    review = review_of(scenario, results_for)
    if order := court_order_note(scenario):
        st.markdown(plain(paragraph(stress("The court order."), order)))
    if review:
        st.markdown(plain(paragraph(stress("Its review."), review_sentences(review))))


# --- The chart of the actions: a bar for each, and for the plan, against the line of the need.

_HEADROOM = 1.06


def actions_chart(answer: PlanAnswer) -> str:
    """HTML. Its axis depends on no slider, so it holds still during a drag; a bar that passes its end is cut."""
    need, in_full, sardine = answer.need, answer.in_full, sardine_for(answer.scenario)
    reach = [answer.most_growth, *in_full.values()]
    least = min(0, *(each.low for each in reach)) * _HEADROOM
    highs = [each.high for each in reach] + [high for _, high in sardine.values()]
    most = max(need, *highs, 0.01) * _HEADROOM

    def at(share: float) -> float:
        return min(max((share - least) / (most - least), 0), 1)

    def bar(kind: str, one: float, other: float = 0) -> str:
        return f'<i class="{kind}" style="left:{at(min(one, other)):.2%};width:{abs(at(one) - at(other)):.2%}"></i>'

    def row(kind: str, name: str, badge: str, figure: str, bars: str, told: str = "") -> str:
        return (
            f'<div class="{kind}" role="listitem" title="{escape(told)}"><span>{name}</span> {badge} '
            f'<b>{figure}</b> <div role="img" aria-label="{escape(told or figure)}">{bars}</div></div>'
        )

    def estimated(kind: str, name: str, badge: str, growth: Gain, behind: str = "") -> str:
        bars = behind + bar("bar", growth.share) + bar("range", growth.low, growth.high) * growth.has_range
        told = f"{growth.range_in_words} in 9 of 10 futures" * growth.has_range
        return row(kind, name, badge, signed_share(growth.share), bars, told)

    rows = [
        row("need", "Needed", "", share_in_words(need), bar("bar", need)),
        estimated("plan", escape(answer.name), "", answer.growth),
    ]
    bases = {each.action: each.basis for each in answer.ranking.actions}
    for action in ACTIONS:
        footing, evidence = bases.get(action) or action_basis(answer.scenario, action)
        name = ACTIONS[action].label + "<sup>*</sup>" * (action == CLOSURE)
        kind = "measured" if footing is Footing.MEASURED else ""
        badge = f'<mark class="{kind}" title="{escape(evidence)}">{footing.in_short.capitalize()}</mark>'
        if action not in in_full:
            rows.append(row("off", name, badge, "–", ""))
        elif as_planned := answer.as_planned(action):
            rows.append(estimated("on", name, badge, as_planned, bar("full", in_full[action].share)))
        else:
            rows.append(estimated("off", name, badge, in_full[action]))
    if sardine:
        rows.append('<p role="listitem">Robinson\'s model, not our actions:</p>')
    rows += [
        row("other", name, "", f"{100 * low:g}–{high:.0%}", bar("bar", high, low))
        for name, (low, high) in sardine.items()
    ]
    style = f"--plan:{answer.colour};--zero:{at(0):.2%};--need:{at(need):.2%}"
    return (
        f'<div class="growths{" steady" * (not need)}" style="{style}">'
        '<header><b>Growth a year</b> <small>*Disputed <i class="full"></i>In full '
        f'<i class="range"></i>Range</small></header><div role="list">{"".join(rows)}</div></div>'
    )


# --- A card for each action, with its switch, its strength and its years.


def action_cards(scenario: Scenario, live: Live[Scenario], redraw: Redraw) -> None:
    """`redraw` is what a new strength or span changes."""
    for action in ACTIONS:
        with st.container(gap="xxsmall", border=True, key=f"card_{action}"):
            _card(scenario, action, live, redraw)


def _card(scenario: Scenario, lever: str, live: Live[Scenario], redraw: Redraw) -> None:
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

    is_idle = not applies(scenario, lever) and not is_on
    st.toggle(declared.label, disabled=is_idle, **showing(f"lever:{lever}:on", is_on, switch))
    st.html(_card_note(scenario, lever, span.strength if span and is_on else None))
    if is_idle:
        return
    if span is None:
        st.caption(f"Set by year: {declared.show(scenario[lever])}. Edit the years on Parameters.")
        if st.button("Use one strength instead", key=f"lever:{lever}:simplify"):
            edit(lambda now: with_span(now, lever, usual_span(now, lever)))
        return
    parameter_control(
        declared,
        span.strength,
        key=f"lever:{lever}:strength",
        on_change=live.edit(lambda now, strength: adjusted(now, strength=strength), redraw),
        label=f"Strength of {declared.label.lower()}",
        tooltip=False,
    )
    if scenario["run.years"] > 1:

        def with_years(now: Scenario, years: tuple[int, int]) -> Scenario:
            return adjusted(now, first_year=years[0], last_year=years[1])

        st.slider(
            f"Years of {declared.label.lower()}",
            scenario.start_year,
            scenario.end_year - 1,
            format="%d",
            **showing(
                f"lever:{lever}:years", (span.first_year, span.last_year), live.edit(with_years, redraw)
            ),
        )


def _as_it_was(scenario: Scenario, lever: str, is_on: bool) -> Any:
    """The lever's last setting, so that one that is switched off and on again comes back as it was."""
    slot = f"set_aside:{lever}:{scenario.start_year}:{scenario.end_year}"
    if is_on:
        st.session_state[slot] = scenario[lever]
    is_ordered = lever == CLOSURE and is_under_order(scenario)
    usual = with_order(scenario) if is_ordered else with_span(scenario, lever, usual_span(scenario, lever))
    return st.session_state.get(slot) or usual[lever]


def _card_note(scenario: Scenario, action: str, strength: float | None) -> str:
    """What the action is aimed at here, in a word or two. Its tooltip says it in full."""
    chosen = ACTIONS[action].method_at(scenario)
    words, kind = chosen.target or ACTIONS[action].target or chosen.label or ACTIONS[action].amount, ""
    if action == CLOSURE and follows_order(scenario):
        words, kind = "Ordered by the court", "ordered"
    elif action == CLOSURE and is_under_order(scenario):
        ordered = f"Ordered for {COURT_ORDER.first_year}–{COURT_ORDER.end_year - 1}"
        words = ordered if action in pulled_levers(scenario) else "Court order lifted"
    elif amount := how_many(scenario, action, strength):
        in_short = amount.removeprefix("about ").removesuffix(" a year")
        words = amount.capitalize() if strength else f"In full: {in_short}"
    return f'<p class="card-note {kind}" title="{escape(in_practice(scenario, action))}">{words}</p>'


# --- What the answer rests on: each action's evidence, the choice of closure's basis, and what to measure.


def evidence_view(scenario: Scenario, ranking: Ranking) -> None:
    show(action_rows(ranking, Costs()))
    dispute, rest = st.columns(2, gap="large")
    with dispute:
        _closure_basis_control(scenario, ranking)
    with rest:
        st.markdown("**What the other actions rest on**")
        bases = {each.label: action_basis(scenario, key) for key, each in ACTIONS.items() if key != CLOSURE}
        st.markdown("\n".join(f"- {name}: *{each.footing}*. {each.evidence}" for name, each in bases.items()))
        measuring = what_to_measure(ranking)
        st.markdown("\n".join([plain(measuring.title), *(f"- {plain(each)}" for each in measuring.items)]))
    st.caption(method(ranking))


def _closure_basis_control(scenario: Scenario, ranking: Ranking) -> None:
    def caption(basis: str) -> str:
        rival = ranking.rivals[basis]
        footing, evidence = rival.closure.basis
        return f"{plain(on_rival_basis(rival))}  \n*{footing.capitalize()}*. {evidence}"

    st.markdown("**Scientists dispute what a closure is worth.** We take no side: choose a basis.")
    st.radio(
        "Basis of island closure",
        CLOSURE_BASES,
        format_func=lambda basis: CLOSURE_BASIS_NAMES[basis].capitalize(),
        captions=[caption(basis) for basis in CLOSURE_BASES],
        label_visibility="collapsed",
        **showing("closure_basis", scenario[CLOSURE_BASIS], lambda basis: set_values({CLOSURE_BASIS: basis})),
    )
    link_to("fishery_models", "What do the fishery scientists' models say?")
