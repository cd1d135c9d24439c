"""The penalised-likelihood fit to moult counts, juvenile shares and, if there are any, tag sightings."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from penguin_sd.fishery.findings import NOT_IDENTIFIED, POOR_FIT, Findings, estimate_row
from penguin_sd.fishery.inputs import Floats
from penguin_sd.fishery.optimise import FitError, Minimum, minimise
from penguin_sd.fishery.sardine import kernel
from penguin_sd.fishery.sardine.counts import complete_counts, robben_counts
from penguin_sd.fishery.sardine.layout import Layout, Periods, hold_curve, lay_out
from penguin_sd.fishery.sardine.parameters import SOURCE, MortalityCurve, SardineSettings
from penguin_sd.words import listed, whole

# An immigration level is identified if its 95% interval spans less than this factor.
_WIDEST_IMMIGRATION = 10
# Any other parameter, if its standard error is under this share of its prior's range (the prior's is 0.29).
_WIDEST_SHARE_OF_PRIOR = 0.25
# Log RMS residual above which the model does not describe the counts. Robben Island's is 0.07.
_POOR_FIT = 0.2

CURVE_NEEDS_TAGS = (
    "Without tag sightings the mortality curve cannot be identified: in the counts, more deaths and more "
    "immigrants look the same."
)


@dataclass(frozen=True, eq=False)
class SardineFit(Findings):
    """The result of `fit_sardine_model`, in females. It also has `summary`, `notes` and `tables`.

    Attributes:
        parameters: A row for each `parameter`, with its `meaning`, its `estimate`, a 95% interval from `lower` to
            `upper`, and a `status`: "estimated", "held", "at its bound" or "cannot be identified".
        years: A row for each `year`, with the `biomass_index`; the observed and fitted moulters and juvenile share;
            the moulters `without_immigration`; and the fitted `survival`, `mortality`, `breeding_success` and
            `immigrants`.
    """

    title = "Penguin–sardine model: fit"
    source = SOURCE
    counted = "Moulting females"

    parameters: pd.DataFrame
    years: pd.DataFrame
    _layout: Layout = field(repr=False)
    _minimum: Minimum = field(repr=False)

    @property
    def curve(self) -> MortalityCurve:
        """The `MortalityCurve`, as it was held or estimated.

        Raises:
            FitError: If the curve was left free without tag sightings, so that it is not identified.

        Example:
            >>> from penguin_sd.fishery import fit_sardine_model
            >>> fit_sardine_model().curve
            MortalityCurve(form='logistic', values=(0.087, 0.592, 0.171, 0.043))
        """
        if curve_is_confounded(self._layout):
            raise FitError(f"{CURVE_NEEDS_TAGS} Hold the curve, or supply sightings.")
        return MortalityCurve(self._layout.form, tuple(self._minimum.point[self._layout.curve_at].tolist()))


def fit_sardine_model(
    counts: pd.DataFrame | None = None,
    *,
    tags: pd.DataFrame | None = None,
    settings: SardineSettings | None = None,
    free_curve: bool | None = None,
    immigration: Periods | None = None,
    transients: str = "published",
) -> SardineFit:
    """Fit the penguin–sardine model, in which adult mortality depends on sardine, to yearly moult counts.

    Args:
        counts: At least 8 rows with `year`, `adult_moulters` (both sexes), and `juvenile_share` or
            `juvenile_moulters`. It may have `adult_cv`, `sardine_t`, `females_oiled`, `chicks_oiled` (a share) and
            `spill_month`. By default, Robben Island's counts of 1988 to 2010.
        tags: Sightings of banded adults, with a row for each `bird` and `year` in which it was seen.
        settings: The values that are held fixed. By default, the papers'.
        free_curve: Whether to estimate the mortality curve. By default it is estimated only if there are tags,
            since counts alone cannot identify it.
        immigration: The (first year, last year) of each period that has its own level of immigration; empty for
            none. By default, the papers' periods that the counts cover.
        transients: Which years of banding share a rate of extra loss among newly banded birds: "published" for
            the paper's groups, "one" for all years, or "yearly" for none.

    Returns:
        A `SardineFit`, which `sample_sardine_posterior` and `project_sardine_model` take.

    Raises:
        InputError: If a table or a value holds a mistake.
        FitError: If there are too few counts or sightings, or the fit does not converge.

    Example:
        >>> from penguin_sd.fishery import fit_sardine_model
        >>> fit = fit_sardine_model()
        >>> print(fit.summary)
        The model follows the adult counts to within about 7%, ...
        >>> print(fit.parameters.set_index("parameter")["estimate"].round(2)["eta"])
        0.52
    """
    table, notes = complete_counts(robben_counts() if counts is None else counts)
    layout = lay_out(table, settings or SardineSettings(), immigration, tags, transients)
    if counts is not None and immigration is None and layout.periods:
        notes.append("Immigration is allowed in the periods that the papers chose for Robben Island.")
    if not (layout.has_tags if free_curve is None else free_curve):
        layout = hold_curve(layout)
        notes += layout.settings.curve_notes()
    if counts is not None:
        notes.append("The biomass index is your sardine over the peak of 2003, as in the papers.")
    return fit_layout(layout, notes)


def fit_layout(layout: Layout, notes: list[str]) -> SardineFit:
    """Find the best values of a layout's free parameters, and tabulate them. `notes` go into the result."""
    minimum = minimise(layout.objective, [layout.start], layout.space)
    if not minimum.converged:
        raise FitError(
            "The fit did not converge, so it has no estimates to give. Check the counts and the sardine for "
            "slips, or try fewer periods of immigration or another mortality curve."
        )
    years = _years(layout, layout.histories(minimum.point[None])[0])
    parameters = pd.DataFrame(
        _parameter_row(layout, minimum, position)
        for position, parameter in enumerate(layout.parameters)
        if parameter.label
    )
    unknown = parameters.loc[parameters["status"] == NOT_IDENTIFIED, "parameter"].tolist()
    for position in layout.immigration_at:
        if layout.parameters[position].name in unknown:
            years.loc[layout.problem.immigration_at == position, "immigrants"] = np.nan
    is_poor = max(log_rms(years, "moulters"), log_rms(years, "juvenile_share")) > _POOR_FIT
    last = years.iloc[-1]
    summary = (
        f"The model follows the adult counts to within about {log_rms(years, 'moulters'):.0%}, and ends at "
        f"{whole(last['fitted_moulters'])} moulting females in {last['year']:.0f}."
    )
    if curve_is_confounded(layout):
        years[["survival", "mortality", "without_immigration"]] = np.nan
    elif layout.periods:
        summary += (
            f" It peaks at {whole(years['fitted_moulters'].max())}; without immigrants the peak would have "
            f"been about {whole(round(years['without_immigration'].max(), -1))}."
        )
    if is_poor:
        summary = POOR_FIT
    return SardineFit(
        summary, (*_warnings(layout, parameters, is_poor), *notes), parameters, years, layout, minimum
    )


