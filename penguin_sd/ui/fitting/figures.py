"""Counts, and the model beside them."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from penguin_sd.analysis.calibration.counts import Counts
from penguin_sd.analysis.calibration.outcome import Fit, Hindcast
from penguin_sd.ui.widgets.charts import NEUTRAL, PALETTE, Band, Trace, figure_of, line, time_layout

_MODEL, _COUNTED = PALETTE[0], PALETTE[4]
_HEIGHT = 320
_HEADROOM = 1.1
_MOST_TIMES_THE_COUNTS = 2.5


def _points(counts: Counts, name: str, symbol: str = "circle") -> Trace:
    return line(name, counts.years, counts.values, _COUNTED) | {
        "mode": "markers",
        "marker": {"color": _COUNTED, "size": 8, "symbol": symbol},
        "cliponaxis": False,
    }


def _beside(counts: Counts, model: Sequence[Trace], points: Sequence[Trace]) -> go.Figure:
    """A runaway band or trend line is cut off, so that it cannot flatten the counts."""
    layout = time_layout(counts.kind.label, _HEIGHT)
    most_counted = max(max(trace["y"]) for trace in points)
    if any(max(trace["y"]) > _MOST_TIMES_THE_COUNTS * most_counted for trace in model):
        layout["yaxis"]["range"] = [0, _MOST_TIMES_THE_COUNTS * most_counted * _HEADROOM]
    return figure_of([*model, *points], layout | {"showlegend": bool(model)})


def counts_figure(counts: Counts) -> go.Figure:
    return _beside(counts, [], [_points(counts, "Counted")])


def fit_figure(fit: Fit) -> go.Figure:
    model = Band("Fitted model", fit.years, fit.band, _MODEL).traces()
    return _beside(fit.counts, model, [_points(fit.counts, "Counted")])


def residuals_figure(fit: Fit) -> go.Figure:
    bars = {
        "type": "bar",
        "name": "Count against model",
        "x": fit.used.years.tolist(),
        "y": np.expm1(np.minimum(fit.residuals, 20)).tolist(),
        "marker": {"color": _COUNTED},
        "hovertemplate": "%{y:+.0%}",
    }
    layout = time_layout("Count against model", _HEIGHT)
    layout["showlegend"], layout["yaxis"]["tickformat"] = False, "+.0%"
    return figure_of([bars], layout)


def hindcast_figure(hindcast: Hindcast) -> go.Figure:
    years = np.arange(hindcast.early.first_year, hindcast.later.last_year + 1)
    model = [
        *Band("Model", years, hindcast.band, _MODEL).traces(),
        line("Trend line", years, hindcast.trend, NEUTRAL, "dash"),
    ]
    points = [_points(hindcast.early, "Fitted to"), _points(hindcast.later, "Held back", "diamond-open")]
    return _beside(hindcast.early, model, points)
