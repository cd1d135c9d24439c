"""Arrange a fit's data and parameters in the arrays that the kernel reads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from penguin_sd.errors import InputError
from penguin_sd.fishery.inputs import Floats, within
from penguin_sd.fishery.optimise import Space
from penguin_sd.fishery.sardine import kernel
from penguin_sd.fishery.sardine.parameters import (
    CURVES,
    IMMIGRATION_PERIODS,
    PAPER_2012,
    PEAK_SARDINE_T,
    Edition,
    Parameter,
    SardineSettings,
)
from penguin_sd.fishery.sardine.tags import tally, transient_pools

Periods = Sequence[tuple[int, int]]
_UNUSED = Parameter("", "", 0, 0, 0, 1)


@dataclass(frozen=True, eq=False)
class Layout:
    """A fit's data and parameters. Those without a label are yearly effects or padding, and are not reported."""

    counts: pd.DataFrame
    settings: SardineSettings
    form: str
    periods: Periods
    problem: kernel.Problem
    parameters: tuple[Parameter, ...]

    @property
    def has_tags(self) -> bool:
        return self.problem.tags.size > 0

    @property
    def curve_at(self) -> range:
        return range(kernel.CURVE, kernel.CURVE + len(CURVES[self.form]))

    @property
    def immigration_at(self) -> range:
        return range(kernel.IMMIGRATION, self.problem.effects_at)

    @property
    def start(self) -> Floats:
        return np.array([parameter.start for parameter in self.parameters], dtype=float)

    @property
    def space(self) -> Space:
        _, _, lower, upper, _, scale = zip(*self.parameters, strict=True)
        return Space(np.array(lower, float), np.array(upper, float), np.array(scale, float))

    def holding(self, values: Mapping[int, float]) -> "Layout":
        """Copy the layout, with the parameters at these positions held at these values."""
        parameters = list(self.parameters)
        for position, value in values.items():
            parameters[position] = parameters[position]._replace(lower=value, upper=value, start=value)
        return replace(self, parameters=tuple(parameters))

    def holding_edition(self, edition: Edition) -> "Layout":
        """Copy the layout, with all but the yearly effects held at a paper's values."""
        values = (edition.log_start, edition.age_profile, 0, edition.mean_success, *edition.curve.values)
        return self.holding(dict(enumerate((*values, *edition.log_immigration))))

    def objective(self, points: Floats, sampling: bool = False) -> Floats:
        scratch = np.empty((1, kernel.HISTORY_ROWS, len(self.counts)))
        return kernel.evaluate(np.ascontiguousarray(points), self.problem, sampling, scratch)

    def histories(self, points: Floats) -> Floats:
        """Run the model at each point. Return an array by point, the kernel's history row and year."""
        histories = np.empty((len(points), kernel.HISTORY_ROWS, len(self.counts)))
        kernel.evaluate(np.ascontiguousarray(points), self.problem, False, histories)
        return histories


