"""How well the forecasts hold, how long a fit takes, and how often its intervals hold values that are known.

    python benchmarks/fit.py [CENSUS.csv]

The census is that of Sherley et al. (2024), which is not ours to ship. It is also looked for in ../shared/real.
"""

import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from penguin_sd.analysis.calibration.counts import CountKind, Counts
from penguin_sd.analysis.calibration.fit import fit_counts
from penguin_sd.analysis.calibration.search import IMMIGRANTS, SURVIVAL, Choice, counted_by_model
from penguin_sd.analysis.forecast.backtest import METHODS, YEARS_AHEAD, backtest
from penguin_sd.datasets import SHIPPED, dataset_path
from penguin_sd.files.counts_table import load_counts
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate

COLONIES = 100
COUNTING_ERROR = 0.1
KNOWN = {"Adults at the start": 6000, "Survival until 1997": 0.9, "Survival from 1998": 0.78}
CENSUS = SHIPPED.parent / "shared/real/Afr_penguin_2023_JARAinput.csv"
TWELVE = (
    *("Dassen", "Robben", "Simonstown", "Stony Point", "Dyer", "St Croix"),
    *("Bird Island", "Jutten", "Vondeling", "Ichaboe", "Halifax", "Possession"),
)
ORIGINS = (2003, 2008, 2013, 2018)


class MadeUp(NamedTuple):
    """A kind of colony, made without the engine: a trend, spells that fade, and counts with error."""

    birds: float = 3000
    """At the last count that the forecast knows."""
    trend: float = -0.03
    years: int = 20
    counted_every: int = 1
    kind: CountKind = CountKind.PAIRS
    spell_sd: float = 0.08
    persistence: float = 0.6
    error_sd: float = 0.12
    ceiling: float = PARAMETERS["ceiling.growth"].default
    """What the forecast is told. The made-up colony itself has none."""


KINDS_OF_COLONY = {
    "20 pairs": MadeUp(birds=20),
    "500,000 pairs": MadeUp(birds=500_000),
    "Counted every fourth year": MadeUp(years=21, counted_every=4),
    "Three counts": MadeUp(years=3),
    "Moult counts": MadeUp(kind=CountKind.MOULT),
    "Growing 8% a year": MadeUp(trend=0.08),
    "The same, with a ceiling of 30%": MadeUp(trend=0.08, ceiling=0.3),
    "Falling 12% a year": MadeUp(trend=-0.12),
    "Level, with skipped breeding": MadeUp(birds=50_000, trend=0, persistence=0, error_sd=0.3),
}


def made_up_backtest(like: MadeUp, colonies: int):
    """Forecast such colonies from 2000."""
    luck = np.random.default_rng([int(like.birds), like.years, int(100 * abs(like.trend)), len(like.kind)])
    years = np.arange(2001 - like.years, 2001 + YEARS_AHEAD)
    spells = like.spell_sd * luck.normal(size=(len(years), colonies))
    for year in range(1, len(years)):
        spells[year] = like.persistence * spells[year - 1] + np.sqrt(1 - like.persistence**2) * spells[year]
    sizes = np.cumsum(like.trend + spells + 0.05 * luck.normal(size=spells.shape), axis=0)
    sizes += like.error_sd * luck.normal(size=sizes.shape) - sizes[like.years - 1]
    found = luck.poisson(like.birds * np.exp(sizes))
    counted = (years > 2000) | (years % like.counted_every == 0)
    series = [
        Counts(
            f"Colony {number}", like.kind, tuple(zip(years[counted].tolist(), birds.tolist(), strict=True))
        )
        for number, birds in enumerate(found[counted].T)
    ]
    return backtest(series, [2000], base=Scenario(changes={"ceiling.growth": like.ceiling}))


def seconds(work):
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def print_backtest(name, tested) -> None:
    scores = [tested.score(method) for method in METHODS]
    figures = "".join(f"{score.score:11.3f}{score.coverage[90]:5.0%}" for score in scores)
    print(f"{name:<32}{len(tested.cases):6}{scores[0].counts:7}{figures}{scores[0].coverage[50]:10.0%}")


def backtests(census_file: Path) -> None:
    labels = "".join(f"{label:>16}" for label in METHODS.values())
    print(f"{'Score, and the 90% band':<32}{'Cases':>6}{'Counts':>7}{labels}{'Our 50%':>10}")
    for name, like in KINDS_OF_COLONY.items():
        print_backtest(name, made_up_backtest(like, COLONIES))
    if not census_file.exists():
        print(f"The real colonies are left out, since there is no {census_file}.\n")
        return
    census = load_counts(census_file)
    twelve = [census.choose(name) for name in TWELVE]
    others = [counts for counts in census.series if counts not in twelve]
    taken, tested = seconds(lambda: backtest(twelve, ORIGINS))
    print_backtest("Twelve real colonies", tested)
    print_backtest("The census's other colonies", backtest(others, ORIGINS))
    ensemble = min(seconds(simulate)[0] for _ in range(20))
    print(
        f"The twelve took {taken:.1f} s, or {taken / ensemble:,.0f} ensembles. "
        "The targets are a minute, a score of 0.41 or less, and 80–97% in the band.\n"
    )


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
    backtests(Path(sys.argv[1]) if sys.argv[1:] else CENSUS)
    timings()
    recovery()
