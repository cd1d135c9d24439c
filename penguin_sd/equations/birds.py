"""The equations of the life cycle: survival, cohorts, breeding and nests."""

from typing import NamedTuple

from penguin_sd.equations.quantity import (
    BREEDING_BOUNDS,
    LOG_ODDS,
    MONTH_OF_YEAR,
    YEAR,
    YES_OR_NO,
    Quantity,
    flow,
    gathering,
    memory,
    monthly_draw,
    step,
    stock,
    sum_of,
    topic,
    total,
    yearly_draw,
)
from penguin_sd.model.declaration import CALENDAR_YEAR, SHARE, TIMES
from penguin_sd.model.parameters import FLEDGING_MONTHS, HATCHING_MONTHS
from penguin_sd.words import MONTHS

# --- The calendar, and the form that every stage's survival shares (thesis, section 4.9).

# fmt: off
COHORTS = ("never-oiled", "oiled")


class Stage(NamedTuple):
    key: str
    """As in the parameters' keys."""
    birds: str
    survival: str
    span: str

    @property
    def pressure(self) -> str:
        """The name of the sum that an effect joins, to shift the stage's survival in log-odds."""
        return f"All effects on {self.birds}"

    @property
    def spared(self) -> str:
        """The name of the product that a disaster joins, to kill a share of the stage in a month."""
        return f"Share of {self.birds} that disasters spare"


EGGS = Stage("egg", "eggs", "Hatching success", "The share of eggs that hatch")
CHICKS = Stage("chick", "chicks", "Fledging success", "The share of chicks that live three months and fledge")
FIRST_YEAR = Stage("immature", "first-year birds", "First-year survival",
                   "The share that live from fledging to December")
ADULTS = Stage("adult", "adults", "Adult survival", "The share of birds aged one and over that live a year")
STAGES = (EGGS, CHICKS, FIRST_YEAR, ADULTS)


def survival_of(stage: Stage) -> list[Quantity]:
    luck, base = f"Luck in {stage.survival.lower()}", f"Base odds of {stage.survival.lower()}"
    return [
        step(stage.survival, SHARE, f"{stage.span}, before any disaster or disease.",
             f"logistic([{base}] + [{stage.pressure}])"),
        step(base, LOG_ODDS, "The year's survival with average food and predators, on the scale where effects add up.",
             f"logit([survival.{stage.key}] + [{luck}])"),
        yearly_draw(luck, SHARE, "How far the year's survival lies from its mean, for no reason that the model names.",
                    lambda inputs: inputs.survival_deviation(stage.key), f"survival.{stage.key}_sd"),
        gathering(stage.pressure, LOG_ODDS,
                  "Food, predators and weather together. Below 0 is worse than average, above 0 is better.", "+"),
    ]


SURVIVAL_EQUATIONS = topic(
    "Calendar", "Thesis, section 5.1",
    step(YEAR, CALENDAR_YEAR, "The calendar year.", "[run.start_year] + whole(TIME / [Months in a year])"),
    step(MONTH_OF_YEAR, "months", "January is 1 and December is 12.", "remainder(TIME, [Months in a year]) + MONTH"),
    step("It is December", YES_OR_NO, "At December's end every bird moves up an age class.",
         f"1 if [{MONTH_OF_YEAR}] == [Months in a year] else 0"),
    step("Months in a year", "months", "The model moves in steps of one month.", "12"),
)


# --- Birds at sea: their first year, and ages one to five and over (thesis, sections 5.3, 5.4.1 and 5.4.2).

AGES = {1: "1", 2: "2", 3: "3", 4: "4", 5: "5 and over"}
SUBCLASSES = {months_left: MONTHS[11 - months_left] for months_left in range(7, 0, -1)}
"""First-year birds, by the months left in the year and the month in which they fledged."""
ADULT_HEALTH = "Effect of disease on adult survival"

STARTING_SIZE = "Effect of all doubt on the starting size"
YEAR_END_CHANGE = "Change at the year's end"

_TOO_FEW, _LOST = "Too few birds are left for a pair", "The colony is lost"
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


