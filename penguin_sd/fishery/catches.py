"""Penguins against the catches near their islands: Robinson and Butterworth (2010)."""

from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from penguin_sd.datasets import read_dataset
from penguin_sd.errors import InputError
from penguin_sd.fishery import tables
from penguin_sd.fishery.optimise import FitError
from penguin_sd.fishery.tables import ENDS, ISLAND, YEAR, Field, Findings, checked, optional, same_spelling
from penguin_sd.words import first_few, listed

# --- Regress penguins' results on nearby catches by ordinary least squares (equations 1 to 8, Tables 7 and 8).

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
_SURVEYS = product(("november", "may"), ("sardine", "anchovy"))
SURVEY_FIELDS = (
    YEAR,
    *(optional(f"{month}_{fish}_t", aliases=(f"{month} {fish}",)) for month, fish in _SURVEYS),
)


def join_data(responses: pd.DataFrame, catches: pd.DataFrame, surveys: pd.DataFrame) -> pd.DataFrame:
    """Put each observation on its regression's scale, and join it to its catches and the surveys before it."""
    data = checked(responses, RESPONSE_FIELDS, "penguin responses")
    data["response"] = data["response"].str.lower().str.replace(" ", "_")
    for response in data["response"].unique():
        tables.one_of("A response", response, RESPONSES)
    data["series"] = same_spelling(data["series"], data["series"])
    data = checked(data, RESPONSE_FIELDS, "penguin responses", key=["response", "island", "series", "year"])
    data = data.dropna(subset="value")
    if data.empty:
        raise InputError("The penguin responses have no values.")
    tables.within("The number of islands", data["island"].nunique(), 1, MOST_ISLANDS)
    tables.within("The number of penguin responses", len(data), 1, 5000)
    is_share = data["response"].isin(_PROPORTIONS)
    for row in data[(data["value"] <= 0) | (is_share & (data["value"] >= 1))].head(1).to_dict("records"):
        need = "between 0 and 1" if row["response"] in _PROPORTIONS else "above 0"
        raise InputError(
            f"{row['response']} at {row['island']} in {row['year']} is {row['value']:g}. It must be {need}."
        )
    data["outcome"] = np.log(data["value"] / (1 - data["value"]).where(is_share, 1))

    catches = checked(catches, CATCH_FIELDS, "catches", ["island", "year"], data["island"])
    data = data.merge(catches, "left", ["island", "year"])
    gaps = data[data[["sardine_t", "anchovy_t"]].isna().any(axis=1)]
    if places := (gaps["island"] + " " + gaps["year"].astype(str)).unique().tolist():
        raise InputError(f"There is a penguin response but no catch for {first_few(places)}.")
    by_year = checked(surveys, SURVEY_FIELDS, "surveys", key=["year"]).set_index("year")
    for column in by_year:
        data[column] = (data["year"] - str(column).startswith("november")).map(by_year[column]) / 1e6
    for prefix in ("", "november_", "may_"):
        data[f"{prefix}combined_t"] = data[f"{prefix}sardine_t"] + data[f"{prefix}anchovy_t"]
    return data


