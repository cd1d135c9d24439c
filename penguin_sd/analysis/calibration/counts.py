"""One colony's counts: what a count of none means, which colony they are of, and the adults that match them."""

import math
import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from penguin_sd.datasets import SHIPPED, dataset_rows
from penguin_sd.model.evidence import with_evidence
from penguin_sd.model.parameters import CLOSURE_BASIS, OILING_BASIS, PREDATOR_BASIS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate
from penguin_sd.model.sites import OTHER_SITE, SITE, SITES, UNSTATED, predator_at

# --- One colony's counts of one kind.

MOULTING_SHARE_SEEN = 0.9
"""The share of adults that a moult count finds (Robinson 2012)."""
INDIVIDUALS_PER_PAIR = 3.2
"""Moulting adults for each nest at Robben Island (Crawford and Boonstra 1994, cited by Robinson 2012)."""
MOST_INDIVIDUALS_PER_PAIR = 20.0
MOST_BIRDS = 1e8
MOST_NAME_LETTERS = 200
UNNAMED_COLONY = "Your colony"


def is_none(count: float) -> bool:
    """Censuses write an empty colony as 0 or, for the sake of a logarithm, as 0.1."""
    return count < 1


class CountKind(StrEnum):
    PAIRS = "pairs"
    MOULT = "moult"

    @property
    def label(self) -> str:
        return "Breeding pairs" if self is CountKind.PAIRS else "Moulting adults"


@dataclass(frozen=True)
class Counts:
    colony: str
    kind: CountKind
    by_year: tuple[tuple[int, float], ...]
    """In order, without the years that have no count. A season stands under its first year; 0 is no birds."""
    individuals_per_pair: float | None = None
    """What the counts were divided by, if they were of individuals."""

    @property
    def conversion(self) -> str:
        """The sentence that must stand beside pairs that were counted as individuals. Empty for others."""
        if self.individuals_per_pair is None:
            return ""
        borrowed = ", borrowed from African penguins at Robben Island (Crawford and Boonstra 1994)"
        return (
            f"Individuals were counted, and {self.individuals_per_pair:g} are taken as one pair"
            f"{borrowed * (self.individuals_per_pair == INDIVIDUALS_PER_PAIR)}."
        )

    @property
    def years(self) -> NDArray[np.int64]:
        return np.array([year for year, _ in self.by_year], np.int64)

    @property
    def values(self) -> NDArray[np.float64]:
        return np.array([count for _, count in self.by_year], np.float64)

    def __len__(self) -> int:
        return len(self.by_year)

    @property
    def first_year(self) -> int:
        return self.by_year[0][0]

    @property
    def last_year(self) -> int:
        return self.by_year[-1][0]

    def between(self, first_year: int | None, last_year: int | None) -> "Counts":
        """Those of these years and the years between. None leaves that end open."""
        first, last = first_year or 0, math.inf if last_year is None else last_year
        return replace(self, by_year=tuple(entry for entry in self.by_year if first <= entry[0] <= last))

    def with_birds(self) -> "Counts":
        """Without the counts of none, which have no logarithm."""
        return replace(self, by_year=tuple(entry for entry in self.by_year if not is_none(entry[1])))


def one_for_each_colony(series: Iterable[Counts], kind: CountKind | None = None) -> tuple[Counts, ...]:
    """Each colony's counts of this kind. With no kind, its pairs where it has both."""
    chosen: dict[str, Counts] = {}
    for counts in series:
        if kind in (None, counts.kind) and (counts.colony not in chosen or counts.kind is CountKind.PAIRS):
            chosen[counts.colony] = counts
    return tuple(chosen.values())


# --- Counts of none: a colony that is lost, or a season in which its birds did not breed.

_FEWEST_THAT_OUTLAST = 10
_YEARS_OF_A_FALL = 5


def skipped_seasons(counts: Counts) -> list[int]:
    """The years whose count of none is taken to mean that the birds did not breed, and not that they were gone.

    The counts on each side must be too large to have vanished. At either end of the counts that holds only for a
    lone count of none, since nothing shows that the birds came back.
    """
    runs = [list(run) for _, run in groupby(counts.by_year, lambda entry: is_none(entry[1]))]
    skipped = []
    for index, run in enumerate(runs):
        sides = [*(each[::-1] for each in runs[:index][-1:]), *runs[index + 1 : index + 2]]
        if is_none(run[0][1]) and sides and (len(run) == 1 or len(sides) == 2):
            years = [year for year, _ in run]
            skipped += years if all(_outlasts(side, year) for side in sides for year in years) else []
    return skipped


