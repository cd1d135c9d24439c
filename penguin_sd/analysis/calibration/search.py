"""Estimating parameters from counts: the values that may move, least squares, and the estimates' uncertainty."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from penguin_sd.analysis.calibration.counts import MOULTING_SHARE_SEEN, CountKind, Counts, adults_for_pairs
from penguin_sd.errors import InputError, ShareProblem
from penguin_sd.model.declaration import SHARE, Kind, Numbers, percentage
from penguin_sd.model.engine import run_kernel
from penguin_sd.model.parameters import PARAMETERS, SECTIONS, full_label, parameter
from penguin_sd.model.scenario import Scenario, only_turning_points

# --- The values that a fit may move, and the bounds it must keep them in.

INITIAL_ADULTS, SURVIVAL, IMMIGRANTS = "colony.initial_adults", "survival.adult", "colony.immigrants_per_year"
FITTABLE = tuple(key for key, declared in PARAMETERS.items() if declared.kind is Kind.NUMBER)
MOST_UNKNOWNS = 12

# The 2012 paper's immigration peaks at about 1,600 birds a year.
_PLAUSIBLE = {SURVIVAL: (0.5, 0.95), IMMIGRANTS: (0.0, 2000.0)}
_MOST_IMMIGRANTS_AN_ADULT = 0.08
"""That peak as a share of Robben Island's most adults, which sets the bound for a larger colony."""
_AT_A_BOUND = 0.005
_START_LEEWAY = 5
"""The colony may start this many times smaller or larger than its first count suggests."""
_WRITTEN = re.compile(r"(?P<key>[^@=]+)(?:@(?P<years>\d{4}(?:,\d{4})*))?(?:=(?P<low>[^:]+):(?P<high>[^:]+))?")


def label_of(key: str) -> str:
    """A parameter's label. The three that are fitted most need no section's name before theirs."""
    return PARAMETERS[key].label if key in (INITIAL_ADULTS, SURVIVAL, IMMIGRANTS) else full_label(key)


def plausible_bounds(key: str) -> tuple[float, float]:
    """The range of all that has been observed or tested; failing that, the slider's span."""
    if key in _PLAUSIBLE:
        return _PLAUSIBLE[key]
    declared = PARAMETERS[key]
    known = [(span.low, span.high) for span in (declared.observed, declared.tested) if span]
    ends = [end for span in known or [(declared.slider.low, declared.slider.high)] for end in span]
    return float(min(*ends, declared.default)), float(max(*ends, declared.default))


@dataclass(frozen=True)
class Choice:
    """A parameter that the user wants estimated."""

    key: str
    changes_in: tuple[int, ...] = ()
    """The years in which a new period, with a value of its own, begins."""
    bounds: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        declared = parameter(self.key)
        object.__setattr__(self, "changes_in", tuple(sorted(set(self.changes_in))))
        if self.key not in FITTABLE:
            raise InputError(f"{self.key} is a {declared.kind}, but only a plain number can be estimated.")
        if self.changes_in and not declared.acts_by_year:
            raise InputError(f"{label_of(self.key)} is set at the start, so it cannot have periods.")
        if self.bounds:
            low, high = self.bounds
            if not (low in declared.valid and high in declared.valid and low < high):
                words = "The bounds of {} are {} and {}, but the first must be below the second, and each {}."
                name, valid = label_of(self.key), declared.valid
                problem = words.format(name, f"{low:g}", f"{high:g}", valid)
                shown = words.format(name, percentage(low), percentage(high), valid.in_percentages)
                raise InputError(ShareProblem.worded(problem, shown) if declared.unit == SHARE else problem)

    @classmethod
    def parse(cls, written: str, number: Callable[[str], float] = float) -> "Choice":
        """KEY, KEY@YEAR,YEAR, and either with =LOW:HIGH after it."""
        parts = _WRITTEN.fullmatch("".join(written.split()))
        try:
            bounds = (number(parts["low"]), number(parts["high"])) if parts and parts["low"] else None
        except ValueError:
            parts = None
        if not parts:
            raise InputError(
                f"{written!r} cannot be read. Write a key, then any years in which it changes, then any bounds: "
                "survival.adult, survival.adult@2004,2010 or survival.adult@2004=0.6:0.9."
            )
        return cls(parts["key"], tuple(map(int, re.findall(r"\d+", parts["years"] or ""))), bounds)


