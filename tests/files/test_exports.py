"""The comparison workbook and the CSV."""

import html
import io
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.cell import range_to_tuple

from penguin_sd import Scenario, __version__, compare, load_scenario, simulate
from penguin_sd.analysis.goals import Goal
from penguin_sd.files.excel.report import write_tabs
from penguin_sd.files.excel.writer import Book
from penguin_sd.files.exports import comparison_workbook, results_file
from penguin_sd.files.load import read_scenarios
from penguin_sd.files.scenario_toml import scenario_toml
from penguin_sd.game.free_play import FreeGame, FreeSetup
from penguin_sd.model.evidence import borrowed_note
from penguin_sd.model.food import STAND_IN_NOTE, FoodTable, FoodYear
from penguin_sd.report import WHOLE, Chart, Column, Curve, Tab
from penguin_sd.reports.comparison import outcomes

UNHELPED = Scenario("Unhelped", changes={"run.runs": 128, "run.years": 8, "run.seed": 77})
CLOSED = UNHELPED.with_values({"management.island_closure": {1990: 1}, "survival.adult": 0.95}).renamed(
    "Closed"
)
GAME = FreeGame(FreeSetup(UNHELPED, Goal(3000), seed=123456789)).play({"management.island_closure": 0.5}, 3)
AWKWARD_NAMES = ["=1+1", "bell\x07\x00\uffff", "🐧", "a/b:[c]", "x" * 200, "x" * 200, "<script>&", "#N/A"]


def opened(content, read_only=True):
    """A read-only workbook parses only the sheets that are looked at, but has no charts or page set-up."""
    return openpyxl.load_workbook(io.BytesIO(content), read_only)


def row_starting(sheet, *first):
    return next(row for row in sheet.values if row[: len(first)] == first)


@pytest.fixture(scope="module")
def content():
    return comparison_workbook(compare(UNHELPED, CLOSED, under_pairs=1000), [GAME])


@pytest.fixture(scope="module")
def book(content):
    return opened(content, read_only=False)


@pytest.fixture(scope="module")
def awkward():
    long_table = FoodTable(tuple(FoodYear(year, 1 / 3, 2, 3, year, 5) for year in range(1800, 2100)))
    return compare(*(UNHELPED.renamed(name, name).with_food(long_table) for name in AWKWARD_NAMES))


def test_the_sheets_hold_the_comparisons_own_numbers(book):
    comparison = compare(UNHELPED, CLOSED)
    assert row_starting(book["Outcomes"], "Closed")[3] == pytest.approx(
        comparison.outcomes.adults_median["Closed"]
    )
    assert row_starting(book["Gains"], "Closed", "Adults")[3] == pytest.approx(comparison.gain(1).mean)
    assert row_starting(book["Risk"], "Unhelped")[1:7] == tuple(comparison.risk.loc["Unhelped"])
    ratio = row_starting(book["Yearly ratios"], "Closed", "Breeding pairs", 1993)
    limits = [
        f"{kind}_{end}" for kind in ("size", "growth") for end in ("median", "p05", "p95", "p025", "p975")
    ]
    assert ratio[3:] == pytest.approx(tuple(comparison.ratios("pairs").loc["Closed", 1993][limits]))
    under = comparison.risk_under(1000).loc["Unhelped", 1994]
    assert 0 < under.p_under < under.p_ever_under < 1
    assert row_starting(book["Yearly threshold"], "Unhelped", 1994)[2:4] == pytest.approx(
        (under.p_ever_under, under.p_under)
    )
    band = row_starting(book["Yearly bands"], "Closed", "Chicks fledged", "chicks", 1992)
    assert band[4:] == pytest.approx(tuple(simulate(CLOSED).bands("chicks_fledged").loc[1992]))
    assert row_starting(book["Differences"], "Island closure, from 1990")[1:5] == ("%", 0, 0, 1)