def _outlasts(nearest_first: Sequence[tuple[int, float]], year: int) -> bool:
    """Whether birds would be left in this year if they fell as far again as lately, and then halved each year."""
    near_year, near = nearest_first[0]
    peak = max(count for then, count in nearest_first if abs(then - near_year) <= _YEARS_OF_A_FALL)
    return bool(near * (near / peak) * 0.5 ** abs(year - near_year) >= _FEWEST_THAT_OUTLAST)


def without_skipped_seasons(counts: Counts) -> Counts:
    skipped = skipped_seasons(counts)
    return replace(counts, by_year=tuple(entry for entry in counts.by_year if entry[0] not in skipped))


def is_lost(counts: Counts) -> bool:
    """Whether the last count found no birds, and was no skipped season."""
    return is_none(without_skipped_seasons(counts).by_year[-1][1])


# --- Which colony some counts are of. A name is no proof: South Africa alone has two Bird Islands.

_FEWEST_MATCHES = 2


@cache
def _published_counts() -> dict[tuple[str, CountKind], set[tuple[int, float]]]:
    """The counts that ship with the program, by site: those that each ready colony quotes, and Robben's moults."""
    moults = {(row["model_year"], row["adult_moulters_birds"]) for row in dataset_rows("robben_moult_counts")}
    found = {("robben", CountKind.MOULT): moults}
    for site in SITES:
        ready = tomllib.loads((SHIPPED / "scenarios" / f"{site}.toml").read_text(encoding="utf-8"))
        found[site, CountKind.PAIRS] = set(ready["colony"]["counted_pairs"].items())
    return {key: {(int(year), float(count)) for year, count in counts} for key, counts in found.items()}


def site_shown_by(counts: Counts) -> str:
    """The one of the six whose published counts are among these in two years or more; or else "other".

    A lone count, which is all that a fit of release 1.0 carries, must match and bear the colony's name too.
    """
    matching = []
    for (site, kind), published in _published_counts().items():
        is_lone_namesake = len(counts) == 1 and counts.colony.casefold() == SITES[site].name.casefold()
        fewest = 1 if is_lone_namesake else _FEWEST_MATCHES
        if kind is counts.kind and len(published.intersection(counts.by_year)) >= fewest:
            matching.append(site)
    return matching[0] if len(matching) == 1 else OTHER_SITE


def at_colony_of(
    counts: Counts, base: Scenario, site: str | None = None, predator: str | None = None
) -> Scenario:
    """The base as the colony that was counted: with its name, site and predator, and on the field evidence.

    Unless they are given, the site is the base's if that is the same colony, or else the one that the counts show;
    and the predator is one that the user chose in the base, or else the site's.
    """
    name = counts.colony[:MOST_NAME_LETTERS]
    # A file may state a site and leave the name, which is then Robben Island by default.
    is_unnamed = "colony.name" not in base.changes and base[SITE] != "robben"
    is_same = base[SITE] != UNSTATED and (base["colony.name"] == name or is_unnamed)
    site = site or (base[SITE] if is_same else site_shown_by(counts))
    came_with_site = base[SITE] != UNSTATED and base[PREDATOR_BASIS] == predator_at(base[SITE])
    if PREDATOR_BASIS in base.changes and not came_with_site:
        predator = predator or base[PREDATOR_BASIS]
    colony = with_evidence(base.with_values({"colony.name": name, SITE: site}), predator)
    # The food pathway is the default, so it shows as a choice only beside the other levers' field evidence.
    if OILING_BASIS in base.changes:
        return colony.with_values({CLOSURE_BASIS: base[CLOSURE_BASIS]})
    return colony


# --- The adults at a run's start that match a count of pairs, and Robben Island's published counts.

PAIRS_IN_2011, PAIRS_IN_2023 = 1817, 931
"""Robinson (2012), and Sherley et al. (2024)."""


def adults_for_pairs(pairs: float, scenario: Scenario) -> float:
    """The initial adults that give this many breeding pairs in the scenario's first January."""
    probe = scenario.with_values({"colony.initial_adults": 1000, "run.years": 1, "run.runs": 1})
    pairs_in_probe: float = simulate(probe, keep=["pairs"]).array("pairs")[0, 0].item()
    return pairs * 1000 / pairs_in_probe if pairs_in_probe else 0.0
