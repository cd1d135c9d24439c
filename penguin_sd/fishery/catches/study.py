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
    """The result of `regress_on_catches`. It also has the `summary`, `notes` and `tables` of every result.

    Attributes:
        growth_gained: What closing does to yearly growth, for each `year_effect`, `response`, `species` and
            `island` (the paper's Table 9). `gain` is recomputed and `authors_gain` follows the paper's arithmetic;
            each has a 95% interval from `_lower` to `_upper`, and 0.01 is one percentage point. With the paper's
            own data there are also the `published_gain`, our `difference` from it, and the `agreement`.
        regressions: Each `term`'s `estimate`, `se`, `p` and `degrees_of_freedom` (Table 7). A negative estimate
            for catch means that penguins do worse when more is caught.
        tallies: How many of the estimates are `positive` and `negative` (Table 8).
    """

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
    """Regress penguins' results on the catch near their island, and work out the growth gained by closing it.

    This is the study of Robinson and Butterworth (2010). A table that is left out is the paper's.

    Args:
        responses: The penguins' results, with `year`, `island`, `response`, `value` and perhaps `series`. A response
            is "fledging_success", "breeders_per_moulter", "active_nest_proportion" or "adult_survival".
        catches: The tonnes caught near each island, with `year`, `island`, `sardine_t` and `anchovy_t`.
        surveys: The fish biomass in tonnes, with `year` and any of `november_sardine_t`, `november_anchovy_t`,
            `may_sardine_t` and `may_anchovy_t`.
        demography: Each `island`'s yearly `growth_factor` (0.95 is a loss of 5%) and adult `survival`.

    Returns:
        A `CatchRegressions`. Its notes name any regression that could not be fitted.

    Raises:
        InputError: If a table holds a mistake.
        FitError: If no regression can be fitted.

    Example:
        >>> from penguin_sd.fishery import regress_on_catches
        >>> print(regress_on_catches().summary)
        Of 48 estimates of what closing does to growth, 17 are gains and 31 are losses. ...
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
