"""What to estimate when the user has not said: adult survival by period, and immigration to explain a boom."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from penguin_sd.analysis.calibration.counts import CountKind, Counts
from penguin_sd.analysis.calibration.search import Search, Solution, logarithm
from penguin_sd.analysis.calibration.unknowns import (
    IMMIGRANTS,
    SURVIVAL,
    Unknown,
    bounds_for,
    periods,
    starting_size,
)
from penguin_sd.model.parameters import PARAMETERS

MOST_FREE_VALUES = 8
"""A year of change that the search picks counts as one, like any other value that it is free to move."""
_MOST_CHANGES = 3
_FEWEST_COUNTS_IN_A_PERIOD = 3
_MOST_YEARS_TRIED = 40
_COUNTS_FOR_EACH_VALUE = 2
_CLEARLY_BETTER = 2
"""In units of the information criterion."""
_CLOSE_ENOUGH = 0.02
"""No count is better than this, so a fit that is any closer earns no more values."""


@dataclass(frozen=True)
class _Layout:
    changes_in: tuple[int, ...]
    keys: tuple[tuple[str, ...], ...]
    """What is estimated in each period."""

    @property
    def free_values(self) -> int:
        return 1 + len(self.changes_in) + sum(map(len, self.keys))

    def estimating(self, period: int, *keys: str) -> "_Layout":
        return replace(self, keys=(*self.keys[:period], keys, *self.keys[period + 1 :]))

    def unknowns(self, bounds: dict[str, tuple[float, float]]) -> list[Unknown]:
        return [
            Unknown(key, *bounds[key], *span)
            for span, keys in zip(periods(self.changes_in), self.keys, strict=True)
            for key in keys
        ]


@dataclass(frozen=True)
class _Trial:
    layout: _Layout
    solution: Solution
    penalised_misfit: float
    """The Bayesian information criterion: lower is better."""


class _Chooser:
    def __init__(self, search: Search) -> None:
        self._search, self._counts = search, search.counts
        self._start = starting_size(search.counts, search.base)
        self._bounds = {key: bounds_for(key, search.counts, search.base) for key in (SURVIVAL, IMMIGRANTS)}
        self.most_values = min(MOST_FREE_VALUES, len(search.counts) // _COUNTS_FOR_EACH_VALUE)
        self._tried: dict[_Layout, _Trial] = {}

    def trial(self, layout: _Layout, earlier: _Trial | None = None) -> _Trial:
        if layout not in self._tried:
            unknowns, count = [self._start, *layout.unknowns(self._bounds)], len(self._counts)
            start = self._search.usual_start(unknowns, earlier.solution if earlier else None)
            solution = self._search.solve(unknowns, start)
            misfit = 2 * count * math.log(max(solution.log_rms, _CLOSE_ENOUGH))
            self._tried[layout] = _Trial(layout, solution, misfit + layout.free_values * math.log(count))
        return self._tried[layout]

    def _best_of(self, current: _Trial, layouts: list[_Layout], margin: float = 0) -> _Trial:
        allowed = (layout for layout in layouts if layout.free_values <= self.most_values)
        return min(
            [current, *(self.trial(layout, current) for layout in allowed)],
            key=lambda trial: trial.penalised_misfit + (trial is not current) * margin,
        )

    def with_immigration(self, current: _Trial) -> _Trial:
        """Tried only where survival alone would have to be higher than has ever been observed.

        Counts can seldom separate the two, so survival is freed as well only if immigrants at their bound
        will not do. The last period's values carry on into the future, so there survival must reach its bound.
        """
        observed = PARAMETERS[SURVIVAL].observed
        assert observed is not None
        by_period = list(zip(current.solution.unknowns, current.solution.values, strict=True))[1:]
        for period, (unknown, survival) in enumerate(by_period):
            if survival <= observed.high or not (unknown.next_year or unknown.is_at_bound(survival)):
                continue
            layouts = [current.layout.estimating(period, IMMIGRANTS)]
            alone = self.trial(layouts[0], current).solution
            if any(
                each.key == IMMIGRANTS and each.period == unknown.period and each.is_at_bound(value)
                for each, value in zip(alone.unknowns, alone.values, strict=True)
            ):
                layouts.append(current.layout.estimating(period, SURVIVAL, IMMIGRANTS))
            current = self._best_of(current, layouts, margin=_CLEARLY_BETTER)
        return current

    def with_best_years(self, current: _Trial) -> _Trial:
        """Move each change a year at a time while that helps: young birds take years to show in a count."""
        while True:
            before = current
            for index in range(len(current.layout.changes_in)):
                years = current.layout.changes_in
                moved = [(*years[:index], years[index] + step, *years[index + 1 :]) for step in (-1, 1)]
                layouts = [
                    replace(current.layout, changes_in=each)
                    for each in moved
                    if _leaves_enough(self._counts, each)
                ]
                current = self._best_of(current, layouts)
            if current is before:
                return current


def _lag(counts: Counts) -> int:
    """A year's survival shows in that December's moult count, but not before next year's nests."""
    return 1 if counts.kind is CountKind.MOULT else 0


def _leaves_enough(counts: Counts, changes_in: tuple[int, ...]) -> bool:
    last_before = np.searchsorted(counts.years, np.array(changes_in, int) - _lag(counts), side="right")
    return bool(np.all(np.diff([1, *last_before, len(counts)]) >= _FEWEST_COUNTS_IN_A_PERIOD))


def turning_years(counts: Counts, changes: int) -> tuple[int, ...] | None:
    """Where a line with this many bends best follows the logarithms; None if the counts are too few."""
    years, logs = counts.years, logarithm(counts.values)
    candidates = (years[:: math.ceil(len(years) / _MOST_YEARS_TRIED)] + _lag(counts)).tolist()
    options = [each for each in combinations(candidates, changes) if _leaves_enough(counts, each)]
    if not options or not changes:
        return None if changes else ()
    bends = np.array([(years[0], *(year - _lag(counts) for year in option)) for option in options])
    ramps = np.maximum(years[None, :, None] - bends[:, None, :], 0.0)
    design = np.concatenate([np.ones((*ramps.shape[:2], 1)), ramps], axis=2)
    explained = np.einsum("oyc,y->oc", np.linalg.qr(design).Q, logs)
    return options[int(np.argmax((explained**2).sum(axis=1)))]


def choose_and_solve(search: Search, report: Callable[[float], None]) -> tuple[Solution, tuple[int, ...]]:
    """The best solution, and the years of change that were picked for it."""
    chooser, trials = _Chooser(search), []
    for changes in range(_MOST_CHANGES + 1):
        report(changes / (_MOST_CHANGES + 1))
        years = turning_years(search.counts, changes)
        if years is None:
            break
        layout = _Layout(years, ((SURVIVAL,),) * (changes + 1))
        if layout.free_values > chooser.most_values:
            break
        trials.append(chooser.with_best_years(chooser.with_immigration(chooser.trial(layout))))
    best = min(trials, key=lambda trial: trial.penalised_misfit)
    return best.solution, best.layout.changes_in
