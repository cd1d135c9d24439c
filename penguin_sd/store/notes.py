"""The versioned notes in a workspace: one codec, and each note's stored form.

A note is plain data under a topic, so it travels in a workspace download. To add one, declare a `Note` here, list it
in `NOTES`, and keep a sample in tests/samples/. A preference that is one plain value needs only `Workspace.remember`.
"""

import base64
import hashlib
import json
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from functools import cache, lru_cache, partial
from typing import Any, Generic, TypeVar

import pandas as pd

from penguin_sd.analysis import costs
from penguin_sd.analysis.calibration.counts import MOST_BIRDS, CountKind, Counts
from penguin_sd.analysis.calibration.search import Choice
from penguin_sd.analysis.costs import Costs
from penguin_sd.errors import InputError
from penguin_sd.files.counts_table import KINDS, CountsFile
from penguin_sd.files.fishery_tables import SHAPES
from penguin_sd.files.region_toml import ready_colony
from penguin_sd.files.tables.columns import REPEATS, Answers
from penguin_sd.files.text import CODE_PAGES
from penguin_sd.fishery.tables import checked
from penguin_sd.model import scenario
from penguin_sd.model.declaration import CALENDAR
from penguin_sd.model.parameters import MOST_RUN_YEARS_IN_APP, PREDATOR_KINDS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.sites import STATED_SITES
from penguin_sd.model.validation import quoted
from penguin_sd.region import region
from penguin_sd.region.region import Region
from penguin_sd.store.database import as_json
from penguin_sd.store.workspace import KEPT_PLAN, MOST_KEPT_PLANS, Workspace
from penguin_sd.words import listed

Value = TypeVar("Value")

_VERSION = "format_version"
_DAMAGE = (AttributeError, LookupError, OverflowError, RecursionError, TypeError, ValueError, zlib.error)


@dataclass(frozen=True)
class Note(Generic[Value]):
    """One kind of note. What a newer release wrote is never read, replaced or forgotten: see `newer_notes`."""

    topic: str
    subject: str
    """What a message calls it."""
    version: int
    to_plain: Callable[[Value], dict[str, Any]]
    from_plain: Callable[[Any], Value]
    """Reads every version up to `version`. It may raise whatever a wrong form leads to."""
    has_versioned_entries: bool = False
    """Whether each of its entries carries the version, in place of the note as a whole."""

    def encode(self, value: Value) -> dict[str, Any]:
        version = {} if self.has_versioned_entries else {_VERSION: self.version}
        return dict(json.loads(as_json(version | self.to_plain(value))))

    def decode(self, stored: Any) -> Value | None:
        """None for a newer note, and for what is not this form, such as a part of a download that was edited."""
        if not isinstance(stored, dict) or self.is_newer(stored):
            return None
        try:
            return self.from_plain(stored)
        except _DAMAGE:
            return None

    def is_newer(self, stored: Any) -> bool:
        if not isinstance(stored, dict):
            return False
        parts = [stored, *(stored.values() if self.has_versioned_entries else ())]
        versions = (part.get(_VERSION) for part in parts if isinstance(part, dict))
        return any(isinstance(version, int | float) and version > self.version for version in versions)

    def named(self, name: str) -> "Note[Value]":
        """One of several notes of this kind."""
        return replace(self, topic=f"{self.topic}:{name}")

    def read(self, workspace: Workspace) -> Value | None:
        """The value is shared with other readers, so it must not be changed."""
        value: Value | None = workspace.recall(self.topic, read=partial(_decoded, self))
        return value

    def write(self, workspace: Workspace, value: Value | None) -> None:
        """None forgets the note. Raises `InputError` if a newer release wrote the one that is there."""
        content = None if value is None else self.encode(value)
        # A page may write the same value at every run, which should not queue for the disk.
        if content == workspace.recall(self.topic):
            return
        with workspace.database.writing():
            if self.is_newer(workspace.recall(self.topic)):
                raise InputError(_refusal([self.subject]))
            workspace.remember(self.topic, content)


@lru_cache(maxsize=128)
def _decoded(note: Note[Any], text: str) -> Any:
    return note.decode(json.loads(text))


def newer_notes(workspace: Workspace) -> str:
    """What every page says while the workspace holds notes from a newer release; empty if it holds none."""
    held = workspace.notes().items()
    subjects = [
        note.subject
        for note in NOTES
        if any(topic.partition(":")[0] == note.topic and note.is_newer(stored) for topic, stored in held)
    ]
    return _refusal(subjects) if subjects else ""


def _refusal(subjects: list[str]) -> str:
    return (
        f"A newer release of Penguin SD saved {listed(subjects)} in this workspace. This release cannot use or "
        "change what it saved, and has left that as it is. Update Penguin SD to open it."
    )


# --- The visitor's own start on Decide, and their costs of the actions at each colony.


