"""Missions as TOML, and the ready ones in scenarios/missions/."""

from functools import cache
from pathlib import Path

from penguin_sd.datasets import SHIPPED
from penguin_sd.errors import InputError
from penguin_sd.files.scenario_toml import Notify, warn
from penguin_sd.files.text import check_size, decode, encoding_notices
from penguin_sd.files.toml_text import parse_toml
from penguin_sd.game.missions.mission import Mission


def read_mission_toml(content: bytes, file_name: str, notify: Notify = warn) -> Mission:
    """The mission in a file, or an `InputError` that names the file and the key at fault."""
    check_size(len(content), file_name)
    stored = parse_toml(decode(content, file_name), file_name)
    if not stored.keys() & {"title", "story", "goal", "fund", "world"}:
        raise InputError(
            f"{file_name} is not a mission: it has no title, story or goal. Start from a ready mission's file."
        )
    try:
        mission = Mission.from_dict(stored)
    except InputError as error:
        raise InputError(*(f"{file_name}: {problem}" for problem in error.problems)) from None
    for notice in (*encoding_notices(content, file_name), *mission.world.warnings):
        notify(notice)
    return mission


@cache
def ready_missions() -> dict[Path, Mission]:
    """By their files, in the order of the files' names."""
    paths = sorted((SHIPPED / "scenarios" / "missions").glob("*.toml"))
    return {path: read_mission_toml(path.read_bytes(), path.name) for path in paths}
