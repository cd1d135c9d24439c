"""Turn the effect of catch into the growth gained by closing (equations 10 and 11, and Table 9)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from penguin_sd.errors import InputError
from penguin_sd.fishery.catches.regressions import MODEL, same_spelling
from penguin_sd.fishery.inputs import ISLAND, Field, Floats, checked

DEMOGRAPHY_FIELDS = (
    ISLAND,
    Field("growth_factor", lowest=0.1, highest=2, aliases=("mu",)),
    Field("survival", lowest=0.05, highest=0.99, aliases=("adult survival",)),
)


@dataclass(frozen=True)
class Demography:
    """The yearly growth factor μ, adult survival S and reproduction H of equation 10."""

    growth: float
    survival: float
    reproduction: float

    @property
    def _denominator(self) -> float:
        return 4 * self.growth**3 - 3 * self.growth**2 * self.survival

    @property
    def growth_per_reproduction(self) -> float:
        return self.survival**3 / self._denominator

    @property
    def growth_per_survival(self) -> float:
        return (self.growth**3 + 3 * self.survival**2 * self.reproduction) / self._denominator


# As printed. They describe the steep declines of 2003 to 2007.
PRINTED_DEMOGRAPHY = {"Robben": Demography(0.712, 0.604, 0.178), "Dassen": Demography(0.760, 0.560, 0.501)}


def demographies(table: pd.DataFrame | None, islands: pd.Series) -> dict[str, Demography]:
    """Collect each island's demography by the regressions' name for it: the user's, or else the printed one."""
    known = dict(
        zip(
            same_spelling(pd.Series(list(PRINTED_DEMOGRAPHY)), islands),
            PRINTED_DEMOGRAPHY.values(),
            strict=True,
        )
    )
    if table is not None:
        table = checked(table, DEMOGRAPHY_FIELDS, "growth and survival rates", key=["island"])
        table["island"] = same_spelling(table["island"], islands)
        for island, growth, survival in table.itertuples(index=False):
            if growth <= survival:
                raise InputError(
                    f"At {island} the growth_factor ({growth:g}) must exceed survival ({survival:g}), or no "
                    "chicks are raised. A colony that loses 5% a year has a growth_factor of 0.95."
                )
            known[island] = Demography(growth, survival, growth**3 * (growth - survival) / survival**3)
    return known


def authors_gain(demography: Demography, response: str, effect: float, error: float) -> Floats:
    """Work out the growth gained by closing, and its interval, by the authors' arithmetic (Table 9)."""
    if response == "adult_survival":
        slope = demography.growth_per_survival * demography.survival * (1 - demography.survival)
    else:
        slope = demography.growth_per_reproduction
    margin = 1.96 * (1 - np.exp(-error))
    gains: Floats = slope * (np.exp(-effect) - 1 + np.array([0, -margin, margin]))
    return gains


def recomputed_gain(
    demography: Demography, response: str, effect: float, error: float, freedom: int
) -> Floats:
    """Work out the growth gained and its t-interval from absolute changes in H and S (equation 11)."""
    from scipy.special import expit, logit, stdtrit

    margin = stdtrit(freedom, 0.975) * error
    closing = np.array([0, -margin, margin]) - effect
    if response == "adult_survival":
        gains = demography.growth_per_survival * (
            expit(logit(demography.survival) + closing) - demography.survival
        )
    else:
        gains = (
            demography.growth_per_reproduction * demography.reproduction * np.expm1(np.minimum(closing, 50))
        )
    return np.asarray(gains, dtype=float)


def growth_gained(estimates: pd.DataFrame, known: dict[str, Demography]) -> pd.DataFrame:
    """Tabulate the growth gained by both methods (Table 9). Nests in use have no part in growth, so no row."""
    usable = estimates[estimates["island"].isin(known) & (estimates["response"] != "active_nest_proportion")]
    rows = []
    for row in usable.to_dict("records"):
        inputs = (known[row["island"]], row["response"], row["estimate"], row["se"])
        gains = (*recomputed_gain(*inputs, row["degrees_of_freedom"]), *authors_gain(*inputs))
        rows.append([*(row[column] for column in [*MODEL, "island"]), *gains])
    names = [f"{method}{end}" for method in ("gain", "authors_gain") for end in ("", "_lower", "_upper")]
    return pd.DataFrame(rows, columns=[*MODEL, "island", *names])
