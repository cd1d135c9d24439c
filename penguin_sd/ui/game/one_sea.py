"""The views of One sea: the board that the whole room sees, a team's turn, and the debrief."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from html import escape

import streamlit as st

from penguin_sd.game.one_sea.play import TONNES_A_POINT, USES, SeaGame, SeaSetup, Year, cap_in_words, purchase
from penguin_sd.game.one_sea.sea import CATCHES, CHICKS, HARD, NESTS, PATROLS, YEARS, Move, Sea
from penguin_sd.game.rooms import Team
from penguin_sd.game.rules import PENGUINS
from penguin_sd.game.story import Flows, YearInReview
from penguin_sd.model.replay import Replay
from penguin_sd.model.scenario import Scenario
from penguin_sd.reports import one_sea as told
from penguin_sd.reports.game import team_look
from penguin_sd.reports.one_sea import SeaDebrief, game_of, solo_teams, years_repeated
from penguin_sd.ui.game import parts
from penguin_sd.ui.game.discussion import discussion_view
from penguin_sd.ui.game.parts import NextTurn
from penguin_sd.ui.live import Grid, Html, Part, Stack, paint
from penguin_sd.ui.report import show, show_chart
from penguin_sd.ui.text import plain, problems_shown
from penguin_sd.ui.widgets.controls import CAUTION_MARK
from penguin_sd.words import estimate, percent, whole

# --- The board: the sea, the survey, the total catch and every colony.

_FISH_IN_A_USUAL_SEA, _MOST_FISH = 40, 44
_BOARD_CHART_HEIGHT, _MOST_TEAMS_SPACED = 215, 12


def _sea_picture(sea: Sea) -> str:
    """HTML: a shoal as large as the survey, and in outline what it lacks of the usual stock."""
    found = min(round(_FISH_IN_A_USUAL_SEA * sea.survey_share), _MOST_FISH)
    fish = "<i></i>" * found + '<i class="gone"></i>' * (_FISH_IN_A_USUAL_SEA - found)
    words = f"The survey found {percent(sea.survey_share)} of the usual sardine"
    return f'<div class="sea-picture" role="img" aria-label="{words}">{fish}</div>'


def _colonies(teams: Sequence[Team]) -> str:
    """HTML: each team's colony, whether it has chosen, and whether it has just been found out."""
    items = []
    for number, team in enumerate(teams):
        game, name = game_of(team), escape(team.name)
        has_chosen = game.pending is not None
        marks = '<span title="It has chosen">✓</span> ' * has_chosen
        marks += f'<span title="Found out">{CAUTION_MARK}</span> ' * (team.name in game.sea.found_out)
        items.append(
            f'<div role="listitem" style="--team: {team_look(number)[0]}" class="{"chosen" * has_chosen}">'
            f'<bdi title="{name}">{name}</bdi> <span>{marks}{whole(game.final)}</span></div>'
        )
    many = " many" * (len(teams) > _MOST_TEAMS_SPACED)
    return f'<div class="sea-teams{many}" role="list">{"".join(items)}</div>'


def sea_board(sea: Sea, teams: Sequence[Team]) -> list[Part]:
    """It gives away no team's catch, nor the true stock."""
    board: list[Part] = [told.sea_figures(sea, teams), Html(_sea_picture(sea))]
    if teams and sea.seasons:
        charts = told.survey_chart(sea, _BOARD_CHART_HEIGHT), told.leads_chart(teams, _BOARD_CHART_HEIGHT)
        board.append(Grid(charts, 260))
    return [*board, Html(_colonies(teams))]


# --- A team's turn, on one phone screen.

_USES_EXPLAINED = {
    NESTS: "more chicks every year, so best early",
    PATROLS: "saves adults if oil comes this year",
    CHICKS: "more penguins next January",
}


