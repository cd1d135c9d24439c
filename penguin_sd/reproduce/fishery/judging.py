"""Build a check from a target and our number."""

from penguin_sd.reproduce.verdicts import Check, Origin, Verdict, judge

TRIAL, SIMULATION = Origin.TRIAL, Origin.SIMULATION


def near(
    group: str,
    name: str,
    target: float,
    computed: float,
    *,
    by: float = 0,
    share: float = 0,
    origin: Origin = Origin.PUBLISHED,
    approximate_because: str = "",
) -> Check:
    """Check that a number lies within `by`, or within a `share`, of its target."""
    tolerance = f"±{share * 100:g}%" if share else f"±{by:g}" if by else "exact"
    success = Verdict.APPROXIMATE if approximate_because else Verdict.REPRODUCED
    verdict = judge(abs(computed - target) <= by + share * abs(target), success)
    return Check(group, name, float(target), float(computed), tolerance, verdict, approximate_because, origin)


def cannot(group: str, name: str, published: float | str, reason: str) -> Check:
    """List a published result that cannot be computed from what the paper prints."""
    return Check(group, name, published, None, "", Verdict.CANNOT, reason)
