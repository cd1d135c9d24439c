import base64
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from penguin_sd.files.mission_toml import ready_missions
from penguin_sd.game.missions import worth
from penguin_sd.game.missions.briefing import warden
from penguin_sd.game.missions.play import MissionGame, MissionSetup
from penguin_sd.game.missions.worth import lost_for_want_of_points, typical_gain
from penguin_sd.game.rules import Dealt, signed_percent
from penguin_sd.game.story import story_of
from penguin_sd.ui.game.parts import colony_picture
from tests.game.reading import numbers_in
from tests.pages.test_game import click, labelled, room_view, sent, words

FIRST, TREASURE, SARDINE, BRINK = ready_missions().values()
SEED = 424242424242


def until(setup, year):
    """The warden's game, in that year's January."""
    turns = MissionGame(setup).played_out(warden).turns
    return MissionGame(setup, tuple(move for move in turns if move["year"] < year))


def test_one_press_starts_a_mission_which_plays_to_a_personal_best(open_page, workspace_of):
    app = open_page("game")
    click(app, "Play")
    assert FIRST.story[:30] in words(app)
    for box in app.checkbox:
        box.check()
    assert labelled(app.run().button, "1 point short").disabled
    labelled(app.checkbox, "Shelter").uncheck().run()
    for label in ("Play 2001: spend 5, keep 1", "Play 2002", "Play 2003", "Play 2004"):
        click(app, label)
    assert "game-emergency" in words(app)
    assert "2004:" not in words(app)
    click(app, "Ship clean birds")
    assert story_of(workspace_of(app).games.current().opened())[-1].news[0] in words(app)
    click(app, "Play 2005")
    game = workspace_of(app).games.current().opened()
    assert game.effort_spent == (5, 0, 0, 6, 0)
    best = signed_percent(game.gain)
    assert re.search(f"best.*{re.escape(best)}", words(app))
    assert re.search(r"2004.*ship clean birds.*:green", words(app))
    click(app, "Retry with the same luck")
    assert workspace_of(app).games.current().opened() == MissionGame(replace(game.setup, is_practice=True))
    click(app, "All missions")
    assert best in words(app)


def test_an_emergency_says_when_no_response_is_within_the_fund(open_page, workspace_of):
    app = open_page("game")
    click(app, "Play")
    for year in range(2001, 2005):
        for action in ("Patrol", "Shelter")[: 1 if year > 2001 else 2]:
            if not (box := labelled(app.checkbox, action)).disabled:
                box.check().run()
        click(app, f"Play {year}")
    assert [button.disabled for button in app.button if "-once-" in button.key][:2] == [True, True]
    game = workspace_of(app).games.current().opened()
    short = 6 - game.situation.fund
    assert re.search(f"kept {short} of the points.*ship clean birds", words(app))
    assert re.search(r"Ship clean birds.*typically.\+1\.\d%", labelled(app.button, "Ship clean").label)
    click(app, "Do nothing")
    _, birds = lost_for_want_of_points(workspace_of(app).games.current().opened())
    assert re.search(f"{short} more points.*ship clean birds.* {round(birds)} more penguins", words(app))


def test_a_colony_that_fell_is_told_both_the_fall_and_the_birds_saved(open_page, workspace_of):
    game, app = MissionSetup(BRINK, SEED).rival(), open_page("game")
    games = workspace_of(app).games
    games.play(games.start(game.setup.to_dict()).id, 0, game.turns)
    verdict = app.run().subheader[0].value
    assert "fell" in verdict
    assert numbers_in(verdict) == [game.saved, round(game.counts[0]), round(game.final)]


def test_an_edited_copy_is_loaded_and_a_broken_one_is_explained(open_page, workspace_of):
    text = next(iter(ready_missions())).read_text(encoding="utf-8")
    app = open_page("game")
    app.file_uploader[0].set_value(
        ("ours.toml", text.replace("yearly", "yaerly").encode(), "text/plain")
    ).run()
    assert "fund.yaerly" in app.error[0].value
    edited = text.replace("Your first five years", "Ours").replace("You are the", "<script> You are the")
    app.file_uploader[0].set_value(("ours.toml", edited.encode(), "text/plain")).run()
    click(app, "Play Ours")
    assert workspace_of(app).games.current().opened().setup.mission.title == "Ours"
    assert "&lt;script&gt; You are" in words(app)


def test_nothing_sent_gives_away_more_than_the_briefing_says(monkeypatch):
    """Two games differ in all that lies ahead, this year included, yet their briefings read the same."""
    # Typical gains come from the mission's file alone. The second world stands for other luck in the same file.
    monkeypatch.setattr(worth, "typical_gain", lambda _, seen, option: typical_gain(BRINK, seen, option))
    hidden = {
        "sharks.mean_abundance": {2028: 1},
        "cold.months_between": {2028: 1},
        "food.zone2_scale": {2028: 0},
    }
    doomed = replace(BRINK, world=BRINK.world.with_values(hidden))
    setups = (
        MissionSetup(BRINK, SEED),
        MissionSetup(doomed, SEED, (Dealt(2028, "spill"), Dealt(2029, "poor_fish"))),
    )
    calm, stormy = (until(setup, 2028) for setup in setups)
    page = sent(room_view(calm))
    assert page == sent(room_view(stormy))
    assert str(SEED) not in "".join(page)
    assert sent(room_view(until(setups[0], 2029))) != sent(room_view(until(setups[1], 2029)))


def test_an_emergency_shows_nothing_of_its_years_outcome(monkeypatch):
    monkeypatch.setattr(worth, "typical_gain", lambda _, seen, option: typical_gain(FIRST, seen, option))
    hungry = replace(FIRST, world=FIRST.world.with_values({"food.zone2_scale": {2004: 0}}))
    games = [until(MissionSetup(mission, SEED), 2004) for mission in (FIRST, hungry)]
    stopped = [game.play(game.situation.move()) for game in games]
    assert stopped[0].situation.emergency
    assert sent(room_view(stopped[0])) == sent(room_view(stopped[1]))


def test_a_hold_stops_a_plan_but_not_a_response():
    game = until(MissionSetup(FIRST, SEED), 2004)
    assert room_view(game, held_at=2004).button[0].disabled
    app = room_view(game.play(game.situation.move()), held_at=2004)
    click(app, "Do nothing more")
    assert app.session_state["turn"] == (4, ({"year": 2004, "emergency": "spill", "response": None},))


def figures(game):
    html = colony_picture(game)
    scene = ElementTree.fromstring(base64.b64decode(re.search('base64,([^"]+)', html)[1]))
    drawn = [part.get("href")[1:] for part in scene if part.tag.endswith("use")]
    assert set(drawn) <= {part.get("id") for part in scene.iter()}
    return drawn, int(re.search(r"A figure is (\d+)", html)[1])


@pytest.mark.parametrize("mission", [TREASURE, BRINK])
def test_the_picture_draws_the_birds_that_there_are(mission):
    game = MissionGame(MissionSetup(mission, SEED)).played_out(warden)
    drawn, unit = figures(game)
    assert drawn.count("bird") + drawn.count("saved") == round(game.final / unit)
    assert drawn.count("saved") == round((game.final - game.nothing[-1]) / unit) > 0
    assert drawn.count("chick") > 0 < drawn.count("nest") + drawn.count("hut")


def test_the_picture_shows_what_struck():
    assert "catastrophic_oil" not in figures(until(MissionSetup(TREASURE, SEED), 2000))[0]
    assert "catastrophic_oil" in figures(until(MissionSetup(TREASURE, SEED), 2001))[0]
