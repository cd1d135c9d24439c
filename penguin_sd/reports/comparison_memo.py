"""A comparison as a memo. Its first page gives Decide's answer for one colony, over a chart of its scenarios."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from penguin_sd.analysis.comparison.compare import Comparison, risk_finding
from penguin_sd.analysis.costs import Costs
from penguin_sd.analysis.forecast.colony import shifted_note
from penguin_sd.analysis.need import review_of
from penguin_sd.analysis.outlook import course, final_range
from penguin_sd.analysis.ranking import Ranking, rank_levers, rank_scenarios
from penguin_sd.analysis.timing import (
    as_ordered,
    backdated_to,
    is_under_order,
    outdated_note,
    plan_in_words,
    takes_action,
    with_action,
    yearly_catch_moved,
)
from penguin_sd.analysis.trials import leaders, usual_measure
from penguin_sd.model.caveats import EXPERT_NOTE, MODEL_SOURCE, cautions
from penguin_sd.model.declaration import Footing
from penguin_sd.model.evidence import (
    borrowed_pressures,
    court_order_note,
    is_fitted,
    is_south_african,
    knows_catch,
    place,
)
from penguin_sd.model.parameters import CLOSURE
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import OUTPUTS, noun, simulate
from penguin_sd.palette import NEUTRAL, PALETTE
from penguin_sd.report import CAVEATS_TITLE, Chart, Curve, Heading, Level, Memo, Notes, Table, paragraph
from penguin_sd.reports.budget import money_sentence
from penguin_sd.reports.comparison import bases, change_tables, main_reference, result_tables
from penguin_sd.reports.need import PlanAnswer, is_only_the_order, review_sentences
from penguin_sd.reports.ranking import (
    action_rows,
    closure_by_basis,
    gain_in_brief,
    measuring_sentence,
    most_sentence,
    ranking_tables,
)
from penguin_sd.reports.scenario import counts_of, middle_half_only, recent_counts
from penguin_sd.words import estimate, listed, quoted, shortened, signed_share, whole

_LEGEND_LETTERS = 56
_RATIO_YEARS = 4
_EACH_COLONY = "Each colony's answer"


@dataclass(frozen=True)
class ExportChoices:
    """What the user chose for an export, beyond the scenarios."""

    heading: Heading = field(default_factory=Heading)
    measure: str | None = None
    """By default, what the first colony was counted in."""
    costs: Mapping[str, Costs] = field(default_factory=dict)
    """By the `place` of each colony that has some."""
    colours: Sequence[str] = ()
    """One for each scenario. By default doing nothing is grey, and the others follow the palette."""
    in_hand: Scenario | None = None
    """The scenario that Decide is showing. If it is among those compared, its colony's answer is on its values."""

    def measure_for(self, comparison: Comparison) -> str:
        return self.measure or usual_measure(comparison.scenarios[0])

    def colours_for(self, comparison: Comparison) -> list[str]:
        """One for each member. A doing nothing that was added is grey."""
        idle = len(comparison.groups) == 1 and not takes_action(comparison.scenarios[0])
        given = self.colours or [NEUTRAL] * idle + list(PALETTE)
        added = len(comparison.members) - len(comparison.scenarios)
        return [*given[: len(comparison.scenarios)], *[NEUTRAL] * added]

    def judged(self, comparison: Comparison, reference: int) -> Scenario:
        """The scenario on whose values a colony's answer is given: that in hand, or else its reference."""
        own = [comparison.members[index].scenario for index in (reference, *comparison.groups[reference])]
        held = self.in_hand and self.in_hand.fingerprint
        return next((scenario for scenario in own if scenario.fingerprint == held), own[0])

    def rankings(self, comparison: Comparison) -> dict[str, Ranking]:
        """By the name of each colony."""
        measure = self.measure_for(comparison)
        return {
            comparison.members[reference].colony: rank_levers(self.judged(comparison, reference), measure)
            for reference in comparison.groups
        }


USUAL_CHOICES = ExportChoices()


def usual_question(comparison: Comparison) -> str:
    """The species is named only at a colony that we know to hold it."""
    member = comparison.members[main_reference(comparison)]
    birds = "African penguins" if is_south_african(member.scenario) else "penguins"
    return f"What would it take to keep the {birds} of {member.colony}?"


