"""From dated moult counts to a season's total."""

import pandas as pd
import streamlit as st

from penguin_sd.fishery.labels import as_text, essentials
from penguin_sd.fishery.moult.seasons import MoultTotals, estimate_moult_totals, season_sentence
from penguin_sd.ui.fishery import figures, parts
from penguin_sd.ui.fishery.own_tables import digest_of, file_name_of, own_data, own_table
from penguin_sd.ui.jobs.long_job import long_job
from penguin_sd.ui.widgets.charts import show
from penguin_sd.ui.widgets.data_table import data_table


def moult_view() -> None:
    counts = own_table("moult")
    result = long_job(
        "fishery_moult",
        digest_of("moult"),
        lambda progress: estimate_moult_totals(counts, progress=progress),
    )
    with st.container():
        if result is not None:
            _show(result, counts)
    own_data(
        "moult",
        "Bring a row for each day on which moulting birds were counted. A season runs from 1 July to 30 June, "
        "and needs at least 8 counts that span its peak.",
        {"moult": "Moult counts"},
    )


def _show(result: MoultTotals, counts: pd.DataFrame | None) -> None:
    sentence = st.container()
    chart, controls = st.columns([3, 1])
    names = sorted(result.seasons["season"].unique(), reverse=True)
    season = controls.selectbox("Season", names, key="fishery_moult_season")
    rows = result.seasons[result.seasons["season"] == season].set_index("age_class", drop=False)
    age_class = controls.radio("Birds", list(rows.index), format_func=str.capitalize, key="fishery_moult_age")
    controls.caption(
        "Every penguin moults ashore once a year, for about 13 days. So the area under the counts gives the "
        "size of the colony."
    )
    words = season_sentence(rows.loc[age_class].to_dict())
    with sentence:
        parts.opening(words, "An example, with simulated counts." if counts is None else "")
    days = result.days[(result.days["season"] == season) & (result.days["age_class"] == age_class)]
    with chart:
        show(figures.moult(days, age_class), "fishery_moult", alt=words)
    data_table(as_text(essentials(result.seasons)), "Every season's totals")
    parts.notes(result.notes)
    parts.details(result, "moult", {"Counts": file_name_of("moult")}, hidden=["seasons", "days"])
