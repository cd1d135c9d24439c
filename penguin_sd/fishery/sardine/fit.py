"""Estimating the model's parameters: the penalised-likelihood fit, and posterior intervals."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from penguin_sd.fishery.optimise import FitError, Minimum, minimise
from penguin_sd.fishery.sardine import kernel
from penguin_sd.fishery.sardine.layout import Layout, Periods, complete_counts, lay_out, robben_counts
from penguin_sd.fishery.sardine.parameters import PAPER_2012, SOURCE, MortalityCurve, SardineSettings
from penguin_sd.fishery.tables import ENDS, NOT_IDENTIFIED, POOR_FIT, Estimate, Findings, Floats, whole_within
from penguin_sd.progress import Progress, quiet
from penguin_sd.words import listed, whole

# --- The penalised-likelihood fit to moult counts, juvenile shares and, if there are any, tag sightings.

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
_NO_CURVE = f"{CURVE_NEEDS_TAGS} Hold the curve, or supply sightings."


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
        if self._layout.curve_is_confounded:
            raise FitError(_NO_CURVE)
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
    if counts is not None and immigration is None and layout.immigration_at:
        notes.append("Immigration is allowed in the periods that the papers chose for Robben Island.")
    if not (layout.has_tags if free_curve is None else free_curve):
        curve = layout.settings.held_curve(PAPER_2012)
        layout = layout.holding(dict(zip(layout.curve_at, curve.values, strict=True)))
        notes += layout.settings.curve_notes()
    if layout.has_tags and layout.settings.tag_overdispersion == SardineSettings.tag_overdispersion:
        notes.append(
            f"The sightings' weight is divided by {SardineSettings.tag_overdispersion}, the overdispersion that "
            "the papers found in their own."
        )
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
    estimates = {position: _estimate(layout, minimum, position) for position in layout.reported_at}
    unknown = {position: row for position, row in estimates.items() if row.status == NOT_IDENTIFIED}
    years.loc[np.isin(layout.problem.immigration_at, list(unknown)), "immigrants"] = np.nan
    last = years.iloc[-1]
    summary = (
        f"The model follows the adult counts to within about {log_rms(years, 'moulters'):.0%}, and ends at "
        f"{whole(last['fitted_moulters'])} moulting females in {last['year']:.0f}."
    )
    warnings = []
    if layout.curve_is_confounded:
        years[["survival", "mortality", "without_immigration"]] = np.nan
        warnings.append(f"{CURVE_NEEDS_TAGS} So survival, breeding success and immigration are left empty.")
    else:
        if layout.immigration_at:
            summary += (
                f" It peaks at {whole(years['fitted_moulters'].max())}; without immigrants the peak would have "
                f"been about {whole(round(years['without_immigration'].max(), -1))}."
            )
        if not layout.has_tags:
            warnings.append(f"{CURVE_NEEDS_TAGS} So the curve is held, and every estimate here rests on it.")
        if unknown:
            names = listed([f"“{row.meaning}”" for row in unknown.values()])
            warnings.append(f"These data cannot identify {names}, so no number is given.")
    if max(log_rms(years, "moulters"), log_rms(years, "juvenile_share")) > _POOR_FIT:
        summary, warnings = POOR_FIT, [POOR_FIT, *warnings]
    return SardineFit(summary, (*warnings, *notes), pd.DataFrame(estimates.values()), years, layout, minimum)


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


def _estimate(layout: Layout, minimum: Minimum, position: int) -> Estimate:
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
        return Estimate(name, label, math.exp(value) if is_immigration else value, status="held")
    if vague or (offsets_deaths and layout.curve_is_confounded):
        return Estimate(name, label, status=NOT_IDENTIFIED)
    if minimum.at_bound[position]:
        return Estimate(name, label, value, status="at its bound")
    interval = np.clip([value, value - 1.96 * error, value + 1.96 * error], lower, upper)
    return Estimate(name, label, *(np.exp(interval) if is_immigration else interval))


# --- Posterior intervals by Markov-chain Monte Carlo, with emcee.

MOST_STEPS = 100_000
HIGHEST_R_HAT = 1.05
FEWEST_EFFECTIVE_DRAWS = 1000

# Successive steps are nearly alike, so few are kept.
_THINNING = 50
_STEPS_BETWEEN_DIAGNOSES = 2000
_DRAWS_FOR_HISTORIES = 4000
_QUANTILES = (0.5, 0.025, 0.975)
_HISTORIES = {
    "moulters": kernel.MOULTERS,
    "without_immigration": kernel.WITHOUT_IMMIGRATION,
    "survival": kernel.SURVIVAL,
}


@dataclass(frozen=True, eq=False)
class SardinePosterior(Findings):
    """The result of `sample_sardine_posterior`, in females. It also has `summary`, `notes` and `tables`.

    Attributes:
        parameters: As in the fit, but `estimate` is the posterior median, and `lower` to `upper` its 95% interval.
        years: For each `year`, the `observed_moulters`, and the median `moulters`, moulters `without_immigration`
            and `survival`, each with a 95% interval from `_lower` to `_upper`.
        diagnostics: Each sampled `parameter`'s `r_hat` and `effective_draws`.
    """

    title = "Penguin–sardine model: posterior intervals"
    source = SOURCE
    counted = "Moulting females"

    parameters: pd.DataFrame
    years: pd.DataFrame
    diagnostics: pd.DataFrame


def sample_sardine_posterior(
    fit: SardineFit, *, most_steps: int = MOST_STEPS, seed: int = 1, progress: Progress = quiet
) -> SardinePosterior:
    """Sample a fit's posterior by Markov-chain Monte Carlo, to get intervals that allow for skew and bounds.

    It stops when every parameter has an R-hat of at most 1.05 and 1,000 effective draws. With tag sightings this
    takes minutes.

    Args:
        fit: A result of `fit_sardine_model`.
        most_steps: Give up after this many steps, from 1,000 to 500,000.
        seed: The seed of the random draws.
        progress: Called with the share done, from 0 to 1, and a few words on the current step.

    Returns:
        A `SardinePosterior`.

    Raises:
        FitError: If the chains have not converged by `most_steps`, or the fit left the curve free without tags.

    Example:
        >>> import pandas as pd
        >>> from penguin_sd.fishery import fit_sardine_model, sample_sardine_posterior
        >>> adults = [16975, 12442, 7660, 6453, 5157, 3745, 4209, 3000]
        >>> counts = pd.DataFrame({"year": range(2003, 2011), "adult_moulters": adults, "juvenile_share": 0.2})
        >>> posterior = sample_sardine_posterior(fit_sardine_model(counts))
        >>> print(posterior.summary)
        In 2010 the model has ... moulting females (95% interval ... to ...).
        >>> print(posterior.diagnostics["r_hat"].max() <= 1.05)
        True
    """
    whole_within("The most steps", most_steps, 1000, 5 * MOST_STEPS)
    whole_within("The seed", seed, 0, 2**32 - 1)
    layout = fit._layout
    if layout.curve_is_confounded:
        raise FitError(_NO_CURVE)
    chain, steps, acceptance = _sample(layout, fit._minimum.point, most_steps, seed, progress)
    free = layout.space.free
    names = np.array([parameter.name for parameter in layout.parameters])[free]
    r_hat, worth = split_r_hat(chain), effective_draws(chain)
    diagnostics = pd.DataFrame({"parameter": names, "r_hat": r_hat, "effective_draws": worth})
    state = (
        f"the largest R-hat is {r_hat.max():.3f} (at most {HIGHEST_R_HAT} is needed) and the "
        f"fewest effective draws are {whole(worth.min())} (at least {whole(FEWEST_EFFECTIVE_DRAWS)})"
    )
    if not (r_hat.max() <= HIGHEST_R_HAT and worth.min() >= FEWEST_EFFECTIVE_DRAWS):
        raise FitError(
            f"The chains did not converge in {whole(steps)} steps, so there are no intervals to give: {state}. "
            "Allow more steps, or estimate fewer parameters."
        )
    draws = np.tile(fit._minimum.point, (chain.shape[0] * chain.shape[1], 1))
    draws[:, free] = chain.reshape(len(draws), -1)
    years = _posterior_years(layout, np.random.default_rng(seed).permutation(draws)[:_DRAWS_FOR_HISTORIES])
    last = years.iloc[-1]
    summary = (
        f"In {last['year']:.0f} the model has {whole(last['moulters'])} moulting females "
        f"(95% interval {whole(last['moulters_lower'])} to {whole(last['moulters_upper'])})."
    )
    notes = (
        f"{chain.shape[1]} chains converged in {whole(steps)} steps, with {acceptance:.0%} of moves accepted: "
        f"{state}.",
        "As in the papers, the spread of yearly mortality is held, so its uncertainty is not in the intervals.",
        *fit.notes,
    )
    return SardinePosterior(summary, notes, _parameters(fit, draws), years, diagnostics)


def split_r_hat(chain: Floats) -> Floats:
    """Gelman and Rubin's statistic for each parameter, on the halves of a chain by step, walker and parameter.

    It is taken on normal scores of the ranks (Vehtari et al. 2021), because the log of an immigration level
    has a long flat tail that would swamp the variances.
    """
    from scipy.special import ndtri
    from scipy.stats import rankdata

    ranks = rankdata(chain.reshape(-1, chain.shape[2]), axis=0)
    chain = ndtri((ranks - 3 / 8) / (len(ranks) + 1 / 4)).reshape(chain.shape)
    length = len(chain) // 2
    halves = np.concatenate([chain[:length], chain[-length:]], axis=1)
    inside = halves.var(axis=0, ddof=1).mean(axis=0)
    between = halves.mean(axis=0).var(axis=0, ddof=1)
    r_hat: Floats = np.sqrt((length - 1) / length + between / inside)
    return r_hat


def effective_draws(chain: Floats) -> Floats:
    from emcee.autocorr import integrated_time

    # A walker that never moved has no autocorrelation, and counts as no draws.
    with np.errstate(invalid="ignore"):
        draws: Floats = chain.shape[0] * chain.shape[1] / np.maximum(integrated_time(chain, tol=0), 1)
    return np.nan_to_num(draws)


def _sample(
    layout: Layout, mode: Floats, most_steps: int, seed: int, progress: Progress
) -> tuple[Floats, int, float]:
    """Run the sampler. Return the chain after burn-in, the steps taken and the share of moves accepted."""
    import emcee

    space, free = layout.space, layout.space.free
    lower, upper, dimensions = space.lower[free], space.upper[free], int(free.sum())

    def log_density(walkers: Floats) -> Floats:
        allowed = ((walkers >= lower) & (walkers <= upper)).all(axis=1)
        points = np.tile(mode, (int(allowed.sum()), 1))
        points[:, free] = walkers[allowed]
        densities = np.full(len(walkers), -np.inf)
        densities[allowed] = -layout.objective(points, sampling=True)
        return np.where(np.isnan(densities), -np.inf, densities)

    count = 2 * dimensions + 20
    noise = np.random.default_rng(seed).normal(size=(20 * count, dimensions))
    scattered = mode[free] + 0.2 * space.scale[free] * noise
    scattered = upper - np.abs(upper - (lower + np.abs(scattered - lower)))
    starts = scattered[np.isfinite(log_density(scattered))][:count]
    if len(starts) < count:
        raise FitError(
            "The fit lies at the edge of what the priors allow, so the chains cannot start from it."
        )
    # Differential evolution: emcee's default stretch move mixes too slowly in fifty dimensions.
    move = emcee.moves.DEMove(sigma=0.3, gamma0=0.7 * 2.38 / np.sqrt(2 * dimensions))
    levels = np.flatnonzero(np.isin(np.flatnonzero(free), layout.immigration_at))

    def redraw_a_level(walkers: Floats, random: np.random.RandomState) -> tuple[Floats, Floats]:
        """Propose an immigration level from its prior: small steps are slow to leave its long flat tail."""
        proposed, chosen = walkers.copy(), random.choice(levels, len(walkers))
        proposed[np.arange(len(walkers)), chosen] = random.uniform(lower[chosen], upper[chosen])
        return proposed, np.zeros(len(walkers))

    moves = [(move, 0.85), (emcee.moves.MHMove(redraw_a_level), 0.15)] if len(levels) else move
    sampler = emcee.EnsembleSampler(count, dimensions, log_density, moves=moves, vectorize=True)
    start = emcee.State(starts, random_state=np.random.RandomState(seed).get_state())

    kept: list[Floats] = []
    steps, share_done, expected_steps = 0, 0.0, min(most_steps, 300 * dimensions)
    moved, previous = 0.0, starts
    for steps, state in enumerate(sampler.sample(start, iterations=most_steps, store=False), start=1):
        moved += float((state.coords != previous).any(axis=1).mean())
        previous = state.coords.copy()
        if steps % _THINNING:
            continue
        kept.append(previous.astype(np.float32))
        share_done = max(share_done, min(steps / expected_steps, 0.99))
        progress(share_done, f"Sampling: step {whole(steps)}")
        if steps % _STEPS_BETWEEN_DIAGNOSES == 0:
            chain = _after_burn_in(kept)
            r_hat = split_r_hat(chain).max()
            if r_hat <= HIGHEST_R_HAT and effective_draws(chain).min() >= FEWEST_EFFECTIVE_DRAWS:
                break
            # R-hat's excess over 1 falls about as one over the chain's length.
            shortfall = (r_hat - 1) / (HIGHEST_R_HAT - 1)
            expected_steps = min(most_steps, max(steps * shortfall, steps + _STEPS_BETWEEN_DIAGNOSES))
    progress(1, "Sampling done")
    return _after_burn_in(kept), steps, moved / steps


def _after_burn_in(kept: list[Floats]) -> Floats:
    """The last three quarters of the chain, thinned further so that a long one is quick to diagnose."""
    return np.array(kept[len(kept) // 4 :: 1 + len(kept) // 200], dtype=float)


def _parameters(fit: SardineFit, draws: Floats) -> pd.DataFrame:
    layout = fit._layout
    values = draws.copy()
    values[:, layout.immigration_at] = np.exp(values[:, layout.immigration_at])
    table = fit.parameters.copy()
    table[["estimate", "lower", "upper"]] = np.quantile(values[:, layout.reported_at], _QUANTILES, axis=0).T
    table.loc[table["status"] == "held", ["lower", "upper"]] = np.nan
    table.loc[table["status"] == NOT_IDENTIFIED, ["estimate", "lower", "upper"]] = np.nan
    return table.replace({"status": {"at its bound": "estimated"}})


def _posterior_years(layout: Layout, draws: Floats) -> pd.DataFrame:
    quantiles = np.quantile(layout.histories(draws), _QUANTILES, axis=0)
    columns = {
        name + suffix: quantile[row]
        for name, row in _HISTORIES.items()
        for suffix, quantile in zip(ENDS, quantiles, strict=True)
    }
    observed = layout.counts["adult_moulters"] / 2
    return pd.DataFrame({"year": layout.counts["year"], "observed_moulters": observed, **columns})