def comparison_memo(comparison: Comparison, choices: ExportChoices = USUAL_CHOICES) -> Memo:
    rankings, reference = choices.rankings(comparison), main_reference(comparison)
    colony, judged = comparison.members[reference].colony, choices.judged(comparison, reference)
    ranking, costs = rankings[colony], choices.costs.get(place(judged), Costs())
    shown, colours = _first_page_scenarios(comparison, choices, ranking)
    tabled = comparison if len(rankings) > 1 else shown
    answer = [
        *_need_and_plan(shown, ranking, judged, was_compared=bool(comparison.groups[reference])),
        _outlook(shown, ranking.measure),
        money_sentence(costs, ranking.actions, ranking.measure, for_others=True),
        f"This page is on one of {len(rankings)} colonies: see {quoted(_EACH_COLONY)}, among the tables."
        * (len(rankings) > 1),
    ]
    actions = action_rows(ranking, costs)
    whose = f", with the values of {quoted(shortened(judged.name))}" * (
        not _alike(judged, shown.scenarios[0])
    )
    first, last = (
        min(each.start_year for each in shown.scenarios),
        max(each.end_year for each in shown.scenarios),
    )
    return Memo(
        choices.heading.asking(usual_question(comparison)),
        f"{colony}, {first} to {last}",
        list(filter(None, answer)),
        _chart(shown, ranking.measure, colours),
        replace(actions, title=actions.title + whose, note=paragraph(actions.note, _catch_moved(ranking))),
        rivals=[_dispute(ranking), closure_by_basis(ranking), measuring_sentence(ranking)],
        caveat=list(filter(None, _caveat(shown, ranking))),
        appendix=_appendix(tabled, rankings, choices),
        order=_order_and_review(judged),
    )


def _first_page_scenarios(
    comparison: Comparison, choices: ExportChoices, ranking: Ranking
) -> tuple[Comparison, list[str]]:
    """Those of the main colony, its reference first, and their colours.

    A lone plan is shown beside doing nothing, and a colony with no plan beside its closure and every action.
    """
    reference, colours = main_reference(comparison), choices.colours_for(comparison)
    if len(comparison.groups) == 1 and comparison.paired:
        return comparison, colours
    own = [reference, *comparison.groups[reference]]
    lone = comparison.members[reference].scenario.with_values({"run.runs": ranking.nothing["run.runs"]})
    if len(own) > 1:
        scenarios = [comparison.members[index].scenario for index in own]
        colours = [colours[index] for index in own]
    elif takes_action(lone):
        scenarios, colours = [lone.doing_nothing(), lone], [NEUTRAL, colours[reference]]
    else:
        ordered = [as_ordered(lone).renamed("The ordered closure", "")] * is_under_order(lone)
        everything = ranking.everything.renamed("All actions in full", "")
        scenarios, colours = (
            [lone.renamed(lone.doing_nothing().name), *ordered, everything],
            [NEUTRAL, *PALETTE],
        )
    return Comparison(scenarios, under_pairs=comparison.under_pairs), colours


def _alike(one: Scenario, other: Scenario) -> bool:
    """Whether they differ in their actions alone."""
    return one.doing_nothing().fingerprint == other.doing_nothing().fingerprint


def _need_and_plan(
    shown: Comparison, ranking: Ranking, judged: Scenario, was_compared: bool
) -> Iterator[str]:
    """Decide's headline and note, then one plan's gain: that in hand, or else the best of those compared."""
    measure, names = ranking.measure, list(map(quoted, shown.short_names))
    rivals = rank_scenarios(shown, shown.paired, measure) if was_compared else []
    in_hand = (each for each in shown.paired if shown.scenarios[each].fingerprint == judged.fingerprint)
    index = next(in_hand, rivals[0].plan if rivals else 1)
    plan = shown.scenarios[index]
    is_ours = not (was_compared or takes_action(judged) or is_only_the_order(plan))
    # The need is that of one colony's values, so a plan with other values cannot be set against it.
    against_need = plan if _alike(plan, judged) and not is_ours else ranking.nothing
    answer = PlanAnswer(
        against_need.with_values({"run.runs": ranking.nothing["run.runs"]}), ranking, name="The plan"
    )
    yield answer.headline
    yield paragraph(outdated_note(plan), shifted_note(plan) or shifted_note(judged))
    yield paragraph(most_sentence(ranking), answer.everything_sentence)
    if ratios := shown.final_ratios(index, measure):
        what = names[index] if was_compared else plan_in_words(plan).lower()
        whose = f"The {'fullest ' * is_ours}plan is {what}. Its"
        over = f" over {names[0]}" * takes_action(shown.scenarios[0])
        gained = gain_in_brief(ratios.size["median"] - 1, shown.gain(index, measure).median)
        since = f", if it had begun in {past}" if (past := backdated_to(plan)) else ""
        best = ["It" if each.plan == index else names[each.plan] for each in leaders(rivals)]
        verdict = f"{best[0]} does best." if len(best) == 1 else "No scenario is clearly the best."
        yield paragraph(
            "The ordered closure's" if is_only_the_order(against_need) else whose,
            f"gain in {noun(measure)}{over} by {ratios.year} is {gained}{since}.",
            verdict * (len(rivals) > 1),
        )
    yield answer.loss_sentence
    yield risk_finding(shown, 0, index)


