"""A room's debrief on one projected screen: the teams' paths, their key decisions, and three questions."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape
from itertools import count
from statistics import fmean
from typing import Any, NamedTuple

import plotly.graph_objects as go
import streamlit as st

from penguin_sd.report import numbers
from penguin_sd.reports.discussion import Discussion, TeamPath
from penguin_sd.reports.game import ONE_FUTURE, team_curve, team_look
from penguin_sd.ui.widgets import charts
from penguin_sd.ui.widgets.charts import NEUTRAL, Trace

UNLISTED = {"showlegend": False, "hoverinfo": "skip", "hovertemplate": None}
"""Keeps a trace out of the legend and the tooltips."""
_PROJECTED_FONT = {"size": 15}
_LETTERS = "ABC"
_MOST_IN_FRONT = 6
_HEIGHT = 340
_MARK_PIXELS = 21
_MARK_BOX = (0.045, 0.09)
"""The room that a mark takes, as shares of the plot's width and height."""


class Place(NamedTuple):
    """Of a decision's mark."""

    year: float
    on_path: float
    height: float


def discussion_view(discussion: Discussion, key: str) -> None:
    """In a large room a few teams stand in front, and the other paths are grey."""
    chart, questions = st.columns([7, 5], gap="medium")
    cards = st.container()
    front = _teams_in_front(discussion.paths, key)
    with chart:
        alt = "Each team's path through the years, with its key decisions marked"
        charts.show(_paths_figure(discussion, front), f"{key}-paths", alt)
    asked = "".join(f"<li>{escape(question)}</li>" for question in discussion.questions)
    questions.html(f'<ol class="debrief-questions" aria-label="Questions for the room">{asked}</ol>')
    cards.html(f'<div class="debrief-teams">{"".join(map(_card, front))}</div>')
    st.caption(f"{discussion.chart.caption} {ONE_FUTURE}")


def _teams_in_front(paths: Sequence[TeamPath], key: str) -> Sequence[TeamPath]:
    if len(paths) <= _MOST_IN_FRONT:
        return paths
    picked = st.multiselect(
        "Teams to talk about",
        [path.name for path in paths],
        key=f"{key}-picked",
        max_selections=_MOST_IN_FRONT,
        placeholder="These are the first three teams and the last three. Pick others to talk about",
        label_visibility="collapsed",
    )
    half = _MOST_IN_FRONT // 2
    front = [path for path in paths if path.name in picked] or [*paths[:half], *paths[-half:]]
    if len({team_look(path.number)[0] for path in front}) == len(front):
        return front
    # A large room has more teams than colours, and only colour ties a mark to its team.
    return [path._replace(number=place) for place, path in enumerate(front)]


def stems(ends: Sequence[tuple[float, float, float]]) -> Trace:
    """An upright grey line for each place across and pair of heights."""
    across = [place for place, _, _ in ends for _ in range(3)]
    heights: list[Any] = [height for _, low, high in ends for height in (low, high, None)]
    return charts.line("", across, heights, NEUTRAL) | UNLISTED | {"line": {"color": NEUTRAL, "width": 1.5}}


def projected(traces: Sequence[Trace], layout: dict[str, Any]) -> go.Figure:
    """A figure whose words can be read from the back of a room."""
    for axis in (layout["xaxis"], layout["yaxis"]):
        axis["tickfont"] = axis.setdefault("title", {})["font"] = _PROJECTED_FONT
    layout["legend"]["font"] = _PROJECTED_FONT
    return charts.figure_of(traces, layout)


def _paths_figure(discussion: Discussion, front: Sequence[TeamPath]) -> go.Figure:
    references, years = discussion.chart.curves, numbers(discussion.chart.curves[0].years)
    curves = [team_curve(path.name, path.number, years[0], path.values) for path in front]
    chart = replace(discussion.chart, curves=[*references, *curves], height=_HEIGHT)
    drawn = charts.chart_figure(chart).to_dict()
    # The cards under the chart name the teams.
    for line in drawn["data"][len(references) :]:
        line["showlegend"] = False
    behind = [
        charts.line(path.name, years, path.values, NEUTRAL) | UNLISTED | {"opacity": 0.25}
        for path in discussion.paths
        if all(path.name != other.name for other in front)
    ]
    placed = _placed(discussion, front, years[0])
    traces = [*behind, stems([place for places in placed for place in places]), *drawn["data"]]
    return projected([*traces, *map(_marks, front, placed)], drawn["layout"] | {"hovermode": "closest"})


def _placed(discussion: Discussion, front: Sequence[TeamPath], first_year: int) -> list[list[Place]]:
    """A mark stands in the middle of its year. One that would hide another moves off its path, on a stem."""
    values = [0, *(value for path in discussion.paths for value in path.values)]
    values += [value for curve in discussion.chart.curves for value in numbers(curve.spread["median"])]
    low, high = min(values), max(values)
    width, height = _MARK_BOX[0] * len(front[0].values), _MARK_BOX[1] * (high - low or 1)
    taken: list[tuple[int, float]] = []

    def place(path: TeamPath, year: int) -> Place:
        on_path = fmean(path.values[year - first_year :][:2])
        nearest_first = (on_path + side * steps * height / 2 for steps in count() for side in (1, -1))
        free = next(
            y
            for y in nearest_first
            if y >= low
            and all(abs(year - x) >= width or abs(y - other) >= 0.99 * height for x, other in taken)
        )
        taken.append((year, free))
        return Place(year + 0.5, on_path, free)

    return [[place(path, decision.year) for decision in path.decisions] for path in front]


def _marks(path: TeamPath, places: Sequence[Place]) -> Trace:
    colour, taken = team_look(path.number)[0], [one.was_taken for one in path.decisions]
    fills = [colour if was_taken else "white" for was_taken in taken]
    return {
        "type": "scatter",
        "mode": "markers+text",
        "x": [place.year for place in places],
        "y": [place.height for place in places],
        "text": list(_LETTERS[: len(places)]),
        "textfont": {"color": ["white" if was_taken else "black" for was_taken in taken], "weight": "bold"},
        "marker": {"size": _MARK_PIXELS, "opacity": 1, "color": fills, "line": {"color": colour, "width": 2}},
        "hovertext": [
            f"{charts.label(path.name)}, {one.year}: {charts.label(one.words)}" for one in path.decisions
        ],
        "hovertemplate": "%{hovertext}<extra></extra>",
        "showlegend": False,
        "cliponaxis": False,
    }


def _card(path: TeamPath) -> str:
    decisions = "".join(
        f'<p><i class="{"taken" * one.was_taken}">{letter}</i><span>{one.year}: {escape(one.words)}</span></p>'
        for letter, one in zip(_LETTERS, path.decisions, strict=False)
    )
    return (
        f'<div style="--team: {team_look(path.number)[0]}"><bdi>{escape(path.name)}</bdi>'
        f"{decisions or '<p>No decision changed the count.</p>'}</div>"
    )
