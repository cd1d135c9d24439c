"""The charts of a room that has ended: birds against the cost to the fishery, and colonies above decisions."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any

import plotly.graph_objects as go

from penguin_sd.game.gain import GainGoal
from penguin_sd.game.leaderboard import Leaderboard, Result, Standing
from penguin_sd.game.missions.play import MissionGame, MissionSetup
from penguin_sd.game.rooms import MOST_TEAMS
from penguin_sd.game.saved import AnyGame, AnySetup
from penguin_sd.model.parameters import PARAMETERS, full_label
from penguin_sd.ui.widgets import charts
from penguin_sd.ui.widgets.charts import MARKERS, NEUTRAL, PALETTE, Trace
from penguin_sd.ui.workshop.figures import (
    MOST_TEAMS_NAMED,
    NAME_LETTERS,
    PROJECTED_FONT,
    goal_line,
    in_goals_terms,
    team_look,
)
from penguin_sd.words import estimate, listed, whole

_TRADE_OFF_HEIGHT, _COLONIES_HEIGHT, _GAP_HEIGHT = 470, 360, 60
_DOT_PIXELS, _LANE_PIXELS = 24, 11
_NAME_BOX = (0.22, 0.06)
"""The room that a name takes, as shares of the plot's width and height."""
_PATTERNS = ("", "/", ".", "\\", "x", "|", "+", "-")
# Greys and patterns, since the colours belong to the teams.
_LANE_COLOURS = ("#6B7686", "#A2AAB6", "#8A7F72")
_ANY_RESPONSE = "Responded to an emergency"


def _joined_as(board: Leaderboard, standing: Standing) -> int:
    return sum(other.team.id < standing.team.id for other in board.standings)


@lru_cache(maxsize=MOST_TEAMS + 1)
def trade_off_figure(board: Leaderboard, own_id: int | None) -> go.Figure:
    """A dot for each place: the final colony, against the catch that was moved. `own_id` is the reader's team."""
    references = {"Doing nothing": board.nothing} | ({"The warden": board.warden} if board.warden else {})
    results = [*(standing.result for standing in board.standings), *references.values()]
    finals = [result.final for result in results]
    widest = max(*(result.catch_moved_t for result in results), 1)
    span = max(max(finals) - min(finals), 0.01 * max(finals), 1)
    # A fixed goal can lie so far from every team that it would squash them together.
    shows_goal = min(finals) - span <= board.goal_count <= max(finals) + span
    low, high = (pick([*finals, *[board.goal_count] * shows_goal]) for pick in (min, max))
    span = max(high - low, span)

    frontier = [standing.result for standing in board.unbeaten]
    traces = [
        _dots(frontier) | {"mode": "lines", "line": {"color": NEUTRAL, "width": 1.5}, "hoverinfo": "skip"},
        *(
            _dots([result])
            | {"name": name, "showlegend": True, "hovertext": [name], "cliponaxis": False}
            | {"marker": {"symbol": symbol, "size": _DOT_PIXELS + 12, "color": NEUTRAL, "line": {"width": 2}}}
            for (name, result), symbol in zip(
                references.items(), ("circle-open", "diamond-open"), strict=False
            )
        ),
    ]
    if shows_goal:
        goal = charts.line(
            goal_line(board.room.setup)[1], [-widest, 2 * widest], [board.goal_count] * 2, NEUTRAL, "dot"
        )
        traces.append(goal | {"hoverinfo": "skip", "hovertemplate": None})
    places = [list(tied) for _, tied in groupby(board.standings, lambda standing: standing.place)]
    places.sort(key=lambda tied: all(standing.team.id != own_id for standing in tied))
    # The reader's team, and then the leaders, lie on top.
    traces += [_place(board, tied) for tied in reversed(places)]

    layout = charts.time_layout(f"{board.counted} in January {board.room.setup.end_year}", _TRADE_OFF_HEIGHT)
    layout["yaxis"] |= {"rangemode": "normal", "range": [low - 0.09 * span, high + 0.12 * span]}
    layout["xaxis"] = {
        "title": {"text": "Cost to the fishery: tonnes of catch moved"},
        "range": [-0.09 * widest, 1.08 * widest],
        "tickformat": ",~r",
        "fixedrange": True,
    } | ({"tickvals": [0]} if widest == 1 else {})
    for axis in (layout["xaxis"], layout["yaxis"]):
        axis["tickfont"] = axis["title"]["font"] = PROJECTED_FONT
    layout["legend"]["font"] = PROJECTED_FONT
    layout |= {"hovermode": "closest", "annotations": list(_names(places, own_id, widest, span))}
    return charts.figure_of(traces, layout)


