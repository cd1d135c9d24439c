"""The adults at a run's start that match a count of pairs, and Robben Island's published counts."""

from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate

PAIRS_IN_2011, PAIRS_IN_2023 = 1817, 931
"""Robinson (2012), and Sherley et al. (2024)."""


def adults_for_pairs(pairs: float, scenario: Scenario) -> float:
    """The initial adults that give this many breeding pairs in the scenario's first January."""
    probe = scenario.with_values({"colony.initial_adults": 1000, "run.years": 1, "run.runs": 1})
    pairs_in_probe: float = simulate(probe, keep=["pairs"]).array("pairs")[0, 0].item()
    return pairs * 1000 / pairs_in_probe if pairs_in_probe else 0.0
