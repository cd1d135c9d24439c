"""`penguin-sd compare`."""

from typing import Annotated

import typer

from penguin_sd.cli.console import JsonOption, notice, print_json
from penguin_sd.cli.flag_groups import with_flag_groups
from penguin_sd.cli.options import FoodOption, LocalOption, SetOption, adjusted, check_out, split_name
from penguin_sd.cli.report import SUFFIXES, Asked, print_report, work_out
from penguin_sd.errors import InputError

ScenariosArgument = Annotated[
    list[str],
    typer.Argument(
        metavar="SCENARIO SCENARIO...",
        help="Ready scenarios' names, TOML files or workbooks. An exported comparison brings all of its own.",
    ),
]


@with_flag_groups
def command(
    sources: ScenariosArgument,
    settings: SetOption = None,
    food: FoodOption = None,
    may_is_local: LocalOption = False,
    *,
    asked: Asked,
    as_json: JsonOption = False,
) -> None:
    """Set up to eight scenarios against the first, or against their own colony's doing nothing.

    --set and --food apply to them all.
    """
    if split_name(settings)[0] is not None:
        raise InputError("--set name would give every scenario the same name. Name each one in its own file.")
    check_out(asked.out, SUFFIXES, [*sources, food])

    from penguin_sd.files.load import load_scenarios

    loaded = [scenario for source in sources for scenario in load_scenarios(source, notice)]
    if len(loaded) < 2:
        raise InputError(
            f"compare needs two scenarios or more, but has only {sources[0]}. "
            "Name another, such as baseline, or use run."
        )
    comparison, wishes = asked.comparison(adjusted(loaded, settings, food, may_is_local))
    work_out(comparison, wishes, asked.out, as_json)
    if as_json:
        print_json(comparison.summary())
    else:
        print_report(comparison, wishes)
