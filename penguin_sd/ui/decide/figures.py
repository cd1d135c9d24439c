"""Decide's two charts: the colony, and the gain over doing nothing."""

import math
from typing import Any

from penguin_sd.analysis.actions.gains import yearly_gains
from penguin_sd.analysis.actions.ranking import Ranking
from penguin_sd.analysis.levers import pulled_levers
from penguin_sd.analysis.timing import with_action
from penguin_sd.model.evidence import draws_its_worth, is_fitted
from penguin_sd.model.parameters import ACTIONS, OILING_CONTROL, PREDATOR_CONTROL
from penguin_sd.model.results import OUTPUTS, noun
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.values import Schedule
from penguin_sd.ui.decide.guides import guide_of
from penguin_sd.ui.live import Chart, Points, spill_marks
from penguin_sd.ui.state.results import results_for
from penguin_sd.ui.widgets.charts import PALETTE, Band, ceiling_of, scenario_colour

CHART_HEIGHT = 300
ACTION_COLOURS = dict(zip(ACTIONS, PALETTE, strict=False))
DASHES = dict.fromkeys(ACTIONS, "solid") | {OILING_CONTROL: "longdash", PREDATOR_CONTROL: "dot"}

_SIZE: dict[str, Any] = {"height": CHART_HEIGHT, "phone_height": 180, "middle_half": True}
_RECORDS = {
    "pairs": ("colony.counted_pairs", "Counted"),
    "adults": ("colony.counted_moulting_adults", "Counted at moult"),
}


def _plans(scenario: Scenario) -> list[tuple[Scenario, dict[str, Any]]]:
    """The plan in hand and any that a guide sets beside it, each with its band's name and style."""
    if not pulled_levers(scenario):
        return []
    guide, colour = guide_of(scenario), scenario_colour(scenario)
    plans = [(scenario, {"name": scenario.name if guide else "Your plan", "colour": colour})]
    if guide and guide.beside:
        other = next(each for each in PALETTE[::-1][3:] if each != colour)
        return [
            *plans,
            (guide.beside, {"name": guide.beside.name, "colour": other, "dash": "dot", "shaded": False}),
        ]
    return plans


def _counts(scenario: Scenario, measure: str) -> list[Points]:
    key, name = _RECORDS[measure]
    record = scenario[key]
    return [Points(name, list(record), list(record.values()))] if isinstance(record, Schedule) else []


def colony_chart(scenario: Scenario, measure: str) -> Chart:
    """The counts, running into the futures."""
    bands = [Band.of(results_for(scenario.doing_nothing()), measure)]
    bands += [Band.of(results_for(plan), measure, **style) for plan, style in _plans(scenario)]
    return Chart(
        OUTPUTS[measure].label,
        bands,
        _counts(scenario, measure),
        spill_marks(scenario),
        ceiling=ceiling_of(bands[:1]) if is_fitted(scenario) else None,
        alt=f"The colony's {noun(measure)} each January",
        **_SIZE,
    )


def _gain_band(plan: Scenario, measure: str, against: Scenario | None = None, **style: Any) -> Band:
    results = results_for(plan)
    gains = yearly_gains(results, results_for(against or plan.doing_nothing()), measure)
    return Band(
        years=results.years(measure), spread={name: 100 * each for name, each in gains.items()}, **style
    )


def gain_chart(scenario: Scenario, ranking: Ranking) -> Chart:
    """The plan's gain. With no plan, each lever's, in the colour of its card, with bands for the leaders."""
    measure, plans = ranking.measure, _plans(scenario)
    if plans:
        # A guide's scenario with no action has no gain of its own, so the plan is set against it.
        bands = [
            _gain_band(plan, measure, **style)
            if pulled_levers(plan)
            else _gain_band(scenario, measure, plan, **style | {"name": f"Against {plan.name.lower()}"})
            for plan, style in plans
        ]
    else:
        bands = [
            _gain_band(
                with_action(ranking.twins.nothing, each.action),
                measure,
                name=each.label,
                colour=ACTION_COLOURS[each.action],
                dash=DASHES[each.action],
                # A band of luck alone would look surer than the card's range.
                shaded=each in ranking.leaders and draws_its_worth(scenario),
            )
            for each in ranking.levers
        ]
    # Room for each lever that is on to reach full strength, and for one more, so that a drag stays in the chart.
    highs = {each.action: each.gain.high for each in ranking.levers}
    pulled = [high for lever, high in highs.items() if lever in scenario.changes]
    reach = (
        max(math.prod(1 + high for high in pulled) - 1, *highs.values()) if draws_its_worth(scenario) else 0
    )
    return Chart(
        "Gain over doing nothing",
        bands,
        unit="%",
        reach=[100 * reach],
        legend=len(plans) > 1,
        alt=f"The gain in {noun(measure)} as a share of doing nothing",
        **_SIZE,
    )