def test_the_bars_of_gains_and_risk_are_those_of_their_tables(book):
    def bars(tab):
        (chart,) = book[tab]._charts
        return [[float(point.v) for point in each.val.numRef.numCache.pt] for each in chart.series]

    gain = compare(UNHELPED, CLOSED).gain(1)
    assert [bar for (bar,) in bars("Gains")] == pytest.approx([gain.p05, gain.median, gain.p95])
    assert bars("Risk")[1] == pytest.approx(row_starting(book["Risk"], "Closed")[1:7])


def test_the_sheets_to_read_come_first_and_fit_five_pages_and_the_data_sheets_keep_their_names(book):
    reading = [sheet for sheet in book if sheet.sheet_properties.tabColor]
    assert (
        [sheet.title for sheet in reading]
        == book.sheetnames[:4]
        == ["Summary", "Scenarios", "Evidence", "About"]
    )
    pages = [sheet.page_setup.fitToHeight for sheet in reading]
    assert all(pages) and sum(pages) <= 5
    assert {
        "Actions",
        "Rival bases",
        "Outcomes",
        "Ratios",
        "Gains",
        "Threshold",
        "Risk",
        "Differences",
    } < set(book.sheetnames)
    assert row_starting(book["Scenarios"], "Closed")[4] == pytest.approx(
        compare(UNHELPED, CLOSED).gain(1).median
    )


def test_a_game_shows_the_years_played_and_keeps_its_seed_secret(book):
    rows = [row for row in book["Game decisions"].values if row[0] == "Game 1"]
    assert [row[1:3] for row in rows] == [(1988, 0.5), (1989, 0.5), (1990, 0.5)]
    assert rows[-1][-2] == pytest.approx(simulate(GAME.scheduled()).final_adults[0])
    assert not any("123456789" in str(row) for sheet in book for row in sheet.values)


def test_it_can_be_forwarded_as_it_is(book):
    about = list(book["About"].values)
    assert {
        ("Made with", f"Penguin SD {__version__}"),
        ("Random seed", 77),
        ("Caveat", STAND_IN_NOTE),
    } <= set(about)
    assert "Outside what has been observed" in row_starting(book["About"], "Warning")[1]
    for sheet in book:
        if sheet.sheet_state == "visible" and sheet.title != "Charts":
            assert sheet.freeze_panes, sheet.title
            for cell in (cell for row in sheet.iter_rows() for cell in row):
                assert not (isinstance(cell.value, str) and re.fullmatch(r"[-\d.,%]+\d%?", cell.value))
                assert not (isinstance(cell.value, float) and cell.number_format == "General")


def test_a_loss_shows_its_sign_and_a_huge_number_fits():
    book = Book("Signs")
    table = book.sheet("Signs").table([Column("Gain", WHOLE)], [[-820.4], [3e40]])
    # LibreOffice drops the minus sign under a format with conditions.
    assert [table.cell(row, 0).number_format for row in (0, 1)] == ["#,##0", "0.00E+00"]


def test_the_summarys_chart_draws_each_scenarios_median(book):
    (chart,) = book["Summary"]._charts
    for series, scenario in zip(chart.series[:2], (UNHELPED, CLOSED), strict=True):
        cells = book["Summary numbers"][series.yVal.numRef.f.split("!")[1].replace("$", "")]
        assert series.tx.v.startswith(scenario.name)
        assert [cell.value for (cell,) in cells] == pytest.approx(
            simulate(scenario).bands()["median"].tolist()
        )


def test_names_stay_text_and_load_again_exactly(awkward):
    content = comparison_workbook(awkward)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    shown = {cell.value for _, cell in opened(content)["About"].iter_rows(max_col=2) if cell.data_type == "s"}
    assert {"=1+1", "bell   ", "🐧", "a/b:[c]", "x" * 200, "#N/A"} <= shown
    loaded = read_scenarios(content, "comparison.xlsx")
    assert loaded == list(awkward.scenarios)
    assert compare(*loaded).summary() == awkward.summary()


@pytest.mark.parametrize("values", [{"colony.initial_adults": 0}, {"run.runs": 1, "run.years": 1}])
@pytest.mark.parametrize("count", [1, 2])
def test_an_empty_colony_and_a_single_future_export(values, count):
    comparison = compare(*[UNHELPED.with_values({"run.years": 2} | values)] * count)
    assert not re.search(r"\b(nan|inf|None)\b", results_file(comparison, ".html").decode())
    assert row_starting(opened(comparison_workbook(comparison))["Outcomes"], "Unhelped")[3] >= 0


