"""Tables that can be read, but could be misunderstood. inputs/ holds made-up files in the shape of real ones."""

import random
import re
from pathlib import Path

import pytest

from penguin_sd import fit_census
from penguin_sd.analysis.calibration.counts import UNNAMED_COLONY, CountKind
from penguin_sd.analysis.forecast.colony import forecast
from penguin_sd.errors import InputError
from penguin_sd.files.counts_meaning import sums_among
from penguin_sd.files.counts_table import load_counts, read_counts
from penguin_sd.files.tables.columns import Answers, Unsure
from penguin_sd.reports.counts import forecast_answer
from tests.tables.steps import read_counts_file

INPUTS = Path(__file__).parent / "inputs"
YEARS = range(2011, 2021)


def read(text, colony=None, **answers):
    return read_counts(text.encode(), "t.csv", answers=Answers(**answers), colony=colony)


def counts(found):
    return {each.colony: dict(each.by_year) for each in found.series}


def warnings(found):
    return [each for each in found.notices if each.startswith("Warning")]


def leads(text, **answers):
    with pytest.raises(Unsure) as caught:
        read(text, **answers)
    return caught.value.leads


def colony(seed, size=500, years=YEARS):
    luck = random.Random(seed)
    return {year: round(size * luck.uniform(0.8, 1.2)) for year in years}


def added(*series):
    return {year: sum(each.get(year, 0) for each in series) for year in series[0]}


def times(series, factor):
    return {year: round(factor * count, 3 if factor < 0.01 else None) for year, count in series.items()}


def wide(columns):
    rows = [[year, *(each.get(year, "") for each in columns.values())] for year in YEARS]
    return "\n".join("\t".join(map(str, row)) for row in [["Year", *columns], *rows])


def across(columns):
    rows = [[name, *(each.get(year, "") for year in YEARS)] for name, each in columns.items()]
    return "\n".join("\t".join(map(str, row)) for row in [["Site", *YEARS], *rows])


def long(columns, heading="site"):
    rows = (f"{name}\t{year}\t{count}" for name, each in columns.items() for year, count in each.items())
    return "\n".join([f"{heading}\tyear\tpairs", *rows])


A, B, C, D = (colony(seed, size) for seed, size in enumerate((400, 1100, 250, 700)))
every_layout = pytest.mark.parametrize("layout", [wide, across, long])


# --- Individuals.


@pytest.mark.parametrize(
    "text",
    [
        "year,count,units\n2010,320,individuals\n2011,640,individuals",
        "year,count,Einheit\n2010,320,Individuen\n2011,640,Individuen",
        "year,count,unit\n2010,320,IND\n2011,640,",
        "year,count,metric\n2010,320,Number of mature individuals\n2011,640,birds",
        "year,count,type\n2010,320,adults\n2011,640,adults",
        "year,count (individuals)\n2010,320\n2011,640",
        "year,count\n,birds\n2010,320\n2011,640",
        "Peak number of individuals at Gull Point\nyear,count\n2010,320\n2011,640",
        "year,Number of birds\n2010,320\n2011,640",
        "year,n_individuals\n2010,320\n2011,640",
        "year,BreedingAdults\n2010,320\n2011,640",
        "year,Gull Point (birds)\n2010,320\n2011,640",
        "colony,year,individuals\nA,2010,320\nA,2011,640",
        "site,year,count\nA (individuals),2010,320\nA (individuals),2011,640",
        "colony,units,2010,2011\nA,individuals,320,640",
        "year,count,units\n2010,320,penguins\n2011,640,penguins",
        "year,Adult penguins\n2010,320\n2011,640",
        "Counts of individual birds\nyear,count\n2010,320\n2011,640",
    ],
)
def test_individuals_are_never_taken_for_pairs_unasked(text):
    assert [lead.kind for lead in leads(text)] == ["individuals", "moult"]
    (converted,) = read(text, kind="individuals").series
    assert (converted.kind, converted.by_year) == (CountKind.PAIRS, ((2010, 100), (2011, 200)))
    assert read(text, kind="individuals", individuals_per_pair=2).series[0].by_year[0] == (2010, 160)
    (moulting,) = read(text, kind="moult").series
    assert (moulting.kind, moulting.by_year[0]) == (CountKind.MOULT, (2010, 320))
    insisted = read(text, kind="pairs")
    assert insisted.series[0].by_year[0] == (2010, 320) and len(warnings(insisted)) == 1


