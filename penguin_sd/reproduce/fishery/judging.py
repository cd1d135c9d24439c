"""Turning a target and our number into a check."""

from penguin_sd.reproduce.verdicts import Check, Verdict, judge

TRIAL = "trial implementation"
SIMULATION = "simulation"


def near(
    group: str,
    name: str,
    target: float,
    computed: float,
    *,
    by: float = 0,
    share: float = 0,
    origin: str = "published",
    approximate_because: str = "",
) -> Check:
    """A number that must lie within `by`, or within a `share`, of its target."""
    tolerance = f"±{share * 100:g}%" if share else f"±{by:g}" if by else "exact"
    success = Verdict.APPROXIMATE if approximate_because else Verdict.REPRODUCED
    verdict = judge(abs(computed - target) <= by + share * abs(target), success)
    return Check(group, name, float(target), float(computed), tolerance, verdict, approximate_because, origin)


def cannot(
    group: str, name: str, published: float | str, reason: str, computed: float | str | None = None
) -> Check:
    return Check(group, name, published, computed, "", Verdict.CANNOT, reason)