@dataclass(frozen=True)
class Unknown:
    """One parameter's value from `first_year` to the year before `next_year`. None leaves that end open."""

    key: str
    low: float
    high: float
    first_year: int | None = None
    next_year: int | None = None

    @property
    def _is_logarithmic(self) -> bool:
        return self.low > 0 and self.high / self.low > 10

    def value_at(self, position: float) -> float:
        """The search runs from 0 at the lower bound to 1 at the upper, so that all unknowns weigh alike."""
        if self._is_logarithmic:
            value = self.low * (self.high / self.low) ** position
        else:
            value = self.low + position * (self.high - self.low)
        return float(min(max(value, self.low), self.high))

    def position_of(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        if self._is_logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def is_at_bound(self, value: float) -> bool:
        return not _AT_A_BOUND < self.position_of(value) < 1 - _AT_A_BOUND

    def covers(self, year: int) -> bool:
        return (self.first_year or year) <= year < (self.next_year or year + 1)

    @property
    def period(self) -> str:
        if self.first_year and self.next_year:
            last = self.next_year - 1
            return f"{self.first_year} to {last}" if last > self.first_year else f"in {last}"
        if self.first_year:
            return f"from {self.first_year}"
        return f"until {self.next_year - 1}" if self.next_year else ""

    @property
    def label(self) -> str:
        return f"{label_of(self.key)}, {self.period}" if self.period else label_of(self.key)


def periods(changes_in: Sequence[int]) -> list[tuple[int | None, int | None]]:
    return list(pairwise([None, *changes_in, None]))


def adults_counted(kind: CountKind, count: float, scenario: Scenario) -> float:
    """The adults that a count stands for."""
    return adults_for_pairs(count, scenario) if kind is CountKind.PAIRS else count / MOULTING_SHARE_SEEN


def starting_size(counts: Counts, base: Scenario) -> Unknown:
    adults = adults_counted(counts.kind, float(counts.values[0]), base)
    if not adults:
        raise InputError("No birds breed in this scenario, so it cannot be fitted to counts of pairs.")
    most = PARAMETERS[INITIAL_ADULTS].valid.high
    low, high = (float(f"{min(end, most):.2g}") for end in (adults / _START_LEEWAY, adults * _START_LEEWAY))
    return Unknown(INITIAL_ADULTS, min(low, high / _START_LEEWAY), high)


def bounds_for(key: str, counts: Counts, base: Scenario) -> tuple[float, float]:
    """The plausible bounds for a colony of this size. It never has more immigrants in a year than adults."""
    low, high = plausible_bounds(key)
    if key == IMMIGRANTS:
        adults = adults_counted(counts.kind, float(counts.values.max()), base)
        high = float(f"{min(max(high, _MOST_IMMIGRANTS_AN_ADULT * adults), adults):.2g}")
    return low, high


def unknowns_for(choices: Sequence[Choice], counts: Counts, base: Scenario) -> tuple[Unknown, ...]:
    """The colony's size at the start is always one of them."""
    problems, unknowns = [], {INITIAL_ADULTS: [starting_size(counts, base)]}
    for place, choice in enumerate(choices):
        name, switch = label_of(choice.key), SECTIONS[PARAMETERS[choice.key].section].switch
        if any(earlier.key == choice.key for earlier in choices[:place]):
            problems.append(f"{name} is to be estimated twice. Name it once, with all its years.")
        if switch and not base[switch.key]:
            problems.append(f"{name} cannot be estimated while {switch.label} is switched off.")
        problems += [
            f"{name} cannot change in {year}: a new period must begin after the first count, in "
            f"{counts.first_year}, and no later than the last, in {counts.last_year}."
            for year in choice.changes_in
            if not counts.first_year < year <= counts.last_year
        ]
        if choice.key != INITIAL_ADULTS or choice.bounds:
            low, high = choice.bounds or bounds_for(choice.key, counts, base)
            spans = periods(choice.changes_in)
            unknowns[choice.key] = [Unknown(choice.key, low, high, *span) for span in spans]
    found = tuple(unknown for of_one_key in unknowns.values() for unknown in of_one_key)
    if len(found) > (most := min(MOST_UNKNOWNS, len(counts) - 2)):
        problems.append(
            f"That is {len(found)} values to estimate, with the adults at the start, but {len(counts)} counts "
            f"allow {most} at most. Choose fewer parameters or periods."
        )
    if problems:
        raise InputError(*problems)
    return found


def values_at(unknowns: Sequence[Unknown], positions: Numbers) -> dict[Unknown, float]:
    return {unknown: unknown.value_at(at) for unknown, at in zip(unknowns, positions, strict=True)}


def with_unknowns(base: Scenario, values: dict[Unknown, float]) -> Scenario:
    """In years that none of a parameter's unknowns covers, it keeps the base's value."""
    changes: dict[str, object] = {}
    for key in dict.fromkeys(unknown.key for unknown in values):
        own = [unknown for unknown in values if unknown.key == key]
        if not own[0].period:
            changes[key] = values[own[0]]
            continue
        turns = {base.start_year, *(base[key] if not isinstance(base[key], float) else ())}
        turns |= {year for unknown in own for year in (unknown.first_year, unknown.next_year) if year}
        by_year = {
            year: next((values[each] for each in own if each.covers(year)), base.value_in(key, year))
            for year in turns
            if year >= base.start_year
        }
        changes[key] = only_turning_points(by_year, PARAMETERS[key].default)
    return base.with_values(changes)


# --- Least squares on the logarithms of the counts, with the same luck in every trial.

ROUGH_SEARCH_RUNS = 64
ROUGH_SHARE = 0.7
"""Of a search's time."""
MOST_RUNS = 1000
_STEP = 0.01
"""Of the span between the bounds: wide enough to ride over the small jumps that the size thresholds cause."""
_FEWEST_BIRDS = 1e-9
_MOST_STEPS = 40
_FURTHER_STARTS = 4


def counted_by_model(scenario: Scenario, kind: CountKind, runs: int | None = None) -> Numbers:
    """Year × run: what a count would find in each year of the run."""
    quantity = "pairs" if kind is CountKind.PAIRS else "adults_last_december"
    runs = runs or scenario["run.runs"]
    each_january: Numbers = run_kernel(scenario, [quantity], first_run=0, runs=runs).yearly[0]
    return each_january[:-1] if kind is CountKind.PAIRS else MOULTING_SHARE_SEEN * each_january[1:]


def logarithm(birds: Numbers) -> Numbers:
    return np.log(np.maximum(birds, _FEWEST_BIRDS))


def root_mean_square(residuals: Numbers) -> float:
    return float(np.sqrt(np.mean(residuals**2)))


def over_years_of(counts: Counts, scenario: Scenario) -> Scenario:
    """The scenario from the first count to the end of the last count's year."""
    years, runs = counts.last_year - counts.first_year + 1, min(scenario["run.runs"], MOST_RUNS)
    return scenario.with_values({"run.start_year": counts.first_year, "run.years": years, "run.runs": runs})


@dataclass(frozen=True)
class Solution:
    unknowns: tuple[Unknown, ...]
    positions: Numbers
    log_rms: float
    converged: bool

    @property
    def values(self) -> dict[Unknown, float]:
        return values_at(self.unknowns, self.positions)


class Search:
    """A least-squares search for the values that best fit the counts. It starts roughly, with few runs.

    `progress` hears the `share_done` at every step, and so can stop the search.
    """

    def __init__(self, counts: Counts, base: Scenario, progress: Callable[[float], None]) -> None:
        self.counts, self.base, self._progress = counts, over_years_of(counts, base), progress
        self.runs, self.share_done = min(base["run.runs"], ROUGH_SEARCH_RUNS), 0.0

    def residuals(self, unknowns: Sequence[Unknown], positions: Numbers) -> Numbers:
        """Positive where the count is above the middle future."""
        scenario = with_unknowns(self.base, values_at(unknowns, positions))
        middle = np.median(counted_by_model(scenario, self.counts.kind, self.runs), axis=1)
        return logarithm(self.counts.values) - logarithm(middle[self.counts.years - scenario.start_year])

    def slopes(self, unknowns: Sequence[Unknown], positions: Numbers, here: Numbers | None = None) -> Numbers:
        """Count × unknown. One-sided from the residuals `here`; without them, central."""
        self._progress(self.share_done)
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
        known = with_unknowns(self.base, earlier.values) if earlier else self.base
        starts = []
        for unknown in unknowns:
            middle = ((unknown.first_year or known.start_year) + (unknown.next_year or known.end_year)) // 2
            is_known = earlier or unknown.key != INITIAL_ADULTS
            starts.append(unknown.position_of(known.value_in(unknown.key, middle)) if is_known else 0.5)
        return np.array(starts)

    def refine(self, rough: Solution) -> Solution:
        """Go on from a rough solution with all of the runs."""
        self.runs, self.share_done = self.base["run.runs"], ROUGH_SHARE
        return self.solve(rough.unknowns, rough.positions, central=True)

    def solve_from_several_starts(self, unknowns: Sequence[Unknown]) -> Solution:
        from scipy.stats import qmc

        spread_out = qmc.LatinHypercube(len(unknowns), rng=0).random(_FURTHER_STARTS)
        solutions = (self.solve(unknowns, start) for start in (self.usual_start(unknowns), *spread_out))
        return min(solutions, key=lambda solution: solution.log_rms)


# --- How sure the estimates are, from the model made linear around the best fit.

CONFIDENCE = 0.95
_INSEPARABLE = 0.95
"""The correlation of two estimates' errors above which one can stand in for the other."""
_SAME_EFFECT = 0.995
_RIDGE = 1e-8
"""Keeps the algebra finite where the counts say nothing. There the error spans the bounds."""
_MOST_PERSISTENCE = 0.8


def _ridged_inverse(slopes: Numbers) -> Numbers:
    return np.asarray(np.linalg.inv(slopes.T @ slopes + _RIDGE * np.eye(slopes.shape[1])), np.float64)


def half_widths(slopes: Numbers, residuals: Numbers, log_futures: Numbers, years: Numbers) -> Numbers:
    """Half of each unknown's interval, as a share of the span between its bounds.

    The counts are of one future, and a bad year lowers every later count. Taking the residuals as
    independent would make the intervals far too narrow. So the counts' covariance is that of the model's own
    futures, plus whatever scatter those leave unexplained, which may persist from year to year.
    """
    from scipy.stats import t

    count, unknowns = slopes.shape
    inverse = _ridged_inverse(slopes)
    leftover = np.eye(count) - slopes @ inverse @ slopes.T
    luck = np.atleast_2d(np.cov(log_futures)) if log_futures.shape[1] > 1 else np.zeros((count, count))
    squares = float(residuals @ residuals)
    persistence = np.clip(residuals[1:] @ residuals[:-1] / squares if squares else 0, 0, _MOST_PERSISTENCE)
    scatter = persistence ** np.abs(years[:, None] - years[None, :])
    scatter *= max(squares - np.trace(leftover @ luck), 0) / np.trace(leftover @ scatter)
    covariance = inverse @ (slopes.T @ (luck + scatter) @ slopes + _RIDGE**2 * np.eye(unknowns)) @ inverse
    return np.asarray(t.ppf((1 + CONFIDENCE) / 2, count - unknowns) * np.sqrt(np.abs(np.diag(covariance))))


def inseparable_pairs(slopes: Numbers) -> list[tuple[int, int]]:
    """The unknowns that the counts cannot tell apart, because a change in one undoes a change in the other."""
    sizes = np.linalg.norm(slopes, axis=0)
    effects = slopes / np.where(sizes > 0, sizes, 1)
    inverse = _ridged_inverse(effects)
    correlation = inverse / np.sqrt(np.outer(np.diag(inverse), np.diag(inverse)))
    # Among three with one effect, no two need have correlated errors. So look at the effects too.
    return [
        (first, second)
        for first, second in combinations(range(len(sizes)), 2)
        if abs(correlation[first, second]) > _INSEPARABLE
        or abs(effects[:, first] @ effects[:, second]) > _SAME_EFFECT
    ]
