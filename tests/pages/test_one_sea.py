import pytest

from penguin_sd.game.one_sea.play import SeaSetup
from penguin_sd.game.one_sea.sea import TURNS
from penguin_sd.store import open_store
from penguin_sd.store.rooms import Visitor
from tests.pages.live import live_parts
from tests.pages.test_workshop import click, drawn, facilitator, join  # noqa: F401


@pytest.fixture
def desk():
    return open_store().rooms.open("elsewhere", "Monday", SeaSetup())


def choose(app, tonnes):
    app.segmented_control[-1].set_value(tonnes).run()
    next(button for button in app.button if "-once-year" in (button.key or "")).click().run()
    assert not app.exception


def test_a_room_from_its_start_through_a_council_to_its_debrief(desk, join, facilitator):  # noqa: F811
    gulls, rooms, code = join("Gulls"), open_store().rooms, desk.view()[0].code
    assert "2 teams" in click(facilitator, "Start the game").error[0].value
    rooms.join(Visitor("terns"), code, "<b>Terns</b>")
    click(facilitator, "Start the game")

    rooms.play("terns", code, 0, [{"catch": 8000, "use": "chicks"}])
    assert "1 of 2" in str(live_parts(facilitator.run())) and "8,000" not in str(live_parts(facilitator))
    choose(gulls.run(), 3000)
    assert "11,000 t" in str(live_parts(facilitator.run()))
    click(facilitator, "End the round")
    assert [len(team.game.turns) for team in desk.view()[1]] == [2, 2]

    click(facilitator, "Open the vote")
    choose(gulls.run(), 1500)
    assert gulls.success and not gulls.segmented_control
    for _ in range(3):
        click(facilitator.run(), "End the round")
    room, _ = desk.view()
    assert room.setup.sea.found_out == ["Gulls", "<b>Terns</b>"]
    for page in (drawn(gulls), drawn(facilitator)):
        assert "Found out" in page and str(room.setup.seed) not in page
    for part in live_parts(facilitator)["desk"]["parts"]:
        assert "<b>Terns" not in part.get("html", "")
    survey = live_parts(gulls)["sea"]["parts"][1]["bands"][1]
    assert survey["values"] == pytest.approx(room.setup.sea.surveys_t, abs=500)

    click(facilitator, "End it now")
    best = max(round(team.game.final) for team in desk.view()[1])
    for tab in ("Who took what", "Replays", "Debrief"):
        for app in (facilitator, gulls):
            app.session_state["workshop-sea-tabs"] = tab
            assert f"{best:,}" in drawn(app) and not app.exception
            assert len(app.get("plotly_chart")) == {"Who took what": 0, "Replays": 2, "Debrief": 1}[tab]


def test_one_person_plays_against_scripted_teams(open_page, workspace_of):
    app = open_page("game")
    app.button("game-sea-once-start").click().run()
    choose(app, 5000)
    games = workspace_of(app).games
    stored = games.current()
    assert stored.turns == ({"catch": 5000, "use": "nests"},) and "Kelp Bay" in str(live_parts(app))
    games.play(stored.id, 1, stored.opened().left_alone().turns[1:])
    assert len(games.current().turns) == len(TURNS) and "scripted" in drawn(app)
    click(app, "Play again")
    assert games.current().setup["seed"] != stored.setup["seed"] and games.current().opened().setup.is_solo
