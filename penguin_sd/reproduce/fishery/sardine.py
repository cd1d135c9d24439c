"""Check the penguin–sardine model of 2012 and 2015."""

import math

import numpy as np
import pandas as pd

from penguin_sd.datasets import read_dataset
from penguin_sd.fishery.sardine import kernel
from penguin_sd.fishery.sardine.counts import complete_counts, robben_counts
from penguin_sd.fishery.sardine.fit import fit_layout, fit_sardine_model, log_rms
from penguin_sd.fishery.sardine.layout import lay_out
from penguin_sd.fishery.sardine.parameters import PAPER_2012, SardineSettings
from penguin_sd.fishery.sardine.projection import break_even_biomass, project_sardine_model, steady_growth
from penguin_sd.fishery.sardine.tags import simulate_sightings
from penguin_sd.reproduce.fishery.judging import SIMULATION, TRIAL, cannot, near
from penguin_sd.reproduce.verdicts import Check, judge

_GROUP = "Penguin–sardine model (2012, 2015)"


def published_values() -> list[Check]:
    """Run the model at the 2012 paper's values, and hold it to the trial implementation's results."""
    layout = lay_out(complete_counts(robben_counts())[0], SardineSettings()).holding_edition(PAPER_2012)
    moulters = pd.Series(layout.histories(layout.start[None])[0, kernel.MOULTERS], layout.counts["year"])
    checks = [
        near(
            _GROUP,
            f"2012 values, no yearly effects: females in {year}",
            females,
            moulters[year],
            share=0.005,
            origin=TRIAL,
        )
        for year, females in {1988: 1714, 2003: 5400, 2010: 1747}.items()
    ]
    years = fit_layout(layout, []).years
    for quantity, words in {"moulters": "adults", "juvenile_share": "the juvenile share"}.items():
        error = log_rms(years, quantity)
        name = f"2012 values, yearly effects fitted: log RMS for {words}"
        checks.append(
            Check(_GROUP, name, "0.08 or less", error, "≤ 0.08", judge(error <= 0.08), origin=TRIAL)
        )
    success = PAPER_2012.mean_success * layout.settings.most_chicks
    for biomass, growth in {0.2: 0.9447, 0.3: 1.0801}.items():
        computed = steady_growth(PAPER_2012.curve, success, biomass)
        checks.append(
            near(
                _GROUP,
                f"Growth at a constant biomass of {biomass}",
                growth,
                computed,
                by=1e-4,
                origin=TRIAL,
            )
        )
    break_even = break_even_biomass(PAPER_2012.curve, success)
    return [*checks, near(_GROUP, "Break-even biomass", 0.227, break_even, by=0.001, origin=TRIAL)]


def fits() -> list[Check]:
    """Fit the model to Robben Island's counts, and compare its estimates with the 2012 paper's Table 9."""
    free, held = (
        fit_sardine_model(free_curve=is_free).parameters.set_index("parameter")["estimate"]
        for is_free in (True, False)
    )
    no_tags = "The 12,207 tag histories are not printed"
    first, second, *later = (round(math.exp(level)) for level in PAPER_2012.log_immigration)
    return [
        near(_GROUP, "All free: ln N₀", PAPER_2012.log_start, free["ln_n0"], by=0.05),
        near(_GROUP, "All free: λ", PAPER_2012.age_profile, free["lambda"], by=0.01),
        near(_GROUP, "Curve held: η", PAPER_2012.mean_success, held["eta"], by=0.02),
        *(
            near(
                _GROUP,
                f"Curve held: immigrants a year, {span}",
                level,
                held[f"immigrants_{span.replace('–', '_')}"],
                share=0.2,
                approximate_because=f"{no_tags}.",
            )
            for span, level in {"1989–1990": first, "1991–1993": second}.items()
        ),
        cannot(
            _GROUP,
            "The curve's α, β, γ and δ",
            ", ".join(map(str, PAPER_2012.curve.values)),
            f"{no_tags}, and counts alone cannot identify the curve.",
        ),
        cannot(
            _GROUP,
            "Immigrants a year, 1994–1996 and 1997–1999",
            ", ".join(map(str, later)),
            f"{no_tags}, and counts alone cannot identify these levels.",
        ),
        cannot(
            _GROUP,
            "Transient rates, the spread of mortality and the posterior intervals",
            "Table 9, Figures 7 to 10",
            f"{no_tags}.",
        ),
    ]


def simulated_tags() -> list[Check]:
    """Check that the fit recovers known rates from simulated tag sightings."""
    survival = fit_sardine_model().years.set_index("year")["survival"]
    resighting, transients = 0.4, 0.3
    sightings = simulate_sightings(survival, 2000, resighting, transients, seed=1)
    # Simulated birds are independent, so their histories are not overdispersed.
    fit = fit_sardine_model(tags=sightings, transients="one", settings=SardineSettings(tag_overdispersion=1))
    estimates = fit.parameters.set_index("parameter")["estimate"]
    # Survival in the last two years cannot be told from the last chance of resighting.
    error = float(np.abs(fit.years["survival"].to_numpy() - survival.to_numpy())[:-2].mean())
    return [
        near(_GROUP, "Simulated tags: mean error of yearly survival", 0, error, by=0.02, origin=SIMULATION),
        near(
            _GROUP,
            "Simulated tags: chance of resighting",
            resighting,
            estimates.filter(like="resighting").mean(),
            by=0.02,
            origin=SIMULATION,
        ),
        near(
            _GROUP,
            "Simulated tags: transient rate",
            transients,
            estimates.filter(like="transients").mean(),
            by=0.03,
            origin=SIMULATION,
        ),
    ]


def projections() -> list[Check]:
    """Project the colony through stand-in futures, and compare it with the 2015 paper's Table 3."""
    published = read_dataset("published/robinson_projections")
    printed = published["n_2032_median_females"].to_numpy()
    medians, equal_spread = (
        project_sardine_model(runs=20_000, settings=SardineSettings(equal_spread=is_equal))
        .outcomes["median"]
        .to_numpy()
        for is_equal in (False, True)
    )
    stand_in = "The sardine futures are not printed; ours are stand-ins."
    checks = [
        near(
            _GROUP,
            f"2015 Table 3: females in 2032, sardine as in {row['sardine_distribution']}, {row['fishing']} fishing",
            row["n_2032_median_females"],
            median,
            share=share,
            approximate_because=stand_in,
        )
        for row, median, share in zip(
            published.to_dict("records"), medians, (0.4, 0.4, 0.15, 0.15), strict=True
        )
    ]
    theirs, ours = (" < ".join(str(row + 1) for row in np.argsort(values)) for values in (printed, medians))
    return [
        *checks,
        Check(
            _GROUP,
            "2015 Table 3: the order of its four projections",
            theirs,
            ours,
            "the same",
            judge(theirs == ours),
        ),
        near(
            _GROUP,
            "The first of those, with equal spread in place of equation 20",
            2960,
            equal_spread[0],
            share=0.05,
            origin=TRIAL,
        ),
    ]
