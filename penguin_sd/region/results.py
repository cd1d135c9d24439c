"""A region's futures, read each January."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np

from penguin_sd.analysis.actions.gains import Gain, gain_shares
from penguin_sd.analysis.goals import MEASURES, check_measure
from penguin_sd.errors import InputError
from penguin_sd.model.parameters import ACTIONS
from penguin_sd.model.results import spread
from penguin_sd.model.values import Numbers, Schedule
from penguin_sd.region.places import DEGREES
from penguin_sd.region.region import Region
from penguin_sd.region.settings import SECTIONS

MOVERS = ("young_left", "young_arrived")
_BAND = ("p05", "p25", "median", "p75", "p95")


class RegionResults:
    """What `simulate_region` returns. Wherever a colony's name is asked for, None is all of them together."""

    def __init__(
        self, region: Region, yearly: dict[str, dict[str, Numbers]], nothing: RegionResults | None = None
    ) -> None:
        self.region, self.yearly, self._nothing = region, yearly, nothing
        self._totals: dict[str, Numbers] = {}
        self._spreads: dict[tuple[str | None, str], dict[str, Numbers]] = {}

    def __repr__(self) -> str:
        region = self.region
        return f"<Results of {region.name!r}: {len(region.names)} colonies, {region['run.runs']:,} runs>"

    @property
    def nothing(self) -> RegionResults:
        """The same futures with no action taken."""
        return self._nothing or self

    @property
    def measures(self) -> tuple[str, ...]:
        """Those that are held."""
        return tuple(measure for measure in MEASURES if measure in next(iter(self.yearly.values())))

    def colony(self, name: str | None, measure: str = "pairs") -> Numbers:
        """Year × future."""
        check_measure(measure)
        if measure not in self.measures:
            raise InputError(
                f"So large a study holds only its own measure. For {measure}, use simulate_region."
            )
        return self.total(measure) if name is None else self.yearly[self.region.name_of(name)][measure]

    def total(self, measure: str = "pairs") -> Numbers:
        """Year × future, of all the colonies together."""
        if measure not in self._totals:
            first, *others = (self.colony(name, measure) for name in sorted(self.region.names))
            self._totals[measure] = sum(others, first)
        return self._totals[measure]

    def movers(self, name: str) -> tuple[Numbers, Numbers]:
        """Year × future: the young that left a colony in the December before, and those that arrived.

        Where the trends already hold the movement, these are the movers beyond those of doing nothing.
        """
        own = self.yearly[self.region.name_of(name)]
        left, arrived = (own.get(each, np.zeros_like(self.colony(name))) for each in MOVERS)
        return left, arrived

    def spread(self, name: str | None = None, measure: str = "pairs") -> dict[str, Numbers]:
        """Each year's min, p05, p25, median, p75, p95, max and mean."""
        if (name, measure) not in self._spreads:
            self._spreads[name, measure] = spread(self.colony(name, measure))
        return self._spreads[name, measure]

    def sum_of_middles(self, measure: str = "pairs") -> Numbers:
        """Each year's sum of the colonies' medians. With wide futures it lies well under the total's median."""
        return np.asarray(sum(self.spread(name, measure)["median"] for name in self.region.names))

    def gains(self, name: str | None = None, measure: str = "pairs") -> Numbers:
        """Each future's gain over its twin in the last January, as a share of the twin."""
        return gain_shares(self.colony(name, measure)[-1], self.nothing.colony(name, measure)[-1])

    def gain(self, name: str | None = None, measure: str = "pairs") -> Gain:
        """The middle future's gain as its `share`, with the `low` and `high` that hold 9 in 10."""
        return Gain.of(self.gains(name, measure))

    def birds_gained(self, share: float, name: str | None = None, measure: str = "pairs") -> float:
        """A gain as birds or pairs in the last January of the middle future."""
        return share * float(self.nothing.spread(name, measure)["median"][-1])

    def trend(self, name: str | None = None, measure: str = "pairs") -> float:
        """The middle future's change in a year, as a share: −0.03 is a loss of 3% a year."""
        middle = self.spread(name, measure)["median"]
        return float((middle[-1] / middle[0]) ** (1 / (len(middle) - 1)) - 1) if middle[0] > 0 else 0.0

    def summary(self, measure: str = "pairs") -> dict[str, Any]:
        """The `colonies` and their `total`, as plain data."""
        region = self.region
        return {
            "region": region.name,
            "measure": measure,
            "runs": region["run.runs"],
            "seed": region["run.seed"],
            "start_year": region.years[0],
            "end_year": region.years[-1],
            **{key: {each.name: region[each.key] for each in SECTIONS[key].parameters} for key in SECTIONS},
            "colonies": [self.of_colony(name, measure) for name in region.names],
            "total": self._outcome(None, measure)
            | {"sum_of_medians": float(self.sum_of_middles(measure)[-1])},
        }

    def of_colony(self, name: str, measure: str) -> dict[str, Any]:
        """One of the summary's colonies."""
        taken = {key: value for key, value in self.region.colony(name).changes.items() if key in ACTIONS}
        return {
            "name": name,
            **dict(zip(DEGREES, self.region.places.get(name, (None, None)), strict=True)),
            "actions": {
                key: {str(year): amount for year, amount in value.steps}
                if isinstance(value, Schedule)
                else value
                for key, value in taken.items()
            },
            **self._outcome(name, measure),
        }

    def _outcome(self, name: str | None, measure: str) -> dict[str, Any]:
        def band(results: RegionResults, index: int) -> dict[str, float]:
            return {edge: float(results.spread(name, measure)[edge][index]) for edge in _BAND}

        return {
            "start": band(self, 0),
            "final": band(self, -1),
            "doing_nothing": band(self.nothing, -1),
            "gain": asdict(self.gain(name, measure)),
            "yearly_change": self.trend(name, measure),
            "by_year": [{"year": year, **band(self, index)} for index, year in enumerate(self.region.years)],
        }
