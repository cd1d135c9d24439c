"""When a plan takes each action and how strongly, and the plan in words."""

from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache

from penguin_sd.model.declaration import Schedule, Value
from penguin_sd.model.evidence import is_fitted, site_of
from penguin_sd.model.parameters import ACTIONS, CLOSURE, PARAMETERS
from penguin_sd.model.scenario import Scenario, only_turning_points
from penguin_sd.model.simulation import Results
from penguin_sd.model.sites import COURT_ORDER
from penguin_sd.words import MOST_LETTERS_SHOWN, listed

Taken = tuple[tuple[str, Value], ...]
"""The actions that a scenario sets, each with its value: a plan, apart from its colony."""

# --- When an action starts, and how much of it is taken, unless the user says otherwise.


def coming_year() -> int:
    return date.today().year + 1


def first_year_of_action(scenario: Scenario) -> int:
    """The coming year; or the run's first, for the thesis's colony and for a run that does not hold that year."""
    year = coming_year()
    is_the_thesis = scenario.start_year == PARAMETERS["run.start_year"].default
    is_in_run = scenario.start_year < year < scenario.end_year
    return year if is_in_run and not is_the_thesis else scenario.start_year


def first_open_year(scenario: Scenario) -> int:
    """For the searches and the sensitivity analyses, which leave alone only the past of a fitted colony."""
    return first_year_of_action(scenario) if is_fitted(scenario) else scenario.start_year


def with_action(scenario: Scenario, action: str, amount: float | None = None) -> Scenario:
    """The scenario with an action taken from the first year of action on, by default in full."""
    amount, first = ACTIONS[action].full if amount is None else amount, first_year_of_action(scenario)
    is_later = amount and first > scenario.start_year
    return scenario.with_values({action: {first: amount} if is_later else amount})


def is_under_order(scenario: Scenario) -> bool:
    """Whether the court order closes this colony's waters in some year of the run."""
    in_force = scenario.start_year < COURT_ORDER.end_year and COURT_ORDER.first_year < scenario.end_year
    return in_force and site_of(scenario) is not None


def with_order(scenario: Scenario) -> Scenario:
    """The scenario with the closure that the court ordered, in place of its own. Unchanged where there is no order."""
    ordered = {COURT_ORDER.first_year: 1, COURT_ORDER.end_year: 0}
    return scenario.with_values({CLOSURE: ordered}) if is_under_order(scenario) else scenario


def as_ordered(scenario: Scenario) -> Scenario:
    """The colony as it is today: with the ordered closure if it has one, and no other action."""
    return with_order(scenario.doing_nothing())


def follows_order(scenario: Scenario) -> bool:
    """Whether its closure is just the one that the court ordered."""
    first, end = (
        max(COURT_ORDER.first_year, scenario.start_year),
        min(COURT_ORDER.end_year, scenario.end_year),
    )
    return is_under_order(scenario) and span_of(scenario, CLOSURE) == Span(1, first, end - 1)


def backdated_to(*scenarios: Scenario) -> int | None:
    """The first year that is already over, and in which one of these fitted colonies does what was not done."""
    years = (
        year
        for scenario in scenarios
        for year in range(scenario.start_year, first_open_year(scenario) - 1)
        if any(
            scenario.value_in(action, year) > as_ordered(scenario).value_in(action, year)
            for action in ACTIONS
        )
    )
    return min(years, default=None)


def backdated_note(*scenarios: Scenario) -> str:
    """To follow a colon; empty if no action is `backdated_to` a past year."""
    if (year := backdated_to(*scenarios)) is None:
        return ""
    return f"action starts in {year}, which is past. Starting in {coming_year()}, as Decide does, gives another gain."


def outdated_note(scenario: Scenario, year: int | None = None) -> str:
    """A warning if a fitted colony's forecast for this year, by default its last, is of the past. Else it is empty."""
    year = year or scenario.end_year
    if not is_fitted(scenario) or year >= coming_year():
        return ""
    return (
        f"This forecast lies in the past: it runs from {scenario.start_year} to {year}. "
        "A forecast of the years ahead needs newer counts."
    )


def actions_taken(scenario: Scenario) -> Taken:
    return tuple((action, scenario[action]) for action in ACTIONS if action in scenario.changes)


