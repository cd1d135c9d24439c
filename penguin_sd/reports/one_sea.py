"""What One sea tells: the news and charts that all may see during play, and the debrief with its replays."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from statistics import fmean

from penguin_sd import report
from penguin_sd.game.one_sea import play
from penguin_sd.game.one_sea import sea as waters
from penguin_sd.game.one_sea.play import FISHED_HARD, HELD_BACK, KEPT_THE_CAP, SeaGame, SeaSetup, cap_in_words
from penguin_sd.game.one_sea.sea import FIRST_YEAR, HARD, LIGHT, TURNS, USUAL_STOCK_T, YEARS, Council, Sea
from penguin_sd.game.rooms import Room, Standing, Team, standings_of
from penguin_sd.game.rules import Cells, Game, computed_once, gain_over
from penguin_sd.palette import NEUTRAL, PALETTE
from penguin_sd.report import (
    EXACT,
    YEAR,
    Chart,
    Column,
    Curve,
    Figure,
    Tab,
    Table,
    paragraph,
    sentence,
    stress,
)
from penguin_sd.reports.discussion import Discussion, KeyDecision, TeamPath
from penguin_sd.reports.game import colonies_tab, curves_table, record_tabs, rules_tab, team_curve
from penguin_sd.words import counted, estimate, listed, percent, share_in_words, signed_share, whole

_JANUARIES = range(FIRST_YEAR, FIRST_YEAR + YEARS + 1)
_NOVEMBERS = range(FIRST_YEAR - 1, FIRST_YEAR + YEARS)
_SARDINE, _CATCH = PALETTE[0], PALETTE[4]
_MOST_NAMED = 6
_IN_TONNES = "Tonnes for each fleet"


def game_of(team: Team) -> SeaGame:
    assert isinstance(team.game, SeaGame)
    return team.game


def solo_teams(game: SeaGame) -> tuple[Team, ...]:
    """A lone player and the scripted teams, as a room would hold them."""
    names = enumerate((play.YOU, *waters.rivals_of(game.setup.seed)))
    return tuple(
        Team(number, name, replace(game, moves=game.sea.moves_of(name)), "") for number, name in names
    )


def years_repeated(team: Team) -> set[int]:
    """Those in which its time ran out, so that a catch was played for it."""
    return {year for year, is_vote in map(TURNS.__getitem__, team.missed) if not is_vote}


def _breaches_chosen(team: Team) -> list[int]:
    return sorted(set(game_of(team).years_over_the_cap) - years_repeated(team))


def _names(names: Sequence[str]) -> str:
    """Whole, since a shortened name could accuse another team."""
    others = len(names) - _MOST_NAMED
    return listed([*names[:_MOST_NAMED], *[counted(others, "others")] * (others > 0)])


def _mean_colony(games: Sequence[Game]) -> list[float]:
    return [fmean(counts) for counts in zip(*(game.counts for game in games), strict=True)]


# --- During play. Nothing here tells the true stock, or one fleet's catch.


def _council_sentence(council: Council) -> str:
    tonnes = sorted(tonnes for _, tonnes in council.votes)
    tally = ", ".join(
        f"{tonnes.count(each)} for {cap_in_words(each).removeprefix('a cap of ')}"
        for each in dict.fromkeys(tonnes)
    )
    chosen = stress(f"The council chose {cap_in_words(council.cap)}.")
    return paragraph(chosen, f"Votes: {tally}." if tonnes else "Nobody voted.")


def sea_news(sea: Sea) -> str:
    """The council that has just voted, or else last year's fishing; and who has been found out."""
    news = []
    if sea.councils and sea.councils[-1].year == sea.year:
        news.append(_council_sentence(sea.councils[-1]))
    elif sea.seasons:
        last = sea.seasons[-1]
        if is_poor := last.filled < 0.99:
            news.append(f"Fish were hard to find in {last.year}: nets came up {percent(last.filled)} full.")
        if last.mean_catch_t > last.cap:
            allowing = "Allowing for that, the" if is_poor else f"In {last.year} the"
            news.append(f"{allowing} total catch was too large: somebody broke the cap.")
    if sea.found_out:
        news += [stress(f"Found out: {_names(sea.found_out)}"), f"broke the cap in {sea.year - 2}."]
    return paragraph(*news)


