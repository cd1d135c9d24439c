"""Birds at sea: their first year, and ages one to five and over (thesis, sections 5.3, 5.4.1 and 5.4.2)."""

from penguin_sd.equations.quantity import (
    MONTH_OF_YEAR,
    Quantity,
    flow,
    gathering,
    step,
    stock,
    sum_of,
    topic,
    total,
)
from penguin_sd.equations.survival import ADULTS, COHORTS, FIRST_YEAR, survival_of
from penguin_sd.model.declaration import SHARE, TIMES
from penguin_sd.words import MONTHS

# fmt: off
AGES = {1: "1", 2: "2", 3: "3", 4: "4", 5: "5 and over"}
ADULT_AGES = tuple(AGES)[1:]
SUBCLASSES = {months_left: MONTHS[11 - months_left] for months_left in range(7, 0, -1)}
"""First-year birds, by the months left in the year and the month in which they fledged."""
ADULT_HEALTH = "Effect of disease on adult survival"

STARTING_SIZE = "Effect of all doubt on the starting size"
YEAR_END_CHANGE = "Change at the year's end"

_ONE_YEAR_OLDS = "[Birds turning one] + [Immigration] - [Birds leaving for other colonies]"
_AT_START = {
    1: "[Two-year-olds at the start] / [survival.adult]",
    2: "[Two-year-olds at the start]",
    3: "[Two-year-olds at the start] * [survival.adult]",
    4: "[Two-year-olds at the start] * [survival.adult] ** 2",
    5: "[Adults at the start] * [survival.adult] ** 3",
}


def birds(cohort: str, age: int) -> str:
    return f"{cohort.capitalize()} birds aged {AGES[age]}"


def first_year(months_left: int) -> str:
    return f"First-year birds fledged in {SUBCLASSES[months_left]}"


def _turning_one(months_left: int) -> str:
    return f"{SUBCLASSES[months_left]} fledglings turning one"


def _turning(cohort: str, age: int) -> str:
    return f"{cohort.capitalize()} birds turning {age}"


def _subclass(months_left: int) -> list[Quantity]:
    held, month = first_year(months_left), SUBCLASSES[months_left]
    deaths = f"Deaths of {month} fledglings"
    monthly = f"[{FIRST_YEAR.survival}]" + (f" ** (1 / {months_left})" if months_left > 1 else "")
    return [
        stock(held, "birds", "Each month's fledglings are kept apart, so that all meet the same losses by December."),
        flow(f"Fledging in {month}", "birds", f"Chicks that go to sea in {month}.",
             f"[Total fledging] if [{MONTH_OF_YEAR}] == {12 - months_left} else 0", enters=held, verb="Fledge"),
        flow(deaths, "birds", "The first year's losses are spread over the months left in it. Oiled young birds die.",
             f"[{held}] * (1 - {monthly} * [{FIRST_YEAR.spared}]) / MONTH if [{held}] > 0 else 0",
             leaves=held, verb="Die"),
        flow(_turning_one(months_left), "birds", "Those that live to December's end.",
             f"[{held}] / MONTH - [{deaths}] if [It is December] else 0", leaves=held, verb="Turn one"),
    ]


