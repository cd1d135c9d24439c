"""The three models' answers side by side."""

import plotly.graph_objects as go
import streamlit as st

from penguin_sd.analysis.rival_models import (
    PRESSURE,
    REGRESSIONS,
    SARDINE,
    WHY_THEY_DIFFER,
    SideBySide,
    side_by_side,
)
from penguin_sd.palette import PALETTE
from penguin_sd.ui.fishery import figures, parts
from penguin_sd.ui.jobs.long_job import long_job
from penguin_sd.ui.state.session import current_scenario
from penguin_sd.ui.widgets.charts import MARKERS, show

_HEADINGS = {
    PRESSURE: "island closed",
    REGRESSIONS: "no catch near the island",
    SARDINE: "whole fishery stopped",
}


def side_by_side_view() -> None:
    scenario = current_scenario()
    result = long_job(
        "fishery_side_by_side", (scenario.fingerprint, scenario.name), lambda _: side_by_side(scenario)
    )
    if result is None:
        return
    parts.answer(result, f"{result.title} ")
    show(_chart(result), "fishery_side_by_side", alt=result.summary)
    st.caption(
        "Right of the zero line, less fishing helps. A gain of 1 point turns a 5% yearly loss into a 4% loss."
    )
    for column, view in zip(
        st.columns(len(result.views), border=True), result.views.to_dict("records"), strict=True
    ):
        column.markdown(
            f"#### {view['model']}\n**Less fishing means:** {view['less_fishing']}\n\n"
            f"**It rests on:** {view['rests_on']}\n\n**Its interval shows:** {view['interval']}\n\n"
            f"**Its study concluded:** {view['conclusion']}"
        )
    st.subheader("Why they differ", anchor=False)
    st.markdown("\n".join(f"- {reason}" for reason in WHY_THEY_DIFFER))
    parts.notes([note for note in result.notes if note not in WHY_THEY_DIFFER])
    parts.details(result, "side_by_side", hidden=["views", "gains"])


def _chart(result: SideBySide) -> go.Figure:
    marks, captions, place = [], {}, 0.0
    for order, (model, heading) in enumerate(_HEADINGS.items()):
        rows = result.gains[result.gains["model"] == model]
        captions[place] = f"<b>{model}: {heading}</b>"
        places = []
        for row in rows.to_dict("records"):
            words = figures.interval_words(row["gain"], row["gain_lower"], row["gain_upper"])
            captions[place + 0.45] = words if len(rows) == 1 else f"{row['case']}: {words}"
            places.append(place + 0.82)
            place += 0.85
        place += 0.6
        marks.append(figures.Marks(model, rows.set_axis(places), PALETTE[order], MARKERS[order]))
    return figures.forest(
        marks, captions, (result.gains["gain_lower"].min(), result.gains["gain_upper"].max())
    )
