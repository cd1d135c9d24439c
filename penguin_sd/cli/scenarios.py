"""The commands on scenarios: `run`, `compare`, `template` and `export-vensim`."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from penguin_sd.cli.console import JsonOption, notice, print_json, print_report, progress_bar
from penguin_sd.cli.options import (
    ForceOption,
    NameOption,
    ScenarioArgument,
    ScenarioFlags,
    action_costs,
    check_not_edited,
    check_out,
    with_flag_groups,
    write_out,
)
from penguin_sd.errors import InputError

if TYPE_CHECKING:
    from penguin_sd.analysis.comparison.compare import Comparison
    from penguin_sd.analysis.costs import Costs
    from penguin_sd.model.scenario import Scenario


# --- What `run` and `compare` print and write.

SUFFIXES = (".xlsx", ".csv", ".html")
OutOption = Annotated[
    Path | None,
    typer.Option("--out", help="Also write a workbook (.xlsx), the yearly bands (.csv) or a memo (.html)."),
]
UnderPairsOption = Annotated[
    int | None,
    typer.Option("--under-pairs", metavar="PAIRS", help="Also give the risk of falling under so many pairs."),
]
UsualMeasureOption = Annotated[
    str | None,
    typer.Option(
        "--measure", help="Tell the gains in adults or pairs. By default, as the colony was counted."
    ),
]
QuestionOption = Annotated[str, typer.Option("--question", help="The question at the top of the memo.")]
AuthorOption = Annotated[str, typer.Option("--author", help="Whom the memo is from.")]
CostOption = Annotated[
    list[str] | None,
    typer.Option(
        "--cost",
        metavar="ACTION=AMOUNT",
        help="A year's cost for the memo, as in oiling_control=250000. Repeatable.",
    ),
]
CurrencyOption = Annotated[
    str, typer.Option("--currency", help="The currency of --cost, such as R or euros.")
]


@dataclass(frozen=True)
class Asked:
    """The flags that shape a report. Making one refuses any that would have no effect."""

    out: OutOption = None
    under_pairs: UnderPairsOption = None
    measure: UsualMeasureOption = None
    question: QuestionOption = ""
    author: AuthorOption = ""
    costs: CostOption = None
    currency: CurrencyOption = ""

    def __post_init__(self) -> None:
        for_memo = {"--question": self.question, "--author": self.author, "--cost": self.costs}
        has_memo = self.out is not None and self.out.suffix.lower() != ".csv"
        if not has_memo and (flag := next((flag for flag, given in for_memo.items() if given), None)):
            raise InputError(f"{flag} is for the memo, so it needs --out with a .html or .xlsx file.")
        if self.currency and not self.costs:
            raise InputError("--currency describes the amounts in --cost, but there is no --cost.")
        if self.measure not in (None, "adults", "pairs"):
            raise InputError(f"--measure is {self.measure}, but must be adults or pairs.")

    def report(self, scenarios: Sequence[Scenario], as_json: bool) -> tuple[Comparison, str]:
        """Write --out, and print the report unless JSON is wanted. It gives the comparison and its measure."""
        from penguin_sd.analysis.comparison.compare import compare
        from penguin_sd.analysis.paired import check_threshold
        from penguin_sd.files.exports import results_file
        from penguin_sd.model.evidence import place
        from penguin_sd.report import Heading
        from penguin_sd.reports.comparison import comparison_report
        from penguin_sd.reports.comparison_memo import ExportChoices

        if self.under_pairs is not None:
            check_threshold(self.under_pairs, "--under-pairs")
        costs = dict.fromkeys(map(place, scenarios), read_costs(self.costs or [], self.currency))
        choices = ExportChoices(Heading(self.question, self.author), self.measure, costs)
        comparison = compare(*scenarios, under_pairs=self.under_pairs)
        measure, suffix = choices.measure_for(comparison), self.out.suffix.lower() if self.out else ""
        _work_out(comparison, suffix, as_json)
        if self.out:
            write_out(self.out, results_file(comparison, suffix, choices))
        if not as_json:
            print_report(*comparison_report(comparison, measure))
        return comparison, measure


def read_costs(given: Sequence[str], currency: str) -> Costs:
    from penguin_sd.analysis.costs import Costs
    from penguin_sd.model.parameters import ACTIONS

    return Costs(currency, action_costs(given, ACTIONS, "250000. Give its --currency apart"))


def _work_out(comparison: Comparison, suffix: str, as_json: bool) -> None:
    """Simulate what the output and a file of this kind need, with progress if it takes long."""
    from penguin_sd.analysis.comparison.compare import OUTCOME_OUTPUTS
    from penguin_sd.model.engine import is_ready
    from penguin_sd.model.simulation import OUTPUTS

    if sys.stderr.isatty() and not is_ready():
        notice("Starting the engine. The very first start takes up to a minute.")
    if comparison.is_large:
        needed = {"": () if as_json else OUTCOME_OUTPUTS, ".html": OUTCOME_OUTPUTS}
        with progress_bar() as progress:
            comparison.work_out(needed.get(suffix, tuple(OUTPUTS)), progress)


# --- `penguin-sd run`.


@with_flag_groups
def run_command(
    flags: ScenarioFlags,
    scenario: ScenarioArgument = "baseline",
    name: NameOption = None,
    *,
    asked: Asked,
    as_json: JsonOption = False,
) -> None:
    """Run one scenario, and say how the colony ends."""
    check_out(asked.out, SUFFIXES, [scenario, *flags.files])
    chosen = flags.load(scenario, name)
    alone, measure = asked.report([chosen], as_json)
    if as_json:
        from penguin_sd.analysis.need import growth_needed
        from penguin_sd.region.study import rank_actions

        summary = alone.summary()
        shared = {key: summary[key] for key in ("risk_under", "actions", "caveats")}
        ranking = {"ranking": rank_actions(chosen, measure), "ranking_measure": measure}
        need = {"growth_needed": growth_needed(chosen, measure)}
        print_json({**alone.final(0), "warnings": chosen.warnings, **shared, **need, **ranking})


# --- `penguin-sd compare`.

ScenariosArgument = Annotated[
    list[str],
    typer.Argument(
        metavar="SCENARIO SCENARIO...",
        help="Ready scenarios' names, TOML files or workbooks. An exported comparison brings all of its own.",
    ),
]


@with_flag_groups
def compare_command(
    flags: ScenarioFlags,
    sources: ScenariosArgument,
    *,
    asked: Asked,
    as_json: JsonOption = False,
) -> None:
    """Set up to eight scenarios against the first, or against their own colony's doing nothing.

    --set, --food and --sardine apply to them all.
    """
    if flags.new_name is not None:
        raise InputError("--set name would give every scenario the same name. Name each one in its own file.")
    check_out(asked.out, SUFFIXES, [*sources, *flags.files])

    from penguin_sd.files.load import load_scenarios

    loaded = [scenario for source in sources for scenario in load_scenarios(source, notice)]
    if len(loaded) < 2:
        raise InputError(
            f"compare needs two scenarios or more, but has only {sources[0]}. "
            "Name another, such as baseline, or use run."
        )
    comparison, _ = asked.report(flags.adjust(loaded), as_json)
    if as_json:
        print_json(comparison.summary())


# --- `penguin-sd template`.


@with_flag_groups
def template_command(
    flags: ScenarioFlags,
    out: Annotated[Path, typer.Option("--out", metavar="FILE.xlsx", help="The workbook to write.")],
    scenario: ScenarioArgument = "baseline",
    name: NameOption = None,
    force: ForceOption = False,
) -> None:
    """Write a control workbook: a scenario to edit in Excel or LibreOffice. Name it with --set name=NAME."""
    check_out(out, [".xlsx"], [scenario, *flags.files])
    check_not_edited(out, force)
    chosen = flags.load(scenario, name)

    from penguin_sd.files.control_workbook import control_workbook

    write_out(out, control_workbook(chosen))


# --- `penguin-sd export-vensim`.


@with_flag_groups
def export_vensim_command(
    flags: ScenarioFlags,
    out: Annotated[Path, typer.Option("--out", metavar="FILE.mdl", help="The Vensim model to write.")],
    scenario: ScenarioArgument = "baseline",
    run: Annotated[int, typer.Option("--run", help="Whose random draws to write, counted from 0.")] = 0,
) -> None:
    """Write a scenario as a Vensim model, with one run's random draws as tables."""
    check_out(out, [".mdl"], [scenario, *flags.files])

    from penguin_sd.files.text import write_bytes
    from penguin_sd.files.vensim import export_vensim

    chosen = flags.load(scenario)
    write_bytes(out, export_vensim(chosen, run).encode())
    notice(f"Wrote run {run} to {out}. It is one possible future, not a forecast.")
