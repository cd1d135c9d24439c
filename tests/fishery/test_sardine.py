import numpy as np
import pandas as pd
import pytest
from scipy import stats

from penguin_sd.errors import InputError
from penguin_sd.fishery import FitError, MortalityCurve, SardineSettings, fit_sardine_model, optimise
from penguin_sd.fishery.sardine import kernel
from penguin_sd.fishery.sardine.fit import CURVE_NEEDS_TAGS
from penguin_sd.fishery.sardine.layout import (
    complete_counts,
    lay_out,
    parse_periods,
    robben_counts,
    simulate_sightings,
)
from penguin_sd.fishery.sardine.parameters import PAPER_2012
from penguin_sd.fishery.tables import POOR_FIT
from penguin_sd.sardine import PEAK_SARDINE_T

COUNTS = complete_counts(robben_counts())[0]


def jostled(layout, seed=0):
    space = layout.space
    return layout.start + 0.3 * space.scale * space.free * np.random.default_rng(seed).normal(
        size=len(space.scale)
    )


def test_each_curve_passes_through_the_points_that_define_it():
    logistic = MortalityCurve("logistic", (0.1, 0.5, 0.2, 0.01))
    assert logistic.mortality([0, 0.2, 1]) == pytest.approx([0.54, 0.34, 0.14])
    stick = MortalityCurve("broken-stick", (0.1, 0.4, 0.3))
    assert stick.mortality([0, 0.15, 0.3, 2]) == pytest.approx([0.54, 0.34, 0.14, 0.14])
    power = MortalityCurve("inverse-power", (0.1, 0.3, 2))
    assert power.mortality([0.1, 1]) == pytest.approx([0.44, 0.14])


@pytest.mark.parametrize("equal_spread", [False, True])
def test_the_objective_is_the_papers_equation_39(equal_spread):
    layout = lay_out(COUNTS, SardineSettings(equal_spread=equal_spread))
    point = jostled(layout)
    history = layout.histories(point[None])[0]
    median = MortalityCurve("logistic", tuple(point[4:8])).mortality(layout.problem.biomass) - 0.04
    effects = np.log((history[kernel.MORTALITY] - 0.04) / median)
    ratio = (0.088 / median) ** 2
    spread = np.sqrt(np.log((1 + np.sqrt(1 + 4 * ratio)) / 2) if equal_spread else np.exp(ratio) - 1)
    eta, success = point[3], history[kernel.SUCCESS]
    kappa = eta * (1 - eta) / 0.1**2 - 1
    count_sd = np.sqrt(COUNTS["adult_cv"] ** 2 + 0.05**2 + point[2] ** 2)

    def normal(residuals, sd):
        return np.sum(np.log(sd) + (residuals / sd) ** 2 / 2)

    expected = (
        normal(effects, spread)
        + 1e5 * np.sum(history[kernel.MORTALITY] - 0.04 - median) ** 2
        - stats.beta.logpdf(success / 1.8, eta * kappa, (1 - eta) * kappa).sum()
        + 1e5 * np.sum(success - 1.8 * eta) ** 2
        + normal(np.log(COUNTS["adult_moulters"] / 2 / history[kernel.MOULTERS]), count_sd)
        + normal(np.log(COUNTS["juvenile_share"] / history[kernel.JUVENILE_SHARE]), 0.1)
        - np.log(stats.logistic.cdf(point[7], 0.02, 0.005))
    )
    assert layout.objective(point[None])[0] == pytest.approx(expected, abs=1e-6)


def test_sampling_adds_the_jacobian_of_the_yearly_coordinates():
    layout = lay_out(COUNTS, SardineSettings())
    first, years = layout.problem.effects_at, len(COUNTS)

    def log_volume_plus_correction(point):
        nudges = 1e-6 * np.eye(len(point))[first : first + years]
        effects = np.log(layout.histories(np.vstack([point, point + nudges]))[:, kernel.MORTALITY] - 0.04)
        correction = layout.objective(point[None], sampling=True) - layout.objective(point[None])
        return np.linalg.slogdet((effects[1:] - effects[0]) / 1e-6)[1] + correction[0]

    one, other = (log_volume_plus_correction(jostled(layout, seed)) for seed in (1, 2))
    assert one == pytest.approx(other, abs=1e-3)


def test_the_tag_likelihood_is_the_product_over_each_birds_history():
    sightings = simulate_sightings(pd.Series(0.8, range(1990, 2003)), 15, 0.5, 0.3, seed=1).query(
        "year != 1996"
    )
    layout = lay_out(COUNTS, SardineSettings(), tags=sightings, transients="yearly")
    point = jostled(layout)
    value = dict(zip((parameter.name for parameter in layout.parameters), point, strict=True))
    survival = dict(zip(COUNTS["year"], layout.histories(point[None])[0, kernel.SURVIVAL], strict=True))
    log_likelihood = 0
    for _, rows in sightings.groupby("bird"):
        seen, alive, dead = set(rows["year"]), 1.0, 0.0
        for year in range(min(seen), 2010):
            stays = survival[year] * np.exp(-value.get(f"transients_{year}", 0) * (year == min(seen)))
            alive, dead = alive * stays, dead + alive * (1 - stays)
            chance = value.get(f"resighting_{year + 1}", 0)
            alive, dead = (alive * chance, 0) if year + 1 in seen else (alive * (1 - chance), dead)
        log_likelihood += np.log(alive + dead)
    untagged = lay_out(COUNTS, SardineSettings())
    added = layout.objective(point[None]) - untagged.objective(point[None, : len(untagged.parameters)])
    assert added[0] == pytest.approx(-log_likelihood / 5.57)


