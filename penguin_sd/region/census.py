"""A region fitted to a census: each colony's past, the change that the colonies share, and the total's decline."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from penguin_sd.analysis.batches import THREADS, Batches
from penguin_sd.analysis.calibration.counts import (
    CountKind,
    Counts,
    is_lost,
    is_none,
    skipped_seasons,
    without_skipped_seasons,
)
from penguin_sd.analysis.calibration.search import logarithm
from penguin_sd.analysis.forecast.colony import (
    YEARS_AHEAD,
    forecast_scenario,
    near_the_ceiling,
    usable_counts,
    with_counted_arrivals,
)
from penguin_sd.analysis.forecast.kalman import PRIOR_TREND, NoiseGrid, after_each_count, filter_counts
from penguin_sd.errors import InputError
from penguin_sd.model.declaration import Numbers
from penguin_sd.model.evidence import site_of
from penguin_sd.model.parameters import CAN_BE_LOST, CEILING_LIMITS, MOST_RUN_YEARS
from penguin_sd.model.scenario import Scenario
from penguin_sd.region.region import (
    COLONY_NAME,
    EVERYWHERE,
    NEARBY,
    RUN_KEYS,
    SHARED_REACH,
    Place,
    Region,
    check_colony_count,
    distances_km,
    name_among,
)
from penguin_sd.region.simulation import counts_ahead, local_seed, run_region
from penguin_sd.words import chance, counted, first_few, listed, percent, share_in_words, whole

# --- A colony's past size in every year, counted or not.

MOST_COUNTS = 110
"""The latest that are read, which cover the longest three generations."""


def past_sizes(
    counts: Counts, process_sd: float, years: Sequence[int], draws: int, luck: np.random.Generator
) -> Numbers:
    """Year × draw: paths of the true size that fit the counts, from the Kalman smoother.

    `process_sd` is the yearly noise of the named pressures. There must be a count with birds.
    """
    latest = replace(counts, by_year=counts.with_birds().by_year[-MOST_COUNTS:])
    smoothed = filter_counts(latest, NoiseGrid.around(process_sd), smoothed_years=years)
    return smoothed.draw_smoothed_sizes(draws, luck)


# --- How much of their unexplained change colonies share, estimated from their counts.

_PROBE_YEARS = 5
_SHARES = np.arange(0.025, 1, 0.05)
_PROBE_RUNS = 960


class PressureNoise(NamedTuple):
    """What the named pressures add to the logarithm of a colony's size in a year."""

    variance: float
    shared: float
    """The covariance between two colonies, which feed on the same fish."""

    @property
    def process_sd(self) -> float:
        return float(np.sqrt(self.variance))


@lru_cache(maxsize=8)
def pressure_noise(fitted: Scenario) -> PressureNoise:
    """Measured in the engine, on two copies of a fitted colony without its unexplained change."""
    runs = {"run.years": 2 * _PROBE_YEARS, "run.runs": _PROBE_RUNS, "run.random": True}
    probe = fitted.doing_nothing().with_values(runs | {"unexplained.enabled": False, CAN_BE_LOST: False})
    results = run_region(Region([probe.with_values({COLONY_NAME: name}) for name in "AB"]))
    sizes = logarithm(np.array([results.colony(name, "adults") for name in "AB"]))
    covariance = np.cov(sizes[:, -1] - sizes[:, _PROBE_YEARS]) / _PROBE_YEARS
    return PressureNoise(float(covariance.trace() / 2), float(max(covariance[0, 1], 0)))


def _forecast_errors(counts: Counts, pressures: PressureNoise, origins: range) -> Numbers:
    """How the filter's forecasts from each of a colony's counts missed the later ones, weighted by that count.

    It is 4 × origin × years ahead: the weight, the error of the logarithm, its sd, and the sd of its unexplained
    change. All are 0 where either year has no count.
    """
    found, by_year = np.zeros((4, len(origins), YEARS_AHEAD)), dict(counts.by_year)
    ahead = np.arange(YEARS_AHEAD + 1.0)
    for estimate in after_each_count(counts, NoiseGrid.around(pressures.process_sd)):
        year, weight = estimate.year, by_year[estimate.year]
        later = np.array([by_year.get(year + int(step), np.nan) for step in ahead])
        means, variances = estimate.sizes_ahead(ahead)
        sds = np.sqrt(variances + estimate.observation_variance + 1 / weight)
        unexplained = np.sqrt(np.maximum(variances - variances[0] - ahead * pressures.variance, 0))
        parts = np.array([np.ones_like(ahead), np.log(later) - means, sds, unexplained])
        found[:, origins.index(year)] = np.where(np.isnan(later), 0, weight * parts)[:, 1:]
    return found


