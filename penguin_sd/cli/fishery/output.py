"""How the `penguin-sd fishery` commands print and save their findings."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from penguin_sd.cli.console import print_json, print_table
from penguin_sd.cli.options import check_out, write_out

if TYPE_CHECKING:
    from penguin_sd.fishery.findings import Findings

# Too long for a terminal: these are in the JSON and the workbook.
_LONG_TABLES = ("days", "years", "diagnostics")


def check_destination(context: typer.Context) -> None:
    """Refuse an --out that cannot be written, or that is one of the command's inputs, before any work."""
    given = dict(context.params)
    if out := given.pop("out"):
        check_out(Path(out), [".xlsx"], [value for value in given.values() if isinstance(value, str | Path)])


def report(context: typer.Context, findings: Findings, out: Path | None, as_json: bool) -> None:
    from penguin_sd.fishery.labels import TABLES, as_text, essentials

    if out is not None:
        _save(context, findings, out)
    if as_json:
        tables = {
            name: json.loads(table.to_json(orient="records", date_format="iso", double_precision=15))
            for name, table in findings.tables.items()
        }
        print_json({"summary": findings.summary, "notes": list(findings.notes), **tables})
        return
    print(findings.summary, end="\n\n")
    for name, table in findings.tables.items():
        if name not in _LONG_TABLES:
            text = as_text(essentials(table))
            print_table(TABLES[name], list(text.columns), text.to_numpy().tolist())
    for note in findings.notes:
        print(f"- {note}")


def _save(context: typer.Context, findings: Findings, out: Path) -> None:
    from penguin_sd.files.reports.fishery_workbook import fishery_workbook

    options = {
        name: value
        for name, value in context.params.items()
        if name not in ("out", "as_json") and value != ()
    }
    options = {
        name: "; ".join(value) if name in ("column", "where") and value else value
        for name, value in options.items()
    }
    settings = {name.replace("_", " ").capitalize(): value for name, value in options.items()}
    write_out(out, fishery_workbook(findings, {"Command": f"fishery {context.info_name}", **settings}))
