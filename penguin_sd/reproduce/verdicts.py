"""A check, which sets one of our results beside its target, and tallies of checks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    APPROXIMATE = "approximate"
    DISAGREES = "disagrees"
    """A known and explained difference from the paper. Any other difference is `MISSED`."""
    CANNOT = "cannot be reproduced"
    MISSED = "missed"


class Origin(StrEnum):
    """Where a target comes from. Only a published one is evidence that we match a paper."""

    PUBLISHED = "published"
    TRIAL = "trial implementation"
    SIMULATION = "simulation"


OWN_TESTS_NOTE = (
    "Targets from our trial implementation are regression tests: they show that our results have not changed. "
    "Simulations show that a method recovers values that we chose. Neither is evidence that we match a paper."
)


@dataclass(frozen=True)
class Check:
    """A target (a number, a range or a finding), and what we compute for it."""

    group: str
    check: str
    published: float | str
    """The target, whatever its origin."""
    computed: float | str | None
    tolerance: str
    verdict: Verdict
    reason: str = ""
    origin: Origin = Origin.PUBLISHED
    sees_effect: bool | None = None
    """For a changed parameter: whether a result with no effect at all would lie outside the tolerance."""

    @property
    def is_evidence(self) -> bool:
        return self.origin is Origin.PUBLISHED

    @property
    def outcome(self) -> str:
        """The verdict for a reader. A test of our own passes, since it has no paper to reproduce."""
        return self.verdict if self.is_evidence or self.verdict is Verdict.MISSED else "passes"


def judge(within_tolerance: bool, success: Verdict = Verdict.REPRODUCED) -> Verdict:
    return success if within_tolerance else Verdict.MISSED


def in_words(figure: float | str | None) -> str:
    """Format a published or computed result for a table."""
    if figure is None or isinstance(figure, str):
        return figure or "–"
    return f"{figure:,.0f}" if abs(figure) >= 1000 else f"{figure:.4g}"


def tally(checks: Sequence[Check]) -> dict[Origin, dict[Verdict, int]]:
    """Count the checks of each verdict, apart for each origin of their targets."""
    counts = Counter((check.origin, check.verdict) for check in checks)
    return {origin: {verdict: counts[origin, verdict] for verdict in Verdict} for origin in Origin}


def published_tally(checks: Sequence[Check]) -> str:
    """For example "66 published results: 61 reproduced, 5 approximate, 0 missed."."""
    counts = tally(checks)[Origin.PUBLISHED]
    parts = [f"{count} {verdict}" for verdict, count in counts.items() if count or verdict is Verdict.MISSED]
    return f"{sum(counts.values())} published results: {', '.join(parts)}."


def own_tests_tally(checks: Sequence[Check]) -> str:
    """Say how many of the checks without a published target pass. Empty if there are none."""
    counts = tally(checks)
    parts = [
        f"{total - counts[origin][Verdict.MISSED]} of {total} {tests}"
        for origin, tests in {Origin.TRIAL: "regression tests", Origin.SIMULATION: "simulations"}.items()
        if (total := sum(counts[origin].values()))
    ]
    return f"Not evidence: {' and '.join(parts)} pass." if parts else ""