def sea_figures(sea: Sea, teams: Sequence[Team]) -> report.Figures:
    """For the whole room. Before the first year, the sea is as large as the teams that have joined."""
    last = sea.seasons[-1] if sea.seasons else None
    fleets = len(last.catches) if last else max(len(teams), 1)
    survey, usual = (
        f"{estimate(sea.surveys_t[-1] * fleets)} t",
        f"{percent(sea.survey_share)} of the usual stock",
    )
    figures = [Figure(f"Survey of {sea.year - 1}", survey, usual)]
    if last and teams:
        total, each = whole(round(last.landed_t, -2)), estimate(last.landed_t / fleets)
        first, *_, now = _mean_colony([team.game for team in teams])
        figures += [
            Figure(f"Total catch in {last.year}", f"{total} t", f"{each} t a fleet"),
            Figure("Average colony", whole(now), f"{signed_share(now / first - 1)} since {FIRST_YEAR}"),
        ]
    return report.Figures([*figures, cap_figure(sea, "Cap on each fleet")])


def cap_figure(sea: Sea, label: str) -> Figure:
    later = next((f"vote in {year}" for year in waters.COUNCIL_YEARS if year > sea.year), "to the end")
    return Figure(
        label, "None" if sea.cap == HARD else f"{whole(sea.cap)} t", "vote now" if sea.is_voting else later
    )


def _catch_curve(sea: Sea) -> Curve:
    catches = [season.landed_t / len(season.catches) for season in sea.seasons]
    return Curve.line("Catch", [season.year for season in sea.seasons], catches, _CATCH)


def survey_chart(sea: Sea, height: int) -> Chart:
    surveys = [round(survey, -3) for survey in sea.surveys_t]
    curves = [
        Curve.line("Usual", _NOVEMBERS, [USUAL_STOCK_T] * len(_NOVEMBERS), NEUTRAL, "dot"),
        Curve.line("Survey", _NOVEMBERS[: len(surveys)], surveys, _SARDINE),
        *[_catch_curve(sea)] * bool(sea.seasons),
    ]
    alt = "Each November's sardine survey, and the catch"
    return Chart(_IN_TONNES, curves, alt=alt, height=height, phone_height=height)


def leads_chart(teams: Sequence[Team], height: int) -> Chart:
    """Counts would lie on top of each other, since the colonies share their luck. A list names the teams."""
    average = _mean_colony([team.game for team in teams])
    curves = [Curve.line("The average", _JANUARIES, [0] * len(_JANUARIES), NEUTRAL, "dot")]
    for number, team in enumerate(teams):
        leads = [round(own - mean) for own, mean in zip(team.game.counts, average, strict=True)]
        curves.append(team_curve(team.name, number, FIRST_YEAR, leads))
    title = "Penguins more than the average colony"
    return Chart(title, curves, reach=(-50, 50), legend=False, height=height, phone_height=height)


# --- The debrief of a game that is over.


