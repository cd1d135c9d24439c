"""A plan, and how it does in futures that played no part in choosing it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from itertools import groupby
from typing import Any

from penguin_sd.analysis.actions.gains import Gain, gain_shares
from penguin_sd.analysis.comparison.paired import PairedDifference, count_in, difference_from
from penguin_sd.analysis.effort import points
from penguin_sd.analysis.goals import Goal
from penguin_sd.analysis.plans.space import Rungs, Space
from penguin_sd.model.evidence import is_fitted
from penguin_sd.model.parameters import PARAMETERS, full_label
from penguin_sd.model.results import spread
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate
from penguin_sd.model.values import Numbers
from penguin_sd.words import listed, signed, signed_share

_MOST_SPANS_TOLD = 3


@dataclass(frozen=True, eq=False)
class Plan:
    scenario: Scenario
    """The colony with this plan's schedules."""
    choices: Mapping[str, tuple[float, ...]]
    """Each control's value in each year."""
    spending: Mapping[str, tuple[float, ...]]
    """The effort that each control takes in each year."""
    effort: float
    """In all."""
    used: tuple[str, ...]
    """The controls that ever leave their rest."""
    final: Mapping[str, float]
    """The quantiles and the mean of the last count."""
    gain: PairedDifference
    """Over doing nothing."""
    chance_of_goal: float
    chance_of_decline: float
    catch_given_up_t: float
    """The catch moved: in all, on average."""
    share: Gain
    """The gain as a share of doing nothing."""
    first_year: int
    """No control moves before it."""

    @property
    def benefit(self) -> float:
        """The middle future's gain as a share, on a fitted colony; on any other, the mean gain in birds."""
        return self.share.share if is_fitted(self.scenario) else self.gain.mean

    @property
    def benefit_in_words(self) -> str:
        return (signed_share if is_fitted(self.scenario) else signed)(self.benefit)

    @property
    def effort_in_words(self) -> str:
        return points(round(self.effort) if self.effort >= 10 else self.effort)

    @property
    def planned_years(self) -> range:
        return range(self.first_year, self.scenario.end_year)

    @property
    def years(self) -> range:
        return range(self.scenario.start_year, self.scenario.end_year)

    @property
    def schedules(self) -> dict[str, Any]:
        """The values that put this plan into a scenario."""
        return {control: self.scenario[control] for control in self.choices}

    def spans(self, control: str) -> list[tuple[int, int, float]]:
        """The first year, last year and value of each stretch in which a control is held."""
        stretches = groupby(zip(self.years, self.choices[control], strict=True), key=lambda pair: pair[1])
        held = [(value, [year for year, _ in stretch]) for value, stretch in stretches]
        return [(years[0], years[-1], value) for value, years in held]

    def describe(self) -> str:
        """The schedule in a line."""
        return "; ".join(map(self._describe, self.used)).capitalize() or "Do nothing"

    def _describe(self, control: str) -> str:
        show, values = PARAMETERS[control].show, self.choices[control]
        spans = self.spans(control)
        if len(spans) == 1:
            return f"{full_label(control)} at {show(values[0])} every year"
        active = [span for span in spans if span[2]]
        if len(active) <= _MOST_SPANS_TOLD:
            told = [
                f"{show(value)} in {first if first == last else f'{first}–{last}'}"
                for first, last, value in active
            ]
            return f"{full_label(control)} at {listed(told)}"
        in_use = [value for value in values if value]
        strength = " to ".join(dict.fromkeys((show(min(in_use)), show(max(in_use)))))
        years = len(self.planned_years)
        when = "every year" if len(in_use) >= years else f"in {len(in_use)} of the {years} years"
        return f"{full_label(control)} at {strength} {when}"

    def summary(self) -> dict[str, Any]:
        return {
            "description": self.describe(),
            "schedule": {
                key: dict(zip(map(str, self.years), values, strict=True))
                for key, values in self.choices.items()
            },
            "effort": self.effort,
            "final": dict(self.final),
            "gain": asdict(self.gain),
            "gain_share": asdict(self.share),
            "chance_of_goal": self.chance_of_goal,
            "chance_of_decline": self.chance_of_decline,
            "catch_given_up_t": self.catch_given_up_t,
        }


def scored(space: Space, goal: Goal, unhelped: Numbers, rungs: Rungs) -> Plan:
    """In the futures of `space.untouched`, whose last counts are `unhelped`."""
    scenario, untouched = space.scenario(rungs), space.untouched
    results = simulate(scenario, keep=(goal.measure, "catch_given_up_t"), threads=1)
    colony = count_in(results, goal.measure, scenario.end_year)
    choices = {control: tuple(values.values())[:-1] for control, values in space.values(rungs).items()}
    spending = {
        control: tuple(space.effort.price(control, value) for value in values)
        for control, values in choices.items()
    }
    return Plan(
        scenario,
        choices,
        spending,
        round(sum(map(sum, spending.values())), 6),
        tuple(control for control, climbed in zip(space.controls, rungs.T, strict=True) if climbed.any()),
        {name: float(value) for name, value in spread(colony).items()},
        difference_from(colony - unhelped, scenario, untouched, goal.measure),
        float(goal.met(results).mean()),
        results.p_below[100],
        float(count_in(results, "catch_given_up_t", scenario.end_year).mean()),
        Gain.of(gain_shares(colony, unhelped)),
        untouched.start_year + space.idle_years,
    )
