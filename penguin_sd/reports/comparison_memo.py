"""A comparison as a memo. Its first page gives Decide's answer for each colony, over a chart of the scenarios."""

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
from penguin_sd.model.sites import COURT_ORDER
from penguin_sd.palette import NEUTRAL, PALETTE
from penguin_sd.report import CAVEATS_TITLE, Chart, Curve, Heading, Level, Memo, Notes, Table, paragraph
from penguin_sd.reports.budget import money_sentence
from penguin_sd.reports.comparison import bases, change_tables, result_tables
from penguin_sd.reports.need import MEASURE_INSTEAD, PlanAnswer, is_only_the_order, review_sentences
from penguin_sd.reports.ranking import (
    action_rows,
    closure_by_basis,
    colony_rows,
    gain_in_brief,
    measuring_sentence,
    most_sentence,
    ranking_tables,
)
from penguin_sd.reports.scenario import counts_of, middle_half_only, recent_counts
from penguin_sd.words import estimate, listed, quoted, share_in_words, shortened, signed_share, whole

_LEGEND_LETTERS = 56
_RATIO_YEARS = 4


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
    """The species is named only at colonies that we know to hold it."""
    birds = "African penguins" if all(map(is_south_african, comparison.scenarios)) else "penguins"
    count = len(comparison.groups)
    where = comparison.members[0].colony if count == 1 else f"each of these {count} colonies"
    return f"What would it take to keep the {birds} of {where}?"


def comparison_memo(comparison: Comparison, choices: ExportChoices = USUAL_CHOICES) -> Memo:
    memo_on = _one_colony if len(comparison.groups) == 1 else _several_colonies
    return memo_on(comparison, choices, choices.rankings(comparison))


# --- The first page for one colony.


def _one_colony(comparison: Comparison, choices: ExportChoices, rankings: Mapping[str, Ranking]) -> Memo:
    ((colony, ranking),) = rankings.items()
    judged, was_compared = choices.judged(comparison, 0), bool(comparison.paired)
    costs, shown, colours = (
        choices.costs.get(place(judged), Costs()),
        comparison,
        choices.colours_for(comparison),
    )
    if not was_compared:
        shown, colours = _with_company(comparison, colours, ranking)
    answer = [
        *_need_and_plan(shown, ranking, judged, was_compared),
        _outlook(shown, ranking.measure),
        money_sentence(costs, ranking.actions, ranking.measure, for_others=True),
    ]
    actions = action_rows(ranking, costs)
    whose = (
        "" if _alike(judged, shown.scenarios[0]) else f", with the values of {quoted(shortened(judged.name))}"
    )
    review = review_of(judged)
    return Memo(
        choices.heading.asking(usual_question(comparison)),
        f"{colony}, {_years(shown)}",
        list(filter(None, answer)),
        _chart(shown, ranking.measure, colours),
        replace(actions, title=actions.title + whose, note=paragraph(actions.note, _catch_moved(ranking))),
        rivals=[_dispute(rankings), closure_by_basis(ranking), measuring_sentence(ranking)],
        caveat=list(_caveat(shown, rankings)),
        appendix=_appendix(shown, rankings, choices),
        order=_order(rankings) + ([review_sentences(review)] if review else []),
    )


def _with_company(alone: Comparison, colours: list[str], ranking: Ranking) -> tuple[Comparison, list[str]]:
    """A lone plan is shown beside doing nothing, and a colony with no plan beside its closure and every action."""
    lone = alone.scenarios[0].with_values({"run.runs": ranking.nothing["run.runs"]})
    if takes_action(lone):
        return Comparison([lone.doing_nothing(), lone], under_pairs=alone.under_pairs), [NEUTRAL, *colours]
    ordered = [as_ordered(lone).renamed("The ordered closure", "")] * is_under_order(lone)
    everything = ranking.everything.renamed("All actions in full", "")
    scenarios = [lone.renamed(lone.doing_nothing().name), *ordered, everything]
    return Comparison(scenarios, under_pairs=alone.under_pairs), [NEUTRAL, *PALETTE]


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


# --- The first page for several colonies.


def _several_colonies(
    comparison: Comparison, choices: ExportChoices, rankings: Mapping[str, Ranking]
) -> Memo:
    answer = [_needs(rankings), *_best_actions(rankings)]
    if shifted := [colony for colony, ranking in rankings.items() if shifted_note(ranking.nothing)]:
        answer.append(
            f"For {listed(shifted)} this is a what-if: rates or pressures were changed after the fit."
        )
    reviews = {colony: review for colony, each in rankings.items() if (review := review_of(each.nothing))}
    where = (
        "Where its effect is small" if any(each.can_judge for each in reviews.values()) else "At each colony"
    )
    year = COURT_ORDER.review_year
    limit = f"{where}, the counts of {year} alone can show neither that it works nor that it fails."
    figures = [f"{colony}. {review_sentences(review, advice='')}" for colony, review in reviews.items()]
    return Memo(
        choices.heading.asking(usual_question(comparison)),
        f"{len(rankings)} colonies, {_years(comparison)}",
        answer,
        _chart(comparison, choices.measure_for(comparison), choices.colours_for(comparison)),
        colony_rows(rankings),
        rivals=[_dispute(rankings)],
        caveat=list(_caveat(comparison, rankings)),
        appendix=[Notes(f"The review of {year}", figures), *_appendix(comparison, rankings, choices)],
        order=_order(rankings) + [limit, MEASURE_INSTEAD] * bool(reviews),
    )


