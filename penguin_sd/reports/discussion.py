"""What a room talks over when its game has ended: each team's path, its key decisions, and three questions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, pairwise
from typing import NamedTuple

from penguin_sd.analysis.goals import points
from penguin_sd.game.missions.mission import EMERGENCY_NAMES
from penguin_sd.game.missions.play import MissionGame
from penguin_sd.game.missions.worth import Decision, decisions_of, mattered_most
from penguin_sd.game.rooms import Leaderboard, Standing
from penguin_sd.game.rules import Game, computed_once, gain_over
from penguin_sd.game.story import story_of
from penguin_sd.report import Chart
from penguin_sd.reports.game import NAME_LETTERS, in_goals_terms, reference_curves, room_chart
from penguin_sd.words import counted, estimate, listed, percent, shortened, signed, whole

QUESTIONS = 3
_MOST_KEY_DECISIONS = 3
_MOST_TEAMS_NAMED = 2


class KeyDecision(NamedTuple):
    year: int
    words: str
    was_taken: bool = True
    """Otherwise it is a chance that the team let pass."""


class TeamPath(NamedTuple):
    name: str
    number: int
    """In the order of joining, which sets its colour."""
    values: Sequence[float]
    """One for each January."""
    decisions: Sequence[KeyDecision]
    """The earliest first."""


class Discussion(NamedTuple):
    """A room's debrief, for any kind of game. Its text is plain, and holds teams' names."""

    chart: Chart
    """Of the grey lines that the teams are held against. Its caption says how the key decisions were chosen."""
    paths: Sequence[TeamPath]
    """The leader first."""
    questions: Sequence[str]


@computed_once
def room_discussion(board: Leaderboard) -> Discussion:
    """Of a mission or of free play, in a room that has a team."""
    if isinstance(board.nothing, MissionGame):
        note = "A figure is the penguins that the decision added by the end, or would have added."
    else:
        note = "The marks are a team's first choices, and its largest changes of course."
    chart = replace(room_chart(board.room, reference_curves(board), board.nothing.year), caption=note)
    paths = [
        TeamPath(one.team.name, one.number, in_goals_terms(one.game), _key_decisions(one.game))
        for one in board.standings
    ]
    return Discussion(chart, paths, tuple(islice(_questions(board), QUESTIONS)))


# --- A team's key decisions.


def _key_decisions(game: Game) -> list[KeyDecision]:
    if isinstance(game, MissionGame):
        return sorted(map(_priced, mattered_most(game)))
    made = [set(game.choices_made(index)) for index in range(game.played)]
    changes = {index: len(now ^ before) for index, (before, now) in enumerate(pairwise(made), 1)}
    largest = sorted(filter(changes.get, changes), key=lambda index: -changes[index])
    return [
        KeyDecision(game.years_played[index], game.choices_in_words(index).capitalize())
        for index in sorted([0, *largest][:_MOST_KEY_DECISIONS])
    ]


def _priced(decision: Decision) -> KeyDecision:
    deed = decision.option.label if decision.was_taken else f"Did not {decision.option.label.lower()}"
    birds = signed(round(decision.penguins)) if decision.was_taken else f"{whole(decision.penguins)} missed"
    return KeyDecision(decision.seen.year, f"{deed} ({birds})", decision.was_taken)


# --- Questions that come from this game. Each is asked only if the game gave cause for it.


def _questions(board: Leaderboard) -> Iterator[str]:
    """The best first. The outcome, the worst year and the spending can be asked about in any game."""
    best, last = board.standings[0], board.standings[-1]
    games = {one: one.game for one in board.standings if isinstance(one.game, MissionGame)}
    bought = [(one, made) for one, game in games.items() for made in decisions_of(game) if made.was_taken]
    yield from islice(chain(_split_decision(games, bought), _widest_gap(best, last)), 1)
    yield from _fishery(board.standings)
    if _has_fallen(best.game):
        yield from (_outcome(best.game), *_false_alarm(bought))
    else:
        yield from (*_false_alarm(bought), _outcome(best.game))
    yield from (_worst_year(board.nothing), _spending(best))


def _has_fallen(game: Game) -> bool:
    return round(game.final) < round(game.nothing[0])


def _names(*standings: Standing) -> str:
    if len(standings) > _MOST_TEAMS_NAMED:
        return f"{len(standings)} teams"
    return listed([shortened(one.team.name, NAME_LETTERS) for one in standings])


def _split_decision(
    games: dict[Standing, MissionGame], bought: list[tuple[Standing, Decision]]
) -> Iterator[str]:
    """The purchase that added most, among those that some teams made and others did not."""
    for _, decision in sorted(bought, key=lambda made: -made[1].penguins):
        seen, option = decision.seen, decision.option
        steps = {
            standing: step
            for standing, game in games.items()
            for step in game.steps_in(seen.year)
            if step.situation.emergency == seen.emergency
        }
        others = [standing for standing, step in steps.items() if option not in step.bought]
        if not others or round(decision.penguins) < 1:
            continue
        takers = [standing for standing in steps if standing not in others]
        if all(steps[standing].situation.fund < option.cost for standing in others):
            question = "could not afford it. Where had the fund gone, and did that look wise at the time?"
        else:
            question = "did not. What did each side want the points for?"
        occasion = f"the {EMERGENCY_NAMES[seen.emergency.kind]} of " if seen.emergency else ""
        yield (
            f"In {occasion}{seen.year}, {_names(*takers)} chose to {option.label.lower()}, which added "
            f"{'as many as ' * (len(takers) > 1)}{counted(decision.penguins, 'penguins')}. "
            f"{_names(*others)} {question}"
        )


def _widest_gap(first: Standing, last: Standing) -> Iterator[str]:
    """The year of different choices in which the leader drew furthest away from the last team."""
    ahead, behind = first.game, last.game
    gaps = [round(more) - round(fewer) for more, fewer in zip(ahead.counts, behind.counts, strict=True)]
    differed = [
        index for index in range(ahead.played) if ahead.choices_made(index) != behind.choices_made(index)
    ]
    if differed and gaps[-1] > 0:
        index = max(differed, key=lambda index: gaps[index + 1] - gaps[index])
        yield (
            f"{_names(first)} ended {counted(gaps[-1], ahead.setup.birds)} ahead of {_names(last)}. In "
            f"{ahead.years_played[index]} the one chose {ahead.choices_in_words(index)}, and the other "
            f"{behind.choices_in_words(index)}. What was each thinking?"
        )


def _fishery(standings: Sequence[Standing]) -> Iterator[str]:
    least, most = (pick(standings, key=lambda one: one.game.fishery_cost) for pick in (min, max))
    if not round(most.game.fishery_cost):
        return
    angered = ", and lost the fishery's goodwill" * most.game.lost_the_fishery
    said = f"{_names(most)} had {most.game.cost_in_words}{angered}."
    if estimate(least.game.fishery_cost) != estimate(most.game.fishery_cost):
        gap, birds = round(most.game.final) - round(least.game.final), most.game.setup.birds
        ended = f"{counted(abs(gap), birds)} {'behind' if gap > 0 else 'ahead'}" if gap else "level"
        said += f" {_names(least)} had {least.game.cost_in_words}, and ended {ended}."
    yield f"{said} How would you defend the closures to a fisher?"


def _false_alarm(bought: list[tuple[Standing, Decision]]) -> Iterator[str]:
    """The warning that repaid its points worst, if it did far worse than the room's other purchases."""
    paid = [made for made in bought if made[1].option.cost]
    if not (warned := [made for made in paid if made[1].was_warned]):
        return
    standing, worst = min(warned, key=lambda made: made[1].penguins / made[1].option.cost)
    usual = sum(one.penguins for _, one in paid) / sum(one.option.cost for _, one in paid)
    if worst.penguins / worst.option.cost < usual / 2:
        yield (
            f"In {worst.seen.year} the briefing said “{worst.seen.briefing.words(worst.option.answers).lower()}”. "
            f"{_names(standing)} spent {points(worst.option.cost)} on it, which added "
            f"{counted(max(worst.penguins, 0), 'penguins')}. Was that a bad decision, or bad luck?"
        )


def _outcome(best: Game) -> str:
    start, end = whole(best.nothing[0]), counted(best.final, best.setup.birds)
    facts = f"from {start} to {end}, where doing nothing leaves {whole(best.nothing[-1])}."
    if _has_fallen(best):
        return (
            f"Even the best colony fell {facts} Is that a success, and what would it take to stop the fall?"
        )
    return f"The best colony went {facts} Without that last figure, how could a manager tell skill from luck?"


def _worst_year(left_alone: Game) -> str:
    changes = [gain_over(after, before) for before, after in pairwise(left_alone.counts)]
    worst, year = min(changes), story_of(left_alone)[changes.index(min(changes))]
    return (
        f"{year.year} was the worst year: left alone, the colony {'fell' if worst < 0 else 'grew'} by "
        f"{percent(abs(worst))}. {year.news[0]} What could a manager have done about that year?"
    )


def _spending(best: Standing) -> str:
    if not (spent := sum(best.game.effort_spent)):
        return f"{_names(best)} led without spending a point. What held you back?"
    gain = counted(best.game.saved, best.game.setup.birds)
    return (
        f"{_names(best)} spent {points(spent)}, for a gain of {gain}. With half as much, what would you keep?"
    )
