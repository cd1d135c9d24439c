"""The tables and charts of free play and of missions: a game's, its debrief's, and a room's."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from penguin_sd import report
from penguin_sd.game.free_play import OTHER_FUTURES, Earning, FreeGame, band_of
from penguin_sd.game.rooms import Leaderboard, Room, Standing, Team, checked_predictions
from penguin_sd.game.rules import EVENTS, SIGNED, SIGNED_PERCENT, Cells, GainGoal, Game, Setup, gain_over
from penguin_sd.game.story import NAMES, story_of
from penguin_sd.model.evidence import is_fitted
from penguin_sd.model.parameters import full_label
from penguin_sd.palette import NEUTRAL, PALETTE
from penguin_sd.report import DECIMAL, EXACT, WHOLE, YEAR, Chart, Column, Curve, Formatted, Tab, Table
from penguin_sd.reports.scenario import control_column
from penguin_sd.words import shortened, whole

YOURS, RIVAL = PALETTE[:2]
NAME_LETTERS = 16
MOST_TEAMS_NAMED = 12
ONE_FUTURE = "Every team met the same luck. It is one possible future, not a forecast."

# --- One game.


def goal_line(setup: Setup) -> Curve:
    """A count, or a share where the goal is a gain. It runs to the last January."""
    goal, januaries = setup.goal, range(setup.start_year, setup.end_year + 1)
    value, words = (
        (goal.share, goal.in_short) if isinstance(goal, GainGoal) else (goal.above, whole(goal.above))
    )
    return Curve.line(f"Goal: {words}", januaries, [value] * len(januaries), NEUTRAL, "dot")


def in_goals_terms(game: Game) -> list[float]:
    """Each January's count or, where the goal is a gain, that gain."""
    if isinstance(game.setup.goal, GainGoal):
        return list(map(gain_over, game.counts, game.nothing))
    return [round(count) for count in game.counts]


def colony_chart(game: Game, others: Sequence[Curve] = ()) -> Chart:
    """The colony in the years played, beside its goal: a fixed count, or else doing nothing."""
    setup, is_gain = game.setup, isinstance(game.setup.goal, GainGoal)
    curves = [Curve.line("Your colony", game.januaries, game.counts, YOURS), *others]
    if is_gain or others:
        curves.append(Curve.line("Doing nothing", game.januaries, game.nothing, NEUTRAL, "dash"))
    return Chart(
        setup.birds.capitalize(),
        curves if is_gain else [*curves, goal_line(setup)],
        _heavy_losses(game),
        caption="One possible future, not a forecast.",
        alt="Your colony in each January so far, and the goal",
        height=230,
    )


def _heavy_losses(game: Game) -> list[report.Points]:
    """A blow is marked on the January after it, where its loss first shows."""
    blows = [
        (one.year + 1, count, f"{', '.join(causes)} in {one.year}")
        for one, count in zip(story_of(game), game.counts[1:], strict=True)
        if (causes := [NAMES[event.pressure] for event in one.events if event.is_blow])
    ]
    if not blows:
        return []
    years, counts, words = zip(*blows, strict=True)
    return [report.Points("Heavy losses", years, counts, words=words)]


def free_play_chart(game: FreeGame, steady: FreeGame) -> Chart:
    """A fitted colony has no band of other futures, which would flatten the lines."""
    chart = colony_chart(game, [Curve.line("Steady play", game.januaries, steady.counts, RIVAL, "dashdot")])
    (yours, *others), caption = chart.curves, "Every line had your luck."
    if not is_fitted(game.setup.scenario):
        yours = replace(yours, spread={**band_of(game), **yours.spread}, shaded=True)
        caption += f" The band holds 9 in 10 of {OTHER_FUTURES:,} other futures, played with your decisions."
    alt = "Your colony in each January, beside doing nothing and steady play with the same luck"
    return replace(chart, curves=[yours, *others], caption=caption, alt=alt, height=340)


def warden_chart(game: Game, warden: Game) -> Chart:
    """The gain over doing nothing in each January. Counts would hide it under the luck that all three share."""
    return Chart(
        "Gain over doing nothing",
        [
            Curve.line("You", game.januaries, in_goals_terms(game), YOURS),
            Curve.line("The warden", game.januaries, in_goals_terms(warden), RIVAL, "dashdot"),
            goal_line(game.setup),
        ],
        format=SIGNED_PERCENT,
        alt="Your gain over doing nothing in each January, beside the warden's and the goal",
        height=250,
    )


