"""The end of a room: the leaderboard, the chart of colonies and decisions, and the workbook."""

import streamlit as st

from penguin_sd.analysis.effort import points
from penguin_sd.files.excel.writer import XLSX_TYPE
from penguin_sd.files.reports.room_workbook import room_workbook
from penguin_sd.game.debrief import OTHER_FUTURES
from penguin_sd.game.leaderboard import Leaderboard, Standing
from penguin_sd.game.rooms import Team
from penguin_sd.game.rules import GameSetup
from penguin_sd.model.parameters import full_label
from penguin_sd.ui.text import plain, show_caveats
from penguin_sd.ui.widgets import charts
from penguin_sd.ui.workshop.figures import room_figure
from penguin_sd.words import listed, signed, whole

_MOST_LINES_TOLD_APART = len(charts.PALETTE)


def rules_in_words(setup: GameSetup) -> str:
    costs = [f"{full_label(control).lower()} ({cost:g})" for control, cost in setup.effort.costs.items()]
    return (
        f"**Goal:** {str(setup.goal).lower()} in {setup.end_year}. **Colony:** {plain(setup.scenario.name, 60)}. "
        f"**Budget:** {points(setup.effort.budget)} a year (illustrative), for {listed(costs)}."
    )


def results_view(board: Leaderboard, own: Team | None = None) -> None:
    room = board.room
    st.container(key="answer").markdown(plain(board.sentence))
    st.caption(rules_in_words(room.setup))
    if not board.standings:
        return
    st.table(
        [_row(board, standing, own) for standing in board.standings], hide_index=True, border="horizontal"
    )
    st.caption(
        f"✓ marks a team that met the goal. {' '.join(board.notes)} The gain is over doing nothing with the "
        f"room's luck. Skill is what the same decisions gain on average in {OTHER_FUTURES:,} other futures."
    )
    st.download_button(
        "Download the room (Excel)",
        lambda: room_workbook(board),
        f"penguin-room-{room.code}.xlsx",
        XLSX_TYPE,
        key="workshop-workbook",
        on_click="ignore",
        type="primary",
    )
    st.subheader("Colonies and decisions", anchor=False)
    shown = board.standings
    if len(shown) > _MOST_LINES_TOLD_APART:
        names = [standing.team.name for standing in shown]
        picked = st.multiselect(
            "Teams on the chart",
            names,
            key="workshop-picked",
            placeholder="All teams: pick a few to tell their lines apart",
        )
        shown = tuple(standing for standing in shown if standing.team.name in (picked or names))
    charts.show(
        room_figure(board, shown),
        "workshop-chart",
        alt="Each team's colony through the years, above a row of its decisions",
    )
    st.caption(
        "Each team's row has a lane for each control, in the legend's order: the thicker the bar, the stronger "
        f"the choice. These colonies are one possible future, not a forecast: the first of seed {room.setup.seed}."
    )
    show_caveats(*(standing.game.scheduled() for standing in board.standings))


def _row(board: Leaderboard, standing: Standing, own: Team | None) -> dict[str, str]:
    """Five columns, which is what fits a phone."""
    team, game = standing.team, standing.team.game
    name = f"**{plain(team.name)}** (you)" if team == own else plain(team.name)
    unfinished = "" if game.is_over else f" :small[({game.played}\u00a0of\u00a0{game.setup.years} years)]"
    return {
        "Team": f"{standing.place}\\.\u00a0{name}{unfinished}",
        board.counted: whole(standing.outcome.final) + "\u00a0✓" * standing.goal_met,
        "Gain": signed(standing.gain),
        "Skill": signed(standing.skill),
        "Catch given up": f"{whole(standing.outcome.catch_given_up_t)}\u00a0t",
    }
