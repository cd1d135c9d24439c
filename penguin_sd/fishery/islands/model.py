"""An island's dynamics, their closed forms, and the values that the paper prints."""

from dataclasses import dataclass

import numpy as np

from penguin_sd.fishery.inputs import Floats

SOURCE = "Robinson, Plagányi and Butterworth (2008)"
MOST_SURVIVAL = 0.96
MOST_CHICKS = 1.3717
SEEN_BREEDING = 0.95
CAPACITY = {"Robben": 19_360, "Dassen": 186_400}

Numbers = Floats | float


@dataclass(frozen=True)
class Island:
    """Intercepts, slopes on the biomass index and yearly spreads, all in logits; and the capacity K."""

    reproduction_intercept: float
    reproduction_slope: float
    survival_intercept: float
    survival_slope: float
    reproduction_sd: float
    survival_sd: float
    capacity: float

    def survival(self, biomass: Numbers, deviate: Numbers = 0.0) -> Floats:
        return survival_rate(
            self.survival_intercept + self.survival_slope * biomass + self.survival_sd * deviate
        )

    def reproduction(self, biomass: Numbers, deviate: Numbers = 0.0) -> Floats:
        return logistic(
            self.reproduction_intercept + self.reproduction_slope * biomass + self.reproduction_sd * deviate
        )


_ROBBEN, _DASSEN = CAPACITY.values()
ESTIMATES = {
    "base": {  # Table 3
        "Robben": Island(-0.6437, 1.0214, 0.8706, 29.1677, 0.3047, 0.5043, _ROBBEN),
        "Dassen": Island(-0.7755, 1.4562, 1.3970, 0.5837, 0.5754, 0.7804, _DASSEN),
    },
    "2002-2006": {  # Table A.1
        "Robben": Island(-0.822, 1.298, 0.830, 33.997, 0.318, 0.523, _ROBBEN),
        "Dassen": Island(-0.764, 1.554, 1.217, 1.391, 0.609, 0.747, _DASSEN),
    },
    "1988-2001": {  # Table A.2
        "Robben": Island(-0.769, 1.493, 1.977, 3.618, 0.390, 0.920, _ROBBEN),
        "Dassen": Island(-0.747, 1.493, 1.353, 0.464, 0.619, 0.802, _DASSEN),
    },
}


def logistic(logit: Numbers) -> Floats:
    return np.asarray(1 / (1 + np.exp(-np.maximum(logit, -500))))


def survival_rate(logit: Numbers) -> Floats:
    """Turn a logit into adult survival, which is at most 0.96 (equation 9)."""
    return MOST_SURVIVAL * logistic(logit)


def steady_ages(breeders: Numbers, survival: Numbers) -> Floats:
    """Work out the females aged 1, 2, 3 and 4+ (the first axis) that keep the breeders steady."""
    recruits = breeders * (1 - survival) / survival
    return np.array([recruits / survival**2, recruits / survival, recruits, breeders])


def next_year(females: Floats, survival: Numbers, reproduction: Numbers, capacity: float) -> Floats:
    """Breed and age the females by one year (equations 1 to 5). Above capacity no chicks are raised."""
    first, second, third, breeders = females
    chicks = breeders * MOST_CHICKS * reproduction * np.maximum(1 - breeders / capacity, 0)
    return np.array([chicks, first * survival, second * survival, (third + breeders) * survival])


def _recruitment(island: Island, biomass: float) -> tuple[float, float]:
    """Adult survival, and new breeders for each breeder of four years before when there is no crowding."""
    survival = float(island.survival(biomass))
    return survival, MOST_CHICKS * float(island.reproduction(biomass)) * survival**3


def _largest_root(survival: float, recruitment: float) -> float:
    return float(np.abs(np.roots([1, -survival, 0, 0, -recruitment])).max())


def growth_when_small(island: Island, biomass: float) -> float:
    """Solve for the yearly growth factor g without crowding: g⁴ = S·g³ + Hmax·Sʲ·S³."""
    return _largest_root(*_recruitment(island, biomass))


def equilibrium(island: Island, biomass: float) -> float:
    """The breeders at which crowding stops growth; none if the colony cannot grow at all."""
    survival, recruitment = _recruitment(island, biomass)
    return island.capacity * max(1 - (1 - survival) / recruitment, 0)


def break_even(island: Island) -> float:
    """The lowest biomass index, up to 1, above which a small colony grows; NaN if there is none."""
    from scipy.optimize import brentq

    def excess(biomass: float) -> float:
        return growth_when_small(island, biomass) - 1

    return float(brentq(excess, 0, 1)) if excess(0) < 0 < excess(1) else np.nan


def disturbance_growth(island: Island, biomass: float) -> float:
    """The factor by which a small departure from equilibrium grows a year. Above 1, the colony cycles."""
    survival, recruitment = _recruitment(island, biomass)
    return _largest_root(survival, recruitment * (1 - 2 * equilibrium(island, biomass) / island.capacity))
