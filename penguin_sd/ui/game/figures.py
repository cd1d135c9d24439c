"""The game's charts."""

from functools import lru_cache
from typing import Any

import plotly.graph_objects as go

from penguin_sd.analysis.goals import Goal
from penguin_sd.game.debrief import Outcome, debrief_of
from penguin_sd.game.gain import birds_in
from penguin_sd.game.happenings import NAMES
from penguin_sd.game.missions.debrief import MissionDebrief
from penguin_sd.game.rules import Game
from penguin_sd.game.saved import AnyGame, AnySetup
from penguin_sd.game.story import counts_doing_nothing, story_of
from penguin_sd.model.evidence import is_fitted
from penguin_sd.ui.widgets import charts
from penguin_sd.ui.widgets.charts import NEUTRAL, PALETTE, Band, Trace
from penguin_sd.words import whole

YOURS, RIVAL, GOAL, BLOW = PALETTE[0], PALETTE[1], PALETTE[2], PALETTE[4]
_PLAY_HEIGHT = 205


def _layout(setup: AnySetup, height: int) -> dict[str, Any]:
    layout = charts.time_layout(birds_in(setup.goal.measure).capitalize(), height)
    layout["xaxis"]["range"] = [setup.start_year - setup.years / 50, setup.end_year + setup.years / 50]
    if not isinstance(setup.goal, Goal):
        return layout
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


def _ticked(figure: go.Figure, setup: AnySetup) -> go.Figure:
    """The axis spans the whole game, however few years have been drawn."""
    figure.layout.xaxis.dtick = next(step for step in (1, 2, 5, 10, 20) if setup.years <= 6 * step)
    return figure


def _colony(game: AnyGame) -> list[Trace]:
    """A blow is marked on the January after it, where its loss first shows."""
    story = story_of(game)
    counts = [round(count) for count in story.counts(game.setup.goal.measure)]
    colony = charts.line("Your colony", story.januaries, counts, YOURS)
    colony |= {"mode": "lines+markers", "marker": {"size": [0] * game.played + [10], "opacity": 1}}
    blows = [
        (report.year + 1, count, f"{', '.join(names)} in {report.year}")
        for report, count in zip(story.reports, counts[1:], strict=True)
        if (names := [NAMES[event.pressure] for event in report.events if event.is_blow])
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
        "marker": {"symbol": "x", "size": 7, "color": BLOW},
        "hovertemplate": "%{text}<extra></extra>",
    }
    return [colony, marks]


def _doing_nothing(game: AnyGame) -> Trace:
    counts = [round(count) for count in counts_doing_nothing(game)]
    return charts.line("Doing nothing", story_of(game).januaries, counts, NEUTRAL, "dash")


@lru_cache(maxsize=64)
def colony_figure(game: Game) -> go.Figure:
    """The colony in the years played, which alone set its scale. Cached, since a slider redraws the page."""
    layout = _layout(game.setup, _PLAY_HEIGHT)
    if not isinstance(game.setup.goal, Goal):
        return _ticked(charts.figure_of([*_colony(game), _doing_nothing(game)], layout), game.setup)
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


def has_band(game: Game) -> bool:
    """Whether to shade the other futures. A fitted colony's would flatten the lines."""
    return not is_fitted(game.setup.scenario)


@lru_cache(maxsize=64)
def debrief_figure(game: Game, steady: Outcome) -> go.Figure:
    years = story_of(game).januaries
    shade = Band("", years, debrief_of(game).yours.band, YOURS).traces()[0]
    traces = [
        *[shade | {"name": "Other luck", "showlegend": True, "legendrank": 2000}] * has_band(game),
        *_colony(game),
        _doing_nothing(game),
        charts.line("Steady play", years, steady.with_your_luck.round(), RIVAL, "dashdot"),
    ]
    return _ticked(charts.figure_of(traces, _layout(game.setup, 340)), game.setup)


def mission_figure(debrief: MissionDebrief) -> go.Figure:
    """The gain over doing nothing in each January. Counts would hide it under the luck that all three share."""
    setup, years = debrief.yours.game.setup, story_of(debrief.yours.game).januaries
    traces = [
        charts.line(name, years, [round(100 * gain, 1) for gain in score.gains], colour, dash)
        | {"hovertemplate": "%{y:+.1f}%"}
        for name, score, colour, dash in (
            ("You", debrief.yours, YOURS, "solid"),
            ("The warden", debrief.warden, RIVAL, "dashdot"),
        )
    ]
    traces.append(
        {
            "type": "scatter",
            "name": "Goal",
            "x": [setup.end_year],
            "y": [round(100 * setup.goal.share, 1)],
            "mode": "markers",
            "marker": {"symbol": "star", "size": 14, "color": GOAL},
            "cliponaxis": False,
            "hovertemplate": "%{y:+.1f}%",
        }
    )
    layout = _layout(setup, 250)
    layout["yaxis"] |= {"title": {"text": "Gain over doing nothing"}, "ticksuffix": "%"}
    return _ticked(charts.figure_of(traces, layout), setup)