@pytest.mark.parametrize(
    "text",
    [
        "year,pairs,individuals\n2010,320,about 900",
        "year,count,units\n2010,320,AON",
        "year,count,units\n2010,320,pairs\n2010,900,individuals",
        "year,count,group,units\n2010,320,birds,nests",
        "year,count,notes\n2010,320,many birds",
        "year,Bird Island\n2010,320",
        "Counts of birds\nyear,count\n2010,320",
        "year,A nests,A chicks,A birds\n2010,320,400,900",
        "year,count,class,country\n2010,320,Birds,IND",
        "year,count,timing\n2010,320,before moult",
        "year,count,phase\n2010,320,chicks present",
        "year,count,method\n2010,320,incubating adults",
        "year,Eggs Beach\n2010,320",
        "year,Isle of Birds\n2010,320",
    ],
)
def test_pairs_are_read_without_a_question(text):
    (found,) = read(text).series
    assert (found.kind, found.by_year, found.conversion) == (CountKind.PAIRS, ((2010, 320),), "")


def test_only_the_individuals_of_a_mixed_table_are_converted():
    text = "site,year,count,units\nA,2010,320,pairs\nA,2011,960,individuals\nB,2010,50,pairs\nC,2010,2,individuals"
    found = read(text, kind="individuals")
    assert counts(found) == {"A": {2010: 320, 2011: 300}, "B": {2010: 50}, "C": {2010: 1}}
    assert [each.individuals_per_pair for each in found.series] == [3.2, None, 3.2]
    assert len(warnings(found)) == 1
    assert counts(read(text, kind="pairs")) == {"A": {2010: 320}, "B": {2010: 50}}
    assert counts(read(text, colony="B")) == {"B": {2010: 50}}


def test_a_filter_does_not_hide_the_units():
    text = "year,count,stage\n2010,320,adults\n2010,90,chicks"
    assert leads(text, where=(("stage", "adults"),))[0].kind == "individuals"
    with pytest.raises(InputError):
        read(text, where=(("stage", "chicks"),))
    assert warnings(read("year,count,units\n2010,320,per hectare"))


def test_the_conversion_stands_beside_the_forecast_and_in_its_scenario():
    path = INPUTS / "counted_individuals.csv"
    ahead = forecast(read_counts_file(path, individuals_per_pair=2.5).choose())
    assert ahead.counts.by_year[-1] == (2023, 724)
    assert "2.5" in forecast_answer(ahead) and "2.5" in ahead.scenario.description
    assert ahead.summary()["individuals_per_pair"] == 2.5
    study = fit_census(path, kind="individuals", notify=lambda _: None)
    assert "3.2" in study.region.colonies[0].description


@pytest.mark.parametrize(
    "flags",
    [
        {"individuals_per_pair": 0.5},
        {"individuals_per_pair": float("nan")},
        {"individuals_per_pair": 2, "kind": "moult"},
    ],
)
def test_a_conversion_that_cannot_be_is_refused(flags, problems):
    assert "individuals" in problems(read_counts_file, INPUTS / "counted_individuals.csv", **flags)[0]


# --- Errors, limits and sample sizes.


def test_a_standard_error_is_no_colony():
    assert counts(load_counts(INPUTS / "estimate_and_se.csv")).keys() == {UNNAMED_COLONY}


@pytest.mark.parametrize("count", ["Estimate", "Mean", "Population size", "Total"])
@pytest.mark.parametrize(
    "others",
    [
        {"S.E.": 0.1, "CV (%)": 0.02, "n": 0.01},
        {"StdDev": 0.1, "cv": 0.0003, "Sample size": 0.02},
        {"Lower 95% CI": 0.8, "Upper 95% CI": 1.2},
        {"LCL": 0.8, "UCL": 1.2, "q025": 0.8, "97.5%": 1.2},
        {"Standard error": 0.1, "min": 0.8, "max": 1.2},
        {"L95": 0.8, "U95": 1.2, "X2.5.": 0.8, "LL": 0.8, "No. of plots": 0.02},
    ],
)
def test_nor_is_any_other_statistic(count, others):
    found = read(wide({count: B} | {name: times(B, factor) for name, factor in others.items()}))
    assert counts(found) == {UNNAMED_COLONY: B}


@every_layout
def test_each_colony_may_have_statistics_of_its_own(layout):
    errors = {"Gull Bay SE": times(A, 0.1), "se_Stack": times(B, 0.1), "Stack upper": times(B, 1.3)}
    assert counts(read(layout({"Gull Bay": A, "Stack": B} | errors))) == {"Gull Bay": A, "Stack": B}


