"""The commands that run many simulations: `sensitivity`, `plan` and `reproduce`."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from penguin_sd.cli.console import JsonOption, print_json, print_report, progress_bar, typed_number
from penguin_sd.cli.options import (
    ScenarioArgument,
    ScenarioFlags,
    SchedulerOption,
    action_costs,
    check_out,
    notice_all,
    with_flag_groups,
    write_out,
)
from penguin_sd.cli.scenarios import UsualMeasureOption
from penguin_sd.errors import InputError
from penguin_sd.report import CAVEATS_TITLE, Notes
from penguin_sd.reproduce.verdicts import Check, Verdict, tally

# --- `penguin-sd sensitivity`.


class Method(StrEnum):
    DRIVERS = "drivers"
    LEVELS = "levels"
    MORRIS = "morris"
    SOBOL = "sobol"
    LEVERS = "levers"
    RANGES = "ranges"


_USUAL_METHODS = (Method.LEVELS, Method.MORRIS, Method.SOBOL, Method.RANGES)
_OVER_RANGES = {Method.MORRIS, Method.SOBOL, Method.LEVERS, Method.RANGES}


@with_flag_groups
def sensitivity_command(
    flags: ScenarioFlags,
    scenario: ScenarioArgument = "baseline",
    methods: Annotated[
        list[Method] | None,
        typer.Option("--method", help="Repeatable. By default levels, morris, sobol and ranges."),
    ] = None,
    ranges: Annotated[
        list[str] | None,
        typer.Option("--range", metavar="KEY=LOW:HIGH", help="As in survival.adult=0.84:0.9. Repeatable."),
    ] = None,
    alone: Annotated[
        bool, typer.Option("--alone", help="For levels: test each pressure alone, as the thesis did.")
    ] = False,
    samples: Annotated[
        int | None, typer.Option(help="For sobol (a power of 2; by default 256) and levers (by default 512).")
    ] = None,
    trajectories: Annotated[int | None, typer.Option(help="For morris. By default 32.")] = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find what drives the decline, and which expert values matter most."""
    asked = set(methods or _USUAL_METHODS)
    for flag, given, served in (
        ("--range", bool(ranges), _OVER_RANGES),
        ("--alone", alone, {Method.LEVELS}),
        ("--samples", samples is not None, {Method.SOBOL, Method.LEVERS}),
        ("--trajectories", trajectories is not None, {Method.MORRIS, Method.SOBOL}),
    ):
        if given and not asked & served:
            raise InputError(f"{flag} would do nothing: it is for --method {' or '.join(sorted(served))}.")
    edits = dict(map(_parse_range, ranges or []))
    chosen = flags.load(scenario)

    from penguin_sd.analysis.batches import LIKELIEST_TREND_NOTE, open_batches
    from penguin_sd.analysis.drivers import find_drivers
    from penguin_sd.analysis.sensitivity.indices import morris_screening, sobol_indices
    from penguin_sd.analysis.sensitivity.levels import five_levels
    from penguin_sd.analysis.sensitivity.samples import uncertain_levers, unknowns_of
    from penguin_sd.model.caveats import caveats
    from penguin_sd.model.evidence import is_fitted
    from penguin_sd.model.parameters import LEVERS
    from penguin_sd.reports import analyses as reports

    unknowns = unknowns_of(chosen, edits)
    # Each analysis, its arguments and its report. Those that check the user's numbers come first.
    jobs: dict[Method, tuple[Any, ...]] = {
        Method.SOBOL: (sobol_indices, [unknowns, samples, trajectories], reports.sobol_report),
        Method.MORRIS: (morris_screening, [unknowns, trajectories], reports.morris_report),
        Method.LEVERS: (uncertain_levers, [unknowns, samples], reports.levers_report),
        Method.LEVELS: (five_levels, [alone], reports.levels_report),
        Method.DRIVERS: (find_drivers, [], reports.drivers_report),
    }
    due, found, blocks = [method for method in jobs if method in asked], dict[Method, Any](), []
    with progress_bar() as progress, open_batches(progress, scheduler) as batches:
        for done, method in enumerate(due):
            analysis, arguments, report = jobs[method]
            if method is Method.MORRIS and Method.SOBOL in found:
                found[method] = found[Method.SOBOL].screening
            else:
                stage = batches.stage(done / len(due), (done + 1) / len(due))
                found[method] = analysis(chosen, *arguments, stage)
            blocks += report(found[method])
    notes = caveats(chosen.with_values(dict.fromkeys(LEVERS, 1)) if asked & _OVER_RANGES else chosen)
    if is_fitted(chosen) and asked - {Method.DRIVERS, Method.RANGES}:
        notes.insert(0, LIKELIEST_TREND_NOTE)
    if as_json:
        summaries = {method.value: found[method].summary() for method in Method if method in found}
        stated = {"ranges": [unknown.summary() for unknown in unknowns]} if asked & _OVER_RANGES else {}
        print_json({"scenario": chosen.name, **summaries, **stated, "caveats": notes})
    else:
        if Method.RANGES in asked:
            blocks.append(reports.ranges_table(chosen, unknowns, with_keys=True))
        print_report(*blocks, Notes(CAVEATS_TITLE, notes))


