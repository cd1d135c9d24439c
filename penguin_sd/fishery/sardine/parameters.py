"""The model's parameters, their priors, and the values that the two papers print."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from penguin_sd.errors import InputError
from penguin_sd.fishery.sardine import kernel
from penguin_sd.fishery.tables import Floats, one_of, within
from penguin_sd.sardine import PUBLISHED_CURVE

SOURCE = "Robinson (2012) and Robinson, Butterworth and Plagányi (2015)"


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
    """How adult mortality depends on the sardine biomass.

    Args:
        form: "logistic", "broken-stick" or "inverse-power" (equations 26, 25 and 23 of Robinson 2012).
        values: The form's parameters. For the logistic: the extra mortality with plenty of sardine (α) and with none
            (β), and the biomass index at the step's midpoint (γ) and its width (δ). For the broken stick: α, the
            rise with no sardine (β), and the index below which mortality rises (B*). For the inverse power: the
            extra mortality with plenty (U), its rise at index 0.1 (V), and the power (n).

    Raises:
        InputError: If the form is unknown, or its values are too few, too many or out of range.

    Example:
        >>> from penguin_sd.fishery import MortalityCurve
        >>> MortalityCurve("broken-stick", (0.1, 0.5, 0.3)).form
        'broken-stick'
    """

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
        """Work out the median yearly mortality rate M. Survival is exp(−M).

        Args:
            biomass_index: One index or an array of them. Index 1 is the sardine of November 2003, 1,343,118 t.

        Returns:
            An array of rates of the same shape. They include the least mortality that any year has.

        Example:
            >>> from penguin_sd.fishery import MortalityCurve
            >>> MortalityCurve("broken-stick", (0.1, 0.5, 0.3)).mortality([0, 0.15, 1]).round(2)
            array([0.64, 0.39, 0.14])
        """
        index, form = np.array(biomass_index, dtype=float), list(CURVES).index(self.form)
        return kernel.median_mortality(form, np.array(self.values, float), index.ravel()).reshape(index.shape)


@dataclass(frozen=True)
class Edition:
    """The parameters that one paper prints, at its posterior mode."""

    log_start: float
    age_profile: float
    mean_success: float
    curve: MortalityCurve
    log_immigration: tuple[float, ...]


# Table 9 of Robinson (2012) and Table 2 of Robinson et al. (2015).
_CURVE_2012 = MortalityCurve("logistic", tuple(PUBLISHED_CURVE))
_CURVE_2015 = MortalityCurve("logistic", (0.087, 0.589, 0.173, 0.041))
PAPER_2012 = Edition(6.788, 0.205, 0.510, _CURVE_2012, (6.675, 6.030, -3.999, 5.673))
PAPER_2015 = Edition(6.794, 0.205, 0.512, _CURVE_2015, (6.691, 6.034, -3.999, 5.670))


@dataclass(frozen=True)
class SardineSettings:
    """The values that a fit or a projection of the sardine model holds fixed. The defaults are the papers'.

    Args:
        curve: A `MortalityCurve`, or the name of a form. A name takes the published values, or for a form that has
            none, the values that come closest to the published curve.
        equal_spread: Whether mortality has the same spread at every biomass, as the paper's text says. By default
            its equation 20 is used as printed, which makes rare disasters likelier when fish are plentiful.
        mortality_sd: The spread of yearly mortality (σ̃), from 0 to 0.5. A fit needs at least 0.001.
        most_chicks: The most chicks that a pair can raise in a year (Hmax), from 0.5 to 4.
        tag_overdispersion: The factor by which the tag data's weight is divided (ĉ), from 1 to 100.

    Raises:
        InputError: If a value is out of range.

    Example:
        >>> from penguin_sd.fishery import SardineSettings, project_sardine_model
        >>> settings = SardineSettings(curve="broken-stick", equal_spread=True)
        >>> project_sardine_model(biomass=0.3, settings=settings, runs=10).outcomes["fishing"].tolist()
        ['With fishing', 'Without fishing']
    """

    curve: str | MortalityCurve = "logistic"
    equal_spread: bool = False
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
        """Find the mortality curve that these settings stand for.

        Args:
            edition: The paper whose values a named form takes: `PAPER_2012` or `PAPER_2015` of this module.

        Returns:
            The `MortalityCurve` that was given, or else that of the named form which is closest to the paper's.

        Example:
            >>> from penguin_sd.fishery import SardineSettings
            >>> from penguin_sd.fishery.sardine.parameters import PAPER_2015
            >>> SardineSettings().held_curve(PAPER_2015).values
            (0.087, 0.589, 0.173, 0.041)
        """
        return _closest_curve(self.curve, edition.curve) if isinstance(self.curve, str) else self.curve

    def curve_notes(self) -> list[str]:
        """Say whether the curve's values are stand-ins.

        Returns:
            One sentence for a named form whose values the papers do not print; otherwise an empty list.

        Example:
            >>> from penguin_sd.fishery import SardineSettings
            >>> SardineSettings(curve="broken-stick").curve_notes()
            ['Stand-in: the papers print no values for the broken-stick curve, ...']
        """
        if self.curve == "logistic" or not isinstance(self.curve, str):
            return []
        return [
            f"Stand-in: the papers print no values for the {self.curve} curve, so it is set as close as it "
            "can come to their logistic curve."
        ]


@cache
def _closest_curve(form: str, target: MortalityCurve) -> MortalityCurve:
    """The curve of a form with the least squared log distance from another, over the surveyed range."""
    if form == target.form:
        return target
    from scipy.optimize import least_squares

    index = np.linspace(0.04, 1, 97)
    _, _, lower, upper, start, _ = zip(*CURVES[form], strict=True)

    def distance(values: Floats) -> Floats:
        return np.log(MortalityCurve(form, tuple(values)).mortality(index) / target.mortality(index))

    return MortalityCurve(form, tuple(least_squares(distance, start, bounds=(lower, upper)).x.tolist()))