def lay_out(
    counts: pd.DataFrame,
    settings: SardineSettings,
    immigration: Periods | None = None,
    tags: pd.DataFrame | None = None,
    transients: str = "published",
) -> Layout:
    """Build a layout with every parameter free, at a neutral start. `counts` comes from `complete_counts`."""
    within("The spread of yearly mortality in a fit", settings.mortality_sd, 0.001, 0.5)
    years = counts["year"].tolist()
    form = settings.curve if isinstance(settings.curve, str) else settings.curve.form
    log_moulters = np.log(counts["adult_moulters"].to_numpy(float) / 2)
    log_first = float(log_moulters[~np.isnan(log_moulters)][0])
    parameters = [
        # The papers' bound of 10 suits Robben Island. A far larger colony needs room.
        Parameter("ln_n0", "Log of the starting size (ln N₀)", 1, max(10, log_first + 2), log_first, 0.1),
        Parameter("lambda", "Decline in numbers with age at the start (λ)", 0.001, 3, 0.3, 0.03),
        Parameter("sigma_add", "Extra error of the counts (σ add)", 0, 1, 0.05, 0.03),
        # Within these bounds both shapes of the beta distribution exceed 1, as the papers require.
        Parameter("eta", "Mean breeding success, as a share of the most (η)", 0.112, 0.888, 0.4, 0.03),
        *(*CURVES[form], _UNUSED)[:4],
    ]
    immigration_at, resighting_at, transients_at = np.full((3, len(years)), -1, dtype=np.int64)

    def add(parameter: Parameter, positions: np.ndarray, in_years: Sequence[int]) -> None:
        positions[np.array(in_years) - years[0]] = len(parameters)
        parameters.append(parameter)

    periods = _periods(immigration, years)
    for first, last in periods:
        label = f"Young females arriving each year, {first}–{last}"
        level = Parameter(f"immigrants_{first}_{last}", label, -4, 10, log_first - 2, 0.3)
        add(level, immigration_at, range(first, last + 1))
    effects_at = len(parameters)
    parameters += [Parameter(f"mortality_{year}", "", -9, 9, 0, 0.5) for year in years]
    parameters += [Parameter(f"success_{year}", "", -1, 1, 0, 0.07) for year in years]
    tallies = np.zeros((0, 0)) if tags is None else tally(tags, years)
    if tags is not None:
        for year in np.array(years)[tallies[kernel.SEEN] > 0].tolist():
            label = f"Chance of resighting in {year}"
            add(Parameter(f"resighting_{year}", label, 1e-4, 1 - 1e-4, 0.3, 0.03), resighting_at, [year])
        for pool in transient_pools(tallies, years, transients):
            span = str(pool[0]) if len(pool) == 1 else f"{len(pool)} years of {pool[0]}–{pool[-1]}"
            label = f"Extra loss of birds newly banded in {span}"
            add(Parameter(f"transients_{pool[0]}", label, 0, 5, 0.3, 0.1), transients_at, pool)

    def column(name: str) -> Floats:
        return np.array(counts[name], dtype=float)

    problem = kernel.Problem(
        biomass=column("sardine_t") / PEAK_SARDINE_T,
        log_moulters=log_moulters,
        count_cv=column("adult_cv"),
        log_juvenile_share=np.log(column("juvenile_share")),
        females_oiled=column("females_oiled"),
        chicks_oiled=column("chicks_oiled"),
        spill_month=column("spill_month"),
        immigration_at=immigration_at,
        resighting_at=resighting_at,
        transients_at=transients_at,
        tags=tallies,
        effects_at=effects_at,
        curve_form=list(CURVES).index(form),
        mortality_sd=float(settings.mortality_sd),
        equal_spread=bool(settings.equal_spread),
        most_chicks=float(settings.most_chicks),
        tag_overdispersion=float(settings.tag_overdispersion),
    )
    return Layout(counts, settings, form, periods, problem, tuple(parameters))


def hold_curve(layout: Layout) -> Layout:
    values = layout.settings.held_curve(PAPER_2012).values
    return layout.holding(dict(zip(layout.curve_at, values, strict=True)))


def parse_periods(text: str | None) -> Periods | None:
    """Read periods of immigration as a user types them: "1989-1990, 1995", or "none"."""
    if text is None:
        return None
    if text.strip().lower() in ("", "none"):
        return ()
    periods = []
    for part in text.replace("–", "-").replace(";", ",").strip(", ").split(","):
        ends = [end.strip() for end in part.split("-")]
        if len(ends) > 2 or not all(end.isdecimal() and len(end) == 4 for end in ends):
            raise InputError(
                f"Write periods of immigration like 1989-1990, 1995. Not understood: {part.strip()}"
            )
        periods.append((int(ends[0]), int(ends[-1])))
    return periods


def _periods(immigration: Periods | None, years: Sequence[int]) -> Periods:
    if immigration is None:
        return [
            (first, last) for first, last in IMMIGRATION_PERIODS if first > years[0] and last <= years[-1]
        ]
    periods = sorted(immigration)
    for first, last in periods:
        if not years[0] < first <= last <= years[-1]:
            raise InputError(
                f"Immigration in {first}–{last} must run forwards and lie within {years[0] + 1}–{years[-1]}."
            )
    for (_, last), (first, _) in pairwise(periods):
        if first <= last:
            raise InputError(f"Two periods of immigration both include {first}.")
    return periods
