"""What the views of every game share: wording, buttons, news, charts and the picture of the colony."""

import base64
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from html import escape
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st

from penguin_sd.game.missions.mission import PRESSURES, SHELTER
from penguin_sd.game.rules import PENGUINS, Game, Setup, Turn
from penguin_sd.game.story import EVERYDAY, NAMES, Flows, YearReport, story_of
from penguin_sd.model.parameters import CLOSURE, OILING_CONTROL
from penguin_sd.report import Chart
from penguin_sd.ui.navigation import link_to
from penguin_sd.ui.state.session import workspace
from penguin_sd.ui.text import plain, problems_shown
from penguin_sd.ui.widgets import charts
from penguin_sd.ui.widgets.controls import CAUTION_MARK
from penguin_sd.ui.widgets.display import page_tabs
from penguin_sd.words import counted, listed, signed, whole


class Views(NamedTuple):
    """How one kind of game is shown. Each takes a game of that kind first."""

    turn: Callable[[Any, "NextTurn"], str]
    """Draws the turn, takes its move, and gives the small print."""
    debrief: Callable[[Any, str, Callable[[], None]], str]
    """Also takes the key of its widgets, and what draws the caller's own buttons. Gives the small print."""
    solo_buttons: Callable[[Any, str, int], None]
    """Also takes the key of its widgets, and the game's number in the workspace."""
    tells_the_story: bool = True
    """Whether the years are listed in words, which tell the true stock of fish."""


def tile(name: str, value: str, note: str, meter: str = "") -> str:
    return f"<div><small>{name}</small><b>{value}</b>{meter}<small>{note}</small></div>"


def tiles(game: Game, *others: str) -> str:
    """HTML for a row of figures: the penguins, and three other tiles."""
    change = f"{signed(round(game.final) - round(game.counts[-2]))} in {game.year - 1}" if game.played else ""
    first = tile("Penguins", whole(game.final), change or "at the start")
    return f'<div class="game-tiles">{first}{"".join(others)}</div>'


def turn_heading(game: Game, occasion: str) -> None:
    progress = "the end" if game.is_over else f"year {game.played + 1} of {game.setup.years}"
    st.subheader(f"{occasion} {game.year} :small[· {progress}]", anchor=False)


def open_tab(views: Mapping[str, Callable[[], None]], key: str) -> None:
    """Draw a tab for each view, and the view of the one that is open."""
    for tab, view in zip(page_tabs(list(views), key), views.values(), strict=True):
        if tab.open:
            with tab:
                view()


def show_game_chart(chart: Chart, game: Game, key: str) -> None:
    """On an axis that spans the whole game, however few years have been played."""
    figure, setup = charts.chart_figure(chart), game.setup
    figure.layout.xaxis.range = [setup.start_year - setup.years / 50, setup.end_year + setup.years / 50]
    figure.layout.xaxis.dtick = next(step for step in (1, 2, 5, 10, 20) if setup.years <= 6 * step)
    charts.show(figure, key, chart.alt)
    if chart.caption:
        st.caption(chart.caption)


# --- Buttons that play a turn exactly once.
#
# Every widget's key holds the number of turns played. A click that comes from a page showing an earlier turn, be it
# a second tab or a second click, then belongs to no widget and plays nothing. No callback is used, since a
# restarted server drops the first one.


def once_key(key: str, role: str, game: Game) -> str:
    """The key of a button that must act once only, on the game as the player saw it."""
    return f"{key}-{len(game.turns)}-once-{role}"


