"""The results of a scenario, a comparison or a region as a file: a memo, a workbook or a table of years."""

import csv
import io
from collections.abc import Sequence

from penguin_sd.analysis.comparison.compare import Comparison
from penguin_sd.files.excel.embedded import WorkbookKind, embed
from penguin_sd.files.excel.report import write_tabs
from penguin_sd.files.excel.writer import Book
from penguin_sd.files.memo import memo_html
from penguin_sd.game.rules import Game
from penguin_sd.model.caveats import caveats
from penguin_sd.model.evidence import borrowed_note
from penguin_sd.model.simulation import OUTPUTS
from penguin_sd.region.study import Study
from penguin_sd.report import Heading
from penguin_sd.reports.budget import ColonyCosts
from penguin_sd.reports.comparison_memo import USUAL_CHOICES, ExportChoices, comparison_memo
from penguin_sd.reports.comparison_workbook import READING_SHEETS, comparison_tabs, workbook_title
from penguin_sd.reports.region import BAND_COLUMNS, RegionReport
from penguin_sd.reports.region_study import notes, region_memo, region_tabs
from penguin_sd.words import printable

_RELOADING = (
    "Load this workbook in Penguin SD to get its scenarios back, with the same numbers. Edits made here are "
    "not loaded: to change a scenario in a spreadsheet, use a control workbook."
)


def results_file(comparison: Comparison, suffix: str, choices: ExportChoices = USUAL_CHOICES) -> bytes:
    """In the form that a file's ending asks for."""
    if suffix == ".xlsx":
        return comparison_workbook(comparison, choices=choices)
    if suffix == ".html":
        return memo_html(comparison_memo(comparison, choices)).encode()
    return csv_bytes(yearly_csv(comparison))


def comparison_workbook(
    comparison: Comparison, games: Sequence[Game] = (), choices: ExportChoices = USUAL_CHOICES
) -> bytes:
    book = Book(workbook_title(comparison))
    write_tabs(book, comparison_tabs(comparison, games, choices), comparison_memo(comparison, choices))
    book.about(comparison.scenarios, ("Loading it again", _RELOADING), names=comparison.names)
    book.lead_with(READING_SHEETS)
    embed(book, WorkbookKind.COMPARISON, comparison.scenarios)
    return book.to_bytes()


def csv_bytes(text: str) -> bytes:
    """With a byte order mark if it has accents, which Excel would otherwise read in the wrong code page."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def yearly_csv(comparison: Comparison) -> str:
    """A row for each scenario and year: every output's bands, such as adults_median, then the risks."""
    import pandas as pd

    bands = [comparison.bands(output).add_prefix(f"{output}_") for output in OUTPUTS]
    table = pd.concat([*bands, comparison.yearly_risk().add_prefix("p_")], axis=1)
    if comparison.under_pairs:
        risks = comparison.risk_under(comparison.under_pairs)
        table = table.join(risks.rename(columns={"pairs": "under_pairs"}))
    table = table.reset_index()
    borrowed = dict(zip(comparison.names, map(borrowed_note, comparison.scenarios), strict=True))
    if any(borrowed.values()):
        table["borrowed"] = table["scenario"].map(borrowed).map(printable)
    if "p_lost" in table:
        # Last, so that the columns of earlier releases keep their places.
        table["p_lost"] = table.pop("p_lost")
    table["scenario"] = table["scenario"].map(never_a_formula)
    return table.to_csv(index=False, lineterminator="\n")


def never_a_formula(name: str) -> str:
    name = printable(name)
    return f"'{name}" if name.startswith(("=", "+", "-", "@")) else name


# --- A region.


def region_file(study: Study, suffix: str, heading: Heading, costs: ColonyCosts) -> bytes:
    if suffix == ".xlsx":
        return region_workbook(study, heading, costs)
    return memo_html(region_memo(study, heading, costs)).encode() if suffix == ".html" else region_csv(study)


def region_workbook(study: Study, heading: Heading, costs: ColonyCosts) -> bytes:
    region, book = study.region, Book(study.region.name)
    write_tabs(book, region_tabs(study, costs), region_memo(study, heading, costs))
    # The sheet lists the colonies' own caveats by itself.
    further = [note for note in notes(study).items if note not in caveats(*region.colonies)]
    book.about(region.colonies, *(("Caveat", note) for note in further), names=region.names)
    book.lead_with(["Summary", "Colonies", "Plan", "Ranking", "About"])
    return book.to_bytes()


def region_csv(study: Study) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    edges = (*BAND_COLUMNS, "median_doing_nothing")
    writer.writerow(["colony", "year", *(f"{study.measure}_{edge}" for edge in edges), "borrowed", "p_lost"])
    borrowed = dict(zip(study.region.names, map(borrowed_note, study.region.colonies), strict=True))
    writer.writerows(
        (never_a_formula(name), *rest, printable(borrowed.get(name, "")), p_lost)
        for name, *rest, p_lost in RegionReport(study.results, study.measure).yearly_table.rows
    )
    return csv_bytes(text.getvalue())
