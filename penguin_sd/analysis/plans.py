"""What the `plan` command finds: the strongest plan, the cheapest that meets a goal, and those between."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np

from penguin_sd.analysis.batches import THREADS, Batches, finals, quantiles, run_years, with_futures
from penguin_sd.analysis.goals import Effort, Goal, check_measure, points
from penguin_sd.analysis.paired import PairedDifference, count_in, difference_from
from penguin_sd.analysis.plan_search import (
    FINEST_STEP,
    Rungs,
    Search,
    Space,
    Strengths,
    frontier,
    with_strengths,
)
from penguin_sd.analysis.timing import first_open_year, plan_in_words
from penguin_sd.analysis.trials import Gain, gain_shares
from penguin_sd.errors import InputError
from penguin_sd.model.caveats import EFFORT_NOTE, caveats
from penguin_sd.model.declaration import Numbers, Range
from penguin_sd.model.evidence import is_fitted, known_tonnes, levers_at
from penguin_sd.model.parameters import ACTIONS, CLOSURE
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import noun, simulate
from penguin_sd.model.validation import is_number, quoted
from penguin_sd.words import estimate, percent_of_futures, signed, signed_share, two_figures

CHANCES = Range(0.05, 0.99)
STEPS = Range(FINEST_STEP, 1)

# Futures wanted, and the most run-years that one plan may take.
_SEARCH_FUTURES = (1024, 25_000)
_SCORING_FUTURES = (1000, 100_000)
_EFFORT_LEVELS = 5
_ALIKE = 0.04
"""Plans this close in both effort and closure would only clutter the trade-off."""
_DEFAULT_GOAL_SHARE = 0.75


@dataclass(frozen=True, eq=False)
class Plan:
    """A schedule, and how it does in futures that played no part in choosing it. The fields are its JSON's keys."""

    description: str
    schedule: Strengths
    effort: float
    """In all."""
    final: Mapping[str, float]
    """The quantiles and the mean of the last count."""
    gain: PairedDifference
    gain_share: Gain
    """Both are over doing nothing."""
    chance_of_goal: float
    chance_of_decline: float
    catch_given_up_t: float | None
    """The catch moved: in all, on average. None where the colony's catch is not known."""

    @property
    def years_closed(self) -> float:
        return sum(self.schedule[CLOSURE].values())

    @property
    def effort_in_words(self) -> str:
        return points(round(self.effort) if self.effort >= 10 else self.effort)


