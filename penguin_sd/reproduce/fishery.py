"""The fishery papers' results beside ours. The tolerances were set after seeing a trial implementation's."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from penguin_sd.datasets import read_dataset
from penguin_sd.fishery import catches, islands, moult
from penguin_sd.fishery.sardine import kernel
from penguin_sd.fishery.sardine.fit import fit_layout, fit_sardine_model, log_rms
from penguin_sd.fishery.sardine.layout import complete_counts, lay_out, robben_counts, simulate_sightings
from penguin_sd.fishery.sardine.parameters import PAPER_2012, SardineSettings
from penguin_sd.fishery.sardine.projection import project_sardine_model
from penguin_sd.progress import Progress, quiet
from penguin_sd.reproduce.verdicts import Check, Origin, Targets, Verdict

# --- Check the moult totals of Robinson (2012).

_MOULT = Targets("Moult counts (2012)")
_BIRDS_TOLERANCE = 2
# What the printed curve gives where it differs from the printed total. Any other difference is a miss.
_KNOWN_DISAGREEMENTS = {(2006, "juveniles"): 1921}
_MISPRINT = (
    "The printed curve gives another total. One of its values may be unclear or misprinted in our copy."
)


def printed_totals() -> Iterator[Check]:
    """Work out every season's total from its printed curve, and compare it with Table 2."""
    printed = read_dataset("robben_moult_counts").set_index("model_year")
    curves, others = moult.published_curves(), []
    for (year, birds), total in zip(curves.index, moult.season_total(curves.to_numpy()).round(), strict=True):
        published = printed[f"{birds.removesuffix('s')}_moulters_birds"][year]
        name = f"Table 2: {birds} in {year}/{(year + 1) % 100:02}"
        check = _MOULT.near(name, published, total, by=_BIRDS_TOLERANCE)
        if check.verdict is Verdict.MISSED:
            is_known = _KNOWN_DISAGREEMENTS.get((year, birds)) == total
            others.append(replace(check, verdict=Verdict.DISAGREES, reason=_MISPRINT) if is_known else check)
    yield _MOULT.check(
        f"Table 2: totals within {_BIRDS_TOLERANCE} birds, from the printed curves",
        float(len(curves)),
        float(len(curves) - len(others)),
        "all, but for a known disagreement",
        all(other.verdict is Verdict.DISAGREES for other in others),
        "Each total that does not agree has a row of its own." if others else "",
    )
    yield from others
    name = "Tables 2 to 5: the curves, CVs and interpolated totals"
    yield _MOULT.cannot(name, "23 seasons", "The daily counts are not printed.")


def simulated_seasons() -> Iterator[Check]:
    """Check that the fit recovers the total of a season simulated from each published curve.

    Each has 20 counts, as the real ones have on average. The interval of one with no estimate counts as a miss.
    """
    targets, curves = replace(_MOULT, origin=Origin.SIMULATION), moult.published_curves()
    counts = moult.simulated_seasons(curves.index.unique("model_year").tolist(), 20, np.random.default_rng(1))
    found = moult.estimate_moult_totals(counts).seasons
    seasons = list(zip(found["season"].str[:4].astype(int), found["age_class"], strict=True))
    truth = moult.season_total(curves.loc[seasons].to_numpy())
    bias = (found["total"] / truth).mean() - 1
    coverage = ((found["lower"] <= truth) & (truth <= found["upper"])).mean()
    yield targets.near("Simulated seasons: mean relative error of the total", 0, bias, by=0.02)
    yield targets.near("Simulated seasons: coverage of the 95% interval", 0.95, coverage, by=0.06)


# --- Check the penguin–sardine model of 2012 and 2015.

_SARDINE = Targets("Penguin–sardine model (2012, 2015)")
_SARDINE_TRIAL = replace(_SARDINE, origin=Origin.TRIAL)


def published_values() -> Iterator[Check]:
    """Run the model at the 2012 paper's values, and hold it to the trial implementation's results."""
    from scipy.optimize import brentq

    layout = lay_out(complete_counts(robben_counts())[0], SardineSettings()).holding_edition(PAPER_2012)
    moulters = pd.Series(layout.histories(layout.start[None])[0, kernel.MOULTERS], layout.counts["year"])
    for year, females in {1988: 1714, 2003: 5400, 2010: 1747}.items():
        name = f"2012 values, no yearly effects: females in {year}"
        yield _SARDINE_TRIAL.near(name, females, moulters[year], share=0.005)
    years = fit_layout(layout, []).years
    for quantity, words in {"moulters": "adults", "juvenile_share": "the juvenile share"}.items():
        name, error = f"2012 values, yearly effects fitted: log RMS for {words}", log_rms(years, quantity)
        yield _SARDINE_TRIAL.check(name, "0.08 or less", error, "≤ 0.08", error <= 0.08)
    for biomass, growth in {0.2: 0.9447, 0.3: 1.0801}.items():
        name = f"Growth at a constant biomass of {biomass}"
        yield _SARDINE_TRIAL.near(name, growth, _steady_growth(biomass), by=1e-4)
    break_even = brentq(lambda biomass: _steady_growth(biomass) - 1, 0, 1)
    yield _SARDINE_TRIAL.near("Break-even biomass", 0.227, break_even, by=0.001)