@every_layout
def test_a_statistic_need_not_repeat_its_colonys_whole_name(layout):
    limits = {"Lower": times(A, 0.8), "Upper": times(A, 1.2)}, {"p05": times(B, 0.8), "p95": times(B, 1.2)}
    table = {"King's Rock": A, "SE": times(A, 0.1), **limits[0], "Gull Island": B, **limits[1]}
    found = read(layout(table | {"Gull SE": times(B, 0.1)}))
    assert counts(found) == {"King's Rock": A, "Gull Island": B}


@pytest.mark.parametrize(
    "names",
    [
        ("NW", "SE"),
        ("Stack", "SE Point"),
        ("Upper", "Lower"),
        ("Stack", "Lower Ledge"),
        ("Plot 1", "Plot 95"),
        ("Upper", "Middle", "Lower"),
        ("RI", "DI", "CI"),
        ("Q1", "Q2", "R1"),
        ("P4", "P5"),
        ("P", "Q", "R"),
    ],
)
def test_places_that_sound_like_statistics_stay(names):
    assert counts(read(wide(dict(zip(names, (B, A, C), strict=False))))).keys() == set(names)


@every_layout
def test_the_mean_of_the_colonies_is_no_colony(layout):
    assert counts(read(layout({"A": A, "B": B, "Mean": times(added(A, B), 0.5)}))) == {"A": A, "B": B}


def test_a_name_that_starts_like_a_note_keeps_its_seasons():
    text = "site,season,pairs\n#3 stack,2010/11,50\nSource Bay,2010/11,60\nMean,2010/11,55"
    assert counts(read(text)) == {"#3 stack": {2010: 50}, "Source Bay": {2010: 60}}


def test_n_in_a_column_of_names_is_a_sample_size_only_beside_an_estimate():
    assert read(long({"Old": A, "N": C})).colonies == ["Old", "N"]
    assert read(across({"Estimate": A, "N": C})).colonies == ["Estimate"]


def test_an_unknown_column_beside_an_estimate_or_a_sample_size_is_asked_about():
    for columns, count in (
        ({"Estimate": B, "Foutmarge": C}, "Estimate"),
        ({"Stack": B, "Bay": A, "n": C}, "n"),
    ):
        first, *_, last = leads(wide(columns))
        assert counts(read(wide(columns), columns=first.columns)) == {UNNAMED_COLONY: columns[count]}
        assert len(read(wide(columns), columns=last.columns).series) == 2


def test_a_colonys_area_casts_no_doubt_on_a_count_called_n():
    assert counts(read(wide({"n": A, "area_m2": dict.fromkeys(YEARS, 5000)}))) == {UNNAMED_COLONY: A}


def test_a_column_in_step_with_another_is_doubted():
    assert len(warnings(read(wide({"Stack": B, "Fout": times(B, 0.12)})))) == 1
    assert not warnings(read(wide({"Stack": B, "Bay": A})))


# --- Sums.


def test_a_sum_is_left_out_but_can_still_be_asked_for():
    found = load_counts(INPUTS / "sum_column.csv")
    assert found.colonies == ["North Rock", "South Rock", "The Stack"]
    assert sum("Archipelago" in each for each in found.notices) == 1
    assert found.choose("archipelago").by_year[0] == (2011, 1761)


@every_layout
def test_sums_of_some_colonies_are_left_out_too(layout):
    gappy = {year: count for year, count in C.items() if year != 2014}
    colonies = {"A": A, "B": B, "C": gappy, "D": D}
    rounded = {year: round(count, -1) for year, count in added(B, D).items()}
    mistyped = added(A, B, gappy, D) | {2013: 9999}
    assert (
        counts(read(layout({"Region": mistyped, "West": added(A, gappy)} | colonies | {"East": rounded})))
        == colonies
    )


def test_sums_are_found_among_many_colonies():
    years = range(1990, 2021)
    many = {f"Islet {number}": colony(number, 100 + number, years) for number in range(24)}
    parts = list(many.values())
    found = sums_among(many | {"Scattered": added(*parts[::2]), "Last": added(*parts[10:])})
    assert found == {"Scattered": list(many)[::2], "Last": list(many)[10:]}