def test_the_csv_is_unrounded_and_holds_no_formula(awkward):
    table = pd.read_csv(io.BytesIO(results_file(awkward, ".csv")))
    first = table[table.scenario == "'=1+1"]
    assert first.year.tolist() == list(range(1988, 1997))
    assert first.adults_median.tolist() == pytest.approx(awkward.spread(0)["median"], rel=1e-14)


@pytest.mark.parametrize("suffix", [".csv", ".html", ".xlsx"])
def test_every_export_of_a_fitted_colony_says_what_it_borrows(suffix):
    dyer = load_scenario("dyer").with_values({"run.runs": 100, "run.years": 3})
    content = results_file(compare(dyer), suffix)
    if suffix == ".xlsx":
        book = opened(content)
        assert ("Caveat", borrowed_note(dyer)) in book["About"].values
        assert any(
            "borrowed from Robben Island: the birds' rates" in str(row[0]) for row in book["Summary"].values
        )
    else:
        assert borrowed_note(dyer) in html.unescape(content.decode("utf-8-sig"))


def test_a_workbook_of_release_1_0_gives_its_outcomes_but_not_its_loss_against_another_colony():
    content = (Path(__file__).parents[1] / "samples/comparison_workbook_v1.xlsx").read_bytes()
    comparison, then = compare(*read_scenarios(content, "old.xlsx")), opened(content)
    now = {name: figures for name, *figures in outcomes(comparison).rows}
    for name in comparison.names:
        assert now[name] == pytest.approx(row_starting(then["Summary"], name)[1:])
    assert row_starting(then["Gains"], "All three levers", "Adults")[3] < 0
    assert comparison.references["All three levers"] == "Doing nothing at Robben Island"
    assert comparison.differences.loc["All three levers", "adults"]["mean"] > 0


def test_a_scenario_file_says_what_it_borrows_whatever_the_colonys_name():
    scenario = load_scenario("dyer").with_values({"colony.name": "Dyer\n[run]\x07"})
    text = scenario_toml(scenario)
    assert "these are borrowed from Robben Island" in text
    assert read_scenarios(text.encode(), "dyer.toml") == [scenario]


# --- Protected View and mail previews draw a chart from the values stored in it, not from its cells.


def stored_points(content):
    """Each range that a chart refers to, with its number of cells and its stored values by place."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        charts = [archive.read(name) for name in archive.namelist() if name.startswith("xl/charts/chart")]
    for chart in map(ElementTree.fromstring, charts):
        for source in chart.iterfind(".//{*}f/.."):
            points = {int(point.get("idx")): point.findtext("{*}v") for point in source.iterfind(".//{*}pt")}
            yield source.findtext("{*}f"), int(source.find(".//{*}ptCount").get("val")), points


def test_a_line_stores_its_values_and_leaves_gaps():
    book, pairs = Book("Counts"), [0, float("nan"), 12.5]
    line = Chart("Pairs", [Curve.line("Pairs", [2020, 2021, 2022], pairs, "#123456")])
    write_tabs(book, [Tab("Counts", [line])])
    assert [(count, points) for _, count, points in stored_points(book.to_bytes())] == [
        (3, {0: "2020", 1: "2021", 2: "2022"}),
        (3, {0: "0", 2: "12.5"}),
    ]


def test_every_chart_of_a_comparison_stores_what_its_cells_hold(content, book):
    found = list(stored_points(content))
    assert len(found) > 10
    for reference, count, points in found:
        tab, (left, top, right, bottom) = range_to_tuple(reference)
        cells = [value for row in book[tab].iter_rows(top, bottom, left, right, True) for value in row]
        assert count == len(cells)
        assert {place: rounded(value) for place, value in points.items()} == {
            place: rounded(value) for place, value in enumerate(cells) if value is not None
        }


def rounded(value):
    try:
        return f"{float(value):.12g}"
    except ValueError:
        return value