def estimate_sharing(
    colonies: Sequence[Counts], places: Sequence[Place | None], pressures: PressureNoise, reach_km: float
) -> dict[str, float]:
    """The two shares, as a region's settings, under which the earlier forecasts of the total would have held best.

    Sharing changes no colony's band, only the total's. So it is judged by the total's forecast errors, in which
    each colony counts by its size. They are not centred, since a trend that all missed is shared too. The estimate
    is the posterior mean over a grid with a flat prior, so few counts leave a third each.
    """
    series = [usable_counts(counts) for counts in colonies]
    origins = range(min(each.first_year for each in series), max(each.last_year for each in series) + 1)
    weights, errors, sds, unexplained = np.stack(
        [_forecast_errors(each, pressures, origins) for each in series], 1
    )

    def between_colonies(values: Numbers) -> Numbers:
        return np.asarray(values.sum(axis=0) ** 2 - (values**2).sum(axis=0))

    # The total's variance is linear in the two shares.
    ahead = np.broadcast_to(np.arange(1, YEARS_AHEAD + 1), errors.shape[1:])
    unshared = (sds**2).sum(axis=0) + ahead * pressures.shared * between_colonies(weights)
    closeness = np.exp(-distances_km(places) / reach_km) - np.eye(len(series))
    among_neighbours = (np.tensordot(closeness, unexplained, 1) * unexplained).sum(axis=0)
    shares = np.array([(one, other) for one in _SHARES for other in _SHARES if one + other < 1.01])
    scored = (weights > 0).sum(axis=0) > 1
    variances = unshared[scored] + shares @ [between_colonies(unexplained)[scored], among_neighbours[scored]]

    # An error over n years overlaps n others, so it counts 1/n as much. Each origin counts once in all.
    worth = 1 / ahead[scored] / (1 / ahead[0]).sum()
    misfits = (errors.sum(axis=0)[scored] ** 2 / variances + np.log(variances)) @ worth
    means = np.average(shares, axis=0, weights=np.exp((misfits.min() - misfits) / 2))
    return dict(zip((EVERYWHERE, NEARBY), (np.floor(100 * means + 0.49) / 100).tolist(), strict=True))


# --- A region fitted to the counts of many colonies, with their past in every year.

DRAWS = 2000
"""The paths of the past that are drawn."""
TINY_COUNT = 50
FEW_COUNTS, STALE_YEARS = 5, 5
MOST_YEARS_UNCOUNTED = 2 * YEARS_AHEAD
"""A colony that has gone uncounted for longer could be of almost any size, and would swamp the total's band."""
LARGE_PART = 0.1
"""Colonies that are in doubt are named beside the total if they make this much of it."""
RUN_YEARS_A_FIT = 40_000


