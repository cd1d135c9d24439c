"""The cited facts of the six colonies, from data/colonies.csv, and the court order that covers them."""

from dataclasses import dataclass

from penguin_sd.datasets import dataset_rows
from penguin_sd.words import listed


class CourtOrder:
    """The order of 18 March 2025, as the government's statement of the next day gives it."""

    first_year, years, review_year = 2025, 10, 2031
    end_year = first_year + years
    """The first year that it no longer covers."""
    sentence = (
        f"A court order of 18 March {first_year} closes the waters around six colonies to sardine and anchovy "
        f"fishing for {years} years, with a review in {review_year}."
    )


COURT_ORDER = CourtOrder()


@dataclass(frozen=True)
class Site:
    """A real colony. data/README.md explains the fields."""

    key: str
    name: str
    coast: str
    latitude: float
    longitude: float
    predator: str
    predator_from: str
    predator_note: str
    zone: str
    zone_was_tested: bool
    chicks_were_measured: bool
    maram_growth: tuple[float, float]
    catch: str
    oil_risk: str

    @classmethod
    def from_row(cls, row: dict[str, str]) -> "Site":
        words = ("name", "coast", "predator", "predator_from", "predator_note", "zone", "catch", "oil_risk")
        return cls(
            key=row["site"],
            latitude=float(row["latitude"]),
            longitude=float(row["longitude"]),
            zone_was_tested=row["zone_was_tested"] == "yes",
            chicks_were_measured=row["chicks_were_measured"] == "yes",
            maram_growth=(float(row["maram_growth_low"]), float(row["maram_growth_high"])),
            **{column: row[column] for column in words},
        )

    @property
    def is_west_coast(self) -> bool:
        return self.coast == "West Coast"

    @property
    def zone_sentence(self) -> str:
        tested = (
            "as in the closure experiment" if self.zone_was_tested else "whose effect we found no measure of"
        )
        return f"At {self.name} it closes {self.zone}, {tested}."


SITES = {row["site"]: Site.from_row(row) for row in dataset_rows("colonies")}
"""By the name of each one's ready scenario, from west to east."""

TESTED_ZONES = (
    f"Only the zones of {listed([site.name for site in SITES.values() if site.zone_was_tested])} are those of the "
    "closure experiment. We found no measure of the others' effect."
)
MARAM_GROWTH_ELSEWHERE = SITES["dyer"].maram_growth
"""MARAM gave one range for the colonies outside the experiment."""

SITE = "colony.site"
"""The parameter that says which of them a scenario is. It may also hold one of these two:"""
UNSTATED, OTHER_SITE = "unstated", "other"
STATED_SITES = (*SITES, OTHER_SITE)


def predator_at(site: str) -> str:
    """The predator that we know a site to have. At one that we do not know, it is none."""
    return SITES[site].predator if site in SITES else "none"


def has_catch(site: str) -> bool:
    """Whether the catch near a site is among our data."""
    return site in SITES and bool(SITES[site].catch)
