"""Everything known about a block of runs in the current month.

Each quantity ends in an axis of `LANES` runs. All sit in one record, so the compiler can see that they
never overlap, and turns each `for lane in range(LANES)` into vector instructions. Every block is full,
so a run meets the same instructions wherever it falls, and gives the same bits.
"""

import numpy as np

LANES = 48
"""Fewer, and the compiler unrolls short loops in place of vectorising them; more, and a block outgrows the cache."""

NEVER_OILED, OILED = 0, 1
COHORTS = 2
AGES = 5
"""Ages 1, 2, 3, 4 and 5 or over."""
CHICK_MONTHS = 3
SUBCLASSES = 7
"""First-year subclass j has j months left in the year when it fledges. It is held at index j − 1."""
# Months count from 0, which is January.
FIRST_NEST_MONTH, LAST_RELAYING_MONTH, LAST_NEST_MONTH, DECEMBER = 1, 5, 10, 11
COLLAPSE_PAIRS = 10
"""Table B.17: a colony with fewer never-oiled breeding pairs counts as lost."""

Shapes = dict[str, tuple[int, ...]]

# As they stand at the start of a month.
STOCKS: Shapes = {
    "eggs": (COHORTS,),
    "chicks": (COHORTS, CHICK_MONTHS),
    "first_year": (SUBCLASSES,),
    "birds": (COHORTS, AGES),
    "one_chick_broods": (COHORTS, CHICK_MONTHS),
    "two_chick_broods": (COHORTS, CHICK_MONTHS),
    "chick_alive": (COHORTS, CHICK_MONTHS),
    "eggs_to_relay": (COHORTS,),
    "zone1_t": (),
}

# Set each January.
YEARLY: Shapes = {
    "mature": (AGES - 1,),
    "breeding_luck": (),
    "breeding_proportion": (),
    "relay_after_clutch_loss": (),
    "relay_after_brood_loss": (),
    "relay_after_success": (),
    "shark_abundance": (),
    "land_predator_abundance": (),
    "seal_abundance": (),
    "gull_abundance": (),
    "food_row": (),
    "zone1_mean_t": (),
    "zone1_lowest_quantile": (),
    "usual_catch_t": (12,),
    "zone2_kj": (),
    "zone2_kj_last_year": (),
    "zone2_kj_two_years_ago": (),
    "adult_food_index": (),
    "immature_food_index": (),
    "breeding_food_index": (),
    "adult_logit": (),
    "immature_logit": (),
    "chick_logit": (),
    "egg_logit": (),
    "adult_monthly_survival": (),
    "first_year_monthly_survival": (SUBCLASSES,),
}

# Set each month.
MONTHLY: Shapes = {
    "adults": (),
    "cohort_pairs": (COHORTS,),
    "clutch_size": (),
    "nests": (COHORTS,),
    "spill_size": (),
    "chronic_spills": (),
    "floods": (),
    "cold_spells": (),
    "heat_spells": (),
    "adult_outbreak_months": (),
    "chick_outbreak_months": (),
    "zone1_drawn_t": (),
    "catch_t": (),
    "zone1_food_index": (),
    "adults_in_spill": (),
    "adults_in_chronic_oil": (),
    "first_year_in_spill": (),
    "first_year_in_chronic_oil": (),
    "tending_eggs": (),
    "tending_chicks": (),
    "eggs_flooded": (),
    "chicks_flooded": (),
    "egg_survival": (),
    "eggs_spared": (),
    "chick_monthly_survival": (COHORTS,),
    "laid": (COHORTS,),
    "hatched": (COHORTS,),
    "fledged": (),
    "rehabilitated": (),
    "turning_one": (),
}

# Carried along for the results and the next January.
TALLIES: Shapes = {
    "pairs": (),
    "oiled_birds": (),
    "chicks_fledged": (),
    "catch_given_up_t": (),
    "fewest_pairs": (),
    "adults_last_december": (),
}

SCRATCH: Shapes = {"luck": (), "drawn": (), "centre": (), "quantile": (), "depth": (), "deviation": ()}

QUANTITIES = STOCKS | YEARLY | MONTHLY | TALLIES | SCRATCH

COLONY = np.dtype(
    [(name, np.float64, (*shape, LANES)) for name, shape in QUANTITIES.items()]
    + [("key", np.uint64, (LANES,))]
)

Colony = np.recarray
"""A record of `COLONY`, for annotations."""
Year = np.recarray
"""One year's row of the parameter table, read as `year.survival.adult`."""


def first_row(name: str) -> int:
    """Where a quantity begins when the record is viewed as rows of `LANES` numbers."""
    assert COLONY.fields is not None
    return int(COLONY.fields[name][1]) // (8 * LANES)


STOCK_ROWS = first_row(next(iter(YEARLY)))
TRACED_ROWS = first_row(next(iter(SCRATCH)))
