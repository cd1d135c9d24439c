"""The report of the checks against the papers, for the Checks page and `reproduce` alike."""

from collections.abc import Mapping, Sequence

from penguin_sd.report import Block, Column, Format, Notes, Table, in_words, paragraph, sentence, stress
from penguin_sd.reproduce.sardine import BEFORE, CRASH, DURING
from penguin_sd.reproduce.thesis import LEVELS, SWINGS
from penguin_sd.reproduce.verdicts import Check, Origin, Verdict, tally
from penguin_sd.sardine import CRASH_NOTE
from penguin_sd.words import listed

OWN_TESTS_NOTE = (
    "Targets from our trial implementation are regression tests: they show that our results have not changed. "
    "Simulations show that a method recovers values that we chose. Neither is evidence that we match a paper."
)
_EXPLANATIONS = {
    LEVELS.group: "The fewest and most adults after 20 years in 200 runs, and the risks of ending below "
    "5, 25, 50, 75 and 100% of the start.",
    SWINGS.group: "A swing is how far the final colony moves from an experiment's lowest level to its highest, "
    "as a change in its logarithm: 0.05 is about 5% more birds.",
    CRASH: f"The model takes its level from the counts of {BEFORE[0]} to {BEFORE[-1]}, and is scored on those of "
    f"{DURING[0]} to {DURING[-1]}. The log RMS is its typical miss, as a logarithm: 0.4 is a factor of 1.5. "
    f"{CRASH_NOTE}",
}
_RESULT = Format("General", lambda result: f"{result:,.0f}" if abs(result) >= 1000 else f"{result:.4g}")


# --- How the checks went.


def thesis_verdict(checks: Sequence[Check]) -> str:
    count = tally(checks)[Origin.PUBLISHED]
    rest = [
        f"{count[Verdict.APPROXIMATE]} are approximate",
        f"{count[Verdict.CANNOT]} cannot be repeated",
        f"{count[Verdict.MISSED] or 'none'} missed",
    ]
    return sentence(
        stress("It does not match the thesis" if count[Verdict.MISSED] else "It is the thesis's model"),
        f": {count[Verdict.REPRODUCED]} of {len(checks)} published results are reproduced, {listed(rest)}. ",
        stress("Like the thesis, it does not match the real counts"),
        " unless it is fitted to them.",
    )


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


def what_checks_tell_apart(checks: Sequence[Check]) -> str:
    """Say which effects these checks can tell from no effect. Empty if they hold no sensitivity experiment."""
    levels, swings = (
        [check for check in checks if check.group == group and check.sees_effect is not None]
        for group in (LEVELS.group, SWINGS.group)
    )
    if not swings:
        return ""
    unseen = [check.check.partition(",")[0].lower() for check in swings if not check.sees_effect]
    return paragraph(
        stress("What these checks can tell apart."),
        f"Of {len(levels)} sensitivity cases that change a value, {sum(not check.sees_effect for check in levels)} "
        "would also pass with the change ignored. So we also check how far each experiment moves the colony, from "
        f"its lowest level to its highest: {len(swings) - len(unseen)} of {len(swings)} move it far enough to confirm.",
        f"Too small for the thesis's 200 runs to show: {listed(unseen)}." if unseen else "",
        "The effects of sharks and of food cannot be confirmed at all.",
    )


# --- Every check.


def checks_report(checks: Sequence[Check], marks: Mapping[Verdict, str] | None = None) -> list[Block]:
    """A table for each group: first of the published results, with the swings at the top, then of our own tests.

    `marks` has a sign to put before each verdict, for a reader whose font is sure to have it.
    """
    published = sorted((it for it in checks if it.is_evidence), key=lambda it: it.group != SWINGS.group)
    own = [check for check in checks if not check.is_evidence]
    return [
        *_groups(published, marks or {}),
        paragraph(stress(own_tests_tally(own)), OWN_TESTS_NOTE) if own else "",
        *_groups(own, marks or {}),
    ]


def _groups(checks: Sequence[Check], marks: Mapping[Verdict, str]) -> list[Block]:
    blocks: list[Block] = []
    for group in dict.fromkeys(check.group for check in checks):
        members = [check for check in checks if check.group == group]
        reasons = dict.fromkeys(check.reason for check in members if check.reason)
        numbers = {reason: f"[{number}]" for number, reason in enumerate(reasons, 1)}
        title, target = (
            (group, "Published") if members[0].is_evidence else (f"{group}: our own tests", "Target")
        )
        columns = [Column("Check"), Column("Verdict"), Column(target, _RESULT), Column("Ours", _RESULT)]
        rows = [_row(check, marks, numbers.get(check.reason, "")) for check in members]
        blocks += [
            Table(title, _EXPLANATIONS.get(group, ""), [*columns, Column("Tolerance")], rows),
            Notes("Notes", [f"{number} {reason}" for reason, number in numbers.items()]),
        ]
    return blocks


def _row(check: Check, marks: Mapping[Verdict, str], note: str) -> tuple[object, ...]:
    mark = marks.get(Verdict.REPRODUCED if check.outcome == "passes" else check.verdict, "")
    target = (
        check.published if check.is_evidence else f"{in_words(check.published, _RESULT)} ({check.origin})"
    )
    return check.check, paragraph(mark, check.outcome, note), target, check.computed, check.tolerance
