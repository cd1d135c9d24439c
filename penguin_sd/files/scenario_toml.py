"""Scenarios as TOML, and the ready ones in scenarios/."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import PurePath
from typing import Any

from penguin_sd.datasets import SHIPPED
from penguin_sd.errors import InputError
from penguin_sd.files.tables.cells import readings
from penguin_sd.files.text import advice_on, check_size, decode, encoding_notices, parse_toml, toml_with_note
from penguin_sd.model.declaration import Kind
from penguin_sd.model.evidence import borrowed_note
from penguin_sd.model.parameters import parameter
from penguin_sd.model.scenario import FORMAT_VERSION, NAME_LENGTHS, Scenario
from penguin_sd.model.validation import quoted, validated

READY_REGION = "six"
"""The name of the ready region, which holds the six colonies."""
ONE_COLONY_ONLY = (
    "is a region of several colonies, but one colony is needed here. The game, the Vensim export and the other "
    "analyses are single-colony. For a region, use the Colonies page or `penguin-sd region`."
)

_READY = SHIPPED / "scenarios"
_EDITED = " (edited)"

Notify = Callable[[str], None]
"""Told what was left out or settled while a file was read."""


def warn(notice: str) -> None:
    warnings.warn(notice, stacklevel=2)


def stored_in(content: bytes, file_name: str, what: str) -> dict[str, Any]:
    """The tables of a versioned TOML file. `what` it should be is a "scenario", a "region" or a "mission"."""
    check_size(len(content), file_name)
    stored = parse_toml(decode(content, file_name), file_name)
    if not stored:
        raise InputError(
            f"{file_name} is empty. A {what} file starts with format_version = {FORMAT_VERSION}."
        )
    if isinstance(version := stored.get("format_version"), str):
        raise InputError(
            f"{file_name}: format_version is the text {quoted(version)}, but must be a number, with no quotes."
        )
    return stored


@contextmanager
def reading_file(content: bytes, file_name: str, notify: Notify) -> Iterator[None]:
    """Put the file's name before each mistake that is found inside. If there is none, tell of its encoding."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{file_name}: {problem}" for problem in error.problems)) from None
    for notice in encoding_notices(content, file_name):
        notify(notice)


def read_scenario_toml(content: bytes, file_name: str, notify: Notify = warn) -> Scenario:
    stored = stored_in(content, file_name, "scenario")
    if isinstance(stored.get("colonies"), list):
        raise InputError(f"{file_name} {ONE_COLONY_ONLY}")
    with reading_file(content, file_name, notify):
        return Scenario.from_dict(stored, default_name=name_from(file_name))


def name_from(file_name: str) -> str:
    """A file's name can hold bytes that are no text."""
    return PurePath(file_name).stem.encode(errors="replace").decode().strip() or Scenario().name


def scenario_toml(scenario: Scenario) -> str:
    """Only what differs from the baseline. A comment says what another colony borrows from Robben Island."""
    return toml_with_note(scenario.to_dict(), borrowed_note(scenario))


def without_commas(typed: str) -> str:
    """A typed number, such as 7,5 or 250,000, as a program writes it. Any other text is left as it is.

    A page's fields follow the same rules, in streamlit.js.
    """
    if "," not in typed or "%" in typed or not (found := readings(typed)):
        return typed
    first, *others = (f"{number:.15g}" for number in found.values())
    if others and not typed.rstrip().endswith(",000"):
        raise InputError(f"{typed.strip()} could mean {first} or {others[0]}. Type one of those.")
    return first


def typed_value(text: str) -> Any:
    """A value as it is typed on a command line."""
    text = without_commas(text)
    # TOML lacks these spellings, but they can mean only one thing.
    if re.fullmatch(r"[+-]?(\.\d+|\d+\.)", text):
        return float(text)
    return _toml_value(text.lower() if text.lower() in ("true", "false") else text)


def _toml_value(text: str) -> Any:
    try:
        document = parse_toml(f"value = {text}", "The value")
    except InputError:
        return text
    return text if len(document) > 1 else document["value"]


def text_value(text: str) -> str:
    """Text as it was typed, or what is inside its quotes."""
    value = _toml_value(text)
    return value if isinstance(value, str) else text


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """Each KEY=VALUE as a valid value by its key, or every mistake at once. Of two for one key, the later holds."""
    values, problems = {}, list[str]()
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        try:
            if not equals:
                raise InputError(f"{setting!r} has no value. Write KEY=VALUE, such as survival.adult=0.85.")
            declared = parameter(key)
            read = text_value if declared.kind is Kind.TEXT else typed_value
            values[key] = validated(declared, read(text))
        except InputError as error:
            # A schedule such as {1995=1,2000=2} looks like a decimal comma.
            advice = [] if "{" in setting else advice_on(setting)
            problems += (" ".join([problem, *advice]) for problem in error.problems)
    if problems:
        raise InputError(*problems)
    return values


def marked_if_edited(scenario: Scenario, original: Scenario) -> Scenario:
    """Other values must not travel under the original's name, as if they were the baseline."""
    edited = any(not change.key.startswith("run.") for change in scenario.differences(original))
    if not edited or scenario.name != original.name or scenario.name.endswith(_EDITED):
        return scenario
    return scenario.renamed(scenario.name[: int(NAME_LENGTHS.high) - len(_EDITED)] + _EDITED)


@cache
def ready_names() -> list[str]:
    return sorted(path.stem for path in _READY.glob("*.toml"))


@cache
def ready_scenario(name: str) -> Scenario:
    path = _READY / f"{name}.toml"
    return read_scenario_toml(path.read_bytes(), path.name)
