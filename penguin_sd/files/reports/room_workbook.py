"""A workshop room as one Excel workbook: the leaderboard, every colony and decision, and the rules."""

from functools import lru_cache
from typing import Any

from penguin_sd.files.excel.charts import Line, bar_chart, line_chart
from penguin_sd.files.excel.writer import (
    DECIMAL,
    PERCENT,
    WHOLE,
    YEAR,
    Book,
    Formatted,
    SheetColumn,
    number_format,
    unit_of,
)
from penguin_sd.game.debrief import OTHER_FUTURES
from penguin_sd.game.leaderboard import Leaderboard
from penguin_sd.game.rooms import played_out
from penguin_sd.game.rules import Game
from penguin_sd.game.story import story_of
from penguin_sd.model.caveats import EFFORT_NOTE, caveats
from penguin_sd.model.parameters import PARAMETERS, full_label
from penguin_sd.palette import NEUTRAL

_ONE_FUTURE = "Every team met the same luck. It is one possible future, not a forecast."


@lru_cache(maxsize=2)
def room_workbook(board: Leaderboard) -> bytes:
    """Kept, since a whole room may ask for it at once. A leaderboard exists only when its room has ended."""
    room = board.room
    book = Book(room.name)
    _leaderboard(book, board)
    _colonies(book, board)
    _decisions(book, board)
    _events(book, board)
    _rules(book, board)
    played = caveats(*(standing.game.scheduled() for standing in board.standings)) if board.standings else []
    book.about(
        [room.setup.scenario.with_values({"run.seed": room.setup.seed, "run.runs": 1 + OTHER_FUTURES})],
        ("Room", f"{room.name} ({room.code})"),
        ("The room's luck", "The first future of the random seed below. The rest are the other futures."),
        # Those that come with the levers which the teams pulled.
        *(("Caveat", caveat) for caveat in played if caveat not in caveats(room.setup.scenario)),
    )
    return book.to_bytes()


def _roomy(chart: Any, board: Leaderboard) -> Any:
    """Larger with every team, whose name takes space from the plot. It must be the last thing on its sheet."""
    chart.width += 0.4 * len(board.standings)
    chart.height += 0.3 * len(board.standings)
    return chart


def _leaderboard(book: Book, board: Leaderboard) -> None:
    setup = board.room.setup
    sheet = book.sheet(
        "Leaderboard", board.room.name, f"Goal: {str(setup.goal).lower()} in {setup.end_year}."
    )
    sheet.text(board.sentence)
    sheet.text(" ".join(board.notes), faint=True)
    columns = [
        SheetColumn("Team"),
        SheetColumn("Place", YEAR),
        SheetColumn(f"{board.counted} in January {setup.end_year}", WHOLE),
        SheetColumn("Goal"),
        SheetColumn(f"Gain over doing nothing ({board.counted.lower()})", WHOLE),
        SheetColumn(f"Skill: average gain in {OTHER_FUTURES:,} other futures", WHOLE),
        SheetColumn("Chance of the goal in other futures", PERCENT),
        SheetColumn("Catch moved (tonnes)", WHOLE),
        SheetColumn("Effort (illustrative points)", DECIMAL),
        SheetColumn("Years played by the team", YEAR),
    ]
    rows = [
        (
            standing.team.name,
            standing.place,
            standing.outcome.final,
            "Met" if standing.goal_met else "Missed",
            standing.gain,
            standing.skill,
            standing.outcome.goal_chance,
            standing.outcome.catch_given_up_t,
            standing.effort,
            standing.team.game.played,
        )
        for standing in board.standings
    ]
    table = sheet.table(columns, rows)
    if rows:
        gains = [("With the room's luck", table.cells(4)), ("On average in other futures", table.cells(5))]
        sheet.add_chart(
            _roomy(bar_chart("Gain over doing nothing", board.counted, table.cells(0), gains), board)
        )