def _survivors(cohort: str, age: int) -> str:
    deaths, released = f"Deaths of {cohort} birds aged {AGES[age]}", f"Release of cleaned birds aged {AGES[age]}"
    return f"[{birds(cohort, age)}] / MONTH - [{deaths}] {'+' if cohort == 'oiled' else '-'} [{released}]"


def _next_january(cohort: str, age: int) -> str:
    """In December: the birds that will be of this age, before the year-end change."""
    arriving = _ONE_YEAR_OLDS if age == 1 else f"[{_turning(cohort, age)}]"
    return arriving if age + 1 in AGES else f"{arriving} + {_survivors(cohort, age)}"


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
    if age + 1 in AGES:
        quantities.append(flow(_turning(cohort, age + 1), "birds", "Those that live to December's end.",
                               f"{_survivors(cohort, age)} if [It is December] else 0",
                               leaves=held, enters=birds(cohort, age + 1), verb="Turn two" if age == 1 else ""))
    if (cohort, age) != ("oiled", 1):
        quantities.append(flow(f"Year-end change in {cohort} birds aged {AGES[age]}", "birds",
                               "Deaths and movement that no pressure names. Below 0 it is a loss.",
                               f"({_next_january(cohort, age)}) * ([{YEAR_END_CHANGE}] * (1 - [{_TOO_FEW}]) - 1)"
                               " if [It is December] else 0",
                               enters=held, verb="Unexplained"))
    return quantities


_ADULT_STOCKS = [birds(cohort, age) for cohort in COHORTS for age in AGES if age > 1]

COHORTS_EQUATIONS = [
    *topic(
        "Adults and one-year-olds", "Thesis, Tables B.4 to B.6",
        total("Total adults", "birds", "The size of the colony: its birds aged two and over. It falls through "
                                       "each year, and jumps in January as the young come of age.",
              sum_of(_ADULT_STOCKS)),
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
             f"[colony.immigrants_per_year] * (1 - [colony_loss.enabled] * [{_LOST}]) / MONTH"
             " if [It is December] else 0",
             enters=birds("never-oiled", 1), verb="Arrive"),
        *(_age_class(cohort, age) for cohort in COHORTS for age in AGES),
    ),
    *topic(
        "First-year birds", "Thesis, Table B.3",
        total("Total first-year birds", "birds", "Birds that fledged this year.", sum_of(map(first_year, SUBCLASSES))),
        survival_of(FIRST_YEAR),
        gathering(FIRST_YEAR.spared, SHARE, "The share of first-year birds that meet no oil this month.", "*"),
        *map(_subclass, SUBCLASSES),
    ),
]


# --- Eggs and chicks (thesis, sections 5.4.3, 5.4.4 and 5.5.2).

CHICK_MONTHS = dict(enumerate(("first", "second", "third"), start=1))
CHICK_HEALTH = "Effect of disease on fledging"
HELPED_HATCHING = "Hatching success with help"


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


_CHICK_STOCKS = [chicks(cohort, month) for cohort in COHORTS for month in CHICK_MONTHS]

NESTS_EQUATIONS = [
    *topic(
        "Eggs", "Thesis, Tables B.1 and B.8",
        total("Total eggs", "eggs", "All eggs in the colony's nests.", sum_of(map(eggs, COHORTS))),
        survival_of(EGGS),
        gathering(EGGS.spared, SHARE, "What floods and oil leave.", "*"),
        step("Hatching rate", "share a month", "The share of the eggs that hatch this month.",
             f"[{HELPED_HATCHING}] * [{EGGS.spared}] / MONTH"),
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
        total("Total chicks", "chicks", "All chicks in the colony's nests.", sum_of(_CHICK_STOCKS)),
        total("Total fledging", "chicks a month", "All chicks that go to sea this month.",
              sum_of(f"Fledging of chicks of {cohort} parents" for cohort in COHORTS)),
        survival_of(CHICKS),
        gathering(CHICK_HEALTH, TIMES, "Fledging success is multiplied by this.", "*"),
        gathering(CHICKS.spared, SHARE, "What floods and oil leave.", "*"),
        *map(_chicks, COHORTS),
    ),
]


