"""The members of a comparison: what each is set against, where the two are not like for like, and their runs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from penguin_sd.analysis.forecast.colony import shifted_note
from penguin_sd.analysis.goals import MEASURES
from penguin_sd.analysis.paired import compared_years, count_in, share_luck, shared_years
from penguin_sd.analysis.timing import backdated_note, outdated_note, takes_action
from penguin_sd.model.declaration import Numbers, Schedule
from penguin_sd.model.evidence import is_fitted, place, site_of
from penguin_sd.model.parameters import ACTIONS, PARAMETERS, SECTIONS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import Results, simulate
from penguin_sd.model.sites import SITE
from penguin_sd.words import MOST_LETTERS_SHOWN, distinct, listed, quoted, shortened

if TYPE_CHECKING:
    import pandas as pd

# --- A scenario's reference is always of its own colony.

_RECORDS = [key for key, declared in PARAMETERS.items() if declared.is_record]


@dataclass(frozen=True)
class Member:
    """One scenario's part in a comparison.

    Attributes:
        scenario: The scenario.
        name: Its name, with a number if an earlier one has the same.
        short_name: That name on one line, and cut to fit a sentence.
        colony: Its colony's name, which no other colony of the comparison has.
        reference: The index of the member that it is set against; None if it is its colony's reference.
    """

    scenario: Scenario
    name: str
    short_name: str
    colony: str
    reference: int | None


def same_colony(one: Scenario, other: Scenario) -> bool:
    """Whether a difference between the two can be called a gain or a loss.

    Two of the six go by their sites. Otherwise the name decides, with two exceptions. Files that name no colony give
    fits of one name, which their counts tell apart. And a colony that is fitted to today's counts is not the thesis's
    colony of decades before.
    """
    if site_of(one) and site_of(other):
        if one[SITE] != other[SITE]:
            return False
    elif (place(one) or one["colony.name"]) != (place(other) or other["colony.name"]):
        return False
    if (is_fitted(one) or is_fitted(other)) and not shared_years(one, other):
        return False
    counts, other_counts = _counts(one), _counts(other)
    return not (counts and other_counts) or bool(counts & other_counts)


def _counts(scenario: Scenario) -> set[tuple[str, int, float]]:
    """The past counts that a scenario carries, each with its record's key and its year."""
    records = {key: value for key in _RECORDS if isinstance(value := scenario[key], Schedule)}
    return {(key, *count) for key, record in records.items() for count in record.steps}


def by_colony(scenarios: Sequence[Scenario]) -> dict[str, list[int]]:
    """Each colony's name, and the indices of its scenarios. The first scenario's colony comes first."""
    groups: list[list[int]] = []
    for index, scenario in enumerate(scenarios):
        fitting = (group for group in groups if all(same_colony(scenarios[each], scenario) for each in group))
        if group := next(fitting, None):
            group.append(index)
        else:
            groups.append([index])
    firsts = [scenarios[group[0]] for group in groups]
    names = [shortened(first["colony.name"]) for first in firsts]
    dated = [
        f"{name} from {first.start_year}" if names.count(name) > 1 else name
        for name, first in zip(names, firsts, strict=True)
    ]
    return dict(zip(distinct(dated), groups, strict=True))


def members_of(scenarios: Sequence[Scenario]) -> tuple[Member, ...]:
    """The scenarios, then a doing nothing for each colony that has no reference among them.

    The first scenario is the reference for the others of its colony. Elsewhere it is the first that takes no action.
    """
    colonies = by_colony(scenarios)
    everyone = list(scenarios)
    parts: dict[int, tuple[str, int | None]] = {}
    for colony, group in colonies.items():
        leads = group[0] == 0 and (len(group) > 1 or len(colonies) == 1)
        idle = (index for index in group if not takes_action(scenarios[index]))
        reference = 0 if leads else next(idle, len(everyone))
        if reference == len(everyone):
            everyone.append(doing_nothing_at(colony, scenarios[group[0]]))
        parts |= dict.fromkeys(group, (colony, reference))
        parts[reference] = colony, None
    names = distinct([scenario.name for scenario in everyone])
    short_names = distinct([shortened(name, MOST_LETTERS_SHOWN) for name in names])
    return tuple(
        Member(scenario, names[index], short_names[index], *parts[index])
        for index, scenario in enumerate(everyone)
    )


