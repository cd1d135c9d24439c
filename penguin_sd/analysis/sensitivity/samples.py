"""The ranges of the unknown parameters, and simulating values sampled from them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np

from penguin_sd.analysis.batches import (
    BLOCK,
    THREADS,
    Batches,
    Outcome,
    check_work,
    finals,
    on_likeliest_trend,
    quantiles,
    run_years,
    with_futures,
)
from penguin_sd.analysis.sensitivity.levels import FACTORS, scaled
from penguin_sd.analysis.timing import Taken, actions_taken, with_action
from penguin_sd.analysis.trials import Trial, chances_of_being_best, usual_measure
from penguin_sd.errors import InputError
from penguin_sd.model.declaration import Basis, Kind, Numbers, Parameter, Range, Schedule
from penguin_sd.model.evidence import levers_at, not_applying_note
from penguin_sd.model.parameters import ACTIONS, LEVERS, PARAMETERS, SECTIONS, full_label, parameter
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import noun
from penguin_sd.model.validation import is_number, quoted
from penguin_sd.words import listed, percent_of_futures

# --- What is unknown, and between which values it is taken to lie.

OBSERVED, TESTED, YOURS = "Observed in the field", "Tested in the thesis", "Your range"
SMALL_STEP, LARGE_STEP = "Our assumption: ±10%", "Our assumption: ±50%"
RANGES_NOTE = (
    "Each value is drawn evenly from its range, independently of the others, and a wider range makes it matter "
    "more. The thesis's ranges for predators reach much further towards harm than away from it, which "
    "raises what predator control gains."
)

Edits = Mapping[str, tuple[float, float]]
"""The lowest and highest value that a user gives to a parameter."""

# Halving these loses the colony and adding half multiplies it, which would drown every other unknown.
_SMALL_STEP_ONLY = ("survival.immature", "survival.chick", "survival.egg")
_MEASURED_ROUGHLY = ("survival.adult", "chronic_oil.")
# These describe a different world or a manager's choice, and not doubt about this world.
_NOT_DOUBTS = (
    "mean_abundance",
    "zone2_scale",
    "catch_scale",
    "scale",
    "biomass_t",
    "immigrants_per_year",
    "sheltered_share",
)
_DRAWN_BY_EACH_FUTURE = ("unexplained", "evidence")


@dataclass(frozen=True)
class Unknown:
    key: str
    low: float
    high: float
    source: str

    @property
    def label(self) -> str:
        return full_label(self.key)

    @property
    def varies(self) -> bool:
        return self.low < self.high

    @property
    def is_opinion(self) -> bool:
        return self.source == YOURS or PARAMETERS[self.key].basis is not Basis.MEASURED

    def at(self, position: float) -> float:
        """The value this share of the way through the range."""
        if PARAMETERS[self.key].kind is Kind.WHOLE:
            return min(int(self.low + position * (self.high - self.low + 1)), int(self.high))
        return min(self.low + position * (self.high - self.low), self.high)

    def summary(self) -> dict[str, Any]:
        return {"key": self.key, "label": self.label} | asdict(self)


def why_fixed(scenario: Scenario, key: str) -> str:
    """Why a parameter cannot be given a range in this scenario; empty if it can."""
    declared = parameter(key)
    switch = SECTIONS[declared.section].switch
    if declared.kind not in (Kind.NUMBER, Kind.WHOLE):
        return "it is not a single number"
    if declared.basis is Basis.SETTING:
        return "it is a choice, and not an unknown"
    if declared.section in _DRAWN_BY_EACH_FUTURE:
        return "each future already draws it"
    if declared.section == "ceiling":
        return "it acts only on unexplained change, which is held at its likeliest trend here"
    if switch and not scenario[switch.key]:
        return f"{switch.label} is switched off in this scenario"
    if isinstance(scenario[key], Schedule):
        return "it changes by year in this scenario"
    return ""


def _usual_range(declared: Parameter, value: float) -> Unknown:
    key = declared.key
    for known, source in ((declared.observed, OBSERVED), (declared.tested, TESTED)):
        if known and key not in _SMALL_STEP_ONLY and key != "food.zone1_scale":
            widened = "" if value in known else ", widened to this scenario's value"
            return Unknown(key, min(known.low, value), max(known.high, value), source + widened)
    factors, source = (FACTORS[1::2], SMALL_STEP) if key in _SMALL_STEP_ONLY else (FACTORS[::4], LARGE_STEP)
    low, high = sorted(scaled(key, value, factor) for factor in factors)
    if declared.kind is Kind.WHOLE:
        low, high = round(low), round(high)
    return Unknown(key, low, high, source)


def unknowns_of(scenario: Scenario, edits: Edits | None = None) -> tuple[Unknown, ...]:
    """Every opinion or assumption that acts in this scenario, and the roughest measurements."""
    found = {}
    for key, declared in PARAMETERS.items():
        doubtful = declared.basis is not Basis.MEASURED or (
            key.startswith(_MEASURED_ROUGHLY) and not key.endswith("_sd")
        )
        if doubtful and declared.name not in _NOT_DOUBTS and not why_fixed(scenario, key):
            found[key] = _usual_range(declared, scenario[key])
    found = {key: unknown for key, unknown in found.items() if unknown.varies}
    problems: list[str] = []
    for key, (low, high) in (edits or {}).items():
        try:
            found[key] = _edited(scenario, key, low, high)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    unknowns = tuple(found[key] for key in PARAMETERS if key in found)
    # This refuses a lower bound that, at its highest, would pass an upper bound at its lowest.
    scenario.with_values({each.key: each.at(1.0 if each.key.endswith("_min") else 0.0) for each in unknowns})
    return unknowns


def _edited(scenario: Scenario, key: str, low: float, high: float) -> Unknown:
    reason, declared, name = why_fixed(scenario, key), PARAMETERS[key], f"“{full_label(key)}”"
    if reason:
        raise InputError(f"{name} cannot have a range, since {reason}.")
    for end, given in (("lowest", low), ("highest", high)):
        if not is_number(given, declared.valid, declared.kind is Kind.WHOLE):
            raise InputError(f"The {end} value of {name} is {quoted(given)}, but must be {declared.allowed}.")
    if low > high:
        raise InputError(
            f"The lowest value of {name} is {declared.show(low)}, "
            f"which is above its highest, {declared.show(high)}."
        )
    return Unknown(key, float(low), float(high), YOURS)


# --- Simulating sampled values of the unknowns.

_USUAL_YEARS = 20


def sample_size(what: str, given: int | None, usual: int, valid: Range, scenario: Scenario) -> int:
    """The user's number; or the usual one, halved as often as a long run needs to take the usual time."""
    if given is None:
        halvings = max(round(math.log2(scenario["run.years"] / _USUAL_YEARS)), 0)
        return max(usual >> halvings, int(valid.low))
    if not is_number(given, valid, whole=True):
        raise InputError(f"The number of {what} is {quoted(given)}, but must be a whole number {valid}.")
    return int(given)


