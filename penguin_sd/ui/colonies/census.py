"""A census of many colonies: their total, its decline, and how well it was forecast before."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import streamlit as st

from penguin_sd.analysis.batches import Batches
from penguin_sd.files.counts_table import CountsFile
from penguin_sd.files.regions.region_toml import census_in
from penguin_sd.model.results import spread
from penguin_sd.palette import NEUTRAL, PALETTE
from penguin_sd.progress import Progress
from penguin_sd.region import sentences
from penguin_sd.region.census import Census
from penguin_sd.region.decline import GENERATION_YEARS, GENERATIONS, Decline, Declines, declines
from penguin_sd.region.region import Region
from penguin_sd.region.study import Study
from penguin_sd.ui.colonies.keeping import report_buttons
from penguin_sd.ui.colonies.plan import open_plan
from penguin_sd.ui.jobs.long_job import long_job
from penguin_sd.ui.live import Chart, Live
from penguin_sd.ui.state.counts import kept_counts
from penguin_sd.ui.text import one_line, plain, problems_shown, show_table
from penguin_sd.ui.widgets.charts import DOING_NOTHING, Band
from penguin_sd.ui.widgets.counts_input import read_and_keep_counts
from penguin_sd.ui.widgets.upload import show_reading_notices, table_input
from penguin_sd.words import chance, percent

_YEARS_SHOWN_AHEAD = 10


class _Found(NamedTuple):
    census: Census
    declines: Declines
    chart: Chart
    notes: list[str]


def _study(counts: CountsFile, generation_years: int, progress: Progress) -> _Found:
    notes = list(counts.notices)
    batches = Batches(progress)
    census = census_in(counts, None, notes.append, batches.stage(0, 0.2, "Fitting each colony"))
    ahead = census.region.with_values({"run.years": _YEARS_SHOWN_AHEAD})
    study = Study(ahead, census, generation_years, batches=batches.stage(0.2, 1))
    found = declines(census, generation_years)
    years = list(
        range(
            found.past.first_year if found.past else min(census.first_year, census.last_year - 1),
            census.last_year + 1,
        )
    )
    past = spread(census.past_total(years))
    futures = spread(census.future_total(_YEARS_SHOWN_AHEAD))
    bands = [
        Band("From the counts", years, past, PALETTE[0]),
        Band(DOING_NOTHING, list(ahead.years), futures, NEUTRAL),
    ]
    top = float(max(past["median"].max(), futures["p75"].max()))
    chart = Chart(f"{census.kind.label} in all", bands, middle_half=True, ceiling=1.2 * top, height=300)
    tested = [study.backtest.sentence] if study.backtest else []
    return _Found(
        census, found, chart, [sentences.doubt(study.results, study.measure), *tested, *census.notes, *notes]
    )


def census_view() -> None:
    answer, counts = st.container(), kept_counts()
    with (
        st.expander("Load a census: counts by year, for up to 50 colonies", expanded=counts is None),
        problems_shown(),
    ):
        if (upload := table_input("Your counts", "census")) and (
            read := read_and_keep_counts(upload, "census")
        ):
            show_reading_notices(read.notices)
    if (counts := kept_counts()) is None:
        answer.markdown(
            "From the counts of many colonies, see their total and its decline over three generations."
        )
        return
    generation = st.number_input(
        "Years in a generation",
        int(GENERATIONS.low),
        int(GENERATIONS.high),
        GENERATION_YEARS,
        key="generation",
        width=220,
        help=f"The African penguin's is {GENERATION_YEARS}.",
    )
    with answer:
        inputs = (counts, generation)
        if found := long_job("colonies_census", inputs, partial(_study, counts, generation)):
            _show(found, counts)


def _show(found: _Found, counts: CountsFile) -> None:
    census, past = found.census, found.declines.past
    names = list(dict.fromkeys(series.colony for series in counts.series))
    whose = one_line(names[0], 60) if len(names) == 1 else f"{len(names)} colonies"
    st.markdown(plain(f"These are your counts of {whose}, from {one_line(counts.file_name, 80)}."))
    if past:
        st.markdown(f"**{past.sentence}** {past.chances_sentence}")
    chart, classes = st.columns([3, 2], gap="medium")
    with chart:
        Live("census", lambda _: {"chart": found.chart}, read=lambda: None).show("chart")
    with classes:
        if spans := [each for each in (past, found.declines.ahead) if each]:
            show_table(_class_rows(spans), "The chance of each Red List class")
        st.caption(plain(" ".join(found.declines.notes)))
    st.caption("\n".join(f"- {plain(note)}" for note in found.notes))
    with st.container(horizontal=True):
        if st.button("Plan for these colonies", type="primary", key="plan_census"):
            open_plan(partial(_largest_first, census.region), "The census's colonies are now in the plan.")
        report_buttons(Study(census.region, census, found.declines.generation_years), "census")


def _largest_first(region: Region) -> Region:
    return replace(
        region, colonies=sorted(region.colonies, key=lambda colony: -colony["colony.initial_adults"])
    )


def _class_rows(spans: list[Decline]) -> list[dict[str, str]]:
    headings = [f"{each.first_year}–{each.last_year} ({each.criterion})" for each in spans]
    rows = {"Share lost": [percent(each.median) for each in spans]}
    rows |= {name: [chance(each.chances[name]) for each in spans] for name in spans[0].chances}
    return [
        {"Criterion A": label, **dict(zip(headings, cells, strict=True))} for label, cells in rows.items()
    ]
