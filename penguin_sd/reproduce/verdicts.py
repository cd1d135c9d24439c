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


@dataclass(frozen=True)
class Targets:
    """Builds the checks of one group whose targets have one origin."""

    group: str
    origin: Origin = Origin.PUBLISHED

    def check(
        self,
        name: str,
        target: float | str,
        ours: float | str,
        tolerance: str,
        agrees: bool,
        why_loose: str = "",
    ) -> Check:
        """With a reason `why_loose`, agreement counts only as approximate."""
        success = Verdict.APPROXIMATE if why_loose else Verdict.REPRODUCED
        verdict = success if agrees else Verdict.MISSED
        return Check(self.group, name, target, ours, tolerance, verdict, why_loose, self.origin)

    def near(
        self, name: str, target: float, ours: float, *, by: float = 0, share: float = 0, why_loose: str = ""
    ) -> Check:
        """Check that a number lies within `by`, or within a `share`, of its target."""
        tolerance = f"±{share * 100:g}%" if share else f"±{by:g}" if by else "exact"
        agrees = abs(ours - target) <= by + share * abs(target)
        return self.check(name, float(target), float(ours), tolerance, agrees, why_loose)

    def cannot(
        self, name: str, published: float | str, reason: str, ours: float | str | None = None
    ) -> Check:
        """List a published result that cannot be computed from what the paper prints."""
        return Check(
            self.group, name, published, ours, "" if ours is None else "none", Verdict.CANNOT, reason
        )


def tally(checks: Sequence[Check]) -> dict[Origin, dict[Verdict, int]]:
    """Count the checks of each verdict, apart for each origin of their targets."""
    counts = Counter((check.origin, check.verdict) for check in checks)
    return {origin: {verdict: counts[origin, verdict] for verdict in Verdict} for origin in Origin}
