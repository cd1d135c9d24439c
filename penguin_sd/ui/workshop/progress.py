"""How far a room's teams have got: the part of the desk that keeps itself up to date."""

import html
from collections.abc import Sequence

from penguin_sd.game.gain import birds_in
from penguin_sd.game.missions.play import MissionSetup
from penguin_sd.game.predictions import Question
from penguin_sd.game.rooms import Room, Team, years_all_have_played
from penguin_sd.game.story import counts_doing_nothing, story_of
from penguin_sd.ui.live import Html, Part, Stack, Text
from penguin_sd.ui.text import plain
from penguin_sd.ui.workshop.figures import live_chart, team_look
from penguin_sd.ui.workshop.wording import rules_in_words
from penguin_sd.words import counted

_MOST_TEAMS_WITH_COUNTS = 15


def room_so_far(room: Room, teams: Sequence[Team], ahead: bool = False) -> Stack:
    """The room's chart up to the slowest team's year. With `ahead` it goes further, and is not for a projector.

    It never says that a team is in an emergency, which the teams behind have yet to meet.
    """
    setup, question = room.setup, room.question
    parts: list[Part] = [Text(progress_sentence(room, teams), "headline")]
    if question:
        parts.append(Text(_answers_so_far(room, question, teams)))
    if isinstance(setup, MissionSetup) and not years_all_have_played(teams):
        parts.append(Text(plain(setup.mission.story)))
    parts.append(Text(rules_in_words(room), "caption"))
    if teams:
        marker = (max if ahead else min)((team.game for team in teams), key=lambda game: game.played)
        colonies = [story_of(team.game).counts(setup.goal.measure)[: marker.played + 1] for team in teams]
        if marker.played:
            names = [team.name for team in teams]
            parts.append(
                live_chart(room, list(zip(names, colonies, strict=True)), counts_doing_nothing(marker))
            )
        has_room = len(teams) <= _MOST_TEAMS_WITH_COUNTS
        items = "".join(
            _progress(room, team, number, colonies[number] if has_room else ())
            for number, team in enumerate(teams)
        )
        parts.append(
            Html(f'<div class="team-progress{"" if has_room else " many"}" role="list">{items}</div>')
        )
    return Stack(parts)


def progress_sentence(room: Room, teams: Sequence[Team]) -> str:
    is_held = room.held_at is not None and room.held_at < room.setup.end_year
    hold = f" Play is held at January {room.held_at}." * is_held
    if not teams:
        return f"No team has joined yet.{hold}"
    slowest, fastest = min(team.game.year for team in teams), max(team.game.year for team in teams)
    who = f"{counted(len(teams), 'teams')} {'has' if len(teams) == 1 else 'have'}"
    if slowest == room.setup.end_year:
        return f"{who} finished. End the game to see the leaderboard."
    if room.round_ends_at and room.held_at:
        there = sum(team.game.year >= room.held_at for team in teams)
        return (
            f"Play up to January {room.held_at}: {there} of {len(teams)} there so far. "
            f"A team that runs out of time {room.absent_play}."
        )
    if fastest == room.setup.start_year:
        return f"{who} joined, and no year has been played yet.{hold}"
    furthest = "" if slowest == fastest else f"; the furthest is in {fastest}"
    late = sum(slowest - 1 in team.years_out_of_time for team in teams)
    return f"{who} reached {slowest}{furthest}.{f' Time ran out for {late}.' * bool(late)}{hold}"


def _answers_so_far(room: Room, question: Question, teams: Sequence[Team]) -> str:
    answered = sum(team.prediction_for(question) is not None for team in teams)
    return f"**{question.in_words(room.setup.goal.measure)}** Predictions so far: {answered} of {len(teams)}."


def _progress(room: Room, team: Team, number: int, counts: Sequence[float]) -> str:
    game, name, setup = team.game, html.escape(team.name), room.setup
    colony = ""
    if counts:
        birds = counted(counts[-1], birds_in(setup.goal.measure))
        colony = f"<small>{birds} in {setup.start_year + len(counts) - 1}</small>"
    bar = f"width: {game.played / setup.years:.0%}; background: {team_look(number)[0]}"
    return (
        f'<div role="listitem"><p><bdi title="{name}">{name}</bdi> {"Finished" if game.is_over else game.year}</p>'
        f'<div class="track"><div style="{bar}"></div></div>{colony}</div>'
    )
