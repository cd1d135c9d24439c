"""`penguin-sd plan`."""

from pathlib import Path
from typing import Annotated

import typer

from penguin_sd.cli.analyses import SchedulerOption, print_rows
from penguin_sd.cli.console import JsonOption, print_json, progress_bar
from penguin_sd.cli.options import (
    FoodOption,
    LocalOption,
    ScenarioArgument,
    SetOption,
    check_out,
    chosen_scenario,
    split_name,
    write_out,
)
from penguin_sd.cli.report import UsualMeasureOption
from penguin_sd.errors import InputError, suggest


def command(
    scenario: ScenarioArgument = "baseline",
    settings: SetOption = None,
    food: FoodOption = None,
    may_is_local: LocalOption = False,
    budget: Annotated[float | None, typer.Option(help="Effort points a year. By default 7.")] = None,
    costs: Annotated[
        list[str] | None,
        typer.Option(
            "--cost",
            metavar="LEVER=POINTS",
            help="A year at full strength, as in oiling_control=5. Repeatable.",
        ),
    ] = None,
    goal: Annotated[
        float | None, typer.Option(help="End above this many. By default three quarters of the start.")
    ] = None,
    measure: UsualMeasureOption = None,
    chance: Annotated[
        float | None, typer.Option(help="The share of futures that must meet the goal. By default 0.8.")
    ] = None,
    step: Annotated[
        float | None,
        typer.Option(help="The levers' finest strength, from 0.05 (the default) to 1 (on or off)."),
    ] = None,
    first_year: Annotated[
        int | None,
        typer.Option(
            help="When the plans begin. By default the coming year on a fitted colony, else the start."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.toml", help="Save the cheapest plan, or else the strongest, as a scenario."
        ),
    ] = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Search the yearly lever schedules under an effort budget, and find the cheapest that meets a goal."""
    check_out(out, (".toml",), [scenario, food])
    chosen = chosen_scenario(scenario, settings, food, may_is_local)

    from penguin_sd.analysis.actions.gains import usual_measure
    from penguin_sd.analysis.cluster import open_batches
    from penguin_sd.analysis.effort import DEFAULT_BUDGET, Effort
    from penguin_sd.analysis.goals import Goal
    from penguin_sd.analysis.plans import DEFAULT_CHANCE, advise, default_goal, tables
    from penguin_sd.analysis.timing import first_open_year
    from penguin_sd.files.scenario_toml import scenario_toml

    effort = Effort(DEFAULT_BUDGET if budget is None else budget, _costs(costs or []))
    measure = usual_measure(chosen) if measure is None else measure
    aim = default_goal(chosen, measure) if goal is None else Goal(goal, measure)
    first_year = first_open_year(chosen) if first_year is None else first_year
    wanted = DEFAULT_CHANCE if chance is None else chance
    with progress_bar() as progress, open_batches(progress, scheduler) as batches:
        advice = advise(chosen, effort, aim, wanted, step, batches, first_year)
    if as_json:
        print_json(advice.summary())
    else:
        print(f"{advice.goal_sentence}\n{advice.strongest_sentence}\n")
        print_rows("The trade-off", tables.trade_off_rows(advice))
        for plan in advice.trade_offs:
            if plan.used and advice.role(plan):
                print_rows(tables.plan_name(advice, plan), tables.schedule_rows(plan))
        print("\n".join([advice.method, tables.TABLE_NOTE, tables.END_NOTE, *advice.caveats]))
    if out is not None:
        plan = advice.recommended
        name = split_name(settings)[0] or advice.role(plan)
        saved = chosen.doing_nothing().with_values(plan.schedules).renamed(name, plan.describe())
        write_out(out, scenario_toml(saved).encode())


def _costs(given: list[str]) -> dict[str, float]:
    from penguin_sd.analysis.effort import DEFAULT_COSTS

    costs = dict(DEFAULT_COSTS)
    levers = {key.partition(".")[2]: key for key in costs}
    for entry in given:
        name, _, points = (part.strip() for part in entry.partition("="))
        if (lever := levers.get(name, name)) not in costs:
            raise InputError(
                f"--cost names {name!r}, but the levers are {', '.join(levers)}.{suggest(name, levers)}"
            )
        try:
            costs[lever] = float(points)
        except ValueError:
            raise InputError(f"--cost is {entry!r}, but must be LEVER=POINTS, such as {name}=5.") from None
    return costs