def curve_is_confounded(layout: Layout) -> bool:
    return bool(layout.space.free[kernel.CURVE]) and not layout.has_tags


def log_rms(years: pd.DataFrame, quantity: str) -> float:
    """The root mean square of the log residuals of "moulters" or "juvenile_share"."""
    ratios = years[f"observed_{quantity}"] / years[f"fitted_{quantity}"]
    return math.sqrt(np.nanmean(np.log(ratios) ** 2))


def _years(layout: Layout, history: Floats) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "year": layout.counts["year"],
            "biomass_index": layout.problem.biomass,
            "observed_moulters": layout.counts["adult_moulters"] / 2,
            "fitted_moulters": history[kernel.MOULTERS],
            "without_immigration": history[kernel.WITHOUT_IMMIGRATION],
            "observed_juvenile_share": layout.counts["juvenile_share"],
            "fitted_juvenile_share": history[kernel.JUVENILE_SHARE],
            "survival": history[kernel.SURVIVAL],
            "mortality": history[kernel.MORTALITY],
            "breeding_success": history[kernel.SUCCESS],
            "immigrants": history[kernel.IMMIGRANTS],
        }
    )


def _parameter_row(layout: Layout, minimum: Minimum, position: int) -> dict[str, str | float]:
    name, label, lower, upper, *_ = layout.parameters[position]
    value, error = minimum.point[position], minimum.standard_errors[position]
    is_immigration = position in layout.immigration_at
    if is_immigration:
        vague = minimum.at_bound[position] or 2 * 1.96 * error > math.log(_WIDEST_IMMIGRATION)
    else:
        vague = error > _WIDEST_SHARE_OF_PRIOR * (upper - lower)
    # Breeding success and immigration make up for whatever deaths a free curve chooses.
    offsets_deaths = is_immigration or position in layout.curve_at or position == kernel.MEAN_SUCCESS
    if lower == upper:
        return estimate_row(name, label, "held", math.exp(value) if is_immigration else value)
    if vague or (offsets_deaths and curve_is_confounded(layout)):
        return estimate_row(name, label, NOT_IDENTIFIED, value)
    if minimum.at_bound[position]:
        return estimate_row(name, label, "at its bound", value)
    interval = np.clip([value, value - 1.96 * error, value + 1.96 * error], lower, upper)
    return estimate_row(name, label, "estimated", *(np.exp(interval) if is_immigration else interval))


def _warnings(layout: Layout, parameters: pd.DataFrame, is_poor: bool) -> list[str]:
    warnings = [POOR_FIT] if is_poor else []
    if curve_is_confounded(layout):
        return [
            *warnings,
            f"{CURVE_NEEDS_TAGS} So survival, breeding success and immigration are left empty.",
        ]
    if not layout.has_tags:
        warnings.append(f"{CURVE_NEEDS_TAGS} So the curve is held, and every estimate here rests on it.")
    unknown = parameters.loc[parameters["status"] == NOT_IDENTIFIED, "meaning"]
    if len(unknown):
        names = listed([f"“{meaning}”" for meaning in unknown])
        warnings.append(f"These data cannot identify {names}, so no number is given.")
    return warnings
