import json

import pytest

from penguin_sd.errors import InputError
from penguin_sd.game.free_play import FreeGame
from penguin_sd.model.food import FoodTable, FoodYear
from penguin_sd.model.scenario import Scenario
from penguin_sd.store import workspace as workspace_module
from penguin_sd.store.backup import (
    MOST_LINK_LENGTH,
    Restored,
    pack_scenario,
    restore,
    unpack_scenario,
    workspace_file,
)

OWN_FOOD = FoodTable((FoodYear(2001, 1, 2, 3, 4, 5), FoodYear(2002, 6, 7, 8, 9, tuple(range(12)))), True)
PLAN = Scenario("Île =1+1 🐧", "Two\nlines", {"management.island_closure": {1990: 1, 1993: 0}}, OWN_FOOD)


@pytest.fixture
def saved(workspace, setup):
    workspace.set_current_scenario(Scenario("Earlier"), "Started")
    workspace.set_current_scenario(PLAN, "Closed the island")
    workspace.keep(PLAN)
    workspace.remember("measure", "pairs")
    turns = FreeGame(setup).play({"management.oiling_control": 0.5}, 3).decisions
    workspace.games.play(workspace.games.start(setup.to_dict()).id, 0, turns)
    return workspace_file(workspace)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_restored_workspace_is_the_same_and_a_second_restore_adds_nothing(saved, stranger, encoding):
    edited = (
        json.dumps(json.loads(saved), indent=2, ensure_ascii=False).replace("\n", "\r\n").encode(encoding)
    )
    assert restore(stranger, edited, "mine.json") == Restored(scenarios=1, games=1, edits=2)
    assert restore(stranger, edited, "mine.json") == Restored(0, 0, 0)
    assert workspace_file(stranger) == saved
    assert stranger.current_scenario() == PLAN


def test_restoring_loses_nothing_that_was_there(saved, workspace):
    changed = PLAN.with_values({"run.seed": 9})
    workspace.keep(changed, replace=True)
    workspace.set_current_scenario(changed, "Later")
    workspace.remember("measure", "adults")
    game = workspace.games.current()
    workspace.games.play(game.id, 3, game.turns[:1])
    for added in (Restored(1, 0, 1), Restored(0, 0, 0)):
        assert restore(workspace, saved, "mine.json") == added
    kept = [one.scenario for one in workspace.kept_scenarios()]
    assert kept == [changed, PLAN.renamed(f"{PLAN.name} (restored)")]
    assert [edit.scenario for edit in workspace.history(2)] == [PLAN, changed]
    assert len(workspace.games.current().turns) == 4
    assert workspace.recall("measure") == "adults"


def changed(saved, path, value):
    stored = entry = json.loads(saved)
    for step in path[:-1]:
        entry = entry[step]
    entry[path[-1]] = value
    return json.dumps(stored).encode()


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("format_version",), 2, "Update Penguin SD"),
        (("format",), "recipes", "not a workspace file"),
        (("games",), None, "games of mine.json are missing"),
        (("games", 0), {}, "Entry 1 in the games of mine.json lacks 'at'"),
        (("games", 0, "turns", 0, "management.island_closure"), 7, "Island closure is 7"),
        (("history", 1, "scenario", "survival"), {"adult": 2}, "Entry 2 in the history.*survival.adult"),
        (("history", 0, "scenario", "run"), {"runs": 500_000}, "limit is 2,000,000"),
        (("history", 0, "at"), "yesterday", "wrong form"),
        (("history", 0, "reason"), "\ud800", "short text"),
        (("notes", 0, "content"), float("nan"), "wrong form"),
        (("scenarios",), [{}] * 51, "limit is 50"),
    ],
)
def test_a_bad_file_is_named_and_adds_nothing(saved, stranger, path, value, message):
    empty = workspace_file(stranger)
    with pytest.raises(InputError, match=message):
        restore(stranger, changed(saved, path, value), "mine.json")
    assert workspace_file(stranger) == empty


def test_a_file_that_is_cut_short_or_of_another_kind_is_named(saved, stranger):
    with pytest.raises(InputError, match="cut short"):
        restore(stranger, saved[:-30], "mine.json")
    for content in (b"", b"year,count\n", b"[" * 100_000):
        with pytest.raises(InputError, match="not a workspace file"):
            restore(stranger, content, "mine.json")


def test_a_restore_that_would_pass_a_limit_adds_nothing(saved, stranger):
    for number in range(workspace_module.MOST_KEPT_SCENARIOS):
        stranger.keep(Scenario(f"Plan {number}"))
    before = workspace_file(stranger)
    with pytest.raises(InputError, match="50"):
        restore(stranger, saved, "mine.json")
    assert workspace_file(stranger) == before


def with_plans(saved, numbers):
    plans = [{"topic": f"kept_plan:{number}", "content": {"name": str(number)}} for number in numbers]
    return changed(saved, ("notes",), plans)


def test_restoring_many_files_cannot_pass_the_limit_on_plans(saved, stranger):
    restore(stranger, with_plans(saved, range(15)), "first.json")
    restore(stranger, with_plans(saved, range(10, 20)), "second.json")
    before = workspace_file(stranger)
    with pytest.raises(InputError, match="20 plans"):
        restore(stranger, with_plans(saved, [20]), "third.json")
    assert workspace_file(stranger) == before and len(stranger.plan_topics()) == 20


def test_a_download_that_earlier_restores_overfilled_is_restored_whole(saved, stranger):
    restore(stranger, with_plans(saved, range(120)), "mine.json")
    assert restore(stranger, workspace_file(stranger), "again.json") == Restored(0, 0, 0)
    assert len(stranger.plan_topics()) == 120


def test_a_download_opens_no_workspace_and_holds_no_rooms_seed(store, workspace, setup):
    room, _ = store.rooms.open(workspace.id, "Room", setup).view()
    content = workspace_file(workspace).decode()
    assert workspace.id not in content and str(room.setup.seed) not in content


@pytest.mark.parametrize("mangle", [str, "{}).".format, lambda packed: f"{packed[:40]}\r\n {packed[40:]}"])
def test_a_link_carries_the_whole_scenario_through_an_email(mangle):
    assert unpack_scenario(mangle(pack_scenario(PLAN))) == PLAN


def test_a_broken_or_newer_link_says_so():
    packed = pack_scenario(PLAN)
    for broken in (
        *(packed[:length] for length in range(len(packed))),
        "1.é",
        "hello",
        packed[:50] + packed[54:],
    ):
        with pytest.raises(InputError, match="link"):
            unpack_scenario(broken)
    with pytest.raises(InputError, match="Update"):
        unpack_scenario(f"2{packed[1:]}")


def test_a_scenario_too_large_for_a_link_is_refused():
    wordy = Scenario(description="".join(chr(0x4E00 + number**3 % 19997) for number in range(5000)))
    with pytest.raises(InputError, match=f"{MOST_LINK_LENGTH:,}"):
        pack_scenario(wordy)
