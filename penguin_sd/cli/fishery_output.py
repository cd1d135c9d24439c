"""How the `penguin-sd fishery` commands print and save their findings."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from penguin_sd.cli.console import notice, print_json, print_table
from penguin_sd.errors import InputError

if TYPE_CHECKING:
    from penguin_sd.fishery.findings import Findings

# Too long for a terminal: these are in the JSON and the workbook.
_LONG_TABLES = ("days", "years", "diagnostics")


def check_workbook_path(path: Path | None) -> Path | None:
    """Refuse a wrong --out before the work is done."""
    if path is not None and path.suffix.lower() != ".xlsx":
        raise InputError(f"--out must name an .xlsx file, not {path}.")
    if path is not None and not path.parent.is_dir():
        raise InputError(f"{path} cannot be written: there is no folder {path.parent}.")
    return path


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
    from penguin_sd.files.fishery_workbook import fishery_workbook
    from penguin_sd.files.text import write_bytes

    options = {
        name: value
        for name, value in context.params.items()
        if name not in ("out", "as_json") and value != ()
    }
    if out.exists() and any(
        isinstance(value, str | Path) and Path(value).resolve() == out.resolve() for value in options.values()
    ):
        raise InputError(f"--out would overwrite {out}, which holds your data. Choose another name.")
    settings = {name.replace("_", " ").capitalize(): value for name, value in options.items()}
    write_bytes(out, fishery_workbook(findings, {"Command": f"fishery {context.info_name}", **settings}))
    notice(f"Wrote {out}.")
