"""Which action, or which scenario, is best at a colony, and what is most worth measuring."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial, reduce

import numpy as np

from penguin_sd.analysis.batches import THREADS, Batches, finals, run_years
from penguin_sd.analysis.comparison.compare import Comparison
from penguin_sd.analysis.goals import check_measure
from penguin_sd.analysis.paired import count_in, paired_runs_used
from penguin_sd.analysis.sensitivity.samples import Opinions, sample_size, unknowns_of
from penguin_sd.analysis.timing import Taken, actions_taken, first_year_of_action, is_under_order, with_action
from penguin_sd.analysis.trials import (
    NEGLIGIBLE,
    Option,
    PairedRuns,
    Ranked,
    Step,
    Trial,
    rank,
    usual_measure,
)
from penguin_sd.model.declaration import Numbers, Parameter, Range
from penguin_sd.model.evidence import CLOSURE_BASES, draws_its_worth
from penguin_sd.model.parameters import ACTIONS, CLOSURE, CLOSURE_BASIS, LEVERS, PARAMETERS, SECTIONS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate, worth_drawn
from penguin_sd.model.sites import COURT_ORDER

# --- Trying plans at one colony. The runs are cached, since no setting of an action alters them.

_RUNS = Range(100, 10_000)
_USUAL_SETS, _SETS = 128, Range(32, 128)
_MOST_PLANS_HELD = 16


@dataclass(frozen=True)
class ColonyRuns(PairedRuns):
    nothing: Scenario
    measure: str
    batches: Batches = THREADS

    @classmethod
    def of(cls, scenario: Scenario, measure: str | None = None, batches: Batches = THREADS) -> "ColonyRuns":
        """In the runs that `compare` would pair. The measure is by default what the colony was counted in."""
        check_measure(measure := measure or usual_measure(scenario))
        nothing = scenario.doing_nothing().with_values({"run.runs": paired_runs_used(scenario, scenario)})
        return cls(nothing, measure, batches)

    @property
    def for_chances(self) -> "ColonyRuns":
        """With chance events on, and enough runs to give chances: one run would leave no doubt."""
        runs = int(min(max(self.nothing["run.runs"], _RUNS.low), _RUNS.high))
        return replace(self, nothing=self.nothing.with_values({"run.runs": runs, "run.random": True}))

    @property
    def colonies(self) -> Mapping[str, Scenario]:
        return {self.nothing["colony.name"]: self.nothing}

    def try_steps(self, plans: Sequence[Sequence[Step]]) -> list[Trial]:
        acting = [reduce(with_action, (step.action for step in steps), self.nothing) for steps in plans]
        unhelped, *helped = self._last_counts([(), *map(actions_taken, acting)], None)
        with_doubt = self.try_with_doubt(acting, self.nothing)
        return [Trial(counts, unhelped, doubted) for counts, doubted in zip(helped, with_doubt, strict=True)]

    def try_plans(self, plans: Sequence[Mapping[str, Scenario]]) -> list[Trial]:
        # Past the cache, which a budget's many sets would empty.
        acting = [
            self.nothing.with_values(dict(actions_taken(each))) for plan in plans for each in plan.values()
        ]
        work = partial(finals, measure=self.measure)
        unhelped, *helped = self.batches.map(work, [self.nothing, *acting], run_years(self.nothing))
        return [Trial(counts, unhelped) for counts in helped]

    def try_with_doubt(self, plans: Sequence[Scenario], against: Scenario) -> list[Trial]:
        """Plans for this colony, in runs that draw the actions' worth, or else under many sets of opinions."""
        runs = self.for_chances
        opinions = _opinions(runs.nothing)
        unhelped, *helped = runs._last_counts([*map(actions_taken, (against, *plans))], opinions)
        return [Trial(counts, unhelped) for counts in helped]

    def _last_counts(self, plans: Sequence[Taken], opinions: Opinions | None) -> list[Numbers]:
        # Only a closure reads closure's basis, so its rival bases share the other plans' runs.
        held = _runs_held(self.nothing.without([CLOSURE_BASIS]), self.measure, bool(opinions))
        keys = {plan: (plan, self.nothing[CLOSURE_BASIS] if CLOSURE in dict(plan) else "") for plan in plans}
        found = {plan: counts for plan in plans if (counts := held.get(keys[plan])) is not None}
        if missing := [plan for plan in keys if plan not in found]:
            counts_of = opinions.last_counts if opinions else self._simulate
            found |= zip(missing, counts_of(missing, self.measure, self.batches), strict=True)
            if len(held) > _MOST_PLANS_HELD:
                held.clear()
            held.update({keys[plan]: counts for plan, counts in found.items()})
        return [found[plan] for plan in plans]

    def _simulate(self, plans: Sequence[Taken], measure: str, batches: Batches) -> list[Numbers]:
        acting = [self.nothing.with_values(dict(plan)) for plan in plans]
        if batches.executor:
            return batches.map(partial(finals, measure=measure), acting, run_years(self.nothing))
        return [simulate(each, keep=measure).array(measure)[-1].copy() for each in acting]

    def unknowns(self) -> dict[str, Numbers]:
        """What could be measured, in words, with its value in each run of `try_with_doubt`."""
        runs, drawn = self.for_chances.nothing, {}
        if opinions := _opinions(runs):
            drawn = {_in_words(PARAMETERS[key]): values for key, values in opinions.by_run.items()}
            runs = opinions.sampler.scenario.with_values({"run.runs": opinions.runs})
        worth = worth_drawn(runs)
        measurable = {name: words for action in ACTIONS.values() for name, words in action.unknowns.items()}
        return drawn | {words: worth[name] for name, words in measurable.items() if name in worth}


