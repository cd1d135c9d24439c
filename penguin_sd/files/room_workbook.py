"""A workshop room that has ended, as one Excel workbook."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from penguin_sd.files.excel.report import write_tabs
from penguin_sd.files.excel.writer import Book
from penguin_sd.game.rooms import Leaderboard, Room, Team
from penguin_sd.game.rules import Game
from penguin_sd.model.caveats import caveats
from penguin_sd.reports.game import leaderboard_tab, record_tabs
from penguin_sd.reports.one_sea import sea_debrief_of, sea_tabs


@lru_cache(maxsize=2)
def room_workbook(board: Leaderboard) -> bytes:
    """Kept, since a whole room may ask for it at once."""
    book = Book(board.room.name)
    write_tabs(book, [leaderboard_tab(board)])
    write_tabs(book, record_tabs(board))
    return _finished(book, board.room, [standing.game for standing in board.standings])


@lru_cache(maxsize=2)
def sea_workbook(room: Room, teams: tuple[Team, ...]) -> bytes:
    """Of a room that played One sea, and has a team."""
    book = Book(room.name)
    write_tabs(book, sea_tabs(room, sea_debrief_of(teams)))
    return _finished(book, room, [team.game for team in teams])


def _finished(book: Book, room: Room, games: Sequence[Game]) -> bytes:
    """With the sheet that says how it was made."""
    # Each team's name takes space from a plot. A sheet has one chart, at its foot, so it can grow.
    sheets: Any = book.workbook
    for chart in (chart for sheet in sheets for chart in sheet._charts):
        chart.width += 0.4 * len(games)
        chart.height += 0.3 * len(games)
    setup, played = room.setup, caveats(*(game.scheduled() for game in games)) if games else []
    others = " The rest are the other futures." * bool(setup.other_futures)
    book.about(
        [setup.scenario.with_values({"run.seed": setup.seed, "run.runs": 1 + setup.other_futures})],
        ("Room", f"{room.name} ({room.code})"),
        ("The room's luck", f"The first future of the random seed below.{others}"),
        # Those that come with the levers which the teams pulled.
        *(("Caveat", caveat) for caveat in played if caveat not in caveats(setup.scenario)),
    )
    return book.to_bytes()
