"""The views of One sea: the board that the whole room sees, a team's turn, and the debrief."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from html import escape

import streamlit as st

from penguin_sd.game.one_sea.play import (
    TONNES_A_POINT,
    USES,
    SeaGame,
    SeaSetup,
    Year,
    cap_in_words,
    purchase,
)
from penguin_sd.game.one_sea.sea import (
    CATCHES,
    CHICKS,
    HARD,
    NESTS,
    PATROLS,
    USUAL_STOCK_T,
    YEARS,
    Move,
    Sea,
)
from penguin_sd.game.rooms import Team
from penguin_sd.game.rules import PENGUINS
from penguin_sd.game.story import Flows, YearInReview
from penguin_sd.model.replay import Replay
from penguin_sd.model.scenario import Scenario
from penguin_sd.report import paragraph
from penguin_sd.reports.game import team_look
from penguin_sd.reports.one_sea import (
    SeaDebrief,
    cap_figure,
    game_of,
    leads_chart,
    next_council,
    sea_debrief_of,
    sea_figures,
    sea_news,
    solo_teams,
    survey_chart,
    years_repeated,
)
from penguin_sd.store import Workspace
from penguin_sd.store.workspace import StoredGame
from penguin_sd.ui.game.discussion import discussion_view
from penguin_sd.ui.game.parts import (
    OnPlay,
    Views,
    flow_bars,
    new_game_button,
    offer,
    once_key,
    penguins_tile,
    play_again_button,
    start_game,
    store_turn,
    tiles,
    turn_heading,
)
from penguin_sd.ui.live import Grid, Html, Part, Stack, paint
from penguin_sd.ui.report import show, show_chart
from penguin_sd.ui.text import plain, problems_shown
from penguin_sd.ui.widgets.controls import CAUTION_MARK
from penguin_sd.ui.widgets.display import page_tabs
from penguin_sd.words import counted, estimate, percent, whole

# --- The board: the sea, the survey, the total catch and every colony.

_FISH_IN_A_USUAL_SEA, _MOST_FISH = 40, 44
_BOARD_CHART_HEIGHT, _MOST_TEAMS_SPACED = 215, 12


def _sea_picture(sea: Sea) -> str:
    """HTML: a shoal as large as the survey, and in outline what it lacks of the usual stock."""
    share = sea.surveys_t[-1] / USUAL_STOCK_T
    found = min(round(_FISH_IN_A_USUAL_SEA * share), _MOST_FISH)
    fish = "<i></i>" * found + '<i class="gone"></i>' * (_FISH_IN_A_USUAL_SEA - found)
    words = f"The survey found {percent(share)} of the usual sardine"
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
            f'<bdi title="{name}">{name}</bdi> <span>{marks}{whole(game.penguins[-1])}</span></div>'
        )
    many = " many" * (len(teams) > _MOST_TEAMS_SPACED)
    return f'<div class="sea-teams{many}" role="list">{"".join(items)}</div>'


def sea_board(sea: Sea, teams: Sequence[Team]) -> list[Part]:
    """It gives away no team's catch, nor the true stock."""
    parts: list[Part] = [sea_figures(sea, teams), Html(_sea_picture(sea))]
    if teams and sea.seasons:
        charts = survey_chart(sea, _BOARD_CHART_HEIGHT), leads_chart(teams, _BOARD_CHART_HEIGHT)
        parts.append(Grid(charts, 260))
    return [*parts, Html(_colonies(teams))]


def news_in_markdown(sea: Sea) -> str:
    return plain(paragraph(*sea_news(sea)))


# --- A team's turn, on one phone screen.

_USES_EXPLAINED = {
    NESTS: "more chicks every year, so best early",
    PATROLS: "saves adults if oil comes this year",
    CHICKS: "more penguins next January",
}


def _turn(game: SeaGame, on_play: OnPlay, key: str, held_at: int | None) -> str:
    with st.container(key="game-turn", gap="xsmall"):
        own, board = st.columns([2, 3], gap="medium")
    with own, st.container(gap="xsmall"):
        top = st.container(gap="xsmall")
        # The controls come first, so that a click is stored before any time goes on what it outdates.
        if not game.is_over:
            _move(game, on_play, key, held_at)
    with top:
        turn_heading(game, "The council of" if game.sea.is_voting else "January")
        st.html(_tiles(game))
        st.html(_own_news(game))
        if news := news_in_markdown(game.sea):
            st.container(key="sea-news").markdown(news)
    with board:
        if game.setup.is_solo:
            paint("sea", Stack(sea_board(game.sea, solo_teams(game))))
        else:
            paint("sea", Stack([Html(_sea_picture(game.sea)), survey_chart(game.sea, 190)]))
    return (
        f"Penguins are birds aged one and over. Each {TONNES_A_POINT} t landed earns a point for your fund, and points "
        "that nests or patrols cannot use go to rearing chicks. The stock grows with the number of teams, and a "
        f"survey is often out by a tenth. {game.setup.illustrative_note}"
    )


