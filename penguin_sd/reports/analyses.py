"""The reports of the analyses: what each pressure costs, which values matter, and the plans for a budget.

Each `*_report` is all that a command prints. The Drivers page lays the same tables out beside its charts.
"""

from collections.abc import Sequence
from itertools import groupby
from operator import mul
from statistics import fmean

from penguin_sd.analysis.batches import LIKELIEST_TREND_NOTE
from penguin_sd.analysis.comparison.compare import RISK_LABELS
from penguin_sd.analysis.drivers import SAMPLED_ORDERS, USUAL, USUAL_NOTE, Driver, Drivers
from penguin_sd.analysis.plans import Advice, Plan
from penguin_sd.analysis.sensitivity.indices import Effect, MorrisScreening, SobolIndices, VarianceShares
from penguin_sd.analysis.sensitivity.levels import LEVELS, LEVELS_NOTE, Experiment, FiveLevels, Level
from penguin_sd.analysis.sensitivity.samples import RANGES_NOTE, UncertainLevers, Unknown
from penguin_sd.analysis.timing import first_year_of_action
from penguin_sd.model.declaration import percentage
from penguin_sd.model.parameters import PARAMETERS, full_label
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import OUTPUTS
from penguin_sd.model.validation import validated
from penguin_sd.report import (
    CAVEATS_TITLE,
    CHANCE,
    DECIMAL,
    EXACT,
    WHOLE,
    Block,
    Column,
    Format,
    Formatted,
    Notes,
    Table,
    joined,
    sentence,
    stress,
)
from penguin_sd.words import (
    counted,
    estimate,
    percent,
    percent_of_futures,
    signed,
    signed_estimate,
    year_spans,
)

LARGEST_EFFECTS = 12
"""How many of Morris's effects the terminal shows."""

_CHANGE = Format("+#,##0;-#,##0;0", signed)
_ESTIMATED_CHANGE = Format(_CHANGE, signed_estimate)
_SHARE = Format("0%", percent)
_STRENGTH = Format("0%", percentage)
_SHARE_OF_CASES = Format(CHANCE, lambda share: f"{percent_of_futures(share)} of cases")


# --- What each pressure costs.


def drivers_table(found: Drivers) -> Table:
    def row(driver: Driver) -> tuple[object, ...]:
        interval = "" if driver.low is None else (driver.low, driver.high)
        return driver.label, driver.adults, interval, driver.gain_if_removed

    scenario = found.scenario
    return Table(
        "What each pressure costs",
        "The parts add up to the final colony, but for rounding. Removing one pressure alone gains a different "
        "number, because pressures overlap. An interval shows only how exactly "
        "these futures give the average, and not the doubt about the pressure.",
        [
            Column("Part"),
            Column("Adults", _ESTIMATED_CHANGE),
            Column("95% interval", joined(_ESTIMATED_CHANGE)),
            Column("If it alone were removed", _ESTIMATED_CHANGE),
        ],
        [
            (f"The colony in {scenario.start_year}", Formatted(found.start, WHOLE), "", ""),
            (USUAL, found.usual, "", ""),
            *map(row, found.causes),
            (f"The colony in {scenario.end_year}, on average", Formatted(found.final, WHOLE), "", ""),
        ],
    )


def drivers_method(found: Drivers) -> str:
    orders = "every order" if found.exact else f"{SAMPLED_ORDERS} orders, drawn at random,"
    method = (
        "Each figure is what switching that pressure on does to the final colony, with the same luck in "
        f"{counted(found.scenario['run.runs'], 'futures')}. Pressures overlap, so it is averaged over {orders} in "
        "which they could be switched on. Fishing acts through food, so it always comes straight after food. The "
        "scenario's actions stay as they are."
    )
    if found.unexplained_range is None:
        return method
    low, high = map(_times, found.unexplained_range)
    extent = f" In 9 of 10 futures it leaves the colony anywhere from {low} to {high}." * (low != high)
    return f"{method} {LIKELIEST_TREND_NOTE}{extent}"