@dataclass(frozen=True)
class Sampler:
    scenario: Scenario
    """With the futures that one set of values meets."""
    unknowns: tuple[Unknown, ...]
    """Only those that vary."""

    @classmethod
    def of(cls, scenario: Scenario, unknowns: Sequence[Unknown]) -> "Sampler":
        varying = tuple(unknown for unknown in unknowns if unknown.varies)
        if not varying:
            raise InputError("Every range is a single value, so nothing is unknown. Widen one at least.")
        held = {unknown.key: unknown.at(0) for unknown in unknowns if not unknown.varies}
        return cls(with_futures(on_likeliest_trend(scenario).with_values(held), BLOCK, 0), varying)

    @property
    def keys(self) -> list[str]:
        return [unknown.key for unknown in self.unknowns]

    @property
    def futures(self) -> int:
        return int(self.scenario["run.runs"])

    @property
    def seed(self) -> int:
        """For the sampling design. SALib takes 0 to mean no seed."""
        return int(self.scenario["run.seed"]) + 1

    @property
    def run_years_a_set(self) -> int:
        """At most: the scenario, doing nothing, and each lever."""
        return (len(LEVERS) + 2) * run_years(self.scenario)

    def check_sets(self, sets: int) -> None:
        check_work(sets * self.run_years_a_set, "Ask for fewer samples, or a shorter run.")

    def map(
        self,
        work: Callable[[Scenario, int], Outcome],
        positions: Numbers,
        sharing_luck: int,
        batches: Batches,
    ) -> list[Outcome]:
        """`work(scenario, first_run)` for each set of values. `positions` is set × unknown, each from 0 to 1.

        So many sets in a row share their luck, since they will be subtracted from each other. Other sets meet other
        futures, so that no handful of futures colours the whole answer.
        """
        cases = [(row // sharing_luck * BLOCK, placed) for row, placed in enumerate(positions.tolist())]
        return batches.map(partial(self._work_on, work), cases, self.run_years_a_set)

    def _work_on(self, work: Callable[[Scenario, int], Outcome], case: tuple[int, list[float]]) -> Outcome:
        first_run, positions = case
        values = {
            each.key: each.at(position) for each, position in zip(self.unknowns, positions, strict=True)
        }
        return work(self.scenario.with_values(values), first_run)


# --- Trying plans when the experts may be wrong: their values vary from one block of runs to the next.

USUAL_SETS = 512
SETS = Range(32, 16_384)


@dataclass(frozen=True, eq=False)
class Opinions:
    """Sets of values for the unknowns, spread evenly over their ranges. Each set meets its own block of runs."""

    sampler: Sampler
    positions: Numbers

    @classmethod
    def of(cls, scenario: Scenario, unknowns: Sequence[Unknown], sets: int) -> "Opinions":
        from scipy.stats.qmc import LatinHypercube

        sampler = Sampler.of(scenario, unknowns)
        sampler.check_sets(sets)
        return cls(sampler, LatinHypercube(len(sampler.unknowns), rng=sampler.seed).random(sets))

    @property
    def runs(self) -> int:
        return len(self.positions) * self.sampler.futures

    @property
    def by_run(self) -> dict[str, Numbers]:
        """Each unknown's position in each run, by its key."""
        return dict(zip(self.sampler.keys, self.positions.repeat(self.sampler.futures, 0).T, strict=True))

    def last_counts(self, plans: Sequence[Taken], measure: str, batches: Batches) -> list[Numbers]:
        """For each plan, the last January's count in each run."""
        return list(
            np.hstack(self.sampler.map(partial(_try_plans, plans, measure), self.positions, 1, batches))
        )


def _try_plans(plans: Sequence[Taken], measure: str, nothing: Scenario, first_run: int) -> Numbers:
    return np.array([finals(nothing.with_values(dict(plan)), measure, first_run) for plan in plans])


@dataclass(frozen=True)
class LeverOdds:
    key: str
    label: str
    share_best: float
    """Its chance of being the best, by the same rule as on Decide."""
    gain: Mapping[str, float]
    """Its gain at full strength: the quantiles and mean over all the runs."""


@dataclass(frozen=True)
class UncertainLevers:
    sampler: Sampler
    measure: str
    sets: int
    levers: list[LeverOdds]
    """The one most often best first."""
    final: Mapping[str, float]
    """The quantiles and mean of the scenario's last count, so with both luck and the unknowns."""

    @property
    def sentence(self) -> str:
        first, *others = self.levers
        if not first.share_best:
            return f"Whatever the uncertain values are, no lever gains any {noun(self.measure)}."
        rest = [f"{lever.label.lower()} in {percent_of_futures(lever.share_best)}" for lever in others]
        opening = f"{first.label.lower()} gains the most in {percent_of_futures(first.share_best)} of cases"
        found = f"Allowing for uncertain parameters, {listed([opening, *rest])}."
        return f"{found} {not_applying_note(self.sampler.scenario)}".strip()

    def summary(self) -> dict[str, Any]:
        return {
            "finding": self.sentence,
            "measure": self.measure,
            "sets": self.sets,
            "futures_a_set": self.sampler.futures,
            "varied": self.sampler.keys,
            "levers": [asdict(lever) for lever in self.levers],
            "final": self.final,
        }


def uncertain_levers(
    scenario: Scenario, unknowns: Sequence[Unknown], sets: int | None = None, batches: Batches = THREADS
) -> UncertainLevers:
    """Measured values stay as they are, unless the user gave them a range."""
    sets = sample_size("samples", sets, USUAL_SETS, SETS, scenario)
    nothing, measure = scenario.doing_nothing(), usual_measure(scenario)
    opinions = Opinions.of(nothing, [unknown for unknown in unknowns if unknown.is_opinion], sets)
    alone = {lever: actions_taken(with_action(nothing, lever)) for lever in levers_at(nothing)}
    plans = list(dict.fromkeys([(), actions_taken(scenario), *alone.values()]))
    tried = opinions.last_counts(plans, measure, batches.stage(0, 1, "Trying other values of the parameters"))
    counts = dict(zip(plans, tried, strict=True))
    trials = [Trial(counts[plan], counts[()]) for plan in alone.values()]
    levers = [
        LeverOdds(lever, ACTIONS[lever].label, chance, quantiles(trial.differences))
        for lever, trial, chance in zip(alone, trials, chances_of_being_best(trials), strict=True)
    ]
    levers.sort(key=lambda it: -it.share_best)
    return UncertainLevers(
        opinions.sampler, measure, sets, levers, quantiles(counts[actions_taken(scenario)])
    )