def test_the_sums_of_regions_are_found_among_more_colonies_than_years():
    many = {f"Islet {number}": colony(number, 100 + 13 * number) for number in range(20)}
    regions = {"West": slice(7), "South": slice(7, 13), "East": slice(13, None)}
    sums = {name: added(*list(many.values())[own]) for name, own in regions.items()}
    sums["South"][2013] += 900
    assert sums_among(many | sums) == {name: list(many)[own] for name, own in regions.items()}


def test_a_sum_may_hold_a_guess_for_a_gap_and_one_with_unlisted_parts_is_doubted():
    gappy = {year: count for year, count in B.items() if year % 3}
    assert sums_among({"A": A, "B": gappy, "C": C, "Bay": added(A, B, C)}) == {"Bay": ["A", "B", "C"]}
    found = read(wide({"A": A, "B": B, "C": C, "Bay": added(A, B, C, colony(9, 30))}))
    assert len(found.series) == 4 and ["Bay" in each for each in warnings(found)] == [True]


@pytest.mark.parametrize(("size", "years"), [(3, 12), (40, 3), (40, 5), (500, 2), (500, 10)])
def test_no_sum_is_found_by_chance(size, years):
    for seed in range(0, 300, 12):
        places = range(12 if seed % 24 else 30)
        assert not sums_among(
            {str(at): colony(seed + at, size * (1 + at % 4), range(years)) for at in places}
        )


def test_colonies_that_fall_in_step_are_no_sums():
    assert not sums_among(
        {str(at): {year: round(1000 * at * 0.9**year) for year in range(9)} for at in (1, 2, 3)}
    )


# --- Plots, repeats and names.


@pytest.mark.parametrize("heading", ["unit_id", "Unit", "Survey plot", "ledge", "Teilfläche"])
def test_combining_repeats_does_not_merge_plots_unasked(heading):
    text = long({"1": A, "2": C}, heading)
    apart, summed, same_birds = leads(text, repeats="max")
    assert counts(read(text, columns=apart.columns, repeats="max")) == {"1": A, "2": C}
    assert counts(read(text, repeats=summed.repeats)) == {UNNAMED_COLONY: added(A, C)}
    assert counts(read(text, columns=same_birds.columns, repeats="max")) == {UNNAMED_COLONY: A}


def test_an_answer_that_there_is_no_such_column_is_taken():
    across_plots = "2010,2011,ledge\n5,6,east\n7,4,west"
    same_birds = leads(across_plots, repeats="max")[-1]
    assert counts(read(across_plots, columns=same_birds.columns, repeats="max")) == {
        UNNAMED_COLONY: {2010: 7, 2011: 6}
    }
    assert counts(read(wide({"kind": A, "Stack": B}), columns=(("kind", ""),))) == {"kind": A, "Stack": B}


def test_visits_are_combined_and_parts_of_a_named_colony_are_doubted(problems):
    assert "unit_id" in problems(read_counts_file, INPUTS / "unit_codes.csv", repeats="max")[0]
    for heading in ("visit", "obs", "count_no", "trip"):
        assert counts(read(long({"1": A, "2": C}, heading), repeats="max")) == {UNNAMED_COLONY: A}
    text = "colony\t" + long({"1": A, "2": C}, "ledge").replace("\n", "\nStack\t")
    assert warnings(read(text, repeats="max")) and not warnings(read(text, repeats="sum"))


def test_the_suggestion_that_keeps_most_rows_comes_first(problems):
    kept, advice = {}, problems(read_counts_file, INPUTS / "one_repeat.csv")[-1]
    for line in advice.splitlines():
        if not line.startswith(" "):
            rows = int(re.search(r"\d+", line)[0])
        else:
            kept[line.strip()] = rows
    assert list(kept.values()) == sorted(kept.values(), reverse=True)
    assert (kept["--repeats max"], kept["--where observer=team_b"]) == (27, 26)


def test_one_fault_in_many_cells_is_one_line(problems):
    fault, advice = problems(read_counts_file, INPUTS / "nests_and_chicks.csv")
    assert "30 cells" in fault and "--where count_type=nests" in advice
    assert len(problems(read, wide({"A": times(A, -1), "B": times(B, -1), "C": C | {2012: "many"}}))) == 2


def test_numbered_colonies_are_not_taken_for_slips():
    assert not [each for each in load_counts(INPUTS / "sixty_colonies.csv").notices if "Islet" in each]
    assert not read(long({"Stack I": A, "Stack II": B, "Gull Colony A": C, "Gull Colony B": D})).notices
    assert read(long({"Islet 1": A, "Islets 1": B})).notices
