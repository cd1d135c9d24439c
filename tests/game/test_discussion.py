from datetime import UTC, datetime

import numpy as np
import pytest

from penguin_sd.analysis.goals import Goal
from penguin_sd.files.mission_toml import ready_missions
from penguin_sd.game.free_play import FreeSetup
from penguin_sd.game.missions.play import MissionSetup
from penguin_sd.game.rooms import Room, Team, leaderboard
from penguin_sd.model.parameters import CLOSURE, OILING_CONTROL
from penguin_sd.model.scenario import Scenario
from penguin_sd.reports.discussion import room_discussion
from tests.game.reading import numbers_in
from tests.game.test_missions import after

MISSION = MissionSetup(next(iter(ready_missions().values())), 3)
FREE_PLAY = FreeSetup(Scenario(changes={"run.years": 6}), Goal(3000), seed=3)


def discussion_of(**games):
    setup = next(iter(games.values())).setup
    room = Room("CODE", "Monday", setup, datetime.now(UTC), has_ended=True)
    teams = tuple(Team(number, name, game, "") for number, (name, game) in enumerate(games.items()))
    return room_discussion(leaderboard(room, teams))


def test_a_missions_room_is_asked_about_the_decision_that_split_it():
    saver = after(MISSION.game(), "", "", "", "", "evacuate", "")
    spender = after(MISSION.game(), "shelter closure", "shelter closure", "shelter", "shelter", "", "")
    discussion = discussion_of(Spender=spender, Saver=saver)
    paths = {path.name: path for path in discussion.paths}
    assert paths["Saver"].values == pytest.approx(np.divide(saver.counts, saver.nothing) - 1)
    added = round(saver.final - saver.nothing[-1])
    (taken,) = (decision for decision in paths["Saver"].decisions if decision.was_taken)
    assert (taken.year, numbers_in(taken.words)) == (2004, [added])
    assert (2004, False) in [(one.year, one.was_taken) for one in paths["Spender"].decisions]
    split, fishery, _ = discussion.questions
    assert numbers_in(split) == [2004, added] and split.index("Saver") < split.index("Spender")
    assert "afford" in split and fishery.startswith("Spender")


def test_free_play_marks_the_first_choices_and_the_changes_of_course():
    changer = FREE_PLAY.game().play({CLOSURE: 1}, 2).play({OILING_CONTROL: 1}, 4)
    discussion = discussion_of(Idle=FREE_PLAY.game(), Changer=changer)
    assert [(path.name, [one.year for one in path.decisions]) for path in discussion.paths] == [
        ("Changer", [1988, 1990]),
        ("Idle", [1988]),
    ]
    leader, last = (path.values[-1] for path in discussion.paths)
    assert numbers_in(discussion.questions[0])[0] == leader - last


@pytest.mark.parametrize("setup", [MISSION, FREE_PLAY], ids=["mission", "free play"])
def test_even_a_lone_team_that_did_nothing_gets_three_questions(setup):
    assert len(set(discussion_of(Idle=setup.game()).questions)) == 3
