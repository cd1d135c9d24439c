"""A room's predictions beside what happened, and its results at the end."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import groupby

import plotly.graph_objects as go
import streamlit as st

from penguin_sd.files.room_workbook import room_workbook
from penguin_sd.game.one_sea.play import SeaSetup
from penguin_sd.game.rooms import (
    Leaderboard,
    Question,
    Room,
    Standing,
    Team,
    checked_predictions,
    leaderboard,
    verdict,
)
from penguin_sd.game.rules import EVENTS, GainGoal, Game, signed_percent
from penguin_sd.model.food import STAND_IN_NOTE
from penguin_sd.report import in_words
from penguin_sd.reports.discussion import room_discussion
from penguin_sd.reports.game import NAME_LETTERS, goal_line, team_look
from penguin_sd.ui.game.discussion import UNLISTED, discussion_view, projected, stems
from penguin_sd.ui.game.one_sea import sea_debrief
from penguin_sd.ui.game.parts import open_tab
from penguin_sd.ui.game.play import debrief_view
from penguin_sd.ui.streamlit_internals import Container
from penguin_sd.ui.text import plain, show_caveats, show_table
from penguin_sd.ui.widgets import charts
from penguin_sd.ui.widgets.charts import NEUTRAL, PALETTE, Trace
from penguin_sd.ui.widgets.display import download
from penguin_sd.ui.workshop.entrance import rules_in_words
from penguin_sd.words import estimate, listed, signed, whole

_PREDICTIONS_HEIGHT, _TRADE_OFF_HEIGHT = 420, 470
_DOT_PIXELS = 24


def predictions_view(room: Room, question: Question, teams: Sequence[Team]) -> None:
    """A column for each team, in which a line joins its prediction to what happened."""
    checked = checked_predictions(question, teams)
    st.subheader(question.in_words(room.setup), anchor=False)
    st.markdown(f"##### {plain(verdict(checked, room.setup.birds))}", anchors=False)
    if not checked:
        return
    places = list(range(len(checked)))

    def dots(name: str, counts: list[int], colour: str, symbol: str) -> Trace:
        marker = {"symbol": symbol, "size": 13, "color": colour, "line": {"width": 2.5 * ("open" in symbol)}}
        return charts.line(name, places, counts, colour) | {"mode": "markers", "marker": marker}

    traces = [
        stems([(place, one.predicted, one.actual) for place, one in enumerate(checked)]),
        dots("Predicted", [one.predicted for one in checked], PALETTE[1], "circle-open"),
        dots("What happened", [one.actual for one in checked], PALETTE[0], "diamond"),
    ]
    names = [charts.label(one.team, NAME_LETTERS) for one in checked]
    across = {"tickvals": places, "ticktext": names, "range": [-0.5, len(checked) - 0.5], "fixedrange": True}
    layout = charts.time_layout(room.setup.birds.capitalize(), _PREDICTIONS_HEIGHT) | {"xaxis": across}
    alt = "Each team's prediction beside what happened"
    charts.show(projected(traces, layout), f"workshop-predictions-{question.id}", alt)


# --- The end of a room: birds against the cost to the fishery, the leaderboard, predictions and the workbook.


def results_view(room: Room, teams: tuple[Team, ...], own: Team | None = None) -> None:
    """For the projector or, with `own`, for that team's page."""
    if not teams:
        st.markdown("No team joined this room.")
        return
    board = leaderboard(room, teams)
    ours = next((one for one in board.standings if own and one.team.id == own.id), None)
    if ours:
        st.caption(
            f"Team **{plain(ours.team.name)}** · room {room.code} · place **{ours.place} of {len(teams)}**"
        )
    if isinstance(room.setup, SeaSetup):
        sea_debrief(teams, "workshop-sea", own, partial(_records, room, teams))
        return
    tabs: dict[str, Callable[[], None]] = {
        "Leaderboard": partial(_leaderboard, board, teams, ours),
        "Debrief": lambda: discussion_view(room_discussion(board), "workshop-debrief"),
    }
    if ours:
        tabs["Your team"] = partial(_own_debrief, ours)
    open_tab(tabs, "workshop-results")


def _own_debrief(ours: Standing) -> None:
    if not (left := ours.team.game).is_over:
        st.info(f"The game ended while you were in {left.year}. From there a team {left.setup.absence.rule}.")
    debrief_view(ours.game, key=f"team-{ours.team.id}")


def _records(room: Room, teams: tuple[Team, ...], button_place: Container | None = None) -> None:
    """The workbook's button, and every prediction."""
    workbook, name = partial(room_workbook, room, teams), f"penguin-room-{room.code}.xlsx"
    with button_place or st.container():
        download("Download the room (Excel)", workbook, name, type="primary")
    for question in room.questions:
        predictions_view(room, question, teams)


