"""Forecasts made from earlier years' counts, scored on the later ones beside two simple rivals."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np

from penguin_sd.analysis.batches import THREADS, Batches, check_work
from penguin_sd.analysis.calibration.counts import Counts, is_lost
from penguin_sd.analysis.forecast.colony import YEARS_AHEAD, counts_ahead, forecast_scenario, usable_counts
from penguin_sd.analysis.forecast.kalman import OBSERVATION_SDS, NoiseGrid, filter_counts
from penguin_sd.errors import InputError
from penguin_sd.model.declaration import Numbers
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.model.scenario import Scenario
from penguin_sd.words import counted, first_few, listed, percent

LEVELS = np.arange(1, 20) / 20
"""The quantiles that are scored: 0.05, 0.10 … 0.95."""
BANDS = tuple(range(10, 100, 10))
"""The central bands that these quantiles bound, in percent."""
YEARS_BACK = (20, 15, 10, 5)
"""Forecasts are made this long before the file's last count."""
FEWEST_COUNTS = 3

PROMISED = 90
"""The band that the app draws, in percent."""
CENSUS_NOTE = (
    "On twelve African penguin colonies (Sherley et al. 2024), the 9 in 10 band held 83% of 399 later counts."
)

_RUN_YEARS_A_CASE = 3 * PARAMETERS["run.years"].default * PARAMETERS["run.runs"].default
_FEW_COUNTS_SCORED = 100
_NONE_FOR_A_LOGARITHM = 0.5
_TOO_CLOSE_TO_CALL = 0.05
"""Scores that differ by less than this share are called alike."""
_DEVIATIONS = np.array([NormalDist().inv_cdf(level) for level in LEVELS])
_PROCESS_SDS = (0.02, 0.05, 0.1, 0.15, 0.22, 0.33)


METHODS = {"model": "Penguin SD", "no_change": "No change", "trend": "A steady trend"}


def log_quantiles(runs: Numbers) -> Numbers:
    """The `LEVELS` of the logarithm, along the last axis. A lost colony stands at half a bird, to have one."""
    return np.quantile(np.log(np.maximum(runs, _NONE_FOR_A_LOGARITHM)), LEVELS, axis=-1).T


def random_walk(known: Counts, years: Sequence[int]) -> Numbers:
    """A random walk from the last count, with steps as large as those between the earlier counts."""
    sizes = np.log(known.values)
    yearly_variance = np.mean(np.diff(sizes) ** 2 / np.diff(known.years))
    sds = np.sqrt(yearly_variance * (np.array(years) - known.last_year))
    return np.asarray(sizes[-1] + np.outer(sds, _DEVIATIONS))


def _steady_trend(known: Counts, years: Sequence[int]) -> Numbers:
    """Steady growth with noise and count error, as in the usual Red List trend model."""
    estimate = filter_counts(
        known, NoiseGrid.of(OBSERVATION_SDS, _PROCESS_SDS, (0,), (0,)), trend=0, trend_sd=1
    )
    means, variances = estimate.sizes_ahead(np.array(years, float) - estimate.year)
    sds = np.sqrt(variances + estimate.observation_variance)
    return np.asarray(means[:, None] + np.outer(sds, _DEVIATIONS))


@dataclass(frozen=True, eq=False)
class Case:
    """One colony's counts, parted at the last year that a forecast may know."""

    origin: int
    known: Counts
    later: Counts
    counts_of_none: int
    """The later counts that were under 1. They have no logarithm, so they are not scored."""
    quantiles: dict[str, Numbers] = field(default_factory=dict)
    """Once it is forecast, for each of the `METHODS`: later count × `LEVELS`, as logarithms."""


def _forecast(base: Scenario | None, case: Case) -> Case:
    """Ours has the very futures that `fit --out-future` and then `simulate` give."""
    scenario, years = forecast_scenario(case.known, base), case.later.years.tolist()
    scenario = scenario.with_values({"run.years": years[-1] - scenario.start_year + 1})
    ours = log_quantiles(counts_ahead(scenario, case.known.kind)[case.later.years - scenario.start_year])
    rivals = {"no_change": random_walk(case.known, years), "trend": _steady_trend(case.known, years)}
    return replace(case, quantiles={"model": ours} | rivals)


