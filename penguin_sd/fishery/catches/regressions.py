"""Regress penguins' results on nearby catches by ordinary least squares (equations 1 to 8, Tables 7 and 8)."""

from itertools import product

import numpy as np
import pandas as pd

from penguin_sd.errors import InputError
from penguin_sd.fishery.inputs import ISLAND, YEAR, Field, checked, one_of, optional, some, within
from penguin_sd.fishery.optimise import FitError
from penguin_sd.words import listed

RESPONSES = {
    "fledging_success": "Chicks fledged",
    "breeders_per_moulter": "Share of adults breeding",
    "active_nest_proportion": "Nests in use",
    "adult_survival": "Adult survival",
}
YEAR_EFFECTS = {"factor": "Each year its own", "november": "Last November's fish", "may": "This May's fish"}
SPECIES = {"sardine": "Sardine", "anchovy": "Anchovy", "combined": "Both species"}
MODEL = ["year_effect", "response", "species"]
MOST_ISLANDS = 30

_PROPORTIONS = ("active_nest_proportion", "adult_survival")
# Logits whose differences between islands vary by less than this come from one model, not from two sets of data.
_IN_LOCKSTEP = 0.01

RESPONSE_FIELDS = (
    YEAR,
    ISLAND,
    Field("response", "text", aliases=("measure",)),
    Field("series", "text", required=False, gaps=True),
    Field("value", highest=1e6, gaps=True),
)
CATCH_FIELDS = (
    YEAR,
    ISLAND,
    Field("sardine_t", "amount", gaps=True, aliases=("sardine",)),
    Field("anchovy_t", "amount", gaps=True, aliases=("anchovy",)),
)
SURVEY_FIELDS = (
    YEAR,
    *(
        optional(f"{month}_{fish}_t", aliases=(f"{month} {fish}",))
        for month in ("november", "may")
        for fish in ("sardine", "anchovy")
    ),
)


def join_data(responses: pd.DataFrame, catches: pd.DataFrame, surveys: pd.DataFrame) -> pd.DataFrame:
    """Put each observation on its regression's scale, and join it to its catches and the surveys before it."""
    data = checked(responses, RESPONSE_FIELDS, "penguin responses")
    data["response"] = data["response"].str.lower().str.replace(" ", "_")
    for response in data["response"].unique():
        one_of("A response", response, RESPONSES)
    data["island"] = same_spelling(data["island"], data["island"])
    data["series"] = same_spelling(data["series"], data["series"])
    data = checked(data, RESPONSE_FIELDS, "penguin responses", key=["response", "island", "series", "year"])
    data = data.dropna(subset="value")
    if data.empty:
        raise InputError("The penguin responses have no values.")
    within("The number of islands", data["island"].nunique(), 1, MOST_ISLANDS)
    within("The number of penguin responses", len(data), 1, 5000)
    is_share = data["response"].isin(_PROPORTIONS)
    for row in data[(data["value"] <= 0) | (is_share & (data["value"] >= 1))].head(1).to_dict("records"):
        need = "between 0 and 1" if row["response"] in _PROPORTIONS else "above 0"
        raise InputError(
            f"{row['response']} at {row['island']} in {row['year']} is {row['value']:g}. It must be {need}."
        )
    data["outcome"] = np.log(data["value"] / (1 - data["value"]).where(is_share, 1))

    catches = checked(catches, CATCH_FIELDS, "catches")
    catches["island"] = same_spelling(catches["island"], data["island"])
    data = data.merge(
        checked(catches, CATCH_FIELDS, "catches", key=["island", "year"]), "left", ["island", "year"]
    )
    gaps = data[data[["sardine_t", "anchovy_t"]].isna().any(axis=1)]
    if len(gaps):
        places = (gaps["island"] + " " + gaps["year"].astype(str)).unique().tolist()
        raise InputError(f"There is a penguin response but no catch for {some(places)}.")
    by_year = checked(surveys, SURVEY_FIELDS, "surveys", key=["year"]).set_index("year")
    for column in by_year:
        data[column] = (data["year"] - str(column).startswith("november")).map(by_year[column]) / 1e6
    for prefix in ("", "november_", "may_"):
        data[f"{prefix}combined_t"] = data[f"{prefix}sardine_t"] + data[f"{prefix}anchovy_t"]
    return data


def same_spelling(names: pd.Series, known: pd.Series) -> pd.Series:
    """Spell names as `known` first does, whatever their case and with or without "Island"."""

    def bare(name: str) -> str:
        return name.lower().removesuffix(" island")

    spellings = {bare(name): name for name in reversed(known.tolist())}
    return names.map(lambda name: spellings.get(bare(name), name))


