"""Check our results against those that the thesis prints.

The tolerances were set after seeing a first implementation's results, and no parameter is tuned to meet them.
"""

from collections.abc import Iterator

import numpy as np

from penguin_sd.datasets import dataset_rows
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate
from penguin_sd.progress import Progress, quiet
from penguin_sd.reproduce.thesis import experiments, sensitivity
from penguin_sd.reproduce.thesis.ranges import check_food_range, is_near, span
from penguin_sd.reproduce.verdicts import Check, Verdict, judge
from penguin_sd.words import whole

CHAPTERS = "Results in chapters 4, 6 and 7"
_IMMIGRATION_REASON = (
    "Our band holds the counted peak, but reaches far above it. The top of the thesis's band only meets it."
)


def check_thesis(progress: Progress = quiet) -> list[Check]:
    """Run every experiment of the thesis again, and return the checks in their groups."""
    published = sensitivity.published_experiments()
    sections = (_prototype, _stable_colony, _ideal_conditions, _history, _closures, _food)
    steps = len(published) + len(sections)
    checks: list[Check] = []
    for done, levels in enumerate(published.values()):
        progress(done / steps, "Running the sensitivity cases")
        checks += sensitivity.check_experiment(levels)
    for done, section in enumerate(sections, len(published)):
        progress(done / steps, "Running the scenarios of chapters 4, 6 and 7")
        checks += section()
    return sorted(checks, key=lambda check: check.group == sensitivity.SWINGS)


def _check_decline(name: str, scenario: Scenario) -> Check:
    results = simulate(scenario)
    computed = f"{whole(results.spread()['median'][-1])} adults after {scenario['run.years']} years"
    return Check(
        CHAPTERS, name, "declines", computed, "19 runs in 20 decline", judge(results.p_below[100] >= 0.95)
    )


def _prototype() -> Iterator[Check]:
    yield _check_decline("4.7 Prototype", experiments.PROTOTYPE.with_values({"run.years": 10}))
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
    yield _check_decline("6.1 No pressures, original rates", experiments.PROTOTYPE)
    median = simulate(experiments.NO_PRESSURES).spread()["median"]
    start, end = float(median[0]), float(median[-1])
    yield Check(
        CHAPTERS, "6.1 No pressures, revised rates: adults", 3500, end, "5%", judge(is_near(end, start, 0.05))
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
    extremes = experiments.typical_range(
        experiments.extremes_by_block(experiments.in_blocks(experiments.HISTORY))
    )
    for end, published, computed in zip(("fewest", "most"), (1757, 2672), extremes, strict=True):
        name = f"6.3 No immigration: {end} adults at the end"
        yield Check(CHAPTERS, name, published, computed, "6%", judge(is_near(computed, published, 0.06)))
    # The moult of 2003/04 straddles January 2004.
    at_peak, counted = experiments.immigration_sweep()[2004 - experiments.BOOM.start_year], 16_975
    yield Check(
        CHAPTERS,
        "6.3 Immigration: adults at the peak",
        counted,
        span(at_peak.min(), at_peak.max()),
        "the band holds the peak",
        judge(at_peak.min() <= counted <= at_peak.max(), Verdict.APPROXIMATE),
        _IMMIGRATION_REASON,
    )


def _closures() -> Iterator[Check]:
    rows = dataset_rows("published/thesis_closures")
    for which, gains in zip(("largest", "final"), experiments.closure_gains(), strict=True):
        published = np.array([float(row[f"{which}_gain_adults"]) for row in rows])
        name = f"Table 6.1, {which} gains of 19 closures"
        theirs, ours = float(published.sum()), float(gains.sum())
        yield Check(CHAPTERS, f"{name}: sum", theirs, ours, "20%", judge(is_near(ours, theirs, 0.2)))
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
    extremes = experiments.extremes_by_food_sample(experiments.sensitivity_case(["food"], {}))
    for table, lowest, highest in (("7.14", 2670, 5838), ("7.15", 2344, 5716), ("7.16", 3275, 6106)):
        yield check_food_range(
            CHAPTERS, f"Table {table}, samples of the food years", lowest, highest, extremes
        )
