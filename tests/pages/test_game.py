import io
import json

import openpyxl
import pytest
from streamlit.testing.v1 import AppTest

from penguin_sd.analysis.comparison.compare import compare
from penguin_sd.analysis.goals import Effort, Goal
from penguin_sd.files.exports import comparison_workbook
from penguin_sd.game.free_play import FURTHER_CONTROLS, FreeGame, FreeSetup, ready_for
from penguin_sd.game.rules import GainGoal
from penguin_sd.model.parameters import LEVERS
from penguin_sd.model.scenario import Scenario
from penguin_sd.store import open_store
from penguin_sd.ui.server.guards import TOKEN_KEY
from penguin_sd.words import chance, estimate
from tests.game.reading import numbers_in

CLOSURE, OILING, PREDATORS = LEVERS
SEED = 424242424242


def setup_of(changes=None, effort=None):
    return FreeSetup(
        Scenario(changes={"run.years": 8, **(changes or {})}), Goal(3000), effort or Effort(), SEED
    )


def workspace_of(app):
    return open_store().workspace(app.session_state[TOKEN_KEY])


def game_of(app):
    return workspace_of(app).games.current().opened()


def labelled(widgets, label):
    return next(widget for widget in widgets if label in widget.label)


def click(app, label):
    labelled(app.button, label).click().run()
    assert not app.exception


def words(app):
    texts = [str(part.value) for part in (*app.subheader, *app.markdown, *app.caption, *app.info)]
    return "\n".join(texts + [part.proto.body for part in app.get("html")])


@pytest.fixture
def playing(open_page):
    def started(setup=None, turns=()):
        app = open_page("game")
        games = workspace_of(app).games
        games.play(games.start((setup or setup_of()).to_dict()).id, 0, turns)
        assert not app.run().exception
        return app

    return started


@pytest.fixture
def form(open_with):
    """Free play's form. AppTest forgets that an expander is open, so `form.run` opens it each time."""
    app = open_with(Scenario(), "game")
    run = app._run

    def run_open(*arguments, **options):
        app.session_state["game-free-play"] = True
        return run(*arguments, **options)

    app._run = run_open
    return app.run()


def room_view(game, held_at=None):
    def script(game, held_at):
        import streamlit as st

        from penguin_sd.ui.game.parts import NextTurn
        from penguin_sd.ui.game.play import debrief_view, play_view

        if held_at == "ended":
            debrief_view(game, key="team")
        else:
            play_view(NextTurn(game, lambda *turn: st.session_state.update(turn=turn), "team", held_at))

    app = AppTest.from_function(script, args=(game, held_at), default_timeout=120).run()
    assert not app.exception
    return app


def sent(app):
    """Every element, as it goes to the browser."""
    return [str(part.proto) for part in app.main if getattr(part, "proto", None) is not None]


def test_the_form_sets_the_rules_of_the_game(form):
    app = form
    assert "illustrative" in words(app)
    labelled(app.multiselect, "Controls").set_value([OILING, "artificial_nests.sheltered_share"]).run()
    assert "shelter" in app.info[0].value
    for label, value in {
        "Years": 6,
        "Effort points": 4.0,
        "Cost of oiling": 2.5,
        "Cost of shelter": 6.0,
        "Goal": 2500,
    }.items():
        labelled(app.number_input, label).set_value(value).run()
    click(app, "Start the game")
    setup = game_of(app).setup
    assert (setup.years, setup.goal) == (6, Goal(2500))
    assert setup.effort == Effort(4, {OILING: 2.5, "artificial_nests.sheltered_share": 6})
    assert len(app.slider) == 2


def test_a_game_with_no_control_cannot_start(form):
    app = form
    labelled(app.multiselect, "Controls").set_value([]).run()
    assert numbers_in(app.error[0].value) == [0, 1, 8]
    assert labelled(app.button, "Start the game").disabled


