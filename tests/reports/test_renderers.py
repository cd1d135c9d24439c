"""Each renderer draws what the report describes. tests/browser/test_chart.py does the same for a live chart."""

import io
import re
from dataclasses import replace
from html import unescape
from xml.etree import ElementTree

import numpy as np
import openpyxl
import plotly.graph_objects as go
import pytest
from markdown_it import MarkdownIt
from openpyxl.utils.cell import range_to_tuple
from streamlit.testing.v1 import AppTest

from penguin_sd.cli.console import print_report
from penguin_sd.files.excel.report import write_tabs
from penguin_sd.files.excel.writer import Book
from penguin_sd.files.memo import chart_html, memo_html
from penguin_sd.report import (
    CHANCE,
    GAIN,
    RATIO,
    SCENARIO_COLUMN,
    Bars,
    Chart,
    Column,
    Curve,
    Detailed,
    Figure,
    Figures,
    Heading,
    Level,
    Memo,
    Notes,
    Series,
    Tab,
    Table,
    paragraph,
    sentence,
    stress,
)
from penguin_sd.ui.live.parts import drawing_of
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets.charts import chart_figure
from tests.reports.samples import (
    CHART,
    COUNTED,
    FALLING,
    IN_WORDS,
    ODD,
    RISING,
    TABLE,
    YEARS,
    line,
    outline,
    reader,
)

BLOCKS = [
    sentence("It gives ", stress("12% more"), f" to {ODD}."),
    "",
    Figures([Figure("Risk", "4 in 10", "by 2030")]),
    TABLE,
    replace(TABLE, title="Empty", rows=[]),
    CHART,
    Notes("Caveats", ["First", "Second"]),
    Notes("Unsaid", []),
]
MEMO = Memo(
    Heading("Why?"),
    "Dyer",
    ["Headline", "Point"],
    CHART,
    Table("Actions", "", [Column("Action"), Column("Gain")], [("Closure", Detailed("+5%", "1 to 9"))]),
    ["It holds."],
    ["Take care."],
    [TABLE, Notes("Unsaid", [])],
)
RISKS = Table(
    "Risks", "", [SCENARIO_COLUMN, Column("Low"), Column("High")], [("A", 0.1, 0.2), ("B", 0.3, 0.4)]
)


def test_a_cell_is_rounded_by_its_columns_format():
    assert TABLE.in_words() == IN_WORDS
    assert TABLE.values("Pairs") == [1943.2, None]


def test_a_chart_runs_over_if_any_one_of_its_bands_does():
    low = replace(CHART.curves[0], spread=FALLING | {"p95": FALLING["p75"]})
    chart = replace(CHART, curves=[low, *CHART.curves])
    assert [chart.runs_over(top) for top in (450, 490, None)] == [True, False, False]


# --- The page.


def test_only_what_a_sentence_stresses_is_bold_and_the_rest_is_as_typed():
    said = paragraph("", sentence("1. ", stress(ODD), ", or"), "", stress("more"), "*here*")
    assert said == f"1. {ODD}, or more *here*"
    markup = MarkdownIt().renderInline(plain(said)).replace("\u2060", "")
    assert [unescape(each) for each in re.split("</?strong>", markup)] == [
        "1. ",
        ODD,
        ", or ",
        "more",
        " *here*",
    ]


def page_of(*blocks):
    def page(blocks):
        from penguin_sd.ui.report import show

        show(*blocks)

    return AppTest.from_function(page, args=[blocks], default_timeout=60).run()


def as_read(markdown):
    return unescape(MarkdownIt().renderInline(markdown)).replace("\u2060", "")


def test_a_page_shows_each_block_that_is_not_empty():
    app = page_of(*BLOCKS)
    kinds = [each.type for each in app.main.children.values()]
    assert kinds == ["markdown", "html", "subheader", "caption", "table", "plotly_chart", "caption"]
    cells = app.table[0].value.map(as_read)
    assert [list(cells), *cells.to_numpy().tolist()] == [TABLE.header, *IN_WORDS]


