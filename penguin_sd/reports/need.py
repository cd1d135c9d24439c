"""What it would take to stop a colony's fall, how much of that a plan gives, and what the closure's review can show.

Decide, the memo and the workbook all say it in these words.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from penguin_sd.analysis.comparison.findings import about, lone_future_note
from penguin_sd.analysis.forecast.colony import near_the_ceiling, shifted_note
from penguin_sd.analysis.forecast.updating import recorded_counts
from penguin_sd.analysis.need import (
    Review,
    as_growth,
    chance_of_decline,
    median_lost_in,
    need_of,
    starting_size,
    yearly_fall,
)
from penguin_sd.analysis.ranking import Ranking
from penguin_sd.analysis.timing import (
    follows_order,
    is_under_order,
    outdated_note,
    pulled_levers,
    span_of,
    usual_span,
    with_action,
    with_order,
    yearly_catch_moved,
)
from penguin_sd.analysis.trials import Gain, final_gain, leaders
from penguin_sd.model.evidence import (
    ActionBasis,
    action_basis,
    draws_its_worth,
    is_thesis_island,
    knows_catch,
    site_of,
)
from penguin_sd.model.parameters import ACTIONS, CLOSURE
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import OUTPUTS, Results, noun, simulate
from penguin_sd.model.sites import COURT_ORDER
from penguin_sd.palette import NEUTRAL, PALETTE
from penguin_sd.report import Chart, Figure, Figures, paragraph, sentence, stress
from penguin_sd.reports.ranking import gain_in_brief, most_sentence
from penguin_sd.reports.scenario import (
    counts_of,
    curve_of,
    loss_sentence,
    middle_half_only,
    recent_counts,
    spill_marks,
)
from penguin_sd.words import close_chance, estimate, share_in_words, signed_share, two_chances

# --- The review of the ordered closure.


def review_sentences(review: Review) -> str:
    """What the counts can show of the closure by its review, and what to measure if they cannot judge it."""
    share = review.gain.share
    fallen, fallen_without = two_chances(review.fallen_with, review.fallen_without)
    found = (
        f"By {COURT_ORDER.review_year} the ordered closure {'takes' if share < 0 else 'adds'} about "
        f"{share_in_words(share)} {'from' if share < 0 else 'to'} the breeding pairs. The chance that the counts "
        f"have fallen by then is {fallen} with it and {fallen_without} without."
    )
    if review.can_judge:
        return paragraph(found, stress("Its effect stands out from luck, so the counts could show it."))
    return paragraph(
        found,
        stress("So the counts alone can show neither that it works nor that it fails."),
        "Measure instead what a closure acts on: the survival and condition of chicks and the length of foraging "
        "trips, against the fish surveyed that year.",
    )


# --- A plan against doing nothing. It is made anew at each move of a slider.

SARDINE_SOURCE = "Robinson et al. (2015)"
SARDINE = {"No sardine fishing": (0.01, 0.03), "If sardine return west": (0.06, 0.08)}
"""For scale: the differences in a year's change between that model's projections for Robben Island, its Table 3."""

_CHART_HEIGHT, _PHONE_HEIGHT = 335, 220
_LOSS_STRESSED = 0.1


class ActionGrowth(NamedTuple):
    """The growth a year that one action gives."""

    action: str
    basis: ActionBasis
    in_full: Gain | None
    """None where it does not apply."""
    as_planned: Gain | None
    """None unless the plan takes it. An action that is not in full is counted on top of any ordered closure."""


@dataclass(frozen=True)
class PlanAnswer:
    """What the colony needs, and how much of that a scenario's actions give.

    Attributes:
        ranking: That of the scenario's colony, which no slider alters.
        results_of: How to run a scenario. A page passes its cache.
        beside: Another scenario for the chart to show.
        dragged: The action whose slider is held. Its own bar may be estimated, so that a move needs only the plan's
            runs.
    """

    scenario: Scenario
    ranking: Ranking
    results_of: Callable[[Scenario], Results] = simulate
    colour: str = PALETTE[0]
    name: str = "Your plan"
    beside: Scenario | None = None
    dragged: str | None = None

    @cached_property
    def _taken(self) -> list[str]:
        return pulled_levers(self.scenario)

    @cached_property
    def _planned(self) -> Results:
        return self.results_of(self.scenario) if self._taken else self._unhelped

    @cached_property
    def _unhelped(self) -> Results:
        return self.results_of(self.scenario.doing_nothing())

    @cached_property
    def need(self) -> float:
        return need_of(self._unhelped, self.ranking.measure)

    @cached_property
    def gain(self) -> Gain:
        """The plan's, in the last January."""
        return final_gain(self._planned, self._unhelped, self.ranking.measure)

    @cached_property
    def growth(self) -> Gain:
        return as_growth(self.gain, self.scenario)

    def _growth_of(self, results: Results) -> Gain:
        return as_growth(final_gain(results, self._unhelped, self.ranking.measure), self.scenario)

    def _birds_gained(self, results: Results) -> float:
        measure = self.ranking.measure
        return float(np.median(results.array(measure)[-1] - self._unhelped.array(measure)[-1]))

    @property
    def action_growths(self) -> list[ActionGrowth]:
        scenario = self.scenario
        in_full = {each.action: as_growth(each.gain, scenario) for each in self.ranking.actions}
        bases = {each.action: each.basis for each in self.ranking.actions}
        kept = [CLOSURE] * follows_order(scenario)

        def only(actions: Sequence[str]) -> Results:
            if not actions or set(actions) == set(self._taken):
                return self._planned if actions else self._unhelped
            return self.results_of(scenario.without(set(ACTIONS) - set(actions)))

        def as_planned(action: str) -> Gain:
            if action in kept:
                return self._growth_of(only(kept))
            if span_of(scenario, action) == usual_span(scenario, action):
                return in_full[action]
            if action == self.dragged and set(self._taken) - {*kept, action}:
                return self._estimated_alone(action, in_full[action])
            return as_growth(final_gain(only([*kept, action]), only(kept), self.ranking.measure), scenario)

        return [
            ActionGrowth(
                action,
                bases.get(action) or action_basis(scenario, action),
                in_full.get(action),
                as_planned(action) if action in self._taken and action in in_full else None,
            )
            for action in ACTIONS
        ]

    def _estimated_alone(self, action: str, in_full: Gain) -> Gain:
        """What it adds to the rest of the plan, scaled so that in full it would give what it does alone."""
        rest = self.scenario.without([action])
        added, added_in_full = (
            as_growth(final_gain(each, self.results_of(rest), self.ranking.measure), rest)
            for each in (self._planned, self.results_of(with_action(rest, action)))
        )
        scale = in_full.share / added_in_full.share if added_in_full.share > 0 else 1
        return Gain(scale * added.share, scale * added.low, scale * added.high)

    @cached_property
    def most_growth(self) -> Gain:
        """With every action in full."""
        return self._growth_of(self.results_of(self.ranking.everything))

    @property
    def can_meet_need(self) -> bool:
        return self.most_growth.share >= self.need

    @property
    def sardine(self) -> dict[str, tuple[float, float]]:
        """Empty at a colony of the user's own, which may be of another species."""
        return SARDINE if site_of(self.scenario) or is_thesis_island(self.scenario) else {}

    @property
    def need_sentence(self) -> str:
        measure = self.ranking.measure
        if not starting_size(self._unhelped, measure):
            return f"The colony has no {noun(measure)} to lose."
        size = share_in_words(fall := yearly_fall(self._unhelped, measure))
        if size == "0%":
            return sentence("The colony is ", stress("not falling"), ": it holds steady with no action.")
        if fall < 0:
            rise = share_in_words(1 / (1 + fall) - 1)
            return sentence(
                "The colony is ", stress("not falling"), f": it grows {rise} a year with no action."
            )
        lost = median_lost_in(self._unhelped, measure)
        course = f"is likely to be lost by {lost}" if lost else "is falling"
        return sentence(
            f"The colony {course}, and needs ",
            stress(f"{size} more growth a year"),
            " to hold steady.",
        )

    @property
    def plan_sentences(self) -> str:
        """What the plan gives, and the chance that the colony then ends as large as it began."""
        measure = self.ranking.measure
        if not starting_size(self._unhelped, measure):
            return ""
        planned, unhelped = (1 - chance_of_decline(each, measure) for each in (self._planned, self._unhelped))
        growth, lone = self.growth.share, lone_future_note(self.scenario)
        if not self._taken:
            holds = (
                "The chance that it holds its size with no action is ",
                stress(close_chance(planned)),
                ".",
            )
            return lone or sentence(*holds)
        verb = "costs" if signed_share(growth).startswith("−") else "gives" if self.need else "adds"
        subject = "The ordered closure" if is_only_the_order(self.scenario) else self.name
        gives = sentence(f"{subject} {verb} ", stress(share_in_words(growth)), ".")
        if lone:
            return paragraph(gives, f"That is {'' if planned else 'not '}enough." * bool(self.need), lone)
        what = "it is enough" if self.need else "the colony holds its size"
        helped, without = close_chance(planned), close_chance(unhelped)
        if helped[0].isdigit() and without[0].isdigit():
            without = without.removesuffix(" in 100")
        elif helped == without:
            without = "as"
        return paragraph(
            gives, sentence(f"The chance that {what}: ", stress(helped), f" ({without} without it).")
        )

    @property
    def headline(self) -> str:
        return paragraph(self.need_sentence, self.plan_sentences)

    @property
    def note(self) -> str:
        """What stands under the headline: which action adds most, and the one other thing that matters most."""
        is_likely_lost = self._planned.p_lost.get(self.scenario.end_year, 0) >= _LOSS_STRESSED
        other = (
            paragraph(outdated_note(self.scenario), shifted_note(self.scenario))
            or self._ceiling_warning
            or self.lifting_sentence
            or self.loss_sentence * is_likely_lost
            or self.everything_sentence
        )
        return paragraph(most_sentence(self.ranking), other)

    @property
    def _ceiling_warning(self) -> str:
        """The ceiling can turn a fast rise into a forecast fall, which must not stand alone."""
        counts = self.need and self.scenario["ceiling.enabled"] and recorded_counts(self.scenario)
        return near_the_ceiling(counts, self.scenario) if counts else ""

    @property
    def everything_sentence(self) -> str:
        """Whether all the actions together would meet the need; empty if there is none."""
        if share_in_words(self.need) == "0%" or not leaders(self.ranking.actions):
            return ""
        most = share_in_words(max(self.most_growth.share, 0))
        if self.can_meet_need:
            return f"All actions together give {most}, probably enough."
        return f"All actions together give only {most}."

    @property
    def lifting_sentence(self) -> str:
        """What the plan loses by having no closure, where the court ordered one; otherwise empty."""
        if CLOSURE in self._taken or not is_under_order(self.scenario):
            return ""
        ordered = self.results_of(with_order(self.scenario.doing_nothing()))
        growth, birds = self._growth_of(ordered).share, estimate(abs(self._birds_gained(ordered)))
        return sentence(
            f"Lifting the closure {'gains' if growth < 0 else 'costs'} ",
            stress(f"{share_in_words(growth)} a year"),
            f": {birds} {noun(self.ranking.measure)} by {self.scenario.end_year}.",
        )

    @property
    def loss_sentence(self) -> str:
        return loss_sentence(self._planned, self._unhelped if self._taken else None)

    @property
    def figures(self) -> Figures:
        scenario, measure, year = self.scenario, self.ranking.measure, self.scenario.end_year
        spread, things = self._planned.spread(measure), noun(measure)
        low, high = estimate(spread["p05"][-1]), estimate(spread["p95"][-1])
        doing = "with your plan" if self._taken else "doing nothing"
        is_lone = bool(lone_future_note(self.scenario))
        doubt = "One future, not a forecast" if is_lone else f"{low} to {high} in 9 of 10 futures"
        figures = [Figure(f"{things.capitalize()} in {year}, {doing}", about(spread["median"][-1]), doubt)]
        if self._taken:
            gained = gain_in_brief(self.gain.share, self._birds_gained(self._planned))
            limits = f"{self.gain.range_in_words} in 9 of 10 futures" * self.gain.has_range
            figures.append(Figure(f"Your plan's gain in {things} by {year}", gained, limits))
        if self.loss_sentence and not is_lone:
            planned, without = two_chances(self._planned.p_lost[year], self._unhelped.p_lost[year])
            beside = f"Doing nothing: {without}" * bool(self._taken)
            figures.append(Figure(f"Chance of losing the colony by {year}", planned, beside))
        if CLOSURE in self._taken and knows_catch(scenario):
            whose = "" if scenario.food_table else ", at past catches"
            catch = f"{estimate(yearly_catch_moved(self._planned))} tonnes"
            figures.append(Figure("Catch moved elsewhere", catch, f"in a year of closure{whose}"))
        return Figures(figures)

    def colony_chart(self, whole_history: bool = False) -> Chart:
        """The recent counts, running into the futures. Its one band holds the middle half of the plan's."""
        scenario, measure = self.scenario, self.ranking.measure
        curves = [replace(curve_of(self._unhelped, measure, NEUTRAL), shaded=not self._taken)]
        if self._taken:
            curves.append(curve_of(self._planned, measure, self.colour, self.name))
        if self.beside:
            colour = next(each for each in PALETTE[::-1][3:] if each != self.colour)
            curves.append(
                replace(curve_of(self.results_of(self.beside), measure, colour), dash="dot", shaded=False)
            )
        is_reviewed = (
            is_under_order(scenario) and scenario.start_year < COURT_ORDER.review_year < scenario.end_year
        )
        return Chart(
            OUTPUTS[measure].label,
            list(map(middle_half_only, curves)),
            counts_of(scenario, measure) if whole_history else recent_counts(scenario, measure, curves[0]),
            [*spill_marks(scenario), *[(COURT_ORDER.review_year, "Review")] * is_reviewed],
            middle_half=True,
            alt=f"The colony's {noun(measure)} each January",
            height=_CHART_HEIGHT,
            phone_height=_PHONE_HEIGHT,
        )

    @property
    def charts_caption(self) -> str:
        scenario = self.scenario
        luck = (
            ""
            if draws_its_worth(scenario)
            else " For your plan, and an action that is not in full, that is by luck alone."
        )
        sardine = (
            f" The figures for sardine are from {SARDINE_SOURCE}, for Robben Island: no sardine fishing at all, and "
            "the sardine's return to the West Coast. Neither is a lever of this model."
        )
        return paragraph(
            f"Growth a year is averaged over {scenario.start_year} to {scenario.end_year}. A solid bar is an action "
            f"as you have set it, and a pale one is that action in full from {self.ranking.first_year}.",
            lone_future_note(self.scenario)
            or f"Each is the middle of {scenario['run.runs']:,} possible futures, and its line spans 9 in 10 of "
            f"them.{luck} A plan is enough in a future that ends with as many {noun(self.ranking.measure)} as at "
            "the start, which some do by luck alone.",
            sardine.strip() * bool(self.sardine),
        )


def is_only_the_order(scenario: Scenario) -> bool:
    """Whether its one action is the closure that the court ordered."""
    return pulled_levers(scenario) == [CLOSURE] and follows_order(scenario)
