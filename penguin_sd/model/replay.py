"""One run, with every monthly stock, flow, food index and event."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from penguin_sd.model.events import Event, events_of
from penguin_sd.model.kernel.state import NEVER_OILED, OILED, STOCKS
from penguin_sd.model.trace import Trace, total
from penguin_sd.model.values import Numbers

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Column:
    label: str
    unit: str


COLUMNS = {
    "eggs": Column("Eggs", "eggs"),
    "chicks": Column("Chicks", "chicks"),
    "first_year": Column("First-year birds", "birds"),
    "age1": Column("One-year-olds", "birds"),
    "age2": Column("Adults aged 2", "birds"),
    "age3": Column("Adults aged 3", "birds"),
    "age4": Column("Adults aged 4", "birds"),
    "age5": Column("Adults aged 5 and over", "birds"),
    "adults": Column("Adults", "birds"),
    "never_oiled_birds": Column("Birds never oiled", "birds"),
    "oiled_birds": Column("Birds once oiled", "birds"),
    "pairs": Column("Breeding pairs", "pairs"),
    "eggs_laid": Column("Eggs laid", "eggs a month"),
    "eggs_relaid": Column("Eggs laid in second clutches", "eggs a month"),
    "eggs_lost": Column("Eggs lost", "eggs a month"),
    "eggs_hatched": Column("Eggs hatched", "eggs a month"),
    "chicks_lost": Column("Chicks lost", "chicks a month"),
    "chicks_fledged": Column("Chicks fledged", "chicks a month"),
    "first_year_deaths": Column("First-year deaths", "birds a month"),
    "turning_one": Column("Birds turning one", "birds a month"),
    "immigrants": Column("Immigrants", "birds a month"),
    "emigrants": Column("Emigrants", "birds a month"),
    "deaths": Column("Deaths of birds aged one and over", "birds a month"),
    "birds_oiled": Column("Birds aged one and over that meet oil", "birds a month"),
    "rehabilitated": Column("Birds cleaned and released", "birds a month"),
    "adult_survival": Column("Adult survival", "share a year"),
    "immature_survival": Column("First-year survival", "share"),
    "egg_survival": Column("Hatching, before oil and floods", "share"),
    "breeding_proportion": Column("Mature birds that breed", "share"),
    "shark_abundance": Column("Shark abundance", "index"),
    "land_predator_abundance": Column("Land predator abundance", "index"),
    "seal_abundance": Column("Seal abundance", "index"),
    "gull_abundance": Column("Gull abundance", "index"),
    "zone1_t": Column("Fish near the island, after the catch", "tonnes"),
    "catch_t": Column("Catch near the island", "tonnes a month"),
    "zone1_food_index": Column("Food for eggs and chicks", "index"),
    "adult_food_index": Column("Food for adults", "index"),
    "immature_food_index": Column("Food for first-year birds", "index"),
    "breeding_food_index": Column("Food before breeding", "index"),
    "spill_size": Column("Large spill", "size"),
    "chronic_spills": Column("Small spills", "count"),
    "floods": Column("Floods", "count"),
    "cold_spells": Column("Cold spells", "count"),
    "heat_spells": Column("Heat waves", "count"),
    "adult_outbreak_months": Column("Disease in adults, time left", "months"),
    "chick_outbreak_months": Column("Disease in chicks, time left", "months"),
}
_IN_CLOSING_JANUARY = {*STOCKS, "adults", "pairs"}


class Replay(Trace):
    """Run number `run` of a scenario, counted from 0. It is the same run as in any ensemble."""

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
        derived = stocks | self._flows()
        return {name: derived[name] if name in derived else self[name] for name in COLUMNS}

    def _flows(self) -> dict[str, Numbers]:
        """Losses come from the month's rates, so that they check the kernel's stocks and do not echo them."""
        december = np.arange(self.months) % 12 == 11
        birds, survival = total(self["birds"]), self["adult_monthly_survival"]
        oiled_share = 1 - (1 - self["adults_in_spill"]) * (1 - self["adults_in_chronic_oil"])
        unoiled_young = (1 - self["first_year_in_spill"]) * (1 - self["first_year_in_chronic_oil"])
        young_survival = self["first_year_monthly_survival"] * unoiled_young[:, None]
        return {
            "eggs_laid": total(self["laid"]),
            "eggs_relaid": total(self["eggs_to_relay"]),
            "eggs_lost": total(self["eggs"]) * (1 - self["egg_survival"] * self["eggs_spared"]),
            "eggs_hatched": total(self["hatched"]),
            "chicks_lost": total(self["chicks"] * (1 - self["chick_monthly_survival"][:, :, None])),
            "chicks_fledged": self["fledged"],
            "first_year_deaths": total(self["first_year"] * (1 - young_survival)),
            "turning_one": self["turning_one"] * december,
            "immigrants": self.parameter("colony.immigrants_per_year") * december,
            "emigrants": self["turning_one"] * december * self.when_on("emigration.leaving_share"),
            "deaths": np.maximum(birds * (1 - survival * (1 - oiled_share)) - self["rehabilitated"], 0),
            "birds_oiled": birds * survival * oiled_share,
            "adult_survival": survival**12,
            "immature_survival": self["first_year_monthly_survival"][:, 0],
        }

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