def test_turns_are_stored_told_and_taken_back(playing):
    app = playing()
    labelled(app.slider, "Island closure").set_value(50.0).run()
    click(app, "Play 1988")
    assert "<b>1988: " in words(app)
    assert f"{estimate(game_of(app).fishery_cost)} tonnes" in words(app)
    labelled(app.slider, "Oiling control").set_value(100.0).run()
    click(app, "Play 5 years")
    assert game_of(app) == FreeGame(setup_of()).play({CLOSURE: 0.5}).play({CLOSURE: 0.5, OILING: 1}, 5)
    assert "since 1989" in app.subheader[0].value
    for _ in range(5):
        click(app, "Go back a year")
    assert game_of(app).played == 1
    assert labelled(app.slider, "Oiling control").value == 100


def test_a_turn_over_budget_cannot_be_played(playing):
    app = playing()
    labelled(app.slider, "Island closure").set_value(100.0)
    labelled(app.slider, "Oiling control").set_value(100.0)
    click(app, "Play 1988")
    assert game_of(app).played == 0
    assert labelled(app.button, "Play 1988").disabled
    assert numbers_in(app.get("progress")[0].proto.text) == [2]


def test_a_click_on_a_year_that_another_tab_has_played_plays_nothing(playing):
    app = playing()
    games = workspace_of(app).games
    games.play(games.current().id, 0, [{OILING: 1}])
    click(app, "Play 1988")
    assert game_of(app) == FreeGame(setup_of()).play({OILING: 1})
    assert len(app.toast) == 1


def test_a_restart_keeps_the_luck_and_the_earlier_attempt(playing):
    app = playing(turns=[{OILING: 1}] * 3)
    click(app, "Restart")
    assert game_of(app) == FreeGame(setup_of())
    click(app, "New game")
    app.session_state["game-earlier"] = True
    app.run()
    app.session_state["game-earlier"] = True
    [button for button in app.button if button.label == "Open"][1].click().run()
    assert app.subheader[0].value.startswith("January 1991")


def test_a_saved_game_reaches_compare_and_its_workbook(playing, open_page):
    app = playing(turns=[{CLOSURE: 1}, {OILING: 0.5}])
    saving = f"game-{workspace_of(app).games.current().id}-saving"
    app.session_state[saving] = True
    labelled(app.run().text_input, "Name").set_value("Our plan")
    app.session_state[saving] = True
    click(app, "Save")
    (kept,) = workspace_of(app).kept_scenarios()
    assert kept.scenario == game_of(app).as_scenario("Our plan")
    book = comparison_workbook(compare(kept.scenario.doing_nothing(), kept.scenario), [game_of(app)])
    rows = list(openpyxl.load_workbook(io.BytesIO(book))["Game decisions"].values)
    assert [row[1:4] for row in rows if row[1] in (1988, 1989)] == [(1988, 1, 0), (1989, 0, 0.5)]
    assert not open_page("compare", app).exception
    assert any("Our plan" in part for part in sent(app))


def test_the_debrief_sets_steady_play_beside_the_players(playing):
    app = playing(setup_of({"run.years": 4}), [{CLOSURE: 1}] * 4)
    final = round(game_of(app).counts[-1])
    assert numbers_in(app.subheader[0].value) == [final, 1992]
    luck, levers, plans = (table.value for table in app.table)
    parts = [int(cell.strip("*\\").replace(",", "").replace("−", "-")) for cell in luck["Adults"]]
    assert sum(parts[:3]) == parts[3]
    assert list(levers["Lever"]) == ["Island closure"]
    assert numbers_in(plans["You"][0]) == [final]
    (steady,), (yours,), (idle,) = (
        numbers_in(plans[who][2]) for who in ("Steady play", "You", "Doing nothing")
    )
    assert steady > yours == parts[1] > idle == 0


def test_an_empty_colony_plays_to_its_debrief(playing):
    app = playing(setup_of({"run.years": 1, "colony.initial_adults": 0}))
    click(app, "Play 1988")
    assert "missed" in app.run().subheader[0].value and numbers_in(app.subheader[0].value) == [0, 1989]
    assert chance(1) in words(app)


def test_nothing_sent_depends_on_an_unplayed_year_or_shows_the_seed():
    doomed = {
        "catastrophic_oil.spills": [{"year": 1991, "month": 1, "size": 4}],
        "food.zone2_scale": {1991: 0},
    }
    calm, stormy = (FreeGame(setup_of(changes)).play({OILING: 1}, 3) for changes in ({}, doomed))
    assert sent(room_view(calm)) == sent(room_view(stormy))
    assert sent(room_view(calm.play({}))) != sent(room_view(stormy.play({})))
    assert str(SEED) not in "".join(sent(room_view(calm)) + sent(room_view(calm.left_alone(), "ended")))


