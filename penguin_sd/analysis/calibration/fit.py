"""Fitting the model's rates to a colony's past counts, and what such a fit found."""

import math
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from penguin_sd.analysis.calibration.counts import CountKind, Counts, at_colony_of, is_lost, is_none
from penguin_sd.analysis.calibration.search import (
    IMMIGRANTS,
    INITIAL_ADULTS,
    ROUGH_SHARE,
    SURVIVAL,
    Choice,
    Search,
    Solution,
    Unknown,
    bounds_for,
    counted_by_model,
    half_widths,
    inseparable_pairs,
    logarithm,
    over_years_of,
    periods,
    plausible_bounds,
    root_mean_square,
    starting_size,
    unknowns_for,
    with_unknowns,
)
from penguin_sd.errors import InputError
from penguin_sd.model.declaration import Numbers
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import spread
from penguin_sd.progress import Progress, quiet
from penguin_sd.words import counted, listed, percent

# --- What a fit found, as numbers and in words.

BORROWED_NOTE = (
    "Only the estimated values come from these counts. The pressures (food, oil, predators and weather) and "
    "all other rates are still Robben Island's until you change them."
)
ROUGH_LOG_RMS = 0.3
_FEW_BIRDS = 20
_MOST_OF_THE_SPAN = 0.9


def typical_miss(log_rms: float) -> str:
    """A log RMS as a manager reads it."""
    return percent(math.expm1(log_rms)) if log_rms < math.log(2) else f"a factor of {math.exp(log_rms):,.1f}"


def summary_without_fit(counts: Counts, reason: str) -> dict[str, Any]:
    """The keys of `Fit.summary`, for counts from which no rate could be estimated."""
    used = counts.with_birds()
    return {
        "colony": used.colony,
        "kind": str(used.kind),
        "first_year": used.first_year,
        "last_year": used.last_year,
        "log_rms": None,
        "free_values": 0,
        "picked_years": [],
        "estimates": [],
        "counts": [
            {"year": year, "count": count, "fitted": None, "log_residual": None}
            for year, count in used.by_year
        ],
        "hindcast": None,
        "warnings": [reason],
    }


@dataclass(frozen=True)
class Estimate:
    unknown: Unknown
    value: float
    low: float
    high: float
    """`low` to `high` is the interval, cut off at the bounds."""

    @property
    def at_bound(self) -> bool:
        return self.unknown.is_at_bound(self.value)

    @property
    def is_undetermined(self) -> bool:
        return self.unknown.position_of(self.high) - self.unknown.position_of(self.low) > _MOST_OF_THE_SPAN


@dataclass(frozen=True)
class Hindcast:
    """The model and a trend line, both fitted to the early counts alone and scored on the later ones."""

    early: Counts
    later: Counts
    by_model: Numbers
    by_trend: Numbers
    """What each foresaw for the later counts."""

    @property
    def model_log_rms(self) -> float:
        return root_mean_square(logarithm(self.later.values) - logarithm(self.by_model))

    @property
    def trend_log_rms(self) -> float:
        return root_mean_square(logarithm(self.later.values) - logarithm(self.by_trend))

    @property
    def winner(self) -> str:
        return "model" if self.model_log_rms < self.trend_log_rms else "trend line"

    @property
    def sentence(self) -> str:
        is_rough = min(self.model_log_rms, self.trend_log_rms) > ROUGH_LOG_RMS
        neither = " Neither foresaw them well." if is_rough else ""
        return (
            f"Fitted to {self.early.first_year}–{self.early.last_year} alone, the model misses the counts of "
            f"{self.later.first_year}–{self.later.last_year} by {typical_miss(self.model_log_rms)} "
            f"(log RMS {self.model_log_rms:.3f}), and a plain trend line by {typical_miss(self.trend_log_rms)} "
            f"({self.trend_log_rms:.3f}). The {self.winner} does better.{neither}"
        )