def _dots(results: Sequence[Result]) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [round(result.catch_moved_t) for result in results],
        "y": [round(result.final) for result in results],
        "showlegend": False,
    }


def _place(board: Leaderboard, tied: Sequence[Standing]) -> Trace:
    first = tied[0]
    symbol = "square" if first.result.lost_the_fishery else "circle"
    names = listed([charts.label(standing.team.name) for standing in tied])
    return _dots([first.result]) | {
        "mode": "markers+text",
        "text": [str(first.place)],
        "textfont": {"color": "white", "size": 13, "weight": "bold", "shadow": "0 0 2px black"},
        "marker": {"symbol": symbol, "size": _DOT_PIXELS, "color": team_look(_joined_as(board, first))[0]},
        "hovertext": [f"{names}: {whole(first.result.final)}, for {estimate(first.result.catch_moved_t)} t"],
        "hovertemplate": "%{hovertext}<extra></extra>",
    }


def _names(
    places: Sequence[Sequence[Standing]], own_id: int | None, widest: float, span: float
) -> Iterator[dict[str, Any]]:
    """A name beside each dot, where it covers no other dot or name. The leaderboard names the rest.

    A crowd has no space for names, nor has a team's phone for more than its own.
    """
    named = places[:1] if own_id else places if len(places) <= MOST_TEAMS_NAMED else []
    dots = [(tied[0].result.catch_moved_t / widest, tied[0].result.final / span) for tied in places]
    width, height = _NAME_BOX
    taken: list[tuple[float, float]] = []
    for tied, (x, y) in zip(named, dots, strict=False):
        is_own = any(standing.team.id == own_id for standing in tied)
        sides = [side for side in (1, -1) if 0 < x + side * width < 1.08]

        def is_clear(side: int, x: float = x, y: float = y) -> bool:
            middle = x + side * (width / 2 + 0.01)
            return not any(
                abs(other_y - y) < height and abs(other_x - middle) < reach
                for others, reach in ((dots, width / 2), (taken, width))
                for other_x, other_y in others
            )

        if side := next(filter(is_clear, sides), sides[0] * is_own):
            taken.append((x + side * width / 2, y))
            name = "<b>You</b>" if is_own else charts.label(tied[0].team.name, NAME_LETTERS)
            yield {
                "x": x * widest,
                "y": y * span,
                "text": name + f" +{len(tied) - 1}" * (len(tied) > 1),
                "font": PROJECTED_FONT,
                "showarrow": False,
                "xanchor": "left" if side == 1 else "right",
                "xshift": side * (_DOT_PIXELS // 2 + 4),
                # Clear of the line through the unbeaten teams, which rises to the right.
                "yshift": -side * _DOT_PIXELS // 4,
            }


@lru_cache(maxsize=8)
def room_figure(board: Leaderboard, shown: tuple[Standing, ...]) -> go.Figure:
    """The colonies above, and on the same years below, a row of decisions for each team."""
    setup = board.room.setup
    januaries = range(setup.start_year, setup.end_year + 1)

    def line(name: str, result: Result, colour: str, dash: str) -> Trace:
        trace = charts.line(
            name, januaries, in_goals_terms(setup, result.counts, board.nothing.counts), colour, dash
        )
        return trace | {"hovertemplate": "%{x}: " + ("%{y:+.1f}%" if is_gain else "%{y:,.0f}")}

    def colony(standing: Standing) -> Trace:
        number = _joined_as(board, standing)
        symbol = MARKERS[sum(divmod(number, len(PALETTE))) % len(MARKERS)]
        return line("", standing.result, *team_look(number)) | {
            "name": charts.label(standing.team.name, NAME_LETTERS),
            "mode": "lines+markers",
            "marker": {"symbol": symbol, "size": 8, "maxdisplayed": 6},
            "showlegend": len(shown) <= MOST_TEAMS_NAMED,
        }

    is_gain, (title, goal_name, goal_height) = isinstance(setup.goal, GainGoal), goal_line(setup)
    goal = charts.line(goal_name, [setup.start_year, setup.end_year], [goal_height] * 2, NEUTRAL, "dot")
    traces = [
        *map(colony, shown),
        line("Doing nothing", board.nothing, NEUTRAL, "dash"),
        *([line("The warden", board.warden, NEUTRAL, "solid")] if board.warden else []),
        goal | {"hoverinfo": "skip", "hovertemplate": None},
    ]
    lanes = lane_names(setup)
    rows_height = len(shown) * (len(lanes) + 1) * _LANE_PIXELS
    height = _COLONIES_HEIGHT + _GAP_HEIGHT + rows_height
    layout = charts.time_layout(title, height)
    layout |= {"barmode": "overlay", "hovermode": "closest"}
    layout["xaxis"]["range"] = [setup.start_year - setup.years / 50, setup.end_year + setup.years / 50]
    layout["yaxis"] |= {"domain": [1 - _COLONIES_HEIGHT / height, 1], "ticksuffix": "%" * is_gain}
    layout["xaxis2"] = layout["xaxis"] | {"anchor": "y2", "matches": "x"}
    layout["yaxis2"] = {
        "domain": [0, rows_height / height],
        "anchor": "x2",
        "range": [len(shown), 0],
        "tickvals": [row + 0.5 for row in range(len(shown))],
        "ticktext": [f"{one.place}. {charts.label(one.team.name, NAME_LETTERS)}" for one in shown],
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
        "minor": {"tickvals": list(range(len(shown) + 1)), "showgrid": True, "gridcolor": NEUTRAL},
    }
    layout["legend2"] = layout["legend"] | {"yref": "container", "y": 0}
    return charts.figure_of([*traces, *(_lane(setup, lane, shown) for lane in range(len(lanes)))], layout)


def lane_names(setup: AnySetup) -> list[str]:
    if isinstance(setup, MissionSetup):
        rules = setup.mission.rules
        return [*(action.label for action in rules.actions), *[_ANY_RESPONSE] * bool(rules.responses)]
    return list(map(full_label, setup.controls))


def _choices_in(game: AnyGame, lane: int) -> Iterator[tuple[int, float, str]]:
    """Each year in which a lane's choice was made, its strength from 0 to 1, and its words."""
    if isinstance(game, MissionGame):
        rules = game.setup.mission.rules
        options = rules.actions[lane : lane + 1] or rules.responses
        for year, bought in zip(game.years_played, game.bought, strict=True):
            if made := [option for option in bought if option in options]:
                strength = made[0].cost / max(option.cost for option in options) if made[0].cost else 1
                yield year, strength, listed([option.label for option in made])
        return
    control = game.setup.controls[lane]
    for year, choices in zip(game.years_played, game.decisions, strict=True):
        resting, reach = game.setup.scenario.value_in(control, year), game.setup.reach(control, year)
        if moved := abs(choices[control] - resting):
            strength = moved / max(reach.high - resting, resting - reach.low)
            yield year, strength, PARAMETERS[control].show(choices[control])


def _lane(setup: AnySetup, lane: int, shown: Sequence[Standing]) -> Trace:
    """One choice in every team's row: a bar for each year, as thick as the choice was strong."""
    names, bars = lane_names(setup), []
    lane_height = 1 / (len(names) + 1)
    for row, standing in enumerate(shown):
        for year, strength, choice in _choices_in(standing.game, lane):
            thickness = 0.9 * lane_height * strength
            words = f"{charts.label(standing.team.name)}, {year}: {choice}"
            bars.append((year + 0.5, row + (lane + 1) * lane_height - thickness / 2, thickness, words))
    # A bar of no thickness keeps a choice that nobody made in the legend, whose order names the lanes.
    years, bases, thicknesses, texts = map(list, zip(*bars or [(setup.start_year, 0, 0, "")], strict=True))
    return {
        "type": "bar",
        "name": names[lane],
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
