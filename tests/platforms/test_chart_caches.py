"""Protected View and mail previews draw a chart from the values stored in it, not from its cells."""

import io
import zipfile
from xml.etree import ElementTree

import openpyxl
from openpyxl.utils.cell import range_to_tuple

from penguin_sd import compare, load_scenario
from penguin_sd.files.excel.report import write_tabs
from penguin_sd.files.excel.writer import Book
from penguin_sd.files.exports import results_file
from penguin_sd.report import Chart, Curve, Tab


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


def test_every_chart_of_a_comparison_stores_what_its_cells_hold():
    scenarios = [
        load_scenario(name).with_values({"run.runs": 48, "run.years": 3})
        for name in ("baseline", "all_three")
    ]
    content = results_file(compare(*scenarios), ".xlsx")
    workbook, found = openpyxl.load_workbook(io.BytesIO(content)), list(stored_points(content))
    assert len(found) > 10
    for reference, count, points in found:
        tab, (left, top, right, bottom) = range_to_tuple(reference)
        cells = [value for row in workbook[tab].iter_rows(top, bottom, left, right, True) for value in row]
        assert count == len(cells)
        assert {place: rounded(value) for place, value in points.items()} == {
            place: rounded(value) for place, value in enumerate(cells) if value is not None
        }


def rounded(value):
    try:
        return f"{float(value):.12g}"
    except ValueError:
        return value