@dataclass(frozen=True)
class Fit:
    counts: Counts
    scenario: Scenario
    estimates: tuple[Estimate, ...]
    band: dict[str, Numbers]
    """The spread of what the scenario's futures would count, in each of `years`."""
    picked_years: tuple[int, ...]
    """The years of change that the search chose, and not the user."""
    inseparable: Sequence[tuple[int, int]]
    converged: bool
    hindcast: Hindcast | None = None

    @property
    def used(self) -> Counts:
        return self.counts.with_birds()

    @property
    def years(self) -> list[int]:
        return list(range(self.scenario.start_year, self.scenario.end_year))

    @property
    def fitted(self) -> Numbers:
        """The middle future at each count used."""
        return self.band["median"][self.used.years - self.scenario.start_year]

    @property
    def residuals(self) -> Numbers:
        return logarithm(self.used.values) - logarithm(self.fitted)

    @property
    def log_rms(self) -> float:
        return root_mean_square(self.residuals)

    @property
    def free_values(self) -> int:
        return len(self.estimates) + len(self.picked_years)

    @property
    def sentence(self) -> str:
        used = self.used
        return (
            f"With {counted(self.free_values, 'free values')}, the model follows "
            f"{len(used)} counts of {used.kind.label.lower()} at {used.colony}, {used.first_year}–{used.last_year}, "
            f"typically missing by {typical_miss(self.log_rms)} (log RMS {self.log_rms:.3f})."
        )

    @property
    def warnings(self) -> list[str]:
        labels = [f"“{estimate.unknown.label}”" for estimate in self.estimates]
        found = [
            f"The counts cannot separate {labels[first]} from {labels[second]}: a change in one makes up for a "
            "change in the other. Trust neither alone."
            for first, second in self.inseparable
        ]
        for estimate, label in zip(self.estimates, labels, strict=True):
            low, high = plausible_bounds(estimate.unknown.key)
            high = max(high, bounds_for(estimate.unknown.key, self.used, self.scenario)[1])
            if estimate.is_undetermined:
                found.append(f"The counts say little about {label}: its interval spans its bounds.")
            if estimate.at_bound and estimate.value:
                found.append(f"{label} is at its bound, so something else may lie behind these counts.")
            if estimate.unknown.key != INITIAL_ADULTS and not low <= estimate.value <= high:
                show = PARAMETERS[estimate.unknown.key].show
                found.append(f"{label} is outside the plausible range of {show(low)} to {show(high)}.")
        if self.log_rms > ROUGH_LOG_RMS:
            found.append("The model follows these counts only roughly. Look at the residuals first.")
        if not self.converged:
            found.append("The search stopped before it had settled, so a closer fit may exist.")
        if np.median(self.used.values) < _FEW_BIRDS:
            found.append(
                "This colony is so small that the luck of single birds decides its fate, which the model leaves out."
            )
        if empty := [str(year) for year, count in self.counts.by_year if is_none(count)]:
            found.append(f"No birds were found in {listed(empty)}. The fit leaves out counts of none.")
        if is_lost(self.counts):
            found.append(f"The colony was gone by {self.counts.last_year}, which this fit does not show.")
        return found

    def summary(self) -> dict[str, Any]:
        """Everything, as plain data."""
        used, tested = self.used, self.hindcast
        counts = zip(used.by_year, self.fitted.tolist(), self.residuals.tolist(), strict=True)
        return summary_without_fit(used, "") | {
            "log_rms": self.log_rms,
            "free_values": self.free_values,
            "picked_years": list(self.picked_years),
            "estimates": [
                {
                    "key": each.unknown.key,
                    "first_year": each.unknown.first_year or used.first_year,
                    "last_year": (each.unknown.next_year or used.last_year + 1) - 1,
                    "value": each.value,
                    "interval": [each.low, each.high],
                    "bounds": [each.unknown.low, each.unknown.high],
                }
                for each in self.estimates
            ],
            "counts": [
                {"year": year, "count": count, "fitted": fitted, "log_residual": residual}
                for (year, count), fitted, residual in counts
            ],
            "hindcast": tested
            and {
                "first_year_scored": tested.later.first_year,
                "model_log_rms": tested.model_log_rms,
                "trend_log_rms": tested.trend_log_rms,
                "winner": tested.winner,
            },
            "warnings": self.warnings,
        }


# --- What to estimate when the user has not said: adult survival by period, and immigration to explain a boom.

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
class _Candidate:
    """A candidate model: the years in which its rates change, and what is estimated between them."""

    changes_in: tuple[int, ...]
    keys: tuple[tuple[str, ...], ...]
    """What is estimated in each period."""

    @property
    def free_values(self) -> int:
        return 1 + len(self.changes_in) + sum(map(len, self.keys))

    def estimating(self, period: int, *keys: str) -> "_Candidate":
        return replace(self, keys=(*self.keys[:period], keys, *self.keys[period + 1 :]))


