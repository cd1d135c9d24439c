"""The waterfall, the tornado, and the bars of the unknowns."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from penguin_sd.analysis.drivers import Drivers
from penguin_sd.analysis.sensitivity.levels import FiveLevels
from penguin_sd.analysis.sensitivity.morris import Effect
from penguin_sd.analysis.sensitivity.sobol import Shares
from penguin_sd.ui.widgets.charts import GAIN, LOSS, NEUTRAL, PALETTE, translucent
from penguin_sd.ui.widgets.row_charts import bars, hatching, rows_figure
from penguin_sd.words import signed, whole

_OFF_THE_SCALE = 3
"""A tornado's top bar is cut short if it is this many times as wide as the next."""


def waterfall(found: Drivers) -> go.Figure:
    scenario = found.scenario
    names = [f"Colony in {scenario.start_year}", "Base rates alone"]
    names += [*(driver.label for driver in found.drivers), f"Colony in {scenario.end_year}"]
    steps = [found.drift, *(driver.adults for driver in found.drivers)]
    levels = [found.start + sum(steps[:count]) for count in range(len(steps) + 1)]
    trace = {
        "type": "waterfall",
        "orientation": "h",
        "y": list(range(len(names))),
        "x": [found.start, *steps, 0],
        "measure": ["absolute", *["relative"] * len(steps), "total"],
        "increasing": {"marker": {"color": GAIN}},
        "decreasing": {"marker": {"color": LOSS}},
        "totals": {"marker": {"color": NEUTRAL}},
        "connector": {"line": {"color": NEUTRAL, "width": 1}},
        "hoverinfo": "skip",
    }
    figures = {
        "type": "scatter",
        "mode": "text",
        "x": [found.start, *map(max, levels, levels[1:]), found.final],
        "y": trace["y"],
        "text": [f"\u2002{text}" for text in (whole(found.start), *map(signed, steps), whole(found.final))],
        "textposition": "middle right",
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    axis = {"title": {"text": "Adults, on average"}, "range": [min(0, *levels), 1.2 * max(1, *levels)]}
    return rows_figure([trace, figures], names, axis, 28, showlegend=False)


def tornado(found: FiveLevels) -> go.Figure:
    """A bar for each experiment, from its own middle level, which differs when pressures are tested alone."""
    changes = [[mean - experiment.means[2] for mean in experiment.means] for experiment in found.experiments]
    widths = [max(map(abs, row)) for row in changes]
    in_view = widths[1:] if len(widths) > 1 and widths[0] > _OFF_THE_SCALE * max(widths[1:]) > 0 else widths
    edge = 1.15 * max(in_view) or 1.0
    traces = []
    for position, name, colour, width, pattern in (
        (0, "Large decrease", translucent(PALETTE[1], 0.55), 0.75, "/"),
        (1, "Small decrease", PALETTE[1], 0.35, "/"),
        (4, "Large increase", translucent(PALETTE[0], 0.55), 0.75, ""),
        (3, "Small increase", PALETTE[0], 0.25, ""),
    ):
        lengths = [min(max(row[position], -edge), edge) for row in changes]
        trace = bars(name, lengths, colour, width=width, hoverinfo="text")
        trace["marker"]["pattern"] = hatching(pattern)
        traces.append(trace | {"hovertext": [f"{name}: {signed(row[position])}" for row in changes]})
    for end, side, arrow in ((min, "left", "◂ {}\u2002"), (max, "right", "\u2002{} ▸")):
        ends = [end(row) for row in changes]
        traces.append(
            {
                "type": "scatter",
                "mode": "text",
                "x": [min(max(change, -edge), edge) for change in ends],
                "y": list(range(len(ends))),
                "text": [(arrow if abs(it) > edge else "\u2002{}\u2002").format(signed(it)) for it in ends],
                "textposition": f"middle {side}",
                "cliponaxis": False,
                "showlegend": False,
                "hoverinfo": "skip",
            }
        )
    axis = {"title": {"text": "Change in final adults"}, "range": [-1.9 * edge, 1.9 * edge]}
    return rows_figure(traces, [experiment.group.label for experiment in found.experiments], axis, 34)


def _whiskers(margins: Sequence[float]) -> dict[str, Any]:
    return {"array": list(margins), "color": NEUTRAL, "thickness": 1.5, "width": 3}


def shares_figure(shares: Shares) -> go.Figure:
    own, own_margins, totals, total_margins = zip(
        *((it.first_order, it.first_order_margin, it.total, it.total_margin) for it in shares.indices),
        strict=True,
    )
    together = bars(
        "With its interactions", totals, translucent(PALETTE[1], 0.7), error_x=_whiskers(total_margins)
    )
    together["marker"]["pattern"] = hatching()
    traces = [bars("On its own", own, PALETTE[0], error_x=_whiskers(own_margins)), together]
    axis = {"title": {"text": "Share of the uncertainty"}, "tickformat": ".0%"}
    return rows_figure(traces, [index.label for index in shares.indices], axis, 38, barmode="group")


def effects_figure(effects: Sequence[Effect]) -> go.Figure:
    margins = _whiskers([effect.mu_star_margin for effect in effects])
    trace = bars("Size of effect", [effect.mu_star for effect in effects], PALETTE[0], error_x=margins)
    axis = {"title": {"text": "Size of effect (adults)"}}
    return rows_figure([trace], [effect.label for effect in effects], axis, 38, showlegend=False)
