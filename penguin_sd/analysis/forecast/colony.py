"""From a colony's counts to a scenario of its years ahead, with the doubt that the counts leave.

The Kalman filter takes the engine's own growth and process noise as given. What the counts show beyond them becomes
the scenario's unexplained change.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from penguin_sd.analysis.batches import on_likeliest_trend
from penguin_sd.analysis.calibration.counts import (
    MOULTING_SHARE_SEEN,
    CountKind,
    Counts,
    adults_for_pairs,
    at_colony_of,
    is_lost,
    is_none,
    skipped_seasons,
)
from penguin_sd.analysis.calibration.search import (
    IMMIGRANTS,
    INITIAL_ADULTS,
    adults_counted,
    counted_by_model,
    logarithm,
)
from penguin_sd.analysis.forecast import kalman
from penguin_sd.analysis.forecast.kalman import PRIOR_TREND, SIZE, SWING, TREND, Estimate, NoiseGrid
from penguin_sd.analysis.timing import outdated_note
from penguin_sd.errors import InputError
from penguin_sd.model.declaration import Numbers, Schedule
from penguin_sd.model.engine import run_kernel
from penguin_sd.model.evidence import FORECAST_OF_1_0
from penguin_sd.model.parameters import CAN_BE_LOST, CEILING_LIMITS, PARAMETERS, PREDATOR_BASIS, SECTIONS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import spread
from penguin_sd.model.sites import SITE, UNSTATED
from penguin_sd.words import close_chance, counted, estimate, listed, percent, whole

YEARS_REMEMBERED = 25
YEARS_AHEAD = 10
"""How far ahead the backtest tests a forecast."""
RECORDS = {CountKind.PAIRS: "colony.counted_pairs", CountKind.MOULT: "colony.counted_moulting_adults"}

_MATCHED_YEARS = 10
"""The filter averages over many noise levels. The engine takes one, scaled to give the same spread after this long."""
_PROBE_RUNS = 1920
_MOST_BEND = 0.08
"""How far the engine's own path may lie from a steady growth, as a logarithm, for one trend to serve."""
_ROUNDS_OF_STRAIGHTENING = 8
_PROBE_ADULTS = 10_000
_LEAST_SHIFT = 0.002
"""Of yearly growth. Another seed alone moves the engine's measured growth by less."""
_NAMED_GROWTH = "ceiling.named_growth"
_ARRIVALS_COUNTED = "ceiling.arrivals_counted"
_YEARS_OF_A_RISE = 5
_BOUNDS = ("ceiling.enabled", _NAMED_GROWTH, _ARRIVALS_COUNTED, CAN_BE_LOST)
_LIMITS = (*CEILING_LIMITS, _ARRIVALS_COUNTED)
_UNEXPLAINED = [parameter.key for parameter in SECTIONS["unexplained"].parameters]
_SET_BY_A_FIT = (*_UNEXPLAINED, *_BOUNDS, *RECORDS.values())


# --- The fit.


class EngineNoise(NamedTuple):
    """How the logarithm of a count moves in the engine, with no unexplained change."""

    first_count: float
    growth: float
    process_sd: float
    """Of the part of a year's change that lasts."""
    scatter_sd: float
    """Of the part that does not, such as the share of birds that breed."""
    bend: float
    """The furthest that the mean run lies from a steady `growth`."""


def usable_counts(counts: Counts) -> Counts:
    """The counts that a forecast reads: the latest `YEARS_REMEMBERED` years, less those of under one."""
    found = counts.with_birds()
    return found.between(found.last_year - YEARS_REMEMBERED + 1, None) if found else found


def recorded_counts(fitted: Scenario) -> Counts:
    """The counts that a fit carries. One of release 1.0 has only its last, in its description."""
    name = fitted["colony.name"]
    for kind, key in RECORDS.items():
        if isinstance(record := fitted[key], Schedule):
            return Counts(name, kind, record.steps)
    if not (last := FORECAST_OF_1_0.match(fitted.description)):
        return Counts(name, CountKind.PAIRS, ())
    kind = CountKind.PAIRS if last["what"] == "breeding pairs" else CountKind.MOULT
    return Counts(name, kind, ((int(last["year"]), float(last["count"].replace(",", ""))),))