def _result(game: Game) -> Cells:
    setup, unit = game.setup, game.setup.cost_unit
    return {
        Column(f"{setup.birds.capitalize()} in January {game.year}", EXACT): game.final,
        Column(f"Gain over doing nothing ({setup.birds})", SIGNED): game.saved,
        **game.scores(),
        Column(f"{unit.what.capitalize()} ({unit.name})", WHOLE): game.fishery_cost,
        Column("Effort (illustrative points)", report.Format(DECIMAL, whole)): sum(game.effort_spent),
    }


def side_by_side(title: str, games: Mapping[str, Game]) -> Table:
    """A leaderboard turned on its side, with a column for each player."""
    results = list(map(_result, games.values()))
    rows = [
        [column.header, *(Formatted(one[column], column.format) for one in results)] for column in results[0]
    ]
    return Table(title, "", [Column("Result"), *map(Column, games)], rows)


def skill_table(game: FreeGame) -> Table:
    """Of rounded counts, so that the column adds up as it is printed."""
    columns = [Column("Where your result came from"), Column(game.setup.birds.capitalize(), SIGNED)]
    rows = [
        ("Doing nothing, in a typical future", Formatted(game.idle.typical, EXACT)),
        ("Skill: what your decisions typically add", game.skill),
        ("Luck: your future against the typical one", round(game.final) - game.typical),
        (report.stress("Your colony"), report.stress(whole(game.final))),
    ]
    return Table("Skill or luck?", "", columns, rows)


def earnings_table(earnings: Sequence[Earning], birds: str) -> Table:
    columns = [Column("Lever"), Column("With your luck", SIGNED), Column("Typically", SIGNED)]
    return Table(
        "What each lever earned",
        f"In {birds} at the end. What levers earn by working together is shared out among them.",
        [*columns, Column("Effort (points)", EXACT)],
        [(full_label(control), *figures) for control, *figures in earnings],
    )


# --- A room. A team keeps its colour and dash from the first year to the results.


def team_look(number: int) -> tuple[str, str]:
    """A team's colour and dash, by the order of joining."""
    lap, place = divmod(number, len(PALETTE))
    return PALETTE[place], report.DASHES[lap % len(report.DASHES)]


def team_curve(name: str, number: int, first_year: int, values: Sequence[float]) -> Curve:
    years = range(first_year, first_year + len(values))
    return Curve.line(shortened(name, NAME_LETTERS), years, values, *team_look(number))


def room_chart(room: Room, curves: Sequence[Curve], until: int) -> Chart:
    """Curves in the goal's terms, and the goal. Only events dealt before the January of `until` are marked."""
    birds, is_gain = room.setup.birds, isinstance(room.setup.goal, GainGoal)
    return Chart(
        f"Gain in {birds} over doing nothing" if is_gain else f"{birds.capitalize()} in January",
        [*curves, goal_line(room.setup)],
        marks=[
            (one.year + 0.5, one.event.replace("_", " ").capitalize())
            for one in room.dealt
            if one.year < until
        ],
        format=SIGNED_PERCENT if is_gain else WHOLE,
        legend=len(curves) <= MOST_TEAMS_NAMED,
        alt="Each team's colony so far, and the goal",
    )


# --- A room's workbook.


def room_tabs(board: Leaderboard) -> list[Tab]:
    room, setup, standings = board.room, board.room.setup, board.standings
    rows = [_ranked(one.team.name, one.game, one.place, one.team.years_decided) for one in standings]
    rows += [_ranked(name, game) for name, game in board.references.items()]
    gains = report.Bars(
        setup.birds.capitalize(),
        [one.team.name for one in standings],
        [report.Series("With the room's luck", [one.game.saved for one in standings])],
        heading="Gain over doing nothing",
    )
    results: list[report.Block] = [board.notes, Table.of("", "", rows), gains] if standings else []
    decisions = [_decision(one, index) for one in standings for index in range(setup.years)]
    return [
        Tab("Leaderboard", [board.sentence, *results], room.name, [f"Goal: {setup.aim}."]),
        colonies_tab(setup, standings, reference_curves(board, in_counts=True)),
        *record_tabs(room, [one.team for one in standings], decisions),
        Tab("Luck", [_luck_table(board.nothing)]),
        rules_tab(room),
    ]


def _ranked(name: str, game: Game, place: int | None = None, years_decided: int | None = None) -> Cells:
    """A row of the leaderboard. Doing nothing and the warden take no place."""
    return {
        Column("Team"): name,
        Column("Place", YEAR): place,
        **_result(game),
        Column("Goal"): "Met" if game.goal_met else "Missed",
        Column("Years played by the team", YEAR): years_decided,
    }


