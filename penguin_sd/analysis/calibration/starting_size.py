"""Robben Island today: our construction of a present-day start from the published counts."""

from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate

PAIRS_IN_2011, PAIRS_IN_2023 = 1817, 931
"""Robinson (2012), and Sherley et al. (2024)."""
RECENT_GROWTH: float = (PAIRS_IN_2023 / PAIRS_IN_2011) ** (1 / 12)


def adults_for_pairs(pairs: float, scenario: Scenario) -> float:
    """The initial adults that give this many breeding pairs in the scenario's first January."""
    probe = scenario.with_values({"colony.initial_adults": 1000, "run.years": 1, "run.runs": 1})
    pairs_in_probe: float = simulate(probe, keep=["pairs"]).array("pairs")[0, 0].item()
    return pairs * 1000 / pairs_in_probe if pairs_in_probe else 0.0


def yearly_growth(scenario: Scenario) -> float:
    """What the median colony is multiplied by in an average year."""
    median = simulate(scenario, keep=()).summary()["final_adults"]["median"]
    return float((median / scenario["colony.initial_adults"]) ** (1 / scenario["run.years"]))


def survival_for_recent_decline() -> float:
    """The adult survival at which doing nothing, with density off, declines as the counts did."""
    from scipy.optimize import brentq

    unhelped = Scenario(changes={"density.enabled": False, "run.runs": 20_000})

    def excess_growth(survival: float) -> float:
        return yearly_growth(unhelped.with_values({"survival.adult": survival})) - RECENT_GROWTH

    return float(brentq(excess_growth, 0.7, 0.88, xtol=1e-6))
