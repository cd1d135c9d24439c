"""The end of a room: birds against the cost to the fishery, the leaderboard, decisions, predictions, the workbook."""

import streamlit as st

from penguin_sd.files.excel.writer import XLSX_TYPE
from penguin_sd.files.reports.room_workbook import room_workbook
from penguin_sd.game.dealt import EVENTS
from penguin_sd.game.debrief import OTHER_FUTURES
from penguin_sd.game.gain import GainGoal, gain_over, signed_percent
from penguin_sd.game.leaderboard import Leaderboard, Standing
from penguin_sd.game.missions.play import MissionGame
from penguin_sd.game.rooms import Team
from penguin_sd.model.food import STAND_IN_NOTE
from penguin_sd.ui.text import plain, show_caveats, show_table
from penguin_sd.ui.widgets import charts
from penguin_sd.ui.workshop.predictions import predictions_view
from penguin_sd.ui.workshop.result_figures import lane_names, room_figure, trade_off_figure
from penguin_sd.ui.workshop.wording import rules_in_words
from penguin_sd.words import estimate, signed, whole

_MOST_LINES_TOLD_APART = len(charts.PALETTE)


def results_view(board: Leaderboard, own: Team | None = None) -> None:
    """Show the room's results. With `own`, that team is marked as the reader's."""
    room = board.room
    st.container(key="answer").markdown(plain(board.sentence))
    st.caption(rules_in_words(room))
    if not board.standings:
        return
    plot, table = st.columns([6, 5], gap="medium")
    with plot:
        _trade_off(board, own)
    with table:
        _table(board, own)
    _colonies_and_decisions(board)
    for question in room.questions:
        predictions_view(room, question, ((standing.team, standing.game) for standing in board.standings))
    show_caveats(*(standing.game.scheduled() for standing in board.standings))


def _trade_off(board: Leaderboard, own: Team | None) -> None:
    charts.show(
        trade_off_figure(board, own.id if own else None),
        "workshop-trade-off",
        alt="Each team's final colony against the catch that its closures moved",
    )
    lost = any(standing.result.lost_the_fishery for standing in board.standings)
    st.caption(
        "A number is a team's place. Higher is better for the birds, and further left for the fishery. "
        "The line joins the teams that nobody beat on one without losing on the other."
        + " A square lost the fishery's goodwill."
        * lost
    )
    if board.room.setup.scenario.food_table is None:
        st.caption(STAND_IN_NOTE)


def _table(board: Leaderboard, own: Team | None) -> None:
    show_table([_row(board, standing, own) for standing in board.standings], alt="The leaderboard")
    last_column = (
        "Goodwill is the fishery's at its lowest."
        if board.warden
        else f"Skill is what the same decisions add to the median of {OTHER_FUTURES:,} other futures."
    )
    st.caption(
        f"✓ marks a team that met the goal. {' '.join(board.notes)} The gain is over doing nothing with the "
        f"room's luck. {last_column}"
    )
    st.download_button(
        "Download the room (Excel)",
        lambda: room_workbook(board),
        f"penguin-room-{board.room.code}.xlsx",
        XLSX_TYPE,
        key="workshop-workbook",
        on_click="ignore",
        type="primary",
    )


def _colonies_and_decisions(board: Leaderboard) -> None:
    st.subheader("Colonies and decisions", anchor=False)
    st.caption(
        "Under the colonies, each team has a row, in which a thicker bar is a stronger choice. "
        f"Its lanes, from the top: {'; '.join(lane_names(board.room.setup)).lower()}."
    )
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
    dealt = "".join(f" Dealt in {one.year}: {EVENTS[one.event]}." for one in board.room.dealt)
    st.caption(f"These colonies are one possible future, not a forecast.{dealt}")


def _row(board: Leaderboard, standing: Standing, own: Team | None) -> dict[str, str]:
    """Five columns, which is what fits a phone."""
    team, result, years = standing.team, standing.result, board.room.setup.years
    name = f"**{plain(team.name)}** (you)" if own and team.id == own.id else plain(team.name)
    if (played := team.years_decided) < years:
        name += f" :small[({played}\u00a0of\u00a0{years} years)]"
    is_gain = isinstance(board.room.setup.goal, GainGoal)
    row = {
        "Team": f"{standing.place}\\.\u00a0{name}",
        board.counted: whole(result.final) + "\u00a0✓" * standing.goal_met,
        "Gain": signed_percent(gain_over(result.final, board.nothing.final))
        if is_gain
        else signed(standing.gain),
        "Catch moved": f"{estimate(result.catch_moved_t)}\u00a0t",
    }
    if isinstance(result.game, MissionGame):
        return row | {"Goodwill": str(result.game.lowest_goodwill)}
    return row | {"Skill": signed(standing.skill or 0)}
