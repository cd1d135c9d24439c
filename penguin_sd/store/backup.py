"""What a visitor takes out of the store, and brings back: a workspace as one JSON file, and a scenario as a link."""

import base64
import json
import zlib
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from penguin_sd.errors import InputError
from penguin_sd.files.text import check_size, decode
from penguin_sd.model.declaration import Range
from penguin_sd.model.parameters import MOST_RUN_YEARS_IN_APP
from penguin_sd.model.scenario import NAME_LENGTHS, Scenario
from penguin_sd.model.validation import check_format_version, is_text, quoted
from penguin_sd.store.database import as_json
from penguin_sd.store.workspace import (
    MOST_EDITS,
    MOST_ENTRY_BYTES,
    MOST_GAMES,
    MOST_KEPT_PLANS,
    MOST_KEPT_SCENARIOS,
    MOST_NOTES,
    Workspace,
    within_entry_limit,
)

# A game brings the engine with it, which the server must start without.
if TYPE_CHECKING:
    from penguin_sd.game.rules import Game

# --- A workspace as a file. Rooms are not in it: they hold a secret seed.

FORMAT = "penguin-sd-workspace"
FORMAT_VERSION = 1

Entry = TypeVar("Entry")


class Restored(NamedTuple):
    """How much was new to the workspace."""

    scenarios: int
    games: int
    edits: int


def workspace_file(workspace: Workspace) -> bytes:
    """Every list in it runs from the oldest entry to the newest. It holds no token, so it opens nothing."""
    content = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "history": [
            {"at": edit.made_at.isoformat(), "reason": edit.reason, "scenario": edit.scenario.to_dict()}
            for edit in reversed(workspace.history())
        ],
        "scenarios": [
            {"at": kept.kept_at.isoformat(), "scenario": kept.scenario.to_dict()}
            for kept in workspace.kept_scenarios()
        ],
        "games": [
            {"at": game.started_at.isoformat(), "setup": game.setup, "turns": game.turns}
            for game in reversed(workspace.games.all())
        ],
        "notes": [{"topic": topic, "content": note} for topic, note in workspace.notes().items()],
    }
    return as_json(content).encode()


def restore(workspace: Workspace, content: bytes, file_name: str) -> Restored:
    """Add what the file holds and the workspace lacks, all or nothing. Doing it twice adds nothing more."""
    stored = _parsed(content, file_name)

    def entries(heading: str, most: int, read: Callable[[Any], Entry]) -> list[Entry]:
        return _entries(stored.get(heading), most, read, f"{heading} of {file_name}")

    edits = entries("history", MOST_EDITS, lambda edit: (_time(edit), _text(edit["reason"]), _scenario(edit)))
    scenarios = entries("scenarios", MOST_KEPT_SCENARIOS, lambda kept: (_time(kept), _scenario(kept)))
    games = entries("games", MOST_GAMES, lambda game: (_time(game), _game(game)))
    notes = entries("notes", MOST_NOTES, lambda note: (_text(note["topic"]), as_json(note["content"])))
    with workspace.database.writing():
        _add_notes(workspace, notes)
        return Restored(
            _add_scenarios(workspace, scenarios), _add_games(workspace, games), _add_edits(workspace, edits)
        )


def _parsed(content: bytes, file_name: str) -> Mapping[str, Any]:
    check_size(len(content), file_name)
    text = decode(content, file_name)
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError):
        if FORMAT in text[:200]:
            raise InputError(f"{file_name} is cut short or has been changed. Download it again.") from None
        stored = None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise InputError(f"{file_name} is not a workspace file. “Download my workspace” gives one.")
    check_format_version(stored.get("format_version"), FORMAT_VERSION, f"{file_name}: ")
    return stored


def _entries(listed: Any, most: int, read: Callable[[Any], Entry], place: str) -> list[Entry]:
    if not isinstance(listed, list):
        raise InputError(f"The {place} are missing, or are not a list.")
    if len(listed) > most:
        raise InputError(f"The {place} have {len(listed):,} entries, but the limit is {most}.")
    found = []
    for number, entry in enumerate(listed, 1):
        where = f"Entry {number} in the {place}"
        try:
            found.append(read(entry))
        except InputError as error:
            raise InputError(*(f"{where}: {problem}" for problem in error.problems)) from None
        except KeyError as error:
            raise InputError(f"{where} lacks {error}.") from None
        except (AttributeError, TypeError, ValueError, OverflowError, RecursionError):
            raise InputError(f"{where} has the wrong form.") from None
    return found


def _time(entry: Mapping[str, Any]) -> str:
    return datetime.fromisoformat(entry["at"]).astimezone(UTC).isoformat(timespec="seconds")


