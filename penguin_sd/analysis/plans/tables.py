"""Plans as rows of words, for Decide and the command line alike."""

from statistics import fmean

from penguin_sd.analysis.plans.advice import Advice
from penguin_sd.analysis.plans.plan import Plan
from penguin_sd.model.parameters import PARAMETERS, full_label
from penguin_sd.model.results import OUTPUTS
from penguin_sd.words import estimate, percent, percent_of_futures

TABLE_NOTE = (
    "Effort and catch are totals over the plan's years, and a lever's strength is its average. A plan is outdone if "
    "another here does at least as well on birds, risk, effort and catch."
)
END_NOTE = (
    "A plan is fixed in advance and is judged on the last count alone, so its final years may hold choices "
    "that would make no sense for a colony that lives on."
)


def plan_name(advice: Advice, plan: Plan) -> str:
    number, role = advice.trade_offs.index(plan) + 1, advice.role(plan)
    return f"Plan {number}: {role.lower()}" if role else f"Plan {number}"


def _mix(plan: Plan) -> dict[str, str]:
    """Each lever's average strength."""
    return {
        full_label(lever): percent(fmean(strengths[-len(plan.planned_years) :]))
        for lever, strengths in plan.choices.items()
    }


def trade_off_rows(advice: Advice) -> list[dict[str, str]]:
    return [
        {
            "Plan": plan_name(advice, plan) + " (outdone)" * advice.outdone(plan),
            "Effort": plan.effort_in_words,
            f"{OUTPUTS[advice.goal.measure].label} gained": plan.benefit_in_words,
            "Meets the goal": percent_of_futures(plan.chance_of_goal),
            "Risk of decline": percent_of_futures(plan.chance_of_decline),
            "Catch moved (tonnes)": estimate(plan.catch_given_up_t),
            **_mix(plan),
        }
        for plan in advice.trade_offs
    ]


def schedule_rows(plan: Plan) -> list[dict[str, str]]:
    """A row for each stretch of years with the same choices."""
    turns = sorted({first for control in plan.choices for first, _, _ in plan.spans(control)})
    rows = []
    for first, following in zip(turns, [*turns[1:], plan.years.stop], strict=True):
        elapsed = first - plan.years.start
        rows.append(
            {"Years": str(first) if following == first + 1 else f"{first}–{following - 1}"}
            | {full_label(key): PARAMETERS[key].show(values[elapsed]) for key, values in plan.choices.items()}
            | {"Points a year": f"{sum(spent[elapsed] for spent in plan.spending.values()):,.2f}"}
        )
    return rows