def takes_action(scenario: Scenario) -> bool:
    """Whether it sets any action, in any year."""
    return not ACTIONS.keys().isdisjoint(scenario.changes)


# --- The actions of a plan: when each is taken, how strongly, and the plan in words.


@dataclass(frozen=True)
class Span:
    """A lever held at one strength from a first year to a last, both included."""

    strength: float
    first_year: int
    last_year: int


def usual_span(scenario: Scenario, lever: str) -> Span:
    """In full, from the first year of action to the run's end."""
    return Span(ACTIONS[lever].full, first_year_of_action(scenario), scenario.end_year - 1)


def span_of(scenario: Scenario, lever: str) -> Span | None:
    """None if the lever varies in a way that one span cannot say. A lever that is off has the usual years."""
    span = _span_within(scenario[lever], range(scenario.start_year, scenario.end_year))
    return replace(usual_span(scenario, lever), strength=0.0) if span and not span.strength else span


# A move of a slider on Decide asks a dozen times.
@lru_cache(maxsize=256, typed=True)
def _span_within(amount: float | Schedule, years: range) -> Span | None:
    by_year = {year: amount.value_in(year, 0) if isinstance(amount, Schedule) else amount for year in years}
    pulled = {year: strength for year, strength in by_year.items() if strength}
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
    """The actions that are taken in some year of the run."""
    return [
        action
        for action in ACTIONS
        if action in scenario.changes and ((span := span_of(scenario, action)) is None or span.strength)
    ]


def with_levers_of(scenario: Scenario, plan: Scenario) -> Scenario:
    """The same actions at another colony: what the plan does in its third year of action is done in the third."""
    later = first_year_of_action(scenario) - first_year_of_action(plan)
    if not later and scenario.start_year == plan.start_year:
        return scenario.with_values({action: plan[action] for action in ACTIONS})
    values: dict[str, float | dict[int, float]] = {}
    for action in ACTIONS:
        by_year = {
            year: plan.value_in(action, min(year - later, plan.end_year - 1))
            for year in range(max(scenario.start_year, plan.start_year + later), scenario.end_year)
        }
        steps = only_turning_points(by_year, 0)
        values[action] = steps[scenario.start_year] if list(steps) == [scenario.start_year] else steps
    return scenario.with_values(values)


def plan_in_words(scenario: Scenario, short_labels: bool = False) -> str:
    """Such as "Island closure at 50% from 2030 to 2035 and oiling control". The usual years go unsaid."""
    actions = []
    for lever in pulled_levers(scenario):
        declared, span = PARAMETERS[lever], span_of(scenario, lever)
        action = (ACTIONS[lever].short_label if short_labels else declared.label).lower()
        if span is None:
            action += " set by year"
        elif lever == CLOSURE and follows_order(scenario):
            action += " as ordered"
        else:
            if span.strength != 1 or ACTIONS[lever].is_counted:
                action += f" at {declared.show(span.strength)}"
            if replace(span, strength=ACTIONS[lever].full) != usual_span(scenario, lever):
                first, last = span.first_year, span.last_year
                action += f" in {first}" if first == last else f" from {first} to {last}"
        actions.append(action)
    return listed(actions).capitalize() or scenario.doing_nothing().name


def plan_name(scenario: Scenario, colony: str = "") -> str:
    """The fullest name for the plan, with any colony in brackets, that no sentence or legend has to cut."""
    labels = [ACTIONS[action].short_label.lower() for action in pulled_levers(scenario)]
    plans = [
        plan_in_words(scenario),
        plan_in_words(scenario, short_labels=True),
        "Every action" if len(labels) == len(ACTIONS) else listed(labels).capitalize(),
    ]
    names = [f"{plan} ({colony})" if colony else plan for plan in plans]
    return next((name for name in names if len(name) <= MOST_LETTERS_SHOWN), names[-1])


def yearly_catch_moved(results: Results) -> float:
    """Tonnes in an average year of closure, in an average future."""
    scenario = results.scenario
    closed = sum(
        bool(scenario.value_in(CLOSURE, year)) for year in range(scenario.start_year, scenario.end_year)
    )
    return float(results.array("catch_given_up_t").mean(axis=1).sum() / closed) if closed else 0.0
