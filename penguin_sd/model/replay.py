"""One run, with every monthly stock, flow, food index and event."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from penguin_sd.model.declaration import Numbers, Output
from penguin_sd.model.engine import column_of, run_kernel, surveys_by_row, year_table
from penguin_sd.model.kernel.state import NEVER_OILED, OILED, QUANTITIES, STOCKS, Cause, first_row
from penguin_sd.model.parameters.predators import PREDATORS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.validation import run_number
from penguin_sd.words import MONTHS, counted, listed

if TYPE_CHECKING:
    import pandas as pd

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


# --- What happened in one run, and what it cost.

EVENT_NAMES = {
    "catastrophic_oil": "A large oil spill",
    "chronic_oil": "A small oil spill",
    "floods": "A flood",
    "cold": "A cold spell",
    "heat": "A heat wave",
    "adult_disease": "Disease among adults",
    "chick_disease": "Disease among chicks",
}

_FORCES = {
    "cold": "cold_spells",
    "heat": "heat_spells",
    "chick_disease": "chick_outbreak_months",
    "adult_disease": "adult_outbreak_months",
    "catastrophic_oil": "spill_size",
    "chronic_oil": "chronic_spills",
    "floods": "floods",
}
"""The kernel's quantity that is above 0 in a month with each kind of event."""


@dataclass(frozen=True)
class Event:
    """The losses are beyond those of an ordinary month. Weather is counted first, then disease, oil and floods."""

    pressure: str
    year: int
    month: int
    """1 to 12."""
    eggs_lost: float = 0
    chicks_lost: float = 0
    birds_killed: float = 0
    birds_oiled: float = 0

    @property
    def sentence(self) -> str:
        """For example "A flood in April took 310 eggs and 42 chicks."."""
        opening = f"{EVENT_NAMES[self.pressure]} in {MONTHS[self.month - 1]}"
        birds = (("oiled", self.birds_oiled), ("killed", self.birds_killed))
        young = (("eggs", self.eggs_lost), ("chicks", self.chicks_lost))
        harmed = listed([f"{verb} {counted(lost, 'birds')}" for verb, lost in birds if round(lost) > 0])
        taken = listed([counted(lost, things) for things, lost in young if round(lost) > 0])
        if not taken:
            return f"{opening} {harmed or 'did no harm'}."
        return f"{opening} {harmed}. It also took {taken}." if harmed else f"{opening} took {taken}."


# --- One run, month by month.

NET_CHANGE = "birds a month, net"
"""The unit of the only flows that can be negative."""

COLUMNS = {
    "eggs": Output("Eggs", "eggs"),
    "chicks": Output("Chicks", "chicks"),
    "first_year": Output("First-year birds", "birds"),
    "age1": Output("One-year-olds", "birds"),
    "age2": Output("Adults aged 2", "birds"),
    "age3": Output("Adults aged 3", "birds"),
    "age4": Output("Adults aged 4", "birds"),
    "age5": Output("Adults aged 5 and over", "birds"),
    "adults": Output("Adults", "birds"),
    "never_oiled_birds": Output("Birds never oiled", "birds"),
    "oiled_birds": Output("Birds once oiled", "birds"),
    "pairs": Output("Breeding pairs", "pairs"),
    "eggs_laid": Output("Eggs laid", "eggs a month"),
    "eggs_relaid": Output("Eggs laid in second clutches", "eggs a month"),
    "eggs_lost": Output("Eggs lost", "eggs a month"),
    "eggs_hatched": Output("Eggs hatched", "eggs a month"),
    "chicks_lost": Output("Chicks lost", "chicks a month"),
    "chicks_fledged": Output("Chicks fledged", "chicks a month"),
    "first_year_deaths": Output("First-year deaths", "birds a month"),
    "turning_one": Output("Birds turning one", "birds a month"),
    "immigrants": Output("Immigrants", "birds a month"),
    "emigrants": Output("Emigrants", "birds a month"),
    "deaths": Output("Deaths of birds aged one and over", "birds a month"),
    "birds_oiled": Output("Birds aged one and over that meet oil", "birds a month"),
    "rehabilitated": Output("Birds cleaned and released", "birds a month"),
    "adult_survival": Output("Adult survival", "share a year"),
    "immature_survival": Output("First-year survival", "share"),
    "egg_survival": Output("Hatching, before oil and floods", "share"),
    "breeding_proportion": Output("Mature birds that breed", "share"),
    **{each.abundance: Output(f"{each.singular.capitalize()} abundance", "index") for each in PREDATORS},
    "zone1_t": Output("Fish near the island, after the catch", "tonnes"),
    "catch_t": Output("Catch near the island", "tonnes a month"),
    "zone1_food_index": Output("Food for eggs and chicks", "index"),
    "adult_food_index": Output("Food for adults", "index"),
    "immature_food_index": Output("Food for first-year birds", "index"),
    "breeding_food_index": Output("Food before breeding", "index"),
    "spill_size": Output("Large spill", "size"),
    "chronic_spills": Output("Small spills", "count"),
    "floods": Output("Floods", "count"),
    "cold_spells": Output("Cold spells", "count"),
    "heat_spells": Output("Heat waves", "count"),
    "adult_outbreak_months": Output("Disease in adults, time left", "months"),
    "chick_outbreak_months": Output("Disease in chicks, time left", "months"),
    "hand_reared": Output("Hand-reared chicks released", "chicks a month"),
    "unexplained_change": Output("Unexplained change", NET_CHANGE),
    "closure_change": Output("Change from closure, on MARAM's basis", NET_CHANGE),
}
_IN_CLOSING_JANUARY = {*STOCKS, "adults", "pairs"}


