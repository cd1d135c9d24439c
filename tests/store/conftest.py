import pytest

from penguin_sd.analysis.goals import Goal
from penguin_sd.game.free_play import FreeSetup
from penguin_sd.model.scenario import Scenario
from penguin_sd.store import open_store

PLAY_FOR_EVER = """
import itertools, pathlib, sys
from penguin_sd.store import open_store
games = open_store(pathlib.Path(sys.argv[1])).workspace("player").games
game = games.start({})
for played in itertools.count(0, 5):
    games.play(game.id, played, [{"turn": played + year} for year in range(5)])
    print(played + 5, flush=True)
"""


@pytest.fixture
def store(tmp_path):
    opened = open_store(tmp_path / "data")
    yield opened
    opened.database.close()


@pytest.fixture
def workspace(store):
    return store.workspace("first visitor")


@pytest.fixture
def stranger(store):
    return store.workspace("second visitor")


@pytest.fixture
def setup():
    """Six years, 1988 to 1994."""
    return FreeSetup(Scenario(changes={"run.years": 6}), Goal(3000), seed=7)