# --- Who breeds, and who lays again (thesis, sections 5.5 and 5.6.6).

BREEDING = "Share of mature birds that breed"
BREEDING_SHIFT = "All effects on breeding"
"""Join this to move the centre of the year's breeding draw."""

_FATES = {"clutch_loss": "losing eggs", "brood_loss": "losing chicks", "success": "fledging chicks"}
_COUNTED = "[Pairs with the scatter of a count]"
_TWO_EGGS = "[Share of nests with two eggs]"


def nests_with_eggs(cohort: str) -> str:
    return f"Nests with eggs of {cohort} parents"


def broods(size: str, cohort: str, month: int) -> str:
    return f"{size.capitalize()}-chick broods of {cohort} parents in their {CHICK_MONTHS[month]} month"


def alive(cohort: str, month: int) -> str:
    return f"Share of chicks of {cohort} parents that reach their {CHICK_MONTHS[month]} month"


def _varying_share(name: str, meaning: str, key: str, drawn: str, row: int = 0) -> list[Quantity]:
    """A parameter's value this year. `drawn` and `row` say where the engine keeps the draw."""
    luck = f"Luck in the {name[0].lower()}{name[1:]}"
    return [
        step(name, SHARE, meaning, f"between([{key}] + [{luck}], 0, 1)"),
        yearly_draw(luck, SHARE, "How far this year lies from the mean. The first year has the mean.",
                    lambda inputs: inputs.each_january(drawn, row) - inputs.by_year(key), f"{key}_sd"),
    ]


def _pairs(cohort: str) -> Quantity:
    mature = " + ".join(f"[{birds(cohort, age)}] * [Share mature at {age}]" for age in (2, 3, 4))
    breeding = "rehabilitation.breeding_proportion" if cohort == "oiled" else BREEDING
    return step(f"Breeding pairs of {cohort} birds", "pairs", "Every bird that breeds finds a mate.",
                f"({mature} + [{birds(cohort, 5)}] * [breeding.mature_age5]) * [{breeding}] / [Birds in a pair]")


def _mature_next_january() -> str:
    shares = {**{age: f"[Share mature at {age}]" for age in (2, 3, 4)}, 5: "[breeding.mature_age5]"}
    return " + ".join(f"({_next_january(cohort, age)}) * {shares[age]}" for cohort in COHORTS for age in shares)


def _breeding_luck(size: str, shift: str | None) -> Quantity:
    return yearly_draw(
        f"Luck in breeding in {size} colony", SHARE,
        "How far the year's draw lands from its centre. The draw is kept within bounds, so the same luck gives a "
        "different distance at each size of colony.",
        lambda inputs: inputs.breeding_deviation(shift), "breeding.proportion_sd",
    )


def _brood_chain(cohort: str) -> list[Quantity]:
    """Broods keep their number at hatching; the share of chicks still alive travels beside them."""
    nests, two_eggs, hatch = f"[{nests_with_eggs(cohort)}]", _TWO_EGGS, f"[{HELPED_HATCHING}]"
    hatched = {
        "one": f"{nests} * ((1 - {two_eggs}) * {hatch} + {two_eggs} * 2 * {hatch} * (1 - {hatch}))",
        "two": f"{nests} * {two_eggs} * {hatch} * {hatch}",
    }
    return [
        *(memory(broods(size, cohort, month), "nests", "Counted as they hatched, before oil and floods.",
                 f"[{broods(size, cohort, month - 1)}]" if month > 1 else hatched[size])
          for size in hatched for month in CHICK_MONTHS),
        *(memory(alive(cohort, month), SHARE, "Of those that hatched.", _alive_after(cohort, month - 1))
          for month in (2, 3)),
    ]


def _alive_after(cohort: str, months: int) -> str:
    this_month = f"[{chick_survival(cohort)}]"
    return f"[{alive(cohort, months)}] * {this_month}" if months > 1 else this_month