class Replay:
    """Run number `run` of a `scenario`, counted from 0. It is the same run as in any ensemble.

    >>> from penguin_sd import simulate
    >>> replay = simulate().replay(0)
    >>> round(replay.monthly.loc[(1988, 1), "adults"])
    3500
    >>> replay.events[0].sentence
    'A ...'
    """

    def __init__(self, scenario: Scenario, run: int = 0) -> None:
        self.scenario, self.run = scenario, run_number(run)
        self.months = 12 * scenario["run.years"]
        self._rows = run_kernel(scenario, (), first_run=self.run, runs=1, monthly=True).monthly
        self._rows.flags.writeable = False
        self._years = year_table(scenario)

    def __getitem__(self, name: str) -> Numbers:
        """A quantity of `kernel/state.py` in each month lived, with the month as its first axis."""
        return self.until_the_end(name)[: self.months]

    def until_the_end(self, name: str) -> Numbers:
        """A quantity in each month lived and in the closing January, where only stocks and counts mean anything."""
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

    @cached_property
    def columns(self) -> dict[str, Numbers]:
        """The `COLUMNS`. Stocks run to the closing January, and so are one longer than the rest."""
        birds = self.until_the_end("birds")
        derived = {
            **{name: total(self.until_the_end(name)) for name in COLUMNS if name in _IN_CLOSING_JANUARY},
            **{f"age{age + 1}": total(birds[:, :, age]) for age in range(birds.shape[2])},
            "never_oiled_birds": total(birds[:, NEVER_OILED]),
            "oiled_birds": total(birds[:, OILED]),
            "eggs_laid": total(self["laid"]),
            "eggs_relaid": total(self["eggs_to_relay"]),
            "eggs_hatched": total(self["hatched"]),
            "chicks_fledged": self["fledged"],
            "adult_survival": self["adult_monthly_survival"] ** 12,
            "immature_survival": self["first_year_monthly_survival"][:, 0],
        }
        return {name: derived[name] if name in derived else self[name] for name in COLUMNS}

    @cached_property
    def monthly(self) -> pd.DataFrame:
        """A row for each month, indexed by year and month (1 to 12). The closing January has stocks only."""
        import pandas as pd

        time = np.arange(self.months + 1)
        index = pd.MultiIndex.from_arrays(
            [self.scenario.start_year + time // 12, time % 12 + 1], names=["year", "month"]
        )
        padded = {name: np.append(values, np.nan)[: len(time)] for name, values in self.columns.items()}
        return pd.DataFrame(padded, index=index)

    @cached_property
    def events(self) -> list[Event]:
        """Spills, floods, spells and each month of an outbreak, in order, with what each took."""
        found = []
        for pressure, force in _FORCES.items():
            losses = self.losses_to(pressure)
            for time in np.flatnonzero(self[force]).tolist():
                eggs, chicks, first_year, older, oiled = np.maximum(losses[time], 0).tolist()
                year, month = self.scenario.start_year + time // 12, time % 12 + 1
                found.append(Event(pressure, year, month, eggs, chicks, first_year + older, oiled))
        return sorted(found, key=lambda event: (event.year, event.month))