def _times(factor: float) -> str:
    """Such as "15 times smaller", "1.4 times larger" or "lost"."""
    if not factor:
        return "lost"
    size = max(factor, 1 / factor)
    return f"{estimate(size) if size >= 10 else f'{size:.1f}'} times {'smaller' if factor < 1 else 'larger'}"


def drivers_report(found: Drivers) -> list[Block]:
    return [found.sentence, drivers_table(found), USUAL_NOTE, drivers_method(found)]


def crash_sentence(crash: Drivers) -> str:
    """What caused the fall in the ready scenario of the sardine crash."""
    cause, scenario = crash.causes[0], crash.scenario
    return sentence(
        stress(f"{cause.label} caused the West Coast's crash"),
        f": in the model, Robben Island falls from about {estimate(crash.start)} adults in {scenario.start_year} to "
        f"{estimate(crash.final)} in {scenario.end_year}, and without it would have ended at "
        f"{estimate(crash.final + cause.gain_if_removed)}.",
    )


# --- One group of values at a time, at five levels.


def levels_table(found: FiveLevels) -> Table:
    columns = [Column("Values changed"), *(Column(level, EXACT) for level in LEVELS)]
    rows = [(experiment.label, *experiment.means) for experiment in found.experiments]
    return Table("Average final adults", "", columns, rows)


def risk_table(experiment: Experiment) -> Table:
    """The share of futures that end below each threshold, as in the thesis's Tables E.2 to E.5."""

    def row(level: Level) -> tuple[object, ...]:
        values = (PARAMETERS[key].show(validated(PARAMETERS[key], it)) for key, it in level.values.items())
        extremes = level.final_adults["min"], level.final_adults["max"]
        return level.name, "; ".join(values), extremes, *level.p_below.values()

    risks = [Column(RISK_LABELS[f"below_{share}"], CHANCE) for share in experiment.levels[0].p_below]
    columns = [Column("Level"), Column("Values"), Column("Final adults", joined(EXACT)), *risks]
    return Table(experiment.label, "", columns, [row(level) for level in experiment.levels])


def levels_report(found: FiveLevels) -> list[Block]:
    return [found.sentence, LEVELS_NOTE, levels_table(found), *map(risk_table, found.experiments)]


# --- Every unknown at once, over its range.


def ranges_table(scenario: Scenario, unknowns: Sequence[Unknown], with_keys: bool = False) -> Table:
    """The keys are what `--range` takes, and mean nothing on a page."""
    headings = ("Key", "Unknown", "In this scenario", "Lowest", "Highest", "Where the range comes from")
    rows = [
        (it.key, it.label, *map(PARAMETERS[it.key].show, (scenario[it.key], it.low, it.high)), it.source)
        for it in unknowns
    ]
    table = Table("The ranges", RANGES_NOTE, list(map(Column, headings)), rows)
    return table if with_keys else table.without_first_column()


def morris_table(effects: Sequence[Effect]) -> Table:
    rows = (
        {
            Column("Unknown"): effect.label,
            Column("Size of effect (adults)", joined(EXACT, "±")): (effect.mu_star, effect.mu_star_margin),
            Column("Effect of raising it", _CHANGE): effect.mu,
            Column("Spread of the effect", EXACT): effect.sigma,
        }
        for effect in effects
    )
    return Table.of("Morris effects, the largest first, with 95% intervals", "", rows)


def morris_report(found: MorrisScreening) -> list[Block]:
    blocks: list[Block] = []
    for outcome, effects in found.effects.items():
        blocks += [found.sentence(outcome), morris_table(effects[:LARGEST_EFFECTS])]
    return blocks


def sobol_table(shares: VarianceShares) -> Table:
    shown = joined(_SHARE, "±")
    columns = [
        Column("Unknown"),
        Column("Share on its own", shown),
        Column("Share with its interactions", shown),
    ]
    rows = [
        (it.label, (it.first_order, it.first_order_margin), (it.total, it.total_margin))
        for it in shares.indices
    ]
    return Table("Sobol indices, with 95% intervals", "", columns, rows)


