"""Check the sensitivity experiments of the thesis's Appendix E: each level alone, and each experiment's swing.

A level's tolerances are wider than most pressures' effects, so it may pass even if its change does nothing. The
swing, from an experiment's lowest level to its highest, tests the effect itself.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from penguin_sd.datasets import dataset_rows
from penguin_sd.model.results import RISK_THRESHOLDS
from penguin_sd.model.values import Numbers
from penguin_sd.reproduce.thesis import experiments
from penguin_sd.reproduce.thesis.ranges import BIRDS_TOLERANCE, check_food_range, is_near, span
from penguin_sd.reproduce.verdicts import Check, Verdict, judge
from penguin_sd.words import listed

RISK_TOLERANCE = 0.12
RANGE_TOLERANCE = 0.07
SPILL_MINIMUM_TOLERANCE = 0.16
SWING_DEVIATIONS = 3

LEVELS = "Sensitivity cases (Tables E.2 to E.5)"
SWINGS = "Swing of each sensitivity experiment"
SHARKS_REASON = (
    "Table B.16 gives sharks a fixed noise stream, so all 200 runs shared one series of sharks, which is not "
    "printed. Ours each draw their own, and so spread more widely."
)
_FOOD_SWING_REASON = (
    "The swing depends on the one sample of food years that the thesis drew, which is not printed."
)
_SMALL_SWING_REASON = "The published swing is smaller than the tolerance, so its agreement is weak evidence."


@dataclass(frozen=True)
class Level:
    """One row of Appendix E: what was changed, and how the thesis's 200 runs ended."""

    experiment: str
    name: str
    pressures: list[str]
    changes: Mapping[str, float]
    fewest: float
    most: float
    risks: list[float]
    """The shares of runs that end below 5, 25, 50, 75 and 100% of the start."""


@dataclass(frozen=True)
class Outcome:
    """How our runs of a level ended."""

    extremes: Numbers
    """The fewest and most final adults, with a row for each block of 200 runs."""
    risks: list[float]


def published_experiments() -> dict[str, list[Level]]:
    """Read each experiment's five levels, from the lowest to the highest."""
    found: dict[str, list[Level]] = {}
    for row in dataset_rows("published/thesis_sensitivity"):
        level = Level(
            row["experiment"].replace("_", " "),
            row["level"].replace("_", " "),
            row["pressures_on"].split(),
            {key: float(value) for key, value in (change.split("=") for change in row["changes"].split())},
            float(row["final_adults_min"]),
            float(row["final_adults_max"]),
            [float(row[f"p_below_{percent}"]) for percent in RISK_THRESHOLDS],
        )
        found.setdefault(level.experiment, []).append(level)
    return found


def run_level(level: Level) -> Outcome:
    scenario = experiments.sensitivity_case(level.pressures, level.changes)
    if "food" in level.pressures:
        return Outcome(experiments.extremes_by_food_sample(scenario), [])
    results = experiments.in_blocks(scenario)
    return Outcome(experiments.extremes_by_block(results), list(results.p_below.values()))


def check_experiment(levels: Sequence[Level]) -> list[Check]:
    """Run an experiment, and check each of its levels and then its swing."""
    outcomes = {level.name: run_level(level) for level in levels}
    lowest, highest = swing_ends(levels)
    return [
        *(check_level(level, outcomes[level.name], outcomes["base"]) for level in levels),
        check_swing(lowest, highest, outcomes[lowest.name], outcomes[highest.name]),
    ]


def check_level(level: Level, ours: Outcome, unchanged: Outcome) -> Check:
    """Compare a level's range and risks. `unchanged` is the outcome of the experiment's base level."""
    name = f"{level.experiment}, {level.name}".capitalize()
    if "food" in level.pressures:
        return check_food_range(LEVELS, name, level.fewest, level.most, ours.extremes)
    published = _describe(level.fewest, level.most, level.risks)
    computed = _describe(*experiments.typical_range(ours.extremes), ours.risks)
    if "sharks" in level.pressures:
        return Check(LEVELS, name, published, computed, "none", Verdict.CANNOT, SHARKS_REASON)

    on_minimum = SPILL_MINIMUM_TOLERANCE if "catastrophic_oil" in level.pressures else RANGE_TOLERANCE

    def agrees(outcome: Outcome) -> bool:
        fewest, most = experiments.typical_range(outcome.extremes)
        return (
            is_near(fewest, level.fewest, on_minimum)
            and is_near(most, level.most, RANGE_TOLERANCE)
            and bool(np.allclose(outcome.risks, level.risks, rtol=0, atol=RISK_TOLERANCE))
        )

    tolerance = f"min {on_minimum:.0%}, max {RANGE_TOLERANCE:.0%} (or {BIRDS_TOLERANCE} birds); risks {RISK_TOLERANCE}"
    sees_effect = None if level.name == "base" else not agrees(unchanged)
    return Check(LEVELS, name, published, computed, tolerance, judge(agrees(ours)), sees_effect=sees_effect)


def _describe(fewest: float, most: float, risks: list[float]) -> str:
    return f"{span(fewest, most)} adults; risks {' '.join(f'{round(risk, 3):g}' for risk in risks)}"


def swing_ends(levels: Sequence[Level]) -> tuple[Level, Level]:
    """Pick the lowest and highest levels, leaving out one at which the published colony died: 0 has no log."""
    living = [level for level in levels if level.most > 0]
    return living[0], living[-1]


def check_swing(lowest: Level, highest: Level, at_lowest: Outcome, at_highest: Outcome) -> Check:
    """Compare the change in ln(middle of the range) between two levels.

    Each of our blocks of 200 runs gives one swing, and the thesis's is one more such block.
    """
    name = f"{lowest.experiment}, swing".capitalize()
    published = float(np.log((highest.fewest + highest.most) / (lowest.fewest + lowest.most)))
    swings = np.log(at_highest.extremes.mean(axis=1) / at_lowest.extremes.mean(axis=1))
    computed, allowed = float(swings.mean()), SWING_DEVIATIONS * float(swings.std(ddof=1))
    figures = round(published, 3), round(computed, 3)
    for pressure, why_not in {"sharks": SHARKS_REASON, "food": _FOOD_SWING_REASON}.items():
        if pressure in lowest.pressures:
            return Check(SWINGS, name, *figures, "none", Verdict.CANNOT, why_not)
    verdict, sees_effect = judge(abs(computed - published) <= allowed), abs(published) > allowed
    reason = _SMALL_SWING_REASON if verdict is Verdict.REPRODUCED and not sees_effect else ""
    tolerance = f"±{allowed:.3f} ({SWING_DEVIATIONS} sd)"
    return Check(SWINGS, name, *figures, tolerance, verdict, reason, sees_effect=sees_effect)


def what_checks_tell_apart(checks: Sequence[Check]) -> str:
    """Say which effects these checks can tell from no effect. Empty if they hold no sensitivity experiment."""
    levels, swings = (
        [check for check in checks if check.group == group and check.sees_effect is not None]
        for group in (LEVELS, SWINGS)
    )
    if not swings:
        return ""
    unseen = [check.check.removesuffix(", swing").lower() for check in swings if not check.sees_effect]
    return (
        f"Of {len(levels)} sensitivity cases that change a value, {sum(not check.sees_effect for check in levels)} "
        "would also pass with the change ignored. So each experiment's swing is checked too, from its lowest "
        f"level to its highest: {len(swings) - len(unseen)} of {len(swings)} are large enough to confirm. "
        + (f"Too small for the thesis's 200 runs to show: {listed(unseen)}. " if unseen else "")
        + "The effects of sharks and of food cannot be confirmed at all."
    )
