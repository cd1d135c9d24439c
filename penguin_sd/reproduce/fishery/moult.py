"""Check the moult totals of Robinson (2012)."""

import pandas as pd

from penguin_sd.datasets import read_dataset
from penguin_sd.fishery.moult import curve as moult
from penguin_sd.fishery.moult.seasons import published_curves
from penguin_sd.fishery.moult.trial import simulated_trial
from penguin_sd.reproduce.fishery.judging import SIMULATION, cannot, near
from penguin_sd.reproduce.verdicts import Check, Verdict, judge

_GROUP = "Moult counts (2012)"
_BIRDS_TOLERANCE = 2
# What the printed curve gives where it differs from the printed total. Any other difference is a miss.
_KNOWN_DISAGREEMENTS = {(2006, "juveniles"): 1921}
_MISPRINT = (
    "The printed curve gives another total. One of its values may be unclear or misprinted in our copy."
)


def printed_totals() -> list[Check]:
    """Work out every season's total from its printed curve, and compare it with Table 2."""
    printed = read_dataset("robben_moult_counts").set_index("model_year")
    columns = {"adults": "adult_moulters_birds", "juveniles": "juvenile_moulters_birds"}
    published = pd.concat({age: printed[column] for age, column in columns.items()}).swaplevel()
    curves = published_curves()
    computed = pd.Series(moult.season_total(curves.to_numpy()), curves.index).round()
    totals = pd.DataFrame({"published": published, "computed": computed}).reindex(computed.index)
    agrees = (totals["computed"] - totals["published"]).abs() <= _BIRDS_TOLERANCE
    others = [_disagreement(*row) for row in totals[~agrees].reset_index().itertuples(index=False)]
    return [
        Check(
            _GROUP,
            f"Table 2: totals within {_BIRDS_TOLERANCE} birds, from the printed curves",
            float(len(totals)),
            float(agrees.sum()),
            "all, but for a known disagreement",
            judge(
                all(other.verdict is Verdict.DISAGREES for other in others),
                Verdict.APPROXIMATE if others else Verdict.REPRODUCED,
            ),
            "Each total that does not agree has a row of its own." if others else "",
        ),
        *others,
        cannot(
            _GROUP,
            "Tables 2 to 5: the curves, CVs and interpolated totals",
            "23 seasons",
            "The daily counts are not printed.",
        ),
    ]


def _disagreement(year: int, age_class: str, published: float, computed: float) -> Check:
    is_known = _KNOWN_DISAGREEMENTS.get((year, age_class)) == computed
    name = f"Table 2: {age_class} in {year}/{(year + 1) % 100:02}"
    verdict, reason = judge(is_known, Verdict.DISAGREES), _MISPRINT if is_known else ""
    return Check(_GROUP, name, float(published), float(computed), f"±{_BIRDS_TOLERANCE}", verdict, reason)


def simulated_seasons() -> list[Check]:
    """Check that the fit recovers the totals of simulated seasons."""
    bias, coverage = simulated_trial()
    return [
        near(
            _GROUP, "Simulated seasons: mean relative error of the total", 0, bias, by=0.02, origin=SIMULATION
        ),
        near(
            _GROUP,
            "Simulated seasons: coverage of the 95% interval",
            0.95,
            coverage,
            by=0.06,
            origin=SIMULATION,
        ),
    ]
