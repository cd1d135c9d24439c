"""The thesis's experiments, and the checks of our results against those that it published."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from penguin_sd.analysis.calibration.counts import PAIRS_IN_2011, adults_for_pairs
from penguin_sd.datasets import dataset_rows
from penguin_sd.model.declaration import Numbers
from penguin_sd.model.parameters import CLOSURE, only_pressures
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import RISK_THRESHOLDS, simulate
from penguin_sd.progress import Progress, quiet
from penguin_sd.reproduce.verdicts import Check, Targets, Verdict
from penguin_sd.words import whole

# --- The thesis's experiments. The checks and the redrawn figures both come from these runs.

THESIS_RUNS = 200
BLOCKS = 100
CLOSURE_YEARS = 3
FIRST_CLOSED_YEARS = range(1988, 2007)

Ready = Callable[[str], Scenario]
"""Loads a ready scenario by its name. Those named thesis_… are the thesis's experiments, so users run what we check."""


def prototype(ready: Ready) -> Scenario:
    """The original rates for ten years (Figures 4.2 and 4.3)."""
    return ready("thesis_prototype").with_values({"run.years": 10})


def with_immigrants(ready: Ready) -> Scenario:
    return ready("thesis_prototype").with_values({"colony.immigrants_per_year": 350, "run.years": 50})


def sensitivity_case(pressures: list[str], changes: Mapping[str, Any]) -> Scenario:
    """Build a case of Appendix E. Its first-year survival is Table E.1's, which differs from Table D.1's."""
    setup = {"survival.immature": 0.516, "density.enabled": False, "food.sampling": "one_sample"}
    return Scenario(changes={**setup, **only_pressures(*pressures), **changes})


@dataclass(frozen=True)
class Outcome:
    """How our runs of a scenario ended."""

    extremes: Numbers
    """The fewest and most final adults, with a row for each block of 200 runs."""
    risks: list[float]

    @property
    def typical_range(self) -> list[float]:
        """The medians of the blocks' extremes, since those of one block are noisy."""
        return [float(end) for end in np.median(self.extremes, axis=0)]


def in_blocks(scenario: Scenario, blocks: int) -> Outcome:
    """Simulate blocks of 200 runs, since the thesis's results each come from one such block."""
    results = simulate(scenario.with_values({"run.runs": blocks * THESIS_RUNS}), keep=())
    final = results.final_adults.reshape(blocks, THESIS_RUNS)
    return Outcome(np.column_stack([final.min(axis=1), final.max(axis=1)]), list(results.p_below.values()))


def over_food_samples(scenario: Scenario) -> Outcome:
    """Simulate ten samples of the food years, each shared by a block (as in Table 7.14)."""
    samples = (scenario.with_values({"run.seed": seed}) for seed in range(1, 11))
    return Outcome(np.vstack([in_blocks(sample, 1).extremes for sample in samples]), [])


def _adults(scenario: Scenario, changes: Mapping[str, Any], first_run: int = 0) -> Numbers:
    """Simulate the adults by year and run, with some values changed."""
    return simulate(scenario.with_values(changes), keep=["adults"], first_run=first_run).array()


def immigration_sweep(boom: Scenario) -> Numbers:
    """Simulate adults by year and run, with first-year survival rising by run from 0.51 to 0.99 (section 6.3)."""
    rates = enumerate(np.linspace(0.51, 0.99, THESIS_RUNS))
    return np.hstack([_adults(boom, {"survival.immature": rate, "run.runs": 1}, run) for run, rate in rates])


def closure_gains(ready: Ready) -> dict[str, tuple[Numbers, Numbers]]:
    """Find the thesis's "largest" and "final" gain in adults, and our means, by first closed year (Table 6.1)."""
    scenario, rows = ready("thesis_closure"), dataset_rows("published/thesis_closures")
    closed = [_adults(scenario, {CLOSURE: {year: 1, year + CLOSURE_YEARS: 0}}) for year in FIRST_CLOSED_YEARS]
    gains = np.array(closed) - _adults(scenario, {CLOSURE: 0})
    return {
        which: (np.array([float(row[f"{which}_gain_adults"]) for row in rows]), ours.mean(axis=1))
        for which, ours in {"largest": gains.max(axis=1), "final": gains[:, -1]}.items()
    }


# --- Robben Island's observed counts, and the runs that are shown against them.


def moulting_adults() -> dict[int, float]:
    """Read the adults counted at moult, by the January in which each season peaks: 1988/89 is 1989."""
    rows = dataset_rows("robben_moult_counts")
    return {int(row["model_year"]) + 1: float(row["adult_moulters_birds"]) for row in rows}


