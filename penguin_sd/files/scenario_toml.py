"""Scenarios as TOML, and the ready ones in scenarios/."""

import tomllib
from functools import cache
from pathlib import PurePath
from typing import Any

from penguin_sd.datasets import SHIPPED
from penguin_sd.errors import InputError
from penguin_sd.files.text import check_size, decode
from penguin_sd.model.declaration import Kind
from penguin_sd.model.parameters import PARAMETERS, parameter
from penguin_sd.model.scenario import Scenario

_READY = SHIPPED / "scenarios"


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


def ready_names() -> list[str]:
    return sorted(path.stem for path in _READY.glob("*.toml"))


@cache
def ready_scenario(name: str) -> Scenario:
    path = _READY / f"{name}.toml"
    return read_scenario_toml(path.read_bytes(), path.name)
