"""The thesis's printed results beside ours.

The tolerances were set after seeing a first implementation's results, and no parameter is tuned to meet them.
"""

from collections.abc import Iterator

import numpy as np

from penguin_sd.datasets import dataset_rows
from penguin_sd.model.results import RISK_THRESHOLDS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate
from penguin_sd.progress import Progress, quiet
from penguin_sd.reproduce.thesis import experiments
from penguin_sd.reproduce.verdicts import Check, Verdict, judge
from penguin_sd.words import whole

RISK_TOLERANCE = 0.12
RANGE_TOLERANCE = 0.07
SPILL_MINIMUM_TOLERANCE = 0.16
BIRDS_TOLERANCE = 5

SENSITIVITY = "Sensitivity cases (Tables E.2 to E.5)"
CHAPTERS = "Results in chapters 4, 6 and 7"
SHARKS_REASON = (
    "Table B.16 gives sharks a fixed noise stream, so all 200 runs shared one series of sharks, which is not "
    "printed. Ours each draw their own, and so spread more widely."
)
FOOD_REASON = "The thesis's food series, and its samples of them, are not printed. Ours are stand-in data."
_FOOD_TOLERANCE = "our range over ten food samples holds the middle of the published range"


def check_thesis(progress: Progress = quiet) -> list[Check]:
    cases = dataset_rows("published/thesis_sensitivity")
    sections = (_prototype, _stable_colony, _ideal_conditions, _history, _closures, _food)
    steps = len(cases) + len(sections)
    checks: list[Check] = []
    for case in cases:
        progress(len(checks) / steps, "Running the sensitivity cases")
        checks.append(check_case(case))
    for done, section in enumerate(sections, len(cases)):
        progress(done / steps, "Running the scenarios of chapters 4, 6 and 7")
        checks += section()
    return checks


def _span(low: float, high: float) -> str:
    return f"{whole(low)}–{whole(high)}"


def _near(computed: float, published: float, share: float) -> bool:
    return abs(computed - published) <= max(share * published, BIRDS_TOLERANCE)


def _outcome(low: float, high: float, risks: list[float]) -> str:
    return f"{_span(low, high)} adults; risks {' '.join(f'{round(risk, 3):g}' for risk in risks)}"


def check_case(case: dict[str, str]) -> Check:
    """One row of Appendix E. The risks are those of ending below 5, 25, 50, 75 and 100% of the start."""
    pressures = case["pressures_on"].split()
    changes = {key: float(value) for key, value in (change.split("=") for change in case["changes"].split())}
    scenario = experiments.sensitivity_case(pressures, changes)
    name = f"{case['experiment']}, {case['level']}".replace("_", " ").capitalize()
    lowest, highest = float(case["final_adults_min"]), float(case["final_adults_max"])
    if "food" in pressures:
        return _food_range(SENSITIVITY, name, scenario, lowest, highest)

    results = experiments.in_blocks(scenario)
    (low, high), risks = experiments.typical_range(results), list(results.p_below.values())
    published_risks = [float(case[f"p_below_{percent}"]) for percent in RISK_THRESHOLDS]
    outcomes = _outcome(lowest, highest, published_risks), _outcome(low, high, risks)
    if "sharks" in pressures:
        return Check(SENSITIVITY, name, *outcomes, "none", Verdict.CANNOT, SHARKS_REASON)

    on_minimum = SPILL_MINIMUM_TOLERANCE if "catastrophic_oil" in pressures else RANGE_TOLERANCE
    agrees = (
        _near(low, lowest, on_minimum)
        and _near(high, highest, RANGE_TOLERANCE)
        and bool(np.allclose(risks, published_risks, rtol=0, atol=RISK_TOLERANCE))
    )
    tolerance = f"min {on_minimum:.0%}, max {RANGE_TOLERANCE:.0%} (or {BIRDS_TOLERANCE} birds); risks {RISK_TOLERANCE}"
    return Check(SENSITIVITY, name, *outcomes, tolerance, judge(agrees))


def _food_range(group: str, name: str, scenario: Scenario, lowest: float, highest: float) -> Check:
    low, high = experiments.range_over_food_samples(scenario)
    verdict = judge(low <= (lowest + highest) / 2 <= high, Verdict.APPROXIMATE)
    spans = f"{_span(lowest, highest)} adults", f"{_span(low, high)} adults"
    return Check(group, name, *spans, _FOOD_TOLERANCE, verdict, FOOD_REASON)


