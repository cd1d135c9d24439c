"""What the plan in hand buys: in a sentence, a chart and three figures."""

import streamlit as st

from penguin_sd.analysis.comparison.paired import paired_difference
from penguin_sd.analysis.levers import pulled_levers, yearly_catch_given_up
from penguin_sd.model.results import noun
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.decide.guides import guide_of
from penguin_sd.ui.state.results import results_for
from penguin_sd.ui.widgets.charts import PALETTE, Band, band_chart, band_note, scenario_colour, show
from penguin_sd.ui.widgets.sentences import against, course, final_range, gain_range, lone_future_note
from penguin_sd.words import chance, whole

CHART_HEIGHT = 340

_RISKS = {100: "Risk of ending with fewer adults", 50: "Risk of ending with under half"}


def answer_sentence(scenario: Scenario, measure: str) -> str:
    if guide := guide_of(scenario):
        return f"**{guide.question}** {guide.what_to_notice(measure)}"
    results = results_for(scenario)
    if not pulled_levers(scenario):
        return (
            f"With no action, the colony {course(results, measure)}. {final_range(results, measure)} "
            "Switch on a lever to see what it buys."
        )
    gain = paired_difference(results, results_for(scenario.doing_nothing()), measure)
    return (
        f"Your plan gives {against(gain, 'doing nothing')}. {gain_range(gain, results)} "
        f"The colony {course(results, measure)}."
    )


def plan_bands(scenario: Scenario, measure: str) -> list[Band]:
    bands = [Band.of(results_for(scenario.doing_nothing()), measure)]
    guide = guide_of(scenario)
    if pulled_levers(scenario):
        bands.append(Band.of(results_for(scenario), measure, scenario.name if guide else "Your plan"))
    if guide and guide.beside:
        colour = next(colour for colour in PALETTE[::-1][3:] if colour != scenario_colour(scenario))
        bands.append(Band.of(results_for(guide.beside), measure, colour=colour, dash="dot", shaded=False))
    return bands


def plan_chart(scenario: Scenario, measure: str) -> None:
    figure = band_chart(
        *plan_bands(scenario, measure), output=measure, height=CHART_HEIGHT, spills_of=scenario
    )
    show(figure, "plan_chart", f"The colony's {noun(measure)} each year, with your plan and doing nothing")
    st.caption(band_note(scenario["run.runs"], scenario["run.random"]))


def two_chances(share: float, other: float) -> tuple[str, str]:
    """On one scale, and finely enough to show a difference: never "7 in 100" against "1 in 10"."""
    words = chance(share), chance(other)
    in_tenths = all(each.endswith(" in 10") for each in words)
    if share == other or (in_tenths and words[0] != words[1]):
        return words
    first, second = (
        f"{round(each * 100)} in 100" if said.endswith(" in 10") else said
        for each, said in zip((share, other), words, strict=True)
    )
    return first, second


def plan_figures(scenario: Scenario) -> None:
    results, nothing = results_for(scenario), results_for(scenario.doing_nothing())
    has_plan = bool(pulled_levers(scenario))
    figures = []
    for percent, label in _RISKS.items():
        shares = results.p_below[percent], nothing.p_below[percent]
        planned, unhelped = (
            ("yes" if share else "no" for share in shares)
            if lone_future_note(results)
            else two_chances(*shares)
        )
        figures.append((label, planned, f"Doing nothing: <span>{unhelped}</span>" if has_plan else ""))
    figures.append(
        ("Catch given up", f"{whole(yearly_catch_given_up(results))} tonnes", "a year, on average")
    )
    # One element in place of three metrics, because it is redrawn at every move of a slider.
    cells = (
        f"<div>{label}<strong>{figure}</strong><small>{note}</small></div>" for label, figure, note in figures
    )
    st.html(f'<div class="figures">{"".join(cells)}</div>')
