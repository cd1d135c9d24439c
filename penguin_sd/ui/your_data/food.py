"""A visitor's fish surveys and catches: read, shown, and only then used."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from penguin_sd.datasets import dataset_path
from penguin_sd.errors import InputError
from penguin_sd.files.food_table import FOOD_LABELS, read_food
from penguin_sd.model.food import FOOD_COLUMNS, LOCAL_MEDIAN_T, STAND_IN_NOTE, FoodTable, FoodYear
from penguin_sd.ui.state.editing import edit
from penguin_sd.ui.state.session import current_scenario
from penguin_sd.ui.text import plain, problems_shown
from penguin_sd.ui.widgets.charts import DASHES, MARKERS, PALETTE, figure_of, line, show, time_layout
from penguin_sd.ui.widgets.data_table import data_table
from penguin_sd.ui.widgets.upload import read_once, show_reading_notices, table_input
from penguin_sd.words import MONTHS, whole

_CELLS = "\t".join(("year", *FOOD_COLUMNS))


def food_tab() -> None:
    scenario = current_scenario()
    bring, look = st.columns([2, 3], gap="large")
    with bring:
        upload = table_input("Bring your surveys and catches as", "food", _CELLS)
        is_local = st.checkbox(
            "The May figures are already local to the island",
            key="food_is_local",
            help=f"If not, they are scaled so that their median is {whole(LOCAL_MEDIAN_T)} tonnes, as in the thesis.",
        )
        asides = st.container()
        st.caption(
            "A row for each **year**, with the tonnes of **November sardine**, **November anchovy**, "
            "**May sardine**, **May anchovy** and the **catch**. The catch may be by month: **catch Jan** to "
            "**catch Dec**."
        )
        example = dataset_path("stand_in_food")
        st.download_button(
            "Example: the stand-in (CSV)", example.read_bytes, example.name, "text/csv", on_click="ignore"
        )
    with look, problems_shown():
        if upload:
            food, notices = read_once("food", (upload, is_local), lambda: read_food(*upload, is_local))
            st.markdown(f"**Read: {_extent(food)}**, from {plain(upload.file_name, 80)}. {_scaling(food)}")
            with asides:
                show_reading_notices(notices)
            _offer(food)
            show_food(food, "read")
        else:
            source = plain(scenario.food.source) + "." if scenario.food_table else STAND_IN_NOTE
            st.markdown(f"**In use: {_extent(scenario.food)}.** {source}")
            if scenario.food_table and st.button("Go back to the stand-in", key="forget_food"):
                edit(lambda scenario: scenario.with_food(None))
            show_food(scenario.food, "used")


def _offer(food: FoodTable) -> None:
    scenario = current_scenario()
    if scenario.food == food:
        st.success("Your current scenario uses these figures.")
    elif scenario["food.sampling"] == "historical" and (
        gaps := food.history_problems(scenario.start_year, scenario.end_year - 1)
    ):
        raise InputError(
            f"Your current scenario replays the years from {scenario.start_year} as they happened. It needs "
            "every one of them, and November's figures for the two years before.",
            *(f"{gap}." for gap in gaps),
        )
    elif st.button("Use in my current scenario", key="use_food", type="primary"):
        edit(lambda scenario: scenario.with_food(food))


def _extent(food: FoodTable) -> str:
    return f"{len(food.whole_years)} whole years, {food.whole_years[0].year} to {food.whole_years[-1].year}"


def _scaling(food: FoodTable) -> str:
    if food.may_is_local:
        return "The May figures are taken as the fish near the island."
    return f"The May figures are multiplied by {food.local_share:.3g} to give the fish near the island."


def _yearly(row: FoodYear, name: str) -> float | None:
    tonnes: float | tuple[float, ...] | None = getattr(row, name)
    return sum(tonnes) if isinstance(tonnes, tuple) else tonnes


def food_figure(food: FoodTable) -> go.Figure:
    """Chart the surveys, and the catch in a panel of its own, since it would lie flat beneath them."""
    years, traces = [row.year for row in food.years], []
    for index, (name, title) in enumerate(FOOD_LABELS.items()):
        trace = line(title, years, years, PALETTE[index], DASHES[index % len(DASHES)])
        traces.append(
            trace
            | {
                "y": [_yearly(row, name) for row in food.years],
                "mode": "lines+markers",
                "marker": {"symbol": MARKERS[index], "size": 6},
                "yaxis": "y2" if name == "catch_t" else "y",
            }
        )
    layout = time_layout("Surveys (tonnes)")
    layout["yaxis2"] = layout["yaxis"] | {"title": {"text": "Catch"}, "domain": [0, 0.22]}
    layout["yaxis"]["domain"], layout["xaxis"]["anchor"] = [0.3, 1], "y2"
    return figure_of(traces, layout)


def show_food(food: FoodTable, key: str) -> None:
    show(food_figure(food), f"{key}_food_chart", "Surveys and catches by year, as in the table below.")
    columns: dict[str, list[Any]] = {
        title: [_yearly(row, name) for row in food.years] for name, title in FOOD_LABELS.items()
    }
    if any(isinstance(row.catch_t, tuple) for row in food.years):
        for index, month in enumerate(MONTHS):
            columns[f"Catch in {month}"] = [
                row.catch_t[index] if isinstance(row.catch_t, tuple) else None for row in food.years
            ]
    st.caption("In tonnes, as they were read.")
    data_table(
        {"Year": [row.year for row in food.years], **columns},
        "The fish surveys and catches that were read",
        height=250,
        placeholder="–",
        column_config={title: st.column_config.NumberColumn(format="localized") for title in columns}
        | {"Year": st.column_config.NumberColumn(format="%d")},
    )