class NextTurn(NamedTuple):
    """Takes a game's next turn from its page."""

    game: Game
    on_play: Callable[[int, Sequence[Turn]], object]
    """Stores it, given `len(game.turns)` and the new turns. It returns False if the game has moved since."""
    key: str
    """It must differ between games."""
    held_at: int | None = None
    """Play stops in this year's January."""

    def key_of(self, control: str) -> str:
        return f"{self.key}-{len(self.game.turns)}-{control}"

    @property
    def _offered(self) -> set[str]:
        """The keys of the buttons that play, as they were last drawn."""
        offered: set[str] = st.session_state.setdefault(f"{self.key}-offered", set())
        return offered

    def button(self, label: str, role: str = "year", is_allowed: bool = True) -> bool:
        """Draw a button that plays, and say whether it was pressed."""
        self._offered.add(key := once_key(self.key, role, self.game))
        may_play = is_allowed and self.game.may_move(self.held_at)
        kind: Any = "primary" if role == "year" else "secondary"
        return st.button(label, key=key, type=kind, width="stretch", disabled=not may_play) and may_play

    def store(self, after: Game) -> None:
        """Hand the new turns over. The page is drawn again, unless the move only waits for the other teams'."""
        del st.session_state[f"{self.key}-offered"]
        played = len(self.game.turns)
        if self.on_play(played, after.turns[played:]) is False:
            st.session_state[f"{self.key}-late"] = True
        elif after.pending is not None:
            return
        st.rerun()

    def note_a_late_click(self) -> None:
        """Say so if this run began with a click to play a turn that the game has already left."""
        offered, current = st.session_state.pop(f"{self.key}-offered", ()), once_key(self.key, "", self.game)
        is_late = any(not button.startswith(current) and st.session_state.get(button) for button in offered)
        if st.session_state.pop(f"{self.key}-late", False) or is_late:
            st.toast(
                "That turn had been played already, perhaps in another tab. This is the game as it stands."
            )

    def hold_notice(self) -> None:
        if not self.game.years_open(self.held_at):
            st.info(f"The facilitator is holding play at January {self.game.year}. You can plan your move.")


# --- A lone player's buttons: starting a game, and saving one as a scenario.

SETTING_UP = "game-setting-up"


def start_game(setup: Setup) -> None:
    with problems_shown():
        workspace().games.start(setup.to_dict())
        st.session_state.pop(SETTING_UP, None)
        st.rerun()


def play_again_button(game: Game, key: str) -> None:
    if game.is_over and st.button("Play again", key=once_key(key, "again", game), type="primary"):
        start_game(game.setup.with_new_luck())


def new_game_button(label: str = "New game") -> None:
    if st.button(label, key="game-once-new"):
        st.session_state[SETTING_UP] = True
        st.rerun()


def saving_button(game: Game, key: str) -> None:
    saving = st.popover(
        "Save as a scenario", key=f"{key}-saving", on_change="rerun", disabled=not game.played
    )
    if not saving.open:
        return
    taken = {kept.scenario.name for kept in workspace().kept_scenarios()}
    free_name = next(name for number in count(1) if (name := f"My game {number}") not in taken)
    with saving, st.form(f"{key}-save", border=False), problems_shown():
        name = st.text_input("Name", free_name, max_chars=200, key=f"{key}-name")
        st.caption("Keeps your decisions in the years played, to set beside other scenarios and export.")
        if st.form_submit_button("Save", type="primary", key=f"{key}-keep"):
            workspace().keep(game.as_scenario(name.strip()))
            st.success(f"Saved as {plain(name, 60)}.")
            link_to("compare", "Compare it")


# --- The years played, in words.

_MOST_CAUSES = 4


def headline(reports: Sequence[YearReport], footnote: str = "") -> str:
    """HTML for the last turn: what cost the most birds in its years, and where the birds came from and went."""
    worst = max(reports, key=lambda report: report.events[0].cost if report.events else 0)
    lead, *rest = worst.news
    mark = f"{CAUTION_MARK} " * any(event.is_blow for event in worst.events)
    # A phone has room for one more sentence: how an emergency ended, or else the good news.
    emergencies = [event.sentence for event in worst.events if event.pressure in PRESSURES.values()]
    rest.sort(key=lambda sentence: (sentence not in emergencies, sentence not in worst.good_news))
    return (
        f'<div class="game-news"><p><b>{worst.year}: {mark}{escape(lead)}</b> {escape(" ".join(rest[:1]))}'
        f'<span class="game-wide"> {escape(" ".join(rest[1:]))}</span> <em>{escape(footnote)}</em></p>'
        f"{flow_bars([report.flows for report in reports], reports[0].year, reports[-1].year)}</div>"
    )


