"""Counts, and the model beside them."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from penguin_sd.analysis.calibration.counts import Counts
from penguin_sd.analysis.calibration.outcome import Fit
from penguin_sd.analysis.forecast.colony import usable_counts
from penguin_sd.analysis.forecast.result import Forecast
from penguin_sd.ui.widgets.charts import PALETTE, Band, Trace, figure_of, line, time_layout

_MODEL, _COUNTED = PALETTE[0], PALETTE[4]
_HEIGHT = 280
_HEADROOM = 1.1
_MOST_TIMES_THE_COUNTS = 2.5


def _points(counts: Counts) -> Trace:
    return line("Counted", counts.years, counts.values, _COUNTED) | {
        "mode": "markers",
        "marker": {"color": _COUNTED, "size": 8},
        "cliponaxis": False,
    }


def _beside(counts: Counts, model: Sequence[Trace]) -> go.Figure:
    """A runaway band is cut off, so that it cannot flatten the counts."""
    layout = time_layout(counts.kind.label, _HEIGHT)
    most_counted = float(counts.values.max())
    if any(max(trace["y"]) > _MOST_TIMES_THE_COUNTS * most_counted for trace in model):
        layout["yaxis"]["range"] = [0, _MOST_TIMES_THE_COUNTS * most_counted * _HEADROOM]
    return figure_of([*model, _points(counts)], layout | {"showlegend": bool(model)})


def counts_figure(counts: Counts) -> go.Figure:
    return _beside(counts, [])


def forecast_figure(ahead: Forecast) -> go.Figure:
    """The counts that the forecast read, running into its band, as far ahead as it has been tested."""
    shown = ahead.years.index(ahead.horizon) + 1
    years, band = ahead.years[:shown], {name: values[:shown] for name, values in ahead.band.items()}
    model = Band("Middle future", years, band, _MODEL).traces(middle_half=True)
    return _beside(usable_counts(ahead.counts), model)


def fit_figure(fit: Fit) -> go.Figure:
    model = Band("Fitted model", fit.years, fit.band, _MODEL).traces()
    return _beside(fit.counts, model)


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
