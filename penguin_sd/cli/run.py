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
from penguin_sd.cli.report import (
    SUFFIXES,
    Asked,
    AuthorOption,
    CostOption,
    CurrencyOption,
    OutOption,
    QuestionOption,
    UnderPairsOption,
    UsualMeasureOption,
    print_report,
    work_out,
)


def command(
    scenario: ScenarioArgument = "baseline",
    settings: SetOption = None,
    food: FoodOption = None,
    may_is_local: LocalOption = False,
    name: NameOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
    under_pairs: UnderPairsOption = None,
    measure: UsualMeasureOption = None,
    question: QuestionOption = "",
    author: AuthorOption = "",
    costs: CostOption = None,
    currency: CurrencyOption = "",
) -> None:
    """Run one scenario, and say how the colony ends."""
    check_out(out, SUFFIXES, [scenario, food])
    asked = Asked(out, under_pairs, measure, question, author, costs, currency)
    chosen = chosen_scenario(scenario, settings, food, may_is_local, name)
    alone, wishes = asked.comparison([chosen])
    work_out(alone, wishes, out, as_json)
    if as_json:
        summary = alone.summary()
        shared = {key: summary[key] for key in ("risk_under", "actions", "caveats")}
        print_json({**alone.final(0), "warnings": chosen.warnings, **shared})
    else:
        print_report(alone, wishes)