def _leaderboard(board: Leaderboard, teams: tuple[Team, ...], ours: Standing | None) -> None:
    room, setup = board.room, board.room.setup
    st.container(key="answer").markdown(plain(board.sentence))
    st.caption(
        rules_in_words(setup) + "".join(f" Dealt in {one.year}: {EVENTS[one.event]}." for one in room.dealt)
    )
    plot, table = st.columns([6, 5], gap="medium")
    with plot:
        alt = "Each team's final colony against what its closures cost the fishery"
        charts.show(_trade_off_figure(board, ours), "workshop-trade-off", alt)
        lost = " A square lost the fishery's goodwill." * any(
            one.game.lost_the_fishery for one in board.standings
        )
        st.caption(
            "A number is a team's place. Higher is better for the birds, and further left for the fishery. The line "
            f"joins the teams that nobody beat on one without losing on the other.{lost} "
            + STAND_IN_NOTE
            * (setup.scenario.food_table is None)
        )
    with table:
        show_table([_row(one, one is ours) for one in board.standings], alt="The leaderboard")
        st.caption(
            f"✓ marks a team that met the goal. {board.notes} The gain is over doing nothing with the room's luck. "
            + setup.score_note
        )
    _records(room, teams, table)
    show_caveats(*(standing.game.as_played for standing in board.standings))


def _row(standing: Standing, is_own: bool) -> dict[str, str]:
    """Five columns of Markdown, which is what fits a phone."""
    team, game, setup = standing.team, standing.game, standing.game.setup
    name = f"**{plain(team.name)}** (you)" if is_own else plain(team.name)
    if team.years_decided < setup.years:
        name += f" :small[({team.years_decided}\u00a0of\u00a0{setup.years} years)]"
    # Where doing nothing has lost the colony there is no share to give, so the gain is in birds.
    is_share = isinstance(setup.goal, GainGoal) and game.nothing[-1]
    column, score = next(iter(standing.scores.items()))
    return {
        "Team": f"{standing.place}\\.\u00a0{name}",
        setup.birds.capitalize(): whole(game.final) + "\u00a0✓" * game.goal_met,
        "Gain": signed_percent(game.gain) if is_share else signed(game.saved),
        setup.cost_unit.what.capitalize(): f"{estimate(game.fishery_cost)}\u00a0{setup.cost_unit.symbol}",
        setup.score_heading: in_words(score, column.format),
    }


@lru_cache(maxsize=64)
def _trade_off_figure(board: Leaderboard, ours: Standing | None) -> go.Figure:
    """A dot for each place: the final colony, against the cost to the fishery. The leaderboard names them."""
    setup, goal = board.room.setup, board.room.setup.goal
    games = [*(standing.game for standing in board.standings), *board.references.values()]
    finals, widest = [game.final for game in games], max(*(game.fishery_cost for game in games), 1)
    traces = [_dots(*(one.game for one in board.unbeaten)) | UNLISTED | {"mode": "lines"}]
    for (name, game), symbol in zip(board.references.items(), ("circle-open", "diamond-open"), strict=False):
        marker = {"symbol": symbol, "size": _DOT_PIXELS + 12, "color": NEUTRAL, "line": {"width": 2}}
        traces.append(_dots(game) | {"name": name, "marker": marker, "cliponaxis": False})
    # A fixed goal can lie so far from every team that it would squash them together.
    needed = board.nothing.final * (1 + goal.share) if isinstance(goal, GainGoal) else goal.above
    span = max(max(finals) - min(finals), 0.01 * max(finals), 1)
    if min(finals) - span <= needed <= max(finals) + span:
        finals.append(needed)
        line = charts.line(goal_line(setup).name, [-widest, 2 * widest], [needed] * 2, NEUTRAL, "dot")
        traces.append(line | UNLISTED | {"showlegend": True})
    places = [list(tied) for _, tied in groupby(board.standings, lambda standing: standing.place)]
    # The reader's team, and then the leaders, lie on top.
    traces += map(_place, sorted(places, key=lambda tied: (ours in tied, -tied[0].place)))

    span = max(max(finals) - min(finals), span)
    layout = charts.time_layout(f"{setup.birds.capitalize()} in January {setup.end_year}", _TRADE_OFF_HEIGHT)
    layout["yaxis"] |= {
        "rangemode": "normal",
        "range": [min(finals) - 0.09 * span, max(finals) + 0.12 * span],
    }
    layout["xaxis"] = {
        "title": {"text": f"Cost to the fishery: {setup.cost_unit.name} of {setup.cost_unit.what}"},
        "range": [-0.09 * widest, 1.08 * widest],
        "tickformat": ",~r",
        "fixedrange": True,
    } | ({"tickvals": [0]} if widest == 1 else {})
    if ours:
        you = {"text": "<b>You</b>", "showarrow": False, "yshift": _DOT_PIXELS}
        layout["annotations"] = [{"x": ours.game.fishery_cost, "y": ours.game.final, **you}]
    return projected(traces, layout | {"hovermode": "closest"})


def _dots(*games: Game) -> Trace:
    costs, finals = [round(game.fishery_cost) for game in games], [round(game.final) for game in games]
    return charts.line("", costs, finals, NEUTRAL) | {"mode": "markers"}


def _place(tied: Sequence[Standing]) -> Trace:
    first, names = tied[0], listed([charts.label(standing.team.name) for standing in tied])
    symbol = "square" if first.game.lost_the_fishery else "circle"
    return _dots(first.game) | {
        "mode": "markers+text",
        "text": [str(first.place)],
        "textfont": {"color": "white", "size": 13, "weight": "bold", "shadow": "0 0 2px black"},
        "marker": {"symbol": symbol, "size": _DOT_PIXELS, "color": team_look(first.number)[0]},
        "hovertext": [f"{names}: {whole(first.game.final)}, for {first.game.cost_in_words}"],
        "hovertemplate": "%{hovertext}<extra></extra>",
        "showlegend": False,
    }
