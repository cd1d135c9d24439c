"""The regressions on catches near the islands, and the growth gained by closing."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from penguin_sd.fishery.catches.regressions import RESPONSES, SPECIES, YEAR_EFFECTS
from penguin_sd.fishery.catches.study import DIFFERENCES, CatchRegressions, regress_on_catches
from penguin_sd.palette import PALETTE
from penguin_sd.ui.fishery import figures, parts
from penguin_sd.ui.fishery.own_tables import digest_of, file_name_of, own_data, own_table
from penguin_sd.ui.jobs.long_job import long_job
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets.charts import show

_TABLES = {
    "responses": "Penguin measures",
    "catches": "Catches near each island",
    "surveys": "Fish surveys",
    "demography": "Growth and survival at each island",
}


def catches_view() -> None:
    tables = [own_table(kind) for kind in _TABLES]
    result = long_job("fishery_catches", digest_of(*_TABLES), lambda _: regress_on_catches(*tables))
    with st.container():
        if result is not None:
            _show(result)
    own_data(
        "catches",
        "Any table that you leave out is the paper's. A response is one of "
        f"{', '.join(f'`{response}`' for response in RESPONSES)}. Catches and surveys are in tonnes.",
        _TABLES,
    )


def _show(result: CatchRegressions) -> None:
    parts.answer(result)
    gained = result.growth_gained
    has_published = "published_gain" in gained
    if len(gained):
        island = st.radio(
            "Island",
            gained["island"].unique(),
            format_func=lambda name: plain(name, 40),
            horizontal=True,
            label_visibility="collapsed",
            key="fishery_catch_island",
        )
        other = "as published" if has_published else "by the paper's arithmetic"
        st.caption(
            f"Change in yearly growth from closing, with 95% intervals: :blue[●] recomputed, :orange[◇] {other}. "
            "Right of the zero line, closing helps. Each row names the catch, and what explains good and bad years."
        )
        _forests(
            gained[gained["island"] == island], "published_gain" if has_published else "authors_gain", other
        )
        st.subheader("Why the two differ", anchor=False)
        st.markdown("\n".join(f"- {reason}" for reason in result.notes if reason in DIFFERENCES))
    parts.notes([note for note in result.notes if note not in DIFFERENCES])
    parts.details(result, "catches", {label: file_name_of(kind) for kind, label in _TABLES.items()})


def _forests(gained: pd.DataFrame, other_column: str, other_name: str) -> None:
    ends = gained[
        [f"{column}_{end}" for column in ("gain", other_column) for end in ("lower", "upper")]
    ].to_numpy()
    # An interval beyond a doubling of the colony each year would squeeze all the others out of sight.
    reach = (max(float(ends.min()), -1.0), min(float(ends.max()), 1.0))
    measures = list(gained.groupby("response", sort=False))
    for column, (response, rows) in zip(st.columns(len(measures)), measures, strict=True):
        with column:
            measure = RESPONSES[str(response)]
            st.markdown(f"**Through {measure.lower()}**")
            alt = f"Growth gained by closing, through {measure.lower()}. The table Growth gained has the numbers."
            show(_forest(rows, other_column, other_name, reach), f"fishery_forest_{response}", alt=alt)


def _forest(rows: pd.DataFrame, other_column: str, other_name: str, reach: tuple[float, float]) -> go.Figure:
    places = 1.2 * np.arange(len(rows))
    captions = {
        float(place): f"{SPECIES[row['species']]} · {YEAR_EFFECTS[row['year_effect']]}"
        for place, row in zip(places, rows.to_dict("records"), strict=True)
    }
    marks = [
        figures.Marks("recomputed", rows.set_axis(places + 0.38), PALETTE[0]),
        figures.Marks(
            other_name, rows.set_axis(places + 0.38 + figures.TRACK), PALETTE[1], "diamond-open", other_column
        ),
    ]
    return figures.forest(marks, captions, reach, "Percentage points a year")