@dataclass(frozen=True)
class Advice:
    space: Space
    goal: Goal
    chance: float
    nothing: Plan
    strongest: Plan
    cheapest: Plan | None
    """None if no plan within the budget was found to meet the goal."""
    plans: list[Plan]
    """The three above, and others that show the trade-off."""
    chance_without_budget: float
    """Of meeting the goal with every lever at full strength in every year."""
    plans_tried: int

    @property
    def trade_offs(self) -> list[Plan]:
        return sorted(self.plans, key=lambda plan: (plan.effort, self.benefit(plan)))

    @property
    def years(self) -> range:
        """Those that the plans may act in."""
        return range(self.space.untouched.start_year + self.space.idle_years, self.space.untouched.end_year)

    def benefit(self, plan: Plan) -> float:
        """The middle future's gain as a share, on a fitted colony; on any other, the mean gain in birds."""
        return plan.gain_share.share if is_fitted(self.space.untouched) else plan.gain.mean

    def benefit_in_words(self, plan: Plan) -> str:
        return (signed_share if is_fitted(self.space.untouched) else signed)(self.benefit(plan))

    def outdone(self, plan: Plan) -> bool:
        """Whether another plan here is as good on birds, risk, effort and catch, and better on one."""
        mine = self._merits(plan)
        return any(
            (merits >= mine).all() and (merits > mine).any() for merits in map(self._merits, self.plans)
        )

    def _merits(self, plan: Plan) -> Numbers:
        catch = plan.years_closed if plan.catch_given_up_t is None else plan.catch_given_up_t
        return np.array([self.benefit(plan), -plan.chance_of_decline, -plan.effort, -catch])

    def role(self, plan: Plan) -> str:
        roles = {
            "Doing nothing": self.nothing,
            "Cheapest for the goal": self.cheapest,
            "Most birds": self.strongest,
        }
        return ", ".join(role for role, holder in roles.items() if holder is plan).capitalize()

    @property
    def goal_sentence(self) -> str:
        goal = f"{str(self.goal).lower()} in {self.years.stop} with a chance of {100 * self.chance:g}%"
        if self.cheapest is None:
            best = max(plan.chance_of_goal for plan in self.plans)
            reached = f"the best does so in {percent_of_futures(best)} of futures"
            if best >= self.chance:
                return f"It is too close to call whether a plan within the budget can {goal}: {reached}."
            helps = (
                "A larger budget could" if self.chance_without_budget >= self.chance else "No budget would"
            )
            return (
                f"No plan within the budget was found to {goal}: {reached}. {helps} be enough: every lever at full "
                f"strength gives {percent_of_futures(self.chance_without_budget)}."
            )
        short = ", a little short of what you asked" if self.cheapest.chance_of_goal < self.chance else ""
        reached = f"It does so in {percent_of_futures(self.cheapest.chance_of_goal)} of fresh futures{short}."
        if self.cheapest is self.nothing:
            return f"Doing nothing is enough to {goal}. {reached}"
        effort = f"{self.cheapest.effort_in_words} of effort over {len(self.years)} years"
        return f"The cheapest plan found to {goal} takes {effort}. {reached}"

    @property
    def strongest_sentence(self) -> str:
        plan, counted = self.strongest, noun(self.goal.measure)
        if plan is self.nothing:
            return f"No plan within the budget gains any {counted} over doing nothing."
        where = "in the middle future" if is_fitted(self.space.untouched) else "on average"
        buys = f"The most that the budget buys is {self.benefit_in_words(plan)} {counted} {where}"
        if not plan.years_closed:
            return f"{buys}, for {plan.effort_in_words} of effort and no catch moved."
        catch = "some" if plan.catch_given_up_t is None else f"{estimate(plan.catch_given_up_t)} tonnes of"
        open_sea = max((each for each in self.plans if not each.years_closed), key=self.benefit)
        return (
            f"{buys}, for {plan.effort_in_words} of effort and {catch} catch moved. "
            f"With no closure it buys {self.benefit_in_words(open_sea)}."
        )

    @property
    def caveats(self) -> list[str]:
        acting = (with_strengths(self.space.untouched, plan.schedule) for plan in self.trade_offs)
        return [EFFORT_NOTE, *caveats(*acting)]

    def summary(self) -> dict[str, Any]:
        return {
            "scenario": self.space.untouched.name,
            "budget": self.space.effort.budget,
            "costs": dict(self.space.effort.costs),
            "goal": {"above": self.goal.above, "measure": self.goal.measure, "chance": self.chance},
            "first_year": self.years.start,
            "findings": [self.goal_sentence, self.strongest_sentence],
            "doing_nothing": asdict(self.nothing),
            "strongest": asdict(self.strongest),
            "cheapest": self.cheapest and asdict(self.cheapest),
            "trade_offs": [asdict(plan) | {"outdone": self.outdone(plan)} for plan in self.trade_offs],
            "chance_without_budget": self.chance_without_budget,
            "plans_tried": self.plans_tried,
            "search_futures": self.space.untouched["run.runs"],
            "scoring_futures": self.nothing.gain.runs,
            "caveats": self.caveats,
        }


def default_goal(scenario: Scenario, measure: str = "adults") -> Goal:
    """Keep three quarters of the colony, to two figures."""
    check_measure(measure)
    # Each future of a fitted colony draws its own starting size, unless chance is off.
    settled = {"run.random": False} if is_fitted(scenario) else {}
    first_year = simulate(scenario.with_values({"run.runs": 1, "run.years": 1, **settled}), keep=measure)
    return Goal(two_figures(_DEFAULT_GOAL_SHARE * float(first_year.array(measure)[0, 0])), measure)


