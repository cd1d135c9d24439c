"""One run, with every monthly stock, flow, food index and event."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from penguin_sd.model.events import Event, events_of
from penguin_sd.model.kernel.state import NEVER_OILED, OILED, STOCKS
from penguin_sd.model.parameters.predators import PREDATORS
from penguin_sd.model.trace import Trace, total
from penguin_sd.model.values import Numbers

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class MonthlySeries:
    label: str
    unit: str


NET_CHANGE = "birds a month, net"
"""The unit of the only flows that can be negative."""

COLUMNS = {
    "eggs": MonthlySeries("Eggs", "eggs"),
    "chicks": MonthlySeries("Chicks", "chicks"),
    "first_year": MonthlySeries("First-year birds", "birds"),
    "age1": MonthlySeries("One-year-olds", "birds"),
    "age2": MonthlySeries("Adults aged 2", "birds"),
    "age3": MonthlySeries("Adults aged 3", "birds"),
    "age4": MonthlySeries("Adults aged 4", "birds"),
    "age5": MonthlySeries("Adults aged 5 and over", "birds"),
    "adults": MonthlySeries("Adults", "birds"),
    "never_oiled_birds": MonthlySeries("Birds never oiled", "birds"),
    "oiled_birds": MonthlySeries("Birds once oiled", "birds"),
    "pairs": MonthlySeries("Breeding pairs", "pairs"),
    "eggs_laid": MonthlySeries("Eggs laid", "eggs a month"),
    "eggs_relaid": MonthlySeries("Eggs laid in second clutches", "eggs a month"),
    "eggs_lost": MonthlySeries("Eggs lost", "eggs a month"),
    "eggs_hatched": MonthlySeries("Eggs hatched", "eggs a month"),
    "chicks_lost": MonthlySeries("Chicks lost", "chicks a month"),
    "chicks_fledged": MonthlySeries("Chicks fledged", "chicks a month"),
    "first_year_deaths": MonthlySeries("First-year deaths", "birds a month"),
    "turning_one": MonthlySeries("Birds turning one", "birds a month"),
    "immigrants": MonthlySeries("Immigrants", "birds a month"),
    "emigrants": MonthlySeries("Emigrants", "birds a month"),
    "deaths": MonthlySeries("Deaths of birds aged one and over", "birds a month"),
    "birds_oiled": MonthlySeries("Birds aged one and over that meet oil", "birds a month"),
    "rehabilitated": MonthlySeries("Birds cleaned and released", "birds a month"),
    "adult_survival": MonthlySeries("Adult survival", "share a year"),
    "immature_survival": MonthlySeries("First-year survival", "share"),
    "egg_survival": MonthlySeries("Hatching, before oil and floods", "share"),
    "breeding_proportion": MonthlySeries("Mature birds that breed", "share"),
    **{
        each.abundance: MonthlySeries(f"{each.singular.capitalize()} abundance", "index")
        for each in PREDATORS
    },
    "zone1_t": MonthlySeries("Fish near the island, after the catch", "tonnes"),
    "catch_t": MonthlySeries("Catch near the island", "tonnes a month"),
    "zone1_food_index": MonthlySeries("Food for eggs and chicks", "index"),
    "adult_food_index": MonthlySeries("Food for adults", "index"),
    "immature_food_index": MonthlySeries("Food for first-year birds", "index"),
    "breeding_food_index": MonthlySeries("Food before breeding", "index"),
    "spill_size": MonthlySeries("Large spill", "size"),
    "chronic_spills": MonthlySeries("Small spills", "count"),
    "floods": MonthlySeries("Floods", "count"),
    "cold_spells": MonthlySeries("Cold spells", "count"),
    "heat_spells": MonthlySeries("Heat waves", "count"),
    "adult_outbreak_months": MonthlySeries("Disease in adults, time left", "months"),
    "chick_outbreak_months": MonthlySeries("Disease in chicks, time left", "months"),
    "hand_reared": MonthlySeries("Hand-reared chicks released", "chicks a month"),
    "unexplained_change": MonthlySeries("Unexplained change", NET_CHANGE),
    "closure_change": MonthlySeries("Change from closure, on MARAM's basis", NET_CHANGE),
}
_IN_CLOSING_JANUARY = {*STOCKS, "adults", "pairs"}


class Replay(Trace):
    """Run number `run` of a `scenario`, counted from 0. It is the same run as in any ensemble.

    >>> from penguin_sd import simulate
    >>> replay = simulate().replay(0)
    >>> round(replay.monthly.loc[(1988, 1), "adults"])
    3500
    >>> replay.events[0].sentence
    'A ...'
    """

    @cached_property
    def columns(self) -> dict[str, Numbers]:
        """The `COLUMNS`. Stocks run to the closing January, and so are one longer than the rest."""
        birds = self.until_the_end("birds")
        stocks = {
            **{name: total(self.until_the_end(name)) for name in COLUMNS if name in _IN_CLOSING_JANUARY},
            **{f"age{age + 1}": total(birds[:, :, age]) for age in range(birds.shape[2])},
            "never_oiled_birds": total(birds[:, NEVER_OILED]),
            "oiled_birds": total(birds[:, OILED]),
        }
        renamed = {
            "eggs_laid": total(self["laid"]),
            "eggs_relaid": total(self["eggs_to_relay"]),
            "eggs_hatched": total(self["hatched"]),
            "chicks_fledged": self["fledged"],
            "adult_survival": self["adult_monthly_survival"] ** 12,
            "immature_survival": self["first_year_monthly_survival"][:, 0],
        }
        derived = stocks | renamed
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
        return events_of(self)
