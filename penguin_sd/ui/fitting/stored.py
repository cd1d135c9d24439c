"""What the visitor last asked of a fit, kept in their workspace so that it survives a refresh."""

import hashlib
from dataclasses import dataclass
from typing import Any

from penguin_sd.analysis.calibration.counts import Counts
from penguin_sd.analysis.calibration.unknowns import Choice
from penguin_sd.errors import InputError
from penguin_sd.ui.state.counts import name_of
from penguin_sd.ui.state.session import workspace

FORMAT_VERSION = 1
_NOTE = "fit"


@dataclass(frozen=True)
class Asked:
    """The visitor's choices. The answer is worked out again from them."""

    colony: str
    years: tuple[int, int]
    base: str = "thesis"
    choices: tuple[Choice, ...] = ()
    """Empty leaves it to the counts."""


def digest(counts: Counts) -> str:
    """A short mark that tells these counts from others of the same name."""
    numbers = [(int(year), float(count)) for year, count in counts.by_year]
    return hashlib.sha256(repr((name_of(counts), numbers)).encode()).hexdigest()[:16]


def remember_fit(counts: Counts, asked: Asked) -> None:
    stored = {
        "format_version": FORMAT_VERSION,
        "counts": name_of(counts),
        "digest": digest(counts),
        "colony": asked.colony,
        "years": list(asked.years),
        "base": asked.base,
        "choices": [
            {
                "key": each.key,
                "changes_in": list(each.changes_in),
                "bounds": each.bounds and list(each.bounds),
            }
            for each in asked.choices
        ],
    }
    if stored != workspace().recall(_NOTE):
        workspace().remember(_NOTE, stored)


def _stored() -> dict[str, Any]:
    stored = workspace().recall(_NOTE)
    return stored if isinstance(stored, dict) else {}


def fitted_name() -> str | None:
    """The `name_of` the counts last fitted."""
    name = _stored().get("counts")
    return name if isinstance(name, str) else None


def recalled_fit(counts: Counts) -> Asked | None:
    """What was asked of these very counts, if anything."""
    stored = _stored()
    asked = asked_from_dict(stored) if stored.get("digest") == digest(counts) else None
    return (
        asked if asked and counts.first_year <= asked.years[0] <= asked.years[1] <= counts.last_year else None
    )


def asked_from_dict(stored: Any) -> Asked | None:
    """None for what is not this form, such as a part of a backup that was edited."""
    try:
        if stored["format_version"] > FORMAT_VERSION:
            return None
        first, last = map(int, stored["years"])
        choices = tuple(
            Choice(
                each["key"],
                tuple(map(int, each["changes_in"])),
                (float(each["bounds"][0]), float(each["bounds"][1])) if each["bounds"] else None,
            )
            for each in stored["choices"]
        )
        return Asked(str(stored["colony"]), (first, last), str(stored["base"]), choices)
    except (AttributeError, InputError, LookupError, OverflowError, TypeError, ValueError):
        return None


def forget_fit() -> None:
    workspace().remember(_NOTE, None)