def advise(
    scenario: Scenario,
    effort: Effort,
    goal: Goal,
    chance: float = 0.8,
    step: float = FINEST_STEP,
    first_year: int | None = None,
    batches: Batches = THREADS,
) -> Advice:
    """The plans replace the scenario's own actions. `step` is a lever's finest strength."""
    first_year = first_open_year(scenario) if first_year is None else first_year
    for what, given, valid, hint in (
        ("plan's first year", first_year, Range(scenario.start_year, scenario.end_year - 1), ""),
        ("chance", chance, CHANCES, ", such as 0.8 for 8 in 10"),
        ("step", step, STEPS, "; 1 is on or off"),
    ):
        if not is_number(given, valid):
            raise InputError(
                f"The {what} is {quoted(given)}, but must be from {valid.low} to {valid.high}{hint}."
            )
    effort = Effort(effort.budget, {lever: effort.costs[lever] for lever in levers_at(scenario)})
    untouched = with_futures(scenario.without(ACTIONS), *_SEARCH_FUTURES)
    space = Space(untouched, effort, step, first_year - scenario.start_year)
    search = Search(space, goal, chance, batches.stage(0, 0.65, "Searching the plans"))
    cheapest = search.cheapest(batches.stage(0.65, 0.92, "Finding the cheapest plan"))
    named = [space.nothing(), search.strongest, *([] if cheapest is None else [cheapest])]
    chosen = {rungs.tobytes(): rungs for rungs in _with_alternatives(search, named)}

    fresh = with_futures(untouched, *_SCORING_FUTURES)
    score = partial(_scored, space, goal, fresh, finals(fresh, goal.measure))
    scoring = batches.stage(0.92, 1, "Scoring on fresh futures")
    plans = dict(zip(chosen, scoring.map(score, list(chosen.values()), run_years(fresh)), strict=True))
    everything = fresh.with_values({lever: {first_year: 1} for lever in effort.costs})
    return Advice(
        space,
        goal,
        chance,
        nothing=plans[space.nothing().tobytes()],
        strongest=plans[search.strongest.tobytes()],
        cheapest=None if cheapest is None else plans[cheapest.tobytes()],
        plans=list(plans.values()),
        chance_without_budget=float((finals(everything, goal.measure) > goal.above).mean()),
        plans_tried=len(search.tried),
    )


def _scored(space: Space, goal: Goal, fresh: Scenario, unhelped: Numbers, rungs: Rungs) -> Plan:
    """In the futures of `fresh`, whose last counts are `unhelped`."""
    scenario = with_strengths(fresh, schedule := space.strengths(rungs))
    results = simulate(scenario, keep=(goal.measure, "catch_given_up_t"), threads=1)
    colony = count_in(results, goal.measure, scenario.end_year)
    return Plan(
        plan_in_words(scenario),
        schedule,
        space.cost(rungs),
        quantiles(colony),
        difference_from(colony - unhelped, scenario, fresh, goal.measure),
        Gain.of(gain_shares(colony, unhelped)),
        float((colony > goal.above).mean()),
        results.p_below[100],
        known_tonnes(scenario, float(count_in(results, "catch_given_up_t", scenario.end_year).mean())),
    )


def _with_alternatives(search: Search, named: list[Rungs]) -> list[Rungs]:
    """Add the best plans at a few levels of effort: with no closure, with closure first, and with a free choice."""
    space = search.space
    closure, top_rung = list(space.ladders).index(CLOSURE), len(space.ladders[CLOSURE]) - 1
    most_effort, most_closure = max(map(space.cost, named)), len(space.period_years) * top_rung

    def alike(plan: Rungs, other: Rungs) -> bool:
        is_as_dear = abs(space.cost(plan) - space.cost(other)) <= _ALIKE * most_effort
        return is_as_dear and abs(int((plan - other)[:, closure].sum())) <= _ALIKE * most_closure

    found = list(named)
    for fixed in ({closure: 0}, {closure: top_rung}, {}):
        plans = frontier(space, search.gains, fixed)
        costs = [space.cost(rungs) for rungs in plans]
        for place in np.searchsorted(costs, np.linspace(costs[0], costs[-1], _EFFORT_LEVELS + 1) + 1e-6) - 1:
            if not any(alike(plans[place], other) for other in found):
                found.append(plans[place])
    if search.strongest[:, closure].any():
        # The answer quotes the most that no closure buys, however like another plan that is.
        found.append(frontier(space, search.gains, {closure: 0})[-1])
    return found
