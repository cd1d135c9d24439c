"""The charts of a room under way. A team keeps its colour and dash from these to the results."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from penguin_sd.game.gain import GainGoal, birds_in, gain_over
from penguin_sd.game.predictions import Checked
from penguin_sd.game.rooms import Room
from penguin_sd.game.saved import AnySetup
from penguin_sd.ui.live import Chart
from penguin_sd.ui.text import one_line
from penguin_sd.ui.widgets import charts
from penguin_sd.ui.widgets.charts import DASHES, NEUTRAL, PALETTE, Band
from penguin_sd.words import whole

NAME_LETTERS = 16
MOST_TEAMS_NAMED = 12
PROJECTED_FONT = {"size": 15}

_LIVE_HEIGHT, _PREDICTIONS_HEIGHT = 240, 420


def team_look(number: int) -> tuple[str, str]:
    """A team's colour and dash, by the order of joining."""
    lap, place = divmod(number, len(PALETTE))
    return PALETTE[place], DASHES[lap % len(DASHES)]


def in_goals_terms(setup: AnySetup, counts: Sequence[float], nothing: Sequence[float]) -> list[float]:
    """Each January's count or, where the goal is a gain, that gain as a percentage."""
    if isinstance(setup.goal, GainGoal):
        return [round(100 * gain, 1) for gain in map(gain_over, counts, nothing)]
    return [round(count) for count in counts]


def goal_line(setup: AnySetup) -> tuple[str, str, float]:
    """The title of an axis in the goal's terms, the goal's name, and its height."""
    goal = setup.goal
    if isinstance(goal, GainGoal):
        title = f"Gain in {birds_in(goal.measure)} over doing nothing"
        return title, f"Goal: +{100 * goal.share:g}%", 100 * goal.share
    return charts.axis_title(goal.measure), f"Goal: {whole(goal.above)}", goal.above


def live_chart(room: Room, counts: Sequence[tuple[str, Sequence[float]]], nothing: Sequence[float]) -> Chart:
    """`counts` is each team's name and colony, in the order of joining. No year after `nothing`'s is marked."""
    setup = room.setup
    januaries = np.arange(setup.start_year, setup.end_year + 1)
    lines = [
        Band(
            one_line(name, NAME_LETTERS),
            januaries[: len(own)],
            {"median": in_goals_terms(setup, own, nothing)},
            *team_look(number),
            shaded=False,
        )
        for number, (name, own) in enumerate(counts)
    ]
    title, name, height = goal_line(setup)
    goal = Band(name, januaries, {"median": np.full(len(januaries), height)}, NEUTRAL, "dot", shaded=False)
    has_legend = len(lines) <= MOST_TEAMS_NAMED
    return Chart(
        title if has_legend else f"{title} (dotted: the goal)",
        [*lines, goal],
        marks=[(one.year + 0.5, one.word) for one in room.dealt if one.year < januaries[len(nothing) - 1]],
        unit="%" * isinstance(setup.goal, GainGoal),
        height=_LIVE_HEIGHT,
        phone_height=_LIVE_HEIGHT,
        legend=has_legend,
        alt="Each team's colony so far, and the goal",
    )


def predictions_figure(checked: Sequence[Checked], measure: str) -> go.Figure:
    """A column for each team, in which a line joins its prediction to what happened."""
    places = list(range(len(checked)))

    def dots(name: str, counts: list[int], colour: str, symbol: str) -> charts.Trace:
        marker = {"symbol": symbol, "size": 13, "color": colour, "line": {"width": 2.5 * ("open" in symbol)}}
        return charts.line(name, places, counts, colour) | {"mode": "markers", "marker": marker}

    misses = {
        "type": "scatter",
        "x": [x for place in places for x in (place, place, place)],
        "y": [y for one in checked for y in (one.predicted, one.actual, None)],
        "mode": "lines",
        "line": {"color": NEUTRAL, "width": 1.5},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    layout = charts.time_layout(birds_in(measure).capitalize(), _PREDICTIONS_HEIGHT)
    layout["legend"]["font"] = layout["yaxis"]["tickfont"] = PROJECTED_FONT
    layout["xaxis"] = {
        "tickvals": places,
        "ticktext": [charts.label(one.team, NAME_LETTERS) for one in checked],
        "tickfont": PROJECTED_FONT,
        "range": [-0.5, len(checked) - 0.5],
        "fixedrange": True,
    }
    predicted = dots("Predicted", [one.predicted for one in checked], PALETTE[1], "circle-open")
    actual = dots("What happened", [one.actual for one in checked], PALETTE[0], "diamond")
    return charts.figure_of([misses, predicted, actual], layout)
