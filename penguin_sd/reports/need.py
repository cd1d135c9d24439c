"""What it would take to stop a colony's fall, how much of that a plan gives, and what the closure's review can show.

Decide, the memo and the workbook all say it in these words.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from penguin_sd.analysis.forecast.colony import near_the_ceiling, recorded_counts, shifted_note
from penguin_sd.analysis.need import (
    Review,
    as_growth,
    chance_of_decline,
    median_lost_in,
    need_of,
    starting_size,
    yearly_fall,
)
from penguin_sd.analysis.outlook import about, lone_future_note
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
from penguin_sd.model.evidence import draws_its_worth, is_south_african, knows_catch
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


MEASURE_INSTEAD = (
    "Measure instead what a closure acts on: the survival and condition of chicks and the length of foraging trips, "
    "against the fish surveyed that year."
)


def review_sentences(review: Review, advice: str = MEASURE_INSTEAD) -> str:
    """What the counts can show of the closure by its review, and the `advice` if they cannot judge it."""
    share = review.gain.share
    fallen, fallen_without = two_chances(review.fallen_with, review.fallen_without)
    found = (
        f"By {COURT_ORDER.review_year} the ordered closure {'takes' if share < 0 else 'adds'} about "
        f"{share_in_words(share)} {'from' if share < 0 else 'to'} the breeding pairs. The chance that the counts "
        f"have fallen by then is {fallen} with it and {fallen_without} without."
    )
    if review.can_judge:
        return paragraph(found, stress("Its effect stands out from luck, so the counts could show it."))
    cannot = stress("So the counts alone can show neither that it works nor that it fails.")
    return paragraph(found, cannot, advice)


# --- A plan against doing nothing. It is made anew at each move of a slider.

SARDINE = {"No sardine fishing": (0.01, 0.03), "If sardine return west": (0.06, 0.08)}
"""For scale: the differences in a year's change between the projections of Robinson et al. (2015), Table 3."""

