"""The Compare page's chart: the colonies, the ratios between twin futures, or the risk under a number of pairs."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from penguin_sd.analysis.comparison.compare import Comparison
from penguin_sd.analysis.comparison.findings import close_chance
from penguin_sd.model.evidence import is_fitted
from penguin_sd.model.results import noun
from penguin_sd.ui.state.keeping import in_hand
from penguin_sd.ui.state.results import results_for
from penguin_sd.ui.state.session import workspace
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets.charts import (
    DOING_NOTHING,
    MARKERS,
    NEUTRAL,
    PALETTE,
    Band,
    band_chart,
    band_note,
    cut_off_note,
    figure_of,
    line,
    scenario_colour,
    show,
    time_layout,
)
from penguin_sd.words import counted

CHART_HEIGHT = 350
COLONY, SIZE, GROWTH, RISK = "Colony", "Size ratio", "Growth ratio", "Risk"

_MOST_BANDS_AT_FIRST = 3
_LIMITS = ("p05", "median", "p95")
_DECIMALS = 8
_RATIOS = {
    SIZE: ("size", 3, "1.1 means 10% more {things} than in the same future without the change."),
    GROWTH: ("growth", 4, "1.01 means that the colony has done 1% better each year since the start."),
}


def colours(comparison: Comparison) -> list[str]:
    """Each scenario's own colour, unless an earlier one in this comparison has it too."""
    listed = {in_hand().fingerprint, *(kept.scenario.fingerprint for kept in workspace().kept_scenarios())}
    own = [
        scenario_colour(each)
        if each.fingerprint in listed and not each.name.startswith(DOING_NOTHING)
        else NEUTRAL
        for each in comparison.scenarios
    ]
    spare = (colour for colour in PALETTE if colour not in own)
    return [next(spare) if colour in own[:index] else colour for index, colour in enumerate(own)]


def _styles(comparison: Comparison) -> list[dict[str, Any]]:
    """For each member. A doing nothing that was added is dashed, in the colour of the first plan set against it."""
    own = colours(comparison)
    styles: list[dict[str, Any]] = [
        {"colour": colour, "dash": "dash"}
        if colour == NEUTRAL
        else {"colour": colour, "marker": MARKERS[PALETTE.index(colour)]}
        for colour in own
    ]
    added = range(len(own), len(comparison.members))
    return styles + [{"colour": own[comparison.groups[index][0]], "dash": "dash"} for index in added]


def chart(comparison: Comparison, measure: str) -> None:
    """Draw the chosen view. A fitted colony opens on the ratio of size: its own band is too wide to show a gain."""
    has_ratios = any(comparison.yearly_ratios(index, measure) for index in comparison.paired)
    views = [COLONY, *[SIZE, GROWTH] * has_ratios, RISK]
    first = SIZE if has_ratios and any(map(is_fitted, comparison.scenarios)) else COLONY
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        view = st.segmented_control(
            "Chart",
            views,
            default=first,
            required=True,
            key=f"view:{first}:{len(views)}",
            label_visibility="collapsed",
        )
        shown = list(comparison.paired if view in _RATIOS else range(len(comparison.members)))
        is_crowded = view != RISK and len(shown) > _MOST_BANDS_AT_FIRST
        shaded = shown[:1] if is_crowded and not st.toggle("All bands", key="all_bands") else shown
    if view == RISK:
        figure, note = _risk(comparison)
    elif view in _RATIOS:
        figure, note = _ratio(comparison, measure, view, shaded)
    else:
        figure, note = _colony(comparison, measure, shaded)
    if shaded != shown:
        note += f" Only the band of “{plain(comparison.members[shaded[0]].short_name)}” is drawn."
    show(figure, "overlay", f"{view} by year, for each scenario. The tables below give the figures.")
    st.caption(note)


def _colony(comparison: Comparison, measure: str, shaded: list[int]) -> tuple[go.Figure, str]:
    bands = [
        Band.of(results_for(member.scenario), measure, member.name, shaded=index in shaded, **style)
        for index, (member, style) in enumerate(zip(comparison.members, _styles(comparison), strict=True))
    ]
    runs, *other_runs = {scenario["run.runs"] for scenario in comparison.scenarios}
    by_chance = any(scenario["run.random"] for scenario in comparison.scenarios)
    note = "Each line is a middle future, in a band of 9 in 10." if other_runs else band_note(runs, by_chance)
    figure = band_chart(*bands, output=measure, height=CHART_HEIGHT)
    return figure, note + cut_off_note(figure)


def _ratio(comparison: Comparison, measure: str, view: str, shaded: list[int]) -> tuple[go.Figure, str]:
    ratio, decimals, meaning = _RATIOS[view]
    styles, shades, lines = _styles(comparison), [], []
    for index in comparison.paired:
        if not (yearly := comparison.yearly_ratios(index, measure)):
            continue
        spread = {limit: [getattr(each, ratio)[limit] for each in yearly] for limit in _LIMITS}
        years = [each.year for each in yearly]
        band = Band(comparison.names[index], years, spread, shaded=index in shaded, **styles[index])
        *shade, middle = band.traces(_DECIMALS)
        hover = "%{y:F} (%{customdata[0]:F} to %{customdata[1]:F})".replace("F", f".{decimals}f")
        shades += shade
        lines.append(middle | {"hovertemplate": hover})
    span = sorted(
        {each.year for index in comparison.paired for each in comparison.yearly_ratios(index, measure)}
    )
    name = comparison.names[0] if len(comparison.groups) == 1 else "Its own colony's reference"
    colour = styles[0]["colour"] if len(comparison.groups) == 1 else NEUTRAL
    even = line(name, span, [1] * len(span), colour, "dash") | {"hoverinfo": "skip", "hovertemplate": ""}
    layout = _layout(f"{view}, in {noun(measure)}", {"rangemode": "normal", "tickformat": ".4~f"})
    note = f"{meaning.format(things=noun(measure))} Each line is the middle future, in a band of 9 in 10."
    return figure_of([*shades, even, *lines], layout), note


def _risk(comparison: Comparison) -> tuple[go.Figure, str]:
    pairs, lines = counted(comparison.under_pairs or 0, "pairs"), []
    for index, (member, style) in enumerate(zip(comparison.members, _styles(comparison), strict=True)):
        shares = comparison.yearly_risk_under(index)["p_ever_under"].tolist()
        in_words = {"text": list(map(close_chance, shares)), "hovertemplate": "%{text}"}
        risk = Band(member.name, comparison.years(index), dict.fromkeys(_LIMITS, shares), **style)
        lines.append(risk.traces(_DECIMALS)[-1] | in_words)
    layout = _layout(f"Risk of under {pairs}", {"range": [0, 1.02], "tickformat": ".0%"})
    return figure_of(
        lines, layout
    ), f"The share of futures that have fallen under {pairs} at some time by each year."


def _layout(title: str, axis: dict[str, Any]) -> dict[str, Any]:
    layout = time_layout(title, CHART_HEIGHT)
    return layout | {"yaxis": layout["yaxis"] | axis}