def forecast_scenario(
    counts: Counts, base: Scenario | None = None, *, start_year: int | None = None
) -> Scenario:
    """The colony from its last count on, as a scenario whose futures carry the doubt that the counts leave.

    Args:
        counts: One count is enough. The fewer there are, the wider the band.
        base: Supplies the rates, the pressures and the ceiling's two limits. By default they are the thesis's.
        start_year: A later start than the last count's. The doubt grows over the years between.

    Returns:
        A scenario with unexplained change, its ceiling and the colony's loss switched on, whose
        actions rest on the field evidence. `at_colony_of` says how it gets its site and predator.

    >>> ahead = forecast_scenario(Counts("Dyer Island", CountKind.PAIRS, ((2013, 1250), (2023, 903))))
    >>> ahead.name, ahead["unexplained.enabled"]
    ('Dyer Island from 2023', True)
    """
    if not counts:
        raise InputError(f"There is no count of {counts.colony} to go on from.")
    if is_lost(counts):
        raise InputError(
            f"{counts.colony} had no birds in {counts.last_year}, so there is no colony to go on from."
        )
    used = usable_counts(counts)
    year, count = used.by_year[-1]
    # A moult count is made at the year's end.
    earliest = year + 1 if used.kind is CountKind.MOULT else year
    if start_year is not None and start_year < earliest:
        raise InputError(f"The forecast of {counts.colony} cannot start before {earliest}.")
    base = at_colony_of(counts, without_earlier_fit(base or Scenario()))
    named = _named_pressures_only(used, base, start_year or earliest)
    engine = engine_noise(named, used.kind)
    filtered = kalman.filter_counts(used, NoiseGrid.around(engine.process_sd, engine.scatter_sd))
    size, change = _unexplained_change(filtered.in_year(named.start_year), engine)
    fitted = {f"unexplained.{name}": value for name, value in change.items()}
    fitted[INITIAL_ADULTS] = named[INITIAL_ADULTS] * size / engine.first_count
    values: dict[str, Any] = {key: _valid(key, value) for key, value in fitted.items()}
    if engine.bend > _MOST_BEND:
        sized = named.with_values({INITIAL_ADULTS: values[INITIAL_ADULTS]})
        values["unexplained.trend"] = _trend_by_year(sized, used.kind, change["trend"] + engine.growth)
    ahead = named.with_values(values | {"unexplained.enabled": True, RECORDS[used.kind]: dict(used.by_year)})
    return with_ceiling_and_loss(ahead).renamed(
        f"{named['colony.name']} from {named.start_year}",
        f"Fitted to {counted(len(used), 'counts')} of {used.kind.label.lower()}, up to the {whole(count)} of {year}. "
        f"{counts.conversion}".strip(),
    )


def with_ceiling_and_loss(fitted: Scenario) -> Scenario:
    """With a ceiling on growth, and a colony that can be lost. This also brings an earlier fit up to date."""
    kind = CountKind.MOULT if RECORDS[CountKind.MOULT] in fitted.changes else CountKind.PAIRS
    unbounded = fitted.without([*_BOUNDS, *RECORDS.values(), "run.years", "run.random"])
    named, trend = unbounded.without(_UNEXPLAINED), fitted["unexplained.trend"]
    growth: float | dict[int, float]
    if (engine := engine_noise(named, kind)).bend <= _MOST_BEND:
        growth = _valid(_NAMED_GROWTH, engine.growth)
    else:
        by_year = _growth_by_year(named, kind, trend)
        growth = {
            year: _valid(_NAMED_GROWTH, whole_growth - fitted.value_in("unexplained.trend", year))
            for year, whole_growth in by_year.items()
        }
    bounds = {"ceiling.enabled": True, _NAMED_GROWTH: growth, CAN_BE_LOST: True}
    return with_counted_arrivals(fitted.with_values(bounds))