def doing_nothing_at(colony: str, scenario: Scenario) -> Scenario:
    """The scenario's doing nothing, named so as to tell it from another colony's."""
    nothing = scenario.doing_nothing()
    return nothing.renamed(f"{nothing.name} at {colony}")


# --- Where a comparison is not like for like, or rests on little.

_FEW_RUNS = 100
_SOURCES_OF_LUCK = {"run.seed": "random seed", "run.start_year": "first year", "run.random": "chance events"}


def comparison_notes(members: Sequence[Member]) -> list[str]:
    """Each note once, with all the scenarios that it is about."""
    about: dict[str, list[str]] = {}
    for member in members:
        notes = list(_slight(member.scenario))
        if member.reference is not None:
            reference = members[member.reference]
            unlike = _unlike(member.scenario, reference.scenario)
            notes[:0] = [f" against {quoted(reference.short_name)}: {way}" for way in unlike]
        for note in notes:
            about.setdefault(note, []).append(quoted(member.short_name))
    found = [listed(names) + note for note, names in about.items()]
    colonies = list(dict.fromkeys(member.colony for member in members))
    if len(colonies) > 1:
        found.insert(0, f"{listed(colonies)} are different colonies. A scenario is set only against its own.")
    return found


def levers_and_more_differ(scenario: Scenario, reference: Scenario) -> bool:
    """Another seed, start or length does not count, since each has a note of its own."""
    set_aside = [*ACTIONS, *(setting.key for setting in SECTIONS["run"].parameters)]
    if not takes_action(reference):
        # Doing nothing never reads what the actions are worth.
        set_aside += [setting.key for setting in SECTIONS["evidence"].parameters]
    more_differs = any(change.key not in set_aside for change in scenario.differences(reference))
    return more_differs and any(scenario[lever] != reference[lever] for lever in ACTIONS)


def _unlike(scenario: Scenario, reference: Scenario) -> Iterator[str]:
    if levers_and_more_differ(scenario, reference):
        yield "they differ in more than the levers, so the difference is not the levers' doing alone."
    if not share_luck(scenario, reference):
        causes = [cause for key, cause in _SOURCES_OF_LUCK.items() if scenario[key] != reference[key]]
        yield (
            f"they differ in {listed(causes)}, so they do not meet the same luck. The range of the "
            "difference holds luck as well as the effect of the changes."
        )
    year, reference_year = compared_years(scenario, reference)
    if year != reference_year:
        yield f"they have no year in common, so the difference sets each one's end against {reference_year}."
    elif scenario.end_year != reference.end_year:
        yield (
            f"they end in different years. The difference is for {year}, the last that both reach; "
            "outcomes and risks are for each one's own end."
        )
    if scenario["run.runs"] != reference["run.runs"]:
        shared = min(scenario["run.runs"], reference["run.runs"])
        yield f"the numbers of futures differ. The difference uses the first {shared:,}."
    if scenario["colony.initial_adults"] != reference["colony.initial_adults"]:
        yield "they start with different numbers of adults. Each one's risk is measured from its own start."


def _slight(scenario: Scenario) -> Iterator[str]:
    if backdated := backdated_note(scenario):
        yield f": {backdated}"
    for note in filter(None, [outdated_note(scenario), shifted_note(scenario)]):
        yield f": {note[0].lower()}{note[1:]}"
    if not scenario["run.random"]:
        yield ": chance events are off, so every future is the same, and there is no range or real risk."
        return
    if scenario["run.runs"] < _FEW_RUNS:
        yield f": with fewer than {_FEW_RUNS} futures, ranges and chances are rough."
    if scenario["food.sampling"] == "one_sample":
        yield ": all futures share one shuffle of the fish, so ranges leave out luck with food."