def _broods_lost(cohort: str) -> list[Quantity]:
    """Table 5.2. With S alive before the month and S·s after it, (1 − S·s)² − (1 − S)² = S(1 − s)(2 − S − S·s)."""
    dying = f"(1 - [{chick_survival(cohort)}])"
    one = [f"[{broods('one', cohort, 1)}]"]
    two = [f"[{broods('two', cohort, 1)}] * {dying}"]
    for month in (2, 3):
        before = f"[{alive(cohort, month)}]"
        one.append(f"[{broods('one', cohort, month)}] * {before}")
        two.append(f"[{broods('two', cohort, month)}] * {before} * (2 - {before} - {_alive_after(cohort, month)})")
    return [
        step(f"One-chick broods lost by {cohort} parents", "nests", "Nests whose only chick dies this month.",
             f"({' + '.join(one)}) * {dying}"),
        step(f"Two-chick broods lost by {cohort} parents", "nests",
             "Nests whose last chick dies this month, if the two chicks' fates were independent.",
             f"({' + '.join(two)}) * {dying}"),
    ]


def _relaying(cohort: str) -> list[Quantity]:
    nests, two_eggs, fail = nests_with_eggs(cohort), _TWO_EGGS, f"(1 - [{HELPED_HATCHING}])"
    fledging = _alive_after(cohort, 3)
    trying = " + ".join(f"[{cohort.capitalize()} pairs {fate}] * [Share laying again after {fate}]"
                        for fate in _FATES.values())
    return [
        memory(f"Eggs due to be laid again by {cohort} parents", "eggs",
               "Pairs decide from January to June, and lay a month later.",
               f"({trying}) * [Clutch size] if [{MONTH_OF_YEAR}] <= 6 else 0"),
        step(nests, "nests", "Counted from the eggs.", f"[{eggs(cohort)}] / [Clutch size]"),
        step(f"{cohort.capitalize()} pairs losing eggs", "pairs", "Pairs whose whole clutch fails this month.",
             f"[{nests}] * {fail} * (1 - {two_eggs} + {two_eggs} * {fail})"),
        step(f"{cohort.capitalize()} pairs losing chicks", "pairs", "Pairs whose whole brood is gone this month.",
             f"[One-chick broods lost by {cohort} parents]"
             f" + [Two-chick broods lost by {cohort} parents] * [breeding.brood_loss_adjustment]"),
        step(f"{cohort.capitalize()} pairs fledging chicks", "pairs",
             "Pairs that send at least one chick to sea this month.",
             f"{fledging} * ([{broods('one', cohort, 3)}]"
             f" + [{broods('two', cohort, 3)}] * (2 - {fledging}) * [breeding.brood_success_adjustment])"),
        *_broods_lost(cohort),
        *_brood_chain(cohort),
    ]