def _age_class(cohort: str, age: int) -> list[Quantity]:
    held, deaths = birds(cohort, age), f"Deaths of {cohort} birds aged {AGES[age]}"
    released = f"Release of cleaned birds aged {AGES[age]}"
    if cohort == "oiled":
        quantities = [stock(held, "birds", "Birds that were oiled once, cleaned and released.")]
    else:
        quantities = [
            stock(held, "birds", "At the start, the ages are those of a steady colony.", _AT_START[age]),
            flow(released, "birds", "Birds that meet oil, and are cleaned and released.",
                 f"[{held}] * [Release rate]", leaves=held, enters=birds("oiled", age), verb="Cleaned"),
        ]
    quantities.append(flow(deaths, "birds", "Deaths from every cause, oil included.",
                           f"[{held}] * [Death rate of {cohort} birds]", leaves=held, verb="Die"))
    survivors = f"[{held}] / MONTH - [{deaths}] {'+' if cohort == 'oiled' else '-'} [{released}]"
    if age + 1 in AGES:
        quantities.append(flow(_turning(cohort, age + 1), "birds", "Those that live to December's end.",
                               f"{survivors} if [It is December] else 0",
                               leaves=held, enters=birds(cohort, age + 1), verb="Turn two" if age == 1 else ""))
    if (cohort, age) != ("oiled", 1):
        arriving = _ONE_YEAR_OLDS if age == 1 else f"[{_turning(cohort, age)}]"
        next_january = arriving if age + 1 in AGES else f"{arriving} + {survivors}"
        quantities.append(flow(f"Year-end change in {cohort} birds aged {AGES[age]}", "birds",
                               "Deaths and movement that no pressure names. Below 0 it is a loss.",
                               f"({next_january}) * ([{YEAR_END_CHANGE}] - 1) if [It is December] else 0",
                               enters=held, verb="Unexplained"))
    return quantities


QUANTITIES = [
    *topic(
        "Adults and one-year-olds", "Thesis, Tables B.4 to B.6",
        total("Total adults", "birds", "The size of the colony: its birds aged two and over. It falls through "
                                       "each year, and jumps in January as the young come of age.",
              (birds(cohort, age) for cohort in COHORTS for age in ADULT_AGES)),
        survival_of(ADULTS),
        gathering(ADULT_HEALTH, TIMES, "The yearly rate of survival is multiplied by this.", "*"),
        step("Monthly survival of adults", SHARE, "The share of birds aged one and over that live a month, oil aside.",
             f"([Adult survival with help] * [{ADULT_HEALTH}]) ** (1 / 12)"),
        gathering(ADULTS.spared, SHARE, "The share of birds aged one and over that meet no oil this month.", "*"),
        step("Death rate of oiled birds", "share a month",
             "They survive like other birds, but a second oiling kills them.",
             f"(1 - [Monthly survival of adults] * [{ADULTS.spared}]) / MONTH"),
        step("Release rate", "share a month", "The share of never-oiled birds that live, meet oil and are saved.",
             f"[Monthly survival of adults] * (1 - [{ADULTS.spared}]) * [rehabilitation.released_share] / MONTH"),
        step("Death rate of never-oiled birds", "share a month",
             "Lower than that of oiled birds by those that are saved.",
             "[Death rate of oiled birds] - [Release rate]"),
        step("Two-year-olds at the start", "birds", "In a steady colony they just replace the adults that die.",
             "[Adults at the start] * (1 - [survival.adult])"),
        step("Adults at the start", "birds", "In this future.", f"[colony.initial_adults] * [{STARTING_SIZE}]"),
        gathering(STARTING_SIZE, TIMES, "The adults at the start are multiplied by this.", "*"),
        gathering(YEAR_END_CHANGE, TIMES, "Every bird at sea is multiplied by this at December's end.", "*"),
        flow("Birds turning one", "birds", "All first-year birds that live to December's end.",
             sum_of(map(_turning_one, SUBCLASSES)), enters=birds("never-oiled", 1), verb="Turn one"),
        flow("Immigration", "birds", "One-year-olds from other colonies, which join at December's end.",
             "[colony.immigrants_per_year] / MONTH if [It is December] else 0",
             enters=birds("never-oiled", 1), verb="Arrive"),
        *(_age_class(cohort, age) for cohort in COHORTS for age in AGES),
    ),
    *topic(
        "First-year birds", "Thesis, Table B.3",
        total("Total first-year birds", "birds", "Birds that fledged this year.", map(first_year, SUBCLASSES)),
        survival_of(FIRST_YEAR),
        gathering(FIRST_YEAR.spared, SHARE, "The share of first-year birds that meet no oil this month.", "*"),
        *map(_subclass, SUBCLASSES),
    ),
]
