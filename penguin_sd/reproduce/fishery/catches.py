"""Check the regressions on catches against Robinson and Butterworth (2010)."""

import numpy as np
import pandas as pd

from penguin_sd.datasets import read_dataset
from penguin_sd.fishery.catches import study
from penguin_sd.fishery.catches.regressions import MODEL, RESPONSES
from penguin_sd.reproduce.fishery.judging import TRIAL, cannot, near
from penguin_sd.reproduce.verdicts import Check, Verdict, judge

_GROUP = "Catches near the islands (2010)"


def printed_tables() -> list[Check]:
    """Run the regressions on the paper's data, and compare them with its Tables 7 to 9."""
    result = study.regress_on_catches()
    tallies = result.tallies.merge(
        read_dataset("published/closure_glm_tallies"), on=["glm_group", "tally", "species"]
    )
    same = (tallies["positive_x"] == tallies["positive_y"]) & (tallies["negative_x"] == tallies["negative_y"])
    agreement = result.growth_gained["agreement"].value_counts()
    slip = "They match only with Dassen's adult survival in the numerator of equation 11, an apparent slip."
    rounding = "They are off by a little over 0.1 point; the authors seem to have used the rounded Table 7."
    return [
        *_check_estimates(result.regressions),
        near(_GROUP, "Table 8: tallies that match", 48, same.sum()),
        Check(
            _GROUP,
            "Table 9: rows that match as printed",
            float(agreement.sum()),
            float(agreement.get(study.MATCHES, 0)),
            "each ±0.1 point, or a known cause",
            judge(study.DIFFERS not in agreement, Verdict.APPROXIMATE),
            "The others match only with an apparent slip (Dassen's adult survival in Robben's rows), "
            "or differ by rounding.",
        ),
        near(
            _GROUP,
            "Table 9: rows within 0.1 point, by the authors' arithmetic",
            30,
            agreement.get(study.MATCHES, 0),
            origin=TRIAL,
        ),
        near(
            _GROUP,
            "Table 9: other rows, on breeding at Robben",
            16,
            agreement.get(study.DASSEN_SURVIVAL, 0),
            origin=TRIAL,
            approximate_because=slip,
        ),
        near(
            _GROUP,
            "Table 9: other rows, that differ by rounding",
            2,
            agreement.get(study.ROUNDING, 0),
            origin=TRIAL,
            approximate_because=rounding,
        ),
        cannot(
            _GROUP,
            "The growth factors μ behind Table 9",
            "0.712, 0.760",
            "The moult counts used are not printed, so μ is taken as printed.",
        ),
    ]


def _check_estimates(estimates: pd.DataFrame) -> list[Check]:
    """Count the estimates, standard errors and p-values that match, for each response (Table 7)."""
    terms = ("lambda_" + estimates["island"].str.lower()).where(estimates["term"] == "catch", "gamma")
    published = read_dataset("published/closure_glm_estimates")
    both = published.merge(estimates.assign(term=terms), "left", [*MODEL, "term"], suffixes=("_printed", ""))
    checks = []
    for response, label in RESPONSES.items():
        rows = both[both["response"] == response]
        printed, computed = (
            rows[[f"estimate{end}", f"se{end}", f"p{end}"]].to_numpy() for end in ("_printed", "")
        )
        is_nests = response == "active_nest_proportion"
        tolerance = 0.005 if is_nests else 0.002
        # Some cells are printed to two decimals only.
        matches = int(
            ((np.abs(computed - printed) <= tolerance) | np.isclose(computed.round(2), printed)).sum()
        )
        reason = (
            "One digit of the data was solved from this table, so the check is not fully independent."
            * is_nests
        )
        name = f"Table 7: cells that match, {label.lower()}"
        within = f"each ±{tolerance} or the printed rounding"
        checks.append(
            Check(
                _GROUP,
                name,
                float(printed.size),
                float(matches),
                within,
                judge(matches == printed.size),
                reason,
            )
        )
    return checks