def reference_curves(board: Leaderboard, in_counts: bool = False) -> list[Curve]:
    """Doing nothing and the warden, by default in the goal's terms."""
    return [
        Curve.line(name, game.januaries, game.counts if in_counts else in_goals_terms(game), NEUTRAL, dash)
        for (name, game), dash in zip(board.references.items(), ("dash", "solid"), strict=False)
    ]


def colonies_tab(setup: Setup, standings: Sequence[Standing], references: Sequence[Curve] = ()) -> Tab:
    teams = [
        Curve.line(one.team.name, one.game.januaries, one.game.counts, *team_look(one.number))
        for one in standings
    ]
    chart = Chart(setup.birds.capitalize(), [*references, *teams], heading="Every team's colony")
    return Tab("Colonies", [curves_table(f"{chart.title} each January", ONE_FUTURE, chart.curves), chart])


def curves_table(title: str, note: str, curves: Sequence[Curve]) -> Table:
    """A row for each year, of curves that share their years."""
    columns = [Column("Year", YEAR), *(Column(curve.name, EXACT) for curve in curves)]
    values = (report.numbers(curve.spread["median"]) for curve in curves)
    return Table(title, note, columns, list(zip(report.numbers(curves[0].years), *values, strict=True)))


def _decision(standing: Standing, index: int) -> Cells:
    game, year = standing.game, story_of(standing.game)[index]
    values = {control_column(control): value for control, value in game.decisions[index].items()}
    return {
        Column("Team"): standing.team.name,
        Column("Year", YEAR): year.year,
        **(game.choice_cells(index) or values),
        Column("Effort (points)", DECIMAL): game.effort_spent[index],
        Column("Catch moved (tonnes)", WHOLE): year.catch_moved_t,
        Column("Chicks fledged", WHOLE): year.chicks_fledged,
        Column("Adults next January", WHOLE): game.each_january("adults")[index + 1],
        Column("Breeding pairs next January", WHOLE): game.each_january("pairs")[index + 1],
        Column("Decided by"): standing.team.decided_by(year.year),
    }


def record_tabs(room: Room, teams: Sequence[Team], decisions: Sequence[Cells]) -> list[Tab]:
    """The teams' decisions and their predictions, each if there are any."""
    columns = [Column("Question", width=60), Column("Team"), Column("Predicted in", YEAR)]
    columns += [Column(name, EXACT) for name in ("Prediction", "What happened", "Too high by")]
    rows = [
        (question.in_words(room.setup), *checked, checked.miss)
        for question in room.questions
        for checked in checked_predictions(question, teams)
    ]
    tables = {
        "Decisions": Table.of(
            "Each team's decisions, and what followed", room.setup.illustrative_note, decisions
        ),
        "Predictions": Table("What the teams predicted, and what happened", ONE_FUTURE, columns, rows),
    }
    return [Tab(name, [table], is_data=True) for name, table in tables.items() if table.rows]


def _luck_table(left_alone: Game) -> Table:
    rows = [
        (
            year.year,
            " ".join(event.sentence for event in year.events) or "No harmful event.",
            " ".join(words for topic, words in year.conditions.items() if topic in ("Food", "Predators")),
        )
        for year in story_of(left_alone)
    ]
    columns = [Column("Year", YEAR), Column("Events", width=80), Column("Food and predators", width=60)]
    return Table("The room's luck, as it struck a colony that was left alone", ONE_FUTURE, columns, rows)


def _goal_cell(setup: Setup) -> Formatted:
    if isinstance(setup.goal, GainGoal):
        return Formatted(setup.goal.share or None, report.PERCENT)
    return Formatted(setup.goal.above, EXACT)


def rules_tab(room: Room) -> Tab:
    setup = room.setup
    rules = [
        ("Colony", room.colony),
        ("First year", Formatted(setup.start_year, YEAR)),
        ("Years", setup.years),
        (f"Goal: {setup.aim}", _goal_cell(setup)),
        *setup.means,
        *((f"Dealt by the facilitator in {dealt.year}", EVENTS[dealt.event]) for dealt in room.dealt),
    ]
    columns = [Column("Rule", width=50), Column("Value", width=30)]
    tables = [Table("The room's rules", setup.illustrative_note, columns, rules)]
    # The scenario's own seed and number of futures play no part in a room.
    played = setup.scenario.without(("run.seed", "run.runs"))
    if changes := [(change.label, change.after, change.before) for change in played.differences()]:
        columns = [Column("Parameter"), Column("In this room"), Column("In the baseline")]
        tables.append(Table("How the scenario differs from the baseline", "", columns, changes))
    return Tab("Rules", tables)