def regress_all(data: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Fit every regression (Table 7). Return the estimates, and a note on each regression left out."""
    tables, refusals = [], {}
    for model in product(YEAR_EFFECTS, RESPONSES, SPECIES):
        year_effect, response, species = model
        rows = data[data["response"] == response]
        if rows.empty:
            continue
        try:
            estimates = _regress(rows, year_effect, species)
        except FitError as error:
            refusals[model] = str(error)
        else:
            tables.append(pd.DataFrame(dict(zip(MODEL, model, strict=True)) | estimates))
    notes = _explain(refusals)
    if not tables:
        raise FitError("No regression can be fitted.", *notes[:6])
    return pd.concat(tables, ignore_index=True), notes


def _explain(refusals: dict[tuple[str, str, str], str]) -> list[str]:
    species_by_cause: dict[tuple[str, str, str], list[str]] = {}
    for (year_effect, response, species), reason in refusals.items():
        species_by_cause.setdefault((year_effect, response, reason), []).append(species)
    return [
        f"Not fitted: {RESPONSES[response].lower()} with “{YEAR_EFFECTS[year_effect]}” as the year effect"
        f"{'' if len(species) == len(SPECIES) else f', for the {listed(species)} catch'}. {reason}"
        for (year_effect, response, reason), species in species_by_cause.items()
    ]


def _regress(rows: pd.DataFrame, year_effect: str, species: str) -> dict[str, object]:
    from scipy.linalg import orth
    from statsmodels.regression.linear_model import OLS

    islands = rows["island"].unique().tolist()
    catch = rows[f"{species}_t"]
    mean_catch = rows.drop_duplicates(["island", "year"]).groupby("island")[f"{species}_t"].mean()
    if (mean_catch == 0).any():
        raise FitError(
            f"Nothing was caught at {mean_catch.idxmin()}, so the effect of catch cannot be identified."
        )
    relative_catch = catch / rows["island"].map(mean_catch)
    columns = [relative_catch * (rows["island"] == island) for island in islands]
    terms = [("catch", island) for island in islands]
    if year_effect == "factor":
        if _in_lockstep(rows):
            raise FitError("The islands' series differ by a constant, so they are not independent data.")
        years = pd.get_dummies(rows["year"], drop_first=True)
    else:
        years = rows[[f"{year_effect}_{species}_t"]]
        terms.append(("biomass", ""))
        if gaps := sorted(set(rows.loc[years.isna().any(axis=1), "year"])):
            raise FitError(f"There is no survey for the responses of {some(gaps)}.")
    series = pd.get_dummies(rows.groupby(["island", "series"]).ngroup())
    design = np.column_stack([*columns, years, series]).astype(float)
    rank = np.linalg.matrix_rank(design)
    if len(rows) <= rank:
        raise FitError(
            f"Too few counts: {len(rows)} values cannot fit {design.shape[1]} terms and their error."
        )
    # Series that never overlap confound their intercepts with the years. Only the terms of interest matter.
    if rank - np.linalg.matrix_rank(design[:, len(terms) :]) < len(terms):
        raise FitError("The effect of catch cannot be told apart from the other terms in these data.")
    if rank < design.shape[1]:
        # The same fit without the repeats among the other terms, of which statsmodels would warn.
        design = np.column_stack([design[:, : len(terms)], orth(design[:, len(terms) :])])
    result = OLS(rows["outcome"].to_numpy(), design).fit()
    if result.ssr < 1e-12:
        raise FitError("The values fit without any error, so their uncertainty cannot be measured.")
    return {
        "term": [term for term, _ in terms],
        "island": [island for _, island in terms],
        "estimate": result.params[: len(terms)],
        "se": result.bse[: len(terms)],
        "p": result.pvalues[: len(terms)],
        "degrees_of_freedom": int(result.df_resid),
    }


def _in_lockstep(rows: pd.DataFrame) -> bool:
    shared = rows.pivot_table(index="year", columns="island", values="outcome").dropna()
    differences = shared.sub(shared.iloc[:, 0], axis=0)
    return shared.shape[0] > 2 and shared.shape[1] > 1 and bool((differences.std() < _IN_LOCKSTEP).all())


def tally_signs(estimates: pd.DataFrame) -> pd.DataFrame:
    """Count the positive and the negative estimates (Table 8)."""
    is_survival, is_catch = estimates["response"] == "adult_survival", estimates["term"] == "catch"
    groups = {"reproduction": ~is_survival, "survival": is_survival, "all": is_survival | ~is_survival}
    tallies = {
        "all_gamma": ~is_catch,
        "all_lambda": is_catch,
        "lambda_significant_15pct": is_catch & (estimates["p"] < 0.15),
        "lambda_significant_5pct": is_catch & (estimates["p"] < 0.05),
    }
    rows = []
    for group, tally, species in product(groups, tallies, [*SPECIES, "overall"]):
        of_species = (estimates["species"] == species) | (species == "overall")
        chosen = estimates.loc[groups[group] & tallies[tally] & of_species, "estimate"]
        rows.append((group, tally, species, int((chosen > 0).sum()), int((chosen < 0).sum())))
    return pd.DataFrame(rows, columns=["glm_group", "tally", "species", "positive", "negative"])
