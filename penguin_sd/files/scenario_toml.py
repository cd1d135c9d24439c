"""Scenarios as TOML, and the ready ones in scenarios/."""

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import PurePath
from typing import Any

from penguin_sd.datasets import SHIPPED
from penguin_sd.errors import InputError
from penguin_sd.files.text import check_size, decode
from penguin_sd.model.declaration import Kind
from penguin_sd.model.parameters import PARAMETERS, parameter
from penguin_sd.model.scenario import NAME_LENGTHS, Scenario
from penguin_sd.model.validation import validated

_READY = SHIPPED / "scenarios"
_EDITED = " (edited)"


def read_scenario_toml(content: bytes, file_name: str) -> Scenario:
    check_size(len(content), file_name)
    text = decode(content, file_name)
    try:
        stored = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{file_name} is not valid TOML: {error}.{_line_at_fault(text, str(error))}"
        ) from None
    try:
        return Scenario.from_dict(stored, default_name=PurePath(file_name).stem or file_name)
    except InputError as error:
        raise InputError(*(f"{file_name}: {problem}" for problem in error.problems)) from None


def _line_at_fault(text: str, complaint: str) -> str:
    number = complaint.partition("(at line ")[2].partition(",")[0]
    if not number.isdecimal():
        return ""
    line = text.split("\n")[int(number) - 1].strip()[:120]
    return f' The line reads: {line}\nWrite each value as key = 0.5, key = true or key = "text", under its [section].'


def scenario_toml(scenario: Scenario) -> str:
    """Only what differs from the baseline."""
    import tomli_w

    return tomli_w.dumps(scenario.to_dict())


def parse_setting(setting: str) -> tuple[str, Any]:
    """KEY=VALUE, where the value is TOML or a bare word."""
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not equals:
        raise InputError(f"{setting!r} has no value. Write KEY=VALUE, such as survival.adult=0.85.")
    parameter(key)
    try:
        document = tomllib.loads(f"value = {text}")
    except (ValueError, RecursionError):
        return key, text
    wants_text = PARAMETERS[key].kind is Kind.TEXT and not isinstance(document["value"], str)
    return key, text if wants_text or len(document) > 1 else document["value"]


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """Valid values by their keys, or every mistake at once. Of two for one key, the later holds."""
    values, problems = {}, list[str]()
    for setting in settings:
        try:
            key, given = parse_setting(setting)
            values[key] = validated(PARAMETERS[key], given)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return values


def marked_if_edited(scenario: Scenario, original: Scenario) -> Scenario:
    """Other values must not travel under the original's name, as if they were the baseline."""
    edited = any(not change.key.startswith("run.") for change in scenario.differences(original))
    if not edited or scenario.name != original.name or scenario.name.endswith(_EDITED):
        return scenario
    return scenario.renamed(scenario.name[: int(NAME_LENGTHS.high) - len(_EDITED)] + _EDITED)


def ready_names() -> list[str]:
    return sorted(path.stem for path in _READY.glob("*.toml"))


@cache
def ready_scenario(name: str) -> Scenario:
    path = _READY / f"{name}.toml"
    return read_scenario_toml(path.read_bytes(), path.name)
