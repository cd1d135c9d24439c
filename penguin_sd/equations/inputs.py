"""What one run takes from outside the equations: its random draws and its years of fish.

A draw depends on the seed, run, process and month alone. So it can be read from a run with the same luck in
which nothing hides it: every pressure on, no lever pulled, and the fish unscaled.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from penguin_sd.model.food import FoodYear
from penguin_sd.model.parameters import ACTIONS, PARAMETERS, PRESSURES, only_pressures
from penguin_sd.model.replay import Replay
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.values import Numbers

Points = tuple[tuple[float, float], ...]
"""A table, read along straight lines between its points and level beyond its ends."""

BREEDING_BOUNDS = (-0.15, 0.166)
"""Table B.7: how far a year's breeding proportion can lie from its mean, before crowding."""

_HIDING_DRAWS = (
    *ACTIONS,
    "catastrophic_oil.random",
    "catastrophic_oil.spills",
    "food.zone1_scale",
    "food.zone2_scale",
)


class Fish(NamedTuple):
    """One year's tonnes."""

    sardine: float
    anchovy: float
    near_island: float
    catch_by_month: Numbers


class Inputs:
    """Yearly values run to the closing January; monthly values cover the months lived."""

    def __init__(self, scenario: Scenario, run: int) -> None:
        self.scenario = scenario
        # An outbreak of one month shows exactly when outbreaks begin.
        brief_outbreaks = {key: 1 for key in PARAMETERS if key.endswith(".duration_months")}
        bare = scenario.without(_HIDING_DRAWS).with_values(only_pressures(*PRESSURES) | brief_outbreaks)
        self.luck = Replay(bare, run)

    def by_year(self, key: str) -> Numbers:
        years = range(self.scenario.start_year, self.scenario.end_year + 1)
        return np.array([self.scenario.value_in(key, year) for year in years], float)

    def each_january(self, name: str, row: int = 0) -> Numbers:
        januaries = self.luck.until_the_end(name)[::12]
        return januaries.reshape(len(januaries), -1)[:, row]

    def survival_deviation(self, stage: str) -> Numbers:
        spread = self.by_year(f"survival.{stage}_sd")
        if not (spread.any() and self.scenario["run.random"]):
            return np.zeros_like(spread)
        unpressed = Replay(self.scenario.without(ACTIONS).with_values(only_pressures()), self.luck.run)
        drawn: Numbers = 1 / (1 + np.exp(-unpressed.until_the_end(f"{stage}_logit")[::12]))
        return drawn - self.by_year(f"survival.{stage}")

    def clutch_luck(self) -> Numbers:
        lowest, highest = (self.luck.parameter(f"breeding.two_egg_share_{end}") for end in ("min", "max"))
        middle = np.full_like(lowest, 0.5)
        if not self.scenario["run.random"]:
            return middle
        above_lowest = self.luck["clutch_size"] - 1 - lowest
        return np.divide(above_lowest, highest - lowest, out=middle, where=highest > lowest)

    def breeding_deviation(self, density_shift: str | None) -> Numbers:
        """How far the year's draw would land from its centre, were the colony at this density level."""
        from scipy.stats import truncnorm

        centre = self._food_shift + (self.by_year(density_shift) if density_shift else 0)
        spread = self.by_year("breeding.proportion_sd") * self.scenario["run.random"]
        drawn = (spread > 0) & (np.arange(len(spread)) > 0)
        lowest, highest = ((bound - centre[drawn]) / spread[drawn] for bound in BREEDING_BOUNDS)
        deviation: Numbers = np.zeros_like(spread)
        luck = self.each_january("breeding_luck")[drawn]
        deviation[drawn] = spread[drawn] * truncnorm.ppf(luck, lowest, highest)
        return deviation

    @cached_property
    def _food_shift(self) -> Numbers:
        """From the scenario's own run, since this draw is truncated about the food that the birds really had."""
        index = Replay(self.scenario, self.luck.run).until_the_end("breeding_food_index")[::12]
        shift: Numbers = index * self.by_year("food.breeding_shift") * self.scenario["food.enabled"]
        return shift

    def dated_spills(self) -> Numbers:
        sizes = np.zeros(self.luck.months)
        for spill in self.scenario["catastrophic_oil.spills"]:
            month = 12 * (spill.year - self.scenario.start_year) + spill.month - 1
            if 0 <= month < len(sizes):
                sizes[month] += spill.size
        return sizes

    @cached_property
    def fish(self) -> list[Fish]:
        """For each year lived."""
        return [self._surveys[year] for year in self.luck.food_years]

    def fish_before_start(self, years: int) -> Fish:
        """The engine keeps only the energy of the two years before the start, which tells the survey."""
        energy = self.luck[{1: "zone2_kj_last_year", 2: "zone2_kj_two_years_ago"}[years]][0]
        return min(self._surveys.values(), key=lambda fish: abs(self._energy(fish) - energy))

    def zone1_lookup(self) -> Points:
        """Table 5.3."""
        median, sd = _median_and_sd([fish.near_island for fish in self._whole_years])
        tonnes = (0, median, median + sd, median + 2 * sd, median + 3 * sd)
        return tuple(zip(tonnes, self.scenario["food.zone1_lookup"], strict=True))

    def zone2_lookup(self, key: str, years: int) -> Points:
        """Table 5.4, for the energy of one year or of two together."""
        median, sd = _median_and_sd([self._energy(fish) for fish in self._whole_years])
        energies = (0, max(median - 2 * sd, 0.1 * median), median, median + 2 * sd, median + 3 * sd)
        return tuple(zip((years * energy for energy in energies), self.scenario[key], strict=True))

    def _energy(self, fish: Fish) -> float:
        sardine, anchovy = (
            self.scenario.value_in(f"food.{species}_kj", self.scenario.start_year)
            for species in ("sardine", "anchovy")
        )
        return float(fish.sardine * sardine + fish.anchovy * anchovy)

    def _surveyed(self, survey: FoodYear) -> Fish:
        shares, catch = np.array(self.scenario["food.catch_monthly_shares"]), survey.catch_t or 0
        return Fish(
            survey.november_sardine_t or 0,
            survey.november_anchovy_t or 0,
            survey.may_t * self.scenario.food.local_share,
            np.array(catch) if isinstance(catch, tuple) else catch * shares / shares.sum(),
        )

    @cached_property
    def _whole_years(self) -> list[Fish]:
        return [self._surveyed(survey) for survey in self.scenario.food.whole_years]

    @cached_property
    def _surveys(self) -> dict[int | None, Fish]:
        """By year. None is the year of medians."""
        medians = Fish._make(np.median(series, axis=0) for series in zip(*self._whole_years, strict=True))
        return {None: medians, **{survey.year: self._surveyed(survey) for survey in self.scenario.food.years}}


def _median_and_sd(values: list[float]) -> tuple[float, float]:
    """Never quite zero, so that a lookup's points stay apart for a table with no fish or no variation."""
    sd = float(np.std(values, ddof=1))
    median = max(float(np.median(values)), 1e-6, 1e-9 * sd)
    return median, max(sd, 1e-6 * median)
