"""How the model follows the past counts: the estimates, and where it misses."""

import streamlit as st

from penguin_sd.analysis.calibration.outcome import BORROWED_NOTE, Fit, use_of_estimates
from penguin_sd.ui.fitting.figures import fit_figure, residuals_figure
from penguin_sd.ui.state.editing import action
from penguin_sd.ui.state.keeping import keep_beside_others, quoted_name
from penguin_sd.ui.text import plain, show_table
from penguin_sd.ui.widgets.charts import band_note, show
from penguin_sd.ui.widgets.scenario_files import toml_download


def past_view(fit: Fit, carried_on: bool, key: str) -> None:
    """Show how the model follows the past counts. `carried_on`: the forecast keeps the estimated rates."""
    st.markdown(f"{plain(fit.sentence)} {use_of_estimates(carried_on)}")
    show(fit_figure(fit), f"{key}_past", "The counts as points, and the fitted model as a line in a band.")
    st.caption(band_note(fit.scenario["run.runs"], fit.scenario["run.random"]))
    if warnings := [*fit.warnings, *fit.scenario.warnings]:
        st.warning("\n".join(f"- {plain(warning)}" for warning in warnings))
    show_table([estimate.in_words() for estimate in fit.estimates], "The estimates")
    st.caption(f"{fit.periods_note} {BORROWED_NOTE}")
    show(residuals_figure(fit), f"{key}_residuals", "How far each count is above or below the model.")
    st.caption(
        "Each bar is a count above or below the model. A long stretch on one side means that the model "
        "lacks something in those years."
    )
    with st.container(horizontal=True):
        if st.button("Keep these years for Compare", key=f"{key}_keep"):
            with action(f"Kept {quoted_name(fit.scenario)} for Compare."):
                keep_beside_others(fit.scenario)
        toml_download(fit.scenario, f"{key}_past")