def test_a_pages_titles_and_captions_stay_text_and_tell_of_a_band_that_is_cut():
    whole, cut = (replace(CHART, heading=str(top), caption=ODD, ceiling=top) for top in (490, 450))
    app = page_of(replace(TABLE, title=ODD, note=ODD), whole, cut)
    *as_given, of_cut = (as_read(each.value) for each in (*app.subheader, *app.caption))
    assert as_given == [ODD] * 3
    assert of_cut.startswith(ODD) and of_cut != ODD


def plotted(chart):
    """With Plotly's own check of every property."""
    return go.Figure(chart_figure(chart).to_dict())


def test_plotly_draws_the_bands_under_the_lines_on_an_upright_axis_from_zero():
    figure = plotted(CHART)
    assert [(each.name, list(zip(each.x, each.y, strict=True))) for each in figure.data] == [
        (None, outline("p05", "p95")),
        (None, outline("p25", "p75")),
        ("Threshold", line([150] * 4)),
        ("Nothing", line(FALLING["median"])),
        ("Plan", line(RISING)),
        ("Counted", COUNTED),
    ]
    assert [(each.line.color, each.line.dash) for each in figure.data[3:5]] == [
        (CHART.curves[0].colour, "dash"),
        (CHART.curves[1].colour, "solid"),
    ]
    assert list(map(tuple, figure.data[3].customdata)) == list(
        zip(FALLING["p05"], FALLING["p95"], strict=True)
    )
    axis = figure.layout.yaxis
    assert (axis.rangemode, axis.range, axis.autorange, figure.layout.xaxis.autorange) == (
        "tozero",
        None,
        None,
        None,
    )


@pytest.mark.parametrize(
    ("limit", "reach"), [({"ceiling": 450}, (0, 450)), ({"ceiling": 490}, None), ({"top": 500}, (0, 510))]
)
def test_plotlys_axis_is_cut_only_where_it_must_be(limit, reach):
    assert plotted(replace(CHART, **limit)).layout.yaxis.range == reach


def test_plotly_tells_a_ratio_in_its_own_format_and_not_from_zero():
    spread = {"median": [1.23456], "p05": [0.9], "p95": [1.5]}
    figure = plotted(Chart("Ratio", [Curve("A", [2020], spread, "#123456")], format=RATIO, from_zero=False))
    assert (figure.data[-1].y, figure.data[-1].text) == ((1.23456,), ("1.235 (0.900 to 1.500)",))
    assert figure.layout.yaxis.rangemode == "normal"


def test_a_live_chart_is_given_shares_as_percentages():
    spread = {"median": [0.1], "p05": [-0.2], "p95": [0.3]}
    drawing = drawing_of(
        Chart("Gain", [Curve("A", [2020], spread, "#123456")], format=GAIN, reach=[0.5], ceiling=0.6)
    )
    assert (drawing["bands"][0]["values"], drawing["bands"][0]["shades"]) == ([10], [[[-20], [30]]])
    assert (drawing["unit"], drawing["reach"], drawing["ceiling"]) == ("%", [50], 60)


# --- The terminal.


def test_the_terminal_prints_text_tables_and_notes_that_are_not_empty(capsys):
    print_report(*BLOCKS)
    lines = [each.split() for each in capsys.readouterr().out.splitlines() if each.strip(" ─")]
    rows = [[cell.replace("−", "-") for cell in row] for row in IN_WORDS]
    assert lines == [
        BLOCKS[0].split(),
        *(["Gains"], TABLE.header, *rows, ["A", "note."]),
        *(["Caveats"], ["-", "First"], ["-", "Second"]),
    ]


def test_the_terminal_takes_no_name_for_a_style_or_an_emoji(capsys):
    print_report(replace(RISKS, rows=[("[bold]:penguin:", 1, 2)]))
    assert "[bold]:penguin:" in capsys.readouterr().out


def test_the_terminal_sets_scenarios_side_by_side_four_at_a_time(capsys):
    print_report(replace(RISKS, rows=[(name, number, -number) for number, name in enumerate("ABCDE", 1)]))
    lines = [each.split() for each in capsys.readouterr().out.splitlines()]
    assert [each[1:] for each in lines if each[:1] == ["Scenario"]] == [list("ABCD"), ["E"]]
    assert [each[1:] for each in lines if each[:1] == ["High"]] == [["-1", "-2", "-3", "-4"], ["-5"]]