class SeaDebrief:
    """Of one team or more. Its text is plain, and holds their names."""

    def __init__(self, teams: tuple[Team, ...]) -> None:
        self.standings, self.games = standings_of(teams), list(map(game_of, teams))
        self.sea, self.played = self.games[0].sea, _mean_colony(self.games)
        self.replays = {name: _mean_colony(play.replayed(self.games, name)) for name in play.REPLAYS}
        """The mean colony in each January, with the same luck."""

    @property
    def headline(self) -> str:
        winners = [one.team.name for one in self.standings if one.place == 1]
        won = "came first" if len(winners) == 1 else "shared first place"
        who = "All teams" if len(winners) == len(self.games) > 1 else _names(winners)
        return paragraph(
            stress(f"{who} {won}, with {counted(self.standings[0].game.final, 'penguins')}."),
            f"The average colony went from {whole(self.played[0])} to {whole(self.played[-1])}. "
            f"Besides any fishing, the sardine moved away and failed by themselves in {self.sea.nature.failure_year}.",
        )

    @property
    def replay_sentence(self) -> str:
        kept, hard, held = (stress(whole(counts[-1])) for counts in self.replays.values())
        if any(season.over_the_cap for season in self.sea.seasons):
            first = sentence("Had all kept the cap, the average colony would have ", kept, " penguins.")
        elif any(council.cap < HARD for council in self.sea.councils):
            first = sentence("All kept the cap, so that replay is what happened.")
        else:
            first = sentence("No council set a cap, so there was none to keep.")
        return sentence(
            first, " Had all fished hard, a colony would have ", hard, ", and had all held back, ", held, "."
        )

    @cached_property
    def lessons(self) -> report.Notes:
        fleets, nature = play.cost_of_fishing(self.games[0]), max(play.cost_of_nature(self.games[0]), 0)
        return report.Notes(
            "Was it the fleets, or the sea?",
            [
                f"All the fleets took {share_in_words(fleets)} a year off the colonies' growth. The sardine also "
                f"moved away by themselves in {self.sea.nature.failure_year}. With no boat at sea, their ups and "
                f"downs would still have cost {share_in_words(nature)} of the penguins.",
                "The real sardine also moved east and failed by themselves, after 2003. Robinson et al. (2015) put "
                "that at 6–8% of growth a year, and all sardine fishing at 1–3%. So this game never lets fishing "
                "take more than 3%. It says nothing about closing the waters round an island, which is in dispute.",
                SeaSetup.illustrative_note,
            ],
        )

    @property
    def replay_chart(self) -> Chart:
        return Chart(
            "Penguins in the average colony",
            [
                Curve.line("What happened", _JANUARIES, self.played, PALETTE[0]),
                Curve.line(KEPT_THE_CAP, _JANUARIES, self.replays[KEPT_THE_CAP], PALETTE[2], "dash"),
                Curve.line(FISHED_HARD, _JANUARIES, self.replays[FISHED_HARD], _CATCH, "dashdot"),
                Curve.line(HELD_BACK, _JANUARIES, self.replays[HELD_BACK], NEUTRAL, "dot"),
            ],
            from_zero=False,
            caption="Each replay has the same luck, and spends its fund in the same ways. "
            f"To hold back is to fish for {whole(LIGHT)} t from the first year, and to fish hard for {whole(HARD)} t.",
            alt="The average colony as it was played, and in each replay",
        )

    @property
    def stock_chart(self) -> Chart:
        seasons, years = self.sea.seasons, _NOVEMBERS[1:]
        return Chart(
            _IN_TONNES,
            [
                Curve.line("With no fishing", years, [one.natural_t for one in seasons], NEUTRAL, "dash"),
                Curve.line("True stock", years, [one.stock_t for one in seasons], _SARDINE),
                _catch_curve(self.sea),
            ],
            [report.Points("Survey", years, [one.survey_t for one in seasons], _SARDINE)],
            caption="The gap between the two upper lines is the fleets' doing. The dips of the grey one are not.",
            alt="The true stock of sardine, the surveys, and the stock had nobody fished",
        )

    @property
    def scripts(self) -> str:
        """For a lone player: the rule that each scripted team followed."""
        setup = self.games[0].setup
        rules = [f"{name} {waters.RIVALS[script]}." for name, script in waters.rivals_of(setup.seed).items()]
        spending = f"They built nests until {waters.LAST_YEAR_FOR_NESTS}, and then reared chicks."
        return " ".join(["The other teams were scripted.", *rules, spending]) * setup.is_solo

    @cached_property
    def discussion(self) -> Discussion:
        """Counts would hide the teams' differences under the luck that they share."""
        chart = Chart(
            "Penguins, against all holding back",
            [Curve.line(HELD_BACK, _JANUARIES, [0] * len(_JANUARIES), NEUTRAL, "dot")],
            format=report.GAIN,
            caption="The marks are a team's first catch, first breach of the cap, and largest change of course.",
        )
        paths = []
        for one in self.standings:
            gains = list(map(gain_over, one.game.counts, self.replays[HELD_BACK]))
            paths.append(TeamPath(one.team.name, one.number, gains, _key_decisions(one.team)))
        return Discussion(
            chart, paths, [self._cap_question(), self._failure_question(), self._winner_question()]
        )

    def _cap_question(self) -> str:
        worst = max(self.standings, key=lambda one: len(_breaches_chosen(one.team)))
        if broken := _breaches_chosen(worst.team):
            return (
                f"{worst.team.name} broke the cap {counted(len(broken), 'times')}, and ended in place {worst.place} of "
                f"{len(self.games)}. Did being found out change anything? What rule would have made the cap hold?"
            )
        if all(council.cap == HARD for council in self.sea.councils):
            return (
                "Three councils met, and none set a cap. What would you have had to know, or to be promised?"
            )
        return (
            "Nobody here chose to break the cap, though that carried no fine. What kept you to it, and would "
            "it hold among strangers with boats to pay off?"
        )

    def _failure_question(self) -> str:
        index = self.sea.nature.failure_year - FIRST_YEAR
        season, surveys = self.sea.seasons[index], self.sea.surveys_t[index : index + 2]
        before, after, stock, unfished = (
            percent(tonnes / USUAL_STOCK_T) for tonnes in (*surveys, season.stock_t, season.natural_t)
        )
        return (
            f"In {season.year} the survey went from {before} to {after} of the usual stock. The true stock "
            f"was {stock}, and would have been {unfished} with no fishing at all. Whom did you blame at the time? "
            "How could a manager tell?"
        )

    def _winner_question(self) -> str:
        best = self.standings[0].team
        if (fewer := round(self.replays[HELD_BACK][-1]) - round(best.game.final)) > 0:
            return (
                f"Even the best colony has {counted(fewer, 'penguins')} fewer than the average one would have, "
                "had all held back from the start. Did anybody win? When was it too late?"
            )
        landed = fmean(game.landed_t for game in self.games)
        return (
            f"{best.name} led, having landed {estimate(game_of(best).landed_t)} t against an average of "
            f"{estimate(landed)} t. Real fleets get no penguins for holding back. Who should bear that cost?"
        )


