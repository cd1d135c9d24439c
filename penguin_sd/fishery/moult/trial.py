"""Trying the moult estimate on simulated seasons, since the real daily counts are not printed."""

import numpy as np
import pandas as pd

from penguin_sd.fishery.moult.curve import season_total
from penguin_sd.fishery.moult.seasons import estimate_moult_totals, published_curves, simulated_seasons


def simulated_trial(seed: int = 1) -> tuple[float, float]:
    """Fit a simulated season for every published curve, and return the bias and the intervals' coverage.

    The bias is the mean relative error, and the coverage is the share of 95% intervals that hold the truth.
    Each season has 20 counts, as the real ones have on average. A season without an estimate counts as a miss.
    """
    curves = published_curves()
    generator = np.random.default_rng(seed)
    years = curves.index.unique("model_year").tolist()
    seasons = estimate_moult_totals(simulated_seasons(years, 20, generator)).seasons
    truth = pd.Series(season_total(curves.to_numpy()), curves.index)
    true_totals = truth[
        list(zip(seasons["season"].str[:4].astype(int), seasons["age_class"], strict=True))
    ].to_numpy()
    covered = (seasons["lower"] <= true_totals) & (true_totals <= seasons["upper"])
    return float((seasons["total"] / true_totals).mean() - 1), float(covered.mean())