def _outlook(shown: Comparison, measure: str) -> str:
    """Where the first scenario is heading."""
    scenario, spread = shown.scenarios[0], shown.spread(0, measure)
    counts = dict(count for points in counts_of(scenario, "pairs") for count in points.counted())
    count = counts.get(scenario.start_year) if measure == "pairs" else None
    subject = f"With {quoted(shown.short_names[0]) if takes_action(scenario) else 'no action'}, the colony"
    return paragraph(course(subject, scenario, spread, measure, count), final_range(scenario, spread))


def _catch_moved(ranking: Ranking) -> str:
    """What a closure asks of the fishery, whatever it costs in money; empty where the catch is not known."""
    if not knows_catch(ranking.nothing):
        return ""
    tonnes = estimate(yearly_catch_moved(simulate(with_action(ranking.nothing, CLOSURE))))
    data = "" if ranking.nothing.food_table else ", at past catches"
    return f"A closure in those years moves about {tonnes} tonnes of catch a year elsewhere{data}."


def _order_and_review(scenario: Scenario) -> list[str]:
    order, review = court_order_note(scenario), review_of(scenario)
    if not order:
        return []
    return [f"{order} “No action” means no closure.", *([review_sentences(review)] if review else [])]


def _dispute(ranking: Ranking) -> str:
    is_enough = {PlanAnswer(rival.nothing, rival).can_meet_need for rival in ranking.rivals.values()}
    turns = "and that decides" if len(is_enough) > 1 else "but that does not change"
    return f"Scientists dispute what a closure is worth, {turns} whether all the actions together are enough."


def _caveat(shown: Comparison, ranking: Ranking) -> Iterator[str]:
    if assumed := sorted(
        each.label.lower() for each in ranking.actions if each.basis.footing is Footing.ASSUMED
    ):
        yield f"We found no measure of what {listed(assumed)} achieve, so their gains are our assumption."
    if not all(map(is_fitted, shown.scenarios)):
        yield EXPERT_NOTE
    # The levers' bases stand in the table. A long name is cut.
    if borrowed_pressures(ranking.nothing):
        yield borrowed_pressures(ranking.nothing.with_values({"colony.name": shown.members[0].colony}))
    if shown.notes:
        yield "Before you compare the scenarios, read “Take care” among the tables."


def _chart(shown: Comparison, measure: str, colours: Sequence[str]) -> Chart:
    curves = []
    for index, name in enumerate(shown.names):
        ratios = shown.final_ratios(index, measure) if index else None
        note = signed_share(ratios.size["median"] - 1) if ratios else ""
        curve = Curve(
            shortened(name, _LEGEND_LETTERS), shown.years(index), shown.spread(index, measure), colours[index]
        )
        curves.append(middle_half_only(replace(curve, shaded=not index, note=note)))
    pairs = shown.under_pairs
    return Chart(
        f"{OUTPUTS[measure].label} at {shown.members[0].colony}",
        curves,
        recent_counts(shown.scenarios[0], measure, curves[0]) if measure == "pairs" else [],
        level=Level(pairs, f"Threshold: {whole(pairs)}") if pairs and measure == "pairs" else None,
        middle_half=True,
        caption="Each line is the middle of many possible futures, and the band holds half of A's."
        + " A percentage is the final gain over A." * any(curve.note for curve in curves),
    )


# --- The appendix, which covers every colony.


def each_colony(rankings: Mapping[str, Ranking]) -> Notes:
    """The first page in brief, for each of several colonies. It has no items for one."""
    items = []
    for colony, ranking in rankings.items() if len(rankings) > 1 else ():
        answer = PlanAnswer(ranking.nothing, ranking)
        need = [answer.need_sentence, most_sentence(ranking), answer.everything_sentence, _dispute(ranking)]
        items.append(paragraph(f"{colony}.", *need, *_order_and_review(ranking.nothing)))
    return Notes(_EACH_COLONY, items)


def evidence_table(comparison: Comparison, rankings: Mapping[str, Ranking]) -> Table:
    """The basis of each action that a scenario takes, or that the answer names."""
    return bases(comparison, {option.action for ranking in rankings.values() for option in ranking.actions})


def _appendix(
    comparison: Comparison, rankings: Mapping[str, Ranking], choices: ExportChoices
) -> list[Table | Notes]:
    scenarios = [
        paragraph(f"{name}.", each.description, f"Futures: {each['run.runs']:,}.", *cautions(each))
        for name, each in zip(comparison.names, comparison.scenarios, strict=True)
    ]
    food = dict.fromkeys(f"Fish data. {scenario.food.source}." for scenario in comparison.scenarios)
    return [
        Notes("Take care", comparison.notes),
        each_colony(rankings),
        *ranking_tables(rankings, choices.costs).values(),
        evidence_table(comparison, rankings),
        *result_tables(comparison, choices.measure_for(comparison), _RATIO_YEARS).values(),
        *change_tables(comparison),
        Notes(CAVEATS_TITLE, comparison.caveats),
        Notes("The scenarios", scenarios),
        Notes("Sources", [f"Model: {MODEL_SOURCE}", *food]),
    ]