@lru_cache(maxsize=32)
def _runs_held(nothing: Scenario, measure: str, under_opinions: bool) -> dict[tuple[Taken, str], Numbers]:
    """A colony's place in the cache: the last counts of the plans that have been tried there."""
    return {}


@lru_cache(maxsize=32)
def _opinions(nothing: Scenario) -> Opinions | None:
    """From the ranges that Drivers shows; None where the runs already draw the doubt, or no opinion acts."""
    unknowns = [] if draws_its_worth(nothing) else [each for each in unknowns_of(nothing) if each.is_opinion]
    if not unknowns:
        return None
    return Opinions.of(nothing, unknowns, sample_size("samples", None, _USUAL_SETS, _SETS, nothing))


def _in_words(declared: Parameter) -> str:
    """Such as "floods (chicks lost)"."""
    return f"{SECTIONS[declared.section].label.lower()} ({declared.label[0].lower()}{declared.label[1:]})"


# --- The actions at a colony, as Decide and the memo rank them.

CLOSURE_BASIS_NAMES = {
    "experiment": "the closure experiment",
    "maram": "the fishery scientists' judgement",
    "food": "the thesis's food pathway",
}


def rank_levers(scenario: Scenario, measure: str | None = None) -> "Ranking":
    """The levers at this scenario's colony, whatever actions the scenario takes itself."""
    return _ranking(ColonyRuns.of(scenario, measure), first_year_of_action(scenario))


# The first year is part of what is cached, since a server can outlive the year.
@lru_cache(maxsize=128)
def _ranking(runs: ColonyRuns, first_year: int) -> "Ranking":
    return Ranking(runs, first_year, tuple(runs.options(LEVERS)))


