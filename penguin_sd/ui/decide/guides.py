"""Guided scenarios: a question, the scenario that answers it, and what to notice. Every figure is live."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from penguin_sd.analysis.comparison.paired import paired_difference
from penguin_sd.analysis.levers import yearly_catch_given_up
from penguin_sd.files.scenario_toml import ready_scenario
from penguin_sd.model.parameters import LEVERS
from penguin_sd.model.results import noun
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.values import Spill
from penguin_sd.ui.state.results import results_for
from penguin_sd.words import chance, whole

CLOSURE, _, PREDATOR_CONTROL = LEVERS


@dataclass(frozen=True)
class Guide:
    question: str
    scenario: Scenario
    lesson: str
    """What to notice, with places for the figures of `what_to_notice`."""
    beside: Scenario | None = None
    """A third line for the chart, beside the scenario and doing nothing."""

    def what_to_notice(self, measure: str) -> str:
        beside = self.beside or self.scenario.doing_nothing()

        def gain(scenario: Scenario, reference: Scenario) -> str:
            return whole(abs(paired_difference(results_for(scenario), results_for(reference), measure).mean))

        results = results_for(self.scenario)
        return self.lesson.format(
            counted=noun(measure),
            gain=gain(self.scenario, self.scenario.doing_nothing()),
            gap=gain(self.scenario, beside),
            gain_beside=gain(beside, beside.doing_nothing()),
            decline=chance(results.p_below[100]),
            catch=whole(yearly_catch_given_up(results)),
        )


@cache
def guides() -> dict[str, Guide]:
    today = ready_scenario("robben_today")
    all_levers = dict.fromkeys(LEVERS, 1.0)
    halfway, spill_year = today.start_year + today["run.years"] // 2, today.start_year + 5

    def made(name: str, values: Mapping[str, object], start: Scenario = today) -> Scenario:
        return start.with_values(values).renamed(name, "")

    return {
        "closure": Guide(
            "What does a closure buy?",
            made("Closure alone", {CLOSURE: 1}),
            "Closing the island's waters adds {gain} {counted}, for {catch} tonnes of catch a year. It slows the "
            "decline, but does not stop it: the chance of a decline is still {decline}. The two bands overlap "
            "because luck moves the colony far more than the closure does.",
        ),
        "all_levers": Guide(
            "Can the decline be stopped?",
            made("Every lever at full strength", all_levers),
            "With all three levers the middle future grows. Nothing is certain, though: the chance of a decline "
            "is still {decline}. Switch each lever off in turn to see which one the colony misses most.",
        ),
        "spill": Guide(
            "Can a spill hide a closure's benefit?",
            made("Closure, and a spill", {CLOSURE: 1, "catastrophic_oil.spills": [Spill(spill_year, 6)]}),
            f"A spill the size of the Treasure's strikes in June {spill_year}. The closure still adds {{gain}} "
            "{counted}, yet the colony ends {gap} below one with no closure and no spill. Someone who only counted "
            "birds would think that the closure had failed. The thesis found the same for three-year closures.",
            made("No closure, no spill", {}),
        ),
        "timing": Guide(
            "Does it pay to act early?",
            made("Predator control, early", {PREDATOR_CONTROL: {today.start_year: 1, halfway: 0}}),
            "Ten years of predator control now add {gain} {counted}. The same ten years, begun ten years later, add "
            "only {gain_beside}. Chicks saved early have time to raise young of their own. "
            "The size of both gains is our assumption.",
            made("Predator control, late", {PREDATOR_CONTROL: {halfway: 1}}),
        ),
        "recent_decline": Guide(
            "What if the recent decline goes on?",
            made(
                "Every lever, in the recent decline",
                all_levers,
                ready_scenario("robben_today_recent_decline"),
            ),
            "Here adult survival is lowered to match the counts since 2011. All three levers add {gain} {counted}, "
            "but no longer stop the decline: its chance is {decline}. The dotted line is the same plan with the "
            "thesis's more hopeful rates.",
            made("The same, at the thesis's rates", all_levers),
        ),
        "famine": Guide(
            "What if the fish halve?",
            made(
                "Closure, with half the fish", {CLOSURE: 1, "food.zone1_scale": 0.5, "food.zone2_scale": 0.5}
            ),
            "With half the fish everywhere, a closure adds {gain} {counted}, but the colony still ends {gap} below "
            "one with the usual fish and no closure. The state of the whole sea matters more than the catch near "
            "the island. The thesis never tested so few fish, so read the direction, not the size.",
            made("Usual fish, no closure", {}),
        ),
    }


def guide_of(scenario: Scenario) -> Guide | None:
    """A guide speaks only while its scenario is untouched, since its words may not hold after an edit."""
    return next((guide for guide in guides().values() if guide.scenario == scenario), None)
