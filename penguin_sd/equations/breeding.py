"""Who breeds, and who lays again (thesis, sections 5.5 and 5.6.6)."""

from dataclasses import replace

from penguin_sd.equations.cohorts import birds
from penguin_sd.equations.inputs import BREEDING_BOUNDS
from penguin_sd.equations.nests import CHICK_MONTHS, chick_survival, eggs
from penguin_sd.equations.quantity import (
    MONTH_OF_YEAR,
    YEAR,
    YES_OR_NO,
    Quantity,
    Role,
    gathering,
    memory,
    step,
    sum_of,
    topic,
    yearly_draw,
)
from penguin_sd.equations.survival import COHORTS, EGGS
from penguin_sd.model.declaration import SHARE

# fmt: off
BREEDING = "Share of mature birds that breed"
BREEDING_SHIFT = "All effects on breeding"
"""Join this to move the centre of the year's breeding draw."""

_FATES = {"clutch_loss": "losing eggs", "brood_loss": "losing chicks", "success": "fledging chicks"}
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


def _breeding_luck(size: str, shift: str | None) -> Quantity:
    return yearly_draw(
        f"Luck in breeding in {size} colony", SHARE,
        "How far the year's draw lands from its centre. The draw is kept within bounds, so the same luck gives a "
        "different distance at each size of colony.",
        lambda inputs: inputs.breeding_deviation(shift), "breeding.proportion_sd",
    )


def _brood_chain(cohort: str) -> list[Quantity]:
    """Broods keep their number at hatching; the share of chicks still alive travels beside them."""
    nests, two_eggs, hatch = f"[{nests_with_eggs(cohort)}]", _TWO_EGGS, f"[{EGGS.survival}]"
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
    nests, two_eggs, fail = nests_with_eggs(cohort), _TWO_EGGS, f"(1 - [{EGGS.survival}])"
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


QUANTITIES = [
    *topic(
        "Breeding", "Thesis, Table B.7",
        replace(step("Total breeding pairs", "pairs", "Pairs that breed this year, as a count would find them.",
                     f"({sum_of(f'Breeding pairs of {cohort} birds' for cohort in COHORTS)}) * [Scatter of the count]"),
                role=Role.TOTAL),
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
