"""The two-island model: its projections and its fit."""

import streamlit as st

from penguin_sd.fishery.islands.fit import TwoIslandFit, fit_two_islands
from penguin_sd.fishery.islands.projection import DEFAULT_BIOMASS, project_two_islands, starting_pairs
from penguin_sd.ui.fishery import figures, parts, projections
from penguin_sd.ui.fishery.own_tables import digest_of, file_name_of, own_data, own_table
from penguin_sd.ui.jobs.long_job import long_job
from penguin_sd.ui.text import plain, problems_shown
from penguin_sd.ui.widgets.charts import show

_FUTURES = "futures:islands"
_ESTIMATES = {
    "base": "The paper's main fit",
    "2002-2006": "Its appendix, fish as in 2002–2006",
    "1988-2001": "Its appendix, fish as in 1988–2001",
}
_COUNTED = {
    "breeding_pairs": "Breeding pairs",
    "adult_moulters": "Moulting adults",
    "juvenile_share": "Juveniles among moulters",
}


def islands_view() -> None:
    wants_fit = parts.wants_fit("islands")
    with st.container(), problems_shown():
        (_fit_view if wants_fit else _projection_view)()
    own_data(
        "islands",
        "With your counts, the model is fitted to each island and projected from that fit. Every year needs a "
        "biomass index, where 1 is the most ever seen. An island other than Robben or Dassen needs a capacity, "
        f"in breeding females. {projections.FUTURES_HELP}",
        {"islands": "Counts by island and year", _FUTURES: "Fish futures"},
    )


def _fit() -> TwoIslandFit | None:
    counts = own_table("islands")
    return long_job(
        "fishery_islands_fit",
        digest_of("islands"),
        lambda progress: fit_two_islands(counts, progress=progress),
    )


def _projection_view() -> None:
    fit, futures = None, own_table(_FUTURES)
    if own_table("islands") is not None and (fit := _fit()) is None:
        return
    sentence = st.container()
    charts, controls = st.columns([3, 1])
    with controls:
        biomass = projections.biomass_slider("islands", DEFAULT_BIOMASS) if futures is None else None
        horizon = projections.horizon("islands", futures is not None)
        estimates, pairs = _printed_start() if fit is None else ("base", {})
    result = project_two_islands(
        futures, biomass=biomass, fit=fit, estimates=estimates, pairs=pairs, **horizon
    )
    with sentence:
        parts.answer(result, "An illustration, not a forecast." if futures is None else "")
    with charts:
        projections.case_charts(result.years, result.counted, "islands", same_scale=False)
    parts.notes(result.notes)
    described = {
        "Estimates": file_name_of("islands") or _ESTIMATES[estimates],
        "Biomass index": biomass,
        "Futures": file_name_of(_FUTURES),
    }
    parts.details(result, "islands_projection", described | projections.described(horizon))


def _printed_start() -> tuple[str, dict[str, float]]:
    with st.expander("More"):
        estimates = st.selectbox(
            "Estimates",
            list(_ESTIMATES),
            format_func=_ESTIMATES.__getitem__,
            key="fishery_estimates",
            persist_state="session",
        )
        return estimates, {
            island: st.number_input(
                f"Pairs at {island} at the start",
                1,
                1_000_000,
                round(pairs),
                100,
                key=f"fishery_pairs_{island}",
                persist_state="session",
            )
            for island, pairs in starting_pairs().items()
        }


def _fit_view() -> None:
    if (fit := _fit()) is None:
        return
    parts.answer(fit, "An example, with stand-in fish. " if own_table("islands") is None else "")
    for position, (island, years) in enumerate(fit.years.groupby("island", sort=False)):
        st.markdown(plain(str(island), 60))
        counted = {name: title for name, title in _COUNTED.items() if years[f"observed_{name}"].notna().any()}
        for column, (name, title) in zip(st.columns(len(counted)), counted.items(), strict=True):
            with column:
                figure = figures.fitted(years, name, title, is_share=name == "juvenile_share")
                show(figure, f"fishery_islands_{position}_{name}", alt=f"{title} by year, counted and fitted")
    st.caption("The lines are the single best fit. Each year has its own luck, so a close fit proves little.")
    parts.notes(fit.notes)
    parts.details(fit, "islands_fit", {"Counts": file_name_of("islands")})
