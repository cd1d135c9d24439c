import json
import re
from datetime import UTC, datetime, timedelta
from functools import partial

import pytest

from penguin_sd.analysis.goals import Goal
from penguin_sd.files.mission_toml import ready_missions
from penguin_sd.game.free_play import FreeSetup
from penguin_sd.game.missions.play import MissionSetup
from penguin_sd.game.rules import Dealt, GainGoal
from penguin_sd.model.scenario import Scenario
from penguin_sd.store import FILE_NAME, open_store
from penguin_sd.store.backup import pack_scenario
from penguin_sd.store.rooms import Visitor
from penguin_sd.ui.server.guards import TOKEN_KEY
from tests.game.reading import numbers_in
from tests.pages.live import live_parts, news


def click(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception
    return app


def sent(node):
    """Everything that a browser would receive."""
    children = getattr(node, "children", {}).values()
    return str(getattr(node, "proto", "")) + "".join(map(sent, children))


def charted(app, number=0):
    return json.loads(app.get("plotly_chart")[number].proto.spec)["data"]


def on_the_desk(app, key="desk"):
    """The first team's line."""
    return next(part for part in live_parts(app)[key]["parts"] if part["kind"] == "chart")["bands"][0]


def backstage(facilitator, fold="desk-dealing"):
    facilitator.session_state[fold] = True
    return facilitator


def drawn(app):
    """What is sent, less the names that change at every drawing."""
    return re.sub(r"[0-9a-f]{8} (room|desk)|\$\$ID-[0-9a-f]{32}", "", sent(app.run()._tree))


FREE_PLAY = FreeSetup(Scenario("Island closure", changes={"run.years": 8}), Goal(3000))
TREASURE = MissionSetup(next(one for one in ready_missions().values() if "Treasure" in one.title))
in_a_mission = pytest.mark.parametrize("desk", [TREASURE], indirect=True, ids=["mission"])


@pytest.fixture
def desk(request):
    return open_store().rooms.open("elsewhere", "Monday", getattr(request, "param", FREE_PLAY))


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
    assert "AAAAAA" in click(app, "Join").error[0].value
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

    assert "Robben Island" in str(live_parts(facilitator)) and not facilitator.toggle

    backstage(facilitator).run().toggle("desk-ahead").set_value(True)
    backstage(facilitator).run()
    assert on_the_desk(facilitator, "ahead")["values"] == pytest.approx(gulls.game.counts, abs=0.5)
    assert on_the_desk(facilitator)["years"] == [1988, 1989]
    click(facilitator, "End it now")
    for app in (facilitator, behind.run()):
        assert str(room.setup.seed) not in sent(app._tree) and len(app.table[0].value) == 2


def test_a_hold_stops_a_team_until_the_facilitator_lifts_it(desk, join, facilitator):
    team = join("Gulls")
    facilitator.selectbox(f"desk-year-{desk.view()[0].code}").set_value(1990)
    click(facilitator, "Hold there")
    click(team.run(), "Play 2 years")
    assert numbers_in(team.info[0].value) == [1990]
    click(facilitator, "Play on")
    click(team.run(), "Play 1990")
    assert desk.view()[1][0].game.played == 3


def test_a_turn_is_painted_on_the_desk_and_only_a_change_to_the_room_redraws_a_page(desk, join, facilitator):
    assert news(facilitator) == {}
    gulls, terns = join("Gulls"), join("Terns")
    click(gulls, "Play 5 years")
    told = news(facilitator)
    assert list(told) == ["desk"] and "1993" in str(told["desk"]["part"])
    assert news(facilitator) == news(gulls) == news(terns) == {}
    desk.hold(1995)
    assert news(facilitator)["room"] == news(terns)["room"] == {"redraw": True}


def test_a_team_that_was_cut_short_gets_the_debrief_of_a_whole_game(desk, join):
    team = click(join("Gulls"), "Play 5 years")
    desk.end()
    team.session_state["workshop-results"] = "Your team"
    assert numbers_in(team.run().info[0].value) == [1993]
    assert not team.exception and max(charted(team)[1]["x"]) == 1996


def test_the_facilitator_removes_a_team_and_then_the_room(desk, join, facilitator):
    gulls, terns = join("Gulls"), join("Terns")

    keys = partial(backstage, facilitator, "desk-private")
    keys().run().selectbox("desk-leaver").set_value(desk.view()[1][0].id)
    keys().run()
    click(keys(), "Remove it and its game")
    assert gulls.run().warning and not terns.run().warning
    click(keys(), "Delete it now")
    assert terns.run().warning
    assert not facilitator.warning and not open_store().rooms.every_desk()


def test_a_full_rooms_chart_can_be_cut_down_to_some_teams(desk, facilitator):
    for number in range(13):
        open_store().rooms.join(Visitor(str(number)), desk.view()[0].code, f"Team {number}")
    desk.end()
    facilitator.session_state["workshop-results"] = "Debrief"
    facilitator.run().multiselect("workshop-debrief-picked").set_value(["Team 3"])
    facilitator.session_state["workshop-results"] = "Debrief"
    *lines, marks = charted(facilitator.run())
    assert [line["name"] for line in lines if "opacity" not in line][-2:] == ["Goal: 3,000", "Team 3"]
    assert sum("opacity" in line for line in lines) == 12 and marks["text"] == ["A"]


def play_on(team):
    """A mission's next move, in which nothing is done."""
    button = next(
        one for one in team.run().button if one.key and one.key.endswith(("-once-year", "-once-none"))
    )
    assert not button.click().run().exception


@pytest.mark.parametrize("desk", [FREE_PLAY, TREASURE], indirect=True, ids=["free play", "mission"])
def test_a_team_that_finishes_first_gets_no_seed_or_debrief_before_the_end(desk, join, workspace_of):
    team, (room, _) = join("Gulls"), desk.view()
    open_store().rooms.play(workspace_of(team).id, room.code, 0, room.setup.game().left_alone().turns)
    assert team.run().success and not team.tabs and not team.get("download_button")
    assert str(room.setup.seed) not in sent(team._tree) and "Goal missed" not in sent(team._tree)


def test_a_room_opens_with_a_ready_or_an_edited_mission_or_with_a_goal_of_gain(open_page):
    def opening():
        app.session_state["workshop-entrance"] = "Open a room"
        return app

    app = open_page("workshop")
    opening().run().segmented_control("workshop-kind").set_value("A mission")
    opening().run().radio("workshop-mission").set_value(TREASURE.mission.title)
    click(opening(), "Open the room")
    click(app, "Join or open another room")
    app.session_state["workshop-kind"] = "Your own mission"
    edited = list(ready_missions())[1].read_text("utf-8").replace(TREASURE.title, "Our *wreck*")
    opening().run().file_uploader[0].set_value(("ours.toml", edited.encode(), "text/plain"))
    assert any(r"Our \*wreck\*" in text.value for text in opening().run().markdown)
    click(opening(), "Open the room")
    click(app, "Join or open another room")
    app.session_state["workshop-kind"] = "Free play"
    opening().run()
    click(opening(), "Open the room")
    mission, own, free_play = (desk.view()[0].setup for desk in open_store().rooms.every_desk())
    assert own.title == "Our *wreck*"
    assert mission.mission == TREASURE.mission and isinstance(free_play.goal, GainGoal)


@pytest.mark.parametrize("desk", [TREASURE, FREE_PLAY], indirect=True, ids=["mission", "free play"])
def test_a_dealt_event_changes_nothing_that_is_sent_to_a_team_or_projected(desk, join, facilitator):
    play_on(team := join("Gulls"))
    before = drawn(team), drawn(facilitator)
    year = desk.view()[1][0].game.year + 1
    desk.deal(Dealt(year, "poor_fish"))
    backstage(facilitator).run().selectbox("desk-event-year").set_value(year)
    backstage(facilitator).run()
    click(backstage(facilitator), "Deal it")
    assert len(desk.view()[0].dealt) == 2 and news(team) == {}
    assert desk.key[:4] + "-" not in sent(backstage(facilitator).run()._tree)
    assert desk.key[:4] + "-" in sent(backstage(facilitator, "desk-private").run()._tree)
    facilitator.session_state["desk-dealing"] = facilitator.session_state["desk-private"] = False
    assert (drawn(team), drawn(facilitator)) == before


@in_a_mission
def test_a_dealt_spill_stops_the_year_and_can_then_no_longer_be_taken_back(desk, join, facilitator):
    team = join("Gulls")
    desk.deal(Dealt(1997, "spill"))
    assert backstage(facilitator).run().button("desk-back-1997-spill")
    play_on(team)
    assert "game-emergency" in sent(team._tree) and news(facilitator)["teams"] == {"redraw": True}
    assert "Take it back" not in sent(backstage(facilitator).run()._tree)


@in_a_mission
def test_a_round_counts_down_and_tells_a_team_that_ran_out_of_time(desk, join, facilitator, monkeypatch):
    team = join("Gulls")
    click(facilitator, "Start the clock")
    assert news(team) == {"room": {"redraw": True}}
    clock = live_parts(team.run())["round"]
    assert (
        60 < clock["seconds"] <= 120
        and "1997" in clock["words"]
        and TREASURE.absence.warning in clock["words"]
    )
    monkeypatch.setattr(desk.rows, "clock", lambda: datetime.now(UTC) + timedelta(minutes=2))
    assert news(team)["room"] == news(facilitator)["room"] == {"redraw": True}
    assert re.search(f"{TREASURE.absence.notice}.*1997", sent(team.run()._tree))
    headline = live_parts(facilitator.run())["desk"]["parts"][0]["html"]
    assert numbers_in(headline) == [1, 1998, 1, 1998]


@in_a_mission
def test_predictions_stay_hidden_until_the_reveal_and_the_debrief_plots_birds_against_catch(
    desk, join, facilitator
):
    team = join("Gulls")
    facilitator.selectbox(f"desk-question-year-{desk.view()[0].code}").set_value(1998)
    click(facilitator, "Ask every team")
    assert click(team.run(), "Predict").error and not desk.view()[1][0].predictions
    team.number_input[0].set_value(54321)
    click(team, "Predict")
    assert facilitator.run().button("desk-reveal").disabled and "54,321" not in sent(facilitator._tree)
    next(box for box in team.checkbox if box.key.endswith("closure")).check()
    while desk.view()[1][0].game.year == 1997:
        play_on(team)
    click(facilitator.run(), "Reveal the answer")
    answer = round(desk.view()[1][0].game.counts[1])
    assert [trace["y"] for trace in charted(facilitator)[1:]] == [[54321], [answer]]
    assert re.search(f"54,321.*{answer:,}", sent(team.run()._tree))

    join("Latecomers")
    assert news(facilitator)["room"] and f"{answer:,}" not in sent(facilitator.run()._tree)

    game = desk.view()[1][0].game.played_out()
    click(facilitator, "End it now")
    dots = {trace["hovertext"][0].split(":")[0]: trace for trace in charted(facilitator) if "text" in trace}
    assert (dots["Gulls"]["x"], dots["Gulls"]["y"]) == ([round(game.fishery_cost)], [round(game.final)])
    assert dots["Latecomers"]["x"] == [0] != dots["Gulls"]["x"]
    team.session_state["workshop-results"] = "Your team"
    assert not team.run().exception and "warden" in sent(team._tree)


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
