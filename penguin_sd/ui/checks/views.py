"""What the Checks page says."""

import streamlit as st

from penguin_sd.model.caveats import HOPEFUL_NOTE
from penguin_sd.model.food import STAND_IN_NOTE
from penguin_sd.reproduce.thesis.checks import check_thesis
from penguin_sd.reproduce.verdicts import Check, Verdict
from penguin_sd.ui.checks import figures
from penguin_sd.ui.jobs.long_job import long_job
from penguin_sd.ui.widgets.charts import show
from penguin_sd.words import listed


def verdict_sentence() -> list[Check] | None:
    """Run the checks, once for all visitors, and say how they went."""
    checks = long_job("thesis_checks", (), check_thesis)
    if checks is None:
        return None
    count = {verdict: sum(check.verdict is verdict for check in checks) for verdict in Verdict}
    rest = [
        f"{count[Verdict.APPROXIMATE]} are approximate",
        f"{count[Verdict.CANNOT]} cannot be repeated",
        f"{count[Verdict.MISSED] or 'none'} missed",
    ]
    opening = "It does not match the thesis" if count[Verdict.MISSED] else "It is the thesis's model"
    st.container(key="answer").markdown(
        f"**{opening}**: {count[Verdict.REPRODUCED]} of {len(checks)} published results are reproduced, "
        f"{listed(rest)}. **Like the thesis, it does not match the real counts** unless it is fitted to them."
    )
    st.caption("Some effects are too small for these checks to confirm. “Every check” says which.")
    return checks


def against_the_counts() -> None:
    boom, decline = st.columns(2, gap="medium")
    with boom:
        st.markdown("**Without immigration, the model misses the boom of the 1990s.**")
        show(
            figures.history(),
            "checks_history",
            "The model stays near 3,000 adults while the counts rise to 17,000.",
        )
        st.caption(
            "Young birds from other colonies are thought to have swelled Robben Island. Counts: Robinson (2012)."
        )
    with decline:
        st.markdown("**Its defaults are more hopeful than the counts since 2011.**")
        show(
            figures.since_2011(),
            "checks_since_2011",
            "The count of 2023 lies at the bottom of the model's band.",
        )
        st.caption(f"{HOPEFUL_NOTE} Counts: Robinson (2012) and Sherley et al. (2024).")
    st.caption(f"Each line is the middle future, and its band holds 9 in 10. {STAND_IN_NOTE}")


def redrawn_figures() -> None:
    title = st.selectbox("Figure of the thesis", list(figures.FIGURES), key="checks_figure", filter_mode=None)
    figure = figures.FIGURES[title]
    show(figure.draw(), "checks_redrawn", title)
    st.caption(
        figure.caption + " Redrawn from runs made just now, on stand-in fish data." * figure.is_simulated
    )