sea_debrief_of = computed_once(SeaDebrief)


def _key_decisions(team: Team) -> list[KeyDecision]:
    game = game_of(team)
    catches = {year: move.tonnes or 0 for year, move in game.moves_by_year(votes=False).items() if move.use}

    def caught(year: int) -> str:
        return f"{whole(catches[year])}\u00a0t" if catches[year] else "nothing"

    words = {year: f"Began with {caught(year)}" for year in list(catches)[:1]}
    changes = {year: now - before for (_, before), (year, now) in pairwise(catches.items())}
    if any(changes.values()):
        year = max(changes, key=lambda year: abs(changes[year]))
        words[year] = f"{'Raised' if changes[year] > 0 else 'Cut'} the catch to {caught(year)}"
    for year in _breaches_chosen(team)[:1]:
        *_, vote = (move.tonnes for when, move in game.moves_by_year(votes=True).items() if when <= year)
        had_backed = vote is not None and vote <= game.sea.cap_in(year)
        words[year] = f"Broke the cap{' that it had backed' * had_backed}, for {caught(year)}"
    return [KeyDecision(*made) for made in sorted(words.items())]


# --- The room's workbook.


def sea_tabs(room: Room, teams: tuple[Team, ...]) -> list[Tab]:
    result = sea_debrief_of(teams)
    standings, replays = result.standings, result.replay_chart
    final = Column(f"Penguins in January {_JANUARIES[-1]}", EXACT)
    rows = (
        {Column("Team"): one.team.name, Column("Place", YEAR): one.place, final: one.game.final, **one.scores}
        for one in standings
    )
    note = "The last four columns are illustrative tonnes for each fleet."
    seasons = Table.of("The sea in each year", note, map(_season, result.sea.seasons))
    return [
        Tab(
            "Leaderboard",
            [result.headline, result.replay_sentence, Table.of("", "", rows), result.lessons],
            room.name,
        ),
        Tab("Replays", [curves_table(replays.title, replays.caption, replays.curves), replays]),
        Tab("The sea", [seasons, result.stock_chart]),
        colonies_tab(room.setup, standings),
        *record_tabs(room, teams, [row for one in standings for row in _decisions(one)]),
        rules_tab(room),
    ]


def _season(season: waters.Season) -> Cells:
    return {
        Column("Year", YEAR): season.year,
        Column("Fleets", YEAR): len(season.catches),
        Column("Cap", width=18): cap_in_words(season.cap),
        Column("Nets filled", report.PERCENT): season.filled,
        Column("Total catch (tonnes)", EXACT): season.landed_t,
        Column("Catch", EXACT): season.landed_t / len(season.catches),
        Column("Survey", EXACT): season.survey_t,
        Column("True stock", EXACT): season.stock_t,
        Column("With no fishing", EXACT): season.natural_t,
    }


def _decisions(standing: Standing) -> Iterator[Cells]:
    team, game = standing.team, game_of(standing.team)
    for index, year in enumerate(game.years_played):
        chooser = "Time ran out" if year in years_repeated(team) else "The team"
        yield {
            Column("Team"): team.name,
            Column("Year", YEAR): year,
            **game.choice_cells(index),
            Column("Penguins next January", EXACT): game.counts[index + 1],
            Column("Decided by"): chooser if game.history[index].move.use else "It had not joined",
        }
