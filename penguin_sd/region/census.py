"""A region fitted to the counts of many colonies, with their past in every year."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from penguin_sd.analysis.batches import THREADS, Batches
from penguin_sd.analysis.calibration.counts import CountKind, Counts
from penguin_sd.analysis.forecast.colony import forecast_scenario, usable_counts, without_earlier_fit
from penguin_sd.errors import InputError
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.values import Numbers
from penguin_sd.region.history import History, is_none, presence
from penguin_sd.region.luck import local_seed
from penguin_sd.region.places import Place
from penguin_sd.region.region import COLONY_NAME, RUN_KEYS, Region, check_colony_count, identity, name_among
from penguin_sd.region.settings import SHARED_REACH
from penguin_sd.region.sharing import estimate_sharing, named_luck
from penguin_sd.region.simulation import counts_ahead
from penguin_sd.words import listed, whole

DRAWS = 2000
"""The courses of the past that are drawn."""
TINY_COUNT = 50
FEW_COUNTS, STALE_YEARS = 5, 5
RUN_YEARS_A_FIT = 40_000


@dataclass(frozen=True, eq=False)
class Census:
    """Colonies' counts, and the region that was fitted to them.

    Attributes:
        region: The colonies that still have birds, each fitted to its own counts, from the census's last year on.
        counts: Every colony's counts, those of the lost colonies too.
    """

    region: Region
    counts: tuple[Counts, ...]

    def __repr__(self) -> str:
        return f"<Census of {len(self.counts)} colonies, up to {self.last_year}>"

    @property
    def kind(self) -> CountKind:
        return self.counts[0].kind

    @property
    def first_year(self) -> int:
        return min(counts.first_year for counts in self.counts)

    @property
    def last_year(self) -> int:
        return max(counts.last_year for counts in self.counts)

    @property
    def lost(self) -> list[str]:
        """The colonies whose last count found no birds."""
        return [counts.colony for counts in self.counts if is_lost(counts)]

    def with_values(self, values: Mapping[str, Any]) -> Census:
        """With the region changed as by `Region.with_values`. The fit stays as it was."""
        for key in values:
            if colony := key.rpartition(":")[0].strip():
                if (name := name_among(colony, (counts.colony for counts in self.counts))) in self.lost:
                    raise InputError(f"{name} had no birds at its last count, so nothing can be set there.")
            elif key == "run.start_year":
                raise InputError(f"{key} cannot be set: a census goes on from its last counts.")
        return replace(self, region=self.region.with_values(values))

    @cached_property
    def _histories(self) -> list[tuple[Counts, History]]:
        step_sd = named_luck(_first_by_name(self.region)).step_sd
        return [(counts, History.of(counts, step_sd)) for counts in self.counts if usable_counts(counts)]

    def past_total(self, years: Sequence[int]) -> Numbers:
        """Year × draw: all the colonies together, in what was counted. A lost colony counts while it had birds."""
        total = np.zeros((len(years), DRAWS))
        for counts, history in sorted(self._histories, key=lambda each: each[0].colony):
            luck = np.random.Generator(np.random.PCG64(local_seed(self.region["run.seed"], counts.colony)))
            total += presence(counts, years)[:, None] * history.sizes(years, DRAWS, luck)
        return total

    def future_total(self, years_ahead: int) -> Numbers:
        """Year × run, from the last year on: what counts of all the colonies would find, with no action."""
        ahead = self.region.with_values({"run.years": years_ahead + 1})
        total: Numbers = np.sum([*counts_ahead(ahead, self.kind).values()], axis=0)
        return total

    def status(self, counts: Counts) -> str:
        """The colony as "lost", "seldom counted" or "tiny"; or else "counted"."""
        if is_lost(counts):
            return "lost"
        if len(usable_counts(counts)) < FEW_COUNTS or self.last_year - counts.last_year > STALE_YEARS:
            return "seldom counted"
        return "tiny" if counts.values[-1] < TINY_COUNT else "counted"

    @property
    def notes(self) -> list[str]:
        """What was done about the colonies that are hard to fit. The sentences hold the user's names."""
        treatments = {
            "lost": "Had no birds at the last count, so they count in the past and are not run on",
            "seldom counted": "Seldom counted, or not lately, so their bands are wide",
            "tiny": f"Under {whole(TINY_COUNT)} at the last count, so their counts are taken as rough",
        }
        named = {
            status: [counts.colony for counts in self.counts if self.status(counts) == status]
            for status in treatments
        }
        return [f"{treatments[status]}: {listed(names)}." for status, names in named.items() if names]


def is_lost(counts: Counts) -> bool:
    return is_none(counts.by_year[-1][1])


def _first_by_name(region: Region) -> Scenario:
    return region.colony(min(region.names))


def _fit(question: tuple[Counts, Scenario | None, int]) -> Scenario:
    counts, base, start_year = question
    fitted = forecast_scenario(counts, base and without_earlier_fit(base), start_year=start_year)
    return fitted.renamed(fitted[COLONY_NAME])


def fit_colonies(
    series: Sequence[Counts],
    like: Region | None = None,
    *,
    places: Mapping[str, Place] | None = None,
    name: str = "Census",
    batches: Batches = THREADS,
) -> Census:
    """Fit each colony, and estimate how much of their change they share.

    Args:
        series: One series for each colony, all of one kind.
        like: A region whose rates, actions, places and movement are kept, for the colonies that it has.
        places: Known places, for colonies with these very names.
        name: What the region is called.
        batches: Where the fits run.
    """
    series = [counts for counts in series if counts]
    if not (living := [counts for counts in series if not is_lost(counts)]):
        raise InputError("No colony had birds at its last count, so there is nothing to go on from.")
    check_colony_count(len(living))
    last_year = max(counts.last_year for counts in series)
    # A moult count is made at the year's end.
    start_year = last_year + (series[0].kind is CountKind.MOULT)
    bases = dict(zip(like.names, like.colonies, strict=True)) if like else {}
    questions = [(counts, bases.get(counts.colony), start_year) for counts in living]
    fitted = batches.map(_fit, questions, RUN_YEARS_A_FIT)
    names = [colony[COLONY_NAME] for colony in fitted]
    known = {
        identity(name): place for name, place in {**(places or {}), **(like.places if like else {})}.items()
    }
    description = (
        f"Fitted to the counts up to {last_year}. Of {len(series)} sites, {len(living)} still had birds."
    )
    region = Region(
        fitted, {each: known.get(identity(each)) for each in names}, name=name, description=description
    )
    if like:
        moves = {
            home: {away: share for away, share in shares.items() if away in names}
            for home, shares in like.moves.items()
            if home in names
        }
        run = {key: like[key] for key in RUN_KEYS if key != "run.start_year"}
        region = replace(region, settings=like.settings, moves=moves).with_values(run)
    named = named_luck(_first_by_name(region))
    histories = [History.of(counts, named.step_sd) for counts in living]
    sharing = estimate_sharing(
        histories, [region.places.get(name) for name in names], named, region[SHARED_REACH]
    )
    return Census(region.with_values(sharing), tuple(series))


def series_for(region: Region, series: Sequence[Counts]) -> list[Counts]:
    """The counts of each of a region's colonies, under the region's names for them."""
    by_name = {counts.colony: counts for counts in series}
    try:
        return [replace(by_name[name_among(name, by_name)], colony=name) for name in region.names]
    except InputError as error:
        raise InputError(f"The counts must have every colony of {region.name}. {error}") from None