@dataclass(frozen=True, eq=False)
class Census:
    """Colonies' counts, and the region that was fitted to them.

    Attributes:
        region: The colonies that still have birds, each fitted to its own counts, from the census's last year on.
        counts: Every colony's counts, those of the lost colonies too.
        left_out: The colonies that have gone uncounted for so long that they are in no total, past or future.
    """

    region: Region
    counts: tuple[Counts, ...]
    left_out: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Census of {len(self.counts)} colonies, up to {self.last_year}>"

    @property
    def kind(self) -> CountKind:
        return self.counts[0].kind

    @property
    def measure(self) -> str:
        return "pairs" if self.kind is CountKind.PAIRS else "adults"

    @property
    def first_year(self) -> int:
        return min(counts.first_year for counts in self.counts)

    @property
    def last_year(self) -> int:
        return max(counts.last_year for counts in self.counts)

    @cached_property
    def lost(self) -> list[str]:
        """The colonies whose last count found no birds, and was no skipped season."""
        return [counts.colony for counts in self.counts if is_lost(counts)]

    @cached_property
    def totalled(self) -> list[Counts]:
        """The counts that the total rests on: none of a colony that is left out, or of a skipped season."""
        return [without_skipped_seasons(each) for each in self.counts if each.colony not in self.left_out]

    def with_values(self, values: Mapping[str, Any]) -> Census:
        """With the region changed as by `Region.with_values`. Of the fit, only the ceiling's arrivals follow."""
        for key in values:
            if colony := key.rpartition(":")[0].strip():
                if (name := name_among(colony, (counts.colony for counts in self.counts))) in self.lost:
                    raise InputError(f"{name} had no birds at its last count, so nothing can be set there.")
                if name in self.left_out:
                    raise InputError(f"{name} has gone too long uncounted, so nothing can be set there.")
            elif key == "run.start_year":
                raise InputError(f"{key} cannot be set: a census goes on from its last counts.")
        region = self.region.with_values(values)
        before = self.region.by_name
        if any(
            each[key] != before[name][key] for name, each in region.by_name.items() for key in CEILING_LIMITS
        ):
            # The user's values come again, since they may set those arrivals too.
            region = replace(region, colonies=list(map(with_counted_arrivals, region.colonies))).with_values(
                values
            )
        return replace(self, region=region)

    def past_total(self, years: Sequence[int]) -> Numbers:
        """Year × draw: all the colonies together, in what was counted. A lost colony counts while it had birds."""
        total = np.zeros((len(years), DRAWS))
        process_sd = pressure_noise(self.region.colony(min(self.region.names))).process_sd
        for counts in sorted(filter(Counts.with_birds, self.totalled), key=lambda each: each.colony):
            luck = np.random.Generator(np.random.PCG64(local_seed(self.region["run.seed"], counts.colony)))
            # Between a count with birds and one without, the colony fades evenly.
            presence = np.interp(years, counts.years, [not is_none(count) for count in counts.values])
            total += presence[:, None] * past_sizes(counts, process_sd, years, DRAWS, luck)
        return total

    def future_total(self, years_ahead: int) -> Numbers:
        """Year × run, from the last year on: what counts of all the colonies would find, with no action."""
        ahead = self.region.with_values({"run.years": years_ahead + 1})
        total: Numbers = np.sum([*counts_ahead(ahead, self.kind).values()], axis=0)
        return total

    def status(self, counts: Counts) -> str:
        """The colony as "lost", "left out", "seldom counted" or "tiny"; or else "counted"."""
        if is_lost(counts):
            return "lost"
        if counts.colony in self.left_out:
            return "left out"
        counts = usable_counts(counts)
        if len(counts) < FEW_COUNTS or self.last_year - counts.last_year > STALE_YEARS:
            return "seldom counted"
        return "tiny" if counts.values[-1] < TINY_COUNT else "counted"

    @property
    def doubts(self) -> list[str]:
        """What must stand beside the total: a conversion to pairs, and the colonies that it may have wrong."""
        large = LARGE_PART * sum(each.values[-1] for each in self.totalled)
        left_out = [last_seen(each) for each in self.counts if each.colony in self.left_out]
        seen = [found for each in self.totalled if (found := each.with_birds())]
        gone = [last_seen(each) for each in seen if each.colony in self.lost and each.values[-1] >= large]
        skipping = [
            f"{each.colony} in {each.last_year}"
            for each in self.counts
            if each.last_year in skipped_seasons(each) and each.colony not in self.left_out
        ]
        named = {
            f"The total and its decline leave out {{}}, uncounted for over {MOST_YEARS_UNCOUNTED} years.": left_out,
            "The total and its decline take {} for lost, since later counts found none.": gone,
            "No birds were found at {}. So many seldom vanish at once, so we take it for a skipped season, and go on "
            "from the earlier counts. If they are gone, the total is too high.": skipping,
        }
        conversions = dict.fromkeys(each.conversion for each in self.counts if each.conversion)
        return [*conversions, *(words.format(first_few(names)) for words, names in named.items() if names)]

    @property
    def notes(self) -> list[str]:
        """What was done about the colonies that are hard to fit. The sentences hold the user's names."""
        by_status = defaultdict(list)
        for counts in self.counts:
            by_status[self.status(counts)].append(counts.colony)
        named = {
            "Had no birds at the last count, so they count in the past and are not run on": by_status["lost"],
            "Seldom counted, or not lately, so their bands are wide": by_status["seldom counted"],
            f"Under {TINY_COUNT} at the last count, so their counts are taken as rough": by_status["tiny"],
            "Counts of none that are taken for skipped seasons": [
                f"{each.colony} in {year}"
                for each in self.counts
                for year in skipped_seasons(each)
                if year < each.last_year
            ],
            "Lately grew at over half of the ceiling on growth, so may be forecast too low": [
                each.colony
                for each in self.totalled
                if not is_lost(each) and near_the_ceiling(each, self.region.colony(each.colony))
            ],
        }
        return [f"{words}: {first_few(names)}." for words, names in named.items() if names]


def last_seen(counts: Counts) -> str:
    """Such as "Dyer Island (903 in 2023)"."""
    year, count = counts.with_birds().by_year[-1]
    return f"{counts.colony} ({whole(count)} in {year})"


def _fit(question: tuple[Counts, Scenario | None, int]) -> Scenario:
    counts, base, start_year = question
    fitted = forecast_scenario(counts, base, start_year=start_year)
    return fitted.renamed(fitted[COLONY_NAME])