# --- The memo.


class MemoChart:
    """The figure, read back into years and numbers by its own axes."""

    def __init__(self, chart):
        self.figure = ElementTree.fromstring(chart_html(chart))
        self.plot = self.figure.find("div")
        self.levels, self.years = self._labels("level", "y"), self._labels("year", "x")

    def _labels(self, kind, side):
        labels = self.plot.iterfind(f".//text[@class='{kind}']")
        return {float(each.text.replace(",", "")): float(each.get(side).strip("%")) for each in labels}

    def read(self, places):
        return [(reader(self.years)(float(x)), reader(self.levels)(float(y))) for x, y in places]

    def shapes(self, tag):
        return [
            self.read(point.split(",") for point in each.get("points").split())
            for each in self.plot.iter(tag)
        ]


def test_the_memos_chart_stands_upright_with_each_number_at_its_place():
    drawn = MemoChart(CHART)
    # In SVG, y runs down the page.
    assert (drawn.levels[0], drawn.levels[500]) == (100, 0)
    assert (drawn.years[2018], drawn.years[2024]) == (0, 100)
    assert np.allclose(drawn.shapes("polyline"), [line(FALLING["median"]), line(RISING)], atol=0.05)
    assert np.allclose(drawn.shapes("polygon"), [outline("p25", "p75"), outline("p05", "p95")], atol=0.05)
    dots = ((each.get("cx").strip("%"), each.get("cy").strip("%")) for each in drawn.plot.iter("circle"))
    assert np.allclose(drawn.read(dots), COUNTED, atol=0.05)
    rule = re.fullmatch(r"M0 (\S+)H100", drawn.plot.find(".//path[@class='limit']").get("d"))
    assert reader(drawn.levels)(float(rule[1])) == pytest.approx(150)


def test_each_line_of_the_memo_has_its_own_letter_and_pattern_in_the_legend():
    drawn = MemoChart(CHART)
    ends = {
        each.text: float(each.get("y").strip("%")) for each in drawn.plot.iterfind(".//text[@class='end']")
    }
    assert {letter: round(reader(drawn.levels)(y)) for letter, y in ends.items()} == {"A": 100, "B": 480}
    legend = drawn.figure.find("ul")
    assert ["".join(each.itertext()).strip() for each in legend] == ["A. Nothing", "B. Plan", "Counted"]
    looks = [(each.get("stroke"), each.get("stroke-dasharray")) for each in drawn.plot.iter("polyline")]
    assert looks == [(each.get("stroke"), each.get("stroke-dasharray")) for each in legend.iter("path")]
    assert [colour for colour, _ in looks] == [each.colour for each in CHART.curves]
    assert looks[0][1] != looks[1][1]


@pytest.mark.parametrize(("threshold", "top"), [(700, 800), (5000, 500)])
def test_a_threshold_far_above_the_colony_does_not_flatten_the_memos_chart(threshold, top):
    assert max(MemoChart(replace(CHART, level=Level(threshold, "Threshold"))).levels) == top


def test_the_memo_holds_its_parts_in_order_and_its_tables_in_words():
    texts = [
        unescape(each).strip() for each in re.findall(">([^<]+)<", memo_html(MEMO).partition("<body>")[2])
    ]
    remaining = iter(texts)
    wanted = ["Why?", "Dyer", "Headline", "Point", "Breeding pairs", "Closure", "+5%", "1 to 9", "It holds."]
    wanted += ["Take care.", "Gains", *TABLE.header, *IN_WORDS[0], *IN_WORDS[1]]
    assert [each for each in wanted if each not in remaining] == []
    assert not {"Unsaid", "hidden"} & set(texts)


# --- Excel.


def workbook(*tabs, memo=None):
    book = Book("Test")
    write_tabs(book, tabs, memo)
    return openpyxl.load_workbook(io.BytesIO(book.to_bytes()))