def _needs(rankings: Mapping[str, Ranking]) -> str:
    answers = {colony: PlanAnswer(ranking.nothing, ranking) for colony, ranking in rankings.items()}
    needs = sorted(answer.need for answer in answers.values() if answer.need)
    if not needs:
        return "None of these colonies is falling."
    sizes = " to ".join(dict.fromkeys(map(share_in_words, (needs[0], needs[-1]))))
    met = [colony for colony, answer in answers.items() if answer.need and answer.can_meet_need]
    return (
        f"With no action, {'all' if len(needs) == len(answers) else len(needs)} of these colonies would fall, and "
        f"need {sizes} more growth a year to hold steady. "
        f"All actions together are enough at {listed(met) or 'none of them'}."
    )


def _best_actions(rankings: Mapping[str, Ranking]) -> Iterator[str]:
    """Colonies with the same answer share a sentence."""
    colonies: dict[str, list[str]] = {}
    for colony, ranking in rankings.items():
        colonies.setdefault(most_sentence(ranking), []).append(colony)
    for said, names in colonies.items():
        yield f"At {listed(names) if len(colonies) > 1 else 'each colony'}, {said[0].lower()}{said[1:]}"


# --- What every memo has.


def _years(comparison: Comparison) -> str:
    scenarios = comparison.scenarios
    return f"{min(each.start_year for each in scenarios)} to {max(each.end_year for each in scenarios)}"


def _order(rankings: Mapping[str, Ranking]) -> list[str]:
    order = court_order_note(*(ranking.nothing for ranking in rankings.values()))
    return [f"{order} “No action” means no closure."] if order else []


def _dispute(rankings: Mapping[str, Ranking]) -> str:
    unsettled = [
        colony
        for colony, ranking in rankings.items()
        if len({PlanAnswer(rival.nothing, rival).can_meet_need for rival in ranking.rivals.values()}) > 1
    ]
    where = f" at {listed(unsettled)}" * (len(rankings) > 1)
    turns = f"and that decides{where}" if unsettled else "but that does not change"
    return f"Scientists dispute what a closure is worth, {turns} whether all the actions together are enough."


def _caveat(shown: Comparison, rankings: Mapping[str, Ranking]) -> Iterator[str]:
    options = [option for ranking in rankings.values() for option in ranking.actions]
    if assumed := sorted({each.label.lower() for each in options if each.basis.footing is Footing.ASSUMED}):
        yield f"We found no measure of what {listed(assumed)} achieve, so their gains are our assumption."
    if not all(map(is_fitted, shown.scenarios)):
        yield EXPERT_NOTE
    borrowing = [ranking.nothing for ranking in rankings.values() if borrowed_pressures(ranking.nothing)]
    if borrowing and len(rankings) == 1:
        # The levers' bases stand in the table. A long name is cut.
        yield borrowed_pressures(borrowing[0].with_values({"colony.name": shown.members[0].colony}))
    elif borrowing:
        yield "Away from Robben Island, the birds' rates and the pressures on them are still borrowed from there."
    # Of several colonies, the first note says only that they differ.
    if len(shown.notes) > (len(rankings) > 1):
        yield "Before you compare the scenarios, read “Take care” among the tables."


def _chart(shown: Comparison, measure: str, colours: Sequence[str]) -> Chart:
    is_one_colony, curves = len(shown.groups) == 1, []
    for index, name in enumerate(shown.names):
        ratios = shown.final_ratios(index, measure) if index in shown.paired else None
        note = signed_share(ratios.size["median"] - 1) if ratios else ""
        curve = Curve(
            shortened(name, _LEGEND_LETTERS), shown.years(index), shown.spread(index, measure), colours[index]
        )
        curves.append(middle_half_only(replace(curve, shaded=is_one_colony and not index, note=note)))
    if is_one_colony:
        where, spread, reference = f" at {shown.members[0].colony}", "and the band holds half of A's", "A"
    else:
        where, spread, reference = "", "which spread widely", "the reference of its own colony"
    pairs = shown.under_pairs
    return Chart(
        OUTPUTS[measure].label + where,
        curves,
        recent_counts(shown.scenarios[0], measure, curves[0]) if is_one_colony and measure == "pairs" else [],
        level=Level(pairs, f"Threshold: {whole(pairs)}") if pairs and measure == "pairs" else None,
        middle_half=True,
        caption=f"Each line is the middle of many possible futures, {spread}."
        + f" A percentage is the final gain over {reference}." * any(curve.note for curve in curves),
    )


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
        *ranking_tables(rankings, choices.costs).values(),
        evidence_table(comparison, rankings),
        *result_tables(comparison, choices.measure_for(comparison), _RATIO_YEARS).values(),
        *change_tables(comparison),
        Notes(CAVEATS_TITLE, comparison.caveats),
        Notes("The scenarios", scenarios),
        Notes("Sources", [f"Model: {MODEL_SOURCE}", *food]),
    ]