def _summed(flows: Iterable[tuple[str, int]]) -> list[tuple[str, int]]:
    totals: Counter[str] = Counter()
    for cause, birds in flows:
        totals[cause] += birds
    return sorted(totals.items(), key=lambda flow: (flow[0] != EVERYDAY, -flow[1]))


def flow_bars(years: Sequence[Flows], first: int, last: int) -> str:
    came = _summed(flow for year in years for flow in year.came)
    went = _summed(flow for year in years for flow in year.went)
    if len(went) > _MOST_CAUSES:
        went[_MOST_CAUSES - 1 :] = [("other causes", sum(lost for _, lost in went[_MOST_CAUSES - 1 :]))]
    longest = max(sum(birds for _, birds in side) for side in (came, went)) or 1

    def row(kind: str, sign: int, side: Sequence[tuple[str, int]]) -> str:
        bars = "".join(f'<i style="width:{100 * birds / longest:.1f}%"></i>' for _, birds in side)
        words = ", ".join(f"<b>{signed(sign * birds)}</b>&nbsp;{escape(cause)}" for cause, birds in side)
        return f'<div class="game-flow {kind}"><span>{bars}</span><small>{words or "none"}</small></div>'

    span = f"in {first}" if first == last else f"from {first} to {last}"
    label = f"{years[0].birds.capitalize()} that came and went {span}"
    caption = f"<small>{label}:</small>" * (first != last)
    return (
        f'<div role="group" aria-label="{label}">{caption}{row("came", 1, came)}{row("went", -1, went)}</div>'
    )


def _in_full(game: Game, report: YearReport) -> str:
    flows, blows = report.flows, {event.sentence for event in report.events if event.is_blow}
    news = [f"**{CAUTION_MARK} {sentence}**" if sentence in blows else sentence for sentence in report.news]
    moves = [f"{signed(birds)} {cause}" for cause, birds in flows.came]
    moves += [f"{signed(-birds)} {cause}" for cause, birds in flows.went]
    return (
        f"**{report.year}** began with {whole(flows.before)} and ended with {counted(flows.after, flows.birds)}. "
        f"{' '.join(news)}  \n:small[You chose {game.choices_in_words(report.year - game.setup.start_year)}. "
        f"{' '.join(report.conditions.values())} Came and went: {', '.join(moves) or 'none'}.]"
    )


def year_log(game: Game, key: str) -> None:
    """List the years played, newest first. It is one element, since a long game has many."""
    log = st.expander("Year by year", key=f"{key}-log", on_change="rerun")
    if log.open:
        log.markdown("\n\n".join(_in_full(game, report) for report in reversed(story_of(game))))


# --- The colony, drawn: its birds, nests and chicks, what the player did for it, and what struck it.

# It defines every figure, and leaves {colony} for the ones in view.
_SCENE = Path(__file__).with_name("colony.svg").read_text(encoding="utf-8")
_FIGURES_AT_START = 50
_MOST_BIRDS, _MOST_NESTS = 76, 20
_SHARE_DRAWN = 0.01
"""A pressure is drawn if it cost this share of the colony, or the most."""


def _bird_places() -> list[tuple[float, float]]:
    """From the island's middle outwards, so that a colony shrinks from its edges."""
    places = [
        (180 + 15 * (column - 9.75 + row % 2 / 2) + 2.5 * math.sin(7 * column + 3 * row), 56 + 11.5 * row)
        for row in range(4)
        for column in range(20)
    ]
    return sorted(places, key=lambda place: math.hypot((place[0] - 180) / 4, place[1] - 76))[:_MOST_BIRDS]


