"""`penguin-sd export-vensim`."""

from pathlib import Path
from typing import Annotated

import typer

from penguin_sd.cli.console import notice
from penguin_sd.cli.options import (
    FoodOption,
    LocalOption,
    ScenarioArgument,
    SetOption,
    check_out,
    chosen_scenario,
)


def command(
    out: Annotated[Path, typer.Option("--out", metavar="FILE.mdl", help="The Vensim model to write.")],
    scenario: ScenarioArgument = "baseline",
    settings: SetOption = None,
    run: Annotated[int, typer.Option("--run", help="Whose random draws to write, counted from 0.")] = 0,
    food: FoodOption = None,
    may_is_local: LocalOption = False,
) -> None:
    """Write a scenario as a Vensim model, with one run's random draws as tables."""
    check_out(out, [".mdl"], [scenario, food])

    from penguin_sd.files.text import write_bytes
    from penguin_sd.files.vensim import export_vensim

    chosen = chosen_scenario(scenario, settings, food, may_is_local)
    write_bytes(out, export_vensim(chosen, run).encode())
    notice(f"Wrote run {run} to {out}. It is one possible future, not a forecast.")
