"""The Checks page's fit to counts."""

import streamlit as st

from penguin_sd.analysis.calibration.fit import fit_counts
from penguin_sd.analysis.calibration.future import from_latest_count
from penguin_sd.analysis.calibration.outcome import BORROWED_NOTE, NO_HINDCAST_NOTE, Fit
from penguin_sd.model.food import STAND_IN_NOTE
from penguin_sd.ui.fitting.figures import counts_figure, fit_figure, hindcast_figure, residuals_figure
from penguin_sd.ui.fitting.question import asked_question, opening_question
from penguin_sd.ui.jobs.long_job import long_job
from penguin_sd.ui.navigation import HOME, go_to
from penguin_sd.ui.state.editing import action
from penguin_sd.ui.state.session import set_current_scenario
from penguin_sd.ui.text import plain, problems_shown, show_table
from penguin_sd.ui.widgets.charts import band_note, show
from penguin_sd.ui.widgets.scenario_files import keep_beside_others, quoted_name, toml_download
from penguin_sd.words import whole


def fit_view() -> None:
    answer, controls = st.columns([3, 2], gap="large")
    question = None
    with controls, problems_shown():
        question = asked_question()
    if question is None:
        return
    with answer:
        sentence = st.empty()
        fit = long_job(
            "fit",
            question,
            lambda progress: fit_counts(question.counts, question.base, question.choices, progress=progress),
            button=None if question == opening_question() else "Fit the model to these counts",
        )
        if fit is None:
            sentence.markdown(f"Can the model follow the counts at **{plain(question.counts.colony, 80)}**?")
            if question.counts:
                show(counts_figure(question.counts), "fit_counts", "The counts to be fitted, by year.")
            return
        sentence.markdown(plain(fit.sentence))
        show(fit_figure(fit), "fit_chart", "The counts as points, and the fitted model as a line in a band.")
        st.caption(band_note(fit.scenario["run.runs"], fit.scenario["run.random"]))
        if warnings := [*fit.warnings, *fit.scenario.warnings]:
            st.warning("\n".join(f"- {plain(warning)}" for warning in warnings))
        show_table([estimate.in_words() for estimate in fit.estimates], "The estimates")
    with controls:
        _ways_to_save(fit)
    _details(fit)


def _ways_to_save(fit: Fit) -> None:
    year, count = fit.counts.by_year[-1]
    with st.container(horizontal=True):
        if count and st.button(
            "Try the levers on this colony",
            key="fit_try",
            type="primary",
            help=f"Starts from the {whole(count)} {fit.counts.kind.label.lower()} of {year}, at the latest "
            "period's rates. It becomes your current scenario.",
        ):
            with problems_shown():
                future = keep_beside_others(from_latest_count(fit))
                set_current_scenario(future, f"Fitted to counts: {quoted_name(future)}")
                go_to(HOME)
        if st.button("Keep the fit", key="fit_keep", help="Keep the fitted years as a scenario, on Compare."):
            with action(f"Kept {quoted_name(fit.scenario)} for Compare."):
                keep_beside_others(fit.scenario)
        toml_download(fit.scenario, "fit")


def _details(fit: Fit) -> None:
    st.caption(f"{fit.periods_note} {BORROWED_NOTE} {'' if fit.scenario.food_table else STAND_IN_NOTE}")
    residuals, hindcast = st.columns(2, gap="large")
    with residuals:
        st.subheader("Where does it miss?", anchor=False)
        show(residuals_figure(fit), "fit_residuals", "How far each count is above or below the model.")
        st.markdown(
            "Each bar is a count above or below the model. A long stretch on one side means that the model "
            "lacks something in those years."
        )
    with hindcast:
        st.subheader("Could it have foreseen the later counts?", anchor=False)
        if fit.hindcast:
            show(
                hindcast_figure(fit.hindcast),
                "fit_hindcast",
                "The model and a trend line beside the later counts.",
            )
        st.markdown(fit.hindcast.sentence if fit.hindcast else NO_HINDCAST_NOTE)
