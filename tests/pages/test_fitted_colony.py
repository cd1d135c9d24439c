"""What the pages say of a fitted colony, where the thesis's wording would mislead."""

import pytest

from penguin_sd import load_scenario, simulate
from penguin_sd.analysis.batches import on_likeliest_trend
from penguin_sd.model.parameters import OILING_CONTROL, only_pressures
from penguin_sd.reports.comparison import LUCK_ALONE
from penguin_sd.ui.drivers import FISHING_NOTE
from penguin_sd.ui.jobs import BOARD
from penguin_sd.words import estimate
from tests.pages.test_compare import tables
from tests.pages.test_game import click, labelled, words

ROBBEN, DYER, BASELINE = map(load_scenario, ("robben", "dyer", "baseline"))
SHORT = {"run.years": 6, "run.runs": 48}
OWN = DYER.with_values({"colony.name": "*Punta* [x](y)", **SHORT}).renamed("From 2023")
BORROWED = r"For \*Punta\* \[x\](y), these are borrowed from Robben Island"


@pytest.mark.parametrize("page", ["decide", "compare", "parameters", "how_it_works"])
def test_a_page_says_what_is_borrowed_with_the_name_as_typed(open_with, page):
    said = words(open_with(OWN, page))
    assert BORROWED in said
    assert "*Punta*" not in said


def test_free_play_says_what_is_borrowed_and_offers_one_robben_of_today(open_with):
    app = open_with(OWN, "game")
    app.session_state["game-free-play"] = True
    offered = labelled(app.run().selectbox, "Colony to manage").options
    assert ROBBEN.name in offered
    assert load_scenario("robben_today").name not in offered
    app.session_state["game-free-play"] = True
    click(app, "Start the game")
    assert BORROWED in words(app)


def test_drivers_says_whose_pressures_they_are_and_that_a_closure_leaves_fishings_bar(open_with):
    own = OWN.with_values(only_pressures("food", "unexplained"))
    app = open_with(own, "drivers")
    assert BOARD.wait_until_idle(120)
    assert FISHING_NOTE in words(app.run())
    assert f"to about {estimate(simulate(on_likeliest_trend(own)).final_adults.mean())} in 2029" in words(app)
    assert "with Robben Island's pressures" in app.main.caption[0].value


def test_the_diagrams_follow_the_colonys_own_bases(open_with):
    dyer, thesis = (words(open_with(each, "how_it_works")) for each in (DYER, BASELINE))
    for only_today in ("Island closure (off): chicks.", "** Unexplained change "):
        assert only_today in dyer
        assert only_today not in thesis


def test_a_plan_on_a_kept_fit_is_named_for_what_it_does(open_with):
    fit = OWN.with_values({"colony.name": "Punta"})
    plan = fit.with_values({OILING_CONTROL: 1}).renamed("From 2023 (edited)")
    app = open_with(plan, "compare", kept=[fit])
    assert labelled(app.text_input, "Keep your").value == "Oiling control from 2023 to 2028 (Punta)"
    assert "This keeps “Punta”." in words(app)
    assert "Fitted to your counts" in words(open_with(plan, kept=[fit]))
    other_rates = open_with(plan.with_values({"survival.adult": 0.8}), "compare", kept=[fit])
    assert labelled(other_rates.text_input, "Keep your").value == plan.name


def test_compare_names_a_lone_colony_and_rounds_its_fitted_start(open_with):
    app = open_with(ROBBEN, "compare")
    assert "With “Doing nothing”, Robben Island falls" in words(app)
    assert list(tables(app)["How each scenario ends"]["Adults at the start"]) == ["2,800"]


def test_compare_says_when_its_winner_rests_on_luck_alone(open_with):
    # With other rates, the plans cannot meet the doubt that Decide's levers do.
    levers = [
        load_scenario("island_closure"),
        load_scenario("oiling_control").with_values({"survival.adult": 0.89}),
    ]
    assert LUCK_ALONE in words(open_with(BASELINE, "compare", kept=levers))
    app = (
        open_with(DYER.with_values({"run.runs": 100}), "compare")
        .menu_button("add_ready")
        .click("Each action alone, on your colony")
        .run()
    )
    assert "does best" in words(app)
    assert LUCK_ALONE not in words(app)