def _steady_growth(biomass: float) -> float:
    """The factor by which the 2012 paper's colony grows a year at a constant biomass, once its ages have settled."""
    mortality = np.full((1, 300), PAPER_2012.curve.mortality(biomass))
    success = np.full_like(mortality, PAPER_2012.mean_success * SardineSettings().most_chicks)
    path = kernel.project(np.ones(kernel.AGES), mortality, np.zeros_like(mortality), success, 0.0, False)[0]
    return float(path[-1] / path[-2])


def _estimates(fit_table: pd.DataFrame) -> pd.Series:
    return fit_table.set_index("parameter")["estimate"]


def fits() -> Iterator[Check]:
    """Fit the model to Robben Island's counts, and compare its estimates with the 2012 paper's Table 9."""
    free, held = (_estimates(fit_sardine_model(free_curve=is_free).parameters) for is_free in (True, False))
    yield _SARDINE.near("All free: ln N₀", PAPER_2012.log_start, free["ln_n0"], by=0.05)
    yield _SARDINE.near("All free: λ", PAPER_2012.age_profile, free["lambda"], by=0.01)
    yield _SARDINE.near("Curve held: η", PAPER_2012.mean_success, held["eta"], by=0.02)
    no_tags = "The 12,207 tag histories are not printed"
    first, second, third, fourth = (round(math.exp(level)) for level in PAPER_2012.log_immigration)
    for span, level in {"1989–1990": first, "1991–1993": second}.items():
        name, ours = f"Curve held: immigrants a year, {span}", held[f"immigrants_{span.replace('–', '_')}"]
        yield _SARDINE.near(name, level, ours, share=0.2, why_loose=f"{no_tags}.")
    name, curve = "The curve's α, β, γ and δ", ", ".join(map(str, PAPER_2012.curve.values))
    yield _SARDINE.cannot(name, curve, f"{no_tags}, and counts alone cannot identify the curve.")
    name, levels = "Immigrants a year, 1994–1996 and 1997–1999", f"{third}, {fourth}"
    yield _SARDINE.cannot(name, levels, f"{no_tags}, and counts alone cannot identify these levels.")
    name = "Transient rates, the spread of mortality and the posterior intervals"
    yield _SARDINE.cannot(name, "Table 9, Figures 7 to 10", f"{no_tags}.")


def simulated_tags() -> Iterator[Check]:
    """Check that the fit recovers known rates from simulated tag sightings."""
    targets, resighting, transients = replace(_SARDINE, origin=Origin.SIMULATION), 0.4, 0.3
    survival = fit_sardine_model().years.set_index("year")["survival"]
    sightings = simulate_sightings(survival, 2000, resighting, transients, seed=1)
    # Simulated birds are independent, so their histories are not overdispersed.
    fit = fit_sardine_model(tags=sightings, transients="one", settings=SardineSettings(tag_overdispersion=1))
    # Survival in the last two years cannot be told from the last chance of resighting.
    error = np.abs(fit.years["survival"].to_numpy() - survival.to_numpy())[:-2].mean()
    yield targets.near("Simulated tags: mean error of yearly survival", 0, error, by=0.02)
    seen, lost = (
        _estimates(fit.parameters).filter(like=name).mean() for name in ("resighting", "transients")
    )
    yield targets.near("Simulated tags: chance of resighting", resighting, seen, by=0.02)
    yield targets.near("Simulated tags: transient rate", transients, lost, by=0.03)


def projections() -> Iterator[Check]:
    """Project the colony through stand-in futures, and compare it with the 2015 paper's Table 3."""
    published = read_dataset("published/robinson_projections")
    medians = project_sardine_model(runs=20_000).outcomes["median"]
    stand_in = "The sardine futures are not printed; ours are stand-ins."
    rows = zip(published.itertuples(index=False), medians, (0.4, 0.4, 0.15, 0.15), strict=True)
    for (period, fishing, females), median, share in rows:
        name = f"2015 Table 3: females in 2032, sardine as in {period}, {fishing} fishing"
        yield _SARDINE.near(name, females, median, share=share, why_loose=stand_in)
    theirs, ours = (
        " < ".join(str(row + 1) for row in values.argsort())
        for values in (published["n_2032_median_females"], medians)
    )
    name = "2015 Table 3: the order of its four projections"
    yield _SARDINE.check(name, theirs, ours, "the same", theirs == ours)
    equal = project_sardine_model(runs=20_000, settings=SardineSettings(equal_spread=True)).outcomes["median"]
    name = "The first of those, with equal spread in place of equation 20"
    yield _SARDINE_TRIAL.near(name, 2960, equal[0], share=0.05)


# --- Check the two-island model of 2008. The paper prints no result that can be computed again.

_ISLANDS = Targets("Two-island model (2008)")
# Growth and equilibrium breeders at biomass 0.2, and the break-even biomass.
_TRIAL_ISLANDS = {"Robben": (1.2199, 17_678, 0.0195), "Dassen": (1.0240, 30_422, 0.0914)}