_BIRD_PLACES = _bird_places()
_NEST_PLACES = [
    (177 + 14.5 * (-1) ** nest * (nest // 2 + 0.5), 103 - nest**2 / 45) for nest in range(_MOST_NESTS)
]
_CHICK_PLACES = [(x + 7, y + below) for below in (1, 6) for x, y in _NEST_PLACES]


def _unit(at_start: float, most: float, most_pairs: float) -> int:
    """A round number of birds for each figure. It changes only if the colony outgrows the island."""
    least = max(at_start / _FIGURES_AT_START, most / _MOST_BIRDS, most_pairs / _MOST_NESTS, 1)
    power = 10 ** math.floor(math.log10(least))
    return int(next(step * power for step in (1, 2, 3, 4, 5, 10) if step * power >= least))


def _figures(count: float, unit: int) -> int:
    """The last few birds still get a figure."""
    return max(round(count / unit), int(count >= 0.5))


def _placed(figures: Iterable[str], places: Iterable[tuple[float, float]]) -> Iterator[str]:
    # Those behind are drawn first.
    for figure, (x, y) in sorted(zip(figures, places, strict=False), key=lambda placed: placed[1][1]):
        yield f'<use href="#{figure}" x="{x:.1f}" y="{y:.1f}"/>'


@lru_cache(maxsize=128)
def colony_picture(game: Game) -> str:
    """HTML: the picture and its key. It shows the latest January, the year before it, and a pending emergency."""
    measure, last = game.setup.goal.measure, story_of(game)[-1] if game.played else None
    birds = PENGUINS if measure == PENGUINS else "adults"
    counts, pairs = game.each_january(birds), game.each_january("pairs")
    unit = _unit(counts[0], max(counts), max(pairs))
    alive, nests = _figures(counts[-1], unit), _figures(pairs[-1], unit)
    saved = counts[-1] - game.nothing[-1] if measure == birds else 0
    yours = min(max(round(saved / unit), 0), alive)
    gone = max(_figures(counts[-2], unit) - alive, 0) if last else 0
    chicks = _figures(last.chicks_fledged, unit) if last else 0

    struck, done = [game.struck_by] if game.struck_by else [], set()
    if last and not game.struck_by:
        struck = [
            one.pressure
            for one in last.events
            if one is last.events[0] or one.cost > _SHARE_DRAWN * counts[-2]
        ]
        done = {key for key, value in game.decisions[-1].items() if value}
    scenery = ["closed" if CLOSURE in done else "trawler", *["patrol"] * (OILING_CONTROL in done)]
    # A predator with no figure of its own is still named in the news.
    scenery += [pressure for pressure in struck if f'id="{pressure}"' in _SCENE]

    pieces = [
        *_placed(["bird"] * (alive - yours) + ["saved"] * yours + ["gone"] * gone, _BIRD_PLACES),
        *_placed(["hut" if SHELTER in done else "nest"] * nests, _NEST_PLACES),
        *_placed(["chick"] * chicks, _CHICK_PLACES),
        *(f'<use href="#{figure}"/>' for figure in scenery),
    ]
    image = base64.b64encode(_SCENE.replace("{colony}", "".join(pieces)).encode()).decode()
    facts = [counted(counts[-1], birds), counted(pairs[-1], "nests")]
    facts += [f"{counted(last.chicks_fledged, 'chicks')} fledged in {last.year}"] if last else []
    blows = f" Struck by {listed([NAMES[pressure].lower() for pressure in struck])}." if struck else ""
    key = [f"A figure is {whole(unit)} {'bird or nest' if unit == 1 else 'birds or nests'}."]
    key += ["Gold: alive thanks to you."] * bool(yours) + [f"Pale: lost in {game.year - 1}."] * bool(gone)
    return (
        f'<figure class="game-picture"><img src="data:image/svg+xml;base64,{image}" '
        f'alt="The colony: {escape(listed(facts))}.{escape(blows)}"><figcaption>{" ".join(key)}</figcaption></figure>'
    )
