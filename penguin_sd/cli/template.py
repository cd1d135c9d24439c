"""`penguin-sd template`."""

from pathlib import Path
from typing import Annotated

import typer

from penguin_sd.cli.options import (
    FoodOption,
    ForceOption,
    LocalOption,
    NameOption,
    ScenarioArgument,
    SetOption,
    check_not_edited,
    check_out,
    chosen_scenario,
    write_out,
)


def command(
    out: Annotated[Path, typer.Option("--out", metavar="FILE.xlsx", help="The workbook to write.")],
    scenario: ScenarioArgument = "baseline",
    settings: SetOption = None,
    food: FoodOption = None,
    may_is_local: LocalOption = False,
    name: NameOption = None,
    force: ForceOption = False,
) -> None:
    """Write a control workbook: a scenario to edit in Excel or LibreOffice. Name it with --set name=NAME."""
    check_out(out, [".xlsx"], [scenario, food])
    check_not_edited(out, force)
    chosen = chosen_scenario(scenario, settings, food, may_is_local, name)

    from penguin_sd.files.control_workbook import control_workbook

    write_out(out, control_workbook(chosen))
