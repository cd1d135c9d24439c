"""The values in the report of any fishery model's findings."""

import io
import math

import openpyxl
import pandas as pd
import pytest

from penguin_sd.files.fishery_tables import fishery_workbook
from penguin_sd.fishery import project_sardine_model, project_two_islands
from penguin_sd.report import Table
from penguin_sd.reports.fishery import charts_of, findings_report, table_of


def test_cells_are_rounded_and_codes_are_worded():
    found = pd.DataFrame(
        {
            "species": ["overall", "Other"],
            "gain": [-0.0123, -0.0004],
            "median": [1943.2, math.inf],
            "cv": [0.0789, math.nan],
            "estimate": [-0.12345, 1234.5678],
            "remark": ["Long", ""],
        }
    )
    table = table_of("outcomes", found)
    assert table.in_words() == [
        ["All three", "−1.2", "1,943", "7.9%", "−0.123"],
        ["Other", "0.0", "too large", "–", "1,235"],
    ]
    assert table.values("Remark") == ["Long", ""]


def test_the_workbook_holds_numbers_in_the_units_of_its_headings(published_study):
    book = openpyxl.load_workbook(io.BytesIO(fishery_workbook(published_study, {"Counts": "=1+1"})))
    header, *rows = (row for row in book["Growth gained"].iter_rows(values_only=True) if row[1])
    assert len(rows) == 48
    assert rows[0][header.index("As published, points")] == pytest.approx(-6.6)
    assert [cell.data_type for row in book["Summary"] for cell in row if cell.value == "=1+1"] == ["s"]
    assert book["Summary"].freeze_panes is None


@pytest.mark.parametrize(("project", "scales"), [(project_sardine_model, 1), (project_two_islands, 0)])
def test_each_case_has_a_chart_that_ends_at_its_outcomes(project, scales):
    found = project(runs=20)
    charts = charts_of(found)
    ends = [
        [chart.heading, curve.name, *(curve.spread[edge].iloc[-1] for edge in ("p05", "median", "p95"))]
        for chart in charts
        for curve in chart.curves
    ]
    columns = [found.outcomes.columns[0], "fishing", "p10", "median", "p90"]
    assert sorted(ends) == sorted(found.outcomes[columns].to_numpy().tolist())
    assert len({chart.top for chart in charts} - {None}) == scales
    assert not any(chart.runs_over(chart.top) for chart in charts)
    book = openpyxl.load_workbook(io.BytesIO(fishery_workbook(found, {})))
    assert len(book["Summary"]._charts) == len(charts) == 2


def test_a_fits_charts_set_the_model_beside_the_counts_and_the_terminal_leaves_out_the_years(robben_fit):
    fit = robben_fit
    moulters, juveniles = charts_of(fit)
    model, closed = (list(curve.spread["median"]) for curve in moulters.curves)
    assert (model, closed) == (list(fit.years["fitted_moulters"]), list(fit.years["without_immigration"]))
    assert moulters.points[0].counted()[0] == (1988, fit.years["observed_moulters"][0])
    assert juveniles.format.is_share and not moulters.format.is_share
    [estimates] = (block for block in findings_report(fit) if isinstance(block, Table))
    assert estimates.values("Name") == list(fit.parameters["parameter"])
    assert findings_report(fit)[-1].items == fit.notes
