"""One published result set beside ours."""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    APPROXIMATE = "approximate"
    CANNOT = "cannot be reproduced"
    MISSED = "missed"


@dataclass(frozen=True)
class Check:
    """A number, a range or a finding from a paper, and what we compute for it."""

    group: str
    check: str
    published: float | str
    computed: float | str | None
    tolerance: str
    verdict: Verdict
    reason: str = ""
    origin: str = "published"


def judge(within_tolerance: bool, success: Verdict = Verdict.REPRODUCED) -> Verdict:
    return success if within_tolerance else Verdict.MISSED


def in_words(figure: float | str | None) -> str:
    """A published or computed result, for a table."""
    if figure is None or isinstance(figure, str):
        return figure or "–"
    return f"{figure:,.0f}" if abs(figure) >= 1000 else f"{figure:.4g}"


def tally(checks: list[Check]) -> str:
    """For example "61 reproduced, 5 approximate, 0 missed"."""
    counts = Counter(check.verdict for check in checks)
    return ", ".join(
        f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict] or verdict is Verdict.MISSED
    )