def test_with_tags_a_known_curve_is_recovered():
    settings = SardineSettings(tag_overdispersion=1, mortality_sd=0.02)
    truth = lay_out(COUNTS, settings).holding_edition(PAPER_2012)
    history = truth.histories(truth.start[None])[0]
    counts = COUNTS.assign(
        adult_moulters=2 * history[kernel.MOULTERS], juvenile_share=history[kernel.JUVENILE_SHARE]
    )
    tags = simulate_sightings(pd.Series(history[kernel.SURVIVAL], COUNTS["year"]), 2000, 0.4, 0.3, seed=1)
    fit = fit_sardine_model(counts, tags=tags, settings=settings, transients="one")
    curve = fit.parameters.set_index("parameter").loc[["alpha", "beta", "gamma", "delta"]]
    assert (curve["status"] == "estimated").all()
    known = np.array(PAPER_2012.curve.values)
    assert ((curve["lower"] < known) & (known < curve["upper"])).all()
    index = COUNTS["sardine_t"] / PEAK_SARDINE_T
    assert fit.curve.mortality(index) == pytest.approx(PAPER_2012.curve.mortality(index), abs=0.04)


def test_the_default_fit_holds_the_curve_and_gives_no_number_for_later_immigration(robben_fit):
    table = robben_fit.parameters.set_index("parameter")
    assert tuple(table.loc[table["status"] == "held", "estimate"]) == PAPER_2012.curve.values
    unknown = table[table["status"] == "cannot be identified"]
    assert list(unknown.index) == ["immigrants_1994_1996", "immigrants_1997_1999"]
    assert unknown[["estimate", "lower", "upper"]].isna().all(axis=None)
    assert robben_fit.years.set_index("year").loc[1994:1999, "immigrants"].isna().all()
    assert CURVE_NEEDS_TAGS in robben_fit.notes[0]


def test_an_overdispersion_that_is_borrowed_from_the_papers_is_noted(robben_fit):
    tags = simulate_sightings(robben_fit.years.set_index("year")["survival"].tail(6), 60, 0.5, 0.3, seed=1)
    with_tags = fit_sardine_model(robben_counts().tail(8), tags=tags, free_curve=False)
    assert ["5.57" in " ".join(fit.notes) for fit in (with_tags, robben_fit)] == [True, False]


def test_a_free_curve_without_tags_gives_no_curve():
    fit = fit_sardine_model(free_curve=True)
    assert fit.parameters.dropna(subset="estimate")["parameter"].tolist() == ["ln_n0", "lambda", "sigma_add"]
    with pytest.raises(FitError, match="cannot be identified"):
        _ = fit.curve


def test_the_colony_without_immigrants_is_smaller_unless_there_are_none(robben_fit):
    share = robben_fit.years["without_immigration"] / robben_fit.years["fitted_moulters"]
    assert share[0] == 1
    assert (share[1:] < 0.8).all()
    closed = fit_sardine_model(robben_counts().query("year >= 2000")).years
    assert closed["without_immigration"].equals(closed["fitted_moulters"])


@pytest.mark.parametrize("form", ["broken-stick", "inverse-power"])
def test_the_other_curves_fit_too_and_are_marked_as_stand_ins(form):
    fit = fit_sardine_model(settings=SardineSettings(form))
    assert fit.curve.form == form
    assert np.log(fit.years["fitted_moulters"] / fit.years["observed_moulters"]).std() < 0.08
    [stand_in] = SardineSettings(form).curve_notes()
    assert stand_in in fit.notes


def test_plain_counts_with_a_gap_are_completed_and_the_assumptions_told():
    counts = robben_counts().query("year != 2001")
    juveniles = counts["adult_moulters"] * counts["juvenile_share"] / (1 - counts["juvenile_share"])
    table, notes = complete_counts(counts[["year", "adult_moulters"]].assign(juvenile_moulters=juveniles))
    assert table["sardine_t"].tolist() == COUNTS["sardine_t"].tolist()
    assert table["juvenile_share"].dropna().to_numpy() == pytest.approx(counts["juvenile_share"].to_numpy())
    assert len(notes) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"counts": robben_counts().head(7)}, "Too few counts"),
        ({"counts": robben_counts().query("year != 2001")}, "sardine_t for 2001"),
        ({"counts": robben_counts().assign(sardine_t=0.3)}, "in tonnes"),
        ({"counts": robben_counts().assign(year=range(1900, 2130, 10))}, "at most 60 years"),
        ({"tags": pd.DataFrame({"bird": [1, 1], "year": [1990, 1991]})}, "Too few resightings"),
        ({"tags": pd.DataFrame({"bird": [1], "year": [2015]})}, "2015, outside"),
        ({"immigration": [(1990, 1995), (1995, 1996)]}, "both include 1995"),
        ({"immigration": [(1980, 1995)]}, "within 1989–2010"),
    ],
)
def test_what_cannot_be_fitted_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        fit_sardine_model(**arguments)


def test_a_slip_that_wrecks_the_fit_is_the_headline():
    counts = robben_counts()
    counts.loc[11, "adult_moulters"] *= 10
    assert POOR_FIT in fit_sardine_model(counts).summary


def test_a_search_that_stops_short_gives_no_estimates(monkeypatch):
    monkeypatch.setattr(optimise, "_MOST_ITERATIONS", 1)
    with pytest.raises(FitError, match="did not converge"):
        fit_sardine_model()


def test_periods_are_read_as_people_type_them():
    assert parse_periods("1989–1990; 1995,") == [(1989, 1990), (1995, 1995)]
    assert parse_periods("None") == ()
    with pytest.raises(InputError, match="Not understood: 89-90"):
        parse_periods("89-90")