def _text(given: Any) -> str:
    if not is_text(given, Range(0, 1000)):
        raise InputError(f"{quoted(given)} must be a short text.")
    return str(given)


def _scenario(entry: Mapping[str, Any]) -> Scenario:
    scenario = Scenario.from_dict(entry["scenario"])
    scenario.check_size(MOST_RUN_YEARS_IN_APP)
    return scenario


def _game(entry: Mapping[str, Any]) -> "Game":
    from penguin_sd.game.kinds import setup_from

    return setup_from(entry["setup"]).game(entry["turns"])


def _add_notes(workspace: Workspace, notes: list[tuple[str, str]]) -> None:
    own_plans = len(workspace.plan_topics())
    for topic, note in notes:
        if workspace.recall(topic) is None:
            workspace.remember(topic, json.loads(note))
    # A workspace without plans takes all of the file's, so that every download can be restored.
    if own_plans and len(workspace.plan_topics()) > max(own_plans, MOST_KEPT_PLANS):
        raise InputError(f"A workspace keeps {MOST_KEPT_PLANS} plans at most. Delete some on Colonies first.")


def _add_scenarios(workspace: Workspace, scenarios: list[tuple[str, Scenario]]) -> int:
    known = {name: kept.scenario for name, kept in workspace.kept_by_name().items()}
    before = len(known)
    for kept_at, scenario in scenarios:
        stem, number = scenario.name[: int(NAME_LENGTHS.high) - 20], 0
        while known.get(scenario.name, scenario) != scenario:
            number += 1
            scenario = scenario.renamed(f"{stem} (restored{f' {number}' * (number > 1)})")
        if scenario.name not in known:
            known[scenario.name] = workspace.keep(scenario, kept_at=kept_at).scenario
    return len(known) - before


def _add_games(workspace: Workspace, games: list[tuple[str, "Game"]]) -> int:
    from penguin_sd.game.kinds import setup_from

    known = [(setup_from(game.setup), game.turns) for game in workspace.games.all()]
    added = 0
    for started_at, game in games:
        # A game that has been played on since the download is the same game.
        if not any(setup == game.setup and turns[: len(game.turns)] == game.turns for setup, turns in known):
            workspace.games.add(game.setup.to_dict(), game.turns, started_at)
            added += 1
    return added


def _add_edits(workspace: Workspace, edits: list[tuple[str, str, Scenario]]) -> int:
    known = [(edit.made_at.isoformat(), edit.reason, edit.scenario) for edit in workspace.history()]
    new = [edit for edit in edits if edit not in known]
    if known:
        # The history is bounded: leave room for what was current until now, and for the entry below.
        new = new[-(MOST_EDITS - 2) :]
    for made_at, reason, scenario in new:
        workspace.add_edit(scenario, reason, made_at)
    if edits and workspace.current_scenario() != (last := edits[-1][2]):
        workspace.add_edit(last, "Restored from a workspace file")
        return len(new) + 1
    return len(new)


# --- A scenario packed into a link. The link holds the scenario itself, so it opens no workspace.

LINK_VERSION = 1
MOST_LINK_LENGTH = 7_500
"""Common web servers refuse an address of more than 8 kB."""


def pack_scenario(scenario: Scenario) -> str:
    text = within_entry_limit(as_json(scenario.to_dict()), "The scenario")
    body = base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")
    if len(packed := f"{LINK_VERSION}.{body}") > MOST_LINK_LENGTH:
        raise InputError(
            f"This scenario needs a link of {len(packed):,} characters, but the limit is {MOST_LINK_LENGTH:,}. "
            "Download it as a file and send that."
        )
    return packed


def unpack_scenario(packed: str) -> Scenario:
    # Mail programs wrap long links, and take a sentence's full stop or bracket for part of them.
    version, _, body = "".join(packed.split()).rstrip(".,;)>]=").partition(".")
    if version.isdecimal() and len(version) < 5 and int(version) > LINK_VERSION:
        raise InputError("This link was made by a newer release. Update Penguin SD to open it.")
    unpacker, stored = zlib.decompressobj(), None
    try:
        if version == str(LINK_VERSION) and len(body) <= MOST_LINK_LENGTH:
            stored = json.loads(unpacker.decompress(base64.urlsafe_b64decode(body + "=="), MOST_ENTRY_BYTES))
    except (ValueError, zlib.error, RecursionError):
        pass
    if not unpacker.eof or not isinstance(stored, dict):
        raise InputError("The scenario in this link is cut short or changed. Ask for the whole link again.")
    return Scenario.from_dict(stored)
