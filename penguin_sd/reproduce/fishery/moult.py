"""The moult counts of Robinson (2012)."""

import pandas as pd

from penguin_sd.datasets import read_dataset
from penguin_sd.fishery.moult import curve as moult
from penguin_sd.fishery.moult.seasons import published_curves
from penguin_sd.fishery.moult.trial import simulated_trial
from penguin_sd.reproduce.fishery.judging import SIMULATION, cannot, near
from penguin_sd.reproduce.verdicts import Check

_GROUP = "Moult counts (2012)"


def printed_totals() -> list[Check]:
    printed = read_dataset("robben_moult_counts").set_index("model_year")
    columns = {"adults": "adult_moulters_birds", "juveniles": "juvenile_moulters_birds"}
    published = pd.concat({age: printed[column] for age, column in columns.items()}).swaplevel()
    curves = published_curves()
    computed = pd.Series(moult.season_total(curves.to_numpy()), curves.index).round()
    odd_one = (2006, "juveniles")
    errors = (computed - published.reindex(computed.index)).drop([odd_one]).abs()
    unclear = (
        "The printed curve gives another total. One of its values may be unclear or misprinted in our copy."
    )
    return [
        near(
            _GROUP,
            "Table 2: totals within 2 birds, from the printed curves",
            len(errors),
            (errors <= 2).sum(),
        ),
        cannot(
            _GROUP,
            "Table 2: juveniles in 2006/07",
            float(published[odd_one]),
            unclear,
            float(computed[odd_one]),
        ),
        cannot(
            _GROUP,
            "Tables 2 to 5: the curves, CVs and interpolated totals",
            "23 seasons",
            "The daily counts are not printed.",
        ),
    ]


def simulated_seasons() -> list[Check]:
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
