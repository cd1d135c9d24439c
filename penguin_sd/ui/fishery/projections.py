"""The controls and charts that both models' projections share."""

from typing import TypedDict

import pandas as pd
import streamlit as st

from penguin_sd.fishery.futures import LEFT_BY_FISHING
from penguin_sd.ui.fishery import figures
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets.charts import show

FUTURES_HELP = (
    "Futures have a row for each future and year, with the biomass index under fishing and, if you have it, "
    "without. They replace the fish chosen above."
)


class Horizon(TypedDict):
    years: int
    left_by_fishing: float


def horizon(key: str, has_own_futures: bool) -> Horizon:
    years = st.slider(
        "Years ahead",
        5,
        50,
        20,
        key=f"fishery_{key}_years",
        disabled=has_own_futures,
        persist_state="session",
    )
    left = st.slider(
        "Fish left by fishing",
        30,
        100,
        round(100 * LEFT_BY_FISHING),
        format="%d%%",
        key=f"fishery_{key}_left",
        help="The biomass with fishing, as a share of what it would be with none.",
        persist_state="session",
    )
    return {"years": years, "left_by_fishing": left / 100}


def biomass_slider(key: str, default: float) -> float:
    share = st.slider(
        "Fish, against the most ever seen",
        0,
        100,
        round(100 * default),
        format="%d%%",
        key=f"fishery_{key}_biomass",
        help="The biomass in every year, with fishing.",
        persist_state="session",
    )
    return share / 100


def case_charts(years: pd.DataFrame, counted: str, key: str, same_scale: bool) -> None:
    """A chart for each case in the table's first column, two to a row."""
    cases = list(years.groupby(years.columns[0], sort=False))
    highest = float(years["p90"].max()) if same_scale else None
    for position, (case, rows) in enumerate(cases):
        if position % 2 == 0:
            columns = st.columns(min(len(cases), 2))
        with columns[position % 2]:
            st.markdown(plain(str(case), 60))
            alt = f"{counted} by year, with and without fishing: {case}"
            show(figures.projection(rows, counted, highest), f"fishery_{key}_{position}", alt=alt)
    st.caption(figures.BAND_NOTE)


def described(chosen: Horizon) -> dict[str, object]:
    return {"Years": chosen["years"], "Share of fish left by fishing": chosen["left_by_fishing"]}
