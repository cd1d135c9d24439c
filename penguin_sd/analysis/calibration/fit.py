"""A fit from start to finish."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from penguin_sd.analysis.calibration.automatic import choose_and_solve
from penguin_sd.analysis.calibration.counts import MOST_NAME_LETTERS, Counts
from penguin_sd.analysis.calibration.outcome import Estimate, Fit, Hindcast
from penguin_sd.analysis.calibration.search import (
    Search,
    Solution,
    counted_by_model,
    logarithm,
    over_years_of,
)
from penguin_sd.analysis.calibration.uncertainty import half_widths, inseparable_pairs
from penguin_sd.analysis.calibration.unknowns import Choice, Unknown, unknowns_for, with_unknowns
from penguin_sd.errors import InputError
from penguin_sd.model.results import spread
from penguin_sd.model.scenario import Scenario
from penguin_sd.progress import Progress, quiet

FEWEST_COUNTS = 4
FEWEST_LATER_COUNTS = 2
MOST_YEARS_FITTED = 150
_SHARE_HELD_BACK = 1 / 3


class _Stage:
    """One part of the job, as a span of the whole job's progress."""

    def __init__(self, progress: Progress, first: float, last: float, activity: str) -> None:
        self._progress, self._first, self._last, self._activity = progress, first, last, activity
        self._share = 0.0

    def reach(self, share: float) -> None:
        self._share = share
        self.heartbeat()

    def heartbeat(self) -> None:
        self._progress(self._first + self._share * (self._last - self._first), self._activity)


def fit_counts(
    counts: Counts,
    base: Scenario | None = None,
    choices: Sequence[Choice] = (),
    *,
    hindcast: bool = True,
    hindcast_from: int | None = None,
    progress: Progress = quiet,
) -> Fit:
    """Estimate the `choices`, or with none, whatever the counts call for. All else stays as in `base`.

    The hindcast holds back the counts from `hindcast_from` on, by default the last third.
    """
    used = usable(counts)
    base = over_years_of(used, base or Scenario()).with_values(
        {"colony.name": counts.colony[:MOST_NAME_LETTERS]}
    )
    if choices:
        unknowns_for(choices, used, base)
    cut = _first_year_held_back(used, hindcast_from) if hindcast else None
    stage = _Stage(progress, 0, 0.6 if cut else 1, "Fitting the counts")
    search = Search(used, base, base["run.runs"], stage.heartbeat)
    solution, picked_years = _solve(search, choices, stage)
    values = [
        _rounded(unknown, value) for unknown, value in zip(solution.unknowns, solution.values, strict=True)
    ]
    scenario = with_unknowns(base, solution.unknowns, values)
    futures = counted_by_model(scenario, counts.kind)

    slopes = search.slopes(solution.unknowns, solution.positions)
    at_counts = futures[used.years - used.first_year]
    residuals = logarithm(used.values) - logarithm(np.median(at_counts, axis=1))
    widths = half_widths(slopes, residuals, logarithm(at_counts), used.years.astype(float))
    fit = Fit(
        counts,
        scenario,
        tuple(map(_estimate, solution.unknowns, values, widths)),
        spread(futures),
        picked_years,
        tuple(inseparable_pairs(slopes)),
        solution.converged,
    )
    if cut:
        try:
            tested = _hindcast(
                used, base, choices, cut, _Stage(progress, 0.6, 1, "Testing it on later years")
            )
        except InputError:
            if hindcast_from:
                raise
        else:
            fit = replace(fit, hindcast=tested)
    progress(1, "Done")
    return replace(fit, scenario=scenario.renamed(f"{scenario['colony.name']}, fitted", fit.description))


def usable(counts: Counts) -> Counts:
    """The counts that a fit can use, or why it cannot be made."""
    used = counts.with_birds()
    if len(used) < FEWEST_COUNTS:
        raise InputError(
            f"{counts.colony} has {len(used)} {'count' if len(used) == 1 else 'counts'} with birds in these "
            f"years, but a fit needs at least {FEWEST_COUNTS}."
        )
    if used.last_year - used.first_year >= MOST_YEARS_FITTED:
        raise InputError(
            f"The counts of {counts.colony} run from {used.first_year} to {used.last_year}, "
            f"but a fit can span {MOST_YEARS_FITTED} years at most. Check the years, or fit some of them."
        )
    return used


def _solve(search: Search, choices: Sequence[Choice], stage: _Stage) -> tuple[Solution, tuple[int, ...]]:
    """Look about with a few futures, then settle with all of them."""
    picked_years: tuple[int, ...] = ()
    if choices:
        rough = search.scouting().solve_from_several_starts(unknowns_for(choices, search.counts, search.base))
    else:
        rough, picked_years = choose_and_solve(search.scouting(), lambda share: stage.reach(0.7 * share))
    stage.reach(0.7)
    return search.solve(rough.unknowns, rough.positions, central=True), picked_years


def _rounded(unknown: Unknown, value: float) -> float:
    """Four digits, so that the saved scenario is readable. A value next to a bound is at it."""
    position = unknown.position_of(value)
    if not 1e-5 < position < 1 - 1e-5:
        return unknown.value_at(round(position))
    return min(max(float(f"{value:.4g}"), unknown.low), unknown.high)


def _estimate(unknown: Unknown, value: float, half_width: float) -> Estimate:
    position = unknown.position_of(value)
    low, high = (unknown.value_at(min(max(position + side * half_width, 0), 1)) for side in (-1, 1))
    return Estimate(unknown, value, min(low, value), max(high, value))


def _first_year_held_back(counts: Counts, asked: int | None) -> int | None:
    if asked is None:
        early = len(counts) - max(round(len(counts) * _SHARE_HELD_BACK), FEWEST_LATER_COUNTS)
        return int(counts.years[early]) if early >= FEWEST_COUNTS else None
    early = len(counts.between(None, asked - 1))
    if early < FEWEST_COUNTS or len(counts) - early < FEWEST_LATER_COUNTS:
        raise InputError(
            f"A hindcast from {asked} leaves {early} to fit and {len(counts) - early} to score, "
            f"but needs at least {FEWEST_COUNTS} counts and {FEWEST_LATER_COUNTS}."
        )
    return asked


def _hindcast(counts: Counts, base: Scenario, choices: Sequence[Choice], cut: int, stage: _Stage) -> Hindcast:
    """Nothing is taken from the full fit: even its years of change would give the later counts away."""
    early, later = counts.between(None, cut - 1), counts.between(cut, None)
    early_choices = [
        replace(choice, changes_in=tuple(year for year in choice.changes_in if year < early.last_year))
        for choice in choices
    ]
    search = Search(early, over_years_of(early, base), base["run.runs"], stage.heartbeat)
    solution, _ = _solve(search, early_choices, stage)
    futures = counted_by_model(with_unknowns(base, solution.unknowns, solution.values), counts.kind)
    trend = np.polynomial.Polynomial.fit(early.years, logarithm(early.values), 1)
    # A line through a few counts can pass any number in a century.
    log_trend = np.clip(trend(np.arange(base.start_year, base.end_year)), -100, 100)
    return Hindcast(early, later, spread(futures), np.exp(log_trend))
