"""Fish near the island (Zone 1) and in the wider sea (Zone 2) (thesis, section 5.6.5)."""

import numpy as np

from penguin_sd.equations.breeding import BREEDING_SHIFT
from penguin_sd.equations.forms import effect
from penguin_sd.equations.quantity import (
    INDEX,
    Quantity,
    flow,
    memory,
    monthly_draw,
    step,
    stock,
    table,
    topic,
    yearly_draw,
)
from penguin_sd.equations.survival import ADULTS, CHICKS, EGGS, FIRST_YEAR
from penguin_sd.model.declaration import SHARE

# fmt: off
NEAR_ISLAND = "Fish near the island"
_SAMPLING = "food.sampling"
_INDEX = "From −1, famine, through 0, the usual, to 1, plenty."
_NOW, _LAST, _EARLIER = (f"Energy in the wider sea {when}" for when in ("this year", "last year", "two years ago"))
_BEFORE_START = {1: "the year before the start", 2: "two years before the start"}


def _energy(when: str) -> str:
    return (f"([Sardine surveyed {when}] * [food.sardine_kj] + [Anchovy surveyed {when}] * [food.anchovy_kj])"
            " * [food.zone2_scale]")


def _surveys(species: str) -> list[Quantity]:
    def before_start(years: int) -> Quantity:
        return yearly_draw(f"{species.capitalize()} surveyed {_BEFORE_START[years]}", "tonnes", "The November survey.",
                           lambda inputs: [getattr(inputs.fish_before_start(years), species)], _SAMPLING)

    this_year = yearly_draw(f"{species.capitalize()} surveyed this year", "tonnes",
                            "The November survey of the year that this future drew.",
                            lambda inputs: [getattr(fish, species) for fish in inputs.fish], _SAMPLING)
    return [this_year, *map(before_start, _BEFORE_START)]


def _zone2_index(name: str, key: str, *energies: str) -> Quantity:
    return table(name, INDEX, f"{_INDEX} The table's points come from the median and spread of the surveys.",
                 " + ".join(f"[{energy}]" for energy in energies),
                 lambda inputs: inputs.zone2_lookup(key, len(energies)), key)


QUANTITIES = [
    *topic(
        "Food near the island", "Thesis, Tables B.18, B.19 and B.21",
        stock(NEAR_ISLAND, "tonnes", "Last month's fish, less the catch. Parents with nests feed here.",
              "max([Fish surveyed near the island in the first year] * [food.zone1_scale] - [Catch wanted] * "
              "MONTH, 0)"),
        flow("Fish arriving", "tonnes", "A new shoal comes within reach each month.",
             "[Fish drawn near the island] * [food.zone1_scale]", enters=NEAR_ISLAND),
        flow("Catch", "tonnes", "The fleet cannot take more than arrives.", "min([Catch wanted], [Fish arriving])",
             leaves=NEAR_ISLAND),
        flow("Fish leaving", "tonnes", "Fish stay within reach for one month.", f"[{NEAR_ISLAND}] / MONTH",
             leaves=NEAR_ISLAND),
        step("Catch wanted", "tonnes a month", "What the fleet would take, after any closure.",
             "[Recorded catch] * [food.catch_scale] * (1 - [management.island_closure] * [Closure acts through food])"),
        monthly_draw("Recorded catch", "tonnes a month", "Within 15 nautical miles, in the year that this future drew.",
                     lambda inputs: np.concatenate([fish.catch_by_month for fish in inputs.fish]),
                     _SAMPLING, "food.catch_monthly_shares"),
        monthly_draw("Fish drawn near the island", "tonnes a month", "It varies by chance about the year's May survey.",
                     lambda inputs: inputs.luck["zone1_drawn_t"], _SAMPLING),
        yearly_draw("Fish surveyed near the island in the first year", "tonnes",
                    "The May survey, scaled to the island.",
                    lambda inputs: [inputs.fish[0].near_island], _SAMPLING),
        table("Food for eggs and chicks", INDEX,
              f"{_INDEX} The table's points come from the median and spread of the surveys.",
              f"[{NEAR_ISLAND}]", lambda inputs: inputs.zone1_lookup(), "food.zone1_lookup"),
        *(effect("food", stage, "(-[Food for eggs and chicks])") for stage in (EGGS, CHICKS)),
    ),
    *topic(
        "Food in the wider sea", "Thesis, Tables B.20 and B.21",
        step(_NOW, "GJ", "Sardine and anchovy, by the energy that they hold.", _energy("this year")),
        memory(_LAST, "GJ", "It moves on at December's end.", f"[{_NOW}] if [It is December] else [{_LAST}]",
               _energy(_BEFORE_START[1])),
        memory(_EARLIER, "GJ", "It moves on at December's end.", f"[{_LAST}] if [It is December] else [{_EARLIER}]",
               _energy(_BEFORE_START[2])),
        _zone2_index("Food for first-year birds", "food.immature_lookup", _NOW),
        _zone2_index("Food for adults", "food.adult_lookup", _NOW, _LAST),
        _zone2_index("Food in the last two years", "food.breeding_lookup", _LAST, _EARLIER),
        memory("Food before breeding", INDEX, "The birds settle each December whether to breed in the coming year.",
               "[Food in the last two years] if [It is December] else [Food before breeding]"),
        effect("food", FIRST_YEAR, "(-[Food for first-year birds])"),
        effect("food", ADULTS, "(-[Food for adults])"),
        step("Effect of food on breeding", SHARE, "More birds breed after two years of plenty.",
             "[food.enabled] * [food.breeding_shift] * [Food before breeding]", joins=BREEDING_SHIFT),
        *map(_surveys, ("sardine", "anchovy")),
    ),
]