def _turn(game: SeaGame, turn: NextTurn) -> str:
    with st.container(key="game-turn", gap="xsmall"):
        own, board = st.columns([2, 3], gap="medium")
    with own, st.container(gap="xsmall"):
        top = st.container(gap="xsmall")
        # The controls come first, so that a click is stored before any time goes on what it outdates.
        if not game.is_over:
            _move(game, turn)
    with top:
        parts.turn_heading(game, "The council of" if game.sea.is_voting else "January")
        nests = parts.tile("Nest boxes", percent(game.housed), "of your pairs")
        survey = parts.tile("Sardine survey", percent(game.sea.survey_share), "of the usual stock")
        st.html(parts.tiles(game, nests, parts.tile(*told.cap_figure(game.sea, "Cap")), survey))
        st.html(_own_news(game))
        if news := plain(told.sea_news(game.sea)):
            st.container(key="sea-news").markdown(news)
    with board:
        if game.setup.is_solo:
            paint("sea", Stack(sea_board(game.sea, solo_teams(game))))
        else:
            paint("sea", Stack([Html(_sea_picture(game.sea)), told.survey_chart(game.sea, 190)]))
    return (
        f"Penguins are birds aged one and over. Each {TONNES_A_POINT} t landed earns a point for your fund, and points "
        "that nests or patrols cannot use go to rearing chicks. The stock grows with the number of teams, and a "
        f"survey is often out by a tenth. {game.setup.illustrative_note}"
    )


@st.fragment
def _move(game: SeaGame, turn: NextTurn) -> None:
    """Take the team's move. It is a fragment, since a whole room taps and sends within the same few seconds."""
    # A placeholder lets the answer replace the controls, but would make them flicker at every tap.
    place = st.empty() if st.session_state.get(parts.once_key(turn.key, "year", game)) else st.container()
    if game.pending is None:
        with place.container(gap="xsmall"), problems_shown():
            if move := (_vote if game.sea.is_voting else _catch)(game, turn):
                turn.store(after := game.play(move))
                game = after
    if game.pending is not None:
        place.empty()
        st.container(key="sea-sent").success(f"{_chosen(game.moves[-1])} Waiting for the other teams.")


def _chosen(move: Move) -> str:
    if move.tonnes is None:
        return "You cast no vote."
    if move.use is None:
        return f"You voted for {cap_in_words(move.tonnes)}."
    return f"You set out for {whole(move.tonnes)} t." if move.tonnes else "Your fleet stays in port."


@lru_cache(maxsize=128)
def _flows(scenario: Scenario) -> Flows:
    return YearInReview(Replay(scenario), scenario["run.years"] - 1, PENGUINS).flows()


def _own_news(game: SeaGame) -> str:
    if not game.played or not (last := game.history[-1]).move.use:
        return f'<div class="game-news"><p>{escape(game.setup.introduction)}</p></div>'
    year, landed = last.season.year, f"{whole(round(last.landed_t, -1))} t, which paid for {last.bought}"
    return (
        f'<div class="game-news"><p><b>{year}:</b> You landed {landed if last.bought.points else "nothing"}.</p>'
        f"{parts.flow_bars([_flows(game.as_played)], year, year)}</div>"
    )


def _play_button(game: SeaGame, turn: NextTurn, label: str, is_ready: bool = True) -> bool:
    if not game.may_move(turn.held_at):
        label = "Talk it over: the vote opens soon" if game.sea.is_voting else "Waiting for the facilitator"
    return turn.button(label, is_allowed=is_ready)


def _tonnes_control(label: str, names: dict[int, str], default: int | None, key: str) -> int | None:
    return st.container(key="sea-choices").segmented_control(
        label, names, default=default, format_func=names.__getitem__, key=key, required=True, width="stretch"
    )


def _vote(game: SeaGame, turn: NextTurn) -> Move | None:
    names = {tonnes: {0: "Closed", HARD: "No cap"}.get(tonnes, f"{whole(tonnes)} t") for tonnes in CATCHES}
    tonnes = _tonnes_control("**The most that any fleet may fish for**", names, None, turn.key_of("vote"))
    st.caption(
        "The middle vote wins, and holds until the next council. "
        "A team that breaks the cap pays no fine, but is named a year later."
    )
    label = "Choose a cap" if tonnes is None else f"Vote for {cap_in_words(tonnes)}"
    return Move(tonnes) if _play_button(game, turn, label, tonnes is not None) else None