def _costs_from_plain(stored: Any) -> dict[str, Costs]:
    """One colony's damaged costs leave the others'."""
    one_colonys = Note("costs", "your costs", costs.FORMAT_VERSION, Costs.to_dict, Costs.from_dict)
    return {colony: one_colonys.decode(each) or Costs() for colony, each in stored.items()}


def _costs_to_plain(by_colony: Mapping[str, Costs]) -> dict[str, Any]:
    return {colony: each.to_dict() for colony, each in by_colony.items()}


OWN_START = Note("own_start", "your own start", scenario.FORMAT_VERSION, Scenario.to_dict, Scenario.from_dict)
COSTS: Note[dict[str, Costs]] = Note(
    "costs",
    "your costs",
    costs.FORMAT_VERSION,
    _costs_to_plain,
    _costs_from_plain,
    has_versioned_entries=True,
)


# --- The counts that the visitor loaded, and what they last asked of a fit.


def _counts_to_plain(found: CountsFile) -> dict[str, Any]:
    return {"file_name": found.file_name, "series": [asdict(each) for each in found.series]}


def _counts_from_plain(stored: Any) -> CountsFile:
    series = tuple(
        Counts(
            str(each["colony"]),
            CountKind(each["kind"]),
            tuple(sorted({int(year): float(count) for year, count in each["by_year"]}.items())),
            _number_or_none(each.get("individuals_per_pair")),
        )
        for each in stored["series"]
    )
    is_sound = all(
        year in CALENDAR and 0 <= count <= MOST_BIRDS for each in series for year, count in each.by_year
    )
    if not (series and all(series) and is_sound):
        raise ValueError("These are no counts.")
    return CountsFile(str(stored["file_name"]), series)


def _number_or_none(given: Any) -> float | None:
    return None if given is None else float(given)


COUNTS = Note("counts", "your counts", 2, _counts_to_plain, _counts_from_plain)


@dataclass(frozen=True)
class FitChoices:
    """What the visitor asked of a fit. The answer is worked out again from it."""

    colony: str
    years: tuple[int, int]
    base: str = "thesis"
    choices: tuple[Choice, ...] = ()
    """Empty leaves it to the counts."""
    site: str | None = None
    predator: str | None = None
    """None leaves each of these to the counts and the base."""


@dataclass(frozen=True)
class LastFit:
    counts_name: str
    counts_digest: str
    asked: FitChoices


def _fit_to_plain(fit: LastFit) -> dict[str, Any]:
    return {"counts": fit.counts_name, "digest": fit.counts_digest} | asdict(fit.asked)


def _fit_from_plain(stored: Any) -> LastFit:
    first, last = map(int, stored["years"])
    choices = tuple(
        Choice(
            each["key"],
            tuple(map(int, each["changes_in"])),
            (float(each["bounds"][0]), float(each["bounds"][1])) if each["bounds"] else None,
        )
        for each in stored["choices"]
    )
    site = _one_of(stored.get("site"), STATED_SITES)
    predator = _one_of(stored.get("predator"), PREDATOR_KINDS)
    asked = FitChoices(str(stored["colony"]), (first, last), str(stored["base"]), choices, site, predator)
    return LastFit(str(stored["counts"]), str(stored["digest"]), asked)


LAST_FIT = Note("fit", "your choices for the fit", 2, _fit_to_plain, _fit_from_plain)


# --- What the visitor said about how to read their tables.

MOST_TABLES = 30


def table_key(kind: str, headings: Iterable[str]) -> str:
    """The same for next year's file: a table is known by its headings, less any that are years."""
    names = {each.casefold() for each in headings if sum(map(str.isdecimal, each)) < 4}
    return hashlib.sha256("\n".join([kind, *sorted(names)]).encode(errors="replace")).hexdigest()[:16]


def _answers_to_plain(by_table: Mapping[str, Answers]) -> dict[str, Any]:
    tables = [{"table": key, **asdict(each), "columns": dict(each.columns)} for key, each in by_table.items()]
    return {"tables": tables[-MOST_TABLES:]}


def _answers_from_plain(stored: Any) -> dict[str, Answers]:
    return {
        str(each["table"]): Answers(
            tuple((str(role), str(heading)) for role, heading in each["columns"].items()),
            tuple((str(heading), str(value)) for heading, value in each["where"]),
            _one_of(each["repeats"], REPEATS),
            _one_of(each["encoding"], CODE_PAGES),
            _one_of(each["kind"], map(str, KINDS)),
            _number_or_none(each.get("individuals_per_pair")),
        )
        for each in stored["tables"]
    }


def _one_of(given: Any, known: Iterable[str]) -> str | None:
    return next((each for each in known if each == given), None)


TABLE_ANSWERS: Note[dict[str, Answers]] = Note(
    "table_answers", "your answers about tables", 2, _answers_to_plain, _answers_from_plain
)
"""By `table_key`, for the last `MOST_TABLES` tables."""


# --- The visitor's tables for the fishery models.

MOST_UNPACKED_BYTES = 20_000_000
_MOST_NOTICES = 15


