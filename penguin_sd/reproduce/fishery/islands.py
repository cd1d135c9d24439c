"""Check the two-island model of 2008. The paper prints no result that can be computed again."""

from penguin_sd.fishery.islands import model as islands
from penguin_sd.reproduce.fishery.judging import TRIAL, cannot, near
from penguin_sd.reproduce.verdicts import Check

_GROUP = "Two-island model (2008)"


def closed_forms() -> list[Check]:
    """Hold each island's growth, equilibrium and break-even biomass to the trial implementation's."""
    from scipy.optimize import brentq

    checks = []
    for name, growth, breeders, break_even in [
        ("Robben", 1.2199, 17_678, 0.0195),
        ("Dassen", 1.0240, 30_422, 0.0914),
    ]:
        island = islands.ESTIMATES["base"][name]
        checks += [
            near(
                _GROUP,
                f"{name}: growth at biomass 0.2",
                growth,
                islands.growth_when_small(island, 0.2),
                by=1e-4,
                origin=TRIAL,
            ),
            near(
                _GROUP,
                f"{name}: equilibrium breeders at biomass 0.2",
                breeders,
                islands.equilibrium(island, 0.2),
                by=1,
                origin=TRIAL,
            ),
            near(
                _GROUP,
                f"{name}: break-even biomass",
                break_even,
                islands.break_even(island),
                by=1e-4,
                origin=TRIAL,
            ),
        ]
    robben = islands.ESTIMATES["base"]["Robben"]
    unstable_from = brentq(lambda biomass: islands.disturbance_growth(robben, biomass) - 1, 0.1, 1)
    return [
        *checks,
        near(
            _GROUP,
            "Robben: biomass above which the equilibrium is unstable",
            0.42,
            unstable_from,
            by=0.01,
            origin=TRIAL,
        ),
        cannot(
            _GROUP,
            "Table 3: the fit, and its negative log-likelihood",
            -141.662,
            "The stratum B biomass, Dassen's counts and the yearly effects are not printed.",
        ),
        cannot(
            _GROUP,
            "Projections to 2028",
            "Figures 9 to 15",
            "The fish futures and their shares in stratum B are not printed.",
        ),
    ]
