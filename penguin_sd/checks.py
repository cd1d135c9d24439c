"""One published result set beside ours."""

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
