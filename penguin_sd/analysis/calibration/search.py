"""Least squares on the logarithms of the counts, with the same luck in every trial."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from penguin_sd.analysis.calibration.counts import MOULTING_SHARE_SEEN, CountKind, Counts
from penguin_sd.analysis.calibration.unknowns import INITIAL_ADULTS, Unknown, with_unknowns
from penguin_sd.model.engine import run_kernel
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.values import Numbers

SCOUTING_RUNS = 64
MOST_RUNS = 1000
_STEP = 0.01
"""Of the span between the bounds: wide enough to ride over the small jumps that the size thresholds cause."""
_FEWEST_BIRDS = 1e-9
_MOST_STEPS = 40
_FURTHER_STARTS = 4


def counted_by_model(scenario: Scenario, kind: CountKind, runs: int | None = None) -> Numbers:
    """Year × run: what a count would find in each year of the run."""
    quantity = "pairs" if kind is CountKind.PAIRS else "adults_last_december"
    each_january: Numbers = run_kernel(
        scenario, [quantity], first_run=0, runs=runs or scenario["run.runs"]
    ).yearly[0]
    return each_january[:-1] if kind is CountKind.PAIRS else MOULTING_SHARE_SEEN * each_january[1:]


def logarithm(birds: Numbers) -> Numbers:
    return np.log(np.maximum(birds, _FEWEST_BIRDS))


def root_mean_square(residuals: Numbers) -> float:
    return float(np.sqrt(np.mean(residuals**2)))


def over_years_of(counts: Counts, scenario: Scenario) -> Scenario:
    """The scenario from the first count to the end of the last count's year."""
    return scenario.with_values(
        {
            "run.start_year": counts.first_year,
            "run.years": counts.last_year - counts.first_year + 1,
            "run.runs": min(scenario["run.runs"], MOST_RUNS),
        }
    )


@dataclass(frozen=True)
class Solution:
    unknowns: tuple[Unknown, ...]
    positions: Numbers
    log_rms: float
    converged: bool = True

    @property
    def values(self) -> list[float]:
        return [unknown.value_at(at) for unknown, at in zip(self.unknowns, self.positions, strict=True)]


@dataclass(frozen=True)
class Search:
    counts: Counts
    base: Scenario
    """It covers the years of the counts."""
    runs: int
    heartbeat: Callable[[], None]
    """Called at every step, so that the search can be stopped."""

    def scouting(self) -> "Search":
        return replace(self, runs=min(self.runs, SCOUTING_RUNS))

    def futures(self, unknowns: Sequence[Unknown], positions: Numbers) -> Numbers:
        """Count × run."""
        values = [unknown.value_at(at) for unknown, at in zip(unknowns, positions, strict=True)]
        by_year = counted_by_model(with_unknowns(self.base, unknowns, values), self.counts.kind, self.runs)
        return by_year[self.counts.years - self.base.start_year]

    def residuals(self, unknowns: Sequence[Unknown], positions: Numbers) -> Numbers:
        """Positive where the count is above the middle future."""
        return logarithm(self.counts.values) - logarithm(np.median(self.futures(unknowns, positions), axis=1))

    def slopes(self, unknowns: Sequence[Unknown], positions: Numbers, here: Numbers | None = None) -> Numbers:
        """Count × unknown. One-sided from the residuals `here`; without them, central."""
        self.heartbeat()
        columns = []
        for index, at in enumerate(positions):
            below, above = max(at - _STEP, 0), min(at + _STEP, 1)
            if here is not None:
                below, above = (at, above) if at <= 0.5 else (below, at)
            ends = [
                here
                if here is not None and end == at
                else self.residuals(unknowns, np.where(np.arange(len(positions)) == index, end, positions))
                for end in (below, above)
            ]
            columns.append((ends[1] - ends[0]) / (above - below))
        return np.column_stack(columns)

    def solve(self, unknowns: Sequence[Unknown], start: Numbers, central: bool = False) -> Solution:
        from scipy.optimize import least_squares

        latest: dict[bytes, Numbers] = {}

        def residuals(positions: Numbers) -> Numbers:
            latest.clear()
            return latest.setdefault(positions.tobytes(), self.residuals(unknowns, positions))

        def slopes(positions: Numbers) -> Numbers:
            return self.slopes(unknowns, positions, None if central else latest.get(positions.tobytes()))

        found = least_squares(
            residuals,
            np.clip(start, _STEP / 10, 1 - _STEP / 10),
            slopes,
            bounds=(0, 1),
            ftol=1e-5 if central else 1e-3,
            xtol=1e-4,
            max_nfev=_MOST_STEPS,
        )
        return Solution(tuple(unknowns), found.x, root_mean_square(found.fun), found.status > 0)

    def usual_start(self, unknowns: Sequence[Unknown], earlier: Solution | None = None) -> Numbers:
        """The values of an earlier solution where it has any, and otherwise the base's."""
        known = with_unknowns(self.base, earlier.unknowns, earlier.values) if earlier else self.base
        starts = []
        for unknown in unknowns:
            middle = ((unknown.first_year or known.start_year) + (unknown.next_year or known.end_year)) // 2
            from_first_count = unknown.key == INITIAL_ADULTS and not earlier
            starts.append(
                0.5 if from_first_count else unknown.position_of(known.value_in(unknown.key, middle))
            )
        return np.array(starts)

    def solve_from_several_starts(self, unknowns: Sequence[Unknown]) -> Solution:
        from scipy.stats import qmc

        spread_out = qmc.LatinHypercube(len(unknowns), rng=0).random(_FURTHER_STARTS)
        solutions = (self.solve(unknowns, start) for start in (self.usual_start(unknowns), *spread_out))
        return min(solutions, key=lambda solution: solution.log_rms)