def with_counted_arrivals(fitted: Scenario) -> Scenario:
    """With the ceiling raised to allow the latest counts, if they outgrew it. Else it would turn a rise into a fall."""
    arrived = _arrivals_beyond(1, recorded_counts(fitted), fitted)
    is_outgrown = arrived > fitted.value_in("ceiling.arrivals", fitted.start_year)
    return fitted.with_values({_ARRIVALS_COUNTED: _valid(_ARRIVALS_COUNTED, arrived) if is_outgrown else 0})


def _arrivals_beyond(part: float, counts: Counts, scenario: Scenario) -> float:
    """The pairs a year that must lately have arrived, if the birds bred at this part of the ceiling's rate."""
    counts = usable_counts(counts)
    if not counts or not (earlier := counts.between(None, counts.last_year - _YEARS_OF_A_RISE)):
        return 0
    first_year, first = earlier.by_year[-1]
    rate = 1 + part * scenario.value_in("ceiling.growth", scenario.start_year)
    grown = rate ** np.arange(counts.last_year - first_year + 1)
    arrived = float((counts.values[-1] - first * grown[-1]) / grown[:-1].sum())
    if arrived > 0 and counts.kind is CountKind.MOULT:
        arrived /= MOULTING_SHARE_SEEN * adults_for_pairs(1, scenario.without(_UNEXPLAINED)) or np.inf
    return arrived


def shifted_note(scenario: Scenario) -> str:
    """A warning if a fitted colony's rates or pressures give another growth than in its fit. Else it is empty."""
    if not scenario["unexplained.enabled"] or _NAMED_GROWTH not in scenario.changes:
        return ""
    if abs(shift := _shift_since_the_fit(scenario.doing_nothing().without(["run.runs"]))) < _LEAST_SHIFT:
        return ""
    return (
        "Rates or pressures were changed after the fit, so this is "
        f"{'more hopeful' if shift > 0 else 'gloomier'} than the counts suggest. It is a what-if until you fit again."
    )


@lru_cache(maxsize=64)
def _shift_since_the_fit(fitted: Scenario) -> float:
    """In yearly growth. As in a fit, what is dated for later years is left out."""
    now, years = with_ceiling_and_loss(fitted), range(fitted.start_year, fitted.start_year + YEARS_AHEAD)
    return fmean(now.value_in(_NAMED_GROWTH, year) - fitted.value_in(_NAMED_GROWTH, year) for year in years)


def without_earlier_fit(base: Scenario) -> Scenario:
    """Without what a fit to other counts put there, such as the trend of the ready scenario `robben`."""
    was_fitted = any(key in base.changes for key in RECORDS.values())
    # Release 1.1 gave a fitted colony cats unasked.
    unasked = [PREDATOR_BASIS] * (base[SITE] == UNSTATED and base[PREDATOR_BASIS] == "cats")
    return base.without([*_SET_BY_A_FIT, *unasked]) if was_fitted else base


def _valid(key: str, value: float) -> float:
    """Four figures, within the parameter's range."""
    valid = PARAMETERS[key].valid
    return float(f"{min(max(value, valid.low), valid.high):.4g}")


def _named_pressures_only(counts: Counts, base: Scenario, start: int) -> Scenario:
    """The base moved on to the start, without its past and without unexplained change."""
    _, count = counts.by_year[-1]
    # The years ahead have no surveys, and the counts already hold what sardine did.
    sardine = [key for key in base.changes if key.startswith("sardine.")]
    base = base.without([*_SET_BY_A_FIT, *sardine, "run.years", "run.random"])
    changes: dict[str, Any] = {
        key: base.value_in(key, start)
        for key, value in base.changes.items()
        if isinstance(value, Schedule) and max(value) <= start
    }
    # The counts already hold whatever the colony's size does to its growth.
    changes |= {"run.start_year": start, "density.enabled": False}
    if base["food.sampling"] == "historical":
        changes["food.sampling"] = "resample"
    spills = base["catastrophic_oil.spills"]
    if len(to_come := [spill for spill in spills if spill.year >= start]) < len(spills):
        # The past's spills were known. The future's come by chance.
        changes |= {"catastrophic_oil.spills": to_come, "catastrophic_oil.random": True}
    ahead = base.with_values(changes)
    if not (adults := adults_counted(counts.kind, count, ahead)):
        raise InputError("No birds breed in this scenario, so it cannot be fitted to counts of pairs.")
    return ahead.with_values({INITIAL_ADULTS: _valid(INITIAL_ADULTS, adults)})