def test_a_heavy_loss_is_marked_on_the_next_january_with_its_cause():
    game = FreeGame(setup_of({"sharks.mean_abundance": {1990: 1, 1991: 0}})).play({}, 4)
    *_, marks = json.loads(room_view(game).get("plotly_chart")[0].proto.spec)["data"]
    count, words = dict(zip(marks["x"], zip(marks["y"], marks["text"], strict=True), strict=True))[1991]
    assert count == pytest.approx(game.counts[3]) and "Sharks" in words and numbers_in(words) == [1990]


def test_a_dear_controls_slider_spans_what_the_budget_buys():
    app = room_view(FreeGame(setup_of(effort=Effort(7, {"colony.immigrants_per_year": 100}))))
    assert (app.slider[0].min, app.slider[0].max) == (0, 140)
    assert numbers_in(app.slider[0].label) == [1, 20, 0]
    app.slider[0].set_value(140.0)
    click(app, "Play 1988")
    assert app.session_state["turn"] == (0, ({"colony.immigrants_per_year": 140},))


def test_a_room_has_no_way_back_and_stops_at_its_hold():
    game = FreeGame(setup_of()).play({OILING: 1}, 2)
    app = room_view(game, held_at=1993)
    assert [button.label for button in app.button] == ["Play 1990", "Play 3 years"]
    click(app, "Play 3 years")
    assert app.session_state["turn"] == (2, game.decisions[:1] * 3)
    held = room_view(game, held_at=1990)
    assert [button.disabled for button in held.button] == [True]
    assert numbers_in(held.info[0].value) == [1990]


@pytest.mark.parametrize("first", range(0, len(FURTHER_CONTROLS), 7))
def test_every_further_control_has_a_slider_that_is_free_at_rest(first):
    controls = [key for key in FURTHER_CONTROLS[first : first + 7] if key != "breeding.two_egg_share_max"]
    scenario = ready_for(
        Scenario(changes={"survival.adult": 0.8512345678901234, "food.zone1_scale": 7}), controls
    )
    setup = FreeSetup(scenario, Goal(1), Effort(0, dict.fromkeys(controls, 5)), SEED)
    app = room_view(FreeGame(setup))
    click(app, "Play 1988")
    assert app.session_state["turn"] == (0, (setup.resting(1988),))


def test_a_choice_that_the_model_refuses_is_explained_and_never_stored(playing):
    app = playing(setup_of(effort=Effort(0, {"breeding.two_egg_share_min": 0})))
    app.slider[0].set_value(100.0)
    click(app, "Play 1988")
    assert numbers_in(app.error[0].value) == [100, 1988, 92] and not game_of(app).played


def test_a_fitted_colony_is_played_for_a_gain_over_doing_nothing(form):
    labelled(form.selectbox, "Colony").set_value("Dyer Island").run()
    click(form, "Start the game")
    assert isinstance(game_of(form).setup.goal, GainGoal)
    labelled(form.slider, "Predator control").set_value(100.0)
    for _ in range(4):
        click(form, "Play 5 years")
    assert "Steady play" in form.table[-1].value


@pytest.mark.parametrize(("nests", "is_saved"), [(0.0, False), (1.0, True)])
def test_a_game_in_which_doing_nothing_loses_the_colony_is_told_to_its_end(nests, is_saved):
    fragile = {
        "colony_loss.enabled": True,
        "colony.initial_adults": 20,
        "survival.adult": 0.3,
        "run.years": 8,
    }
    effort = Effort(costs={"survival.adult": 1, "management.artificial_nests": 1})
    game = FreeGame(FreeSetup(Scenario(changes=fragile), GainGoal(0.1), effort, SEED))
    choices = {"survival.adult": 0.9 if is_saved else 0.3, "management.artificial_nests": nests}
    halfway, ended = game.play(choices, 7), game.play(choices, 8)
    assert (ended.final > 0) == is_saved
    for told in (words(room_view(halfway)), words(room_view(ended, "ended"))):
        assert ("the colony saved" in told) == is_saved and "nan" not in told.split()
