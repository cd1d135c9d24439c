"""What `run` and `compare` print and write."""

from __future__ import annotations

import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from penguin_sd.cli.console import notice, print_table, progress_bar
from penguin_sd.cli.options import write_out

if TYPE_CHECKING:
    from penguin_sd.analysis.comparison.compare import Comparison
    from penguin_sd.files.reports.report_table import ReportTable

SUFFIXES = (".xlsx", ".csv", ".html")
_SCENARIOS_ACROSS = 4
_TYPEWRITER = str.maketrans("−“”", '-""')
OutOption = Annotated[
    Path | None,
    typer.Option("--out", help="Also write a workbook (.xlsx), the yearly bands (.csv) or a brief (.html)."),
]


def work_out(comparison: Comparison, out: Path | None, outputs: Sequence[str]) -> None:
    """Simulate these yearly outputs and all that --out needs, with progress if it takes long; write --out."""
    from penguin_sd.analysis.comparison.compare import OUTCOME_OUTPUTS
    from penguin_sd.files.reports.results_file import results_file
    from penguin_sd.model.engine import is_ready
    from penguin_sd.model.results import OUTPUTS

    if sys.stderr.isatty() and not is_ready():
        notice("Starting the engine. The very first start takes up to a minute.")
    if comparison.is_large:
        with progress_bar() as progress:
            needed = OUTCOME_OUTPUTS if out and out.suffix.lower() == ".html" else tuple(OUTPUTS)
            comparison.work_out(needed if out else outputs, progress)
    if out:
        write_out(out, results_file(comparison, out.suffix.lower()))


def print_report(comparison: Comparison, tables: Iterable[ReportTable]) -> None:
    from penguin_sd.files.provenance import cautions
    from penguin_sd.files.reports.comparison_tables import warnings

    _print_sentences(comparison.findings)
    _print_sentences(warnings(comparison))
    print()
    for table in tables:
        if table.rows:
            for header, *rows in table.in_narrow_parts(_SCENARIOS_ACROSS):
                print_table(table.title.translate(_TYPEWRITER), _folded(header), map(_folded, rows))
            if table.note:
                _print_sentences([table.note], indent="  ")
                print()
    beyond = (
        caution
        for scenario in comparison.scenarios
        for caution in cautions(scenario)
        if caution not in scenario.warnings
    )
    print("Before you rely on this")
    _print_sentences((f"- {caveat}" for caveat in [*dict.fromkeys(beyond), *comparison.caveats]), hang="  ")


def _folded(row: Sequence[str]) -> list[str]:
    label, *cells = (text.translate(_TYPEWRITER) for text in row)
    return [textwrap.fill(label, 34), *(textwrap.fill(cell, 60 // len(cells)) for cell in cells)]


def _print_sentences(sentences: Iterable[str], indent: str = "", hang: str = "") -> None:
    from penguin_sd.files.reports.report_table import printable

    width = min(shutil.get_terminal_size((100, 0)).columns, 100)
    for sentence in sentences:
        print(
            textwrap.fill(
                printable(sentence).translate(_TYPEWRITER),
                width,
                initial_indent=indent,
                subsequent_indent=indent + hang,
            )
        )