def regress_all(data: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Fit every regression (Table 7). Return the estimates, and a note on each regression left out."""
    fitted = []
    refused: dict[tuple[str, str, str], list[str]] = {}
    responses = [response for response in RESPONSES if response in data["response"].to_numpy()]
    for year_effect, response, species in product(YEAR_EFFECTS, responses, SPECIES):
        model = {"year_effect": year_effect, "response": response, "species": species}
        try:
            fitted.append(
                pd.DataFrame(model | _regress(data[data["response"] == response], year_effect, species))
            )
        except FitError as error:
            refused.setdefault((year_effect, response, str(error)), []).append(species)
    notes = [
        f"Not fitted: {RESPONSES[response].lower()} with “{YEAR_EFFECTS[year_effect]}” as the year effect"
        f"{'' if len(species) == len(SPECIES) else f', for the {listed(species)} catch'}. {reason}"
        for (year_effect, response, reason), species in refused.items()
    ]
    if not fitted:
        raise FitError("No regression can be fitted.", *notes[:6])
    return pd.concat(fitted, ignore_index=True), notes


def _regress(rows: pd.DataFrame, year_effect: str, species: str) -> dict[str, Any]:
    from scipy.linalg import orth
    from statsmodels.regression.linear_model import OLS

    islands = rows["island"].unique().tolist()
    mean_catch = rows.drop_duplicates(["island", "year"]).groupby("island")[f"{species}_t"].mean()
    if (mean_catch == 0).any():
        raise FitError(
            f"Nothing was caught at {mean_catch.idxmin()}, so the effect of catch cannot be identified."
        )
    relative_catch = rows[f"{species}_t"] / rows["island"].map(mean_catch)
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
            raise FitError(f"There is no survey for the responses of {first_few(gaps)}.")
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


# --- Turn the effect of catch into the growth gained by closing (equations 10 and 11, and Table 9).

DEMOGRAPHY_FIELDS = (
    ISLAND,
    Field("growth_factor", lowest=0.1, highest=2, aliases=("mu",)),
    Field("survival", lowest=0.05, highest=0.99, aliases=("adult survival",)),
)


class Demography(NamedTuple):
    """The yearly growth factor μ, adult survival S and reproduction H of equation 10."""

    growth: float
    survival: float
    reproduction: float


# As printed. They describe the steep declines of 2003 to 2007.
PRINTED_DEMOGRAPHY = {"Robben": Demography(0.712, 0.604, 0.178), "Dassen": Demography(0.760, 0.560, 0.501)}


def demographies(table: pd.DataFrame | None, islands: pd.Series) -> dict[str, Demography]:
    """Collect each island's demography by the regressions' name for it: the user's, or else the printed one."""
    printed_names = same_spelling(pd.Series(list(PRINTED_DEMOGRAPHY)), islands)
    known = dict(zip(printed_names, PRINTED_DEMOGRAPHY.values(), strict=True))
    if table is not None:
        table = checked(table, DEMOGRAPHY_FIELDS, "growth and survival rates", ["island"], islands)
        for island, growth, survival in table.itertuples(index=False):
            if growth <= survival:
                raise InputError(
                    f"At {island} the growth_factor ({growth:g}) must exceed survival ({survival:g}), or no "
                    "chicks are raised. A colony that loses 5% a year has a growth_factor of 0.95."
                )
            known[island] = Demography(growth, survival, growth**3 * (growth - survival) / survival**3)
    return known


def gains(rates: Demography, response: str, effect: float, error: float, freedom: int) -> list[float]:
    """Work out the growth gained by closing and its interval: recomputed, and then by the authors' arithmetic.

    Ours is a t-interval, from absolute changes in H and S (equation 11). Theirs is that of Table 9.
    """
    from scipy.special import expit, logit, stdtrit

    growth, survival, reproduction = rates
    denominator = 4 * growth**3 - 3 * growth**2 * survival
    sides = np.array([0, -1, 1])
    closing = sides * stdtrit(freedom, 0.975) * error - effect
    authors = np.exp(-effect) - 1 + sides * 1.96 * (1 - np.exp(-error))
    if response == "adult_survival":
        slope = (growth**3 + 3 * survival**2 * reproduction) / denominator
        ours, authors = expit(logit(survival) + closing) - survival, survival * (1 - survival) * authors
    else:
        slope = survival**3 / denominator
        ours = reproduction * np.expm1(np.minimum(closing, 50))
    return [*(slope * ours), *(slope * authors)]


def growth_gained(estimates: pd.DataFrame, known: dict[str, Demography]) -> pd.DataFrame:
    """Tabulate the growth gained by both methods (Table 9). Nests in use have no part in growth, so no row."""
    usable = estimates[estimates["island"].isin(known) & (estimates["response"] != "active_nest_proportion")]
    rows = []
    for row in usable.to_dict("records"):
        found = gains(
            known[row["island"]], row["response"], row["estimate"], row["se"], row["degrees_of_freedom"]
        )
        rows.append([*(row[column] for column in [*MODEL, "island"]), *found])
    names = [method + end for method in ("gain", "authors_gain") for end in ENDS]
    return pd.DataFrame(rows, columns=[*MODEL, "island", *names])


# --- The whole study: the regressions, their tallies, and the growth gained as published and recomputed.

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
    known = demographies(demography, data["island"])
    estimates, notes = regress_all(data)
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
    summary = _summary(estimates, gained)
    return CatchRegressions(summary, tuple(notes), gained, estimates, tally_signs(estimates))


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

    gap, gap_with_slip = (np.abs(values - printed).max(axis=1) for values in (authors, with_slip))
    causes = {
        MATCHES: gap <= PRINTED_PRECISION,
        DASSEN_SURVIVAL: is_robben_breeding & (gap_with_slip <= 2.5 * PRINTED_PRECISION),
        ROUNDING: gap <= 2.5 * PRINTED_PRECISION,
    }
    agreement = np.select(list(causes.values()), list(causes), default=DIFFERS)
    published = {f"published_gain{end}": printed[:, position] for position, end in enumerate(ENDS)}
    return gained.assign(**published, difference=gained["gain"] - printed[:, 0], agreement=agreement)
