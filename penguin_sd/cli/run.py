"""`penguin-sd run`."""

from penguin_sd.cli.console import JsonOption, print_json
from penguin_sd.cli.options import (
    FoodOption,
    LocalOption,
    NameOption,
    ScenarioArgument,
    SetOption,
    check_out,
    chosen_scenario,
)
from penguin_sd.cli.report import SUFFIXES, OutOption, print_report, work_out


def command(
    scenario: ScenarioArgument = "baseline",
    settings: SetOption = None,
    food: FoodOption = None,
    may_is_local: LocalOption = False,
    name: NameOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run one scenario, and say how the colony ends."""
    check_out(out, SUFFIXES, [scenario, food])
    chosen = chosen_scenario(scenario, settings, food, may_is_local, name)

    from penguin_sd.analysis.comparison.compare import OUTCOME_OUTPUTS, compare
    from penguin_sd.files.reports import comparison_tables

    alone = compare(chosen)
    work_out(alone, out, () if as_json else OUTCOME_OUTPUTS)
    if as_json:
        print_json({**alone.final(0), "warnings": chosen.warnings, "caveats": alone.caveats})
    else:
        print_report(
            alone,
            [
                comparison_tables.outcomes(alone),
                comparison_tables.risk(alone),
                comparison_tables.shared_changes(alone),
            ],
        )
