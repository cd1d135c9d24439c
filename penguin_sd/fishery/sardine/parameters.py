"""The model's parameters, their priors, and the values that the two papers print."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from penguin_sd.errors import InputError
from penguin_sd.fishery.inputs import Floats, one_of, within
from penguin_sd.fishery.sardine import kernel

SOURCE = "Robinson (2012) and Robinson, Butterworth and Plagányi (2015)"
# The November 2003 survey west of Cape Agulhas, the highest: biomass index 1.
PEAK_SARDINE_T = 1_343_118
IMMIGRATION_PERIODS = ((1989, 1990), (1991, 1993), (1994, 1996), (1997, 1999))


class Parameter(NamedTuple):
    """An estimated number: its uniform prior, a neutral start, and the size of a modest change."""

    name: str
    label: str
    lower: float
    upper: float
    start: float
    scale: float


_PLENTY = "Extra mortality with plenty of sardine"
# In the order of the kernel's forms. The papers give priors for the logistic alone; the others are ours.
CURVES = {
    "logistic": (
        Parameter("alpha", f"{_PLENTY} (α)", 0.02, 1, 0.15, 0.02),
        Parameter("beta", "Extra mortality with no sardine (β)", 0.02, 1, 0.4, 0.1),
        Parameter("gamma", "Biomass index at the curve's midpoint (γ)", 0, 1, 0.25, 0.03),
        Parameter("delta", "Width of the curve's step (δ)", 0.001, 1, 0.08, 0.02),
    ),
    "broken-stick": (
        Parameter("alpha", f"{_PLENTY} (α)", 0.02, 1, 0.15, 0.02),
        Parameter("beta", "Rise in mortality with no sardine (β)", 0, 2, 0.4, 0.1),
        Parameter("threshold", "Biomass index below which mortality rises (B*)", 0.01, 1, 0.3, 0.03),
    ),
    "inverse-power": (
        Parameter("u", f"{_PLENTY} (U)", 0.021, 1, 0.15, 0.02),
        Parameter("v", "Rise in mortality at biomass index 0.1 (V)", 0, 2, 0.3, 0.1),
        Parameter("n", "Power of the curve (n)", 0.5, 20, 3, 2),
    ),
}


@dataclass(frozen=True)
class MortalityCurve:
    """How adult mortality depends on sardine: "logistic", "broken-stick" or "inverse-power", and its values."""

    form: str
    values: tuple[float, ...]

    def __post_init__(self) -> None:
        one_of("The mortality curve", self.form, CURVES)
        parameters = CURVES[self.form]
        if len(self.values) != len(parameters):
            names = ", ".join(parameter.name for parameter in parameters)
            raise InputError(f"The {self.form} curve takes {len(parameters)} values: {names}.")
        for parameter, value in zip(parameters, self.values, strict=True):
            within(parameter.label, value, parameter.lower, parameter.upper)

    def mortality(self, biomass_index: ArrayLike) -> Floats:
        """The median yearly mortality rate at each biomass index."""
        index = np.array(biomass_index, dtype=float)
        rates = kernel.median_mortality(
            list(CURVES).index(self.form), np.array(self.values, float), index.ravel()
        )
        return rates.reshape(index.shape)


@dataclass(frozen=True)
class Edition:
    """A paper's posterior mode."""

    log_start: float
    age_profile: float
    mean_success: float
    curve: MortalityCurve
    log_immigration: tuple[float, ...]


# Table 9 of Robinson (2012) and Table 2 of Robinson et al. (2015).
PAPER_2012 = Edition(
    6.788,
    0.205,
    0.510,
    MortalityCurve("logistic", (0.087, 0.592, 0.171, 0.043)),
    (6.675, 6.030, -3.999, 5.673),
)
PAPER_2015 = Edition(
    6.794,
    0.205,
    0.512,
    MortalityCurve("logistic", (0.087, 0.589, 0.173, 0.041)),
    (6.691, 6.034, -3.999, 5.670),
)


@dataclass(frozen=True)
class SardineSettings:
    """What is fixed on input, in a fit and in a projection. The defaults are the papers'."""

    curve: str | MortalityCurve = "logistic"
    """A form, at the published values or the nearest to them, or a curve with values of your own."""
    equal_spread: bool = False
    """Replace the printed equation 20 by the form that has the equal spread which the text describes."""
    mortality_sd: float = 0.088
    most_chicks: float = 1.8
    tag_overdispersion: float = 5.57

    def __post_init__(self) -> None:
        if isinstance(self.curve, str):
            one_of("The mortality curve", self.curve, CURVES)
        within("The spread of yearly mortality", self.mortality_sd, 0, 0.5)
        within("The most chicks a pair can raise", self.most_chicks, 0.5, 4)
        within("The overdispersion of the tag data", self.tag_overdispersion, 1, 100)

    def held_curve(self, edition: Edition) -> MortalityCurve:
        return _nearest(self.curve, edition.curve) if isinstance(self.curve, str) else self.curve

    def curve_notes(self) -> list[str]:
        if self.curve == "logistic" or not isinstance(self.curve, str):
            return []
        return [
            f"Stand-in: the papers print no values for the {self.curve} curve, so it is set as close as it "
            "can come to their logistic curve."
        ]


@cache
def _nearest(form: str, target: MortalityCurve) -> MortalityCurve:
    """The curve of a form with the least squared log distance from another, over the surveyed range."""
    if form == target.form:
        return target
    from scipy.optimize import least_squares

    index = np.linspace(0.04, 1, 97)
    _, _, lower, upper, start, _ = zip(*CURVES[form], strict=True)

    def distance(values: Floats) -> Floats:
        return np.log(MortalityCurve(form, tuple(values)).mortality(index) / target.mortality(index))

    return MortalityCurve(form, tuple(least_squares(distance, start, bounds=(lower, upper)).x.tolist()))