def fit_colonies(
    series: Sequence[Counts],
    like: Region | None = None,
    *,
    places: Mapping[str, Place] | None = None,
    name: str = "Census",
    batches: Batches = THREADS,
) -> Census:
    """Fit each colony, and estimate how much of their change they share.

    Args:
        series: One series for each colony, all of one kind.
        like: A region whose rates, actions, places and movement are kept, for the colonies that it has. Since
            the user chose those, none is left out for having gone uncounted.
        places: Known places, for colonies with these very names. One of the six colonies has its own.
        name: What the region is called.
        batches: Where the fits run.
    """
    series = [counts for counts in series if counts]
    if not (with_colony := [usable_counts(counts) for counts in series if not is_lost(counts)]):
        raise InputError("No colony had birds at its last count, so there is nothing to go on from.")
    last_year = max(counts.last_year for counts in series)
    lately = [counts for counts in with_colony if last_year - counts.last_year <= MOST_YEARS_UNCOUNTED]
    # Where none was counted lately, old counts are all that there is to go on.
    living = lately if lately and not like else with_colony
    left_out = tuple(counts.colony for counts in with_colony if counts not in living)
    check_colony_count(len(living))
    # A moult count is made at the year's end.
    start_year = last_year + (series[0].kind is CountKind.MOULT)
    questions = [(counts, like.by_name.get(counts.colony) if like else None, start_year) for counts in living]
    fitted = {colony[COLONY_NAME]: colony for colony in batches.map(_fit, questions, RUN_YEARS_A_FIT)}
    description = (
        f"Fitted to the counts up to {last_year}. Of {len(series)} sites, {len(with_colony)} still had birds."
    )
    if left_out:
        description += f" It leaves out {counted(len(left_out), 'sites')} that had long gone uncounted."
    sited = {key: (site.latitude, site.longitude) for key, each in fitted.items() if (site := site_of(each))}
    known = like.places if like else {**sited, **(places or {})}
    region = Region(list(fitted.values()), {key: known.get(key) for key in fitted}, {}, {}, name, description)
    if like:
        moves = {
            home: {away: share for away, share in shares.items() if away in fitted}
            for home, shares in like.moves.items()
            if home in fitted
        }
        run = {key: like[key] for key in RUN_KEYS if key != "run.start_year"}
        region = replace(region, settings=like.settings, moves=moves).with_values(run)
    return Census(with_sharing(region, living), tuple(series), left_out)


def with_sharing(region: Region, series: Sequence[Counts]) -> Region:
    """The region with the change that its colonies share, as estimated from a series of counts for each."""
    places = list(map(region.places.get, region.names))
    pressures = pressure_noise(region.colony(min(region.names)))
    return region.with_values(estimate_sharing(series, places, pressures, region[SHARED_REACH]))


def series_for(region: Region, series: Sequence[Counts]) -> list[Counts]:
    """The counts of each of a region's colonies, under the region's names for them."""
    by_name = {counts.colony: counts for counts in series}
    try:
        return [replace(by_name[name_among(name, by_name)], colony=name) for name in region.names]
    except InputError as error:
        raise InputError(f"The counts must have every colony of {region.name}. {error}") from None


# --- The total's decline over three generations, beside the thresholds of the Red List's criterion A.

GENERATION_YEARS = 10
"""The African penguin's (Sherley et al. 2024)."""
_FEWEST_YEARS = 10
_FEWEST_YEARS_OF_A_GAP = 3
CLASSES = {"Critically Endangered": 0.8, "Endangered": 0.5, "Vulnerable": 0.3, "Not threatened": -np.inf}
"""The least share lost for each class under criteria A2 and A4, where the causes have not ceased."""
NOT_AN_ASSESSMENT = (
    "This is a calculation, not an assessment: the Red List also weighs causes, range, numbers and the quality of "
    "the counts."
)


def size_of_change(share: float) -> str:
    """In whole per cent, and to two figures where that is over 100%."""
    return percent(abs(share)) if abs(share) < 1 else share_in_words(share)