_CHART_HEIGHT, _PHONE_HEIGHT = 335, 220
_LOSS_STRESSED = 0.1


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

    @property
    def growth(self) -> Gain:
        return as_growth(self.gain, self.scenario)

    def _growth_of(self, results: Results, over: Results | None = None) -> Gain:
        return as_growth(final_gain(results, over or self._unhelped, self.ranking.measure), self.scenario)

    def _birds_gained(self, results: Results) -> float:
        measure = self.ranking.measure
        return float(np.median(results.array(measure)[-1] - self._unhelped.array(measure)[-1]))

    @cached_property
    def in_full(self) -> dict[str, Gain]:
        """The growth a year that each action that applies would give, alone and in full."""
        return {each.action: as_growth(each.gain, self.scenario) for each in self.ranking.actions}

    def as_planned(self, action: str) -> Gain | None:
        """The same as the plan takes it, if it does. One that is not in full comes on top of any ordered closure."""
        if action not in self._taken or action not in self.in_full:
            return None
        kept = {CLOSURE} if follows_order(self.scenario) else set()
        if action in kept:
            return self._growth_of(self._with_only(kept))
        if span_of(self.scenario, action) == usual_span(self.scenario, action):
            return self.in_full[action]
        if action == self.dragged and set(self._taken) - {*kept, action}:
            return self._estimated_alone(action)
        return self._growth_of(self._with_only({*kept, action}), self._with_only(kept))

    def _with_only(self, actions: set[str]) -> Results:
        if actions == set(self._taken):
            return self._planned
        return self.results_of(self.scenario.without(ACTIONS.keys() - actions)) if actions else self._unhelped

    def _estimated_alone(self, action: str) -> Gain:
        """What it adds to the rest of the plan, scaled so that in full it would give what it does alone."""
        rest = self.results_of(self.scenario.without([action]))
        added = self._growth_of(self._planned, rest)
        added_in_full = self._growth_of(self.results_of(with_action(rest.scenario, action)), rest).share
        scale = self.in_full[action].share / added_in_full if added_in_full > 0 else 1
        return Gain(scale * added.share, scale * added.low, scale * added.high)

    @cached_property
    def most_growth(self) -> Gain:
        """With every action in full."""
        return self._growth_of(self.results_of(self.ranking.everything))

    @property
    def can_meet_need(self) -> bool:
        return self.most_growth.share >= self.need

    @property
    def need_sentence(self) -> str:
        measure = self.ranking.measure
        if not starting_size(self._unhelped, measure):
            return f"The colony has no {noun(measure)} to lose."
        size = share_in_words(fall := yearly_fall(self._unhelped, measure))
        if size == "0%" or fall < 0:
            does = "holds steady" if size == "0%" else f"grows {share_in_words(1 / (1 + fall) - 1)} a year"
            return sentence("The colony is ", stress("not falling"), f": it {does} with no action.")
        lost = median_lost_in(self._unhelped, measure)
        course = f"is likely to be lost by {lost}" if lost else "is falling"
        need = stress(f"{size} more growth a year")
        return sentence(f"The colony {course}, and needs ", need, " to hold steady.")

    @property
    def plan_sentences(self) -> str:
        """What the plan gives, and the chance that the colony then ends as large as it began."""
        measure = self.ranking.measure
        if not starting_size(self._unhelped, measure):
            return ""
        planned, unhelped = (1 - chance_of_decline(each, measure) for each in (self._planned, self._unhelped))
        helped, without = close_chance(planned), close_chance(unhelped)
        growth, lone = self.growth.share, lone_future_note(self.scenario)
        if not self._taken:
            return lone or sentence(
                "The chance that it holds its size with no action is ", stress(helped), "."
            )
        verb = "costs" if signed_share(growth).startswith("−") else "gives" if self.need else "adds"
        subject = "The ordered closure" if is_only_the_order(self.scenario) else self.name
        gives = sentence(f"{subject} {verb} ", stress(share_in_words(growth)), ".")
        if lone:
            return paragraph(gives, f"That is {'' if planned else 'not '}enough." * bool(self.need), lone)
        what = "it is enough" if self.need else "the colony holds its size"
        if helped[0].isdigit() and without[0].isdigit():
            without = without.removesuffix(" in 100")
        elif helped == without:
            without = "as"
        return sentence(gives, f" The chance that {what}: ", stress(helped), f" ({without} without it).")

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
            beside = curve_of(self.results_of(self.beside), measure, colour)
            curves.append(replace(beside, dash="dot", shaded=False))
        review = COURT_ORDER.review_year
        is_reviewed = is_under_order(scenario) and scenario.start_year < review < scenario.end_year
        return Chart(
            OUTPUTS[measure].label,
            list(map(middle_half_only, curves)),
            counts_of(scenario, measure) if whole_history else recent_counts(scenario, measure, curves[0]),
            [*spill_marks(scenario), *[(review, "Review")] * is_reviewed],
            middle_half=True,
            alt=f"The colony's {noun(measure)} each January",
            height=_CHART_HEIGHT,
            phone_height=_PHONE_HEIGHT,
        )


def sardine_for(scenario: Scenario) -> dict[str, tuple[float, float]]:
    """Empty at a colony of the user's own, which may be of another species."""
    return SARDINE if is_south_african(scenario) else {}


def charts_caption(scenario: Scenario, ranking: Ranking) -> str:
    luck = " For your plan, and an action that is not in full, that is by luck alone."
    return paragraph(
        f"Growth a year is averaged over {scenario.start_year} to {scenario.end_year}. A solid bar is an action as "
        f"you have set it, and a pale one is that action in full from {ranking.first_year}.",
        lone_future_note(scenario)
        or f"Each is the middle of {scenario['run.runs']:,} possible futures, and its line spans 9 in 10 of them."
        f"{luck * (not draws_its_worth(scenario))} A plan is enough in a future that ends with as many "
        f"{noun(ranking.measure)} as at the start, which some do by luck alone.",
        "The figures for sardine are from Robinson et al. (2015), for Robben Island: no sardine fishing at all, and "
        "the sardine's return to the West Coast. Neither is a lever of this model."
        * bool(sardine_for(scenario)),
    )


def is_only_the_order(scenario: Scenario) -> bool:
    """Whether its one action is the closure that the court ordered."""
    return pulled_levers(scenario) == [CLOSURE] and follows_order(scenario)
