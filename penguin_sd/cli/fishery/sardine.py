"""The flags that shape the penguin–sardine model, for `sardine-fit` and `sardine-project` alike."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Option

from penguin_sd.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from penguin_sd.fishery import SardineSettings
    from penguin_sd.fishery.sardine.fit import SardineFit


@dataclass(frozen=True)
class SardineModel:
    curve: Annotated[str, Option(help="The mortality curve: logistic, broken-stick or inverse-power.")] = (
        "logistic"
    )
    curve_values: Annotated[str | None, Option(help="Its values, as in 0.087,0.592,0.171,0.043.")] = None
    free_curve: Annotated[
        bool | None, Option("--free-curve/--hold-curve", help="Default: estimate it only if there are tags.")
    ] = None
    immigration: Annotated[
        str | None, Option(help="Periods, as in 1989-1990,1995, or none. Default: the papers'.")
    ] = None
    transients: Annotated[
        str, Option(help="Pool the years of banding as published, into one, or yearly.")
    ] = "published"
    equal_spread: Annotated[
        bool, Option("--equal-spread", help="Give mortality the same spread at every biomass.")
    ] = False
    mortality_sd: Annotated[
        float | None, Option(help="The spread of yearly mortality. Default: the papers'.")
    ] = None
    most_chicks: Annotated[
        float | None, Option(help="The most chicks a pair can raise. Default: the 2012 paper's.")
    ] = None
    tag_overdispersion: Annotated[
        float | None, Option(help="Divides the tags' log-likelihood. Default: the papers'.")
    ] = None

    @property
    def shapes_a_fit(self) -> bool:
        """Whether a flag is given that does nothing without one."""
        return bool(self.free_curve or self.immigration is not None or self.transients != "published")

    def settings(self) -> SardineSettings:
        from penguin_sd.fishery import MortalityCurve, SardineSettings

        numbers = {
            name: getattr(self, name) for name in ("mortality_sd", "most_chicks", "tag_overdispersion")
        }
        curve = (
            self.curve
            if self.curve_values is None
            else MortalityCurve(self.curve, _numbers(self.curve_values))
        )
        return SardineSettings(
            curve,
            self.equal_spread,
            **{name: number for name, number in numbers.items() if number is not None},
        )

    def fit(self, counts: pd.DataFrame | None, tags: pd.DataFrame | None) -> SardineFit:
        from penguin_sd.fishery import fit_sardine_model
        from penguin_sd.fishery.sardine.layout import parse_periods

        return fit_sardine_model(
            counts,
            tags=tags,
            settings=self.settings(),
            free_curve=self.free_curve,
            immigration=parse_periods(self.immigration),
            transients=self.transients,
        )


def _numbers(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(part) for part in text.split(","))
    except ValueError:
        raise InputError(f"--curve-values takes numbers with commas between them, not {text}.") from None
