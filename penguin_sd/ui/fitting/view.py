"""One press from a colony's counts to its forecast, and on to Decide."""

from dataclasses import replace
from functools import lru_cache

import streamlit as st

from penguin_sd.analysis.calibration.counts import UNNAMED_COLONY, Counts
from penguin_sd.analysis.calibration.fit import fit_counts
from penguin_sd.analysis.calibration.outcome import Fit
from penguin_sd.analysis.forecast.result import Forecast, forecast
from penguin_sd.files.counts_table import CountsFile
from penguin_sd.model.caveats import caveats
from penguin_sd.model.evidence import borrowed_note
from penguin_sd.ui.fitting.figures import counts_figure, forecast_figure
from penguin_sd.ui.fitting.past import past_view
from penguin_sd.ui.fitting.question import Question, further_choices, question_of
from penguin_sd.ui.fitting.stored import Asked, digest, recalled_fit, remember_fit
from penguin_sd.ui.jobs.long_job import long_job
from penguin_sd.ui.navigation import HOME, go_to, link_to
from penguin_sd.ui.state.counts import keep_counts
from penguin_sd.ui.state.keeping import MOST_NAME_LETTERS, keep_beside_others, quoted_name
from penguin_sd.ui.state.session import set_current_scenario
from penguin_sd.ui.text import plain, problems_shown, show_notices
from penguin_sd.ui.widgets.charts import show
from penguin_sd.ui.widgets.scenario_files import toml_download

_PAST = "How the model follows the past counts"
_OWN_RATES_NOTE = "The counts set the colony's size and trend, and not its pressures."
_forecast = lru_cache(maxsize=32)(forecast)


def fit_view(counts: Counts, key: str, source: CountsFile | None = None) -> None:
    """The chart of these counts and the button that fits them; once it is pressed, their forecast.

    `key` tells this place on the page from others. The press keeps `source`, the file that the counts came from.
    """
    recalled = recalled_fit(counts)
    asked = recalled or Asked(counts.colony, (counts.first_year, counts.last_year))
    # Other counts have other years, so their controls start afresh.
    controls = f"{key}_fit:{digest(counts)}"
    if counts.colony == UNNAMED_COLONY:
        typed = st.text_input(
            "The colony's name",
            asked.colony if asked.colony != UNNAMED_COLONY else "",
            MOST_NAME_LETTERS,
            key=f"{controls}:colony",
            placeholder=UNNAMED_COLONY,
            width=320,
        )
        asked = replace(asked, colony=(typed or "").strip() or UNNAMED_COLONY)
    offer = st.empty()
    pressed = not recalled and offer.button("Fit the model to these counts", f"{key}_fit", type="primary")
    answer, question = st.container(), None
    with st.expander("Choices for the fit"), problems_shown():
        asked = further_choices(counts, asked, controls)
        question = question_of(counts, asked)
    ahead = fit = None
    # The same counts may be on two tabs, so only the place whose controls moved may note them.
    moved = st.session_state.get(controls, asked) != asked
    st.session_state[controls] = asked
    if question and (pressed or recalled):
        offer.empty()
        if pressed and source:
            keep_counts(source)
        if pressed or moved:
            remember_fit(counts, asked)
        with answer, problems_shown():
            fit = _fit_of_the_past(question, key) if question.choices else None
            if fit or not question.choices:
                ahead = _forecast(question.counts, fit.scenario if fit else question.base)
                _forecast_view(ahead, key)
            if fit and fit.warnings:
                st.warning(f"The rates that you chose to estimate come with warnings. See “{_PAST}”.")
        past = st.expander(_PAST, key=f"{key}_past_open", on_change="rerun")
        if past.open:
            with past:
                if fit := fit if question.choices else _fit_of_the_past(question, key):
                    past_view(fit, bool(question.choices), key)
    if ahead is None:
        with answer:
            show(counts_figure(counts), f"{key}_counts_chart", f"{counts.kind.label} by year.")


def _fit_of_the_past(question: Question, key: str) -> Fit | None:
    counts, base, choices = question.counts, question.base, question.choices
    return long_job(
        f"{key}_past_fit",
        question,
        lambda progress: fit_counts(counts, base, choices, hindcast=False, progress=progress),
    )


def _forecast_view(ahead: Forecast, key: str) -> None:
    st.markdown(f"**{plain(ahead.headline)}** {ahead.range_sentence}")
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button(
            "See what would help this colony", f"{key}_try", "Opens Decide with it.", type="primary"
        ):
            kept = keep_beside_others(ahead.scenario)
            set_current_scenario(kept, f"Fitted to counts: {quoted_name(kept)}")
            go_to(HOME)
        toml_download(ahead.scenario, f"{key}_forecast")
        link_to("checks", "Have such forecasts held?")
    show(forecast_figure(ahead), f"{key}_forecast", "The counts as points, running into a band of futures.")
    show_notices([*ahead.warnings, *ahead.scenario.warnings])
    borrowed = borrowed_note(ahead.scenario)
    st.caption(
        "The band holds 9 in 10 futures with no action, and its darker part holds half. "
        f"{plain(borrowed) or _OWN_RATES_NOTE}",
        help="\n\n".join(plain(note) for note in caveats(ahead.scenario) if note != borrowed),
    )
