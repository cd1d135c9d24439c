"""Eggs and chicks (thesis, sections 5.4.3, 5.4.4 and 5.5.2)."""

from penguin_sd.equations.quantity import Quantity, flow, gathering, monthly_draw, step, stock, topic, total
from penguin_sd.equations.survival import CHICKS, COHORTS, EGGS, survival_of
from penguin_sd.model.declaration import SHARE, TIMES
from penguin_sd.model.parameters import FLEDGING_MONTHS

# fmt: off
CHICK_MONTHS = dict(enumerate(("first", "second", "third"), start=1))
CHICK_HEALTH = "Effect of disease on fledging"


def eggs(cohort: str) -> str:
    return f"Eggs of {cohort} parents"


def chicks(cohort: str, month: int) -> str:
    return f"Chicks of {cohort} parents in their {CHICK_MONTHS[month]} month"


def chick_deaths(cohort: str, month: int) -> str:
    return f"Deaths of chicks of {cohort} parents in their {CHICK_MONTHS[month]} month"


def chick_survival(cohort: str) -> str:
    return f"Monthly survival of chicks of {cohort} parents"


def _eggs(cohort: str) -> list[Quantity]:
    held = eggs(cohort)
    return [
        stock(held, "eggs", "Eggs laid last month. This month each one hatches or is lost."),
        flow(f"First clutches of {cohort} parents", "eggs", "Eggs laid by pairs on their first attempt of the year.",
             f"[Breeding pairs of {cohort} birds] * [Clutch size] * [breeding.laying_schedule] / MONTH",
             enters=held, verb="Laid"),
        flow(f"Second clutches of {cohort} parents", "eggs", "Eggs laid by pairs that try again.",
             f"[Eggs due to be laid again by {cohort} parents] / MONTH", enters=held, verb="Laid"),
        flow(f"Hatching of eggs of {cohort} parents", "eggs", "Eggs that become chicks.",
             f"[{held}] * [Hatching rate]", leaves=held, enters=chicks(cohort, 1), verb="Hatch"),
        flow(f"Loss of eggs of {cohort} parents", "eggs", "Eggs that fail, for any reason.",
             f"[{held}] * [Egg loss rate]", leaves=held, verb="Lost"),
    ]


def _chicks(cohort: str) -> list[Quantity]:
    handicap = " * [rehabilitation.chick_multiplier]" if cohort == "oiled" else ""
    quantities = [
        step(chick_survival(cohort), SHARE, "The share of these chicks that live through this month.",
             f"([Fledging success with help] * [{CHICK_HEALTH}]{handicap}) ** (1 / {FLEDGING_MONTHS})"
             f" * [{CHICKS.spared}]"),
        step(f"Death rate of chicks of {cohort} parents", "share a month",
             "The share of these chicks that die this month.",
             f"(1 - [{chick_survival(cohort)}]) / MONTH"),
    ]
    for month in CHICK_MONTHS:
        held, deaths = chicks(cohort, month), chick_deaths(cohort, month)
        survivors = f"[{held}] / MONTH - [{deaths}]"
        quantities += [
            stock(held, "chicks", "A chick spends three months in the nest."),
            flow(deaths, "chicks", "Chicks that die, for any reason.",
                 f"[{held}] * [Death rate of chicks of {cohort} parents]", leaves=held, verb="Die"),
            flow(f"Fledging of chicks of {cohort} parents", "chicks", "Chicks that go to sea.", survivors,
                 leaves=held, verb="Fledge")
            if month == FLEDGING_MONTHS else
            flow(f"Chicks of {cohort} parents reaching their {CHICK_MONTHS[month + 1]} month", "chicks",
                 "Chicks that live through the month.", survivors, leaves=held, enters=chicks(cohort, month + 1)),
        ]
    return quantities


QUANTITIES = [
    *topic(
        "Eggs", "Thesis, Tables B.1 and B.8",
        total("Total eggs", "eggs", "All eggs in the colony's nests.", map(eggs, COHORTS)),
        survival_of(EGGS),
        gathering(EGGS.spared, SHARE, "What floods and oil leave.", "*"),
        step("Hatching rate", "share a month", "The share of the eggs that hatch this month.",
             f"[{EGGS.survival}] * [{EGGS.spared}] / MONTH"),
        step("Egg loss rate", "share a month", "An egg that does not hatch in its month is lost.",
             "1 / MONTH - [Hatching rate]"),
        step("Clutch size", "eggs a nest", "The average of one-egg and two-egg nests.",
             "[Eggs in a small clutch] * (1 + [Share of nests with two eggs])"),
        step("Eggs in a small clutch", "eggs a nest", "A large clutch has twice as many.", "1"),
        step("Share of nests with two eggs", SHARE, "Drawn afresh each month.",
             "[breeding.two_egg_share_min]"
             " + ([breeding.two_egg_share_max] - [breeding.two_egg_share_min]) * [Luck in clutch size]"),
        monthly_draw("Luck in clutch size", SHARE, "Any value from none to all is equally likely.",
                     lambda inputs: inputs.clutch_luck()),
        *map(_eggs, COHORTS),
    ),
    *topic(
        "Chicks", "Thesis, Table B.2",
        total("Total chicks", "chicks", "All chicks in the colony's nests.",
              (chicks(cohort, month) for cohort in COHORTS for month in CHICK_MONTHS)),
        total("Total fledging", "chicks a month", "All chicks that go to sea this month.",
              (f"Fledging of chicks of {cohort} parents" for cohort in COHORTS)),
        survival_of(CHICKS),
        gathering(CHICK_HEALTH, TIMES, "Fledging success is multiplied by this.", "*"),
        gathering(CHICKS.spared, SHARE, "What floods and oil leave.", "*"),
        *map(_chicks, COHORTS),
    ),
]
