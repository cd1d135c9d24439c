"""The ratio of colony size, and of yearly growth, between twin futures."""

from dataclasses import dataclass

import numpy as np

from penguin_sd.analysis.comparison.paired import shared_years
from penguin_sd.model.parameters.settings import MOST_RUN_YEARS_IN_APP
from penguin_sd.model.results import Results
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.values import Numbers

LIMITS = {"p025": 0.025, "p05": 0.05, "median": 0.5, "p95": 0.95, "p975": 0.975}
"""Our pages show the limits that hold 9 in 10 twins. Seabird regulators ask for those that hold 95%."""
RATIO_COLUMNS = tuple(f"{ratio}_{limit}" for ratio in ("size", "growth") for limit in LIMITS)


@dataclass(frozen=True)
class YearRatios:
    """A scenario over its reference in one January, twin by twin. Each ratio has the keys of `LIMITS`."""

    year: int
    runs: int
    """The twins that have a ratio: those whose reference still has birds, and that both began with some."""
    size: dict[str, float]
    growth: dict[str, float]
    """Of the yearly growth rates since the first January that the two share."""

    def as_row(self) -> dict[str, float]:
        ratios = zip(RATIO_COLUMNS, [*self.size.values(), *self.growth.values()], strict=True)
        return {"year": self.year, "runs": self.runs, **dict(ratios)}


def twins_used(scenario: Scenario, reference: Scenario) -> int:
    """The futures that both have, up to as many as the app can run, so that two ensembles fit in memory."""
    longest = max(scenario["run.years"], reference["run.years"])
    return int(min(scenario["run.runs"], reference["run.runs"], MOST_RUN_YEARS_IN_APP // longest))


def twin_ratios(results: Results, reference: Results, measure: str = "adults") -> list[YearRatios]:
    """For each January that both reach, after the first. A year in which no twin has a ratio is left out."""
    years = shared_years(results.scenario, reference.scenario)
    if not years:
        return []
    runs = twins_used(results.scenario, reference.scenario)
    helped, unhelped = (
        each.array(measure)[years[0] - each.scenario.start_year :][: len(years), :runs]
        for each in (results, reference)
    )
    found = []
    with np.errstate(all="ignore"):
        at_first = helped[0] / unhelped[0]
        for elapsed, year in enumerate(years[1:], 1):
            size = helped[elapsed] / unhelped[elapsed]
            growth = (size / at_first) ** (1 / elapsed)
            if (has_ratio := np.isfinite(growth) & np.isfinite(at_first)).any():
                found.append(
                    YearRatios(
                        year, int(has_ratio.sum()), _limits(size[has_ratio]), _limits(growth[has_ratio])
                    )
                )
    return found


def _limits(ratios: Numbers) -> dict[str, float]:
    return dict(zip(LIMITS, np.quantile(ratios, list(LIMITS.values())).tolist(), strict=True))
