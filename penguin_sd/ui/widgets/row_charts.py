"""Charts with a named row for each thing. Rows run down the page, so that long names fit a phone."""

import textwrap
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from penguin_sd.ui.widgets.charts import Trace, time_layout

_LETTERS_A_LINE = 28


def hatching(shape: str = "/") -> dict[str, Any]:
    """A bar's pattern, which tells it from its neighbour without colour."""
    return {"shape": shape, "fillmode": "overlay", "solidity": 0.2, "size": 6}


def rows_figure(
    traces: Sequence[Trace], names: Sequence[str], axis: dict[str, Any], row_height: int, **more: Any
) -> go.Figure:
    """A chart with a row for each name. The traces' y values are row numbers."""
    layout: dict[str, Any] = time_layout("", 90 + row_height * len(names)) | {
        "xaxis": {"tickformat": ",~r", "fixedrange": True, "showgrid": True} | axis,
        "yaxis": {
            "tickvals": list(range(len(names))),
            "ticktext": ["<br>".join(textwrap.wrap(name, _LETTERS_A_LINE)) for name in names],
            "range": [len(names) - 0.5, -0.5],
            "fixedrange": True,
            "showgrid": False,
            "zeroline": False,
        },
        "hovermode": "closest",
        "barmode": "overlay",
    }
    return go.Figure({"data": list(traces), "layout": layout | more})


def bars(name: str, lengths: Sequence[float], colour: str, **more: Any) -> Trace:
    rows = list(range(len(lengths)))
    return {"type": "bar", "orientation": "h", "name": name, "x": list(lengths), "y": rows} | {
        "marker": {"color": colour},
        "hoverinfo": "skip",
        **more,
    }
