"""The answer: which lever buys the most, or what the plan in hand buys. All of it follows a moving slider."""

from penguin_sd.analysis.actions.gains import final_gain
from penguin_sd.analysis.actions.ranking import Ranking
from penguin_sd.analysis.levers import pulled_levers, yearly_catch_moved
from penguin_sd.model.evidence import draws_its_worth
from penguin_sd.model.parameters import CLOSURE
from penguin_sd.model.results import Results, noun
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.decide.figures import colony_chart, gain_chart
from penguin_sd.ui.decide.guides import guide_of
from penguin_sd.ui.live import Figure, Figures, Grid, Part, Text
from penguin_sd.ui.state.results import results_for
from penguin_sd.ui.widgets.sentences import lone_future_note
from penguin_sd.words import chance, estimate, share_in_words


def answer_view(ranking: Ranking, scenario: Scenario) -> dict[str, Part]:
    """The headline, note, charts and figures. The ranking is passed in, since no slider alters it."""
    measure, results = ranking.measure, results_for(scenario)
    if guide := guide_of(scenario):
        answer, note = guide.in_words(measure)
        headline = f"**{guide.question}** {answer}"
    elif pulled_levers(scenario):
        headline, note = _plan_sentence(results, measure), _risks_sentence(results)
    else:
        headline, note = verdict(ranking), f"{ranking.main_caveat} {ranking.measuring_sentence}".strip()
    return {
        "headline": Text(headline, "headline"),
        "note": Text(note),
        "charts": Grid([colony_chart(scenario, measure), gain_chart(scenario, ranking)], least_width=150),
        "figures": _figures(results, measure),
    }


def verdict(ranking: Ranking) -> str:
    """The ranking's own sentence, with the verdict in bold."""
    opening = ranking.verdict.capitalize()
    return f"**{opening}**{ranking.sentence.removeprefix(opening)}"


def _plan_sentence(results: Results, measure: str) -> str:
    scenario = results.scenario
    gain = final_gain(results, results_for(scenario.doing_nothing()), measure)
    size, counted = share_in_words(gain.share), noun(measure)
    if size == "0%":
        sentence = f"Your plan gives **about as many {counted}** in {scenario.end_year} as doing nothing"
    else:
        more = "more" if gain.share > 0 else "fewer"
        sentence = (
            f"Your plan gives **about {size} {more} {counted}** in {scenario.end_year} than doing nothing"
        )
    if lone := lone_future_note(results):
        return f"{sentence}. {lone}"
    if not gain.has_range:
        return f"{sentence}."
    luck = "" if draws_its_worth(scenario) else ", by luck alone"
    return f"{sentence} ({gain.range_in_words} in 9 of 10 futures{luck})."


def two_chances(share: float, other: float) -> tuple[str, str]:
    """Two chances in words, on one scale that shows their difference: never "7 in 100" against "1 in 10"."""
    words = chance(share), chance(other)
    in_tenths = all(each.endswith(" in 10") for each in words)
    if share == other or (in_tenths and words[0] != words[1]):
        return words
    first, second = (
        f"{round(each * 100)} in 100" if said.endswith(" in 10") else said
        for each, said in zip((share, other), words, strict=True)
    )
    return first, second


def _risks(results: Results, percent: int) -> tuple[str, str]:
    """Of ending under this percentage of the starting adults: with the plan, and doing nothing."""
    planned, unhelped = (
        results.p_below[percent],
        results_for(results.scenario.doing_nothing()).p_below[percent],
    )
    if lone_future_note(results):
        return "yes" if planned else "no", "yes" if unhelped else "no"
    return two_chances(planned, unhelped)


def _risks_sentence(results: Results) -> str:
    planned, unhelped = _risks(results, 100)
    return f"Risk of decline: **{planned}**, against {unhelped} doing nothing."


def _figures(results: Results, measure: str) -> Figures:
    scenario, spread = results.scenario, results.spread(measure)
    has_plan = bool(pulled_levers(scenario))
    low, middle, high = (estimate(spread[name][-1]) for name in ("p05", "median", "p95"))
    figures = [
        Figure(
            f"{noun(measure).capitalize()} in {scenario.end_year}, {'with your plan' if has_plan else 'doing nothing'}",
            f"about {middle}",
            "One future, not a forecast"
            if lone_future_note(results)
            else f"{low} to {high} in 9 of 10 futures",
        )
    ]
    for percent, label in ((100, "Risk of ending with fewer adults"), (50, "Risk of ending with under half")):
        planned, unhelped = _risks(results, percent)
        figures.append(Figure(label, planned, f"Doing nothing: {unhelped}" if has_plan else ""))
    catch = f"{estimate(yearly_catch_moved(results))} tonnes"
    whose = "" if scenario.food_table else ", at Robben's past catches"
    when = f"in a year of closure{whose}" if CLOSURE in pulled_levers(scenario) else "with no closure"
    return Figures([*figures, Figure("Catch moved elsewhere", catch, when)])


def chart_note(scenario: Scenario) -> str:
    if lone := lone_future_note(results_for(scenario)):
        return lone
    return (
        f"Each line is the middle of {scenario['run.runs']:,} possible futures. The darker band holds half of "
        "them. The paler holds 9 in 10, and may run off the top. A gain sets each future against its twin with "
        "the same luck, so it is far surer than the colony's size."
    )
