"""A workshop room that has ended, as one Excel workbook."""

from functools import lru_cache
from typing import Any

from penguin_sd.files.excel.report import write_tabs
from penguin_sd.files.excel.writer import Book
from penguin_sd.game.one_sea.play import SeaSetup
from penguin_sd.game.rooms import Room, Team, leaderboard
from penguin_sd.model.caveats import caveats
from penguin_sd.reports.game import room_tabs
from penguin_sd.reports.one_sea import sea_tabs


@lru_cache(maxsize=2)
def room_workbook(room: Room, teams: tuple[Team, ...]) -> bytes:
    """Kept, since a whole room may ask for it at once."""
    setup, board, book = room.setup, leaderboard(room, teams), Book(room.name)
    write_tabs(book, sea_tabs(room, teams) if teams and isinstance(setup, SeaSetup) else room_tabs(board))
    # Each team's name takes space from a plot. A sheet has one chart, at its foot, so it can grow.
    sheets: Any = book.workbook
    for chart in (chart for sheet in sheets for chart in sheet._charts):
        chart.width += 0.4 * len(teams)
        chart.height += 0.3 * len(teams)
    played = caveats(*(standing.game.as_played for standing in board.standings)) if teams else []
    others = " The rest are the other futures." * bool(setup.other_futures)
    book.about(
        [setup.scenario.with_values({"run.seed": setup.seed, "run.runs": 1 + setup.other_futures})],
        ("Room", f"{room.name} ({room.code})"),
        ("The room's luck", f"The first future of the random seed below.{others}"),
        # Those that come with the levers which the teams pulled.
        *(("Caveat", caveat) for caveat in played if caveat not in caveats(setup.scenario)),
    )
    return book.to_bytes()
