"""Robben Island's observed counts, and the runs that are shown against them."""

from penguin_sd.analysis.calibration.starting_size import PAIRS_IN_2011, adults_for_pairs
from penguin_sd.datasets import dataset_rows
from penguin_sd.model.scenario import Scenario


def moulting_adults() -> dict[int, float]:
    """Read the adults counted at moult, by the January in which each season peaks: 1988/89 is 1989."""
    rows = dataset_rows("robben_moult_counts")
    return {int(row["model_year"]) + 1: float(row["adult_moulters_birds"]) for row in rows}


def breeding_pairs() -> dict[int, float]:
    return {int(row["year"]): float(row["breeding_pairs"]) for row in dataset_rows("robben_nest_counts")}


def since_2011() -> Scenario:
    """Build a scenario with the thesis's rates, started from the pairs counted in 2011 and run to the count of 2023."""
    scenario = Scenario(changes={"run.start_year": 2011, "run.years": 12})
    return scenario.with_values({"colony.initial_adults": adults_for_pairs(PAIRS_IN_2011, scenario)})
