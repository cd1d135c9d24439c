"""`penguin-sd run`."""

from penguin_sd.cli.console import JsonOption, print_json
from penguin_sd.cli.flag_groups import with_flag_groups
from penguin_sd.cli.options import (
    FoodOption,
    LocalOption,
    NameOption,
    ScenarioArgument,
    SetOption,
    check_out,
    chosen_scenario,
)
from penguin_sd.cli.report import SUFFIXES, Asked, print_report, work_out


@with_flag_groups
def command(
    scenario: ScenarioArgument = "baseline",
    settings: SetOption = None,
    food: FoodOption = None,
    may_is_local: LocalOption = False,
    name: NameOption = None,
    *,
    asked: Asked,
    as_json: JsonOption = False,
) -> None:
    """Run one scenario, and say how the colony ends."""
    check_out(asked.out, SUFFIXES, [scenario, food])
    chosen = chosen_scenario(scenario, settings, food, may_is_local, name)
    alone, wishes = asked.comparison([chosen])
    work_out(alone, wishes, asked.out, as_json)
    if as_json:
        summary = alone.summary()
        shared = {key: summary[key] for key in ("risk_under", "actions", "caveats")}
        print_json({**alone.final(0), "warnings": chosen.warnings, **shared})
    else:
        print_report(alone, wishes)
