"""How long a fit takes, how close it comes, and how often its intervals hold values that are known."""

import time

import numpy as np

from penguin_sd.analysis.calibration.counts import CountKind, Counts
from penguin_sd.analysis.calibration.fit import fit_counts
from penguin_sd.analysis.calibration.search import counted_by_model
from penguin_sd.analysis.calibration.unknowns import IMMIGRANTS, SURVIVAL, Choice
from penguin_sd.datasets import dataset_path
from penguin_sd.files.counts_table import load_counts
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate

COLONIES = 100
COUNTING_ERROR = 0.1
KNOWN = {"Adults at the start": 6000, "Survival until 1997": 0.9, "Survival from 1998": 0.78}


def seconds(work):
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def timings() -> None:
    moult = load_counts(dataset_path("robben_moult_counts")).choose().between(1988, 2008)
    nests = load_counts(dataset_path("robben_nest_counts")).choose()
    by_hand = [Choice(SURVIVAL, (2004,)), Choice(IMMIGRANTS, (1992, 1996, 2004))]
    fit_counts(moult, choices=[Choice(SURVIVAL)], hindcast=False)  # Loads the kernel and SciPy.
    ensemble = min(seconds(simulate)[0] for _ in range(20))
    print(
        f"{'Robben Island, with its hindcast':<38}{'Seconds':>8}{'Ensembles':>11}{'Log RMS':>9}{'Values':>8}"
    )
    for name, work in (
        ("Moult counts 1988–2008, automatic", lambda: fit_counts(moult)),
        ("Moult counts 1988–2008, by hand", lambda: fit_counts(moult, choices=by_hand)),
        ("Nest counts 1983–2011, automatic", lambda: fit_counts(nests)),
    ):
        taken, fit = seconds(work)
        print(f"{name:<38}{taken:8.1f}{taken / ensemble:11,.0f}{fit.log_rms:9.3f}{fit.free_values:8}")
    print(
        "An ensemble is 1,000 runs of 20 years. The target is a minute, and a log RMS of 0.15 for the moult counts."
    )


def recovery() -> None:
    start, early, late = KNOWN.values()
    truth = Scenario(
        changes={"colony.initial_adults": start, SURVIVAL: {1988: early, 1998: late}, "run.seed": 99}
    )
    futures = counted_by_model(truth, CountKind.PAIRS, COLONIES)
    counted = futures * np.random.default_rng(1).lognormal(0, COUNTING_ERROR, futures.shape)
    fits = [
        fit_counts(
            Counts("Simulated", CountKind.PAIRS, tuple(enumerate(pairs.tolist(), truth.start_year))),
            Scenario(changes={"run.runs": 256}),
            [Choice(SURVIVAL, (1998,))],
            hindcast=False,
        )
        for pairs in counted.T
    ]
    print(f"\n{COLONIES} simulated colonies, each with luck that the fit has not seen and 10% counting error")
    print(f"{'':<22}{'Known':>8}{'Mean':>10}{'Sd':>9}{'95% intervals that hold it':>29}")
    for index, (name, known) in enumerate(KNOWN.items()):
        estimates = [fit.estimates[index] for fit in fits]
        values = [estimate.value for estimate in estimates]
        held = np.mean([estimate.low <= known <= estimate.high for estimate in estimates])
        print(f"{name:<22}{known:8g}{np.mean(values):10.4g}{np.std(values):9.3g}{held:29.0%}")


if __name__ == "__main__":
    timings()
    recovery()