def sobol_report(found: SobolIndices) -> list[Block]:
    blocks: list[Block] = []
    for shares in found.shares.values():
        blocks += [
            shares.sentence,
            shares.luck_sentence(found.screening.sampler.scenario),
            sobol_table(shares),
        ]
    return blocks


def levers_report(found: UncertainLevers) -> list[Block]:
    rows = (
        {
            Column("Lever"): lever.label,
            Column("Best in", _SHARE_OF_CASES): lever.share_best,
            Column("Gain in the middle case", _CHANGE): lever.gain["median"],
            Column("In 9 of 10 cases", joined(_CHANGE)): (lever.gain["p05"], lever.gain["p95"]),
        }
        for lever in found.levers
    )
    sampler = found.sampler
    method = (
        f"There are {found.sets:,} sets of values for the {len(sampler.unknowns)} parameters that rest on opinion or "
        "assumption. In each, every lever is tried alone at full strength from "
        f"{first_year_of_action(sampler.scenario)} with the same luck in {counted(sampler.futures, 'futures')}, "
        "whatever it costs. A case is one future, with its own luck and its set's values."
    )
    return [found.sentence, method, Table.of(f"{OUTPUTS[found.measure].label} gained", "", rows)]


# --- What `plan` finds for a budget of effort points.


def plan_report(advice: Advice) -> list[Block]:
    """The answer, the trade-off, and the years of each plan that the answer names."""
    named = [plan for plan in advice.trade_offs if advice.role(plan) and plan is not advice.nothing]
    searched = advice.space.untouched
    return [
        advice.goal_sentence,
        advice.strongest_sentence,
        _trade_off_table(advice),
        *(_schedule_table(advice, plan) for plan in named),
        f"The search simulated {advice.plans_tried:,} plans in {searched['run.runs']:,} futures. The figures come from "
        f"{advice.nothing.gain.runs:,} fresh futures, which played no part in choosing the plans."
        if searched["run.random"]
        else f"The search simulated {advice.plans_tried:,} plans. Chance events are off, so all futures are alike.",
        "A plan is fixed in advance and is judged on the last count alone, so its final years may hold choices "
        "that would make no sense for a colony that lives on.",
        Notes(CAVEATS_TITLE, advice.caveats),
    ]


def _plan_name(advice: Advice, plan: Plan) -> str:
    number, role = advice.trade_offs.index(plan) + 1, advice.role(plan)
    return f"Plan {number}: {role.lower()}" if role else f"Plan {number}"


def _trade_off_table(advice: Advice) -> Table:
    def row(plan: Plan) -> dict[Column, object]:
        return {
            Column("Plan"): _plan_name(advice, plan) + " (outdone)" * advice.outdone(plan),
            Column("Effort"): plan.effort_in_words,
            Column(f"{OUTPUTS[advice.goal.measure].label} gained"): advice.benefit_in_words(plan),
            Column("Meets the goal", CHANCE): plan.chance_of_goal,
            Column("Risk of fewer adults", CHANCE): plan.chance_of_decline,
            Column("Catch moved (tonnes)", WHOLE): plan.catch_given_up_t,
            **{
                Column(full_label(lever), _SHARE): fmean(by_year[year] for year in advice.years)
                for lever, by_year in plan.schedule.items()
            },
        }

    note = (
        "Effort and catch are totals over the plan's years, and a lever's strength is its average. A plan is outdone "
        "if another here does at least as well on birds, risk, effort and catch."
    )
    return Table.of("The trade-off", note, map(row, advice.trade_offs))


def _schedule_table(advice: Advice, plan: Plan) -> Table:
    """A row for each stretch of years with the same choices."""
    rows = []
    for strengths, years in groupby(advice.years, lambda year: [it[year] for it in plan.schedule.values()]):
        spent = sum(map(mul, strengths, advice.space.effort.costs.values()))
        rows.append((year_spans(list(years)), *strengths, spent))
    levers = [Column(full_label(lever), _STRENGTH) for lever in plan.schedule]
    return Table(
        _plan_name(advice, plan), "", [Column("Years"), *levers, Column("Points a year", DECIMAL)], rows
    )
