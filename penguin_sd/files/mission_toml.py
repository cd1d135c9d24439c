"""Missions as TOML, and the ready ones in scenarios/missions/."""

from functools import cache
from pathlib import Path

from penguin_sd.datasets import SHIPPED
from penguin_sd.errors import InputError
from penguin_sd.files.scenario_toml import Notify, reading_file, stored_in, warn
from penguin_sd.game.missions.mission import Mission


def read_mission_toml(content: bytes, file_name: str, notify: Notify = warn) -> Mission:
    """The mission in a file, or an `InputError` that names the file and the key at fault."""
    stored = stored_in(content, file_name, "mission")
    if not stored.keys() & {"title", "story", "goal", "fund", "world"}:
        raise InputError(
            f"{file_name} is not a mission: it has no title, story or goal. Start from a ready mission's file."
        )
    with reading_file(content, file_name, notify):
        mission = Mission.from_dict(stored)
    for notice in mission.world.warnings:
        notify(notice)
    return mission


@cache
def ready_missions() -> dict[Path, Mission]:
    """By their files, in the order of the files' names."""
    paths = sorted((SHIPPED / "scenarios" / "missions").glob("*.toml"))
    return {path: read_mission_toml(path.read_bytes(), path.name) for path in paths}