class _ModelSelection:
    """Fits candidate models, each once, and compares them by the Bayesian information criterion."""

    def __init__(self, search: Search) -> None:
        self._search, self._counts = search, search.counts
        self._start = starting_size(search.counts, search.base)
        self._bounds = {key: bounds_for(key, search.counts, search.base) for key in (SURVIVAL, IMMIGRANTS)}
        self._most_values = min(MOST_FREE_VALUES, len(search.counts) // _COUNTS_FOR_EACH_VALUE)
        self._solved: dict[_Candidate, Solution] = {}

    def best(self) -> tuple[Solution, tuple[int, ...]]:
        """The best solution, and the years of change that were picked for it."""
        finalists = []
        for changes in range(_MOST_CHANGES + 1):
            self._search.share_done = ROUGH_SHARE * changes / (_MOST_CHANGES + 1)
            years = _turning_years(self._counts, changes)
            candidate = _Candidate(years, ((SURVIVAL,),) * (changes + 1))
            if len(years) < changes or candidate.free_values > self._most_values:
                break
            finalists.append(self._with_best_years(self._with_immigration(candidate)))
        best = min(finalists, key=self._criterion)
        return self._solved[best], best.changes_in

    def _solution(self, candidate: _Candidate, earlier: _Candidate | None = None) -> Solution:
        """The search starts from the solution of the `earlier` one."""
        if candidate not in self._solved:
            unknowns = [self._start]
            for span, keys in zip(periods(candidate.changes_in), candidate.keys, strict=True):
                unknowns += [Unknown(key, *self._bounds[key], *span) for key in keys]
            start = self._search.usual_start(unknowns, self._solved[earlier] if earlier else None)
            self._solved[candidate] = self._search.solve(unknowns, start)
        return self._solved[candidate]

    def _criterion(self, candidate: _Candidate, earlier: _Candidate | None = None) -> float:
        """Lower is better."""
        count, log_rms = len(self._counts), self._solution(candidate, earlier).log_rms
        return 2 * count * math.log(max(log_rms, _CLOSE_ENOUGH)) + candidate.free_values * math.log(count)

    def _best_of(self, current: _Candidate, others: list[_Candidate], margin: float = 0) -> _Candidate:
        allowed = [current, *(each for each in others if each.free_values <= self._most_values)]
        return min(allowed, key=lambda each: self._criterion(each, current) + (each != current) * margin)

    def _with_immigration(self, current: _Candidate) -> _Candidate:
        """Tried only where survival alone would have to be higher than has ever been observed.

        Counts can seldom separate the two, so survival is freed as well only if immigrants at their bound
        will not do. The last period's values carry on into the future, so there survival must reach its bound.
        """
        observed = PARAMETERS[SURVIVAL].observed
        assert observed is not None
        _, *by_period = self._solution(current).values.items()
        for period, (unknown, survival) in enumerate(by_period):
            if survival <= observed.high or not (unknown.next_year or unknown.is_at_bound(survival)):
                continue
            others = [current.estimating(period, IMMIGRANTS)]
            immigrants = Unknown(IMMIGRANTS, *self._bounds[IMMIGRANTS], unknown.first_year, unknown.next_year)
            if immigrants.is_at_bound(self._solution(others[0], current).values[immigrants]):
                others.append(current.estimating(period, SURVIVAL, IMMIGRANTS))
            current = self._best_of(current, others, margin=_CLEARLY_BETTER)
        return current

    def _with_best_years(self, current: _Candidate) -> _Candidate:
        """Move each change a year at a time while that helps: young birds take years to show in a count."""
        before = None
        while current != before:
            before = current
            for index in range(len(current.changes_in)):
                years = current.changes_in
                moved = [(*years[:index], years[index] + step, *years[index + 1 :]) for step in (-1, 1)]
                others = [
                    replace(current, changes_in=each)
                    for each in moved
                    if _fills_each_period(self._counts, each)
                ]
                current = self._best_of(current, others)
        return current


def _lag_in_years(counts: Counts) -> int:
    """A year's survival shows in that December's moult count, but not before next year's nests."""
    return 1 if counts.kind is CountKind.MOULT else 0


def _fills_each_period(counts: Counts, changes_in: tuple[int, ...]) -> bool:
    last_before = np.searchsorted(counts.years, np.array(changes_in) - _lag_in_years(counts), side="right")
    return bool(np.all(np.diff([1, *last_before, len(counts)]) >= _FEWEST_COUNTS_IN_A_PERIOD))


def _turning_years(counts: Counts, changes: int) -> tuple[int, ...]:
    """Where a line with this many bends best follows the logarithms; nowhere if the counts are too few."""
    years, logs = counts.years, logarithm(counts.values)
    candidates = (years[:: math.ceil(len(years) / _MOST_YEARS_TRIED)] + _lag_in_years(counts)).tolist()
    options = [each for each in combinations(candidates, changes) if _fills_each_period(counts, each)]
    if not options:
        return ()
    bends = np.array([(years[0], *(year - _lag_in_years(counts) for year in option)) for option in options])
    ramps = np.maximum(years[None, :, None] - bends[:, None, :], 0.0)
    design = np.concatenate([np.ones((*ramps.shape[:2], 1)), ramps], axis=2)
    explained = np.einsum("oyc,y->oc", np.linalg.qr(design).Q, logs)
    return options[int(np.argmax((explained**2).sum(axis=1)))]


# --- A fit from start to finish.

FEWEST_COUNTS = 4
FEWEST_LATER_COUNTS = 2
MOST_YEARS_FITTED = 150
_SHARE_HELD_BACK = 1 / 3
_SHARE_OF_THE_FIT = 0.6
"""Of the time, if a hindcast follows."""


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
    base = at_colony_of(counts, over_years_of(used, base or Scenario()))
    unknowns = unknowns_for(choices, used, base) if choices else ()
    cut = _first_year_held_back(used, hindcast_from) if hindcast else None
    share = _SHARE_OF_THE_FIT if cut else 1
    search = Search(used, base, lambda done: progress(done * share, "Fitting the counts"))
    solution, picked_years = _solve(search, unknowns)
    values = {unknown: _rounded(unknown, value) for unknown, value in solution.values.items()}
    scenario = with_unknowns(base, values)
    futures = counted_by_model(scenario, counts.kind)

    slopes = search.slopes(solution.unknowns, solution.positions)
    at_counts = futures[used.years - used.first_year]
    residuals = logarithm(used.values) - logarithm(np.median(at_counts, axis=1))
    widths = half_widths(slopes, residuals, logarithm(at_counts), used.years.astype(float))
    estimates, inseparable = tuple(map(_estimate, values, values.values(), widths)), inseparable_pairs(slopes)
    fit = Fit(counts, scenario, estimates, spread(futures), picked_years, inseparable, solution.converged)
    if cut:
        # The early counts may be too few for the choices, which matters only if the user named the year.
        with nullcontext() if hindcast_from else suppress(InputError):
            fit = replace(fit, hindcast=_hindcast(used, base, choices, cut, progress))
    progress(1, "Done")
    name = f"{scenario['colony.name']}, fitted"
    return replace(fit, scenario=scenario.renamed(name, f"{fit.sentence} {BORROWED_NOTE}"))


def usable(counts: Counts) -> Counts:
    """The counts that a fit can use, or why it cannot be made."""
    used = counts.with_birds()
    if len(used) < FEWEST_COUNTS:
        raise InputError(
            f"{counts.colony} has {counted(len(used), 'counts')} with birds in these "
            f"years, but a fit needs at least {FEWEST_COUNTS}."
        )
    if used.last_year - used.first_year >= MOST_YEARS_FITTED:
        raise InputError(
            f"The counts of {counts.colony} run from {used.first_year} to {used.last_year}, "
            f"but a fit can span {MOST_YEARS_FITTED} years at most. Check the years, or fit some of them."
        )
    return used


def _solve(search: Search, unknowns: Sequence[Unknown]) -> tuple[Solution, tuple[int, ...]]:
    """With no `unknowns`, the search chooses them. Also give any years of change that it picked."""
    if unknowns:
        return search.refine(search.solve_from_several_starts(unknowns)), ()
    rough, picked_years = _ModelSelection(search).best()
    return search.refine(rough), picked_years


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


def _hindcast(
    counts: Counts, base: Scenario, choices: Sequence[Choice], cut: int, progress: Progress
) -> Hindcast:
    """Fit the counts before the year `cut`, and score the model and a trend line on the rest.

    Nothing is taken from the full fit: even its years of change would give the later counts away.
    """
    early, later = counts.between(None, cut - 1), counts.between(cut, None)
    early_choices = [
        replace(choice, changes_in=tuple(year for year in choice.changes_in if year < early.last_year))
        for choice in choices
    ]
    share, activity = _SHARE_OF_THE_FIT, "Testing it on later years"
    search = Search(early, base, lambda done: progress(share + done * (1 - share), activity))
    solution, _ = _solve(search, unknowns_for(early_choices, early, search.base) if choices else ())
    futures = counted_by_model(with_unknowns(base, solution.values), counts.kind)
    by_model = np.median(futures, axis=1)[later.years - base.start_year]
    trend = np.polynomial.Polynomial.fit(early.years, logarithm(early.values), 1)
    # A line through a few counts can pass any number in a century.
    return Hindcast(early, later, by_model, np.exp(np.clip(trend(later.years), -100, 100)))
