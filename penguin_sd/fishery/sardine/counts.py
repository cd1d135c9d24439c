"""The yearly table that the model is fitted to."""

import pandas as pd

from penguin_sd.datasets import read_dataset
from penguin_sd.errors import InputError
from penguin_sd.fishery.inputs import YEAR, Field, checked, every_year, optional, some
from penguin_sd.fishery.optimise import FitError

FEWEST_COUNTS = 8
# For a count that comes without one: about the median of the published seasons.
ASSUMED_CV = 0.06

ADULT_MOULTERS = ("adults", "moulters", "adult moulters birds", "adult count")
JUVENILE_SHARE = optional("juvenile_share", 0.001, 0.999, ("juvenile proportion",))
COUNT_FIELDS = (
    YEAR,
    Field("adult_moulters", "amount", lowest=1, highest=1e7, gaps=True, aliases=ADULT_MOULTERS),
    optional("adult_cv", 0, 1, ("cv",)),
    JUVENILE_SHARE,
    optional("juvenile_moulters", 1, 1e7, ("juveniles", "juvenile moulters birds")),
    optional("sardine_t", aliases=("sardine", "november sardine t", "sardine tonnes")),
    optional("females_oiled", 0, 1e6),
    optional("chicks_oiled", 0, 0.99),
    optional("spill_month", 0, 12),
)


def _surveyed_sardine() -> pd.Series:
    return read_dataset("sardine_november_survey").set_index("year")["west_of_agulhas_biomass_t"]


def robben_counts() -> pd.DataFrame:
    """Read Robben Island's counts, 1988 to 2010 (Robinson 2012, Tables 2, 6 and 7). 1988/89 is year 1988."""
    moult = read_dataset("robben_moult_counts").set_index("model_year")
    spills = read_dataset("oil_spills").set_index("year")
    columns = {
        "adult_moulters": moult["adult_moulters_birds"],
        "adult_cv": moult["adult_cv_percent"] / 100,
        "juvenile_share": moult["juvenile_proportion"],
        "sardine_t": _surveyed_sardine(),
        "females_oiled": spills["adult_females_killed_birds"],
        "chicks_oiled": spills["chicks_killed_proportion"],
        "spill_month": spills["time_of_year_months"],
    }
    return pd.DataFrame(columns).loc[moult.index].rename_axis("year").reset_index()


def complete_counts(counts: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Check the counts and fill in what the model needs for every year. Also return a note on each assumption."""
    table = every_year(checked(counts, COUNT_FIELDS, "yearly counts", key=["year"]), "yearly counts")
    juveniles = table["juvenile_moulters"]
    table["juvenile_share"] = table["juvenile_share"].fillna(
        juveniles / (juveniles + table["adult_moulters"])
    )
    for column, what in [("adult_moulters", "adult moult counts"), ("juvenile_share", "juvenile shares")]:
        if table[column].count() < FEWEST_COUNTS:
            raise FitError(
                f"Too few counts: the fit needs {what} for at least {FEWEST_COUNTS} years, "
                f"and there are {table[column].count()}."
            )
    notes = []
    if table["sardine_t"].isna().all():
        table["sardine_t"] = table["year"].map(_surveyed_sardine())
        notes.append("The counts have no sardine_t, so the November surveys west of Cape Agulhas are used.")
    if gaps := table.loc[table["sardine_t"].isna(), "year"].tolist():
        raise InputError(f"The fit needs November sardine for every year. Give sardine_t for {some(gaps)}.")
    if table["sardine_t"].max() < 5000:
        raise InputError(f"sardine_t is at most {table['sardine_t'].max():g}. Give the biomass in tonnes.")
    if (table["adult_cv"].isna() & table["adult_moulters"].notna()).any():
        notes.append(f"Our assumption: counts that have no adult_cv have a CV of {ASSUMED_CV:.0%}.")
    if ((table["females_oiled"] > 0) & table["spill_month"].isna()).any():
        notes.append("Our assumption: spills that have no spill_month came in the middle of the year.")
    defaults = {"adult_cv": ASSUMED_CV, "females_oiled": 0, "chicks_oiled": 0, "spill_month": 6}
    return table.fillna(defaults), notes
