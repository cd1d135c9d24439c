"""The arguments that name and change a scenario, shared by every command that takes one."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from penguin_sd.cli.console import notice

if TYPE_CHECKING:
    from penguin_sd.model.scenario import Scenario

ScenarioArgument = Annotated[str, typer.Argument(help="A ready scenario's name, a TOML file or a workbook.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a parameter, as in survival.adult=0.85. Repeatable."
    ),
]
FoodOption = Annotated[
    Path | None, typer.Option("--food", help="Your own table of fish surveys and catches.")
]
LocalOption = Annotated[
    bool, typer.Option("--may-is-local", help="The May figures in --food are already local to the island.")
]


def chosen_scenario(
    source: str, settings: list[str] | None = None, food: Path | None = None, may_is_local: bool = False
) -> Scenario:
    """Load the scenario, apply --set and --food, and print its warnings."""
    from dataclasses import replace

    from penguin_sd.files.load import load_scenario
    from penguin_sd.files.scenario_toml import parse_setting

    scenario = load_scenario(source)
    changes = {**scenario.changes, **dict(map(parse_setting, settings or []))}
    food_table = scenario.food_table
    if food is not None:
        from penguin_sd.files.food_table import load_food

        food_table, notices = load_food(food, may_is_local)
        for message in notices:
            notice(message)
    # In one step, since a start year and a food table may only be valid together.
    scenario = replace(scenario, changes=changes, food_table=food_table)
    for warning in scenario.warnings:
        notice(f"Warning: {warning}")
    return scenario