BREEDING_EQUATIONS = [
    *topic(
        "Pairs counted", "Thesis, Table B.7; the scatter and the loss of a colony are ours",
        total("Total breeding pairs", "pairs", "Pairs that breed this year, as a count would find them.",
              f"(max({_COUNTED}, 1) * (1 - [{_LOST}]) if {_COUNTED} > 0 else 0)"
              f" if [colony_loss.enabled] else {_COUNTED}"),
        step(_COUNTED.strip("[]"), "pairs", "Where a colony can be lost, a count finds none or at least one.",
             f"({sum_of(f'Breeding pairs of {cohort} birds' for cohort in COHORTS)}) * [Scatter of the count]"),
    ),
    *topic(
        "Breeding", "Thesis, Table B.7",
        map(_pairs, COHORTS),
        step("Birds in a pair", "birds a pair", "Penguins keep one mate.", "2"),
        step(BREEDING, SHARE, "Of the never-oiled birds. It is set each January, and the first year has the mean.",
             "between([breeding.proportion] + [Change in breeding this year] + [Effect of crowding on breeding], 0, 1)"
             f" if [{YEAR}] > [run.start_year] else [breeding.proportion]"),
        step("Change in breeding this year", SHARE, "Food, the colony's size and luck, within the thesis's bounds.",
             f"between([{BREEDING_SHIFT}] + [Luck in breeding], {BREEDING_BOUNDS[0]}, {BREEDING_BOUNDS[1]})"),
        gathering(BREEDING_SHIFT, SHARE, "The centre of the year's draw.", "+"),
        step("Luck in breeding", SHARE, "The colony's size last December chooses the table.",
             "[Luck in breeding in a tiny colony] if [The colony is tiny]"
             " else [Luck in breeding in a small colony] if [The colony is small] else "
             "[Luck in breeding in a larger colony]"),
        _breeding_luck("a tiny", "density.very_low_shift"),
        _breeding_luck("a small", "density.low_shift"),
        _breeding_luck("a larger", None),
        *(_varying_share(f"Share mature at {age}", "The share of this age that is able to breed this year.",
                         f"breeding.mature_age{age}", "mature", age - 2) for age in (2, 3, 4)),
    ),
    *topic(
        "Laying again", "Thesis, sections 5.5.3 and 5.5.4",
        *(_varying_share(f"Share laying again after {fate}", "It is set each January.",
                         f"breeding.relay_after_{key}", f"relay_after_{key}") for key, fate in _FATES.items()),
        *map(_relaying, COHORTS),
    ),
    *topic(
        "Loss of the colony", "Our equations",
        step("Mature birds at the year's end", "birds", "Those that would be able to breed in January.",
             f"({_mature_next_january()}) * MONTH * [{YEAR_END_CHANGE}] if [It is December] else 0"),
        step(_TOO_FEW, YES_OR_NO, "It is judged at December's end, and the last birds then leave.",
             "[colony_loss.enabled] * [It is December] if [Mature birds at the year's end] / [Birds in a pair] < 1"
             " else 0"),
        memory(_LOST, YES_OR_NO, "A lost colony draws no immigrants, so it stays lost.",
               f"[{_TOO_FEW}] if [It is December] else [{_LOST}]"),
    ),
    *topic(
        "Colony size", "Thesis, section 5.6.6 and Table B.17",
        memory("Adults last December", "birds",
               "The count at the start of December, which the next year's breeding reads.",
               "[Total adults] if [It is December] else [Adults last December]", "[colony.initial_adults]"),
        step("The colony is tiny", YES_OR_NO, "So few birds are left that some find no mate.",
             "[density.enabled] if [Adults last December] < [density.very_low_adults] else 0"),
        step("The colony is small", YES_OR_NO,
             "There is little competition. A tiny colony counts as tiny, not as small.",
             "[density.enabled] if [Adults last December] < [density.low_adults] else 0"),
        step("Effect of a small colony on breeding", SHARE,
             "More birds breed in a small colony, and fewer in a tiny one.",
             "[density.very_low_shift] if [The colony is tiny] else [density.low_shift] if "
             "[The colony is small] else 0",
             joins=BREEDING_SHIFT),
        step("Effect of crowding on breeding", SHARE,
             "It is added after the year's draw, so the bounds do not limit it.",
             "[density.enabled] * [density.capacity_shift] if [Adults last December] > "
             "[density.carrying_capacity] else 0"),
    ),
]


# --- The stages of life, for the diagram.


class LifeStage(NamedTuple):
    name: str
    lasts: str
    entered_by: str
    """The verb of the flows that come from the stage before."""
    stocks: list[str]


LIFE_CYCLE = (
    LifeStage("Eggs", f"{HATCHING_MONTHS} month", "Laid", list(map(eggs, COHORTS))),
    LifeStage("Chicks", f"{FLEDGING_MONTHS} months", "Hatch", _CHICK_STOCKS),
    LifeStage("First-year birds", "until December", "Fledge", list(map(first_year, SUBCLASSES))),
    LifeStage("One-year-olds", "1 year", "Turn one", [birds(cohort, 1) for cohort in COHORTS]),
    LifeStage("Adults", "aged 2 and over", "Turn two", _ADULT_STOCKS),
)
