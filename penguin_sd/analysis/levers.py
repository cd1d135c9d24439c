"""The three levers: when each is pulled, and what each combination of them buys."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

from penguin_sd.analysis.comparison.paired import PairedDifference, paired_difference
from penguin_sd.model.parameters import CLOSURE, LEVERS, PARAMETERS
from penguin_sd.model.results import Results
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate
from penguin_sd.model.values import Schedule
from penguin_sd.words import listed


@dataclass(frozen=True)
class Span:
    """A lever held at one strength from a first year to a last, both included."""

    strength: float
    first_year: int
    last_year: int


def span_of(scenario: Scenario, lever: str) -> Span | None:
    """None if the lever varies in a way that one span cannot say. A lever that is off spans the whole run."""
    years = range(scenario.start_year, scenario.end_year)
    pulled = {year: strength for year in years if (strength := scenario.value_in(lever, year))}
    if not pulled:
        return Span(0.0, years[0], years[-1])
    first, last = min(pulled), max(pulled)
    is_one_span = len(set(pulled.values())) == 1 and len(pulled) == last - first + 1
    return Span(pulled[first], first, last) if is_one_span else None


def with_span(scenario: Scenario, lever: str, span: Span) -> Scenario:
    """A span that reaches the run's end stays open, so that it covers a longer run too."""
    has_end = span.last_year < scenario.end_year - 1
    if not span.strength or (span.first_year <= scenario.start_year and not has_end):
        return scenario.with_values({lever: span.strength})
    steps = {span.first_year: span.strength} | ({span.last_year + 1: 0.0} if has_end else {})
    return scenario.with_values({lever: steps})


def pulled_levers(scenario: Scenario) -> list[str]:
    """Those that act in some year of the run."""
    return [lever for lever in LEVERS if (span := span_of(scenario, lever)) is None or span.strength]


def with_levers_of(scenario: Scenario, plan: Scenario) -> Scenario:
    """The same actions from another start: what the plan does in its third year is done in the third year."""
    later = scenario.start_year - plan.start_year
    values = {lever: plan[lever] for lever in LEVERS}
    for lever, value in values.items():
        if isinstance(value, Schedule) and later:
            turns = {plan.start_year} | {year for year in value if plan.start_year < year <= plan.end_year}
            values[lever] = {year + later: plan.value_in(lever, year) for year in turns}
    return scenario.with_values(values)


def plan_in_words(scenario: Scenario) -> str:
    """Such as "Island closure at 50% from 2025 to 2030 and oiling control"."""
    actions = []
    for lever in pulled_levers(scenario):
        declared, span = PARAMETERS[lever], span_of(scenario, lever)
        action = declared.label.lower()
        if span is None:
            action += " set by year"
        else:
            if span.strength != 1:
                action += f" at {declared.show(span.strength)}"
            if span.first_year == span.last_year and scenario["run.years"] > 1:
                action += f" in {span.first_year}"
            elif span.last_year - span.first_year + 1 < scenario["run.years"]:
                action += f" from {span.first_year} to {span.last_year}"
        actions.append(action)
    return listed(actions).capitalize() or scenario.doing_nothing().name


def lever_combinations(scenario: Scenario) -> list[Scenario]:
    """Doing nothing, then the seven others, each lever at full strength in every year."""
    nothing = scenario.doing_nothing()
    plans = [
        nothing.with_values(dict.fromkeys(levers, 1.0))
        for count in range(len(LEVERS) + 1)
        for levers in combinations(LEVERS, count)
    ]
    return [plan.renamed(plan_in_words(plan)) for plan in plans]


def yearly_catch_given_up(results: Results) -> float:
    """Tonnes in an average year of an average future."""
    if results.scenario[CLOSURE] == 0:
        return 0.0
    return float(results.spread("catch_given_up_t")["mean"].mean())


@dataclass(frozen=True)
class Combination:
    """One set of levers against doing nothing, on the same luck."""

    scenario: Scenario
    gain: PairedDifference
    chance_of_decline: float
    yearly_catch_given_up_t: float


ORDERS: dict[str, Callable[[Combination], tuple[float, ...]]] = {
    "gain": lambda each: (-each.gain.mean, each.yearly_catch_given_up_t),
    "risk": lambda each: (each.chance_of_decline, -each.gain.mean),
    "catch": lambda each: (each.yearly_catch_given_up_t, -each.gain.mean),
}
"""Sort keys that put the best first. A tie goes to the larger gain, then to the fewer levers."""


def ranked_combinations(
    scenario: Scenario,
    measure: str = "adults",
    order: str = "gain",
    results_for: Callable[[Scenario], Results] = simulate,
) -> list[Combination]:
    """All eight combinations on this scenario's colony, best first by one of the `ORDERS`."""
    nothing = results_for(scenario.doing_nothing())
    found = [
        Combination(
            results.scenario,
            paired_difference(results, nothing, measure),
            results.p_below[100],
            yearly_catch_given_up(results),
        )
        for results in map(results_for, lever_combinations(scenario))
    ]
    return sorted(found, key=ORDERS[order])
