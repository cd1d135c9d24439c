"""List every check, of the thesis or of the fishery papers, and say what the checks can show."""

import streamlit as st

from penguin_sd.progress import Progress
from penguin_sd.reproduce.thesis.sensitivity import LEVELS, SWINGS, what_checks_tell_apart
from penguin_sd.reproduce.verdicts import (
    OWN_TESTS_NOTE,
    Check,
    Verdict,
    in_words,
    own_tests_tally,
    published_tally,
)
from penguin_sd.ui.jobs.long_job import long_job
from penguin_sd.ui.text import plain, show_table

_THESIS, _FISHERY = "The thesis", "The fishery papers"
_MARKS = {
    Verdict.REPRODUCED: "✓",
    Verdict.APPROXIMATE: "≈",
    Verdict.DISAGREES: "≠",
    Verdict.CANNOT: "–",
    Verdict.MISSED: "✗",
}
_EXPLANATIONS = {
    LEVELS: "The fewest and most adults after 20 years in 200 runs, and the risks of ending below "
    "5, 25, 50, 75 and 100% of the start.",
    SWINGS: "How far the final colony moves from an experiment's lowest level to its highest, as a change in "
    "its logarithm: 0.05 is about 5% more birds.",
}


def every_check(thesis_checks: list[Check]) -> None:
    study = st.radio("Checks against", (_THESIS, _FISHERY), horizontal=True, key="checks_study")
    if study == _THESIS:
        st.markdown(f"**What these checks can tell apart.** {what_checks_tell_apart(thesis_checks)}")
        _show_groups(sorted(thesis_checks, key=lambda check: (check.group != SWINGS, check.group)), "thesis")
    elif checks := long_job("fishery_checks", (), _check_fishery):
        st.markdown(f"**{published_tally(checks)}**")
        _show_groups([check for check in checks if check.is_evidence], "fishery")
        st.subheader("Our own tests", anchor=False)
        st.markdown(f"**{own_tests_tally(checks)}** {OWN_TESTS_NOTE}")
        show_table([_row(check) for check in checks if not check.is_evidence], "Our own tests")


def _check_fishery(progress: Progress) -> list[Check]:
    # The fishery models are slow to import, and most visitors never ask for them.
    from penguin_sd.reproduce.fishery import check_fishery

    return check_fishery(progress)


def _show_groups(checks: list[Check], study: str) -> None:
    st.caption(
        "The tolerances were set after seeing a first implementation's results. No parameter was tuned to meet "
        f"them. The same list comes from the command `penguin-sd reproduce {study}`."
    )
    for group in dict.fromkeys(check.group for check in checks):
        members = [check for check in checks if check.group == group]
        reasons = list(dict.fromkeys(check.reason for check in members if check.reason))
        st.subheader(group, anchor=False)
        if group in _EXPLANATIONS:
            st.caption(_EXPLANATIONS[group])
        notes = {reason: f" (note\u00a0{number})" for number, reason in enumerate(reasons, 1)}
        show_table([_row(check, notes.get(check.reason, "")) for check in members], group)
        if reasons:
            st.caption("\n".join(f"{number}. {plain(reason)}" for number, reason in enumerate(reasons, 1)))


def _row(check: Check, note: str = "") -> dict[str, str]:
    target = in_words(check.published)
    mark = _MARKS[Verdict.REPRODUCED if check.outcome == "passes" else check.verdict]
    return {
        "Check": plain(check.check),
        "Verdict": f"{mark}\u00a0{check.outcome}{note}",
        **({"Published": target} if check.is_evidence else {"Target": f"{target} ({check.origin})"}),
        "Ours": in_words(check.computed),
        "Tolerance": check.tolerance,
    }