@dataclass(frozen=True)
class Score:
    """How one method did on some cases."""

    counts: int
    score: float
    """Twice the mean pinball loss of the logarithm, which is close to the CRPS. Lower is better."""
    coverage: dict[int, float]
    """The share of the counts inside each of the `BANDS`."""


def score_of(counts: Numbers, quantiles: Numbers) -> Score:
    """Score counts against their forecasts' `LEVELS`, which are logarithms."""
    above = np.log(counts)[:, None] - quantiles
    loss = np.maximum(LEVELS * above, (LEVELS - 1) * above)
    middle = len(LEVELS) // 2
    coverage = {
        band: float(((above[:, middle - reach] >= 0) & (above[:, middle + reach] <= 0)).mean())
        for reach, band in enumerate(BANDS, 1)
    }
    return Score(len(counts), 2 * float(loss.mean()), coverage)


@dataclass(frozen=True, eq=False)
class Backtest:
    """The forecasts of some colonies from earlier years, and how they did."""

    cases: tuple[Case, ...]
    left_out: tuple[str, ...]
    """The colonies with too few counts to test."""

    @property
    def counts_of_none(self) -> int:
        return sum(case.counts_of_none for case in self.cases)

    @property
    def colonies(self) -> list[str]:
        return list(dict.fromkeys(case.later.colony for case in self.cases))

    def score(self, method: str = "model", colony: str | None = None) -> Score:
        """Over every case, or those of one colony."""
        cases = [case for case in self.cases if colony in (None, case.later.colony)]
        return score_of(
            np.concatenate([case.later.values for case in cases]),
            np.concatenate([case.quantiles[method] for case in cases]),
        )

    @property
    def origins(self) -> list[int]:
        return sorted({case.origin for case in self.cases})

    @property
    def headline(self) -> str:
        ours = self.score()
        held = round(ours.coverage[PROMISED] * ours.counts)
        where = self.colonies[0] if len(self.colonies) == 1 else f"{len(self.colonies)} colonies"
        return (
            f"Forecasts made from earlier years at {where} held {held:,} of "
            f"{counted(ours.counts, 'later counts')} ({percent(ours.coverage[PROMISED])}) in their 9 in 10 band."
        )

    @property
    def against_rivals(self) -> str:
        ours, rivals = self.score().score, defaultdict(list)
        for method in list(METHODS)[1:]:
            theirs = self.score(method).score
            alike = abs(ours - theirs) <= _TOO_CLOSE_TO_CALL * max(ours, theirs)
            verdict = "about as well as" if alike else "better than" if ours < theirs else "worse than"
            rivals[verdict].append(f"“{METHODS[method].lower()}”")
        return (
            f"They did {', and '.join(f'{verdict} {listed(labels)}' for verdict, labels in rivals.items())}."
        )

    @property
    def notes(self) -> list[str]:
        """How the test was made, and what it cannot show. They can hold colonies' names."""
        origins = listed([str(origin) for origin in self.origins])
        notes = [
            f"Each forecast knew only the counts up to its year ({origins}), and was scored on the next "
            f"{YEARS_AHEAD} years' counts. The score is how far it missed, band and all: lower is better."
        ]
        if self.score().counts < _FEW_COUNTS_SCORED:
            notes.append(f"So few counts are a weak test, since one bad spell moves them all. {CENSUS_NOTE}")
        if self.counts_of_none:
            notes.append(
                f"{counted(self.counts_of_none, 'later counts')} found no birds and could not be scored, "
                "which flatters every method."
            )
        if self.left_out:
            notes.append(f"Too few counts to test: {first_few(self.left_out)}.")
        return notes

    def summary(self) -> dict[str, Any]:
        """Everything, as plain data."""

        def scores(colony: str | None) -> dict[str, Any]:
            found: dict[str, Any] = {"counts": self.score("model", colony).counts}
            for method in METHODS:
                each = self.score(method, colony)
                coverage = {str(band): share for band, share in each.coverage.items()}
                found[method] = {"score": each.score, "coverage_90": each.coverage[90], "coverage": coverage}
            return found

        return {
            "summary": f"{self.headline} {self.against_rivals}",
            "cases": len(self.cases),
            "origins": self.origins,
            "years_ahead": YEARS_AHEAD,
            **scores(None),
            "colonies": [{"colony": colony, **scores(colony)} for colony in self.colonies],
            "left_out": list(self.left_out),
            "counts_of_none": self.counts_of_none,
        }


