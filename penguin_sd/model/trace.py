"""The kernel's quantities in each month of one run."""

from __future__ import annotations

import math

import numpy as np

from penguin_sd.model.engine import run_kernel
from penguin_sd.model.inputs import column_of, surveys_by_row, year_table
from penguin_sd.model.kernel.state import QUANTITIES, Cause, first_row
from penguin_sd.model.parameters.predators import PREDATORS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.validation import run_number
from penguin_sd.model.values import Numbers

CAUSES = {
    **{cause.name.lower(): int(cause) for cause in Cause if cause is not Cause.FIRST_PREDATOR},
    **{predator.key: Cause.FIRST_PREDATOR + slot for slot, predator in enumerate(PREDATORS)},
}
"""The pressures whose losses the kernel records, with their rows."""
_PREDATOR_SLOTS = {predator.abundance: slot for slot, predator in enumerate(PREDATORS)}


def total(quantity: Numbers) -> Numbers:
    """Summed over everything but the month."""
    summed: Numbers = quantity.reshape(len(quantity), -1).sum(axis=1)
    return summed


class Trace:
    """What the kernel recorded for run number `run`, by the names in `kernel/state.py`."""

    def __init__(self, scenario: Scenario, run: int = 0) -> None:
        self.scenario, self.run = scenario, run_number(run)
        self.months = 12 * scenario["run.years"]
        self._rows = run_kernel(scenario, (), first_run=self.run, runs=1, monthly=True).monthly
        self._rows.flags.writeable = False
        self._years = year_table(scenario)

    def __getitem__(self, name: str) -> Numbers:
        """A quantity of the kernel in each month lived, with the month as its first axis."""
        return self.until_the_end(name)[: self.months]

    def until_the_end(self, name: str) -> Numbers:
        """The same with one more month, the closing January, where only stocks and counts mean anything."""
        if name in _PREDATOR_SLOTS:
            return self.until_the_end("predator_abundance")[:, _PREDATOR_SLOTS[name]]
        shape, first = QUANTITIES[name], first_row(name)
        return self._rows[:, first : first + math.prod(shape)].reshape(-1, *shape)

    def parameter(self, key: str) -> Numbers:
        """A parameter's value in each month lived."""
        return np.repeat(column_of(self._years, key)[:-1], 12, axis=0)

    def losses_to(self, pressure: str) -> Numbers:
        """Month × `Loss`: what a pressure took, beyond an ordinary month's losses. It is one of `CAUSES`."""
        return self["losses"][:, CAUSES[pressure]]

    def when_on(self, key: str) -> Numbers:
        """A parameter's value in each month lived, but zero while its section is switched off."""
        return self.parameter(key) * self.parameter(f"{key.partition('.')[0]}.enabled")

    @property
    def food_years(self) -> list[int | None]:
        """The survey year whose fish each year had; None where it had the medians."""
        surveyed = [survey.year for survey in surveys_by_row(self.scenario.food)]
        return [[*surveyed, None][int(row)] for row in self["food_row"][::12]]