def _catch(game: SeaGame, turn: NextTurn) -> Move | None:
    cap, last = game.sea.cap, game.repeated_move
    names = {
        one: f"{CAUTION_MARK * (one > cap)}{name}  \n:small[{whole(one)} t]" for one, name in CATCHES.items()
    }
    tonnes = _tonnes_control("**Your catch**", names, last.tonnes, turn.key_of("catch")) or 0
    use = st.radio(
        "**Spend its earnings to**",
        USES,
        list(USES).index(last.use or NESTS),
        format_func=lambda use: f"{USES[use]} :small[:gray[· {_USES_EXPLAINED[use]}]]",
        key=turn.key_of("use"),
    )
    tip, label = "You earn nothing.", "Stay in port"
    if tonnes:
        tip = f"With full nets, that pays for {purchase(tonnes, use, game.housed)}."
        label = f"{'Break the cap: fish' if tonnes > cap else 'Fish'} for {whole(tonnes)} t"
    warning = f" The room finds out in January {game.year + 2}." * (tonnes > cap and game.played < YEARS - 1)
    st.html(f'<p class="game-tip">{tip}{warning}</p>')
    return Move(tonnes, use) if _play_button(game, turn, label) else None


# --- The debrief, for a projector, a team and a lone player alike.


def sea_debrief(
    teams: tuple[Team, ...], key: str, own: Team | None = None, more: Callable[[], None] = lambda: None
) -> None:
    """With `own`, that team is marked as the reader's. `more` draws the caller's own part of the first tab."""
    result = told.sea_debrief_of(teams)

    def takings() -> None:
        st.html(_takings(result, own))
        pale = "A pale one was played for a team whose time ran out. " * any(map(years_repeated, teams))
        st.caption(
            f"A cell is what a fleet set out for, in thousands of tonnes; {CAUTION_MARK} was over the cap. "
            f"{pale}{SeaSetup.score_note} {result.scripts}"
        )
        more()

    def replays() -> None:
        show(result.replay_sentence)
        for column, chart in zip(st.columns(2), (result.replay_chart, result.stock_chart), strict=True):
            with column:
                show_chart(replace(chart, height=270), f"{key}-{chart.title}")
        show(result.lessons)

    st.container(key="answer").markdown(plain(result.headline))
    questions = partial(discussion_view, result.discussion, f"{key}-debrief")
    parts.open_tab({"Who took what": takings, "Replays": replays, "Debrief": questions}, f"{key}-tabs")


def _takings(result: SeaDebrief, own: Team | None) -> str:
    """HTML: a row for each team, the winner first, and a column for each year."""

    def cell(year: Year, repeated: set[int]) -> str:
        if (tonnes := year.move.tonnes) is None:
            return "<td>–</td>"
        kind = "taken" + " over" * year.broke_the_cap + " repeated" * (year.season.year in repeated)
        mark = CAUTION_MARK * year.broke_the_cap
        return f'<td class="{kind}" style="--share: {tonnes / HARD:.2f}">{mark}{tonnes / 1000:g}</td>'

    seasons = result.sea.seasons
    years = "".join(f"<th>’{one.year % 100}</th>" for one in seasons)
    caps = "".join(f"<td>{'–' if one.cap == HARD else f'{one.cap / 1000:g}'}</td>" for one in seasons)
    filled = "".join(f"<td>{percent(one.filled)}</td>" for one in seasons)
    rows = (
        f"<tr><th></th><th>Penguins</th><th>Landed</th>{years}</tr>"
        f"<tr><th>The cap</th><td></td><td></td>{caps}</tr><tr><th>Nets filled</th><td></td><td></td>{filled}</tr>"
    )
    for standing in result.standings:
        team, game = standing.team, game_of(standing.team)
        you = " (you)" * (own is not None and team.id == own.id)
        rows += (
            f"<tr><th>{standing.place}. <bdi>{escape(team.name)}</bdi>{you}</th>"
            f"<td><strong>{whole(game.final)}</strong></td><td>{estimate(game.landed_t)}&nbsp;t</td>"
            f"{''.join(cell(year, years_repeated(team)) for year in game.history)}</tr>"
        )
    return f'<div class="game-grid sea-takings" tabindex="0"><table>{rows}</table></div>'


# --- A lone player, against scripted teams.


def _solo_debrief(game: SeaGame, key: str, actions: Callable[[], None]) -> str:
    sea_debrief(solo_teams(game), key)
    actions()
    return game.setup.illustrative_note


def _solo_buttons(game: SeaGame, key: str, _game_id: int) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        parts.play_again_button(game, key)
        parts.new_game_button("All games")


SEA_VIEWS = parts.Views(_turn, _solo_debrief, _solo_buttons, tells_the_story=False)