def closed_forms() -> Iterator[Check]:
    """Hold each island's growth, equilibrium and break-even biomass to the trial implementation's."""
    from scipy.optimize import brentq

    trial, printed = replace(_ISLANDS, origin=Origin.TRIAL), islands.ESTIMATES["base"]
    for name, (growth, breeders, break_even) in _TRIAL_ISLANDS.items():
        ours = islands.steady_state(printed[name], 0.2)
        yield trial.near(f"{name}: growth at biomass 0.2", growth, ours.growth, by=1e-4)
        yield trial.near(f"{name}: equilibrium breeders at biomass 0.2", breeders, ours.breeders, by=1)
        yield trial.near(
            f"{name}: break-even biomass", break_even, islands.break_even(printed[name]), by=1e-4
        )
    edge = brentq(lambda index: islands.steady_state(printed["Robben"], index).disturbance_growth - 1, 0.1, 1)
    yield trial.near("Robben: biomass above which the equilibrium is unstable", 0.42, edge, by=0.01)
    reason = "The stratum B biomass, Dassen's counts and the yearly effects are not printed."
    yield _ISLANDS.cannot("Table 3: the fit, and its negative log-likelihood", -141.662, reason)
    reason = "The fish futures and their shares in stratum B are not printed."
    yield _ISLANDS.cannot("Projections to 2028", "Figures 9 to 15", reason)


# --- Check the regressions on catches against Robinson and Butterworth (2010).

_CATCHES = Targets("Catches near the islands (2010)")


def printed_tables() -> Iterator[Check]:
    """Run the regressions on the paper's data, and compare them with its Tables 7 to 9."""
    result, trial = catches.regress_on_catches(), replace(_CATCHES, origin=Origin.TRIAL)
    yield from _check_estimates(result.regressions)
    # A row joins only if its counts agree too.
    same = result.tallies.merge(read_dataset("published/closure_glm_tallies"))
    yield _CATCHES.near("Table 8: tallies that match", 48, len(same))
    rows = Counter(result.growth_gained["agreement"])
    yield _CATCHES.check(
        "Table 9: rows that match as printed",
        float(rows.total()),
        float(rows[catches.MATCHES]),
        "each ±0.1 point, or a known cause",
        not rows[catches.DIFFERS],
        "The others match only with an apparent slip (Dassen's adult survival in Robben's rows), "
        "or differ by rounding.",
    )
    yield trial.near("Table 9: rows within 0.1 point, by the authors' arithmetic", 30, rows[catches.MATCHES])
    reason = "They match only with Dassen's adult survival in the numerator of equation 11, an apparent slip."
    name = "Table 9: other rows, on breeding at Robben"
    yield trial.near(name, 16, rows[catches.DASSEN_SURVIVAL], why_loose=reason)
    reason = "They are off by a little over 0.1 point; the authors seem to have used the rounded Table 7."
    yield trial.near(
        "Table 9: other rows, that differ by rounding", 2, rows[catches.ROUNDING], why_loose=reason
    )
    reason = "The moult counts used are not printed, so μ is taken as printed."
    yield _CATCHES.cannot("The growth factors μ behind Table 9", "0.712, 0.760", reason)


def _check_estimates(estimates: pd.DataFrame) -> Iterator[Check]:
    """Count the estimates, standard errors and p-values that match, for each response (Table 7)."""
    terms = ("lambda_" + estimates["island"].str.lower()).where(estimates["term"] == "catch", "gamma")
    published = read_dataset("published/closure_glm_estimates")
    both = published.merge(
        estimates.assign(term=terms), "left", [*catches.MODEL, "term"], suffixes=("_printed", "")
    )
    solved = "One digit of the data was solved from this table, so the check is not fully independent."
    for response, label in catches.RESPONSES.items():
        rows = both[both["response"] == response]
        printed = rows[["estimate_printed", "se_printed", "p_printed"]].to_numpy()
        ours = rows[["estimate", "se", "p"]].to_numpy()
        tolerance, reason = (0.005, solved) if response == "active_nest_proportion" else (0.002, "")
        # Some cells are printed to two decimals only.
        matches = (np.abs(ours - printed) <= tolerance) | np.isclose(ours.round(2), printed)
        check = _CATCHES.near(f"Table 7: cells that match, {label.lower()}", matches.size, matches.sum())
        yield replace(check, tolerance=f"each ±{tolerance} or the printed rounding", reason=reason)


def check_fishery(progress: Progress = quiet) -> list[Check]:
    """Run every check of the fishery models. Those with a published target come first."""
    parts = {
        "Moult counts": printed_totals,
        "Simulated moult seasons": simulated_seasons,
        "The sardine model at its published values": published_values,
        "Fitting the sardine model": fits,
        "Simulated tags": simulated_tags,
        "Sardine projections": projections,
        "The two-island model": closed_forms,
        "Catches near the islands": printed_tables,
    }
    checks: list[Check] = []
    for position, (activity, part) in enumerate(parts.items()):
        progress(position / len(parts), activity)
        checks += part()
    progress(1, "Done")
    return sorted(checks, key=lambda check: not check.is_evidence)