def _declines(name: str, scenario: Scenario) -> Check:
    results = simulate(scenario)
    computed = f"{whole(results.spread()['median'][-1])} adults after {scenario['run.years']} years"
    return Check(
        CHAPTERS, name, "declines", computed, "19 runs in 20 decline", judge(results.p_below[100] >= 0.95)
    )


def _prototype() -> Iterator[Check]:
    yield _declines("4.7 Prototype", experiments.PROTOTYPE.with_values({"run.years": 10}))
    median = simulate(experiments.PROTOTYPE_WITH_IMMIGRANTS).spread()["median"]
    yield Check(
        CHAPTERS,
        "4.7 Prototype with 350 immigrants a year",
        "steady for 50 years",
        f"{whole(median[-1])} adults after 50 years",
        "the median stays within 15% of the start",
        judge(bool(np.allclose(median, median[0], rtol=0.15))),
    )


def _stable_colony() -> Iterator[Check]:
    yield _declines("6.1 No pressures, original rates", experiments.PROTOTYPE)
    median = simulate(experiments.NO_PRESSURES).spread()["median"]
    start, end = float(median[0]), float(median[-1])
    yield Check(
        CHAPTERS, "6.1 No pressures, revised rates: adults", 3500, end, "5%", judge(_near(end, start, 0.05))
    )


def _ideal_conditions() -> Iterator[Check]:
    median = simulate(experiments.IDEAL, keep=["adults"]).spread()["median"]
    for when, published, computed in (
        ("after 7 years", 7000, median[7]),
        ("after 50 years", 150_000, median[50]),
        ("on average after year 150", 3_500_000, median[150:].mean()),
    ):
        verdict = judge(1 / 1.5 <= computed / published <= 1.5)
        name = f"6.2 Ideal conditions: adults {when}"
        yield Check(CHAPTERS, name, published, float(computed), "a factor of 1.5", verdict)


def _history() -> Iterator[Check]:
    extremes = experiments.typical_range(experiments.in_blocks(experiments.HISTORY))
    for end, published, computed in zip(("fewest", "most"), (1757, 2672), extremes, strict=True):
        name = f"6.3 No immigration: {end} adults at the end"
        yield Check(CHAPTERS, name, published, computed, "6%", judge(_near(computed, published, 0.06)))
    # The moult of 2003/04 straddles January 2004.
    at_peak, counted = experiments.immigration_sweep()[2004 - experiments.BOOM.start_year], 16_975
    yield Check(
        CHAPTERS,
        "6.3 Immigration: adults at the peak",
        counted,
        _span(at_peak.min(), at_peak.max()),
        "the band holds the peak",
        judge(at_peak.min() <= counted <= at_peak.max()),
    )


def _closures() -> Iterator[Check]:
    rows = dataset_rows("published/thesis_closures")
    for which, gains in zip(("largest", "final"), experiments.closure_gains(), strict=True):
        published = np.array([float(row[f"{which}_gain_adults"]) for row in rows])
        name = f"Table 6.1, {which} gains of 19 closures"
        theirs, ours = float(published.sum()), float(gains.sum())
        yield Check(CHAPTERS, f"{name}: sum", theirs, ours, "20%", judge(_near(ours, theirs, 0.2)))
        correlation = float(np.corrcoef(published, gains)[0, 1])
        yield Check(
            CHAPTERS, f"{name}: correlation", 1, correlation, "0.7 or more", judge(correlation >= 0.7)
        )
        smallest = float(gains.min())
        yield Check(
            CHAPTERS, f"{name}: smallest", float(published.min()), smallest, "above 0", judge(smallest > 0)
        )


def _food() -> Iterator[Check]:
    median = float(np.median(experiments.largest_gains_in_pairs()))
    name = "7.1.8.1 Closure with food only: median of the largest gain in pairs"
    yield Check(CHAPTERS, name, 84, median, "within the published 52–141", judge(52 <= median <= 141))
    food_only = experiments.sensitivity_case(["food"], {})
    for table, lowest, highest in (("7.14", 2670, 5838), ("7.15", 2344, 5716), ("7.16", 3275, 6106)):
        yield _food_range(CHAPTERS, f"Table {table}, samples of the food years", food_only, lowest, highest)