def _left_alone(scenario: Scenario) -> Scenario:
    """With no action and nothing dated, since what is planned for later must not be fitted away."""
    untouched = scenario.doing_nothing().without(["catastrophic_oil.spills"])
    held = {
        key: untouched.value_in(key, scenario.start_year)
        for key, value in untouched.changes.items()
        if isinstance(value, Schedule)
    }
    return untouched.with_values(held)


def engine_noise(scenario: Scenario, kind: CountKind) -> EngineNoise:
    """Measure how the engine moves a count of this kind in a scenario that has no unexplained change."""
    unread = [key for key in scenario.changes if key.startswith(("evidence.", "ceiling."))]
    probe = _left_alone(scenario).without([*unread, "colony.name", "run.runs"]).renamed("Probe", "")
    if probe[IMMIGRANTS] or probe["density.enabled"]:
        return _measured_noise(probe, kind)
    # Otherwise the engine is linear, so one measurement serves every colony of a census.
    noise = _measured_noise(probe.with_values({INITIAL_ADULTS: _PROBE_ADULTS}), kind)
    return noise._replace(first_count=noise.first_count * probe[INITIAL_ADULTS] / _PROBE_ADULTS)


@lru_cache(maxsize=64)
def _measured_noise(probe: Scenario, kind: CountKind) -> EngineNoise:
    sizes = logarithm(counted_by_model(probe, kind, _PROBE_RUNS))
    changes, years = (sizes - sizes[0])[1:], np.arange(1.0, len(sizes))
    growth = float(years @ changes.mean(axis=1) / (years @ years))
    step, scatter = np.polyfit(years[:_MATCHED_YEARS], changes.var(axis=1)[:_MATCHED_YEARS], 1)
    bend = float(np.abs(changes.mean(axis=1) - growth * years).max())
    first_count = float(np.exp(sizes[0].mean()))
    return EngineNoise(first_count, growth, max(step, 0) ** 0.5, max(scatter, 0) ** 0.5, bend)


def _trend_by_year(scenario: Scenario, kind: CountKind, growth: float) -> dict[int, float]:
    """The unexplained change, year by year, with which the mean run grows steadily at this rate.

    Immigrants, or a survival far from the thesis's, bend the engine's own path. The counts already hold their
    effect, so one trend would leave a rise or a dip that nothing in the counts suggests.
    """
    trend = dict.fromkeys(range(scenario.start_year, scenario.end_year - 1), 0.0)
    for _ in range(_ROUNDS_OF_STRAIGHTENING):
        found = _growth_by_year(scenario, kind, trend)
        trend = {year: _valid("unexplained.trend", trend[year] + growth - found[year]) for year in trend}
    return trend