@st.fragment
def _move(game: SeaGame, on_play: OnPlay, key: str, held_at: int | None) -> None:
    """Take the team's move. It is a fragment, since a whole room taps and sends within the same few seconds."""
    # A placeholder lets the answer replace the controls, but would make them flicker at every tap.
    place = st.empty() if st.session_state.get(once_key(key, "year", game)) else st.container()
    if game.pending is None:
        with place.container(gap="xsmall"), problems_shown():
            if move := (_vote if game.sea.is_voting else _catch)(game, key, held_at):
                store_turn(key, game, after := game.play(move), on_play)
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


def _tiles(game: SeaGame) -> str:
    return tiles(
        penguins_tile(game.penguins, game.year),
        ("Nest boxes", percent(game.housed), "", "of your pairs"),
        ("Cap", cap_figure(game.sea), "", next_council(game.sea)),
        ("Sardine survey", percent(game.sea.surveys_t[-1] / USUAL_STOCK_T), "", "of the usual stock"),
    )


@lru_cache(maxsize=128)
def _flows(scenario: Scenario) -> Flows:
    return YearInReview(Replay(scenario), scenario["run.years"] - 1, PENGUINS).flows()


def _own_news(game: SeaGame) -> str:
    if not game.played or not (last := game.history[-1]).move.use:
        return f'<div class="game-news"><p>{escape(game.setup.introduction)}</p></div>'
    year, landed = last.season.year, f"{whole(round(last.landed_t, -1))} t, which paid for {last.bought}"
    return (
        f'<div class="game-news"><p><b>{year}:</b> You landed {landed if last.bought.points else "nothing"}.</p>'
        f"{flow_bars([_flows(game.scheduled())], year, year)}</div>"
    )


def _play_button(game: SeaGame, key: str, held_at: int | None, label: str, is_ready: bool = True) -> bool:
    offer(key, [button := once_key(key, "year", game)])
    if not game.may_move(held_at):
        label = "Talk it over: the vote opens soon" if game.sea.is_voting else "Waiting for the facilitator"
    may_play = is_ready and game.may_move(held_at)
    return st.button(label, key=button, type="primary", width="stretch", disabled=not may_play) and may_play


def _tonnes_control(label: str, names: dict[int, str], default: int | None, key: str) -> int | None:
    with st.container(key="sea-choices"):
        chosen: int | None = st.segmented_control(
            label,
            names,
            default=default,
            format_func=names.__getitem__,
            key=key,
            required=True,
            width="stretch",
        )
    return chosen


def _vote(game: SeaGame, key: str, held_at: int | None) -> Move | None:
    names = {tonnes: {0: "Closed", HARD: "No cap"}.get(tonnes, f"{whole(tonnes)} t") for tonnes in CATCHES}
    tonnes = _tonnes_control(
        "**The most that any fleet may fish for**", names, None, f"{key}-{len(game.turns)}-vote"
    )
    st.caption(
        "The middle vote wins, and holds until the next council. "
        "A team that breaks the cap pays no fine, but is named a year later."
    )
    label = "Choose a cap" if tonnes is None else f"Vote for {cap_in_words(tonnes)}"
    return Move(tonnes) if _play_button(game, key, held_at, label, tonnes is not None) else None


def _catch(game: SeaGame, key: str, held_at: int | None) -> Move | None:
    cap, last, turn_key = game.sea.cap, game.repeated_move, f"{key}-{len(game.turns)}"
    names = {
        tonnes: f"{CAUTION_MARK * (tonnes > cap)}{name}  \n:small[{whole(tonnes)} t]"
        for tonnes, name in CATCHES.items()
    }
    tonnes = _tonnes_control("**Your catch**", names, last.tonnes, f"{turn_key}-catch") or 0
    with st.container(key="sea-uses"):
        use = st.radio(
            "**Spend its earnings to**",
            USES,
            list(USES).index(last.use or NESTS),
            format_func=lambda use: f"{USES[use]} :small[:gray[· {_USES_EXPLAINED[use]}]]",
            key=f"{turn_key}-use",
        )
    tip = (
        f"With full nets, that pays for {purchase(tonnes, use, game.housed)}."
        if tonnes
        else "You earn nothing."
    )
    warning = f" The room finds out in January {game.year + 2}." * (tonnes > cap and game.played < YEARS - 1)
    st.html(f'<p class="game-tip">{tip}{warning}</p>')
    label = (
        f"{'Break the cap: fish' if tonnes > cap else 'Fish'} for {whole(tonnes)} t"
        if tonnes
        else "Stay in port"
    )
    return Move(tonnes, use) if _play_button(game, key, held_at, label) else None