def cells(book, source):
    """The tab and the values that a chart refers to."""
    tab, (left, top, right, bottom) = range_to_tuple((source.numRef or source.strRef).f)
    return tab, [value for row in book[tab].iter_rows(top, bottom, left, right, True) for value in row]


def test_a_sheet_holds_unrounded_numbers_in_their_formats():
    sheet = workbook(Tab("Gains", [TABLE, "Below."], is_data=True))["Gains"]
    title, note, header, first, second, _, below = (row[:6] for row in sheet.iter_rows())
    assert [row[0].value for row in (title, note, below)] == ["Gains", "A note.", "Below."]
    assert [cell.value for cell in header] == [*TABLE.header, "Key"]
    assert [tuple(cell.value for cell in row) for row in (first, second)] == [
        TABLE.rows[0],
        ("Other", None, 7, 0.123, None, "too"),
    ]
    assert [cell.number_format for cell in first] == [column.format for column in TABLE.columns]
    assert (first[0].data_type, sheet.auto_filter.ref) == ("s", "A3:F5")


def test_excels_summary_draws_years_across_and_numbers_up_from_zero():
    book = workbook(memo=MEMO)
    (chart,) = book["Summary"]._charts
    drawn = [
        list(zip(cells(book, each.xVal)[1], cells(book, each.yVal)[1], strict=True)) for each in chart.series
    ]
    assert drawn == [
        line(FALLING["median"]),
        line(RISING),
        line(FALLING["p25"]),
        line(FALLING["p75"]),
        COUNTED,
    ]
    assert [each.tx.v for each in chart.series[:2]] == ["Nothing", "Plan"]
    assert [f"#{each.spPr.ln.solidFill.srgbClr}" for each in chart.series[:2]] == [
        c.colour for c in CHART.curves
    ]
    assert [bool(each.spPr.ln.noFill) for each in chart.series] == [False] * 4 + [True]
    scales = [
        (axis.scaling.orientation or "minMax", axis.scaling.min, axis.scaling.max)
        for axis in (chart.x_axis, chart.y_axis)
    ]
    assert scales == [("minMax", 2018, 2024), ("minMax", 0, None)]


def test_each_excel_chart_follows_its_own_numbers_on_the_last_sheet_with_a_bands_edges_by_name():
    band = Chart("Pairs", [Curve("Middle", YEARS, FALLING, "#123456")])
    book = workbook(Tab("Charts", [CHART, band]), Tab("Gains", [TABLE]))
    assert book.sheetnames == ["Charts", "Gains", "Chart numbers"]
    drawn = {each.tx.v: cells(book, each.yVal)[1] for each in book["Charts"]._charts[1].series}
    assert drawn == {"Low": FALLING["p05"], "Middle": FALLING["median"], "High": FALLING["p95"]}


def test_excels_bars_stand_under_their_names_on_an_axis_from_zero():
    series = [Series("A", [0.1, 0.2]), Series("B", [0.3, 0.4], "#123456")]
    book = workbook(Tab("Risk", [Bars("Share", ["=1+1", "High"], series, CHANCE, top=1)]))
    (chart,) = book["Risk"]._charts
    assert [(each.tx.v, cells(book, each.cat)[1], cells(book, each.val)[1]) for each in chart.series] == [
        (each.name, ["=1+1", "High"], each.values) for each in series
    ]
    assert not any(cell.data_type == "f" for row in book["Chart numbers"] for cell in row)
    scale = chart.y_axis.scaling
    assert (scale.orientation or "minMax", scale.min, scale.max) == ("minMax", 0, 1)
    assert chart.series[1].spPr.solidFill.srgbClr == "123456"


@pytest.mark.parametrize(
    ("values", "from_zero", "lowest"),
    [([1.2, 1.3], False, 1), ([0.956, 1.3], False, 0.95), ([-3, 4], True, None)],
)
def test_excels_axis_holds_one_for_a_ratio_and_cuts_no_loss_off(values, from_zero, lowest):
    chart = Chart("Ratio", [Curve.line("A", YEARS[:2], values, "#123456")], from_zero=from_zero)
    assert workbook(Tab("Chart", [chart]))["Chart"]._charts[0].y_axis.scaling.min == lowest
