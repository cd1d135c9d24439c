"""Simulating sampled values of the unknowns, for the final colony and each lever's gain."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from penguin_sd.analysis.batches import BLOCK, Batches, check_work, finals, run_years, with_futures
from penguin_sd.analysis.central import on_central_course
from penguin_sd.analysis.sensitivity.ranges import Unknown
from penguin_sd.analysis.timing import first_open_year, takes_action
from penguin_sd.errors import InputError
from penguin_sd.model.declaration import Range
from penguin_sd.model.parameters import ACTIONS, LEVERS, PARAMETERS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.validation import is_number, quoted
from penguin_sd.model.values import Numbers

OUTCOMES = {
    "final_adults": "the final colony",
    **{
        f"{PARAMETERS[lever].name}_gain": f"the gain from {PARAMETERS[lever].label.lower()}"
        for lever in LEVERS
    },
}
"""The colony as the scenario has it, then each lever at full strength against doing nothing."""
_USUAL_YEARS = 20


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
        return cls(with_futures(on_central_course(scenario).with_values(held), BLOCK, 0), varying)

    @property
    def futures(self) -> int:
        return int(self.scenario["run.runs"])

    @property
    def run_years_a_set(self) -> int:
        return (len(OUTCOMES) + 1) * run_years(self.scenario)

    @property
    def seed(self) -> int:
        """For the sampling design. SALib takes 0 to mean no seed."""
        return int(self.scenario["run.seed"]) + 1

    def problem(self) -> dict[str, Any]:
        """For SALib, with every range as 0 to 1, so that effects are comparable."""
        names = [unknown.key for unknown in self.unknowns]
        return {"num_vars": len(names), "names": names, "bounds": [[0.0, 1.0]] * len(names)}

    def scenario_at(self, positions: Sequence[float]) -> Scenario:
        placed = zip(self.unknowns, positions, strict=True)
        return self.scenario.with_values({unknown.key: unknown.at(position) for unknown, position in placed})

    def check_sets(self, sets: int) -> None:
        check_work(sets * self.run_years_a_set, "Ask for fewer samples, or a shorter run.")

    def evaluate(
        self, positions: Numbers, sets_sharing_luck: int, batches: Batches
    ) -> tuple[Numbers, Numbers]:
        """For each row of positions and each of `OUTCOMES`: the mean over its futures, and their deviation.

        Rows that will be subtracted from each other share their luck. Other rows meet other futures,
        so that no handful of futures colours the whole answer.
        """
        cases = [(row // sets_sharing_luck * BLOCK, placed) for row, placed in enumerate(positions.tolist())]
        found = np.array(batches.map(partial(_moments, self), cases, self.run_years_a_set))
        return found[:, 0], found[:, 1]


def outcomes(scenario: Scenario, first_run: int, measure: str = "adults") -> Numbers:
    """`OUTCOMES` × future."""
    pulled = takes_action(scenario)
    untouched = scenario.without(ACTIONS) if pulled else scenario
    nothing = finals(untouched, measure, first_run)
    first_year = first_open_year(scenario)
    full = {first_year: 1} if first_year > scenario.start_year else 1
    gains = [finals(untouched.with_values({lever: full}), measure, first_run) - nothing for lever in LEVERS]
    return np.array([finals(scenario, measure, first_run) if pulled else nothing, *gains])


def _moments(sampler: Sampler, case: tuple[int, list[float]]) -> Numbers:
    first_run, positions = case
    found = outcomes(sampler.scenario_at(positions), first_run)
    # hypot, since the squares of a boundless colony overflow.
    means = found.mean(axis=1)
    deviations = np.hypot.reduce(found - means[:, None], axis=1) / np.sqrt(max(sampler.futures - 1, 1))
    return np.array([means, deviations])


def sample_size(what: str, given: int | None, usual: int, valid: Range, scenario: Scenario) -> int:
    """The user's number; or the usual one, halved as often as a long run needs to take the usual time."""
    if given is None:
        halvings = max(round(math.log2(scenario["run.years"] / _USUAL_YEARS)), 0)
        return max(usual >> halvings, int(valid.low))
    if not is_number(given, valid, whole=True):
        raise InputError(f"The number of {what} is {quoted(given)}, but must be a whole number {valid}.")
    return int(given)