def breeding_pairs() -> dict[int, float]:
    return {int(row["year"]): float(row["breeding_pairs"]) for row in dataset_rows("robben_nest_counts")}


def since_2011() -> Scenario:
    """Build a scenario with the thesis's rates, started from the pairs counted in 2011 and run to the count of 2023."""
    scenario = Scenario(changes={"run.start_year": 2011, "run.years": 12})
    return scenario.with_values({"colony.initial_adults": adults_for_pairs(PAIRS_IN_2011, scenario)})


# --- Compare numbers of birds, and their ranges, with the thesis's.

BIRDS_TOLERANCE = 5
_FOOD_REASON = "The thesis's food series, and its samples of them, are not printed. Ours are stand-in data."
_FOOD_TOLERANCE = "our range over ten food samples holds the middle of the published range"


def span(low: float, high: float) -> str:
    return f"{whole(low)}–{whole(high)}"


def is_near(computed: float, published: float, share: float) -> bool:
    """Say whether a number lies within a share of the published one, or within a few birds of it."""
    return abs(computed - published) <= max(share * published, BIRDS_TOLERANCE)


def check_food_range(group: Targets, name: str, fewest: float, most: float, ours: Outcome) -> Check:
    """Compare a published range with ours over several samples of the food years."""
    low, high = ours.extremes.min(), ours.extremes.max()
    spans = f"{span(fewest, most)} adults", f"{span(low, high)} adults"
    return group.check(name, *spans, _FOOD_TOLERANCE, low <= (fewest + most) / 2 <= high, _FOOD_REASON)


# --- Check the sensitivity experiments of the thesis's Appendix E: each level alone, and each experiment's swing.
#
# A level's tolerances are wider than most pressures' effects, so it may pass even if its change does nothing. The
# swing, from an experiment's lowest level to its highest, tests the effect itself.

RISK_TOLERANCE = 0.12
RANGE_TOLERANCE = 0.07
SPILL_MINIMUM_TOLERANCE = 0.16
SWING_DEVIATIONS = 3

LEVELS = Targets("Sensitivity cases (Tables E.2 to E.5)")
SWINGS = Targets("Swing of each sensitivity experiment")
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
    scenario = sensitivity_case(level.pressures, level.changes)
    return over_food_samples(scenario) if "food" in level.pressures else in_blocks(scenario, BLOCKS)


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
        return check_food_range(LEVELS, name, level.fewest, level.most, ours)
    published = _describe([level.fewest, level.most], level.risks)
    computed = _describe(ours.typical_range, ours.risks)
    if "sharks" in level.pressures:
        return LEVELS.cannot(name, published, SHARKS_REASON, computed)

    on_minimum = SPILL_MINIMUM_TOLERANCE if "catastrophic_oil" in level.pressures else RANGE_TOLERANCE

    def agrees(outcome: Outcome) -> bool:
        fewest, most = outcome.typical_range
        return (
            is_near(fewest, level.fewest, on_minimum)
            and is_near(most, level.most, RANGE_TOLERANCE)
            and np.allclose(outcome.risks, level.risks, rtol=0, atol=RISK_TOLERANCE)
        )

    tolerance = f"min {on_minimum:.0%}, max {RANGE_TOLERANCE:.0%} (or {BIRDS_TOLERANCE} birds); risks {RISK_TOLERANCE}"
    check = LEVELS.check(name, published, computed, tolerance, agrees(ours))
    return check if level.name == "base" else replace(check, sees_effect=not agrees(unchanged))


def _describe(ends: list[float], risks: list[float]) -> str:
    return f"{span(*ends)} adults; risks {' '.join(f'{round(risk, 3):g}' for risk in risks)}"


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
            return SWINGS.cannot(name, figures[0], why_not, figures[1])
    tolerance, sees_effect = f"±{allowed:.3f} ({SWING_DEVIATIONS} sd)", abs(published) > allowed
    check = SWINGS.check(name, *figures, tolerance, abs(computed - published) <= allowed)
    is_weak = check.verdict is Verdict.REPRODUCED and not sees_effect
    return replace(check, reason=_SMALL_SWING_REASON if is_weak else "", sees_effect=sees_effect)


# --- Check our results against those that the thesis prints.
#
# The tolerances were set after seeing a first implementation's results, and no parameter is tuned to meet them.

CHAPTERS = Targets("Results in chapters 4, 6 and 7")
_IMMIGRATION_REASON = (
    "Our band holds the counted peak, but reaches far above it. The top of the thesis's band only meets it."
)