def _growth_by_year(scenario: Scenario, kind: CountKind, trend: Any) -> dict[int, float]:
    """The mean run's growth in each year, as a logarithm, with this unexplained trend and no swings."""
    probe = on_likeliest_trend(_left_alone(scenario).with_values({"unexplained.enabled": True}))
    counts = counted_by_model(probe.with_values({"unexplained.trend": trend}), kind, _PROBE_RUNS // 4)
    return dict(enumerate(np.diff(logarithm(counts).mean(axis=1)).tolist(), probe.start_year))


def _unexplained_change(filtered: Estimate, engine: EngineNoise) -> tuple[float, dict[str, float]]:
    """The size at the start, and the values of the section `unexplained` that match the filter's mixture."""
    grid, weights = filtered.grid, filtered.weights
    summed_sds = grid.swing_sd * kalman.summed_swing_sd(grid.autocorrelation, _MATCHED_YEARS)
    autocorrelation = float(np.average(grid.autocorrelation, weights=weights * summed_sds**2))
    # A lognormal with the same mean and variance as the summed_sds.
    doubt = np.sqrt(max(float(np.log(weights @ summed_sds**2 / (weights @ summed_sds) ** 2)), 0))
    usual_sd = weights @ summed_sds * np.exp(-(doubt**2) / 2)

    scale, summed = np.ones_like(filtered.means), kalman.summed_swing(autocorrelation, _MATCHED_YEARS)
    scale[:, SWING] = kalman.summed_swing(grid.autocorrelation, _MATCHED_YEARS) / summed
    covariances = filtered.covariances * scale[:, :, None] * scale[:, None, :]
    mean, covariance = kalman.pooled(weights, filtered.means * scale, covariances)
    sd, size = np.sqrt(covariance.diagonal()), float(np.exp(mean[SIZE]))
    return size, {
        "trend": mean[TREND] - engine.growth,
        "trend_sd": sd[TREND],
        "size_sd": sd[SIZE],
        "swing_sd": usual_sd / kalman.summed_swing_sd(autocorrelation, _MATCHED_YEARS),
        "swing_sd_doubt": doubt,
        "persistence": autocorrelation,
        "first_swing": mean[SWING],
        "first_swing_sd": sd[SWING],
        "first_swing_with_size": covariance[SWING, SIZE] / (sd[SWING] * sd[SIZE]),
        "first_swing_with_trend": covariance[SWING, TREND] / (sd[SWING] * sd[TREND]),
        "count_sd": weights @ np.sqrt(grid.observation_sd**2 - engine.scatter_sd**2 + 1 / max(size, 1)),
    }


# --- A colony's forecast, as numbers and in words.

COUNTED = {CountKind.PAIRS: ("pairs",), CountKind.MOULT: ("adults_last_december", "count_factor")}
"""The kernel's quantities whose product a count finds. Its pairs already hold the scatter of a count."""

_QUANTILES = ("p05", "p25", "median", "p75", "p95")
_FEW_COUNTS = 5
_FEW_BIRDS = 20
_FAR_FROM_THE_COUNT = 1.5


def as_counted(kind: CountKind, quantities: Sequence[Numbers] | Numbers) -> Numbers:
    """Year × run, from the `COUNTED` quantities: what a count would find in each year but the closing one."""
    found: Numbers = np.prod(quantities, axis=0)
    # Moulting adults are counted at the year's end, and so are recorded in the next January.
    return found[:-1] if kind is CountKind.PAIRS else MOULTING_SHARE_SEEN * found[1:]


def counts_ahead(scenario: Scenario, kind: CountKind) -> Numbers:
    return as_counted(
        kind, run_kernel(scenario, COUNTED[kind], first_run=0, runs=scenario["run.runs"]).yearly
    )


@dataclass(frozen=True, eq=False)
class Forecast:
    """The scenario that goes on from some counts, and what later counts would find in its futures."""

    counts: Counts
    scenario: Scenario
    band: dict[str, Numbers]
    """The spread of the futures' counts in each of `years`."""
    p_lost: dict[int, float]
    """For each of `years`, the share of the futures in which the colony is lost by then."""

    @property
    def years(self) -> list[int]:
        return list(range(self.scenario.start_year, self.scenario.end_year))

    @property
    def horizon(self) -> int:
        """The last year for which the backtest has tested the method."""
        return usable_counts(self.counts).last_year + YEARS_AHEAD

    def _at_horizon(self, *quantiles: str) -> str:
        return " and ".join(estimate(self.band[each][self.years.index(self.horizon)]) for each in quantiles)

    @property
    def headline(self) -> str:
        year, count = usable_counts(self.counts).by_year[-1]
        return (
            f"{self.counts.colony} had {counted(count, self.counts.kind.label.lower())} in {year}. "
            f"The middle future has about {self._at_horizon('median')} in {self.horizon}."
        )

    @property
    def range_sentence(self) -> str:
        return (
            f"Half of the futures have between {self._at_horizon('p25', 'p75')}, "
            f"and 9 in 10 between {self._at_horizon('p05', 'p95')}. "
            f"The chance that the colony is lost by then is {close_chance(self.p_lost[self.horizon])}."
        )

    @property
    def warnings(self) -> list[str]:
        used, skipped = usable_counts(self.counts), skipped_seasons(self.counts)
        found = [note] if (note := outdated_note(self.scenario, self.horizon)) else []
        if self.counts.last_year in skipped:
            found.append(
                f"No birds were found in {self.counts.last_year}. So many seldom vanish at once, so we take it for a "
                f"skipped season, and go on from {used.last_year}. If the colony is gone, this forecast does not hold."
            )
        if len(used) < _FEW_COUNTS:
            found.append(
                f"With only {counted(len(used), 'counts')}, the forecast leans on our assumption that a colony "
                f"loses about {percent(-PRIOR_TREND)} a year, and its band is wide."
            )
        if used.values[-1] < _FEW_BIRDS:
            found.append(
                "So small a colony can be lost by the luck of single birds, which our chance leaves out."
            )
        if note := near_the_ceiling(used, self.scenario):
            found.append(note)
        start = float(self.band["median"][0])
        if not 1 / _FAR_FROM_THE_COUNT < start / used.values[-1] < _FAR_FROM_THE_COUNT:
            found.append(
                f"The count of {used.last_year} is far from what the earlier ones suggest, so the forecast takes it "
                f"partly for an error, and starts from about {estimate(start)}. Check the counts."
            )
        if immigrants := round(self.scenario.value_in(IMMIGRANTS, self.horizon)):
            found.append(
                f"It assumes that {counted(immigrants, 'young birds')} will arrive each year in every future. "
                "That makes the band narrower than the counts alone would."
            )
        recent = self.counts.between(used.last_year - YEARS_REMEMBERED + 1, used.last_year)
        if empty := [str(year) for year, count in recent.by_year if is_none(count)]:
            found.append(f"No birds were found in {listed(empty)}. The forecast leaves out counts of none.")
        return found

    def summary(self) -> dict[str, Any]:
        """Everything, as plain data."""
        used = usable_counts(self.counts)
        return {
            "summary": f"{self.headline} {self.range_sentence}",
            "first_year_used": used.first_year,
            "counts_used": len(used),
            "individuals_per_pair": self.counts.individuals_per_pair,
            "start_year": self.scenario.start_year,
            "unexplained": self.scenario.to_dict()["unexplained"],
            "ceiling": {key.partition(".")[2]: self.scenario[key] for key in _LIMITS},
            "years": [
                {"year": year, **{name: float(self.band[name][place]) for name in _QUANTILES}}
                | {"p_lost": self.p_lost[year]}
                for place, year in enumerate(self.years)
            ],
            "warnings": self.warnings,
        }


def near_the_ceiling(counts: Counts, scenario: Scenario) -> str:
    """A warning if the latest years' counts rose at over half of the scenario's ceiling. Else it is empty."""
    growth, assumed, seen = (scenario.value_in(key, scenario.start_year) for key in _LIMITS)
    if _arrivals_beyond(1 / 2, counts, scenario) <= (arrivals := max(assumed, seen)) / 2:
        return ""
    why = ", to allow its counts" if seen > assumed else ""
    return (
        f"{counts.colony} has lately grown at over half of the ceiling on growth, which we take to be "
        f"{percent(growth)} and {counted(round(arrivals), 'pairs')} a year{why}. The ceiling cuts its good "
        "years, so the forecast may be too low. If these birds breed faster, or more can arrive, raise it."
    )


def forecast(counts: Counts, base: Scenario | None = None) -> Forecast:
    """Fit `forecast_scenario(counts, base)`, and run the usual number of its futures."""
    scenario = forecast_scenario(counts, base)
    found = counts_ahead(scenario.without(["run.runs"]), counts.kind)
    p_lost = dict(enumerate((found == 0).mean(axis=1).tolist(), scenario.start_year))
    return Forecast(counts, scenario, spread(found), p_lost)
