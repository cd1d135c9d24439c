import json

import pytest

from penguin_sd.analysis.goals import Goal
from penguin_sd.game.rules import GameSetup
from penguin_sd.game.story import story_of
from penguin_sd.model.scenario import Scenario
from penguin_sd.store import FILE_NAME, open_store
from penguin_sd.store.links import pack_scenario
from penguin_sd.store.rate_limit import Visitor
from penguin_sd.ui.server.identity import TOKEN_KEY
from tests.pages.live import live_parts, news


def click(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception
    return app


def sent(node):
    """Everything that a browser would receive."""
    children = getattr(node, "children", {}).values()
    return str(getattr(node, "proto", "")) + "".join(map(sent, children))


def charted(app):
    return json.loads(app.get("plotly_chart")[0].proto.spec)["data"]


def on_the_desk(app):
    """The first team's line."""
    return live_parts(app)["desk"]["parts"][2]["bands"][0]


@pytest.fixture
def desk():
    setup = GameSetup(Scenario(changes={"run.years": 8}), Goal(3000))
    return open_store().rooms.open("elsewhere", "Monday", setup)


@pytest.fixture
def join(open_page, desk):
    def joined(name):
        app = open_page("workshop", query={"room": desk.view()[0].code})
        app.text_input("workshop-team").set_value(name)
        return click(app, "Join")

    return joined


@pytest.fixture
def facilitator(open_page, desk):
    app = open_page("workshop")
    app.session_state["workshop-entrance"] = "Use a key"
    app.run().text_input("workshop-key").set_value(desk.key)
    app.session_state["workshop-entrance"] = "Use a key"
    return click(app, "Run the room")


def test_a_wrong_code_is_explained_and_the_form_keeps_the_name(open_page):
    app = open_page("workshop", query={"room": "AAAAAA"})
    app.text_input("workshop-team").set_value("Gulls")
    assert "No room has the code 'AAAAAA'" in click(app, "Join").error[0].value
    assert app.text_input("workshop-team").value == "Gulls"


def test_no_page_gives_away_a_secret_or_a_future_year_before_the_end(desk, join, facilitator):
    ahead, behind = click(join("Gulls"), "Play 5 years"), click(join("Terns"), "Play 1988")
    room, (gulls, terns) = desk.view()
    for app in (ahead, behind, facilitator.run()):
        assert str(room.setup.seed) not in sent(app._tree) and desk.key[:4] + "-" not in sent(app._tree)
        assert not app.get("download_button")
    for app in (behind, facilitator):
        assert gulls.rejoin_code not in sent(app._tree)
    assert charted(behind)[0]["x"] == on_the_desk(facilitator)["years"] == [1988, 1989]
    assert terns.rejoin_code in sent(behind._tree) and "Gulls" not in sent(behind._tree)
    assert not [
        button for button in ahead.button if "back" in button.label.lower() or "start" in button.label.lower()
    ]

    facilitator.toggle("desk-ahead").set_value(True).run()
    assert on_the_desk(facilitator)["values"] == pytest.approx(story_of(gulls.game).adults, abs=0.001)
    click(facilitator, "End it now")
    for app in (facilitator, behind.run()):
        assert str(room.setup.seed) in sent(app._tree) and len(app.table[0].value) == 2


def test_a_hold_stops_a_team_until_the_facilitator_lifts_it(desk, join, facilitator):
    team = join("Gulls")
    facilitator.selectbox[0].set_value(1990)
    click(facilitator, "Hold")
    click(team.run(), "Play 2 years")
    assert "holding play at January 1990" in team.info[0].value
    click(facilitator, "Play on")
    click(team.run(), "Play 1990")
    assert desk.view()[1][0].game.played == 3


def test_a_turn_is_painted_on_the_desk_and_only_a_change_to_the_room_redraws_a_page(desk, join, facilitator):
    assert news(facilitator) == {}
    gulls, terns = join("Gulls"), join("Terns")
    click(gulls, "Play 5 years")
    told = news(facilitator)
    assert list(told) == ["desk"] and "the furthest is in 1993" in str(told["desk"]["part"])
    assert news(facilitator) == news(gulls) == news(terns) == {}
    desk.hold(1995)
    assert news(facilitator)["room"] == news(terns)["room"] == {"redraw": True}


def test_a_team_that_was_cut_short_gets_the_debrief_of_a_whole_game(desk, join):
    team = click(join("Gulls"), "Play 5 years")
    desk.end()
    team.session_state["workshop-results"] = "Your team"
    assert "ended while you were in 1993" in team.run().info[0].value
    assert not team.exception and max(charted(team)[1]["x"]) == 1996


def test_the_facilitator_removes_a_team_and_then_the_room(desk, join, facilitator):
    gulls, terns = join("Gulls"), join("Terns")

    def with_private_part_open():
        facilitator.session_state["desk-private"] = True
        return facilitator

    with_private_part_open().run().selectbox("desk-leaver").set_value(desk.view()[1][0].id)
    with_private_part_open().run()
    click(with_private_part_open(), "Remove it and its game")
    assert "removed your team" in gulls.run().warning[0].value and not terns.run().warning
    click(with_private_part_open(), "Delete it now")
    assert "deleted its room" in terns.run().warning[0].value
    assert not facilitator.warning and not open_store().rooms.every_desk()


def test_a_full_rooms_chart_can_be_cut_down_to_some_teams(desk, facilitator):
    for number in range(13):
        open_store().rooms.join(Visitor(str(number)), desk.view()[0].code, f"Team {number}")
    desk.end()
    facilitator.run().multiselect("workshop-picked").set_value(["Team 3"]).run()
    assert [trace["name"] for trace in charted(facilitator)][:2] == ["Team 3", "Doing nothing"]


def test_a_link_gives_a_copy_of_the_scenario_once(open_page):
    shared = Scenario("Shared", changes={"survival.adult": 0.8})
    app = open_page("workshop", query={"scenario": pack_scenario(shared)})
    assert open_store().workspace(app.session_state[TOKEN_KEY]).current_scenario() == shared
    assert "scenario" not in app.query_params


def test_a_damaged_store_is_a_message_and_not_a_fault(open_page, data_dir):
    data_dir.mkdir()
    (data_dir / FILE_NAME).write_text("not a database")
    app = open_page("workshop")
    assert not app.exception and "is damaged" in app.error[0].value