# --- The runs behind a comparison.

# Above this, runs are not held but simulated again for a few outputs at a time, so as to stay within 1 GB.
_MOST_VALUES_HELD = 4_000_000
_MOST_VALUES_AT_ONCE = 67_000_000
_MOST_LAST_COUNTS_HELD = 1_000_000


def are_too_many_to_hold(scenarios: Sequence[Scenario]) -> bool:
    return sum(map(_values_in_an_output, scenarios)) > _MOST_VALUES_HELD


class Ensemble:
    """One scenario's runs. A large one is simulated again for each question, and only the answers are kept."""

    def __init__(
        self, scenario: Scenario, results_for: Callable[[Scenario], Results], is_large: bool
    ) -> None:
        self.scenario, self._results_for, self._is_large = scenario, results_for, is_large
        self._spreads: dict[str, dict[str, Numbers]] = {}
        self._last_counts: dict[str, Numbers] = {}
        self._shares_under: dict[float, dict[str, Numbers]] = {}

    @cached_property
    def held(self) -> Results:
        return self._results_for(self.scenario)

    def results(self, outputs: Sequence[str] = (), runs: int | None = None) -> Results:
        """They hold at least these outputs, and so many of the first runs."""
        if not self._is_large:
            return self.held
        return simulate(self.scenario.with_values({"run.runs": runs} if runs else {}), keep=outputs)

    def batches(self, outputs: Sequence[str]) -> list[Sequence[str]]:
        """The outputs in one or more groups, each within the memory allowed."""
        # Beside the outputs stand the final counts and a sorted copy of one year.
        room = _MOST_VALUES_AT_ONCE - 3 * self.scenario["run.runs"]
        together = max(1, room // _values_in_an_output(self.scenario))
        return [outputs[first : first + together] for first in range(0, len(outputs) or 1, together)]

    def read(self, outputs: Sequence[str], under_pairs: float | None) -> None:
        """Answer from one simulation all that the tables will ask of these outputs."""
        results = self.results(outputs)
        for output in outputs:
            self._spreads[output] = results.spread(output)
            if output in MEASURES and results.runs <= _MOST_LAST_COUNTS_HELD:
                self._last_counts[output] = results.array(output)[-1].copy()
        if "adults" in outputs or not outputs:
            self.summary = results.summary()
        if "adults" in outputs:
            self.yearly_risk = results.risk()
        if "pairs" in outputs and under_pairs is not None:
            under = results.array("pairs") < under_pairs
            ever = np.logical_or.accumulate(under)
            self._shares_under[under_pairs] = {
                "p_under": under.mean(axis=1),
                "p_ever_under": ever.mean(axis=1),
            }

    def spread(self, output: str) -> dict[str, Numbers]:
        if output not in self._spreads:
            self._spreads[output] = self.results([output]).spread(output)
        return self._spreads[output]

    @cached_property
    def summary(self) -> dict[str, Any]:
        return self.results().summary()

    @cached_property
    def yearly_risk(self) -> "pd.DataFrame":
        return self.results(["adults"]).risk()

    def shares_under(self, pairs: float) -> dict[str, Numbers]:
        """The share of runs with fewer pairs in each January, and in any January up to it."""
        if pairs not in self._shares_under:
            self.read(["pairs"], pairs)
        return self._shares_under[pairs]

    def count(self, measure: str, year: int) -> Numbers:
        is_last = year == self.scenario.end_year
        if is_last and measure in self._last_counts:
            return self._last_counts[measure]
        # The final adults come with every simulation.
        return count_in(self.results([] if is_last and measure == "adults" else [measure]), measure, year)


def _values_in_an_output(scenario: Scenario) -> int:
    return int(scenario["run.runs"] * (scenario["run.years"] + 1))
