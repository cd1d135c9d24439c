import numpy as np
import pytest

from penguin_sd import Scenario, load_scenario, simulate
from penguin_sd.analysis.levers import (
    Span,
    plan_in_words,
    pulled_levers,
    ranked_combinations,
    span_of,
    with_levers_of,
    with_span,
)
from penguin_sd.model.parameters import LEVERS

CLOSURE, OILING, PREDATORS = LEVERS
SMALL = Scenario(changes={"run.runs": 200})


@pytest.mark.parametrize(
    "span", [Span(1, 1988, 2007), Span(0.5, 1988, 1990), Span(0.35, 1995, 2007), Span(1, 2000, 2000)]
)
def test_a_span_acts_in_its_years_alone_and_reads_back(span):
    scenario = with_span(SMALL, CLOSURE, span)
    catch = simulate(scenario).bands("catch_given_up_t")["mean"]
    assert list(catch.index[catch > 0]) == list(range(span.first_year, span.last_year + 1))
    assert span_of(scenario, CLOSURE) == span
    assert not scenario.warnings


@pytest.mark.parametrize("steps", [{1990: 1, 1992: 0, 1995: 1}, {1990: 1, 1992: 0.5}])
def test_a_varied_schedule_is_no_span(steps):
    assert span_of(Scenario(changes={CLOSURE: steps}), CLOSURE) is None


def test_a_lever_set_only_for_years_after_the_run_is_not_pulled():
    assert pulled_levers(Scenario(changes={CLOSURE: {2030: 1}, OILING: {2007: 1}})) == [OILING]


def test_a_plan_keeps_its_timing_at_another_start():
    plan = Scenario(changes={CLOSURE: {1980: 1, 1990: 0}, OILING: 0.5, PREDATORS: {1993: 1}})
    moved = with_levers_of(load_scenario("robben_today"), plan)
    assert plan_in_words(moved) == (
        "Island closure from 2023 to 2024, oiling control at 50% and predator control from 2028 to 2042"
    )


def test_the_ranking_holds_every_combination_with_the_models_own_figures():
    ranked = ranked_combinations(SMALL.with_values({CLOSURE: 0.3}))
    assert len({tuple(each.scenario[lever] for lever in LEVERS) for each in ranked}) == 8
    for each in ranked:
        results = simulate(SMALL.with_values(dict.fromkeys(pulled_levers(each.scenario), 1)))
        assert each.gain.mean == pytest.approx(np.mean(results.final_adults - simulate(SMALL).final_adults))
        assert each.chance_of_decline == np.mean(results.final_adults < 3500)
        assert each.yearly_catch_given_up_t == pytest.approx(results.array("catch_given_up_t").mean())


@pytest.mark.parametrize(
    ("order", "figure", "best"),
    [
        ("gain", lambda each: -each.gain.mean, LEVERS),
        ("risk", lambda each: each.chance_of_decline, LEVERS),
        ("catch", lambda each: each.yearly_catch_given_up_t, (OILING, PREDATORS)),
    ],
)
def test_each_order_puts_the_best_first(order, figure, best):
    ranked = ranked_combinations(SMALL, order=order)
    assert list(map(figure, ranked)) == sorted(map(figure, ranked))
    assert pulled_levers(ranked[0].scenario) == list(best)
