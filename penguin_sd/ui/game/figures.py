"""The game's charts."""

from functools import lru_cache
from typing import Any

import plotly.graph_objects as go

from penguin_sd.game.debrief import Outcome, debrief_of
from penguin_sd.game.rules import Game, GameSetup
from penguin_sd.game.story import story_of
from penguin_sd.model.events import EVENT_NAMES
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.ui.widgets import charts
from penguin_sd.ui.widgets.charts import NEUTRAL, PALETTE, Band, Trace
from penguin_sd.words import whole

YOURS, BEST, GOAL, BLOW = PALETTE[0], PALETTE[1], PALETTE[2], PALETTE[4]
_PLAY_HEIGHT = 205


def _layout(setup: GameSetup, height: int) -> dict[str, Any]:
    layout = charts.time_layout(charts.axis_title(setup.goal.measure), height)
    layout["xaxis"]["range"] = [setup.start_year - setup.years / 50, setup.end_year + setup.years / 50]
    across = {
        "type": "line",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "y0": setup.goal.above,
        "y1": setup.goal.above,
    }
    look = {"line": {"color": GOAL, "dash": "dot", "width": 2}, "layer": "below", "showlegend": True}
    layout["shapes"] = [{"name": f"Goal: {whole(setup.goal.above)}", **across, **look}]
    return layout


def _ticked(figure: go.Figure, setup: GameSetup) -> go.Figure:
    """The axis spans the whole game, however few years have been drawn."""
    figure.layout.xaxis.dtick = next(step for step in (1, 2, 5, 10, 20) if setup.years <= 6 * step)
    return figure


def _colony(game: Game) -> list[Trace]:
    """A blow is marked on the January after it, where its loss first shows."""
    story = story_of(game)
    counts = [round(count) for count in story.counts(game.setup.goal.measure)]
    colony = charts.line("Your colony", story.januaries, counts, YOURS)
    colony |= {"mode": "lines+markers", "marker": {"size": [0] * game.played + [10], "opacity": 1}}
    blows = [
        (report.year + 1, count, f"{', '.join(names)} in {report.year}")
        for report, count in zip(story.reports, counts[1:], strict=True)
        if (names := [EVENT_NAMES[event.pressure] for event in report.events if event.is_blow])
    ]
    if not blows:
        return [colony]
    years, heights, names = map(list, zip(*blows, strict=True))
    marks = {
        "type": "scatter",
        "showlegend": False,
        "x": years,
        "y": heights,
        "text": names,
        "mode": "markers",
        "marker": {"symbol": "x", "size": 9, "color": BLOW},
        "hovertemplate": "%{text}<extra></extra>",
    }
    return [colony, marks]


@lru_cache(maxsize=64)
def colony_figure(game: Game) -> go.Figure:
    """Kept, since a slider's move draws the page again. Its scale comes from the years played alone."""
    layout = _layout(game.setup, _PLAY_HEIGHT)
    highest = max(game.setup.goal.above, *story_of(game).counts(game.setup.goal.measure), 1)
    layout["yaxis"]["range"] = [0, 1.15 * highest]
    # A phone has no room for a legend, so the goal is labelled on its line, at the end away from the colony's.
    (goal,), is_late = layout["shapes"], game.played > game.setup.years / 2
    corner = {
        "xref": "paper",
        "x": int(not is_late),
        "y": goal["y0"],
        "yanchor": "top" if is_late else "bottom",
    }
    layout["annotations"] = [{"text": goal["name"], "showarrow": False, **corner}]
    figure = charts.figure_of(_colony(game), layout | {"showlegend": False})
    return _ticked(figure, game.setup)


@lru_cache(maxsize=64)
def debrief_figure(game: Game, best: Outcome | None) -> go.Figure:
    years, debrief = story_of(game).januaries, debrief_of(game)
    shade = Band("", years, debrief.yours.band, YOURS).traces()[0]
    traces = [
        shade | {"name": "Other luck", "showlegend": True, "legendrank": 2000},
        *_colony(game),
        charts.line("Doing nothing", years, debrief.nothing.with_your_luck.round(), NEUTRAL, "dash"),
    ]
    if best:
        traces.append(charts.line("Best plan", years, best.with_your_luck.round(), BEST, "dashdot"))
    return _ticked(charts.figure_of(traces, _layout(game.setup, 340)), game.setup)


@lru_cache(maxsize=128)
def decisions_figure(game: Game, rival: Game, control: str) -> go.Figure:
    """One control through the years: the player's choices as bars, the best plan's as a stepped line."""
    declared, reach = PARAMETERS[control], game.setup.reach(control, game.setup.start_year)

    def choices_of(name: str, played: Game) -> Trace:
        values = [choices[control] for choices in played.decisions]
        words = {"hovertext": list(map(declared.show, values)), "hovertemplate": "%{hovertext}"}
        return {"name": name, "x": list(played.years_played), "y": values, **words}

    yours = choices_of("You", game) | {"type": "bar", "marker": {"color": charts.translucent(YOURS, 0.7)}}
    best = choices_of("Best plan", rival) | {
        "type": "scatter",
        "mode": "lines+markers",
        "line": {"color": BEST, "shape": "hvh"},
        "marker": {"symbol": "diamond", "size": 6},
    }
    layout, margin = charts.time_layout("", 160), (reach.high - reach.low) / 15
    layout["yaxis"] |= {
        "range": [reach.low - margin, reach.high + margin],
        "tickvals": [reach.low, reach.high],
        "ticktext": [declared.show(reach.low), declared.show(reach.high)],
    }
    return charts.figure_of([yours, best], layout)