def check_thesis(ready: Ready, progress: Progress = quiet) -> list[Check]:
    """Run every experiment of the thesis again, and return the checks in their groups."""
    published = published_experiments()
    sections = (_without_pressures(ready), _ideal(ready), _history(ready), _closures(ready), _food())
    steps = len(published) + len(sections)
    checks: list[Check] = []
    for done, levels in enumerate(published.values()):
        progress(done / steps, "Running the sensitivity cases")
        checks += check_experiment(levels)
    for done, section in enumerate(sections, len(published)):
        progress(done / steps, "Running the scenarios of chapters 4, 6 and 7")
        checks += section
    return sorted(checks, key=lambda check: check.group == SWINGS.group)


def _check_decline(name: str, scenario: Scenario) -> Check:
    results = simulate(scenario)
    computed = f"{whole(results.spread()['median'][-1])} adults after {scenario['run.years']} years"
    return CHAPTERS.check(name, "declines", computed, "19 runs in 20 decline", results.p_below[100] >= 0.95)


def _without_pressures(ready: Ready) -> Iterator[Check]:
    yield _check_decline("4.7 Prototype", prototype(ready))
    median = simulate(with_immigrants(ready)).spread()["median"]
    yield CHAPTERS.check(
        "4.7 Prototype with 350 immigrants a year",
        "steady for 50 years",
        f"{whole(median[-1])} adults after 50 years",
        "the median stays within 15% of the start",
        np.allclose(median, median[0], rtol=0.15),
    )
    yield _check_decline("6.1 No pressures, original rates", ready("thesis_prototype"))
    start, *_, end = simulate(ready("thesis_stable")).spread()["median"].tolist()
    yield CHAPTERS.check(
        "6.1 No pressures, revised rates: adults", 3500, end, "5%", is_near(end, start, 0.05)
    )


def _ideal(ready: Ready) -> Iterator[Check]:
    median = simulate(ready("thesis_ideal"), keep=["adults"]).spread()["median"]
    for when, published, ours in (
        ("after 7 years", 7000, median[7]),
        ("after 50 years", 150_000, median[50]),
        ("on average after year 150", 3_500_000, median[150:].mean()),
    ):
        name, agrees = f"6.2 Ideal conditions: adults {when}", 1 / 1.5 <= ours / published <= 1.5
        yield CHAPTERS.check(name, published, float(ours), "a factor of 1.5", agrees)


def _history(ready: Ready) -> Iterator[Check]:
    extremes = in_blocks(ready("thesis_history"), BLOCKS).typical_range
    for end, published, ours in zip(("fewest", "most"), (1757, 2672), extremes, strict=True):
        name = f"6.3 No immigration: {end} adults at the end"
        yield CHAPTERS.check(name, published, ours, "6%", is_near(ours, published, 0.06))
    # The moult of 2003/04 straddles January 2004.
    boom, peak = ready("thesis_immigration"), 16_975
    low, *_, high = sorted(immigration_sweep(boom)[2004 - boom.start_year])
    name, tolerance = "6.3 Immigration: adults at the peak", "the band holds the peak"
    yield CHAPTERS.check(name, peak, span(low, high), tolerance, low <= peak <= high, _IMMIGRATION_REASON)


def _closures(ready: Ready) -> Iterator[Check]:
    for which, (published, gains) in closure_gains(ready).items():
        name = f"Table 6.1, {which} gains of 19 closures"
        theirs, ours = float(published.sum()), float(gains.sum())
        yield CHAPTERS.check(f"{name}: sum", theirs, ours, "20%", is_near(ours, theirs, 0.2))
        correlation = float(np.corrcoef(published, gains)[0, 1])
        yield CHAPTERS.check(f"{name}: correlation", 1, correlation, "0.7 or more", correlation >= 0.7)
        smallest = float(gains.min())
        yield CHAPTERS.check(f"{name}: smallest", float(published.min()), smallest, "above 0", smallest > 0)


def _food() -> Iterator[Check]:
    fished = Scenario(changes=only_pressures("food"))
    gains = simulate(fished.with_values({CLOSURE: 1})).array("pairs") - simulate(fished).array("pairs")
    median = float(np.median(gains.max(axis=0)))
    name = "7.1.8.1 Closure with food only: median of the largest gain in pairs"
    yield CHAPTERS.check(name, 84, median, "within the published 52–141", 52 <= median <= 141)
    ours = over_food_samples(sensitivity_case(["food"], {}))
    for table, fewest, most in (("7.14", 2670, 5838), ("7.15", 2344, 5716), ("7.16", 3275, 6106)):
        yield check_food_range(CHAPTERS, f"Table {table}, samples of the food years", fewest, most, ours)
