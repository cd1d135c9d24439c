"""Finding a scenario by its name or its file."""

import os
from pathlib import Path

from penguin_sd.errors import InputError, suggest
from penguin_sd.files.scenario_toml import read_scenario_toml, ready_names, ready_scenario
from penguin_sd.files.text import read_bytes
from penguin_sd.model.scenario import Scenario


def read_scenarios(content: bytes, file_name: str) -> list[Scenario]:
    """Every scenario in a file that a user brought."""
    return [read_scenario_toml(content, file_name)]


def load_scenarios(source: str | os.PathLike[str]) -> list[Scenario]:
    """A ready scenario, or every scenario in a file."""
    if isinstance(source, str) and source in ready_names():
        return [ready_scenario(source)]
    path = Path(source)
    if not path.suffix and not os.path.lexists(path):
        raise InputError(
            f"{source} is neither a file nor a ready scenario.{suggest(str(source), ready_names())} "
            f"The ready scenarios are {', '.join(ready_names())}."
        )
    return read_scenarios(read_bytes(path), str(path))


def load_scenario(source: str | os.PathLike[str] = "baseline") -> Scenario:
    """A ready scenario by its name, or the one in a TOML file or a workbook."""
    scenarios = load_scenarios(source)
    if len(scenarios) > 1:
        raise InputError(
            f"{source} holds {len(scenarios)} scenarios, but one is needed here. Use compare for them all."
        )
    return scenarios[0]
