"""The whole study: the regressions, their tallies, and the growth gained as published and recomputed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from penguin_sd.datasets import read_dataset
from penguin_sd.fishery.catches.growth import PRINTED_DEMOGRAPHY, demographies, growth_gained
from penguin_sd.fishery.catches.regressions import MODEL, join_data, regress_all, tally_signs
from penguin_sd.fishery.findings import Findings
from penguin_sd.words import listed

ENDS = ("", "_lower", "_upper")
# A tenth of a percentage point, the last digit that Table 9 prints.
PRINTED_PRECISION = 0.001
MATCHES, DASSEN_SURVIVAL, ROUNDING = "matches", "matches with Dassen's survival", "differs by rounding"
DIFFERS = "differs"

_DIFFERENT_ARITHMETIC = (
    "As we read it, the paper puts a relative change in breeding where its equation needs an absolute "
    "one. We multiply by the breeding rate, which shrinks those gains and losses to about a fifth at "
    "Robben and a half at Dassen.",
    "The paper's intervals are a quick approximation, as its authors say. We use the t-distribution, which "
    "allows for how few years there are.",
    "The paper turns a change in the odds of survival into survival along a straight line. We use the exact "
    "curve, so survival cannot pass 100%.",
)
_APPARENT_SLIP = (
    "The published breeding rows for Robben appear to use Dassen's adult survival in one place. "
    "We use Robben's."
)
DIFFERENCES = (*_DIFFERENT_ARITHMETIC, _APPARENT_SLIP)
_PUBLISHED_DATA_NOTES = (
    "The two islands' survival series move in lockstep, so they are not independent evidence.",
    "One digit of Robben's nests in use in 2000 is unclear in our copy, and was solved from the paper's results.",
)


@dataclass(frozen=True, eq=False)
class CatchRegressions(Findings):
    """The paper's Table 9 (`growth_gained`), Table 7 (`regressions`) and Table 8 (`tallies`)."""

    title = "Catches near the islands"
    source = "Robinson and Butterworth (2010)"

    growth_gained: pd.DataFrame
    regressions: pd.DataFrame
    tallies: pd.DataFrame


def regress_on_catches(
    responses: pd.DataFrame | None = None,
    catches: pd.DataFrame | None = None,
    surveys: pd.DataFrame | None = None,
    demography: pd.DataFrame | None = None,
) -> CatchRegressions:
    """Run every regression, and work out the growth gained by closing. A table left out is the paper's.

    `responses` has year, island, response, value and perhaps series; `catches` has year, island, sardine_t
    and anchovy_t; `surveys` has year, november_sardine_t, november_anchovy_t, may_sardine_t and
    may_anchovy_t; `demography` has island, growth_factor and survival.
    """
    given = {"penguin_responses": responses, "island_catches": catches, "pelagic_surveys": surveys}
    data = join_data(*(read_dataset(name) if table is None else table for name, table in given.items()))
    estimates, notes = regress_all(data)
    known = demographies(demography, data["island"])
    gained = growth_gained(estimates, known)
    if unknown := [island for island in data["island"].unique() if island not in known]:
        notes.append(
            f"To turn the effects at {listed(unknown)} into growth, give a growth_factor and survival."
        )
    if any(known[island] in PRINTED_DEMOGRAPHY.values() for island in gained["island"]):
        notes.append(
            "Growth at Robben and Dassen is worked out for the steep declines of 2003–2007, as in the paper."
        )
    if responses is None:
        notes += _PUBLISHED_DATA_NOTES
    if len(gained):
        notes += _DIFFERENT_ARITHMETIC
    if demography is None and all(table is None for table in given.values()):
        gained = _beside_published(gained)
        notes.append(_APPARENT_SLIP)
    return CatchRegressions(
        _summary(estimates, gained), tuple(notes), gained, estimates, tally_signs(estimates)
    )


def _summary(estimates: pd.DataFrame, gained: pd.DataFrame) -> str:
    if gained.empty:
        effects = estimates.loc[estimates["term"] == "catch", "estimate"]
        return f"More catch goes with worse penguin results in {(effects < 0).sum()} of {len(effects)} estimates."
    helps, harms = (gained["gain_lower"] > 0).sum(), (gained["gain_upper"] < 0).sum()
    return (
        f"Of {len(gained)} estimates of what closing does to growth, {(gained['gain'] > 0).sum()} are gains and "
        f"{(gained['gain'] < 0).sum()} are losses. Their 95% intervals show a clear gain in {helps}, a clear "
        f"loss in {harms}, and cannot tell in {len(gained) - helps - harms}."
    )


def _beside_published(gained: pd.DataFrame) -> pd.DataFrame:
    """Add the printed Table 9, for comparison only, and how the authors' arithmetic agrees with it."""
    table = gained.merge(read_dataset("published/closure_growth_change"), on=[*MODEL, "island"])
    printed = table[["delta_mu_pct", "lower_pct", "upper_pct"]].to_numpy() / 100
    authors = table[[f"authors_gain{end}" for end in ENDS]].to_numpy()
    survival_ratio = PRINTED_DEMOGRAPHY["Dassen"].survival / PRINTED_DEMOGRAPHY["Robben"].survival
    is_robben_breeding = ((table["island"] == "Robben") & (table["response"] != "adult_survival")).to_numpy()
    # Only the centre of the published intervals moves.
    with_slip = authors + (is_robben_breeding * authors[:, 0] * (survival_ratio**3 - 1))[:, None]

    def agrees(values: np.ndarray, tolerance: float) -> np.ndarray:
        return np.asarray(np.abs(values - printed).max(axis=1) <= tolerance)

    agreement = np.select(
        [
            agrees(authors, PRINTED_PRECISION),
            is_robben_breeding & agrees(with_slip, 2.5 * PRINTED_PRECISION),
            agrees(authors, 2.5 * PRINTED_PRECISION),
        ],
        [MATCHES, DASSEN_SURVIVAL, ROUNDING],
        default=DIFFERS,
    )
    published = {f"published_gain{end}": printed[:, position] for position, end in enumerate(ENDS)}
    return gained.assign(**published, difference=gained["gain"] - printed[:, 0], agreement=agreement)
