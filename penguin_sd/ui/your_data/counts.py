"""A visitor's counts: read, shown, kept and fitted."""

import streamlit as st

from penguin_sd.analysis.calibration.counts import UNNAMED_COLONY, Counts
from penguin_sd.datasets import dataset_path
from penguin_sd.files.counts_table import CountsFile, load_counts
from penguin_sd.ui.fitting.stored import fitted_name, forget_fit
from penguin_sd.ui.fitting.view import fit_view
from penguin_sd.ui.state.counts import forget_counts, kept_counts, name_of
from penguin_sd.ui.state.session import current_scenario
from penguin_sd.ui.text import one_line, plain, problems_shown
from penguin_sd.ui.widgets.counts_input import read_and_keep_counts
from penguin_sd.ui.widgets.data_table import data_table
from penguin_sd.ui.widgets.upload import show_reading_notices, table_input
from penguin_sd.words import whole

_EXAMPLE = "robben_nest_counts"
_CELLS = "year\tpairs\n2019\t1190\n2021\t1007\n2022\t991"


def counts_tab() -> None:
    bring, look = st.columns([2, 3], gap="large")
    with bring:
        upload = table_input("Bring your counts as", "counts", _CELLS)
        asides = st.container()
        st.caption(
            "A column **year** (or **season**, such as 1988/89), and beside it **pairs**, **moulting adults** "
            "or a column for each colony. Years without a count are normal. If your table is laid out in another "
            "way, you are asked how to read it."
        )
        example = dataset_path(_EXAMPLE)
        st.download_button(
            "Example counts (CSV)", example.read_bytes, example.name, "text/csv", on_click="ignore"
        )
    with look, problems_shown():
        if upload:
            if found := read_and_keep_counts(upload, "counts"):
                with asides:
                    show_reading_notices(found.notices)
                show_counts(found, "read", "Read")
        elif kept := kept_counts():
            show_counts(kept, "read", "Kept")
            if st.button("Forget these counts", key="forget_counts"):
                forget_counts()
                forget_fit()
                st.rerun()
        else:
            st.markdown(
                "**An example:** Robben Island's nest counts, from Robinson (2012). Yours will appear here."
            )
            _fit_and_table(load_counts(example).choose("Robben Island"), "example")


def show_counts(found: CountsFile, key: str, verb: str) -> None:
    total, colonies = sum(map(len, found.series)), found.colonies
    first, last = min(each.first_year for each in found.series), max(each.last_year for each in found.series)
    where = f" at {len(colonies)} colonies" if len(colonies) > 1 else f" at {plain(colonies[0], 80)}"
    st.markdown(
        f"**{verb}: {whole(total)} {'count' if total == 1 else 'counts'}"
        f"{'' if colonies == [UNNAMED_COLONY] else where}, {first} to {last}**, from {plain(found.file_name, 80)}."
    )
    by_name = {name_of(counts): counts for counts in found.series}
    name = next(iter(by_name))
    if len(by_name) > 1:
        name = st.selectbox(
            "Show",
            by_name,
            _first_shown(by_name),
            format_func=lambda name: one_line(name, 100),
            key=f"{key}_colony",
            width=320,
        )
    _fit_and_table(by_name[name], key, found)


def _first_shown(by_name: dict[str, Counts]) -> int:
    """The place of the counts last fitted, or else of the current scenario's colony."""
    if (fitted := fitted_name()) in by_name:
        return list(by_name).index(fitted)
    colony = current_scenario()["colony.name"].casefold()
    return next((at for at, each in enumerate(by_name.values()) if each.colony.casefold() == colony), 0)


def _fit_and_table(counts: Counts, key: str, source: CountsFile | None = None) -> None:
    fit_view(counts, key, source)
    with st.expander("The counts as they were read"):
        data_table(
            {"Year": counts.years, counts.kind.label: counts.values},
            f"{counts.kind.label} by year",
            height=250,
            column_config={
                "Year": st.column_config.NumberColumn(format="%d"),
                counts.kind.label: st.column_config.NumberColumn(format="localized"),
            },
        )
