"""Every parser that we wrote. To fuzz one more, add one entry to `PARSERS`."""

import atexit
import json
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import count
from pathlib import Path
from random import Random

from penguin_sd.datasets import SHIPPED
from penguin_sd.files.fishery_tables import SHAPES
from penguin_sd.files.load import read_scenarios
from penguin_sd.files.mission_toml import read_mission_toml
from penguin_sd.files.region_toml import (
    parse_region_settings,
    read_region,
    ready_colony,
    ready_region,
    region_toml,
)
from penguin_sd.files.scenario_toml import parse_settings
from penguin_sd.game.kinds import setup_from
from penguin_sd.game.missions.briefing import warden
from penguin_sd.game.missions.play import MissionGame, MissionSetup
from penguin_sd.game.missions.worth import decisions_of
from penguin_sd.game.story import story_of
from penguin_sd.region.region import region_from_dict
from penguin_sd.store import notes, open_store
from penguin_sd.store.backup import restore, unpack_scenario, workspace_file
from penguin_sd.ui.server.live_socket import read_request
from tests.fuzz import mutations, tables


@dataclass(frozen=True)
class Parser:
    parse: Callable[[bytes], object]
    """Gives a result or raises `InputError`, whatever the bytes."""
    examples: Callable[[], list[bytes]]
    """Sound inputs, which are damaged to make the cases."""
    mutate: Callable[[bytes, Random], bytes] = mutations.text
    cases: int = 100
    """In the quick form. Keep them to about half a second."""


def files(*patterns):
    """Examples from the repository, such as "scenarios/*.toml"."""
    return lambda: [path.read_bytes() for pattern in patterns for path in sorted(SHIPPED.glob(pattern))]


def scenarios(content):
    return [each.differences() for each in read_scenarios(content, "file", lambda notice: None)]


def mission(content):
    """A mission that is accepted must also play to its debrief."""
    accepted = read_mission_toml(content, "mission.toml", lambda notice: None)
    game = MissionGame(MissionSetup(accepted, 1)).played_out(warden)
    return story_of(game), decisions_of(game)


def saved_game(stored):
    parts = stored if isinstance(stored, dict) else {}
    turns = parts.get("turns", parts.get("decisions"))
    return story_of(setup_from(parts.get("setup")).game(turns if isinstance(turns, list) else ()))


@cache
def _workspaces():
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return open_store(folder), count()


def workspace(content):
    store, numbers = _workspaces()
    fresh = store.workspace(f"visitor {next(numbers)}")
    restore(fresh, content, "workspace.json")
    return workspace_file(fresh)


def settings(content):
    return parse_settings(content.decode(errors="surrogateescape").splitlines())


def region_settings(content):
    return ready_region().with_values(
        parse_region_settings(content.decode(errors="surrogateescape").splitlines())
    )


def note(from_dict):
    """For a workspace's note, which a restored file can fill with any JSON."""

    def parse(content):
        try:
            stored = json.loads(content)
        except (ValueError, RecursionError):
            stored = None
        return from_dict(stored)

    return parse


REGION_SETTINGS = b"movement.share=0.3\ndyer:moves_to={bird=0.2}\nst_croix:latitude=-33\nrun.years=5\n"
SETTINGS = b'survival.adult={1988=0.8,2004=0.7}\nrun.runs=10\ncolony.name="North Rock"\nrun.random=false\n'

LIVE_REQUESTS = [
    b'{"ticket": "t", "slider": "st-key-years", "at": [2025, 2030.5]}',
    b'{"ticket": "t", "watches": ["1f room", "2e desk"]}',
]

PARSERS = {
    **{
        f"live requests, {kind.__name__}": Parser(
            lambda content: read_request(content.decode(errors="replace")), lambda: LIVE_REQUESTS, kind
        )
        for kind in (mutations.text, mutations.json_values)
    },
    "counts": Parser(
        tables.counts, files("tests/tables/inputs/[cdloy]*.csv", "tests/tables/inputs/t[hw]*.csv"), cases=120
    ),
    "counts in a workbook": Parser(tables.counts, tables.count_workbooks, mutations.workbook, 30),
    "fish surveys": Parser(tables.food, files("data/stand_in_food.csv")),
    **{
        f"fishery {kind}": Parser(
            partial(tables.fishery, kind), partial(tables.fishery_examples, kind), cases=30
        )
        for kind in SHAPES
    },
    "scenarios": Parser(
        scenarios, files("scenarios/*.toml", "tests/samples/scenario_v*.toml"), mutations.toml_values
    ),
    "regions": Parser(
        lambda content: region_toml(read_region(content, "file", lambda notice: None)),
        files("scenarios/regions/*.toml", "tests/samples/region_v*.toml"),
        mutations.toml_values,
    ),
    "region settings": Parser(region_settings, lambda: [REGION_SETTINGS]),
    "kept plans": Parser(
        note(partial(region_from_dict, find=ready_colony)),
        files("tests/samples/plan_v*.json"),
        mutations.json_values,
    ),
    "missions": Parser(mission, files("scenarios/missions/*.toml"), mutations.toml_values, 60),
    "games": Parser(note(saved_game), files("tests/samples/game_v[23].json"), mutations.json_values, 60),
    "settings": Parser(settings, lambda: [SETTINGS]),
    "control workbooks": Parser(
        scenarios, files("tests/samples/control_workbook_v*.xlsx"), mutations.workbook, 8
    ),
    "comparison workbooks": Parser(
        scenarios, files("tests/samples/comparison_workbook_v*.xlsx"), mutations.workbook, 6
    ),
    "links": Parser(
        lambda content: unpack_scenario(content.decode(errors="replace")),
        files("tests/samples/link_v*.txt"),
        mutations.link,
    ),
    "workspace files": Parser(workspace, files("tests/samples/workspace_v*.json"), mutations.json_values, 50),
    "kept counts": Parser(
        note(notes.COUNTS.decode), files("tests/samples/kept_counts_v*.json"), mutations.json_values
    ),
    "costs": Parser(
        note(notes.COSTS.decode),
        files("tests/samples/costs_v*.json"),
        mutations.json_values,
    ),
    "fit note": Parser(
        note(notes.LAST_FIT.decode), files("tests/samples/fit_note_v*.json"), mutations.json_values
    ),
    "kept answers": Parser(
        note(tables.answered), files("tests/samples/table_answers_v*.json"), mutations.json_values
    ),
    "kept fishery tables": Parser(
        note(notes.fishery_table("moult").decode),
        files("tests/samples/fishery_table_v*.json"),
        mutations.json_values,
    ),
}
