"""Scenarios that between them reach every equation."""

from penguin_sd.model.food import FoodTable, FoodYear
from penguin_sd.model.parameters import SECTIONS
from penguin_sd.model.scenario import Scenario

LEVERS = {
    "management.island_closure": {1991: 1, 1994: 0, 1999: 0.5},
    "management.oiling_control": {1990: 0.75},
    "management.predator_control": {1988: 1, 2000: 0.25},
}
SPILLS = {
    "catastrophic_oil.spills": [
        {"year": 1993, "month": 4, "size": 1},
        {"year": 1993, "month": 12, "size": 0.1},
        {"year": 2000, "month": 6, "size": 3},
    ]
}
SHRINKING = {"colony.initial_adults": 1600, "survival.adult": 0.72}
EVERYTHING = {
    **{section.switch.key: True for section in SECTIONS.values() if section.switch},
    **LEVERS,
    **SPILLS,
    "colony.immigrants_per_year": {1990: 1200, 1996: 40},
    "density.carrying_capacity": 3000,
    "density.low_adults": 2000,
    "density.very_low_adults": 900,
    "survival.adult": {1992: 0.861234567891234, 2001: 0.8},
    **{f"survival.{stage}_sd": 0.03 for stage in ("adult", "immature", "chick", "egg")},
    **{
        f"{section}.months_between": 14
        for section in ("adult_disease", "chick_disease", "floods", "cold", "heat")
    },
    "catastrophic_oil.months_between": 100,
    "chick_disease.duration_months": {1997: 7},
    "breeding.two_egg_share_min": {1995: 0.5},
    "food.sardine_kj": {1988: 30, 1997: 5},
    "food.zone1_scale": {1994: 0, 1995: 1.3},
    "food.zone2_scale": {1992: 0.4, 1998: 2},
    "rehabilitation.chick_multiplier": {1996: 0.8},
    "management.artificial_nests": {1993: 0.6},
    "management.hand_rearing": {1989: 40, 1998: 100_000, 2000: 0},
    "unexplained.trend": 0.01,
    "unexplained.first_swing": 0.04,
    "unexplained.first_swing_with_size": 0.4,
    "unexplained.first_swing_with_trend": -0.3,
    "unexplained.count_sd": 0.1,
}
BY_EXPERIMENT = {
    "evidence.closure_basis": "experiment",
    "evidence.oiling_basis": "range",
    "evidence.predator_basis": "gulls",
    "evidence.cleaned_birds_studied": True,
}
BY_MARAM = {
    "evidence.closure_basis": "maram",
    "evidence.closure_growth_sd": 0.01,
    "evidence.closure_growth_reach": 0.005,
    "evidence.predator_basis": "caracal",
    "evidence.hand_reared_survive_less": True,
}
BOOM_AND_LOSS = {
    **dict.fromkeys(("unexplained.enabled", "ceiling.enabled", "colony_loss.enabled"), True),
    "colony.initial_adults": 300,
    "colony.immigrants_per_year": {2003: 100},
    "unexplained.trend": {1988: 0.4, 1993: -1, 2002: 1},
    "unexplained.count_sd": 0.5,
    "ceiling.growth": {1991: 0.2},
    "ceiling.arrivals": 20,
    "ceiling.arrivals_counted": {1990: 35},
    "ceiling.named_growth": -0.03,
}

IN_OTHER_SIMULATORS = {
    "baseline": Scenario(),
    "scheduled levers": Scenario(changes=LEVERS),
    "spills": Scenario(changes=SPILLS),
    "under the density thresholds": Scenario(changes=SHRINKING),
    "everything": Scenario(changes=EVERYTHING),
    "by the experiment": Scenario(changes=EVERYTHING | BY_EXPERIMENT),
    "by MARAM": Scenario(changes=EVERYTHING | BY_MARAM),
    "at the ceiling, and then lost": Scenario(changes=BOOM_AND_LOSS),
}

OWN_FOOD = FoodTable(
    (
        FoodYear(1986, 4e5, 9e5),
        FoodYear(1987, 1e5, 3e5),
        FoodYear(1988, 2e5, 1e6, 500, 9000, tuple(300.0 * month for month in range(12))),
        FoodYear(1989, 7e5, 4e5, 0, 300, 40_000),
        FoodYear(1990, 3e6, 2e5, 8000, 22_000, 9000),
    ),
    may_is_local=True,
)
NO_FISH = FoodTable((FoodYear(1988, 0, 0, 0, 0, 0), FoodYear(1989, 0, 0, 0, 0, 0)), may_is_local=True)