def _colonies(book: Book, board: Leaderboard) -> None:
    setup, names = board.room.setup, [standing.team.name for standing in board.standings]
    sheet = book.sheet("Colonies", f"{board.counted} each January", _ONE_FUTURE)
    years = range(setup.start_year, setup.end_year + 1)
    counts = [
        board.nothing.with_your_luck,
        *(standing.outcome.with_your_luck for standing in board.standings),
    ]
    columns = [SheetColumn("Year", YEAR), *(SheetColumn(name, WHOLE) for name in ("Doing nothing", *names))]
    table = sheet.table(columns, zip(years, *counts, strict=True))
    lines = [Line(name, table.cells(0), table.cells(column)) for column, name in enumerate(names, 2)]
    lines.append(Line("Doing nothing", table.cells(0), table.cells(1), NEUTRAL, "dash"))
    sheet.add_chart(_roomy(line_chart("Every team's colony", board.counted, lines), board))


def _decisions(book: Book, board: Leaderboard) -> None:
    controls = [PARAMETERS[control] for control in board.room.setup.controls]
    sheet = book.sheet("Decisions", "Each team's decisions, and what followed", EFFORT_NOTE)
    columns = [
        SheetColumn("Team"),
        SheetColumn("Year", YEAR),
        *(
            SheetColumn(full_label(one.key) + (f" ({unit_of(one)})" if one.unit else ""), number_format(one))
            for one in controls
        ),
        SheetColumn("Effort (points)", DECIMAL),
        SheetColumn("Catch moved (tonnes)", WHOLE),
        SheetColumn("Chicks fledged", WHOLE),
        SheetColumn("Adults next January", WHOLE),
        SheetColumn("Breeding pairs next January", WHOLE),
        SheetColumn("Decided by"),
    ]
    rows = [
        (
            standing.team.name,
            report.year,
            *(report.choices[control.key] for control in controls),
            report.effort,
            report.catch_given_up_t,
            report.chicks_fledged,
            report.adults,
            report.pairs,
            "The team" if report.year < standing.team.game.year else "Its last choices",
        )
        for standing in board.standings
        for report in story_of(standing.game).reports
    ]
    sheet.add_filter(sheet.table(columns, rows))


def _events(book: Book, board: Leaderboard) -> None:
    sheet = book.sheet("Luck", "The room's luck, as it struck a colony that was left alone", _ONE_FUTURE)
    rows = [
        (
            report.year,
            " ".join(event.sentence for event in report.events) or "No harmful event.",
            " ".join(sentence for topic, sentence in report.conditions if topic in ("Food", "Predators")),
        )
        for report in story_of(played_out(Game(board.room.setup))).reports
    ]
    sheet.table(
        [
            SheetColumn("Year", YEAR),
            SheetColumn("Events", width=80),
            SheetColumn("Food and predators", width=60),
        ],
        rows,
    )


def _rules(book: Book, board: Leaderboard) -> None:
    setup = board.room.setup
    sheet = book.sheet("Rules", "The room's rules", EFFORT_NOTE)
    rows = [
        ("Scenario", setup.scenario.name),
        ("First year", Formatted(setup.start_year, YEAR)),
        ("Years", setup.years),
        (f"Goal: end above ({board.counted.lower()})", Formatted(setup.goal.above, WHOLE)),
        ("Budget (points a year)", setup.effort.budget),
        *(
            (f"Cost of {full_label(key).lower()} (points a year)", cost)
            for key, cost in setup.effort.costs.items()
        ),
    ]
    sheet.table([SheetColumn("Rule", width=50), SheetColumn("Value", width=30)], rows)
    # The scenario's own seed and number of futures play no part in a room.
    played = setup.scenario.without(("run.seed", "run.runs"))
    if changes := [(change.label, change.after, change.before) for change in played.differences()]:
        sheet.heading("How the scenario differs from the baseline")
        sheet.table(
            [SheetColumn("Parameter"), SheetColumn("In this room"), SheetColumn("In the baseline")], changes
        )