@dataclass(frozen=True)
class OwnTable:
    kind: str
    """One of `SHAPES`."""
    file_name: str
    notices: tuple[str, ...]
    packed: str
    """The columns as JSON, compressed so that many futures or sightings fit a workspace."""

    @classmethod
    def of(cls, kind: str, table: pd.DataFrame, file_name: str, notices: Sequence[str]) -> "OwnTable":
        columns = {name: [None if pd.isna(cell) else cell for cell in table[name].tolist()] for name in table}
        text = json.dumps(columns, default=date.isoformat, separators=(",", ":"))
        if len(text) > MOST_UNPACKED_BYTES:
            raise InputError(
                f"{file_name} holds {len(text) / 1e6:,.0f} MB of figures, but the app's limit is "
                f"{MOST_UNPACKED_BYTES / 1e6:g} MB. The penguin-sd fishery commands can read it."
            )
        packed = base64.b64encode(zlib.compress(text.encode())).decode()
        return cls(kind, file_name, tuple(notices[:_MOST_NOTICES]), packed)

    @property
    def table(self) -> pd.DataFrame:
        return _unpacked(self.kind, self.packed)[0].copy()

    @property
    def digest(self) -> str:
        """The same for the same figures."""
        return _unpacked(self.kind, self.packed)[1]


@lru_cache(maxsize=16)
def _unpacked(kind: str, packed: str) -> tuple[pd.DataFrame, str]:
    text = zlib.decompressobj().decompress(base64.b64decode(packed), MOST_UNPACKED_BYTES)
    columns, fields = json.loads(text), SHAPES[kind].fields
    table = pd.DataFrame({each.name: columns[each.name] for each in fields if each.name in columns})
    checked(table, fields, SHAPES[kind].tab)
    return table, hashlib.sha256(text).hexdigest()


def _table_to_plain(own: OwnTable) -> dict[str, Any]:
    return {"file_name": own.file_name, "notices": list(own.notices), "columns": own.packed}


def _table_from_plain(stored: Any, kind: str = "") -> OwnTable:
    _unpacked(kind, stored["columns"])
    return OwnTable(kind, str(stored["file_name"]), tuple(map(str, stored["notices"])), stored["columns"])


_FISHERY_TABLE = Note(
    "fishery_table", "a table for the fishery models", 1, _table_to_plain, _table_from_plain
)


@cache
def fishery_table(place: str) -> Note[OwnTable]:
    """A place is a kind of table, with a suffix if two views take that kind, as in "futures:islands"."""
    from_plain = partial(_table_from_plain, kind=place.partition(":")[0])
    return replace(_FISHERY_TABLE.named(place), from_plain=from_plain)


# --- The visitor's plans for several colonies.


def _plan_from_plain(stored: Any) -> Region:
    plan = region.region_from_dict(stored, ready_colony)
    plan.check_size(MOST_RUN_YEARS_IN_APP)
    return plan


PLAN_IN_HAND = Note(
    "plan_in_hand", "your plan on Colonies", region.FORMAT_VERSION, region.region_to_dict, _plan_from_plain
)
_KEPT_PLAN = replace(PLAN_IN_HAND, topic=KEPT_PLAN, subject="a kept plan")


@dataclass(frozen=True)
class Plans:
    workspace: Workspace

    def in_hand(self) -> Region | None:
        """None until the first edit."""
        return PLAN_IN_HAND.read(self.workspace)

    def set_in_hand(self, plan: Region) -> None:
        plan.check_size(MOST_RUN_YEARS_IN_APP)
        PLAN_IN_HAND.write(self.workspace, plan)

    def kept(self) -> dict[str, Region]:
        """By an id for `delete`, in the order of their names."""
        topics = self.workspace.plan_topics()
        read = ((topic, replace(_KEPT_PLAN, topic=topic).read(self.workspace)) for topic in topics)
        plans = [(topic, plan) for topic, plan in read if plan]
        return dict(sorted(plans, key=lambda entry: entry[1].name.casefold()))

    def keep(self, plan: Region) -> None:
        """Keep it under its name, which no different plan may have."""
        kept = self.kept().values()
        if plan in kept:
            return
        if any(each.name == plan.name for each in kept):
            raise InputError(
                f"You already keep a different plan named {quoted(plan.name)}. Choose another name."
            )
        if len(kept) >= MOST_KEPT_PLANS:
            raise InputError(f"A workspace keeps {MOST_KEPT_PLANS} plans at most. Delete one first.")
        # Named by its content, so that a restored workspace adds its plans to those that are there.
        digest = hashlib.sha256(f"{plan.fingerprint}{plan.name}".encode()).hexdigest()[:16]
        _KEPT_PLAN.named(digest).write(self.workspace, plan)

    def delete(self, kept_id: str) -> None:
        self.workspace.remember(kept_id, None)


NOTES: tuple[Note[Any], ...] = (
    OWN_START,
    COSTS,
    COUNTS,
    LAST_FIT,
    TABLE_ANSWERS,
    _FISHERY_TABLE,
    PLAN_IN_HAND,
    _KEPT_PLAN,
)