def _cases(colonies: Sequence[Counts], origins: Sequence[int]) -> Iterator[Case]:
    for counts in colonies:
        for origin in origins:
            earlier, after = counts.between(None, origin), counts.between(origin + 1, origin + YEARS_AHEAD)
            known, later = usable_counts(earlier), usable_counts(after)
            # As in a fit, a lost colony has no forecast.
            if len(known) < FEWEST_COUNTS or is_lost(earlier):
                continue
            if later and origin - known.last_year <= YEARS_AHEAD:
                yield Case(origin, known, later, len(after) - len(later))


def usual_origins(
    colonies: Sequence[Counts], last_year: int | None = None, years_back: Sequence[int] = YEARS_BACK
) -> list[int]:
    """The years `years_back` before `last_year`, which by default is that of these colonies' last count.

    If nothing can be tested from those, they are counted back from the colonies' own last count with birds.
    If the counts are too few for that too, it is the first year that has `FEWEST_COUNTS` of them.
    """
    usable = [found for counts in colonies if (found := usable_counts(counts))]
    if not usable:
        return []
    last_count = last_year or max(each.last_year for each in colonies if each)
    ends = last_count, max(each.last_year for each in usable)
    earliest = sorted({int(each.years[FEWEST_COUNTS - 1]) for each in usable if len(each) > FEWEST_COUNTS})
    tries = [*([end - back for back in years_back] for end in ends), *([year] for year in earliest)]
    return next((origins for origins in tries if any(_cases(colonies, origins))), [])


def backtest(
    colonies: Sequence[Counts],
    origins: Sequence[int] | None = None,
    batches: Batches = THREADS,
    base: Scenario | None = None,
) -> Backtest:
    """Forecast each colony from its counts up to each origin, and score the next `YEARS_AHEAD` years' counts.

    Args:
        colonies: One series of counts for each. Counts under 1 are left out.
        origins: The last years that the forecasts may know. By default, the `usual_origins`.
        batches: Where the forecasts run.
        base: Supplies the rates, the pressures and the ceiling's two limits, as for a fit.

    Returns:
        Every forecast by each of the `METHODS`, with its scores.

    >>> from penguin_sd.analysis.calibration.counts import CountKind
    >>> pairs = tuple(enumerate([900, 860, 790, 800, 700, 690], 2001))
    >>> backtest([Counts("Dyer Island", CountKind.PAIRS, pairs)], [2004]).headline
    'Forecasts made from earlier years at Dyer Island held 2 of 2 later counts (100%) in their 9 in 10 band.'
    """
    origins = sorted(set(usual_origins(colonies) if origins is None else origins))
    if not (cases := list(_cases(colonies, origins))):
        until = f" up to {listed([str(origin) for origin in origins], 'or')}" if origins else ""
        raise InputError(
            f"There are too few counts to test a forecast. It needs {FEWEST_COUNTS} counts with birds{until}, "
            f"and another in the {YEARS_AHEAD} years after."
        )
    check_work(len(cases) * _RUN_YEARS_A_CASE, "Choose fewer colonies.")
    batches, tested = (
        batches.stage(0, 1, "Forecasting from earlier years"),
        {case.later.colony for case in cases},
    )
    left_out = tuple(each.colony for each in colonies if each.colony not in tested)
    return Backtest(tuple(batches.map(partial(_forecast, base), cases, _RUN_YEARS_A_CASE)), left_out)
