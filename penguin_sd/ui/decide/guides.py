"""Guided scenarios: a question, the scenario that answers it, and what to notice. Every figure is live."""

from dataclasses import dataclass
from functools import cache, reduce

from penguin_sd.analysis.actions.gains import final_gain
from penguin_sd.analysis.levers import yearly_catch_moved
from penguin_sd.analysis.timing import first_year_of_action, with_action
from penguin_sd.files.scenario_toml import ready_scenario
from penguin_sd.model.parameters import CLOSURE, CLOSURE_BASIS, LEVERS, PREDATOR_CONTROL
from penguin_sd.model.results import noun
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.values import Spill
from penguin_sd.ui.state.results import results_for
from penguin_sd.ui.state.session import OPENING_SCENARIO
from penguin_sd.words import chance, estimate, share_in_words


@dataclass(frozen=True)
class Guide:
    question: str
    scenario: Scenario
    answer: str
    lesson: str
    """What to notice. Like the answer, it has places for the figures of `in_words`."""
    beside: Scenario | None = None
    """A third line for the charts, beside the scenario and doing nothing."""
    start: str = OPENING_SCENARIO

    def in_words(self, measure: str) -> tuple[str, str]:
        """The answer and the lesson."""
        beside = self.beside or self.scenario.doing_nothing()

        def gain(scenario: Scenario, reference: Scenario) -> str:
            return share_in_words(final_gain(results_for(scenario), results_for(reference), measure).share)

        results = results_for(self.scenario)
        figures = {
            "counted": noun(measure),
            "gain": gain(self.scenario, self.scenario.doing_nothing()),
            "gap": gain(self.scenario, beside),
            "gain_beside": gain(beside, beside.doing_nothing()),
            "decline": chance(results.p_below[100]),
            "catch": estimate(yearly_catch_moved(results)),
        }
        return self.answer.format(**figures), self.lesson.format(**figures)


def guides() -> dict[str, Guide]:
    return _guides(first_year_of_action(ready_scenario(OPENING_SCENARIO)))


@cache
def _guides(first: int) -> dict[str, Guide]:
    robben, dyer = ready_scenario(OPENING_SCENARIO), ready_scenario("dyer")
    closed = with_action(robben, CLOSURE)
    half = (robben.end_year - first) // 2
    spill_year = first + half // 2

    def named(name: str, scenario: Scenario) -> Scenario:
        return scenario.renamed(name, "")

    return {
        "closure": Guide(
            "What does a closure buy?",
            named("Closure alone", closed),
            "About {gain} more {counted}, for {catch} tonnes of catch moved each year.",
            "It slows the decline, but does not stop it. Luck moves the colony far more.",
        ),
        "dispute": Guide(
            "Why do scientists disagree on closure?",
            named("Experiment", closed),
            "The experiment gives about {gain} more {counted}, and the thesis's food pathway {gain_beside}.",
            "Choose either, or a third, under “The evidence”. We take no side.",
            named("Food pathway", closed.with_values({CLOSURE_BASIS: "food"})),
        ),
        "all_levers": Guide(
            "Can the decline be stopped?",
            named("All three levers", reduce(with_action, LEVERS, robben)),
            "All three levers give about {gain} more {counted}, yet the middle future still falls.",
            "The chance of a decline is still {decline}. Try adding nests and hand-rearing.",
        ),
        "spill": Guide(
            "Can a spill hide a closure's benefit?",
            named(
                "Closure and spill", closed.with_values({"catastrophic_oil.spills": [Spill(spill_year, 6)]})
            ),
            "The closure adds about {gain}, yet the colony ends {gap} below one with neither.",
            f"After a Treasure-sized spill in {spill_year}, counts alone would suggest failure.",
            named("Neither", robben),
        ),
        "timing": Guide(
            "Does it pay to act early?",
            named("Early", robben.with_values({PREDATOR_CONTROL: {first: 1, first + half: 0}})),
            "Early predator control gives about {gain} more {counted}, and late control only {gain_beside}.",
            f"Each lasts {half} years. Chicks saved early have time to grow up and breed.",
            named("Late", robben.with_values({PREDATOR_CONTROL: {robben.end_year - half: 1}})),
        ),
        "seals": Guide(
            "Is the best lever the same everywhere?",
            named("Seal control", with_action(dyer, PREDATOR_CONTROL)),
            "At Dyer, seal control gives about {gain} more {counted}, and a closure {gain_beside}.",
            "Seals kill adults, which matter far more than chicks.",
            named("Closure", with_action(dyer, CLOSURE)),
            "dyer",
        ),
        "famine": Guide(
            "What if the fish halve?",
            named(
                "Closure, half fish",
                closed.with_values({"food.zone1_scale": 0.5, "food.zone2_scale": 0.5}),
            ),
            "A closure adds about {gain}, but the colony ends {gap} below one with the usual fish.",
            "The whole sea matters more. The thesis never tested so few fish.",
            named("Usual fish", robben),
        ),
    }


def guide_of(scenario: Scenario) -> Guide | None:
    """The guide whose scenario this is; None after any edit, since its words may no longer hold."""
    return next((guide for guide in guides().values() if guide.scenario == scenario), None)