# --- The debrief, for a projector, a team and a lone player alike.


def sea_debrief(
    teams: tuple[Team, ...], key: str, own: Team | None = None, more: Callable[[], None] | None = None
) -> None:
    """With `own`, that team is marked as the reader's. `more` draws the caller's own part of the first tab."""
    result = sea_debrief_of(teams)
    st.container(key="answer").markdown(plain(result.headline))
    takings, replays, questions = page_tabs(["Who took what", "Replays", "Debrief"], key=f"{key}-tabs")
    if replays.open:
        with replays:
            show(result.replay_sentence)
            for column, chart in zip(st.columns(2), (result.replay_chart, result.stock_chart), strict=True):
                with column:
                    show_chart(replace(chart, height=270), f"{key}-{chart.title}")
            show(result.lessons)
    elif questions.open:
        with questions:
            discussion_view(result.discussion, f"{key}-debrief")
    else:
        with takings:
            st.html(_takings(result, own))
            st.caption(
                f"A cell is what a fleet set out for, in thousands of tonnes; {CAUTION_MARK} was over the cap. "
                + "A pale one was played for a team whose time ran out. " * any(map(years_repeated, teams))
                + f"{SeaSetup.score_note} {result.scripts}"
            )
            if more:
                more()


def _takings(result: SeaDebrief, own: Team | None) -> str:
    """HTML: a row for each team, the winner first, and a column for each year."""
    seasons = result.sea.seasons

    def row(heading: str, totals: Sequence[str], cells: Sequence[str]) -> str:
        return (
            f"<tr><th>{heading}</th>{''.join(f'<td>{total}</td>' for total in totals)}{''.join(cells)}</tr>"
        )

    def cell(year: Year, repeated: set[int]) -> str:
        if (tonnes := year.move.tonnes) is None:
            return "<td>–</td>"
        kind = "taken" + " over" * year.broke_the_cap + " repeated" * (year.season.year in repeated)
        mark = CAUTION_MARK * year.broke_the_cap
        return f'<td class="{kind}" style="--share: {tonnes / HARD:.2f}">{mark}{tonnes / 1000:g}</td>'

    years = "".join(f"<th>’{season.year % 100}</th>" for season in seasons)
    rows = [
        f"<tr><th></th><th>Penguins</th><th>Landed</th>{years}</tr>",
        row(
            "The cap",
            ("", ""),
            [f"<td>{'–' if one.cap == HARD else f'{one.cap / 1000:g}'}</td>" for one in seasons],
        ),
        row("Nets filled", ("", ""), [f"<td>{percent(one.filled)}</td>" for one in seasons]),
    ]
    for team in result.ranked:
        game, is_own = game_of(team), own is not None and team.id == own.id
        rows.append(
            row(
                f"{result.place_of(team)}. <bdi>{escape(team.name)}</bdi>{' (you)' * is_own}",
                (f"<strong>{whole(game.penguins[-1])}</strong>", f"{estimate(game.landed_t)}&nbsp;t"),
                [cell(year, years_repeated(team)) for year in game.history],
            )
        )
    return f'<div class="game-grid sea-takings" tabindex="0"><table>{"".join(rows)}</table></div>'


# --- A lone player, against scripted teams.


def _solo_debrief(game: SeaGame, key: str, actions: Callable[[], None] | None) -> str:
    sea_debrief(solo_teams(game), key)
    if actions:
        actions()
    return game.setup.illustrative_note


def _solo_buttons(own: Workspace, _stored: StoredGame, game: SeaGame, key: str) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        play_again_button(own, game, key)
        new_game_button("All games")


def one_sea_card(own: Workspace) -> None:
    setup = SeaSetup(is_solo=True)
    with st.container(border=True, gap="xsmall"):
        st.markdown(f"#### {setup.title}", anchors=False)
        st.markdown(setup.introduction)
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("Play", key="game-sea-once-start", width=90):
                start_game(own, setup)
            st.markdown(
                f":small[{counted(YEARS, 'years')} · made for a workshop · here against four scripted teams]"
            )


SEA_VIEWS = Views(_turn, _solo_debrief, _solo_buttons, tells_the_story=False)