@dataclass(frozen=True)
class Decline:
    """Shares lost between two years. A rise is a negative share."""

    criterion: str
    first_year: int
    last_year: int
    median: float
    low: float
    high: float
    """9 in 10 draws lie between these."""
    chances: dict[str, float]
    """For each of the `CLASSES`. They add up to 1."""

    @classmethod
    def of(cls, criterion: str, first_year: int, last_year: int, kept: Numbers) -> Decline:
        """From each draw's last size as a share of its first."""
        low, median, high = (float(each) for each in np.quantile(1 - kept, [0.05, 0.5, 0.95]))
        at_least = [float(np.mean(1 - kept >= least)) for least in CLASSES.values()]
        chances = dict(zip(CLASSES, np.diff(at_least, prepend=0).round(6).tolist(), strict=True))
        return cls(criterion, first_year, last_year, median, low, high, chances)

    @property
    def sentence(self) -> str:
        if self.low < 0 < self.high:
            limits = f"a fall of {size_of_change(self.high)} to a rise of {size_of_change(self.low)}"
        else:
            limits = " to ".join(map(size_of_change, sorted((abs(self.low), abs(self.high)))))
        return (
            f"From {self.first_year} to {self.last_year}, three generations, the total "
            f"{'fell' if self.median >= 0 else 'rose'} by about {size_of_change(self.median)} (9 in 10: {limits})."
        )

    @property
    def chances_sentence(self) -> str:
        likely = [f"{chance(share)} for {name}" for name, share in self.chances.items() if share >= 0.01]
        return f"By the Red List's criterion {self.criterion} alone, the chance is {listed(likely)}."


@dataclass(frozen=True)
class Declines:
    generation_years: int
    past: Decline | None
    """None if there were no birds three generations ago."""
    ahead: Decline | None
    """Over the span that ends a generation from now, with no action. The forecast is untested further out."""
    notes: tuple[str, ...]
    uncounted: str = ""
    """Which years of the past decline have no counts. It stands beside the figure."""

    @property
    def sentence(self) -> str:
        """The past decline, with its years that have no counts; empty if there is none."""
        return f"{self.past.sentence} {self.uncounted}".strip() if self.past else ""

    def summary(self) -> dict[str, Any]:
        past = asdict(self.past) if self.past else dict.fromkeys(Decline.__dataclass_fields__)
        return past | {
            "generation_years": self.generation_years,
            "ahead": self.ahead and asdict(self.ahead),
            "notes": list(filter(None, [*self.notes, self.uncounted])),
            "summary": self.sentence,
        }


def declines(
    census: Census, generation_years: int = GENERATION_YEARS, batches: Batches | None = None
) -> Declines:
    """Over three generations or ten years, whichever is longer, as the Red List has it."""
    span, now, step = max(3 * int(generation_years), _FEWEST_YEARS), census.last_year, int(generation_years)
    first, later, last = census.past_total([now - span, now + step - span, now])
    runs = min(DRAWS, MOST_RUN_YEARS // (step * len(census.region.names)))
    # As in the past's paths, the decline is of the true size, with no error of counting.
    values = {"run.years": step, "run.runs": runs, "run.random": True, "unexplained.count_sd": 0}
    results = run_region(census.region.doing_nothing().with_values(values), batches, census.measure)
    total = results.total(census.measure)
    kept = last * np.resize(total[-1] / total[0], DRAWS)
    ahead = Decline.of("A4", now + step - span, now + step, kept / later) if later.all() else None
    if not first.all():
        none = f"The counts found no birds in {now - span}, so there is no decline to measure from then."
        return Declines(step, None, ahead, (NOT_AN_ASSESSMENT, none))
    past = Decline.of("A2", now - span, now, last / first)
    return Declines(step, past, ahead, (NOT_AN_ASSESSMENT,), _uncounted(census.totalled, now - span, now))


def _uncounted(colonies: Sequence[Counts], first_year: int, last_year: int) -> str:
    """The stretches of these years in which no colony was counted, and the colonies whose counts begin later still."""
    years = sorted({year for counts in colonies for year, _ in counts.by_year})
    gaps = [(before + 1, after - 1) for before, after in pairwise([*years, last_year + 1])]
    gaps = [(max(low, first_year), high) for low, high in gaps if high - low + 1 >= _FEWEST_YEARS_OF_A_GAP]
    stretches = [
        f"{low} to {high}" if low < high else str(low)
        for low, high in [(first_year, years[0] - 1), *gaps]
        if low <= high
    ]
    begun = max(first_year, years[0])
    late = [
        f"{counts.colony} before {counts.first_year}"
        for counts in colonies
        if counts.first_year > begun and not is_none(counts.values[0])
    ]
    missing = [f"for {first_few(stretches, 4)}"] * bool(stretches) + [f"of {first_few(late, 4)}"] * bool(late)
    if not missing:
        return ""
    assumed = f", and from our assumption that a colony loses about {percent(-PRIOR_TREND)} a year"
    return (
        f"There are no counts {', nor '.join(missing)}: those sizes are estimated from the trend in other years"
        f"{assumed * (first_year < years[0])}."
    )