@dataclass(frozen=True)
class Ranking:
    runs: ColonyRuns
    first_year: int
    """The levers act from this year on."""
    levers: tuple[Option, ...]
    """The largest median gain first."""

    @property
    def nothing(self) -> Scenario:
        """What the levers were tried against."""
        return self.runs.nothing

    @property
    def measure(self) -> str:
        return self.runs.measure

    @property
    def year(self) -> int:
        """The gains are those of this year's January."""
        return self.nothing.end_year

    @property
    def closure(self) -> Option:
        return next(each for each in self.levers if each.action == CLOSURE)

    @cached_property
    def actions(self) -> tuple[Option, ...]:
        """All the actions that apply, ranked together as in `rank_actions`."""
        return tuple(self.runs.options())

    @cached_property
    def everything(self) -> Scenario:
        """The colony with all those actions in full. An ordered closure runs from its own first year."""
        plan = reduce(with_action, (each.action for each in self.actions), self.nothing)
        since = min(COURT_ORDER.first_year, self.first_year)
        return plan.with_values({CLOSURE: {since: 1}}) if is_under_order(plan) else plan

    @cached_property
    def worth_measuring(self) -> dict[str, float]:
        """Each unknown that could change the choice, most valuable first, with the share that knowing it adds."""
        trials = self.runs.try_with_doubt([with_action(self.nothing, each) for each in LEVERS], self.nothing)
        alive, shares = trials[0].unhelped > 0, np.array([trial.shares for trial in trials])
        values = {
            words: value_of_knowing(drawn[alive], shares) for words, drawn in self.runs.unknowns().items()
        }
        largest_first = sorted(values, key=values.__getitem__, reverse=True)
        return {words: values[words] for words in largest_first if values[words] >= NEGLIGIBLE}

    @cached_property
    def rivals(self) -> dict[str, "Ranking"]:
        """The ranking on each of closure's bases, this one's included."""
        nothing = self.nothing
        return {
            basis: rank_levers(nothing.with_values({CLOSURE_BASIS: basis}), self.measure)
            for basis in CLOSURE_BASES
        }


_DEGREE = 3
_FEWEST_CASES = 30


def value_of_knowing(unknown: Numbers, gains: Numbers) -> float:
    """The expected gain of choosing an action once the unknown is known, less that of choosing now.

    `unknown` is its value in each case, and `gains` is action × case. Each action's expected gain, given the
    unknown, is a cubic fitted to the cases: the regression method of Strong, Oakley and Brennan (2014).
    """
    if len(unknown) < _FEWEST_CASES or not np.ptp(unknown):
        return 0.0
    powers = np.vander((unknown - unknown.mean()) / unknown.std(), _DEGREE + 1)
    expected = powers @ np.linalg.lstsq(powers, gains.T)[0]
    return max(float(expected.max(axis=1).mean() - expected.mean(axis=0).max()), 0.0)


# --- The scenarios of a comparison.


def rank_scenarios(comparison: Comparison, indices: Sequence[int], measure: str) -> list[Ranked[int]]:
    """Of these scenarios, those that reach the latest year. Gains of different years cannot be ranked."""
    gains = {index: comparison.gain(index, measure) for index in indices}
    year = max(gain.year for gain in gains.values())
    rivals = {index: comparison.scenarios[index] for index in indices if gains[index].year == year}
    runs = min(int(_RUNS.high), *(gains[index].runs for index in rivals))
    references = {comparison.members[comparison.reference_of(index)].scenario for index in rivals}
    by_luck_alone = not all(map(draws_its_worth, rivals.values()))
    with_doubt: dict[int, Trial] = {}
    colonies = {each.doing_nothing() for each in (*rivals.values(), *references)}
    if by_luck_alone and len(rivals) > 1 and len(colonies) == len(references) == 1:
        # They differ only in their actions, so they can meet the same doubt as Decide's levers.
        (reference,) = references
        tried = ColonyRuns.of(reference, measure).try_with_doubt(list(rivals.values()), reference)
        with_doubt, by_luck_alone = dict(zip(rivals, tried, strict=True)), False
    trials = {}
    for index in rivals:
        paired_runs = comparison.runs_of(comparison.reference_of(index), measure, runs)
        unhelped = count_in(paired_runs, measure, gains[index].reference_year)[:runs]
        helped = comparison.first_counts(index, measure, runs)
        trials[index] = Trial(helped, unhelped, with_doubt.get(index), by_luck_alone)
    return rank(trials)