def _parse_range(text: str) -> tuple[str, tuple[float, float]]:
    key, _, ends = text.partition("=")
    low, _, high = ends.partition(":")
    try:
        return key.strip(), (typed_number(low), typed_number(high))
    except ValueError:
        raise InputError(f"--range is {text!r}, but must be like survival.adult=0.84:0.9.") from None


# --- `penguin-sd plan`.


@with_flag_groups
def plan_command(
    flags: ScenarioFlags,
    scenario: ScenarioArgument = "baseline",
    budget: Annotated[float | None, typer.Option(help="Effort points a year. By default 7.")] = None,
    costs: Annotated[
        list[str] | None,
        typer.Option(
            "--cost", metavar="LEVER=POINTS", help="A year in full, as in oiling_control=5. Repeatable."
        ),
    ] = None,
    goal: Annotated[
        float | None, typer.Option(help="End above this many. By default three quarters of the start.")
    ] = None,
    measure: UsualMeasureOption = None,
    chance: Annotated[float, typer.Option(help="The share of futures that must meet the goal.")] = 0.8,
    step: Annotated[float, typer.Option(help="The levers' finest strength, up to 1 (on or off).")] = 0.05,
    first_year: Annotated[
        int | None, typer.Option(help="By default the coming year on a fitted colony, else the start.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="Save the cheapest plan, or else the strongest.")
    ] = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Search the yearly lever schedules under an effort budget, and find the cheapest that meets a goal."""
    check_out(out, (".toml",), [scenario, *flags.files])
    chosen = flags.load(scenario)

    from penguin_sd.analysis.batches import open_batches
    from penguin_sd.analysis.goals import DEFAULT_BUDGET, DEFAULT_COSTS, Effort, Goal
    from penguin_sd.analysis.plan_search import with_strengths
    from penguin_sd.analysis.plans import advise, default_goal
    from penguin_sd.analysis.trials import usual_measure
    from penguin_sd.files.scenario_toml import scenario_toml
    from penguin_sd.reports.analyses import plan_report

    points = DEFAULT_COSTS | action_costs(costs or [], DEFAULT_COSTS, "5")
    effort = Effort(DEFAULT_BUDGET if budget is None else budget, points)
    measure = usual_measure(chosen) if measure is None else measure
    aim = default_goal(chosen, measure) if goal is None else Goal(goal, measure)
    with progress_bar() as progress, open_batches(progress, scheduler) as batches:
        advice = advise(chosen, effort, aim, chance, step, first_year, batches)
    if as_json:
        print_json(advice.summary())
    else:
        print_report(*plan_report(advice))
    if out is not None:
        plan = advice.cheapest or advice.strongest
        saved = with_strengths(chosen.doing_nothing(), plan.schedule)
        saved = saved.renamed(flags.new_name or advice.role(plan), plan.description)
        write_out(out, scenario_toml(saved).encode())


# --- `penguin-sd reproduce`.


class Study(StrEnum):
    THESIS = "thesis"
    FISHERY = "fishery"
    SARDINE = "sardine"


def reproduce_command(
    study: Annotated[Study | None, typer.Argument(help="Which checks. Without it, all.")] = None,
    counts: Annotated[
        Path | None, typer.Option(help="For sardine: a census, whose colonies are checked too.")
    ] = None,
    only_tally: Annotated[
        bool, typer.Option("--tally", help="Give only the counts of each verdict.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Run the papers' experiments again and compare with what they print. Exits 1 if a result is missed."""
    if counts and study is not Study.SARDINE:
        raise InputError("--counts is for the check of the crash alone: write reproduce sardine.")
    checks = [check for chosen in ([study] if study else Study) for check in _run_checks(chosen, counts)]
    if as_json:
        rows = [asdict(check) | {"is_evidence": check.is_evidence} for check in checks]
        print_json(tally(checks) if only_tally else rows)
    else:
        from penguin_sd.reports import checks as reports

        if not only_tally:
            print_report(*reports.checks_report(checks), reports.what_checks_tell_apart(checks))
            print()
        # On one line, for scripts that read the last.
        print(f"{reports.published_tally(checks)} {reports.own_tests_tally(checks)}".strip())
    if any(check.verdict is Verdict.MISSED for check in checks):
        raise typer.Exit(1)


def _run_checks(study: Study, counts: Path | None) -> list[Check]:
    from penguin_sd.files.counts_table import load_counts
    from penguin_sd.files.scenario_toml import ready_scenario
    from penguin_sd.reproduce import fishery, sardine, thesis
    from penguin_sd.sardine import CRASH_SCENARIO

    if counts:
        census = load_counts(counts)
        notice_all(census.notices)
        sardine.require_the_crash(census.series, str(counts))
        return sardine.check_sardine(ready_scenario(CRASH_SCENARIO), census.series)
    if study is Study.SARDINE:
        return sardine.check_sardine(ready_scenario(CRASH_SCENARIO))
    with progress_bar() as progress:
        if study is Study.THESIS:
            return thesis.check_thesis(ready_scenario, progress)
        return fishery.check_fishery(progress)
