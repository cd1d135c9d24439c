"""The Compare page's downloads: the memo and the workbook."""

from dataclasses import replace

import streamlit as st

from penguin_sd.analysis.comparison.compare import Comparison
from penguin_sd.files.excel.writer import XLSX_TYPE
from penguin_sd.files.reports.comparison_memo import Wishes, comparison_memo, usual_question
from penguin_sd.files.reports.memo import memo_html
from penguin_sd.model.evidence import place
from penguin_sd.ui.compare.chart import colours
from penguin_sd.ui.compare.heading import chosen_heading, heading_fields, is_made
from penguin_sd.ui.state.costs import costs_for
from penguin_sd.ui.state.keeping import in_hand
from penguin_sd.ui.state.session import workspace

MOST_GAMES_EXPORTED = 5


def exports(comparison: Comparison, measure: str) -> None:
    """Draw the downloads. Each file is made when its button is pressed, on a thread that sees no session."""
    own = workspace()
    costs = {place(scenario): costs_for(scenario) for scenario in comparison.scenarios}
    chosen = Wishes(measure=measure, costs=costs, colours=colours(comparison), in_hand=in_hand())

    def wishes() -> Wishes:
        return replace(chosen, heading=chosen_heading(own))

    def workbook() -> bytes:
        from penguin_sd.files.reports.comparison_workbook import comparison_workbook

        played = [stored for stored in own.games.all() if stored.turns][:MOST_GAMES_EXPORTED]
        games = [stored.opened() for stored in reversed(played)]
        return comparison_workbook(comparison, games, wishes())

    @st.fragment
    def memo_form() -> None:
        heading_fields(usual_question(comparison))
        st.caption(
            "One page to print or forward, with the tables as an appendix. It gives Decide's answer, with the "
            "costs that you entered there. The workbook's summary has the same question and author."
        )
        if is_made():
            st.download_button(
                "Download the memo",
                lambda: memo_html(comparison_memo(comparison, wishes())),
                "penguin_memo.html",
                "text/html",
                key="memo",
                type="primary",
                on_click="ignore",
            )

    with st.popover("One-page memo", type="primary"):
        memo_form()
    st.download_button(
        "Download Excel",
        workbook,
        "penguin_comparison.xlsx",
        XLSX_TYPE,
        key="excel",
        on_click="ignore",
        help=f"This comparison with its charts, sources and caveats, and your last {MOST_GAMES_EXPORTED} games.",
    )
