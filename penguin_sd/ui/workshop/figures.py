"""A room's charts. A team keeps its colour and dash from the live chart to the last one."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from penguin_sd.game.leaderboard import Leaderboard, Standing
from penguin_sd.game.rules import GameSetup
from penguin_sd.model.parameters import PARAMETERS, full_label
from penguin_sd.ui.live import Chart
from penguin_sd.ui.text import one_line
from penguin_sd.ui.widgets import charts
from penguin_sd.ui.widgets.charts import DASHES, MARKERS, NEUTRAL, PALETTE, Band, Trace
from penguin_sd.words import whole

_LIVE_HEIGHT, _COLONIES_HEIGHT, _GAP_HEIGHT = 300, 360, 60
_LANE_PIXELS = 11
_NAME_LETTERS = 16
_MOST_TEAMS_IN_A_LEGEND = 12
_PATTERNS = ("", "/", ".", "\\", "x", "|", "+", "-")
# Greys and patterns, since the colours belong to the teams.
_LANE_COLOURS = ("#6B7686", "#A2AAB6", "#8A7F72")


def _look(number: int) -> tuple[str, str]:
    """A team's colour and dash."""
    lap, place = divmod(number, len(PALETTE))
    return PALETTE[place], DASHES[lap % len(DASHES)]


def _colony(name: str, number: int, start_year: int, counts: ArrayLike) -> Trace:
    counts, (lap, place) = np.asarray(counts).round(), divmod(number, len(PALETTE))
    years = range(start_year, start_year + len(counts))
    trace = charts.line("", years, counts, *_look(number))
    marker = {"symbol": MARKERS[(place + lap) % len(MARKERS)], "size": 8, "maxdisplayed": 6}
    return trace | {"name": charts.label(name, _NAME_LETTERS), "mode": "lines+markers", "marker": marker}


def _goal(setup: GameSetup) -> Trace:
    above = setup.goal.above
    goal = charts.line(
        f"Goal: {whole(above)}", [setup.start_year, setup.end_year], [above] * 2, NEUTRAL, "dot"
    )
    return goal | {"hoverinfo": "skip", "hovertemplate": None}


def _layout(setup: GameSetup, height: int, colonies: Sequence[Trace]) -> dict[str, Any]:
    if len(colonies) > _MOST_TEAMS_IN_A_LEGEND:
        for colony in colonies:
            colony |= {"showlegend": False, "hovertemplate": "%{x}: %{y:,.0f}"}
    layout = charts.time_layout(charts.axis_title(setup.goal.measure), height)
    layout["xaxis"]["range"] = [setup.start_year - setup.years / 50, setup.end_year + setup.years / 50]
    return layout | ({"hovermode": "closest"} if len(colonies) > _MOST_TEAMS_IN_A_LEGEND else {})


def live_chart(setup: GameSetup, counts: Sequence[tuple[str, Sequence[float]]]) -> Chart:
    """`counts` is each team's name and its colony in the Januaries to show, in the order of joining."""
    januaries = np.arange(setup.start_year, setup.end_year + 1)
    lines = [
        Band(
            one_line(name, _NAME_LETTERS),
            januaries[: len(own)],
            {"median": own},
            *_look(number),
            shaded=False,
        )
        for number, (name, own) in enumerate(counts)
    ]
    above = np.full(len(januaries), setup.goal.above)
    goal = Band(f"Goal: {whole(above[0])}", januaries, {"median": above}, NEUTRAL, "dot", shaded=False)
    return Chart(
        charts.axis_title(setup.goal.measure),
        [*lines, goal],
        height=_LIVE_HEIGHT,
        phone_height=_LIVE_HEIGHT,
        legend=len(lines) <= _MOST_TEAMS_IN_A_LEGEND,
        alt="Each team's colony so far, and the goal",
    )


@lru_cache(maxsize=8)
def room_figure(board: Leaderboard, shown: tuple[Standing, ...]) -> go.Figure:
    """The colonies above, and on the same years below, a row of decisions for each team."""
    setup, joined = board.room.setup, sorted(standing.team.id for standing in board.standings)
    colonies = [
        _colony(one.team.name, joined.index(one.team.id), setup.start_year, one.outcome.with_your_luck)
        for one in shown
    ]
    januaries = range(setup.start_year, setup.end_year + 1)
    nothing = charts.line("Doing nothing", januaries, board.nothing.with_your_luck.round(), NEUTRAL, "dash")
    rows_height = len(shown) * (len(setup.controls) + 1) * _LANE_PIXELS
    height = _COLONIES_HEIGHT + _GAP_HEIGHT + rows_height
    layout = _layout(setup, height, colonies)
    layout |= {"barmode": "overlay", "hovermode": "closest"}
    layout["yaxis"] |= {"domain": [1 - _COLONIES_HEIGHT / height, 1]}
    layout["xaxis2"] = layout["xaxis"] | {"anchor": "y2", "matches": "x"}
    layout["yaxis2"] = {
        "domain": [0, rows_height / height],
        "anchor": "x2",
        "range": [len(shown), 0],
        "tickvals": [row + 0.5 for row in range(len(shown))],
        "ticktext": [f"{one.place}. {charts.label(one.team.name, _NAME_LETTERS)}" for one in shown],
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
        "minor": {"tickvals": list(range(len(shown) + 1)), "showgrid": True, "gridcolor": NEUTRAL},
    }
    layout["legend2"] = layout["legend"] | {"yref": "container", "y": 0}
    lanes = [_lane(setup, lane, shown) for lane in range(len(setup.controls))]
    return charts.figure_of([*colonies, nothing, _goal(setup), *lanes], layout)


def _lane(setup: GameSetup, lane: int, shown: Sequence[Standing]) -> Trace:
    """One control in every team's row: a bar for each year, as thick as the control was moved from its rest."""
    control, lane_height = setup.controls[lane], 1 / (len(setup.controls) + 1)
    bars = []
    for row, standing in enumerate(shown):
        for year, choices in zip(standing.game.years_played, standing.game.decisions, strict=True):
            resting, reach = setup.scenario.value_in(control, year), setup.reach(control, year)
            if moved := abs(choices[control] - resting):
                thickness = 0.9 * lane_height * moved / max(reach.high - resting, resting - reach.low)
                words = f"{charts.label(standing.team.name)}, {year}: {PARAMETERS[control].show(choices[control])}"
                bars.append((year + 0.5, row + (lane + 1) * lane_height - thickness / 2, thickness, words))
    # A bar of no thickness keeps a control that nobody used in the legend, whose order names the lanes.
    years, bases, thicknesses, texts = map(list, zip(*bars or [(setup.start_year, 0, 0, "")], strict=True))
    return {
        "type": "bar",
        "name": full_label(control),
        "x": years,
        "base": bases,
        "y": thicknesses,
        "width": 1,
        "hovertext": texts,
        "hovertemplate": "%{hovertext}",
        "marker": {
            "color": _LANE_COLOURS[lane % len(_LANE_COLOURS)],
            "line": {"width": 0},
            "pattern": {"shape": _PATTERNS[lane], "fillmode": "overlay", "size": 5},
        },
        "xaxis": "x2",
        "yaxis": "y2",
        "legend": "legend2",
    }
